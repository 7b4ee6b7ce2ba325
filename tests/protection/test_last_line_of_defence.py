"""A fault earlier in `protect` gives an error, never a release. Each test plants one, and so names internals."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from protection_oracles import frame_of

import disclosure
from disclosure.protection import checking
from disclosure.protection.patterns import run

# The 2 and the 20 are hidden.
WRITTEN = b"a,count\na0,x\na1,x\na2,30\nTotal,52\n"


def protect(**options):
    return disclosure.protect(frame_of([2, 20, 30]), order=1, by="suppression", cost="sum", **options)


@pytest.mark.parametrize(
    ("right", "wrong"),
    [(b"a2,30", b"a2,31"), (b"a0,x", b"a0,2"), (b"a0,x", b"a0,0"), (b"a2,30", b"a2,x"), (b"Total,52\n", b"")],
    ids=["other figure", "hidden figure printed", "hidden figure as zero", "printed figure hidden", "row lost"],
)
def test_files_that_differ_from_what_was_chosen_are_refused(right, wrong, monkeypatch):
    """The audit reads the bytes, and does not take the pattern on trust."""
    write = checking.public_files

    def miswrite(draft):
        files = write(draft)
        assert files.tables == {"a.csv": WRITTEN}
        return replace(files, tables={"a.csv": WRITTEN.replace(right, wrong)})

    monkeypatch.setattr(checking, "public_files", miswrite)
    with pytest.raises(disclosure.CheckError, match="do not read back"):
        protect()


@pytest.mark.parametrize(
    ("right", "wrong"), [(b"a2,", b"other,"), (b"a,count", b"b,count")], ids=["category", "variable"]
)
def test_files_with_other_labels_are_refused(right, wrong, monkeypatch):
    """An audit of other categories would say nothing of these."""
    write = checking.public_files
    tables = {"a.csv": WRITTEN.replace(right, wrong)}
    monkeypatch.setattr(checking, "public_files", lambda draft: replace(write(draft), tables=tables))
    with pytest.raises(disclosure.InputError, match="would not read back"):
        protect()


def choose(monkeypatch, hidden):
    """Have the search return this pattern, whatever it found."""
    search = run.find_shared

    def mistaken(request, control):
        found = search(request, control)
        return replace(found, draft=replace(found.draft, hidden=np.array(hidden, dtype=bool)))

    monkeypatch.setattr(run, "find_shared", mistaken)


@pytest.mark.parametrize("hidden", [[0, 0, 0, 0], [1, 0, 0, 0]], ids=["nothing hidden", "no secondary"])
def test_an_unsafe_pattern_is_refused(hidden, monkeypatch):
    """The 2 is printed, or is the total less the rest."""
    choose(monkeypatch, hidden)
    with pytest.raises(disclosure.CheckError, match="failed their audit"):
        protect()


@pytest.mark.parametrize(
    "options", [{"upper_protection": 21}, {"known": pd.DataFrame({"a": ["a1"], "lower": [20], "upper": [20]})}]
)
def test_a_pattern_that_is_safe_only_without_the_levels_or_the_knowledge_is_refused(options, monkeypatch):
    """Hiding the 2 and the 20 lets the 2 rise by 20, unless the 20 is known."""
    choose(monkeypatch, [1, 1, 0, 0])
    assert protect().public["a.csv"] == WRITTEN
    with pytest.raises(disclosure.CheckError, match="failed their audit"):
        protect(**options)


@pytest.mark.parametrize(
    ("counts", "weaker"),
    [
        ([1, 4, 20], {"ignore_singletons": True}),
        ([2, 2, 20], {"outsider": "basic"}),
        ([2, 0, 20], {"outsider": "basic"}),
    ],
    ids=["lone contributor", "small sum", "known zero"],
)
def test_a_pattern_that_is_safe_only_from_a_weaker_outsider_is_refused(counts, weaker, monkeypatch):
    """The first two figures are hidden, and a plain audit has no finding."""
    choose(monkeypatch, [1, 1, 0, 0])
    options = {"order": 1, "by": "suppression", "cost": "sum"}
    assert disclosure.protect(frame_of(counts), **options, **weaker).cost.withheld == 2
    with pytest.raises(disclosure.CheckError, match="failed their audit"):
        disclosure.protect(frame_of(counts), **options)


def test_a_pattern_that_leaves_one_firm_a_sum_of_its_own_is_refused(monkeypatch):
    rows = [("a0", "p", 50), ("a1", "p", 60), *(("a2", firm, 100) for firm in "qrst")]
    options = {"records": True, "amount": "sales", "contributor": "firm", "threshold": 3, "ignore_singletons": True}
    records = pd.DataFrame(rows, columns=["a", "firm", "sales"])
    choose(monkeypatch, [1, 1, 0, 0])
    assert disclosure.protect(records, "a", by="suppression", outsider="basic", **options).cost.withheld == 2
    with pytest.raises(disclosure.CheckError, match="against the outsider"):
        disclosure.protect(records, "a", by="suppression", **options)


def test_moves_that_are_no_tables_protect_nothing(monkeypatch):
    """Without its partner, the move of the 2 would change the printed total."""
    search = run.find_shared

    def mistaken(request, control):
        found = search(request, control)
        moves = found.pattern.moves * np.array([1, 0, 0])
        draft = replace(found.draft, hidden=found.draft.primary)
        return replace(found, draft=draft, pattern=replace(found.pattern, moves=moves.tocsr()))

    monkeypatch.setattr(run, "find_shared", mistaken)
    with pytest.raises(disclosure.CheckError, match="failed their audit"):
        protect()


def test_a_mark_that_tells_more_than_was_assumed_is_refused(monkeypatch):
    """The pattern was chosen for an x that may be zero."""
    write = checking.public_files
    monkeypatch.setattr(checking, "public_files", lambda draft: replace(write(draft), reading={"marks": ["x=1.."]}))
    with pytest.raises(disclosure.CheckError, match="do not read back"):
        protect()


def test_a_hierarchy_file_with_other_branches_is_refused(monkeypatch):
    """a1 and a2 are equal, so the subtotals add up either way, but they would not be the sums that were audited."""
    write = checking.public_files

    def miswrite(draft):
        files = write(draft)
        ((file, (variable, tree)),) = files.hierarchies.items()
        swapped = tree.replace(b"a1", b"?").replace(b"a2", b"a1").replace(b"?", b"a2")
        return replace(files, hierarchies={file: (variable, swapped)})

    monkeypatch.setattr(checking, "public_files", miswrite)
    tree = {"north": ["a0", "a1"], "south": ["a2", "a3"]}
    with pytest.raises(disclosure.InputError, match="would not read back as it is"):
        disclosure.protect(frame_of([10, 20, 20, 30]), order=1, by="suppression", hierarchies={"a": tree})
