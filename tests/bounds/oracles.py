"""Known answers for the engines, by enumeration, and the tables to ask them of. Shares no code with the engines."""

import itertools
from dataclasses import replace

import numpy as np

from disclosure.bounds import find_bounds
from disclosure.encoding import Route, encode
from disclosure.tables.margins import maximal, order_family
from disclosure.tables.release import INFINITY, Figures, Release, release_margins
from disclosure.tables.table import Table
from disclosure.tables.variables import Variable


class TooMany(Exception):
    """Enumeration would take too long."""


def variables_of(shape):
    return tuple(Variable(f"v{axis}", tuple(range(size))) for axis, size in enumerate(shape))


def margins_of(counts, family):
    counts = np.asarray(counts, dtype=np.int64)
    family = order_family(family, counts.ndim) if isinstance(family, int) else maximal(family)
    return release_margins(Table(variables_of(counts.shape), counts), family)


def unknown(release):
    return replace(release, truth=None, margins=None)


def covering(variables, nodes):
    """A row for each figure, with a 1 for each cell that it covers."""
    rows = np.zeros((len(nodes), *(variable.size for variable in variables)), dtype=np.int64)
    for row, figure in zip(rows, nodes, strict=True):
        sets = [
            [*([c] for c in range(variable.size)), *variable.groups.values(), range(variable.size)][node]
            for variable, node in zip(variables, figure, strict=True)
        ]
        row[np.ix_(*sets)] = 1
    return rows.reshape(len(nodes), -1)


def every_table(release, cap=60, limit=200_000):
    """List the tables that fit, cell by cell. A cell that nothing bounds goes up to `cap`."""
    figures = release.figures if release.known is None else Figures.join([release.figures, release.known])
    cover = covering(release.variables, figures.nodes)
    tables = np.zeros((1, 0), dtype=np.int64)
    for cell in range(release.size):
        rows = cover[:, cell] > 0
        sums = tables @ cover[rows, :cell].T
        most = (figures.upper[rows] - sums).min(axis=1, initial=cap)
        last = ~cover[rows, cell + 1 :].any(axis=1)
        least = (figures.lower[rows] - sums)[:, last].max(axis=1, initial=0)
        counts = np.maximum(0, most - least + 1)
        if counts.sum() > limit:
            raise TooMany
        values = np.repeat(least - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())
        tables = np.column_stack([np.repeat(tables, counts, axis=0), values])
    return tables


def enumerated_bounds(release):
    tables = every_table(release)
    return np.stack([tables.min(axis=0), tables.max(axis=0)])


def layered_bounds(counts, inside):
    """Bounds for a long table with the margins `inside` in every layer, and the sum of all layers.

    Lists each layer's tables, and keeps those that the sums of the other layers' can complete.
    """
    total = counts.sum(axis=0).ravel()
    options = [every_table(margins_of(layer, inside), cap=INFINITY) for layer in counts]

    def partial_sums(layers):
        sums = [np.zeros((1, len(total)), dtype=np.int64)]
        for tables in layers:
            if len(sums[-1]) * len(tables) > 2_000_000:
                raise TooMany
            added = (sums[-1][:, None] + tables).reshape(-1, len(total))
            sums.append(np.unique(added[(added <= total).all(axis=1)], axis=0))
        return sums

    before, after = partial_sums(options[:-1]), partial_sums(options[:0:-1])[::-1]
    bounds = []
    for tables, earlier, later in zip(options, before, after, strict=True):
        rests = {rest.tobytes() for rest in later}
        fitting = np.array([x for x in tables if any(rest.tobytes() in rests for rest in total - x - earlier)])
        bounds.append([fitting.min(axis=0), fitting.max(axis=0)])
    return np.concatenate(bounds, axis=1)


def long_margins(counts, inside):
    family = [(0, *(axis + 1 for axis in margin)) for margin in inside]
    return margins_of(counts, [*family, range(1, counts.ndim)])


def rare_table(seed, layers, shape, mean=2.5):
    """Layers of unlike sizes and shares, with some categories rare in all of them."""
    random = np.random.default_rng(seed)
    size = int(np.prod(shape))
    shares = random.gamma(2 * size * random.dirichlet(np.ones(size)) + 0.01, 1, (layers, size)) + 1e-12
    totals = np.ceil(random.lognormal(np.log(mean), 0.6, layers)).astype(int)
    return random.multinomial(totals, shares / shares.sum(axis=1, keepdims=True)).reshape(layers, *shape)


def random_margins(seed):
    random = np.random.default_rng(seed)
    while np.prod(shape := random.integers(1, 6, random.integers(1, 5))) > 36:
        pass
    counts = random.multinomial(random.integers(0, 11), random.dirichlet(np.ones(np.prod(shape)))).reshape(shape)
    if random.random() < 0.4:
        return margins_of(counts, max(0, len(shape) - int(random.integers(1, 3))))
    return margins_of(counts, [np.flatnonzero(random.random(len(shape)) < 0.5) for _ in range(random.integers(1, 6))])


