"""From files as people have them to the same audit as the command gives."""

import io

import openpyxl
import pytest
from app_user import User

from disclosure.app.state.steps import Step
from disclosure.app.widgets import names
from disclosure.cli import main
from disclosure.errors import CHOOSE, Note, Remedy
from disclosure.reports import as_bytes

PUBLISHED = "Cases by ward\n,Female,Male,Total\nNorth,*,12,14\nSouth,[c],*,9\nEast,20,31,51\nTotal,28,46,74\n"
PUPILS = [("Oak", "Girls", 1), ("Oak", "Boys", 0), ("Elm", "Girls", 7), ("Elm", "Boys", 12)]


@pytest.fixture
def by_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def audit(files, *words):
        for name, data in files.items():
            (tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
        assert main(["audit", *words, "--out", "out.csv"]) == 0
        return (tmp_path / "out.csv").read_bytes()

    return audit


def workbook():
    rows = [["Table 4: Exclusions"], [], ["School ", "Sex", "No. of pupils", "% of total"]]
    rows += [[*row, 5 * row[2]] for row in PUPILS] + [["Total", "Total", 20, 100], [], ["Source: school census"]]
    sheets = {"Last year": [["School", "count"], ["Oak", 9], ["Elm", 8]], "Pupils": rows}
    book = openpyxl.Workbook(write_only=True)
    for name, content in sheets.items():
        sheet = book.create_sheet(name)
        for row in content:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return {"pupils.xlsx": stream.getvalue()}


def test_a_messy_workbook_needs_only_its_sheet_and_its_column_of_counts(by_command):
    user = User(files := workbook()).set("Sheet", "Pupils")
    assert "Which column holds the counts?" in user.text
    user.set("Column of counts", "No. of pupils")
    assert "Read 4 cells, with counts that add up to 20" in user.text
    assert 'Not used: "% of total"' in user.text
    words = ["--sheet", "Pupils", "--count", "No. of pupils", "--vars", "School,Sex", "--order", "1"]
    assert as_bytes(user.audit(), "csv") == by_command(files, "pupils.xlsx", *words)


def test_records_are_never_assumed_and_their_case_numbers_are_no_variable(by_command):
    people = [(school, sex) for school, sex, count in PUPILS for _ in range(count)]
    files = {"people.csv": "id,school,sex\n" + "".join(f"p{i},{a},{b}\n" for i, (a, b) in enumerate(people))}
    user = User(files)
    assert "Which column holds the counts?" in user.text
    user.set("Column of counts", names.RECORDS)
    words = ["--records", "--vars", "school,sex", "--order", "1"]
    assert as_bytes(user.audit(), "csv") == by_command(files, "people.csv", *words)


def test_several_columns_become_the_categories_of_a_named_variable():
    user = User({"wide.csv": "school,Girls,Boys\nOak,1,0\nElm,7,12\n"})
    user.set("Column of counts", "Several: one column for each category")
    result = user.set("What do those columns stand for?", "sex").audit()
    assert result.cells.index.names == ["school", "sex"]
    assert result.cells.loc[("Elm", "Boys"), "value"] == 12


def test_each_unknown_mark_is_a_question_and_nothing_is_audited_before_its_answer(by_command):
    user = User(files := {"wards.csv": PUBLISHED})
    assert 'the count "*" is not a number' in user.text
    assert "--" not in user.text
    user.press("Read it as published").set('What does "*" mean?', "A range")
    assert 'In place of some figures stands "[c]"' in user.text
    assert "Run the audit" not in [button.label for button in user.page.button]
    result = user.set('What does "[c]" mean?', "Any value").audit()
    assert len(result.exposed) == 3
    words = ["--published", "--mark", "*=1..4", "--mark", "[c]=0.."]
    assert as_bytes(result, "csv") == by_command(files, "wards.csv", *words)


def test_linked_files_take_a_hierarchy_and_a_rounding(by_command):
    files = {
        "wards.csv": "area,count\nn1,5\nn2,10\ns1,20\ns2,<5\n",
        "regions.csv": "area,count\nnorth,10\nsouth,25\n",
        "tree.hrc": "north\n@n1\n@n2\nsouth\n@s1\n@s2\n",
    }
    user = User(files)
    assert 'Which variable does "tree.hrc" group?' in user.text
    user.set('Which variable does "tree.hrc" group?', "area").set("Rounding", "To the nearest multiple")
    words = ["wards.csv", "regions.csv", "--published", "--hierarchy", "area=tree.hrc", "--rounding", "nearest:5"]
    assert as_bytes(user.audit(), "csv") == by_command(files, *words)


def test_prior_knowledge_and_rules_reach_the_audit(by_command):
    files = {"t.csv": "a,b,count\nx,u,6\nx,v,0\ny,u,7\ny,v,12\n"}
    known = {"known.csv": "a,b,lower,upper\nx,v,0,0\n"}
    user = User(files).set("A count is small below", 7).set("Only small counts matter", True)
    next(box for box in user.page.file_uploader if box.key.startswith("known")).set_value(
        ("known.csv", known["known.csv"].encode(), "")
    )
    result = user.run().audit()
    assert list(result.findings.index) == [("x", "u")]
    words = ["--order", "1", "--known", "known.csv", "--threshold", "7", "--only-small"]
    assert as_bytes(result, "csv") == by_command(files | known, "t.csv", *words)


@pytest.mark.parametrize(
    "paths",
    [
        ["argus/sdctable/prob_freqs.jj"],
        ["argus/insee/act_size.tab", "argus/insee/act_size.rda", "argus/insee/activity_unif.hrc"],
        ["jsonstat/galicia.json"],
        ["px/BE0101F1datasymbols.px"],
    ],
)
def test_an_agency_format_is_read_as_published_and_asks_only_for_its_marks(shared, paths):
    user = User({path.rpartition("/")[2]: (shared / "data" / path).read_bytes() for path in paths})
    assert user.control("What is it?").value == names.PUBLISHED
    for question in [box.label for box in user.page.selectbox if box.label.startswith("What does")]:
        next(box for box in user.page.selectbox if box.label == question).set_value("Any value")
    assert "Route:" in user.run().text


@pytest.mark.parametrize(("data", "cause"), [(b" ", "is empty"), (b"%PDF-1.4 x", "is a PDF document")])
def test_a_file_that_is_no_table_gets_a_plain_message_and_no_result(data, cause):
    user = User({"t.csv": data})
    assert cause in user.text
    assert "First choose your data" in user.open(Step.RESULT).text


def test_messages_name_controls_in_place_of_flags_and_leave_quoted_labels_alone():
    ways = Remedy("Add", not_totals=["a=b"]), Remedy("or give", encoding=CHOOSE)
    message = Note('The label "--vars" is odd.', *ways)
    assert names.CONTROLS.say(message) == (
        'The label "--vars" is odd. Use \u201cLabels that are not totals\u201d a=b, or use \u201cText encoding\u201d.'
    )
