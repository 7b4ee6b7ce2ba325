"""Mended drafts, against every table that fits them."""

import gzip
import itertools

import numpy as np
import pytest

import disclosure
from disclosure.errors import InputError
from disclosure.protection import Impossible, open_board
from disclosure.readers import Upload
from disclosure.settings import Choices, Settings

TABLE = np.array([[2, 21], [19, 25], [16, 28]])


def with_totals(table):
    table = np.c_[table, table.sum(axis=1)]
    return np.r_[table, [table.sum(axis=0)]]


def drafted(table, hidden, mark="x", name="draft.csv"):
    full = with_totals(table).astype(object)
    for cell in hidden:
        full[cell] = mark
    rows = zip([*"abcd"[: len(table)], "Total"], full, strict=True)
    lines = [["area", *"pqr"[: table.shape[1]], "Total"], *([label, *row] for label, row in rows)]
    return Upload(name, "".join(",".join(map(str, line)) + "\n" for line in lines).encode())


def mend(draft, marks="x=0..", **options):
    return disclosure.protect(draft, published=True, by="suppression", marks=marks, **options)


def grid_of(release, shape):
    (data,) = release.layout.values()
    return np.array([line.split(",")[1:] for line in data.decode().splitlines()[1 : shape[0] + 2]])


def fitting(full, hidden, most):
    """Every table with these printed figures whose hidden cells are at most `most`, with its totals."""
    inner, free = full[:-1, :-1], hidden[:-1, :-1]
    rows = []
    for row in range(len(inner)):
        ranges = [range(most + 1) if gone else [value] for value, gone in zip(inner[row], free[row], strict=True)]
        own = np.array([[*cells, sum(cells)] for cells in itertools.product(*ranges)])
        rows.append(own if hidden[row, -1] else own[own[:, -1] == full[row, -1]])
    tables = np.zeros((1, 0, full.shape[1]), dtype=int)
    for own in rows:
        tables = np.concatenate([tables.repeat(len(own), axis=0), np.tile(own, (len(tables), 1))[:, None]], axis=1)
        tables = tables[((tables.sum(axis=1) <= full[-1]) | hidden[-1]).all(axis=1)]
    tables = np.concatenate([tables, tables.sum(axis=1, keepdims=True)], axis=1)
    return tables[((tables == full) | hidden).all(axis=(1, 2))]


def faults(full, marked, hidden, threshold, informed, most=9):
    """What the outsider learns, whichever of the tables that fit the draft is true."""
    tables, small = fitting(full, hidden, most), lambda low, high: (low >= 1) & (high < threshold)
    low, high = tables.min(axis=0), tables.max(axis=0)
    if small(low, high).any() or (hidden & (low == high) & (low > 0)).any():
        yield "a figure"
    if not informed:
        return
    for lines, gone in ((full, hidden), (full.T, hidden.T)):
        sums = (lines * gone)[:, :-1].sum(axis=1)[~gone[:, -1]]
        if small(sums, sums).any():
            yield "a sum"
    for truth in fitting(full, marked, most - 1):
        alike = tables[((tables == 0) == (truth == 0)).all(axis=(1, 2))]
        if (hidden & small(truth, truth) & (alike == truth).all(axis=0)).any():
            yield "a count, from the zeros"


def random_draft(seed):
    rng = np.random.default_rng(seed)
    table = rng.choice([0, 1, 2, 3, 4, 5], (3, 2) if seed % 2 else (2, 3), p=[0.08, 0.1, 0.07, 0.25, 0.25, 0.25])
    marked = np.zeros(with_totals(table).shape, dtype=bool)
    marked[:-1, :-1] = rng.random(table.shape) < rng.choice([0.2, 0.7])
    return table, marked


@pytest.mark.parametrize("seed", range(12))
def test_a_mended_draft_withstands_the_informed_outsider_whichever_table_is_true(seed):
    table, marked = random_draft(seed)
    release = mend(drafted(table, map(tuple, np.argwhere(marked))), threshold=3)
    grid, full = grid_of(release, table.shape), with_totals(table)
    hidden = grid == "x"
    assert hidden[marked].all()
    assert (grid[~hidden].astype(int) == full[~hidden]).all()
    assert not list(faults(full, marked, hidden, 3, informed=True, most=11))


