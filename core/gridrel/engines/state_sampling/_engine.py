"""State sampling as a study sees it: a network with loops and no stores, and no repair times.

The last axis of its samples runs over equal batches of importance-weighted states.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from gridrel.arrays import Floats, Integers, totals_by
from gridrel.engines.areas import AreaRisk, NetworkPieces
from gridrel.engines.interface import Engine, Part, Settings
from gridrel.engines.monte_carlo import UNSEEN_CASES, ratio
from gridrel.engines.state_sampling._random_parts import split_ties
from gridrel.engines.state_sampling._risk_and_flows import sampled_risk
from gridrel.engines.state_sampling._sample import BATCHES, Sample
from gridrel.engines.state_sampling._sampled_network import SampledNetwork
from gridrel.engines.state_sampling._stopping_rule import SamplingPlan
from gridrel.results import Estimate, Run
from gridrel.system import Fleet, SystemModel, Ties

_RELATIVE_ERROR = 0.01
# A sample serves risks within this factor of the one that it was aimed at.
_REACH = 4.0
# With fewer states than this behind a part of the risk, their own spread says little.
_FEW_STATES = 10


class StateSampling(Engine):
    method = "simulation"
    digits = 7

    def __init__(self, system: SystemModel, settings: Settings) -> None:
        super().__init__(system, settings)
        self._hours = float(system.loads.hours.sum())
        self._plan = SamplingPlan.of(settings.seed, _RELATIVE_ERROR / settings.effort**0.5)
        self._pieces = NetworkPieces.of(self.network, merges_rows=False)
        self._sampled = SampledNetwork.of(self._pieces)
        # Of this engine and of those that `on` makes, each with the load added at its aim.
        self.samples: list[tuple[float, Sample]] = []
        # In each state of a sample, the MW of the units that it lacks. None if it cannot serve.
        self._extra_output: dict[Sample, Any] = {}
        self._indices: dict[float, Floats] = {}
        self._cases = np.inf

    @property
    def run(self) -> Run:
        return Run(self.method, None, self._plan.seed)

    def follow(self, other: Self) -> None:
        """Where one system only adds units to another, it is judged on the other's states.

        That is safe, since its deficits are among the other's. Otherwise the samples are
        independent, and their difference still has its own error.
        """
        self.samples = other.samples

    def index(self, name: str, added: float = 0.0, near: float = 0.0) -> Floats:
        if added not in self._indices:
            self._indices[added] = self._hours * self._judged(added)
        return self._indices[added][("lolh", "eens").index(name)]

    def eens_with(self, ties: Ties) -> Floats:
        self.index("eens")
        sample = next(sample for aim, sample in self.samples if self._can_use(sample, aim))
        firm, circuits = split_ties(self.system.changed(ties=ties).network, self._sampled.load_step)
        wider = replace(sample.system, firm_limit=firm, circuits=circuits)
        first_row = len(self.share) + len(circuits.share)
        limits = [
            wider.limits(states.tilted[first_row:], circuits.share[:, states.step])
            for _, states, _ in sample.again()
        ]
        return self._hours * self._on_sample(sample, 0.0, np.hstack(limits))[1]

    def estimate(self, samples: Floats) -> Estimate:
        se = samples.std(axis=-1, ddof=1) / np.sqrt(BATCHES)
        return Estimate.with_error(samples.mean(axis=-1), se)

    def unseen(self, samples: Floats) -> float:
        return 1 / self._cases

    def marginal_eens(self, added: float, groups: Sequence[Integers]) -> tuple[Floats, Floats]:
        sample, transport, totals = self._new_sample(added), self._sampled.transport, []
        for among, states, drawn in sample.again():
            # With a little less load, an area that only just has enough is not counted.
            less = states.net_load - 1000 * transport.noise
            deficit, is_cut_off = transport.bottleneck(less, states.limit)
            is_short, outputs = is_cut_off & (deficit > 0), self._outputs(states.step, drawn)
            by_row = [output * short for output, short in zip(outputs, is_short, strict=True)]
            totals.append(sample.by_batch(np.vstack([*by_row, self.share @ is_short]), among))
        total = self._hours * np.sum(totals, axis=0)
        return self.by_group(total[:-1], groups), total[-1]

    def risk(self, rows: Sequence[int], part: Part = 0, parts: int = 1) -> Floats:
        if len(rows) > 1 and parts == 1:
            risk = self._area_risk
            found = [[risk.lolh, risk.eens], [risk.lolp_se * self._hours, risk.eens_se]]
            return np.array(found)[..., list(rows), None]
        hours = self.system.loads.hours
        part = np.broadcast_to(part, len(hours))
        return np.stack([self._by_part(row, hours, part, parts) for row in rows], axis=2)

    def days(self, rows: Sequence[int], part: Part = 0, parts: int = 1) -> Floats:
        """Its states are too sparse to show each day's riskiest step in a part of the year."""
        found = super().days(rows, part, parts)
        if parts == 1:
            risk = self._area_risk
            found[:, 0, :, 0] = np.array([risk.lole_days, risk.lole_days_se])[:, list(rows)]
        return found

    def risk_by_weather_year(self, row: int) -> Floats:
        timeline, hours = self.system.timeline, self.system.loads.hours
        count, own_hours = len(timeline.runs), timeline.lengths * timeline.counted
        year = np.arange(count).repeat([run.stop - run.start for run in timeline.runs])
        weight = ratio(np.bincount(year, hours), np.bincount(year, own_hours))
        found = ratio(self._by_part(row, hours, year, count), weight)
        # The sample of the mean year has no state from a year of weight 0.
        if (unweighted := own_hours * (weight == 0)[year]).any():
            found += self._by_part(row, unweighted, year, count)
        return found

    @cached_property
    def _area_risk(self) -> AreaRisk:
        settings = self.settings
        return sampled_risk(self.network, settings.policy, None, self._plan, settings.runner)

    def _by_part(self, row: int, hours: Floats, part: Integers, parts: int) -> Floats:
        """Values and errors, by lolh and eens, by parts, where the steps count for these hours."""
        pieces = self._pieces.pieces
        share = hours[pieces.step] * pieces.share
        system = SampledNetwork.of(replace(self._pieces, share=share / share.sum()))
        sample = self._sample_of(system, row, 0)
        where = part[system.load_step[sample.states.step]]
        values = sample.measure(sample.states)[:, 0] * sample.weight * hours.sum()
        totals = totals_by(where * BATCHES + sample.batch, values, parts * BATCHES)
        found = self.estimate(totals.reshape(2, parts, BATCHES))
        cases = np.bincount(where, values[0] > 0, parts)
        is_rare = (cases < _FEW_STATES) & (np.bincount(part, hours, parts) > 0)
        usual = ratio((values**2).sum(axis=1), values.sum(axis=1)) / BATCHES
        return np.array([found.value, np.hypot(found.se, UNSEEN_CASES * np.outer(usual, is_rare))])

    def _judged(self, added: float) -> Floats:
        """The probability and the mean of a deficit by batches, on the first sample that serves."""
        for aim, sample in self.samples:
            if self._can_use(sample, aim):
                found = self._on_sample(sample, added)
                if _is_near(found, sample) and (sample.cases or added <= aim):
                    self._cases = min(self._cases, sample.cases or np.inf)
                    return found
        return self._on_sample(self._new_sample(added), added)

    def _new_sample(self, added: float) -> Sample:
        system = replace(self._sampled, certain=self._sampled.certain + added * self.share[:, None])
        number = self.samples[-1][1].plan.stream[0] + 1 if self.samples else 0
        sample = self._sample_of(system, -1, number)
        # A search comes back only to where it began, and to its latest trials.
        self.samples[2:] = self.samples[2:][-3:]
        self.samples.append((added, sample))
        self._extra_output[sample] = np.zeros(1)
        self._cases = min(self._cases, sample.cases or np.inf)
        return sample

    def _sample_of(self, system: SampledNetwork, row: int, number: int) -> Sample:
        plan = replace(self._plan, stream=(number,))
        return Sample(system, self.settings.policy, row, plan, self.settings.runner)

    def _on_sample(self, sample: Sample, added: float, limit: Floats | None = None) -> Floats:
        more = self._sampled.certain + added * self.share[:, None] - sample.system.certain
        states = sample.states if limit is None else sample.states._replace(limit=limit)
        net_load = states.net_load + more.take(states.step, axis=1) - self._extra_output[sample]
        return sample.by_batch(sample.measure(states._replace(net_load=net_load))[:, 0])

    def _can_use(self, sample: Sample, aim: float) -> bool:
        """Whether this system is the sample's, or has more units that leave much of its risk."""
        if sample not in self._extra_output:
            self._extra_output[sample] = None
            extra = self._sampled.units_beyond(sample.system, aim * self.share[:, None])
            if extra is not None:
                rng, step = sample.plan.random_numbers(3, 0), sample.states.step
                self._extra_output[sample] = np.array([units.draw(rng, step) for units in extra])
                if not _is_near(self._on_sample(sample, aim), sample):
                    self._extra_output[sample] = None
        return self._extra_output[sample] is not None

    def _outputs(self, step: Integers, drawn: list[Floats]) -> list[Floats]:
        """For each area, the MW of each row of its fleet in these states."""
        piece, failing = np.flatnonzero(self._pieces.share)[step], iter(drawn)
        load_step = self._sampled.load_step[step]
        outputs: list[Floats] = []
        for area in self._pieces.areas:
            fleet = area.supply.given
            if not isinstance(fleet, Fleet):
                outputs.append(np.zeros((0, len(step))))
                continue
            plan, count = area.supply.maintenance
            output = (count[plan[piece]] * fleet.capacity).T
            for row, rating in enumerate(fleet.output_by_step or ()):
                output[row] *= 1.0 if rating is None else rating[load_step]
            for (row,), units in area.supply.rows.items():
                if units.can_fail:
                    output[row] = next(failing)
            outputs.append(output)
        return outputs


def _is_near(found: Floats, sample: Sample) -> bool:
    risk = found.mean(axis=-1)
    return bool(((risk <= _REACH * sample.totals) & (_REACH * risk >= sample.totals)).all())
