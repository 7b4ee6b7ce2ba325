"""Arrays as the evidence file spells them."""

from typing import Any

import numpy as np
from scipy import sparse

from disclosure.tables.arrays import Integers


def brief(values: np.ndarray) -> Any:
    return values[0] if len(values) and (values == values[0]).all() else values


def interval(lower: Integers, upper: Integers) -> dict[str, Any]:
    return {"lower": brief(lower), "upper": brief(upper)}


def by_axis(nodes: Integers) -> dict[str, Any]:
    return {str(axis): column for axis, column in enumerate(nodes.T)}


def plain(value: Any) -> Any:
    if sparse.issparse(value):
        value.sort_indices()
        return {"starts": value.indptr, "columns": value.indices, "values": value.data}
    return value.tolist()
