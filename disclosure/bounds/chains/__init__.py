"""The methods for short equations, as trees of totals, suppression and JJ files make them."""

import numpy as np

from disclosure.bounds.blocks import restrict
from disclosure.bounds.chains.first import first_by_chains
from disclosure.bounds.chains.neighbourhoods import bound_nearby
from disclosure.bounds.chains.walks import chains
from disclosure.bounds.general.propagation import propagate
from disclosure.bounds.ledger import LOWER, UPPER, Ledger
from disclosure.tables.arrays import Integers

# Fewer variables are soon done by linear programs.
_WORTH_CHAINS = 1_000
# The n-fold methods know every move of a smaller layer, and have enough moves for plain margins.
_SMALL_LAYER = 20
# A chain doubles in length with each further equation that its variables are in.
_MOST_EQUATIONS = 5.5
_NETWORK = 2  # so many equations a variable are left to maximum flows


def chained_first_table(ledger: Ledger, start: Integers | None = None) -> None:
    """`start` is a table that nearly fits."""
    if _suit(ledger):
        propagate(ledger, ledger.program.short)
        first_by_chains(ledger, start)


def chained_bounds(ledger: Ledger) -> None:
    if _suit(ledger):
        propagate(ledger, ledger.program.short)
        assert ledger.base is not None
        moving = np.flatnonzero(ledger.proved[LOWER] < ledger.proved[UPPER])
        free = restrict(ledger.program.short, moving, ledger.proved, ledger.base)
        chains(ledger, free)
        bound_nearby(ledger, free)


def _suit(ledger: Ledger) -> bool:
    """Say whether chains are likely to be quicker than the methods that would follow."""
    program, free = ledger.program, ledger.proved[LOWER] < ledger.proved[UPPER]
    layout = program.layout
    if layout is not None:
        if layout.grouped:
            return True
        stated = (program.lower < program.upper)[layout.variables]
        if layout.variables.shape[1] <= _SMALL_LAYER or (stated.all() and not layout.sums.shape[0]):
            return False
    if free.sum() < _WORTH_CHAINS:
        return False
    return bool(_NETWORK < np.diff(program.short.columns.indptr)[free].mean() <= _MOST_EQUATIONS)
