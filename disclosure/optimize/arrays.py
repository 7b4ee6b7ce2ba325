"""Checked integer arrays, and arithmetic on them that cannot overflow."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from disclosure.errors import InputError

# A bound of this size or more is no bound. Points stay below it, so their differences fit in int64.
INFINITE = 2**60

Shape = tuple[int | None, ...]


def integers(values: ArrayLike, name: str, shape: Shape | None = None) -> np.ndarray:
    """Return the values as int64, or refuse them. None in `shape` allows any length."""
    array = _array(values, name)
    if shape is not None:
        array = _shaped(array, name, shape)
    if array.dtype.kind not in "biu":
        array = np.array([_whole(value, name) for value in array.ravel().tolist()], object).reshape(array.shape)
    size = magnitude(array)
    if size >= INFINITE:
        raise InputError(f"{name}: an entry of size {size} is too large. Entries must stay below 2**60.")
    return array.astype(np.int64, copy=False)


def bounds(values: ArrayLike | None, name: str, shape: tuple[int, ...], sign: int) -> np.ndarray:
    """Return lower (sign -1) or upper (+1) bounds as int64 in `shape`, with sign * INFINITE where there is none."""
    array = _array(sign * math.inf if values is None else values, name)
    if array.dtype.kind in "fOu":
        entries = [
            sign * INFINITE if _endless(value, sign) else _whole(value, name) for value in array.ravel().tolist()
        ]
        array = np.array([max(-INFINITE, min(entry, INFINITE)) for entry in entries], np.int64).reshape(array.shape)
    elif array.dtype.kind != "i":
        array = integers(array, name)
    array = np.clip(array.astype(np.int64, copy=False), -INFINITE, INFINITE)
    if (array == -sign * INFINITE).any():
        raise InputError(f"{name}: no point can meet a bound of {-sign * math.inf}. Are lower and upper swapped?")
    try:
        return array.reshape(shape) if array.shape == (math.prod(shape),) else np.broadcast_to(array, shape)
    except ValueError:
        raise InputError(f"{name} has shape {array.shape}. Give one number, or an array of shape {shape}.") from None


def count(value: Any, name: str, least: int = 0) -> int:
    """Return one whole number that is at least `least`, or refuse it."""
    number = _whole(value, name)
    if number < least:
        raise InputError(f"{name}: {number} is too small. Give {least} or more.")
    return number


def magnitude(array: np.ndarray) -> int:
    """Return the largest absolute value, or 0 for an empty array."""
    return max(int(array.max()), -int(array.min())) if array.size else 0


def holding(array: np.ndarray, size: int) -> np.ndarray:
    """Return the array in a type that holds numbers up to `size`: int64 if that will do, else Python integers."""
    return array.astype(np.int64 if size < 2**62 else object, copy=False)


def product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Return the exact matrix product."""
    size = (magnitude(left) + 1) * (magnitude(right) + 1) * max(left.shape[-1], 1)
    return holding(left, size) @ holding(right, size)


def primitive(rows: np.ndarray) -> np.ndarray:
    """Return the rows, each divided by the greatest common divisor of its entries."""
    if not rows.size:
        return rows
    rows = rows // np.maximum(abs(np.gcd.reduce(rows, axis=1)), 1)[:, None]
    return holding(rows, magnitude(rows))


def oriented(rows: np.ndarray) -> np.ndarray:
    """Return the rows, each with the sign that makes its first non-zero entry positive."""
    if not rows.size:
        return rows
    first = rows[np.arange(len(rows)), (rows != 0).argmax(axis=1)]
    return np.where(first[:, None] < 0, -rows, rows)


def _array(values: ArrayLike, name: str) -> np.ndarray:
    try:
        array = np.asarray(values)
        # A list that mixes large integers with floats such as inf would be rounded.
        return np.array(values, object) if array.dtype.kind == "f" and isinstance(values, list | tuple) else array
    except ValueError:
        raise InputError(f"{name}: the rows differ in length. Give a rectangular array.") from None


def _shaped(array: np.ndarray, name: str, shape: Shape) -> np.ndarray:
    if array.shape == (0,) and len(shape) == 2 and shape[0] is None:
        return array.reshape(0, shape[1] or 0)
    if array.ndim != len(shape) or any(want not in (None, got) for want, got in zip(shape, array.shape, strict=True)):
        wanted = " x ".join("any" if length is None else str(length) for length in shape)
        raise InputError(f"{name} has shape {array.shape}. Give a {len(shape)}-dimensional array of shape {wanted}.")
    return array


def _endless(value: Any, sign: int) -> bool:
    return value is None or value == sign * math.inf


def _whole(value: Any, name: str) -> int:
    try:
        if int(value) == value:
            return int(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name}: {value!r} is not a whole number. Scale the data to integers.")
