"""Finding cells in arrays: criteria, lookups, filters and sorts."""

import re
from collections.abc import Callable
from functools import cmp_to_key
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gridrel.io.values import CellError
from gridrel_addin.hosts.calc import values
from gridrel_addin.hosts.calc.values import COMPARISONS, Array, Failed, Unsupported

Mask = NDArray[np.bool_]


def wildcards(text: str) -> re.Pattern[str]:
    parts = re.findall(r"~[*?~]|.", text, re.DOTALL)
    pattern = "".join({"*": ".*", "?": "."}.get(part) or re.escape(part[-1]) for part in parts)
    return re.compile(pattern, re.DOTALL | re.IGNORECASE)


def _compared(array: Array, sign: str, value: Any, has_wildcards: bool = True) -> Mask:
    """Which cells of the value's own type stand in this relation to it."""
    test = COMPARISONS[sign]
    if type(value) is float:
        return test(values.snapped(array.numbers, value), value)
    if type(value) is not str:
        mask = array.holds(type(value))
        mask[mask] = [test(bool(cell), bool(value)) for cell in array.cells[mask]]
    elif sign == "=" and not (has_wildcards and re.search("[*?~]", value)):
        mask = array.texts == np.array(value.lower(), dtype=object)
    else:
        mask, matches = array.holds(str), wildcards(value).fullmatch
        texts = array.texts[mask]
        mask[mask] = (
            [*map(bool, map(matches, texts))] if sign == "=" else test(texts, value.lower())
        )
    return mask


def _meeting(array: Array, criterion: Any) -> Mask:
    if type(criterion) is not str:
        criterion = "=" + values.to_text(criterion) if type(criterion) is bool else criterion or 0.0
    sign, value = "=", criterion
    if type(criterion) is str:
        sign, text = re.findall(r"(<[>=]?|>=?|=?)(.*)", criterion, re.DOTALL)[0]
        if not text and sign in ("", "=", "<>"):
            blank = array.holds(type(None))
            return ~blank if sign == "<>" else blank | (_compared(array, "=", "") & (not sign))
        number = values.typed(text)
        value = {"TRUE": True, "FALSE": False}.get(text.upper(), text) if number is None else number
    if value in list(CellError):
        raise Unsupported("an error value as a criterion")
    if sign not in ("", "=", "<>"):
        return _compared(array, sign, value)
    mask = _compared(array, "=", value)
    if type(value) is float and _compared(array, "=", values.to_text(value)).any():
        raise Unsupported("a criterion on numbers that are stored as text")
    return ~mask if sign == "<>" else mask


def meeting_all(*pairs: Any) -> Mask:
    """`pairs` are ranges and criteria in turn."""
    if len({array.shape for array in pairs[::2]}) != 1 or len(pairs) % 2:
        raise Failed(CellError.VALUE)
    return np.all(list(map(_meeting, pairs[::2], pairs[1::2])), axis=0)


def of_those_meeting(summary: Callable[[Array], Any]) -> Callable[..., Any]:
    def function(array: Array, *pairs: Any) -> Any:
        if array.shape != (mask := meeting_all(*pairs)).shape:
            raise Unsupported("criteria on a range of another size than the range of values")
        return summary(Array(array.cells[mask][:, None]))

    return function


def _position(value: Any, array: Array, line: Any, way: float) -> int:
    """MATCH from 0, in the row or column `line` of the array."""
    sign = "=" if way == 0 else "<=" if way > 0 else ">="
    if value is None or not (found := _compared(array, sign, value)[line].ravel()).any():
        raise Failed(CellError.NA)
    if way == 0:
        return int(found.argmax())
    # Spreadsheets bisect, each in its own way, so they agree only if the matches all come first,
    # and any that are equal come last among those.
    last = int(np.flatnonzero(found)[-1])
    is_alike, is_equal = (
        mask[line].ravel()[: last + 1]
        for mask in (array.holds(type(value)), _compared(array, "=", value, has_wildcards=False))
    )
    if (is_alike & ~found[: last + 1]).any() or (np.diff(is_equal[is_alike] * 1) < 0).any():
        raise Unsupported("an approximate match in a list that is not sorted")
    return last


def match(value: Any, array: Array, way: float = 1) -> int:
    if 1 not in array.shape:
        raise Failed(CellError.NA)
    return _position(value, array, ..., way) + 1


def vlookup(value: Any, table: Array, column: float, is_sorted: bool = True) -> Any:
    if not 1 <= column < table.shape[1] + 1:
        raise Failed(CellError.VALUE if column < 1 else CellError.REF)
    return table.cells[_position(value, table, np.s_[:, 0], is_sorted), int(column) - 1]


def lookup(value: Any, keys: Array, results: Array | None = None) -> Any:
    if results is None:
        table = keys if keys.shape[0] >= keys.shape[1] else Array(keys.cells.T)
        return vlookup(value, table, table.shape[1])
    if results.cells.size != keys.cells.size:
        raise Unsupported("LOOKUP in ranges of different sizes")
    return results.cells.flat[match(value, keys) - 1]


def _by_value(line: Array) -> Callable[[Any], Any]:
    """A key to sort the positions in a row or a column."""
    return lambda position: cmp_to_key(values.order)(line.cells.flat[position])


def xmatch(value: Any, array: Array, way: float = 0, direction: float = 1) -> int:
    if 1 not in array.shape or way not in (-1, 0, 1, 2) or direction not in (-1, 0, 1):
        raise Unsupported("this mode or shape of XLOOKUP or XMATCH")
    sign = {-1.0: "<=", 1.0: ">="}.get(way, "=")
    found = np.flatnonzero(_compared(array, sign, value, way == 2))[:: int(direction) or 1]
    if not found.size:
        raise Failed(CellError.NA)
    rank = _by_value(array)
    return int(found[0] if sign == "=" else (min if way > 0 else max)(found, key=rank)) + 1


def xlookup(value: Any, keys: Array, results: Array, missing: Any = None, *modes: float) -> Any:
    axis = int(keys.shape[0] == 1 < keys.shape[1])
    if results.shape[axis] != keys.shape[axis]:
        raise Failed(CellError.VALUE)
    found = values.guarded(xmatch, value, keys, *modes)
    if found is CellError.NA:
        return found if missing is None else missing
    line = results.cells.take([int(found) - 1], axis)
    return line.item() if line.size == 1 else Array(line)


def filtered(array: Array, wanted: Array, if_empty: Any = CellError.CALC) -> Any:
    axis = int(wanted.shape[0] == 1 < wanted.shape[1])
    if wanted.cells.size != array.shape[axis]:
        raise Failed(CellError.VALUE)
    mask = list(map(values.to_logical, wanted.cells.flat))
    return Array(array.cells.compress(mask, axis)) if any(mask) else if_empty


def sorted_by(array: Array, keys: Array, direction: float = 1) -> Array:
    if keys.shape != (array.shape[0], 1) or keys.checked().holds(type(None)).any():
        raise Unsupported("a sort by blank cells or across columns")
    rank = _by_value(keys)
    return Array(array.cells[sorted(range(keys.shape[0]), key=rank, reverse=direction < 0)])


def sort(array: Array, column: float = 1, direction: float = 1) -> Any:
    keys = array.cells[:, int(column or 1) - 1 :][:, :1]
    return sorted_by(array, Array(keys), direction)


def unique(array: Array) -> Array:
    keys = np.where(array.holds(str), array.texts, array.cells).tolist()
    first = {repr(key): row for row, key in reversed(list(enumerate(keys)))}
    return Array(array.cells[sorted(first.values())])
