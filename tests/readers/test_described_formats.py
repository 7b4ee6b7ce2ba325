"""PX, JSON-stat, SDMX-CSV, and tau-Argus's .tab with the files that go with it."""

import gzip
import json
from contextlib import suppress

import pytest
from by_keywords import read_publication, read_table
from described_files import DATASET, HRC, JSONSTAT, PX, RDA, SDMX, TAB, argus, file
from hypothesis import given, settings
from hypothesis import strategies as st
from printed_files import cells, csv, notes, printed

import disclosure
from disclosure.errors import InputError
from disclosure.readers import UnknownMarkError, Upload, described_format, preview

ANY = (0, None)
TURNOVER = {"Total": (105, 105), "N": (85, 85), "a": ANY, "b": ANY, "c": (0, 0), "9": (20, 20)}


@pytest.mark.parametrize("encoding", ["cp1250", "utf-8", "utf-8-sig", "utf-16"])
def test_px_gives_its_total_hierarchy_and_marks_in_any_encoding(encoding):
    publication = read_publication(file("t.px", PX, encoding), marks={"..": ANY})
    figures = printed(publication)
    assert [figures[key] for key in ("Total f", "North m", "Łódź f", "Ost m")] == [(9, 9), (20, 20), ANY, (8, 8)]
    assert publication.release.variables[0].groups == {"North": (0, 1)}
    assert '".." as "secret"' in notes(publication)


@pytest.mark.parametrize("mark", ["..", "-"])
def test_a_px_mark_is_never_guessed(mark):
    with pytest.raises(UnknownMarkError, match="row 19") as refusal:
        read_publication(file("t.px", PX.replace('".."', f'"{mark}"')))
    assert refusal.value.marks == (mark,)


def test_px_rows_by_keys_leave_out_zeros():
    head = 'STUB="a";HEADING="b";VALUES("a")="p","q","r";CODES("a")="1","2","3";VALUES("b")="u","v";KEYS("a")=CODES;'
    table = read_table(file("t.px", head + 'DATA=\n"3",5 6\n"1",1 2;'))
    assert list(cells(table).values()) == [1, 2, 0, 0, 5, 6]
    with pytest.raises(InputError, match="rows may have been lost"):
        read_table(file("t.px", head + 'DATA=\n"3",5 6\n'))


def test_jsonstat_marks_a_missing_figure_with_its_status():
    figures = printed(read_publication(file("t.json", JSONSTAT), marks={"c": (1, 8)}))
    assert [figures[key] for key in ("Total f", "North f", "South m")] == [(9, 9), (1, 8), (8, 8)]
    hiding = read_publication(file("t.json", JSONSTAT), status="status", hidden="c,p")
    assert printed(hiding)["South m"] == ANY


@pytest.mark.parametrize(("status", "mark"), [(None, ""), ("3", "flag 3"), (["x"], "x")])
def test_a_position_that_jsonstat_leaves_out_is_a_mark(status, mark):
    with pytest.raises(UnknownMarkError, match="area=Land, sex=m") as refusal:
        read_publication(file("t.json", json.dumps({**DATASET, "value": {"0": 9}, "status": status})))
    assert refusal.value.marks == (mark,)


def test_sizes_and_columns_as_other_programs_save_them_read_alike():
    saved = file("t.json", JSONSTAT.replace('"n": 1', '"n": 1.0').replace("  3,", "  3.0,"))
    assert printed(read_publication(saved, marks={"c": ANY}))["North m"] == (12, 12)
    moved = csv("CONF_STATUS,OBS_VALUE,SEX,DATAFLOW|F,5,_T,A:B|C,2,F,A:B")
    assert printed(read_publication(moved)) == {"Total": (5, 5), "F": ANY}


def test_a_dataset_of_version_one_is_chosen_like_a_sheet():
    def dataset(values):
        category = {"label": {"g": "Both", "p": "Same", "q": "Same"}, "child": {"g": ["p", "q"]}}
        return {"dimension": {"id": ["a"], "size": [3], "a": {"category": category}}, "value": values}

    bundle = file("t.json", json.dumps({"old": dataset([3, 1, 2]), "new": dataset([7, 3, 4])}))
    with pytest.raises(InputError, match="Choose with sheet="):
        read_publication(bundle)
    assert printed(read_publication(bundle, sheet="new")) == {"Both": (7, 7), "p Same": (3, 3), "q Same": (4, 4)}
    assert cells(read_table(bundle, sheet=1)) == {("p Same",): 1, ("q Same",): 2}
    assert [one.sheet for one in preview(bundle)] == ["old", "new"]


