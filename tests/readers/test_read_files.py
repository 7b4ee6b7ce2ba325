"""A table as people save it gives the clean file's counts, or a message that names the cause."""

import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from by_keywords import read_table
from printed_files import cells, csv, xlsx

from disclosure.errors import InputError
from disclosure.readers import Upload, preview
from disclosure.readers.grids import delimited, sources
from disclosure.readers.previews import placed, tables_in
from disclosure.settings import Settings

CLEAN = "area,sex,count|Nørd,f,3|Nørd,m,1200|south,f,0|south,m,6"
COUNTS = {("Nørd", "f"): 3, ("Nørd", "m"): 1200, ("south", "f"): 0, ("south", "m"): 6}
ROWS = [["area", "sex", "count"], *([*labels, count] for labels, count in COUNTS.items())]

SAVED = {
    "byte-order mark": (csv(CLEAN, encoding="utf-8-sig"), "UTF-8"),
    "UTF-16 with tabs": (csv(CLEAN.replace(",", "\t"), encoding="utf-16"), "tabs"),
    "UTF-16 without a mark": (csv(CLEAN, encoding="utf-16-le"), "UTF-16"),
    "cp1252": (csv(CLEAN, encoding="cp1252"), "Windows-1252"),
    "semicolons": (csv(CLEAN.replace(",", ";")), "semicolons"),
    "sep line": (csv("sep=;|" + CLEAN.replace(",", ";")), "semicolons"),
    "old Mac line ends": (csv(CLEAN.replace("|", "\r")), ""),
    "thousands commas": (csv(CLEAN.replace("1200", '"1,200"')), "1200"),
    "thousands points": (csv(CLEAN.replace(",", ";").replace("1200", "1.200")), "1200"),
    "thousands spaces": (csv(CLEAN.replace("1200", "1\u00a0200")), ""),
    "point and exponent": (csv(CLEAN.replace("1200", "1.2e+03").replace(",6", ",6.0")), ""),
    "decimal comma": (csv(CLEAN.replace(",", ";").replace(";6", ";6,0")), "6,0"),
    "title": (csv("People by area||" + CLEAN), "People by area"),
    "title with commas": (csv("People, by area, and sex|" + CLEAN), "above the header"),
    "export details": (csv("Exported,today|By,office||" + CLEAN), "2 rows above"),
    "footnotes": (csv(CLEAN + "||Provisional|Source: census, 2021"), "2 rows of footnotes"),
    "starred footnote": (csv(CLEAN + "|* fewer than 5, rounded"), "1 row of footnotes"),
    "empty rows": (csv(CLEAN.replace("|south,f", "||,,|south,f")), "2 empty rows"),
    "stray spaces": (csv(CLEAN.replace(",", " , ").replace("|south , m", "|  south,m")), ""),
    "header case": (csv(CLEAN.replace("count", "COUNT")), ""),
    "trailing commas": (csv(CLEAN.replace("|", ",|").replace("count,", "count") + ","), ""),
    "row numbers": (csv(",area,sex,count|0,Nørd,f,3|1,Nørd,m,1200|2,south,f,0|3,south,m,6"), "numbers the rows"),
    "labels printed once": (csv("area,sex,count|Nørd,f,3|,m,1200|south,f,0|,m,6"), "label above"),
    "repeated rows": (csv(CLEAN.replace("1200", "1100") + "|Nørd,m,100"), "1 repeated row"),
    "missing row": (csv(CLEAN.replace("|south,f,0", "")), "no row"),
    "total row": (csv(CLEAN + "|Total,,1209"), "left out 1 total"),
    "margins": (csv(CLEAN + "|Nørd,TOTAL,1203|_T,f,3|_T,TOTAL,1209"), "left out 3 totals"),
    "blank totals": (csv(CLEAN + "|Nørd,,1203|south,,6"), "left out 2 totals"),
    "unusual total": (csv(CLEAN + "|All areas,f,3|All areas,m,1206"), "All areas"),
    "pivot subtotals": (csv("area,sex,n|Nørd,f,3|,m,1200|Nørd Total,,1203|south,m,6|Grand Total,,1209"), "2 totals"),
    "gzip": (Upload("t.csv.gz", gzip.compress(csv(CLEAN).data)), ""),
    "workbook": (xlsx(Notes=[["a", "b"], ["c", "d"]], Data=[["Title"], [], *ROWS]), '"Data" was read'),
    "merged labels": (xlsx(merged=["A2:A3", "A4:A5"], Data=ROWS), ""),
}

