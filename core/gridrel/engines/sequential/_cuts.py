"""The sets of areas that are likeliest to be short together, each seen as a single area.

A cut is short when the MW that its outages take, and its load error, pass what it has to spare.
That is only near the truth: sizes are rounded, and derates and profiles are averaged. Sampling is
steered by it, but the weights and the controls are exact for the cut as it is defined here.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gridrel.arrays import Flags, Floats, Integers
from gridrel.engines.sequential._cover import cover
from gridrel.engines.sequential._model import Model
from gridrel.engines.sequential._outages import Outages, planned

# Up to this many areas, every connected set is tried.
_MOST_AREAS_TRIED = 8
_MOST_CUTS = 12
_HALF_A_DAY = 12  # hours
# The share of its power that a store is usually worth.
_USUAL_FIRMNESS = 0.75
# A cumulant is worked out at up to so many rates of a profile, and interpolated between them.
_RATES = 512
# Tilts times the standard deviation of the loss.
_LADDER = np.append(0.0, 0.25 * 2 ** (np.arange(22) / 3))


# What the stores cover in a step: as to the hours in deficit, and as to the energy unserved.
COVERS = ("hours", "energy")
_COVERED_STEPS = 1500  # of a weather year, the tightest; in the rest stores have their usual worth


class Level(NamedTuple):
    """The stores are taken as firm MW: a share of their power, or of what they cover."""

    firmness: float
    cover: str = "power"


@dataclass(frozen=True, eq=False)
class Cut:
    """Its arrays run along some `steps`. `mw` is what each member's outage takes from it."""

    inside: Flags
    members: Outages
    mw: Floats
    grain: float  # of which those MW are multiples
    sd: float  # of the loss, at a usual step
    power: float  # of its stores
    steps: Integers
    spare: Floats  # with nothing out and no store discharging
    spread: Floats | None  # MW for each independent normal behind the load errors
    cover: Floats  # by the stores, for each of the COVERS

    def at(self, places: Integers) -> Cut:
        """At some of its steps."""
        return replace(
            self,
            steps=self.steps[places],
            spare=self.spare[places],
            spread=None if self.spread is None else self.spread.take(places, axis=1),
            cover=self.cover.take(places, axis=1),
        )

    @property
    def variance(self) -> Floats:
        """Of the load error."""
        return np.zeros(len(self.steps)) if self.spread is None else (self.spread**2).sum(axis=0)

    def margin(self, level: Level) -> Floats:
        """The loss that it can bear."""
        mw = self.power if level.cover == "power" else self.cover[COVERS.index(level.cover)]
        return self.spare + self.grain * np.rint(level.firmness * mw / self.grain)

    def cumulants(self, tilts: Floats, rates: int = _RATES) -> Floats:
        """Tilts by steps: log E[exp(tilt × loss)]."""
        members, total = self.members, np.outer(tilts**2 / 2, self.variance)
        steady = (members.profile < 0) & (self.mw > 0)
        total += _cumulant(tilts[:, None] * self.mw[steady], members.down[steady]).sum(1)[:, None]
        for profile in np.unique(members.profile[(members.profile >= 0) & (self.mw > 0)]):
            mw, count = np.unique(self.mw[members.profile == profile], return_counts=True)
            rate = members.rates[profile][self.steps]
            knots = np.unique(rate)
            if len(knots) > rates:
                knots = np.append(0.0, np.geomspace(knots[knots > 0][0], knots[-1], rates))
            place = np.interp(rate, knots, np.arange(len(knots)))
            below = place.astype(np.int64)
            for row, tilt in zip(total, tilts, strict=True):
                at_knots = (_cumulant(tilt * mw, knots[:, None]) * count).sum(axis=1)
                row += at_knots.take(below)
                if len(knots) > rates:
                    row += np.diff(at_knots, append=0.0).take(below) * (place - below)
        return total


class Chernoff:
    """Chernoff's bound on a deficit of a cut, in each of its steps."""

    def __init__(self, cut: Cut, rates: int = _RATES) -> None:
        self._cut, self._tilts = cut, _LADDER / cut.sd
        self._cumulants = cut.cumulants(self._tilts, rates)
        # A cumulant is convex, so the next tilt is better until this slope passes the margin.
        self._slopes = np.diff(self._cumulants, axis=0) / np.diff(self._tilts)[:, None]

    def best(self, level: Level) -> tuple[Floats, Floats, Floats]:
        """The best tilt, its cumulant, and the log of its bound."""
        cut, margin = self._cut, self._cut.margin(level)
        rung = (self._slopes < margin).sum(axis=0, dtype=np.uint8)
        tilt, cumulant = self._tilts.take(rung), self._cumulants[rung, np.arange(len(rung))]
        is_possible = (margin < cut.mw.sum()) | (cut.variance > 0)
        return tilt, cumulant, np.where(is_possible, cumulant - tilt * margin, -np.inf)


