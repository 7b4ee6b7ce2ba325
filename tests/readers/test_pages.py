"""A published page gives every table on it, with all that a reader sees."""

import io
from contextlib import suppress

import openpyxl
import pytest
from by_keywords import read_publication, read_table
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.styles import Alignment, Font
from printed_files import cells, csv, printed, xlsx

from disclosure.errors import InputError
from disclosure.readers import Upload
from disclosure.readers.formats.dispatch import read_sheets
from disclosure.readers.grids.options import Options


def sheets(source, marks=(), **options):
    source = csv(source) if isinstance(source, str) else source
    return read_sheets(source, Options(published=True, marks=frozenset(marks), **options))


def body(sheet):
    """The names and the entries, written as `csv` takes them."""
    flat = sheet.flat()
    rows = [flat.names, *([column.at(i) for column in flat.columns] for i in range(len(flat.rows)))]
    return "|".join(map(",".join, rows))


AREAS = "area,n|a,12|b,*|Total,30"
AGES = "age,n|young,21|old,9"
WIDE = "area,f,m,Total|a,1,22,23|b,*,*,7"
YEARS = "area,2020,2021|a,11,22|b,*,5"

PAGES = {
    "a gap": (f"{AREAS}||{AGES}", [AREAS, AGES]),
    "no gap": (f"{AREAS}|{AGES}", [AREAS, AGES]),
    "titles and sources": (f"Table 1|{AREAS}|Source: us||Table 2||{AGES}||Note: none", [AREAS, AGES]),
    "other headings": (f"{AREAS}||age,people|young,21|old,9", [AREAS, "age,people|young,21|old,9"]),
    "a narrow table over a wide one": (f"{AREAS}||{WIDE}", [AREAS, WIDE]),
    "a wide table over a narrow one": (f"{WIDE}||{AREAS}", [WIDE, AREAS]),
    "years as headings": (f"Table 1|{YEARS}||Table 2|{YEARS}", [YEARS, YEARS]),
    "side by side": ("area,n,,age,n|a,12,,young,21|b,*,,old,9|Total,30", [AREAS, AGES]),
    "side by side over a third": (f"area,n,,age,n|a,12,,young,21|b,*,,old,9|Total,30||{WIDE}", [AREAS, AGES, WIDE]),
    "a spacer is no second table": ("area,f,,m,Total|a,1,,22,23|b,*,,*,7", [WIDE]),
    "a header on each printed page": ("area,n|a,12|b,*|area,n|Total,30", [AREAS]),
    "numbered headings again": ("size,1,2|a,11,22|b,*,5|size,1,2|c,3,4", ["size,1,2|a,11,22|b,*,5|c,3,4"]),
    "a year above the header": (f"Dataset,Census|Year,2021||{AREAS}", [AREAS]),
    "a title left of the table": ("People|,area,n|,a,12|,b,*|,Total,30", [AREAS]),
    "a key": (f"{AREAS}||*,suppressed|x,not available", [AREAS]),
    "a key with no gap": (f"{WIDE}|S,suppressed|1.,Figures are provisional", [WIDE]),
    "an end line": (f"{WIDE}|End of worksheet,,,", [WIDE]),
    "a dated footer": (f"{AREAS}|Last updated:,2024", [AREAS]),
    "a word for a mark": ("area,n|a,12|b,13||c,Suppressed|d,14|e,Suppressed", None),
    "a row of words for marks": ("area,f,m|a,hidden,hidden|b,1,2||c,secret,secret|d,3,4|e,S,S", None),
    "a hidden first and last row": ("area,n|a,|b,55|Total,60|x,5|c,", None),
    "counts that look like years": ("area,f,m|a,5,7||b,2010,1950|c,3,4", None),
    "labels last": ("n,area|12,a|*,b|30,Total", None),
    "labels between figures": ("f,m,area,Total|1,22,a,23|*,*,b,7", None),
    "double spacing": (AREAS.replace("|", "||"), [AREAS]),
    "footnote signs": ("area [note 1],n(2)|a [note 3],12|b(1),*|Total¹,30", [AREAS]),
    "an asterisk with its note": ("area,n|a*,12|b,*|Total,30|* Provisional", [AREAS]),
    "signs that tell labels apart": ("grade,n|Grade (a),12|Grade (b),*|Other [note 1],3|Other [note 2],4", None),
    "codes in brackets": ("sex,n|Male (1),12|Female (2),*", None),
    "units": ("area,f,m,Total|,(000),(000),(000)|a,1,22,23|b,*,*,7", [WIDE]),
    "labels with no names": (
        ",,,Farms|,,,Number|2020,01,North,5|2020,02,South,.",
        ["row,row 2,row 3,Farms|2020,01,North,5|2020,02,South,."],
    ),
    "marks are no units": ("area,f,m|,-,-|a,1,22", None),
    "headings over two rows": (
        ",Men,,Women,|area,2020,2021,2020,2021|a,1,2,3,4|b,5,6,7,8",
        ["area,Men 2020,Men 2021,Women 2020,Women 2021|a,1,2,3,4|b,5,6,7,8"],
    ),
    "years over units": (
        "area,2020,,2021,|,Number,%,Number,%|a,1,20,3,30|b,4,80,7,70",
        ["area,2020 Number,2020 %,2021 Number,2021 %|a,1,20,3,30|b,4,80,7,70"],
    ),
    "flags with no heading": (
        "TIME,2020,,2021,|GEO (Labels)|a,11,p,22,e|b,:,c,5,p",
        ["GEO (Labels),2020,2021|a,11 p,22 e|b,: c,5 p"],
    ),
}


