"""The loads of several areas."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from gridrel import checks
from gridrel.arrays import Floats, Integers
from gridrel.distributions import Series
from gridrel.errors import GridrelError, OutOfRangeError, UnreadableError, located
from gridrel.limits import MAX_AREA_STEPS, MAX_AREAS, MAX_MAGNITUDE, MAX_POWER, check_size
from gridrel.system._frames import reader
from gridrel.system._load import Load, LoadLike, as_load
from gridrel.system._names import SYSTEM, as_name, listed, name_key
from gridrel.system._profiles import Profile, Profiles
from gridrel.system._timeline import Timeline

if TYPE_CHECKING:
    import pandas as pd


# What the only area is called when no table names it.
_WHOLE = {"all", "load"}


@dataclass(frozen=True, eq=False, init=False, repr=False)
class AreaLoads:
    """A load for each area, from a mapping or a frame with a column for each.

    Runs of steps are simultaneous, so all have the same steps. Within a step, the areas' levels
    and normal errors are independent. A load with no chronology is one step. The timestamps,
    weather years and profiles of any one load serve all the areas.
    """

    area: tuple[str, ...]
    load: tuple[Load, ...]

    def __init__(self, loads: Mapping[Any, LoadLike]) -> None:
        if not hasattr(loads, "items"):
            raise UnreadableError(
                "loads", "must map each area's name to its load", code="wrong_type"
            )
        if hasattr(loads, "columns"):
            read = AreaLoads.from_frame(loads)
            loads = dict(zip(read.area, read.load, strict=True))
        given = [(as_name(name), load) for name, load in loads.items()]
        names = tuple(name for name, _ in given)
        check_names(names)
        checked = tuple(_checked_load(name, load) for name, load in given)
        _check_simultaneous(names, checked)
        vars(self).update(area=names, load=_on_one_timeline(names, checked))

    def __repr__(self) -> str:
        peaks = (f"{name} {self.mean_peak([at]):,.6g} MW" for at, name in enumerate(self.area))
        return f"AreaLoads of {len(self.timeline):,} steps, with peaks of {', '.join(peaks)}"

    @staticmethod
    def from_frame(frame: pd.DataFrame, profiles: Sequence[str] = ()) -> AreaLoads:
        """Each column of numbers is an area, but for the `profiles`, times and weather years."""
        loads: AreaLoads = reader().read_loads_by_area(frame, profiles)
        return loads

    @staticmethod
    def independent(
        area: Sequence[object],
        load: ArrayLike,
        sd: ArrayLike = np.nan,
        probability: ArrayLike = np.nan,
    ) -> AreaLoads:
        """From rows: one for a fixed or normal load, or one for each level of a discrete one."""
        labels, level, spread, share = checks.same_length(
            "loads",
            area=np.array(area, dtype=object),
            load=checks.finite(load, "loads", "load"),
            sd=checks.floats(sd, "loads", "sd"),
            probability=checks.floats(probability, "loads", "probability"),
        )
        spread = checks.non_negative(np.where(np.isnan(spread), 0.0, spread), "loads", "sd")
        checks.fraction(np.where(np.isnan(share), 0.0, share), "loads", "probability")
        rows: dict[str, list[int]] = {}
        for row, label in enumerate(labels):
            rows.setdefault(name_key(label), []).append(row)
        check_size(len(rows), MAX_AREAS, "loads", "areas", "merge those with strong ties")
        named = {as_name(labels[places[0]]): places for places in rows.values()}
        return AreaLoads(
            {
                name: _load_of_rows(name, places, level, spread, share)
                for name, places in named.items()
            }
        )

    def timed(self, *, step_hours: float | None = None, hours: float | None = None) -> AreaLoads:
        """With steps of `step_hours` or, for loads with no chronology, a period of `hours`."""
        return self._changed(lambda load: load.timed(step_hours=step_hours, hours=hours))

    def per_year(self) -> AreaLoads:
        """With totals and targets for a mean year, not for the whole period. Time it first."""
        try:
            timeline = self.load[0].per_year().timeline
        except GridrelError as error:
            error.argument = "loads" if error.argument == "load" else error.argument
            raise
        return self._changed(lambda load: replace(load, timeline=timeline))

    def with_relative_spread(self, share: float) -> AreaLoads:
        """With a normal error of this share of each load, independent from area to area."""
        return self._changed(lambda load: load.with_relative_spread(share))

    def with_stepped_spread(self, steps: int = 7) -> AreaLoads:
        """With each normal error replaced by the usual seven levels."""
        if all(load.sd is None for load in self.load):
            raise UnreadableError(
                "load_steps", "needs a spread; give sd or load_sd_relative", code="no_spread"
            )
        return self._changed(
            lambda load: load if load.sd is None else load.with_stepped_spread(steps)
        )

    def described(self, options: Mapping[str, Any]) -> AreaLoads:
        """With any of the options step_hours, hours, per, load_sd_relative and load_steps."""
        loads = self.timed(step_hours=options.get("step_hours"), hours=options.get("hours"))
        if options.get("per") == "year":
            loads = loads.per_year()
        if "load_sd_relative" in options:
            loads = loads.with_relative_spread(options["load_sd_relative"])
        if "load_steps" in options:
            loads = loads.with_stepped_spread(options["load_steps"])
        return loads

    def shifted(self, megawatts: Floats) -> AreaLoads:
        """With so many MW more in each area, and the same errors."""
        pairs = zip(self.load, megawatts, strict=True)
        return self._holding([replace(load, level=load.level + mw) for load, mw in pairs])

    def reshaped(self, offset: Floats, factor: Floats) -> AreaLoads:
        """Each area's offset + factor × load. A forecast error keeps its share of the load."""
        loads = []
        for load, a, b in zip(self.load, offset, factor, strict=True):
            forecast = load.forecast.repeat(load.error_steps)
            growth = b + a / np.where(forecast == 0, np.inf, forecast)
            level = a + b * forecast + (load.level - forecast) * growth
            loads.append(
                replace(load, level=level, sd=None if load.sd is None else load.sd * abs(growth))
            )
        return self._holding(loads)

    def on_timeline(self, timeline: Timeline) -> AreaLoads:
        return self._holding([replace(load, timeline=timeline) for load in self.load])

    def with_profiles(self, profiles: Mapping[str, Profile]) -> AreaLoads:
        """With these besides its own, or in place of those of the same header."""
        if not profiles:
            return self
        joined = Profiles({**self.load[0].profiles.by_header, **profiles})
        return self._holding([replace(load, profiles=joined) for load in self.load])

    def number_of(self, name: object, argument: str, row: int | None = None) -> int:
        """An area's place, from 0."""
        return int(self.numbers_of([name], argument, row)[0])

    def numbers_of(self, names: Sequence[Any], argument: str, row: int | None = None) -> Integers:
        numbers = {name_key(area): number for number, area in enumerate(self.area)}
        if len(numbers) == 1 and numbers.keys() <= _WHOLE:
            numbers = dict.fromkeys(_WHOLE, 0)
        found = {name: numbers.get(name_key(name)) for name in dict.fromkeys(names)}
        if unknown := [as_name(name) for name, number in found.items() if number is None]:
            problem = (
                f"names {listed(unknown)}, which loads does not; it has {listed(self.area)}. "
                "Use the same names in each table"
            )
            raise UnreadableError(argument, problem, row, code="unknown_area")
        return np.array([found[name] for name in names], dtype=np.int64)

    def mean_peak(self, areas: Sequence[int]) -> float:
        """Of those areas' loads together: the mean of the weather years' peaks, by weight."""
        loads, timeline = [self.load[area] for area in areas], self.timeline
        if timeline.years is None or not self.is_chronological:
            return sum(load.peak for load in loads)
        total = np.where(timeline.counted, np.sum([load.forecast for load in loads], axis=0), 0.0)
        return float(np.maximum.reduceat(total, timeline.years.bounds[:-1]) @ timeline.years.share)

    def _holding(self, loads: Sequence[Load]) -> AreaLoads:
        is_same = all(map(operator.is_, loads, self.load))
        return self if is_same else AreaLoads(dict(zip(self.area, loads, strict=True)))

    def _changed(self, change: Callable[[Load], Load]) -> AreaLoads:
        return self._holding(list(map(change, self.load)))

    @property
    def is_chronological(self) -> bool:
        return self.load[0].is_chronological

    @property
    def timeline(self) -> Timeline:
        return self.load[0].timeline

    @property
    def hours(self) -> Floats:
        """The hours of the period that each step stands for."""
        self.timeline.refuse_unused_weights("loads")
        return self.load[0].hours