def _cumulant(exponent: Floats, down: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.logaddexp(np.log1p(-down), np.log(down) + exponent)


def _highest(values: Floats, count: int) -> Integers:
    """Of equal values the first are taken, where numpy's choice would depend on the processor."""
    least = np.partition(values, -count)[-count] if len(values) > count else -np.inf
    places = np.flatnonzero(values >= least)
    return places[np.argsort(-values[places], kind="stable")[:count]]


class Cuts:
    """Those of a system with `added` MW more load in each area."""

    def __init__(self, model: Model, added: Floats) -> None:
        self._model, units, years = model, model.units, model.years
        whole, steps = np.ones(len(units.area)), np.arange(years.steps)
        self._net = model.net_load(whole) + added[:, None] + model.transport.noise * -2
        if units.maintenance:
            away = planned(units.maintenance, years.first_step[:-1], np.arange(len(years.share)))
            self._net += units.lost(whole, away, steps)
        if (stores := model.stores) and stores.absences:
            away = planned(stores.absences, years.first_step[:-1], np.arange(len(years.share)))
            away = away._replace(
                size=(stores.power[:, 0] * stores.size)[away.row] * _USUAL_FIRMNESS
            )
            self._net += away.total(stores.area[away.row], len(added), years.steps)
        self._usual = self._usual_steps()
        members = model.members
        usual_rates = [rate[self._usual].mean() for rate in members.rates]
        self._down = np.where(
            members.profile < 0, members.down, np.take([*usual_rates, 0], members.profile)
        )
        self._loss = self._losses()

    def _losses(self) -> Floats:
        """The MW that the outage of each unit takes: its mean, or else the most that it can.

        Too low a size would hide deficits, so a mean serves only where the gap is small.
        """
        model, units = self._model, self._model.units
        outputs = [np.ones(1) if shares is None else shares for shares in units.group_output]
        group, area = units.group[units.member_row], units.area[units.member_row]
        mean = units.member_loss + units.partial_share * (units.member_derate - units.member_loss)
        mean = mean * np.take([own.take(self._usual, mode="clip").mean() for own in outputs], group)
        most = units.member_loss * np.take([own.max() for own in outputs], group)
        down = self._down[: len(mean)]
        sd = np.sqrt(np.bincount(area, mean**2 * down * (1 - down), model.transport.areas))
        # The partial state of a unit with an outage profile is left out.
        return np.where(most - mean > sd[area] / 2, most, mean) * (units.outages.derated == 0)

    @property
    def are_all_tried(self) -> bool:
        return self._model.transport.areas <= _MOST_AREAS_TRIED

    @cached_property
    def likeliest(self) -> tuple[list[Cut], float]:
        """The cuts to aim at, likeliest first, at every step; and their share of all the bounds."""
        years, steps = self._model.years, self._usual
        cuts = [cut for inside in self._sets() if (cut := self._cut(inside, steps))]
        if len(cuts) > 1:
            bounds = []
            for cut in cuts:
                chernoff = Chernoff(cut, rates=4)
                bounds.append([chernoff.best(Level(firmness))[2] for firmness in (1.0, 0.3)])
            weather = years.weather_at(steps)
            first = np.flatnonzero(np.diff(weather, prepend=-1))
            by_weather = np.add.reduceat(np.exp(np.maximum(bounds, -600.0)), first, axis=2)
            by_weather *= np.isfinite(bounds).any(axis=2, keepdims=True)
            overall = _shares((by_weather * years.share[weather[first]]).sum(axis=2)).max(axis=1)
            is_wanted = (overall > 0.003) | (_shares(by_weather).max(axis=(1, 2)) > 0.05)
            # Each area's own risk needs the likeliest cut that holds it.
            inside = np.array([cut.inside for cut in cuts])
            is_wanted[(overall[:, None] * inside).argmax(axis=0)] = True
            order = np.argsort(-overall, kind="stable")
            order = order[(is_wanted & (overall > 0))[order]][:_MOST_CUTS]
            cuts, share = [cuts[at] for at in order], overall[order].sum() / (overall.sum() or 1)
        else:
            share = 1.0
        every = np.arange(years.steps)
        wholes = (self._cut(cut.inside, every) for cut in cuts)
        return [self._covered(cut) for cut in wholes if cut], float(share)

    def _usual_steps(self) -> Integers:
        """In each weather year, those with the highest net loads: of each area, and of all.

        The same is done among the steps in which a tie's profile is low.
        """
        model = self._model
        traces, found = np.vstack([self._net, self._net.sum(axis=0)]), []
        is_low = [share < (share.min() + share.max()) / 2 for share in model.circuits.shares]
        for among in (model.counted, *(model.counted & low for low in is_low)):
            for first, after in pairwise(model.years.first_step):
                steps = first + np.flatnonzero(among[first:after])
                found += [steps[_highest(trace, 12)] for trace in traces[:, steps]]
        return np.unique(np.concatenate(found))

    def _sets(self) -> Iterator[Flags]:
        transport = self._model.transport
        areas = transport.areas
        near = np.eye(areas, dtype=bool)
        near[transport.head, transport.tail] = True
        if not self.are_all_tried:
            own = np.eye(areas, dtype=bool)
            yield from np.unique(np.vstack([own, near, ~own, own.any(axis=0)]), axis=0)
            return
        for inside in (np.arange(1, 2**areas)[:, None] >> np.arange(areas)) % 2 == 1:
            reached = np.arange(areas) == inside.argmax()
            for _ in range(areas - 1):
                reached = near[reached].any(axis=0) & inside
            if (reached == inside).all():
                yield inside

    def _cut(self, inside: Flags, steps: Integers) -> Cut | None:
        """None if nothing in it is left to chance."""
        model, transport = self._model, self._model.transport
        units, circuits, stores = model.units, model.circuits, model.stores
        is_inward = (inside[transport.head] > inside[transport.tail]).reshape(2, -1)
        inward = (circuits.capacity * is_inward[:, circuits.corridor]).sum(axis=0)
        inward = np.minimum(inward, transport.size)
        spare = -self._net[inside].take(steps, axis=1).sum(axis=0)
        for row in np.flatnonzero(inward):
            profile = circuits.profile[row]
            share = np.ones(1) if profile < 0 else circuits.shares[profile]
            spare += inward[row] * circuits.count[row] * share.take(steps, mode="clip")
            inward[row] *= share.max()
        parts = [self._loss * inside[units.area[units.member_row]], inward[circuits.member_row]]
        power = np.zeros(1)
        if stores is not None:
            power = stores.power[:, 0] * stores.size * inside[stores.area]
            parts.append(power[stores.member_store])
        mw, spread = np.concatenate(parts), None
        variance = float((mw**2 * self._down * (1 - self._down)).sum())
        if model.loads.sd is not None:
            spread = model.loads.spread(inside, steps)
            variance += float((model.loads.spread(inside, self._usual) ** 2).sum(axis=0).mean())
        if not variance > transport.noise**2:
            return None
        # One large unit that seldom fails would otherwise need a tilt below the whole ladder.
        sd = max(math.sqrt(variance), mw.max(initial=0.0) / 8)
        grain = 2.0 ** math.floor(math.log2(sd / 150))
        # Half a grain keeps every margin clear of the losses that can occur.
        spare = (np.floor(spare / grain) + 0.5) * grain
        mw = np.rint(mw / grain) * grain
        usual = np.full((len(COVERS), len(steps)), _USUAL_FIRMNESS * power.sum())
        return Cut(inside, model.members, mw, grain, sd, power.sum(), steps, spare, spread, usual)

    def _covered(self, cut: Cut) -> Cut:
        """With what its stores cover. It must be at every step."""
        stores, years = self._model.stores, self._model.years
        if stores is None or not cut.power:
            return cut
        own, reach = cut.inside[stores.area], math.ceil(_HALF_A_DAY / years.step_hours)
        power = (stores.power[:, 0] * stores.size)[own]
        energy = ((stores.energy - stores.floor)[:, 0] * stores.size)[own] / years.step_hours
        tightest = []
        for first, after in pairwise(years.first_step):
            spare = np.where(self._model.counted[first:after], cut.spare[first:after], np.inf)
            near = np.flatnonzero(spare < max(spare.min(), 0.0) + 2.5 * cut.sd + cut.power / 2)
            tightest.append(first + near[np.argsort(spare[near], kind="stable")[:_COVERED_STEPS]])
        steps = np.concatenate(tightest)
        for row, window in zip(cut.cover, (range(-reach, 1), range(-reach, reach)), strict=True):
            row[steps] = cover(cut.spare, steps, window, power, energy)
        return cut


def _shares(values: Floats) -> Floats:
    return values / np.maximum(values.sum(axis=0), 1e-300)
