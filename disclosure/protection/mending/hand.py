"""Changing a pattern by hand, on a true table and on a draft alike.

    board = open_board(sources, settings, choices)   # reads once; `settings.published` or a JJ file makes it a draft
    hide, keep = board.chosen()                      # what the choices name already, as sets of figures
    trial = board.check(hide | {board.find("area=a,type=q")}, keep)
    release = board.complete(hide, keep)             # "Fix the rest": a `Protected` or a `Mended`
    choices = board.choices(hide, keep)              # for a plan, which then gives the same release

A figure is its place in `board.nodes`, whose columns are `board.variables`. `board.figures_at(nodes)` finds those of
an audit or a picture, and `board.marked`, `board.primary` and `board.hidden_in(release)` are masks of figures.

`check` hides the draft's marks and `hide`, with the percentages of those, and nothing else. To start from the primary
figures or from a release, put them into `hide`. `keep` outranks `hide`, but cannot show what a draft has marked.
`complete` hides the primary figures too, and raises `Impossible`, with remedies, if one of those is kept.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from disclosure.auditing import Result
from disclosure.bounds import Control
from disclosure.errors import InputError
from disclosure.findings import Decision
from disclosure.findings.keys import Cell, find_nodes
from disclosure.phrases import quoted
from disclosure.protection import outsider
from disclosure.protection.checking import audit_draft, has_quick_bounds
from disclosure.protection.mending.given import Given
from disclosure.protection.mending.mended import Mended
from disclosure.protection.mending.model import Model, model_of
from disclosure.protection.mending.run import mend_draft
from disclosure.protection.mending.search import failing
from disclosure.protection.mending.zeros import pinned_in
from disclosure.protection.patterns.demands import Demand
from disclosure.protection.patterns.search import demands_of
from disclosure.protection.protected import Protected
from disclosure.protection.request import Request
from disclosure.protection.run import protect_request, read_input
from disclosure.readers.formats.dispatch import Source
from disclosure.readers.text.columns import as_text
from disclosure.settings import Choices, Settings, Way
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.nodes import locate
from disclosure.tables.publication import Publication
from disclosure.tables.variables import Variable, describe, in_columns

Figures = Collection[int]


@dataclass(frozen=True, eq=False)
class Trial:
    """A quick audit. `decision` is `audit`'s, unless the primary rules or the informed outsider object."""

    decision: Decision
    hidden: Mask
    failing: Mask  # figures that are printed and must not be, or that are hidden and given away, alone or in a sum
    audit: Result  # except in a small table, its bounds go no further than its verdicts need
    unproved: int = 0  # figures of a draft that are not proved safe for every way in which its marks may be zeros


class Board(ABC):
    variables: tuple[Variable, ...]
    nodes: Integers
    marked: Mask  # hidden by the draft itself
    primary: Mask  # printed so far, and to be hidden for their own sake
    start: Choices

    @abstractmethod
    def check(self, hide: Figures = (), keep: Figures = (), control: Control | None = None) -> Trial: ...

    @abstractmethod
    def complete(
        self, hide: Figures = (), keep: Figures = (), control: Control | None = None
    ) -> Protected | Mended: ...

    def figures_at(self, nodes: Integers) -> Integers:
        """Return the figure with each of these nodes, or -1."""
        return locate(nodes, self.nodes)

    def find(self, cell: Cell) -> int:
        nodes = find_nodes(self.variables, cell)
        figure = int(self.figures_at(nodes[None])[0])
        if figure < 0:
            raise InputError(f"{quoted(describe(self.variables, nodes), 200)} is no figure of this release.")
        return figure

    def chosen(self) -> tuple[frozenset[int], frozenset[int]]:
        """Return the figures that the board's own choices hide, and those that they keep."""
        return frozenset(map(self.find, self.start.named("hide"))), frozenset(map(self.find, self.start.named("keep")))

    def choices(self, hide: Figures = (), keep: Figures = ()) -> Choices:
        """Return the board's choices with these figures in place of its own, named by their labels."""
        hide = set(hide) - set(keep)
        names = (tuple(map(self._name, sorted(some))) or None for some in (hide, keep))
        return replace(self.start, hide=next(names), keep=next(names))

    def hidden_in(self, release: Protected | Mended) -> Mask:
        if isinstance(release, Mended):
            return self.marked | release.cover.figures
        return locate(self.nodes, release.draft.nodes[release.draft.hidden]) >= 0

    def _name(self, figure: int) -> str | dict[str, str]:
        """Text reads best in a plan. A label that would split it is named by its variable instead."""
        nodes = self.nodes[figure]
        columns = ((column, own[nodes[axis]]) for axis, column, own in in_columns(self.variables))
        labels = {column.name: as_text(column.labels[node]) for column, node in columns}
        if any("=" in text or text != text.strip() for pair in labels.items() for text in pair):
            return labels
        return ",".join(f"{name}={label}" for name, label in labels.items())

    def _mask(self, hide: Figures, keep: Figures) -> Mask:
        """Two tables may print one figure."""
        return locate(self.nodes, self.nodes[sorted(set(hide) - set(keep))]) >= 0

    def _trial(self, hidden: Mask, audit: Result, failed: Mask, unproved: int = 0) -> Trial:
        found = [audit.rows.keys.nodes(np.flatnonzero(audit.rows.findings)), audit.small.nodes, audit.groups.nodes]
        found += [audit.sums.cells] if audit.sums.are_findings else []
        decision = Decision.UNSAFE if failed.any() else audit.decision
        return Trial(decision, hidden, failed | (locate(self.nodes, np.concatenate(found)) >= 0), audit, unproved)


