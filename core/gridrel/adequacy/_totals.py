"""A period's total, for which a large fleet seldom needs the far tail of its table."""

from collections.abc import Callable
from typing import NamedTuple

from gridrel._cache import TABLES
from gridrel._numbers import Floats
from gridrel.adequacy._fleet import Fleet
from gridrel.adequacy._load import LoadLike
from gridrel.adequacy._maintenance import has_maintenance
from gridrel.adequacy._method import MethodLike, as_method
from gridrel.adequacy._study import Study
from gridrel.adequacy._supply import Units, as_supply, is_two_state, supply_key
from gridrel.distributions._series import Series
from gridrel.distributions._two_state import add_units

# With fewer units than this, the whole table is as quick.
_LARGE_FLEET = 200
# The probability that the short table leaves out, and the share of a total that it may move.
_LEFT_OUT = 1e-20
_TOLERANCE = 1e-12


class _ShortTable(NamedTuple):
    available: Series | None

    @property
    def _nbytes(self) -> int:
        return self.available._nbytes if self.available else 0


def period_total(
    units: Units,
    load: LoadLike,
    method: MethodLike,
    quantity: Callable[[Study], Floats],
    in_megawatts: bool,
) -> float:
    """Σ quantity × hours, from the short table where what it leaves out is sure not to matter."""
    supply, method = as_supply(units), as_method(method)
    if isinstance(supply, Fleet) and method.name == "exact" and method.grid_step is None:
        short = _short_table(supply)
        if short is not None:
            study = Study(short, load, method)
            total = float(quantity(study) @ study.hours)
            # No mean deficit is more than the highest load and its spread.
            most = 2 * study.scale if in_megawatts else 1.0
            if _LEFT_OUT * most * study.period <= _TOLERANCE * total:
                return total
    study = Study(supply, load, method)
    return float(quantity(study) @ study.hours)


def _short_table(fleet: Fleet) -> Series | None:
    if fleet.count.sum() < _LARGE_FLEET or not is_two_state(fleet) or has_maintenance(fleet):
        return None

    def build() -> _ShortTable:
        term = add_units(fleet.capacity, fleet.outage_rate, fleet.count, _LEFT_OUT)
        return _ShortTable(term and Series._from_term(term, (), 0.0))

    return TABLES.get(supply_key(fleet, "short"), build).available
