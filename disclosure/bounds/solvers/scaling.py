"""Rows and columns brought to one size, for floating point. A percentage has coefficients of many thousands."""

import numpy as np
from scipy import sparse

from disclosure.tables.arrays import Reals


def equilibrated(matrix: sparse.csr_array) -> tuple[sparse.csr_array, Reals, Reals]:
    """Return a matrix in which no entry passes 1 and no column is tiny, and the factors of its rows and columns."""
    if np.abs(matrix.data).max(initial=0) <= 1:
        return matrix, np.ones(matrix.shape[0]), np.ones(matrix.shape[1])
    rows = _inverse(abs(matrix).max(axis=1).toarray())
    scaled = sparse.diags_array(rows) @ matrix
    columns = _inverse(abs(scaled).max(axis=0).toarray())
    return sparse.csr_array(scaled @ sparse.diags_array(columns)), rows, columns


def _inverse(sizes: Reals) -> Reals:
    """Powers of two lose no digits."""
    return np.asarray(2.0 ** -np.ceil(np.log2(np.where(sizes > 0, sizes, 1).ravel())))
