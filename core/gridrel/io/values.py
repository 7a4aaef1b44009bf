"""What a cell can hold, and how any argument becomes rows of cells."""

import math
import struct
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date, time
from enum import StrEnum
from functools import reduce
from itertools import zip_longest
from operator import iconcat
from typing import Any, TypeAlias

import numpy as np

from gridrel.arrays import Floats
from gridrel.errors import GridrelError, UnreadableError
from gridrel.io.frames import frame_rows
from gridrel.system import is_frame

Cell: TypeAlias = float | bool | str | date | time | None
Rows: TypeAlias = Sequence[Sequence[Cell]]

# A full worksheet column, and room for a wide table of them.
MAX_RESULT_ROWS = 1_048_576
MAX_RANGE_CELLS = 70_000_000


class CellError(StrEnum):
    """An error value. Coming in, its text alone will do, since that is how files hold it."""

    NULL = "#NULL!"
    DIV = "#DIV/0!"
    VALUE = "#VALUE!"
    REF = "#REF!"
    NAME = "#NAME?"
    NUM = "#NUM!"
    NA = "#N/A"
    SPILL = "#SPILL!"
    CALC = "#CALC!"


_ERRORS: dict[object, CellError] = {error.value: error for error in CellError} | {
    "#Н/Д": CellError.NA,
    "#ЗНАЧ!": CellError.VALUE,
    "#ДЕЛ/0!": CellError.DIV,
    "#ССЫЛКА!": CellError.REF,
    "#ЧИСЛО!": CellError.NUM,
    "#ИМЯ?": CellError.NAME,
}
_NO_VALUE = frozenset(
    {"", "-", "--", "–", "—", "−", "na", "n/a", "n.a.", "nan", "null", "н/д", "нд"}
)


class ErrorInCell(GridrelError):
    """A cell that is used holds an error value, which the result passes on."""

    value = CellError.VALUE


def error_in(cell: object) -> CellError | None:
    return _ERRORS.get(cell) if isinstance(cell, str) else None


def refuse_error(
    cell: object, argument: str, row: int | None = None, column: str | int | None = None
) -> None:
    if value := error_in(cell):
        error = ErrorInCell(
            argument, f"holds the error {value}; fix that cell", row, column, code="error_in_cell"
        )
        error.value = value
        raise error


def error_value(error: GridrelError) -> CellError:
    """The error value that a cell shows for `error`."""
    if isinstance(error, ErrorInCell):
        return error.value
    return CellError.VALUE if isinstance(error, UnreadableError) else CellError.NUM


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def is_missing(cell: object) -> bool:
    """Blank, or a mark such as NA or a dash that stands for no value."""
    return cell is None or (isinstance(cell, str) and cell.strip().casefold() in _NO_VALUE)


def as_text(cell: object) -> str:
    """A name as it was typed: area 1 is "1", not "1.0"."""
    if type(cell) is str:
        return " ".join(cell.split())
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return "" if cell is None else " ".join(str(cell).split())


def shown(cell: object) -> str:
    """A cell, quoted and cut short for a message."""
    text = as_text(cell)
    return f'"{text[:37]}..."' if len(text) > 40 else f'"{text}"'


class Range(list[Sequence[Cell]]):
    """Rows that `as_rows` has checked."""

    is_headed = False  # a frame's first row is its header, even if that holds only numbers


class NumberColumn(Sequence[Sequence[Cell]]):
    """One column of only numbers. Most readers take those, and never ask for its rows."""

    ndim = 2

    def __init__(self, numbers: Floats, rows: Rows = ()) -> None:
        self.numbers, self._rows = numbers, rows

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, at: Any) -> Any:
        return self._rows[at] if self._rows else self.numbers[at, None].tolist()

    def __iter__(self) -> Iterator[Sequence[Cell]]:
        return iter(self[:])


def is_range(value: object) -> bool:
    return isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0


def is_headed(rows: Rows) -> bool:
    return isinstance(rows, Range) and rows.is_headed


def numbers_of(rows: Rows) -> Floats | None:
    """Those of a column that has nothing else. They cannot be changed."""
    return rows.numbers if type(rows) is NumberColumn else None