TWO_WAY = {
    "totals": ("Table 1||area,f,m,Total|Nørd,3,1200,1203|south,0,6,6|Total,3,1206,1209|Source: census", "area column"),
    "total row only": ("area,f,m|Nørd,3,1200|south,0,6|Total,3,1206", "area column"),
    "empty corner": (",f,m|Nørd,3,1200|south,0,6", "row column"),
    "split corner": ("area \\ sex,f,m|Nørd,3,1200|south,0,6", "area sex"),
    "heading above": (",sex,,|area,f,m,Total|Nørd,3,1200,1203|south,0,6,6", "area sex"),
    "heading and corner above": ("area,sex,,|,f,m,Total|Nørd,3,1200,1203|south,0,6,6", "area sex"),
    "total above": ("area,sex,,Total|,f,m,|Nørd,3,1200,1203|south,0,6,6", "area sex"),
    "percentages and remarks": (
        "area,f,%,m,%,Total,Remarks|Nørd,3,0.2,1200,99.8,1203,new|south,0,0,6,100,6,",
        "area column",
    ),
    "empty zero": ("area,f,m,Total|Nørd,3,1200,1203|south,,6,6", "area column"),
    "heading named count": (",Count,,|area,f,m,Total|Nørd,3,1200,1203|south,0,6,6", "area Count"),
}

