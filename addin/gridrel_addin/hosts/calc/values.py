"""A spreadsheet's values, its conversions between them, and its operators.

A value is a float, text, a logical, a `CellError`, None for a blank, or an `Array` of those.
"""

import math
import operator
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from datetime import datetime, timedelta
from decimal import Decimal
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridrel.io.values import CellError

# The day that the workbook counts as 0.
EPOCH: ContextVar[datetime] = ContextVar("epoch", default=datetime(1899, 12, 30))
# Numbers that agree to about 15 digits are equal.
_CLOSE = 2.0**-48
_NUMBERS = float, int
_NUMBER = re.compile(r"([-+]?(?:\d{1,3}(?:,\d{3})+|\d+|(?=\.\d))(?:\.\d*)?(?:[eE][-+]?\d+)?) ?(%?)")
_ISO_TIME = re.compile(r"(\d{4}-\d\d-\d\d)? ?(?:(\d\d?):(\d\d)(?::(\d\d))?)?")
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
_REGIONAL = re.compile(
    rf"(\d\d?[-/]\d\d?|\d+[-/.]\d\d?[-/.]\d+|\d{{4}}[-/](0?\d|1[0-2])|\d\d?[- ]{_MONTH}([- ]\d+)?"
    rf"|{_MONTH}[- ]\d[\d, ]*)( [\d:]+)?|[\d:]+ ?[ap]m|-?[$€£] ?[\d.,]+|\([\d.,]+\)|-?\d+,\d\d?",
    re.IGNORECASE,
)


class Unsupported(Exception):
    """Something that has not been shown to agree with a real spreadsheet, as a noun phrase."""


class Failed(Exception):
    """Carries the error value that a function gives."""


class Array:
    """Rows and columns of values. The cached views make criteria and lookups quick."""

    def __init__(self, cells: NDArray[Any]) -> None:
        self._given = cells
        self.shape: tuple[int, ...] = cells.shape
        if cells.dtype == float:
            self.numbers, self._types = cells, np.full(cells.shape, id(float))
        elif cells.dtype == object:
            self.cells = cells

    @staticmethod
    def blank(shape: tuple[int, int]) -> "Array":
        array = Array(np.empty(shape, object))
        array._types = np.full(shape, id(type(None)))
        if shape[1] == 1:  # wider ranges are seldom summed, and theirs would take much memory
            array.numbers = np.full(shape, np.nan)
        return array

    def paste(self, place: Any, source: "Array", part: Any) -> None:
        """Copy some cells with their types and numbers, which are slow to find anew."""
        self.cells[place], self._types[place] = source.cells[part], source._types[part]  # noqa: SLF001
        if self.shape[1] == 1:
            self.numbers[place] = source.numbers[part]

    def put(self, place: Any, value: Any) -> None:
        self.cells[place], self._types[place] = value, id(type(value))
        self.numbers[place] = value if type(value) is float else np.nan

    @cached_property
    def cells(self) -> NDArray[Any]:
        return self._given.astype(object, copy=False)

    @staticmethod
    def of(value: Any) -> "Array":
        if isinstance(value, Array):
            return value
        cells = np.array(as_rows(value), dtype=object)
        if cells.ndim != 2:
            raise Unsupported("an array whose rows differ in length")
        return Array(cells)

    @cached_property
    def _types(self) -> NDArray[np.intp]:
        return np.fromiter(map(id, map(type, self.cells.flat)), np.intp).reshape(self.shape)

    def holds(self, kind: type) -> NDArray[np.bool_]:
        return self._types == id(kind)

    @cached_property
    def numbers(self) -> NDArray[np.float64]:
        """NaN for all else."""
        return np.where(self.holds(float), self.cells, np.nan).astype(float)

    @cached_property
    def only_numbers(self) -> NDArray[np.float64]:
        """In one row. It fails with the first error value."""
        return self.checked().numbers[self.holds(float)]

    @cached_property
    def texts(self) -> NDArray[Any]:
        """In lower case, with None for all else."""
        texts, where = np.full(self.shape, None), self.holds(str)
        texts[where] = np.frompyfunc(str.lower, 1, 1)(self.cells[where])
        return texts

    def checked(self) -> "Array":
        """Fails with its first error value."""
        if (errors := self.holds(CellError)).any():
            raise Failed(self.cells[errors][0])
        return self


def as_rows(value: Any) -> list[list[Any]]:
    return value if isinstance(value, list) else [[value]]


def checked(value: Any) -> Any:
    if type(value) is CellError:
        raise Failed(value)
    return value


def typed(text: str) -> float | None:
    """The number, date or time that a text stands for, if any."""
    text = text.strip(" ")
    if number := _NUMBER.fullmatch(text):
        return float(number[1].replace(",", "")) / (100 if number[2] else 1)
    if text and (time := _ISO_TIME.fullmatch(text)):
        try:
            day = datetime.fromisoformat(time[1]) if time[1] else EPOCH.get()
        except ValueError:
            return None
        hours, minutes, seconds = (int(part or 0) for part in time.groups()[1:])
        return serial(day + timedelta(hours=hours, minutes=minutes, seconds=seconds))
    if _REGIONAL.fullmatch(text):
        raise Unsupported(f'the text "{text}" as a number or date, which depends on the region')
    return None


@contextmanager
def dates_from(is_1904: bool) -> Iterator[None]:
    token = EPOCH.set(datetime(1904, 1, 1) if is_1904 else datetime(1899, 12, 30))
    try:
        yield
    finally:
        EPOCH.reset(token)


def serial(time: datetime) -> float:
    return (time - EPOCH.get()) / timedelta(days=1)


