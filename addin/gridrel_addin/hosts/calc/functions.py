"""The allow-list: the worksheet functions that `gridrel calc` works out itself.

To add one, give it a line here and formulas in tests/addin/hosts/calc/corpus.txt, which is compared
with LibreOffice. A signature has a letter for each argument, and those after * repeat:

    n t b v e   a number, a text, a logical, any value, or any value or error. Given a range, the
                function is applied to each cell. In upper case, a range is refused
    R           a range or an array, less any blank rows below all that the workbook uses
    L           the same, but a few cells or a single value come as a list
    S           as L, but a single value that is typed in counts as a number
    A           a whole range, or an array that is worked out as in an array formula
"""

import math
import random
import re
from collections.abc import Callable, Iterable
from datetime import datetime, timedelta
from decimal import (
    ROUND_CEILING,
    ROUND_DOWN,
    ROUND_FLOOR,
    ROUND_HALF_UP,
    ROUND_UP,
    Context,
    Decimal,
)
from functools import partial
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from gridrel.io.values import CellError
from gridrel_addin.hosts.calc import engine, lookups
from gridrel_addin.hosts.calc.values import (
    EPOCH,
    Array,
    Failed,
    Unsupported,
    checked,
    operate,
    serial,
    to_number,
    to_text,
)

_FROM_THE_ENGINE = {
    "n": "ACOS ASIN ATAN DEGREES RADIANS TAN FACT GAMMA GAMMALN EVEN ODD "
    "NORM.S.INV NORMSINV NORMSDIST",
    "nn": "COMBIN EDATE EOMONTH DAYS",
    "nB": "NORM.S.DIST",
    "nnn": "DATE NORM.INV NORMINV LOGNORM.INV BINOM.INV",
    "nnN": "YEARFRAC",
    "nnB": "EXPON.DIST EXPONDIST",
    "nnnB": "NORM.DIST NORMDIST LOGNORM.DIST WEIBULL WEIBULL.DIST BINOM.DIST BINOMDIST",
    "nnnNB": "PMT PV FV NPER",
    "N*S": "NPV",
    "RN": "IRR",
}
_YEAR_10000 = 2_958_466
_DIGITS = Context(prec=400)
_NUMBER_FORMAT = re.compile(r"(#,##)?0(?:\.(0+))?(%|[Ee]\+0+)?")
_DATE_CODES = {"yyyy": "%Y", "yy": "%y", "mmmm": "%B", "mmm": "%b", "mm": "%m", "dddd": "%A"}
_DATE_CODES |= {"ddd": "%a", "dd": "%d", "hh:mm:ss": "%H:%M:%S", "hh:mm": "%H:%M", "hh": "%H"}


def _fail(error: CellError = CellError.VALUE) -> Any:
    raise Failed(error)


def _decimal(number: float, digits: float = 0, way: str = ROUND_HALF_UP) -> Decimal:
    """Rounded from the 15 digits that a spreadsheet shows, so 2.675 goes up."""
    step = Decimal(1).scaleb(-max(min(int(digits), 90), -90))
    return Decimal(f"{number:.15g}").quantize(step, way, _DIGITS) + 0


def _rounding(way: str) -> Callable[..., float]:
    return lambda number, digits=0: float(_decimal(number, digits, way))


def _floor(number: float) -> int:
    return math.floor(float(f"{number:.15g}"))


def _multiple(way: str, is_signed: bool) -> Callable[..., float]:
    def rounded(number: float, step: float = 1) -> float:
        if step <= 0 or (is_signed and number < 0):
            raise Unsupported("rounding to a multiple, with these signs")
        return float(_decimal(number / step, 0, way) * Decimal(repr(step)))

    return rounded


