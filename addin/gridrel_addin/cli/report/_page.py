"""The rows of the sheet Report as HTML. Its last column says what each row is."""

from collections.abc import Iterator, Sequence
from html import escape
from itertools import groupby
from typing import Any, NamedTuple

from gridrel import UnreadableError
from gridrel_addin.cells.wording import in_cells
from gridrel_addin.cli.printing import format_value
from gridrel_addin.cli.report._charts import charts_of
from gridrel_addin.cli.report._svg import figure
from gridrel_addin.hosts.calc import Recalculation
from gridrel_addin.hosts.calc.addresses import Range
from gridrel_addin.hosts.calc.package import Package

_MOST_CELLS = 100_000
# The page runs nothing and fetches nothing, whatever text it holds.
_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
_STYLE = """
body{font:15px/1.4 Calibri,Carlito,Arial,sans-serif;max-width:900px;margin:2em auto;padding:0 1em;
overflow-wrap:break-word}
h1,h2,figcaption{color:#1F3864} h2{font-size:1.15em;margin:1.4em 0 .4em;break-after:avoid}
.answer{background:#E8F0F8;font-size:1.15em;font-weight:bold;padding:.8em}
.warning{color:#C00000;font-weight:bold}
table{border-collapse:collapse;width:100%} tr,figure{break-inside:avoid}
th,td{padding:.15em .5em;text-align:left;vertical-align:top}
.lines th{width:24%;font-weight:normal;color:#595959}
.numbers th{background:#1F3864;color:white;print-color-adjust:exact;vertical-align:bottom}
.numbers td{border-bottom:1px solid #E3E3E3} .numbers tr>*+*{text-align:right}
figure{display:inline-block;vertical-align:top;width:49%;margin:1em 0 0;text-align:center}
figcaption{font-weight:bold} figure p{margin:0;font-size:.85em} figure span{margin:0 .4em}
@media print{body{font-size:10pt;margin:0}}
"""
_TAGS = {"title": "h1", "heading": "h2"}
_TABLES = {"line": "lines", "header": "numbers", "row": "numbers"}


class _Row(NamedTuple):
    number: int
    role: str
    cells: list[str]


def find_report(package: Package) -> Range:
    if (
        (report := package.place("report"))
        and report.area.shape[1] > 2
        and report.area.size < _MOST_CELLS
    ):
        return report
    problem = (
        "has no sheet Report; paste its tables into a new study.xlsx or outlook.xlsx, which "
        "gridrel templates writes"
    )
    raise UnreadableError(str(package.path), problem, code="no_report")


def read_rows(package: Package, recalculation: Recalculation, report: Range) -> list[_Row]:
    sheet, (top, left, bottom, right) = report
    rows = []
    for number in range(top, bottom + 1):
        *cells, role = (
            _text(recalculation.value(sheet, number, at)) for at in range(left, right + 1)
        )
        rows.append(_Row(number, role, cells))
    # The sheet has room for only so many warnings.
    last = package.place("last_warning")
    after = last.area.top if last else bottom
    rows[after - top + 1 : after - top + 1] = [
        _Row(after, "line", ["Further", warning])
        for warning in _other_warnings(recalculation, rows)
    ]
    return rows


def write_page(package: Package, recalculation: Recalculation, sheet: str, rows: list[_Row]) -> str:
    charts, body = charts_of(package, sheet, recalculation), []
    for kind, group in groupby(rows, _kind):
        run = list(group)
        if kind in _TABLES.values():
            body.append(_table(kind, run))
        elif kind != "chart":
            tag = _TAGS.get(kind, "p")
            style = f' class="{kind}"' if kind in ("answer", "warning") else ""
            texts = (" ".join(filter(None, row.cells)) for row in run)
            body += [f"<{tag}{style}>{_escaped(text)}</{tag}>" for text in texts if text]
        body += [figure(chart) for chart in charts if run[0].number <= chart.row <= run[-1].number]
    head = (
        f'<meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        f'<meta name="viewport" content="width=device-width">'
        f"<title>{escape(rows[0].cells[0])}</title><style>{_STYLE}</style>"
    )
    lines = ["<!DOCTYPE html>", f'<html lang="en"><head>{head}</head><body>', *body]
    return "\n".join([*lines, "</body></html>\n"])


def _kind(row: _Row) -> str:
    return _TABLES.get(row.role, row.role)


def _other_warnings(recalculation: Recalculation, rows: Sequence[_Row]) -> Iterator[str]:
    def plain(text: str) -> str:
        """The sheet has labels for the keys of columns."""
        return _text(text).replace("_", " ").casefold()

    said = plain(" ".join(cell for row in rows for cell in row.cells))
    warnings = {
        diagnostic.problem: diagnostic.message(in_cells)
        for result in recalculation.results
        for diagnostic in result.diagnostics
        if diagnostic.kind == "doubt"
    }
    return (_text(message) for text, message in warnings.items() if plain(text) not in said)


def _table(kind: str, rows: Sequence[_Row]) -> str:
    filled = [row for row in rows if any(row.cells)]
    if all(row.role == "header" for row in filled):
        return ""
    width = max(at for row in filled for at, cell in enumerate(row.cells, 1) if cell)
    lines = []
    for row in filled:
        headers = {"header": width, "line": 1}.get(row.role, 0)
        tags = ["th"] * headers + ["td"] * (width - headers)
        cells = zip(tags, row.cells, strict=False)
        lines.append(
            f"<tr>{''.join(f'<{tag}>{_escaped(cell)}</{tag}>' for tag, cell in cells)}</tr>"
        )
    return "\n".join([f'<table class="{kind}">', *lines, "</table>"])


def _text(value: Any) -> str:
    lines = value.splitlines() if isinstance(value, str) else [value]
    return "\n".join(map(format_value, lines)).strip()


def _escaped(text: str) -> str:
    return escape(text).replace("\n", "<br>")
