"""An earlier release, percentages, the symbol, and tables without totals."""

import itertools
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from protection_oracles import frame_of

import disclosure
from disclosure.protection import checking
from disclosure.readers import Upload

FIRST = [[2, 40, 10], [45, 50, 55], [12, 60, 14]]


def protect(counts, **options):
    return disclosure.protect(frame_of(counts), **{"order": 2, "by": "suppression", "cost": "sum", **options})


def hidden(protected):
    figures = protected.figures
    return {"".join(label[-1] for label in key) for key in figures.index[figures["status"] != "published"]}


@pytest.fixture(scope="module")
def first():
    protected = protect(FIRST)
    assert hidden(protected) == {"00", "02", "20", "22"}
    return protected


def test_a_pattern_that_still_serves_is_kept_though_another_is_cheaper(first, tmp_path):
    counts = [[3, 11, 70], [13, 15, 80], [90, 61, 95]]
    assert hidden(protect(counts)) == {"00", "01", "10", "11"}
    first.save(tmp_path)
    for previous in (tmp_path, tmp_path / "public", tmp_path / "public" / "*.csv", first.public, first.tables):
        protected = protect(counts, previous=previous)
        assert hidden(protected) == hidden(first)
    assert protected.figures.loc[("a2", "b2"), "previous"] == "hidden"
    assert "revision" not in str(protected)


def test_the_summary_says_what_had_to_change(first):
    summary = str(protect([[21, 41, 11], [46, 1, 56], [13, 61, 15]], previous=first.public))
    assert 'Newly hidden for their own sake: "a=a1, b=b1"' in summary
    assert "Newly hidden to protect others" in summary
    assert "No longer hidden" in summary


def test_a_folder_of_the_first_release_serves_as_previous():
    folder = Path(__file__).parents[1] / "released" / "0.1.0" / "release"
    (file, *_) = sorted(folder.glob("public/*.csv"))
    old = pd.read_csv(file, dtype=str, keep_default_na=False)
    table = old[~(old == "Total").any(axis=1)].assign(count=lambda own: np.where(own["count"] == "x", 2, 1000))
    figures = disclosure.protect(table, order=table.shape[1] - 1, by="suppression", previous=folder).figures
    assert (figures["previous"] == "hidden").sum() >= (old["count"] == "x").sum()
    assert (figures["previous"] != "absent").all()


def test_the_same_figures_are_taken_as_a_revision_so_new_tables_cannot_undo_the_old_pattern():
    """Alone, the second release would print the first one's partner."""
    counts = [2, 20, 30, 40, 50]
    old = protect(counts, order=1, keep="a=a1")
    assert hidden(old) == {"a0", "a2"}
    assert hidden(protect(counts, order=1)) == {"a0", "a1"}
    new = protect(counts, order=1, previous=old.public)
    assert hidden(new) == {"a0", "a2"}
    assert "taken as a revision" in str(new)
    assert b"a1,20,20" in new.confidential["known.csv"]


def test_what_was_printed_cannot_be_recalled(first):
    with pytest.raises(disclosure.InputError, match="cannot be recalled"):
        protect(FIRST, previous=first.public, hide="a=a1,b=b1")
    assert "11" in hidden(protect(FIRST, previous=first.public, hide="a=a1,b=b1", previous_is="period"))


def test_an_earlier_pattern_that_was_not_safe_is_refused_in_a_revision():
    old = Upload("old.csv", b"a,count\na0,x\na1,20\na2,30\nTotal,52\n")
    with pytest.raises(disclosure.InputError, match="printed before, no pattern is safe"):
        protect([2, 20, 30], order=1, previous=old, previous_is="revised")


def test_a_revised_count_that_becomes_small_takes_its_revised_totals_with_it(first):
    """Its neighbours are known from the first release, so hiding them would protect nothing."""
    counts = [[2, 40, 10], [45, 3, 55], [12, 60, 14]]
    assert "looks like a revision" in str(protect(counts, previous=first.public))
    protected = protect(counts, previous=first.public, previous_is="revised")
    assert hidden(protected) == hidden(first) | {"11", "1l", "l1", "ll"}


def test_a_revision_of_tables_by_another_variable_is_refused(first):
    with pytest.raises(disclosure.InputError, match='also split by "b"'):
        protect(FIRST, order=None, margins="a", previous=first.public, previous_is="revised")


def test_a_file_of_another_table_is_refused():
    with pytest.raises(disclosure.InputError, match="is a figure of this table"):
        protect(FIRST, previous=Upload("old.csv", b"town,count\nYork,5\nHull,6\n"))


def test_percentages_are_hidden_with_their_figures_and_read_back():
    protected = protect(FIRST, percent_of="b", symbol="*")
    assert protected.public["a-b.csv"].startswith(b"a,b,count,percent\na0,b0,*,*\na0,b1,40,76.9\na0,b2,*,*\n")
    assert len(protected.audit.behind.subject.release.ratios) == 12
    assert b"* stands for a hidden figure" in protected.public["README.txt"]


def test_a_printed_figure_loses_its_percentage_with_its_total():
    table = protect([[2, 40], [50, 60]], percent_of="b", keep=["a=a0,b=b1"]).tables["a-b.csv"]
    assert table.iloc[1].tolist() == ["a0", "b1", "40", "x"]


