"""However genuine evidence is edited, nothing is confirmed that enumeration of the edited release denies."""

import copy
import itertools
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from bounds.oracles import TooMany, covering, every_table, margins_of, random_publication
from evidence.forging import NO_CHANGES, check, evidence_of, found, in_format_1, restated, shown_by
from evidence.releases import ROUTES, audit_linked, with_random_ratios

from disclosure import InputError
from disclosure.auditing import Settings, audit_release
from disclosure.evidence.checker.arithmetic import Unsound
from disclosure.evidence.checker.case import read_case
from disclosure.evidence.checker.document import Malformed, Part
from disclosure.evidence.checker.findings.decision import read_sums
from disclosure.evidence.checker.replay import replay
from disclosure.evidence.checker.verdicts import VERDICTS, check_claims
from disclosure.tables.publication import Kind
from disclosure.tables.release import INFINITY, Figures, Release
from disclosure.tables.variables import Variable

CAP = 40
SEEDS = range(40)
EDITS = 240
KINDS = ["cubes", "linked"]


@cache
def genuine(kind, seed):
    random = np.random.default_rng(seed)
    rules = {"threshold": int(random.choice([1, 1, 2, 3])), "only_small": bool(random.integers(2))}
    if kind == "linked":
        rules["sensitive"] = ["b"] if random.random() < 0.3 else []
        result = audit_linked(seed, ROUTES[seed % 4 % len(ROUTES)], **rules)[1]
        return result, evidence_of(result, every_bound=seed % 5 == 0)
    if seed % 2:
        release = random_publication(seed)
    else:
        shape, family = [((2, 2), 1), ((2, 3), 1), ((2, 2, 2), 2), ((2, 2, 2), [[0, 1], [1, 2]])][seed // 2 % 4]
        release = margins_of(random.poisson(random.choice([0.7, 2]), shape), family)
    if seed % 4 == 1:
        release = with_random_ratios(release, random)
    if seed % 3 == 0:
        release = replace(release, truth=None, margins=None)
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
        self.tables = every_table(Release(self.variables, Figures(nodes, lower, upper)), CAP, 5_000)
        if "ratios" in given:
            self._keep_ratios(given["ratios"])
        if self.tables.max(initial=0) >= CAP:
            raise TooMany
        kinds = np.broadcast_to(given["kinds"], len(nodes) - given["known"])
        self.public = list(zip(map(tuple, nodes), lower, upper, kinds, strict=False))
        self.cells = list(np.ndindex(self.shape))
        veiled = {at for at, _, _, kind in self.public if kind in (Kind.HIDDEN, Kind.ROUNDED)}
        if "cliques" not in given:
            self.rows = [self._row(*row) for row in enumerate(self.cells + sorted(veiled - set(self.cells)))]
            self.others = []
            return
        behind = document["cube"]["cells"]
        listed = self.cells if behind is None else list(zip(*behind.values(), strict=True))
        sums = veiled | (self._clique_cells(given["cliques"], veiled) if given["cliques"]["judged"] else set())
        self.rows = [self._row(None, cell) for cell in listed] + [self._row(*row) for row in enumerate(sorted(sums))]
        self.others = [self._row(None, cell) for cell in self.cells]

    def _keep_ratios(self, ratios):
        parts, wholes = (
            self.tables @ covering(self.variables, np.array(list(ratios[key].values())).T).T
            for key in ("parts", "wholes")
        )
        lower, upper, scale = (np.array(x, dtype=object) for x in (*ratios["range"].values(), ratios["scales"]))
        fits = (lower * wholes <= scale * parts) & (scale * parts <= upper * wholes) & (wholes >= 1)
        self.tables = self.tables[fits.all(axis=1)]

    def _clique_cells(self, cliques, veiled):
        """Return the cells of the cliques that no hidden or rounded figure covers."""
        cells = set()
        for margin in cliques["margins"]:
            sides = [range(v.size) if axis in margin["axes"] else [v.total] for axis, v in enumerate(self.variables)]
            cells |= set(itertools.product(*sides))
        taken = {self._cover(nodes) for nodes in veiled}
        return {cell for cell in cells if self._cover(cell) not in taken}

    def _cover(self, nodes):
        return covering(self.variables, [nodes]).tobytes()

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
        exact = (figure[0] for figure in self.public if figure[3] == Kind.EXACT)
        if not marks and nodes not in self.cells and self._cover(nodes) in map(self._cover, exact):
            return "published", small
        least, most, width = (
            asked[row] if isinstance(asked, list) and row is not None else asked
            for asked in (*policy["reach"].values(), policy["width"])
        )
        short = row is not None and (low > least or high < most or high - low < width)
        if low == high:
            return ("exposed", short or small or not policy["only_small"]) if low else ("exposed_zero", short)
        as_marked = marks and (low, high) == (min(mark[0] for mark in marks), max(mark[1] for mark in marks))
        close = any(kind == Kind.HIDDEN for *_, kind in marks) and high - low <= self._telling(nodes)
        close = close and not policy["only_small"]
        return ("narrow", True) if short or ((small or close) and not as_marked) else ("safe", False)

    def _telling(self, nodes):
        """Twice the widest rounding at a figure's level, or anywhere if nothing is printed at that."""

        def level(at):
            return [(node >= v.size) + int(node == v.total) for node, v in zip(at, self.variables, strict=True)]

        rounded = [one for one in self.public if one[3] == Kind.ROUNDED and one[2] < INFINITY]
        printed = rounded + [one for one in self.public if one[3] == Kind.EXACT and one[2]]
        if any(level(at) == level(nodes) for at, *_ in printed):
            rounded = [one for one in rounded if level(one[0]) == level(nodes)]
        return max((2 * (upper - lower) for _, lower, upper, _ in rounded), default=-1)

    def small_counts(self):
        sums = [figure for figure in self.public if figure[0] not in self.cells]
        return sum(1 <= lower == upper < self.policy["threshold"] for _, lower, upper, _ in sums)

    def is_small_sum(self, parts):
        values = sum(self._values(part) for part in parts)
        return values.min() >= 1 and values.max() < self.policy["threshold"]

    def has_small_remainder(self):
        """Say whether the hidden parts of some printed line are known to be small, better than by their marks."""
        printed = {at for at, *_, kind in self.public if kind != Kind.HIDDEN}
        hidden = {at for at, *_ in self.public} - printed
        for at, axis in itertools.product(printed, range(len(self.shape))):
            line = {(*at[:axis], one, *at[axis + 1 :]) for one in range(self.shape[axis])}
            parts = [part for part in line & hidden if np.ptp(self._values(part))]
            whole = at[axis] == self.variables[axis].total and line <= printed | hidden
            if whole and len(parts) > 1 and self.is_small_sum(parts):
                marks = [np.array([one[1:3] for one in self.public if one[0] == part]) for part in parts]
                values = sum(self._values(part) for part in parts)
                least, most = sum(max(0, m[:, 0].max()) for m in marks), sum(int(m[:, 1].min()) for m in marks)
                if (values.min(), values.max()) != (least, most):
                    return True
        return False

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
        failing = any(fails for _, fails in self.rows + self.others)
        return "unsafe" if failing or self.small_counts() or self.groups() else "safe"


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
    if "cliques" in release and random.random() < 0.4:
        edit_linked(document, random)
        return
    if "ratios" in release and random.random() < 0.4:
        edit_ratios(release["ratios"], random)
        return
    figures, cells = release["figures"], len(document["table"])
    count, rows = len(figures["quantities"]), len(document["claims"]["verdicts"])
    columns = [*figures["nodes"].values(), *figures["range"].values(), figures["quantities"]]
    end = random.choice(["lower", "upper"])
    release["kinds"] = np.broadcast_to(release["kinds"], count - release["known"]).tolist()
    match random.integers(16):
        case 0 | 1:
            nudge(random, figures["range"], end)
        case 2:
            nudge(random, release, "kinds")
        case 3:  # the last figure becomes prior knowledge
            release["known"] += 1
            release["kinds"].pop()
        case 4:  # prior knowledge of one cell
            cell = int(random.integers(cells))
            shape = [len(variable["categories"]) for variable in release["variables"]]
            nodes = np.unravel_index(cell % np.prod(shape), shape)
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
            first, second = sorted(random.choice(max(2, cells), 2, replace=False).tolist())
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
        case 14 | 15:  # small sums are findings, and perhaps none is listed
            policy |= {"small_sums": True, "threshold": int(random.integers(2, 6))}
            if random.integers(2):
                document.pop("small_sums", None)


def edit_linked(document, random):
    """Change the cliques, the cells behind them, or what is shown of those."""
    cliques, cube = document["release"]["cliques"], document["cube"]
    variables, margins = document["release"]["variables"], cliques["margins"]
    some_cell = int(random.integers(cube.get("count") or 8))
    match random.integers(8):
        case 0:  # cycles are called a junction tree, and the table is given by its margins
            with suppress(Unsound, Malformed):
                if not cliques["joined"]:
                    document["table"] = shown_by(document).table.tolist()
                    document["witnesses"] = copy.deepcopy(NO_CHANGES)
                    cube["served"] = {"cells": [], "witnesses": []}
            cliques["joined"] = True
        case 1:
            random.shuffle(margins)
        case 2:
            axes = margins[random.integers(len(margins))]["axes"]
            axes[:] = sorted({*axes} ^ {int(random.integers(len(variables)))})
        case 3:  # no cell is judged, or only the first
            kept = int(random.integers(2))
            cube |= {"count": kept, "cells": {str(axis): [0] * kept for axis in range(len(variables))}}
            cube["served"] = {"cells": [], "witnesses": []}
        case 4:
            if cube["cells"]:
                nudge(random, cube["cells"], str(random.integers(len(variables))), choices=(-1, 1))
        case 5:
            served = cube.setdefault("served", {"cells": [], "witnesses": []})
            served["cells"].append(some_cell)
            served["witnesses"].append(int(random.integers(len(document["witnesses"]["starts"]))))
        case 6:  # any multipliers prove something
            multipliers = {"starts": [0, 2], "columns": [0, 1], "values": random.choice([-1, 1], 2).tolist()}
            cube["overlaps"] = {"cells": [some_cell], "scales": [1], "multipliers": multipliers}
        case 7:
            document["true_table"] = not document["true_table"]


def edit_ratios(ratios, random):
    count = len(ratios["texts"])
    if random.integers(2):
        nudge(random, ratios[random.choice(["parts", "wholes"])], "0", choices=(-1, 1))
        return
    nudge(random, ratios["range"], random.choice(["lower", "upper"]), count, choices=(-60, -30, 30, 60))
    if random.random() < 0.8:
        ratios |= {"texts": ["some"] * count, "readings": 0}


def edited(kind, seed):
    """Return a file to check, and the same release and policy in format 2."""
    random = np.random.default_rng(seed)
    document = copy.deepcopy(genuine(kind, seed % len(SEEDS))[1])
    if not document["table"]:
        return document, document
    for _ in range(random.integers(1, 3)):
        edit(document, random)
    with suppress(Unsound, Malformed):
        if random.random() < 0.85:
            document = restated(document)
        if random.random() < 0.2:
            nudge(random, document["claims"], "verdicts")
        newer = {"cliques", "ratios"} & set(document["release"]) or Kind.ROUNDED in np.ravel(
            document["release"]["kinds"]
        )
        if random.random() < 0.3 and not newer:
            old = in_format_1(document)
            if random.integers(2):
                nudge(random, old["policy"]["mark"], random.choice(["lower", "upper"]))
                old = restated(old)
            return old, document
    return document, document


@pytest.mark.parametrize("kind", KINDS)
def test_no_edit_gets_a_false_verdict_or_decision_confirmed(kind):
    outcomes = Counter()
    for seed in range(EDITS):
        document, meant = edited(kind, seed)
        try:
            verification = check(document)
            truth = Truth(meant) if verification else None
        except (InputError, TooMany):
            continue
        outcomes[verification.decision] += 1
        if not verification:
            continue
        case = read_case(Part(document))
        shown = replay(case, Part(document))
        sums = read_sums(case, shown, Part(document))
        for row in np.flatnonzero(sums.proved):
            assert truth.is_small_sum(case.system.nodes(sums.parts[[row]].indices)), seed
        if "small sums" not in found(verification):
            assert verification.decision in ("undecided", truth.decision()), seed
        if verification.decision == "safe" and case.policy.small_sums:
            assert not truth.has_small_remainder(), seed
        assert found(verification).get("small counts", 0) == truth.small_counts(), seed
        assert found(verification).get("groups", 0) <= truth.groups(), seed
        stated, checked = check_claims(case, shown, Part(document["claims"]))
        assert checked.sum() == verification.checked
        for row in np.flatnonzero(checked):
            assert VERDICTS[stated[row]] == truth.rows[row][0], seed
    assert min(outcomes[outcome] for outcome in (None, "safe", "unsafe", "undecided")) >= EDITS // 50, outcomes


def test_genuine_evidence_gives_the_decision_and_the_findings_of_its_audit():
    for seed in SEEDS:
        result, document = genuine("cubes", seed)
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
