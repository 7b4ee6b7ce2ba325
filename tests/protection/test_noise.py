"""Protection by the cell-key method."""

import io
import itertools
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from noise_oracles import Outsider, figures_of, looked_up, ptable_file, random_rows
from scipy.optimize import minimize

import disclosure
from disclosure import InputError, protect
from disclosure.cli import main
from disclosure.protection.noise import mending, records
from disclosure.protection.noise.design import make_ptable, parse_design
from disclosure.readers import Upload

PLAIN = ptable_file([[-1, 0, 1]])


def people(count, seed=0):
    random = np.random.default_rng(seed)
    ward = random.integers(0, 6, count)
    columns = {"district": [f"d{one // 3}" for one in ward], "ward": [f"w{one}" for one in ward]}
    columns |= {"age": random.integers(0, 5, count), "sex": random.choice(["f", "m"], count)}
    return pd.DataFrame(columns).assign(key=[f"0.{key:08}" for key in random.integers(0, 10**8, count)])


def noisy(source, margins="ward*age,age*sex", **options):
    return protect(source, margins, by="noise", **{"records": True, "record_key": "key", **options})


def design_lines(text):
    return pd.read_csv(io.BytesIO(make_ptable(parse_design(text)).data), sep=";")


@pytest.mark.parametrize("text", ["D=2,V=1", "D=3,V=9", "D=4,V=1,pstay=0.5", "D=5,V=3,js=2,pstay=0.5"])
def test_a_made_ptable_has_the_greatest_entropy_that_another_solver_finds(text):
    design, lines = parse_design(text), design_lines(text)
    assert lines["i"].max() == design.largest + (design.ruled_out and design.ruled_out + 1)
    assert not lines["j"].between(1, design.ruled_out).any()
    for _, row in lines[lines["i"] > 0].groupby("i"):
        v = row["v"].to_numpy()
        rising = (v <= 0) & (0 in v)
        rules = [
            {"type": "eq", "fun": lambda p, v=v: [p.sum() - 1, p @ v]},
            {"type": "ineq", "fun": lambda p, v=v, r=rising: [design.variance - p @ v**2, *np.diff(p[r])]},
        ]
        ends = [(max(1e-8, design.stay * (noise == 0)), 1) for noise in v]
        start = np.full(len(v), 1 / len(v))
        best = minimize(lambda p: p @ np.log(p), start, bounds=ends, constraints=rules, tol=1e-13, method="SLSQP")
        assert np.abs(best.x - row["p"]).max() < 1e-5


def test_a_made_ptable_has_the_probabilities_that_r_gives():
    assert design_lines({"D": 2, "V": 1})["p"][5:8].tolist() == pytest.approx([0.063827, 0.244691, 0.382963], abs=1e-6)


@pytest.mark.parametrize("text", ["D=2", "D=0,V=1", "D=2,V=x", "D=2,V=1,js=2", "D=2,V=1,pstay=1", "D=2,V=1,D=3", "5"])
def test_faulty_parameters_are_refused(text):
    with pytest.raises(InputError, match="as in D=5"):
        parse_design(text)


def test_parameters_that_no_noise_meets_are_refused():
    with pytest.raises(InputError, match="No noise for a count of 1"):
        make_ptable(parse_design("D=5,V=1,js=2"))


def test_every_figure_gets_the_noise_of_its_records_through_trees_nestings_and_groupings():
    frame = people(400)
    tree = Upload("sex.csv", b"child,parent\nf,all\nm,all\nx,\n")
    options = {"groupings": "band=age:0..1,2..", "hierarchies": {"sex": tree}, "noise": "D=2,V=1"}
    protected = noisy(frame, "district*ward*sex,district*band,age*sex", **options)
    young, old, _ = protected.tables["district-band.csv"]["band"].unique()
    frame["band"] = np.where(frame["age"] < 2, young, old)
    assert len(protected.tables) == 3
    for table in protected.tables.values():
        for row in table[table["count"] != "x"].to_dict("records"):
            inside = np.ones(len(frame), dtype=bool)
            for name in table.columns[:-1]:
                if row[name] not in ("Total", "all"):
                    inside &= frame[name].astype(str) == row[name]
            assert int(row["count"]) == looked_up(
                protected.confidential["ptable.csv"], inside.sum(), frame["key"][inside]
            )