def random_publication(seed):
    """Figures of every kind: exact, rounded, hidden, missing, repeated and over groups."""
    random = np.random.default_rng(seed)
    shape = [(5,), (5, 2), (2, 5), (3, 3), (4, 2), (2, 2, 2), (6, 2), (3, 1, 2)][random.integers(8)]
    variables = []
    for axis, size in enumerate(shape):
        groups = [np.flatnonzero(random.random(size) < 0.5) for _ in range(random.choice([0, 0, 0, 1, 2]))]
        named = {f"g{place}": tuple(group.tolist()) for place, group in enumerate(groups) if len(group)}
        variables.append(Variable(f"v{axis}", tuple(range(size)), named))
    truth = random.poisson(0.8, int(np.prod(shape)))
    nodes = np.array(list(itertools.product(*(range(variable.total + 1) for variable in variables))))
    nodes = nodes[random.random(len(nodes)) < random.choice([0.6, 1, 1])]
    nodes = np.vstack([nodes, nodes[:1], [[variable.total for variable in variables]]])
    values = covering(variables, nodes) @ truth
    inner = (nodes < np.array(shape)).all(axis=1)
    vague = random.random(len(nodes)) < np.where(inner, 0.85, random.choice([0, 0.3, 1]))
    lower = np.where(vague, np.maximum(0, values - random.integers(0, 3, len(nodes))), values)
    upper = np.where(vague, values + random.integers(0, 3, len(nodes)), values)
    upper[:-1][(vague & (random.random(len(nodes)) < 0.3))[:-1]] = INFINITY
    return Release(tuple(variables), Figures(nodes, lower, upper), truth=truth)


def random_tree(random, name, size):
    """A ragged tree, in which a group may have one child."""
    tops, groups = [(category,) for category in range(size)], {}
    for place in range(random.integers(1, size + 1)):
        first = random.integers(len(tops))
        last = first + random.integers(1, 4)
        groups[f"g{place}"] = sum(tops[first:last], ())
        tops[first:last] = [groups[f"g{place}"]]
    return Variable(name, tuple(range(size)), groups)


def tree_publication(seed, shapes=((6, 2), (5, 2), (7,), (5, 3), (5, 2, 2)), mean=0.7):
    """Every level of a tree of areas, and perhaps of a second one: rounded, or partly hidden, or partly left out."""
    random = np.random.default_rng(seed)
    shape = shapes[random.integers(len(shapes))]
    variables = tuple(
        random_tree(random, plain.name, plain.size) if axis == 0 or random.random() < 0.5 else plain
        for axis, plain in enumerate(variables_of(shape))
    )
    truth = random.poisson(mean, int(np.prod(shape)))
    nodes = np.indices([variable.total + 1 for variable in variables]).reshape(len(shape), -1).T
    printed = random.random(len(nodes)) < random.choice([0.7, 1, 1])
    printed[-1] = True
    values = covering(variables, nodes[printed]) @ truth
    if random.random() < 0.4:
        middle = (values + 1) // 3 * 3
        lower, upper = np.maximum(0, middle - 1), middle + 1
    else:
        hidden = (values < 3) & (random.random(len(values)) < 0.9) | (random.random(len(values)) < 0.3)
        hidden[-1] = False
        lower, upper = np.where(hidden, 0, values), np.where(hidden, INFINITY, values)
    return Release(variables, Figures(nodes[printed], lower, upper), truth=truth)


def on_the_cube(release, engine="auto", layer=None):
    """Encode as if the figures were no margins, whose cells a formula would bound."""
    return encode(replace(release, margins=None), engine, layer)


def solve(release, engine="auto", layer=None, **options):
    encoding = on_the_cube(release, engine, layer)
    return find_bounds(encoding.program, plain=encoding.route is Route.CPSAT, **options)


def assert_exact(release, ledger, expected, witnesses=12):
    """The ledger's intervals are the expected ones, and its witnesses fit the release and reach them."""
    cells = release.size
    np.testing.assert_array_equal(ledger.proved[:, :cells], expected)
    np.testing.assert_array_equal(ledger.attained[:, :cells], expected)
    cover = covering(release.variables, release.figures.nodes)
    dearest = np.argsort(-ledger.methods[:cells].astype(int), kind="stable")
    for cell in {*dearest[: witnesses // 2], *range(0, cells, 1 + 2 * cells // witnesses)}:
        for side in (0, 1):
            table = ledger.witness(cell, side)[:cells]
            assert table[cell] == expected[side][cell]
            assert (table >= 0).all()
            assert (release.figures.lower <= cover @ table).all()
            assert (cover @ table <= release.figures.upper).all()
