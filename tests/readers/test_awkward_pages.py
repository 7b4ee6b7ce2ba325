"""Habits of real publishers that must not turn figures into labels, lose a sum or invent one."""

import pytest
from by_keywords import read_publication
from printed_files import csv, printed, xlsx

from disclosure import audit_published
from disclosure.tables.account import Role


def audited(source, **options):
    return audit_published(csv(source) if isinstance(source, str) else source, marks="x=0..", jobs=1, **options)


def exposed(source, **options):
    return sorted(audited(source, **options).exposed["lower"])


def read(text):
    return read_publication(csv(text), marks="x=0..")


def said(text, role):
    return [str(line.text) for line in read(text).release.account if line.role == role]


def test_a_link_beside_the_title_is_no_heading():
    rows = [["Pupils by area", None, None, None, None, "Back"], [None, "Girls", "Boys", "Total"]]
    book = xlsx(Pupils=[*rows, ["Ash", "x", 41, 44], ["Birch", 20, 31, 51]])
    assert exposed(book) == [3]
    assert [variable.size for variable in read_publication(book, marks="x=0..").release.variables] == [2, 2]


def test_one_heading_may_serve_two_columns_of_labels():
    assert exposed(
        "Household,,2019,2020|Men,young,x,31|,old,40,52|,Total,42,83|Women,young,9,8|,old,7,6|,Total,16,14"
    ) == [2]


def test_a_total_with_no_part_printed_is_not_a_sum_of_zeros():
    text = "kind,age,n|Men,young,x|Men,old,40|Men,Total,42|Women,young,19|Women,old,17|Women,Total,36|Couples,Total,87"
    assert exposed(text) == [2]


def test_notes_below_the_header_are_no_rows():
    notes = "Source: the registry,|Counts below five were left out of this file to keep people from being known,"
    assert exposed(f"area,n|{notes}|Ash,x|Birch,30|Total,33") == [3]


def test_a_blank_figure_below_the_header_stays_a_row():
    publication = read_publication(csv("origin,n|Source unknown,|Well,30|Total,33"), marks="(blank)=0..")
    assert printed(publication)["Source unknown"] == (0, None)


def test_rows_that_repeat_under_headings_take_no_figures_for_labels():
    text = ",Cats,Dogs,Total|North:,,,|Town,11,25,36|Farm,x,40,43|South:,,,|Town,12,27,39|Farm,17,50,67"
    assert exposed(text) == [3]


@pytest.mark.parametrize("flags", [("R", "R", "R", "R", "R"), ("R", "", "R", "P", "R")])
def test_figures_with_flags_in_capitals_are_no_labels(flags):
    rows = zip("abcde", ["x", 21, 32, 43, 54], [15, 26, 37, 48, 59], flags, [18, 47, 69, 91, 113], strict=True)
    assert exposed("area,Cats,Dogs,,Total|" + "|".join(",".join(map(str, row)) for row in rows)) == [3]


def test_ages_under_an_empty_corner_are_no_row_numbers():
    assert printed(read(",P1,P2|4,x,0|5,469,13|6,60,483|7,0,x"))["6 P2"] == (483, 483)


def test_numbered_classes_may_be_a_third_row_of_headings():
    text = ",Quintile,,,,,|,Poorest,,,,Richest,Total|,1,2,3,4,5,|Ash,x,20,30,40,50,142|Birch,11,21,31,41,51,155"
    assert exposed(text) == [2]


def test_a_year_with_other_footnotes_in_another_block_is_the_same_year():
    text = "sector,year,n|Total,2015,70|,2016(1),80|State,2015,50|,2016(2),77|Private,2015,20|,2016,x"
    assert exposed(text) == [3]


def test_a_year_is_no_part_of_the_year_that_ends_in_zero():
    rows = [(81, 79, 79), (178, 171, 170), (68, 59, 59), (100, 91, 91), (138, 123, 123), (24, 23, "x"), (133, 114, 114)]
    text = ",2019,2020,2021|" + "|".join(f"{area},{a},{b},{c}" for area, (a, b, c) in zip("ABCDEFG", rows, strict=True))
    assert not said(text, Role.TREE)
    assert exposed(text) == []


def test_a_sort_order_is_neither_figure_nor_label():
    assert exposed("Sort,area,Cats,Dogs|1,Land,50,61|2,Ash,x,20|3,Birch,47,41", totals="Land") == [3]
    assert "Sort" in said("Sort,area,Cats,Dogs|1,Land,50,61|2,Ash,x,20|3,Birch,47,41", Role.UNUSED)[0]


@pytest.mark.parametrize("magnitude", [False, True])
def test_a_change_beside_a_hidden_figure_is_not_safe(magnitude):
    text = ",2018,2019,Change|Ash,x,12,9|Birch,40,31,-9|Cedar,x,50,2|Total,91,93,2"
    assert audited(text, magnitude=magnitude).decision == "undecided"


def test_a_category_may_be_called_no_change():
    assert exposed(",Better,No change,Total|Ash,x,12,15|Birch,40,31,71") == [3]


