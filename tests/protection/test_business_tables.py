"""Business and survey tables: the Handbook's examples, and random releases against a plain linear program."""

import itertools
import shlex

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

import disclosure
from disclosure.cli import main

MANY = [10**6] * 10


def protect(frame, margins="area", **options):
    options = {"records": True, "amount": "sales", "threshold": 3, "by": "suppression", **options}
    return disclosure.protect(frame, margins, **options)


def north(sales, weights=None, waivers=(), **options):
    """Return the reason and the upper level of an area beside a large one."""
    rows = len(sales)
    frame = pd.DataFrame({"area": ["north"] * rows + ["south"] * 10, "sales": [*sales, *MANY]})
    frame["w"] = [*(weights or [1] * rows), *[1] * 10]
    frame["consent"] = ["yes" if row in waivers else "no" for row in range(len(frame))]
    protected = protect(frame, **{"threshold": 1, "weight": "w", "waiver": "consent", **options})
    level = protected.draft.levels[1, 0] / 10**protected.draft.request.decimals
    return protected.figures.loc["north", "reason"], level


def hidden(protected):
    figures = protected.figures
    return set(figures.index[figures["status"] != "published"])


@pytest.mark.parametrize(
    ("sales", "rule", "expected"),
    [
        ([50_000, 49_000, 1000], {"dominance": (1, 90)}, ("", 0)),
        ([50_000, 49_000, 1000], {"p_percent": 10}, ("p_percent", 4000)),
        ([52_000, 50_000, 8000], {"p_percent": 10}, ("", 0)),
        ([52_000, 50_000, 8000], {"dominance": "2,90.9"}, ("dominance", 2212)),
        ([300, 20, 10], {"dominance": (1, 85)}, ("dominance", 23)),
    ],
)
def test_the_worked_examples_of_the_handbook(sales, rule, expected):
    """Examples 1, 2 and 4 of its section on magnitude tables. A level is rounded up: 352.94 - 330 gives 23."""
    assert north(sales, **rule) == expected


def test_the_handbook_s_weighted_examples():
    """Two observed amounts are taken from the weighted total: 470 - 110, and 203 - 101, are far above 10 of 100."""
    assert north([100, 10], [4, 7], p_percent=10) == ("", 0)
    assert north([100, 1], [2, 3], p_percent=10) == ("", 0)
    assert north([100, 1], [1, 3], p_percent=10) == ("p_percent", 8)
    assert north([100, 10], [1, 2.5], dominance=(1, 80)) == ("", 0)
    assert north([100, 10], [1, 2.4], dominance=(1, 80)) == ("dominance", 1)
    assert north([100, 10], [4, 7], threshold=3) == ("threshold", 47)


def test_a_waiver_protects_the_largest_without_one_against_the_largest_of_the_rest():
    assert north([900, 100, 10], p_percent=10, waivers=[0]) == ("", 0)
    assert north([900, 100, 9], p_percent=10, waivers=[0]) == ("p_percent", 1)
    assert north([900, 100, 9], p_percent=10, waivers=[1, 2]) == ("p_percent", 81)
    assert north([900, 100, 9], p_percent=10, waivers=[0, 1]) == ("", 0)
    assert north([900, 60, 40], dominance=(2, 90), waivers=[0])[0] == "dominance"
    assert north([900, 60, 40], dominance=(1, 80), waivers=[0])[0] == ""
    assert north([900, 100], threshold=3, waivers=[0])[0] == "threshold"
    assert north([900, 100], threshold=3, p_percent=10, dominance=(2, 90), waivers=[0, 1])[0] == ""


def test_a_waiver_counts_only_if_all_of_a_firm_s_rows_give_it():
    rows = [("north", "p", 5, "yes"), ("south", "p", 5, ""), *(("south", f"s{i}", 9, "maybe") for i in range(5))]
    frame = pd.DataFrame(rows, columns=["area", "firm", "sales", "ok"])
    protected = protect(frame, contributor="firm", waiver="ok")
    assert "north" in hidden(protected)
    assert "waiver of 1 contributor" in str(protected)
    assert '"maybe" was taken as no waiver' in str(protected)


def test_the_rules_apply_to_the_sizes_of_negative_contributions():
    assert north([-900, -10, 10], p_percent=10) == ("p_percent", 80)
    assert north([140, -135, 130, -130], p_percent=10, dominance=(1, 80)) == ("", 0)


def test_a_weighted_count_is_judged_by_its_respondents():
    frame = pd.DataFrame({"area": [*"nn", *"sss", *"wwww"], "w": [50, 50, 0.25, 0.5, 0.5, 9, 9, 9, 9]})
    protected = protect(frame, amount=None, weight="w", keep="area=s")
    assert protected.tables["area.csv"]["count"].tolist() == ["x", "1.25", "x", "137.25"]
    assert b"weighted counts" in protected.public["README.txt"]


