"""Each guard of the checker at its edge, on files that are small enough to work out in one's head."""

import json

import numpy as np
import pytest
from bounds.oracles import covering
from evidence.forging import NO_CHANGES, check, ends, found, in_format_1, put, restated
from scipy import sparse

from disclosure import InputError
from disclosure.evidence.checker.arithmetic import Unsound
from disclosure.evidence.checker.verdicts import VERDICTS
from disclosure.tables.publication import Kind
from disclosure.tables.release import INFINITY
from disclosure.tables.variables import Variable

PROPAGATE = [{"rule": "propagation", "rounds": 2}]


def matrix(rows):
    if not len(rows):
        return NO_CHANGES
    entries = sparse.csr_array(np.array(rows))
    return {"starts": entries.indptr.tolist(), "columns": entries.indices.tolist(), "values": entries.data.tolist()}


def file_of(shape, figures, table, changes=(), *, groups=None, proof=(), equations=(), whole=True, **rules):
    """A figure is its nodes, its two ends and perhaps its kind. `groups` belong to the last variable."""
    variables = [Variable(f"v{axis}", tuple(range(size))) for axis, size in enumerate(shape)]
    variables[-1] = Variable("last", variables[-1].categories, groups or {})
    nodes = np.array([figure[0] for figure in figures]).reshape(len(figures), -1)
    cover = covering(variables, nodes)
    numbers = {tuple(cell): place for place, cell in enumerate(np.eye(cover.shape[1]))}
    quantities = [numbers.setdefault(tuple(cells), len(numbers)) for cells in cover]
    kinds = [(*kind, Kind.EXACT if lower == upper else Kind.HIDDEN)[0] for _, lower, upper, *kind in figures]
    sums = {
        tuple(at): quantity
        for at, quantity, kind in zip(nodes, quantities, kinds, strict=True)
        if kind in (Kind.HIDDEN, Kind.ROUNDED) and (at >= shape).any()
    }
    release = {
        "whole_numbers": whole,
        "unit": 1,
        "known": 0,
        "kinds": kinds,
        "variables": [{"name": v.name, "categories": v.categories, "groups": v.groups} for v in variables],
        "figures": {
            "nodes": dict(zip(map(str, range(len(shape))), nodes.T.tolist(), strict=True)),
            "range": ends(np.array([figure[1:3] for figure in figures]).T),
            "quantities": quantities,
        },
        "equations": matrix([row[:-1] for row in equations]),
        "right_sides": [row[-1] for row in equations],
    }
    policy = {"threshold": 5 if whole else 1, "only_small": False, "sensitive": [], "width": 0}
    return {
        "format": "disclosure-evidence",
        "version": 2,
        "covers": "verdicts",
        "release": json.loads(json.dumps(release)),
        "policy": policy | {"reach": ends([INFINITY, -INFINITY])} | rules,
        "claims": {"sums": [sums[at] for at in sorted(sums)]},
        "table": table,
        "true_table": False,
        "witnesses": matrix(changes),
        "rays": NO_CHANGES,
        "proof": list(proof),
        "searched": {"quantities": [], "directions": [], "bounds": []},
    }


def one_cell(proved, attained, **options):
    """A cell under the mark 0 to 99, which prior knowledge narrows to `proved`."""
    changes = [[attained[1] - attained[0]]] if attained[0] < attained[1] else []
    document = file_of([1], [(0, 0, 99), (0, *proved)], [attained[0]], changes, **options)
    document["release"] |= {"known": 1, "kinds": int(Kind.HIDDEN)}
    return document


def verdicts(document):
    return [VERDICTS[code] for code in restated(document)["claims"]["verdicts"]]


def proved(document, row):
    return tuple(end[row] for end in restated(document)["claims"]["proved"].values())


def refused(document, cause):
    with pytest.raises(Unsound, match=cause):
        restated(document)


def reach(lower=INFINITY, upper=-INFINITY):
    return {"reach": ends([lower, upper])}


@pytest.mark.parametrize(
    ("outer", "inner", "rules", "verdict", "findings"),
    [
        ((1, 4), (1, 4), {}, "narrow", {"rows"}),
        ((1, 5), (1, 5), {}, "safe", set()),
        ((0, 4), (0, 4), {}, "safe", set()),
        ((1, 5), (1, 4), {}, "undecided", {"unsettled"}),
        ((1, 4), (2, 2), {}, "undecided", {"rows"}),
        ((6, 9), (6, 9), reach(6, 9) | {"width": 3}, "safe", set()),
        ((6, 9), (6, 9), reach(lower=5), "narrow", {"rows"}),
        ((6, 9), (6, 9), reach(upper=10), "narrow", {"rows"}),
        ((6, 9), (6, 9), {"width": 4}, "narrow", {"rows"}),
        ((5, 5), (5, 5), {"only_small": True}, "exposed", set()),
        ((4, 4), (4, 4), {"only_small": True}, "exposed", {"rows"}),
        ((5, 5), (5, 5), {"only_small": True, "width": 1}, "exposed", {"rows"}),
        ((0, 0), (0, 0), {}, "exposed_zero", set()),
        ((0, 0), (0, 0), {"width": 1}, "exposed_zero", {"rows"}),
    ],
)
def test_each_rule_at_its_edge(outer, inner, rules, verdict, findings):
    document = restated(one_cell(outer, inner, **rules))
    assert verdicts(document) == [verdict]
    assert set(found(check(document))) == findings
    assert check(document).checked == (verdict != "undecided")
    for other in set(VERDICTS) - {verdict, "undecided"}:
        assert not check(put(document, "claims", "verdicts", to=VERDICTS.index(other)))


