"""P-tables: their files, the look-up, and the counts behind a printed one."""

import gzip

import numpy as np
import pandas as pd
import pytest

from disclosure import InputError
from disclosure.readers import Upload
from disclosure.readers.ptables import read_ptable
from disclosure.tables.ptable import KEY_PARTS

ARGUS = "i;j;p;v;p_int_ub\n0;0;1;0;1\n1;0;0.5;-1;0.5\n1;2;0.5;1;1\n2;2;0.5;0;0.5\n2;0;0.25;-2;0.75\n2;4;0.25;2;1\n"


def read(text, name="p.txt"):
    return read_ptable(Upload(name, text if isinstance(text, bytes) else text.encode()))


def ons_frame(seed=0):
    frame = pd.MultiIndex.from_product([range(1, 751), range(4)], names=["pcv", "ckey"]).to_frame(index=False)
    noise = np.random.default_rng(seed).integers(-3, 4, len(frame))
    return frame.assign(pvalue=np.maximum(noise, -frame["pcv"])).iloc[5:]


def test_titles_above_the_header_are_skipped():
    titled = read(f"Noise for counts\n# D=2\n\n{ARGUS}")
    assert titled.perturb(np.array([1, 2]), np.array([0, KEY_PARTS - 1])).tolist() == [0, 4]


def test_a_key_takes_the_first_line_whose_limit_is_above_it():
    half = KEY_PARTS // 2
    counts, keys = np.array([0, 1, 1, 2, 2, 90, 90]), np.array([half, half - 1, half, 0, half, half, KEY_PARTS - 1])
    assert read(ARGUS).perturb(counts, keys).tolist() == [0, 0, 2, 2, 0, 88, 92]


@pytest.mark.parametrize(
    "text",
    [
        gzip.compress(ARGUS.encode()),
        ARGUS.replace("\n", "\r\n").encode("utf-8-sig"),
        ARGUS.encode("utf-16"),
        ARGUS.replace(";", ","),
        ARGUS.replace(".", ","),
        ARGUS.replace(";", " ; ") + "\n\n",
        ARGUS.split("\n", 1)[1],
        ARGUS.replace("i;j;p;v;p_int_ub", "true;shown;probability;noise;upper"),
        ARGUS.replace("0;0;1;0;1\n", ""),
        ARGUS.replace("1;2;0.5", "1;1;0;0;0.5\n1;2;0.5"),
    ],
)
def test_files_as_people_save_them_give_the_same_table(text):
    one, other = read(ARGUS), read(text)
    assert all(np.array_equal(getattr(one, name), getattr(other, name)) for name in ("rows", "limits", "noise"))


def test_the_ons_form_loops_above_750_and_has_no_noise_without_a_line():
    frame = ons_frame()
    table, lines = read_ptable(frame), {(pcv, key): noise for pcv, key, noise in frame.to_numpy().tolist()}
    behind = {}
    for count in range(1_300):
        row = count if count <= 750 else (count - 1) % 250 + 501
        printed = [count + lines.get((row, key), 0) for key in range(4)]
        assert table.perturb(np.full(4, count), np.arange(4)).tolist() == printed
        for shown in printed:
            behind.setdefault(shown, set()).add(count)
    shown = np.arange(1_290)
    ranges, gaps = table.ranges(shown), set(zip(*table.gaps(shown), strict=True))
    assert gaps
    for one, (lower, upper) in enumerate(ranges.T.tolist()):
        assert {count for count in range(lower, upper + 1) if (one, count) not in gaps} == behind.get(one, set())


def test_noise_for_zero_is_not_used_and_a_note_says_so():
    table = read(ARGUS.replace("0;0;1;0;1\n", "0;0;0.5;0;0.5\n0;1;0.5;1;1\n"))
    assert table.perturb(np.array([0]), np.array([KEY_PARTS - 1])).tolist() == [0]
    assert "stay zero" in table.notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("area,count\nx,1\n", "is no p-table: its first row"),
        ("i;j;p;v;p_int_ub\n", "no p-table below"),
        (ARGUS.replace("1;2;0.5;1", "1;3;0.5;1"), "row 4: the count 1 with the noise 1 does not make 3"),
        (ARGUS.replace("1;2;0.5;1;1\n", ""), "row 3: the limits of the count 1 end at 0.5"),
        (ARGUS.replace("2;0;0.25;-2;0.75\n", ""), "row 6: the probability 0.25 is not the step"),
        (ARGUS.replace("-2;0.75", "-2;0.25"), "row 6: the limit 0.25 is below"),
        (ARGUS.replace("1;0;0.5;-1;0.5\n1;2;0.5;1;1\n", ""), "no line for the count 1"),
        (ARGUS.replace("1;0;0.5;-1", "1;-1;0.5;-2"), 'row 3: j is "-1"'),
        (ARGUS.replace("2;4;0.25;2", "2;2.5;0.25;0.5"), 'v is "0.5", but must be a whole number'),
        (ARGUS.replace("2;4;0.25", "2;4;"), 'row 7: p is ""'),
        ("pcv,ckey,pvalue\n1,0,-2\n", "row 2: the noise -2 makes the count 1 negative"),
        ("pcv,ckey,pvalue\n1,0,-1\n1,0,1\n", "other noise for pcv 1 and ckey 0"),
        ("pcv,ckey,pvalue\n751,0,1\n", "from 0 to 750"),
        ("pcv,ckey,pvalue\n1,0,0\n", "gives no noise"),
    ],
)
def test_a_faulty_table_is_refused_with_its_place(text, message):
    with pytest.raises(InputError, match=message):
        read(text)
