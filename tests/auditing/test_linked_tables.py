"""Audits that work on cliques agree with enumeration over the whole cube."""

from unittest import mock

import numpy as np
import pandas as pd
import pytest
from linked_releases import FAMILIES, covering, random_linked

import disclosure
from disclosure.auditing import audit_release
from disclosure.auditing.variations import cross_checked
from disclosure.bounds import Control
from disclosure.bounds.cube import JoinedCells, maximin
from disclosure.encoding import junction
from disclosure.rules import Verdict
from disclosure.settings import Settings
from disclosure.tables import limits
from disclosure.tables.release import INFINITY

SEEDS = range(4 * len(FAMILIES))


@pytest.fixture(params=["within the limit", "past the limit"])
def linked(request, monkeypatch):
    """Return a maker of releases that are audited on cliques, however small their cube."""
    monkeypatch.setattr(junction, "_SMALL_CUBE", 0)
    monkeypatch.setattr(junction, "_WORTH_CUTTING", 0)

    def make(seed):
        past = request.param == "past the limit"
        monkeypatch.setattr(limits, "MAX_CELLS", np.prod(FAMILIES[seed % len(FAMILIES)][0]) - 1 if past else 10**6)
        monkeypatch.setattr("disclosure.tables.release.check_shape", lambda sizes: None)
        return random_linked(seed, listed=past)

    return make


@pytest.fixture
def interwoven(monkeypatch):
    monkeypatch.setattr(junction, "_LARGEST_CUBE", 0)
    monkeypatch.setattr(junction, "_LARGEST_CLIQUE", 0)


def true_bounds(case, result):
    values = case.values(result.rows.keys.nodes(np.arange(len(result.rows))))
    return np.stack([values.min(axis=0), values.max(axis=0)])


def labels(result, row):
    nodes = result.rows.keys.nodes(np.array([row]))[0]
    return tuple(variable.labels[node] for variable, node in zip(result.variables, nodes, strict=True))


def as_cube(result, witness):
    every = pd.MultiIndex.from_product([variable.categories for variable in result.variables])
    return witness.reindex(every, fill_value=0).to_numpy()


def some_rows(result, seed, count=4):
    rows = np.random.default_rng(seed).permutation(len(result.rows))
    return rows[np.argsort(result.rows.proved[1, rows] == 0, kind="stable")][:count].tolist()


@pytest.mark.parametrize("seed", SEEDS)
def test_every_bound_is_the_cubes_and_has_a_witness(linked, seed):
    case = linked(seed)
    result = audit_release(case.release, Settings(threshold=3, cross_check=3))
    assert not result.encoding.cliques.whole
    expected = true_bounds(case, result)
    np.testing.assert_array_equal(result.rows.proved, expected)
    np.testing.assert_array_equal(result.rows.attained, expected)
    for row in some_rows(result, seed):
        cover = covering(result.variables, result.rows.keys.nodes(np.array([row])))[0]
        for side, name in enumerate(["lower", "upper"]):
            cube = as_cube(result, result.witness(labels(result, row), name))
            assert case.fits(cube)
            assert cover @ cube == expected[side, row]


@pytest.mark.parametrize("seed", range(4))
def test_cells_that_are_first_bounded_in_a_few_layers_get_the_bounds_of_the_whole_cube(seed, monkeypatch):
    random = np.random.default_rng(seed)
    codes = (random.random((40, 4)) ** 2 * (12, 2, 2, 3)).astype(int)
    people = pd.DataFrame(codes, columns=["area", "a", "b", "c"]).astype(str)
    tables = [pd.crosstab(people["area"], people[name], margins=True, margins_name="Total") for name in "abc"]
    tables = [table.stack().rename("count").astype(str).replace(["1", "2", "3"], "*").reset_index() for table in tables]
    whole = disclosure.audit_published(tables, marks="*=1..3")
    assert whole.encoding.cliques.whole
    monkeypatch.setattr(junction, "_SMALL_CUBE", 0)
    monkeypatch.setattr(junction, "_WORTH_CUTTING", 0)
    monkeypatch.setattr(maximin, "_MANY_LAYERS", 2)
    monkeypatch.setattr(maximin, "_HELPING_LAYERS", 2)
    with mock.patch.object(maximin, "self_contained", wraps=maximin.self_contained) as relaxed:
        layered = disclosure.audit_published(tables, marks="*=1..3")
    assert relaxed.called
    columns = ["lower", "upper", "exact"]
    pd.testing.assert_frame_equal(layered.cells[columns], whole.cells[columns])


