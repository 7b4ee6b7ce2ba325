"""What the user would like to publish, and under which rules."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from disclosure.auditing import fingerprints
from disclosure.auditing.inputs import find_sources, usual_order
from disclosure.errors import CHOOSE, Choose, InputError, Remedy, mention
from disclosure.findings import Input
from disclosure.phrases import counted, listed
from disclosure.protection.contributions import Contributions
from disclosure.protection.noise.records import Records, without_keys
from disclosure.protection.reading.confidential import read_confidential
from disclosure.protection.reading.earlier import Earlier, read_earlier
from disclosure.protection.seen import View, view_of
from disclosure.protection.stated import Stated
from disclosure.readers import read_known
from disclosure.readers.conventions.marks import parse_marks
from disclosure.readers.formats.dispatch import Source
from disclosure.readers.grids.options import Options
from disclosure.readers.grids.sources import Upload, load
from disclosure.readers.layouts.printed import Tree
from disclosure.rules.groups import sensitive_axes
from disclosure.settings import Choices, Settings, Topic
from disclosure.tables.account import Line, Role
from disclosure.tables.arrays import Integers
from disclosure.tables.limits import MAX_AMOUNT, check_shape
from disclosure.tables.margins import Family, Margin, named_family, split_margins
from disclosure.tables.release import Figures, values_of
from disclosure.tables.table import Table
from disclosure.tables.tiers import axes_of, column_names, figures_of, sides

# The settings for published tables that a confidential one with a row for each cell takes too.
FOR_CELLS = ("status", "hidden", "protection_columns", "magnitude")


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
    further: tuple[Contributions, ...] = ()  # to the other amounts
    stated: Stated | None = None
    earlier: Earlier | None = None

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
        return sensitive_axes(self.settings.policy().sensitive, self.table.variables, self.table.account)

    @property
    def step(self) -> int:
        """The units that printed amounts are rounded to."""
        places = self.choices.places()
        return 1 if places is None else int(10 ** max((self.decimals or 0) - places, 0))

    @cached_property
    def signed(self) -> bool:
        """Some cell is negative, so an outsider cannot take any hidden figure to be at least zero."""
        return bool(self.table.counts.min(initial=0) < 0)

    @cached_property
    def least_hidden(self) -> int:
        """The least value that the mark admits. Among negative sums, that is far below any figure."""
        mark = self.choices.symbol
        marks = parse_marks(self.settings.marks) or {mark: (0, None)}
        if marks != {mark: (0, None)} and (marks != {mark: (1, None)} or self.decimals is not None):
            other = [Remedy("To print another, add", symbol=next(iter(marks)))] if mark not in marks else []
            raise InputError(
                f"A hidden figure is printed as {mark}, and may be large.",
                Remedy("Give", marks=f"{mark}=0.."),
                Remedy("or, where counts of zero are never hidden,", marks=f"{mark}=1.."),
                *other,
            )
        if self.signed and self.contributions is not None:
            digits = len(str(4 * int(np.abs(self.contributions.amounts).sum())))
            return -int(min(10 ** max(digits, self.decimals or 0), MAX_AMOUNT))
        return int(marks[mark][0])

    def each(self) -> list["Request"]:
        """Return a request for each amount alone."""
        stated = None if self.stated is None else self.stated.statuses_only()
        first = replace(self, further=())
        return [
            first,
            *(replace(first, table=c.summed(self.table), contributions=c, stated=stated) for c in self.further),
        ]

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
        axes = axes_of(variables, margin)
        own = sides(variables, margin)
        return values_of(self.table, figures_of(variables, margin), axes).reshape([len(own[axis]) for axis in axes])

    def as_seen(self, *, forgetting: bool = False) -> "Request":
        """Sum over the columns that no margin has, of which an outsider sees nothing.

        Prior knowledge of those columns is refused, or with `forgetting` left to the caller to check.
        """
        view = view_of(self.table.variables, self.family)
        if view is None:
            return self

        def seen_in(contributions: Contributions) -> Contributions:
            return replace(contributions, cells=np.stack(view.cells(contributions.cells), axis=1))

        table = view.table(self.table)
        stated = None if self.stated is None else self.stated.seen_in(view, table)
        table = replace(table, account=(*table.account, *self._unseen(view, stated)))
        kept = [seen for axis, seen in zip(view.axes, view.variables, strict=True) if axis in self.sensitive]
        sensitive = [seen.tiers[0].name if seen.composite else seen.name for seen in kept]
        required = None if forgetting else [[self.columns[c] for c in margin] for margin in self.must_publish]
        return replace(
            self,
            table=table,
            family=view.family,
            settings=replace(self.settings, sensitive=tuple(sensitive) or None),
            choices=replace(self.choices, must_publish=required),
            known=self._known_in(view, forgetting),
            contributions=self.contributions and seen_in(self.contributions),
            further=tuple(map(seen_in, self.further)),
            stated=stated,
        )

    def _unseen(self, view: View, stated: Stated | None) -> Iterator[Line]:
        gone = tuple(name for name in self.columns if name not in column_names(view.variables))
        text = f"No table is split by {listed(gone, 30)}, so the figures are sums over that."
        if stated is not None and self.stated is not None:
            lost = int(self.stated.primary.sum() - stated.primary.sum())
            text += f" Those sums are cover enough for {counted(lost, 'row')} with a primary status." if lost else ""
        yield Line("The table", Role.UNUSED, text, gone)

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
    for name in settings.given(Topic.PUBLISHED).keys() - {"hierarchies", "marks", "ptable", *FOR_CELLS}:
        raise InputError(
            mention(name) + " is for auditing what was published.",
            Remedy("Leave", "out of protect", **{name: None}),
            Remedy("or, to mend a draft, add", published=True),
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
    if choices.amount is not None and isinstance(source, str | os.PathLike):
        source = load(source)  # a pipe can be read only once
    records = Records(source)
    if choices.record_key is not None:
        records = without_keys(source, str(choices.record_key), Options.of(settings))
    found = read_confidential(records.source, settings, choices)
    table = found.table
    if found.family == ((),):
        way = Remedy("Name a variable, or give", "or more", order=1)
        raise InputError("The grand total alone is no table to protect.", way)
    earlier = None if choices.previous is None else read_earlier(choices.previous)
    inputs += () if earlier is None else earlier.inputs
    contributions = next(iter(found.contributions), None)
    further = found.contributions[1:]
    request = Request(table, found.family, settings, choices, None, found.trees, contributions, inputs, records)
    request = replace(request, further=further, stated=found.stated or None, earlier=earlier)
    if further and settings.known is not None:
        cause = "Prior knowledge is of one amount, and " + mention("amount") + " names several."
        raise InputError(cause, Remedy("Leave out", known=None), Remedy("or name one with", amount=CHOOSE))
    for margin in found.family:
        check_shape({table.names[axis]: table.shape[axis] for axis in axes_of(table.variables, margin)})
    if settings.known is None:
        return request
    known = read_known(settings.known, table.variables, decimals=request.decimals, encoding=settings.encoding)
    return replace(request, known=known)
