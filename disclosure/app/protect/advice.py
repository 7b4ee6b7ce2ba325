"""Which way to recommend, and why."""

from collections.abc import Mapping

from disclosure.phrases import counted
from disclosure.protection import Cost, Way

# A table with more than this share of its figures hidden is of little use to a reader.
_TOO_MANY_HIDDEN = 0.25


def hiding_serves(cost: Cost | None) -> bool:
    return cost is not None and cost.withheld <= _TOO_MANY_HIDDEN * cost.figures


def recommended(costs: Mapping[Way, Cost]) -> tuple[Way, str] | None:
    """Choose among the ways that gave a release. True figures come first, while few enough are lost."""
    hiding = costs.get(Way.SUPPRESSION)
    if hiding is not None and not hiding.withheld:
        return Way.SUPPRESSION, "Nothing needs hiding: the tables are safe as they are."
    if hiding is not None and hiding_serves(hiding):
        return Way.SUPPRESSION, f"It hides {_share(hiding)} of the figures, and every other stays true."
    against = "Hiding gave no release" if hiding is None else f"Hiding would blank {_share(hiding)} of the figures"
    if hiding_serves(costs.get(Way.MARGINS)):
        return Way.MARGINS, f"{against}. This loses {_share(costs[Way.MARGINS])}, and every other stays true."
    for way in (Way.ROUNDING, Way.NOISE):
        if hiding_serves(costs.get(way)):
            return way, f"{against}. This prints them, within {costs[way].largest_change:,} of the truth."
    if not costs:
        return None
    way = min(costs, key=lambda way: costs[way].withheld / costs[way].figures)
    return way, f"It withholds {_share(costs[way])} of the figures{', the least of any way' if len(costs) > 1 else ''}."


def price(cost: Cost) -> str:
    """Say in a line what a release gives up."""
    said = []
    if cost.rounded or cost.noisy:
        said.append(f"Figures move by {cost.mean_change:.1f} on average")
    if cost.withheld or not said:
        said.append(f"{cost.withheld:,} of {counted(cost.figures, 'figure')} withheld ({_share(cost)})")
    return "; ".join(said) + "."


def _share(cost: Cost) -> str:
    share = cost.withheld / cost.figures
    return f"{share:.0%}" if share == 0 or 0.01 <= share <= 0.99 else f"{share:.2%}"
