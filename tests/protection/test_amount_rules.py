"""The rules for amounts at their edges, on one-way tables whose bounds can be read off."""

import pandas as pd
import pytest
from protection_oracles import hidden_of

import disclosure

LARGE = [1000] * 10


def protect(areas, **options):
    """Each amount is a firm of its own, unless it comes as `(firm, amount)`."""
    rows = []
    for area, entries in areas.items():
        for place, entry in enumerate(entries):
            firm, amount = entry if isinstance(entry, tuple) else (f"{area}{place}", entry)
            rows.append((area, firm, amount))
    records = pd.DataFrame(rows, columns=["area", "firm", "sales"])
    options = {"threshold": 3, "cost": "sum", "outsider": "basic", **options}
    return disclosure.protect(
        records, "area", records=True, amount="sales", contributor="firm", by="suppression", **options
    )


def reason(north, **options):
    return protect({"north": north, "south": LARGE}, **options).figures.loc["north", "reason"]


def spread(total):
    """Ten firms, none of which stands out."""
    return [total // 10 + (place < total % 10) for place in range(10)]


@pytest.mark.parametrize("threshold", [2, 3, 5])
def test_an_amount_needs_as_many_contributors_as_the_threshold(threshold):
    """One contributor and one too few are hidden, and just enough are printed."""
    areas = {"one": [90], "few": [90] * (threshold - 1), "enough": [90] * threshold, "many": LARGE}
    reasons = protect(areas, threshold=threshold).figures["reason"]
    assert reasons[reasons != ""].to_dict() == {"one": "threshold", "few": "threshold"}


def test_the_threshold_counts_contributors_and_not_their_rows():
    """Two firms with four rows are too few. A third counts even if its amount is zero."""
    north = [("p", 50), ("p", 50), ("q", 50), ("q", 50)]
    assert reason(north) == "threshold"
    assert reason([*north, ("r", 0)]) == ""


def test_a_small_amount_is_no_small_count():
    """Three firms pass a threshold of 3, though they have only 2 between them."""
    assert hidden_of(protect({"north": [1, 1, 0], "south": LARGE})) == []


@pytest.mark.parametrize(
    ("rule", "north", "expected"),
    [
        ({"dominance": (1, 80)}, [100, 800, 100], ""),
        ({"dominance": (1, 80)}, [100, 800, 99], "dominance"),
        ({"dominance": (2, 90)}, [50, 400, 50, 500], ""),
        ({"dominance": (2, 90)}, [50, 400, 49, 500], "dominance"),
        ({"dominance": ["1,80", "2,90"]}, [50, 400, 49, 500], "dominance"),
        ({"p_percent": 10}, [60, 300, 1000, 40], ""),
        ({"p_percent": 10}, [60, 300, 1000, 39], "p_percent"),
        ({"p_percent": 10}, [60, 300, 1001, 40], "p_percent"),
        ({"p_percent": 10, "dominance": (1, 80)}, [1000, 10], "threshold"),
    ],
)
def test_one_unit_decides_a_concentration_rule(rule, north, expected):
    """Exactly k% is not over k%, a remainder of exactly p% is enough, and the first rule broken is the reason."""
    assert reason(north, **rule) == expected


@pytest.mark.parametrize(
    ("north", "options", "level"),
    [
        ([500, 500], {}, 100),
        ([500, 500], {"upper_protection": 30}, 30),
        ([500, 500], {"upper_protection": "25%"}, 250),
        ([900, 60, 40], {"dominance": (1, 80)}, 125),
        ([900, 60, 40], {"dominance": (1, 80), "upper_protection": 30}, 125),
        ([900, 60, 40], {"p_percent": 10}, 50),
        ([900, 60, 40], {"p_percent": 10, "dominance": (1, 80)}, 125),
    ],
)
def test_the_partner_of_a_hidden_amount_is_just_large_enough(north, options, level):
    """North can rise by what its hidden partner holds, so a partner one unit short of the level will not do."""
    areas = {"north": north, "short": spread(level - 1), "enough": spread(level), "far": LARGE}
    protected = protect(areas, keep="area=far", **options)
    assert set(hidden_of(protected)) == {"north", "enough"}


def test_a_level_is_in_the_units_of_amounts_that_have_decimals():
    """A level of 3 is not met by 2.97, though that is 297 hundredths."""
    areas = {"north": [50, 50], "short": [0.99] * 3, "enough": [1.01] * 3, "far": LARGE}
    assert set(hidden_of(protect(areas, upper_protection=3))) == {"north", "enough"}


def test_a_hidden_amount_must_be_able_to_fall_by_its_level_too():
    """North falls only as far as its partner can rise, and outsiders know a ceiling for each partner."""
    areas = {"north": [500, 500], "short": spread(200), "enough": spread(300), "far": LARGE}
    known = pd.DataFrame({"area": ["short", "enough"], "upper": [299, 400]})
    assert set(hidden_of(protect(areas, known=known))) == {"north", "enough"}


def test_an_amount_of_zero_protects_nothing():
    """It would be the cheapest partner where north need only fall, but outsiders are taken to know it."""
    areas = {"north": [500, 500], "idle": [0, 0, 0], "south": spread(200), "far": LARGE}
    assert set(hidden_of(protect(areas, lower_protection=50))) == {"north", "south"}


def test_two_lone_firms_do_not_protect_each_other():
    """Each would take its own sales from the hidden remainder and read the other's."""
    areas = {"north": [500], "south": [600], "west": spread(700), "far": LARGE}
    assert set(hidden_of(protect(areas))) == {"north", "south", "west"}
    assert set(hidden_of(protect(areas, ignore_singletons=True))) == {"north", "south"}


def test_a_firm_with_several_rows_is_still_alone():
    """It could read the sum of the two firms in the south."""
    areas = {"north": [("p", 200), ("p", 300)], "south": [300, 300], "west": spread(700), "far": LARGE}
    assert set(hidden_of(protect(areas))) == {"north", "south", "west"}


def test_a_firm_that_is_alone_in_two_figures_knows_both():
    """Three hidden figures stand up to any one of two firms, but not to a firm that owns two of them."""
    others = {"east": [300, 300], "west": spread(700), "far": LARGE}
    assert "west" not in hidden_of(protect({"north": [("p", 500)], "south": [("q", 600)], **others}))
    assert "west" in hidden_of(protect({"north": [("p", 500)], "south": [("p", 600)], **others}))


def test_figures_with_two_contributors_have_no_insider():
    """Neither firm of a pair knows its figure, so two such figures protect each other."""
    areas = {"north": [250, 250], "south": [300, 300], "west": spread(700), "far": LARGE}
    assert set(hidden_of(protect(areas))) == {"north", "south"}


def test_a_row_without_a_contributor_is_refused():
    """Blanks would otherwise count as one more firm."""
    with pytest.raises(disclosure.InputError, match="contributor is missing"):
        protect({"north": [("p", 5), ("q", 5), ("", 5)], "south": LARGE})


def test_a_column_cannot_be_both_the_amount_and_the_contributor():
    """Firms with equal sales would otherwise count as one."""
    records = pd.DataFrame({"area": ["north", "south"], "sales": [5, 6]})
    with pytest.raises(disclosure.InputError, match="a column of their own"):
        disclosure.protect(records, "area", records=True, amount="sales", contributor="sales", by="suppression")


def test_amounts_past_the_limit_are_refused():
    """Their sums would not be exact."""
    with pytest.raises(disclosure.InputError, match="more than the limit"):
        protect({"north": [9 * 10**14] * 20, "south": LARGE})


def test_the_largest_contributors_are_found_in_every_figure():
    """The dominated area is neither the first nor the last."""
    areas = {"east": LARGE, "north": [60, 900, 40], "west": LARGE}
    reasons = protect(areas, dominance=(1, 80)).figures["reason"]
    assert reasons[reasons != ""].to_dict() == {"north": "dominance"}


def test_a_firm_that_reports_zero_keeps_another_from_being_alone():
    """North has two contributors, so there is no insider, and it pairs with the south."""
    areas = {"north": [500, 0], "south": [300, 300], "west": spread(700), "far": LARGE}
    assert set(hidden_of(protect(areas))) == {"north", "south"}


def test_printed_amounts_may_have_fewer_decimals_than_hidden_ones():
    """The files then read back in other units, and the audit still finds that the two hidden amounts share 301."""
    areas = {"north": [50.25, 50], "south": [100.75, 100], "west": [100.5, 100, 100], "far": LARGE}
    cell = protect(areas, exact_bounds=True).audit.cells.loc["north"]
    assert [cell["value"], cell["lower"], cell["upper"]] == pytest.approx([100.25, 0, 301])


def two_way(cells, **options):
    records = pd.DataFrame([(*cell, x) for cell, some in cells.items() for x in some], columns=["r", "c", "sales"])
    return disclosure.protect(records, records=True, amount="sales", threshold=3, by="suppression", **options)


def test_a_cell_without_contributors_is_not_primary():
    """There is nobody in it to protect."""
    cells = {("a", "u"): LARGE, ("b", "u"): LARGE, ("b", "v"): LARGE}
    assert hidden_of(two_way(cells, margins="r*c")) == []


@pytest.mark.parametrize("amount", [1, 1000])
def test_an_inner_amount_that_no_margin_prints_has_its_level_however_small_it_is(amount):
    """Its one firm makes it primary, so the audit has it reach 200% above its value."""
    cells = {("a", "u"): [amount], ("a", "v"): [1, 0, 0], ("b", "u"): LARGE, ("b", "v"): LARGE}
    protected = two_way(cells, margins="r,c", upper_protection="200%", exact_bounds=True)
    assert protected.audit.cells.loc[("a", "u"), "upper_attained"] >= 3 * amount
