"""The secondary figures that the outsider calls for in a draft."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import sparse

from disclosure.auditing.hints import Hints
from disclosure.bounds import Control
from disclosure.bounds.control import Stopped
from disclosure.errors import CHOOSE, CheckError, Remedy
from disclosure.protection import outsider
from disclosure.protection.checking import audit_draft
from disclosure.protection.draft import Draft
from disclosure.protection.refusals import Impossible
from disclosure.protection.suppression.cheapest import MOST_ITEMS
from disclosure.protection.suppression.clique_cells import CliqueCells, never_empty
from disclosure.protection.suppression.demands import Exposure
from disclosure.protection.suppression.moves import NOBODY
from disclosure.protection.suppression.obstacles import obstacle
from disclosure.protection.suppression.posing import Model, Terms, carried, pose
from disclosure.protection.suppression.problem import EVERY_SPLIT, Pattern, Unmet
from disclosure.protection.suppression.solving import find_pattern
from disclosure.protection.suppression.witnesses import fitting, multiples, unmet_needs
from disclosure.rules import Groups
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.nodes import locate

_MOST_ROUNDS = 30
_FRESH_ROUNDS = 4
_CELLS_AUDITED_FIRST = 2_500


@dataclass(frozen=True, eq=False)
class Suppression:
    draft: Draft
    model: Model
    pattern: Pattern

    @property
    def singletons(self) -> bool:
        return bool((self.model.problem.insiders != NOBODY).any())

    def hints(self) -> Hints:
        """Return the moves for the audit of the draft, which checks each and so is spared its own search."""
        cells, problem = self.model.cells, self.model.problem
        moves, changes = fitting(problem, self._hidden(), self.pattern.moves)
        if isinstance(cells, CliqueCells):
            return Hints(moves[:, : cells.cliques.size], cliques=cells.cliques.margins)
        far = 4 * (np.abs(problem.values).max() + 250)
        forth, back = (np.minimum(times, far)[:, None] for times in multiples(problem, changes, 0))
        return Hints(sparse.vstack([moves * forth, moves * -back], format="csr"), cells=cells.cells)

    def check(self) -> None:
        """Play the parts of the outsider that an audit does not: sums, known zeros, and lone contributors."""
        unmet = unmet_needs(self.model.problem, self._hidden(), self.pattern.moves)
        if unmet.any() or outsider.telling_sums(self.draft).shape[0]:
            raise CheckError("The protected files failed their audit against the outsider.")

    def _hidden(self) -> Mask:
        hidden, figures = self.model.problem.hidden.copy(), self.model.figures
        hidden[figures[figures >= 0]] = self.draft.hidden[figures >= 0]
        return hidden


def suppress(
    draft: Draft, stay: Mask, owners: Integers, control: Control, costs: Integers | None = None
) -> Suppression:
    """Add secondary suppressions to a draft. `owners` has the lone contributor to each figure, or NOBODY."""
    if costs is None:
        costs = np.abs(draft.values) if draft.request.choices.cost == "sum" else np.ones_like(draft.values)
    draft, terms = outsider.with_reachable_levels(draft), Terms(stay, costs, owners)
    nothing = np.zeros(0, dtype=np.int64)
    no_groups = Groups(draft.nodes[:0], nothing, nothing, nothing.astype(bool))
    exposure = Exposure(draft.nodes[:0], no_groups, sparse.csr_array((0, len(stay)), dtype=np.int64))
    if _audits_first(draft):
        exposure = _widened(exposure, draft, None, control) or exposure
    elif draft.cliques.joined and not draft.cliques.whole:
        exposure = replace(exposure, cells=never_empty(draft.cliques, draft.request.table))
    found = None
    for turn in range(_MOST_ROUNDS):
        # A small problem is solved afresh, which hides least. A large one would bring out something new each time.
        afresh = found is None or (turn < _FRESH_ROUNDS and len(found.model.problem.values) <= MOST_ITEMS)
        if found is not None and control.stopped:
            control = control.extended()
        found = _solved(draft, terms, exposure, None if afresh and not control.prolonged else found, control)
        try:
            wider = _further_exposure(exposure, found, control)
        except Stopped:  # the pattern is all but safe, and little work is left
            control = control.extended()
            wider = _further_exposure(exposure, found, control)
        if wider is None:
            proved = found.pattern.optimal and not turn and draft.levels[2].max() <= EVERY_SPLIT
            # A sum that can rise is a little more than the informed outsider calls for.
            proved &= not outsider.telling_sums(draft).shape[0]
            short = found.pattern.cut_short or control.prolonged
            return replace(found, pattern=replace(found.pattern, optimal=bool(proved), cut_short=short))
        exposure = wider
    raise CheckError("Suppression did not settle the disclosed groups, cells and sums.")


def _solved(
    draft: Draft, terms: Terms, exposure: Exposure, earlier: Suppression | None, control: Control
) -> Suppression:
    model = pose(draft, terms, exposure, None if earlier is None else earlier.model.cells)
    moves = None if earlier is None else carried(earlier.pattern.moves, earlier.model.cells, model.cells)
    problem, label = model.problem, partial(model.label, draft)
    empty = np.diff(problem.equations.matrix.indptr)[problem.needs.items] == 0
    if empty.any():
        way = Remedy("Take its variable out of", sensitive=CHOOSE)
        raise Impossible(f"Nobody can be outside {label(int(problem.needs.items[np.argmax(empty)]))}.", way)
    try:
        pattern = find_pattern(problem, control, moves)
    except Unmet as unmet:
        raise Impossible(obstacle(problem, unmet, label, control)) from None
    hidden = draft.hidden | (pattern.hidden[model.figures] & (model.figures >= 0))
    return Suppression(replace(draft, hidden=hidden), model, pattern)


def _prints_every_cell(draft: Draft) -> bool:
    """Say whether the cells of the cliques are all figures."""
    return int((draft.cliques.cells(draft.nodes[draft.printed]) >= 0).sum()) == draft.cliques.size


def _audits_first(draft: Draft) -> bool:
    """Knowing every need from the start hides least. In a large table it is quicker to see what the pattern leaves."""
    small = draft.cliques.size <= _CELLS_AUDITED_FIRST
    return draft.cliques.joined and (bool(draft.request.sensitive) or (small and not _prints_every_cell(draft)))


def _further_exposure(exposure: Exposure, found: Suppression, control: Control) -> Exposure | None:
    """Return what the pattern itself has brought out, with all that was known, or None if that is nothing.

    A secondary amount may belong to the firm that it is to cover. Hiding the total of an empty group makes it one that
    may have members. Secondary counts make new remainders. And the unprinted cells of large tables are audited only
    now, when most have room.
    """
    draft = found.draft
    sums = outsider.telling_sums(draft)
    if sums.shape[0]:
        return replace(exposure, sums=sparse.vstack([exposure.sums, sums], format="csr"))
    adding = (outsider.is_informed(draft) or draft.request.settings.small_sums) and draft.request.decimals is None
    overlaid = draft.request.settings.overlap is not None
    unseen = not draft.cliques.joined or not (_audits_first(draft) or _prints_every_cell(draft))
    if draft.request.sensitive or overlaid or unseen or (adding and draft.hidden.any()):
        return _widened(exposure, draft, found.hints(), control)
    return None


def _widened(exposure: Exposure, draft: Draft, hints: Hints | None, control: Control) -> Exposure | None:
    result = audit_draft(draft, control, hints)
    nodes = result.rows.keys.nodes(np.flatnonzero(result.rows.findings))
    cells = nodes[locate(nodes, draft.nodes) < 0]
    sums = result.sums
    wanted = hints is not None or draft.request.settings.overlap is not None  # differences need no hidden figure
    small = tuple(sums.cells_of(index) for index in range(len(sums))) if sums.are_findings and wanted else ()
    if not len(cells) and not len(result.groups) and not small:
        return None
    parts = zip(vars(exposure.groups).values(), vars(result.groups).values(), strict=True)
    groups = Groups(*(np.concatenate(pair) for pair in parts))
    return replace(exposure, cells=np.concatenate([exposure.cells, cells]), groups=groups, small=exposure.small + small)
