"""Available capacity as a series: the capacity outage probability table."""

from dataclasses import dataclass

import numpy as np

from gridrel import checks
from gridrel.cache import TABLES, content_key
from gridrel.distributions import (
    FREQUENCIES,
    Series,
    Term,
    add_terms,
    add_units,
    binomial_term,
    finest_step,
)
from gridrel.errors import OutOfRangeError
from gridrel.results import Column, Result
from gridrel.system import Fleet, Units, as_supply, installed_capacity


@dataclass(frozen=True, eq=False)
class CapacityTable(Result):
    """A fleet's available capacity, with the MW installed that its outages are counted from."""

    available: Series
    installed: float

    def table_columns(self) -> dict[str, Column]:
        value, probability = self.available.value, self.available.probability
        return {
            "value": value,
            "probability": probability,
            "cumulative": np.minimum(np.cumsum(probability), 1.0),
            "outage": np.round(self.installed - value, 9) + 0.0,
        } | self.available.table_columns()


def capacity_table(units: Units, min_probability: float = 0.0) -> CapacityTable:
    """The capacity outage probability table, with frequencies if every repair time is known.

    Each tail rarer than `min_probability` becomes one state. Maintenance is not counted.
    """
    supply = as_supply(units)
    if isinstance(supply, Fleet):
        supply.refuse_profiles("units", "one table cannot follow a profile; take it out of the row")
    available = available_capacity(supply, frequencies=True).fold_tails(min_probability)
    return CapacityTable(available, installed_capacity(supply))


def available_capacity(
    supply: Fleet | Series, *, frequencies: bool = False, grid_step: float | None = None
) -> Series:
    """The series of available MW, built once for each distinct fleet."""
    if isinstance(supply, Series):
        return supply
    key = supply_key(supply, f"available {frequencies} {grid_step}")
    return TABLES.get(key, lambda: _build(supply, frequencies, grid_step))


def supply_key(supply: Fleet | Series, label: str) -> bytes:
    """A cache key from all that the available capacity depends on."""
    if isinstance(supply, Series):
        return content_key(f"series {label} {supply.grid_step}", supply.value, supply.probability)
    columns = (supply.capacity, supply.outage_rate, supply.count, supply.mttr)
    return content_key(label, np.array([*columns, supply.derate, supply.derate_probability]))


def is_two_state(fleet: Fleet) -> bool:
    """Whether no unit has a partial state or is always out."""
    return not fleet.derate_probability.any() and fleet.outage_rate.max() < 1


def grid_too_fine(step: float) -> OutOfRangeError:
    problem = f"{step:g} MW is too fine for this fleet; enter a larger step or none"
    return OutOfRangeError("grid_step", problem, code="grid_too_fine")


def _build(fleet: Fleet, frequencies: bool, grid_step: float | None) -> Series:
    if is_two_state(fleet) and grid_step is None and not (frequencies and (fleet.mttr > 0).any()):
        quick = add_units(fleet.capacity, fleet.outage_rate, fleet.count)
        if quick is not None:
            return Series.from_term(quick, (), 0.0)
    present = fleet.capacity * fleet.count > 0
    derated = present & (fleet.derate * fleet.derate_probability > 0)
    two_state = present & ~derated & (fleet.outage_rate > 0) & (fleet.outage_rate < 1)
    firm = present & ~derated & (fleet.outage_rate == 0)
    frequencies = frequencies and not derated.any() and bool((fleet.mttr[two_state] > 0).all())
    names = FREQUENCIES if frequencies else ()

    groups: dict[tuple[float, float, float | None], int] = {}
    columns = (fleet.capacity, fleet.outage_rate, fleet.mttr, fleet.count)
    for capacity, outage_rate, mttr, count in zip(
        *(column[two_state].tolist() for column in columns), strict=True
    ):
        kind = (capacity, outage_rate, mttr if frequencies else None)
        groups[kind] = groups.get(kind, 0) + count
    terms = [binomial_term(count, *kind) for kind, count in groups.items()]
    for row in np.flatnonzero(derated).tolist():
        terms += [_derated_term(fleet, row)] * int(fleet.count[row])
    if firm.any() or not terms:
        terms.append(Series.constant(fleet.capacity[firm] @ fleet.count[firm]).to_term(names))

    if grid_step is not None:
        grid_step = checks.one_positive(grid_step, "grid_step")
        if grid_step < finest_step(terms):
            raise grid_too_fine(grid_step)
    total, step = add_terms(terms, grid_step)
    return Series.from_term(total, names, step)


def _derated_term(fleet: Fleet, row: int) -> Term:
    capacity, out = fleet.capacity[row], fleet.outage_rate[row]
    partial = fleet.derate_probability[row]
    value = [0.0, capacity - fleet.derate[row], capacity]
    return Series(value, [out, partial, max(1 - out - partial, 0.0)]).to_term()
