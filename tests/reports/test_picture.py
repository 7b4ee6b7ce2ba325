"""The picture shows the user's table, and agrees with the decision."""

import itertools

import numpy as np
import pytest
from printed_files import csv, xlsx

import disclosure
from disclosure.protection.reporting import released
from disclosure.reports import summarize
from disclosure.reports.picture import (
    COMPONENT,
    Look,
    Spot,
    Status,
    as_html,
    picture_of,
    reasons_for,
    script,
    style,
)
from disclosure.reports.picture.excerpts import excerpts
from disclosure.reports.picture.reasons import MINUS, PART, PLUS

DRAFT = (
    "Table 1: Cases by ward||Ward,Young,Middle,Old,Total|Alder,*,20,11,33|Birch,9,*,*,21|Cedar,14,*,*,40"
    "|All wards,25,50,19,94||Source: a register"
)
BY_SEX = "ward,sex,n|Alder,f,*|Alder,m,9|Alder,Total,10|Birch,f,8|Birch,m,9|Birch,Total,17"
BY_SEX += "|Cedar,f,6|Cedar,m,6|Cedar,Total,12"
BY_AGE = "ward,age,n|Alder,y,4|Alder,o,6|Alder,Total,10|Birch,y,8|Birch,o,9|Birch,Total,17"
BY_AGE += "|Cedar,y,5|Cedar,o,7|Cedar,Total,12"
SCHOOLS = "district,school,sex,n|N,a,f,1|N,a,m,9|N,b,f,7|N,b,m,0|S,c,f,12|S,c,m,2|S,d,f,8|S,d,m,30"
TREES = "k,n|alder,15|birch,x|cedar,x|Total,18"


def published(*tables, **settings):
    files = [csv(table, f"t{number}.csv") for number, table in enumerate(tables, 1)]
    return disclosure.audit_published(files, **{"marks": ["*=0..", "x=0.."], **settings})


def many_variables():
    counts = np.random.default_rng(1).integers(0, 12, (30, 12)).astype(str)
    names = [f"v{i}" for i in range(12)]
    table = csv("|".join(",".join(row) for row in [names, *counts]))
    return disclosure.audit(table, "v0*v1,v1*v2," + ",".join(names[3:]), records=True)


AUDITS = {
    "draft": lambda: published(DRAFT),
    "linked": lambda: published(BY_SEX, BY_AGE),
    "unrelated": lambda: published(BY_SEX, TREES, link="none"),
    "sums": lambda: published(TREES, small_sums=True),
    "margins": lambda: disclosure.audit(disclosure.datasets.load("titanic"), order=3, sensitive="survived"),
    "whole": lambda: disclosure.audit(np.array([[1, 20], [2, 0]]), order=2),
    "nested": lambda: disclosure.audit(csv(SCHOOLS), "district*sex,school", threshold=9, nested="school=district"),
    "stopped": lambda: disclosure.audit(np.arange(10, 26).reshape(2, 2, 2, 2), order=2, time_limit=0),
    "past the limit": many_variables,
}


def drawn(picture, pane=0):
    """Return a table as lines of text, each cell after its signs."""
    window = picture.window(pane)
    lines = [",".join(" ".join(filter(None, (label.text for label in head))) for head in window.heads)]
    for labels, cells in zip(window.stubs, window.cells, strict=True):
        stubs = [" " * label.indent + label.text for label in labels]
        lines.append(",".join([*stubs, *(c.signs + c.status.sign + c.text if c else "" for c in cells)]))
    return lines


def clues(picture, spot):
    """Return what the picture shows at each place that the first step lights up."""
    found = reasons_for(picture, spot).steps[0].clues
    assert all(picture.cell(clue.spot).key == clue.key for clue in found)
    return sorted(clue.sign + picture.cell(clue.spot).text for clue in found)


def test_a_draft_keeps_its_layout_and_its_leak_lights_up():
    picture = picture_of(published(DRAFT))
    assert drawn(picture) == [
        "Young,Middle,Old,Total",
        "Alder,!H*,20,11,33",
        "Birch,9,H*,H*,21",
        "Cedar,14,H*,H*,40",
        "All wards,25,50,19,94",
    ]
    (pane,) = picture.panes
    assert (pane.captions, pane.notes) == (("Table 1: Cases by ward",), ("Source: a register",))
    assert picture.cell(picture.opening()).bounds == "2"
    assert clues(picture, picture.opening()) in (
        ["+25", f"{MINUS}14", f"{MINUS}9"],
        ["+33", f"{MINUS}11", f"{MINUS}20"],
    )


