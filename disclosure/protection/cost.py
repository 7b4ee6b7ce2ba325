"""What a protected release gives up, in terms that are the same for every way."""

import math
from dataclasses import dataclass

import numpy as np

from disclosure.phrases import counted
from disclosure.protection.draft import Draft, first_draft, within
from disclosure.protection.margins.merging import Merge
from disclosure.protection.request import Request
from disclosure.tables.margins import Family


@dataclass(frozen=True)
class Cost:
    """Every figure of the requested margins, totals and subtotals included, is counted once."""

    figures: int
    exact: int  # printed as they are, or the plain sum of such figures
    rounded: int = 0
    withheld: int = 0  # hidden, merged away, or in a margin that was left out
    withheld_sum: float = 0
    secondary: int = 0  # of those withheld, the ones hidden only to protect others
    mean_change: float = 0  # of the rounded or noisy figures
    largest_change: int = 0
    noisy: int = 0  # printed with noise, which may be 0

    def __str__(self) -> str:
        parts = [f"{self.exact:,} {'stays' if self.exact == 1 else 'stay'} exact"]
        if self.noisy:
            parts = [f"{self.noisy:,} have noise, of {self.mean_change:.1f} on average"]
        if self.rounded and self.withheld:
            parts = []
        if self.rounded:
            change = f", by {self.mean_change:.1f} on average" if not self.withheld else ""
            parts.append(f"{self.rounded:,} are rounded{change}")
        if self.withheld:
            verb = "is" if self.withheld == 1 else "are"
            parts.append(f"{self.withheld:,} {verb} withheld ({self.withheld / self.figures:.1%})")
        return f"Of {counted(self.figures, 'figure')}, totals included, {' and '.join(parts)}."


def why_hidden(primary: int, secondary: int) -> str:
    return f"{primary:,} for {'its' if primary == 1 else 'their'} own sake, and {secondary:,} to protect others"


def cost_of_draft(draft: Draft) -> Cost:
    printed = draft.printed
    figures, hidden = int(printed.sum()), draft.hidden & printed
    if draft.base is not None:
        changes = np.abs(draft.shown - draft.values)[printed] / 10 ** (draft.request.decimals or 0)
        return Cost(figures, 0, figures, mean_change=float(changes.mean()), largest_change=math.ceil(changes.max()))
    total = int(np.abs(draft.values[hidden]).sum()) / 10 ** (draft.request.decimals or 0)
    primary = np.any([one.primary for one in draft.amounts or (draft,)], axis=0)
    withheld, secondary = int(hidden.sum()), int((hidden & ~primary).sum())
    if draft.noise is not None:
        changes = np.abs(draft.shown - draft.values)[~hidden]
        mean = float(changes.sum() / max(len(changes), 1))
        largest = int(changes.max(initial=0))
        return Cost(figures, 0, 0, withheld, total, secondary, mean, largest, noisy=len(changes))
    if draft.step is not None:
        changes = np.abs(draft.shown - draft.values)[printed & ~hidden] / 10 ** (draft.request.decimals or 0)
        mean = float(changes.sum() / max(len(changes), 1))
        largest = math.ceil(changes.max(initial=0))
        return Cost(figures, 0, len(changes), withheld, total, secondary, mean, largest)
    return Cost(figures, figures - withheld, withheld=withheld, withheld_sum=total, secondary=secondary)


def cost_of_margins(request: Request, family: Family, merge: Merge | None) -> Cost:
    draft = first_draft(request)
    kept = np.zeros(len(draft.nodes), dtype=bool)
    for margin in family:
        kept |= within(draft, margin)
    if merge is not None:
        variable = draft.variables[merge.axis]
        starts, members = variable.members
        band_of = {category: band for band in merge.bands for category in band}
        covers = np.split(members, starts[1:-1])
        whole = [sum(map(len, {band_of[category] for category in one.tolist()})) == len(one) for one in covers]
        kept &= np.array(whole)[draft.nodes[:, merge.axis]]
    return Cost(len(kept), int(kept.sum()), withheld=int((~kept).sum()), withheld_sum=float(draft.values[~kept].sum()))
