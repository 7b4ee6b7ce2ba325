"""The methods in order, cheapest first. Each sees only the bounds that are still open."""

from collections.abc import Callable
from functools import partial

from disclosure.bounds.around_ratios import bounds_around_ratios, first_table_around_ratios
from disclosure.bounds.chains import chained_bounds, chained_first_table
from disclosure.bounds.control import Control, Stopped
from disclosure.bounds.general.first_table import find_first_table
from disclosure.bounds.general.gaps import bound_with_gaps, first_table_with_gaps
from disclosure.bounds.general.lattice import lattice_steps
from disclosure.bounds.general.linear import linear_programs
from disclosure.bounds.general.plain import plain_bounds
from disclosure.bounds.general.propagation import propagate
from disclosure.bounds.general.rays import find_rays
from disclosure.bounds.general.search import search_blocks
from disclosure.bounds.hinted import Hinted
from disclosure.bounds.ledger import Ledger, Settled
from disclosure.bounds.network.flows import network_flows
from disclosure.bounds.nfold import nfold_bounds, nfold_first_table, nfold_steps
from disclosure.bounds.nfold.twins import twins_set_aside
from disclosure.encoding import Program
from disclosure.tables.arrays import Integers, Mask


def find_bounds(
    program: Program,
    control: Control | None = None,
    *,
    wanted: Mask | None = None,
    settled: Settled | None = None,
    plain: bool = False,
    hinted: Hinted | None = None,
) -> Ledger:
    """Bound the `wanted` variables until each is exact or `settled`. With `plain`, use CP-SAT alone.

    `hinted` changes to the program's solution are tried first.
    Raises `Infeasible` where no table fits. If the control stops the work, the ledger is true and says `stopped`.
    """
    ledger = Ledger(program, control or Control(), wanted, settled)
    return continue_bounds(ledger, plain=plain, hinted=hinted)


def continue_bounds(ledger: Ledger, *, plain: bool = False, hinted: Hinted | None = None) -> Ledger:
    """Work on whatever is open in a ledger."""
    program = ledger.program
    try:
        with ledger.control.cancelling_on_interrupt():
            if hinted is not None and program.gaps is None:
                hinted.attain(ledger)
            methods = plain_bounds if plain else _all_methods
            if program.gaps is None:
                methods(ledger)
            else:
                bound_with_gaps(ledger, methods)
    except Stopped:
        pass
    ledger.stopped = ledger.control.stopped and (ledger.base is None or bool(ledger.open().any()))
    return ledger


def find_table(program: Program, control: Control | None = None) -> Integers | None:
    """Return one solution, or None if none was found in time. Raises `Infeasible` where there is none."""
    ledger = Ledger(program, control or Control())
    try:
        if ledger.base is None:
            propagate(ledger)
            first_table = _first_table if program.gaps is None else first_table_with_gaps
            first_table(ledger)
    except Stopped:
        pass
    return ledger.base


def _all_methods(ledger: Ledger) -> None:
    propagate(ledger)
    if ledger.base is None:
        _first_table(ledger)
    if ledger.base is None:
        return
    _while_open(ledger, find_rays, partial(bounds_around_ratios, find_bounds=find_bounds))
    _while_open(ledger, nfold_steps, chained_bounds)
    with twins_set_aside(ledger):
        _while_open(ledger, nfold_bounds, network_flows, lattice_steps, linear_programs, search_blocks)


def _while_open(ledger: Ledger, *methods: Callable[[Ledger], None]) -> None:
    for method in methods:
        if ledger.open().any():
            method(ledger)


def _first_table(ledger: Ledger) -> None:
    first_table_around_ratios(ledger, find_table)
    for method in (nfold_first_table, chained_first_table, find_first_table):
        if ledger.base is None:
            method(ledger)