def check_names(names: Sequence[str]) -> None:
    if not names:
        raise UnreadableError(
            "loads", "names no area; give each area's load under its name", code="empty"
        )
    check_size(len(names), MAX_AREAS, "loads", "areas", "merge those with strong ties")
    keys = [name_key(name) for name in names]
    repeated = [name for name, key in zip(names, keys, strict=True) if keys.count(key) > 1]
    if repeated:
        raise UnreadableError(
            "loads",
            f"has more than one load for {listed(repeated)}; keep one",
            code="repeated_area",
        )
    if SYSTEM in keys:
        problem = f'"{SYSTEM}" stands for all areas together; leave it out, or rename the area'
        raise UnreadableError("loads", problem, code="reserved_name")


def _checked_load(name: str, given: LoadLike) -> Load:
    with located(argument="loads", column=name):
        load = as_load(given)
        if load.has_steps and not load.is_chronological:
            raise UnreadableError(
                "", "is a cycle; give steps, a series or one number", code="wrong_form"
            )
        problem = f"{{}} MW is beyond the limit of {MAX_POWER:,.0f}; check the unit"
        for values in [load.level] if load.sd is None else [load.level, load.sd]:
            checks.require(abs(values) <= MAX_POWER, "", problem, values)
    return replace(load, shape=(len(load.timeline),))


