"""The vertices of a zonotope, each with a direction that picks it (Onn, section 2.1).

The hyperplanes orthogonal to the generators cut space into regions, one for each vertex.
Any point inside a region is a direction in which that vertex alone is farthest.
"""

from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from disclosure.optimize.arrays import holding, integers, magnitude, oriented, primitive, product
from disclosure.optimize.budget import DEFAULT_BUDGET, Budget


def zonotope_vertices(generators: ArrayLike, budget: float | Budget = DEFAULT_BUDGET) -> tuple[np.ndarray, np.ndarray]:
    """Return the vertices of the sum of the segments [-e, e], and for each a direction in which it alone is farthest.

    The generators e are rows, and may be zero, parallel or otherwise dependent. Both results have a row
    for each vertex, in lexicographic order; numbers too large for int64 come as Python integers.
    """
    generators = integers(generators, "generators", (None, None))
    budget = Budget.of(budget)
    task = f"A zonotope of {len(generators):,} generators in {generators.shape[1]} dimensions"
    vertices, directions = _farthest(generators, regions(generators, budget, task), budget, task)
    order = sorted(range(len(vertices)), key=vertices.tolist().__getitem__)
    return vertices[order], directions[order]


def regions(normals: np.ndarray, budget: Budget, task: str) -> np.ndarray:
    """Return one integer point inside each region that the hyperplanes orthogonal to the rows leave.

    Take the last hyperplane that bounds a region. The earlier ones cut it into regions of one dimension less,
    and one of those is a wall of ours. So every region holds a point just off such a wall.
    """
    dimension = normals.shape[1]
    budget.spend(100 + len(normals) * (10 + dimension), task)
    distinct = {tuple(row) for row in oriented(primitive(normals)).tolist() if any(row)}
    if not distinct:
        return np.zeros((1, dimension), np.int64)
    if dimension == 2:
        return _sectors(distinct)
    normals = np.array(sorted(distinct), object)
    normals = holding(normals, magnitude(normals))
    points = np.vstack([_off_walls(normals[:last], normal, budget, task) for last, normal in enumerate(normals)])
    return primitive(_farthest(normals, points, budget, task)[1])


def _sectors(normals: set[tuple[int, ...]]) -> np.ndarray:
    """Return a point between each two neighbouring lines through the origin of the plane."""
    ordered = sorted(normals, key=lambda normal: (normal[0] == 0, Fraction(normal[1], normal[0] or 1)))
    rays = np.array([(-y, x) for x, y in ordered], object)
    half = np.array(ordered, object) if len(ordered) == 1 else rays + np.vstack([rays[1:], -rays[:1]])
    return holding(np.vstack([half, -half]), magnitude(half))


def _off_walls(earlier: np.ndarray, normal: np.ndarray, budget: Budget, task: str) -> np.ndarray:
    """Return points on both sides of each piece into which the earlier hyperplanes cut this one."""
    pivot = np.flatnonzero(normal)[0]
    basis = np.diag(np.full(len(normal), normal[pivot], normal.dtype))
    basis[:, pivot] = -normal
    basis = np.delete(basis, pivot, axis=0)
    walls = product(regions(product(earlier, basis.T), budget, task), basis)
    budget.spend(100 + walls.size / 5, task)
    # At this distance from the origin, a step along the normal crosses no earlier hyperplane.
    distance = magnitude(product(earlier, normal)) + 1
    walls = holding(walls, (magnitude(walls) + 1) * distance + magnitude(normal)) * distance
    return np.vstack([walls + normal, walls - normal])


def _farthest(generators: np.ndarray, points: np.ndarray, budget: Budget, task: str) -> tuple[np.ndarray, np.ndarray]:
    """Return the different vertices that the points pick, each with one such point; a tie picks nothing."""
    generators = generators[np.count_nonzero(generators, axis=1) > 0]
    narrow = magnitude(points) * magnitude(generators) * generators.shape[1] < 2**61
    budget.spend(len(points) * (2 + generators.size / (150 if narrow else 15)), task)
    found: dict[tuple[int, ...], int] = {}
    stride = max(1, 2**17 // max(len(generators), 1))
    for low in range(0, len(points), stride):
        signs = np.sign(product(points[low : low + stride], generators.T)).astype(np.int64)
        inside = np.flatnonzero(signs.all(axis=1))
        found.update(zip(map(tuple, product(signs[inside], generators).tolist()), low + inside, strict=True))
    vertices = np.array(list(found), object)
    return holding(vertices, magnitude(vertices)), points[list(found.values())]
