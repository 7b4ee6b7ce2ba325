"""The checker decides for itself, derives what the release gives, and says where a file leaves it open."""

from pathlib import Path

import numpy as np
import pytest
from bounds.oracles import margins_of, rare_table, unknown
from evidence.forging import NO_CHANGES, altered, check, evidence_of, found, in_format_1, put, restated
from evidence.releases import PARITY, SIGNED, audit_text

from disclosure import InputError, verify
from disclosure.auditing import Settings, audit_release
from disclosure.rules import Verdict
from disclosure.tables.publication import Kind
from disclosure.tables.release import INFINITY

ROOMY = [[10, 20], [30, 40]]
PINNED = [[7, 0], [0, 0]]
WARDS = "a,b,count x,f,* x,m,* x,Total,5 y,f,* y,m,* y,Total,5 Total,f,* Total,m,7 Total,Total,10"
LONE_AMOUNT = "a,value x,* y,1.5 Total,4"
TWO_AMOUNTS = "a,value x,* y,* z,1.5 Total,4"


def of_margins(counts, family=1, **rules):
    """Naming an engine keeps the audit on the cube, so that the file states a verdict for each cell."""
    return evidence_of(audit_release(margins_of(counts, family), Settings.of(rules | {"engine": "cpsat"})))


def of_text(rows, mark="0..", **options):
    return evidence_of(audit_text(rows, marks={"*": mark}, **options))


def test_the_kept_sample_of_format_2_holds():
    verification = verify(Path(__file__).parents[1] / "formats" / "evidence-2.json")
    assert verification.decision == "unsafe"
    assert dict(verification.verdicts) == {"exposed": 1, "narrow": 4}
    assert found(verification) == {"rows": 5}


def test_the_kept_sample_of_linked_tables_with_a_ratio_and_a_small_sum_holds():
    verification = verify(Path(__file__).parents[1] / "formats" / "evidence-2-linked.json")
    assert (verification.decision, verification.cliques, verification.unchecked) == ("unsafe", 2, 0)
    assert found(verification) == {"rows": 2, "small sums": 1}
    assert "1 ratio released, read as rounded" in str(verification)


def test_the_summary_leads_with_the_decision():
    assert str(check(of_margins(ROOMY))).startswith("Decision: safe.\nThe evidence holds.\n")
    verification = check(of_margins([[1, 0], [10, 10]]))
    assert dict(verification.verdicts) == {"safe": 4}
    assert str(verification).startswith("Decision: not safe.\n  1 small count printed in the margins, such as v0=0,")


def test_the_summary_gives_every_rule_that_an_edit_could_relax():
    text = str(check(of_text(WARDS, threshold=3, only_small=True, sensitive=["b"], sliding_protection=1)))
    for words in ("9 figures released, 5 of them", "below 3", "only if it is small", 'Sensitive: "b"', "guard 5 fig"):
        assert words in text
    assert "1 cell may be negative" in str(check(evidence_of(audit_release(SIGNED))))


def test_small_counts_that_margins_only_imply_are_found():
    counts = np.full((2, 2, 2), 9)
    counts[0] = [[1, 0], [0, 1]]
    assert found(check(of_margins(counts, [[0, 1], [2]], threshold=3))) == {"small counts": 2, "implied counts": 1}
    assert found(check(of_margins(counts, [[0, 1], [2]], threshold=2))) == {"small counts": 2}


def test_a_disclosed_group_is_found_although_no_count_is_exposed():
    rows = "a,b,count x,f,* x,m,0 x,Total,* y,f,* y,m,* y,Total,*"
    assert check(of_text(rows)).decision == "safe"
    document = of_text(rows, sensitive=["b"])
    assert (check(document).decision, found(check(document))) == ("unsafe", {"groups": 1})
    # A base table in which the group is empty does not make it safe, even if it is called the true one.
    assert document["table"][0] == 0
    assert found(check(put(document, "true_table", to=True))) == {"open groups": 1}


def test_format_1_is_safe_only_under_every_rule_that_it_does_not_record():
    assert check(in_format_1(of_margins(ROOMY))).decision == "safe"
    for only_small, decision in ((True, "safe"), (False, "unsafe")):
        document = of_margins(PINNED, only_small=only_small)
        assert check(document).decision == decision
        old = check(in_format_1(document))
        assert old.decision == "undecided"
        assert found(old) == {"unrecorded large counts": 1, "unrecorded groups": 2}
        assert "Format 1 does not record" in str(old)
    assert check(in_format_1(of_text(LONE_AMOUNT, magnitude=True))).decision == "unsafe"
    assert check(in_format_1(of_text(TWO_AMOUNTS, magnitude=True))).decision == "safe"


def test_evidence_in_which_nothing_was_checked_says_so():
    stopped = audit_release(unknown(margins_of(rare_table(1, 20, (3, 3), 900), 2)), Settings.of({"time_limit": 0}))
    for document in (
        put(of_margins(ROOMY), "claims", "verdicts", to=int(Verdict.UNDECIDED)),
        restated(put(of_margins(PINNED), "table", to=None) | {"proof": [{"rule": "propagation", "rounds": 2}]}),
        evidence_of(stopped),
    ):
        verification = check(document)
        assert (bool(verification), verification.decision, verification.checked) == (True, "undecided", 0)
        assert "The evidence holds" not in str(verification)


