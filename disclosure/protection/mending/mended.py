"""A mended draft that has passed its audit."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from disclosure.auditing import Result
from disclosure.errors import KEYWORDS, Face
from disclosure.findings.keys import index_of
from disclosure.phrases import printable, shell_word
from disclosure.protection.cost import Cost
from disclosure.protection.folder import CONFIDENTIAL, LAYOUT, PUBLIC
from disclosure.protection.mending.files import Tidy
from disclosure.protection.mending.given import Cover, Given
from disclosure.protection.public_files import NOTES, csv_bytes
from disclosure.protection.public_files import field as field_of
from disclosure.protection.safe import SafeFiles
from disclosure.readers.grids.options import Options
from disclosure.readers.text.columns import as_text
from disclosure.reports.formats import as_bytes
from disclosure.reports.front import Released
from disclosure.reports.wording import inert
from disclosure.settings import FLAGS, Topic, Way
from disclosure.settings.spelling import flag
from disclosure.settings.values import several
from disclosure.tables.arrays import Mask
from disclosure.tables.publication import UNKNOWN, Kind

_OVERLAPS = "overlaps.csv"
_RULES = ("threshold", "only_small", "small_sums", "sensitive")
_FOR_TIDY_FILES = ("published", "rounding", "hierarchies", "overlap", *_RULES)


@dataclass(frozen=True, eq=False, repr=False)
class Mended(SafeFiles):
    """Has the face of `Protected`. Only `public`, `tables` and `layout` may be published."""

    cost: Cost
    audit: Result  # of the pattern that was read back from the public bytes; its decision is always safe
    notes: tuple[str, ...]
    optimal: bool
    given: Given
    cover: Cover
    own: Mask  # the further figures that are hidden for their own sake
    tidy: Tidy
    layout: Mapping[str, bytes] = field(default_factory=dict)  # the draft's own files again, by name
    problem: Mapping[str, bytes] = field(default_factory=dict)  # its JJ file again, which holds true values
    way: Way = Way.SUPPRESSION
    selection: None = None

    @property
    def public(self) -> dict[str, bytes]:
        """The tables with one row a figure, and the notes on them, by name."""
        notes = ["Each CSV file is one table. Its last column holds the figures."]
        used = set(self.tidy.texts[~self.given.publication.unprinted].tolist())
        notes += [
            f"{mark} stands for a hidden figure: {said}." for mark, said in self.tidy.marks.items() if mark in used
        ]
        if (self.given.publication.kinds == Kind.ROUNDED).any():
            notes.append("Figures are rounded.")
        return {**self.tidy.tables, NOTES: "".join(f"{note}\n" for note in notes).encode(errors="replace")}

    @property
    def figures(self) -> pd.DataFrame:
        """Each figure's `value` where the draft gives it, how it is `printed`, its `status`, and the `reason`."""
        given, publication = self.given, self.given.publication
        release, unknown = publication.release, publication.values == UNKNOWN
        values = pd.arrays.IntegerArray(np.where(unknown, 0, publication.values), unknown)
        printed = np.where(publication.kinds == Kind.ROUNDED, "rounded", "published")
        columns = {
            "value": values / 10**release.decimals if release.decimals else values,
            "printed": self.tidy.texts,
            "status": np.select(
                [given.marked, self.own, self.cover.figures], ["marked", "primary", "secondary"], printed
            ),
            "reason": np.select([self.own & given.small, self.own], ["threshold", "chosen"], ""),
        }
        return pd.DataFrame(columns, index_of(release.variables, release.figures.nodes))[given.marked | given.printed]

    @cached_property
    def confidential(self) -> dict[str, bytes]:
        """The files that must not be published, by name."""
        figures = self.figures.rename(index=inert).to_csv(lineterminator="\n").encode(errors="replace")
        summary = self.summary(face=FLAGS).encode(errors="replace") + b"\n"
        reports = {"audit.csv": as_bytes(self.audit, "csv"), "report.html": self._report()}
        reports["evidence.json"] = self.audit.evidence_bytes()
        return {"summary.txt": summary, "figures.csv": figures, **reports, **self.problem, **self._overlaps()}

    def _overlaps(self) -> dict[str, bytes]:
        """Return the list of overlaps of two maps, which the draft's tables cannot be audited without."""
        for variable in self.given.publication.release.variables:
            if variable.maps:
                maps = [(column, own[: variable.size]) for column, own in variable.columns]
                areas = [np.array([field_of(as_text(one)) for one in column.labels])[own] for column, own in maps]
                return {_OVERLAPS: csv_bytes([column.name for column, _ in maps], areas)}
        return {}

    def released(self) -> Released:
        """Return what the front of a report says of this release."""
        files = self.by_path()
        stronger = next(FLAGS.say(note) for note in self.notes if note.startswith("The release withstands"))
        return Released(str(self.way), str(self.cost), tuple(map(FLAGS.say, self.notes)), (), stronger, files, None)

    def _report(self) -> bytes:
        from disclosure.reports.html_file import report

        return report(self.audit, self.released())

    def command(self, folder: str | os.PathLike[str] = "release") -> str:
        """Return the command that audits the saved files again, quoted for the user's shell."""
        given, root = self.given, os.path.expanduser(folder)
        root = os.path.join(".", root) if root.startswith("-") else root
        settings = given.settings.given(Topic.PUBLISHED, Topic.READING, Topic.RULES)
        settings |= {"small_sums": given.rules().small_sums}
        if self.problem:
            path = os.path.join(root, CONFIDENTIAL, *self.problem)
            settings["threshold"] = given.threshold if given.counts else None
        elif self.layout:
            path = os.path.join(root, PUBLIC, LAYOUT)
            settings |= {"marks": given.marks(), "sheet": None, "ignore": list(Options.of(given.settings).ignore)}
        else:
            path = os.path.join(root, PUBLIC)
            settings = {name: value for name, value in settings.items() if name in _FOR_TIDY_FILES}
            ranges = {
                mark: said.replace(" or more", "..").replace(" to ", "..") for mark, said in self.tidy.marks.items()
            }
            settings |= {"marks": [f"{mark}={said}" for mark, said in ranges.items()], "magnitude": not given.counts}
        words = ["disclosure audit", shell_word(path)]
        words += [shell_word(os.path.join(root, CONFIDENTIAL, name)) for name in self._overlaps()]
        for name, value in settings.items():
            values = [f"{key}={one}" for key, one in value.items()] if isinstance(value, Mapping) else value
            words += [flag(name, one) for one in several(values)] if values else []
        return " ".join([*words, flag("verdicts_only"), flag("check")])

    def summary(self, most: int | None = None, face: Face = KEYWORDS) -> str:
        blocks = [self._headline(), self.notes]
        return "\n\n".join("\n".join(printable(face.say(line)) for line in block) for block in blocks)
