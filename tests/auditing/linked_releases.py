"""Random small releases of linked tables, and every cube that fits each, by enumeration."""

import itertools
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from disclosure.tables.release import INFINITY, Figures, Release, release_margins
from disclosure.tables.table import Table
from disclosure.tables.variables import Variable

FAMILIES = [
    ((2, 2, 2), [(0, 1), (1, 2)]),
    ((3, 2, 2), [(0, 1), (2,)]),
    ((2, 3, 2), [(0, 1)]),
    ((2, 2, 2, 2), [(0, 1), (1, 2), (2, 3), (0, 3)]),
    ((2, 2, 2, 2), [(0, 1), (1, 2), (0, 2), (2, 3)]),
    ((3, 2, 2, 2), [(0, 1), (1, 2), (1, 3)]),
    ((2, 2, 2, 2, 2), [(0, 1), (1, 2), (2, 3), (3, 4), (0, 4)]),
    ((5, 2, 3), [(0, 1), (0, 2)]),
    ((5, 2, 2, 1), [(0, 1, 3), (0, 2)]),
]
MOST_PEOPLE = 4


@cache
def cubes(cells):
    """Return every cube with up to `MOST_PEOPLE` people, a row each."""
    people = np.array(list(itertools.combinations_with_replacement(range(cells + 1), MOST_PEOPLE)))
    counts = np.zeros((len(people), cells + 1), dtype=np.int8)
    for column in people.T:
        counts[np.arange(len(people)), column] += 1
    return counts[:, :cells]


def covering(variables, nodes):
    """Return a row of ones and zeros for each figure, straight from the definition."""
    cells = list(itertools.product(*(range(variable.size) for variable in variables)))
    sets = [
        [{k} for k in range(v.size)] + [set(g) for g in v.groups.values()] + [set(range(v.size))] for v in variables
    ]
    rows = [[all(k in own[node] for k, own, node in zip(c, sets, row, strict=True)) for c in cells] for row in nodes]
    return np.array(rows, dtype=np.int64).reshape(len(nodes), len(cells))


@dataclass
class Linked:
    release: Release
    truth: np.ndarray

    @cached_property
    def fitting(self):
        given, every = self.release.given, cubes(len(self.truth))
        values = every.astype(np.float32) @ covering(self.release.variables, given.nodes).T.astype(np.float32)
        return every[((values >= given.lower) & (values <= given.upper)).all(axis=1)].astype(np.int64)

    def values(self, nodes):
        """Return the value of each figure in each cube that fits."""
        return self.fitting @ covering(self.release.variables, nodes).T

    def fits(self, cube):
        given = self.release.given
        values = covering(self.release.variables, given.nodes) @ cube
        return bool((cube >= 0).all() and (given.lower <= values).all() and (values <= given.upper).all())


def random_linked(seed, *, listed=False):
    """Exact margins, or tables with their totals in which figures are hidden or rounded, perhaps under a hierarchy."""
    random = np.random.default_rng(seed)
    shape, family = FAMILIES[seed % len(FAMILIES)]
    style = random.choice(["margins", "hidden", "hidden", "rounded"])
    nested = style != "margins" and random.random() < 0.5
    variables = tuple(
        Variable(name, tuple(f"{name}{k}" for k in range(size)), {f"{name}G": (0, 1)} if nested and size > 2 else {})
        for name, size in zip("abcde", shape, strict=False)
    )
    shares = random.dirichlet(np.full(int(np.prod(shape)), 0.15))
    truth = random.multinomial(random.integers(2, MOST_PEOPLE + 1), shares)
    table = Table(variables, truth.reshape(shape))
    table = table.listed() if listed else table
    if style == "margins":
        return Linked(release_margins(table, tuple(sorted(family))), truth)
    sides = [[range(v.total + 1) if a in margin else [v.total] for a, v in enumerate(variables)] for margin in family]
    nodes = np.unique([row for own in sides for row in itertools.product(*own)], axis=0)
    values = covering(variables, nodes) @ truth
    veiled = random.random(len(values)) < random.uniform(0.3, 0.9)
    least = np.where(random.random(len(values)) < 0.3, values.clip(0, 1), 0)
    ends = (least, INFINITY) if style == "hidden" else (np.maximum(values - values % 2 - 1, 0), values - values % 2 + 1)
    lower, upper = (np.where(veiled, end, values) for end in ends)
    upper[-1] = min(upper[-1], MOST_PEOPLE)  # the grand total, which keeps the enumeration complete
    release = Release(variables, Figures(nodes, lower, upper))
    if random.random() < 0.6:
        release = replace(release, truth=table.counts.ravel(), occupied=table.cells)
    return Linked(release, truth)