def _check_simultaneous(names: Sequence[str], loads: Sequence[Load]) -> None:
    hours = _period_steps(loads[0])
    check_size(hours.sum(), MAX_MAGNITUDE, "loads", "hours", "check the length of the steps")
    checks.require(hours.sum() > 1e-9, "loads", "last {} hours; give longer steps", hours.sum())
    check_size(len(hours) * len(loads), MAX_AREA_STEPS, "loads", "loads", "give fewer years")
    for name, load in zip(names, loads, strict=True):
        is_alike = load.is_chronological == loads[0].is_chronological
        if not is_alike or not np.array_equal(_period_steps(load), hours):
            problem = f"{listed([names[0], name])} have different steps; give all areas the same"
            raise UnreadableError("loads", problem, code="steps_differ")


def _period_steps(load: Load) -> Floats:
    return load.timeline.lengths if load.is_chronological else load.hours


def _on_one_timeline(names: Sequence[str], loads: Sequence[Load]) -> tuple[Load, ...]:
    timeline, by_header = loads[0].timeline, dict(loads[0].profiles.by_header)
    for name, load in zip(names, loads, strict=True):
        merged = timeline.merged(load.timeline)
        if merged is None:
            problem = f'"{name}" has other times or weather years than the areas before it; '
            raise UnreadableError("loads", problem + "give all areas the same", code="steps_differ")
        timeline = merged
        for header, profile in load.profiles.by_header.items():
            known = by_header.setdefault(header, profile)
            if known is not profile and not np.array_equal(known.values, profile.values, True):
                raise UnreadableError(
                    "loads", f'has two profiles "{header}"; rename one', code="repeated_name"
                )
    profiles = Profiles(by_header)
    return tuple(replace(load, timeline=timeline, profiles=profiles) for load in loads)


def _load_of_rows(name: str, rows: list[int], level: Floats, sd: Floats, share: Floats) -> Load:
    if len(rows) == 1 and np.isnan(share[rows[0]]):
        share = np.ones(len(share))
    blank = [row for row in rows if np.isnan(share[row])]
    if blank:
        problem = (
            f'"{name}" has several rows; give each a probability, or give each area a column '
            "of steps"
        )
        raise UnreadableError("loads", problem, blank[-1] + 1, code="repeated_area")
    total = share[rows].sum()
    if abs(total - 1) > 1e-5:
        problem = f'those of "{name}" add up to {total:.9g}; make them add up to 1'
        raise OutOfRangeError("loads", problem, rows[0] + 1, "probability", code="probability_sum")
    if len(rows) == 1:
        return Load.steps(level[rows], sd[rows] if sd[rows].any() else None)
    if sd[rows].any():
        problem = f'"{name}" has both sd and probability; give the spread one way'
        raise UnreadableError("loads", problem, rows[0] + 1, code="two_spreads")
    return Load.from_series(Series(level[rows], share[rows]))
