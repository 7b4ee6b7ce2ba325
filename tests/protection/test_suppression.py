import numpy as np
import pandas as pd
import pytest
from protection_oracles import Outsider, audit_again, frame_of, hidden_of

import disclosure
from disclosure.protection import Impossible
from disclosure.protection.suppression import cheapest, tiling

X = {"x": (0, None)}


def suppress(counts, order=2, **options):
    return disclosure.protect(frame_of(counts), order=order, by="suppression", **{"outsider": "basic", **options})


@pytest.mark.parametrize("seed", range(24))
def test_small_tables_cost_what_exhaustive_search_finds(seed):
    random = np.random.default_rng(seed)
    shape, order, top = [((2, 3), 2, 5), ((2, 2), 2, 6), ((2, 3), 1, 3), ((2, 2, 2), 2, 3)][seed % 4]
    counts, threshold = random.integers(0, top, shape), 2 if len(shape) == 3 else 3
    by_sum, singletons, least = seed % 3 == 0, seed % 5 != 0, int(seed % 7 == 0)
    outsider = Outsider(counts, order, threshold, singletons, least)
    stay = [label for label, value in zip(outsider.labels, outsider.values, strict=True) if value < least]
    best = outsider.least_cost(outsider.values if by_sum else np.ones_like(outsider.values), stay)
    options = {"cost": "sum" if by_sum else "figures", "ignore_singletons": not singletons, "marks": f"x={least}.."}
    protected = suppress(counts, order, threshold=threshold, **options)
    secondary = protected.figures.query("status == 'secondary'")
    assert outsider.is_safe(hidden_of(protected))
    assert protected.optimal
    assert (secondary["value"].sum() if by_sum else len(secondary)) == best


@pytest.mark.parametrize("seed", range(6))
def test_the_fast_method_leaves_no_needless_suppression(seed, monkeypatch):
    monkeypatch.setattr(cheapest, "MOST_ITEMS", 0)
    counts = np.random.default_rng(seed).integers(0, 5, (2, 3))
    outsider, protected = Outsider(counts, 2, 3), suppress(counts, threshold=3)
    hidden = hidden_of(protected)
    assert outsider.is_safe(hidden)
    for label in protected.figures.query("status == 'secondary'").index:
        assert not outsider.is_safe(set(hidden) - {label})


def test_a_long_table_is_protected_in_windows_and_repeatably(monkeypatch):
    monkeypatch.setattr(tiling, "LIMITS", (10_000, 20_000, 1_000_000))
    counts = np.random.default_rng(0).poisson([[6, 2, 1], [3, 1, 0.2], [1, 0.5, 0.1]], (60, 3, 3))
    first, second = (suppress(counts) for _ in range(2))
    assert first.public == second.public
    assert first.cost.secondary > 0
    assert audit_again(first, marks=X).decision == "safe"


def test_two_lone_people_in_a_row_get_a_third_hidden_figure():
    counts = [[1, 1, 20], [30, 40, 50], [60, 70, 80]]
    assert ("a0", "b2") not in hidden_of(suppress(counts, ignore_singletons=True, keep="a=a0"))
    assert ("a0", "b2") in hidden_of(suppress(counts, keep="a=a0"))


def test_figures_stay_and_go_as_told():
    protected = suppress([[2, 10, 20], [30, 40, 50]], keep=["a=a0,b=b1", {"a": "a1"}], hide="b=b2")
    hidden = hidden_of(protected)
    assert ("Total", "b2") in hidden
    assert not {("a0", "b1"), ("a1", "Total")} & set(hidden)
    assert audit_again(protected, marks=X).cells.loc[("Total", "b2"), "verdict"] == "safe"


def test_the_figures_that_make_protection_impossible_are_named_and_no_others():
    keep = ["a=a0", "a=a0,b=b1", "a=a0,b=b2", "a=a1,b=b1", "b=b2"]
    with pytest.raises(Impossible, match="a=a0, b=b0, as it is given away by 3 figures") as refusal:
        suppress([[2, 10, 20], [30, 40, 50]], keep=keep)
    assert "a=a0, b=b1; a=a0, b=b2; a=a0, b=Total." in str(refusal.value)


def test_a_small_count_that_must_stay_is_named():
    with pytest.raises(Impossible, match=r"must stay.*threshold.*a=a0, b=Total"):
        suppress([[1, 2], [30, 40]], must_publish="a")


def test_prior_knowledge_is_reckoned_with():
    counts = [[2, 0, 20], [30, 40, 50]]
    assert ("a0", "b1") in hidden_of(suppress(counts, cost="sum"))
    known = pd.DataFrame({"a": ["a0"], "b": ["b1"], "upper": [0]})
    protected = suppress(counts, cost="sum", known=known, zeros=True)
    assert ("a0", "b1") not in hidden_of(protected)
    assert audit_again(protected, marks=X, known=known).decision == "safe"
    with pytest.raises(Impossible, match="a=a0, b=b0: the prior knowledge"):
        suppress(counts, known=pd.DataFrame({"a": ["a0"], "b": ["b0"], "lower": [1], "upper": [3]}))


