"""The imports follow the table in docs/architecture.md."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = ROOT / "disclosure"
ROWS = re.findall(r"^\| `(\w+)` \|.*\| (.*) \|$", (ROOT / "docs/architecture.md").read_text(), flags=re.MULTILINE)
ALLOWED = {place: set(re.findall(r"`(\w+)`", uses)) for place, uses in ROWS}


def imported(place):
    """Yield each module that a place imports when it is loaded, or later inside a function, with which of the two."""
    for file in (PACKAGE / place).rglob("*.py"):
        tree = ast.parse(file.read_text(encoding="utf-8"))
        for node in ast.walk(tree):
            if isinstance(node, ast.Import):
                yield from ((alias.name, node in tree.body) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from ((f"{node.module}.{alias.name}", node in tree.body) for alias in node.names)


def test_the_page_lists_every_place():
    assert set(ALLOWED) == {file.parent.name for file in PACKAGE.glob("*/__init__.py")}


@pytest.mark.parametrize("place", ALLOWED)
def test_a_place_imports_exactly_those_that_the_page_names(place):
    uses = {(name.split(".")[1], at_once) for name, at_once in imported(place) if name.startswith("disclosure.")}
    # A result's methods for showing and saving itself call on reports, which are built on results.
    uses -= {("reports", False)} if place == "auditing" else set()
    assert {name for name, _ in uses if name in ALLOWED} - {place} == ALLOWED[place]


def test_a_place_imports_only_those_above_it():
    order = list(ALLOWED)
    assert all(order.index(used) < order.index(place) for place in order for used in ALLOWED[place])


@pytest.mark.parametrize(
    ("places", "strangers"),
    [
        (("optimize", "tables", "encoding", "bounds", "rules"), {"pandas", "plotly", "streamlit"}),
        (("optimize", "tables", "readers", "encoding", "rules"), {"ortools", "numba"}),
        (set(ALLOWED) - {"app", "cli"}, {"streamlit", "rich", "argparse"}),
    ],
)
def test_each_library_stays_where_it_belongs(places, strangers):
    assert not {(place, name) for place in places for name, _ in imported(place) if name.split(".")[0] in strangers}
