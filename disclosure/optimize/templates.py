"""Templates: a description of the Graver basis of every n-fold matrix of A1 and A2 at once (Onn, section 4.3).

Each layer of a Graver element is a conformal sum of moves, the elements of G(A2). Counted over all layers,
these moves form a minimal combination that A1 maps to zero. That combination is a template.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from disclosure.errors import InputError
from disclosure.optimize.arrays import integers, product
from disclosure.optimize.budget import DEFAULT_BUDGET, Budget, BudgetError
from disclosure.optimize.graver import graver_basis


@dataclass(frozen=True, eq=False)
class Templates:
    """The blocks, their `moves` G(A2), and the `combinations` G(A1 @ moves.T), each up to sign.

    An entry -2 of a combination means two copies of the move's negative. The trivial templates are in `terms`
    only: a move alone if A1 maps it to zero, and otherwise the move beside its own negative.
    """

    a1: np.ndarray
    a2: np.ndarray
    moves: np.ndarray
    combinations: np.ndarray

    @cached_property
    def signed_moves(self) -> np.ndarray:
        """The moves, then their negatives."""
        return np.vstack([self.moves, -self.moves])

    @cached_property
    def terms(self) -> tuple[np.ndarray, np.ndarray]:
        """Every template of either sign, as a row of signed moves and a row of their copies, padded with 0 copies."""
        pairs = len(self.moves)
        linked = np.count_nonzero(product(self.a1, self.moves.T), axis=0) > 0
        moves, copies = _sparse(self.combinations, least=2)
        moves = np.vstack([moves + pairs * (copies < 0), moves + pairs * (copies > 0)])
        first = np.concatenate([np.arange(pairs), pairs + np.flatnonzero(~linked)])
        trivial = np.zeros((2, len(first), moves.shape[1]), np.int64)
        trivial[0, :, 0], trivial[1, :, 0] = first, 1
        trivial[0, :pairs, 1], trivial[1, :pairs, 1] = pairs + np.arange(pairs), linked
        return np.vstack([trivial[0], moves]), np.vstack([trivial[1], abs(copies), abs(copies)])

    @cached_property
    def distinct_terms(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The moves and copies of the different terms, and the place of each entry of `terms` among them."""
        moves, copies = self.terms
        amounts, ranks = np.unique(copies, return_inverse=True)
        base = max(len(amounts), 1)
        keys, places = np.unique(moves * base + ranks.reshape(moves.shape), return_inverse=True)
        return keys // base, amounts[keys % base], places.reshape(moves.shape)

    @cached_property
    def needs(self) -> tuple[np.ndarray, np.ndarray]:
        """For each signed move, the directions in which it needs room, and how much; padded by repetition.

        Direction j raises entry j of a layer, and direction t + j lowers it.
        """
        directions, amounts = _sparse(np.maximum(np.hstack([self.signed_moves, -self.signed_moves]), 0), least=1)
        return np.where(amounts, directions, directions[:, :1]), np.where(amounts, amounts, amounts[:, :1])

    @cached_property
    def need_lists(self) -> list[dict[int, int]]:
        """The same, as a mapping from direction to amount for each signed move."""
        directions, amounts = (part.tolist() for part in self.needs)
        return [dict(zip(*need, strict=True)) for need in zip(directions, amounts, strict=True)]

    @cached_property
    def complexity(self) -> int:
        """The Graver complexity: the most moves in a template, which are a Graver element when each has a layer."""
        return int(self.terms[1].sum(axis=1).max(initial=0))


def nfold_templates(a1: ArrayLike, a2: ArrayLike, budget: float | Budget = DEFAULT_BUDGET) -> Templates:
    """Return the templates of the n-fold matrices with A1 across all layers and A2 within each."""
    (a1, a2), budget = blocks(a1, a2), Budget.of(budget)
    moves = graver_basis(a2, budget)
    budget.spend(a1.size * len(moves) / 500, f"Combining the {len(moves):,} moves of a layer")
    images = product(a1, moves.T)
    linked = np.count_nonzero(images, axis=0) > 0
    try:
        basis = graver_basis(images[:, linked], budget)
    except BudgetError as error:
        raise BudgetError(f"A layer has {len(moves):,} moves, which combine in too many ways. {error}") from None
    budget.spend(len(basis) * len(moves) / 50, f"Holding {len(basis):,} templates of {len(moves):,} moves")
    combinations = np.zeros((len(basis), len(moves)), np.int64)
    combinations[:, linked] = basis
    return Templates(a1, a2, moves, combinations)


def graver_complexity(a1: ArrayLike, a2: ArrayLike, budget: float | Budget = DEFAULT_BUDGET) -> int:
    """Return the most non-zero layers in any Graver element of any n-fold matrix of A1 and A2."""
    return nfold_templates(a1, a2, budget).complexity


def blocks(a1: ArrayLike, a2: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Return checked copies of the two blocks. Either may be [], for no rows."""
    top, own = integers(a1, "a1", (None, None)), integers(a2, "a2", (None, None))
    width = max(top.shape[1], own.shape[1])
    if not width or any(block.shape != (0, 0) and block.shape[1] != width for block in (top, own)):
        raise InputError(
            f"a1 has {top.shape[1]} columns and a2 has {own.shape[1]}. Give both one column for each entry of a layer."
        )
    return top.reshape(len(top), width).copy(), own.reshape(len(own), width).copy()


def _sparse(matrix: np.ndarray, least: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the columns and values of each row's non-zero entries, padded with zeros to one width."""
    rows, columns = np.nonzero(matrix)
    places = np.arange(len(rows)) - np.searchsorted(rows, rows)
    packed = np.zeros((2, len(matrix), max(least, places.max(initial=0) + 1)), np.int64)
    packed[0, rows, places], packed[1, rows, places] = columns, matrix[rows, columns]
    return packed[0], packed[1]
