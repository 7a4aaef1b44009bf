"""Fleets that follow profiles, and their deficits from a table built for every step."""

import numpy as np
from scipy import special

from gridrel import Fleet, Load

FOUR_HOURS = {
    "cold": [0.05, 0.2, 0.2, 0.05],
    "coal": [1, 1, 0.9, 0.9],
    "wind": [0.5, 0.1, 0.3, 0.8],
}
FOUR_LOADS = [380, 460, 430, 300]
GAS_COAL_WIND = Fleet(
    [100, 200, 100],
    [np.nan, 0.1, 0],
    [3, 1, 1],
    output_profile=[None, "coal", "wind"],
    outage_profile=["cold", None, None],
)


def random_system(seed, steps=40):
    """A few units under smooth, banded and extreme profiles, in steps of a week. Synthetic."""
    random = np.random.default_rng(seed)
    profiles = {
        "wind": random.random(steps) * (random.random(steps) > 0.2),
        "heat": random.uniform(0.8, 1, steps),
        "season": random.choice([0.93, 1], steps),
        "cold": random.uniform(0, 0.3, steps),
        "band": random.choice([0, 0.05, 0.7], steps),
        "lost": random.choice([1e-9, 0.1, 1], steps),
    }
    rows = random.integers(2, 5)
    capacity = random.choice([20, 50, 75.5, 100, 100 / 3, 50 * np.pi], rows)
    outage = random.choice(["", "", "cold", "band", "lost"], rows)
    is_derated = (random.random(rows) < 0.3) & (outage != "lost")
    fleet = Fleet(
        capacity,
        random.choice([0, 0.02, 0.1, 0.6], rows),
        random.integers(1, 3, rows),
        derate=0.4 * capacity * is_derated,
        derate_probability=0.15 * is_derated,
        maintenance_start=random.integers(1, steps, rows) * (random.random(rows) < 0.15),
        maintenance_weeks=2.5,
        output_profile=random.choice(["", "", "wind", "heat", "season"], rows),
        outage_profile=outage,
    )
    level = np.round(fleet.installed * random.uniform(0, 0.9, steps), -1)
    sd = [None, None, random.choice([0, 3, 10], steps), 8][seed % 4]
    load = Load.steps(level, sd, 168, profiles=profiles)
    return fleet, load.with_stepped_spread() if seed % 4 == 3 else load


def by_enumeration(fleet, load, shift=0.0):
    """By step: P, E[D] and E[D²], and then each row's E[output in a deficit].

    Steps must be weeks if there is maintenance, which must end on a half week of the same year.
    """
    profiles = {name: profile.values for name, profile in load.profiles.by_header.items()}
    rows, per_step = len(fleet.count), load.error_steps
    found = np.zeros((3 + rows, len(load.timeline)))
    halves = [0.25, 0.75] if fleet.maintenance_start.any() else [0.5]
    for step, half in ((step, half) for step in range(found.shape[1]) for half in halves):
        since = step + half + 1 - fleet.maintenance_start
        is_out = (fleet.maintenance_start > 0) & (since > 0) & (since < fleet.maintenance_weeks)
        output, chance = _states(fleet, is_out, {k: v[step] for k, v in profiles.items()})
        for at in range(step * per_step, (step + 1) * per_step):
            gap = load.level[at] + shift - output.sum(axis=1)
            short, *moments = _moments(gap, 0 if load.sd is None else load.sd[at])
            terms = np.array([short, *moments, *(output.T * short)])
            found[:, step] += terms @ chance * load.chance[at] / len(halves)
    return found


def _states(fleet, is_out, weather):
    output, chance = np.zeros((1, len(fleet.count))), np.ones(1)
    for row in np.arange(len(fleet.count)).repeat(fleet.count * ~is_out):
        rating = weather.get(fleet.output_profile and fleet.output_profile[row], 1.0)
        out = weather.get(
            fleet.outage_profile and fleet.outage_profile[row], fleet.outage_rate[row]
        )
        size, partial = fleet.capacity[row], fleet.derate_probability[row]
        states = [(size, 1 - out - partial), (size - fleet.derate[row], partial), (0, out)]
        states = [(mw * rating, share) for mw, share in states if share > 0]
        unit = np.arange(len(fleet.count)) == row
        output = np.vstack([output + mw * unit for mw, _ in states])
        chance = np.concatenate([chance * share for _, share in states])
    return output, chance


def _moments(gap, sd):
    if sd == 0:
        return [(gap > 1e-9) * gap**power for power in range(3)]
    short, density = special.ndtr(gap / sd), np.exp(-0.5 * (gap / sd) ** 2) / np.sqrt(2 * np.pi)
    return short, gap * short + sd * density, (gap**2 + sd**2) * short + gap * sd * density
