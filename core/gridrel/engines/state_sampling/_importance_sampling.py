"""Exponential tilting: states drawn in proportion to p × exp(Σ tilt × need), and their weights.

A tilt, per MW, makes an area's high loads, low outputs and outages more likely, and one on an arc
its circuits' outages and low ratings. Tilts are rungs of a fixed ladder, so that what depends on
one is tabled once.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from gridrel import budget, special
from gridrel.arrays import NOISE, Floats, Integers
from gridrel.engines.state_sampling._random_parts import draw_index
from gridrel.engines.state_sampling._sampled_network import SampledNetwork
from gridrel.limits import MAX_TILTED_PERIODS, check_size

if TYPE_CHECKING:
    from scipy import sparse

RUNGS = 128


class SampledStates(NamedTuple):
    """A column for each sample. `weight` is its true probability over that of drawing it."""

    step: Integers
    net_load: Floats
    limit: Floats
    load: Floats
    weight: Floats
    tilted: Floats  # what the tilts act on: see `Slopes`


def ladder_of(system: SampledNetwork) -> Floats:
    """The tilt at each rung. Rung 0 is no tilt."""
    return np.append(0.0, 0.05 * NOISE / system.transport.noise * 2 ** (np.arange(RUNGS - 1) / 4))


def random_cumulant(system: SampledNetwork, area: int, tilts: Floats) -> Floats:
    """Tilts by the area's periods: log E[exp(tilt × the random part of its net load)]."""
    rows, period = system.units[area]
    total = np.zeros((len(tilts), period.max() + 1))
    size = max(2**16 // total.shape[1], 1)
    for first in range(0, len(tilts), size):
        for row in rows:
            total[first : first + size] += row.cumulant(tilts[first : first + size, None])
    for random in system.random_terms:
        if random.area == area:
            total += [[normalised(random.log_weights(tilt))[1]] for tilt in tilts]
    return total


def normalised(exponent: Floats) -> tuple[Floats, Floats]:
    """Shares in proportion to exp(exponent) along the last axis, and the log of their total."""
    top = exponent.max(axis=-1, keepdims=True)
    share = np.exp(exponent - top)
    total = share.sum(axis=-1, keepdims=True)
    return share / total, (top + np.log(total))[..., 0]


class Slopes(NamedTuple):
    """Some tilts, a column for each.

    They act on each area's net load, then on the circuits that each tie's profile takes away, and
    lastly on each row's circuits in service. The first two kinds also tilt the choice of step.
    """

    on_steps: Floats
    shift: Floats  # rows of circuits by tilts: against each circuit in service
    up: Floats  # the chance of each being so
    circuit_cumulant: Floats

    @staticmethod
    def of(system: SampledNetwork, tilts: Floats) -> Slopes:
        """`tilts` has a row for each area, then for each arc."""
        circuits, (own, on_arcs) = system.circuits, np.split(tilts, [system.transport.areas])
        # No limit beyond the size of the whole system matters.
        capacity = np.minimum(circuits.capacity, system.transport.size)
        per_circuit = (on_arcs[circuits.arc] * capacity[:, :, None]).sum(axis=1)
        fails = circuits.outage_rate[:, None] > 0
        rate, shift = np.where(fails, circuits.outage_rate[:, None], 0.5), per_circuit * fails
        cumulant = circuits.count @ (fails * np.logaddexp(np.log(rate), np.log1p(-rate) - shift))
        up = np.where(fails, special.expit(-special.logit(rate) - shift), 1.0)
        return Slopes(np.vstack([own, per_circuit[: len(circuits.share)]]), shift, up, cumulant)


def step_values(system: SampledNetwork) -> Floats:
    """What `Slopes.on_steps` act on in each step."""
    share = system.circuits.share
    return np.vstack([system.certain, (1 - share) * system.circuits.count[: len(share), None]])


class Mixture:
    """Several tilts, and the share of the samples that each draws.

    `rungs` has a row for each area, then for each arc. `emphasis` makes some steps more likely.
    """

    def __init__(
        self, system: SampledNetwork, share: Floats, rungs: Integers, emphasis: Floats | float = 1.0
    ) -> None:
        self.system, self.share, ladder = system, share, ladder_of(system)
        self.slopes, self._values = Slopes.of(system, ladder[rungs]), step_values(system)
        self._emphasis = emphasis / (emphasis * system.share).sum() * np.ones(len(system.share))
        self._log_share = np.log(system.share * self._emphasis)
        # For each area, its cumulant by the rungs in use and by periods, and each tilt's row.
        self._cumulants: list[tuple[Floats, Integers]] = []
        used = [np.unique(own, return_inverse=True) for own in rungs[: system.transport.areas]]
        size = sum(len(a[0]) * b.period.max() for a, b in zip(used, system.units, strict=True))
        fix = "round the profiles of units that can fail to fewer values"
        check_size(size, MAX_TILTED_PERIODS, "units", "different steps under all tilts", fix)
        for area, (rung, row) in enumerate(used):
            self._cumulants.append((random_cumulant(system, area, ladder[rung]), row))
        self._table_the_steps()

    @staticmethod
    def plain(system: SampledNetwork) -> Mixture:
        return Mixture(system, np.ones(1), system.no_tilts(1))

    @property
    def least_share(self) -> float:
        """No state is drawn less often than this times its true probability."""
        is_plain = ~np.vstack([self.slopes.on_steps, self.slopes.shift]).any(axis=0)
        return float(self.share[is_plain].sum() * self._emphasis.min())

    def draw(
        self,
        rng: np.random.Generator,
        size: int,
        is_weighed: bool = True,
        outputs: list[Floats] | None = None,
    ) -> SampledStates:
        """A trial run needs the weights of few of its states, and leaves them out.

        The output of each row of units that can fail is added to `outputs`, if that is given.
        """
        system, circuits = self.system, self.system.circuits
        counts = rng.multinomial(size, self.share)
        part = np.arange(len(counts)).repeat(counts)
        step, tilt = self._steps(rng, counts, part), self.slopes.on_steps.take(part, axis=1)
        net_load, load = system.certain.take(step, axis=1), system.load.take(step, axis=1)
        for area, (rows, period) in enumerate(system.units):
            period = period[step]
            for row in rows:
                output = row.at(period).tilted(tilt[area]).draw(rng, size)
                net_load[area] -= output
                if outputs is not None:
                    outputs.append(output)
        tilted = net_load.copy()
        for random in system.random_terms:
            value = np.empty(size)
            for slope in np.unique(tilt[random.area]):
                chosen = tilt[random.area] == slope
                value[chosen] = random.draw(rng, int(chosen.sum()), slope)
            # The tilt acts on the unscaled value, which keeps it the same in every step.
            tilted[random.area] += value
            net_load[random.area] += value * random.scale[step]
            load[random.area] += value * random.scale[step] * random.is_load
        up = rng.binomial(circuits.count[:, None], self.slopes.up.take(part, axis=1))
        tilted = np.vstack([tilted, self._values[len(net_load) :, step], up])
        weight = 1 / self._emphasis[step]
        if is_weighed and (self.slopes.on_steps.any() or self.slopes.shift.any()):
            weight *= np.exp(-normalised(self.log_ratios(tilted).T)[1])
        return SampledStates(
            step, net_load, system.limits(up, circuits.share[:, step]), load, weight, tilted
        )

    def log_ratios(self, tilted: Floats) -> Floats:
        """Tilts by states: the log of the chance of being drawn by that tilt over the true one."""
        slopes = _sparse(np.vstack([self.slopes.on_steps, -self.slopes.shift]).T)
        return slopes @ tilted + (np.log(self.share) - self._cumulant)[:, None]

    def _table_the_steps(self) -> None:
        """With too many to table, a run of steps is drawn first, and then one in it."""
        tilts, steps = len(self.share), len(self._log_share)
        self._run = -(-tilts * steps // budget.TABLED_STEPS)
        starts = np.arange(0, steps, self._run)
        self._cumulative = np.empty((tilts, len(starts)))
        self._cumulant = self.slopes.circuit_cumulant.copy()
        self.step_share = np.zeros(steps)  # of the samples
        size = max(2**19 // steps, 1)
        for some in (slice(first, first + size) for first in range(0, tilts, size)):
            exponent = _sparse(self.slopes.on_steps[:, some].T) @ self._values + self._log_share
            for units, (table, row) in zip(self.system.units, self._cumulants, strict=True):
                own = table[row[some]]
                exponent += own if own.shape[1] == 1 else own.take(units.period, axis=1)
            share, cumulant = normalised(exponent)
            self._cumulant[some] += cumulant
            by_run = np.add.reduceat(share, starts, axis=1) if self._run > 1 else share
            self._cumulative[some] = by_run.cumsum(axis=1)
            self.step_share += np.einsum("t,ts->s", self.share[some], share)

    def _steps(self, rng: np.random.Generator, counts: Integers, part: Integers) -> Integers:
        pairs = zip(self._cumulative, counts, strict=True)
        run = np.concatenate(
            [draw_index(rng, cumulative, count) for cumulative, count in pairs if count]
        )
        if self._run == 1:
            return run
        step = run[:, None] * self._run + np.arange(self._run)
        is_past, step = step >= len(self._log_share), np.minimum(step, len(self._log_share) - 1)
        exponent = np.where(is_past, -np.inf, self._log_share[step])
        for slope, values in zip(self.slopes.on_steps, self._values, strict=True):
            exponent += slope[part, None] * values[step]
        for units, (table, row) in zip(self.system.units, self._cumulants, strict=True):
            if table.shape[1] > 1:
                exponent += table[row[part, None], units.period[step]]
        cumulative = normalised(exponent)[0].cumsum(axis=1)
        within = (cumulative[:, :-1] <= rng.random((len(run), 1)) * cumulative[:, -1:]).sum(axis=1)
        return step[np.arange(len(run)), within]


def _sparse(matrix: Floats) -> sparse.csr_array:
    """Most slopes are 0, and BLAS may round differently with another number of threads."""
    from scipy import sparse

    return sparse.csr_array(matrix)
