"""How large a table may be. Each limit is checked before anything of that size is allocated."""

import math
from collections.abc import Mapping

from disclosure.errors import CHOOSE, InputError, Remedy

# For one table. The cube of a release's variables may be of any size, as it is never held.
MAX_CELLS = 25_000_000
MAX_VARIABLES = 30
MAX_LINKED_VARIABLES = 200
# Solvers hold objectives as doubles, which are exact only below 2^53.
MAX_TOTAL = 10**12
# Amounts are real, so only linear programs see them. This many units still leaves a double two digits to spare.
MAX_AMOUNT = 10**14
# A term is one cell in one published sum. Each takes about 50 bytes while the audit runs.
MAX_TERMS = 200_000_000


def past_limit(cells: int) -> bool:
    """Say whether a table of so many cells is too large to be held."""
    return cells > MAX_CELLS


def check_shape(sizes: Mapping[str, int]) -> None:
    """Refuse a table whose variables, with these numbers of categories, make too many cells."""
    if len(sizes) > MAX_VARIABLES:
        raise InputError(
            f"The table has {len(sizes)} variables, and the limit is {MAX_VARIABLES}.",
            Remedy("Choose some with", variables=CHOOSE),
        )
    cells = math.prod(sizes.values())
    if cells > MAX_CELLS:
        sides = " x ".join(f"{name} ({size:,})" for name, size in sizes.items())
        raise InputError(
            f"The table has {cells:,} cells, {sides}, and the limit is {MAX_CELLS:,}.",
            Remedy("Choose fewer variables with", variables=CHOOSE),
            Remedy("or fewer rows with", where=CHOOSE),
        )


def check_terms(terms: int) -> None:
    """Refuse a release whose sums hold too many cells between them."""
    if terms > MAX_TERMS:
        raise InputError(
            f"The published sums hold {terms:,} cells between them, and the limit is {MAX_TERMS:,}.",
            Remedy("Audit fewer margins, or choose fewer variables with", variables=CHOOSE),
        )


def check_linked(variables: int) -> None:
    """Refuse a release of too many variables, over all its tables."""
    if variables > MAX_LINKED_VARIABLES:
        raise InputError(
            f"The tables have {variables:,} variables between them, and the limit is {MAX_LINKED_VARIABLES}.",
            Remedy("Audit fewer tables, or choose variables with", variables=CHOOSE),
        )