@pytest.mark.parametrize(("value", "rules"), [(0, {"width": 1}), (4, {"only_small": True}), (7, {})])
def test_a_cell_that_a_search_pinned_is_not_passed_if_that_would_be_a_finding(value, rules):
    document = one_cell((0, 9), (value, value), **rules)
    document["searched"] = {"quantities": [0, 0], "directions": [-1, 1], "bounds": value}
    assert found(check(restated(document))) == {"searched": 1}


def test_a_zero_that_a_search_pinned_is_no_finding_either_way_except_under_a_tolerance():
    search = {"searched": {"quantities": [0], "directions": [1], "bounds": 0}}
    assert check(restated(one_cell((0, 9), (0, 0)) | search)).decision == "safe"
    amounts = file_of([2], [(0, 0, 9), (1, 4, 6, Kind.EXACT)], [0, 5], whole=False)
    assert check(restated(amounts | search)).decision == "undecided"
    assert check(restated(put(amounts, "release", "figures", "range", "upper", 0, to=0))).decision == "safe"


@pytest.mark.parametrize(("direction", "bound"), [(1, 8), (-1, 7)])
def test_a_search_may_not_deny_a_witness(direction, bound):
    document = one_cell((6, 9), (6, 9)) | {"searched": {"quantities": [0], "directions": direction, "bounds": bound}}
    assert "cross" in check(restated(document)).failure


def test_a_certain_finding_outranks_an_open_one():
    document = restated(file_of([2], [(2, 3, 3)], [1, 2]))
    assert (check(document).decision, set(found(check(document)))) == ("unsafe", {"small counts", "unsettled"})


@pytest.mark.parametrize("table", [[1], [10]])
def test_the_base_table_and_each_witness_must_fit_at_both_ends(table):
    refused(file_of([1], [(0, 2, 9)], table), "base table does not fit")
    refused(file_of([1], [(0, 2, 9)], [5], [[table[0] - 5]]), "Witness 1")
    refused(file_of([2], [(0, 0, 99)], [*table, 0], equations=[[1, 1, 5]]), "equations")
    refused(file_of([2], [(0, 0, 99)], [5, 0], [[*table, 0]], equations=[[1, 1, 5]]), "Witness 1")


def test_a_figure_must_be_matched_with_its_own_cells():
    document = file_of([2], [(0, 3, 3), (2, 9, 9)], [6, 3])
    refused(put(document, "release", "figures", "quantities", 0, to=1), "other cells")


def test_only_amounts_and_listed_cells_may_be_negative():
    square = [((0, 0), -1, 1)]
    refused(file_of([1, 1], square, [-1]), "does not fit")
    refused(file_of([2], [(0, -1, 1), (2, 0, 9)], [-1, 1]), "does not fit")
    refused(file_of([2], [(2, -9, 9)], [-1, 0], whole=False), "does not fit")
    assert proved(file_of([1, 1], square, [-1], whole=False), 0) == (-1, 1)


def test_rows_and_marks_come_from_the_figures():
    rounded = file_of([2], [(0, 1, 4, Kind.ROUNDED), (2, 1, 4, Kind.ROUNDED)], [1, 0], [[3, 0], [0, 1]])
    assert verdicts(rounded) == ["safe"] * 3
    assert verdicts(file_of([2], [(0, 7, 7), (0, 0, 9), (1, 0, 0, Kind.ABSENT)], [7, 0])) == ["exposed", "exposed_zero"]
    refused(file_of([1], [(0, 7, 7, Kind.ABSENT)], [7]), "not printed")
    refused(file_of([1], [(0, 7, 8, Kind.EXACT)], [7]), "not printed")
    refused(file_of([1], [(0, -INFINITY, 8, Kind.EXACT)], [7], whole=False), "not printed")
    refused(put(rounded, "claims", "sums", to=[2, 2]), "not the hidden and rounded ones")


def test_format_1_keeps_hidden_figures_of_one_value_and_absent_zeros():
    figures = [(0, 7, 7, Kind.HIDDEN), (1, 0, 0, Kind.ABSENT), (2, 0, 0), (3, 7, 7), (4, 7, 7, Kind.HIDDEN)]
    old = in_format_1(restated(file_of([3], figures, [7, 0, 0], groups={"first": (0, 1)})))
    assert dict(check(old).verdicts) == {"exposed": 2, "exposed_zero": 1, "published": 1}


