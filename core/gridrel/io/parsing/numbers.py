"""Numbers from cells, including numbers stored as text."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import chain
from numbers import Number
from typing import Any, NamedTuple

import numpy as np

from gridrel.arrays import Flags, Floats
from gridrel.checks import require
from gridrel.errors import GridrelError, UnreadableError
from gridrel.io.parsing.measures import FRACTION, KNOWN_UNITS, PLAIN, Measure, unit_key
from gridrel.io.values import (
    Cell,
    as_text,
    is_missing,
    plain_numbers,
    refuse_error,
    shown,
    text_of,
)

# From this many cells on, packing them is quicker than looking at their types.
_LONG_RUN = 200
_SAME_SIGNS = str.maketrans("−–\u00a0\u202f\u2009'’", "--     ", "\u200b\u200e\u200f\ufeff")
_NUMBER = re.compile(
    r"([-+]?) ?([.,]?[0-9][0-9., ]{0,40}?)([eE][-+]?[0-9]+)? ?(%|[^\W\d_]\D{0,11})?"
)
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
# A line with a comma that does not part thousands.
_STRAY_COMMA = re.compile(r"^(?!-?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$).*,", re.MULTILINE)
_WITH_MARK = {
    mark: re.compile(rf"(\d*|[1-9]\d{{0,2}}([ {group}])\d{{3}}(\2\d{{3}})*)([{mark}]\d*)?")
    for mark, group in (".,", ",.")
}


class _Written(NamedTuple):
    sign: str
    digits: str
    exponent: str
    unit: str


def _written(text: str) -> _Written | None:
    match = _NUMBER.fullmatch(text.translate(_SAME_SIGNS).strip())
    if not match:
        return None
    sign, digits, exponent, unit = match.groups("")
    return _Written(sign, digits.strip(), exponent, unit_key(unit))


def _marks(written: _Written) -> list[str]:
    """The decimal marks under which the digits are a well-formed number."""
    return [mark for mark, form in _WITH_MARK.items() if form.fullmatch(written.digits)]


def looks_numeric(cell: object) -> bool:
    if isinstance(cell, str):
        if cell.isascii() and len(cell) < 40 and cell.replace(".", "", 1).isdigit():
            return True
        written = None if cell[:1].isalpha() else _written(cell)
        return bool(
            written and _marks(written) and (not written.unit or written.unit in KNOWN_UNITS)
        )
    return type(cell) is float or isinstance(cell, Number)


def counts_up(cells: Sequence[Cell]) -> bool:
    """Whether the numbers go 0, 1, 2 or 1, 2, 3, but for a few gaps or restarts."""
    texts = [as_text(cell) for cell in cells if looks_numeric(cell)]
    if len(texts) < 2 or not all(text.isdecimal() and len(text) < 9 for text in texts):
        return False
    steps = np.diff([int(text) for text in texts])
    return bool((steps == 1).mean() > 0.6) and (len(texts) > 3 or texts[0] in ("0", "1"))


def numbers_in(cells: Sequence[Cell]) -> Floats:
    """Whatever numbers a column of unknown meaning holds, and NaN for its other cells."""
    if len(cells) > _LONG_RUN and (plain := plain_numbers(cells)) is not None:
        return plain.copy()
    numbers = _all_at_once(cells, set(map(type, cells)), ".")
    if numbers is not None:
        return numbers
    values = {cell: _number_in(cell) for cell in set(cells)}
    return np.fromiter(map(values.__getitem__, cells), np.float64, len(cells))


def _number_in(cell: Cell) -> float:
    if not looks_numeric(cell):
        return math.nan
    if isinstance(cell, str) and (written := _written(cell)):
        cell = "".join([*written[:3], "%" if written.unit == "%" else ""])
    try:
        return read_number(float(cell) if isinstance(cell, bool) else cell, "", ".")
    except GridrelError:
        return math.nan


def decimal_mark(columns: Iterable[Sequence[Cell]]) -> str | None:
    """The decimal mark that the numbers stored as text show, if they agree on one."""
    columns = list(columns)
    if not any("," in text_of(column) for column in columns):
        return "."
    distinct = [set(column) for column in columns]
    texts = {cell for column in distinct for cell in column if isinstance(cell, str)}
    marks = {tuple(_marks(written)) for written in map(_written, texts) if written}
    certain = [allowed[0] for allowed in marks if len(allowed) == 1]
    if not certain and any(crosses_a_thousand(column, ",") for column in distinct):
        return "."
    return certain[0] if len(certain) == 1 else None


def point_for_thousands(columns: Sequence[Sequence[Cell]]) -> str | None:
    """A number such as 6.700, if every point in the text is like it, and so may part thousands."""
    pointed = []
    for cell in chain.from_iterable(column for column in columns if "." in text_of(column)):
        if isinstance(cell, str) and "." in cell:
            if not _EITHER_WAY.fullmatch(cell.strip()):
                return None
            pointed.append(cell.strip())
    if pointed and any(crosses_a_thousand(set(column), ".") for column in columns):
        return pointed[0]
    return next((text for text in pointed if text.endswith("0")), None)


def crosses_a_thousand(cells: set[Cell], mark: str) -> bool:
    """Whether the marks begin just where the plain numbers end, as with 950, 1,036 and 1,204."""
    plain: list[float] = []
    marked: list[float] = []
    for cell in cells:
        is_marked = isinstance(cell, str) and mark in cell
        if (number := abs(_number_in(str(cell).replace(mark, "") if is_marked else cell))) > 0:
            (marked if is_marked else plain).append(number)
    if not plain or not marked:
        return False
    return bool(np.median(plain) >= 100 and min(marked) / 2 <= max(plain) < 1000)


def read_number(
    cell: Any,
    argument: str,
    mark: str | None = None,
    measure: Measure = PLAIN,
    size: Fraction | int = 1,
) -> float:
    """One cell as a number, NaN if it has no value. `size` is that of its column's unit."""
    if type(cell) is float and size == 1 and abs(cell) < 1e308:
        return cell
    if is_missing(cell):
        return math.nan
    refuse_error(cell, argument)
    if isinstance(cell, str):
        number, size = _from_text(cell, argument, mark, measure, size)
    elif isinstance(cell, Number) and not isinstance(cell, bool | complex):
        number = float(cell) if abs(cell) < 1e308 else math.inf  # type: ignore[arg-type]
    else:
        raise UnreadableError(
            argument, f"{shown(cell)} is not a number; enter one", code="not_a_number"
        )
    if not math.isfinite(number):
        raise UnreadableError(
            argument, f"{shown(cell)} is not a finite number; enter one", code="not_finite"
        )
    return number * size.numerator / size.denominator


