"""Random releases with percentages and rates, and every table that fits them. Shares no code with the audit."""

import itertools
from fractions import Fraction

import numpy as np
from bounds.oracles import covering, every_table, variables_of

from disclosure.tables.release import INFINITY, Figures, Ratios, Release


def ratios_of(*ratios):
    """Each is the nodes of a part, those of a whole, and a percentage as printed."""
    halves = [2 * 10 ** len(text.partition(".")[2]) for _, _, text in ratios]
    middles = np.array([int(Fraction(text) * half) for (_, _, text), half in zip(ratios, halves, strict=True)])
    parts, wholes, texts = zip(*ratios, strict=True)
    places = tuple(f"t.csv, row {row + 2}, column Percent" for row in range(len(ratios)))
    texts = tuple(f"{text}%" for text in texts)
    return Ratios(np.array(parts), np.array(wholes), middles - 1, middles + 1, 100 * np.array(halves), texts, places)


def release_with(shape, figures, *ratios, **more):
    """Each figure is its nodes and a number, or its nodes and two ends."""
    nodes, lower, upper = zip(*[(figure[0], figure[1], figure[-1]) for figure in figures], strict=True)
    figures = Figures(np.array(nodes), np.array(lower), np.array(upper))
    return Release(variables_of(shape), figures, ratios=ratios_of(*ratios), **more)


def random_release(seed, shapes=((3,), (2, 2), (3, 2), (5, 2), (2, 2, 2))):
    """Some figures are exact, some rounded, some hidden and some unprinted. Ratios join any two of them."""
    random = np.random.default_rng(seed)
    shape = shapes[random.integers(len(shapes))]
    truth = random.integers(0, 1 + 48 // np.prod(shape), size=np.prod(shape))
    nodes = np.array(list(itertools.product(*(range(size + 1) for size in shape))))
    if len(shape) == 3 and random.random() < 0.7:
        nodes = nodes[(nodes[:, 0] == 2) | (nodes[:, 2] == 2)]
    values = covering(variables_of(shape), nodes) @ truth
    figures = [(nodes[-1], max(0, values[-1] - random.integers(3)), values[-1] + random.integers(3))]
    for node, value in zip(nodes[:-1], values, strict=False):
        kinds = [(node, value), (node, max(0, value - 1), value + 2), (node, 0, INFINITY), None]
        figures.append(kinds[random.choice(4, p=[0.25, 0.35, 0.2, 0.2])])
    ratios = []
    for _ in range(random.integers(1, 5)):
        part, whole = random.integers(len(nodes), size=2)
        if values[whole]:
            percent = 100 * values[part] / values[whole]
            ratios.append((nodes[part], nodes[whole], f"{percent:.{random.choice([0, 0, 1, 2, 9])}f}"))
    return release_with(shape, [one for one in figures if one], *ratios) if ratios else random_release(seed + 10**6)


def tables_of(release, **limits):
    tables, ratios = every_table(release, **limits), release.ratios
    parts, wholes = (tables @ covering(release.variables, nodes).T for nodes in (ratios.parts, ratios.wholes))
    scaled = ratios.scale * parts
    return tables[((ratios.lower * wholes <= scaled) & (scaled <= ratios.upper * wholes) & (wholes >= 1)).all(axis=1)]