def test_percentages_are_shown_and_light_up():
    rows = ["Kind,Count,Percent", "a,x,x", "b,120,60.30", "c,57,28.64", "d,20,10.05"]
    picture = picture_of(published("|".join(rows)))
    assert drawn(picture)[:3] == ["Count,Percent", "a,!Hx,x", "b,120,60.30%"]
    assert any(clue.endswith("%") for clue in clues(picture, picture.opening()))


def test_a_workbook_keeps_its_merged_headings():
    rows = [["", "Women", "", "Men", "", "Total"], ["Ward", "Young", "Old", "Young", "Old", ""]]
    rows += [["Alder", "x", 20, 11, 7, 40], ["Birch", 9, 8, 7, 6, 30]]
    result = disclosure.audit_published(xlsx(["B1:C1", "D1:E1"], Cases=rows), marks="x=0..")
    assert drawn(picture_of(result))[:2] == ["Women Young,Women Old,Men Young,Men Old,Total", "Alder,!Hx,20,11,7,40"]


def test_tidy_tables_are_crossed_and_each_shows_the_total_that_they_share():
    picture = picture_of(published(BY_SEX, BY_AGE))
    assert drawn(picture, 0) == ["f,m,Total", "Alder,!H*,9,10", "Birch,8,9,17", "Cedar,6,6,12"]
    assert drawn(picture, 1) == ["y,o,Total", "Alder,▽4,6,10", "Birch,8,9,17", "Cedar,5,7,12"]
    assert picture.cell(Spot(0, 0, 2)).key == picture.cell(Spot(1, 0, 2)).key


def test_a_confidential_table_keeps_its_orientation_and_order_also_when_loaded(tmp_path):
    result = disclosure.audit(csv("Ward,2022,2021,2020|Birch,1,20,11|Alder,9,2,30"), order=1, wide="year")
    result.save(tmp_path / "r.json")
    for picture in map(picture_of, (result, disclosure.load(tmp_path / "r.json"))):
        assert drawn(picture) == ["2022,2021,2020,Total", "Birch,1,20,11,32", "Alder,9,2,30,41", "Total,10,22,41,73"]
        assert [cell.status for cell in picture.window(0).cells[0]] == [Status.UNPUBLISHED] * 3 + [Status.PRINTED]


def test_ages_that_end_in_an_open_class_are_sorted():
    table = csv("area,age,n|A,0,9|A,2,8|A,3+,7|B,1,6|C,0,5|D,0,5|E,0,5")
    assert drawn(picture_of(disclosure.audit(table, order=1)))[:2] == ["0,1,2,3+,Total", "A,9,0,8,7,24"]


def test_of_many_columns_of_labels_the_constant_ones_become_a_caption():
    rows = [f"2024,Wales,W0{i},{name},{i + 5},{20 - i},25" for i, name in enumerate(["Ash", "Elm", "Fir", "Oak"])]
    (pane,) = picture_of(published("|".join(["year,country,code,ward,f,m,Total", *rows]), wide="sex=f,m,Total")).panes
    assert pane.corner[0] == ("code", "ward")
    assert pane.captions == ("year: 2024; country: Wales",)


def test_nested_columns_are_indented_and_only_released_sums_are_published():
    picture = picture_of(AUDITS["nested"]())
    whole = len(picture.panes) - 1
    assert [line.split(",")[0] for line in drawn(picture, whole)[1:]] == ["N", " a", " b", "S", " c", " d", "Total"]
    statuses = [[cell.status is Status.PRINTED for cell in row] for row in picture.window(whole).cells[:2]]
    assert statuses == [[True, True, True], [False, False, True]]


def test_every_total_of_a_cube_is_the_sum_of_its_cells():
    counts = np.random.default_rng(0).integers(5, 50, (4, 3, 2, 2))
    picture = picture_of(disclosure.audit(counts, order=1))
    cells = list(picture.window(len(picture.panes) - 1, rows=500).filled)
    assert {cell.nodes for cell in cells} == set(itertools.product(*(range(size + 1) for size in counts.shape)))
    for cell in cells:
        chosen = tuple(
            slice(None) if node == size else node for node, size in zip(cell.nodes, counts.shape, strict=True)
        )
        assert cell.text == f"{counts[chosen].sum():,}"
        assert (cell.status is Status.PRINTED) == (chosen.count(slice(None)) >= 3)


