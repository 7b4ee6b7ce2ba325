"""Evidence for linked tables gives what enumeration of the cube does, and never needs the cube."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from bounds.oracles import margins_of
from evidence.forging import NO_CHANGES, check, evidence_of, found, put, restated, shown_by
from evidence.releases import ROUTES, audit_linked

import disclosure
from disclosure.auditing import audit_release
from disclosure.evidence.certificates import behind
from disclosure.evidence.checker.case import read_case
from disclosure.evidence.checker.document import Part
from disclosure.rules import Verdict
from disclosure.tables.publication import Kind, Origins, Publication
from disclosure.tables.release import INFINITY, Figures

SEEDS = range(15)


def true_bounds(case, result, document):
    """Return the bounds of the rows that the checker has, which past the limit are not all those of the result."""
    cube, keys = read_case(Part(document)).cube, result.rows.keys
    values = case.values(np.concatenate([cube.nodes(np.arange(len(cube))), keys.sums]))
    return np.stack([values.min(axis=0), values.max(axis=0)])


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("seed", SEEDS)
def test_evidence_gives_the_decision_of_the_audit_and_the_bounds_of_the_cube(seed, route):
    rules = {"threshold": 1 + seed % 3, "sensitive": ["b"] if seed in (4, 9, 13, 14) else []}
    case, result = audit_linked(seed, route, **rules)
    for every_bound in (False, True):
        document = evidence_of(result, every_bound=every_bound)
        verification, shown, expected = check(document), shown_by(document), true_bounds(case, result, document)
        assert verification, verification.failure
        assert (shown.proved[0] <= expected[0]).all()
        assert (expected[1] <= shown.proved[1]).all()
        if shown.table is None:
            assert verification.decision != "safe"
            continue
        assert (expected[0] <= shown.attained[0]).all()
        assert (shown.attained[1] <= expected[1]).all()
        if route != "interwoven" and every_bound:
            np.testing.assert_array_equal(shown.attained, expected)
        if route == "within the limit":
            assert verification.checked == len(result.rows)
        if "open groups" not in found(verification):
            assert verification.decision == result.decision


def test_only_cells_that_may_be_findings_are_judged_in_a_large_cube_and_none_can_be_left_out(monkeypatch):
    monkeypatch.setattr(behind, "_MOST_CELLS", 0)
    counts = np.zeros((2, 2, 2), dtype=int)
    counts[0, 0, 0], counts[:, 1] = 7, 9
    document = evidence_of(audit_release(margins_of(counts, [[0, 1], [1, 2]])))
    verification = check(document)
    assert (verification.verdicts, verification.decision) == ((("exposed", 1),), "unsafe")
    assert "Every other cell of the cube is empty in some table" in str(verification)
    document["cube"]["cells"]["0"] = [1]
    assert check(document).failure == "v0=0, v1=0, v2=0 may be exposed, but is not among the cells listed."


def test_tables_that_agree_in_a_cycle_are_not_taken_for_a_cube():
    """Each pair of three variables differs for everybody, which no two categories allow."""
    document = evidence_of(audit_release(margins_of(np.ones((2, 2, 2)), [[0, 1], [1, 2]])))
    document["release"]["cliques"]["margins"].append({"axes": [0, 2]})
    document["table"] = [0, 4, 4, 0] * 3
    assert "junction tree" in check(document).failure


def test_the_cliques_must_hold_every_figure_and_agree():
    document = evidence_of(audit_release(margins_of(np.full((2, 2, 2), 9), [[0, 1], [1, 2]])))
    assert "No clique holds" in check(put(document, "release", "cliques", "margins", 1, "axes", to=[2])).failure
    loose = put(put(document, "release", "kinds", to=int(Kind.HIDDEN)), "release", "figures", "range", "lower", to=0)
    loose["claims"]["sums"] = read_sums(loose)
    loose["policy"] |= {"reach": {"lower": INFINITY, "upper": -INFINITY}, "width": 0}
    assert check(restated(loose))
    assert "do not agree" in check(put(loose, "table", 0, to=17)).failure
    assert "Witness 1" in check(loose | {"witnesses": {"starts": [0, 1], "columns": [0], "values": [-1]}}).failure


def read_sums(document):
    figures = document["release"]["figures"]
    return [quantity for *_, quantity in sorted(zip(*figures["nodes"].values(), figures["quantities"], strict=True))]


def test_a_cell_is_pinned_by_terms_that_are_not():
    """Everybody with b=r has c=t, so a=p, b=r, c=t is the printed 7, however many others have b=r."""
    tables = [
        pd.DataFrame({"a": list("ppqq"), "b": list("rsrs"), "count": ["7", "x", "x", "x"]}),
        pd.DataFrame({"b": list("rrss"), "c": list("tutu"), "count": ["x", "0", "x", "x"]}),
    ]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("disclosure.encoding.junction._SMALL_CUBE", 0)
        patch.setattr("disclosure.encoding.junction._WORTH_CUTTING", 0)
        result = disclosure.audit_published(tables, marks="x=0..")
    document = evidence_of(result, every_bound=True)
    assert document["cube"]["overlaps"]["cells"] == [0]
    assert (found(check(document)), check(document).exact_bounds) == ({"rows": 1}, 2 * len(result.rows))
    document["cube"]["overlaps"] = {"cells": [], "scales": [], "multipliers": NO_CHANGES}
    assert check(document).decision == "undecided"


def as_amounts(release, tolerance):
    figures, nowhere = release.figures, np.zeros(len(release.figures), dtype=np.int64)
    kinds = np.where(figures.exact, Kind.EXACT, Kind.HIDDEN).astype(np.int8)
    lower = np.maximum(0, 10 * figures.lower - tolerance * figures.exact)
    upper = np.minimum(figures.upper, INFINITY // 10) * 10 + tolerance * figures.exact
    wide = Figures(figures.nodes, lower, np.where(figures.upper < INFINITY, upper, INFINITY))
    amounts = replace(release, figures=wide, decimals=1, truth=None, occupied=None, margins=None)
    origins = Origins(("t.csv",), ("",), nowhere, nowhere, nowhere)
    return Publication(amounts, kinds, origins, nowhere - INFINITY, nowhere.astype(bool), tolerance=tolerance)


@pytest.mark.parametrize("route", ROUTES[:2])
@pytest.mark.parametrize("seed", SEEDS[:8])
def test_linked_amounts_are_covered_with_and_without_a_tolerance(seed, route):
    _, result = audit_linked(seed, route, lambda release: as_amounts(release, seed % 2))
    verification = check(evidence_of(result))
    assert verification, verification.failure
    safe = dict(verification.verdicts).get("safe", 0)
    if route == "within the limit":
        assert safe == (result.rows.verdicts == Verdict.SAFE).sum()
        assert verification.decision == result.decision


def test_knowledge_that_no_clique_holds_binds_a_listed_table():
    def knowing(release):
        nodes = np.append(release.occupied[0, :4], 2)[None, :].astype(np.int64)
        value = release.truth[release.table.covered(nodes)].sum(keepdims=True)
        return replace(release, known=Figures(nodes, value, value))

    # Five variables in a cycle, of which the knowledge splits four.
    document = evidence_of(audit_linked(11, "interwoven", knowing, most_cells=8)[1])
    assert (check(document).known, document["release"]["known"]) == (1, 0)
    more = {"lower": 9, "upper": INFINITY}
    assert "what is known" in check(put(document, "release", "known_apart", "range", to=more)).failure
    assert (
        "negative count" in check(document | {"witnesses": {"starts": [0, 1], "columns": [0], "values": [-9]}}).failure
    )


def test_the_file_follows_what_is_published_and_not_the_cube_or_the_records():
    sizes = []
    for people in (2_000, 20_000):
        records = pd.DataFrame(np.random.default_rng(0).integers(3, size=(people, 40)))
        records.columns = [f"v{k}" for k in range(40)]
        result = disclosure.audit(records, [(f"v{k}", f"v{k + 1}") for k in range(39)], records=True)
        data = result.evidence_bytes()
        assert disclosure.verify(data).decision == result.decision == "safe"
        sizes.append(len(data))
    assert sizes[1] < 1.1 * sizes[0] < 60_000


def test_nested_columns_keep_their_names():
    rows = [("N", "n1", 2), ("N", "n2", 30), ("S", "s1", 40), ("S", "s2", 50)]
    table = pd.DataFrame(rows, columns=["district", "school", "count"])
    result = disclosure.audit(table, [("school",)], nested=["school=district"], sensitive=["district"])
    assert "district=N, school=n1" in str(check(evidence_of(result)))
