"""The user's own file comes back with its looks, and with no hidden value in any byte."""

import io
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlsxwriter

import disclosure
from disclosure.errors import InputError
from disclosure.readers import Upload

ROWS = [["North", 2, 7311, 7313], ["East", 6917, 5253, 12170], ["West", 8161, 9284, 17445]]
ROWS += [["South", 4172, 3391, 7563], ["Total", 19252, 25239, 44491]]


def workbook(first=2, leaky=True):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        book.set_properties({"author": "Secret Author"})
        sheet = book.add_worksheet("Cases")
        head = book.add_format({"bold": True, "bg_color": "#DDEEFF", "bottom": 1})
        count, share = (book.add_format({"num_format": code}) for code in ("#,##0", "0.0%"))
        sheet.merge_range("A1:E1", "Table 1: Cases by area(1)(2), 2024", book.add_format({"font_size": 14}))
        sheet.write_row("A3", ["Area", "Yes", "No", "Total", "% yes"], head)
        for row, (area, yes, no, total) in enumerate(ROWS, 3):
            sheet.write(row, 0, area)
            sheet.write_row(row, 1, [yes, no], count)
            sheet.write_formula(row, 3, f"=B{row + 1}+C{row + 1}", count, total)
            sheet.write(row, 4, round(yes / total, 3), share)
        sheet.write("B4", first, book.add_format({"bg_color": "#FF0000"}))
        sheet.write("A10", "Note: North had 7,311 others, in a survey of 950 homes.")
        sheet.write_string("A11", "=not a formula")
        sheet.set_column(0, 0, 22)
        sheet.freeze_panes(3, 1)
        if leaky:
            sheet.write_comment("C4", "was 7311")
            book.define_name("secret", "=7311")
            chart = book.add_chart({"type": "bar"})
            chart.add_series({"values": "=Cases!$C$4:$C$7"})
            sheet.insert_chart("H2", chart)
            working = book.add_worksheet("Working")
            working.write_row("A1", ["Mrs Hidden", 7311])
            working.hide()
    return Upload("cases.xlsx", stream.getvalue())


