"""Outage rates by temperature, and the profile that they give for other weather."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gridrel import special
from gridrel.arrays import Floats
from gridrel.checks import one_positive
from gridrel.diagnostics import Option, note, warn
from gridrel.equipment.outages._history import Moment, history_of
from gridrel.equipment.outages._rates import classes, profile_name, require_capacities, weights
from gridrel.equipment.outages._records import RateBands, Temperatures, written
from gridrel.errors import NoAnswerError, UnreadableError
from gridrel.limits import check_size
from gridrel.results import Result
from gridrel.system import listed, name_key, reader

_MOST_BANDS = 200
_TAIL = 0.025


@dataclass(frozen=True, eq=False)
class OutagesByWeather(Result):
    """A band runs up to `band_to`. The outer ones stop at the temperatures seen."""

    class_: Sequence[str]
    band_from: Floats
    band_to: Floats
    hours: Floats
    forced_share: Floats
    lower: Floats
    upper: Floats


@dataclass(frozen=True, eq=False)
class OutageProfile(Result):
    """A column for each class, under the header that its units name as `outage_profile`."""

    profiles: dict[str, Floats]

    def table_columns(self) -> dict[str, Floats]:
        return self.profiles


def outage_by_weather(
    events: object,
    units: object,
    weather: object,
    *,
    band: float = 5,
    from_: Moment = None,
    to: Moment = None,
    causes: str | None = None,
    without: str | None = None,
    date_order: str | None = None,
) -> OutagesByWeather:
    """The share of each class on forced outage, in bands of temperature `band` degrees wide."""
    width = one_positive(band, "band")
    history = history_of(events, units, from_, to, causes, without, date_order)
    require_capacities(history.units)
    readings = reader().outage_table(weather, "weather", date_order)
    since, until, temperature = _readings(readings, history.log.utc_offset, *history.period)
    bands, of_reading = np.unique(np.floor(temperature / width + 1e-9), return_inverse=True)
    check_size(len(bands), _MOST_BANDS, "options", "bands", ("raise ", Option("band")))
    edges = np.clip(np.round([bands * width, (bands + 1) * width], 9), *_extremes(temperature))
    names, group = classes(history.units)
    size = weights(history.units, group)
    of_class, weight = group[history.unit], size[history.unit]
    is_short = history.forced > 0
    begins = history.begins(is_short)
    outage, of_outage = np.cumsum(begins) - 1, of_class[is_short][begins]

    def by_class(owner: Floats, values: Floats) -> Floats:
        return np.bincount(owner, values, len(names)) * 1.0

    outages = by_class(of_outage, np.ones(len(of_outage)))
    lasting = by_class(of_class, is_short * (history.end - history.start) / 60)
    usual_hours = np.where(outages > 0, lasting / np.maximum(outages, 1), np.inf)
    knots, columns = np.column_stack([since, until]).ravel(), []
    for number in range(len(bands)):
        steps = np.column_stack([np.zeros(len(since)), (until - since) * (of_reading == number)])
        passed = np.cumsum(steps) / 60
        hours = np.interp(history.end, knots, passed) - np.interp(history.start, knots, passed)
        exposed = by_class(of_class, weight * hours * (1 - history.planned))
        losses = np.bincount(outage, (weight * hours * history.forced)[is_short])
        one_more = np.bincount(group, size**2) * np.minimum(usual_hours, passed[-1])
        lost = by_class(of_outage, losses)
        bounds = _bounds(lost, by_class(of_outage, losses**2), one_more)
        shares = np.array([lost, *bounds]) / np.where(exposed > 1e-9, exposed, np.nan)
        columns.append([np.full(len(names), passed[-1]), *np.minimum(shares, 1)])
    values = np.transpose(columns, (1, 2, 0)).reshape(4, -1)
    labels = [name for name in names for _ in bands]
    return OutagesByWeather(labels, *np.tile(edges, len(names)), *values)


def _extremes(temperature: Floats) -> tuple[float, float]:
    return float(temperature.min()), float(temperature.max())


def _readings(
    weather: Temperatures, utc_offset: float | None, start: float, end: float
) -> tuple[Floats, Floats, Floats]:
    """Within the period, each reading holds until the next, but for no more than a usual step."""
    since = weather.time
    if weather.utc_offset is not None and utc_offset is not None:
        since = since - weather.utc_offset + utc_offset
    elif weather.utc_offset is not None or utc_offset is not None:
        problem = "it or the log does not give its time zone, so both are taken to be on one clock"
        warn("weather", problem, code="time_zone", fix="give both an offset from UTC, or neither")
    until = np.minimum(np.append(since[1:], np.inf), since + np.median(np.diff(since)))
    since, until = since.clip(start, end), until.clip(start, end)
    is_seen = (until > since) & ~np.isnan(weather.temperature)
    span = f"the period from {written(start)} to {written(end)}"
    if not is_seen.any():
        problem = f"has no temperature in {span}; give the weather of the log's own dates"
        raise NoAnswerError("weather", problem, code="no_overlap")
    missing = end - start - np.sum((until - since)[is_seen])
    text = f"has no temperature for {missing / 60:,.0f} hours of {span}, which are left out"
    if missing > 0.05 * (end - start):
        warn("weather", text, code="weather_gaps")
    elif missing:
        note("weather", "passed_over", text, code="weather_gaps")
    return since[is_seen], until[is_seen], weather.temperature[is_seen]


def _bounds(lost: Floats, variance: Floats, one_more: Floats) -> tuple[Floats, Floats]:
    """Gamma bounds of 95% on a sum over outages that come independently, as by Fay and Feuer.

    Hours are far from independent, so each outage counts once, with all that it lost in the band.
    The upper bound allows for one more outage, so that it holds even where none was seen.
    """

    def quantile(mean: Floats, spread: Floats, probability: float) -> Floats:
        scale = np.divide(spread, mean, out=np.ones(len(mean)), where=mean > 0)
        return np.where(mean > 0, scale * special.gammaincinv(mean / scale, probability), 0)

    extra = np.maximum(one_more, variance / np.where(lost > 0, lost, 1))
    return quantile(lost, variance, _TAIL), quantile(lost + extra, variance + extra**2, 1 - _TAIL)


def outage_profile(rates: object, temperatures: object, class_: str | None = None) -> OutageProfile:
    """The outage rate at each temperature, for one class of `rates` or for all."""
    bands: RateBands = reader().outage_table(rates, "rates")
    degrees: Floats = reader().outage_table(temperatures, "temperatures")
    keys = np.array([name_key(name) for name in bands.class_])
    names = dict(zip(keys.tolist(), bands.class_, strict=True))
    if class_ is not None and name_key(class_) not in names:
        problem = f'"{class_}" is not in rates; use {listed(names.values())}'
        raise UnreadableError("class", problem, code="unknown_choice")
    profiles = {}
    for key in names if class_ is None else [name_key(class_)]:
        rows = np.flatnonzero((keys == key) & ~np.isnan(bands.forced_share))
        if not len(rows):
            problem = f'has no rate for "{names[key]}"; take a longer period, or leave it out'
            raise NoAnswerError("rates", problem, code="no_rate")
        rows = rows[np.argsort(bands.band_from[rows])]
        nearest = _nearest_band(bands.band_from[rows], bands.band_to[rows], degrees)
        profiles[profile_name(names[key])] = profile = bands.forced_share[rows][nearest]
        if not profile.all():
            problem = f'"{names[key]}" had no outage in some band, where it would now never fail'
            fix = "take a longer period, or raise ", Option("band")
            warn("rates", problem, code="never_fails", fix=fix)
    return OutageProfile(profiles)


def _nearest_band(lows: Floats, highs: Floats, temperatures: Floats) -> Floats:
    if (lows[1:] < highs[:-1]).any() or (lows[1:] == lows[:-1]).any():
        problem = "has bands of one class that overlap; keep one row for each class and band"
        raise UnreadableError("rates", problem, code="bands_overlap")
    band = np.searchsorted((highs[:-1] + lows[1:]) / 2, temperatures, side="right")
    beyond = temperatures[(temperatures < lows[band]) | (temperatures > highs[band])]
    if len(beyond):
        problem = (
            "{:,} of them, from {:g} to {:g}, lie outside the bands seen ({:g} to {:g}) and take "
            "the nearest band's rate, which may be too low"
        ).format(len(beyond), *_extremes(beyond), lows[0], highs[-1])
        warn("temperatures", problem, code="beyond_weather_seen")
    return band
