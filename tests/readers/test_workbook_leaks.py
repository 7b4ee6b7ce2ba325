"""What lies behind a published workbook is a finding if it could give a figure away, and only then."""

import io
import zipfile

import openpyxl
import pytest
import xlsxwriter
from by_keywords import read_publication, read_table
from printed_files import cells

import disclosure
from disclosure.errors import InputError
from disclosure.readers import Upload
from disclosure.readers.grids.number_formats import display

ROWS = [["area", "count"], ["a", "*"], ["b", "*"], ["c", 55], ["Total", 60]]


def workbook(change, rows=ROWS):
    with xlsxwriter.Workbook(data := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet("Table")
        for i, row in enumerate(rows):
            sheet.write_row(i, 0, row)
        change(book, sheet)
    return Upload("t.xlsx", data.getvalue())


def hidden_sheet(*rows):
    def change(book, _):
        sheet = book.add_worksheet("Workings")
        sheet.hide()
        for i, row in enumerate(rows):
            sheet.write_row(i, 0, row)

    return change


def hidden_column(*column):
    def change(_, sheet):
        sheet.write_column("C1", column)
        sheet.set_column("C:C", options={"hidden": True})

    return change


def chart(*kept):
    def change(book, sheet):
        drawn = book.add_chart({"type": "bar"})
        drawn.add_series({"values": "=Table!$B$2:$B$4", "values_data": list(kept)})
        sheet.insert_chart("E2", drawn)

    return change


def formatted(code):
    return lambda book, sheet: sheet.write("B2", 2, book.add_format({"num_format": code}))


def formula(cell, text, value):
    return lambda _, sheet: sheet.write_formula(cell, text, None, value)


def comment(cell, text):
    return lambda _, sheet: sheet.write_comment(cell, text)


def warnings(file):
    return read_publication(file, marks="*=1..4").warnings


LEAKS = {
    "hidden sheet": (hidden_sheet(["a", 2]), '"Workings" is hidden'),
    "hidden column": (hidden_column("true", 2, 3, 55, 60), "column C: hidden"),
    "hidden row": (lambda _, sheet: sheet.set_row(3, options={"hidden": True}), "row 4: hidden"),
    "comment": (comment("B2", "was 2"), "cell B2"),
    "comment in words": (comment("A1", "Only three live in b"), "cell A1"),
    "comment beside an error": (comment("B5", "Standard error 1.2 and 3 of them live in a"), "cell B5"),
    "format with a mark": (formatted('[<5]"*";0'), 'cell B2: the number format shows "*"'),
    "format with nothing": (formatted(";;;"), "shows nothing"),
    "formula that hides": (formula("B3", '=IF(3<5,"*",3)', "*"), "cell B3"),
    "formula that adds": (formula("B5", "=2+3+B4", 60), "cell B5"),
    "formula that rounds": (formula("B4", "=MROUND(54,5)", 55), "cell B4"),
    "chart": (chart(2, 3, 55), "a chart keeps figures"),
}

HARMLESS = {
    "nothing": lambda book, sheet: None,
    "a hidden list": hidden_sheet(["a"], ["b"]),
    "a hidden column of codes": hidden_column("key", "K-a", "K-b", "K-c", "K-t"),
    "a comment": comment("B2", "Suppressed: counts below 5 are not shown. See note 2."),
    "a dated comment": comment("A1", "Checked on 3 May 2024, against the 2021 census"),
    "a standard error": comment("B4", "Has a relative standard error of 10% to less than 25%"),
    "a period": comment("B4", "COVID-19 cases in the last 12 months"),
    "a sum": formula("B5", "=SUM(B2:B4)", 60),
    "a mark passed on": formula("B3", '=IF(ISNUMBER(B2),B2,"*")', "*"),
    "a chart of what is printed": chart(0, 0, 55),
    "thousands": lambda book, sheet: sheet.write("B4", 55, book.add_format({"num_format": '#,##0;-#,##0;"-"'})),
}


@pytest.mark.parametrize(("change", "place"), LEAKS.values(), ids=LEAKS)
def test_a_leak_is_a_finding_with_its_place(change, place):
    (warning,) = warnings(workbook(change))
    assert warning.certain
    assert place in warning.text


@pytest.mark.parametrize("change", HARMLESS.values(), ids=HARMLESS)
def test_what_gives_nothing_away_is_no_finding(change):
    assert warnings(workbook(change)) == ()


def test_a_leak_decides_the_audit():
    def decision(change):
        return disclosure.audit(workbook(change), published=True, marks="*=1..4").decision

    assert decision(HARMLESS["a sum"]) == "safe"
    assert decision(LEAKS["comment"][0]) == "unsafe"
    assert decision(comment("B2", "Standard error: 1.7")) == "undecided"
    assert decision(hidden_sheet(["Ann", "a"], ["Bob", "a"])) == "undecided"


def test_a_conditional_format_and_a_pivot_cache_are_reported():
    def change(book, sheet):
        mark = book.add_format({"num_format": '"*"'})
        sheet.conditional_format("B2:B4", {"type": "cell", "criteria": "<", "value": 5, "format": mark})

    data = io.BytesIO(workbook(change).data)
    with zipfile.ZipFile(data, "a") as archive:
        archive.writestr("xl/pivotCache/pivotCacheRecords1.xml", '<records><r><x v="0"/><n v="2"/></r></records>')
    first, second = warnings(Upload("t.xlsx", data.getvalue()))
    assert "cells B2:B4: a conditional format" in first.text
    assert (second.reason, second.certain) == ("a pivot table", True)


COUNTS = [["area", "f", "m", "Total"], ["a", 1, 2, 3], ["b", 0, 6, 6]]


def test_a_formula_with_no_saved_value_is_refused():
    book = openpyxl.Workbook()
    for row in (*COUNTS[:2], ["b", "=3-3", 6, 6]):
        book.active.append(row)
    book.save(data := io.BytesIO())
    saved_as_zero = workbook(lambda _, sheet: sheet.write_formula("B3", "=3-3"), COUNTS)
    for file in (Upload("t.xlsx", data.getvalue()), saved_as_zero):
        for read in (read_table, read_publication):
            with pytest.raises(InputError, match="cell B3: this formula has no saved value"):
                read(file)
    assert cells(read_table(workbook(formula("B2", "=3-2", 1), COUNTS)))["a", "f"] == 1


def test_an_error_is_neither_blank_nor_zero():
    file = workbook(formula("B3", "=1/0", "#DIV/0!"), COUNTS)
    for read in (read_table, lambda file: read_publication(file, marks="(blank)=0")):
        with pytest.raises(InputError, match=r"row 3.*#DIV/0!"):
            read(file)


def ods(second='office:value-type="string"><text:p>*</text:p>', row="", column="", more=""):
    """`second` is the end of the first tag of cell B2, and what follows it."""

    def cell(value):
        kind = 'string"' if isinstance(value, str) else f'float" office:value="{value}"'
        return f'office:value-type="{kind}><text:p>{value}</text:p>'

    rows = [list(map(cell, values)) for values in ROWS]
    rows[1][1] = second
    table = "".join(
        f"<table:table-row {row if i == 3 else ''}>"
        + "".join(f"<table:table-cell {one}</table:table-cell>" for one in own)
        + "</table:table-row>"
        for i, own in enumerate(rows)
    )
    names = ("office", "table", "text", "style")
    spaces = " ".join(f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in names)
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><office:automatic-styles><style:style style:name="ta" '
            'style:family="table"><style:table-properties table:display="false"/></style:style>'
            '</office:automatic-styles><office:body><office:spreadsheet><table:table table:name="Table">'
            f"<table:table-column/><table:table-column {column}/>{table}</table:table>{more.replace('ROWS', table)}"
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return Upload("t.ods", data.getvalue())


REMARK = "<office:annotation><text:p>{}</text:p></office:annotation><text:p>*</text:p>"
ODS_LEAKS = {
    "a hidden sheet": ods(more='<table:table table:name="Workings" table:style-name="ta">ROWS</table:table>'),
    "a hidden row": ods(row='table:visibility="collapse"'),
    "a hidden column": ods(column='table:visibility="collapse"'),
    "a comment": ods('office:value-type="string">' + REMARK.format("was 2")),
    "a figure under a number format": ods('office:value-type="float" office:value="2"><text:p>&lt;5</text:p>'),
    "a formula": ods("""table:formula='of:=IF([.Z2]&lt;5;"*";[.Z2])' office:value-type="string"><text:p>*</text:p>"""),
}


@pytest.mark.parametrize("reason", ODS_LEAKS)
def test_opendocument_is_searched_alike(reason):
    assert [(one.reason, one.certain) for one in warnings(ODS_LEAKS[reason])] == [(reason, True)]


def test_opendocument_cells_without_values():
    assert warnings(ods('office:value-type="string">' + REMARK.format("withheld"))) == ()
    with pytest.raises(InputError, match="cell B2: this formula has no saved value"):
        read_table(ods('table:formula="of:=1+1">'))
    with pytest.raises(InputError, match=r"row 2.*#DIV/0!"):
        read_table(ods('table:formula="of:=1/0" office:value-type="float" office:value="0"><text:p>#DIV/0!</text:p>'))


@pytest.mark.parametrize(
    ("code", "number", "mark", "percent", "decimals"),
    [
        ("#,##0.0", 3, None, False, 1),
        ("0.00%", 0.5, None, True, 2),
        ('0.0"%"', 50, None, False, 1),
        ('[=0]0;[<5]"<5";#,##0', 0, None, False, 0),
        ('[=0]0;[<5]"<5";#,##0', 4, "<5", False, None),
        ('[=0]0;[<5]"<5";#,##0', 5, None, False, 0),
        (r"[Red][<=7]\*;General", 7, "*", False, None),
        ('_-* #,##0_-;-* #,##0_-;_-* "-"_-;_-@_-', 0, "-", False, None),
    ],
)
def test_a_number_format_is_read_as_a_spreadsheet_reads_it(code, number, mark, percent, decimals):
    shown = display(code, number)
    assert (shown.mark, shown.percent, shown.decimals) == (mark, percent, decimals)
