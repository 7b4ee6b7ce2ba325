"""A protected release in the plain terms that reports take."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from disclosure.protection import outsider
from disclosure.protection.draft import Draft
from disclosure.reports.front import Released
from disclosure.reports.picture.printing import Printing, printed_as
from disclosure.settings import FLAGS, Way
from disclosure.settings.values import several
from disclosure.tables.publication import Kind

if TYPE_CHECKING:
    from disclosure.protection.protected import Protected


def release_report(protected: "Protected") -> bytes:
    """Return the HTML report of the final audit, with the front of a release."""
    from disclosure.reports.html_file import report

    return report(protected.audit, released(protected))


def released(protected: "Protected") -> Released:
    draft = protected.draft
    stronger = outsider.in_words(draft) if protected.way is Way.SUPPRESSION else ""
    way = "the choice of margins" if protected.way is Way.MARGINS else str(protected.way)
    files = protected.by_path()
    notes = tuple(map(FLAGS.say, protected.notes))
    printing = None if protected.audit.record.margins is not None else printing_of(draft)
    return Released(way, str(protected.cost), notes, tuple(_rules(draft)), stronger, files, printing)


def printing_of(draft: Draft) -> Printing:
    """Give it to `picture_of` with the audit of this draft."""
    unit = 10 ** (draft.request.decimals or 0)
    changed = draft.base is not None or draft.noise is not None
    kinds = np.where(draft.hidden, Kind.HIDDEN, Kind.ROUNDED if changed else Kind.EXACT).astype(np.int8)
    kept = draft.printed
    places = np.cumsum(kept) - 1
    tables = {draft.request.name(margin).replace("*", " by "): places[rows] for margin, rows in draft.sheets.items()}
    text = printed_as(draft.shown[kept], draft.hidden[kept], draft.request.choices.symbol, unit)
    primary = np.any([one.primary for one in (draft, *draft.amounts)], axis=0)
    return Printing(tables, draft.nodes[kept], kinds[kept], draft.values[kept], primary[kept], text, unit)


def _rules(draft: Draft) -> Iterator[str]:
    request = draft.request
    choices = request.choices
    if choices.weight is not None:
        yield f"A figure from fewer than {request.threshold:,} respondents is protected."
    elif request.contributions is not None:
        yield f"A figure from fewer than {request.threshold:,} contributors is protected."
    if choices.dominance:
        yield f"Dominance rule: {', '.join(map(str, several(choices.dominance)))}."
    if choices.p_percent is not None:
        yield f"No contribution may be estimated to within {str(choices.p_percent).removesuffix('%')}%."
    if choices.zeros:
        yield "Zeros are protected too."
