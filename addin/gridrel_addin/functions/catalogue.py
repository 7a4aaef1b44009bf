"""A worksheet function's one declaration, and the path of a call through it."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from typing import Any, Literal, TypeVar

import numpy as np

from gridrel import GridrelError, UnreadableError
from gridrel.io import Context, within
from gridrel.io.values import (
    Rows,
    as_rows,
    is_range,
    used_height,
)
from gridrel_addin.cells.results import Output, lay_out
from gridrel_addin.cells.warnings import with_warnings
from gridrel_addin.cells.wording import in_cells
from gridrel_addin.functions.arguments import Argument
from gridrel_addin.functions.broadcast import broadcast_arrays, call_each

_Body = TypeVar("_Body", bound=Callable[..., Any])


@dataclass(frozen=True)
class Example:
    """Arguments as a user would give them, and an independently known result.

    For a table, `at` is the row and column of that result, from 1 and counting the header.
    """

    arguments: Sequence[Any]
    expected: float | str
    at: tuple[int, int] | None = None
    tolerance: float = 1e-6  # relative


@dataclass(frozen=True)
class Function:
    """`returns` says what a range does in place of a number or a word.

    With "value" the body is called once for each cell. With "values" it takes whole arrays of
    numbers. With "table" the range is refused.
    """

    name: str
    help: str
    arguments: Sequence[Argument]
    example: Example
    returns: Literal["value", "values", "table"]
    body: Callable[..., Any]
    topic: str = ""

    @property
    def signature(self) -> str:
        names = [
            f"[{argument.name}]" if argument.is_optional else argument.name
            for argument in self.arguments
        ]
        return f"{self.name}({', '.join(names)})"

    # What overflows is refused by a check, or when the result is laid out.
    @np.errstate(all="ignore")
    def __call__(self, *given: Any) -> Output:
        context = Context()
        try:
            values, ranges = self.read(given, context)
            if context.answers.get(("option", "warnings")) == "yes":
                return with_warnings(lambda: self._calculate(values, ranges, context))
            return self._calculate(values, ranges, context)
        except GridrelError as error:
            error.wording = in_cells
            raise

    def _calculate(self, values: list[Any], ranges: dict[int, Any], context: Context) -> Output:
        with context.locating() if self._tables else nullcontext():
            result = self._broadcast(values, ranges) if ranges else self.body(*values)
        return lay_out(result, self.name)

    def read(self, given: Sequence[Any], context: Context) -> tuple[list[Any], dict[int, Any]]:
        """Each argument's value; and by position, the ranges given for a number or a word."""
        if len(given) > len(self.arguments):
            problem = f"has {len(given)} arguments, which is too many; use {self.signature}"
            raise UnreadableError(self.name, problem, code="too_many_arguments")
        values: list[Any] = [*given, *[None] * (len(self.arguments) - len(given))]
        if self._tables:
            self._read_tables(values, context)
        ranges = {}
        for position, argument in enumerate(self.arguments):
            if argument.kind == "range":
                continue
            value = values[position]
            if value is not None and type(value) is not float and is_range(value):
                rows = as_rows(value, argument.name)
                if len(rows) > 1 or (len(rows) and len(rows[0]) > 1):
                    ranges[position], values[position] = rows, None
                    continue
                value = rows[0][0] if rows and rows[0] else None
            values[position] = argument.read_cell(value)
        return values, ranges

    def refuse_ranges_for_table(self, ranges: dict[int, Any]) -> None:
        if self.returns == "table":
            name = self.arguments[next(iter(ranges))].name
            problem = "must be one value, since the result is a table"
            raise UnreadableError(name, problem, code="not_one_value")

    @cached_property
    def _tables(self) -> list[tuple[int, Argument]]:
        """The range arguments in the order of reading: the options first, and the loads last."""
        tables = [pair for pair in enumerate(self.arguments) if pair[1].kind == "range"]
        return sorted(tables, key=lambda pair: (not pair[1].options, pair[1].is_read_last))

    @cached_property
    def _words_for_readers(self) -> list[tuple[int, Argument]]:
        return [pair for pair in enumerate(self.arguments) if pair[1].is_for_readers]

    def _read_tables(self, values: list[Any], context: Context) -> None:
        answers = context.answers
        for position, argument in self._tables:
            if values[position] is not None:
                values[position] = rows = as_rows(values[position], argument.name)
                answers["given", argument.name] = used_height(rows) > 0
        for position, argument in self._words_for_readers:
            rows = as_rows(values[position], argument.name)
            answers["option", argument.name] = argument.read_cell(
                rows[0][0] if rows and rows[0] else None
            )
        with within(context):
            for position, argument in self._tables:
                if values[position] is None:
                    values[position] = argument.omitted()
                    continue
                answers["unused", ""] = argument.unused
                values[position] = _read_range(argument, values[position])
                if argument.options:
                    answers |= {("option", name): value for name, value in values[position].items()}
                    for option in argument.options:
                        if option.is_for_readers:
                            values[position].pop(option.name, None)

    def _broadcast(self, values: list[Any], ranges: dict[int, Any]) -> Any:
        self.refuse_ranges_for_table(ranges)
        arrays = broadcast_arrays(self.arguments, ranges)
        if self.returns == "values" and all(array.dtype != object for array in arrays.values()):
            return self.body(*(arrays.get(at, value) for at, value in enumerate(values)))
        return call_each(self.body, self.arguments, values, arrays)


def _read_range(argument: Argument, rows: Rows) -> Any:
    if argument.is_optional and not used_height(rows):
        return argument.omitted()
    try:
        return argument.read(rows, argument.name)
    except GridrelError as error:
        error.argument = argument.name
        raise


FUNCTIONS: dict[str, Function] = {}


def declare(
    name: str,
    help: str,
    arguments: Sequence[Argument],
    example: Example,
    returns: Literal["value", "values", "table"] = "value",
    body: Callable[..., Any] | None = None,
) -> Callable[[_Body], _Body]:
    """Declare a worksheet function: as a decorator of its body, or with a `body` that exists."""

    def register(body: _Body) -> _Body:
        FUNCTIONS[name] = Function(name, help, arguments, example, returns, body)
        return body

    if body:
        register(body)
    return register


def find_function(name: str) -> Function:
    """The function of this name, in any case, with or without REL_."""
    if name in FUNCTIONS:
        return FUNCTIONS[name]
    wanted = "REL_" + name.strip().upper().removeprefix("REL_")
    if wanted in FUNCTIONS:
        return FUNCTIONS[wanted]
    near = get_close_matches(wanted[:60], FUNCTIONS, n=1, cutoff=0.75)
    fix = f"did you mean {near[0]}?" if near else "`gridrel functions` lists them"
    problem = f'"{name[:60]}" is not known'
    raise UnreadableError("function", problem, code="unknown_function", fix=fix)
