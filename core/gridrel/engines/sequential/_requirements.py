"""What a chronological simulation needs of its inputs, beyond what the other methods do."""

import numpy as np

from gridrel import checks
from gridrel.arrays import Integers
from gridrel.diagnostics import PER_YEAR, Function, Option
from gridrel.errors import UnreadableError
from gridrel.limits import MAX_AREA_STEPS, MAX_LOAD_STEPS, check_size
from gridrel.system import Fleet, Network, Storage, Timeline, can_fail


def even_steps(network: Network) -> Timeline:
    """The loads' own steps. Constant loads fill their period with steps of about an hour."""
    timeline = network.loads.timeline
    timeline.refuse_unused_weights("loads")
    if network.loads.is_chronological:
        _check_steps(timeline)
        steps = max(run.stop - run.start for run in timeline.runs)
        steps = steps if timeline.is_per_year else len(timeline)
    else:
        for name, load in zip(network.area, network.loads.load, strict=True):
            if len(load.level) > 1 or load.has_spread:
                problem = f'"{name}" is a distribution, which has no order in time'
                exact = Function("areas", python="network.area_risk")
                advice = "give each area a column of steps, or use ", exact
                raise UnreadableError("loads", problem, code="not_chronological", fix=advice)
        hours = network.loads.hours[0]
        check_size(hours, MAX_LOAD_STEPS, "hours", "hours", "enter a shorter period")
        steps = int(np.ceil(hours))
        timeline = Timeline(np.full(steps, hours / steps), is_per_year=timeline.is_per_year)
    traces = len(network.area) + int(np.count_nonzero(network.ties.outage_rate)) // 4
    fix = "give fewer steps, or ", PER_YEAR
    check_size(steps * traces, MAX_AREA_STEPS, "loads", "steps in all", fix)
    return timeline


def _check_steps(timeline: Timeline) -> None:
    hours = timeline.lengths
    if np.ptp(hours) > 1e-9 * hours[0]:
        problem = "has steps of different lengths; give equal steps"
        raise UnreadableError("loads", problem, code="unequal_steps")
    timeline.require_known_steps("loads")
    if (apart := timeline.calendar_hours[0]) > hours[0]:
        problem = f"has timestamps {apart:g} hours apart"
        fix = "if each load lasts that long, give ", Option("step_hours", round(float(apart), 6))
        raise UnreadableError("loads", problem, code="step_length_unclear", fix=fix)


def check_repair_times(network: Network) -> None:
    for area, (name, supply) in enumerate(zip(network.area, network.supply, strict=True)):
        if isinstance(supply, Fleet):
            is_repaired = can_fail(supply) & (supply.outage_rate < 1)
            lacking = np.flatnonzero(is_repaired & ~(supply.mttr > 0))
            if len(lacking):
                problem = (
                    f"is missing or 0 for the {supply.capacity[lacking[0]]:g} MW units of "
                    f'"{name}"; simulating years needs each repair time in hours'
                )
                row = network.row_of_units(area, int(lacking[0])) + 1
                raise UnreadableError("units", problem, row, "mttr", code="missing_mttr")
        elif len(supply.value) > 1:
            problem = "is a series, which has no order in time; give the units with their mttr"
            raise UnreadableError("units", problem, code="not_chronological")
    ties = network.ties
    for row in (row for rows in network.corridors.values() for row in rows):
        if ties.outage_rate[row] > 0 and not ties.mttr[row] > 0:
            problem = (
                f'is missing or 0 for the tie from "{ties.from_[row]}" to "{ties.to[row]}"; '
                "simulating years needs each repair time in hours"
            )
            raise UnreadableError("ties", problem, row + 1, "mttr", code="missing_mttr")


def store_areas(storage: Storage | None, network: Network) -> Integers:
    """Each row's area, from 0."""
    if storage is None:
        return np.zeros(0, dtype=np.int64)
    if storage.area is not None:
        return np.array([network.number_of(name, "storage") for name in storage.area])
    problem = 'has no column "area"; with several areas, say where each store is'
    checks.require(
        len(network.area) == 1, "storage", problem, error=UnreadableError, code="missing_area"
    )
    return np.zeros(len(storage.power), dtype=np.int64)