def test_keys_add_up_exactly():
    """As doubles, ten times 0.1 is just below 1, which would take the last line of the p-table."""
    frame = pd.DataFrame({"a": ["x"] * 10 + ["y"] * 30, "key": [0.1] * 10 + [0.5] * 29 + [0.9]})
    assert noisy(frame, "a", ptable=PLAIN).tables["a.csv"]["count"].tolist() == ["9", "30", "40"]


def test_whole_keys_go_with_the_form_of_the_ons():
    table = pd.DataFrame({"pcv": [510, 510, 520, 1], "ckey": [0, 2, 1, 3], "pvalue": [-1, 3, 2, 1]})
    frame = pd.DataFrame({"a": ["x"] * 760 + ["y"] * 10, "key": [*range(760), *[4] * 9, 5]})
    shown = noisy(frame, "a", ptable=table, threshold=1).tables["a.csv"]["count"].tolist()
    assert shown == ["759", "10", "772"]


def test_the_same_records_get_the_same_noise_in_any_order_table_and_form(tmp_path, monkeypatch):
    frame = people(300)
    first = noisy(frame).figures["printed"].to_dict()
    assert noisy(frame[::-1].astype({"key": float})).figures["printed"].to_dict() == first
    alone = noisy(frame, "age*sex").tables["age-sex.csv"]
    assert alone.equals(noisy(frame).tables["age-sex.csv"])
    cells = frame.astype({"key": float}).groupby(["ward", "age", "sex"])["key"].agg(count="size", key="sum")
    cells = cells.assign(key=(cells["key"] % 1).round(8)).reset_index().astype({"age": str})
    cells.loc[len(cells)] = ["Total", "Total", "Total", 300, None]
    assert noisy(cells, records=False).tables["age-sex.csv"].merge(alone).shape == alone.shape
    for large, saving in itertools.product((0, 2**30), ({}, {"sep": ";", "decimal": ","}, {"quoting": 1})):
        monkeypatch.setattr(records, "_LARGE", large or 2_000)
        frame.astype({"key": float}).to_csv(tmp_path / "people.csv", index=False, **saving)
        assert noisy(tmp_path / "people.csv", "age*sex").tables["age-sex.csv"].equals(alone)


def small_case(seed):
    """Draw records until their noise pins a small count."""
    random = np.random.default_rng(seed)
    shape = [(2, 2), (2, 2), (3,)][seed % 3]
    labels, covers = figures_of(shape)
    inner = [label for label in labels if "Total" not in label]
    while True:
        rows = random_rows(random, gaps=seed % 2)
        file = ptable_file(rows)
        cells = np.repeat(np.arange(len(inner)), random.integers(1, 4, len(inner)))
        keys = np.array([f"0.{key:03}" for key in random.integers(0, 1000, len(cells))])
        printed = [looked_up(file.data, int(cover[cells].sum()), keys[cover[cells] > 0]) for cover in covers]
        outsider = Outsider(covers, printed, rows, most=7)
        if outsider.pins_a_small_count():
            frame = pd.DataFrame([inner[cell] for cell in cells], columns=list("ab")[: len(shape)]).assign(key=keys)
            return frame, file, labels, printed, outsider


@pytest.mark.parametrize("seed", [0, 1, 2, 4, 5, 6, 8, 9, 10, 11])
def test_the_fewest_figures_are_hidden_and_totals_first(seed):
    frame, file, labels, printed, outsider = small_case(seed)
    protected = noisy(frame, "*".join(frame.columns[:-1]), ptable=file, not_nested=list(frame.columns[:-1]))
    (table,) = protected.tables.values()
    hidden = np.flatnonzero(table["count"] == "x").tolist()
    assert table["count"].tolist() == ["x" if i in hidden else str(shown) for i, shown in enumerate(printed)]
    assert not outsider.pins_a_small_count(hidden)

    def cost(pattern):
        return len(pattern), sum("Total" not in labels[figure] for figure in pattern)

    patterns = (one for size in range(len(hidden) + 1) for one in itertools.combinations(range(len(labels)), size))
    assert cost(hidden) == min(cost(one) for one in patterns if not outsider.pins_a_small_count(one))
    assert protected.optimal
    assert f"hiding {len(hidden)} figure" in str(protected)


