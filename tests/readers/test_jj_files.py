"""JJ files, read and written."""

import io

import numpy as np
import pandas as pd
import pytest
from by_keywords import read_publication
from hypothesis import given, settings
from hypothesis import strategies as st
from printed_files import csv, printed

import disclosure
from disclosure.cli import main
from disclosure.errors import InputError
from disclosure.readers import preview, write_jj

COUNTS = (
    "0|4|0 12 1 s 0 99 0 0 0|1 2 1 u 1 99 1 3 0|2 6 1 x 0 6.5 0 0 0|3 4 1 z 0 99 0 0 0"
    "|1|0.0 4 : 0 ( -1 ) 1 (1) 2 (1) 3 (1)"
)


def jj(text=COUNTS):
    return csv(text, "p.jj")


def bounds(result):
    return list(zip(result.cells["lower"], result.cells["upper"], strict=True))


def test_statuses_bounds_and_levels_decide_the_verdicts():
    result = disclosure.audit_published(jj())
    assert bounds(result) == [(12, 12), (2, 8), (0, 6), (4, 4)]
    assert result.cells["verdict"].tolist() == ["published", "narrow", "safe", "published"]
    assert result.cells.index.names == ["cell"]


def test_decimals_make_exact_amounts_and_far_bounds_are_none():
    text = "0|3|7 0.30000000000000004 1 s 0 9 0 0 0|5 0.1 1 u -1e+20 1e20 0.05 0 0|6 0.2 1 m -2 3 0 0 0"
    text += "|1|0 3:7(-1)5(1)6(1)"
    assert printed(read_publication(jj(text)))["7"] == (30, 30)
    result = disclosure.audit_published(jj(text))
    assert bounds(result) == [(0.3, 0.3), (-2.7, 2.3), (-2, 3)]
    assert result.cells.index.get_level_values("cell").tolist() == [7, 5, 6]


def test_rounded_amounts_get_a_stated_tolerance():
    text = "0|3|0 0.4 1 s 0 9 0 0 0|1 0.1 1 s 0 9 0 0 0|2 0.2 1 u 0 9 0 0 0|1|0 3 : 0 (-1) 1 (1) 2 (1)"
    result = disclosure.audit_published(jj(text))
    assert bounds(result)[2] == (0.2, 0.4)
    assert result.cells["verdict"].iloc[2] == "narrow"
    assert any("within 0.05" in note for note in result.record.assumptions)


def test_an_older_file_without_statuses_hides_nothing_and_may_be_repeated():
    text = "0|2|0 3 1 0 9 1 1 0|1 3 1 0 9 1 1 0|1|0 2 : 0 (-1) 1 (1)"
    publication = read_publication(csv(f"{text}|{text}", "problem.txt"))
    assert printed(publication) == {"0": (3, 3), "1": (3, 3)}
    assert "no status field" in " ".join(publication.release.notes)
    assert tuple(preview(jj(text))[0].table.names) == ("cell", "value", "cost", "lb", "ub", "LPL", "UPL", "SPL")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("0 12 1 s 0 99", "0 12 1 s 0 10", "line 3: cell 0 has ub 10, which is below its value 12"),
        ("0|4|", "0|24000000|", "declares 24,000,000 cells, and lists 4"),
        ("0|4|", "0|99999999999|", "the limit is 25,000,000"),
        ("|1|0.0", "|999999999999|0.0", "ends after 1"),
        ("1 u 1 99 1 3 0", "1 u 1 99 1 3", "line 4 has 8 fields"),
        ("1 z", "1 q", 'cell 3 has the status "q"'),
        ("3 4 1", "2 4 1", "index of an earlier cell"),
        ("3 4 1", "3 four 1", 'line 6: "four" is not a number'),
        ("3 4 1", "3 5 1", "line 8: the values of the cells 0, 1, 2, 3 miss this relation by 1"),
        ("3 (1)", "9 (1)", '"9" is no cell'),
        ("3 (1)", "3 (0.5)", "is no coefficient"),
        ("3 (1)", "3 (1)|0 1 : 2 (1)", "line 9: more follows"),
    ],
)
def test_a_faulty_file_is_refused_by_line(old, new, words):
    with pytest.raises(InputError, match=words):
        read_publication(jj(COUNTS.replace(old, new)))


def test_options_that_cannot_apply_are_refused_and_prior_knowledge_applies():
    with pytest.raises(InputError, match="is a JJ file"):
        read_publication(jj(), rounding="nearest:5")
    assert bounds(disclosure.audit_published(jj(), known=csv("cell,upper|1,3")))[2] == (5, 6)


def written(result):
    write_jj(result.work.subject, stream := io.BytesIO())
    return disclosure.audit_published(jj(stream.getvalue().decode()))


@settings(max_examples=15)
@given(st.lists(st.integers(0, 6), min_size=12, max_size=12))
def test_released_margins_read_back_with_the_same_bounds(counts):
    result = disclosure.audit(np.reshape(counts, (2, 3, 2)), order=2)
    assert bounds(written(result))[:12] == bounds(result)


@settings(max_examples=25)
@given(
    st.lists(st.integers(1, 40), min_size=6, max_size=6),
    st.lists(st.sampled_from("VVAD"), min_size=11, max_size=11),
    st.sampled_from([1, 8]),
)
def test_a_publication_reads_back_with_the_same_rows(parts, statuses, unit):
    inner = np.reshape(parts, (2, 3)) + np.eye(2, 3) * (unit > 1) / unit
    inner = np.column_stack([inner, inner.sum(axis=1)])
    index = pd.MultiIndex.from_product([["p", "q", "Total"], ["u", "v", "w", "Total"]], names=["a", "b"])
    frame = pd.DataFrame({"n": np.vstack([inner, inner.sum(axis=0)]).ravel(), "s": ["A", *statuses]}, index)
    result = disclosure.audit_published(frame.reset_index(), status="s", hidden="A,D", magnitude=unit > 1)
    again = written(result)
    assert bounds(again)[:6] == bounds(result)[:6]
    assert sorted(bounds(again)[i] for i in np.flatnonzero(again.cells["verdict"] != "published")) == sorted(
        bounds(result)[i] for i in np.flatnonzero(result.cells["verdict"] != "published")
    )


def test_the_command_writes_a_jj_file_with_its_levels_or_no_file(tmp_path):
    (source := tmp_path / "in.jj").write_bytes(jj().data)
    assert main(["audit", str(source), "--sliding-protection", "4", "--out", str(out := tmp_path / "out.jj")]) == 0
    assert out.read_text().splitlines()[3:5] == ["1 2 1 u 1 99 1 3 4", "2 6 1 m 0 6 0 0 0"]
    (source := tmp_path / "t.csv").write_text("a,n\np,<5\nq,<5\nTotal,5\n")
    outputs = ["--out", str(tmp_path / "no.csv"), "--out", str(tmp_path / "no.jj")]
    assert main(["audit", str(source), "--published", *outputs]) == 2
    assert not list(tmp_path.glob("no.*"))


def test_a_sum_is_written_through_the_groups_below_it():
    source = csv("a,n,s|p,1,A|q,2,D|g,3,D|r,4,V|t,5,D|h,9,D|only,9,D|Total,12,V")
    tree = {"g": ["p", "q"], "h": ["r", "t"], "only": ["h"]}
    result = disclosure.audit_published(source, status="s", hidden="A,D", hierarchies={"a": tree})
    again = written(result)
    assert bounds(again)[:7] == bounds(result)
    assert np.diff(again.work.subject.release.relations.matrix.indptr).max() == 3
