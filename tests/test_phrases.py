"""A word that is printed for pasting reaches the program as it was."""

import shlex

import pytest

from disclosure.phrases import shell_word


@pytest.mark.parametrize("text", ["plain", "x=0..", "*=1..4", "it's", 'a "b"', "$(date)", "", ",", "a b\\"])
def test_a_posix_shell_reads_the_word_back(text):
    assert shlex.split(shell_word(text, "posix")) == [text]


@pytest.mark.parametrize(
    ("text", "cmd", "powershell"),
    [
        (r"release\public", r"release\public", r"release\public"),
        ("x=0..", '"x=0.."', '"x=0.."'),
        ("age*sex,age*area", '"age*sex,age*area"', '"age*sex,age*area"'),
        ("it's & more", '"it\'s & more"', '"it\'s & more"'),
        ("my folder\\", '"my folder\\\\"', '"my folder\\\\"'),
        ('a "b"', '"a ""b"""', "'a \"b\"'"),
        ("it's $5", '"it\'s $5"', "'it''s $5'"),
        ("10%", '"10%"', '"10%"'),
        ("a%PATH%b", '"a"^%"PATH"^%"b"', '"a%PATH%b"'),
    ],
)
def test_windows_takes_double_quotes_unless_the_shell_would_act_within_them(text, cmd, powershell):
    assert (shell_word(text, "cmd"), shell_word(text, "powershell")) == (cmd, powershell)
