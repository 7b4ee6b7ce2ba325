"""The choices of the reading that a conflict rests on, each with the option that undoes it."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from disclosure.errors import Remedy
from disclosure.evidence.statements.citations import Citation, Source, number, unit_of
from disclosure.evidence.statements.combinations import Combination
from disclosure.phrases import quoted
from disclosure.tables.omissions import key_in, leaving_out
from disclosure.tables.publication import Publication, Subject
from disclosure.tables.variables import shown_nodes, shown_variables


def other_readings(subject: Subject, cited: Sequence[Citation], combination: Combination | None) -> list[Remedy]:
    if not isinstance(subject, Publication) or subject.release.relations is not None:
        return []
    printed = [one for one in cited if one.figure is not None]
    return [*_dash(subject, printed), *_overlap(subject, combination), *_table(subject, printed)]


def _dash(subject: Publication, cited: list[Citation]) -> Iterator[Remedy]:
    """Beside rounded figures, a sign for zero often stands for whatever rounds to zero."""
    figures = subject.release.figures
    rounded = [one.figure for one in cited if one.source is Source.ROUNDED and one.figure is not None]
    signs = [one for one in cited if one.source is Source.EXACT and not any(map(str.isdigit, one.printed))]
    if rounded and signs and figures.lower[signs[0].figure] == 0:
        half = int((figures.upper - figures.lower)[rounded].max()) // 2
        most = number(Fraction(half, unit_of(subject.release))).replace(",", "")
        mark = signs[0].printed or "(blank)"
        if half:
            yield Remedy(f"If {quoted(mark)} is whatever rounds to zero, use", marks=[f"{mark}=0..{most}"])


def _overlap(subject: Publication, combination: Combination | None) -> Iterator[Remedy]:
    """A total is not the sum of parts that overlap, or that leave some out."""
    release, origins = subject.release, subject.origins
    if combination is None or combination.rows.max() >= len(release.figures) or not origins.totals:
        return
    alone = np.array([factor > 0 for factor in combination.factors])
    alone = alone if alone.sum() == 1 else ~alone
    if alone.sum() != 1 or len(alone) < 3:
        return
    whole = int(combination.rows[alone][0])
    nodes = shown_nodes(release.variables, release.figures.nodes[combination.rows])
    axes = np.flatnonzero((nodes[~alone] != nodes[alone]).all(axis=0))
    grand = (release.figures.nodes[whole] == [one.total for one in release.variables]).all()
    if len(axes) != 1 or grand or origins.layouts[origins.file[whole]] is None:
        return  # a lone total, or one that a format states, is meant as a sum
    variable = shown_variables(release.variables)[axes[0]]
    labels = origins.totals[origins.file[whole]].get(variable.name, ())
    if nodes[alone][0, axes[0]] == variable.total and labels and labels[0]:
        advice = f"If the parts overlap, and {quoted(labels[0])} is not meant as their sum, add"
        yield Remedy(advice, not_totals=[f"{variable.name}={labels[0]}"])


def _table(subject: Publication, cited: list[Citation]) -> Iterator[Remedy]:
    keys = [key for one in cited[:1] if (key := key_in(one.place)) is not None]
    if keys and len(subject.origins.files) > 1:
        yield leaving_out(keys)