def _from_text(
    text: str, argument: str, mark: str | None, measure: Measure, size: Fraction | int
) -> tuple[float, Fraction | int]:
    written = _written(text)
    marks = _marks(written) if written else []
    if not written or not marks:
        raise UnreadableError(
            argument, f"{shown(text)} is not a number; enter one", code="not_a_number"
        )
    if written.unit:
        sizes = FRACTION.sizes if measure is PLAIN else measure.sizes
        if written.unit not in sizes:
            fix = "enter it bare" if measure.any_unit else f"use {measure.advice}"
            raise UnreadableError(
                argument, f"{shown(text)} is not a number here; {fix}", code="wrong_unit"
            )
        size = sizes[written.unit]
    either = _EITHER_WAY.fullmatch(written.digits)
    if either and either[1] == "," and mark is None:
        thousands, decimal = written.digits.replace(",", ""), written.digits.replace(",", ".")
        problem = f"{shown(text)} is ambiguous; enter {thousands} or {float(decimal):g}"
        raise UnreadableError(argument, problem, code="ambiguous_number")
    mark = mark if mark in marks else marks[0]
    digits = re.sub(rf"[^\d{mark}]", "", written.digits).replace(",", ".")
    return float(written.sign + digits + written.exponent), size


def read_numbers(
    cells: Sequence[Cell],
    argument: str,
    find_mark: Callable[[], str | None] | None = None,
    measure: Measure = PLAIN,
    size: Fraction | int = 1,
) -> Floats:
    """A run of cells as numbers, NaN where one has no value. Errors count rows along the run."""
    if len(cells) > _LONG_RUN and (plain := plain_numbers(cells)) is not None:
        return plain.copy() if size == 1 else plain * size.numerator / size.denominator
    kinds = set(map(type, cells))
    mark = None
    if str in kinds:
        mark = find_mark() if find_mark else decimal_mark([cells])
    numbers = _all_at_once(cells, kinds, mark)
    if numbers is not None:
        return numbers if size == 1 else numbers * size.numerator / size.denominator
    numbers = np.empty(len(cells))
    for index, cell in enumerate(cells):
        try:
            numbers[index] = read_number(cell, argument, mark, measure, size)
        except GridrelError as error:
            error.row = index + 1
            raise
    return numbers


def require_filled(is_filled: Flags, argument: str) -> None:
    require(is_filled, argument, "is blank; enter a number", error=UnreadableError, code="blank")


def _all_at_once(cells: Sequence[Any], kinds: set[type], mark: str | None) -> Floats | None:
    """The common case of nothing but plain numbers and blanks, or None if it is not that."""
    try:
        if kinds <= {float, int, type(None)}:
            numbers = np.fromiter(cells, np.float64, len(cells))
            blanks = cells.count(None) if type(None) in kinds else 0
        elif kinds == {str} and mark == "." and "_" not in (text := "\n".join(cells)):
            blanks = cells.count("") if "\n\n" in f"\n{text}\n" else 0
            if "," in text:
                if _STRAY_COMMA.search(text):
                    return None
                cells = [cell.replace(",", "") for cell in cells]
            filled = [cell or "nan" for cell in cells] if blanks else cells
            numbers = np.fromiter(map(float, filled), np.float64, len(cells))
        else:
            return None
    except (ValueError, OverflowError):
        return None
    return numbers if np.count_nonzero(np.isfinite(numbers)) + blanks == len(cells) else None
