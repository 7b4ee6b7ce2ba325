import re
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from disclosure import InputError, datasets
from disclosure.auditing import OPTIONS, Settings, audit_sources
from disclosure.batch import plan_text, read_plan
from disclosure.cli import main
from disclosure.readers import Upload
from disclosure.settings import Form

SAMPLES = Path(__file__).parents[1] / "released" / "0.1.0"
AUDIT = '[[audit]]\nfile = "t.csv"\n'


def read(folder, text, encoding="utf-8"):
    (folder / "plan.toml").write_text(text, encoding=encoding)
    return read_plan(folder / "plan.toml")


def test_the_sample_plan_gives_each_audit_the_defaults_that_suit_it():
    table, published, example = read_plan(SAMPLES / "plan-1.toml").audits
    assert (table.name, table.files, table.outputs.out) == ("cases", (SAMPLES / "tables/cases.csv",), ("csv", "json"))
    assert table.settings.given() == {"order": 2, "threshold": 3, "known": SAMPLES / "known.csv"}
    assert published.settings.given() == {
        "published": True,
        "marks": {"*": "1..4", "x": [0, ""]},
        "hierarchies": {"area": [SAMPLES / "trees/area.hrc"]},
        "time_limit": 60,
    }
    assert published.outputs.endings == {"xlsx": ".xlsx", "shareable": ".shareable.html"}
    assert (example.files, example.settings.order) == ((datasets.path("titanic"),), None)


@pytest.mark.parametrize("name", OPTIONS)
def test_every_setting_is_written_and_read_back(tmp_path, name):
    option = OPTIONS[name]
    values = {Form.SWITCH: True, Form.INTEGER: 3, Form.SECONDS: 1.5, Form.NAMES: ["a", "b"], Form.FILE: tmp_path / "f"}
    value = values.get(option.form, "10%" if option.form is Form.TEXT else {"a": [tmp_path / "f"]})
    settings = Settings.of({name: option.choices[-1] if option.choices else value})
    assert read(tmp_path, plan_text(["t.csv"], settings)).audits[0].settings.plain() == settings.plain() != {}


def test_every_flag_of_the_audit_command_is_a_key_or_a_flag_of_the_batch(tmp_path, capsys):
    flags = []
    for command in ("audit", "batch"):
        main([command, "--help"])
        flags.append(set(re.findall(r"^  --([a-z-]+)", capsys.readouterr().out, re.MULTILINE)))
    assert len(flags[0]) > len(OPTIONS)
    for flag in flags[0] - flags[1]:
        assert read(tmp_path, f"[defaults]\n{flag} = false\n{AUDIT}").audits


@given(st.text(), st.text())
def test_any_text_survives_a_plan(tmp_path_factory, column, label):
    text = plan_text(
        [Upload(f"{label}.csv".replace("\0", "").replace("~", ""), b"")], Settings(where={column: [label]})
    )
    assert read(tmp_path_factory.getbasetemp(), text).audits[0].settings.where == {column: [label]}


def test_the_plan_of_an_audit_of_uploads_repeats_it(tmp_path):
    table = Upload("by: area.csv", b"area,n\na,*\nb,10\nc,x\nnorth,10\nTotal,20\n")
    tree = Upload("tree.csv", b"child,parent\na,north\nb,north\nc,Total\n")
    settings = Settings(
        published=True, marks={"*": (1, 4), "x": (0, None)}, rounding=("nearest", 5), hierarchies={"area": tree}
    )
    for file in (table, tree):
        (tmp_path / file.name).write_bytes(file.data)
    (audit,) = read(tmp_path, plan_text([table], settings)).audits
    assert audit.name == "by_ area"
    assert audit_sources(audit.files, audit.settings).cells.equals(audit_sources([table], settings).cells)
    with pytest.raises(InputError, match="Save it as a file"):
        plan_text([pd.DataFrame()], settings)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_plan_is_read_as_an_editor_saves_it(tmp_path, encoding):
    assert read(tmp_path, '[[audit]]\r\nfile = "année.csv"\r\n', encoding).audits[0].name == "année"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{AUDIT}{AUDIT}treshold = 3", 'audit 2: There is no key "treshold". Did you mean "threshold"'),
        (f"[defaults]\nevidense = true\n{AUDIT}", r'\[defaults\]: .*Did you mean "evidence"'),
        (f"[default]\norder = 2\n{AUDIT}", '"default" is out of place'),
        (f"order = 2\n{AUDIT}", '"order" is out of place'),
        ('[audit]\nfile = "t.csv"', r"needs an \[\[audit\]\] line"),
        (f"format_version = 2\n{AUDIT}", "format_version 2"),
        (f'format_version = "1"\n{AUDIT}', "without quotes"),
        ('[[audit]]\nfile = "C:\\data\\t.csv"', "line 2.*single quotes"),
        ("[[audit]]\norder = 2", "Name the table"),
        ("[[audit]]\nfile = 3", "no file name"),
        (f"{AUDIT}vars = 'a'\nvariables = 'b'", "twice"),
        (f"{AUDIT}order = 'two'", "`order` cannot be"),
        (f"{AUDIT}preset = ['nhs']", "preset cannot be"),
        (f"{AUDIT}records = 'yes'", "true or false"),
        (f"{AUDIT}evidence = 'e.json'", "true or false"),
        (f"{AUDIT}out = 'report.html'", "lists formats"),
        (f"{AUDIT}name = '../up'", "cannot be that of a file"),
        (f"{AUDIT}check = true", "Run the batch with --check"),
    ],
)
def test_a_faulty_plan_is_refused_with_its_place(tmp_path, text, message):
    with pytest.raises(InputError, match=f"^plan.toml.*{message}"):
        read(tmp_path, text)


def test_a_plan_in_another_encoding_is_refused_with_advice_that_applies(tmp_path):
    with pytest.raises(InputError, match="Save it as UTF-8"):
        read(tmp_path, f'{AUDIT}name = "Таблица"', "cp1251")
