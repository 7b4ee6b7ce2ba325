"""What the user would like to publish, and under which rules."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from disclosure.auditing import fingerprints, read_subject
from disclosure.auditing.inputs import find_sources, usual_order
from disclosure.errors import CHOOSE, Choose, InputError, Remedy, mention
from disclosure.findings import Input
from disclosure.phrases import listed
from disclosure.protection.contributions import Contributions, read_contributions
from disclosure.protection.noise.records import Records, without_keys
from disclosure.protection.seen import View, view_of
from disclosure.protection.trees import with_hierarchies
from disclosure.readers import read_known
from disclosure.readers.conventions.marks import parse_marks
from disclosure.readers.formats.dispatch import Source
from disclosure.readers.grids.options import Options
from disclosure.readers.grids.sources import Upload, load
from disclosure.readers.layouts.printed import Tree
from disclosure.settings import Choices, Settings, Topic
from disclosure.tables.margins import Family, Margin, named_family, split_margins
from disclosure.tables.release import Figures, Release, values_of
from disclosure.tables.table import Integers, Table
from disclosure.tables.tiers import axes_of, column_names, figures_of, find_axis, sides

MARK = "x"


@dataclass(frozen=True, eq=False)
class Request:
    """With `contributions`, the table holds amounts in their units. It may be listed. Margins count columns."""

    table: Table
    family: Family
    settings: Settings = field(default_factory=Settings)
    choices: Choices = field(default_factory=Choices)
    known: Figures | None = None
    trees: Mapping[str, tuple[Tree, ...]] = field(default_factory=dict)
    contributions: Contributions | None = None
    inputs: tuple[Input, ...] = ()
    records: Records | None = None
    saved_keys: Upload | None = None  # the keys that an earlier run drew

    @property
    def decimals(self) -> int | None:
        return None if self.contributions is None else self.contributions.decimals

    @property
    def columns(self) -> tuple[str, ...]:
        return column_names(self.table.variables)

    @property
    def threshold(self) -> int:
        return self.settings.policy().threshold

    @property
    def sensitive(self) -> list[int]:
        return sorted({find_axis(name, self.table.variables) for name in self.settings.policy().sensitive})

    @property
    def least_hidden(self) -> int:
        """The least value that the mark admits."""
        marks = parse_marks(self.settings.marks) or {MARK: (0, None)}
        if marks != {MARK: (0, None)} and (marks != {MARK: (1, None)} or self.decimals is not None):
            raise InputError(
                "A hidden figure is printed as x, and may be large.",
                Remedy("Give", marks="x=0.."),
                Remedy("or, where counts of zero are never hidden,", marks="x=1.."),
            )
        return int(marks[MARK][0])

    @property
    def must_publish(self) -> Family:
        if not self.choices.must_publish:
            return ()
        margins = named_family(split_margins(self.choices.must_publish), self.columns)
        for margin in margins:
            if not any(set(margin) <= set(other) for other in self.family):
                cause = mention("must_publish") + f" names {self.name(margin)}, which is not released."
                raise InputError(cause, Remedy("Add it to", margins=CHOOSE))
        return margins

    def name(self, margin: Margin) -> str:
        return "*".join(self.columns[column] for column in margin) or "the grand total"

    def values(self, margin: Margin) -> Integers:
        """Return the finest figures of a margin, with an axis for each of its variables."""
        variables = self.table.variables
        axes, own = axes_of(variables, margin), sides(variables, margin)
        return values_of(self.table, figures_of(variables, margin), axes).reshape([len(own[axis]) for axis in axes])

    def as_seen(self, *, forgetting: bool = False) -> "Request":
        """Sum over the columns that no margin has, of which an outsider sees nothing.

        Prior knowledge of those columns is refused, or with `forgetting` left to the caller to check.
        """
        view = view_of(self.table.variables, self.family)
        if view is None:
            return self
        contributions = self.contributions
        if contributions is not None:
            contributions = replace(contributions, cells=np.stack(view.cells(contributions.cells), axis=1))
        sensitive = [seen.name for axis, seen in zip(view.axes, view.variables, strict=True) if axis in self.sensitive]
        required = None if forgetting else [[self.columns[c] for c in margin] for margin in self.must_publish]
        return replace(
            self,
            table=view.table(self.table),
            family=view.family,
            settings=replace(self.settings, sensitive=tuple(sensitive) or None),
            choices=replace(self.choices, must_publish=required),
            known=self._known_in(view, forgetting),
            contributions=contributions,
        )

    def _known_in(self, view: View, forgetting: bool) -> Figures | None:
        known = self.known
        if known is None:
            return None
        summed = known.nodes == [variable.total for variable in self.table.variables]
        nodes = np.stack([own[known.nodes[:, axis]] for axis, own in zip(view.axes, view.nodes, strict=True)], axis=1)
        seen = np.delete(summed, view.axes, axis=1).all(axis=1) & (nodes >= 0).all(axis=1)
        if not (forgetting or seen.all()):
            gone = [name for name in self.columns if name not in column_names(view.variables)]
            raise InputError(
                f"The prior knowledge speaks of {listed(gone)}, which no margin has.",
                Remedy("Add each to", margins=CHOOSE),
                Remedy("or take it out of the file"),
            )
        return replace(known[seen], nodes=nodes[seen]) if seen.any() else None


def read_request(source: Source, settings: Settings, choices: Choices | None = None) -> Request:
    """Read a confidential table once, for any number of ways."""
    choices = choices or Choices()
    for name in settings.given(Topic.PUBLISHED).keys() - {"hierarchies", "marks", "ptable"}:
        raise InputError(
            mention(name) + " is for auditing what was published.", Remedy("Leave", "out of protect", **{name: None})
        )
    if settings.margins is None and settings.order is None:
        raise InputError(
            "Nothing is named for release.",
            Remedy("Say what you would like to release, with", margins=Choose("area*sex,area*age")),
            Remedy("or", order=usual_order(source, settings)),
        )
    source, *others = find_sources([source], settings)
    if others:
        raise InputError(f"{1 + len(others)} files were found, and protect takes one table. Name it.")
    inputs = fingerprints([source], settings)
    if choices.amount is not None:
        source = load(source) if isinstance(source, str | os.PathLike) else source  # a pipe can be read only once
        if not settings.records or (settings.variables is None and settings.margins is None):
            ways = Remedy("Add", records=True), Remedy("and name the variables with", variables=CHOOSE)
            raise InputError(mention("amount") + " needs one row a contribution.", *ways)
    records = Records(source)
    if choices.record_key is not None:
        records = without_keys(source, str(choices.record_key), Options.of(settings))
    release = read_subject([records.source], replace(settings, hierarchies=None, marks=None, known=None, ptable=None))
    assert isinstance(release, Release)
    assert release.table is not None
    assert release.margins is not None
    if release.margins == ((),):
        way = Remedy("Name a variable, or give", "or more", order=1)
        raise InputError("The grand total alone is no table to protect.", way)
    table, contributions = release.table, None
    if choices.amount is not None:
        contributions = read_contributions(source, table, settings, choices.amount, choices.contributor)
        amounts = Table.of_rows(table.variables, list(contributions.cells.T), contributions.amounts)
        table = replace(table, counts=amounts.counts, cells=amounts.cells)
    table, trees = with_hierarchies(table, settings.hierarchies, settings.encoding)
    request = Request(table, release.margins, settings, choices, None, trees, contributions, inputs, records)
    if settings.known is None:
        return request
    known = read_known(settings.known, table.variables, decimals=request.decimals, encoding=settings.encoding)
    return replace(request, known=known)
