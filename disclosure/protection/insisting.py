"""The figures that the user or the file singles out: those that must stay, and those that must go."""

import numpy as np

from disclosure.errors import CHOOSE, InputError, Remedy, mention
from disclosure.findings.keys import find_nodes
from disclosure.phrases import listed
from disclosure.protection.draft import Draft, Reason, within
from disclosure.protection.refusals import Impossible
from disclosure.protection.stated import Stated
from disclosure.tables.arrays import Integers, Mask
from disclosure.tables.nodes import locate
from disclosure.tables.variables import describe


def must_stay(draft: Draft) -> Mask:
    """Mark the figures that the user insists on, and refuse those that are themselves to be hidden."""
    stay = named_figures(draft, "keep") | _kept_by_status(draft)
    for margin in draft.request.must_publish:
        stay |= within(draft, margin)
    clash = np.flatnonzero(stay & draft.hidden)
    if len(clash):
        reasons = (Reason(reason) or Reason.STATUS for reason in np.unique(draft.reasons[clash]))
        rules = " or ".join(reason.name.lower().replace("_", "-") for reason in reasons)
        figures = listed(map(draft.label, clash.tolist()))
        raise Impossible(
            f"These figures must stay, but are also to be hidden ({rules}): {figures}.",
            Remedy("Take them out of", keep=CHOOSE),
            Remedy("or", must_publish=CHOOSE),
        )
    return stay


def stated_figures(draft: Draft) -> tuple[Stated, Integers]:
    """Return what the input says of the draft's figures, and the place of each."""
    stated = draft.request.stated
    assert stated is not None
    places = locate(stated.nodes, draft.nodes)
    return stated[places >= 0], places[places >= 0]


def _kept_by_status(draft: Draft) -> Mask:
    kept = np.zeros(len(draft.nodes), dtype=bool)
    if draft.request.stated is not None:
        stated, places = stated_figures(draft)
        kept[places[stated.kept & draft.printed[places]]] = True
    clash = np.flatnonzero(kept & draft.hidden)
    if len(clash):
        raise Impossible(
            f"The status of {listed(map(draft.label, clash.tolist()))} says that it must be printed, but it is primary "
            f"by {Reason(draft.reasons[clash[0]]).words}. Change the status, or the rule."
        )
    return kept


def named_figures(draft: Draft, setting: str) -> Mask:
    """Mark the figures that `hide` or `keep` names."""
    named = np.zeros(len(draft.nodes), dtype=bool)
    wanted = np.array([find_nodes(draft.variables, figure) for figure in draft.request.choices.named(setting)])
    if not len(wanted):
        return named
    found = locate(wanted, draft.nodes)
    lacking = (found < 0) | ~draft.printed[found]
    if lacking.any():
        figure = describe(draft.variables, wanted[np.argmax(lacking)])
        raise InputError(
            mention(setting) + f": no requested margin prints {figure}. Name only the variables of one margin."
        )
    named[found] = True
    return named
