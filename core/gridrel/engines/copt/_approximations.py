"""The approximations, each as a stand-in for the exact table of a supply's deficits."""

from __future__ import annotations

import math
from typing import TypeAlias

import numpy as np

from gridrel import special
from gridrel.arrays import Floats, Integers
from gridrel.cache import TABLES
from gridrel.distributions import Series, Term, add_terms, binomial_series, density
from gridrel.engines.copt._capacity_outage_table import available_capacity, supply_key
from gridrel.engines.copt._method import BY_CUMULANTS, Method
from gridrel.engines.copt._shortfall import Shortfall
from gridrel.errors import UnreadableError
from gridrel.limits import MAX_UNITS, check_size
from gridrel.system import Fleet, in_service, installed_capacity

# Poisson counts rarer than this are left out.
_RAREST_COUNT = 1e-40


class Expansion:
    """Exact states, with all else in load - supply known by its cumulants 1 to 6.

    It is a normal at `order` 2, and the Gram-Charlier series A beyond.
    """

    def __init__(self, states: Shortfall, cumulants: Floats, order: int) -> None:
        self.states, self.cumulants, self.order = states, cumulants, order
        self.grid_step, self.size, self.nbytes = states.grid_step, states.size, states.nbytes

    def probability(self, load: Floats, sd: Floats | None = None) -> Floats:
        load, sd = self._normal(load, sd)
        return self.states.probability(load, sd) + self._correction(load, sd, 0)

    def mean(self, load: Floats, sd: Floats | None = None) -> Floats:
        load, sd = self._normal(load, sd)
        return self.states.mean(load, sd) + self._correction(load, sd, 1)

    def variance(self, load: Floats, sd: Floats | None = None) -> Floats:
        load, sd = self._normal(load, sd)
        mean, added = self.states.mean(load, sd), self._correction(load, sd, 1)
        squares = 2 * self._correction(load, sd, 2)
        return self.states.variance(load, sd) + squares - added * (2 * mean + added)

    def plus(self, cumulants: Floats) -> Expansion:
        return Expansion(self.states, self.cumulants + cumulants, self.order)

    def _normal(self, load: Floats, sd: Floats | None) -> tuple[Floats, Floats]:
        spread = np.zeros(len(load)) if sd is None else sd
        return load + self.cumulants[0], np.hypot(spread, math.sqrt(self.cumulants[1]))

    def _correction(self, load: Floats, sd: Floats, power: int) -> Floats | float:
        """The terms beyond the normal in E[deficit ** power] / power!."""
        _, _, third, fourth, fifth, sixth = self.cumulants
        factors = [third / 6, fourth / 24, fifth / 120, (sixth + 10 * third**2) / 720]
        terms = [
            (k - 1 - power, factor)
            for k, factor in enumerate(factors[: self.order - 2], 3)
            if factor
        ]

        def kernel(z: Floats, sd: Floats) -> Floats:
            return density(z) * sum(
                special.eval_hermitenorm(degree, z) * (factor / sd ** (degree + 1))
                for degree, factor in terms
            )

        with np.errstate(all="ignore"):
            return self.states.expectation(load, sd, kernel) if terms else 0.0


class NormalTail:
    """The supply is `tail` with probability `weight`, and otherwise `body`."""

    def __init__(self, body: Shortfall, tail: Expansion, weight: float) -> None:
        self.body, self.tail, self.weight, self.size = body, tail, weight, body.size
        self.grid_step, self.nbytes = max(body.grid_step, tail.grid_step), body.nbytes + tail.nbytes

    def probability(self, load: Floats, sd: Floats | None = None) -> Floats:
        return self._mixed(self.body.probability(load, sd), self.tail.probability(load, sd))

    def mean(self, load: Floats, sd: Floats | None = None) -> Floats:
        return self._mixed(self.body.mean(load, sd), self.tail.mean(load, sd))

    def variance(self, load: Floats, sd: Floats | None = None) -> Floats:
        apart = self.body.mean(load, sd) - self.tail.mean(load, sd)
        within = self._mixed(self.body.variance(load, sd), self.tail.variance(load, sd))
        return within + self.weight * (1 - self.weight) * apart**2

    def _mixed(self, body: Floats, tail: Floats) -> Floats:
        return (1 - self.weight) * body + self.weight * tail


DeficitTable: TypeAlias = Shortfall | Expansion | NormalTail


def deficit_table(
    supply: Fleet | Series, method: Method, extra: Series | None = None
) -> DeficitTable:
    """The table of deficits by this method. `extra` is more capacity, which is held exactly."""
    if extra is not None:
        return _table(supply, method, extra)
    if method.name == "exact":
        return Shortfall.of(supply, method.grid_step)
    return TABLES.get(supply_key(supply, repr(method)), lambda: _table(supply, method, None))


