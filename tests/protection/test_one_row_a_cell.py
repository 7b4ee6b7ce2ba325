"""All that a table says of its cells is used, or is named as unused."""

import pandas as pd
import pytest

import disclosure

RDA = """<SEPARATOR> ","
<SAFE> "s"
<UNSAFE> "u"
<PROTECT> "p"
trade
 <RECODEABLE>
 <TOTCODE> "Total"
{tree}sales
 <NUMERIC>
n
 <FREQUENCY>
"""
STATUS, LEVELS = "status\n <STATUS>\n", "below\n <NUMERIC>\n <LOWERPL>\nabove\n <NUMERIC>\n <UPPERPL>\n"
LARGEST = "top1\n <NUMERIC>\n <MAXSCORE>\ntop2\n <NUMERIC>\n <MAXSCORE>\n"
ROWS = ["fish,1000,9", "malt,150,9", "rope,250,9", "wool,5000,9"]


@pytest.fixture
def tab(tmp_path):
    def protect(ends, fields="", rows=ROWS, hst=None, hrc=None, **options):
        tree = "" if hrc is None else ' <HIERARCHICAL>\n <HIERCODELIST> "t.hrc"\n <HIERLEADSTRING> "@"\n'
        (tmp_path / "t.rda").write_text(RDA.format(tree=tree) + fields)
        (tmp_path / "t.tab").write_text("".join(f"{row}{end}\n" for row, end in zip(rows, ends, strict=True)))
        for suffix, text in (("hst", hst), ("hrc", hrc)):
            if text is not None:
                (tmp_path / f"t.{suffix}").write_text(text)
        options = {"threshold": 3, "cost": "sum", "by": "suppression", **options}
        return disclosure.protect(tmp_path / "t.tab", "trade", **options)

    return protect


def hidden(protected):
    figures = protected.figures
    return figures.loc[figures["status"] != "published", "reason"].to_dict()


def test_an_unsafe_status_has_a_range_of_a_fifth_unless_it_has_levels(tab):
    assert hidden(tab([",u", ",s", ",s", ",s"], STATUS)) == {"fish": "status", "rope": ""}
    for above, partner in ((150, "malt"), (151, "rope"), (401, "wool")):
        assert set(hidden(tab([f",u,1,{above}", *[",s,0,0"] * 3], STATUS + LEVELS))) == {"fish", partner}


def test_a_protected_cell_stays_and_a_secondary_one_goes(tab):
    assert set(hidden(tab([",u", ",s", ",p", ",s"], STATUS))) == {"fish", "wool"}
    assert hidden(tab([",u", ",s", ",s", ",m"], STATUS)) == {"fish": "status", "wool": ""}
    with pytest.raises(disclosure.InputError, match="must be printed, but it is primary by the threshold"):
        tab([",p", ",s", ",s", ",s"], STATUS, threshold=10)


def test_an_hst_file_sets_statuses_and_levels(tab):
    assert hidden(tab([""] * 4, hst="fish,U\nfish,PL,100,100\n")) == {"fish": "status", "malt": ""}


def test_an_hst_file_beside_a_table_with_statuses_is_used_or_named(tab, tmp_path):
    assert hidden(tab([",u", ",s", ",s", ",s"], STATUS, hst="wool,U\n")).items() >= {("wool", "status")}
    assert "Not used: t.hst" in str(disclosure.audit_published(tmp_path / "t.tab"))


def test_a_safe_status_does_not_outrank_the_frequency(tab):
    rows = ["fish,1000,2", *ROWS[1:]]
    assert hidden(tab([",s"] * 4, STATUS, rows)) == {"fish": "threshold", "malt": ""}


def test_the_largest_contributions_are_used_or_named(tab):
    ends = [",900,90", ",30,20", ",40,30", ",700,600"]
    assert hidden(tab(ends, LARGEST, p_percent=10)) == {"fish": "p_percent", "malt": ""}
    protected = tab(ends, LARGEST)
    assert 'Not used: the largest contributions in "top1", "top2"' in str(protected)
    assert b"Not used: the largest contributions" in protected.confidential["report.html"]
    with pytest.raises(disclosure.InputError, match="the rules need 3"):
        tab(ends, LARGEST, dominance=(3, 90))


