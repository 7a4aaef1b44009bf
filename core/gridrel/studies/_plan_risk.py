"""The risk of a year with some candidates built, and how it falls with each of them."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gridrel.arrays import Floats, Integers
from gridrel.engines.choice import choose_engine
from gridrel.engines.interface import Engine, Settings
from gridrel.errors import NoAnswerError
from gridrel.results import Estimate, Run
from gridrel.studies._firm_capacity import firm_for
from gridrel.system import Candidate, Fleet, Offer, Profile, SystemModel, can_fail

# The MW of a row that changes no risk, but whose marginal eens is that of a unit not yet built.
_PROBE = 1e-12
_ALWAYS = "\nalways"
# Within this ratio of the standard, the risk is taken to be exponential in the firm MW.
NEAR = 2.0
# A search samples this share of the years, but no fewer years or steps in all than these.
_SEARCH_SHARE, _SEARCH_YEARS, _SEARCH_STEPS = 1 / 8, 125, 10**6


class Risk(NamedTuple):
    of_index: Estimate
    eens: Estimate
    lolh: float
    run: Run
    tolerance: float

    def meets(self, level: float) -> bool:
        return bool(self.of_index.value <= level * (1 + self.tolerance))


class Tangent(NamedTuple):
    """With `counts` built and `firm` MW more, the index is at `level`.

    There a block is `worth` about so many firm MW, and `depth` MW lower the risk e-fold. As eens is
    convex in the size of each single unit, a block more saves at most `gain` of the `eens`, and a
    block less adds at least `loss`.
    """

    counts: Integers
    firm: float
    level: float
    worth: Floats
    depth: float
    eens: float  # on the tangent, without the firm MW
    gain: Floats
    loss: Floats

    def firm_for(self, level: float) -> float:
        return self.firm + (self.depth * math.log(self.level / level) if self.level * level else 0)


class PlanYear:
    """One year's system, whose risk is found once for any counts.

    All the years share the `latest` engine, and keep no other, since each holds its samples.
    """

    def __init__(
        self,
        system: SystemModel,
        candidates: list[Candidate],
        index: str,
        settings: Settings,
        latest: dict[tuple[PlanYear, bytes], Engine],
    ) -> None:
        self.index, self._settings, self._latest = index, settings, latest
        self.known: dict[tuple[int, ...], Risk] = {}
        self._candidates = candidates
        self._units = {
            at: one.block for at, one in enumerate(candidates) if isinstance(one.block, Fleet)
        }
        self._probed = [
            at for at, unit in self._units.items() if unit.output_profile or len(system.area) > 1
        ]
        system = Offer(system, candidates).system
        if any(not self._units[at].output_profile for at in self._probed):
            always = {_ALWAYS: Profile(np.ones(len(system.timeline)))}
            system = system.changed(loads=system.loads.with_profiles(always))
        probes = [candidates[at]._replace(block=_probe(self._units[at])) for at in self._probed]
        self.offer = Offer(system, [*candidates, *probes])

    def risk(self, counts: Integers) -> Risk:
        key = tuple(counts.tolist())
        if key not in self.known:
            self.known[key] = self._assess(self._engine(counts))
        return self.known[key]

    def on_fresh_years(self, counts: Integers) -> Risk:
        risk = self.risk(counts)
        return risk if risk.run.method == "exact" else self._assess(self._new(counts, True))

    def tangent(
        self, counts: Integers, level: float | None = None, is_precise: bool = False
    ) -> Tangent | None:
        """Near that `level` of the index, or else of eens as it is. None if there is no risk."""
        engine, risk, firm = self._engine(counts), self.risk(counts), 0.0
        index, at_level = "eens" if level is None else self.index, float(risk.of_index.value)
        if level is not None and (is_precise or not level / NEAR <= at_level <= level * NEAR):
            self._charge(engine, 8)
            try:
                found = firm_for(engine, index, level)
            except NoAnswerError as error:
                # An exact risk can be compared with any target, and a sampled one cannot.
                if engine.method == "exact" and error.code in ("zero_target", "target_too_small"):
                    return None
                raise
            # Just short of the standard, where there is still a deficit to measure by.
            engine, firm, at_level = found.engine, found.value - 1e-6 * engine.size, level
        else:
            [engine] = engine.aimed(0.0)
        eens = _mean(engine, engine.index("eens", -firm))
        if not eens > 0:
            return None
        rows = [np.array([self.offer.row_of(at)]) for at in range(len(self.offer.candidates))]
        groups = [rows[at] for at in self._units] + rows[len(counts) :]
        self._charge(engine, 3)
        try:
            by_group, of_firm = engine.marginal_eens(-firm, groups)
        except NoAnswerError as error:
            if error.code == "too_few_deficits":
                return None
            raise
        saves, firm_saves = np.atleast_1d(engine.estimate(by_group).value), _mean(engine, of_firm)
        if not firm_saves > 0:
            return None
        depth, of_probe = eens / firm_saves, dict(zip(self._probed, saves[len(self._units) :]))  # noqa: B905
        worth, gain, loss = (np.zeros(len(counts)) for _ in range(3))
        for (at, unit), of_built in zip(self._units.items(), saves, strict=False):
            in_full = unit.size[0] * (of_probe[at] / _PROBE if at in of_probe else firm_saves)
            worth[at] = _worth(unit, max(in_full, 0.0) / firm_saves, depth)
            gain[at] = in_full * _availability(unit)
            is_plain = can_fail(unit)[0] or unit.maintenance_start[0]
            loss[at] = (
                min(float(of_built) / max(int(counts[at]), 1), gain[at]) if is_plain else gain[at]
            )
        eens += firm_saves * firm
        depth = depth if index == "eens" else self._depth(engine, firm, depth)
        for at in set(range(len(counts))) - self._units.keys():
            # Of a store or a tie it is sure only that less of it does not help.
            gain[at] = max(eens + float(loss @ counts), 0.0)
            worth[at] = self._block_worth(engine, counts, at, index, firm, depth)
        return Tangent(counts, firm, at_level, worth, depth, eens, gain, loss)

    def _depth(self, engine: Engine, firm: float, of_eens: float) -> float:
        """Near that of eens, since any other index may fall in jumps."""
        self._charge(engine)
        step = of_eens / 3
        before, after = (_mean(engine, engine.index(self.index, -mw)) for mw in (firm, firm + step))
        fall = math.log(before / after) if before > after > 0 else step / of_eens
        return float(np.clip(step / fall, of_eens / 2, of_eens * 2))

    def _block_worth(
        self, engine: Engine, counts: Integers, at: int, index: str, firm: float, depth: float
    ) -> float:
        """From the risk with one more block, on the same outages where the engine is the same."""
        other = self._new(counts + (np.arange(len(counts)) == at))
        if type(other) is type(engine) and other.method == engine.method:
            other = engine.on(other.system)
        self._charge(other)
        with self.offer.locating():
            before, after = (_mean(one, one.index(index, -firm)) for one in (engine, other))
        most = self._candidates[at].size / engine.share[engine.share > 0].min()
        worth = depth * math.log(before / after) if before > 0 and after > 0 else most
        return float(np.clip(worth, 0.0, most))

    def _engine(self, counts: Integers) -> Engine:
        key = self, counts.tobytes()
        if key not in self._latest:
            self._latest.clear()
            self._latest[key] = self._new(counts)
        return self._latest[key]

    def _new(self, counts: Integers, is_fresh: bool = False) -> Engine:
        """Fresh years come from the next seed."""
        system, settings = self.offer.built([*counts, *[1] * len(self._probed)]), self._settings
        if is_fresh:
            settings = replace(settings, seed=(settings.seed or 0) + 1)
        else:
            steps = len(system.timeline) / len(system.timeline.runs)
            fewest = max(_SEARCH_YEARS, _SEARCH_STEPS / steps)
            share = min(max(fewest / settings.sampled_years, _SEARCH_SHARE), 1.0)
            settings = replace(settings, effort=settings.effort * share)
        with self.offer.locating():
            return choose_engine(system, settings, self.index)

    def _assess(self, engine: Engine) -> Risk:
        self._charge(engine)
        with self.offer.locating():
            found = {
                name: engine.estimate(engine.index(name)) for name in {self.index, "eens", "lolh"}
            }
        lolh = float(found["lolh"].value)
        return Risk(found[self.index], found["eens"], lolh, engine.run, engine.tolerance)

    def _charge(self, engine: Engine, times: int = 1) -> None:
        """Sampled engines report their own work, and exact ones none."""
        areas, steps = len(engine.system.area), len(engine.system.timeline)
        a_step = 0.0 if engine.method != "exact" else 2e-6 if areas == 1 else 2e-5 * areas
        self._settings.runner.spend(0.004 * areas + times * a_step * steps)


def _mean(engine: Engine, samples: Floats) -> float:
    return float(engine.estimate(samples).value)


def _probe(unit: Fleet) -> Fleet:
    return Fleet(_PROBE, 0.0, area=unit.area, output_profile=unit.output_profile or _ALWAYS)


def _availability(unit: Fleet) -> float:
    """Its mean share in any step is no higher."""
    rate = 0.0 if unit.outage_profile else unit.outage_rate[0]
    return float(1 - rate - unit.derate_probability[0] * unit.derate[0] / unit.capacity[0])


def _worth(unit: Fleet, in_full: float, depth: float) -> float:
    """Garver's formula, for a block that gives `in_full` MW in a deficit when none of it is out."""
    out, count = 1 - _availability(unit), int(unit.count[0])
    if out <= 0:
        return in_full
    return -count * depth * math.log(out + (1 - out) * math.exp(-in_full / count / depth))
