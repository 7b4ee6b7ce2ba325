"""Percentages and rates as statements: the ranges that they were found to leave, and the limits that say more."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from disclosure.bounds.settling import Settlement, Steps
from disclosure.encoding.pairs import PART, WHOLE, fitting, limits_of
from disclosure.encoding.ratios import find_rows, terms_of
from disclosure.evidence.statements.citations import Citation, Source, cite, label, span, unit_of
from disclosure.tables.arrays import Integers
from disclosure.tables.cliques import Cliques
from disclosure.tables.nodes import distinct_rows, plainest
from disclosure.tables.publication import Subject
from disclosure.tables.release import INFINITY, Figures, Ratios, Release

# Each limit covers every cell of its whole. Past so many terms, those of the longest wholes are left out.
_MOST_TERMS = 2_000_000
# By term.
_NAMES = ("part", "whole")
_UNKNOWN = ([0, INFINITY], [1, INFINITY])


@dataclass(frozen=True, eq=False)
class RatioStatements:
    """First the range that each step left, then that each whole is not empty, and last the limits."""

    release: Release
    ratios: Ratios
    steps: Steps
    owners: Integers  # the ratio of each statement
    ranges: Figures
    limits: sparse.csr_array  # each row is at least zero

    @staticmethod
    def of(release: Release, cliques: Cliques, settlement: Settlement) -> "RatioStatements":
        ratios, steps = release.ratios, settlement.steps
        assert ratios is not None
        nodes = np.stack([ratios.parts, ratios.wholes])
        reached = Figures(nodes[steps.terms, steps.ratios], *steps.after[:, steps.terms, np.arange(len(steps))])
        first = np.unique(distinct_rows(ratios.wholes)[1], return_index=True)[1]
        filled = Figures(ratios.wholes[first], np.ones_like(first), np.full(len(first), INFINITY))

        rows = find_rows(release, terms_of(release, settlement.box), reduced=False)
        sums, places = distinct_rows(np.concatenate(nodes[:, rows.ratios]))
        matrix = cliques.sum_matrix(sums)
        places = places.reshape(2, -1)
        lengths = np.diff(matrix.indptr)[places].sum(axis=0)
        order = np.argsort(lengths, kind="stable")
        kept = np.sort(order[np.cumsum(lengths[order]) <= _MOST_TERMS])
        entries = (rows.coefficients[:, kept].ravel(), (np.tile(np.arange(len(kept)), 2), places[:, kept].ravel()))
        limits = sparse.csr_array(sparse.csr_array(entries, shape=(len(kept), len(sums))) @ matrix)
        owners = np.concatenate([steps.ratios, first, rows.ratios[kept]])
        return RatioStatements(release, ratios, steps, owners, Figures.join([reached, filled]), limits)

    def cite(self, subject: Subject, index: int) -> Citation:
        ratio = int(self.owners[index])
        if index >= len(self.ranges):
            return self.whole_ratio(ratio)
        name = label(self.release, self.ranges.nodes[index])
        says = span(int(self.ranges.lower[index]), int(self.ranges.upper[index]), unit_of(self.release))
        why = self._why(subject, index) if index < len(self.steps) else f"{self.ratios.texts[ratio]} is a share of it"
        return Citation(name, says, Source.RATIO, self.ratios.places[ratio], why)

    def whole_ratio(self, ratio: int) -> Citation:
        part, whole = (label(self.release, nodes) for nodes in self._nodes(ratio))
        text = self.ratios.texts[ratio]
        return Citation(f"{part} is {text} of {whole}", text, Source.RATIO, self.ratios.places[ratio])

    def grounds(self, subject: Subject, ratio: int, term: int, ends: Integers, before: int) -> Citation:
        """Say how a term is known to have these ends: from a figure, from a step `before` this one, or otherwise."""
        nodes, (lower, upper) = self._nodes(ratio)[term], ends.tolist()
        plain = plainest(self.release.variables, nodes[None, :])
        given = self.release.given
        least = np.maximum(given.lower, 1) if term == WHOLE else given.lower
        same = (self._plain[0] == plain).all(axis=1) & (least >= lower) & (given.upper <= upper)
        if same.any():
            return cite(subject, int(np.argmax(same)))
        reached = self.ranges[:before]
        same = (self._plain[1][:before] == plain).all(axis=1) & (reached.lower == lower) & (reached.upper == upper)
        if same.any():
            return self.cite(subject, int(np.argmax(same)))
        return Citation(label(self.release, nodes), span(lower, upper, unit_of(self.release)), Source.DEDUCED)

    @cached_property
    def _plain(self) -> tuple[Integers, Integers]:
        variables = self.release.variables
        return plainest(variables, self.release.given.nodes), plainest(variables, self.ranges.nodes)

    def _nodes(self, ratio: int) -> tuple[Integers, Integers]:
        return self.ratios.parts[ratio], self.ratios.wholes[ratio]

    def _why(self, subject: Subject, step: int) -> str:
        """Such as `120 is 60.00% only of 200`, and where those numbers come from unless they are printed."""
        ratio, term = int(self.steps.ratios[step]), int(self.steps.terms[step])
        before, after, text = self.steps.before[..., step], self.steps.after[..., step], self.ratios.texts[ratio]
        unit = unit_of(self.release)
        given, left = ([span(low, high, unit) for low, high in box.T.tolist()] for box in (before, after))
        premises = [one for one in (PART, WHOLE) if before[:, one].tolist() != _UNKNOWN[one]]
        alone = before.copy()
        alone[:, term] = _UNKNOWN[term]
        reached = fitting(limits_of(self.ratios)[:, [ratio]], alone[..., None], self.release.decimals is None)
        if not premises:
            return f"the least pair that is {text} is {left[PART]} of {left[WHOLE]}".replace("at least ", "")
        if (reached[:, term, 0] == after[:, term]).all():
            premises = [1 - term]
            why = f"{given[PART]} is {text} only of {left[WHOLE]}"
            why = why if term == WHOLE else f"only {left[PART]} is {text} of {given[WHOLE]}"
        else:
            conditions = " and ".join(f"a {_NAMES[one]} of {given[one]}" for one in premises)
            why = f"with {conditions}, only {left[PART]} of {left[WHOLE]} is {text}"
        grounds = [self.grounds(subject, ratio, one, before[:, one], step) for one in premises]
        unprinted = [
            f"{known.label} is {known.says} by {known.place or 'other figures'}"
            for known in grounds
            if known.source in (Source.RATIO, Source.DEDUCED)
        ]
        return f"{why}, where {' and '.join(unprinted)}" if unprinted else why
