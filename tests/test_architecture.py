"""The imports follow the tables in docs/architecture.md."""

import ast
import re
from collections import Counter
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = ROOT / "disclosure"
PAGE = (ROOT / "docs/architecture.md").read_text()
ROWS = re.findall(r"^\| `(\w+)` \|.*\| (.*) \|$", PAGE, flags=re.MULTILINE)
ALLOWED = {place: set(re.findall(r"`(\w+)`", uses)) for place, uses in ROWS}
FOLDERS = re.findall(r"^\| `(\w+/\w+)` \|", PAGE, flags=re.MULTILINE)


def imported(folder):
    """Yield each name that a folder imports, when it is loaded or later inside a function."""
    for file in (PACKAGE / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from (f"{node.module}.{alias.name}" for alias in node.names)


def used(folder, depth):
    return {"/".join(name.split(".")[1 : 1 + depth]) for name in imported(folder) if name.startswith("disclosure.")}


def test_the_page_lists_every_place():
    assert set(ALLOWED) == {file.parent.name for file in PACKAGE.glob("*/__init__.py")}


@pytest.mark.parametrize("place", ALLOWED)
def test_a_place_imports_exactly_those_that_the_page_names(place):
    assert (used(place, 1) & set(ALLOWED)) - {place} == ALLOWED[place]


def test_a_place_imports_only_those_above_it():
    order = list(ALLOWED)
    assert all(order.index(other) < order.index(place) for place in order for other in ALLOWED[place])


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_folder_imports_only_those_before_it(folder):
    assert (PACKAGE / folder / "__init__.py").exists()
    assert not used(folder, 2) & set(FOLDERS[FOLDERS.index(folder) + 1 :])


def test_no_folder_is_overfull():
    modules = Counter(file.parent for file in PACKAGE.rglob("*.py") if file.name != "__init__.py")
    assert {folder.name: count for folder, count in modules.items() if count > 23} == {}


@pytest.mark.parametrize(
    ("places", "strangers"),
    [
        (("optimize", "tables", "encoding", "bounds", "rules"), {"pandas", "plotly", "streamlit"}),
        (("optimize", "tables", "readers", "encoding", "rules"), {"ortools", "numba"}),
        (set(ALLOWED) - {"app", "cli"}, {"streamlit", "rich", "argparse"}),
    ],
)
def test_each_library_stays_where_it_belongs(places, strangers):
    assert not {(place, name) for place in places for name in imported(place) if name.split(".")[0] in strangers}
