"""What the user chooses about the look of suppressed tables: percentages, rounded amounts, and no totals.

The pattern is found with every total printed that it can spare, since readers can often get a total elsewhere. A
percentage is printed only where its figure and its total could both be. So it follows from figures that the pattern
already withstands, and tells nothing more. Nor does a rounded amount tell more than the exact one.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from disclosure.errors import CHOOSE, InputError, Note, Remedy, mention
from disclosure.phrases import counted, quoted
from disclosure.protection.draft import Draft, Percentages, first_draft
from disclosure.protection.public_files import in_words
from disclosure.protection.request import Request
from disclosure.tables.nodes import locate
from disclosure.tables.tiers import find_axis
from disclosure.tables.variables import Variable

_FEW_DECIMALS = 2
# So many different totals fall in order by chance once in 60 tables.
_FEWEST_RANKED = 5


def check_presentation(request: Request) -> None:
    """Refuse before the search what cannot be shown after it."""
    if request.choices.round_to is not None and (request.decimals is None or any(r.signed for r in request.each())):
        cause = mention("round_to") + " is for amounts and weighted counts, with no negative sum."
        raise InputError(cause, Remedy("Leave out", round_to=None))
    name = request.choices.percent_of
    if name is None:
        return
    variable = request.table.variables[find_axis(name, request.table.variables)]
    own = {column.name for column, _ in variable.columns}
    if not any(request.columns[column] in own for margin in request.family for column in margin):
        raise InputError(
            f"No margin has {quoted(name)}.", Remedy("Name one of their variables with", percent_of=CHOOSE)
        )
    if variable.size == 1:
        alone = f"{quoted(name)} has only one category, so every share of its total would be 100%."
        raise InputError(alone, Remedy("Name another variable with", percent_of=CHOOSE))
    if request.further or request.signed or variable.composite:
        cause = mention("percent_of") + " needs one column of figures, none negative, and a variable of its own."
        raise InputError(cause, Remedy("Leave out", percent_of=None))


def presented(drafts: list[Draft]) -> list[Draft]:
    """Return the drafts of each amount as the files are to show them."""
    choices = drafts[0].request.choices
    if choices.percent_of is not None:
        drafts = [_with_percentages(draft, choices.percent_of) for draft in drafts]
    drafts = [_rounded(draft) for draft in drafts]
    if choices.no_totals:
        primary = np.any([draft.primary for draft in drafts], axis=0)
        drafts = [_without_totals(draft, primary) for draft in drafts]
    return [replace(draft, amounts=tuple(drafts)) for draft in drafts] if drafts[1:] else drafts


def about_presentation(draft: Draft) -> Iterator[str]:
    if draft.percentages is not None:
        shares = draft.percentages
        hidden = counted(int((shares.hidden & draft.printed).sum()), "percentage")
        yield f"Hidden with their figure or its total: {hidden}. The audit read the others back as ratios."
    if draft.step is not None:
        yield f"Amounts are rounded to the nearest {in_words(draft, draft.step)}. The pattern holds for exact ones too."
    elif draft.request.choices.weight is not None and (draft.request.decimals or 0) > _FEW_DECIMALS:
        yield Note("So many decimals may tell which weights a figure is made of.", Remedy("Add", round_to=1))
    if draft.request.choices.no_totals:
        yield "Totals are left out, and the pattern holds even if readers get the unhidden ones elsewhere."
    for name in _ranked(draft):
        yield (
            f"The categories of {quoted(name)} stand in order of size, which tells an outsider that a hidden one lies "
            "between its neighbours. The audit does not cover that. Sort the input by label, and protect it again."
        )


def _ranked(draft: Draft) -> Iterator[str]:
    """Yield the variables that are sorted by their totals and not by their labels, where such a total is hidden."""
    alone = (draft.nodes != [variable.total for variable in draft.variables]).sum(axis=1) == 1
    hidden = draft.nodes[alone & draft.hidden]
    for axis, variable in enumerate(draft.variables):
        if not (hidden[:, axis] < variable.size).any():
            continue
        steps = np.diff(draft.request.table.margin((axis,)))
        in_order = (steps <= 0).all() or (steps >= 0).all()
        if in_order and np.count_nonzero(steps) + 1 >= _FEWEST_RANKED and not _by_label(variable):
            yield variable.name


def _by_label(variable: Variable) -> bool:
    """Numbers within labels count by their value, so that ages and bands of them are in order."""
    keys = [re.sub(r"\d+", lambda digits: digits[0].zfill(20), str(label)).casefold() for label in variable.categories]
    return keys == sorted(keys)


def _rounded(draft: Draft) -> Draft:
    step = draft.request.step
    return draft if step == 1 else replace(draft, shown=(draft.values + step // 2) // step * step, step=step)


def _with_percentages(draft: Draft, name: str) -> Draft:
    axis = find_axis(name, draft.variables)
    nodes = draft.nodes.copy()
    nodes[:, axis] = draft.variables[axis].total
    places = locate(nodes, draft.nodes)
    hidden = draft.hidden | draft.hidden[places] | (places < 0)
    return replace(draft, percentages=Percentages(axis, draft.values[places], hidden))


def _without_totals(draft: Draft, primary: np.ndarray) -> Draft:
    """A primary total stays among the figures, unprinted, so that the audit holds it to its levels."""
    bare = first_draft(draft.request, totals=False)
    places = locate(bare.nodes, draft.nodes)
    draft = replace(draft, sheets={margin: places[rows] for margin, rows in bare.sheets.items()})
    return draft.take(draft.printed | primary)