def test_a_subtotal_has_its_own_frequency_as_one_firm_may_be_in_several_cells(tab):
    rows = ["fish,1000,2", "malt,900,2", "food,1900,2", "rope,2500,9", "wool,5000,9", "cloth,7500,18"]
    protected = tab([""] * 6, rows=rows, hrc="food\n@fish\n@malt\ncloth\n@rope\n@wool\n")
    assert hidden(protected)["food"] == "threshold"


@pytest.mark.parametrize("way", ["margins", "noise"])
def test_a_way_that_cannot_use_statuses_is_refused(way):
    frame = pd.DataFrame({"k": [*"abc"], "count": [20, 30, 40], "status": [*"uss"]})
    with pytest.raises(disclosure.InputError, match="only by suppression"):
        disclosure.protect(frame, order=1, by=way)


def test_a_column_of_statuses_is_found_named_or_denied():
    frame = pd.DataFrame({"k": [*"abc"], "count": [20, 30, 40], "status": [*"uss"]})
    options = {"by": "suppression", "cost": "sum"}
    assert hidden(disclosure.protect(frame, order=1, **options)) == {"a": "status", "b": ""}
    assert not hidden(disclosure.protect(frame, "status", **options))
    frame = frame.assign(flag=["secret", "ok", "ok"]).drop(columns="status")
    assert hidden(disclosure.protect(frame, "k", status="flag", hidden="secret", **options)) == {"a": "status", "b": ""}
    with pytest.raises(disclosure.InputError, match="which of them"):
        disclosure.protect(frame, "k", status="flag", **options)


def test_an_unsafe_cell_that_is_summed_over_makes_its_sum_primary_unless_others_cover_it():
    rows = [("a", "p", 100, 15), ("a", "q", 14, 0), ("b", "p", 100, 15), ("b", "q", 15, 0), ("c", "p", 500, 0)]
    frame = pd.DataFrame(rows, columns=["k", "j", "count", "level"])
    protected = disclosure.protect(frame, "k", protection_columns="level", by="suppression", keep="k=b")
    assert hidden(protected) == {"a": "status", "c": ""}
    assert "cover enough for 1 row" in str(protected)


def cells(rows, **options):
    frame = pd.DataFrame(rows, columns=["k", "sales", "n", "first", "second"])
    options = {"amount": "sales", "respondents": "n", "largest": "first,second", "p_percent": 10, **options}
    return disclosure.protect(frame, "k", threshold=3, cost="sum", by="suppression", **options)


LARGE = [("y", 3000, 30, 200, 150), ("z", 9000, 90, 200, 150)]


def test_two_dominated_cells_are_judged_by_the_largest_of_both():
    assert set(hidden(cells([("a", 1020, 3, 1000, 10), ("b", 210, 3, 200, 5), *LARGE]))) == {"a", "b", "y"}
    assert set(hidden(cells([("a", 1020, 3, 1000, 10), ("b", 600, 2, 300, 300), *LARGE]))) == {"a", "b"}


def test_a_zero_with_respondents_is_hidden_where_nothing_else_serves():
    """The lone firm would otherwise know the total, in which others have nothing."""
    assert set(hidden(cells([("a", 5, 1, 5, 0), ("b", 0, 5, 0, 0), ("c", 0, 0, 0, 0)]))) == {"a", "b", "Total"}


def test_a_total_may_miss_its_cells_by_their_rounding_and_no_more():
    assert cells([*LARGE, ("Total", 12_001, 120, 200, 200)]).figures.loc["Total", "value"] == 12_000
    with pytest.raises(disclosure.InputError, match="is 12002, but its cells add up to 12000"):
        cells([*LARGE, ("Total", 12_002, 120, 200, 200)])


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        (("a", 100, 0, 0, 0), "no respondent"),
        (("a", 100, 5, "", ""), "lacks its largest"),
        (("a", 100, 5, 60, ""), "lacks one of its largest"),
        (("a", 100, 1, 60, 40), "more largest contributions than respondents"),
        (("a", 100, 5, 600, 40), "less than its largest"),
        (("a", 100, 2.5, 60, 30), "no number of respondents"),
        (("a", "x", 5, 60, 30), "no true value"),
    ],
)
def test_a_row_that_would_pass_for_want_of_a_number_is_refused(row, fault):
    with pytest.raises(disclosure.InputError, match=fault):
        cells([row, *LARGE])
