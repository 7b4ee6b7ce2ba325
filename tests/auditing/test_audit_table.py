import itertools
import json
import os
import signal
import subprocess
import sys
import tomllib
from dataclasses import fields

import numpy as np
import pandas as pd
import pytest
from by_definition import fitting_tables, verdict

import disclosure
from disclosure import InputError, datasets
from disclosure.auditing import OPTIONS, Settings, audit_sources
from disclosure.findings.rows import COLUMNS


@pytest.fixture(scope="module")
def adult():
    return disclosure.audit(datasets.load("adult"), order=3)


def sums_of(counts, margins):
    numbers = np.arange(counts.size).reshape(counts.shape)
    for margin in margins:
        for key in itertools.product(*(range(n) if a in margin else [slice(None)] for a, n in enumerate(counts.shape))):
            yield key, numbers[key].ravel().tolist(), int(counts[key].sum())


@pytest.mark.parametrize("seed", range(24))
def test_bounds_verdicts_groups_and_small_margins_agree_with_enumeration(seed):
    rng = np.random.default_rng(seed)
    counts = rng.poisson(rng.choice([0.5, 1.3]), [(2, 2, 3), (5, 2, 2), (2, 3, 2)][seed % 3])
    margins = [[(0, 1), (0, 2), (1, 2)], [(0, 1), (1, 2)], [(0, 2), (1, 2)], [(0, 1), (0, 2), (1, 2)]][seed % 4]
    sums = list(sums_of(counts, margins))
    tables = fitting_tables(counts.size, [(cells, value, value) for _, cells, value in sums])
    asked = {"names": "a,b,c", "threshold": 3, "sensitive": "c", "verdicts_only": seed >= 16}
    result = disclosure.audit(counts, ["*".join("abc"[axis] for axis in margin) for margin in margins], **asked)

    cells, ends = result.cells, np.stack([tables.min(axis=0), tables.max(axis=0)], axis=1)
    assert cells.verdict.tolist() == [verdict(*end, 3) for end in ends]
    assert (cells[["lower", "upper"]].to_numpy() == ends)[cells.exact].all()
    assert asked["verdicts_only"] or cells.exact.all()

    def figure(key):
        return tuple(
            "Total" if at == slice(None) else v.categories[at] for v, at in zip(result.variables, key, strict=True)
        )

    implied = {below for margin in margins for n in range(3) for below in itertools.combinations(margin, n)}
    small = {figure(key): value for key, _, value in sums_of(counts, implied) if 0 < value < 3}
    assert result.small_counts.value.to_dict() == small

    disclosed = {}
    for (a, b, _), _, _ in sums:
        occupied = np.flatnonzero(ends[:, 1].reshape(counts.shape)[a, b].reshape(-1, counts.shape[2]).any(axis=0))
        if len(occupied) == 1:
            disclosed[figure((a, b, occupied[0]))] = counts[a, b].sum()
    assert result.disclosed_groups.people.to_dict() == disclosed
    assert result.disclosed_groups.certain.all()


def test_a_long_table_takes_the_nfold_route_and_shows_its_encoding(adult):
    a1, a2, b = adult.encoding.nfold()
    counts = adult.cells.value.to_numpy()
    assert np.array_equal(disclosure.optimize.nfold_matrix(a1, a2, 73) @ counts, b)
    assert "n-fold. The table is long in age" in str(adult)
    assert tuple(adult.cells.columns) == COLUMNS
    assert adult.exposed.equals(adult.cells[adult.cells.verdict == "exposed"])


@pytest.mark.parametrize("side", ["lower", "upper"])
def test_a_witness_has_the_released_margins_and_reaches_the_bound(adult, side):
    cell = (adult.cells.upper - adult.cells.lower).idxmax()
    witness = adult.witness(cell, side)
    assert witness[cell] == adult.cells.loc[cell, side]
    assert witness.min() >= 0
    for margin in itertools.combinations(witness.index.names, 3):
        assert (witness.groupby(list(margin)).sum() == adult.cells.value.groupby(list(margin)).sum()).all()
    by_name = dict(zip(witness.index.names, cell, strict=True))
    assert adult.witness(by_name, side).equals(witness)
    assert adult.witness(",".join(f"{name}={label}" for name, label in by_name.items()), side).equals(witness)


