"""Arguments that are not tables: a number, a word, a block of numbers, and options."""

import re
from collections.abc import Iterator

import numpy as np

from gridrel.arrays import Floats
from gridrel.checks import require
from gridrel.errors import GridrelError, UnreadableError
from gridrel.io.parsing.numbers import read_numbers
from gridrel.io.reader.table import used_rows
from gridrel.io.values import (
    Cell,
    Rows,
    as_columns,
    as_text,
    is_blank,
    numbers_of,
    refuse_error,
)


def read_grid(rows: Rows, argument: str, blank: float | None = None) -> Floats:
    """Every cell as a number, in the range's shape. `blank` stands for a blank; None refuses."""
    if (numbers := numbers_of(rows)) is not None:
        return numbers[:, None]
    columns = as_columns(rows)
    width = len(columns)
    cells = columns[0] if width == 1 else [cell for column in columns for cell in column]
    try:
        numbers = read_numbers(cells, argument)
    except GridrelError as error:
        column, row = divmod((error.row or 1) - 1, len(rows))
        error.row, error.column = row + 1, column + 1 if width > 1 else None
        raise
    numbers = numbers.reshape(width, len(rows)).T
    missing = np.isnan(numbers)
    if blank is None:
        require(~missing, argument, "is blank; enter a number", error=UnreadableError, code="blank")
    else:
        numbers[missing] = blank
    return numbers


def option_pairs(value: object, argument: str) -> Iterator[tuple[str, Cell]]:
    """Names and values from "a=1; b=2" or from two columns. A blank value is left out."""
    for number, row in enumerate(used_rows(value, argument), 1):
        for cell in row:
            refuse_error(cell, argument, number)
        filled = [cell for cell in row if not is_blank(cell)]
        if all(isinstance(cell, str) and "=" in cell for cell in filled):
            for text in filled:
                yield from _written_pairs(str(text), argument)
        elif len(row) == 1 or len(filled) > 2 or not isinstance(filled[0], str):
            problem = 'write "name=value; name=value", or give two columns of name and value'
            raise UnreadableError(argument, problem, number, code="not_options")
        elif len(filled) == 2 and as_text(filled[1]).casefold() not in ("value", "значение"):
            yield filled[0], filled[1]


def _written_pairs(text: str, argument: str) -> Iterator[tuple[str, Cell]]:
    # A comma parts two options only before "name=", since values may hold commas.
    for part in re.split(r"[;\n]|,(?=[\w ]+=)", text):
        name, equals, value = part.partition("=")
        if part.strip() and not equals:
            problem = f'"{part.strip()}" has no value; write name=value'
            raise UnreadableError(argument, problem, code="not_options")
        if value.strip():
            yield name.strip(), value.strip()
