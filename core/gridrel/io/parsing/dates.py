"""Dates written as text, and which of day and month comes first in a column of them."""

import re
from collections.abc import Sequence
from datetime import date
from typing import Literal, TypeAlias

import numpy as np

from gridrel.arrays import Floats

Order: TypeAlias = Literal["dmy", "mdy", "ymd"]

# The spreadsheet's number for the day from which days are counted here.
SERIAL_OF_1970 = 25_569
# Its numbers that are taken for dates: 1927 to 2173.
SERIALS = range(10_000, 100_000)
_FIRST_DAY = date(1970, 1, 1).toordinal()
# In English, Russian, German, French, Spanish, Italian, Portuguese and Dutch.
_MONTH_NAMES = (
    "january январь января januar jänner janvier enero gennaio janeiro januari",
    "february февраль февраля februar février fevrier febrero febbraio fevereiro februari",
    "march марта märz mrz mars marzo março maart mrt",
    "april апрель апреля avril abril aprile",
    "may май мая mai mayo maggio maio mei",
    "june июнь июня juni juin junio giugno junho",
    "july июль июля juli juillet julio luglio julho",
    "august августа août aout agosto augustus",
    "september сентябрь сентября septembre septiembre settembre setembro",
    "october октябрь октября oktober octobre octubre ottobre outubro",
    "november ноябрь ноября novembre noviembre novembro",
    "december декабрь декабря dezember décembre diciembre dicembre dezembro",
)
# Each may be cut short, to three letters or more.
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
}
_WEEKDAY = r"(?i:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}|[^\W\d_]{2})"
_WORD = r"[^\W\d_]{3,10}"
_YEAR = r"(?:\d{4}|\d\d(?![\d:]))"
# A date at the start of a text, after any name of a weekday. The time of day is what follows.
DATE = re.compile(
    rf"""\s*(?:{_WEEKDAY}\.?,?\s+)?(
        \d{{4}}[-/._ 年]\ ?\d\d?[-/._ 月]\ ?\d\d?日?
      | \d\d?[-/. ]\ ?\d\d?[-/. ]\ ?{_YEAR}
      | (?:19|2[01])\d\d[01]\d[0-3]\d
      | \d\d?(?:st|nd|rd|th)?[-/. ]*{_WORD}[-/., ]*{_YEAR}
      | {_WORD}[-/. ]*\d\d?(?:st|nd|rd|th)?[-/., ]+{_YEAR}
      | \d{{4}}[-/. ]{_WORD}[-/. ]\d\d?
      | (?:19|2[01])\d\d-[01]\d\s*$
      | {_WORD}[-/. ]+\d{{4}}\s*$
    )""",
    re.VERBOSE,
)
_FIELD = re.compile(rf"\d+|{_WORD}")


def month_number(name: str) -> int | None:
    return _MONTHS.get(name.strip(" .").casefold())


def day_number(day: date) -> int:
    """Days from the start of 1970."""
    return day.toordinal() - _FIRST_DAY


def read_date(text: str, order: Order) -> float:
    """A match of `DATE` as a day number, or NaN. `order` settles what the text does not."""
    fields = _FIELD.findall(text)
    named = next((field for field in fields if not field.isdecimal()), None)
    if len(fields) == 1:
        year, month, day = text[:4], text[4:6], text[6:]
    elif named:
        numbers = [field for field in fields if field != named]
        day, year = numbers if len(numbers) == 2 else ("1", numbers[0])
        day, year = (year, day) if len(day) == 4 else (day, year)
        month = str(month_number(named) or 0)
    elif len(fields[0]) == 4 or (order == "ymd" and len(fields[2]) < 4):
        year, month, day = [*fields, "1"][:3]
    else:
        day, month, year = (fields[1], fields[0], fields[2]) if order == "mdy" else fields
    century = 0 if len(year) > 2 else 2000 if int(year) < 69 else 1900
    try:
        return day_number(date(century + int(year), int(month), int(day)))
    except ValueError:
        return np.nan


def read_dates(texts: Sequence[str], prefer: Order) -> tuple[Floats, bool]:
    """Distinct dates as day numbers, in the order of fields that makes them run most evenly.

    Also gives whether another order would have done as well.
    """
    orders: list[Order] = [prefer]
    if any(re.fullmatch(r"\d\d?\D+\d\d?\D+\d+", text) for text in texts):
        orders += ["mdy" if prefer == "dmy" else "dmy", "ymd"]
    readings = [np.array([read_date(text, order) for text in texts], float) for order in orders]
    faults = [_faults(days) for days in readings]
    best = faults.index(min(faults))
    is_guess = any(
        fault == faults[best] and not np.array_equal(days, readings[best], equal_nan=True)
        for days, fault in zip(readings[:2], faults, strict=False)
    )
    return readings[best], is_guess


def _faults(days: Floats) -> tuple[int, int, float]:
    """How many are no dates, how many follow at an odd distance, and the usual distance."""
    steps = np.diff(np.unique(days[~np.isnan(days)]))
    if not len(steps):
        return int(np.isnan(days).sum()), 0, 0.0
    usual = float(np.median(steps))
    slack = 3 if usual >= 28 else 0  # months differ in length
    return int(np.isnan(days).sum()), int((abs(steps - usual) > slack).sum()), usual
