"""Rounding by row, noise, midpoints, presets, flags, and what a file says or shows of them."""

import json
from dataclasses import replace

import numpy as np
import pytest
from by_keywords import read_publication
from described_files import DATASET, file
from printed_files import csv, notes, printed

from disclosure import audit_published
from disclosure.errors import InputError, Note
from disclosure.readers import UnknownMarkError
from disclosure.readers.conventions.legends import said_of_mark, said_of_rounding
from disclosure.readers.conventions.meaning import interpret
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.layouts.sheet import Text
from disclosure.readers.text.columns import Column
from disclosure.settings import Settings

ANY = (0, None)


def table(values, flags=None, says=None, **others):
    """A printed table with a row for each word of `values`. Flags and other columns are parted by commas."""
    values = values.split() if isinstance(values, str) else list(map(str, values))
    return Printed(
        "t.csv",
        (Column.of("area", (f"a{i}" for i in range(len(values)))),),
        Column.of("n", values),
        np.arange(len(values)) + 2,
        others=tuple(Column.of(name, cells.split(",")) for name, cells in others.items()),
        status=None if flags is None else Column.of("flag", flags.split(",")),
        texts=() if says is None else (Text("t.csv, row 9", says),),
    )


def ends(one, **settings):
    readings = interpret([one], Settings(**settings)).readings[0]
    return [(readings.distinct[code].lower, readings.distinct[code].upper) for code in readings.codes]


def offered(one, **settings):
    meaning = interpret([one], Settings(**settings))
    said = (*meaning.notes, *meaning.readings[0].notes, *(caution.text for caution in meaning.warnings))
    return [way.changes for note in said if isinstance(note, Note) for way in note.remedies]