@pytest.mark.parametrize("marks", [(), ("",)])
@pytest.mark.parametrize(("page", "tables"), PAGES.values(), ids=PAGES)
def test_each_table_of_a_page_is_found_whole(page, tables, marks):
    assert [body(sheet) for sheet in sheets(page, marks)] == (tables or [page.replace("||", "|")])


def test_figures_that_are_taken_for_text_leave_the_decision_open():
    page = "Asked,21,9||area,f,m,Total|a,1,22,23|b,*,*,7|c,1,2,3"
    (warning,) = (warning for sheet in sheets(page) for warning in sheet.warnings)
    assert "row 1: these figures" in warning.text
    assert sheets(page, header=3)[0].warnings == ()


@settings(max_examples=100, derandomize=True, deadline=None)
@given(
    st.lists(st.lists(st.sampled_from(["", "", "a", "n", "25", "2021", "*", "%", "Source: x"]), max_size=6), max_size=8)
)
def test_any_page_gives_tables_with_entries_or_a_refusal(rows):
    with suppress(InputError):
        assert all(len(sheet.rows) for sheet in sheets("|".join(map(",".join, rows))))


HEADED = {
    "labels come again": "area,n|Men,|a,1|b,2|Women,|a,3|b,4",
    "gaps": "area,n|Men,|a,1|b,2||Women,|c,3|d,4",
    "colons": "area,n|Men:,|a,1|b,2|Women:,|c,3|d,4",
    "over the figures": "area,f,m|a,1,2|,Men,|b,1,2|c,2,3|,Women,|d,3,4",
    "a header for each block": "People||Men|area,n|a,1|b,2||Women|area,n|a,3|b,4",
}


@pytest.mark.parametrize("page", HEADED.values(), ids=HEADED)
def test_heading_rows_are_no_entries_even_where_blanks_are_figures(page):
    (sheet,) = sheets(page, [""])
    assert [heading.text for heading in sheet.headings] == ["Men", "Women"]
    assert len(sheet.rows) == 4


def test_a_row_that_may_be_hidden_stays_an_entry_where_blanks_are_figures():
    page = "crop,n|Cereals,|  Wheat,5|  Oats,6|Fruit,|  Apples,7|  Pears,8"
    assert len(sheets(page, [""])[0].rows) == 6
    assert [heading.row for heading in sheets(page)[0].headings] == [2, 5]


