import html
import json

import numpy as np
import pandas as pd
import pytest
from printed_files import csv

import disclosure
from disclosure import InputError
from disclosure.reports import plots

WORST_FIRST = ["exposed", "narrow", "undecided", "exposed_zero", "safe", "published"]
NAMES = {"Exposed": "exposed", "Narrow": "narrow", "Undecided": "undecided", "Exposed zero": "exposed_zero"}
NAMES |= {"Safe": "safe", "Printed": "published"}


@pytest.fixture(scope="module")
def adult():
    return disclosure.audit(disclosure.datasets.path("adult"), order=3)


def selectable(figure):
    return [trace for trace in figure.data if trace.customdata is not None]


def squares(figure):
    return {
        (html.unescape(x), html.unescape(y)): NAMES[trace.name]
        for trace in selectable(figure)
        for x, y in zip(trace.x, trace.y, strict=True)
    }


def worst_by(cells, *names):
    ranks = cells["verdict"].astype(str).map(WORST_FIRST.index)
    return ranks.groupby(list(names)).min().map(WORST_FIRST.__getitem__).to_dict()


@pytest.mark.parametrize(("x", "y"), [("age", "race"), ("income", "sex"), ("race", "age")])
def test_a_square_has_the_worst_verdict_below_it_and_names_such_a_cell(adult, x, y):
    drawn = {}
    for page in range(1, adult.plot_heat_map(x, y).layout.meta["pages"] + 1):
        figure = adult.plot_heat_map(x, y, page=page)
        drawn |= squares(figure)
        for trace in selectable(figure):
            cell = plots.cell_at(adult, trace.customdata[-1][0])
            labels = dict(zip(adult.cells.index.names, cell, strict=True))
            assert (labels[x], labels[y]) == (html.unescape(trace.x[-1]), html.unescape(trace.y[-1]))
            assert adult.cells["verdict"].to_dict()[cell] == NAMES[trace.name]
    assert drawn == worst_by(adult.cells, x, y)


def test_a_slice_holds_only_its_own_cells(adult):
    figure = adult.plot_heat_map(where={"sex": "Female", "income": ">50K"})
    assert squares(figure) == worst_by(adult.cells.query("sex == 'Female' and income == '>50K'"), "age", "race")
    assert "Only sex=Female, income=&gt;50K" in figure.layout.title.text


def test_no_two_verdicts_differ_in_colour_alone(adult):
    symbols = [trace.marker.symbol for trace in selectable(adult.plot_heat_map())]
    patterns = [trace.marker.pattern.shape for trace in adult.plot_widths().data if trace.type == "bar"]
    assert len(set(symbols)) == len(set(patterns)) == 4


def test_a_long_variable_is_paged_with_its_findings_first():
    counts = np.full((5000, 2, 2), 20)
    counts[4321] = [[1, 0], [0, 0]]
    result = disclosure.audit(counts, [("area", "a"), ("area", "b")], names=["area", "a", "b"])
    for figure in (result.plot_heat_map(), result.plot_intervals()):
        (exposed,) = (trace for trace in figure.data if trace.name == "Exposed")
        assert plots.cell_at(result, exposed.customdata[0][0]) == (4321, 0, 0)
        assert "of the 5,000 categories of area" in figure.layout.title.text
        assert len(figure.to_json()) < 30_000


def test_intervals_end_at_the_bounds(adult):
    figure = adult.plot_intervals(where={"race": "Other", "sex": "Male", "income": "<=50K"})
    ends = pd.Series([y for t in selectable(figure) for y in t.y], [x for t in selectable(figure) for x in t.x])
    cells = adult.cells.xs(("Other", "Male", "<=50K"), level=["race", "sex", "income"])
    assert ends.groupby(level=0).min().to_dict() == cells["lower"].to_dict()
    assert ends.groupby(level=0).max().to_dict() == cells["upper"].to_dict()


def test_the_bars_count_the_widths(adult):
    totals = adult.plot_widths().data[-1]
    widths = adult.cells["upper"] - adult.cells["lower"]
    expected = {label: widths.between(int(label.split()[0]), int(label.split()[-1])).sum() for label in totals.x}
    assert dict(zip(totals.x, totals.y, strict=True)) == expected
    assert sum(totals.y) == len(widths)


def test_groups_totals_and_endless_amounts_are_drawn():
    table = csv("area,n|a,1.5|b,x|c,2.25|north,x|Total,x")
    tree = csv("child,parent|a,north|b,north|c,south", "tree.csv")
    result = disclosure.audit_published(table, marks="x=0..", magnitude=True, hierarchies={"area": tree})
    drawn = {x: verdict for (x, _), verdict in squares(result.plot_heat_map()).items()}
    assert drawn == {"a": "published", "c": "published", "b": "safe", "north": "safe", "Total": "safe"}
    traces = {trace.name: trace for trace in result.plot_intervals().data}
    assert dict(zip(traces["Safe"].x, traces["Safe"].y, strict=True)) == {"b": 0, "north": 1.5, "Total": 3.75}
    assert all(3.75 < y < 5 for y in traces["No upper bound"].y)
    totals = result.plot_widths().data[-1]
    assert (totals.x[-1], totals.y[-1]) == ("no limit", 3)


def test_numbers_go_by_size_and_labels_that_are_cut_short_stay_apart():
    long = [f"{'a' * 30}{n}{'z' * 30}" for n in range(3)]
    table = pd.Series(9, pd.MultiIndex.from_product([["10", "85+", "9"], long], names=["age", "job"]))
    layout = disclosure.audit(table, order=1).plot_heat_map("age", "job").layout
    assert layout.xaxis.categoryarray == ("9", "10", "85+")
    assert len(set(layout.yaxis.categoryarray)) == 3


def test_a_figure_never_offers_to_upload_itself(adult, tmp_path):
    figure = adult.plot_widths()
    figure.write_html(tmp_path / "f.html", include_plotlyjs=False, config={"scrollZoom": True})
    for page in ((tmp_path / "f.html").read_text(), figure.to_html(include_plotlyjs=False)):
        assert '"showSendToCloud": false' in page


def test_the_polygon_is_closed():
    joint = disclosure.audit(np.array([[3, 4, 5], [6, 7, 8]]), order=1).joint_exposure((0, 0), (0, 1))
    outline = json.loads(joint.plot().to_json())["data"][0]
    assert list(zip(outline["x"], outline["y"], strict=True)) == [*joint.corners, joint.corners[0]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"x": "agee"}, 'Did you mean "age"'),
        ({"x": "age", "y": "age"}, "Choose two variables"),
        ({"page": 2}, "from 1 to 1"),
        ({"where": {"sex": "Total"}}, "No cell or hidden figure has"),
        ({"where": "sex=Male"}, "a label by variable"),
    ],
)
def test_a_view_that_does_not_exist_is_refused(adult, options, message):
    with pytest.raises(InputError, match=message):
        adult.plot_heat_map(**options)