@pytest.mark.parametrize(
    ("settings", "outcomes"),
    [
        ({"rounding": "noise:2"}, lambda n: set(range(n - 2, n + 3))),
        ({"rounding": "midpoint:6"}, lambda n: {n and -(-n // 6) * 6 - 3}),
        ({"rounding": "midpoint:5"}, lambda n: {n and -(-n // 5) * 5 - 2}),
        ({"preset": "nhs-mental-health"}, lambda n: {"*" if n < 5 else 5 * round(n / 5)}),
        ({"preset": "statcan-sample"}, lambda n: {n and 10, 0} if n < 10 else {n // 5 * 5, -(-n // 5) * 5}),
    ],
)
def test_a_figure_stands_for_exactly_the_counts_that_can_be_printed_so(settings, outcomes):
    figures = list({figure for n in range(30) for figure in outcomes(n)})
    counts = [[n for n in range(60) if figure in outcomes(n)] for figure in figures]
    assert ends(table(figures), **settings) == [(min(some), max(some)) for some in counts]


@pytest.mark.parametrize(
    "rounding",
    [
        ["random:3", "level=a: b:nearest:10", "area=a2:none"],
        ["LEVEL=A: B:nearest:10", "area=a2:none", "t.csv=random:3", "none"],
        {"": ("random", 3), "level=a: b": ("nearest", 10), "area=a2": None},
    ],
)
def test_a_rule_for_some_rows_outranks_the_files_and_a_later_one_an_earlier(rounding):
    one = table("20 9 21", level="a: b,c,a: b")
    assert ends(one, rounding=rounding, preset="nhs") == [(15, 25), (7, 11), (21, 21)]


@pytest.mark.parametrize(("rule", "words"), [("lvl=x:none", 'no column "lvl"'), ("level=z:none", 'no row has "z"')])
def test_a_rule_that_covers_no_row_is_refused(rule, words):
    with pytest.raises(InputError, match=words):
        ends(table("5 7", level="x,y"), rounding=rule)


def test_a_rule_can_call_any_total_total():
    found = read_publication(csv("a,count|p,10|q,10|_T,21"), rounding=["nearest:5", "a=Total:none"])
    assert printed(found) == {"p": (8, 12), "q": (8, 12), "Total": (21, 21)}


def test_the_nhs_does_not_round_england_but_rounds_what_lies_in_it():
    one = table("30 10 20", name="England,North,South", country="England,England,England")
    assert ends(one, preset="nhs") == [(30, 30), (8, 12), (18, 22)]
    assert offered(one, preset="nhs") == [{"rounding": ["name=England:nearest:5"]}]


@pytest.mark.parametrize(
    ("rows", "bounds"),
    [
        ("a,*|b,*|c,40|Total,60", [[10, 10], [10, 10]]),
        ("a,*|b,*|c,40|Total,61", [[1, 20], [1, 20]]),
        ("a,*|b,#|c,40|Total,53", [[1, 2], [11, 12]]),
        ("a,*|b,#|c,40|Total,43", [[1, 3], [0, 2]]),
    ],
)
def test_a_cms_star_is_small_wherever_the_figures_allow(rows, bounds):
    cells = audit_published(csv(f"k,count|{rows}"), preset="cms").cells
    assert cells[["lower", "upper"]].to_numpy().tolist()[:2] == bounds


def test_a_flag_hides_its_figure_however_that_is_printed():
    one = table(["0", "", "17", "-", "0", "8"], "N,N,n,N,,p")
    assert ends(one, marks=["N=1..", "-=0"]) == [(1, None)] * 4 + [(0, 0), (8, 8)]
    in_cells = table(["123 p", ": c", "0 c", "1 234 [r]", "7 e"])
    assert ends(in_cells, marks="c=0..") == [(123, 123), ANY, ANY, (1234, 1234), (7, 7)]
    assert ends(table([": c", ":", "20 p"])) == [ANY, ANY, (20, 20)]


@pytest.mark.parametrize("figure", ["0", "", "-"])
def test_an_unknown_flag_beside_nothing_is_a_question(figure):
    one = table([figure, "4"], "D,")
    with pytest.raises(UnknownMarkError, match=r'row 2: the flag "D"') as refusal:
        ends(one, marks="-=0")
    assert refusal.value.marks == ("D",)
    assert ends(one, marks=["-=0", "D=0"]) == [(0, 0), (4, 4)]


def test_a_flag_that_numbers_have_too_is_pointed_out_beside_a_zero():
    one = table("0 4", "p,p")
    assert ends(one) == ends(one, marks="p=0") == [(0, 0), (4, 4)]
    assert offered(one) == [{"marks": ["p=0.."]}]


def test_a_presets_mark_hides_no_number_and_a_multiple_is_no_flag():
    assert ends(table("0 10", "x,x"), preset="statcan") == [ANY, (6, 14)]
    with pytest.raises(UnknownMarkError, match="12 k"):
        ends(table(["12 k", "3"]))


def test_a_jsonstat_status_hides_a_zero():
    source = file("t.json", json.dumps({**DATASET, "value": [9, 20, 0, 12, 0, 8]}))
    with pytest.raises(UnknownMarkError, match='flag "c"'):
        read_publication(source)
    found = read_publication(source, marks="c=1..")
    assert (printed(found)["North f"], printed(found)["South m"]) == ((1, None), (8, 8))
    assert 'The flag "c" was read as 1 or more (2 figures)' in notes(found)


@pytest.mark.parametrize(
    ("mark", "sentence", "meaning"),
    [
        ("[c]", "Counts between 1 and 4 are shown as [c].", (1, 4)),
        ("[z]", "[c] = 1 to 4, [z] = zero, [x] = not available", (0, 0)),
        ("[x]", "[c] = 1 to 4, [z] = zero, [x] = not available", None),
        ("*", "Non-zero values less than five are replaced by an asterisk.", (1, 4)),
        ("x", "Data for 2015-16. x: 1 or 2 pupils.", (1, 2)),
        ("..", '".." stands for 10 or fewer cases', (0, 10)),
        ("..", "... stands for 10 or fewer cases", None),
        ("S", "S means children aged 1 to 4 are left out, or under 5% of all", None),
        ("-", "Ages 1 - 4 and 5 - 9 are joined", None),
        ("c", "Each centre has 2 to 8 clinics", None),
    ],
)
def test_the_range_of_a_mark_is_found_in_a_note(mark, sentence, meaning):
    said = said_of_mark([Text("here", sentence)], mark, whole=True, alone=False)
    assert (said and said[1]) == meaning


@pytest.mark.parametrize(
    ("sentence", "rules"),
    [
        ("Estimates have been rounded to the nearest 1,000.", ["nearest:1000"]),
        ("Counts are randomly rounded to base 3", ["random:3"]),
        ("Rounded to the nearest ten. Percentages are rounded to the nearest 5.", ["nearest:10"]),
        ("Midpoint 6 rounding was applied", ["midpoint:6"]),
        ("Figures are not rounded to the nearest 5. Shares are rounded to the nearest 0.1%.", []),
    ],
)
def test_the_rounding_is_found_in_a_note(sentence, rules):
    assert [str(rule) for _, rule in said_of_rounding([Text("here", sentence)])] == rules


def test_what_the_notes_say_is_offered_and_never_assumed():
    one = table("[c] 10 20", says="Rounded to the nearest 5. Counts between 1 and 4 are shown as [c].")
    with pytest.raises(UnknownMarkError, match='row 9 says "Counts between 1 and 4') as refusal:
        ends(one)
    assert refusal.value.remedies[0].changes == {"marks": ["[c]=1..4"]}
    assert ends(one, preset="uk") == [ANY, (10, 10), (20, 20)]
    assert offered(one, preset="uk") == [{"rounding": ["nearest:5"]}, {"marks": ["[c]=1..4"]}]
    assert [caution.certain for caution in interpret([one], Settings(preset="uk")).warnings] == [False]
    assert not interpret([one], Settings(marks="[c]=0..")).warnings
    assert not offered(one, marks="[c]=1..4", rounding="none")
    assert not offered(replace(one, values=Column.of("n", ["7", "11", "23"])))


def test_rounding_that_the_figures_show_is_offered_with_its_rows():
    fives = [15, 40, 65, 110, 25, 85, 230, 45, 70, 95, 120, 35]
    exact = [13, 41, 67, 20, 29, 88, 231, 46, 72, 94, 123, 37]
    assert offered(table(fives)) == [{"rounding": ["nearest:5"]}, {"rounding": ["random:5"]}]
    assert offered(table([*fives, 933]))[0] == {"rounding": ["nearest:5", "area=a12:none"]}
    levels = table(fives + exact, level=",".join(["region"] * 12 + ["ward", "street", "town"] * 4))
    assert offered(levels)[0] == {"rounding": ["level=region:nearest:5"]}
    assert offered(table([3, 9, 15, 27, 33, 45, 51, 63, 75, 0])) == [{"rounding": ["midpoint:6"]}]


def test_chance_is_not_taken_for_rounding():
    random = np.random.default_rng(5)
    for size in random.integers(3, 40, 300):
        groups = ",".join(map(str, random.integers(4, size=size)))
        assert not offered(table(random.integers(0, 200, size), group=groups))
