"""Protection by noise: a p-table, a key for each record, the noisy figures, and what must be hidden among them."""

from dataclasses import replace

from disclosure.bounds import Control
from disclosure.errors import InputError, Note, Remedy, mention
from disclosure.phrases import counted
from disclosure.protection.cost import cost_of_draft
from disclosure.protection.draft import Draft, first_draft
from disclosure.protection.folder import KEYED
from disclosure.protection.noise.design import USUAL, make_ptable, parse_design
from disclosure.protection.noise.drawing import KEY, settings_for_copy, with_keys
from disclosure.protection.noise.keys import cell_keys, key_sums
from disclosure.protection.noise.mending import Mended, mend
from disclosure.protection.protected import Protected
from disclosure.protection.request import Request
from disclosure.protection.seen import view_of
from disclosure.readers.ptables import read_ptable
from disclosure.settings import Way
from disclosure.tables.ptable import PTable
from disclosure.tables.table import Table

_LEVELS = ("lower_protection", "upper_protection", "sliding_protection")


def by_noise(request: Request, control: Control) -> Protected:
    settings, records = request.settings, request.records
    assert records is not None
    for name in (name for name in _LEVELS if name in settings.given()):
        cause = "Under noise the p-table sets the width of every figure, so " + mention(name) + " does not apply."
        raise InputError(cause, Remedy("Leave out", **{name: None}))
    ptable, keyed = _ptable(request), None
    if control.progress is not None:
        control.progress("Adding noise", 0, 0)
    if records.keys is None:
        keyed, records = with_keys(records.source, settings, ptable, request.saved_keys)
        settings = settings_for_copy(settings, records)
    halves, notes = key_sums(records, request.table, ptable, settings)
    mended = mend(_noisy_draft(request, halves, ptable), control)
    notes = [_about(ptable), *ptable.notes, *notes, *_about_keys(request), *_about_hiding(mended)]
    draft, cost = mended.draft, cost_of_draft(mended.draft)
    return Protected(
        Way.NOISE, cost, mended.audit, tuple(notes), mended.fewest, request, draft, mended.files, keyed=keyed
    )


def _ptable(request: Request) -> PTable:
    given, design = request.settings.ptable, request.choices.noise
    if given is not None and design is not None:
        raise InputError(mention("ptable") + " and " + mention("noise") + " both give the p-table. Keep one.")
    return make_ptable(parse_design(USUAL if design is None else design)) if given is None else read_ptable(given)


def _noisy_draft(request: Request, halves: list[Table], ptable: PTable) -> Draft:
    """The halves of the keys are added up just as the counts are, so a figure's key depends only on its records."""
    view = view_of(request.table.variables, request.family)
    seen = request.as_seen()
    draft = first_draft(seen)
    halves = halves if view is None else [view.table(half) for half in halves]
    upper, lower = (first_draft(replace(seen, table=half)).values for half in halves)
    return replace(draft, shown=ptable.perturb(draft.values, cell_keys(upper, lower, ptable.modulus)), noise=ptable)


def _about(ptable: PTable) -> str:
    return (
        f"Each figure has noise of at most {ptable.largest} from the p-table {ptable.name}, which an outsider is "
        "assumed to know. Totals have their own noise, so they need not be the sums of their parts."
    )


def _about_keys(request: Request) -> list[str]:
    if request.choices.record_key is not None:
        return []
    done = "The records had no keys, so keys were drawn at random"
    if request.saved_keys is not None:
        done = "The records got the keys of the earlier run"
    way = Remedy("For any other table of these people, protect that file, with", record_key=KEY)
    return [Note(f"{done}. Keep {KEYED}, among the confidential files: fresh keys would undo the noise.", way)]


def _about_hiding(mended: Mended) -> list[str]:
    hidden = int(mended.draft.hidden.sum())
    if not hidden:
        return ["The noise leaves no small count pinned, so nothing is hidden."]
    least = "No safe pattern hides fewer." if mended.fewest else "Another pattern may hide fewer."
    return [
        "Parts and their totals had moved so far apart that an outsider could undo the noise. Keys cannot be drawn "
        f"again, so this was mended by hiding {counted(hidden, 'figure')}, totals first: "
        f"{counted(mended.totals, 'total')} and {counted(hidden - mended.totals, 'inner cell')}. {least}"
    ]
