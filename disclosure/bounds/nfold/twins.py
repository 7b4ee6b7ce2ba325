"""Twins: layers of which exactly the same is published. Small areas have many.

Swapping two twins turns a table that fits into another. So they have the same bounds, and one can work for all.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np

from disclosure.bounds.ledger import LOWER, UPPER, Change, Ledger, Method
from disclosure.bounds.nfold.layers import Layers
from disclosure.tables.arrays import Integers


@contextmanager
def twins_set_aside(ledger: Ledger) -> Iterator[None]:
    """Work on only the first of each set of twins, and pass on what was found, however the work ends.

    Twins may need different verdicts, so this is for audits that want every bound exact.
    """
    layout = ledger.program.layout
    if layout is None or layout.grouped or ledger.settled is not None or not ledger.open().any():
        yield
        return
    layers = Layers(ledger, layout)
    twins, firsts = _find_twins(layers)
    aside, wanted = layout.variables[twins], ledger.wanted
    ledger.wanted = wanted.copy()
    ledger.wanted[layout.variables[firsts][wanted[aside]]] = True
    ledger.wanted[aside] = False
    try:
        yield
    finally:
        ledger.wanted = wanted
        _pass_on(layers, twins, firsts)


def _find_twins(layers: Layers) -> tuple[Integers, Integers]:
    """Return the open layers that have an earlier twin, and the first twin of each."""
    program, layout = layers.ledger.program, layers.layout
    still = np.flatnonzero(layers.ledger.open(layers.variables).reshape(2, layers.count, -1).any(axis=(0, 2)))
    variables = layout.variables[still]
    published = [program.lower[variables], program.upper[variables], layout.own[still], layout.signs[still]]
    rows = np.ascontiguousarray(np.column_stack(published))
    _, first, kinds = np.unique(rows.view(f"V{rows.shape[1] * rows.itemsize}").ravel(), True, True)
    firsts = still[first[kinds]]
    return still[firsts != still], firsts[firsts != still]


def _pass_on(layers: Layers, twins: Integers, firsts: Integers) -> None:
    ledger = layers.ledger
    ours, theirs = layers.layout.variables[twins].ravel(), layers.layout.variables[firsts].ravel()
    models = np.arange(layers.count)
    models[twins] = firsts
    recipe = partial(_swapped, layers, models)
    for method in np.unique(ledger.methods[theirs]).tolist():
        some = ledger.methods[theirs] == method
        for side in (LOWER, UPPER):
            ledger.prove(ours[some], side, ledger.proved[side, theirs[some]], Method(method))
            ledger.attain_by(recipe, ours[some], side, ledger.attained[side, theirs[some]], Method(method))


def _swapped(layers: Layers, models: Integers, variable: int, side: int) -> Change:
    """Return the first twin's witness, with the two layers swapped."""
    ledger = layers.ledger
    assert ledger.base is not None
    layer, position = divmod(int(layers.entries[variable]), layers.positions)
    ours, theirs = layers.layout.variables[[layer, models[layer]]]
    change = ledger.change(int(theirs[position]), side)
    variables = np.union1d(change.variables, [ours, theirs])
    values = ledger.base[variables]
    values[np.searchsorted(variables, change.variables)] += change.amounts
    here, there = np.searchsorted(variables, ours), np.searchsorted(variables, theirs)
    values[here], values[there] = values[there], values[here]
    moved = values != ledger.base[variables]
    return Change(variables[moved], (values - ledger.base[variables])[moved])
