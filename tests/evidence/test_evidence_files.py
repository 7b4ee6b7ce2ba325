"""Evidence is accepted as written, and caught when any part of it is altered."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from bounds.oracles import TooMany, enumerated_bounds, margins_of, random_margins, random_publication, rare_table
from evidence.forging import altered, check, shown_by
from evidence.releases import HIDDEN, PARITY, SIGNED, audit_text, with_equations
from hypothesis import given
from hypothesis import strategies as st

import disclosure
from disclosure import InputError, verify
from disclosure.auditing import Settings, audit_release
from disclosure.cli.commands import main
from disclosure.evidence.checker.verdicts import VERDICTS
from disclosure.rules import Verdict

SAMPLE = Path(__file__).parents[1] / "formats" / "evidence-1.json"


@pytest.fixture
def written(tmp_path):
    def write(result, **options):
        result.save_evidence(tmp_path / "evidence.json", **options)
        return json.loads((tmp_path / "evidence.json").read_bytes())

    return write


@pytest.mark.parametrize("make", [random_margins, random_publication])
@pytest.mark.parametrize("seed", range(25))
def test_evidence_of_every_bound_gives_the_enumerated_bounds(make, seed, written):
    release = make(seed)
    result = audit_release(release)
    brief, full = written(result), written(result, every_bound=True)
    assert check(brief).checked == len(result.rows)
    assert check(full).exact_bounds == 2 * len(result.rows)
    try:
        expected = enumerated_bounds(release)
    except TooMany:
        return
    assert np.array_equal(shown_by(full).proved[:, : release.size], expected)


def test_amounts_unbounded_figures_and_listed_equations_are_covered(written):
    results = [
        audit_text("a,b,count x,f,* x,m,* x,Total,0.3 y,f,* y,m,0.2 y,Total,1.1", marks={"*": "0.."}, magnitude=True),
        audit_text("a,count x,* y,* z,4", marks={"*": "0.."}),
        audit_text(HIDDEN, marks={"*": (1, 4)}, sliding_protection=2),
        audit_release(SIGNED),
    ]
    for result in results:
        verification = check(written(result, every_bound=True))
        assert (verification.checked, verification.exact_bounds) == (len(result.rows), 2 * len(result.rows))


def test_a_bound_that_rests_on_a_search_is_counted_apart(written):
    verification = check(written(audit_release(PARITY)))
    assert verification
    assert verification.unchecked > 0
    assert "not independently checked" in str(verification)


def test_a_stopped_audit_has_evidence_of_what_it_found(written):
    result = audit_release(margins_of(rare_table(1, 20, (3, 3)), 2), Settings.of({"time_limit": 0}))
    verification = check(written(result))
    assert verification
    assert verification.undecided == (result.rows.verdicts == Verdict.UNDECIDED).sum() > 0


def test_the_file_grows_with_the_cells_and_not_their_square(written):
    for family in ([[0], [1, 2]], 2):
        small, large = (
            len(str(written(audit_release(margins_of(rare_table(3, n, (2, 3), 9), family))))) for n in (40, 400)
        )
        assert large < 20 * small


def test_the_kept_sample_holds_and_uses_every_kind_of_step():
    sample = json.loads(SAMPLE.read_bytes())
    assert {step["rule"] for step in sample["proof"]} == {"propagation", "multipliers"}
    assert sample["witnesses"]["values"]
    assert verify(SAMPLE).checked == len(sample["claims"]["verdicts"])
    assert tuple(verdict.label for verdict in Verdict) == VERDICTS


def _sample_numbers():
    sample = json.loads(SAMPLE.read_bytes())
    step = [step["rule"] for step in sample["proof"]].index("multipliers")
    return sample, ("proof", step)


@pytest.mark.parametrize("by", [-1, 1])
@pytest.mark.parametrize(
    "path",
    [
        *(("claims", kind, end) for kind in ("proved", "attained") for end in ("lower", "upper")),
        ("table",),
        ("witnesses", "values"),
    ],
)
def test_each_altered_bound_or_witness_is_caught(path, by):
    sample = place = _sample_numbers()[0]
    for key in path:
        place = place[key]
    for index in range(0, len(place), 3):
        assert not check(altered(sample, (*path, index), lambda value: value + by or 2 * by))


def test_each_altered_verdict_is_caught():
    sample = _sample_numbers()[0]
    for row, verdict in enumerate(sample["claims"]["verdicts"]):
        for other in set(Verdict) - {verdict, Verdict.UNDECIDED}:
            assert not check(altered(sample, ("claims", "verdicts", row), lambda _, other=other: int(other)))


def test_altered_or_missing_steps_are_caught():
    sample, step = _sample_numbers()
    assert not check(altered(sample, (*step, "multipliers", "values"), lambda values: [-value for value in values]))
    assert not check(altered(sample, (*step, "scales"), lambda scales: [-scale for scale in scales]))
    assert not check(altered(sample, (*step, "scales"), lambda scales: [0] * len(scales)))
    assert not check(altered(sample, ("proof",), lambda steps: steps[:1]))
    assert not check(altered(sample, ("witnesses",), lambda _: sample["rays"]))
    assert not check(altered(sample, ("rays",), lambda _: sample["witnesses"]))
    assert not check(altered(sample, ("release", "figures", "quantities"), lambda some: [some[1], *some[1:]]))


def test_a_witness_that_fits_only_by_overflow_is_caught():
    sample = _sample_numbers()[0]
    verification = check(altered(sample, ("witnesses", "values"), lambda values: [2**60] * len(values)))
    assert "too large" in verification.failure


def test_the_closed_form_is_refused_where_its_theorem_does_not_apply(written):
    counts = np.arange(1, 9).reshape(2, 2, 2)
    decomposable, cyclic = (written(audit_release(margins_of(counts, family))) for family in ([[0, 1], [1, 2]], 2))
    assert check(decomposable).by_theorem
    for margins in ([[0, 1], [1, 2]], [[0, 1], [1, 2], [0, 2]], [[0, 1, 2]]):
        cyclic["proof"] = [{"rule": "closed form", "margins": [{"axes": axes} for axes in margins]}]
        assert "not decomposable" in check(cyclic).failure


def _paths(value, path=()):
    items = value.items() if isinstance(value, dict) else enumerate(value[:2]) if isinstance(value, list) else ()
    return [longer for key, item in items for longer in ((*path, key), *_paths(item, (*path, key)))]


@given(st.data())
def test_any_damage_gives_a_result_or_an_input_error(data):
    sample = _sample_numbers()[0]
    for _ in range(8):
        value = data.draw(st.sampled_from([None, "x", 1.5, True, -1, 0, 10**6, 2**60, 2**64, [], {}, [[1]], [0]]))
        damaged = altered(sample, data.draw(st.sampled_from(_paths(sample))), lambda _, value=value: value)
        try:
            assert str(check(damaged)).startswith(("Decision: ", "The evidence FAILS."))
        except InputError:
            continue


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "not complete JSON"),
        (b"\xff\xfe\xfa", "not complete JSON"),
        (b"[" * 200_000, "not complete JSON"),
        (b"[1]", "does not have the format"),
        (b'{"format": "disclosure-evidence", "version": 3}', "version 3"),
        (b'{"format": "disclosure-evidence", "version": 1, "version": 1}', "one key twice"),
        (b'{"format": "disclosure-evidence", "version": 1, "covers": "bounds"}', '"release" is missing'),
    ],
    ids=range(7),
)
def test_a_malformed_file_is_refused_with_its_cause(data, cause):
    with pytest.raises(InputError, match=cause):
        verify(data)


def test_the_checker_imports_no_solver_and_none_of_the_engine():
    code = (
        f"import sys; from disclosure.cli.commands import main; main(['verify', {str(SAMPLE)!r}]); print(*sys.modules)"
    )
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert printed.startswith("Decision: not safe.")
    banned = (
        "ortools",
        "numba",
        "scipy.optimize",
        *(f"disclosure.{p}" for p in ("bounds", "encoding", "rules", "optimize")),
    )
    assert [module for module in printed.split() if module.startswith(banned)] == []


def test_the_commands_write_check_and_refuse(tmp_path, capsys):
    file, audit = tmp_path / "evidence.json", ["audit", "--example", "titanic", "--order", "3"]
    assert main([*audit, "--evidence", str(file), "--out", str(file)]) == 2
    assert main([*audit, "--every-bound"]) == 2
    assert main([*audit, "--evidence", str(file), "--explain", "Klass=1st"]) == 2
    assert main(["verify", str(file)]) == 2
    assert not file.exists()
    assert main([*audit, "--evidence", str(file)]) == main(["verify", str(file)]) == 0
    file.write_text(json.dumps(altered(json.loads(file.read_bytes()), ("table", 0), lambda count: count + 1)))
    assert main(["verify", str(file)]) == 1
    assert "FAILS" in capsys.readouterr().out


def test_evidence_is_never_written_over_an_input(tmp_path):
    (table := tmp_path / "t.csv").write_text("a,b,count\nx,f,1\ny,m,2\n")
    with pytest.raises(InputError, match="is an input"):
        disclosure.audit(table, order=1).save_evidence(table)


def test_a_witness_has_to_keep_the_listed_equations(written):
    document = written(audit_release(with_equations([[1, 1]], [9])))
    assert check(document)
    assert not check(altered(document, ("witnesses", "values"), lambda values: [abs(value) for value in values]))


def test_an_exposed_sum_cannot_be_left_out(written):
    document = written(audit_text("a,count x,20 y,30 Total,*", marks={"*": "0.."}))
    assert dict(check(document).verdicts) == {"exposed": 1, "published": 2}

    def without_last_row(value):
        if isinstance(value, dict):
            return {key: without_last_row(item) for key, item in value.items()}
        return value[:-1] if isinstance(value, list) else value

    document |= {key: without_last_row(document[key]) for key in ("claims", "policy")}
    assert check(document).failure == "a=Total is hidden or rounded, but has no verdict."


def test_a_result_is_not_taken_for_its_evidence():
    with pytest.raises(InputError, match="evidence_bytes"):
        verify(audit_release(SIGNED))
