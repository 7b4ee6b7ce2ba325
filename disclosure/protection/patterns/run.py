"""Protection by suppression, from a request to its audited files."""

from collections.abc import Iterator
from dataclasses import replace

from disclosure.bounds import Control
from disclosure.bounds.control import Stopped
from disclosure.protection import outsider
from disclosure.protection.checking import passed_files
from disclosure.protection.cost import cost_of_draft, why_hidden
from disclosure.protection.draft import Draft
from disclosure.protection.patterns.search import Shared, find_shared
from disclosure.protection.presenting import about_presentation, check_presentation, presented
from disclosure.protection.protected import Protected
from disclosure.protection.request import Request
from disclosure.protection.suppression import Suppression
from disclosure.settings import Way


def by_suppression(request: Request, control: Control) -> Protected:
    check_presentation(request)
    found = find_shared(request, control)
    every = [found, *found.further]
    first, *further = (
        _suppressed(request, draft, one, control)
        for draft, one in zip(presented([one.draft for one in every]), every, strict=True)
    )
    for one in found.aside:
        one.check()
    notes = (*_suppression_notes(found, first.draft), *about_presentation(first.draft))
    return replace(first, notes=notes, further=tuple(further))


def _suppressed(request: Request, draft: Draft, found: Suppression, control: Control) -> Protected:
    try:
        files, audit = passed_files(draft, control, found.hints())
    except Stopped:  # the pattern is safe, and its moves make its audit short
        files, audit = passed_files(draft, control.extended(), found.hints())
    found.check()
    return Protected(Way.SUPPRESSION, cost_of_draft(draft), audit, (), found.pattern.optimal, request, draft, files)


def _suppression_notes(found: Shared, shown: Draft) -> Iterator[str]:
    cost, request = cost_of_draft(shown), found.draft.request
    yield f"Hidden: {why_hidden(cost.withheld - cost.secondary, cost.secondary)}."
    yield from found.notes
    if found.pattern.optimal:
        yield f"No safe pattern hides {'a smaller sum' if request.choices.cost == 'sum' else 'fewer figures'}."
    elif found.pattern.cut_short:
        yield "The search was cut short, so this release may hide more than needed."
    elif found.pattern.minimal:
        yield "Every secondary figure is needed, though another pattern may cost less."
    elif request.earlier is None:
        yield "The search was not exhaustive, so another pattern may cost less."
    yield outsider.in_words(found.draft)
    if found.singletons:
        # Zeros are not guarded: whoever is alone in a total knows that its other parts are empty.
        zeros = found.draft.primary & (found.draft.values == 0)
        exception = ", unless that is zero" if zeros.any() else ""
        yield f"No lone contributor to a hidden figure can work out another primary one{exception}."
    if any(one.request.signed for one in shown.amounts or (shown,)):
        yield "Some sums are negative, so an outsider is assumed not to know the sign of a hidden figure."
    else:
        mark = request.choices.symbol
        yield f"An outsider is assumed to learn from {mark} only that the figure is {request.least_hidden} or more."
