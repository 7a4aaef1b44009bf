"""A `life` for a plan: records to be fitted, or a distribution's parameters."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from gridrel import UnreadableError
from gridrel.checks import choice
from gridrel.choices import LIFE_DISTRIBUTIONS
from gridrel.diagnostics import note, warn
from gridrel.equipment import LIFE_PARAMETERS, LifeDistribution
from gridrel.errors import located
from gridrel.io.parsing.measures import words
from gridrel.io.parsing.numbers import looks_numeric, read_number
from gridrel.io.reader.context import option
from gridrel.io.reader.table import used_rows
from gridrel.io.scalars import option_pairs
from gridrel.io.tables.life.records import Records, read_records
from gridrel.io.tables.life.units import Unit, unit_of
from gridrel.io.values import Cell, Rows, as_text, is_blank, shown

_NAMES = {name.replace("_", ""): name for names in LIFE_PARAMETERS.values() for name in names} | {
    "meanlife": "mean_life",
    "distribution": "distribution",
    "beta": "shape",
    "β": "shape",
    "eta": "scale",
    "η": "scale",
    "characteristiclife": "scale",
    "standarddeviation": "sd",
    "meanlog": "log_mean",
    "sdlog": "log_sd",
}
# The other rows of REL_LIFE_FIT.
_ASIDE = ("b10", "correlation", "loglikelihood", "aic", "failures", "suspensions")
_MOST_ROWS = 30
# Room for a fit whose figures were pasted as they are shown.
_ROUNDING = 0.02


class Parameters(NamedTuple):
    values: dict[str, float]
    distribution: str | None
    mean_life: float | None
    unit: Unit

    def as_life(self, distribution: str | None) -> LifeDistribution:
        """Without a `distribution` the names tell it, and shape and scale are a Weibull's."""
        if distribution and self.distribution not in (None, distribution):
            problem = f"the life says {self.distribution}; leave it out"
            raise UnreadableError("distribution", problem, code="not_applicable")
        suited = [name for name, names in LIFE_PARAMETERS.items() if set(names) == set(self.values)]
        if suited == ["exponential"] and self.mean_life is None:
            suited = []  # a Weibull may have lost its shape
        name = distribution or self.distribution or next(iter(suited), None)
        if name is None:
            problem = (
                f"{' and '.join(self.values)} cannot be a life alone; give shape and scale, mean "
                "and sd, log_mean and log_sd, or scale with the distribution exponential"
            )
            raise UnreadableError("life", problem, code="bad_parameters")
        life = LifeDistribution(name, **self.values)
        misses = {other: self._miss(other) for other in {name, *suited}}
        best = min(misses, key=misses.__getitem__)
        if misses[name] > min(_ROUNDING, max(1e-6, 10 * misses[best])):
            fix = f"give the distribution {best}" if misses[best] <= _ROUNDING else "check them"
            problem = f"its mean_life is not that of a {name} with these parameters; {fix}"
            raise UnreadableError("life", problem, code="bad_parameters")
        return life

    def _miss(self, distribution: str) -> float:
        if self.mean_life is None:
            return 0.0
        mean = LifeDistribution(distribution, **self.values).mean_life
        if math.isinf(mean):
            return math.inf
        return abs(mean - self.mean_life) / max(abs(self.mean_life), 1e-300)


def read_life(value: Rows, argument: str) -> Records | Parameters:
    rows = used_rows(value, argument)
    pairs = list(_pairs(rows, argument)) if len(rows) <= _MOST_ROWS else []
    if not any(_name(written) for written, _, _ in pairs):
        if len(rows) * len(rows[0]) == 2 and all(looks_numeric(x) for row in rows for x in row):
            fix = 'take in their names too, as "shape" and "scale", or head two records "time"'
            problem = f"two bare numbers could be parameters; {fix}"
            raise UnreadableError(argument, problem, code="bad_parameters")
        return read_records(rows, argument)
    for setting in ("mode", "records_from", "shape", "by"):
        if option(setting) is not None:
            problem = (
                f"{setting} applies only to records, and the life has parameters; leave it out"
            )
            raise UnreadableError("options", problem, code="not_applicable")
    values: dict[str, float] = {}
    distribution, unit = None, Unit()
    for written, (cell, *beside), row in pairs:
        with located(row=row):
            name = _name(written)
            if name in values or (name == "distribution" and distribution):
                problem = f"{name} is given twice; keep one"
                raise UnreadableError(argument, problem, code="bad_parameters")
            if name == "distribution":
                distribution = choice(as_text(cell), LIFE_DISTRIBUTIONS, argument)
            elif name == "mean_life" and not looks_numeric(cell):
                continue  # a life whose mean is infinite
            elif name:
                values[name] = _value(name, cell, beside, argument, row)
                own = unit_of(written, as_text(beside[0]).casefold() if beside else "")
                own.require_same(unit, argument)
                unit = unit if unit.known else own
            elif looks_numeric(cell) and "".join(words(written)) not in _ASIDE:
                problem = f"{shown(written)} is not a parameter of these lives; leave it out"
                raise UnreadableError(argument, problem, code="bad_parameters")
    mean_life = values.pop("mean_life", None)
    if not values:
        problem = "has no parameters; give, say, shape and scale"
        raise UnreadableError(argument, problem, code="bad_parameters")
    note(argument, "read", ", ".join(f"{name} {value:.7g}" for name, value in values.items()))
    return Parameters(values, distribution, mean_life, unit)


def _value(name: str, cell: Cell, beside: Sequence[Cell], argument: str, row: int | None) -> float:
    if math.isnan(value := read_number(cell, argument)):
        raise UnreadableError(argument, f"{name} has no value; enter one", code="bad_parameters")
    # A fit's table has each value's bounds beside it.
    if len(beside) == 1 and looks_numeric(beside[0]):
        problem = f"{name} has two values, and the first is taken"
        warn(argument, problem, row, code="two_values", fix="select one column of values")
    return value


def _name(written: str) -> str | None:
    """Of "Weibull scale (years)", scale."""
    parts = words(re.split(r"[(\[,]", written)[0])
    return _NAMES.get("".join(part for part in parts if part not in ("weibull", "parameter")))


def _pairs(rows: Rows, argument: str) -> Iterator[tuple[str, Sequence[Cell], int | None]]:
    """Each name, the cells that follow it, and its row: down a range, across it, or as "a=1"."""
    filled = {
        number: list(row[next(at for at, cell in enumerate(row) if not is_blank(cell)) :])
        for number, row in enumerate(rows, 1)
        if not all(map(is_blank, row))
    }
    first, *others = filled.values()
    if not others and isinstance(first[0], str) and "=" in first[0]:
        yield from ((name, [cell], None) for name, cell in option_pairs(rows, argument))
    elif len(others) == 1 and sum(bool(_name(as_text(cell))) for cell in first) > 1:
        for name, cell in zip(first, others[0], strict=False):
            yield as_text(name), [cell], max(filled)
    else:
        for number, row in filled.items():
            if isinstance(row[0], str) and len(row) > 1:
                yield row[0], row[1:], number
