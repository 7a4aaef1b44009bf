"""A frame that leaves nothing to work out, read in a thirtieth of the time that cells take.

Its times, if any, run evenly, and each column holds finite numbers under a name that is known.
"""

import re
from itertools import pairwise
from typing import Any

import numpy as np

from gridrel.arrays import Timestamps
from gridrel.errors import GridrelError
from gridrel.io.parsing.measures import phrase, unit_in
from gridrel.io.reader.context import named, option
from gridrel.io.tables.time_series.messages import report_steps
from gridrel.io.tables.time_series.vocabulary import SAYS_AREA, SAYS_TIME, STEPS, may_be_area
from gridrel.io.values import as_text
from gridrel.system import Load, check_names

_TIME_HEADERS = (None, "time", "timestamp", "snapshot")


def read_even_frame(frame: Any, argument: str, takes_areas: bool) -> dict[str, Load] | None:
    """As `read_steps` would read its cells; None for any other frame, or one that it refuses."""
    if frame.ndim == 1:
        frame = frame.to_frame("load" if frame.name is None else frame.name)
    columns = {as_text(name): column for name, column in frame.items()}
    is_timed = frame.index.dtype.kind == "M"
    if len(frame) < 2 or len(columns) < frame.shape[1] or frame.index.nlevels > 1:
        return None
    if frame.index.name not in (_TIME_HEADERS if is_timed else [None]):
        return None
    times = frame.index if is_timed else columns.pop("time", None)
    years = columns.pop("weather_year").to_numpy() if "weather_year" in columns else None
    if any(column.dtype.kind not in "iuf" or column.hasnans for column in columns.values()):
        return None
    numbers = {header: column.to_numpy(dtype=float) for header, column in columns.items()}
    weights = numbers.pop("year_weight", None)
    areas = [name for name in numbers if name in (named("area") if takes_areas else ["load"])]
    profiles = {name: values for name, values in numbers.items() if name not in areas}
    if not areas or any(map(unit_in, areas)) or not all(map(_is_profile, profiles.items())):
        return None
    start, step = (None, None) if times is None else _even_steps(times, years)
    if times is not None and start is None:
        return None
    try:
        check_names(areas)
        shared = {"start": start, "weather_year": years, "year_weight": weights}
        loads = {areas[0]: Load.steps(numbers[areas[0]], profiles=profiles, **shared)}
        loads |= {area: Load.steps(numbers[area]) for area in areas[1:]}
    except GridrelError:
        return None
    loads = {area: load.timed(step_hours=step) for area, load in loads.items()}
    report_steps(argument, loads)
    return loads


def _is_profile(column: tuple[str, Any]) -> bool:
    header, values = column
    if header in named("profile") or not option("keep_profiles"):
        return header in named("profile")
    signs = [sign.words for field in STEPS.fields for sign in field.signs]
    patterns = [*signs, SAYS_TIME.pattern, SAYS_AREA.pattern, r"\d{4}|load|demand"]
    has_use = any(re.search(pattern, phrase(header)) for pattern in patterns)
    return may_be_area(header) and not has_use and bool((values[:200] % 1).any())


def _even_steps(times: Any, years: Any) -> tuple[Timestamps | None, float | None]:
    """Each step's local start and its hours, where each weather year begins at midnight."""
    if times.dtype.kind != "M" or times.hasnans:
        return None, None
    start = times.array.tz_localize(None).to_numpy().astype("datetime64[s]")
    apart = np.diff(times.to_numpy("datetime64[ns]")) / np.timedelta64(1, "m")
    changes = [] if years is None else (np.flatnonzero(years[1:] != years[:-1]) + 1).tolist()
    is_even = 0 < apart[0] <= 720 and apart[0] % 1 == 0
    for first, end in pairwise([0, *changes, len(start)]):
        is_even &= end - first > 1 and start[first] == start[first].astype("datetime64[D]")
        is_even &= (apart[first : end - 1] == apart[0]).all()
    return (start, apart[0] / 60) if is_even else (None, None)
