"""A range in place of a number or a word: one result for each of its cells."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridrel import GridrelError, UnreadableError
from gridrel.arrays import Floats
from gridrel.io import read_grid
from gridrel.io.values import MAX_RESULT_ROWS, Rows, as_columns, used_height
from gridrel.limits import check_size
from gridrel_addin.functions.arguments import Argument

_MAX_CELLS = 4 * MAX_RESULT_ROWS


def broadcast_arrays(
    arguments: Sequence[Argument], ranges: dict[int, Rows]
) -> dict[int, NDArray[Any]]:
    """Each range as a 2-D array that broadcasts with the others, by argument position."""
    # Rows that are blank in every range are the rest of a whole-column reference.
    height = max(1, *map(used_height, ranges.values()))
    arrays = {}
    shape: tuple[int, ...] = (1, 1)
    for position, rows in ranges.items():
        argument = arguments[position]
        array = _read(argument, rows if len(rows) <= height else rows[:height])
        try:
            shape = np.broadcast_shapes(shape, array.shape)
        except ValueError:
            size, others = (" by ".join(map(str, sides)) for sides in (array.shape, shape))
            problem = f"is {size} cells beside another range of {others}; make them match"
            raise UnreadableError(argument.name, problem, code="shape_mismatch") from None
        check_size(shape[0] * shape[1], _MAX_CELLS, argument.name, "results", "use smaller ranges")
        arrays[position] = array
    return arrays


def call_each(
    body: Callable[..., Any],
    arguments: Sequence[Argument],
    values: list[Any],
    arrays: dict[int, NDArray[Any]],
) -> Floats:
    spread = dict(zip(arrays, np.broadcast_arrays(*arrays.values()), strict=True))
    results = np.empty(next(iter(spread.values())).shape)
    by_name = {arguments[position].name: array for position, array in arrays.items()}
    for cell in np.ndindex(results.shape):
        for position, array in spread.items():
            values[position] = array.item(cell)
        try:
            result = np.asarray(body(*values))
        except GridrelError as error:
            if error.argument in by_name:
                place_error(error, cell, by_name[error.argument].shape)
            raise
        if result.size != 1:
            problem = "must be one value, since the result already has one for each step"
            raise UnreadableError(next(iter(by_name)), problem, code="not_one_value")
        results[cell] = result.item()
    return results


def _read(argument: Argument, rows: Rows) -> NDArray[Any]:
    if argument.takes_arrays:
        grid = read_grid(rows, argument.name, argument.default if argument.is_optional else None)
    else:
        columns = as_columns(rows)
        grid = np.empty((len(rows), len(columns)), dtype=object)
        for row, column in np.ndindex(grid.shape):
            try:
                grid[row, column] = argument.read_cell(columns[column][row])
            except GridrelError as error:
                place_error(error, (row, column), grid.shape)
                raise
    if grid.size == 0:
        raise UnreadableError(argument.name, "is empty; enter a value", code="empty")
    return grid


def place_error(error: GridrelError, cell: tuple[int, ...], shape: tuple[int, ...]) -> None:
    error.row = cell[0] + 1 if shape[0] > 1 else None
    error.column = cell[1] + 1 if shape[1] > 1 else None
