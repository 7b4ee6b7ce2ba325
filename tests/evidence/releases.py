"""Small releases whose arguments are known."""

import numpy as np
from printed_files import csv
from scipy import sparse

import disclosure
from disclosure.tables.release import Figures, Relations, Release
from disclosure.tables.table import Variable

HIDDEN = "ward,count a,20 b,* c,* d,* Total,23"


def audit_text(rows, **options):
    """Audit a published table whose rows are parted by spaces."""
    return disclosure.audit_published(csv(rows.replace(" ", "\n")), **options)


def with_equations(matrix, rhs, lower=0, upper=20):
    size = len(matrix[0])
    figures = Figures(np.arange(size)[:, None], np.broadcast_to(lower, size), np.broadcast_to(upper, size))
    relations = Relations(sparse.csr_array(np.array(matrix)), np.array(rhs))
    return Release((Variable("cell", tuple(range(size))),), figures, relations=relations)


# Cell 0 is twice cell 1 and also twice cell 2 plus cell 3. So cell 3 is even, which no sum of the equations shows.
PARITY = with_equations([[1, -2, 0, 0], [1, 0, -2, -1]], [0, 0], upper=[20, 20, 20, 1])
SIGNED = with_equations([[1, 1, -1]], [0], lower=[-5, 2, 1], upper=[5, 3, 1])
