"""What is left of an example when a shorter or narrower table is pasted over it."""

from datetime import date, datetime, time, timedelta

from gridrel_workbooks.kit.cells import Block, Formula, Table, Value, quoted
from gridrel_workbooks.kit.document import Document

_DAY_ZERO = datetime(1899, 12, 30)
_PROBES = 5


def watch_leftovers(book: Document, table: Block, example: Table, label: str) -> None:
    """`example` is what `table` was shipped with, from its header on.

    A paste changes the first row, and leaves the last row or column as it was. So may a change to
    the example itself, which is why the answer is withdrawn only for the plainest case.
    """
    last, width = len(example) - 1, len(example[0])

    def stands(*places: tuple[int, int]) -> str:
        tests = (_holds(table.cell(row, at), example[row][at]) for row, at in places)
        return f"AND({','.join(tests)})"

    first_row, last_row = (stands(*((row, at) for at in range(width))) for row in (1, last))
    if last > 2:
        is_pasted = f"AND(NOT({stands((1, 0))}),NOT({stands((2, 0))}),{last_row})"
        text = f"{label} still has the example's rows below yours. Delete them."
        book.checks.warn(book.add_formula(f"=IFERROR({is_pasted},FALSE)"), text)
    left = [last_row] * (last > 1)
    rows = [row for row in range(1, last + 1) if example[row][-1] is not None]
    if width > 1 and rows:
        probes = {*rows[:: -(-len(rows) // _PROBES)], rows[-1]}
        column = stands(*((row, width - 1) for row in sorted(probes)))
        left.append(f'AND({column},{table.cell(last + 1, width - 1)}="")')
    if left:
        is_mixed = f"AND(NOT({first_row}),OR({','.join(left)}))"
        text = f"{label} still holds part of the example; delete what is not yours."
        book.checks.caution(book.add_formula(f"=IFERROR({is_mixed},FALSE)"), text)


def _holds(cell: str, value: Value) -> str:
    if isinstance(value, Formula):
        return f"{cell}={value[1:]}"
    if isinstance(value, date):
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        value = (moment - _DAY_ZERO) / timedelta(days=1)
    if isinstance(value, str) or not value:
        return f'{cell}&""={quoted("" if value is None else str(value).removesuffix(".0"))}'
    return f"ABS(N({cell})/{value:.15G}-1)<1E-9"
