"""The only module that knows formualizer, which reads cells and works out plain functions.

It is not given whole formulas, since 0.13 gets criteria such as ">=9%", most functions of a range,
implicit intersection and the order of spills wrong, with no error.
"""

import math
import re
import zipfile
from functools import cache, lru_cache
from typing import Any

import formualizer

from gridrel.io.files.parts import zipped
from gridrel.io.values import CellError
from gridrel_addin.hosts.calc.addresses import column_number
from gridrel_addin.hosts.calc.package import Package
from gridrel_addin.hosts.calc.values import EPOCH, Array, Unsupported

_ERRORS = {error.name.title(): error for error in CellError}
_FORMULAS = re.compile(rb"<((?:\w++:)?(?:f|definedNames))(?:\s[^>]*?)?(?:/>|>.*?</\1>)", re.DOTALL)
_ADDRESS = re.compile(rb' r="([A-Z]+)(\d+)"')


def read_cells(package: Package) -> dict[str, dict[int, list[Any]]]:
    """Each sheet's columns of saved values, from row 1."""
    parts = package.contents()
    for part in (package.workbook_part, *(sheet.part for sheet in package.sheets.values())):
        parts[part] = _FORMULAS.sub(b"", parts[part])
    content = zipped(parts, zipfile.ZIP_STORED)
    with package.reading():
        book = formualizer.Workbook.from_bytes(content, config=_configuration(package.is_1904))
    book.set_temporal_egress("serial")
    cells: dict[str, dict[int, list[Any]]] = {}
    for name, sheet in package.sheets.items():
        cells[name] = {}
        last_rows = dict(_ADDRESS.findall(parts[sheet.part]))
        for letters, last in last_rows.items():
            column = column_number(letters.decode())
            area = formualizer.RangeAddress(name, 1, column, int(last), column)
            values = book.sheet(name).get_values(area)
            cells[name][column] = [x if type(x) is float else _value(x) for (x,) in values]
    return cells


def calculate(function: str, *arguments: Any) -> Any:
    """A worksheet function of numbers, texts, logicals and arrays of numbers."""
    result = _evaluated(f"={function}({','.join(map(_literal, arguments))})", EPOCH.get().year)
    # Some of its errors are false, as for BINOM.DIST with a probability of 0.
    if type(result) is dict or (type(result) is float and not math.isfinite(result)):
        raise Unsupported(f"{function} with these arguments")
    return _value(result)


@lru_cache(maxsize=1024)
def _evaluated(formula: str, epoch: int) -> Any:
    book = _scratch_book(epoch == 1904)
    book.set_formula("sheet", 1, 1, formula)
    return book.evaluate_cell("sheet", 1, 1)


@cache
def _scratch_book(is_1904: bool) -> formualizer.Workbook:
    book = formualizer.Workbook(config=_configuration(is_1904))
    book.set_temporal_egress("serial")
    book.set_changelog_enabled(False)
    book.add_sheet("sheet")
    return book


def _configuration(is_1904: bool) -> formualizer.WorkbookConfig:
    settings = formualizer.EvaluationConfig()
    settings.enable_parallel = False
    settings.date_system = "1904" if is_1904 else "1900"
    return formualizer.WorkbookConfig(eval_config=settings)


def _literal(value: Any) -> str:
    if isinstance(value, Array | list):
        array = value if isinstance(value, Array) else Array.of([value])
        return "{" + ";".join(map(repr, array.only_numbers.tolist())) + "}"
    return '"' + value.replace('"', '""') + '"' if type(value) is str else repr(value).upper()


def _value(value: Any) -> Any:
    if type(value) is dict:
        return _ERRORS.get(value["kind"], CellError.VALUE)
    return float(value) if type(value) is int else value