def test_a_cell_is_named_in_text_even_when_labels_hold_commas_and_equals_signs():
    frame = pd.DataFrame({"a": ["x, y", "x, y", "<=5", "<=5"], "b": ["p", "q"] * 2, "n": [1, 2, 3, 4]})
    result = disclosure.audit(frame, order=1)
    assert result.witness("b=p, a=x, y", "upper")["x, y", "p"] == 3
    assert result.witness("a=<=5,b=q", "lower")["<=5", "q"] == 3
    for cell, cause in [
        ("a=z,b=p", 'no category "z"'),
        ("b=p", "each of: a, b"),
        (("p",), "one label"),
        ("p", "Write"),
    ]:
        with pytest.raises(InputError, match=cause):
            result.witness(cell, "upper")


def test_records_are_tabulated_by_the_variables_that_the_margins_name():
    people = pd.DataFrame({"id": range(4), "a": list("xxyy"), "b": list("pqpp")})
    cells = disclosure.audit(people, "a,b", records=True).cells
    assert cells.value.to_dict() == {("x", "p"): 1, ("x", "q"): 1, ("y", "p"): 2, ("y", "q"): 0}


def test_a_structural_zero_exposes_the_rest_of_a_square():
    frame = pd.DataFrame({"a": list("xxyy"), "b": list("pqpq"), "n": [0, 20, 30, 40]})
    known = pd.DataFrame({"a": ["x"], "b": ["p"], "lower": [0], "upper": [0]})
    assert disclosure.audit(frame, order=1).decision == "safe"
    assert disclosure.audit(frame, order=1, known=known).exposed.value.tolist() == [20, 30, 40]
    assert disclosure.audit(frame, order=1, known=known, only_small=True).decision == "safe"


def test_a_small_count_in_a_margin_is_a_finding_though_every_cell_is_safe():
    result = disclosure.audit(np.array([[1, 1], [20, 30]]), order=1)
    assert set(result.cells.verdict) == {"safe"}
    assert (result.decision, result.small_counts.value.tolist()) == ("unsafe", [2])


def test_releasing_the_table_itself_publishes_every_cell():
    result = disclosure.audit(np.array([[0, 2], [20, 30]]), order=2)
    assert set(result.cells.verdict) == {"published"}
    assert result.findings.value.tolist() == [2]


def assert_true_but_partial(partial, whole):
    cells, truth = partial.cells, whole.cells
    assert (cells.verdict == "undecided").any()
    assert ((cells.verdict == truth.verdict) | (cells.verdict == "undecided")).all()
    assert ((cells.lower <= truth.lower) & (truth.lower <= cells.lower_attained)).all()
    assert ((cells.upper_attained <= truth.upper) & (truth.upper <= cells.upper)).all()


def test_no_time_leaves_true_statements_and_no_safe_cell(adult):
    result = disclosure.audit(datasets.load("adult"), order=3, time_limit=0, threshold=1, sensitive="income")
    assert_true_but_partial(result, adult)
    assert result.decision == "undecided"
    assert len(result.disclosed_groups) >= 269
    assert "The time ran out" in str(result)


def test_ctrl_c_leaves_a_partial_result(adult):
    settings, handler = Settings(order=3), signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        control = settings.control(lambda _, __, total: total and signal.raise_signal(signal.SIGINT))
        result = audit_sources([datasets.load("adult")], settings, control)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert result.record.interrupted
    assert_true_but_partial(result, adult)


