"""The module that xlwings imports for Excel: one UDF for each function in the catalogue."""

import inspect
from collections.abc import Callable
from typing import Any

import xlwings

from gridrel_addin.cells.values import CellError
from gridrel_addin.functions import FUNCTIONS, Function, evaluate
from gridrel_addin.hosts.excel.errors import from_com, to_marker


def _udf(function: Function) -> Callable[..., Any]:
    def udf(*arguments):  # type: ignore[no-untyped-def]  # xlwings takes hints for converters
        result = evaluate(function.name, *map(_incoming, arguments)).value
        if isinstance(result, list):
            return [[_outgoing(cell) for cell in row] for row in result]
        return _outgoing(result)

    udf.__name__, udf.__doc__ = function.name, function.help
    udf.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [
            inspect.Parameter(each.name, inspect.Parameter.POSITIONAL_OR_KEYWORD, default=None)
            for each in function.arguments
        ]
    )
    for argument in function.arguments:
        # Without err_to_str, an error cell would arrive as a blank.
        xlwings.arg(argument.name, ndim=2, err_to_str=True, doc=argument.help)(udf)
    xlwings.func(category="gridrel", call_in_wizard=False)(udf)
    return udf


def _incoming(rows: list[list[Any]] | None) -> list[list[Any]] | None:
    return rows and [
        [from_com(cell) if type(cell) is int else cell for cell in row] for row in rows
    ]


def _outgoing(cell: float | str) -> float | str:
    return to_marker(cell) if isinstance(cell, CellError) else cell


globals().update({name: _udf(function) for name, function in FUNCTIONS.items()})
