"""The sampled years: which weather each one has, its steps, and its weight in a mean."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace

import numpy as np

from gridrel.arrays import Floats, Integers, Timestamps
from gridrel.engines.monte_carlo import RunningMoments, Stratified
from gridrel.engines.sequential._streams import Keys, nth
from gridrel.system import INSTANT, Timeline

# Steps are screened for deficits in windows of this many: one for each bit of a byte.
WINDOW = 8


@dataclass(frozen=True, eq=False)
class SampledYears:
    """They are numbered weather year by weather year. A total for the period has one weather.

    A *step* counts along the loads, through all weather years. A *moment* counts along the sampled
    years, each of which is given `span` of them: whole windows, and more than it has steps.
    """

    step_hours: float
    first_step: Integers  # of each weather year, and then the number of steps
    first_year: Integers  # likewise
    share: Floats  # of each weather year in a mean
    labelled: Integers  # the first step of each labelled year, even within one pass
    start: Timestamps | None  # of each step
    span: int
    seed: int

    @staticmethod
    def of(timeline: Timeline, years: int, seed: int) -> SampledYears:
        first_step, share = np.array([0, len(timeline)]), np.ones(1)
        if timeline.is_per_year and timeline.years:
            first_step, share = timeline.years.bounds, timeline.years.share
        elif timeline.years:
            _ = timeline.weight  # which refuses weights in a total for the period
        first_year = _shared_out(max(years, 2 * len(share) * timeline.is_per_year), len(share))
        span = (int(np.diff(first_step).max()) // WINDOW + 1) * WINDOW
        hours = float(timeline.lengths[0])
        calendar = np.array([run.start for run in timeline.runs]), timeline.start
        return SampledYears(hours, first_step, first_year, share, *calendar, span, seed)

    def resampled(self, years: int, seed: int) -> SampledYears:
        first_year = _shared_out(max(years, len(self.share)), len(self.share))
        return replace(self, first_year=first_year, seed=seed)

    @property
    def whole(self) -> SampledYears:
        """The years that these histories stand for."""
        return self

    def year_of(self, histories: Integers) -> Integers:
        return histories

    def part_of(self, histories: Integers) -> Floats:
        """Each one's share in the estimate of its year."""
        return np.ones(len(histories))

    def histories_of(self, years: range) -> Integers:
        return np.arange(years.start, years.stop)

    @property
    def count(self) -> int:
        return int(self.first_year[-1])

    @property
    def steps(self) -> int:
        return int(self.first_step[-1])

    @property
    def weight(self) -> Floats:
        """Each sampled year's part in a mean."""
        return self.weight_of(np.arange(self.count))

    def weather_of(self, years: Integers) -> Integers:
        return np.searchsorted(self.first_year[1:], years, side="right")

    def weather_at(self, steps: Integers) -> Integers:
        return np.searchsorted(self.first_step[1:], steps, side="right")

    def weight_of(self, years: Integers) -> Floats:
        return (self.share / np.diff(self.first_year))[self.weather_of(years)]

    def length_of(self, years: Integers) -> Integers:
        return np.diff(self.first_step)[self.weather_of(years)]

    def step_of(self, moments: Integers) -> Integers:
        years = moments // self.span
        return moments - years * self.span + self.first_step[self.weather_of(years)]

    def day_of(self, steps: Integers) -> Integers:
        """A number for each day. The timeline's own would be worked out for every step."""
        year = np.searchsorted(self.labelled, steps, side="right") - 1
        if self.start is None:
            day = np.floor(((steps - self.labelled[year]) * self.step_hours + INSTANT) / 24)
        else:
            day = self.start[steps].astype("datetime64[D]")
        return day.astype(np.int64) + year * 2**32

    def streams(self, keys: Keys, years: Integers) -> Keys:
        """Keys by years. Asking for more years leaves these as they are."""
        weather = self.weather_of(years)
        of_weather = nth(nth(np.array([self.seed], dtype=np.uint64), 1), weather)
        return nth(keys[:, None] ^ nth(of_weather, self._number(years, weather)), 1)

    def _number(self, histories: Integers, weather: Integers) -> Integers:
        return histories - self.first_year[weather]

    def highest_by_window(self, by_step: Floats) -> Floats:
        """Rows by weather years by windows, from rows by steps; -inf after a year's end."""
        laid = np.full((len(by_step), len(self.share), self.span // WINDOW), -np.inf)
        for weather, first in enumerate(self.first_step[:-1] if len(by_step) else ()):
            own = by_step[:, first : self.first_step[weather + 1]]
            for offset in range(WINDOW):
                part = own[:, offset::WINDOW]
                highest = laid[:, weather, : part.shape[1]]
                np.maximum(highest, part, out=highest)
        return laid

    def tallies(self, values: Floats, first: int = 0) -> Iterator[tuple[int, RunningMoments]]:
        """For each weather year met, from values by rows by the sampled years from `first`."""
        edges = np.clip(self.first_year - first, 0, values.shape[-1])
        for weather in np.flatnonzero(np.diff(edges)).tolist():
            yield weather, RunningMoments.of(values[..., edges[weather] : edges[weather + 1]])

    def mean_and_error(self, values: Floats) -> tuple[Floats, Floats]:
        """Over the last axis, which has a value for each sampled year."""
        whole = Stratified(self._all_tallies(values), self.share)
        error = whole.error if self.count > 1 else whole.error * np.nan
        return whole.mean.reshape(values.shape[:-1]), error.reshape(values.shape[:-1])

    def by_weather_year(self, values: Floats) -> tuple[Floats, Floats]:
        """The same for each weather year by itself, in a last axis."""
        tallies, shape = self._all_tallies(values), (*values.shape[:-1], len(self.share))
        mean = np.stack([tally.mean for tally in tallies], axis=-1)
        error = np.stack([tally.error() for tally in tallies], axis=-1)
        return mean.reshape(shape), error.reshape(shape)

    def _all_tallies(self, values: Floats) -> list[RunningMoments]:
        rows = np.asarray(values, dtype=np.float64).reshape(1, -1, self.count)
        return [tally for _, tally in self.tallies(rows)]


@dataclass(frozen=True, eq=False)
class SampledDays(SampledYears):
    """Several sampled days stand for each of the `years`, each from a history of its own.

    Those histories are laid out as years are, though only a little of each is drawn.
    """

    years: SampledYears
    days: Integers  # in a year of each weather
    first_of_day: Integers  # the step, and then the number of steps

    @staticmethod
    def within(years: SampledYears, days: Integers) -> SampledDays:
        layout = {column.name: getattr(years, column.name) for column in fields(SampledYears)}
        layout["first_year"] = np.append(0, np.cumsum(np.diff(years.first_year) * days))
        first = np.flatnonzero(np.diff(years.day_of(np.arange(years.steps)))) + 1
        first_of_day = np.union1d(first, years.first_step)
        return SampledDays(**layout, years=years, days=days, first_of_day=first_of_day)

    @property
    def whole(self) -> SampledYears:
        return self.years

    def year_of(self, histories: Integers) -> Integers:
        weather = self.weather_of(histories)
        within = (histories - self.first_year[weather]) // self.days[weather]
        return self.years.first_year[weather] + within

    def part_of(self, histories: Integers) -> Floats:
        return 1 / self.days[self.weather_of(histories)]

    def histories_of(self, years: range) -> Integers:
        edges = [years.start, years.stop]
        return np.arange(
            *np.rint(np.interp(edges, self.years.first_year, self.first_year)), dtype=int
        )

    def _number(self, histories: Integers, weather: Integers) -> Integers:
        """The same for a day of a year, however many days and years there are."""
        year, day = np.divmod(histories - self.first_year[weather], self.days[weather])
        return year + (day << 32)


def _shared_out(years: int, weathers: int) -> Integers:
    """The first sampled year of each weather, and then their number."""
    return np.append(0, np.cumsum(years // weathers + (np.arange(weathers) < years % weathers)))
