"""Random true tables, printed as people lay them out. The oracle shares no code with the readers."""

import itertools
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

TREES = ("below", "above", "indented", "codes", "columns", "named columns", "figures")
EXTRAS = ("nothing", "percent of total", "percent in cell", "rate", "breakdown down", "breakdown across")

_REGIONS = ("East", "West", "South")
_AREAS = ("Ash", "Birch", "Cedar", "Dale", "Elm", "Fir", "Gorse", "Holly", "Ivy")
_SEXES = ("female", "male")
_AGES = ("young", "mid", "old")
_MOST = 6  # a mark stands for 0 to this


@dataclass
class Layout:
    """A figure is a tuple: an area, region or "all", and a sex, age or "all"."""

    truth: dict = field(default_factory=dict)
    sums: list = field(default_factory=list)  # a figure and its parts
    ratios: list = field(default_factory=list)  # a part, a whole or its value, the printed text, and its scale
    hidden: list = field(default_factory=list)
    text: str = ""


def random_layout(seed, tree, extra):
    random = np.random.default_rng(seed)
    sizes = random.integers(2, 4, size=3)
    regions = dict(
        zip(_REGIONS, map(list, np.split(np.array(_AREAS[: sizes.sum()]), np.cumsum(sizes)[:2])), strict=True)
    )
    groups = [_SEXES, _AGES] if extra.startswith("breakdown") else [_SEXES]
    layout = _true_table(random, regions, groups)
    rows = _rows(regions, tree)
    columns = ["all", *itertools.chain(*groups)]
    head, body = _cells(layout, rows, columns, extra)
    stub = {"columns": ["region", "area"], "named columns": ["level", "region", "code", "area"]}.get(tree, ["area"])
    lines = [[*stub, *head], *([*labels, *cells] for labels, cells in body)]
    layout.text = "\n".join(",".join(f'"{cell}"' for cell in line) for line in lines) + "\n"
    return layout


def _true_table(random, regions, groups):
    layout = Layout()
    areas = list(itertools.chain(*regions.values()))
    small = {str(area) for area in random.choice(regions["West"], 2, replace=False)}
    for area in areas:
        total = int(random.integers(300, 900))
        layout.truth[area, "all"] = total
        for group in groups:
            parts = [int(n) for n in random.integers(40, 130, size=len(group) - 1)]
            if area in small:
                parts[0] = int(random.integers(1, _MOST + 1))
                layout.hidden.append((area, group[0]))
            layout.truth |= {(area, label): n for label, n in zip(group, [*parts, total - sum(parts)], strict=True)}
            # A second figure is hidden, so that the row's total does not simply give the first away.
            if area in small and random.random() < 0.8:
                layout.hidden.append((area, group[1]))
    columns = ["all", *itertools.chain(*groups)]
    for parent, parts in [*regions.items(), ("all", list(regions))]:
        for column in columns:
            layout.truth[parent, column] = sum(layout.truth[part, column] for part in parts)
            layout.sums.append(((parent, column), [(part, column) for part in parts]))
    layout.sums += [((area, "all"), [(area, label) for label in group]) for area in areas for group in groups]
    return layout


def _rows(regions, tree):
    """Return the name and the printed labels of each row."""
    codes = {"all": "Total"}
    for i, (region, areas) in enumerate(regions.items(), 1):
        codes |= {region: f"R{i}"} | {area: f"R{i}{'ABC'[j]}" for j, area in enumerate(areas)}
    rows = []
    for region, areas in regions.items():
        top = {
            "below": [f"Total {region}"],
            "above": [f"{region} total"],
            "indented": [f"  {region}"],
            "codes": [codes[region]],
            "columns": [region, "Total"],
            "named columns": ["Regional", region, "", ""],
            "figures": [region],
        }[tree]
        inner = [
            {
                "indented": [f"    {area}"],
                "codes": [codes[area]],
                "columns": [region, area],
                "named columns": ["Local", region, f"E0{_AREAS.index(area)}", area],
            }.get(tree, [area])
            for area in areas
        ]
        own = list(zip(areas, inner, strict=True))
        rows += [*own, (region, top)] if tree in ("below", "columns") else [(region, top), *own]
    whole = {
        "below": ["Total Country"],
        "indented": ["All areas"],
        "columns": ["Total", "Total"],
        "named columns": ["National", "", "", ""],
        "figures": ["Albion"],
    }.get(tree, ["Total"])
    return [*rows, ("all", whole)] if tree in ("below", "columns", "codes") else [("all", whole), *rows]


def _cells(layout, rows, columns, extra):
    def count(figure):
        if figure not in layout.hidden:
            return str(layout.truth[figure])
        return "*" if layout.truth[figure] <= _MOST else "x"

    def ratio(part, whole, scale, places):
        value = layout.truth[whole] if isinstance(whole, tuple) else whole
        text = f"{layout.truth[part] * scale / value:.{places}f}"
        layout.ratios.append((part, whole, text, scale))
        return text

    heading = {"all": "All persons"}
    if extra == "breakdown down":
        return ["group", "count"], [
            ([*labels, heading.get(c, c)], [count((row, c))]) for row, labels in rows for c in columns
        ]
    head, body = [heading.get(column, column) for column in columns], []
    for row, labels in rows:
        cells = [count((row, column)) for column in columns]
        female = (row, "female")
        if extra == "percent of total":
            cells.append(ratio(female, (row, "all"), 100, 0))
        elif extra == "percent in cell":
            cells[1] += f" ({ratio(female, (row, 'all'), 100, 1)}%)"
        elif extra == "rate":
            people = 9 * layout.truth[row, "all"]
            cells += [people, ratio(female, people, 1000, 1)]
        body.append((labels, cells))
    return head + {"percent of total": ["% female"], "rate": ["population", "female per 1,000"]}.get(extra, []), body


def enumerated(layout):
    """Return the least and greatest value of each hidden figure, over all ways to fill in the small ones."""
    small = [figure for figure in layout.hidden if layout.truth[figure] <= _MOST]
    found = {figure: [] for figure in layout.hidden}
    for choice in itertools.product(range(_MOST + 1), repeat=len(small)):
        table = {figure: value for figure, value in layout.truth.items() if figure not in layout.hidden}
        table |= dict(zip(small, choice, strict=True))
        for whole, parts in layout.sums[::-1]:
            for part in (part for part in parts if part not in table):
                table[part] = table[whole] - sum(table[other] for other in parts if other != part)
        adds_up = all(table[whole] == sum(map(table.get, parts)) for whole, parts in layout.sums)
        if adds_up and all(_fits(table, *ratio) for ratio in layout.ratios):
            for figure, values in found.items():
                values.append(table[figure])
    return {figure: (min(values), max(values)) for figure, values in found.items()}


def _fits(table, part, whole, text, scale):
    half = Fraction(1, 2 * 10 ** len(text.partition(".")[2]))
    return abs(Fraction(table[part] * scale, table.get(whole, whole)) - Fraction(text)) <= half