@pytest.mark.parametrize("lead", ["  ", "..", "- ", "\u00a0\u00a0", ". "])
def test_indentation_is_taken_off_the_labels_and_kept(lead):
    (sheet,) = sheets(f"crop,n|All,9|{lead}Cereals,6|{lead * 2}Oats,x|{lead}Fruit,3")
    assert body(sheet) == "crop,n|All,9|Cereals,6|Oats,x|Fruit,3"
    assert (sheet.indents // len(lead)).tolist() == [0, 1, 2, 1]


def test_a_label_that_an_option_spells_out_stays_as_printed():
    (sheet,) = sheets("area,Cases [note 1]|a [note 2],1|b,2", spelled=("Cases [note 1]",))
    assert body(sheet) == "area,Cases [note 1]|a,1|b,2"


def test_a_workbook_gives_its_styles_places_and_notes():
    book = openpyxl.Workbook()
    book.active.title = "Cover"
    book.active.append(["Farms in 2024"])
    page = book.create_sheet("Farms")
    for row in (["Table 1: Farms"], [], ["crop", "2024"], [None, "farms", "share"], ["All", 8, 1], ["Oats", 1, 0.125]):
        page.append([None, *row])
    page.merge_cells("C3:D3")
    page["B5"].font = Font(bold=True)
    page["B6"].alignment = Alignment(indent=1)
    page["D5"].number_format = page["D6"].number_format = "0%"
    notes = book.create_sheet("Small print")
    for row in (["Note", "Text"], [1, "Counts are rounded to 5."], [2, "Farms of any size."]):
        notes.append(row)
    book.save(data := io.BytesIO())

    (sheet,) = sheets(Upload("t.xlsx", data.getvalue()))
    assert body(sheet) == "crop,farms,share|All,8,100|Oats,1,12.5"
    assert [(h.path, h.position, h.unit, h.decimals) for h in sheet.flat().heads] == [
        (("crop",), 2, "", None),
        (("2024", "farms"), 3, "", None),
        (("2024", "share"), 4, "%", 0),
    ]
    assert (sheet.worksheet, sheet.title, sheet.rows.tolist()) == ("Farms", "Table 1: Farms", [5, 6])
    assert (sheet.bold.tolist(), (sheet.indents > 0).tolist()) == ([True, False], [False, True])
    assert ('t.xlsx, sheet "Small print", row 2', "1 Counts are rounded to 5.") in [
        (text.place, text.text) for text in sheet.texts
    ]


def test_every_sheet_is_read_unless_one_is_chosen():
    book = xlsx(Contents=[["Table", "Page"], ["A", 1], ["B", 2]], A=[["a", "n"], ["x", 1]], B=[["b", "n"], ["y", 1]])
    assert [sheet.worksheet for sheet in sheets(book)] == ["A", "B"]
    (sheet,) = sheets(book, sheet="B")
    assert sheet.worksheet == "B"
    assert 'the tables on "A" were not audited' in sheet.account[1].text


EUROSTAT = "freq,age,geo\\TIME_PERIOD\t2021 \t2022 |A,10,XA\t100 \t110 p|A,20,XA\t: c\t20 bp"


def test_eurostat_packs_several_variables_into_one_column():
    (sheet,) = sheets(EUROSTAT)
    assert body(sheet) == "freq,age,geo,2021,2022|A,10,XA,100,110 p|A,20,XA,: c,20 bp"
    assert [column.name for column in sheet.across] == ["TIME_PERIOD"]
    assert printed(read_publication(csv(EUROSTAT)))["A 20 XA 2021"] == (0, None)
    assert cells(read_table(csv("a,geo\\time\t2021 |x,XA\t4 "))) == {("x", "XA", "2021"): 4}
    with pytest.raises(InputError, match=r'row 3: "A,XA" should have a code'):
        sheets(EUROSTAT.replace("A,20,", "A,"))


@st.composite
def laid_out(draw):
    """Return a page of several tables, and the place and text of each of their figures."""
    cells, figures = {}, {}
    top = 1
    for table in range(draw(st.integers(1, 3))):
        left = draw(st.integers(1, 2))
        if draw(st.booleans()):
            cells[top, 1] = f"Table {table + 1}: people"
            top += draw(st.integers(1, 2))
        headings = draw(st.sampled_from([["Count"], ["f", "m", "Total"], ["2020", "2021"], ["Low", "High"]]))
        cells |= {(top, left + i): text for i, text in enumerate([f"variable {table}x", *headings])}
        for row in range(top + 1, top + draw(st.integers(3, 5))):
            cells[row, left] = f"Category {row}x"
            for column in range(left + 1, left + 1 + len(headings)):
                figures[row, column] = draw(st.integers(0, 1500).map(str) | st.sampled_from(["*", "[c]", "<5"]))
        top = row + 1
        if draw(st.booleans()):
            cells[top, 1] = "Source: a survey"
            top += 1
        top += draw(st.integers(1, 2))
    cells |= figures
    return "|".join(",".join(cells.get((r, c), "") for c in range(1, 7)) for r in range(1, top)), figures


@settings(max_examples=60, derandomize=True, deadline=None)
@given(laid_out())
def test_every_figure_is_found_in_its_place_and_every_other_row_is_accounted_for(drawn):
    page, figures = drawn
    found = sheets(page)
    entries = {
        (row, head.position): column.at(i)
        for sheet in found
        for column, head in list(zip(sheet.columns, sheet.heads, strict=True))[1:]
        for i, row in enumerate(sheet.rows.tolist())
    }
    assert entries == figures
    told = {row for sheet in found for line in sheet.account for row in line.rows}
    headers = {int(sheet.rows[0]) - 1 for sheet in found}
    filled = {number for number, line in enumerate(page.split("|"), 1) if line.strip(",")}
    assert told | headers == filled - {row for row, _ in figures}
