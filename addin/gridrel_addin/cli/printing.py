"""Results as plain text and as JSON."""

import json
import math
import sys
from collections.abc import Iterable
from typing import Any

from gridrel.io.values import CellError


def format_value(value: Any, digits: int = 7) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 10**digits <= abs(value) < 1e15 else f"{value:.{digits}g}"
    return "" if value is None else "".join(c if c.isprintable() else " " for c in str(value))


def complain(*lines: str | None) -> None:
    for line in filter(None, lines):
        print(format_value(line), file=sys.stderr)


def format_rows(rows: list[list[Any]], digits: int = 7) -> list[str]:
    """Aligned columns. Rich's tables take seconds for a year of hours, and wrap in a pipe."""
    texts = [[format_value(cell, digits) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in texts]


def standard_errors(tables: Iterable[list[list[Any]]]) -> dict[float, float]:
    """Each sampled figure, and each standard error, with that error. `x_se` is that of `x`."""
    errors: dict[float, float] = {}
    for table in tables:
        # A summary has its keys down the side, and other tables have them along the top.
        for keys, *rows in (table, list(zip(*table, strict=True))):
            for at, key in enumerate(keys):
                if type(key) is str and key.endswith("_se") and key[:-3] in keys:
                    pairs = ((row[keys.index(key[:-3])], row[at]) for row in rows)
                    for value, error in pairs:
                        if isinstance(error, float) and error > 0:
                            errors |= {value: error, error: error}
    return errors


def as_warranted(value: Any, errors: dict[float, float], digits: int = 7) -> str:
    """A sampled figure stops at the second digit of its standard error."""
    if not isinstance(value, float):
        return format_value(value)
    if not value or value not in errors:
        return format_value(value, max(digits, min(len(f"{abs(value):.0f}"), 7)))
    places = 1 - math.floor(math.log10(errors[value]))
    return f"{round(value, places):.{max(places, 0)}f}"


def rounded_if_sampled(table: list[list[Any]]) -> list[list[Any]]:
    """In a sampled table, a number with no error may be sampled too, so it gets four digits."""
    errors = standard_errors([table])
    return [[as_warranted(cell, errors, 4) for cell in row] for row in table] if errors else table


def to_json(value: Any) -> str:
    """#N/A becomes null, and any other error its text."""

    def plain(item: Any) -> Any:
        if isinstance(item, dict):
            return {key: plain(part) for key, part in item.items()}
        if isinstance(item, list):
            return [plain(part) for part in item]
        return None if item is CellError.NA else item

    return json.dumps(plain(value))
