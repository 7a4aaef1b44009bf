"""Warnings that a row's labels raise: it is wind, a battery, out of service or another year's."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import filterfalse
from typing import NamedTuple

import numpy as np

from gridrel.arrays import Floats
from gridrel.diagnostics import Filter
from gridrel.io.parsing.measures import phrase
from gridrel.io.parsing.numbers import looks_numeric
from gridrel.io.reader import hints
from gridrel.io.reader.table import Table
from gridrel.io.tables.service import SAYS_OFF, SAYS_STATUS
from gridrel.io.values import Cell, as_text, is_missing, shown

# The short codes are those of the form EIA-860, and count only as a cell's whole text.
_WEATHER = re.compile(
    r"\b((on|off)(shore)? ?wind|wind ?(farm|park|power|kraft)?|[eé][oó]li\w+|"
    r"solar|\w{0,2}pv|(ph|f)otovolta\w+|solaire|csp|ror|"
    r"run of (the )?river|вэс|сэс|ветр\w*|солн\w*)\d*\b|^(wnd|sun|wt|ws)$"
)
_STORES = re.compile(r"\b(storage|batter(y|ies)|bess|phs|psp|pumped|гаэс|накопител\w*)\d*\b")
_OUT_OF_SERVICE = re.compile(
    r"^(\w\w )?(retired|decommissioned|mothballed|closed|shut ?down|cancell?ed|planned|proposed|"
    r"under construction|out of service|inactive|disabled|deactivated|dismantled|shelved|suspended|"
    r"off ?line|not in (service|operation)|(vorl\w+ |endg\w+ )?stillgelegt|hors service|"
    r"retirad[oa]|выведен\w*|консервация)\b"
)
_SHEDDING = re.compile(
    r"\b(load ?shed\w*|shedding|lost load|voll|unserved|non served|not (served|supplied)|slack|"
    r"dummy|deficit|lastabwurf|délestage|дефицит)\d*\b|^(load|ens|nse)$"
)
_STATUS_OFF = re.compile(rf"^(0|0 0|false|no?|off|нет|re|os|oa|cn)$|{_OUT_OF_SERVICE.pattern}")
_FALSE = re.compile(r"0|0 0|false|no?|nein|non|нет")
_STATUS_ON = re.compile(
    r"^(1|1 0|true|y|yes|on|да|op|sb)\b|^(in )?(operat|service|betrieb|use)|"
    r"^(exist|activ|on ?line|running|available|standby|commissioned|в работе)"
)
_SAYS_CASE = re.compile(
    r"^((study|model|planning|target|delivery|forecast) )?(year|month|period)$|season|scenario|"
    r"^(case|jahr|год|сезон|сценарий)$"
)
_MOST_LABELS = 6
_FEW, _MOST_FILTERED = 10, 30
_ALIKE = str.maketrans("23456789", "1" * 8)
_REMARKS = re.compile(r"owner|operator|company|utility|county|address|^(unused|ignore)")
_NOTES = re.compile(r"note|comment|remark")


class _Rows(NamedTuple):
    position: int
    by_label: dict[str, list[int]]


def warn_of_variable_output(table: Table, size: Floats) -> None:
    """`size` is the MW of each row that is counted in full whenever it is available."""
    columns = [column for column in _label_columns(table) if not _NOTES.search(column[1])]
    if not columns:
        return
    shedding = ((at, _having(_SHEDDING, labels)) for at, _, labels in columns)
    problem = "may stand for load that is shed, but count as supply"
    _warn_of_rows(table, _most_rows(table, shedding, size), size, "shedding", problem)
    for pattern, fix in [
        (_WEATHER, "give {them} an output_profile"),
        (_STORES, "a store belongs in the storage table"),
    ]:
        marked = ((at, _having(pattern, labels)) for at, _, labels in columns)
        rows = _most_rows(table, marked, size)
        for label, at in _merged(rows.by_label).items() if rows else ():
            count, them = ("counts", "it") if len(at) == 1 else ("count", "them")
            described = _described(label, at, size)
            if len(at) == 1 and re.search(r"\d", label):  # a name, and no type
                described = f"{shown(label)} ({size[at[0]]:,.0f} MW)"
            table.warn("counted_as_firm", f"{described} {count} as firm", fix.format(them=them))


def warn_of_rows_that_count(table: Table, size: Floats) -> None:
    if table.has_header:
        _warn_of_out_of_service(table, size)
        _warn_of_cases(table)


def _warn_of_cases(table: Table) -> None:
    """The same things listed again for each year, season or scenario would all count at once."""
    titles = {at: table.header.title(at) for at in range(table.width)}
    for position in (at for at, title in titles.items() if _SAYS_CASE.search(phrase(title))):
        if "scenario" in table and table.headings["scenario"].position == position:
            continue  # a study applies that column, or warns that it has not
        columns = (table.cells_at(at) for at in titles if at != position)
        names = zip(*(column for column in columns if not looks_numeric(column[0])), strict=True)
        cases: dict[Cell, set[tuple[Cell, ...]]] = {}
        for case, name in zip(table.cells_at(position), names, strict=False):
            cases.setdefault(case, set()).add(name)
        shared = set.intersection(*cases.values()) if len(cases) > 1 else set()
        if 2 * len(shared) * len(cases) > len(table):
            labels, title = list(map(as_text, cases)), titles[position]
            fix = Filter(table.argument, title, position, f"={labels[0]}")
            text = (
                f"the rows come again for {shown(title)} = {hints.listing(labels)}, and all count"
            )
            table.warn("rows_repeat", f"{text} at once", ("to choose one, write ", fix))


def _not_in_service(header: str, labels: Sequence[Cell]) -> set[Cell]:
    """Under a status, any label is suspect that differs from one that says it is in service."""
    filled = {label for label in labels if not is_missing(label)} if SAYS_OFF.search(header) else ()
    if filled:
        return {label for label in filled if not _FALSE.fullmatch(phrase(as_text(label)))}
    if not SAYS_STATUS.search(header):
        return _having(_OUT_OF_SERVICE, labels)
    off, on = _having(_STATUS_OFF, labels), _having(_STATUS_ON, labels)
    if not on and not off and len(known := set(filterfalse(is_missing, labels))) > 1:
        return known
    return off | {label for label in labels if on and label not in on and not is_missing(label)}


def _warn_of_out_of_service(table: Table, size: Floats) -> None:
    marked = (
        (at, _not_in_service(header, labels))
        for at, header, labels in _label_columns(table)
        if "outage" not in header
    )
    problem = "may be out of service, but all rows count"
    _warn_of_rows(table, _most_rows(table, marked, size), size, "out_of_service", problem)


def _warn_of_rows(table: Table, rows: _Rows | None, size: Floats, code: str, problem: str) -> None:
    if rows is None:
        return
    header, labels = table.header.title(rows.position), list(rows.by_label)
    at = [row for group in rows.by_label.values() for row in group]
    fix = Filter(table.argument, header, rows.position, f"<>{', '.join(labels[:_MOST_FILTERED])}")
    label = f'"{header}" = {hints.listing(labels, "or")}'
    text = f"{_described('', at, size)} with {label} {problem}"
    table.warn(code, text, ("to leave such rows out, write ", fix))


def _label_columns(table: Table) -> Iterator[tuple[int, str, list[Cell]]]:
    """The position, header and distinct labels of each column that may describe its rows."""
    read = {
        heading.position
        for name, heading in table.headings.items()
        if name not in ("name", "class")
    }
    for position in sorted(set(range(table.width)) - read) if table.has_header else ():
        header, cells = phrase(table.header.title(position)), table.cells_at(position)
        is_worded = not looks_numeric(cells[0]) and not _REMARKS.search(header)
        if is_worded or SAYS_STATUS.search(header) or SAYS_OFF.search(header):
            yield position, header, list(set(cells))


def _having(pattern: re.Pattern[str], labels: Sequence[Cell]) -> set[Cell]:
    # A search of the whole column at once clears most of them.
    if len(labels) > _FEW and not re.search(pattern.pattern, _stems(labels), re.MULTILINE):
        return set()
    return {label for label in labels if pattern.search(phrase(as_text(label)))}


def _stems(labels: Sequence[Cell]) -> str:
    """A line for each label. Names that differ only in their digits share one."""
    text = "\n".join(map(str, labels)).translate(_ALIKE)
    return "\n".join(map(phrase, set(text.split("\n"))))


def _most_rows(table: Table, marked: Iterable[tuple[int, set[Cell]]], size: Floats) -> _Rows | None:
    """The rows with such labels, from the column that marks the most in the fewest letters."""
    found = []
    for position, labels in marked:
        cells = table.cells_at(position)
        by_label: dict[str, list[int]] = {}
        for row in np.flatnonzero(size > 0).tolist() if labels else ():
            if cells[row] in labels:
                by_label.setdefault(as_text(cells[row]), []).append(row)
        if by_label:
            found.append(_Rows(position, by_label))

    def rank(rows: _Rows) -> tuple[int, int]:
        return -sum(map(len, rows.by_label.values())), len("".join(rows.by_label))

    return min(found, key=rank, default=None)


def _merged(by_label: dict[str, list[int]]) -> dict[str, list[int]]:
    if len(by_label) <= _MOST_LABELS:
        return by_label
    return {f"{next(iter(by_label))} and like": [row for at in by_label.values() for row in at]}


def _described(label: str, rows: list[int], size: Floats) -> str:
    return f"{hints.counted(len(rows), f'{label} row'.strip())} ({size[rows].sum():,.0f} MW)"