@pytest.mark.parametrize("seed", range(3))
def test_without_lines_or_audits_to_spare_the_release_is_still_safe(seed, monkeypatch):
    monkeypatch.setattr(mending, "line_cores", lambda *_: set())
    monkeypatch.setattr(mending, "_MOST_AUDITED", 0)
    frame, file, _, _, outsider = small_case(seed)
    protected = noisy(frame, "*".join(frame.columns[:-1]), ptable=file)
    (table,) = protected.tables.values()
    assert not outsider.pins_a_small_count(np.flatnonzero(table["count"] == "x"))
    assert not protected.optimal


def test_a_group_that_noise_gives_away_is_mended():
    """Under this p-table a printed zero is empty."""
    frame = pd.DataFrame({"a": ["x"] * 20 + ["y"] * 20, "b": ["ill"] * 30 + ["well"] * 10, "key": 0.43})
    options = {"ptable": ptable_file([[0, 1], [-1, 0, 1]]), "margins": "a*b"}
    assert not noisy(frame, **options).cost.withheld
    assert noisy(frame, sensitive="b", **options).cost.withheld


def run(*words):
    return main(["protect", *words, "--records", "--by", "noise", "--out-dir", "release"])


def test_drawn_keys_are_saved_reused_and_never_lost(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    frame = people(300).drop(columns="key")
    frame.to_csv("people.csv", index=False)
    assert run("people.csv", "--margins", "ward*age", "--where", "sex=f") == 0
    assert main(shlex.split(capsys.readouterr().out.splitlines()[-1])[1:]) == 0
    keyed, public = Path("release/confidential/keyed-records.csv"), Path("release/public/ward-age.csv")
    keys, first = keyed.read_bytes(), public.read_bytes()
    assert pd.read_csv(keyed).drop(columns="record_key").equals(frame)
    assert run("people.csv", "--margins", "ward*age", "--where", "sex=f") == 0
    assert public.read_bytes() == first
    assert run(str(keyed), "--record-key", "record_key", "--margins", "ward*age", "--where", "sex=f") == 0
    assert public.read_bytes() == first
    frame[1:].to_csv("people.csv", index=False)
    assert run("people.csv", "--margins", "ward*age") == 2
    assert "keys of an earlier run" in capsys.readouterr().err
    fresh = noisy(frame, record_key=None)
    assert fresh.confidential["keyed-records.csv"] != keys
    with pytest.raises(InputError, match="keys of an earlier run"):
        fresh.save("release")
    protect(frame, "age*sex", by="rounding", records=True).save("release")
    assert keyed.read_bytes() == keys
    assert not any(b"D=" in data or b"record_key" in data for data in fresh.public.values())


def test_a_table_of_counts_gets_a_key_a_row():
    first = protect(disclosure.datasets.load("titanic"), order=2, by="noise")
    keyed = Upload("keyed.csv", first.confidential["keyed-records.csv"])
    assert protect(keyed, order=2, by="noise", record_key="record_key").public == first.public


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda f: f.assign(key=f["key"].mask(f.index == 6)), {}, "row 7: the record key is missing"),
        (lambda f: f.assign(key=range(len(f))), {}, "row 3: the record key is 2, but .* fractions"),
        (lambda f: f.assign(key=0.5), {}, "the same key"),
        (lambda f: f, {"ptable": pd.DataFrame({"pcv": [1], "ckey": [3], "pvalue": [1]})}, "whole numbers"),
        (lambda f: f, {"record_key": "kee"}, '"kee"'),
        (lambda f: f.rename(columns={"key": "rkey"}), {"record_key": None}, "must keep its key"),
        (lambda f: f, {"ptable": PLAIN, "noise": "D=2,V=1"}, "Keep one"),
        (lambda f: f, {"sliding_protection": 3}, "does not apply"),
        (lambda f: f, {"base": 5}, "rounding"),
    ],
)
def test_what_would_spoil_the_noise_is_refused(change, options, message):
    with pytest.raises(InputError, match=message):
        noisy(change(people(150)), **options)


def test_a_ptable_is_for_noise_alone():
    with pytest.raises(InputError, match="noise"):
        protect(people(20), "age", records=True, by="rounding", ptable=PLAIN)


def test_the_page_to_sign_states_the_rule_that_noise_is_held_to():
    table = pd.DataFrame({"area": list("abc"), "count": [20, 30, 40]})
    report = disclosure.protect(table, "area", by="noise").confidential["report.html"].decode()
    assert "No small count may be worked out through the noise" in report
    assert "No small count may be printed" not in report