def test_printed_amounts_go_to_the_nearest_step():
    frame = pd.DataFrame({"area": [*"nn", *"sss", *"wwww"], "w": [50, 50, 5.25, 0.5, 0.5, 19, 19, 19, 19]})
    for step, expected in ((0.1, ["6.3", "182.3"]), (1, ["6", "182"]), (10, ["10", "180"])):
        protected = protect(frame, amount=None, weight="w", keep="area=s", round_to=step)
        assert protected.tables["area.csv"]["count"].tolist()[1::2] == expected


def test_hidden_visits_of_the_same_two_people_do_not_cover_each_other():
    rows = [(area, person) for area in ("n", "s") for person in "pq" * 4]
    rows += [(area, f"{area}{person}") for area in "we" for person in range(20)]
    protected = protect(pd.DataFrame(rows, columns=["area", "who"]), amount=None, contributor="who")
    assert len(hidden(protected)) == 3
    assert protected.figures.loc["n", "reason"] == "threshold"


def firms(seed, shape=(3, 4)):
    random = np.random.default_rng(seed)
    rows = [(f"a{a}", f"b{b}") for a, b in np.ndindex(shape) for _ in range(random.choice([1, 2, 4, 5, 6, 7, 8, 9]))]
    frame = pd.DataFrame(rows, columns=["a", "b"])
    frame["home"], frame["export"] = np.ceil(random.lognormal(3, 1.3, (2, len(frame)))).astype(int)
    frame["sales"] = frame["home"] + frame["export"]
    frame["w"] = random.choice([1, 1, 1.5], len(frame))
    return frame


def reach(table, parts, column, row, least=0):
    """Return the bounds on one figure, from the text of a public file. `parts` add up to any other column."""
    cells = table[(table["a"] != "Total") & (table["b"] != "Total")]

    def cover(figure, name):
        inside = np.all([(cells[v] == figure[v]) | (figure[v] == "Total") for v in "ab"], axis=0)
        return np.concatenate([inside * (name == part or name not in parts) for part in parts]).astype(float)

    printed = [(f, name) for _, f in table.iterrows() for name in table.columns[2:] if f[name] != "x"]
    equations = {"A_eq": [cover(*one) for one in printed], "b_eq": [float(f[name]) for f, name in printed]}
    ends = (linprog(sign * cover(row, column), **equations, bounds=(least, None)) for sign in (1, -1))
    return [sign * (end.fun if end.status == 0 else -np.inf) for sign, end in zip((1, -1), ends, strict=True)]


def records_of(frame, row):
    return frame[np.all([(frame[v] == row[v]) | (row[v] == "Total") for v in "ab"], axis=0)]


@pytest.mark.parametrize("seed", range(2))
def test_no_rival_learns_a_firm_from_three_amounts_that_add_up(seed):
    """The outsider uses all three columns at once, and subtracts the second largest firm."""
    frame = firms(seed)
    table = protect(frame, "a*b", amount="home,export,sales", p_percent=40).tables["a-b.csv"]
    assert list(table.columns) == ["a", "b", "home", "export", "sales"]
    assert (table.iloc[:, 2:] == "x").sum(axis=1).isin([0, 3]).all()
    for (_, row), column in itertools.product(table.iterrows(), table.columns[2:]):
        first, second, *_ = [*sorted(records_of(frame, row)[column], reverse=True), 0]
        upper = reach(table, ["home", "export"], column, row)[1] if row[column] == "x" else float(row[column])
        assert upper - second >= 1.4 * first - 1e-6


@pytest.mark.parametrize("seed", range(4))
def test_no_rival_learns_a_firm_from_weighted_or_negative_amounts(seed):
    frame, signed = firms(seed), seed % 2
    frame["sales"] = frame["home"] - signed * frame["export"]
    table = protect(frame, "a*b", weight="w", p_percent=30).tables["a-b.csv"]
    for _, row in table.iterrows():
        own = records_of(frame, row)
        first, second, *_ = [*sorted(own["sales"].abs(), reverse=True), 0]
        level = 0.3 * first - ((own["sales"].abs() * own["w"]).sum() - first - second)
        value = (own["sales"] * own["w"]).sum()
        if row["count"] != "x":
            assert (float(row["count"]), level <= 0, len(own) >= 3) == (value, True, True)
            continue
        lower, upper = reach(table, ["count"], "count", row, None if signed else 0)
        assert lower < upper
        assert min(upper - value, value - lower) >= level - 1e-6


