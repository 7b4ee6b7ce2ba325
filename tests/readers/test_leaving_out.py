"""One table that cannot be read must not hold up a workbook, nor vanish from its verdict."""

import io

import openpyxl
import pytest
from printed_files import csv, xlsx

from disclosure import audit_published, protect
from disclosure.errors import InputError

SAFE = [["area", "n"], ["Ash", "x"], ["Birch", "x"], ["Cedar", 50], ["Total", 120]]
LEAKY = [["farm", "n"], ["Hill", "x"], ["Vale", 41], ["Total", 44]]
TWICE = [["kind", "n"], ["Cats", 11], ["Cats", 25]]
WRONG = [["crop", "n"], ["Oats", 400], ["Rye", 300], ["Total", 120]]


def audited(source, **options):
    return audit_published(source, marks="x=0..", jobs=1, **options)


def way_out(source, **options):
    with pytest.raises(InputError) as refusal:
        audited(source, **options)
    return refusal.value.remedies[-1].changes


def test_all_sheets_that_cannot_be_read_are_offered_at_once():
    book = xlsx(Pets=TWICE, Farms=LEAKY, Birds=[["bird", "n"], ["Owl", 17], ["Owl", 29]])
    changes = way_out(book)
    assert changes == {"ignore": ["sheet:Pets", "sheet:Birds"]}
    assert list(audited(book, **changes).exposed["lower"]) == [3]


def test_only_sheets_that_fail_alike_are_offered_together():
    book = xlsx(Farms=LEAKY, Pets=TWICE, Birds=[["bird", "n"], ["Owl", "*"], ["Jay", 9]])
    assert way_out(book) == {"ignore": ["sheet:Birds"]}


def test_what_is_left_out_is_in_the_account_and_is_never_safe():
    book = xlsx(Areas=SAFE, Pets=TWICE)
    result = audited(book, rounding="Pets=nearest:1", **way_out(book))
    assert result.decision == "undecided"
    assert '"Pets": left out, as asked' in " ".join(str(result).split())


def test_choosing_a_sheet_says_in_the_first_line_that_there_are_others():
    first = str(audited(xlsx(Areas=SAFE, Pets=TWICE), sheet="Areas")).splitlines()[0]
    assert first == "Safe: the audit has no finding. Other sheets were not audited."


def test_one_table_of_a_sheet_or_a_file_can_be_left_out():
    text = "farm,n|Hill,x|Vale,41|Total,44||kind,n|Cats,11|Cats,25"
    for source in (xlsx(Both=[*LEAKY, [], *TWICE]), csv(text)):
        changes = way_out(source)
        assert changes["ignore"][0].endswith("/2")
        assert list(audited(source, **changes).exposed["lower"]) == [3]


def test_a_sheet_whose_figures_conflict_can_be_left_out():
    book = xlsx(Farms=LEAKY, Crops=WRONG)
    assert list(audited(book, **way_out(book)).exposed["lower"]) == [3]


def test_leaving_out_is_not_offered_where_nothing_would_be_left():
    with pytest.raises(InputError) as refusal:
        audited(xlsx(Pets=TWICE))
    assert not any("ignore" in way.changes for way in refusal.value.remedies)


@pytest.mark.parametrize(
    ("ignore", "said"), [("sheet:Pest", "has no table"), (["sheet:Areas", "sheet:Pets"], "leaves no table")]
)
def test_a_wrong_name_or_every_table_is_refused(ignore, said):
    with pytest.raises(InputError, match=said):
        audited(xlsx(Areas=SAFE, Pets=TWICE), ignore=ignore)


def test_protect_publishes_no_number_of_a_sheet_that_was_left_out():
    mended = protect(
        xlsx(Farms=LEAKY, Pets=TWICE), by="suppression", published=True, marks="x=0..", ignore="sheet:Pets", jobs=1
    )
    book = openpyxl.load_workbook(io.BytesIO(mended.layout["t.xlsx"]))
    assert [cell.value for cell in book["Pets"]["B"] if cell.value] == ["n"]
    assert "sheet:Pets" not in mended.command()


def test_protect_writes_no_row_for_a_count_behind_a_percentage():
    rows = "Ash,47,89.4,10.6|Birch,83,72.3,24.1|Cedar,131,65.6,29.8|Elm,59,98.3,1.7|Fir,97,77.3,18.6|Oak,211,81.5,14.7"
    public = protect(csv(f"School,Cohort,Pass %,Merit %|{rows}"), by="suppression", published=True, jobs=1).public
    (table,) = (data for name, data in public.items() if name.endswith(".csv"))
    assert table.decode("utf-8-sig").split() == ["School,count", *(",".join(r.split(",")[:2]) for r in rows.split("|"))]
