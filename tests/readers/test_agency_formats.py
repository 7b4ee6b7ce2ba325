"""The forms in which tau-Argus, PxWeb and SDMX services really write their tables."""

import itertools
import json

import pytest
from by_keywords import read_publication, read_table
from described_files import argus, file
from hypothesis import given, settings
from hypothesis import strategies as st
from printed_files import cells, csv, notes, printed

from disclosure import audit_published
from disclosure.errors import InputError
from disclosure.readers.formats.dispatch import read_printed
from disclosure.readers.grids.companions import Companions
from disclosure.readers.grids.options import Options

ANY = (0, None)
HEAD = '<SEPARATOR> ","|k|<RECODEABLE>|v|<NUMERIC>|n|<FREQUENCY>'
RDA = csv(HEAD, "t.rda")
WITH_STATUS = csv(f"{HEAD}|s|<STATUS>", "t.rda")


def test_a_total_that_tau_argus_works_out_gives_a_lone_unsafe_cell_away():
    result = audit_published([csv("a,7,1,U|b,30,5,S|c,20,5,S", "t.tab"), WITH_STATUS])
    assert result.cells.iloc[0][["lower", "upper", "verdict"]].tolist() == [7, 7, "exposed"]


@settings(max_examples=25)
@given(st.lists(st.integers(0, 99), min_size=6, max_size=6), st.sets(st.integers(0, 17)))
def test_a_tab_file_reads_alike_whichever_totals_it_leaves_out(tenths, kept):
    rda = "k|<RECODEABLE>|<HIERARCHICAL>|<HIERLEVELS> 1 1|s|<RECODEABLE>|v|<NUMERIC>|<DECIMALS> 1"
    truth = dict(zip(itertools.product(["A1", "A2", "B1"], "fm"), tenths, strict=True))
    sums = {
        (k, s): sum(n for (code, sex), n in truth.items() if code.startswith(k) and sex.startswith(s))
        for k, s in itertools.product(["A1", "A2", "B1", "A", "B", ""], ["f", "m", ""])
    }
    rows = [f"{k};{s};{n // 10},{n % 10}" for i, ((k, s), n) in enumerate(sums.items()) if (k, s) in truth or i in kept]
    found = read_publication([csv("|".join(rows), "t.tab"), csv(rda, "t.rda")])
    unit = 10**found.release.decimals
    expected = {f"{k or 'Total'} {s or 'Total'}": (n * unit // 10,) * 2 for (k, s), n in sums.items()}
    assert printed(found) == expected


def test_no_total_is_made_from_a_missing_value_or_from_another_total():
    assert "Total" not in printed(read_publication([csv("a,,1,U|b,30,5,S", "t.tab"), WITH_STATUS]))
    assert printed(read_publication([csv("a,1,1|b,3,1|TOTAL,4,2", "t.tab"), RDA]))["Total"] == (4, 4)
    assert printed(read_publication([csv("a,1,1|b,3,1|NL,4,2", "t.tab"), RDA], totals="k=NL"))["Total"] == (4, 4)


def test_a_printed_tab_has_frequencies_largest_contributions_and_the_statuses_of_its_hst():
    rda = csv(f"{HEAD}|top1|<MAXSCORE>|top2|<MAXSCORE>", "t.rda")
    files = [csv("a,70,2,60,10|b,30,5,12,8", "t.tab"), rda, csv("a,u|Total,ml", "t.hst")]
    table = read_printed(files[0], Options(companions=Companions.of(files, None)))
    columns = (*table.labels, table.values, table.frequencies, *table.largest, table.status)
    rows = [" ".join(column.at(i) for column in columns) for i in range(len(table))]
    assert rows == ["a 70 2 60 10 U", "b 30 5 12 8 ", "Total 100 7 60 12 M"]


def test_an_unsafe_cell_without_levels_gets_a_fifth_of_its_value():
    files = [csv("a,100,1,U|b,19,5,M|c,500,5,S", "t.tab"), WITH_STATUS]
    levels = read_publication(files).protection
    assert (levels.lower.tolist(), levels.upper.tolist()) == ([20, 0, 0, 0], [20, 0, 0, 0])
    assert audit_published(files).cells["verdict"].iloc[0] == "narrow"
    assert audit_published(files, lower_protection="19%", upper_protection="19%").decision == "safe"


@pytest.mark.parametrize(
    "rows",
    [
        '"Total",50,1|"a",7,3|"b",13,11|"c",30,1|"d",-,14',
        "Total,50,V|a,7,A|b,13,D|c,30,V|d,-,V",
        "k,v|Total,50|a,x|b,x|c,30|d,-",
    ],
)
def test_code_value_output_is_read_with_the_rda_of_its_input(rows):
    found = read_publication([csv(rows, "out.txt"), RDA])
    assert printed(found) == {"Total": (50, 50), "a": ANY, "b": ANY, "c": (30, 30), "d": (0, 0)}


def test_the_six_columns_of_an_audit_are_left():
    files = argus()
    longer = files[0].data.decode().replace("\n", ";0;8,5;8,5;0;0;0\n")
    assert printed(read_publication(argus(longer))) == printed(read_publication(files))


PX = 'STUB="r";VALUES("r")="Alba","Alba","a: b","Cole";{}DATA=9 5 1 3;'
CODES = 'CODES("r")="1","11","12","13";'


@pytest.mark.parametrize(
    "keywords",
    [
        CODES + 'ELIMINATION("r")="Alba";',
        'ELIMINATION("r")="Alba";',
        CODES + 'HIERARCHIES("r")="1","1:11","1:12","1:13";',
        'HIERARCHIES("r")="Alba","Alba:Alba","Alba:a: b","Alba":"Cole";',
        'LANGUAGE="en";ELIMINATION[fr]("r")="Cole";ELIMINATION[en]("r")="Alba";',
    ],
)
def test_where_a_px_label_repeats_the_first_is_meant(keywords):
    assert list(cells(read_table(file("t.px", PX.format(keywords)))).values()) == [5, 1, 3]


def test_the_question_about_a_px_mark_says_how_it_is_shown():
    with pytest.raises(InputError, match=r'DATASYMBOL2 says "\.\. = secret"'):
        read_publication(file("t.px", PX.format('DATASYMBOL1="n.a.";DATASYMBOL2="secret";').replace(" 1 ", ' ".." ')))


def test_px_rows_by_keys_may_run_over_several_lines():
    head = 'STUB="a";HEADING="b";VALUES("a")="p","q";VALUES("b")="u","v","w";KEYS("a")=VALUES;DATA=\n'
    found = read_publication(file("t.px", head + '"q",5\n".." 7\n"p",\n1 2\n3\n;'), marks="..=0..")
    assert list(printed(found).values()) == [(1, 1), (2, 2), (3, 3), (5, 5), ANY, (7, 7)]
    with pytest.raises(InputError, match="line 2 has 2 figures, not 3"):
        read_publication(file("t.px", head + '"q",5 6\n"p",1 2 3;'))


def test_jsonstat_names_its_total_by_code():
    category = {"index": ["11", "1", "12"], "label": {"11": "Alba", "1": "Alba", "12": "Bree"}}
    dimension = {"r": {"category": category, "extension": {"eliminationValueCode": "1"}}}
    source = file("t.json", json.dumps({"id": ["r"], "size": [3], "value": [5, 9, 4], "dimension": dimension}))
    assert cells(read_table(source)) == {("11 Alba",): 5, ("Bree",): 4}


@pytest.mark.parametrize(
    ("name", "value", "is_total"),
    [("Total - Country", 9, True), ("Insgesamt", 9, True), ("All wards", 9, True), ("Total knee repair", 6, False)],
)
def test_an_sdmx_total_is_known_by_the_name_beside_its_code(name, value, is_total):
    rows = [("01", "Ash", 4), ("99", name, value), ("02", "Elm", 5)]
    beside = "STRUCTURE,STRUCTURE_NAME,GEO,Area,OBS_VALUE|" + "|".join(f"d,n,{c},{t},{n}" for c, t, n in rows)
    within = "DATAFLOW,GEO,OBS_VALUE|" + "|".join(f"d,{c}: {t},{n}" for c, t, n in rows)
    for text in (beside, within):
        assert set(printed(read_publication(csv(text)))) == {"01", "02", "Total" if is_total else "99"}


def test_sdmx_codes_that_have_lost_their_names_are_refused():
    with pytest.raises(InputError, match='names should follow "GEO"'):
        read_publication(csv("STRUCTURE,STRUCTURE_NAME,GEO,SEX,OBS_VALUE|d,n,01,F,4|d,n,01,M,5"))


@pytest.mark.parametrize("status", "ACDGMNOST")
def test_each_confidential_status_of_sdmx_hides(status):
    found = read_publication(csv(f"DATAFLOW,SEX,OBS_VALUE,CONF_STATUS|d,F,2,{status}|d,_T,9,F"))
    assert printed(found) == {"F": ANY, "Total": (9, 9)}
    assert found.primary.tolist() == [status not in "DS", False]


def test_unit_mult_scales_each_figure():
    found = read_publication(csv("DATAFLOW,SEX,OBS_VALUE,UNIT_MULT|d,F,700,0|d,M,5,2|d,_T,1.2,3"))
    assert printed(found) == {"F": (700, 700), "M": (500, 500), "Total": (1200, 1200)}
    assert "multiplied by 100 or 1,000" in notes(found)


def test_a_colon_is_no_value_in_eurostats_tsv():
    found = read_publication(csv("freq,sex\\TIME_PERIOD\t2021 \t2022 |A,F\t: \t4 |A,M\t7 \t9 ", "t.tsv"))
    assert sorted(printed(found).values(), key=str) == [ANY, (4, 4), (7, 7), (9, 9)]