@pytest.mark.parametrize("seed", range(20, 26))
def test_no_smaller_pattern_withstands_the_basic_outsider(seed):
    table, marked = random_draft(seed)
    release = mend(drafted(table, map(tuple, np.argwhere(marked))), threshold=3, outsider="basic")
    full, hidden = with_totals(table), grid_of(release, table.shape) == "x"
    assert not list(faults(full, marked, hidden, 3, informed=False))
    assert release.optimal
    needed = marked | ((full >= 1) & (full < 3))
    for size in range((hidden & ~needed).sum()):
        for more in itertools.combinations(map(tuple, np.argwhere(~needed)), size):
            fewer = needed.copy()
            fewer[tuple(np.array(more, dtype=int).reshape(-1, 2).T)] = True
            assert next(faults(full, marked, fewer, 3, informed=False), None)


def test_a_mark_that_may_be_zero_costs_more_than_one_that_is_not():
    draft = drafted(TABLE, [(0, 0), (0, 1), (1, 0), (1, 1)])
    cautious = mend(draft)
    assert cautious.cost.secondary == 2
    assert "may be a zero: 2 figures" in str(cautious)
    assert "cannot recall" in str(cautious)
    for release in (mend(draft, "x=1.."), mend(draft, outsider="basic")):
        assert release.layout == {"draft.csv": draft.data}


def test_true_values_spare_that_and_stay_out_of_the_public_files():
    rows = zip(itertools.product([*"abc", "Total"], [*"pq", "Total"]), with_totals(TABLE).ravel(), strict=True)
    lines = [f"{a},{b},{value},{'U' if a in 'ab' and b in 'pq' else 'S'}\n" for (a, b), value in rows]
    release = mend(Upload("t.csv", "".join(["area,type,count,st\n", *lines]).encode()), None, status="st", hidden="U")
    assert (release.cost.withheld, release.layout) == (4, {})
    assert list(release.tables["t.csv"]["count"])[:6] == ["x", "x", "23", "x", "x", "44"]


def test_a_narrow_mark_is_kept_and_further_figures_get_one_for_any_value():
    release = mend(drafted(TABLE, [(0, 0)], "*"), "*=1..4")
    assert sorted(grid_of(release, TABLE.shape).ravel())[0] == "*"
    assert (grid_of(release, TABLE.shape) == "x").sum() == 3
    (name, data), marks = *release.layout.items(), ["*=1..4", "x=0.."]
    assert disclosure.audit_published(Upload(name, data), marks=marks, small_sums=True).decision == "safe"


def test_further_figures_get_the_drafts_own_mark_for_any_value():
    release = mend(drafted(TABLE, [(0, 0)], "[c]"), "[c]=0..")
    assert (grid_of(release, TABLE.shape) == "[c]").sum() == 4
    assert (release.tables["draft.csv"]["count"] == "x").sum() == 4


def test_only_the_percentages_that_leak_are_hidden():
    text = "Area;Yes;No;Total;% yes\na;x;x;23;8,7\nb;x;x;44;43,2\nc;16;28;44;36,4\nd;26;28;54;48,1\ne;36;18;54;66,7\n"
    release = mend(Upload("p.csv", (text + "Total;99;120;219;45,2\n").encode()))
    assert release.layout["p.csv"].decode().startswith(text.replace("8,7", "x").replace("43,2", "x"))


def test_a_figure_that_two_tables_print_is_hidden_in_both():
    one = Upload("one.csv", b"area,p,q,Total\na,x,x,3\nb,19,25,44\nc,16,28,44\nTotal,36,55,91\n")
    other = Upload("other.csv", b"area,count\na,3\nb,44\nc,44\nTotal,91\n")
    release = mend([one, other])
    assert b"a,x,x,x\n" in release.layout["one.csv"]
    assert b"a,x\n" in release.layout["other.csv"]
    assert release.public["other.csv"] == release.layout["other.csv"]
    files = [Upload(*file) for file in release.layout.items()]
    assert disclosure.audit_published(files, marks="x=0..", small_sums=True).decision == "safe"


