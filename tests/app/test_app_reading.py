"""From files as people have them to the same audit as the command gives."""

import numpy as np
import pytest
from app_user import User, titled, workbook

from disclosure.app.data.kinds import Kind
from disclosure.app.state.steps import Step
from disclosure.app.widgets import wording
from disclosure.cli import main
from disclosure.errors import CHOOSE, Note, Remedy
from disclosure.findings import Decision
from disclosure.reports import as_bytes

PUBLISHED = "Cases by ward\n,Female,Male,Total\nNorth,*,12,14\nSouth,[c],*,9\nEast,20,31,51\nTotal,28,46,74\n"
PUPILS = [("Oak", "Girls", 1), ("Oak", "Boys", 0), ("Elm", "Girls", 7), ("Elm", "Boys", 12)]
PEOPLE = [(school, sex) for school, sex, count in PUPILS for _ in range(count)]


@pytest.fixture
def by_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def audit(files, *words):
        for name, data in files.items():
            (tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
        assert main(["audit", *words, "--out", "out.csv"]) == 0
        return (tmp_path / "out.csv").read_bytes()

    return audit


@pytest.mark.parametrize(
    "table",
    [
        ",f,m\nnorth,1,20\nsouth,30,40\n",
        "school,Girls,Boys\nOak,1,20\nElm,30,40\n",
        "area,sex,count\nn,f,1\nn,m,20\ns,f,30\ns,m,40\n",
    ],
)
def test_a_two_way_table_is_checked_whole_and_not_by_its_totals(table):
    assert User({"t.csv": table}).audit().decision is Decision.UNSAFE


def test_totals_that_miss_by_rounding_are_a_question_whose_first_answer_is_what_the_figures_show():
    counts = np.random.default_rng(0).integers(20, 400, (12, 4))
    counts = np.pad(counts, ((0, 1), (0, 1)))
    counts[-1] = counts.sum(axis=0)
    counts[:, -1] = counts.sum(axis=1)
    rows = [[f"ward {i}" if i < 12 else "Total", *(10 * ((row + 5) // 10)).tolist()] for i, row in enumerate(counts)]
    user = User({"t.xlsx": workbook(Wards=[["Ward", "p", "q", "r", "s", "Total"], *rows])})
    assert "How were the figures rounded?" in user.text
    assert user.press("rounded to the nearest 10").audit().decision is Decision.SAFE


def test_flags_beside_blank_figures_make_a_draft():
    user = User({"t.csv": "Month,Group,Admitted,AdmittedQF\n202003,a,,c\n202003,b,13,\n202004,a,6,\n202004,b,9,\n"})
    assert user.project.settings.published


def test_each_unknown_mark_is_a_question_at_its_cell_and_nothing_is_audited_before_its_answer(by_command):
    user = User(files := {"wards.csv": PUBLISHED})
    assert 'What does "*" mean?' in user.text
    assert user.faults == ["B3"]
    assert user.press('"*" means 1 to 4').faults == ["B4"]
    assert "First answer what step 1 asks" in user.open(Step.RESULT).text
    result = user.open(Step.DATA).press('"[c]" means any value').audit()
    assert len(result.exposed) == 3
    words = ["--published", "--mark", "*=1..4", "--mark", "[c]=0.."]
    assert as_bytes(result, "csv") == by_command(files, "wards.csv", *words)


def test_the_note_of_a_file_is_quoted_and_the_roles_are_drawn_and_changed_by_a_click():
    user = User({"t.xlsx": titled("*")})
    assert "Counts from 1 to 4 are suppressed" in user.text
    roles = user.press("As the file says").roles
    assert [roles[title] for title in "ABE139"] == ["Variable", "Figures", "Total", "Text", "Headings", "Total"]
    assert "9" not in user.pick(row=9).press('"Total" is no total').roles
    assert user.press("Undo").roles == roles


def test_every_sheet_of_a_workbook_is_read(by_command):
    sheets = {
        "Sex": [["Area", "f", "m", "Total"], ["n", "*", 12, "*"], ["s", 8, 9, 17]],
        "Age": [["Area", "young", "old", "Total"], ["n", 6, 7, 13], ["s", 10, 7, 17]],
    }
    result = User(files := {"t.xlsx": workbook(**sheets)}).press("means any value").audit()
    assert result.decision is Decision.UNSAFE
    assert as_bytes(result, "csv") == by_command(files, "t.xlsx", "--published", "--mark", "*=0..")


@pytest.mark.parametrize("faulty", [[["Cats", 11], ["Cats", 25]], [["Cats", 400], ["Dogs", 300], ["Total", 120]]])
def test_a_button_goes_on_without_a_sheet_that_is_refused(faulty):
    sheets = {"Farms": [["Farm", "n"], ["Hill", "*"], ["Vale", 41], ["Total", 44]], "Pets": [["Kind", "n"], *faulty]}
    user = User({"t.xlsx": workbook(**sheets)}).press("means any value")
    if len(faulty) > 2:  # a conflict shows only in the audit
        user.audit()
    assert user.press("To audit the rest without this table").audit().exposed["lower"].tolist() == [3]


def test_subtotals_and_percentages_are_drawn_on_the_preview():
    rows = [("Leeds", 30), ("York", 21), ("North total", 51), ("Bath", 17), ("Wells", 32), ("South total", 49)]
    table = "area,count,per cent\n" + "".join(f"{a},{3 * n},{n}.0\n" for a, n in [*rows, ("Total", 100)])
    roles = User({"t.csv": table}).roles
    assert [roles.get(title) for title in "C3478"] == ["Ratio", None, "Subtotal", "Subtotal", "Total"]


def test_records_are_never_assumed_and_their_case_numbers_are_no_variable(by_command):
    files = {"people.csv": "id,school,sex\n" + "".join(f"p{i},{a},{b}\n" for i, (a, b) in enumerate(PEOPLE))}
    user = User(files)
    assert "Which column holds the counts?" in user.text
    user.press("each row is one person")
    assert [user.roles[title] for title in "AB"] == ["Not used", "Variable"]
    words = ["--records", "--vars", "school,sex", "--order", "2"]
    assert as_bytes(user.audit(), "csv") == by_command(files, "people.csv", *words)


def test_a_sheet_becomes_counts_to_make_tables_from(by_command):
    rows = [["School ", "Sex", "No. of pupils", "% of total"], *([*row, 5 * row[2]] for row in PUPILS)]
    files = {"pupils.xlsx": workbook(Old=[["School", "count"], ["Oak", 9], ["Elm", 8]], Pupils=rows)}
    user = User(files).set("Sheet in view", 1).set("What is it?", Kind.COUNTS.value).press("No. of pupils")
    assert "add up to 20" in user.text
    words = ["--sheet", "Pupils", "--count", "No. of pupils", "--vars", "School,Sex", "--order", "1"]
    assert as_bytes(user.open(Step.RELEASE).press("All 1-way").audit(), "csv") == by_command(
        files, "pupils.xlsx", *words
    )


def test_linked_files_take_a_hierarchy_and_a_rounding_for_some_rows(by_command):
    files = {
        "wards.csv": "area,count\nn1,5\nn2,10\ns1,20\ns2,<5\n",
        "regions.csv": "area,count\nnorth,13\nsouth,25\n",
        "tree.hrc": "north\n@n1\n@n2\nsouth\n@s1\n@s2\n",
    }
    user = User(files)
    assert 'Which variable does "tree.hrc" group?' in user.text
    user.press('"area"').set("Correct how it is read", "rounding").press("Apply")
    assert "cannot be printed" in user.text
    user.set("How", "Not rounded", -1).set("Which figures", "Those in some rows", -1)
    user.set("Column", "area").set("Label", "north").press("Apply", -1)
    words = ["--hierarchy", "area=tree.hrc", "--rounding", "nearest:5", "--rounding", "area=north:none"]
    assert as_bytes(user.audit(), "csv") == by_command(files, "wards.csv", "regions.csv", "--published", *words)


def test_prior_knowledge_and_rules_reach_the_audit(by_command):
    files = {"t.csv": "a,b,count\nx,u,6\nx,v,0\ny,u,7\ny,v,12\n"}
    known = {"known.csv": "a,b,lower,upper\nx,v,0,0\n"}
    user = User(files).open(Step.RELEASE).press("All 1-way").set("A count is small below", 7)
    result = user.set("Only small counts matter", True).set("Other rules", "known").upload(known, "known").audit()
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
    while "What does" in user.text:
        user.press("means any value")
    assert user.project.settings.published
    assert "Check it" in user.buttons


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("t.csv", b" ", "is empty"),
        ("t.csv", b"%PDF-1.4 x", "is a PDF document"),
        ("t.xlsx", titled()[:2000], "is a damaged workbook"),
        ("t.xlsx", titled()[9:], "is a damaged workbook"),
        ("t.disclosure", b"PK", "is a damaged or incomplete project"),
    ],
    ids=range(5),
)
def test_a_file_that_is_no_table_gets_a_plain_message_and_no_result(name, data, cause):
    user = User({name: data})
    assert cause in user.text
    assert not user.open(Step.RESULT).jobs


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"marks": ["==0.."]}, '"=" means any value'),
        ({"rounding": ["level=Region:nearest:5"]}, 'Figures where "level" is "Region" are rounded to the nearest 5'),
        ({"ratios": ["pct=n/all"]}, '"pct" is "n" divided by "all"'),
        ({"parts": ["UK=GB+NI"]}, '"UK" is "GB" plus "NI"'),
        ({"hide": ["a=x,b=y, z"]}, 'Hide "x", "y, z"'),
        (
            {"published": True, "order": None},
            "Read it as a table to publish; Clear \u201cVariables in each table\u201d",
        ),
    ],
)
def test_a_remedy_is_put_in_words(changes, words):
    assert wording.action(Remedy("Add", **changes)) == words


def test_messages_name_controls_in_place_of_flags_and_leave_quoted_labels_alone():
    ways = Remedy("Add", not_totals=["a=b"]), Remedy("or give", encoding=CHOOSE)
    assert wording.CONTROLS.say(Note('The label "--vars" is odd.', *ways)) == (
        'The label "--vars" is odd. Choose \u201c"b" is no total in "a"\u201d, or choose \u201cText encoding\u201d.'
    )