def test_zeros_are_protected_on_request():
    counts = [[0, 10], [30, 40]]
    assert hidden_of(suppress(counts)) == []
    assert audit_again(suppress(counts, zeros=True), marks=X).cells.loc[("a0", "b0"), "verdict"] == "safe"


@pytest.mark.parametrize("counts", [[[0, 10], [30, 40]], [[0, 0, 0], [2, 9, 0], [0, 0, 8], [7, 8, 9]]])
def test_no_group_is_left_disclosed(counts):
    protected = suppress(counts, sensitive="b")
    assert "group" in set(protected.figures["reason"])
    assert audit_again(protected, marks=X, sensitive="b").decision == "safe"


def test_protection_levels_are_reached():
    counts = [[2, 6, 50], [7, 6, 60], [40, 70, 80]]
    protected = suppress(counts, upper_protection=20, lower_protection="100%", sliding_protection=8, exact_bounds=True)
    cell = protected.audit.cells.loc[("a0", "b0")]
    assert cell["exact"]
    assert cell["lower"] == 0
    assert cell["upper"] >= 22


def test_subtotals_of_a_hierarchy_are_printed_and_protected():
    tree = {"north": ["a0", "a1"], "south": ["a2", "a3"], "nowhere": ["a9"]}
    protected = suppress(
        [[2, 10], [90, 90], [10, 10], [50, 50]], hierarchies={"a": tree}, cost="sum", must_publish="a,b"
    )
    assert protected.figures.loc[("north", "Total"), "printed"] == "192"
    again = audit_again(protected, marks=X, hierarchies={"a": {"north": ["a0", "a1"], "south": ["a2", "a3"]}})
    assert again.decision == "safe"


def firms(rows):
    return pd.DataFrame(rows, columns=["area", "firm", "sales"])


SPREAD = [(area, f"{area}{i}", 100.5) for area in ("south", "west") for i in range(6)]


@pytest.mark.parametrize(
    ("rule", "reason", "level"),
    [({"dominance": (1, 80)}, "dominance", 900 / 0.8 - 1000), ({"p_percent": 10}, "p_percent", 90 - 40)],
)
def test_a_dominant_contributor_is_protected_by_the_rule_s_level(rule, reason, level):
    """The largest firm has two rows, neither of which dominates."""
    north = [("north", "big", 450), ("north", "big", 450), ("north", "next", 60), ("north", "c", 40)]
    options = {"records": True, "amount": "sales", "threshold": 3, "by": "suppression", **rule}
    assert disclosure.protect(firms(north + SPREAD), "area", **options).cost.withheld == 0
    protected = disclosure.protect(firms(north + SPREAD), "area", contributor="firm", **options)
    assert protected.figures.loc["north", "reason"] == reason
    assert protected.draft.levels[1].max() == level * 10
    again = disclosure.audit_published(protected.tables["area.csv"], marks=X, magnitude=True).cells.loc["north"]
    assert again["lower"] <= 1000 - level
    assert again["upper"] >= 1000 + level


def test_sensitive_amounts_that_no_margin_prints_are_protected_too():
    cells = {("a", "u"): [1000], ("a", "v"): [5] * 6, ("b", "u"): [5] * 6, ("b", "v"): [5] * 6}
    records = pd.DataFrame([(*cell, x) for cell, some in cells.items() for x in some], columns=["r", "c", "sales"])
    protected = disclosure.protect(records, "r,c", records=True, amount="sales", by="suppression")
    again = audit_again(protected, marks=X, magnitude=True)
    assert again.cells.loc[("a", "u"), "lower_attained"] < 1000
    assert protected.audit.cells.loc[("a", "u"), "upper_attained"] >= 1100


@pytest.mark.parametrize("amount", ["many", ""])
def test_a_bad_amount_is_refused_with_its_row(amount):
    with pytest.raises(disclosure.InputError, match=r"row \d+: .* is no amount"):
        disclosure.protect(
            firms([*SPREAD, ("west", "z", amount)]), "area", records=True, amount="sales", by="suppression"
        )


def test_no_more_secondary_cells_than_tau_argus_on_its_own_example(shared):
    """The file of results has the one secondary cell that tau-Argus chose."""
    benchmark = pytest.importorskip("benchmarks.protection")
    from disclosure.bounds import Control
    from disclosure.protection.suppression import suppress as secondary

    draft, people = benchmark.insee_draft(shared / "data" / "argus" / "insee", "act_size", "SIZE")
    found = secondary(draft, people == 0, np.full(len(people), -1), Control())
    theirs = pd.read_csv(shared / "data" / "argus" / "insee" / "act_size.csv")["Status"]
    assert found.draft.hidden.sum() <= (theirs != "V").sum()
    assert draft.hidden.sum() == (theirs == "B").sum()
