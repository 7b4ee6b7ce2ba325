"""The image of a set under a few linear forms, built from calls of its linear oracle (Onn, section 2.3).

The monograph lists a grid that holds the image. Here a hull of known points grows instead: the oracle is asked
for the farthest point beyond each facet, until every facet is confirmed. Each call adds a point or confirms a facet.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from math import gcd
from operator import mul

import numpy as np
from numpy.typing import ArrayLike

from disclosure.errors import InputError
from disclosure.optimize.arrays import holding, integers, magnitude, product
from disclosure.optimize.budget import DEFAULT_BUDGET, Budget
from disclosure.optimize.lattice import kernel

Vector = tuple[int, ...]
Oracle = Callable[[np.ndarray], ArrayLike | None]


@dataclass
class _Facet:
    normal: Vector
    height: int
    touching: int  # One bit for each known point on the facet.
    confirmed: bool = False


class Projection:
    """A set seen through linear forms. `points` has a point of the set for each image met so far."""

    def __init__(self, oracle: Oracle, forms: ArrayLike, budget: Budget) -> None:
        forms = integers(forms, "forms")
        if forms.ndim < 2 or not len(forms):
            raise InputError(f"forms has shape {forms.shape}. Give one row for each form, and at least one.")
        self.oracle, self.budget, self.shape = oracle, budget, forms.shape[1:]
        self.forms = forms.reshape(len(forms), forms[0].size)
        self.points: dict[Vector, np.ndarray] = {}

    def spend(self, units: float) -> None:
        self.budget.spend(units, f"The image under {len(self.forms)} forms, at {len(self.points):,} points so far,")

    def is_empty(self) -> bool:
        return not self.points and self._ask((0,) * len(self.forms)) is None

    def farthest(self, direction: Vector) -> Vector:
        """Return an image that is farthest in the direction."""
        image = self._ask(direction)
        if image is None:
            raise InputError(f"The oracle found no optimum in the direction {direction}. The set must be bounded.")
        return image

    def _ask(self, direction: Vector) -> Vector | None:
        self.spend(60 + self.forms.size / 50)
        cost = product(np.array(direction, object), self.forms)
        answer = self.oracle(holding(cost, magnitude(cost)).reshape(self.shape))
        if answer is None:
            return None
        point = integers(answer, "The oracle's point", self.shape)
        image = tuple(product(self.forms, point.ravel()).tolist())
        if image not in self.points:
            self.points[image] = point.copy()
        return image


def projected_vertices(
    oracle: Oracle, forms: ArrayLike, budget: float | Budget = DEFAULT_BUDGET
) -> dict[Vector, np.ndarray]:
    """Return the vertices of the hull of {forms @ x}, each with a point x of the set that maps to it.

    `oracle(cost)` returns an integer point of the set with the greatest cost @ x, or None if the set is empty.
    With two forms the vertices run anticlockwise from the least; otherwise they are in lexicographic order.
    The time inside the oracle does not count towards the budget.
    """
    projection = Projection(oracle, forms, Budget.of(budget))
    return {vertex: projection.points[vertex] for vertex in hull_vertices(projection)}


def hull_vertices(projection: Projection) -> list[Vector]:
    """Return the vertices of the image. The hull lies in it, and confirmed facets leave no point outside."""
    if projection.is_empty():
        return []
    points, equations = _simplex(projection)
    facets = list(_simplex_facets(points, equations, projection.budget)) if len(points) > 1 else []
    while facet := next((facet for facet in facets if not facet.confirmed), None):
        projection.spend(len(facets) / 20)
        point = projection.farthest(facet.normal)
        excess = _dot(facet.normal, point) - facet.height
        _require(excess >= 0 and all(_dot(row, point) == _dot(row, points[0]) for row in equations))
        if excess:
            facets = _extended(facets, point, 1 << len(points), len(point) - len(equations), projection)
            points.append(point)
        else:
            facet.confirmed = True
    return _ordered(_corners(points, facets, projection))


def _simplex(projection: Projection) -> tuple[list[Vector], list[Vector]]:
    """Return affinely independent images that span the whole image, and the directions in which it is flat."""
    points = [next(iter(projection.points))]
    equations = list[Vector]()
    while normals := _orthogonal(points, equations, projection.budget):
        for sign in (1, -1):
            normal = tuple(sign * entry for entry in normals[0])
            point = projection.farthest(normal)
            _require(_dot(normal, point) >= _dot(normal, points[0]))
            if _dot(normal, point) > _dot(normal, points[0]):
                points.append(point)
                break
        else:
            equations.append(normals[0])
    return points, equations


def _simplex_facets(points: list[Vector], equations: list[Vector], budget: Budget) -> Iterator[_Facet]:
    for index, apex in enumerate(points):
        base = points[:index] + points[index + 1 :]
        (normal,) = _orthogonal(base, equations, budget)
        if _dot(normal, apex) > _dot(normal, base[0]):
            normal = tuple(-entry for entry in normal)
        yield _Facet(normal, _dot(normal, base[0]), (1 << len(points)) - 1 - (1 << index))


def _orthogonal(points: list[Vector], equations: list[Vector], budget: Budget) -> list[Vector]:
    """Return a basis of the directions orthogonal to the points' affine hull and to the equations."""
    rows = np.array(points + equations, object)
    rows[: len(points)] -= rows[0].copy()
    return [tuple(row) for row in kernel(rows, budget).tolist()]


def _extended(facets: list[_Facet], point: Vector, bit: int, dimension: int, projection: Projection) -> list[_Facet]:
    """Return the facets of the hull with one more point, by the double description method."""
    projection.spend(len(facets))
    excesses = [(facet, _dot(facet.normal, point) - facet.height) for facet in facets]
    kept = [facet for facet, excess in excesses if excess <= 0]
    for lost, above in (pair for pair in excesses if pair[1] > 0):
        _require(not lost.confirmed)
        projection.spend(len(facets) / 8)
        near = [(f, excess) for f, excess in excesses if (f.touching & lost.touching).bit_count() >= dimension - 1]
        projection.spend(len(near) ** 2 / 8)
        for facet, below in near:
            ridge = facet.touching & lost.touching
            if below < 0 and sum(other.touching & ridge == ridge for other, _ in near) == 2:
                normal = [above * a - below * b for a, b in zip(facet.normal, lost.normal, strict=True)]
                divisor = gcd(*normal)
                reduced = tuple(entry // divisor for entry in normal)
                kept.append(_Facet(reduced, _dot(reduced, point), ridge | bit))
    for facet, excess in excesses:
        if not excess:
            facet.touching |= bit
    return kept


def _corners(points: list[Vector], facets: list[_Facet], projection: Projection) -> list[Vector]:
    """Return the points that are the only ones on all of their facets."""
    projection.spend(len(points) * len(facets) / 10)
    corners = []
    for index, point in enumerate(points):
        bit, face = 1 << index, (1 << len(points)) - 1
        for facet in facets:
            if facet.touching & bit:
                face &= facet.touching
        if face == bit:
            corners.append(point)
    return corners


def _ordered(vertices: list[Vector]) -> list[Vector]:
    least, *others = sorted(vertices)
    if len(least) == 2:
        others.sort(key=lambda v: (v[0] == least[0], Fraction(v[1] - least[1], v[0] - least[0] or 1)))
    return [least, *others]


def _dot(left: Vector, right: Vector) -> int:
    return sum(map(mul, left, right))


def _require(consistent: bool) -> None:
    if not consistent:
        raise InputError("The oracle's answers contradict each other. It must return a true maximum for every cost.")