def as_rows(value: Any, argument: str) -> Rows:
    """Any argument as rows. A flat list is a column, and a frame keeps its header."""
    if type(value) in (Range, NumberColumn):
        return value
    if type(value) is float:
        return Range([[value]])
    if is_frame(value):
        header, body = frame_rows(value)
        if header:
            rows = Range([header, *body])
            rows.is_headed = True
            return rows
        value = body
    if (numbers := plain_column(value)) is not None:
        return NumberColumn(numbers, value if type(value[0]) in (list, tuple) else ())
    if hasattr(value, "tolist"):
        value = value.tolist()
    rows = Range(value if isinstance(value, list | tuple) else [[value]])
    if not set(map(type, rows)) <= {list, tuple}:
        rows[:] = [list(row) if is_range(row) else [row] for row in value]
        if (numbers := plain_column(rows)) is not None:
            return NumberColumn(numbers, rows)
    if rows and len(rows) * len(rows[0]) > MAX_RANGE_CELLS:
        problem = f"has more than the limit of {MAX_RANGE_CELLS:,} cells; select only the table"
        raise UnreadableError(argument, problem, code="too_large")
    return rows


def plain_column(value: Any) -> Floats | None:
    """The commonest long range, at a third of the cost of looking at each cell's type."""
    if type(value) is np.ndarray:
        is_column = value.dtype.kind in "fiu" and value.size > 1 and value.shape[1:] in ((), (1,))
        if not is_column or not np.isfinite(value).all():
            return None
        return np.frombuffer(value.astype(np.float64).tobytes())
    if not isinstance(value, list | tuple) or len(value) < 2:
        return None
    if type(value[0]) in (float, int):
        return plain_numbers(value) if set(map(type, value)) <= {float, int} else None
    if type(value[0]) not in (list, tuple) or not value[0] or isinstance(value[0][0], str):
        return None
    try:
        return plain_numbers([cell for (cell,) in value])
    except (TypeError, ValueError):
        return None


def plain_numbers(cells: Sequence[Any]) -> Floats | None:
    """The cells as an array that cannot be changed, if all are finite numbers."""
    if not cells or isinstance(cells[0], str):
        return None
    try:
        numbers = np.frombuffer(struct.Struct(f"{len(cells)}d").pack(*cells))
    except (struct.error, TypeError, ValueError, OverflowError):
        return None
    least, most = np.minimum.reduce(numbers), np.maximum.reduce(numbers)
    if least <= 1:
        # TRUE and FALSE pack as 1 and 0.
        suspects = ((numbers == 0) | (numbers == 1)).nonzero()[0].tolist()
        if bool in {type(cells[index]) for index in suspects}:
            return None
    return numbers if -math.inf < least <= most < math.inf else None


def text_of(cells: Sequence[Any]) -> str:
    """A column's text, a line for each cell that has any, to be searched all at once."""
    with suppress(TypeError):
        return "\n".join(cells)
    with suppress(TypeError, OverflowError):
        sum(cells, 0.0)  # the quickest way to find that all are numbers
        return ""
    return "\n".join([cell for cell in cells if isinstance(cell, str)])


def as_columns(rows: Rows) -> list[Sequence[Cell]]:
    """The columns of `rows`, with short rows filled with blanks."""
    widths = set(map(len, rows))
    if len(widths) == 1 and len(rows) > max(widths):
        # Much faster than zip for a long, narrow range.
        cells, width = reduce(iconcat, rows, list[Cell]()), max(widths)
        return [cells[index::width] for index in range(width)]
    return list(zip_longest(*rows))


def used_height(rows: Rows) -> int:
    """The number of rows down to the last that is not blank."""
    height = len(rows)
    if not height or type(rows) is NumberColumn or not all(map(is_blank, rows[-1])):
        return height
    # A whole-column reference ends in a million equal rows, best skipped a block at a time.
    for block in (4096, 64, 1):
        while height >= block and all(map(is_blank, last := rows[height - 1])):
            if block > 1 and rows[height - block : height].count(last) < block:
                break
            height -= block
    return height