def parts(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def sheet_of(release):
    return openpyxl.load_workbook(io.BytesIO(release.layout["cases.xlsx"]))["Cases"]


@pytest.fixture(scope="module", params=["draft", "true table"])
def suppressed(request):
    if request.param == "draft":
        return disclosure.protect(workbook("x"), published=True, marks="x=0..", by="suppression")
    return disclosure.protect(workbook(), order=2, by="suppression")


def test_no_part_of_the_workbook_holds_a_hidden_value(suppressed):
    sheet, unzipped = sheet_of(suppressed), parts(suppressed.layout["cases.xlsx"])
    hidden = [ROWS[r][c] for r in range(5) for c in (1, 2, 3) if sheet.cell(4 + r, 1 + c).value == "x"]
    assert len(hidden) == 4
    assert 7311 in hidden
    texts = [text for value in hidden if value > 9 for text in (str(value), f"{value:,}")]
    for name, data in (unzipped | suppressed.public).items():
        for text in [*texts, ">2<" if "worksheets" in name and b't="s"' not in data else "<f>", "Secret", "Hidden<"]:
            assert text.encode() not in data, (name, text)
    assert not [name for name in unzipped if any(word in name for word in ("comment", "chart", "drawing", "sheet2"))]
    again = Upload("cases.xlsx", suppressed.layout["cases.xlsx"])
    assert disclosure.audit_published(again, marks="x=0..", small_sums=True).decision == "safe"


def test_the_workbook_keeps_its_looks(suppressed):
    sheet = sheet_of(suppressed)
    assert (sheet["A1"].value, sheet["A1"].font.sz) == ("Table 1: Cases by area(1)(2), 2024", 14)
    assert (sheet["B3"].font.b, sheet["B3"].fill.fgColor.rgb, sheet["B3"].border.bottom.style) == (
        True,
        "FFDDEEFF",
        "thin",
    )
    assert (sheet["D8"].value, sheet["D8"].number_format, sheet["E8"].number_format) == (44491, "#,##0", "0.0%")
    assert (str(sheet.merged_cells), sheet.freeze_panes, int(sheet.column_dimensions["A"].width)) == ("A1:E1", "B4", 22)
    assert sheet["A11"].data_type == "s"
    assert sheet["A13"].value.startswith("x stands for")
    assert sheet["B4"].fill.fill_type is None, "its colour would tell which figure is the small one"


def test_numbers_in_notes_are_examined(suppressed):
    assert sheet_of(suppressed)["A10"].value == "Note: North had x others, in a survey of 950 homes."
    assert 'no audit covers the numbers in the text of "Cases!A10"' in str(suppressed)


def test_rounding_works_the_percentages_out_again():
    sheet = sheet_of(disclosure.protect(workbook(leaky=False), order=2, by="rounding", base=100))
    for _, yes, no, total, share in sheet.iter_rows(min_row=4, max_row=8, max_col=5, values_only=True):
        assert (yes % 100, no % 100, yes + no) == (0, 0, total)
        assert share == pytest.approx(yes / total, abs=0.0005)


def test_inner_cells_do_not_pass_where_only_margins_are_released():
    sheet = sheet_of(disclosure.protect(workbook(leaky=False), order=1, by="margins"))
    assert [cell.value for cell in sheet[5]][:5] == ["East", "x", "x", 12170, "x"]
    assert [cell.value for cell in sheet[8]][:5] == ["Total", 19252, 25239, 44491, 0.433]


def test_a_figure_under_a_number_format_is_really_hidden():
    book = openpyxl.Workbook()
    for row in [["Area", "Yes", "No", "Total"], ["North", 777, 7311, 8088], ["East", 6917, 5253, 12170]]:
        book.active.append(row)
    book.active["B2"].number_format = '"*"'
    book.save(stream := io.BytesIO())
    release = disclosure.protect(Upload("m.xlsx", stream.getvalue()), published=True, by="suppression")
    assert not any(b"777" in data for data in parts(release.layout["m.xlsx"]).values())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
@pytest.mark.parametrize(("separator", "end"), [(";", "\r\n"), ("\t", "\n")])
def test_a_csv_file_changes_only_in_its_figures(encoding, separator, end):
    text = 'Fälle 2024\n\nOrt|p|q|Total\n"Süd; alt"|{}|{}|23\nWest|{}|{}|44\nTotal|21|46|67\n'
    before, after = (
        text.format(*cells).replace("|", separator).replace("\n", end).encode(encoding)
        for cells in ((2, 21, 19, 25), "xxxx")
    )
    release = disclosure.protect(Upload("f.csv", before), order=2, by="suppression")
    assert release.layout["f.csv"].startswith(after)
    assert release.layout["f.csv"].decode(encoding).endswith(f"from 0 up.{end}")


def test_an_unused_column_is_emptied_unless_the_user_vouches_for_it():
    draft = Upload("t.csv", b"area,count,staff\na,x,2\nb,19,725\nc,16,35\nTotal,37,35\n")
    options = {"published": True, "marks": "x=0..", "by": "suppression", "count": "count"}

    def staff(**more):
        return [
            line.split(b",")[2] for line in disclosure.protect(draft, **options, **more).layout["t.csv"].split()[1:]
        ]

    assert staff() == [b""] * 4
    assert staff(vouch="C3") == [b"", b"725", b"", b""]
    assert staff(ignore="staff") == [b"2", b"725", b"35", b"35"]


def test_missing_rows_do_not_show_zeros_that_rounding_blurs():
    table = Upload("t.csv", b"Cases\n\narea,type,count\na,p,12\na,q,21\nb,p,19\n")
    release = disclosure.protect(table, order=2, by="rounding")
    assert not release.layout
    assert "missing rows" in str(release)


def test_records_come_as_one_workbook_that_the_next_run_replaces(tmp_path):
    people = pd.DataFrame([("=a", "p")] * 2 + [("=a", "q"), ("b", "p"), ("b", "q")] * 9, columns=["area", "type"])
    release = disclosure.protect(people, order=2, records=True, by="suppression")
    release.save(tmp_path)
    book = openpyxl.load_workbook(tmp_path / "public/layout/tables.xlsx")
    assert book.sheetnames == ["Cover", "Contents", "Table 1"]
    assert [str(row[2]) for row in book["Table 1"].values][3:] == list(release.tables["area-type.csv"]["count"])
    assert (book["Table 1"]["A4"].value, book["Table 1"]["A4"].data_type) == ("=a", "s")
    assert list(book["Table 1"].tables) == ["Table_1"]
    again = disclosure.audit_published(tmp_path / "public/layout", marks="x=0..", small_sums=True)
    assert again.decision == "safe"

    other = disclosure.protect(people.value_counts(), order=1, by="rounding")
    other.save(tmp_path)
    assert not (tmp_path / "public/layout").exists()
    (tmp_path / "public/layout").mkdir()
    (tmp_path / "public/layout/old.xlsx").write_bytes(b"mine")
    with pytest.raises(InputError, match="did not write"):
        other.save(tmp_path)


def test_a_draft_with_flags_gets_further_flags():
    draft = Upload("t.csv", b"area,count,countQF\na,,c\nb,19,\nc,16,\nTotal,37,\n")
    release = disclosure.protect(draft, published=True, marks="c=0..", by="suppression")
    assert release.layout["t.csv"] == draft.data.replace(b"c,16,", b"c,,c")


def test_flags_beside_true_numbers_do_not_tell_the_drafts_figures_from_further_ones():
    draft = Upload("t.csv", b"area,count,countQF\na,2,c\nb,19,\nc,16,\nTotal,37,\n")
    rows = disclosure.protect(draft, published=True, marks="c=0..", by="suppression").layout["t.csv"].splitlines()
    assert sorted(row.partition(b",")[2] for row in rows[1:4] if b",c" in row) == [b"c,c", b"c,c"]


def test_the_spelling_of_a_cell_tells_nothing_of_its_true_value():
    table = Upload("t.csv", b'Area,p,q,Total\na,"1,002",3,"1,005"\nb,998,,998\nc,16,28,44\nTotal,"2,016",31,"2,047"\n')
    assert b"\na,x,x," in disclosure.protect(table, order=2, by="suppression").layout["t.csv"]
    rounded = disclosure.protect(table, order=2, by="rounding", base=100).layout["t.csv"]
    assert b'\nb,"1,000",0,' in rounded
