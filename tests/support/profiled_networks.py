"""Small networks whose units and ties follow profiles, and their risk by listing every state."""

from typing import NamedTuple

import numpy as np

from gridrel import Fleet, Load
from gridrel.network import AreaLoads, Network, Ties
from support.networks import Toy, enumerated, random_tree


class Profiled(NamedTuple):
    """`plain` has the rows. Each has its profile's values, or None: by area and row, or by tie."""

    plain: Toy
    outputs: list
    rates: list
    limits: list

    def network(self, per_year=False, **timeline):
        profiles = {}

        def named(rows):
            profiles.update({f"p{id(profile)}": profile for profile in rows if profile is not None})
            return [None if profile is None else f"p{id(profile)}" for profile in rows]

        units = {
            at: Fleet(
                *zip(*rows, strict=True),
                output_profile=named(self.outputs[at]),
                outage_profile=named(self.rates[at]),
            )
            for at, rows in enumerate(self.plain.units)
        }
        *columns, rate = zip(*self.plain.ties, strict=True)
        ties = Ties(*columns, outage_rate=rate, capacity_profile=named(self.limits))
        levels = self.plain.loads[..., 0].T
        loads = AreaLoads(
            {
                at: Load.steps(level, profiles=profiles, **timeline)
                for at, level in enumerate(levels)
            }
        )
        return Network(units, loads.per_year() if per_year else loads, ties)

    def in_step(self, step):
        def value(profile, otherwise):
            return otherwise if profile is None else profile[step]

        units = [
            [
                (size * value(output, 1), value(rates, rate))
                for (size, rate), output, rates in zip(*area, strict=True)
            ]
            for area in zip(self.plain.units, self.outputs, self.rates, strict=True)
        ]
        ties = [
            (*tie[:2], tie[2] * value(share, 1), tie[3] * value(share, 1), tie[4])
            for tie, share in zip(self.plain.ties, self.limits, strict=True)
        ]
        return Toy(units, self.plain.loads[[step]], ties)

    def by_step(self, policy):
        """Probabilities and means: 2, by the areas and then the system, by steps."""
        steps = range(len(self.plain.loads))
        return np.stack([enumerated(self.in_step(step), policy) for step in steps], axis=-1)


def random_profiled(seed, steps=6, size=None, is_ring=False):
    """Synthetic. Profiles have a few values or, for odd seeds, a new one in each step."""
    rng = np.random.default_rng([seed, 1])
    plain = random_tree(seed // 2, size or int(rng.integers(2, 5)), steps)

    def profile(chance, top=1.0):
        values = rng.random(steps) if seed % 2 else rng.choice([0, 0.5, 1], steps)
        return top * values if rng.random() < chance else None

    # The last unit of each area never fails.
    units = [[*rows[:2], (float(rng.integers(1, 6)), 0)] for rows in plain.units]
    ties = plain.ties + [(0, len(units) - 1, 3, 2, 0), (1, len(units) - 1, 2, 4, 0.1)] * is_ring
    return Profiled(
        plain._replace(units=units, ties=ties, loads=plain.loads + 2),
        [[*(profile(0.4) for _ in rows[1:]), profile(0.8)] for rows in units],
        [[*(profile(0.5, 0.5) for _ in rows[1:]), None] for rows in units],
        [profile(0.4) for _ in ties],
    )