def test_the_cross_check_takes_exposed_cells_first(monkeypatch):
    asked = []
    monkeypatch.setattr(
        "disclosure.auditing.second_opinions.cross_check", lambda _, cells, *__: asked.extend(cells) or 3
    )
    result = disclosure.audit(datasets.load("adult"), order=3, cross_check=3)
    assert result.cells.verdict.iloc[asked].tolist() == ["exposed"] * 3


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({}, "margins=.* or order=2"),
        ({"order": 1, "margins": "sex"}, "Keep one"),
        ({"order": 1, "treshold": 3}, 'Did you mean "threshold"'),
        ({"order": 1, "threshold": 0}, "`threshold`"),
        ({"order": 1.5}, "`order`"),
        ({"order": 1, "time_limit": float("nan")}, "`time_limit`"),
        ({"order": 1, "only_small": "no"}, "true or false"),
        ({"order": 1, "engine": "fast"}, "auto or nfold or cpsat"),
        ({"order": 1, "cross_check": "some"}, "or all"),
        ({"order": 1, "marks": {"x": 0}}, "`marks` .* add published=True"),
        ({"order": 1, "published": True}, "`order` .* not go with published=True"),
        ({"order": 1, "sensitive": "survivd"}, 'Did you mean "survived"'),
        ({"order": 1, "upper_protection": "10%"}, "need published=True"),
    ],
)
def test_a_setting_that_would_be_ignored_or_misread_is_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        disclosure.audit(datasets.load("titanic"), **settings)


def test_settings_come_back_from_json_and_toml(tmp_path):
    settings = Settings(marks={"x": (0, None)}, hierarchies={"a": tmp_path / "a.hrc"}, threshold=np.int64(3), jobs=None)
    plain = settings.plain()
    assert plain == {"marks": {"x": [0, ""]}, "hierarchies": {"a": str(tmp_path / "a.hrc")}, "threshold": 3}
    assert Settings.of(json.loads(json.dumps(plain))).plain() == plain
    assert Settings.of(tomllib.loads("only-small = true\nvars = ['a']")) == Settings(only_small=True, variables=["a"])


def test_the_reference_lists_every_setting():
    with open(os.path.join(os.path.dirname(__file__), "../../docs/reference.md"), encoding="utf-8") as page:
        text = page.read()
    assert [
        f.name for f in fields(Settings) if f"`{f.name}`" not in text or f"`{OPTIONS[f.name].flag}" not in text
    ] == []


def test_importing_the_package_loads_neither_pandas_nor_a_solver():
    code = "import sys, disclosure; disclosure.InputError; print({'pandas', 'ortools', 'numpy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize(("margins", "advice"), [(("a", "b"), r"margins=\[\('a', 'b'\)\] for one"), (2, "order=2")])
def test_margins_that_may_mean_something_else_are_refused(margins, advice):
    with pytest.raises(InputError, match=advice):
        disclosure.audit(np.ones((2, 2), dtype=int), margins, names=["a", "b"])


def test_a_count_column_that_records_leave_unused_is_pointed_out():
    frame = pd.DataFrame({"a": ["x", "y"], "b": ["p", "q"], "count": [3, 40]})
    assumed = disclosure.audit(frame, "a,b", records=True).record.assumptions
    assert 'Each row was counted as one person, so "count" was not used as a count.' in assumed


def test_a_variable_in_no_margin_is_pointed_out_with_the_way_to_the_sums_that_it_covers():
    rows = [("x", "p", "u", 1), ("x", "p", "v", 6), ("y", "p", "u", 20), ("y", "p", "v", 30), ("y", "q", "u", 0)]
    frame = pd.DataFrame(rows, columns=["a", "b", "c", "count"])
    result = disclosure.audit(frame, "a,b")
    assert result.decision == "safe"
    assert 'No margin is split by "c"' in str(result)
    assert 'variables="a,b"' in " ".join(str(result).split())
    summed = disclosure.audit(frame, "a,b", variables="a,b")
    assert summed.exposed["lower"].tolist() == [7, 50]
    assert "No margin is split" not in str(summed) + str(disclosure.audit(frame, "a*b"))
