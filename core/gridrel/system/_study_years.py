"""A system's scenarios, and its tables as they stand in one study year and season."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from gridrel.arrays import Floats
from gridrel.diagnostics import Option, warn
from gridrel.errors import UnreadableError
from gridrel.system._candidates import Candidate
from gridrel.system._forecast import holds
from gridrel.system._model import SystemModel
from gridrel.system._names import as_name, listed, name_key
from gridrel.system._profiles import IN_SERVICE, Profile
from gridrel.system._rows import Rows
from gridrel.system._service import in_service_by_step, warn_of_dates, warn_of_scenarios
from gridrel.system._supply import installed_capacity

_System = TypeVar("_System", bound=SystemModel)

BASE = "base"
_MONTHS = "january february march april may june july august september october november december"


def scenarios_of(system: SystemModel, *candidates: Candidate) -> list[str]:
    """Those of the forecast, or else of the tables, after `base` if these name fewer than two."""
    lists = {
        (table, row): names
        for table, rows in system.tables.items()
        for row, names in enumerate(rows.scenario or (), 1)
    }
    lists |= {
        ("candidates", one.row): one.block.scenario[0] for one in candidates if one.block.scenario
    }
    named = _distinct(list(lists.values()))
    forecast, known = system.forecast, []
    if forecast is not None:
        known = _distinct([[BASE] if forecast.has_own_base else [], *forecast.scenario])
    for (table, row), names in lists.items() if known else ():
        held = [name for name in known if names and holds(names, name)]
        parts = Counter(name_key(part) for name in held for part in name.split(","))
        if unknown := [name for name in names if name_key(name) not in parts]:
            problem = f"names {listed(unknown)}, but the forecast has only {listed(known)}"
            fix = "correct the name, or give that scenario rows in the forecast"
            raise UnreadableError(table, problem, row, "scenario", code="unknown_scenario", fix=fix)
        if parts - Counter(map(name_key, names)):
            problem = f"could mean any of {listed(held)}; take the commas out of those names"
            raise UnreadableError(table, problem, row, "scenario", code="ambiguous_scenario")
    return known or (named if len(named) > 1 else _distinct([[BASE], named]))


def checked_scenario(system: SystemModel, scenario: object, *candidates: Candidate) -> str:
    """As the tables write it. None stands for the only one."""
    known = scenarios_of(system, *candidates)
    is_listed = bool(system.forecast and any(system.forecast.scenario))
    if scenario is not None:
        for name in known if is_listed else [*known, BASE]:
            if name_key(name) == name_key(scenario):
                return name
        problem = f'"{as_name(scenario)[:40]}" is in no table; use one of {listed(known)}'
        raise UnreadableError("scenario", problem, code="unknown_scenario")
    fix = "give ", Option("scenario", known[-1])
    if len(known) > 1 and (is_listed or known[0] != BASE):
        problem = f"is missing, and the tables have {listed(known)}"
        raise UnreadableError("scenario", problem, code="missing_argument", fix=fix)
    if len(known) > 1:
        problem = f"is not given, so the rows of {listed(known[1:])} are left out"
        warn("scenario", problem, code="scenario_assumed", fix=fix)
    return known[0]


def in_year(system: _System, year: int | None, scenario: str | None) -> _System:
    """With no forecast, dates or scenarios left. With None for either, that is not applied.

    A row that is out of service keeps its place with a count of 0, and one that serves for part of
    the year gets a profile.
    """
    changes: dict[str, Any] = {"forecast": None}
    loads, profiles = system.loads, system.shares_of_output()
    if system.forecast is not None and year is not None:
        loads = system.forecast.applied(loads, year, scenario or BASE)
    for name, rows in system.tables.items():
        if year is not None:
            rows.require_dates()
        if not (rows.online or rows.retired or rows.scenario):
            continue
        if year is None:
            warn_of_dates(rows, system.timeline)
        if scenario is None:
            warn_of_scenarios(rows)
        if name == "units":
            _warn_of_shared_megawatts(system, rows)
        serves: list[Any] = [True] * len(rows.count)
        serves = serves if year is None else in_service_by_step(rows, year, system.timeline)
        for row, names in enumerate(rows.scenario or ()):
            serves[row] = serves[row] if scenario is None or holds(names, scenario) else False
        count = np.where([steps is False for steps in serves], 0, rows.count)
        rows = rows.undated().changed(count=count)
        partly = {row: np.array(steps, float) for row, steps in enumerate(serves) if np.ndim(steps)}
        changes[name] = _partly_in_service(rows, partly, profiles) if partly else rows
    return system.changed(loads=loads.with_profiles(profiles), **changes)


def installed_at_peak(given: SystemModel, system: SystemModel, year: int) -> float:
    """The MW of units and stores in service at the highest load. `system` is `given` then."""
    load = np.sum([load.by_step(load.level) for load in system.loads.load], axis=0)
    step = int(np.where(system.loads.hours > 0, load, -np.inf).argmax())
    total = 0.0 if "units" in system.tables else installed_capacity(system.units)
    for name in system.tables.keys() - {"ties"}:
        serves = in_service_by_step(given.tables[name], year, system.timeline)
        total += system.tables[name].size @ [np.take(steps, step, mode="clip") for steps in serves]
    return float(total)


def in_months(system: _System, months: object) -> _System:
    """With only the risk of those months counted. Stores still run through the whole year."""
    timeline = system.timeline
    counted = np.isin(timeline.month("months"), _month_numbers(months))
    if not (counted * timeline.weight).any():
        problem = "the loads have no step in those months; name others"
        raise UnreadableError("months", problem, code="empty")
    return system.changed(loads=system.loads.on_timeline(replace(timeline, counted=counted)))


def _warn_of_shared_megawatts(system: SystemModel, units: Any) -> None:
    """A profile in MW is the output of all its rows, which a row yet to be built would dilute."""
    start, names = system.timeline.start, units.output_profile or ()
    blank = (None,) * len(units.count)
    years = [getattr(when, "year", when) or 0 for when in units.online or blank]
    for row, name in enumerate(names):
        if names.count(name) > 1 and system.loads.load[0].profiles.is_in_megawatts(name):
            sharing = np.array(names) == name
            size = units.size @ sharing
            now = (
                np.min(years, where=sharing, initial=9999)
                if start is None
                else start.max().item().year
            )
            if years[row] > now or (units.scenario or blank)[row]:
                problem = f'"{name}" is taken as the output of all {size:,.6g} MW that name it'
                fix = "if it is of the present rows alone, give it as a share of their MW"
                warn("units", problem, row + 1, "output_profile", code="profile_diluted", fix=fix)
                return


def _partly_in_service(rows: Any, partly: dict[int, Floats], profiles: dict[str, Profile]) -> Rows:
    """It adds the profiles that the rows then name."""
    units = {attribute.unit: name for name, attribute in rows.schema().items()}
    column = units.get("profile of output")
    if column is None:
        return rows.changed(available_by_step=tuple(map(partly.get, range(len(rows.count)))))
    shares = rows.output_shares or [("", None)] * len(rows.count)
    names = [name for name, _ in shares]
    for row, steps in partly.items():
        share = shares[row][1] if names[row] else 1.0
        names[row] += f"{IN_SERVICE}{rows.table} {row + 1}"
        profiles[names[row]] = Profile(steps * share)
    return rows.naming(column, tuple(names))


def _distinct(lists: Sequence[Sequence[str]]) -> list[str]:
    names = [name for names in lists for name in names]
    first = {name_key(name): name for name in reversed(names)}
    return [first[key] for key in dict.fromkeys(map(name_key, names))]


def _month_numbers(months: object) -> list[int]:
    """From text such as "Dec-Feb", "Jun, Aug" or "12-2", or from a list."""
    text = months if isinstance(months, str) else ",".join(map(as_name, np.ravel(months).tolist()))  # type: ignore[call-overload]
    numbers = []
    for part in re.split(r"[,;+&]|\band\b", text.casefold()):
        ends = [_month_number(word) for word in re.split(r"[-–—:]|\bto\b", part, maxsplit=1)]
        numbers += [
            (ends[0] + later - 1) % 12 + 1 for later in range((ends[-1] - ends[0]) % 12 + 1)
        ]
    return numbers


def _month_number(word: str) -> int:
    word = word.strip(" .")
    for number, name in enumerate(_MONTHS.split(), 1):
        if word.lstrip("0") == str(number) or (len(word) >= 3 and name.startswith(word)):
            return number
    problem = f'"{word[:40]}" is not a month; write them as Dec-Feb, or as Jun, Jul, Aug'
    raise UnreadableError("months", problem, code="unknown_month")
