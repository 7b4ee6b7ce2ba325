"""However genuine evidence is edited, nothing is confirmed that enumeration of the edited release denies."""

import copy
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from functools import cache

import numpy as np
from bounds.oracles import TooMany, covering, every_table, margins_of, random_publication
from evidence.forging import NO_CHANGES, check, evidence_of, found, in_format_1, restated

from disclosure import InputError
from disclosure.auditing import Settings, audit_release
from disclosure.evidence.checker.case import read_case
from disclosure.evidence.checker.document import Malformed, Part
from disclosure.evidence.checker.replay import replay
from disclosure.evidence.checker.system import Unsound
from disclosure.evidence.checker.verdicts import VERDICTS, check_claims
from disclosure.tables.publication import Kind
from disclosure.tables.release import INFINITY, Figures, Release
from disclosure.tables.table import Variable

CAP = 40
SEEDS = range(40)
EDITS = 500


@cache
def genuine(seed):
    random = np.random.default_rng(seed)
    if seed % 2:
        release = random_publication(seed)
    else:
        shape, family = [((2, 2), 1), ((2, 3), 1), ((2, 2, 2), 2), ((2, 2, 2), [[0, 1], [1, 2]])][seed // 2 % 4]
        release = margins_of(random.poisson(random.choice([0.7, 2]), shape), family)
    if seed % 3 == 0:
        release = replace(release, truth=None, margins=None)
    rules = {"threshold": int(random.choice([1, 2, 2, 3])), "only_small": bool(random.integers(2))}
    if random.random() < 0.5:
        rules["sensitive"] = [release.variables[-1].name]
    result = audit_release(release, Settings.of(rules))
    return result, evidence_of(result, every_bound=seed % 5 == 0)


class Truth:
    """The verdicts and the decision by their definitions, over every table that fits the release in a file."""

    def __init__(self, document):
        given, self.policy = document["release"], document["policy"]
        self.variables = [Variable(v["name"], tuple(v["categories"]), v["groups"]) for v in given["variables"]]
        self.shape = tuple(variable.size for variable in self.variables)
        nodes = np.array(list(given["figures"]["nodes"].values())).T
        lower, upper = (np.array(end) for end in given["figures"]["range"].values())
        self.tables = every_table(Release(self.variables, Figures(nodes, lower, upper)), CAP, 20_000)
        if self.tables.max(initial=0) >= CAP:
            raise TooMany
        kinds = np.broadcast_to(given["kinds"], len(nodes) - given["known"])
        self.public = list(zip(map(tuple, nodes), lower, upper, kinds, strict=False))
        self.cells = list(np.ndindex(self.shape))
        veiled = {at for at, _, _, kind in self.public if kind in (Kind.HIDDEN, Kind.ROUNDED)}
        self.rows = [self._row(*row) for row in enumerate(self.cells + sorted(veiled - set(self.cells)))]

    def _values(self, nodes):
        return self.tables @ covering(self.variables, [nodes])[0]

    def _row(self, row, nodes):
        values, policy = self._values(nodes), self.policy
        low, high = values.min(), values.max()
        own = [figure[1:] for figure in self.public if figure[0] == nodes]
        marks = [figure for figure in own if figure[2] in (Kind.HIDDEN, Kind.ROUNDED)]
        small = 1 <= low <= high < policy["threshold"]
        if not marks and any(kind == Kind.EXACT for _, _, kind in own):
            return "published", small
        least, most, width = (
            asked[row] if isinstance(asked, list) else asked for asked in (*policy["reach"].values(), policy["width"])
        )
        short = low > least or high < most or high - low < width
        if low == high:
            return ("exposed", short or small or not policy["only_small"]) if low else ("exposed_zero", short)
        as_marked = marks and (low, high) == (min(mark[0] for mark in marks), max(mark[1] for mark in marks))
        return ("narrow", True) if short or (small and not as_marked) else ("safe", False)

    def small_counts(self):
        sums = [figure for figure in self.public if figure[0] not in self.cells]
        return sum(1 <= lower == upper < self.policy["threshold"] for _, lower, upper, _ in sums)

    def groups(self):
        count = 0
        for axis in set(self.policy["sensitive"]):
            variable = self.variables[axis]
            branches = [set(group) for group in variable.groups.values() if len(group) < variable.size]
            for before, after in {(at[:axis], at[axis + 1 :]) for at, *_ in self.public}:
                occupied = {one for one in range(variable.size) if self._values((*before, one, *after)).any()}
                count += len(occupied) == 1 or (len(occupied) > 1 and any(occupied <= branch for branch in branches))
        return count

    def decision(self):
        return "unsafe" if any(fails for _, fails in self.rows) or self.small_counts() or self.groups() else "safe"


def nudge(random, part, key, length=None, choices=(-2, -1, 1, 2)):
    values = part[key] if isinstance(part[key], list) else [part[key]] * length
    if values:
        place = random.integers(len(values))
        near = values[place] if abs(values[place]) < INFINITY else 2
        far = random.choice([-INFINITY, 0, INFINITY])
        values[place] = int(far if random.random() < 0.15 else near + random.choice(choices))
    part[key] = values


def edit(document, random):
    """Make one change to the release, the policy or the proof."""
    release, policy = document["release"], document["policy"]
    figures, cells = release["figures"], len(document["table"])
    count, rows = len(figures["quantities"]), cells + len(document["claims"]["sums"])
    columns = [*figures["nodes"].values(), *figures["range"].values(), figures["quantities"]]
    end = random.choice(["lower", "upper"])
    release["kinds"] = np.broadcast_to(release["kinds"], count - release["known"]).tolist()
    match random.integers(14):
        case 0 | 1:
            nudge(random, figures["range"], end)
        case 2:
            nudge(random, release, "kinds")
        case 3:  # the last figure becomes prior knowledge
            release["known"] += 1
            release["kinds"].pop()
        case 4:  # prior knowledge of one cell
            cell = int(random.integers(cells))
            nodes = np.unravel_index(cell, [len(variable["categories"]) for variable in release["variables"]])
            value = document["table"][cell]
            ends = random.choice([-INFINITY, -3, value]), random.choice([value, value + 1, INFINITY])
            for column, item in zip(columns, (*nodes, *ends, cell), strict=True):
                column.append(int(item))
            release["known"] += 1
        case 5:  # one figure takes another's place, under the number of either
            source, target = random.integers(count, size=2)
            for column in columns[: -1 if random.integers(2) else None]:
                column[target] = column[source]
        case 6:
            policy["threshold"] = int(random.integers(1, 6))
        case 7:
            policy["only_small"] = not policy["only_small"]
            policy["sensitive"] = [int(random.integers(len(release["variables"])))]
        case 8:
            nudge(random, *((policy["reach"], end) if random.integers(2) else (policy, "width")), rows)
        case 9:
            nudge(random, document, "table")
        case 10:  # another witness, which need not fit
            first, second = sorted(random.choice(cells, 2, replace=False).tolist())
            step = int(random.choice([-1, 1]))
            changes = document[random.choice(["witnesses", "rays"], p=[0.8, 0.2])]
            changes["columns"] += [first, second]
            changes["values"] += [step, -step]
            changes["starts"].append(len(changes["values"]))
        case 11:
            changes = document["witnesses"]
            factor = int(random.choice([-1, 2]))
            changes["values"] = [factor * value for value in changes["values"]]
        case 12:
            document |= [{"proof": []}, {"witnesses": copy.deepcopy(NO_CHANGES)}][random.integers(2)]
        case 13:  # a search is said to have pinned a cell
            cell = int(random.integers(cells))
            document["witnesses"] = copy.deepcopy(NO_CHANGES)
            document["searched"] = {"quantities": [cell] * 2, "directions": [-1, 1], "bounds": document["table"][cell]}


def edited(seed):
    """Return a file to check, and the same release and policy in format 2."""
    random = np.random.default_rng(seed)
    document = copy.deepcopy(genuine(seed % len(SEEDS))[1])
    for _ in range(random.integers(1, 3)):
        edit(document, random)
    with suppress(Unsound, Malformed):
        if random.random() < 0.85:
            document = restated(document)
        rows = len(document["table"]) + len(document["claims"]["sums"])
        if random.random() < 0.2:
            nudge(random, document["claims"], "verdicts", rows)
        if random.random() < 0.3:
            old = in_format_1(document)
            if random.integers(2):
                nudge(random, old["policy"]["mark"], random.choice(["lower", "upper"]))
                old = restated(old)
            return old, document
    return document, document


def test_no_edit_gets_a_false_verdict_or_decision_confirmed():
    outcomes = Counter()
    for seed in range(EDITS):
        document, meant = edited(seed)
        try:
            verification = check(document)
            truth = Truth(meant) if verification else None
        except (InputError, TooMany):
            continue
        outcomes[verification.decision] += 1
        if not verification:
            continue
        assert verification.decision in ("undecided", truth.decision()), seed
        assert found(verification).get("small counts", 0) == truth.small_counts(), seed
        assert found(verification).get("groups", 0) <= truth.groups(), seed
        case = read_case(Part(document))
        stated, checked = check_claims(case, replay(case, Part(document)), Part(document["claims"]))
        assert checked.sum() == verification.checked
        for row in np.flatnonzero(checked):
            assert VERDICTS[stated[row]] == truth.rows[row][0], seed
    assert min(outcomes[outcome] for outcome in (None, "safe", "unsafe", "undecided")) >= EDITS // 50, outcomes


def test_genuine_evidence_gives_the_decision_and_the_findings_of_its_audit():
    for seed in SEEDS:
        result, document = genuine(seed)
        verification = check(document)
        counts = Counter(found(verification))
        implied = result.small_counts["implied"]
        assert counts["printed"] + counts["rows"] == len(result.findings), seed
        assert counts["small counts"] == (~implied).sum(), seed
        assert counts["groups"] == len(result.disclosed_groups), seed
        if result.record.margins is not None:
            assert counts["implied counts"] == implied.sum(), seed
        # The audit alone knows that a hidden group is empty in truth.
        doubted = result.decision == "safe" and counts["open groups"] and result.record.margins is None
        assert verification.decision == ("undecided" if doubted else result.decision), seed