REFUSED = {
    "empty": (Upload("t.csv", b" \n"), "empty"),
    "header only": (csv("area,count"), "empty"),
    "fraction": (csv(CLEAN.replace(",6", ",1.25")), 'row 5.*"1.25" is not a whole'),
    "three decimals": (csv(CLEAN.replace(",6", ",1.250")), "not a whole"),
    "weights or thousands": (csv("a;n|x;1.250|y;2.125"), "decimal="),
    "negative": (csv(CLEAN.replace(",6", ",-17")), "-17"),
    "mark": (csv(CLEAN.replace(",6", ",[c]")), r"published=True, marks=..\[c\]=0.."),
    "footnote sign": (csv(CLEAN.replace(",6", ",6²")), "not a number"),
    "missing last count": (csv("area,count|north,3|south,"), "row 3.*missing"),
    "long last label": (csv("area,count|north,3|Kingston upon Hull East,"), "row 3.*missing"),
    "huge": (csv(CLEAN.replace(",6", "," + "9" * 25)), "limit"),
    "huge sum": (csv("a,n|x,900000000000|y,900000000000"), "limit"),
    "no count": (csv("area,year,households|a,2020,3|b,2020,4"), "count=.*records=True"),
    "two counts": (csv("area,n,freq|a,3,4"), "`count`"),
    "unquoted thousands": (csv(CLEAN.replace("1200", "1,200")), 'row 3: "200"'),
    "open quote": (csv(CLEAN.replace("Nørd,m", '"Nørd,m')), "quotation mark"),
    "wrong total": (csv(CLEAN + "|Total,Total,1210"), "row 6.*1,210.*1,209.*not_totals="),
    "only totals": (csv("a,b,n|x,Total,1|Total,y,1"), "published=True"),
    "empty cell and no total": (csv(",f,m|north,3,|south,1,6"), 'row 2, column "m".*missing'),
    "same name twice": (csv("a,a,n|x,y,1"), "2 columns"),
    "Cyrillic code page": (csv("a,n|Москва,1", encoding="cp1251"), "line 2.*`encoding`"),
    "Japanese code page": (csv("a,n|東京アオキ,1", encoding="cp932"), "`encoding`"),
    "cut gzip": (Upload("t.gz", gzip.compress(csv(CLEAN).data)[:-9]), "damaged"),
    "cut workbook": (Upload("t.xlsx", xlsx(Data=ROWS).data[:900]), "workbook"),
    "two tables": (xlsx(One=ROWS, Two=ROWS), '"One", "Two".*`sheet`'),
    "no such file": ("nowhere.csv", "no file nowhere.csv"),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_saved_form_gives_the_clean_counts_and_says_what_was_assumed(form):
    source, note = SAVED[form]
    table = read_table(source)
    assert (table.names, cells(table)) == (("area", "sex"), COUNTS)
    assert note in " ".join(table.notes)


def test_a_clean_file_needs_no_assumption(tmp_path):
    (tmp_path / "t.csv").write_bytes(csv(CLEAN).data)
    table = read_table(tmp_path / "t.csv")
    assert (cells(table), table.notes) == (COUNTS, ())


@pytest.mark.parametrize("form", TWO_WAY)
def test_a_two_way_layout_gives_the_same_counts_as_csv_and_as_a_workbook(form):
    text, names = TWO_WAY[form]
    rows = [[int(cell) if cell.isdigit() else cell or None for cell in row.split(",")] for row in text.split("|")]
    for source in (csv(text), xlsx(Data=rows)):
        table = read_table(source)
        assert (" ".join(table.names), cells(table)) == (names, COUNTS)


@pytest.mark.parametrize(
    "header",
    [
        ",2019,,2020,,|area,f,m,f,m,Total",
        "area,2019,,2020,,Total|,f,m,f,m,",
        "area,2019,2019,2020,2020,Total|,f,m,f,m,",
    ],
)
def test_two_header_rows_are_two_variables(header):
    table = read_table(csv(header + "|north,1,2,3,4,10|south,5,6,7,8,26"), wide=["year", "sex"])
    assert table.names == ("area", "year", "sex")
    assert table.counts.tolist() == [[[1, 2], [3, 4]], [[5, 6], [7, 8]]]


def test_merged_headers_and_merged_row_labels_are_spread_over_their_cells():
    rows = [["area", "age", "sex", None, "Total"], [None, None, "f", "m"]]
    rows += [["a", 1, 1, 2, 3], [None, 2, 3, 4, 7], ["b", 1, 5, 6, 11], [None, 2, 7, 8, 15]]
    table = read_table(xlsx(merged=["A1:A2", "B1:B2", "C1:D1", "E1:E2", "A3:A4", "A5:A6"], Data=rows))
    assert table.names == ("area", "age", "sex")
    assert table.counts.ravel().tolist() == list(range(1, 9))


def test_a_column_of_noes_is_not_taken_for_the_count():
    assert cells(read_table(csv("area,Y,N,Total|a,1,2,3"))) == {("a", "Y"): 1, ("a", "N"): 2}


@pytest.mark.parametrize("fault", REFUSED)
def test_a_faulty_file_is_refused_with_its_cause(fault):
    source, cause = REFUSED[fault]
    with pytest.raises(InputError, match=cause):
        read_table(source)


@pytest.mark.parametrize("kind", ["ods", "parquet"])
def test_other_formats_give_text_labels(kind):
    frame, data = pd.DataFrame({"age": [10, 9], "code": ["01", "1"], "n": [3, 4]}), io.BytesIO()
    frame.to_excel(data, engine="odf", index=False) if kind == "ods" else frame.to_parquet(data)
    table = read_table(Upload(f"t.{kind}", data.getvalue()))
    assert cells(table) == {("9", "01"): 0, ("9", "1"): 4, ("10", "01"): 3, ("10", "1"): 0}


def test_codes_stay_text_and_only_numbers_are_sorted():
    table = read_table(csv("a,b,n|NA,10,1|01,9,1|1,1e1,1|001,-1,1|None,9,1"))
    assert [v.categories for v in table.variables] == [("NA", "01", "1", "001", "None"), ("-1", "9", "10", "1e1")]


def test_total_can_be_declared_a_category_and_any_label_a_total():
    source = csv("loss,n|Partial,4|Total,2|Any,6")
    table = read_table(source, totals="Any", not_totals={"loss": "Total"})
    assert cells(table) == {("Partial",): 4, ("Total",): 2}
    with pytest.raises(InputError, match="matches no label"):
        read_table(source, totals="loss=Anny")


def test_a_name_that_only_sounds_like_a_total_is_a_category_with_a_note():
    table = read_table(csv("ward,n|All Saints,4|Abbey,2|Castle,6"))
    assert table.counts.tolist() == [4, 2, 6]
    assert "All Saints" in table.notes[0]


def test_a_total_in_a_column_that_is_summed_over_is_not_counted_twice():
    source = csv(CLEAN + "|Nørd,Total,1203|south,Total,6")
    assert read_table(source, variables="area").counts.tolist() == [1203, 6]
    assert read_table(source, where="sex=Total").counts.ravel().tolist() == [1203, 6]


def test_records_are_counted_and_a_missing_answer_is_a_category():
    table = read_table(csv("id,sex,job|1,f,a|2,f,a|3,m,"), records=True, variables=["sex", "JOB"])
    assert cells(table) == {("f", "a"): 2, ("f", "(blank)"): 0, ("m", "a"): 0, ("m", "(blank)"): 1}
    with pytest.raises(InputError, match=r"row 4.*looks like a total"):
        read_table(csv("sex,job|f,a|m,b|Total,2"), records=True)


@pytest.mark.parametrize(
    "text",
    ["sex,age,job|,(years),-|f,3,a|m,4,a", "Person,,Work|sex,age,job|f,3,a|m,4,a", "```|sex,age,job|f,3,a|m,4,a|```"],
)
def test_rows_around_the_header_are_not_counted_as_people(text):
    table = read_table(csv(text), records=True)
    assert (table.names, table.counts.shape, table.counts.sum()) == (("sex", "age", "job"), (2, 2, 1), 2)


def test_labels_that_differ_only_in_spelling_are_pointed_out():
    assert '"female" and "Female." in "sex"' in read_table(csv("sex,n|female,1|Female.,2")).notes[0]
    assert '"3" and "3.0" in "age"' in read_table(csv("age,n|3,1|3.0,2")).notes[0]


def test_where_keeps_any_value_of_a_column_and_all_columns_must_agree():
    assert read_table(csv(CLEAN), where=["area=south", "area=Nørd", "sex=m"]).counts.ravel().tolist() == [1200, 6]
    with pytest.raises(InputError, match=r'no value "suth".*Did you mean "south"'):
        read_table(csv(CLEAN), where={"area": "suth"})


def test_options_override_what_is_guessed():
    source = csv("a:b|x:y|город:люди|Москва:1.250", encoding="cp1251")
    table = read_table(source, encoding="cp1251", separator=":", header=3, count="люди", decimal=",")
    assert cells(table) == {("Москва",): 1250}
    assert cells(read_table(xlsx(One=ROWS[:2], Two=ROWS), sheet=2)) == COUNTS


@pytest.mark.parametrize("form", ["title with commas", "footnotes", "empty rows", "trailing commas", "title"])
def test_the_reader_for_large_files_agrees_with_the_one_for_small(form, monkeypatch):
    source = SAVED[form][0]
    small = read_table(source)
    monkeypatch.setattr(delimited, "_LARGE", 0)
    large = read_table(source)
    assert (cells(large), large.notes) == (COUNTS, small.notes)


def test_a_fault_deep_in_a_large_file_is_placed_by_row():
    rows = [f'"area\n{i}",{i % 7}' for i in range(20_000)]
    assert read_table(csv("Title||a,n|" + "|".join(rows))).counts.sum() == sum(np.arange(20_000) % 7)
    with pytest.raises(InputError, match="row 15004"):
        read_table(csv("Title||a,n|" + "|".join([*rows[:15_000], "b,1,200", *rows[15_000:]])))


def test_files_beyond_the_limits_are_refused_before_they_are_unpacked(monkeypatch):
    book, far = zipfile.ZipFile(io.BytesIO(xlsx(Data=ROWS).data)), io.BytesIO()
    with zipfile.ZipFile(far, "w") as copy:
        for name in book.namelist():
            copy.writestr(name, book.read(name).replace(b'r="C5"', b'r="XFD1048576"'))
    with pytest.raises(InputError, match="limit"):
        read_table(Upload("t.xlsx", far.getvalue()))
    monkeypatch.setattr(sources, "MAX_UNPACKED_BYTES", 1000)
    for source in (Upload("t.gz", gzip.compress(b"a,1\n" * 1000)), xlsx(Data=ROWS)):
        with pytest.raises(InputError, match="unpacks to more than the limit"):
            read_table(source)


def test_an_ods_row_repeated_beyond_the_limit_is_refused_before_it_is_spread_out():
    pd.DataFrame({"a": ["p"], "n": [1]}).to_excel(data := io.BytesIO(), engine="odf", index=False)
    book, large = zipfile.ZipFile(data), io.BytesIO()
    with zipfile.ZipFile(large, "w") as copy:
        for name in book.namelist():
            repeated = b'<table:table-row table:number-rows-repeated="999999999">'
            copy.writestr(name, book.read(name).replace(b"<table:table-row>", repeated))
    with pytest.raises(InputError, match="1,999,999,998 rows"):
        read_table(Upload("t.ods", large.getvalue()))


def test_a_preview_needs_no_count_column_or_chosen_sheet():
    book = xlsx(One=[["Title"], ["area", "homes"], ["a", 3]], Two=ROWS)
    first, second = previews = preview(book)
    assert (first.sheet, second.sheet, first.grid.row(2)) == ("One", "Two", ["a", "3"])
    (table,), none = tables_in(book, previews, Settings(sheet="One"))
    assert {place: column.name for place, column in placed(table, first.grid).items()} == {1: "area", 2: "homes"}
    assert not none
    assert [len(tables) for tables in tables_in(book, previews, Settings(published=True))] == [1, 1]
