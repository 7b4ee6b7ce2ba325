"""Random releases withstand each outsider, as played by integer programs that share nothing with the product."""

import os

import numpy as np
import pandas as pd
import pytest
from outsiders import Game, random_cube, records_of, without_empty_labels
from protection_oracles import audit_again, frame_of, hidden_of

import disclosure
from disclosure.encoding import junction
from disclosure.protection.suppression import cheapest, tiling

RELEASES = {
    "one table": ((4, 4), "a*b", 6),
    "three ways": ((3, 2, 2), "a*b*c", 6),
    "chain": ((3, 3, 3), "a*b,b*c", 2),
    "cycle": ((3, 3, 2), "a*b,b*c,a*c", 3),
    "cliques": ((2, 3, 3, 2), "a*b,b*c,a*c,c*d", 1.5),
    "interwoven": ((3, 3, 2, 2), "a*b,b*c,c*d,a*d,a*c,b*d", 1.5),
    "nested": ((6, 2), "group*a*b", 6),
    "in parts": ((12, 2), "group*a*b", 6),
}


def play(kind, seed, monkeypatch, **options):
    shape, margins, mean = RELEASES[kind]
    cube = without_empty_labels(random_cube(np.random.default_rng(seed), shape, mean))
    monkeypatch.setattr(cheapest, "MOST_ITEMS", 0)
    if "group" in margins:
        cube.insert(0, "group", ["g" + str(int(label[1:]) // 3) for label in cube["a"]])
        options["nested"] = "a=group"
    if kind in ("cliques", "chain"):
        monkeypatch.setattr(junction, "_WORTH_CUTTING", 0)
        monkeypatch.setattr(junction, "_SMALL_CUBE", 0)
    if kind == "interwoven":
        for name in ("_LARGEST_CUBE", "_LARGEST_CLIQUE"):
            monkeypatch.setattr(junction, name, 0)
    if kind == "in parts":
        monkeypatch.setattr(tiling, "LIMITS", (100, 200, 100_000))
    protected = disclosure.protect(records_of(cube), margins, records=True, by="suppression", threshold=4, **options)
    assert protected.draft.cliques.joined == (kind != "interwoven")
    return protected, Game(protected.tables, cube, 4)


@pytest.mark.parametrize("seed", range(int(os.environ.get("DISCLOSURE_SEEDS", "1"))))
@pytest.mark.parametrize("kind", RELEASES)
def test_the_informed_outsider_finds_nothing(kind, seed, monkeypatch):
    protected, game = play(kind, seed, monkeypatch)
    assert [*game.labels_from_records(), *game.inner_cells(), *game.small_sums(), *game.knowing_zeros()] == []
    assert [*game.lone_contributors()] == []
    assert "withstands the informed outsider" in str(protected)


def test_the_basic_outsider_finds_nothing_where_the_others_do(monkeypatch):
    """So each of the other outsiders is played well enough to win."""
    won = set()
    for kind, seed in [("chain", 1), ("interwoven", 1), *(("one table", seed) for seed in range(4))]:
        with monkeypatch.context() as patch:
            protected, game = play(kind, seed, patch, outsider="basic", ignore_singletons=True)
        assert [*game.basic(), *game.inner_cells()] == []
        assert "withstands the basic outsider" in str(protected)
        for outsider in (Game.small_sums, Game.knowing_zeros, Game.lone_contributors):
            if outsider not in won and any(outsider(game)):
                won.add(outsider)
    assert len(won) == 3


@pytest.mark.parametrize("seed", range(2))
def test_an_audit_of_the_public_files_lists_no_small_sum(seed, monkeypatch):
    protected, _ = play("three ways", seed, monkeypatch)
    assert audit_again(protected, marks="x=0..", threshold=4, small_sums=True).decision == "safe"


@pytest.mark.parametrize("seed", range(4))
def test_the_hidden_amounts_of_every_line_pass_the_rules_together(seed):
    """Firms have sales in several cells, so a secondary amount may be the very firm's that it is to cover."""
    random = np.random.default_rng(seed)
    columns = {"r": ("r", 4), "c": ("c", 4), "firm": ("f", 14)}
    records = pd.DataFrame({name: [f"{p}{i}" for i in random.integers(0, n, 70)] for name, (p, n) in columns.items()})
    records["sales"] = random.integers(1, 30, 70) * np.where(records["firm"] == "f0", 40, 1)
    options = {"records": True, "amount": "sales", "contributor": "firm", "threshold": 3, "p_percent": 20}
    table = disclosure.protect(records, "r*c", by="suppression", **options).tables["r-c.csv"]
    hidden = set(map(tuple, table.loc[table["count"] == "x", ["r", "c"]].to_numpy()))
    lines = 0
    for total in set(map(tuple, table[["r", "c"]].to_numpy())) - hidden:
        for split in (["r"], ["c"], ["r", "c"]):
            own = records[np.all([(records[n] == t) | (t == "Total") for n, t in zip("rc", total, strict=True)], 0)]
            parts = zip(
                *(own[n] if n in split else [t] * len(own) for n, t in zip("rc", total, strict=True)), strict=True
            )
            sales = sorted(own[np.array([part in hidden for part in parts], bool)].groupby("firm")["sales"].sum())
            lines += bool(sales)
            assert not sales or (len(sales) >= 3 and sum(sales[:-2]) >= 0.2 * sales[-1])
    assert lines


def test_two_small_counts_that_are_small_together_get_a_third_and_not_the_total():
    counts, options = frame_of([40, 5, 3, 60]), {"order": 1, "by": "suppression", "threshold": 11}
    assert set(hidden_of(disclosure.protect(counts, outsider="basic", **options))) == {"a1", "a2"}
    assert set(hidden_of(disclosure.protect(counts, **options))) == {"a0", "a1", "a2"}


def test_a_hidden_zero_is_no_cover_against_the_informed_outsider():
    counts, options = frame_of([[2, 0, 9], [7, 8, 9]]), {"order": 2, "by": "suppression", "cost": "sum"}
    assert ("a0", "b1") in hidden_of(disclosure.protect(counts, outsider="basic", **options))
    assert ("a0", "b2") in hidden_of(disclosure.protect(counts, **options))


def test_a_label_from_records_stands_for_somebody():
    """Three hidden counts that add up to 3 could be 3, 0 and 0 in a table, but not in records."""
    records = pd.DataFrame({"a": ["p", "q", "r", *"s" * 9, *"t" * 20]})
    options = {"order": 1, "by": "suppression", "threshold": 3, "ignore_singletons": True}
    assert set(hidden_of(disclosure.protect(records, records=True, outsider="basic", **options))) == {"p", "q", "r"}
    protected = disclosure.protect(records, records=True, exact_bounds=True, **options)
    assert set(hidden_of(protected)) == {"p", "q", "r", "s"}
    assert protected.audit.cells.loc["p", ["lower", "upper"]].tolist() == [1, 9]
