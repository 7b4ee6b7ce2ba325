"""A release that has passed its audit, with what it cost."""

import dataclasses
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from disclosure.auditing import Result
from disclosure.errors import KEYWORDS, Face
from disclosure.findings.keys import index_of
from disclosure.phrases import printable, shell_word
from disclosure.protection.cost import Cost
from disclosure.protection.draft import Draft, Formerly, Reason
from disclosure.protection.folder import CONFIDENTIAL, KEYED, PUBLIC
from disclosure.protection.margins.selection import Alternative, Selection
from disclosure.protection.public_files import (
    PTABLE,
    PublicFiles,
    csv_bytes,
    field,
    figures_heading,
    file_headings,
    number_texts,
    printed_texts,
    spelt,
)
from disclosure.protection.reporting import release_report
from disclosure.protection.request import Request
from disclosure.protection.safe import SafeFiles
from disclosure.reports.formats import as_bytes
from disclosure.settings import FLAGS, Way
from disclosure.settings.spelling import flag
from disclosure.tables.arrays import Integers
from disclosure.tables.release import INFINITY, Figures
from disclosure.tables.variables import in_columns, shown_nodes, shown_variables

_MOST_LISTED = 10


@dataclass(frozen=True, eq=False, repr=False)
class Protected(SafeFiles):
    """Only `public`, `tables` and `layout` may be published. `print(protected)` gives the summary."""

    way: Way
    cost: Cost
    audit: Result  # of the bytes in `public`; its decision is always safe
    notes: tuple[str, ...]  # what was done and assumed, a sentence each
    optimal: bool  # it is proved that no release by this way costs less
    request: Request
    draft: Draft
    files: PublicFiles
    selection: Selection | None = None
    keyed: bytes | None = None  # the records with the keys that were drawn for them
    further: tuple["Protected", ...] = ()  # with several amounts: the same release, seen from each of the others
    layout: Mapping[str, bytes] = dataclasses.field(default_factory=dict)  # the user's own file, or one workbook

    @property
    def public(self) -> dict[str, bytes]:
        """The files that may be published, by name."""
        return self.files.contents()

    @property
    def figures(self) -> pd.DataFrame:
        """Each figure's true `value`, how it is `printed`, its `status`, and the `reason` of a primary one."""
        draft, decimals = self.draft, self.draft.request.decimals
        other = "published" if draft.base is None and draft.step is None else "rounded"
        other = other if draft.noise is None else "noisy"
        names = np.array([reason.name.lower() if reason else "" for reason in Reason], dtype=object)
        reasons = names[draft.reasons]
        for one in draft.amounts:
            reasons = np.where(
                (reasons == "") & one.primary, names[one.reasons] + f" in {figures_heading(one)}", reasons
            )
        columns = {
            "value": draft.values / 10**decimals if decimals else draft.values,
            "printed": printed_texts(draft),
            "status": np.where(draft.hidden, np.where(reasons != "", "primary", "secondary"), other),
            "reason": reasons,
        }
        if draft.formerly is not None:
            columns["previous"] = np.array([state.name.lower() for state in Formerly])[draft.formerly]
        return pd.DataFrame(columns, index_of(draft.variables, draft.nodes))[draft.printed]

    @property
    def alternatives(self) -> pd.DataFrame:
        """By margins: the safe releases, the most informative first. The first that is `allowed` was chosen."""
        found = () if self.selection is None else self.selection.alternatives
        rows = [(*self._in_words(one), one.information, one.allowed) for one in found]
        return pd.DataFrame(rows, columns=["margins", "merged", "information", "allowed"])

    @property
    def findings_by_margin(self) -> pd.DataFrame:
        """By margins: the findings of each requested margin `alone`, and those that it has `added` to the others'."""
        blame = () if self.selection is None else self.selection.blame
        return pd.DataFrame(
            [("*".join(b.margin), b.alone, b.added) for b in blame], columns=["margin", "alone", "added"]
        )

    @cached_property
    def confidential(self) -> dict[str, bytes]:
        """The files that must not be published, by name."""
        files = {"summary.txt": self.summary(most=None, face=FLAGS).encode(errors="replace") + b"\n"}
        for one, tag in self._each():
            files[f"figures{tag}.csv"] = one._figures_file()
            files[f"audit{tag}.csv"] = as_bytes(one.audit, "csv")
            files[f"report{tag}.html"] = release_report(one)
            files[f"evidence{tag}.json"] = one.audit.evidence_bytes()
            if one.draft.request.known is not None:
                files[f"known{tag}.csv"] = one._known_file(one.draft.request.known)
        if self.draft.noise is not None:
            files[PTABLE] = self.draft.noise.data
        if self.keyed is not None:
            files[KEYED] = self.keyed
        return files

    def command(self, folder: str | os.PathLike[str] = "release") -> str:
        """Return the command that audits the saved files again, quoted for the user's shell. A line an amount."""
        return "\n".join(one._command(folder, tag) for one, tag in self._each())

    def _each(self) -> list[tuple["Protected", str]]:
        """Return the release of each amount, with what sets the names of its confidential files apart."""
        names = (re.sub(r"\W+", "_", figures_heading(one.draft))[:30] for one in self.further)
        tags = [f"-{number}-{name}" for number, name in enumerate(names, 2)]
        return [(self, ""), *zip(self.further, tags, strict=True)]

    def _command(self, folder: str | os.PathLike[str], tag: str) -> str:
        root = os.path.join(os.path.expanduser(folder), "")
        request = self.draft.request
        root = os.path.join(".", root) if root.startswith("-") else root
        reading = dict(self.files.reading)
        reading["hierarchies"] = [
            f"{v}={root}{PUBLIC}{os.sep}{file}" for file, (v, _) in self.files.hierarchies.items()
        ]
        if self.draft.noise is not None:
            reading["ptable"] = f"{root}{CONFIDENTIAL}{os.sep}{PTABLE}"
        if request.known is not None:
            reading["known"] = f"{root}{CONFIDENTIAL}{os.sep}known{tag}.csv"
        if request.decimals is None:
            reading |= {"threshold": request.settings.threshold, "only_small": request.settings.only_small}
        named = zip(file_headings(self.draft.variables), in_columns(self.draft.variables), strict=True)
        finest = {axis: heading for heading, (axis, _, _) in sorted(named, key=lambda one: one[1][1].size)}
        reading["sensitive"] = [finest[axis] for axis in request.sensitive]
        words = ["disclosure audit", shell_word(root + PUBLIC), flag("published")]
        for name, given in reading.items():
            for value in given if isinstance(given, list) else [given] if given else []:
                words.append(flag(name, value))
        return " ".join([*words, flag("verdicts_only"), flag("check")])

    def summary(self, most: int | None = _MOST_LISTED, face: Face = KEYWORDS) -> str:
        """Return the summary, with up to `most` rows in each list."""
        blocks = [
            self._headline(),
            [*map(face.say, self.notes)],
        ]
        if self.selection is not None:
            lines = [f"{a:>7,} {b:>7,}  {margin}" for margin, a, b in self.findings_by_margin.itertuples(index=False)]
            blocks.append(_listing("Findings of each requested margin, alone and added to the others:", lines, most))
            lines = [
                f"{share:>7.1%}  {margins}"
                + (f"; {merged}" if merged else "")
                + ("" if allowed else f" (needs {face.setting('merge', None)})")
                for margins, merged, share, allowed in self.alternatives.itertuples(index=False)
            ]
            blocks.append(_listing("Safe releases, by the share of independent figures kept:", lines, most))
        table = self.draft.request.table
        read = dict.fromkeys(map(face.say, (*(line.text for line in table.account), *table.notes)))
        blocks.append(_listing("How the input was read:", [f"- {line}" for line in read], None))
        return "\n\n".join("\n".join(map(printable, block)) for block in blocks if block)

    def _in_words(self, alternative: Alternative) -> tuple[str, str]:
        margins = ", ".join(map(self.request.name, alternative.family))
        merge = alternative.merge
        if merge is None:
            return margins, ""
        variable = self.request.table.variables[merge.axis]
        return margins, f"{variable.name} merged from {variable.size:,} categories to {len(merge.bands):,}"

    def _labels(self, nodes: Integers) -> list[np.ndarray]:
        variables = self.draft.variables
        texts = [np.array([field(text) for text in spelt(one)], dtype=object) for one in shown_variables(variables)]
        return [labels[column] for labels, column in zip(texts, shown_nodes(variables, nodes).T, strict=True)]

    def _known_file(self, known: Figures) -> bytes:
        decimals = self.draft.request.decimals
        upper = np.where(known.upper < INFINITY, number_texts(known.upper, decimals), "")
        heading = [*file_headings(self.draft.variables), "lower", "upper"]
        return csv_bytes(heading, [*self._labels(known.nodes), number_texts(known.lower, decimals), upper])

    def _figures_file(self) -> bytes:
        draft, frame = self.draft, self.figures
        values = number_texts(draft.values[draft.printed], draft.request.decimals)
        columns = [
            *self._labels(draft.nodes[draft.printed]),
            values,
            *map(_quoted, (frame[c] for c in frame.columns[1:])),
        ]
        return csv_bytes([*file_headings(draft.variables, list(frame.columns)), *frame.columns], columns)


def _quoted(texts: pd.Series) -> np.ndarray:
    codes, distinct = pd.factorize(texts)
    return np.array([field(text) for text in distinct], dtype=object)[codes]


def _listing(title: str, lines: list[str], most: int | None) -> list[str]:
    more = [f"  ... and {len(lines) - most:,} more"] if most is not None and len(lines) > most else []
    return [title, *lines[:most], *more] if lines else []
