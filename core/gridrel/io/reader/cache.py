"""Reading a range once, however many cells of a sheet are given it."""

import marshal
from collections.abc import Callable
from datetime import datetime
from functools import wraps
from hashlib import sha256
from typing import Any, NamedTuple, TypeVar

from gridrel.cache import TABLES, content_key
from gridrel.diagnostics import Diagnostic, collect, report
from gridrel.errors import GridrelError
from gridrel.io.reader.context import Context, Question, ask, current, within
from gridrel.io.values import Rows, as_rows, is_headed, numbers_of, used_height

_Value = TypeVar("_Value")
# A fleet has about ten arrays, however few its range's columns.
_BYTES_A_ROW = 80


class _Reading(NamedTuple):
    value: Any
    notes: list[Diagnostic]
    asked: dict[Question, Any]
    answered: dict[Question, Any]  # the names that it added for later readers
    nbytes: int


def cached(read: Callable[[Rows, str], _Value]) -> Callable[[object, str], _Value]:
    """Keep a reader's value and notes by the range's content. The value must never be changed.

    A reading is used again only by a call that gives the same answers to what the reader asked.
    """

    @wraps(read)
    def read_once(value: object, argument: str) -> _Value:
        rows = as_rows(value, argument)
        # One cell, or a plain column of numbers, is read faster than it is looked up.
        is_plain = numbers_of(rows) is not None or (len(rows) == 1 and len(rows[0]) == 1)
        content = None if is_plain else _content(rows)
        if content is None:
            return read(rows, argument)
        context = current()

        def afresh() -> _Reading:
            inner = Context(dict(context.answers))
            try:
                with within(inner), collect() as notes:
                    found = read(rows, argument)
            except GridrelError:
                report(*notes)
                raise
            answered = {q: a for q, a in inner.answers.items() if a is not context.answers.get(q)}
            size = len(content) + _BYTES_A_ROW * used_height(rows)
            return _Reading(found, notes, inner.asked, answered, size)

        label = f"{read.__module__}.{read.__qualname__} {argument} {is_headed(rows)}"
        key = sha256(f"{label}|".encode() + content).digest()
        reading = TABLES.get(key, afresh)
        while (answers := {question: ask(question) for question in reading.asked}) != reading.asked:
            key = content_key(f"{key.hex()} {answers}")
            reading = TABLES.get(key, afresh)
        context.answers.update(reading.answered)
        report(*reading.notes)
        return reading.value

    return read_once


def _content(rows: Rows) -> bytes | None:
    """Bytes that differ if any cell does. Unlike ==, they tell TRUE from 1."""
    used = rows[: used_height(rows)]
    try:
        return marshal.dumps(list(used), 2)
    except ValueError:
        # A time's hash has 64 bits, and takes a tenth as long as its text.
        cells = [
            (hash(cell),) if type(cell) is datetime and cell.tzinfo is None else cell
            for row in used
            for cell in row
        ]
    try:
        return marshal.dumps((cells, list(map(len, used))), 2)
    except ValueError:
        return None