@pytest.mark.parametrize("name", AUDITS)
def test_every_finding_has_a_place_with_its_sign_also_when_loaded(name, tmp_path):
    fresh = AUDITS[name]()
    fresh.save(tmp_path / "r.json")
    for result in (fresh, disclosure.load(tmp_path / "r.json")):
        picture = picture_of(result)
        failing = {look: count for look, count in picture.counts.items() if look.fails}
        sums = len(result.small_sums) if result.sums.are_findings else 0
        assert failing
        assert sum(failing.values()) == len(result.findings) + len(result.small) + len(result.groups) + sums
        for look, count in failing.items():
            assert f"{count:,} " in summarize(result).headline
            spots = [Spot(*spot) for spot in picture.spots(look).tolist()]
            assert len(spots) == (len(result.sums.cells) if look is Look.SMALL_SUM else count)
            assert all(look in picture.cell(spot).looks for spot in spots[:: 1 + len(spots) // 8])
            assert picture.following(look, spots[-1]) == spots[0] == picture.following(look)
            assert picture.following(look, spots[0]) == spots[1 % len(spots)]
            assert picture.following(look, spots[0], back=True) == spots[-1]


def test_a_small_sum_lights_up_its_cells_and_its_figures():
    picture = picture_of(AUDITS["sums"]())
    assert clues(picture, picture.opening()) == sorted([f"{PLUS}18", f"{MINUS}15", f"{PART}x", f"{PART}x"])


def test_a_protected_release_tells_primary_from_secondary():
    table = csv("ward,age,n|A,y,2|A,o,20|B,y,10|B,o,30|C,y,50|C,o,60")
    protected = disclosure.protect(table, "ward*age", by="suppression")
    picture = picture_of(protected.audit, released(protected).printing)
    assert drawn(picture) == ["y,o,Total", "A,P2,S20,22", "B,S10,S30,40", "C,50,60,110", "Total,62,110,172"]


def test_rows_that_are_known_by_number_are_called_by_their_labels():
    table = "area,kind,p,q,Total|Camden,Primary,*,9,10|Camden,Primary,8,9,17|Brent,Special,7,7,14"
    result = published(table, variables="row,k", wide="k=p,q,Total")
    said = f"{result}{result.explain({'row': '2', 'k': 'p'})}"
    assert "Camden, Primary (row 2), k=p is exactly 1" in said
    assert "row=" not in said


def test_a_window_is_kept_within_the_table():
    picture = picture_of(disclosure.audit(np.full((500, 40), 9), order=1))
    window = picture.window(0, 10**6, 10**6, rows=10, columns=5)
    assert window.extent == "Rows 492 to 501 of 501, columns 37 to 41 of 41"
    assert window.cells[-1][-1].text == "180,000"
    assert Spot(0, 300, 35) in picture.around(Spot(0, 300, 35))


def test_the_component_lights_figures_and_reports_clicks_and_keys(browser):
    picture = picture_of(published(DRAFT))
    markup = as_html(picture, [picture.window(0)], reasons=[reasons_for(picture, picture.opening())], live=True)
    page = browser.new_page(offline=True)
    page.set_content(f"<style>{style()}</style><div></div>")
    page.add_script_tag(content=script() + COMPONENT.replace("export default", "window.show ="))
    page.evaluate(
        "html => { window.told = []; show({data: {html}, parentElement: document.querySelector('div'),"
        " setTriggerValue: (name, action) => told.push(action)}) }",
        markup,
    )
    page.click("td.exposed")
    assert sorted(page.locator("td[data-sign]").evaluate_all("all => all.map(td => td.dataset.sign)")) == [
        PLUS,
        MINUS,
        MINUS,
    ]
    for key in ("ArrowDown", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    assert "Birch, Middle" in page.inner_text(".detail")
    assert "4 to 12" in page.inner_text(".detail")
    assert not page.locator("td[data-sign]").count()
    page.click(".legend button")
    assert page.evaluate("told") == [
        {"kind": "select", "spot": [0, 0, 0]},
        {"kind": "select", "spot": [0, 1, 1]},
        {"kind": "next", "look": "EXPOSED"},
    ]


def test_a_file_shows_the_findings_first_however_far_down_they_are():
    counts = np.full((3_000, 2, 3), 9)
    counts[2_500, :, 0] = 1
    picture = picture_of(disclosure.audit(counts, order=2, verdicts_only=True))
    windows = excerpts(picture, 8, 1_000, 24)
    shown = {look for window in windows for cell in window.filled for look in cell.looks}
    assert Look.SMALL_TOTAL in shown
    assert any(cell.looks for cell in windows[0].filled)
    assert len(windows) == len(picture.panes)