def test_a_finding_that_rests_on_a_search_is_not_confirmed():
    document = of_margins(ROOMY) | {"proof": [], "witnesses": NO_CHANGES}
    document["searched"] = {"quantities": [0, 0], "directions": [-1, 1], "bounds": 10}
    verification = check(restated(document))
    assert (verification.decision, found(verification)) == ("undecided", {"searched": 1, "unsettled": 3})
    assert "as far as it can be checked" in str(check(evidence_of(audit_release(PARITY))))


@pytest.mark.parametrize("known", [0, 4])
def test_no_range_lets_a_count_be_negative(known):
    document = of_margins(PINNED) | {"proof": []}
    release = document["release"]
    figures = release["figures"]
    figures["nodes"]["0"] += [0, 0, 1, 1]
    figures["nodes"]["1"] += [0, 1, 0, 1]
    figures["range"]["lower"] += [-INFINITY] * 4
    figures["range"]["upper"] += [INFINITY] * 4
    figures["quantities"] += [0, 1, 2, 3]
    release |= {"known": known, "kinds": [Kind.EXACT] * 4 + [Kind.HIDDEN] * (4 - known)}
    document["witnesses"] = {"starts": [0, 4], "columns": [0, 1, 2, 3], "values": [1, -1, -1, 1]}
    assert check(document).failure == "Witness 1 does not fit the release."
    if known:
        release["whole_numbers"], document["policy"]["threshold"] = False, 1
        assert check(document).failure == "Witness 1 does not fit the release."


def test_format_1_may_not_state_what_its_release_contradicts():
    old = in_format_1(of_text("a,count x,* y,* z,9 Total,12", "1..4"))
    assert check(old).decision == "unsafe"
    assert "mark stated for a=x" in check(put(old, "policy", "mark", "upper", 0, to=2)).failure
    assert "a=x is called published" in check(put(old, "policy", "published", 0, to=1)).failure
    assert "a=z is printed exactly" in check(put(old, "policy", "published", 2, to=0)).failure
    amounts = in_format_1(of_text(TWO_AMOUNTS, magnitude=True))
    assert "width stated" in check(put(amounts, "release", "printed_width", to=7)).failure


@pytest.mark.parametrize("options", [{}, {"magnitude": True}, {"magnitude": True, "tolerance": 0.5}])
@pytest.mark.parametrize("kind", [Kind.EXACT, Kind.ABSENT])
def test_a_hidden_figure_cannot_be_called_printed(options, kind):
    document = of_text("a,value x,* y,15 Total,40", **options)
    assert check(document)
    for edited in (
        put(document, "release", "kinds", 0, to=kind),
        put(document, "claims", "verdicts", to=Verdict.PUBLISHED),
    ):
        assert check(edited).failure == "a=x is called published, but is not printed exactly."


def test_an_amount_that_only_its_tolerance_hides_is_not_safe():
    document = of_text(LONE_AMOUNT, magnitude=True, tolerance=0.05)
    assert (check(document).decision, check(document).unchecked) == ("unsafe", 0)
    assert "does not follow" in check(put(document, "claims", "verdicts", 0, to=Verdict.SAFE)).failure


def test_an_amount_is_safe_only_if_it_moves_while_the_printed_ones_stay():
    document = of_text(TWO_AMOUNTS, magnitude=True, tolerance=0.05)
    assert (check(document).decision, check(document).unchecked) == ("safe", 0)
    # Each hidden amount moves only against the printed z.
    document["table"] = [document["release"]["unit"] * halves // 2 for halves in (2, 3, 3)]
    document["witnesses"] = {"starts": [0, 2, 4], "columns": [0, 2, 1, 2], "values": [1, -1, 1, -1]}
    document = put(restated(document), "claims", "verdicts", to=[Verdict.SAFE, Verdict.SAFE, Verdict.PUBLISHED])
    assert (check(document).decision, check(document).unchecked) == ("undecided", 2)


def test_a_figure_given_twice_does_not_complete_a_margin():
    proof = [{"rule": "closed form", "margins": [{"axes": [0]}, {"axes": [1]}]}]
    document = of_margins(ROOMY) | {"proof": proof}
    assert check(restated(document)).by_theorem
    figures = document["release"]["figures"]
    for column in (*figures["nodes"].values(), *figures["range"].values()):
        column[1] = column[0]
    figures["quantities"] = [4, 4, 5, 6]
    assert "not decomposable" in check(document).failure


def test_a_policy_that_does_not_suit_the_figures_fails():
    amounts = of_text(LONE_AMOUNT, magnitude=True)
    assert "rule for small counts" in check(put(amounts, "policy", "only_small", to=True)).failure
    assert "rule for small counts" in check(put(amounts, "policy", "threshold", to=2)).failure
    assert "sensitive variable" in check(put(amounts, "policy", "sensitive", to=[0])).failure
    assert "unit" in check(put(of_margins(ROOMY), "release", "unit", to=10)).failure


@pytest.mark.parametrize("part", ["release", "policy"])
def test_a_fact_or_a_rule_that_the_checker_does_not_know_is_refused(part):
    with pytest.raises(InputError, match=f"{part}.noise"):
        check(altered(of_margins(ROOMY), (part,), lambda content: content | {"noise": []}))


def test_a_label_cannot_add_a_line_to_the_summary():
    document = put(of_margins([[1, 0], [9, 9]]), "release", "variables", 0, "categories", 0, to="\nDecision: safe.")
    assert "\nDecision: safe." not in str(check(document))