def to_number(value: Any) -> float:
    if type(value) is float:
        return value
    number = typed(value) if type(checked(value)) is str else float(value or 0)
    if number is None:
        raise Failed(CellError.VALUE)
    return number


def to_text(value: Any) -> str:
    if type(value) is str:
        return value
    if type(checked(value)) is float:
        is_plain = value == 0 or 1e-9 <= abs(value) < 1e15
        return f"{Decimal(f'{value + 0.0:.15g}'):f}" if is_plain else f"{value:.15G}"
    return "" if value is None else str(value).upper()


def to_logical(value: Any) -> bool:
    if type(checked(value)) is str and value.upper() not in ("TRUE", "FALSE"):
        raise Failed(CellError.VALUE)
    return value.upper() == "TRUE" if type(value) is str else bool(value)


def guarded(function: Callable[..., Any], *arguments: Any) -> Any:
    """The function's result as a value, with an error value if it fails."""
    try:
        result = function(*arguments)
    except Failed as failure:
        return failure.args[0]
    except ZeroDivisionError:
        return CellError.DIV
    except (ValueError, OverflowError):
        return CellError.NUM
    if type(result) is bool or not isinstance(result, _NUMBERS):
        return result
    return float(result) if math.isfinite(result) else CellError.NUM


def for_each(function: Callable[..., Any], arguments: Sequence[Any]) -> Any:
    """A function of single values, applied to each cell of any arrays among the arguments."""
    if Array not in map(type, arguments):
        return guarded(function, *arguments)
    # Most cells of a roomy range are blank, or otherwise alike.
    once = lru_cache(maxsize=None, typed=True)(partial(guarded, function))
    by_cell = np.frompyfunc(once, len(arguments), 1)
    with np.errstate(all="ignore"):
        return Array(by_cell(*aligned([Array.of(argument).cells for argument in arguments])))


def aligned(arrays: Sequence[NDArray[Any]], shape: Sequence[int] = ()) -> list[NDArray[Any]]:
    """As Excel matches sizes: one row or column repeats, and other missing cells are #N/A."""
    height, width = shape or map(max, zip(*(array.shape for array in arrays), strict=True))
    result = []
    for array in arrays:
        if array.shape[0] not in (1, height) or array.shape[1] not in (1, width):
            part, array = array[:height, :width], np.empty((height, width), dtype=object)
            array.fill(CellError.NA)
            rows, columns = (slice(None if size == 1 else size) for size in part.shape)
            array[rows, columns] = part
        result.append(np.broadcast_to(array, (height, width)))
    return result


def is_close(left: Any, right: Any) -> Any:
    return abs(left - right) <= _CLOSE * abs(left)


def snapped(numbers: NDArray[np.float64], to: float) -> NDArray[np.float64]:
    return np.where(is_close(to, numbers), to, numbers)


def order(left: Any, right: Any) -> int:
    """-1, 0 or 1. Numbers come before text, and text before logicals."""
    if type(left) is type(right) is float:
        return 0 if is_close(left, right) else -1 if left < right else 1
    if checked(left) is None or checked(right) is None:
        blank = type(checked(right) if left is None else left)()
        left, right = (blank if side is None else side for side in (left, right))
    if type(left) is not type(right):
        left, right = ((float, str, bool).index(type(side)) for side in (left, right))
    elif type(left) is str:
        left, right = left.lower(), right.lower()
    elif left is None:
        return 0
    return (left > right) - (left < right)


COMPARISONS = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
}
# These take numbers and arrays of numbers alike. A difference within rounding is 0.
_ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {
    "+": lambda left, right: (left + right) * (1 - is_close(left, -right)) + 0.0,
    "-": lambda left, right: (left - right) * (1 - is_close(left, right)) + 0.0,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
}


def _operate(sign: str, left: Any, right: Any) -> Any:
    if sign == "&":
        return to_text(left) + to_text(right)
    if sign in COMPARISONS:
        return COMPARISONS[sign](order(left, right), 0)
    result = _ARITHMETIC[sign](to_number(left), to_number(right))
    return CellError.NUM if isinstance(result, complex) else result


def operate(sign: str, left: Any, right: Any) -> Any:
    if type(left) is type(right) is float and sign in "+-*":
        result = _ARITHMETIC[sign](left, right)
        return result if math.isfinite(result) else CellError.NUM
    if type(left) is not Array and type(right) is not Array:
        return guarded(_operate, sign, left, right)
    if sign in _ARITHMETIC:
        # Text, errors and unequal sizes go cell by cell.
        with suppress(ValueError), np.errstate(all="ignore"):
            result = _ARITHMETIC[sign](_operands(Array.of(left)), _operands(Array.of(right)))
            if np.isfinite(result).all():
                return Array(result)
    elif sign in COMPARISONS and type(left) is Array and type(right) in (float, str):
        # The numbers in a long column need no look at each.
        if type(right) is float:
            found = COMPARISONS[sign](snapped(left.numbers, right), right)
        else:
            found = np.full(left.shape, COMPARISONS[sign](-1, 0))
        found, others = found.astype(object), ~left.holds(float)
        found[others & (blank := left.holds(type(None)))] = _operate(sign, None, right)
        others &= ~blank
        found[others] = [guarded(_operate, sign, cell, right) for cell in left.cells[others]]
        return Array(found)
    return for_each(partial(_operate, sign), (left, right))


def _operands(array: Array) -> NDArray[np.float64]:
    operands = np.where(array.holds(type(None)), 0.0, array.numbers)
    if (logicals := array.holds(bool)).any():
        operands[logicals] = array.cells[logicals]
    return operands