def test_sdmx_hides_by_confidentiality_and_takes_only_its_own_total():
    publication = read_publication(file("t.csv", SDMX))
    assert printed(publication) == {"(Total) F": (9, 9), "N F": ANY, "Total F": ANY}
    assert publication.primary.tolist() == [False, True, False]
    with pytest.raises(InputError, match="Say with `hidden`"):
        read_publication(file("t.csv", SDMX.replace("A,C", "A,Q")))


@pytest.mark.parametrize(
    "text",
    [
        "DATAFLOW,SEX: Sex,OBS_VALUE,OBS_FLAG: Flag|A:B,_T: All,5,|A:B,F: Women,,c: secret",
        "STRUCTURE,STRUCTURE_ID,STRUCTURE_NAME,ACTION,SEX,Sex,OBS_VALUE,Value,OBS_STATUS"
        "|d,A:B,Some,I,_T,All,5,,|d,A:B,Some,I,F,Women,NaN,,c",
        "STRUCTURE[,];STRUCTURE_ID;SEX;OBS_VALUE;OBS_STATUS|d;A:B;_T;5;|d;A:B;F;;c",
    ],
)
def test_sdmx_with_names_beside_its_codes_reads_alike(text):
    assert printed(read_publication(csv(text), marks={"c": ANY})) == {"Total": (5, 5), "F": ANY}


def test_a_tab_file_finds_its_companions_among_uploads():
    publication = read_publication(argus()[::-1])
    assert printed(publication) == TURNOVER
    assert publication.protection.lower.tolist() == [0, 0, 5, 0, 0, 0]
    assert publication.primary.tolist() == [False, False, True, False, False, False]
    counts = read_publication(argus(), count="firms")
    assert (counts.release.decimals, counts.protection, printed(counts)["N"]) == (None, None, (6, 6))
    assert preview(argus()[0], companions=argus())[0].table.names[0] == "area"


def test_a_path_in_an_rda_is_only_sought_beside_it(tmp_path):
    (inner := tmp_path / "inner").mkdir()
    (inner / "t.tab").write_text(TAB)
    (inner / "T.RDA").write_text(RDA.replace("C:\\work\\AREA.HRC", str(tmp_path / "area.hrc")))
    (tmp_path / "area.hrc").write_text(HRC)
    with pytest.raises(InputError, match="Put a file of that name beside it"):
        read_publication(inner / "t.tab")
    (tmp_path / "area.hrc").rename(inner / "Area.hrc")
    assert printed(read_publication(inner / "t.tab")) == TURNOVER
    checked = {file.name: file.sha256 for file in disclosure.audit_published(inner / "t.tab").record.inputs}
    assert list(checked) == ["t.tab", "T.RDA", "Area.hrc"]
    assert all(checked.values())
    (inner / "T.RDA").rename(inner / "other.rda")
    assert printed(read_publication(inner / "t.tab", metadata=inner / "other.rda")) == TURNOVER


def test_an_hst_sets_statuses_and_levels_in_a_hierarchy_by_widths():
    rda = '<SEPARATOR> ","\nk\n<RECODABLE>\n<HIERARCHICAL>\n<HIERLEVELS> 1 1 0\nn\n<FREQUENCY>'
    files = [csv("A1,2|A2,5|A,7|B1,4|B,4|Total,11", "t.tab"), csv(rda, "t.rda"), csv("A1,u|A2,m|A1,pl,1,6", "a.hst")]
    rows = disclosure.audit_published(files).cells
    assert rows[["lower", "upper", "verdict"]].to_numpy().tolist()[:2] == [[0, 7, "narrow"], [0, 7, "safe"]]


def test_a_hidden_blank_is_no_zero_and_true_values_that_miss_a_total_are_pointed_out():
    assert printed(read_publication(argus(TAB.replace("1,5;1;U", ";1;U"))))["a"] == ANY
    assert "is 10.5, but its parts make 12.5" in notes(read_publication(argus(TAB.replace("1,5;1;U", "3,5;1;U"))))


def test_columns_of_protection_levels_are_no_variables():
    source = csv("a,n,s,lo,up|p,3,A,1,9|q,7,D,NA,NA|Total,10,V,,")
    result = disclosure.audit_published(source, status="s", hidden="A,D", protection_columns="lo,up")
    assert result.cells["verdict"].tolist() == ["narrow", "safe"]
    both = read_publication(source, status="s", hidden="A,D", protection_columns="lo", variables="a").protection
    assert (both.lower[0], both.upper[0], both.sliding[0]) == (1, 1, 0)


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (argus()[:1], "needs the .rda"),
        (argus()[1:2], "t.rda is no table"),
        ([*argus(), file("other.hrc", HRC)], "other.hrc was not used"),
        (argus(TAB + '"*d"\n'), "row 7 has fewer than 5 fields"),
        (argus(TAB.replace(";U;", ";Q;")), "Say with `hidden`"),
        ([*argus(), file("t.hst", "zz;U")], 'no row for "zz"'),
        ([*argus(), file("t.hst", "a;AB;1;2")], "`known`"),
        ([file("t.px", PX.replace(" 8;", ";"))], "DATA has 7 figures, but the variables make 8"),
        ([file("t.px", PX[:200])], "line 9"),
        ([file("t.json", JSONSTAT[:90])], "is not JSON"),
        ([file("t.json", "[" * 10**5)], "nested too deeply"),
        ([file("t.json", '[{"a": 1}]')], "no JSON-stat dataset"),
        ([file("t.json", json.dumps({**DATASET, "size": [10**9, 10**9]}))], '"size"'),
        ([file("t.csv", SDMX.replace(",I,", ",D,"))], "row 2: the ACTION is to delete"),
    ],
)
def test_a_faulty_file_is_refused_with_its_cause(files, words):
    with pytest.raises(InputError, match=words):
        read_publication(files)