def test_a_group_within_one_branch_is_disclosed():
    def groups(table, changes, branch):
        figures = [(2, 0, 0), (4, 0, 9)]
        document = restated(file_of([3], figures, table, changes, groups={"g": branch}, sensitive=[0]))
        return {kind for kind in found(check(document)) if "groups" in kind}

    assert groups([1, 1, 0], [], (0, 1)) == {"groups"}
    assert groups([1, 1, 0], [], (0, 2)) == groups([1, 1, 0], [], (0, 1, 2)) == set()
    assert groups([0, 0, 0], [], (0, 1)) == groups([0, 0, 0], [], (0, 2)) == {"open groups"}


@pytest.mark.parametrize(("whole", "upper"), [(True, 2), (False, 3)])
def test_a_fraction_is_rounded_inward_for_counts_and_outward_for_amounts(whole, upper):
    multipliers = {"rule": "multipliers", "quantities": [0], "scales": [2], "multipliers": matrix([[1]])}
    for proof in (PROPAGATE, [multipliers]):
        document = file_of([2], [(0, 0, 9)], [2, 1], equations=[[2, 1, 5]], whole=whole, proof=proof)
        assert proved(document, 0) == (0, upper)


def test_no_bound_is_drawn_from_an_end_that_is_not_there():
    multipliers = {"rule": "multipliers", "quantities": [0], "scales": [1], "multipliers": matrix([[1]])}
    document = file_of([2], [(0, 0, INFINITY)], [5, 0], equations=[[1, -1, 5]], proof=PROPAGATE)
    assert [proved(document, row) for row in (0, 1)] == [(5, INFINITY), (0, INFINITY)]
    refused(document | {"proof": [multipliers]}, "proves no bound")
    assert proved(file_of([2], [(0, 0, 9)], [5, 0], equations=[[1, 0, 5]], proof=PROPAGATE), 1) == (0, INFINITY)


def test_propagation_draws_nothing_from_terms_that_overflow():
    document = file_of([2], [(1, 0, 2**44)], [0, 0], equations=[[1, -(2**20), 0]], proof=PROPAGATE)
    assert proved(document, 0) == (0, INFINITY)


def test_implied_counts_come_only_from_margins_that_are_printed_whole():
    cells = [((row, column), row * column, row * column) for row in (0, 1) for column in (0, 1)]
    assert found(check(restated(file_of([2, 2], cells, [0, 0, 0, 1])))) == {"printed": 1, "implied counts": 3}
    cells[0] = ((0, 0), 0, 9)
    assert found(check(restated(file_of([2, 2], cells, [0, 0, 0, 1], [[1, 0, 0, 0]])))) == {"printed": 1}


def test_the_closed_form_needs_every_condition_of_its_theorem():
    margins = [((0, 2), 9, 9), ((1, 2), 9, 9), ((2, 0), 9, 9), ((2, 1), 9, 9)]
    proof = [{"rule": "closed form", "margins": [{"axes": [0]}, {"axes": [1]}]}]
    table = [4, 5, 5, 4]
    assert proved(file_of([2, 2], margins, table, proof=proof), 0) == (0, 9)
    for document in (
        file_of([2, 2], margins, table, proof=proof, whole=False),
        file_of([2, 2], margins, table, proof=proof, equations=[[1, 0, 0, 0, 4]]),
        file_of([2, 2], [((0, 2), 8, 9), *margins[1:]], table, proof=proof),
        file_of(
            [2, 2],
            [((0, 3), 9, 9), ((1, 3), 9, 9), *margins[2:], ((0, 2), 4, 4)],
            table,
            proof=proof,
            groups={"g": (0,)},
        ),
        file_of([2], [(0, -1, -1), (1, 3, 3)], [-1, 3], proof=[proof[0] | {"margins": [{"axes": [0]}]}]),
    ):
        refused(document, "not decomposable")
    with pytest.raises(InputError, match="not a rule that applies"):
        check(file_of([2, 2], margins, None, proof=proof))


def test_only_the_test_of_a_tolerance_is_taken_on_trust():
    figures = [(0, 0, 9), (1, 4, 6, Kind.EXACT)]
    untested = restated(file_of([2], figures, [3, 5], [[1, 1]], whole=False))
    too_short = restated(put(untested, "policy", "width", to=2))
    for verdict in ("exposed", "exposed_zero", "narrow", "safe"):
        code = VERDICTS.index(verdict)
        assert bool(check(put(untested, "claims", "verdicts", 0, to=code))) == (verdict in ("narrow", "safe"))
        assert not check(put(untested, "claims", "verdicts", 1, to=code))
        assert not check(put(too_short, "claims", "verdicts", 0, to=code))
    # With no second value attained, an amount that the printed ones hold may yet be exposed.
    assert verdicts(file_of([2], [*figures, (2, 7, 9, Kind.EXACT)], [3, 5], whole=False))[0] == "undecided"


def test_without_a_table_no_rule_is_settled():
    amounts = file_of([2], [(0, 0, 9), (1, 4, 6, Kind.EXACT)], None, whole=False)
    groups = file_of([2], [(0, 0, 0), (2, 9, 9)], None, sensitive=[0]) | {"true_table": True}
    for document in (amounts, groups):
        assert check(restated(document)).decision == "undecided"