def test_a_rounded_draft_is_mended_under_its_rounding():
    draft = Upload("r.csv", b"area,p,q,Total\na,*,20,20\nb,20,25,45\nc,15,30,45\nTotal,35,75,110\n")
    release = mend(draft, "*=1..7", rounding="nearest:5")
    again = Upload("r.csv", release.layout["r.csv"])
    assert disclosure.audit_published(draft, marks="*=1..7", rounding="nearest:5").decision == "unsafe"
    assert disclosure.audit_published(again, marks=["*=1..7", "x=0.."], rounding="nearest:5").decision == "safe"


def test_amounts_are_mended():
    release = mend(drafted(TABLE * 1.5, [(0, 0)]), magnitude=True)
    assert release.cost.withheld == 4


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"keep": "area=a,column=p"}, "must stay"),
        ({"keep": ["area=a,column=q", "area=a"]}, "given away by 2 figures"),
        ({"zeros": True}, "not for a draft"),
        ({"order": 2}, "is for a confidential table"),
    ],
)
def test_what_cannot_be_done_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        mend(drafted(TABLE, [(0, 0)]), **options)


def jj(costs):
    values = with_totals(TABLE).ravel()
    cells = [
        f"{i} {v} {costs.get(i, 1.5)} {'s' if i else 'u'} 0 200 {0 if i else 2} {0 if i else 17} 0"
        for i, v in enumerate(values)
    ]
    grid = np.arange(12).reshape(4, 3)
    sums = [f"0 {len(line)} : {' '.join(f'{i} (1)' for i in line[:-1])} {line[-1]} (-1)" for line in (*grid, *grid.T)]
    return "\n".join(["0", "12", *cells, "7", *sums, ""])


def test_a_jj_problem_comes_back_with_its_cheapest_pattern(tmp_path):
    """Row c is cheaper than row b, but its 16 cannot fall by the level of 17."""
    text = jj({3: 2.5, 2: 9, 5: 9, 8: 9, 9: 9, 10: 9, 11: 9})
    release = disclosure.protect(Upload("p.jj.gz", gzip.compress(text.encode())), by="suppression")
    release.save(tmp_path)
    written = (tmp_path / "confidential/p.jj").read_text()
    assert [int(line.split()[0]) for line in written.splitlines() if " m " in line] == [1, 3, 4]
    assert written.replace(" m ", " s ") == text
    assert release.optimal
    assert sorted(path.name for path in (tmp_path / "public").iterdir()) == ["README.txt", "p.csv"]
    assert disclosure.audit_published(tmp_path / "confidential/p.jj").decision == "safe"


@pytest.mark.parametrize("settings", [{"published": True, "marks": "x=0.."}, {"order": 2}])
def test_a_pattern_made_by_hand_is_judged_completed_and_saved_as_choices(settings):
    source = drafted(TABLE, [(0, 0)] if "marks" in settings else [])
    board = open_board([source], Settings(**settings))
    box = {board.find(cell) for cell in itertools.product("ab", "pq")}
    first = board.find(("a", "p"))
    assert board.check().decision == "unsafe"
    assert board.check().failing[first]
    assert board.check(box).decision == "safe"
    assert board.check(box, keep={board.find(("b", "q"))}).decision == "unsafe"

    hide, keep = {board.find(("a", "q"))}, {board.find(("c", "p"))}
    release, choices = board.complete(hide, keep), board.choices(hide, keep)
    assert set(np.flatnonzero(board.hidden_in(release))) == box
    again = disclosure.protect(source, by="suppression", hide=list(choices.hide), keep=list(choices.keep), **settings)
    assert (again.public, again.layout) == (release.public, release.layout)
    assert open_board([source], Settings(**settings), Choices(hide=choices.hide, keep=choices.keep)).chosen() == (
        hide,
        keep,
    )
    with pytest.raises(Impossible):
        board.complete(keep={first})


@pytest.mark.parametrize("settings", [{"published": True}, {"order": 2}])
def test_a_hand_made_pattern_that_its_zeros_give_away_is_unsafe(settings):
    board = open_board([drafted(np.array([[2, 21], [0, 25], [16, 28]]), [])], Settings(**settings))
    trial = board.check({board.find(cell) for cell in itertools.product("ab", "pq")})
    assert trial.decision == "unsafe"
