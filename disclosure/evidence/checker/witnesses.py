"""Tables and changes to them, checked against a release, with the values that they reach."""

import numpy as np
from scipy import sparse

from disclosure.evidence.checker.arithmetic import Unsound, distinct, owners, product
from disclosure.evidence.checker.system import System
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.release import INFINITY


def attain(
    system: System, base: Integers, attained: Integers, changes: sparse.csr_array, endless: bool = False
) -> None:
    """Widen the attained intervals by witnesses, each of which has to fit."""
    fits, _, moved, values = reach(system, base, changes, endless)
    if not fits.all():
        raise Unsound(f"{'Ray' if endless else 'Witness'} {np.argmin(fits) + 1:,} does not fit the release.")
    np.minimum.at(attained[0], moved, values)
    np.maximum.at(attained[1], moved, values)


def table_values(system: System, table: Integers) -> Integers:
    """Return every quantity of a table, which has to fit."""
    row = sparse.csr_array(table[None, :])
    values: Integers = system.moves(row).toarray().ravel()
    outside = (values < system.limits[0]) | (values > system.limits[1])
    wrong = np.flatnonzero(outside | _in_gap(system, np.arange(len(values)), values))
    if len(wrong):
        raise Unsound(f"The base table does not fit the release at {system.label(int(wrong[0]))}.")
    sides = product(row, system.binding).toarray().ravel()
    if (sides[: len(system.relations.rhs)] != system.relations.rhs).any():
        raise Unsound("The base table does not satisfy the release's equations.")
    if sides[len(system.relations.rhs) :].any():
        raise Unsound("The cliques of the base table do not agree on the sums that they share.")
    bands = system.bands
    if bands is not None:
        kept = bands.keep(np.arange(len(bands.parts)), values[bands.parts], values[bands.wholes])
        if not kept.all():
            raise Unsound(f"The base table does not fit the ratio of {system.label(bands.parts[np.argmin(kept)])}.")
    return values


def reach(
    system: System, base: Integers, changes: sparse.csr_array, endless: bool
) -> tuple[Mask, Integers, Integers, Integers]:
    """Mark the changes to the base table that fit: once or, if `endless`, any number of times.

    Also return the change, the quantity and the value reached, for each quantity that a change moves.
    """
    moves = system.moves(changes)
    fits = np.ones(changes.shape[0], dtype=bool)
    if system.bands is not None:
        fits[system.bands.broken_by(moves, np.zeros_like(base) if endless else base)] = False
    change, moved = owners(moves), moves.indices
    values = np.sign(moves.data) * INFINITY if endless else base[moved] + moves.data
    fits[change[(values < system.limits[0, moved]) | (values > system.limits[1, moved])]] = False
    fits[change[_in_gap(system, moved, values)]] = False
    if system.binding.nnz:
        fits[product(changes, system.binding).nonzero()[0]] = False
    return fits, change, moved, values


def moved_without(system: System, changes: sparse.csr_array, held: Integers) -> Integers:
    """Return the quantities that some change moves while it leaves the `held` ones alone."""
    change, moved = system.moves(changes).nonzero()
    disturbing = change[np.isin(moved, held)]
    return np.unique(moved[~np.isin(change, disturbing)])


def _in_gap(system: System, quantities: Integers, values: Integers) -> Mask:
    if system.gaps is None:
        return np.zeros(len(values), dtype=bool)
    ruled_out = np.stack([system.quantities[system.gaps[0]], system.gaps[1]], axis=1)
    _, places = distinct(np.concatenate([ruled_out, np.stack([quantities, values], axis=1)]))
    return np.isin(places[len(ruled_out) :], places[: len(ruled_out)])