class DraftBoard(Board):
    def __init__(self, given: Given) -> None:
        self.given = replace(given, choices=replace(given.choices, hide=None, keep=None))
        self.variables = given.publication.release.variables
        self.nodes = given.publication.release.figures.nodes
        self.marked = given.marked
        self.primary = given.small | given.masked
        self.start = given.choices

    @cached_property
    def _model(self) -> Model:
        return model_of(self.given, Control())

    def check(self, hide: Figures = (), keep: Figures = (), control: Control | None = None) -> Trial:
        given, control = self.given, control or self.given.settings.control()
        cover = given.covering(self._mask(hide, keep))
        audit = given.audit(cover, control, verdicts_only=not has_quick_bounds(self.variables))
        failed, unproved = np.zeros_like(self.marked), 0
        if audit.decision is Decision.SAFE and given.informed:
            failed, unproved = failing(self._model, cover, control)
        # Only `complete` builds the files anew. Until then, every doubt about them stands.
        audit = replace(audit, record=replace(audit.record, warnings=given.publication.warnings))
        return self._trial(self.marked | cover.figures, audit, failed, unproved)

    def complete(self, hide: Figures = (), keep: Figures = (), control: Control | None = None) -> Mended:
        return mend_draft(replace(self.given, choices=self.choices(hide, keep)), control)


class TableBoard(Board):
    def __init__(self, request: Request) -> None:
        self.request = request
        plain = replace(request, choices=replace(request.choices, hide=None, keep=None))
        self._demands, _ = demands_of(plain)
        self.draft = self._demands[-1 - len(request.further)].draft
        self._printed = np.flatnonzero(self.draft.printed)
        self.variables = self.draft.variables
        self.nodes = self.draft.nodes[self._printed]
        self.marked = np.zeros(len(self.nodes), dtype=bool)
        self.primary = np.any([one.draft.primary[self._printed] for one in self._demands], axis=0)
        self.start = request.choices

    def check(self, hide: Figures = (), keep: Figures = (), control: Control | None = None) -> Trial:
        """The audit is of the first amount, and the others can object. Lone contributors are left to `complete`."""
        control = control or self.request.settings.control()
        chosen = self._mask(hide, keep)
        trials = [self._against(demand, chosen, control) for demand in self._demands]
        own = trials[-1 - len(self.request.further)]
        objecting = [trial for trial in trials if trial is not own and trial.decision is not Decision.SAFE]
        if not objecting:
            return own
        failed = np.any([trial.failing for trial in (own, *objecting)], axis=0)
        return replace(own, decision=Decision.UNSAFE, failing=failed)

    def _against(self, demand: Demand, chosen: Mask, control: Control) -> Trial:
        hidden = demand.draft.hidden.copy()
        hidden[self._printed] = chosen
        hidden &= ~demand.known
        draft = replace(demand.draft, hidden=hidden, levels=demand.draft.levels * hidden)
        audit = audit_draft(outsider.with_reachable_levels(draft), control)
        failed = draft.primary & ~hidden
        failed[outsider.telling_sums(draft).indices] = True
        subject = audit.behind.subject
        if audit.decision is Decision.SAFE and outsider.pinnable(draft).any() and isinstance(subject, Publication):
            pinned = pinned_in(subject, subject.values, self.request.threshold, control)
            failed |= locate(draft.nodes, subject.release.figures.nodes[pinned]) >= 0
        return self._trial(chosen, audit, failed[self._printed])

    def complete(self, hide: Figures = (), keep: Figures = (), control: Control | None = None) -> Protected:
        return protect_request(replace(self.request, choices=self.choices(hide, keep)), Way.SUPPRESSION, control)


def open_board(sources: Sequence[Source], settings: Settings, choices: Choices | None = None) -> Board:
    read = read_input(sources, settings, choices)
    return DraftBoard(read) if isinstance(read, Given) else TableBoard(read)