def test_a_row_of_percentages_leaves_its_columns_counts():
    assert exposed(",Cats,Dogs,Total|Ash,x,12,15|Birch,40,31,71|Cedar,8,9,17|Error (%),2.5%,3.1%,1.9%") == [3]


def test_a_run_of_percentages_is_not_pinned_on_a_column_that_is_hidden_throughout():
    rows = "a,x,82,9.8,18.3,72.0|b,x,38,2.6,5.3,92.1|c,x,24,16.7,33.3,50.0|d,x,91,12.1,25.3,62.6"
    ratios = said(f"group,Absent,Tested,Low %,Middle %,High %|{rows}", Role.RATIO)
    assert len(ratios) == 3
    assert all("a count that is not printed" in text for text in ratios)


def test_one_slip_among_a_dozen_sums_is_not_taken_for_rounding():
    rows = [f"{2000 + i},{100 + 7 * i},{50 + 3 * i},{150 + 10 * i + (i == 4)}" for i in range(12)]
    assert exposed("year,Town,Farm,All homes|" + "|".join(rows) + "|2012,x,60,63") == [3]


def test_leader_dots_are_no_part_of_a_label():
    assert "Ash" in printed(read(f"area,n|Ash{' .' * 40},x|Birch{' .' * 39},30"))


def test_a_layout_and_a_note_that_many_sheets_share_are_given_once():
    def sheet(i):
        return [[f"Table {i}: homes"], ["area", "n"], [f"Ash {i}", "x" if i else 9], [f"Birch {i}", 30 + i]]

    summary = " ".join(str(audited(xlsx(**{f"S{i}": sheet(i) for i in range(7)}), link="none")).split())
    assert summary.count("header in row 2") == 1
    assert summary.count('The mark "x"') == 1


def test_labels_may_stand_again_at_the_right():
    assert exposed(",4,5,6,|Ash,x,20,31,Ash|Birch,40,22,33,Birch|Total,43,42,64,Total") == [3]


def test_a_link_does_not_hide_a_header_with_one_heading():
    book = xlsx(
        Pupils=[["Pupils by area", None, None, "Back"], [None, "Pupils"], ["Ash", 9], ["Birch", "x"], ["Total", 12]]
    )
    assert exposed(book) == [3]


def test_columns_left_of_every_group_are_figures():
    text = ",,,2021,2021,2021|,2019,2020,Girls,Boys,Total|Ash,x,31,x,20,22|Birch,40,52,25,26,51|Total,43,83,x,46,x"
    assert exposed(text) == [2, 3, 27, 73]


def test_tables_whose_headings_differ_in_case_still_add_up():
    def table(number, title, heading, rows):
        return f"Table {number}: {title}|,{heading},Others|Ash,{rows[0]}|Birch,{rows[1]}|Cedar,{rows[2]}"

    every = table(1, "All", "With needs", ["44,913", "137,1220", "251,705"])
    girls = table(2, "Girls", "With Needs", ["x,400", "60,615", "101,333"])
    boys = table(3, "Boys", "With Needs", ["41,513", "77,605", "150,372"])
    assert exposed(f"{every}||{girls}||{boys}") == [3]


def test_a_subtotal_is_not_the_sum_of_the_total_that_it_nearly_equals():
    areas = "Ash,x,x,x,x|Birch,410,x,x,x|Cedar,520,630,740,850|Dale,300,411,522,633|Elm,250,352,454,556"
    text = f",A,B,C,D|{areas}|All councils,1483,1500,1900,2200|Private,0,0,0,7|Land,1483,1500,1900,2207"
    assert exposed(text) == [3]
    assert not read(text).warnings


def test_a_total_may_have_more_decimals_than_its_parts():
    rows = "a,x,700,0.4|b,131,310,42.3|c,77,290,26.6|d,205,611,33.6|e,48,97,49.5|Total,x,2008,23.1076"
    assert exposed(f"area,cases,people,%|{rows}") == [3, 464]


def test_each_of_several_counts_that_only_percentages_give_is_judged():
    text = "group,Tested,Low %,High %|a,82,9.8,72.0|b,38,2.6,92.1|c,24,16.7,50.0|d,91,12.1,62.6"
    counts = [(82, 8), (82, 59), (38, 1), (38, 35), (24, 4), (24, 12), (91, 11), (91, 57)]
    assert exposed(text) == sorted(n for whole, count in counts for n in (count, whole - count))


def test_a_count_that_only_a_percentage_of_a_total_gives_is_judged():
    text = (
        "group,Girls,Boys,Total,Absent %|a,40,42,82,9.8|b,20,18,38,2.6|c,11,13,24,16.7|d,45,46,91,12.1|e,30,37,67,4.5"
    )
    assert {1, 3, 4, 8, 11} <= set(exposed(text))


def test_a_small_row_after_a_total_is_not_taken_for_rounding():
    areas = "Ash,x,811,822,833|Birch,410,421,432,443|Cedar,520,630,740,850|Dale,300,411,522,633"
    assert exposed(f",A,B,C,D|{areas}|All councils,1233,2273,2516,2759|Private,1,1,1,1") == [3]
