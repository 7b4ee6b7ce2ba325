"""The greatest value of the least of a few linear forms, by making that least a variable of its own."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import sparse

from disclosure.bounds.blocks import Block, restrict, self_contained
from disclosure.bounds.ledger import UPPER, Change, Ledger
from disclosure.bounds.solve import find_bounds
from disclosure.encoding import Program
from disclosure.tables.arrays import Integers
from disclosure.tables.release import INFINITY

# With so many layers, a program over all of them costs more than two over a few.
_MANY_LAYERS = 1_000
_HELPING_LAYERS = 50


@dataclass(frozen=True, eq=False)
class Maximin:
    proved: int
    attained: int
    change: Change  # a ray, where `attained` is infinite


def maximin(
    ledger: Ledger, forms: sparse.csr_array, labels: Integers, enough: int, offsets: Integers | int = 0
) -> Maximin:
    """Work in the components that the forms touch, which `labels` gives, until `enough` is attained."""
    assert ledger.base is not None
    touched = np.isin(labels, labels[forms.indices]) & (labels >= 0)
    values = forms @ ledger.base + offsets
    solve = partial(_solve, ledger, forms=forms, values=values, enough=enough, plain=False)
    near = _few_layers(ledger, forms.indices)
    if near is not None:
        # With the other layers held still, its tables fit. Without the equations that name them, it proves.
        held = restrict(ledger.program, near[touched[near]], ledger.proved, ledger.base)
        best = replace(solve(held), proved=solve(self_contained(ledger, held)).proved)
        if best.attained >= min(best.proved, enough):
            return best
    return solve(restrict(ledger.program, np.flatnonzero(touched), ledger.proved, ledger.base))


def _few_layers(ledger: Ledger, variables: np.ndarray) -> Integers | None:
    """Return these variables with their layers and a few others, if those are a small part of all."""
    layout = ledger.program.layout
    if layout is None or len(layout.variables) < _MANY_LAYERS:
        return None
    chosen = np.asarray(np.isin(layout.variables, variables).any(axis=1))
    chosen[:: len(chosen) // _HELPING_LAYERS] = True
    return np.union1d(layout.variables[chosen], variables)


def plain_maximin(ledger: Ledger, forms: sparse.csr_array) -> Maximin:
    """Have CP-SAT do it, with nothing that the ledger has proved."""
    assert ledger.base is not None
    program = ledger.program
    block = restrict(program, np.arange(program.size), np.stack([program.lower, program.upper]), ledger.base)
    return _solve(ledger, block, forms, forms @ ledger.base, INFINITY, plain=True)


def _solve(
    ledger: Ledger, block: Block, forms: sparse.csr_array, values: Integers, enough: int, plain: bool
) -> Maximin:
    """Each form is the least of their `values` at the base table, plus a shared gain, plus a surplus of its own."""
    inner, count = block.program, forms.shape[0]
    least, gain = int(values.min()), inner.size
    shares = sparse.hstack([np.ones((count, 1), dtype=np.int64), sparse.eye_array(count, dtype=np.int64)])
    matrix = sparse.block_array([[inner.matrix, None], [forms[:, block.variables], -shares]], format="csr")
    program = Program(
        matrix,
        np.concatenate([inner.rhs, least - values]),
        np.concatenate([inner.lower, np.zeros(count + 1, dtype=np.int64)]),
        np.concatenate([inner.upper, np.full(count + 1, INFINITY)]),
        inner.integral,
        solution=np.concatenate([np.zeros(gain + 1, dtype=np.int64), values - least]),
        gaps=inner.gaps,
    )
    own = find_bounds(
        program,
        ledger.control,
        wanted=np.arange(program.size) == gain,
        settled=lambda _, __, attained: attained[UPPER] >= (enough - least if enough < INFINITY else INFINITY),
        plain=plain and inner.integral,
    )
    proved, attained = (int(box[UPPER, gain]) for box in (own.proved, own.attained))
    change = own.change(gain, UPPER)
    kept = change.variables < gain
    return Maximin(
        proved + least if proved < INFINITY else INFINITY,
        attained + least if attained < INFINITY else INFINITY,
        Change(block.variables[change.variables[kept]], change.amounts[kept]),
    )