@pytest.mark.parametrize("seed", SEEDS)
def test_verdicts_alone_are_those_of_the_exact_bounds(linked, seed):
    case = linked(seed)
    exact, brief = (audit_release(case.release, Settings(threshold=3, verdicts_only=only)) for only in (False, True))
    np.testing.assert_array_equal(brief.rows.verdicts, exact.rows.verdicts)
    assert brief.decision == exact.decision


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_questions_get_the_answers_of_enumeration(linked, seed):
    case, random = linked(seed), np.random.default_rng(seed)
    result = audit_release(case.release)
    for row in some_rows(result, seed, 3):
        values = set(case.values(result.rows.keys.nodes(np.array([row])))[:, 0].tolist())
        found = result.possible_values(labels(result, row))
        assert {value for value in range(9) if value in found} == values
        assert not found.undecided
        explanation = result.explain(labels(result, row))
        for argument in (one for one in explanation.arguments if one.terms):
            assert sum(term.factor * term.value for term in argument.terms) == argument.total
        if len(values) > 1:
            assert explanation.tables.first != explanation.tables.second
            assert {explanation.tables.first, explanation.tables.second} <= values
    nodes = np.array([[random.integers(v.total + 1) for v in result.variables] for _ in range(2)])
    cells = [tuple(v.labels[node] for v, node in zip(result.variables, row, strict=True)) for row in nodes]
    sums = case.fitting @ covering(result.variables, nodes).any(axis=0)
    found = result.sum_bounds(cells)
    assert found.lower <= sums.min() <= found.lower_attained <= found.upper_attained <= sums.max() <= found.upper
    assert found.exact or result.rows.keys.listed is not None


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_disclosed_groups_are_those_of_the_cube(linked, seed, monkeypatch):
    case = linked(seed)
    monkeypatch.setattr("disclosure.auditing.policy.check_shape", lambda sizes: None)
    monkeypatch.setattr(junction, "past_limit", lambda cells: False)
    found = audit_release(case.release, Settings(sensitive="b")).disclosed_groups
    monkeypatch.undo()
    whole = audit_release(random_linked(seed).release, Settings(sensitive="b", engine="cpsat")).disclosed_groups
    pd.testing.assert_frame_equal(found, whole)


@pytest.mark.parametrize("seed", [seed for seed in range(8 * len(FAMILIES)) if seed % len(FAMILIES) in (3, 4, 6)])
def test_interwoven_tables_get_true_bounds_and_no_false_verdict(linked, interwoven, seed):
    case = linked(seed)
    result = audit_release(case.release, Settings(threshold=3))
    assert result.record.route == "interwoven"
    rows, expected = result.rows, true_bounds(case, result)
    assert (rows.proved[0] <= expected[0]).all()
    assert (expected[1] <= rows.proved[1]).all()
    if case.release.truth is None:
        assert (rows.attained[0] == INFINITY).all()
        assert result.decision != "safe"
        return
    assert (expected[0] <= rows.attained[0]).all()
    assert (rows.attained[1] <= expected[1]).all()
    assert (expected[0] < expected[1])[rows.verdicts == Verdict.SAFE].all()
    for row in np.flatnonzero(rows.attained[0] < rows.attained[1]).tolist():
        assert case.fits(as_cube(result, result.witness(labels(result, row), "lower")))


