"""Protection by margins, from a request to its audited files."""

from disclosure.bounds import Control
from disclosure.phrases import listed, quoted
from disclosure.protection.checking import passed_files
from disclosure.protection.cost import cost_of_margins
from disclosure.protection.draft import first_draft
from disclosure.protection.margins.selection import select_margins
from disclosure.protection.margins.trials import as_printed
from disclosure.protection.protected import Protected
from disclosure.protection.request import Request
from disclosure.settings import Way


def by_margins(request: Request, control: Control) -> Protected:
    selection = select_margins(request, control)
    chosen = next(one for one in selection.alternatives if one.allowed)
    draft = first_draft(as_printed(request, chosen.family, chosen.merge), totals=False)
    notes = [f"Margins released: {', '.join(map(request.name, chosen.family))}."]
    if chosen.merge is not None:
        variable = request.table.variables[chosen.merge.axis]
        bands = zip(chosen.merge.labels(variable), chosen.merge.bands, strict=True)
        notes.append(f"Merged in {quoted(variable.name)}: {listed((name for name, band in bands if band[1:]), 30)}.")
    if not selection.complete:
        notes.append("There were too many families to try them all, so a more informative one may be safe.")
    cost = cost_of_margins(request, chosen.family, chosen.merge)
    optimal = selection.complete and not request.choices.merge
    files, audit = passed_files(draft, control)
    return Protected(Way.MARGINS, cost, audit, tuple(notes), optimal, request, draft, files, selection)
