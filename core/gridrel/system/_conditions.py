"""A fleet whose ratings and outage rates follow profiles, as plain fleets and a firm output.

Every fleet here has met its load: see `Fleet.under`.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from gridrel.arrays import NOISE, Flags, Floats, Integers
from gridrel.results import Column
from gridrel.system._maintenance import in_service
from gridrel.system._profiles import ByRow, distinct_profiles
from gridrel.system._units import Fleet

# An output that just meets the load must not fall short of it by rounding.
_ROUNDED_UP = 1 + NOISE / 100


def can_fail(fleet: Fleet) -> Flags:
    is_uncertain = fleet.outage_rate + fleet.derate * fleet.derate_probability > 0
    return is_uncertain & (fleet.capacity * fleet.count > 0)


def split_firm(
    fleet: Fleet, steps: Integers, is_out: Flags | bool = False, as_load: bool = False
) -> tuple[Fleet, Floats | float]:
    """The fleet without its rows that follow a profile and never fail, and their MW in each step.

    Only rows that can fail keep their profiles. The rows that are out for maintenance have a count
    of 0, or `as_load` they stay in service, and what they could give is taken off the MW.
    """
    if as_load:
        rest, firm = split_firm(fleet, steps)
        return rest, firm - full_output(fleet.changed(count=fleet.count * is_out), steps)
    fleet = in_service(fleet, is_out)
    if not fleet.has_profiles:
        return fleet, 0.0
    fails = can_fail(fleet)
    is_firm = ~fails & (profile_numbers(fleet.output_by_step, len(fails)) >= 0)
    firm = full_output(fleet.changed(count=fleet.count * is_firm), steps) * _ROUNDED_UP
    return with_profiles(fleet.changed(count=fleet.count * ~is_firm), fails), firm


def full_output(fleet: Fleet, steps: Integers) -> Floats | float:
    """The MW in each step with no unit failed."""
    if fleet.output_by_step is None:
        return fleet.installed
    ratings, place = distinct_profiles(fleet.output_by_step)
    steady, *sizes = np.bincount(place + 1, fleet.capacity * fleet.count, len(ratings) + 1)
    return steady + sum(mw * rating[steps] for mw, rating in zip(sizes, ratings, strict=True) if mw)


def in_step(fleet: Fleet, step: int) -> Fleet:
    """With the ratings and outage rates of one step, and no profiles."""
    if not fleet.has_profiles:
        return fleet
    share = _value_in_step(fleet.output_by_step, step, np.ones(len(fleet.count)))
    return with_profiles(fleet, np.zeros(len(share), dtype=bool)).changed(
        capacity=fleet.capacity * share,
        derate=fleet.derate * share,
        outage_rate=_value_in_step(fleet.outage_by_step, step, fleet.outage_rate),
    )


def _value_in_step(rows: ByRow | None, step: int, otherwise: Floats) -> Floats:
    if rows is None:
        return otherwise
    pairs = zip(rows, otherwise.tolist(), strict=True)
    return np.array([own if profile is None else profile[step] for profile, own in pairs])


def profiles_of(fleet: Fleet) -> list[Floats]:
    """Its distinct ratings and outage rates."""
    return distinct_profiles((*(fleet.output_by_step or ()), *(fleet.outage_by_step or ())))[0]


def profile_numbers(rows: ByRow | None, count: int) -> Integers:
    """Each row's profile among those in use: -1 for none."""
    return np.full(count, -1) if rows is None else distinct_profiles(rows)[1]


def alike_steps(profiles: Iterable[Floats], steps: Integers) -> tuple[Integers, Integers]:
    """The same number, from 0, for steps that agree in every profile; and where each first is."""
    kind, kinds = np.zeros(len(steps), dtype=np.int64), 1
    for profile in profiles:
        if kinds < len(steps):
            value, values = _numbered(profile[steps])
            kind, kinds = _numbered(kind * values + value)
    first = np.empty(kinds, dtype=np.int64)
    first[kind[::-1]] = np.arange(len(steps))[::-1]
    return kind, first


def _numbered(values: Floats) -> tuple[Integers, int]:
    """For few distinct values, several times as quick as `np.unique` with `return_inverse`."""
    distinct = np.unique(values)
    return np.searchsorted(distinct, values), len(distinct)


def with_profiles(fleet: Fleet, rows: Flags) -> Fleet:
    """With the profiles of these rows only."""
    columns: dict[str, Column | None] = {}
    for kind in ("output", "outage"):
        names, values = getattr(fleet, f"{kind}_profile"), getattr(fleet, f"{kind}_by_step")
        names = np.where(rows, names, "").tolist() if names and rows.any() else []
        kept = (
            profile if name else None for name, profile in zip(names, values or (), strict=True)
        )
        columns[f"{kind}_profile"] = tuple(names) if any(names) else None
        columns[f"{kind}_by_step"] = tuple(kept) if any(names) else None
    return fleet.changed(**columns)