def test_a_cube_past_the_limit_is_refused_before_it_is_laid_out():
    side = {"category": {"index": list(range(3000))}}
    cube = {"id": list("abc"), "size": [3000] * 3, "dimension": dict.fromkeys("abc", side), "value": {}}
    with pytest.raises(InputError, match="27,000,000,000 cells"):
        read_publication(file("t.json", json.dumps(cube)))


def test_formats_are_told_by_name_or_by_their_first_bytes(tmp_path):
    (path := tmp_path / "t.csv.gz").write_bytes(gzip.compress(SDMX.encode("utf-16")))
    sources = [path, file("t", PX), file("t", JSONSTAT), "gone.JJ", *argus(), csv("a,n|p,1"), csv("a\tn", "t.tab"), 3]
    expected = ["SDMX-CSV", "PX", "JSON-stat", "JJ", *["tau-Argus"] * 3, None, None, None]
    assert list(map(described_format, sources)) == expected
    assert cells(read_table(csv("a\tn|p\t1", "t.tab"))) == {("p",): 1}


JJ = "0\n3\n0 5 1 s 0 9 0 0 0\n1 2 1 u 0 9 1 1 0\n2 3 1 m 0 9 0 0 0\n1\n0 3 : 0 (-1) 1 (1) 2 (1)\n"
KEYED = 'STUB="a";HEADING="b";VALUES("a")="p","q";VALUES("b")="u","v";KEYS("a")=VALUES;DATA=\n"q",5 6\n"p",1 2;'
SETS = [[file("t.px", PX)], [file("t.px", KEYED)], [file("t.json", JSONSTAT)], [file("t.csv", SDMX)]]
SETS += [[file("t.jj", JJ)]] * 2 + [[*argus(), file("t.hst", "a;U\nb;PL;1;2")]] * 3
PIECES = ["", '"', ";", ",", ":", "\n", " ", "0", "-1", "1.5", "1e999", "1e-400", "nan", "inf", "9" * 30, "٣", "é"]
PIECES += ["null", "[]", "{}", "true", '"0"', "<STATUS>", "<HIERLEVELS> 1", "+", "_T", "Total", "²"]


@st.composite
def damaged(draw):
    files = list(draw(st.sampled_from(SETS)))
    i = draw(st.integers(0, len(files) - 1))
    data = bytearray(files[i].data)
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(data)))
        piece = draw(st.sampled_from(PIECES).map(str.encode) | st.binary(max_size=3))
        data[at : at + draw(st.sampled_from([0, 1, 1, 2, 8, 1000]))] = piece
    files[i] = Upload(files[i].name, bytes(data))
    return files


@st.composite
def other_json(draw):
    """Put any JSON value in any place of a dataset."""
    leaves = st.sampled_from([None, True, 0, 1.5, -1, "", "n", "area", "TOT"])
    keys = st.sampled_from(["0", "n", "s", "index", "child", "label", "category", "extension", "link", "item"])
    values = st.recursive(leaves, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(keys, inner, max_size=3))
    top = holder = json.loads(JSONSTAT)
    while isinstance(holder.get(key := draw(st.sampled_from(list(holder)) | keys)), dict) and draw(st.integers(0, 4)):
        holder = holder[key]
    holder[key] = draw(values)
    return [file("t.json", json.dumps(top))]


@settings(max_examples=300)
@given(damaged() | other_json())
def test_any_bytes_give_a_publication_with_sound_ranges_or_a_refusal(files):
    described_format(files[0])
    with suppress(InputError):
        assert all(len(one.grid.rows) for one in preview(files[0], companions=files))
    with suppress(InputError):
        marks = None if files[0].name == "t.jj" else {"..": ANY, "c": ANY}
        publication = read_publication(files, marks=marks)
        figures = publication.release.figures
        assert (figures.lower <= figures.upper).all()
        assert all(publication.place(i) and publication.label(i) for i in range(len(figures)))
