"""The values that a workbook was saved with, as a second opinion on its ordinary formulas."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import chain
from typing import Any

import numpy as np

from gridrel.io.files.parts import MAIN
from gridrel.io.values import CellError
from gridrel_addin.hosts.calc.addresses import Area, Place, Range
from gridrel_addin.hosts.calc.cells import Columns, FormulaResult, value_in
from gridrel_addin.hosts.calc.package import Package
from gridrel_addin.hosts.calc.values import as_rows

_VOLATILE = {"RAND", "NOW", "TODAY"}
# If a formula of only these differs, an input was edited and nothing was recalculated.
_CERTAIN = {"SUM", "SUMSQ", "AVERAGE", "MIN", "MAX", "COUNT", "COUNTA", "ROUND", "ABS", "SQRT"}


def agree(ours: Any, theirs: Any, tolerance: float = 1e-9) -> bool:
    """Of two cells or two tables. Regions punctuate numbers in text each in its own way."""
    if isinstance(ours, list):
        pairs = zip(chain(*ours), chain(*theirs), strict=True)
        return all(agree(*pair, tolerance) for pair in pairs)
    if ours == theirs and type(ours) is type(theirs):
        return True
    if type(ours) is CellError or type(theirs) is CellError:
        return type(ours) is type(theirs)
    if type(ours) is str or type(theirs) is str:
        return len({re.sub(r"[\s.,']", "", str(text or "")) for text in (ours, theirs)}) == 1
    return math.isclose(ours, theirs or 0, rel_tol=tolerance, abs_tol=tolerance / 100)


def compare_with_saved(
    package: Package,
    saved: Columns,
    formulas: Sequence[FormulaResult],
    typed: Iterable[Place],
    ask_office: Callable[[set[Place]], dict[Place, Any]] | None,
) -> list[FormulaResult]:
    """Gives the formulas whose saved values are out of date, and fails the others that differ."""
    before = [value_in(saved, formula) for formula in formulas]
    if not _was_calculated(package, [old[0][0] if type(old) is list else old for old in before]):
        return []
    differing = {
        formula: as_rows(old)
        for formula, old in zip(formulas, before, strict=True)
        if not agree(formula.value, old, 1e-13)
    }
    changed = {*typed, *((f.sheet, *cell) for f in differing for cell in f.area.cells())}
    on_sheet = {name: [cell for sheet, *cell in changed if sheet == name] for name in saved}
    places = {name: np.reshape(cells, (-1, 2)).T for name, cells in on_sheet.items()}

    @cache
    def has_changed(sheet: str, area: Area) -> bool:
        rows, columns = places[sheet]
        in_rows = (area.top <= rows) & (rows <= area.bottom)
        return bool((in_rows & (area.left <= columns) & (columns <= area.right)).any())

    def should_hold(formula: FormulaResult) -> bool:
        for read in formula.reads:
            if has_changed(*read) if type(read) is Range else read in changed:
                return False
        is_ours = formula.functions or formula.is_from_office or formula.failure
        is_missing = differing[formula][0][0] in (None, CellError.NAME)
        return not (is_ours or is_missing or _VOLATILE.intersection(formula.calls))

    disputed = [f for f in differing if should_hold(f) and not agree(f.rows, differing[f])]
    if not disputed or any(map(_is_certain, disputed)):
        return disputed
    theirs = ask_office({formula.place for formula in disputed}) if ask_office else {}
    if all(f.place in theirs and agree(f.rows, theirs[f.place]) for f in disputed):
        return disputed
    for formula in disputed:
        pairs = zip(chain(*formula.rows), chain(*differing[formula]), strict=True)
        pair = next(pair for pair in pairs if not agree(*pair))
        now, old = (f"{cell:.12g}" if type(cell) is float else f'"{cell}"' for cell in pair)
        formula.failure = (
            f"gives {now}, but was saved with {old}; recalculate and save the workbook in Excel "
            "or LibreOffice, and if they still differ, trust that program and report it to us"
        )
    return []


def _is_certain(formula: FormulaResult) -> bool:
    return formula.calls <= _CERTAIN and type(formula.value) is float


def _was_calculated(package: Package, values: Sequence[Any]) -> bool:
    """A program that cannot calculate asks for it on opening, or saves one value throughout."""
    settings = package.workbook.find(f"{MAIN}calcPr")
    flags = {} if settings is None else settings.attrib
    is_asked_for = flags.get("fullCalcOnLoad") in ("1", "true") or flags.get("calcMode") == "manual"
    is_cut_short = flags.get("calcCompleted") in ("0", "false")
    first = {repr(value) for value in values[:1]}
    is_uniform = all(repr(value) in first for value in values)
    is_filler = is_uniform and (first == {"0.0"} or len(values) > 10)
    return not (is_asked_for or is_cut_short or is_filler)
