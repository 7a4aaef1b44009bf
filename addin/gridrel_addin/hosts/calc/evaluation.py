"""Working out one formula: references, names, tables, and the functions that steer."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import chain, cycle, islice
from typing import Any, ClassVar

import numpy as np

from gridrel.diagnostics import Diagnostic
from gridrel.io.values import CellError
from gridrel_addin.hosts.calc import values
from gridrel_addin.hosts.calc.addresses import COLUMNS, ROWS, Area, Range, Reference
from gridrel_addin.hosts.calc.cells import Cells, FormulaResult
from gridrel_addin.hosts.calc.functions import FUNCTIONS
from gridrel_addin.hosts.calc.syntax import LINK, Node, parse
from gridrel_addin.hosts.calc.values import Array, Failed, Unsupported, for_each, guarded

_CONVERSIONS: dict[str, Callable[[Any], Any]] = {
    "n": values.to_number,
    "t": values.to_text,
    "b": values.to_logical,
    "v": values.checked,
    "e": lambda value: value,
}
_SUBTOTALS = "AVERAGE COUNT COUNTA MAX MIN PRODUCT STDEV STDEVP SUM VAR VARP"
_AGGREGATES = dict(
    enumerate(f"{_SUBTOTALS} MEDIAN MODE LARGE SMALL PERCENTILE QUARTILE".split(), 1)
)
_FALSE, _NOT_AVAILABLE = ("constant", False), ("constant", CellError.NA)


class Evaluation:
    """`call_ours` is given the formula, a REL_ function's name, its arguments, and `_read`."""

    def __init__(self, cells: Cells, call_ours: Callable[..., Any]) -> None:
        self._cells, self._call_ours = cells, call_ours
        self._variables: dict[str, Any] = {}
        self._is_in_ours = False

    def result(self, formula: FormulaResult) -> Any:
        self._formula, self._sheet, self._shift = formula, formula.sheet, formula.shift
        # Outside an array formula, a range in place of one value means the formula's own row.
        self._is_array = formula.is_array
        return self.value(formula.source.tree)

    def value(self, node: Node) -> Any:
        """A single value or, where the formula works on arrays, perhaps an array."""
        kind = node[0]
        if kind == "constant":
            return node[1]
        if kind == "operator":
            return values.operate(node[1], self.value(node[2]), self.value(node[3]))
        try:
            if kind != "cell":
                result = self._NODES[kind](self, *node[1:])
                return self._read(result) if type(result) is Range else result
            # Most of a long sheet's references are to one cell, and need no `Range`.
            _, sheet, (edges, moves) = node
            row = (edges[0] + self._shift[0] * moves[0]) % ROWS + 1
            column = (edges[1] + self._shift[1] * moves[1]) % COLUMNS + 1
            sheet = self._cells.sheets_named(sheet)[0] if sheet else self._sheet
            return self._cells.read_one((sheet, row, column), self._formula)
        except Failed as failure:
            return failure.args[0]

    def _result(self, node: Node) -> Any:
        """A value or a `Range`."""
        if node[0] in ("constant", "operator"):
            return self.value(node)
        try:
            return self._NODES[node[0]](self, *node[1:])
        except Failed as failure:
            return failure.args[0]

    def _read(self, result: Any) -> Any:
        if type(result) is not Range:
            return result
        if result.area.is_cell:
            return self._cells.read(result, self._formula)
        if area := self._meant(result.area):
            return self._cells.read(Range(result.sheet, area), self._formula)
        self._formula.reason = (
            f"gives #VALUE!, since it takes one value from {result.area}, which is not beside it; "
            "enter it as an array formula"
        )
        return CellError.VALUE

    def _meant(self, area: Area) -> Area | None:
        """What a range means in place of one value. The extension has the same rule for calls."""
        if self._is_array or area.is_cell:
            return area
        formula, axis = self._formula, int(area.shape[0] == 1)
        own = area.intersection(formula.row, formula.column)
        if not self._is_in_ours:
            return own
        copies, size = formula.copies[axis], area.shape[axis]
        beside = bisect_right(copies, area[axis + 2]) - bisect_left(copies, area[axis])
        if not own or beside < 2 or not (formula.is_constant or beside > size / 2):
            return area
        if beside < size:
            problem = f"is filled beside only part of {area}, and takes one value from it"
            fix = "for the whole range, enter it as an array formula"
            formula.diagnostics.append(
                Diagnostic("formula", "doubt", problem, code="own_row", fix=fix)
            )
        return own

    def _array(self, result: Any, is_trimmed: bool = False) -> Array:
        if type(result) is Range:
            result = self._cells.read(self._cells.trimmed(result, is_trimmed), self._formula)
        return Array.of(result)

    def _with(self, work: Callable[[Node], Any], node: Node, **state: Any) -> Any:
        before = {name: getattr(self, name) for name in state}
        for name, value in state.items():
            setattr(self, name, value)
        try:
            return work(node)
        finally:
            for name, value in before.items():
                setattr(self, name, value)

    def _whole(self, node: Node) -> Any:
        return self._with(self._result, node, _is_array=True)

    def _range(self, node: Node) -> Range:
        if type(result := values.checked(self._result(node))) is not Range:
            raise Failed(CellError.VALUE)
        return result

    def _one(self, node: Node, kind: str = "n") -> Any:
        if type(value := self.value(node)) is Array:
            if value.cells.size > 1:
                raise Unsupported("a range where a function takes one value")
            value = value.cells.item()
        return _CONVERSIONS[kind](value)

    def _reference(self, sheet: str, reference: Reference) -> Any:
        area = reference.area(*self._shift)
        names = self._cells.sheets_named(sheet or self._sheet)
        if ":" not in sheet:
            return Range(names[0], area)
        return Array(np.concatenate([self._array(Range(at, area), True).cells for at in names]))

    def _name(self, sheet: str, name: str) -> Any:
        if name in self._variables:
            return self._variables[name]
        scope = self._cells.sheets_named(sheet or self._sheet)[0]
        definition = self._cells.definition(name, scope)
        if definition is None:
            if name in self._cells.tables:
                return self._table(name, "")
            self._formula.reason = f'uses the name "{name}", which is not known'
            return CellError.NAME
        # A name's relative references are saved as from A1.
        shift = self._formula.row - 1, self._formula.column - 1
        return self._with(self._whole, parse(definition).tree, _sheet=scope, _shift=shift)

    def _table(self, name: str, selection: str) -> Range:
        return self._cells.part_of_table(name, selection, self._formula)

    def _span(self, _: str, *ends: Node) -> Range:
        (sheet, first), (_, last) = map(self._range, ends)
        return Range(sheet, Area(*map(min, first[:2], last[:2]), *map(max, first[2:], last[2:])))

    def _unsupported(self, what: str) -> None:
        raise Unsupported(what)

    def _call(self, name: str, *nodes: Node) -> Any:
        if name.startswith("REL_"):
            return self._ours(name, nodes)
        self._formula.calls.add(name)
        try:
            if name in FUNCTIONS:
                return self._apply(name, nodes)
            if name in self.FORMS:
                return self.FORMS[name](self, *nodes)
        except TypeError:
            raise Unsupported(f"{name} with these arguments") from None
        raise Unsupported(f"the function {name}")

    def _ours(self, name: str, nodes: Sequence[Node]) -> Any:
        if name not in self._formula.functions:
            self._formula.functions.append(name)
        given = [self._with(self._result, node, _is_in_ours=True) for node in nodes]
        read = partial(self._with, self._read, _is_in_ours=True)
        return self._call_ours(self._formula, name, given, read)

    def _apply(self, name: str, nodes: Sequence[Node]) -> Any:
        signature, function = FUNCTIONS[name]
        kinds, varying = _kinds(signature, len(nodes))
        arguments: list[Any] = []
        for kind, node in zip(kinds, nodes):  # noqa: B905
            if kind in _CONVERSIONS:
                arguments.append(self.value(node))
            elif kind in "SL":
                arguments.append(self._list(node, is_numbers=kind == "S"))
            elif kind == "R":
                arguments.append(self._array(self._result(node), is_trimmed=True))
            elif kind == "A":
                arguments.append(self._array(self._whole(node)))
            else:
                arguments.append(self._one(node, kind.lower()))
        if len(arguments) < len(nodes):
            raise TypeError
        if not varying:
            return guarded(function, *arguments)
        return apply(name, function, arguments, varying)

    def _list(self, node: Node, is_numbers: bool) -> list[Any] | Array:
        if node[0] == "cell":
            return [self.value(node)]
        result = self._result(node)
        if type(result) is Range:
            return self._cells.read_list(result, self._formula)
        if type(result) is Array:
            return result
        is_converted = is_numbers and type(result) is not float
        return [guarded(values.to_number, result) if is_converted else result]

    def _choice(self, selector: Any, pick: Callable[[Any], int], *branches: Node) -> Any:
        """The branch that `pick` numbers for the selector, or for each of its cells."""
        if type(selector) is not Array:
            return self._result(branches[pick(selector)])
        options = [self._with(self.value, branch, _is_array=True) for branch in branches]
        return for_each(lambda key, *cells: cells[pick(key)], [selector, *options])

    def _if(self, condition: Node, then: Node, otherwise: Node = _FALSE) -> Any:
        return self._choice(self.value(condition), values.to_logical, otherwise, then)

    def _ifs(self, condition: Node, then: Node, *rest: Node) -> Any:
        return self._if(condition, then, ("call", "IFS", *rest) if rest else _NOT_AVAILABLE)

    def _switch(self, subject: Node, key: Node, then: Node, *rest: Node) -> Any:
        value = ("constant", self.value(subject))
        otherwise = ("call", "SWITCH", value, *rest) if rest[1:] else (*rest, _NOT_AVAILABLE)[0]
        return self._if(("operator", "=", value, key), then, otherwise)

    def _choose(self, number: Node, *branches: Node) -> Any:
        def pick(key: Any) -> int:
            if not 1 <= (position := int(values.to_number(key))) <= len(branches):
                raise Failed(CellError.VALUE)
            return position - 1

        return self._choice(self.value(number), pick, *branches)

    def _iferror(self, tried: Node, instead: Node, only: CellError | None = None) -> Any:
        def is_caught(cell: Any) -> bool:
            return type(cell) is CellError and only in (None, cell)

        value = self.value(tried)
        if not any(map(is_caught, value.cells.flat if type(value) is Array else [value])):
            return value
        self._formula.reason = None
        return self._choice(value, is_caught, ("constant", value), instead)

    def _let(self, name: Node, bound: Node, *rest: Node) -> Any:
        variables = self._variables | {name[-1]: self._whole(bound)}
        body = rest[0] if len(rest) == 1 else ("call", "LET", *rest)
        return self._with(self._whole, body, _variables=variables)

    def _index(self, source: Node, *numbers: Node) -> Any:
        found = values.checked(self._whole(source))
        table: Any = found if type(found) is Range else Array.of(found)
        height, width = table.area.shape if type(table) is Range else table.shape

        def part(row: Any, column: Any = None) -> Any:
            row, column = (int(values.to_number(number)) for number in (row, column))
            if height == 1 and len(numbers) == 1:
                row, column = 0, row
            if not (0 <= row <= height and 0 <= column <= width):
                raise Failed(CellError.VALUE if min(row, column) < 0 else CellError.REF)
            area = Area(row or 1, column or 1, row or height, column or width)
            if type(table) is Range:
                return Range(table.sheet, area.moved(table.area.top - 1, table.area.left - 1))
            cells = table.cells[area.top - 1 : area.bottom, area.left - 1 : area.right]
            return cells.item() if cells.size == 1 else Array(cells)

        given = [self.value(number) for number in numbers]
        if Array not in map(type, given):
            return part(*given)
        if not (self._is_array or self._is_in_ours):
            raise Unsupported("INDEX with several rows, outside an array formula")
        return for_each(lambda *place: self._array(part(*place)).cells[0, 0], given)

    def _offset(self, start: Node, down: Node, across: Node, *size: Node) -> Range:
        sheet, area = self._range(start)
        given = [None if node == ("constant", None) else int(self._one(node)) for node in size]
        height, width = (
            old if new is None else new
            for old, new in zip(area.shape, [*given, None, None], strict=False)
        )
        if min(height, width) < 0:
            raise Unsupported("OFFSET with a size below 0")
        area = Area(area.top, area.left, area.top + height - 1, area.left + width - 1)
        area = area.moved(int(self._one(down)), int(self._one(across)))
        if not (height and width and area.fits):
            raise Failed(CellError.REF)
        return Range(sheet, area)

    def _indirect(self, text: Node) -> Any:
        tree = parse(self._one(text, "t")).tree
        if tree[0] == "span" or tree == LINK:
            raise Unsupported("INDIRECT with this text")
        is_reference = tree[0] in ("cell", "cells", "name", "table")
        result = self._with(self._result, tree, _shift=(0, 0)) if is_reference else None
        return result if type(result) is Range else CellError.REF

    def _place(self, node: Node | None = None, *, axis: int) -> Any:
        area = self._range(node).area if node else (self._formula.row, self._formula.column) * 2
        if node and self._is_in_ours:
            area = self._meant(Area(*area)) or area
        numbers = np.arange(area[axis], area[axis + 2] + 1.0)
        is_one = len(numbers) == 1 or not (self._is_array or self._is_in_ours)
        return float(numbers[0]) if is_one else Array(np.expand_dims(numbers, 1 - axis))

    def _size(self, node: Node, *, axis: int) -> float:
        result = values.checked(self._whole(node))
        return float((result.area if type(result) is Range else Array.of(result)).shape[axis])

    def _subtotal(self, code: Node, *nodes: Node) -> Any:
        number = int(self._one(code))
        if number not in (*range(1, 12), *range(101, 112)):
            return CellError.VALUE
        hidden = "all" if number > 100 else "filtered"
        arrays = (self._cells.listed(self._range(node), self._formula, hidden) for node in nodes)
        return guarded(FUNCTIONS[_AGGREGATES[number % 100]][1], *arrays)

    def _aggregate(self, code: Node, option: Node, node: Node, *rank: Node) -> Any:
        name, options = _AGGREGATES.get(int(self._one(code))), int(self._one(option))
        if name not in FUNCTIONS or bool(rank) != (FUNCTIONS[name][0] == "Rn"):
            raise TypeError
        if type(array := self._whole(node)) is Range:
            hidden = "all" if options % 2 else ""
            array = self._cells.listed(array, self._formula, hidden, options < 4)
        array = Array.of(array)
        if options & 2:
            array = Array(np.where(array.holds(CellError), np.array(None), array.cells))
        return self._apply(name, [("constant", array), *rank])

    def _spill(self, node: Node) -> Range:
        return self._cells.spill_of(self._range(node))

    def _single(self, node: Node) -> Any:
        """How Excel saves the @ operator."""
        return Array.of(self._with(self._read, self._whole(node), _is_array=False)).cells[0, 0]

    _NODES: ClassVar[dict[str, Callable[..., Any]]] = {
        "cell": _reference,
        "cells": _reference,
        "name": _name,
        "table": _table,
        "span": _span,
        "call": _call,
        "unsupported": _unsupported,
    }
    # The rest of the allow-list: functions that take references, or leave arguments uncalculated.
    FORMS: ClassVar[dict[str, Callable[..., Any]]] = {
        "IF": _if,
        "IFS": _ifs,
        "SWITCH": _switch,
        "CHOOSE": _choose,
        "IFERROR": _iferror,
        "IFNA": partial(_iferror, only=CellError.NA),
        "LET": _let,
        "INDEX": _index,
        "OFFSET": _offset,
        "INDIRECT": _indirect,
        "ROW": partial(_place, axis=0),
        "COLUMN": partial(_place, axis=1),
        "ROWS": partial(_size, axis=0),
        "COLUMNS": partial(_size, axis=1),
        "SUBTOTAL": _subtotal,
        "AGGREGATE": _aggregate,
        "ANCHORARRAY": _spill,
        "SINGLE": _single,
    }


@cache
def _kinds(signature: str, count: int) -> tuple[str, dict[int, Callable[[Any], Any]]]:
    """A letter for each argument, and the conversions of those that are taken cell by cell."""
    first, _, repeated = signature.partition("*")
    kinds = "".join(islice(chain(first, cycle(repeated)), count))
    return kinds, {at: _CONVERSIONS[kind] for at, kind in enumerate(kinds) if kind in _CONVERSIONS}


def apply(
    name: str,
    function: Callable[..., Any],
    arguments: list[Any],
    varying: dict[int, Callable[[Any], Any]],
) -> Any:
    """Calls the function for each cell of the `varying` arguments, which have their conversions."""

    def call(*cells: Any) -> Any:
        for position, cell in zip(varying, cells):  # noqa: B905
            arguments[position] = varying[position](cell)
        return function(*arguments)

    only = len(arguments) == 1 and varying[0]
    by_cell = (lambda cell: function(only(cell))) if only else call
    result = for_each(by_cell, [arguments[position] for position in varying])
    if name == "XLOOKUP" and type(result) is Array and result.holds(Array).any():
        raise Unsupported("XLOOKUP of several values in several columns")
    return result