def survey(people, variables, seed=0):
    random = np.random.default_rng(seed)
    return pd.DataFrame({f"v{k}": random.geometric(0.7, size=people).clip(1, 3) for k in range(variables)})


def test_all_two_way_tables_of_a_dozen_variables_are_shown_safe_by_moving_people():
    records = survey(4_000, 13)
    result = disclosure.audit(records, order=2, records=True)
    assert (result.record.route, result.decision) == ("interwoven", "safe")
    person = records.value_counts().index[-1]
    other = result.witness(person, "lower")
    assert other.get(person, 0) == 0
    for pair in (["v0", "v1"], ["v5", "v12"]):
        assert other.groupby(pair).sum().to_dict() == records.value_counts(pair).to_dict()


def test_a_hundred_tables_over_seventy_variables_need_no_cube(tmp_path):
    records = survey(3_000, 70)
    margins = [(f"v{k}", f"v{k + 1}") for k in range(69)] + [(f"v{k}", f"v{k + 2}") for k in range(0, 62, 2)]
    result = disclosure.audit(records, margins, records=True, threshold=1)
    assert len(margins) == 100
    assert result.decision == "safe"
    assert result.rows.keys.cells == 3_000
    assert result.rows.exact[3_000:].all()
    assert "The others have no row" in " ".join(str(result).split())
    result.save(tmp_path / "result.json")
    loaded = disclosure.load(tmp_path / "result.json")
    assert loaded.cells.equals(result.cells)
    assert loaded.record.cliques == result.record.cliques


def test_a_cell_that_nothing_bounds_still_has_a_witness_where_another_table_bounds_it(linked):
    tables = [
        pd.DataFrame({"a": ["p", "p", "q", "q"], "b": ["r", "s", "r", "s"], "count": ["x", "x", "x", "7"]}),
        pd.DataFrame({"c": ["t", "u"], "count": ["40", "x"]}),
    ]
    result = disclosure.audit_published(tables, marks="x=0..")
    assert result.cells.loc[("p", "r", "t"), ["lower", "upper", "exact"]].tolist() == [0, 40, True]
    assert result.cells.loc[("p", "r", "u"), "upper"] == np.inf
    witness = result.witness(("p", "r", "t"), "upper")
    assert (witness["p", "r", "t"], witness["q", "s"].sum(), witness[:, :, "t"].sum()) == (40, 7, 40)


def test_the_limit_on_cells_is_that_of_one_table():
    people = pd.DataFrame({name: range(100) for name in "abcd"})
    assert len(disclosure.audit(people, order=1, records=True).small_counts) == 400
    with pytest.raises(disclosure.InputError, match=r"100,000,000 cells.*limit"):
        disclosure.audit(people, order=4, records=True)


def test_the_cross_check_catches_a_wrong_formula(monkeypatch):
    monkeypatch.setattr(JoinedCells, "_closed_form", lambda cells, box: np.stack([cells.encoding.release.truth] * 2))
    with pytest.raises(disclosure.CheckError, match="cross-check failed"):
        disclosure.audit(np.array([[9, 8], [7, 6]]), order=1, cross_check=1)


def test_published_tables_that_pin_a_cell_of_a_huge_cube_give_it_a_row(tmp_path):
    """All 7 people of one area share every category, which no single table shows."""
    names = [f"v{k}" for k in range(8)]
    tables = [
        pd.DataFrame(
            [
                (area, f"{name}-{k}", 7 * (k == 0) if area == "isle" else 10 + k)
                for area in ("isle", "town")
                for k in range(9)
            ],
            columns=["area", name, "count"],
        )
        for name in names
    ]
    result = disclosure.audit_published(tables)
    assert result.exposed.index.tolist() == [("isle", *(f"{name}-0" for name in names))]
    assert result.exposed["lower"].tolist() == [7]
    assert cross_checked(result, 3, Control()).record.cross_checked == (3, 3)
    (tmp_path / "evidence.json").write_bytes(result.evidence_bytes())
    assert "not safe" in str(disclosure.verify(tmp_path / "evidence.json"))
