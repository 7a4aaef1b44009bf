"""Array types, constants and helpers that every topic shares."""

import math
from collections.abc import Sequence
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

# An array, or a numpy scalar standing for an array of no dimensions. Both are float64,
# which numpy's stubs lose track of too often to be held to.
Floats: TypeAlias = NDArray[Any]
Integers: TypeAlias = NDArray[np.int64]
Timestamps: TypeAlias = NDArray[np.datetime64]
Flags: TypeAlias = NDArray[np.bool_]
# Rows of an array: by number, by mask, or a run of them.
Chosen: TypeAlias = Integers | Flags | list[int] | slice
_Columns = TypeVar("_Columns", bound=tuple[Any, ...])

HOURS_PER_YEAR = 8760.0

# Values closer than this share of their scale differ only by rounding: 0.1 + 0.2 is 0.3.
NOISE = 1e-12


def where(condition: Any, chosen: Any, otherwise: Any) -> Floats:
    """`np.where` that leaves scalars as scalars, which are ten times cheaper than 0-d arrays."""
    if isinstance(condition, np.ndarray):
        return np.where(condition, chosen, otherwise)
    return chosen if condition else otherwise


def union(one: Integers, other: Integers) -> Integers:
    """`np.union1d`, several times as quickly where most of the numbers are in order."""
    both = np.sort(np.append(one, other), kind="stable")
    return both[np.diff(both, prepend=both[:1] - 1) > 0]


def ranges(first: Integers, after: Integers) -> tuple[Integers, Integers]:
    """All the numbers in these ranges, and before them the range that each is from."""
    lengths = after - first
    which = np.arange(len(first)).repeat(lengths)
    return which, np.arange(len(which)) + (after - np.cumsum(lengths))[which]


def totals_by(cell: Integers | int, amounts: Floats, cells: int) -> Floats:
    """The sum in each cell, along the last axis of `amounts`."""
    *shape, count = amounts.shape
    rows = amounts.reshape(math.prod(shape), count)
    totals = [np.bincount(np.broadcast_to(cell, count), row, cells) for row in rows]
    return np.array(totals, dtype=np.float64).reshape(*shape, cells)


def joined(parts: Sequence[_Columns]) -> _Columns:
    """Named tuples of arrays as one, along the last axis."""
    return type(parts[0])(*(np.concatenate(column, -1) for column in zip(*parts, strict=True)))