def _of_whole_degrees(name: str) -> tuple[str, Callable[..., Any]]:
    return "nn", lambda share, degrees: engine.calculate(name, share, degrees // 1)


def _poisson(count: float, mean: float, is_cumulative: bool) -> float:
    """The engine's incomplete gamma function goes wrong above a shape of about 1,000."""
    if is_cumulative and count >= 0 and mean > 0:
        return scipy.special.pdtr(count // 1, mean)
    return engine.calculate("POISSON", count, mean, is_cumulative)


def _gamma(x: float, shape: float, scale: float, is_cumulative: bool) -> float:
    if is_cumulative and min(x, shape, scale) > 0:
        return scipy.special.gammainc(shape, x / scale)
    return engine.calculate("GAMMA.DIST", x, shape, scale, is_cumulative)


def _gamma_quantile(share: float, shape: float, scale: float, is_upper: bool = False) -> float:
    if not (0 <= share <= 1 and min(shape, scale) > 0):
        raise Unsupported("a gamma or chi-squared quantile with these arguments")
    inverse = scipy.special.gammainccinv if is_upper else scipy.special.gammaincinv
    return scale * inverse(shape, share)


def _with_holidays(name: str, start: float, other: float, *holidays: Array) -> float:
    if any(days.holds(str).any() for days in holidays):
        raise Unsupported(f"{name} with text among the holidays")
    return engine.calculate(name, start, other, *holidays)


def _of_the_day(name: str) -> Callable[..., Any]:
    """The engine is slow, and remembers its answers. So it is asked once for a day's hours."""
    return lambda time, *rest: engine.calculate(name, time // 1 if time > 0 else time, *rest)


def _of_the_clock(name: str) -> Callable[..., Any]:
    return lambda time: engine.calculate(name, time % 1 if 0 <= time < _YEAR_10000 else time)


def _mod(number: float, step: float) -> Any:
    if abs(number / step) >= 1e12:
        raise Unsupported("MOD with so large a quotient")
    return operate("-", number, step * _floor(number / step))


def _fixed(number: float, digits: float = 2, is_plain: bool = False) -> str:
    return f"{_decimal(number, digits):{'' if is_plain else ','}f}"


def _text(value: Any, form: str) -> str:
    if type(value) not in (float, type(None)):
        raise Unsupported("TEXT of a text")
    number = value or 0.0
    if found := _NUMBER_FORMAT.fullmatch(form):
        digits, end = len(found[2] or ""), found[3] or ""
        if len(end) < 2:
            return _fixed(number * (100 if end else 1), digits, not found[1]) + end
        rounded = Context(digits + 1, ROUND_HALF_UP).create_decimal(f"{number:.15g}")
        power = rounded.adjusted()
        return f"{rounded.scaleb(-power):.{digits}f}{end[0]}{power:+0{len(end) - 1}}"
    time = EPOCH.get() + timedelta(seconds=round(number * 86400))
    codes = _DATE_CODES | {"d": str(time.day)} | {sign: sign for sign in "-/ ,"}
    parts = re.findall(r"[a-z:]+|.", form.lower())
    if not codes.keys() >= set(parts) or "hh" in parts[:-1]:
        raise Unsupported(f'TEXT with the format "{form}"')
    return time.strftime("".join(codes[part] for part in parts))


def _find(pattern: re.Pattern[str], text: str, start: float = 1) -> int:
    found = 1 <= start <= len(text) + 1 and pattern.search(text, int(start) - 1)
    return found.start() + 1 if found else _fail()


def _substitute(text: str, old: str, new: str, which: float | None = None) -> str:
    if not old or which is None:
        return text.replace(old, new) if old else text
    *before, after = text.split(old, _count(which - 1) + 1)
    return old.join(before) + new + after if len(before) == int(which) else text


def _count(number: float) -> int:
    return int(number) if number >= 0 else _fail()


def _numbers(*parts: Array | list[Any]) -> NDArray[np.float64]:
    if parts and Array not in map(type, parts):
        return np.array([cell for cell in _checked(parts) if type(cell) is float])
    found = [part.only_numbers if isinstance(part, Array) else _numbers(part) for part in parts]
    return found[0] if len(found) == 1 else np.concatenate(found)


def _checked(parts: Iterable[Array | list[Any]]) -> list[Any]:
    """All their cells. It fails with the first error value."""
    cells: list[Any] = []
    for part in parts:
        cells += part.cells.ravel().tolist() if isinstance(part, Array) else part
    return list(map(checked, cells)) if CellError in map(type, cells) else cells


def _count_numbers(*parts: Array | list[Any]) -> int:
    return sum(
        int(part.holds(float).sum()) if isinstance(part, Array) else [*map(type, part)].count(float)
        for part in parts
    )


def _summary(function: Callable[..., Any], fewest: int = 0, error: Any = CellError.DIV) -> Any:
    def summary(*parts: Array | list[Any]) -> Any:
        numbers = _numbers(*parts)
        return function(numbers) if len(numbers) >= fewest else error

    return summary


def _logicals(*parts: Array | list[Any]) -> list[Any]:
    return [cell for cell in _checked(parts) if type(cell) in (bool, float)] or _fail()


def _sumproduct(*arrays: Array) -> float:
    if len({array.shape for array in arrays}) != 1:
        _fail()
    return np.nansum(np.prod([array.checked().numbers for array in arrays], axis=0))


def _small(array: Array, rank: float, sign: int = 1) -> float:
    numbers = np.sort(_numbers(array))[::sign]
    if rank % 1:
        raise Unsupported("LARGE or SMALL with a rank that is not whole")
    return numbers[int(rank) - 1] if 1 <= rank <= len(numbers) else _fail(CellError.NUM)


def _percentile(array: Array, share: float) -> float:
    numbers = _numbers(array)
    return np.quantile(numbers, share) if len(numbers) else _fail(CellError.NUM)


def _rank(number: float, array: Array, is_rising: bool = False) -> int:
    ahead = (number - _numbers(array)) * (1 if is_rising else -1)
    return int((ahead > 0).sum()) + 1 if 0 in ahead else _fail(CellError.NA)


def _line(ys: Array, xs: Array) -> tuple[float, float, float]:
    """The slope, the intercept and the correlation."""
    if ys.cells.size != xs.cells.size:
        _fail(CellError.NA)
    pairs = np.array([array.checked().numbers.ravel() for array in (xs, ys)])
    pairs = pairs[:, ~np.isnan(pairs).any(axis=0)]
    (xx, xy), (_, yy) = np.cov(pairs).tolist() if pairs.shape[1] > 1 else _fail(CellError.DIV)
    return xy / xx, pairs[1].mean() - xy / xx * pairs[0].mean(), xy / math.sqrt(xx * yy or math.nan)


def _sequence(rows: float, columns: float = 1, start: float = 1, step: float = 1) -> Array:
    if min(rows, columns) < 1 or not step:
        raise Unsupported("SEQUENCE with an argument of 0 or left empty")
    return Array(start + step * np.arange(int(rows) * int(columns)).reshape(int(rows), -1) * 1.0)


def _multiply(left: Array, right: Array) -> Array:
    is_whole = all(array.checked().holds(float).all() for array in (left, right))
    return Array(left.numbers @ right.numbers) if is_whole else _fail()


def _join(between: str, skips_empty: bool, *arrays: Array) -> str:
    texts = [to_text(cell) for array in arrays for cell in array.cells.flat]
    return between.join(filter(None, texts) if skips_empty else texts)


def _if(summary: Callable[[Array], Any]) -> Callable[..., Any]:
    function = lookups.of_those_meeting(summary)
    return lambda array, criterion, values=None: function(values or array, array, criterion)


_sum = _summary(lambda numbers: math.fsum(numbers.data))
_average = _summary(lambda numbers: np.add.reduce(numbers) / len(numbers), 1)
_max, _min = _summary(np.maximum.reduce, 1, 0.0), _summary(np.minimum.reduce, 1, 0.0)

_OURS: dict[str, tuple[str, Callable[..., Any]]] = {
    "ABS": ("n", abs),
    "SIGN": ("n", lambda number: (number > 0) - (number < 0)),
    "SQRT": ("n", math.sqrt),
    "EXP": ("n", math.exp),
    "LN": ("n", math.log),
    "LOG10": ("n", math.log10),
    "LOG": ("nn", lambda number, base=10: math.log10(number) / math.log10(base)),
    "SIN": ("n", math.sin),
    "COS": ("n", math.cos),
    "POWER": ("nn", partial(operate, "^")),
    "INT": ("n", _floor),
    "QUOTIENT": ("nn", lambda number, step: float(_decimal(number / step, 0, ROUND_DOWN))),
    "MOD": ("nn", _mod),
    "ROUND": ("nn", _rounding(ROUND_HALF_UP)),
    "ROUNDUP": ("nn", _rounding(ROUND_UP)),
    "ROUNDDOWN TRUNC": ("nn", _rounding(ROUND_DOWN)),
    "CEILING CEILING.MATH": ("nn", _multiple(ROUND_CEILING, False)),
    "FLOOR FLOOR.MATH": ("nn", _multiple(ROUND_FLOOR, False)),
    "MROUND": ("nn", _multiple(ROUND_HALF_UP, True)),
    "PI": ("", lambda: math.pi),
    "RAND": ("", random.random),
    "POISSON POISSON.DIST": ("nnB", _poisson),
    "GAMMA.DIST": ("nnnB", _gamma),
    "GAMMA.INV": ("nnn", _gamma_quantile),
    "CHISQ.INV": ("nn", lambda share, degrees: _gamma_quantile(share, degrees // 1 / 2, 2)),
    "CHISQ.INV.RT CHIINV": (
        "nn",
        lambda share, degrees: _gamma_quantile(share, degrees // 1 / 2, 2, is_upper=True),
    ),
    "T.INV": _of_whole_degrees("T.INV"),
    "T.INV.2T TINV": _of_whole_degrees("TINV"),
    **{name: ("n", _of_the_day(name)) for name in ("YEAR", "MONTH", "DAY", "ISOWEEKNUM")},
    **{name: ("nN", _of_the_day(name)) for name in ("WEEKDAY", "WEEKNUM")},
    **{name: ("n", _of_the_clock(name)) for name in ("HOUR", "MINUTE", "SECOND")},
    **{name: ("NNR", partial(_with_holidays, name)) for name in ("NETWORKDAYS", "WORKDAY")},
    "TIME": ("nnn", lambda h, m, s: _count(3600 * int(h) + 60 * int(m) + int(s)) / 86400 % 1),
    "NOW": ("", lambda: serial(datetime.now())),
    "TODAY": ("", lambda: serial(datetime.now()) // 1),
    "NA": ("", lambda: CellError.NA),
    "TRUE": ("", lambda: True),
    "FALSE": ("", lambda: False),
    "NOT": ("b", lambda logical: not logical),
    "AND": ("*L", lambda *parts: all(_logicals(*parts))),
    "OR": ("*L", lambda *parts: any(_logicals(*parts))),
    "N": ("v", lambda value: float(value) if type(value) in (float, bool) else 0.0),
    "ISNUMBER": ("e", lambda value: type(value) is float),
    "ISTEXT": ("e", lambda value: type(value) is str),
    "ISLOGICAL": ("e", lambda value: type(value) is bool),
    "ISBLANK": ("e", lambda value: value is None),
    "ISERROR": ("e", lambda value: type(value) is CellError),
    "ISERR": ("e", lambda value: type(value) is CellError and value is not CellError.NA),
    "ISNA": ("e", lambda value: value is CellError.NA),
    "ISEVEN": ("n", lambda number: int(number) % 2 == 0),
    "ISODD": ("n", lambda number: int(number) % 2 == 1),
    "ERROR.TYPE": (
        "E",
        lambda value: [*CellError].index(value) + 1 if type(value) is CellError else CellError.NA,
    ),
    "SUM": ("*S", _sum),
    "AVERAGE": ("*S", _average),
    "MAX": ("*S", _max),
    "MIN": ("*S", _min),
    "PRODUCT": ("*S", _summary(lambda numbers: math.prod(numbers.tolist()), 1, 0.0)),
    "SUMSQ": ("*S", _summary(lambda numbers: numbers @ numbers)),
    "MEDIAN": ("*S", _summary(np.median, 1, CellError.NUM)),
    "STDEV STDEV.S": ("*S", _summary(partial(np.std, ddof=1), 2)),
    "STDEVP STDEV.P": ("*S", _summary(np.std, 1)),
    "VAR VAR.S": ("*S", _summary(partial(np.var, ddof=1), 2)),
    "VARP VAR.P": ("*S", _summary(np.var, 1)),
    "COUNT": ("*S", _count_numbers),
    "COUNTA": ("*R", lambda *arrays: sum(int((~a.holds(type(None))).sum()) for a in arrays)),
    "COUNTBLANK": ("A", lambda array: int(lookups.meeting_all(array, "").sum())),
    "SUMPRODUCT": ("*A", _sumproduct),
    "SMALL": ("Rn", _small),
    "LARGE": ("Rn", partial(_small, sign=-1)),
    "PERCENTILE PERCENTILE.INC": ("Rn", _percentile),
    "QUARTILE QUARTILE.INC": ("Rn", lambda array, which: _percentile(array, int(which) / 4)),
    "RANK RANK.EQ": ("nRB", _rank),
    "SLOPE": ("AA", lambda ys, xs: _line(ys, xs)[0]),
    "INTERCEPT": ("AA", lambda ys, xs: _line(ys, xs)[1]),
    "CORREL": ("AA", lambda ys, xs: _line(ys, xs)[2]),
    "FORECAST": ("nAA", lambda x, ys, xs: np.polyval(_line(ys, xs)[:2], x)),
    "COUNTIF COUNTIFS": ("*Ae", lambda *pairs: int(lookups.meeting_all(*pairs).sum())),
    "SUMIF": ("ReR", _if(_sum)),
    "AVERAGEIF": ("ReR", _if(_average)),
    "SUMIFS": ("R*Re", lookups.of_those_meeting(_sum)),
    "AVERAGEIFS": ("R*Re", lookups.of_those_meeting(_average)),
    "MAXIFS": ("R*Re", lookups.of_those_meeting(_max)),
    "MINIFS": ("R*Re", lookups.of_those_meeting(_min)),
    "MATCH": ("vRN", lookups.match),
    "VLOOKUP": ("vRnB", lookups.vlookup),
    "HLOOKUP": ("vRnB", lambda key, rows, *rest: lookups.vlookup(key, Array(rows.cells.T), *rest)),
    "LOOKUP": ("vAA", lookups.lookup),
    "XMATCH": ("vANN", lookups.xmatch),
    "XLOOKUP": ("vAAENN", lookups.xlookup),
    "FILTER": ("AAE", lookups.filtered),
    "SORT": ("ANN", lookups.sort),
    "SORTBY": ("AAN", lookups.sorted_by),
    "UNIQUE": ("A", lookups.unique),
    "SEQUENCE": ("NNNN", _sequence),
    "TRANSPOSE": ("A", lambda array: Array(array.cells.T)),
    "MMULT": ("AA", _multiply),
    "LEN": ("t", len),
    "PROPER": ("t", str.title),
    "LOWER": ("t", str.lower),
    "UPPER": ("t", str.upper),
    "TRIM": ("t", lambda text: " ".join(filter(None, text.split(" ")))),
    "LEFT": ("tn", lambda text, count=1: text[: _count(count)]),
    "RIGHT": ("tn", lambda text, count=1: text[max(len(text) - _count(count), 0) :]),
    "MID": ("tnn", lambda text, start, count: text[_count(start - 1) :][: _count(count)]),
    "REPT": ("tn", lambda text, count: text * _count(count) if count < 32768 else _fail()),
    "FIND": ("ttN", lambda part, *rest: _find(re.compile(re.escape(part)), *rest)),
    "SEARCH": ("ttN", lambda part, *rest: _find(lookups.wildcards(part), *rest)),
    "SUBSTITUTE": ("tttN", _substitute),
    "EXACT": ("tt", str.__eq__),
    "CONCATENATE": ("*t", lambda *texts: "".join(texts)),
    "CONCAT": ("*R", partial(_join, "", True)),
    "TEXTJOIN": ("TB*R", _join),
    "CHAR": ("n", lambda code: bytes([int(code)]).decode("cp1252")),
    "UNICODE": ("t", lambda text: ord(text[0]) if text else _fail()),
    "VALUE": ("v", lambda value: _fail() if type(value) is bool else to_number(value)),
    "DATEVALUE": ("t", lambda text: to_number(text) // 1 if "-" in text[1:] else _fail()),
    "FIXED": ("nNB", _fixed),
    "TEXT": ("vT", _text),
}

FUNCTIONS: dict[str, tuple[str, Callable[..., Any]]] = {
    name: (signature, partial(engine.calculate, name))
    for signature, names in _FROM_THE_ENGINE.items()
    for name in names.split()
} | {name: entry for names, entry in _OURS.items() for name in names.split()}