@pytest.mark.parametrize(("right", "wrong"), [(b"b0,x,x", b"b0,x,3.8"), (b"40,76.9", b"40,x")])
def test_percentages_other_than_those_meant_give_no_release(right, wrong, monkeypatch):
    write = checking.public_files

    def miswrite(draft):
        files = write(draft)
        return replace(files, tables={name: data.replace(right, wrong, 1) for name, data in files.tables.items()})

    monkeypatch.setattr(checking, "public_files", miswrite)
    with pytest.raises(disclosure.CheckError, match="percentages"):
        protect(FIRST, percent_of="b")


@pytest.mark.parametrize("counts", [[2, 9, 30], [1, 3, 8, 25], [4, 5, 6, 40]])
def test_without_totals_percentages_pin_no_small_count(counts):
    """Enumerate the hidden counts under which every printed percentage is right."""
    protected = protect(counts, order=1, percent_of="a", no_totals=True)
    table = protected.tables["a.csv"]
    assert "Total" not in table["a"].tolist()
    choices = [range(20) if text == "x" else [int(text)] for text in table["count"]]
    printed = [(row, float(text)) for row, text in enumerate(table["percent"]) if text != "x"]
    fitting = [
        own
        for own in itertools.product(*choices)
        if all(abs(100 * own[row] / sum(own) - share) <= 0.05 for row, share in printed)
    ]
    assert printed
    assert all(max(own[row] for own in fitting) >= 5 for row, count in enumerate(counts) if count < 5)


def test_percentages_go_with_linked_margins_and_hierarchies():
    counts = np.random.default_rng(0).integers(0, 30, (4, 3, 2))
    tree = {"north": ["a0", "a1"], "south": ["a2", "a3"]}
    for no_totals in (False, True):
        tables = protect(counts, percent_of="a", hierarchies={"a": tree}, no_totals=no_totals).tables
        assert [("percent" in table) for table in tables.values()] == [True, True, False]


@pytest.mark.parametrize("symbol", ["", "0", "<5", "=x", "a,b", "x x"])
def test_a_symbol_that_would_be_misread_is_refused(symbol):
    with pytest.raises(disclosure.InputError, match="symbol"):
        protect(FIRST, symbol=symbol)


@pytest.mark.parametrize("symbol", ["*", "[c]", "..", "-", ":", "NA", "c"])
def test_other_symbols_read_back(symbol):
    assert (protect(FIRST, symbol=symbol, percent_of="a").tables["a-b.csv"]["count"] == symbol).sum() == 4


def test_a_revision_does_not_pass_over_subtotals_that_were_printed_before():
    """32 less the 30 gives the 2 away, whatever else is hidden."""
    table = pd.DataFrame({"area": list("abcd"), "count": [2, 30, 40, 50]})
    earlier = Upload("area.csv", b"area,count\nNorth,32\nSouth,90\nTotal,122\n")
    options = {"by": "suppression", "previous": [earlier], "previous_is": "revised"}
    with pytest.raises(disclosure.InputError, match=r"area\.csv, row 2"):
        disclosure.protect(table, "area", **options)
    tree = {"North": ["a", "b"], "South": ["c", "d"]}
    printed = disclosure.protect(table, "area", hierarchies={"area": tree}, **options).figures["printed"]
    assert printed["a"] == printed["b"] == "x"


@pytest.mark.parametrize(("areas", "warned"), [("qzamb", True), ("abmqz", False)])
def test_a_table_in_order_of_size_is_warned_of(areas, warned):
    """The place of a hidden figure in a ranking bounds it, and no audit of sums sees that."""
    table = Upload("t.csv", ("area,count\n" + "".join(map("{},{}\n".format, areas, (50, 49, 48, 20, 2)))).encode())
    assert ("in order of size" in str(disclosure.protect(table, "area", by="suppression"))) is warned


def test_what_looks_like_a_revision_prints_nothing_that_was_hidden():
    """Printing the third row would give the old 2 away, as 89 - 25 - 12 - 50."""
    earlier = protect([[2, 30], [25, 40], [12, 9], [50, 60]])
    counts = [[2, 30], [25, 40], [12, 9], [3, 60]]
    assert hidden(earlier) == {"00", "01", "20", "21"}
    assert hidden(protect(counts, previous=earlier.public)) == hidden(earlier) | {"30", "31"}
    assert "20" not in hidden(protect(counts, previous=earlier.public, previous_is="period"))


def test_earlier_labels_match_in_any_case():
    old = Upload("old.csv", b"a,count\nA0,x\nA1,20\nA2,x\nTotal,52\n")
    assert hidden(protect([3, 21, 31], order=1, previous=old)) == {"a0", "a2"}


def test_codes_of_digits_read_back_without_totals():
    rows = [(1, 11, 2), (1, 12, 9), (2, 21, 30), (3, 31, 40)]
    table = pd.DataFrame(rows, columns=["district", "school", "count"])
    records = table.loc[table.index.repeat(table.pop("count"))].assign(sales=7, export=3)
    options = {"records": True, "nested": "school=district", "amount": "sales,export", "no_totals": True}
    protected = disclosure.protect(records, "district,school", by="suppression", **options)
    assert protected.tables["school.csv"]["sales"].tolist() == ["x", "x", "210", "280"]
