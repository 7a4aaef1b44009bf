"""Up and down times of units, circuits and stores.

Times are exponential, and a step takes the state at its start. Only the changes are drawn, so the
cost does not grow with the number of steps.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gridrel.arrays import Flags, Floats, Integers
from gridrel.engines.sequential._outage_intervals import OutageIntervals
from gridrel.engines.sequential._sampled_years import SampledYears
from gridrel.engines.sequential._streams import Keys, exponential_pairs, nth, uniform

_DRAWS_AT_ONCE = 2**16
_TABLE_CELLS = 2**20
# Hazards are added up as whole numbers, so that no table's rounding depends on another's.
_HAZARD_UNIT = 2.0**32
_CERTAIN = 24.0  # a hazard beyond any draw
_BACKWARD = np.uint64(0x5851F42D4C957F2D)  # turns a stream into that of the time before an anchor


class Anchors(NamedTuple):
    """For each history, the step of its year at which outages are made more likely.

    There a member's odds of being down are multiplied by exp(`tilt` × its MW in the `cut`). The
    history runs backward from there to `first`, and forward until just before `stop`.
    """

    step: Integers
    first: Integers
    stop: Integers
    cut: Integers
    tilt: Floats

    def select(self, chosen: Integers) -> Anchors:
        return Anchors(*(column.take(chosen) for column in self))


@dataclass(frozen=True, eq=False)
class Outages:
    """Members that fail independently, each with its stream and its chance of being `down`.

    One with a `profile` from 0 follows those `rates` instead. If it has a `derated` chance too, it
    stands for the partial state, and has that chance among the times when its unit is not out.
    """

    key: Keys
    down: Floats
    mttr: Floats
    profile: Integers
    derated: Floats
    rates: tuple[Floats, ...] = ()

    @staticmethod
    def steady(key: Keys, down: Floats, mttr: Floats) -> Outages:
        return Outages(key, down, mttr, np.full(len(key), -1), np.zeros(len(key)))

    @staticmethod
    def joined(parts: Sequence[Outages]) -> Outages:
        rates: list[Floats] = []
        profiles = []
        for part in parts:
            numbers = []
            for rate in part.rates:
                same = (at for at, known in enumerate(rates) if np.array_equal(rate, known))
                numbers.append(next(same, len(rates)))
                rates += [rate] if numbers[-1] == len(rates) else []
            profiles.append(np.array([*numbers, -1])[part.profile])
        key, down, mttr, derated = (
            np.concatenate([getattr(part, name) for part in parts])
            for name in ("key", "down", "mttr", "derated")
        )
        return Outages(key, down, mttr, np.concatenate(profiles), derated, tuple(rates))

    def __len__(self) -> int:
        return len(self.key)

    def select(self, chosen: Flags | Integers) -> Outages:
        names = "key", "down", "mttr", "profile", "derated"
        return replace(self, **{name: getattr(self, name)[chosen] for name in names})

    def expected(self, years: SampledYears) -> Floats:
        """About how many outages each member has in a year."""
        fails, _ = _chances(self.down, self.mttr, years.step_hours)
        forced = [np.maximum(np.diff(rate), 0.0).sum() / len(rate) for rate in self.rates]
        by_step = np.maximum((1 - self.down) * fails, np.array([*forced, 0.0])[self.profile])
        return self.down + years.span * by_step

    @property
    def kinds(self) -> tuple[Floats, Integers]:
        """The tables that profiles need, as rows of profile, mttr and derated; and each one's."""
        described = np.column_stack([self.profile, self.mttr, self.derated])[self.profile >= 0]
        kinds, kind = np.unique(described, axis=0, return_inverse=True)
        return kinds, kind.ravel()

    def draw(self, years: SampledYears, chosen: Integers) -> OutageIntervals:
        """Intervals of size 1 whose rows are the members, in the `chosen` years laid end to end."""
        parts = []
        for places, members, chain in self._chains(years, chosen, _DRAWS_AT_ONCE // 4):
            stream = years.streams(self.key[members], chosen[places]).ravel()
            member, origin = members.repeat(len(places)), np.tile(places * years.span, len(members))
            length = np.tile(years.length_of(chosen[places]), len(members))
            # A year starts in the steady state: what is down then has had no time up.
            down = chain.down(members, np.zeros(1, dtype=np.int64))[:, 0].repeat(len(places))
            is_down = uniform(nth(stream, 0)) < down
            for lane, start, end in _walk(chain, stream, member, 0 * length, length, is_down):
                begins = origin.take(lane)
                intervals = member.take(lane), start + begins, end + begins, np.ones(len(lane))
                parts.append(OutageIntervals(*intervals))
        return OutageIntervals.joined(parts)

    def draw_around(
        self, years: SampledYears, chosen: Integers, anchors: Anchors, mw: Floats
    ) -> OutageIntervals:
        """The same, outward from anchors. `mw` is members by cuts."""
        parts = []
        tilts, tilt = np.unique(anchors.cut + 1j * anchors.tilt, return_inverse=True)
        for places, members, chain in self._chains(years, chosen, _DRAWS_AT_ONCE):
            own, length = anchors.select(places), years.length_of(chosen[places])
            stream = years.streams(self.key[members], chosen[places])
            odds = np.exp(mw[members].take(tilts.real.astype(np.int64), axis=1) * -tilts.imag)
            is_down = stream < chain.tilted(members, own.step, odds, tilt[places])
            lane, start, end = _outward(chain, stream, members, own.step, own.stop, is_down)
            # Backward, the steps count from the year's end.
            clock, stop = length - 1 - own.step, length - own.first
            earlier = _outward(chain.backward, stream ^ _BACKWARD, members, clock, stop, is_down)
            place = earlier[0] % len(places)
            began, ended = length.take(place) - earlier[2], length.take(place) - earlier[1]
            # An outage that holds the anchor was drawn in two halves.
            is_half = ended > own.step.take(place)
            beginning = np.empty(stream.size, dtype=np.int64)
            beginning[earlier[0][is_half]] = began[is_half]
            halves = np.flatnonzero(start == own.step.take(lane % len(places)))
            start[halves] = beginning[lane[halves]]
            member, place = np.divmod(np.append(lane, earlier[0][~is_half]), len(places))
            edges = np.append(start, began[~is_half]), np.append(end, ended[~is_half])
            intervals = OutageIntervals(members.take(member), *edges, np.ones(len(member)))
            parts.append(intervals.shifted(places.take(place) * years.span))
        return OutageIntervals.joined(parts)

    def _chains(
        self, years: SampledYears, chosen: Integers, cells: int
    ) -> Iterator[tuple[Integers, Integers, _Chain]]:
        """Some places among the chosen years, a few members, and the chain that those follow."""

        def in_chunks(
            places: Integers, members: Integers, chain: _Chain
        ) -> Iterator[tuple[Integers, Integers, _Chain]]:
            together = max(cells // len(places), 1)
            for first in range(0, len(members), together):
                yield places, members[first : first + together], chain

        steady, members = _Steady(self, years.step_hours), np.flatnonzero(self.profile < 0)
        # Members that fail equally often finish together.
        members = members[np.argsort(steady.failures[members], kind="stable")]
        yield from in_chunks(np.arange(len(chosen)), members, steady)
        if not self.rates:
            return
        profiled, (kinds, kind) = np.flatnonzero(self.profile >= 0), self.kinds
        weather, together = years.weather_of(chosen), max(_TABLE_CELLS // years.span, 1)
        table = np.zeros(len(self), dtype=np.int64)
        table[profiled] = kind % together
        for weather_year in np.unique(weather):
            steps = slice(*years.first_step[weather_year : weather_year + 2])
            for first in range(0, len(kinds), together):
                profile, mttr, derated = kinds[first : first + together].T[:, :, None]
                rate = np.array([self.rates[int(at)][steps] for at in profile[:, 0]])
                if derated.any():
                    partial = derated / np.maximum(1 - rate, derated + 1e-300)
                    rate = np.where(derated > 0, partial, rate)
                members = profiled[kind // together == first // together]
                members = members[np.argsort(table[members], kind="stable")]
                chain = _Tabled(rate, mttr, table, years.step_hours)
                yield from in_chunks(np.flatnonzero(weather == weather_year), members, chain)


def planned(
    plans: Sequence[OutageIntervals],
    origin: Integers,
    weather: Integers,
    anchors: Anchors | None = None,
) -> OutageIntervals:
    """The plans of years with these weathers and first moments, within reach of any anchors."""
    parts = []
    for number in np.unique(weather):
        plan, places = plans[number], np.flatnonzero(weather == number)
        is_met = np.ones((len(places), len(plan.row)), dtype=bool)
        if anchors is not None:
            is_met = plan.start < anchors.stop[places, None]
            is_met &= plan.end > anchors.first[places, None]
        place, which = np.nonzero(is_met)
        parts.append(plan.select(which).shifted(origin[places[place]]))
    return OutageIntervals.joined(parts)


class _Steady:
    """Members whose rates never change. Such a chain is the same backward."""

    def __init__(self, outages: Outages, step_hours: float) -> None:
        chances = _chances(outages.down, outages.mttr, step_hours)
        with np.errstate(divide="ignore"):
            self._mean_steps = 1 / np.maximum(-np.log1p(-np.array(chances)), 1e-30)
        self._down, self.failures = outages.down, (1 - outages.down) * chances[0]

    @property
    def backward(self) -> _Steady:
        return self

    def down(self, members: Integers, step: Integers) -> Floats:
        return self._down[members, None]

    def tilted(self, members: Integers, step: Integers, odds: Floats, tilt: Integers) -> Keys:
        """Members by histories: the chance of being down, if `odds` by tilts scale being up."""
        return _tilted(self._down[members, None], odds).take(tilt, axis=1)

    def hazard(self, members: Integers, clock: Integers, stop: Integers) -> Floats:
        """Members by histories: at least that of failing after `clock` and before `stop`."""
        return (stop - clock).max() / np.maximum(self._mean_steps[0, members, None], 1e-30)

    def times(
        self, member: Integers, clock: Floats, bits: Keys, is_down: Flags
    ) -> tuple[Floats, Floats]:
        """The starts and ends of the next outages, one for each row of `bits`."""
        up, down = exponential_pairs(bits)
        for times, mean in zip((up, down), self._mean_steps, strict=True):
            times *= mean.take(member)
            np.clip(np.ceil(times, out=times), 1, 2**31, out=times)
        up[0] *= ~is_down
        end = up + down
        end[0] += clock
        if len(end) > end.shape[1]:
            np.cumsum(end, axis=0, out=end)
        else:
            # numpy's cumsum is slow across long rows.
            for row in range(1, len(end)):
                end[row] += end[row - 1]
        return end - down, end


class _Tabled:
    """Members whose `rate` changes by the step. `table` gives each one's row of it."""

    def __init__(
        self, rate: Floats, mttr: Floats, table: Integers, hours: float, is_backward: bool = False
    ) -> None:
        self._rate, self._mttr, self._table, self._hours = rate, mttr, table, hours
        self._hazards = _hazards(rate, mttr, hours, is_backward)
        usual = rate.mean(axis=1)
        failures = (1 - usual) * _chances(usual, mttr[:, 0], hours)[0]
        self.failures = failures.take(table, mode="clip")

    @cached_property
    def backward(self) -> _Tabled:
        return _Tabled(self._rate, self._mttr, self._table, self._hours, is_backward=True)

    def down(self, members: Integers, step: Integers) -> Floats:
        return self._rate.take(self._table[members, None] * self._rate.shape[1] + step)

    def tilted(self, members: Integers, step: Integers, odds: Floats, tilt: Integers) -> Keys:
        return _tilted(self.down(members, step), odds.take(tilt, axis=1))

    def hazard(self, members: Integers, clock: Integers, stop: Integers) -> Floats:
        first, summed = self._table[members, None] * self._hazards.shape[2], self._hazards[0]
        return (summed.take(first + (stop - 1)) - summed.take(first + clock)) / _HAZARD_UNIT

    def times(
        self, member: Integers, clock: Floats, bits: Keys, is_down: Flags
    ) -> tuple[Floats, Floats]:
        first = self._table[member] * self._hazards.shape[2]
        at, last = first + clock.astype(np.int64), first + self._hazards.shape[2] - 1
        draws = (np.stack(exponential_pairs(bits)) * _HAZARD_UNIT).astype(np.int64)
        edges = np.empty(draws.shape)
        for outage in range(len(bits)):
            for side, summed in enumerate(self._hazards.reshape(2, -1)):
                reached = np.searchsorted(summed, summed[at] + draws[side, outage], side="right")
                reached = np.minimum(reached, last)
                at = np.where(is_down, at, reached) if outage == side == 0 else reached
                edges[side, outage] = at - first
        return edges[0], edges[1]


_Chain = _Steady | _Tabled


def _walk(
    chain: _Chain, stream: Keys, member: Integers, step: Integers, stop: Integers, is_down: Flags
) -> Iterator[tuple[Integers, Integers, Integers]]:
    """The lane, start and end of each outage from `step` until `stop`. A lane is one stream."""
    lane, clock, last, drawn = np.arange(len(member)), step + 0.0, stop + 0.0, 0
    while len(lane):
        to_come = float((chain.failures.take(member) * (last - clock)).mean())
        more = int(min(1.5 * to_come + 1.8, max(_DRAWS_AT_ONCE // len(lane), 1)))
        bits = nth(stream, np.arange(drawn + 1, drawn + more + 1)[:, None])
        start, end = chain.times(member, clock, bits, is_down)
        at = np.flatnonzero(start < last)
        edges = start.take(at).astype(np.int64), np.minimum(end, last).take(at).astype(np.int64)
        yield lane.take(at - at // len(lane) * len(lane)), *edges
        going = np.flatnonzero(end[-1] < last)
        lane, stream, member, last = lane[going], stream[going], member[going], last[going]
        clock, drawn, is_down = end[-1, going], drawn + more, np.zeros(len(going), dtype=bool)


def _outward(
    chain: _Chain, stream: Keys, members: Integers, step: Integers, stop: Integers, is_down: Flags
) -> tuple[Integers, Integers, Integers]:
    """`_walk` for members by histories. In a short time most stay up, as their first draw shows."""
    can_fail = nth(stream, 1) >= _in_bits(1 - 1e-8 - chain.hazard(members, step, stop))
    lanes = np.flatnonzero(is_down | can_fail)
    member, place = np.divmod(lanes, len(step))
    own = stream.take(lanes), members.take(member), step.take(place), stop.take(place)
    found = zip((lanes[:0],) * 3, *_walk(chain, *own, is_down.take(lanes)), strict=True)
    lane, start, end = map(np.concatenate, found)
    return lanes.take(lane), start, end


def _tilted(down: Floats, odds: Floats) -> Keys:
    return _in_bits(down / np.maximum(down + (1 - down) * odds, 1e-300))


def _in_bits(chance: Floats) -> Keys:
    """The number that so many random bits lie below."""
    half = (np.clip(chance, 0.0, 1 - 1e-16) * 2.0**63).astype(np.int64)
    return half.view(np.uint64) << np.uint64(1)


def _chances(down: Floats, mttr: Floats, step_hours: float) -> tuple[Floats, Floats]:
    """Of being down a step after being up, and the reverse. They hold however short `mttr` is."""
    with np.errstate(divide="ignore", over="ignore"):
        mixing = -np.expm1(-step_hours / (mttr * (1 - down)))
    return down * mixing, (1 - down) * mixing


def _hazards(rate: Floats, mttr: Floats, step_hours: float, is_backward: bool) -> Integers:
    """Of failing, and of being repaired, added up along kinds by steps.

    Repairs come as `mttr` says, and failures make up the next step's rate. Only where no chance of
    failing could do that, as when the rate falls suddenly, are repairs sooner or later.
    """
    now, then = rate[:, :-1], rate[:, 1:]
    staying = now * (1 - _chances(now, mttr, step_hours)[1])
    staying = np.clip(staying, then - (1 - now), then)
    survival, given = np.stack([(1 - then - now + staying), staying]), then if is_backward else now
    survival /= np.maximum(np.stack([1 - given, given]), 1e-300)
    np.clip(survival, np.exp(-_CERTAIN), 1.0, out=survival)
    # Every outage ends with its year.
    hazard = np.full((2, len(rate), rate.shape[1] + 1), int(_CERTAIN * _HAZARD_UNIT))
    np.log(survival, out=survival)
    hazard[:, :, 1:-1] = (survival[:, :, ::-1] if is_backward else survival) * -_HAZARD_UNIT
    return np.cumsum(hazard.reshape(2, -1), axis=1).reshape(hazard.shape)