def cumulants(value: Floats, probability: Floats, sd: Floats | float = 0.0) -> Floats:
    """Cumulants 1 to 6 along the last axis. With `sd`, each value is the mean of a normal."""
    mean = (value * probability).sum(axis=-1)
    gap = value - mean[..., None]
    powers = [np.ones(gap.shape), gap]
    for power in range(2, 7):
        powers = [*powers, gap * powers[-1] + (power - 1) * sd**2 * powers[-2]]
    m2, m3, m4, m5, m6 = ((term * probability).sum(axis=-1) for term in powers[2:])
    sixth = m6 - 15 * m4 * m2 - 10 * m3**2 + 30 * m2**3
    return np.array([mean, m2, m3, m4 - 3 * m2**2, m5 - 10 * m3 * m2, sixth])


def _table(supply: Fleet | Series, method: Method, extra: Series | None) -> DeficitTable:
    def states(part: Fleet | Series) -> Series:
        return available_capacity(part, grid_step=method.grid_step)

    if method.name == "exact":
        return Shortfall(states(supply) + (extra or 0.0))
    largest, rest = _split(supply, method.exact_groups)
    held = states(largest) + (extra or 0.0)
    if method.name in BY_CUMULANTS:
        return Expansion(Shortfall(held + installed_capacity(rest)), _outage(rest), method.order)
    if method.name == "equivalent_units":
        return Shortfall(held + _equivalent_units(rest))
    if method.name == "poisson":
        return Shortfall(held + _poisson(_as_fleet(rest, "poisson")))
    return _folded(held, states(rest), method)


def _split(supply: Fleet | Series, groups: int) -> tuple[Fleet | Series, Fleet | Series]:
    """The groups of the largest units, and the rest. Equal units in several rows are one group."""
    if not groups:
        return Series.constant(0.0), supply
    fleet = _as_fleet(supply, "exact_groups")
    held = group_ranks(fleet) < min(groups, len(fleet.count))
    return in_service(fleet, ~held), in_service(fleet, held)


def group_ranks(fleet: Fleet) -> Integers:
    """Each row's group of equal units, numbered from 0 for the largest."""
    kinds = np.array([fleet.capacity, fleet.outage_rate, fleet.derate, fleet.derate_probability])
    return np.unique(-(kinds * (fleet.count > 0)).T, axis=0, return_inverse=True)[1].ravel()


def _as_fleet(supply: Fleet | Series, user: str) -> Fleet:
    if isinstance(supply, Fleet):
        return supply
    if len(supply.value) > 1:
        problem = f"is a series, but {user} needs a table of units"
        raise UnreadableError("units", problem, code="needs_units")
    return Fleet(supply.value, 0.0)


def _outage(supply: Fleet | Series) -> Floats:
    """The cumulants of the MW out of service."""
    if isinstance(supply, Series):
        return cumulants(supply.value[-1] - supply.value, supply.probability)
    out, partial = supply.outage_rate, supply.derate_probability
    lost = np.column_stack([np.zeros(len(out)), supply.derate, supply.capacity])
    chance = np.column_stack([np.maximum(1 - out - partial, 0.0), partial, out])
    return cumulants(lost, chance) @ supply.count


def _equivalent_units(supply: Fleet | Series) -> Series:
    """Equal units with the same total, mean outage and, but for a whole count, variance."""
    total = installed_capacity(supply)
    mean, variance = _outage(supply)[:2]
    if variance == 0 or not 0 < mean < total:
        return Series.constant(total - mean)
    count = max(np.floor(mean * (total - mean) / variance + 0.5), 1.0)
    check_size(count, MAX_UNITS, "method", "equivalent units", "use another method")
    return binomial_series(int(count), total / count, mean / total)


def _poisson(fleet: Fleet) -> Series:
    # Poisson counts add, so all outages of one size make one term.
    lost, kind = np.unique(np.append(fleet.capacity, fleet.derate), return_inverse=True)
    chances = np.append(fleet.outage_rate, fleet.derate_probability)
    expected = np.bincount(kind, np.tile(fleet.count, 2) * chances)
    terms = [Series.constant(fleet.installed).to_term()]
    for size, mean in zip(lost.tolist(), expected.tolist(), strict=True):
        if size * mean > 0:
            count = np.arange(math.ceil(mean + 15 * math.sqrt(mean) + 40), -1.0, -1.0)
            chance = np.exp(count * math.log(mean) - mean - special.gammaln(count + 1))
            kept = chance >= _RAREST_COUNT
            terms.append(Term(0.0 - size * count[kept], chance[None, kept] / chance.sum()))
    total, step = add_terms(terms)
    return Series.from_term(total, (), step)


def _folded(held: Series, rest: Series, method: Method) -> DeficitTable:
    """The low tail of `rest` as one state or as a normal, with the same probability and mean."""
    size = int(np.searchsorted(np.cumsum(rest.probability), method.min_probability))
    if size < 2:
        return Shortfall(held + rest)
    weight = float(rest.probability[:size].sum())
    tail = cumulants(-rest.value[:size], rest.probability[:size] / weight)
    if method.name == "equivalent_state":
        return Shortfall(
            held + rest.moved_to(np.append(np.full(size, -tail[0]), rest.value[size:]))
        )
    body = Series.unchecked(
        rest.value[size:], rest.probability[size:] / (1 - weight), {}, rest.grid_step
    )
    return NormalTail(Shortfall(held + body), Expansion(Shortfall(held), tail, 2), weight)
