"""Input checks whose errors name the argument, the row and the fix."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gridrel.arrays import Flags, Floats
from gridrel.diagnostics import Fix
from gridrel.errors import GridrelError, OutOfRangeError, UnreadableError

# Room for probabilities typed to six decimals.
_SUM_TOLERANCE = 1e-5
_MOST_ROUNDING = 0.01


def require(
    holds: Flags | np.bool_ | bool,
    argument: str,
    problem: str,
    *values: ArrayLike,
    column: str | None = None,
    error: type[GridrelError] = OutOfRangeError,
    code: str = "out_of_range",
    fix: Fix = "",
) -> None:
    """Raise at the first place where `holds` is false. `values` there fill `{}` in `problem`."""
    if holds is np.True_ or holds is True or np.count_nonzero(holds) == np.size(holds):
        return
    shape = np.shape(holds)
    place = np.unravel_index(np.argmin(holds), shape)
    shown = [f"{np.broadcast_to(value, shape)[place]:.12g}" for value in values]
    row = int(place[0]) + 1 if shape else None
    across = int(place[1]) + 1 if len(shape) > 1 and shape[1] > 1 else None
    problem = problem.format(*shown) if values else problem
    raise error(argument, problem, row, column or across, code=code, fix=fix)


def not_applicable(reason: str, **options: object) -> None:
    """Refuse any of these options that is given."""
    for name, value in options.items():
        if value is not None:
            problem = f"does not apply, since {reason}; leave it out"
            raise UnreadableError(name, problem, code="does_not_apply")


def floats(value: ArrayLike, argument: str, column: str | None = None) -> Floats:
    """`value` as a float array, or as a numpy scalar if it is one number. NaN passes."""
    try:
        return np.asarray(value, dtype=np.float64)[()]
    except (TypeError, ValueError, OverflowError):
        problem = "must hold only numbers"
        raise UnreadableError(argument, problem, column=column, code="not_a_number") from None


def finite(value: ArrayLike, argument: str, column: str | None = None) -> Floats:
    numbers, problem = floats(value, argument, column), "{} is not a finite number"
    require(abs(numbers) < math.inf, argument, problem, numbers, column=column, code="not_finite")
    return numbers


def non_negative(value: ArrayLike, argument: str, column: str | None = None) -> Floats:
    numbers, problem = finite(value, argument, column), "{} is negative; enter 0 or more"
    require(numbers >= 0, argument, problem, numbers, column=column, code="negative")
    return numbers


def positive(value: ArrayLike, argument: str, column: str | None = None) -> Floats:
    numbers, problem = finite(value, argument, column), "{} is not positive; enter more than 0"
    require(numbers > 0, argument, problem, numbers, column=column, code="not_positive")
    return numbers


def fraction(value: ArrayLike, argument: str, column: str | None = None) -> Floats:
    numbers = non_negative(value, argument, column)
    holds: Any = numbers <= 1
    if holds is not np.True_ and not holds.all():
        for passes, fix in [(holds | (numbers > 100), "{0}% or {1}"), (holds, "from 0 to 1")]:
            problem, shown = "{0} is above 1; enter " + fix, (numbers, numbers / 100)
            require(passes, argument, problem, *shown, column=column, code="above_one")
    return numbers


def whole(value: ArrayLike, argument: str, column: str | None = None, least: int = 0) -> Floats:
    """Whole numbers, still as floats, so that a huge one can meet its limit without overflow."""
    numbers = finite(value, argument, column)
    nearest = np.rint(numbers)
    holds = (abs(numbers - nearest) <= 1e-9) & (nearest >= least)
    problem = f"{{}} must be a whole number from {least}"
    require(holds, argument, problem, numbers, column=column, code="not_whole")
    return nearest


def single(value: Floats, argument: str) -> float:
    if np.size(value) != 1:
        problem = f"holds {np.size(value)} values; give one"
        raise UnreadableError(argument, problem, code="not_one_value")
    return float(value.item())


def one_finite(value: ArrayLike, argument: str) -> float:
    return single(finite(value, argument), argument)


def one_non_negative(value: ArrayLike, argument: str) -> float:
    if type(value) is float and 0 <= value < math.inf:
        return value
    return single(non_negative(value, argument), argument)


def one_positive(value: ArrayLike, argument: str) -> float:
    if type(value) is float and 0 < value < math.inf:
        return value
    return single(positive(value, argument), argument)


def one_fraction(value: ArrayLike, argument: str) -> float:
    if type(value) is float and 0 <= value <= 1:
        return value
    return single(fraction(value, argument), argument)


def one_whole(value: ArrayLike, argument: str, least: int = 0) -> float:
    return single(whole(value, argument, least=least), argument)


def confidence_level(value: float) -> float:
    value = one_fraction(value, "confidence")
    # A level below a half is almost always a significance level, such as 0.05.
    if not 0.5 <= value <= 0.999999:
        problem = f"{value:.12g} is out of range; enter from 0.5 to 0.999999, such as 0.95"
        raise OutOfRangeError("confidence", problem, code="out_of_range")
    return value


def shares(value: ArrayLike, argument: str, column: str | None = None) -> Floats:
    """Probabilities that add up to 1, with the rounding of typed numbers scaled away."""
    numbers = fraction(value, argument, column)
    total = float(numbers.sum())
    if abs(total - 1) > _SUM_TOLERANCE and abs(total - 1) > _rounding(numbers):
        problem = f"the probabilities add up to {total:.9g}; make them add up to 1"
        raise OutOfRangeError(argument, problem, column=column, code="probability_sum")
    return numbers if abs(total - 1) < 1e-13 else numbers / total


def _rounding(numbers: Floats) -> float:
    """How far rounding to the decimals that they show can have moved a sum, up to a limit."""
    for decimals in range(2, 10):
        if (abs(numbers - np.round(numbers, decimals)) < 1e-13).all():
            return min(np.size(numbers) * 0.5 * 10.0**-decimals, _MOST_ROUNDING) + 1e-12
    return 0.0


def same_length(argument: str, **columns: Any) -> list[Any]:
    """The columns as 1-D arrays of one length; a single value fills its column."""
    arrays = [np.atleast_1d(column) for column in columns.values()]
    length = max(map(len, arrays)) if all(map(len, arrays)) else 0
    if length == 0:
        raise UnreadableError(argument, "is empty; give at least one row", code="empty")
    for name, array in zip(columns, arrays, strict=True):
        if array.ndim != 1 or len(array) not in (1, length):
            problem = f"must be one column of {length} values"
            raise UnreadableError(argument, problem, column=name, code="length_mismatch")
    return [array if len(array) == length else array.repeat(length) for array in arrays]


def plain_word(word: str) -> str:
    """A word without its case, spacing or British spelling."""
    letters = re.sub(r"[\W_]+", "", word.casefold())
    return letters.replace("our", "or").replace("ll", "l").replace("ised", "ized")


def choice(word: object, choices: Sequence[str], argument: str) -> str:
    """The one of `choices` that `word` spells."""
    if isinstance(word, str):
        if word in choices:
            return word
        plain = plain_word(word)
        # EUE is North America's name for EENS.
        for wanted in (plain, plain.replace("eue", "eens")):
            for candidate in choices:
                if plain_word(candidate) == wanted:
                    return candidate
    problem = f'"{word}" is not known; use one of {", ".join(choices)}'
    raise UnreadableError(argument, problem, code="unknown_choice")
