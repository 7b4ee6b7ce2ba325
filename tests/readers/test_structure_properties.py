"""Whatever the layout, the audit knows what enumeration knows, and no more."""

import itertools

import numpy as np
import pytest
from by_keywords import read_publication
from printed_files import csv
from readers.printed_layouts import EXTRAS, TREES, enumerated, random_layout

from disclosure import audit_published
from disclosure.readers import Upload
from disclosure.tables.publication import Kind
from disclosure.tables.variables import describe

MARKS = ["*=0..6", "x=0.."]


@pytest.mark.parametrize(("seed", "kind"), list(enumerate(itertools.product(TREES, EXTRAS))))
def test_the_audit_of_a_random_layout_agrees_with_enumeration(seed, kind):
    layout = random_layout(seed, *kind)
    file = Upload("t.csv", layout.text.encode())
    publication = read_publication(file, marks=MARKS)
    cells = audit_published(file, marks=MARKS, jobs=1).cells.reset_index()
    names = [name for name in cells.columns if f"{name}=" in publication.label(0)]
    rows = {", ".join(f"{name}={row[name]}" for name in names): row for row in cells.to_dict("records")}
    nodes = publication.release.figures.nodes[publication.kinds == Kind.HIDDEN]
    found = [rows[describe(publication.release.variables, node)] for node in nodes]
    assert sorted((row["lower"], row["upper"]) for row in found) == sorted(enumerated(layout).values())
    assert not publication.warnings


@pytest.mark.parametrize("seed", range(60))
def test_nothing_is_invented_from_unrelated_columns_and_codes_that_look_alike(seed):
    random = np.random.default_rng(seed)
    codes = [
        [str(age) for age in range(1, 26)],
        ["A1", "A10", "A11", "A12", "A2", "A20", "A21", "A3"],
        ["100", "110", "111", "120", "200", "210", "220", "300"],
        ["All Saints", "Ash", "Birch", "Cedar", "Higher rate", "Dale", "Elm", "Sum Valley"],
    ][seed % 4]
    years = range(2000, 2000 + random.choice([1, 2, 12]))
    level = random.uniform(0.5, 2, len(codes)) * random.choice([8, 60, 3000])
    lines = ["code,year,goats,sheep,geese,hens"]
    for (code, size), year in itertools.product(zip(codes, level, strict=True), years):
        counts = random.poisson(size * np.array([1, 1.4, 0.3, 3]))
        lines.append(",".join([code, str(year), *("x" if random.random() < 0.08 else str(n) for n in counts)]))
    release = read_publication(csv("|".join(lines)), marks="x=0..").release
    assert release.shape == (len(codes), len(years), 4)
    assert (release.figures.nodes < release.shape).all()
    assert release.ratios is None
