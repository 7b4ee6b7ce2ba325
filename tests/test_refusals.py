"""A refusal is data, which each face spells in its own way and a program can apply."""

import ast
import copy
import pickle
import re
import shlex
import tomllib
from pathlib import Path

import pytest

import disclosure
from disclosure.app.widgets.wording import CONTROLS
from disclosure.auditing import audit_sources
from disclosure.cli import main
from disclosure.errors import CHOOSE, KEYWORDS, InputError, Note, Remedy, mention
from disclosure.protection import Impossible
from disclosure.readers import PRESETS, UnknownMarkError, Upload
from disclosure.settings import FLAGS, KEYS, OPTIONS, Choices, Settings
from disclosure.settings.spelling import DESCRIPTIONS

# What a message may name beside the settings: arguments of the commands, whose flags are spelt as they are.
ARGUMENTS = ("by", "check", "every_bound", "evidence", "explain", "out", "out_dir", "port", "proxy_host", "scheduler")


PACKAGE = Path(disclosure.__file__).parent
TREES = {file.relative_to(PACKAGE): ast.parse(file.read_text(encoding="utf-8")) for file in PACKAGE.rglob("*.py")}
FLAG = re.compile(r"(?<![-\w])--([a-z]|$)")


def upload(rows):
    return Upload("t.csv", rows.replace("|", "\n").encode())


def refusal(rows, settings):
    with pytest.raises(InputError) as caught:
        audit_sources([upload(rows)], settings)
    return caught.value


def texts(tree):
    """Yield every string but docstrings and style sheets, whose variables look like flags."""
    docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for node in ast.walk(tree):
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in docstrings:
            yield "" if node.value.startswith("<style>") else node.value


def test_only_the_command_and_the_settings_spell_a_flag():
    others = {file: tree for file, tree in TREES.items() if file.parts[0] not in ("cli", "settings")}
    assert [(str(file), text) for file, tree in others.items() for text in texts(tree) if FLAG.search(text)] == []


def test_every_setting_that_a_message_names_exists():
    named = set()
    for call in (node for tree in TREES.values() for node in ast.walk(tree) if isinstance(node, ast.Call)):
        function = getattr(call.func, "id", None)
        if function in ("Remedy", "split_pairs"):
            named |= {keyword.arg for keyword in call.keywords if keyword.arg}
        elif function in ("mention", "flag", "other_way") and isinstance(call.args[0], ast.Constant):
            named.add(call.args[0].value)
    assert len(named) > 30
    assert named - {*DESCRIPTIONS, *ARGUMENTS} == set()


def test_the_help_names_every_preset():
    assert OPTIONS["preset"].help.endswith(", ".join(PRESETS))


@pytest.mark.parametrize(
    ("face", "advice"),
    [
        (FLAGS, "add --published --mark '[c]=0..'."),
        (KEYWORDS, 'add published=True, marks=["[c]=0.."].'),
        (KEYS, 'add published = true and marks = ["[c]=0.."].'),
        (CONTROLS, 'choose \u201cRead it as a table to publish\u201d and \u201c"[c]" means any value\u201d.'),
    ],
)
def test_each_face_spells_the_same_refusal(face, advice):
    error = refusal("a,n|p,7|q,[c]", Settings(order=1))
    assert (error.place, error.cause) == ("t.csv, row 3", 'the count "[c]" is not a number.')
    assert face.say(error.message) == f"{error.place}: {error.cause} If this is a published table, {advice}"
    assert str(error) == KEYWORDS.say(error.message)


@pytest.mark.parametrize("label", ["{0} {x}", "--vars", "it's", 'a "b"', "a\\b", "-", "%s $HOME"])
def test_a_users_text_stays_text_and_can_be_pasted(label):
    value = f"{label}=0.."
    note = Note(f"{label} is odd.", Remedy("Add", marks=[value]))
    pasted = {face.joint: face.say(note).removeprefix(f"{label} is odd. Add ")[:-1] for face in (FLAGS, KEYWORDS, KEYS)}
    assert shlex.split(pasted[FLAGS.joint]) in (["--mark", value], [f"--mark={value}"])
    assert ast.literal_eval(pasted[KEYWORDS.joint].removeprefix("marks=")) == [value]
    assert tomllib.loads(pasted[KEYS.joint]) == {"marks": [value]}


@pytest.mark.parametrize(
    "error",
    [
        InputError("text"),
        Impossible(mention("order", 5) + " is too high.", Remedy("Leave out", order=None), place="t.csv"),
        UnknownMarkError(Note("x is unknown.", Remedy("Add", marks=["x=0.."])), place="t.csv", marks=("x",)),
    ],
)
def test_a_refusal_survives_pickling_and_copying(error):
    for again in (pickle.loads(pickle.dumps(error)), copy.deepcopy(error)):
        assert (type(again), str(again), vars(again)) == (type(error), str(error), vars(error))
        assert FLAGS.say(again.message) == FLAGS.say(error.message)


@pytest.mark.parametrize(
    ("rows", "settings"),
    [
        ("a,n|p,7|q,[c]|Total,9", Settings(order=1)),
        ("a,n|p,7|q,*|r,x|Total,9", Settings(published=True, marks={"*": (0, 4)})),
        ("a,n|p,7|q,*|r,x|Total,9", Settings(published=True, marks="*=0..4")),
        ("a,n|p,7.5|q,1", Settings(published=True)),
        ("a,n|p,5|q,10|Total,20", Settings(published=True)),
        ("a,n|p,3|q,4", Settings(published=True, order=1)),
        ("a,n|p,3|q,4", Settings(order=1, records=True, count="n")),
    ],
)
def test_the_first_remedy_that_is_ready_ends_the_refusal(rows, settings):
    remedy = next(remedy for remedy in refusal(rows, settings).remedies if remedy.ready)
    assert len(audit_sources([upload(rows)], settings.with_remedy(remedy)).rows.verdicts) >= 2


def test_a_remedy_adds_replaces_or_asks():
    more = Remedy("Add", totals=["sex=Both"])
    assert Settings(totals="All").with_remedy(more).totals == ("All", "sex=Both")
    assert Settings(totals={"sex": "All"}).with_remedy(more).totals == {"sex": ["All", "Both"]}
    assert Settings(margins="a*b").with_remedy(Remedy("Give", order=1)).given() == {"order": 1}
    assert Choices(base=5).with_remedy(Remedy("Leave out", base=None)) == Choices()
    open_choice = Remedy("Choose with", count=CHOOSE)
    assert not open_choice.ready
    assert Settings().with_remedy(open_choice, count="n").count == "n"
    with pytest.raises(InputError, match="needs a value for `count`"):
        Settings().with_remedy(open_choice)


def test_a_note_is_spelt_for_python_and_saved_as_the_command_prints_it(tmp_path, capsys):
    table = tmp_path / "t.csv"
    table.write_text("a,n\np,7\nq,9\n")
    result = disclosure.audit_published(table)
    result.save(tmp_path / "result.json")
    main(["audit", str(table), "--published"])
    assert "Name any with `totals`." in str(result)
    assert "Name any with --total." in capsys.readouterr().out
    assert "Name any with --total." in (tmp_path / "result.json").read_text()
