"""Recalculating a workbook: every formula's result, and why each that failed did so."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from gridrel import UnreadableError
from gridrel.io.memory import collection_paused
from gridrel.io.values import CellError
from gridrel_addin.cells.wording import in_cells
from gridrel_addin.functions import FUNCTIONS, Outcome, evaluate
from gridrel_addin.hosts.calc import office
from gridrel_addin.hosts.calc.addresses import ROWS, Area, Place, Range
from gridrel_addin.hosts.calc.cells import (
    Cells,
    FormulaResult,
    Refusal,
    Waiting,
    formulas_of,
)
from gridrel_addin.hosts.calc.engine import read_cells
from gridrel_addin.hosts.calc.evaluation import Evaluation
from gridrel_addin.hosts.calc.inputs import set_inputs
from gridrel_addin.hosts.calc.package import Package
from gridrel_addin.hosts.calc.saved_values import compare_with_saved
from gridrel_addin.hosts.calc.saving import drop_formulas, save_values
from gridrel_addin.hosts.calc.values import Array, Unsupported, aligned, as_rows, dates_from

# A spill that changes size needs another pass, and so may each spill that reads it.
_MAX_PASSES = 50
_MAX_ROUNDS = 10
_NO_ROOM = (
    "has no room to spill; clear the cells below and beside it, and keep it out of tables and "
    "merged cells"
)


class Recalculation:
    def __init__(
        self, content: bytes, path: Path, inputs: Mapping[str, object], engine: str
    ) -> None:
        self._content, self._path, self._inputs = content, path, inputs
        self._package = self._open()
        self.hidden_sheets = self._package.hidden_sheets()
        self._saved = read_cells(self._package)
        self._spills: dict[Place, Area] = {}
        self._outcomes: dict[tuple[Place, str], list[tuple[list[Any], Outcome]]] = {}
        self._from_office: dict[Place, Any] = {}
        self._has_office = engine != "builtin" and office.is_installed(engine == "libreoffice")
        self._settle()
        if self._has_office:
            self._settle_with_office(takes_all=engine == "libreoffice")
        self._refuse_unsupported()
        resized = (
            [f for f in formulas_of(self._package) if f.place in self._spills]
            if self._spills
            else []
        )
        # The formulas whose saved values an edit by another program has left behind.
        self.outdated = compare_with_saved(
            self._package,
            self._saved,
            [formula for formula in self.formulas if not formula.refusal],
            [*self._typed, *((f.sheet, *cell) for f in resized for cell in f.area.cells())],
            self._ask_office if self._has_office else None,
        )

    @property
    def results(self) -> list[FormulaResult]:
        """The formulas that call a REL_ function."""
        return [formula for formula in self.formulas if formula.functions]

    @property
    def failures(self) -> list[FormulaResult]:
        return [formula for formula in self.formulas if formula.failure]

    @property
    def skipped(self) -> list[tuple[FormulaResult, str]]:
        """The formulas that use what is not on the allow-list, and feed no REL_ call."""
        return list(dict.fromkeys(f.refusal.args for f in self.formulas if f.refusal))

    def tables_of(self, formula: FormulaResult) -> list[list[list[Any]]]:
        """The tables that its calls gave, before the formula took them apart."""
        calls = (self._outcomes.get((formula.place, name), []) for name in formula.functions)
        return [found.value for call in calls for _, found in call if isinstance(found.value, list)]

    def value(self, sheet: str, row: int, column: int) -> Any:
        value = self._cells.get(sheet, row, column)
        return None if type(value) is FormulaResult else value

    def named(self, name: str) -> Any:
        """The value of a name of one cell, if the workbook has it."""
        cell = self._package.place(name)
        return self.value(cell.sheet, *cell.area[:2]) if cell else None

    def to_bytes(self, keeps_formulas: bool = True) -> bytes:
        """The workbook with fresh values, and its formats and charts as they were."""
        # LibreOffice takes a saved "" for no value and calculates it, even without the add-in.
        # The templates' formulas take a space for nothing; a user's own may not.
        is_template = self.named("is_fresh") is not None
        blank = [f for f in self.formulas if f.value == "" and (is_template or f.functions)]
        package = self._with_values({formula.place: " " for formula in blank})
        if not keeps_formulas:
            drop_formulas(package, [formula for formula in self.formulas if not formula.refusal])
        return package.to_bytes()

    def _with_values(self, instead: Mapping[Place, Any]) -> Package:
        values = {formula.place: formula.value for formula in self.formulas}
        save_values(package := self._open(), {**values, **instead}, self.value)
        return package

    def _open(self) -> Package:
        package = Package(self._content, self._path)
        self._typed = set_inputs(package, self._inputs)
        return package

    def _settle_with_office(self, takes_all: bool) -> None:
        """LibreOffice needs our results and we need its, until neither changes."""
        for _ in range(_MAX_ROUNDS):
            asked = set()
            for formula in self.formulas:
                is_cause = formula.refusal and formula.refusal.args[0] is formula
                is_drawn = formula.is_from_office and office.VOLATILE.search(formula.text)
                is_wanted = takes_all or is_cause or formula.is_from_office
                if is_wanted and not (formula.functions or is_drawn):
                    asked.add(formula.place)
            kept = {place: rows for place, rows in self._from_office.items() if place not in asked}
            if not asked or (answers := kept | self._ask_office(asked)) == self._from_office:
                return
            self._from_office = answers
            self._settle()
        problem = "passes between REL_ calls and LibreOffice too often; calculate it there"
        raise UnreadableError(str(self._path), problem, code="unsettled")

    def _ask_office(self, places: set[Place]) -> dict[Place, Any]:
        return office.calculate(self._with_values({}), self.formulas, places)

    def _refuse_unsupported(self) -> None:
        for result in self.results:
            if result.refusal:
                cause, what = result.refusal.args
                fix = "install LibreOffice and leave out --engine builtin"
                if self._has_office:
                    fix = "move that part to cells of its own" if cause.functions else ""
                fix = ", or ".join(filter(None, [fix, "calculate the workbook in Excel"]))
                feeds = "" if cause is result else f", and {result.address} depends on it"
                problem = f"uses {what}, which gridrel calc cannot vouch for{feeds}"
                raise UnreadableError(cause.address, problem, code="unsupported_formula", fix=fix)

    def _settle(self) -> None:
        for _ in range(_MAX_PASSES):
            self.formulas = list(formulas_of(self._package))
            self._cells = Cells(self._package, self._saved, self.formulas, self._spills)
            self._is_settled = True
            with dates_from(self._package.is_1904):
                self._calculate_all()
            if self._is_settled:
                break
        else:
            raise UnreadableError(
                str(self._path), "has spills whose sizes never settle", code="unsettled"
            )
        for result in self.results:
            lefts = range(result.column - 1, max(result.column - 4, 0), -1)
            beside = (self.value(result.sheet, result.row, left) for left in lefts)
            result.label = next((text for text in beside if type(text) is str), "")

    def _calculate_all(self) -> None:
        """Depth first, with a stack of its own, since a chain of formulas can be a year long."""
        # Copies first. They mostly read their own rows, and what sums them up would have to wait.
        stack = sorted(self.formulas, key=lambda formula: formula.shift == (0, 0))[::-1]
        started, evaluation = dict[FormulaResult, None](), Evaluation(self._cells, self._call)
        while stack:
            formula = stack[-1]
            if formula.value is not None or formula.refusal:
                started.pop(stack.pop(), None)
                continue
            started[formula] = None
            try:
                self._store(formula, self._calculate(formula, evaluation))
                del started[stack.pop()]
            except Unsupported as cause:
                formula.refusal = Refusal(formula, str(cause))
            except Refusal as refusal:
                formula.refusal = refusal.with_traceback(None)
            except Waiting as waiting:
                needed: list[FormulaResult] = waiting.args[0]
                if start := next(filter(started.__contains__, needed), None):
                    for member in [*started][[*started].index(start) :]:
                        member.reason = "is part of a circular reference"
                        self._store(member, CellError.VALUE)
                else:
                    stack += reversed(needed)

    def _calculate(self, formula: FormulaResult, evaluation: Evaluation) -> Any:
        formula.reads, formula.diagnostics, formula.reason = [], [], None
        if self._from_office and formula.place in self._from_office:
            formula.is_from_office = True
            return Array.of(self._from_office[formula.place])
        try:
            return evaluation.result(formula)
        except RecursionError:
            raise Unsupported("too many nested terms, or a name that refers to itself") from None

    def _store(self, formula: FormulaResult, value: Any) -> None:
        if type(value) is Array or not formula.area.is_cell:
            rows = self._fitted(formula, Array.of(value).cells)
            value = rows[0][0] if formula.area.is_cell else rows
        formula.value = 0.0 if value is None else value
        self._cells.fill(formula, formula.value)
        corner = value[0][0] if type(value) is list else value
        # A bare #N/A is a value that does not apply, or a deliberate gap in a chart.
        if type(corner) is CellError and (formula.reason or corner is not CellError.NA):
            formula.failure = formula.reason or f"gives {corner}"

    def _fitted(self, formula: FormulaResult, cells: Any) -> list[list[Any]]:
        """The result is cut to the formula's cells, or else these are resized to the result."""
        fits = cells.shape == formula.area.shape
        if not fits and (formula.is_fixed or not (formula.is_array or formula.functions)):
            cells = aligned([cells], formula.area.shape)[0]
        elif not fits:
            needed = Area(1, 1, *cells.shape).moved(formula.row - 1, formula.column - 1)
            if not self._cells.has_room(formula, needed):
                formula.reason, cells = _NO_ROOM, Array.of(CellError.SPILL).cells
                needed = Area(*needed[:2] * 2)
            self._is_settled &= needed == formula.area
            self._cells.resize(formula, needed)
            self._spills[formula.place] = needed
        return [[0.0 if cell is None else cell for cell in row] for row in cells.tolist()]

    def _call(
        self, formula: FormulaResult, name: str, given: Sequence[Any], read: Callable[[Any], Any]
    ) -> Any:
        """`read` takes one value from a range, if the formula means its own row."""
        declared = FUNCTIONS[name].arguments if name in FUNCTIONS else ()
        arguments, tops = [], {}
        for position, value in enumerate(given):
            argument = declared[position] if position < len(declared) else None
            if type(value) is Range and argument and argument.kind == "range":
                tops[argument.name] = value.area.top
                value = self._cells.trimmed(value, value.area.bottom == ROWS)
                value = self._cells.read(value, formula)
            value = read(value)
            arguments.append(value.cells.tolist() if type(value) is Array else value)
        # A formula may be started again, and a simulation is too dear to repeat.
        known = self._outcomes.setdefault((formula.place, name), [])
        outcome = next((outcome for old, outcome in known if old == arguments), None)
        if outcome is None:
            known.append((arguments, outcome := evaluate(name, *arguments)))
        for diagnostic in outcome.diagnostics:
            if diagnostic.row is not None:
                row = diagnostic.row + tops.get(diagnostic.argument, 1) - 1
                diagnostic = diagnostic._replace(row=row)
            if diagnostic.kind != "error":
                formula.diagnostics.append(diagnostic)
            else:
                # The innermost call fails first, and knows the cause.
                formula.reason = formula.reason or diagnostic.message(in_cells)
        rows = [[_as_value(cell) for cell in row] for row in as_rows(outcome.value)]
        return Array.of(rows) if len(rows) * len(rows[0]) > 1 else rows[0][0]


def _as_value(cell: Any) -> Any:
    return cell if cell is None or isinstance(cell, str | bool) else float(cell)


def recalculate(
    content: bytes,
    path: Path,
    inputs: Mapping[str, object] | None = None,
    engine: str = "builtin",
) -> Recalculation:
    """Recalculate the xlsx `content` with `inputs` typed in. `path` names it in messages.

    LibreOffice calculates all ordinary formulas if `engine` is "libreoffice", and with "auto"
    those that are not on the allow-list.
    """
    with collection_paused():
        return Recalculation(content, path, inputs or {}, engine)