@pytest.mark.parametrize(
    "words",
    [
        "--margins a*b --amount home,export,sales --by suppression",
        "--margins a*b --amount profit --p-percent 10 --by suppression",
        "--margins a*b --amount sales --weight w --dominance 1,80 --by rounding",
        "--margins a*b --weight w --amount home,export,sales --round-to 1 --no-totals --by suppression",
        "--margins a*b --weight w --percent-of a --round-to 1 --no-totals --by suppression",
        "--margins a*b --weight w --percent-of b --symbol [c] --by suppression",
    ],
)
def test_each_printed_command_passes_and_the_evidence_holds(words, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    firms(0).assign(profit=lambda frame: frame["home"] - frame["export"]).to_csv("firms.csv", index=False)
    assert main(["protect", "firms.csv", "--records", "--threshold", "3", *words.split(), "--out-dir", "out"]) == 0
    commands = [line for line in capsys.readouterr().out.splitlines() if line.startswith("disclosure audit")]
    evidence = list(tmp_path.glob("out/confidential/evidence*.json"))
    assert len(commands) == len(evidence) == len(list(tmp_path.glob("out/*/report*.html"))) == 1 + 2 * ("home" in words)
    assert all(main(shlex.split(command)[1:]) == 0 for command in commands)
    assert all(disclosure.verify(file) for file in evidence)


def test_negative_cells_behind_two_margins_are_audited():
    frame = firms(1).assign(sales=lambda frame: frame["home"] - frame["export"])
    totals = protect(frame, "a,b").figures.xs("Total", level="b")["value"]
    assert totals.drop("Total").tolist() == frame.groupby("a")["sales"].sum().tolist()


def test_rounded_amounts_keep_their_levels_or_are_refused():
    frame = pd.DataFrame({"area": ["n"] * 3 + ["s"] * 5 + ["w"] * 5, "sales": [900.5, 10, 10, *range(300, 310)]})
    protected = protect(frame, p_percent=10, by="rounding", exact_bounds=True)
    bounds = protected.audit.cells.loc["n"]
    assert bounds["lower"] <= 920.5 - 80.05 <= 920.5 + 80.05 <= bounds["upper"]
    assert not any(int(text) % 100 for text in protected.tables["area.csv"]["count"])
    with pytest.raises(disclosure.InputError, match="No rounding to base 10 "):
        protect(frame, p_percent=10, by="rounding", base=10)


@pytest.mark.parametrize("way", ["suppression", "margins", "rounding", "noise"])
def test_coarse_and_missing_codes_get_a_place_in_the_hierarchy(way):
    frame = pd.DataFrame({"area": ["n1"] * 30 + ["n2"] * 20 + ["north"] * 10 + ["s1"] * 40 + [""] * 10 + ["NA"] * 10})
    tree = {"north": ["n1", "n2"], "south": ["s1"]}
    values = protect(frame, amount=None, by=way, hierarchies={"area": tree}).figures["value"]
    assert values[["north unspecified", "north", "south", "(blank)"]].tolist() == [10, 60, 40, 10]


def test_in_a_table_of_counts_the_user_says_that_a_group_s_row_is_no_subtotal():
    frame = pd.DataFrame({"area": ["n1", "n2", "north", "s"], "count": [20, 30, 9, 40]})
    options = {"order": 1, "by": "suppression", "hierarchies": {"area": {"north": ["n1", "n2"], "south": ["s"]}}}
    with pytest.raises(disclosure.InputError, match="rows of subtotals"):
        disclosure.protect(frame, **options)
    assert disclosure.protect(frame, not_totals="area=north", **options).figures.loc["north", "value"] == 59


def test_a_variable_of_one_category_changes_no_figure_s_contributors():
    frame = pd.DataFrame({"area": ["north"] + ["south"] * 4 + ["east"] * 4, "year": 2024, "sales": range(50, 59)})
    reasons = protect(frame, "area*year").figures["reason"]
    assert set(reasons.index[reasons == "threshold"]) == {("north", 2024), ("north", "Total")}
    with pytest.raises(disclosure.InputError, match="only one category"):
        protect(frame, "area*year", percent_of="year")


def test_rounding_does_not_take_a_cell_behind_two_margins_for_a_hidden_figure():
    """The one firm of (n, a) needs 10% each way. It is not also held to twice the width of a printed figure."""
    cells = [("n", "a")] + [("n", "b"), ("s", "a"), ("s", "b")] * 3
    frame = pd.DataFrame(cells, columns=["area", "trade"]).assign(sales=101)
    protected = protect(frame, "area,trade", by="rounding", base=500)
    lower, upper = protected.audit.cells.loc[("n", "a"), ["lower_attained", "upper_attained"]]
    assert lower <= 90.9 < 111.1 <= upper
    assert disclosure.verify(protected.confidential["evidence.json"]).decision == "safe"


def test_a_spreadsheet_s_row_of_sums_is_no_contributor():
    frame = pd.DataFrame({"area": ["north", "north", "south", ""], "sales": [10, 20, 40, 70]})
    with pytest.raises(disclosure.InputError, match="sum of all the others"):
        protect(frame)
    assert protect(frame.assign(sales=[10, 20, 40, 71])).figures.loc["Total", "value"] == 141


def test_two_spellings_of_a_firm_are_pointed_out():
    frame = pd.DataFrame({"area": "north", "firm": ["Ash Ltd", "ASH Ltd.", "Birch"], "sales": [10, 20, 40]})
    assert '"Ash Ltd" and "ASH Ltd." in "firm" were kept as two contributors' in str(protect(frame, contributor="firm"))
