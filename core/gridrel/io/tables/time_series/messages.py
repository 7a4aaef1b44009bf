"""What the user is told of a load's steps: what was read, with any warning and its fix."""

import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from gridrel.arrays import Floats
from gridrel.diagnostics import PER_YEAR, Function, Option, note, warn
from gridrel.errors import UnreadableError
from gridrel.io.parsing.measures import ENERGY, step_in, unit_in, unit_key
from gridrel.io.parsing.timestamps import DAY
from gridrel.io.reader import hints
from gridrel.io.reader.context import option, uses
from gridrel.io.reader.hints import counted
from gridrel.io.tables.time_series.blocks import YEAR_LONG, Quantity
from gridrel.io.tables.time_series.columns import Column
from gridrel.io.tables.time_series.gaps import Line
from gridrel.io.tables.time_series.times import Times
from gridrel.io.tables.time_series.vocabulary import step_hours
from gridrel.io.values import Cell, shown
from gridrel.system import Load

# In hours: twelve long months, or 53 weeks.
_LONGEST_YEAR = 12 * 31 * 24
_YEARS_OF_HOURS = (8736, 8760, 8784)
# The hours that models commonly take as one step, by how many such steps make a year.
_LONG_STEPS = {year // step: step for step in (2, 3, 4, 6, 8, 12) for year in (8760, 8784)}
# Twelve months of 30 days.
_SHORTEST_YEAR = 360 * 24
# Fewer steps than this do not show what is usual.
_A_DAY = 24


def _moment(minutes: float) -> str:
    return str(np.datetime64(round(minutes), "m")).replace("T", " ")


def with_unit_of(name: str, quantity: Quantity) -> str:
    """A profile's name, with the unit of the column that holds its numbers."""
    unit = unit_in(quantity.columns[0].header)
    return f"{name} ({unit})" if unit and not unit_in(name) else name


def missing_steps(count: int, start: float | None, label: str) -> str:
    whose = f" of {shown(label)}" if label else ""
    first = ", the first" if count > 1 else ","
    when = "" if start is None else f"{first} from {_moment(start)}"
    return f"{counted(count, 'step')}{whose} {'is' if count == 1 else 'are'} missing{when}"


def warn_of_short_year(column: Column, steps: int) -> None:
    if steps not in YEAR_LONG and steps != 365:
        problem = f"ends after {counted(steps, 'step')}, and is taken as a whole year"
        column.warn("short_year", problem, "add any that are missing")


def stacked_areas(column: Column, names: Sequence[str], has_times: bool) -> UnreadableError:
    what = "each time comes again for" if has_times else "has rows for"
    problem = f"{what} {hints.listing(list(map(shown, names)))}, so the table holds several loads"
    choice = "choose one as in ", column.where(f"={names[0]}"), ", or give them all to "
    areas = (
        Function("areas", "network.Network"),
        '. If they are weather years, head it "weather_year"',
    )
    return column.error("several_loads", problem, fix=(choice, areas))


def refuse_year_as_header(level: Floats, argument: str) -> None:
    if len(level) - 1 in _YEARS_OF_HOURS and level[0] in range(1950, 2101):
        problem = f"{level[0]:g} may be a header above a year of steps; start below it"
        raise UnreadableError(
            argument, f"{problem}, or put a header of words above it", 1, code="unsure_header"
        )


def warn_of_hourly(texts: Iterable[Cell], argument: str) -> None:
    """For steps that are taken as hours: a title, a header or a label may say otherwise."""
    for text in texts:
        if isinstance(text, str) and (minutes := step_in(text)):
            problem = f"{shown(text)} speaks of {minutes} min, but each step is taken as an hour"
            fix = "if it is not, give ", step_hours(minutes / 60)
            warn(argument, problem, code="unsure_step", fix=fix)
            return


def warn_of_unread_times(columns: Iterable[Column]) -> None:
    for column in columns:
        texts = set(map(str, column.sample)) if column.kind == "text" else set()
        if len(texts) > 3 and all(sum(map(str.isdigit, text)) >= 10 for text in texts):
            fix = "each step is taken as an hour, unless you give ", step_hours()
            column.warn("unsure_step", "may hold times, in a form that is not known", fix)


def question_energy(column: Column, remarks: Sequence[str], step: float) -> None:
    """For a load with no unit of its own, whose title or header may make it each step's energy."""
    for text in remarks:
        unit = unit_in(text)
        # As in "Annual energy 45 GWh" or "Prices in EUR/MWh".
        is_of_another = re.search(rf"(\d|/|per) ?{re.escape(unit)}", text)
        if not is_of_another and ENERGY.sizes.get(unit_key(unit), step) != step:
            problem = f"may be in {unit}, by {shown(text)}; put its unit in its own header"
            raise column.error("unit_in_title", problem)
    if step != 1 and re.search(r"\benerg|энерги", column.words):
        fix = 'if it is each step\'s energy, head it "load (MWh)"'
        column.warn("unsure_unit", "is read as MW", fix)


def warn_of_running_total(column: Column, energy: Floats) -> None:
    if len(energy) >= _A_DAY and (np.diff(energy) > 0).all():
        problem = "rises at every step, as a meter's running total does"
        column.warn("running_total", problem, "if it is one, give the differences")


def _warn_of_strays(argument: str, name: str, level: Floats, most: float) -> None:
    """Files mark a reading that is missing with a number such as 0, -9999 or 99999."""
    if len(level) < _A_DAY or not argument.startswith("load") or 0 < most < 10 * level.min():
        return
    whose = f" of {shown(name)}" if name else ""
    if most < 0 and argument == "load":
        warn(
            argument,
            "every step is negative; give consumption as positive numbers",
            code="negative_load",
        )
    middle = np.median(level)
    is_stray = (level <= max(middle / 100, 0)) | (level > 10 * middle)
    usual = level[~is_stray]
    if 0 < is_stray.mean() < 0.4 and usual.max() < 5 * usual.min():
        at = int(is_stray.argmax())
        more = f", like {is_stray.sum() - 1:,} more," if is_stray.sum() > 1 else ""
        text = f"step {at + 1:,}{whose}{more} is far from the rest at {level[at]:,.6g} MW"
        fill = Option("fill_gaps", python="it a value by pandas' interpolate()")
        fix = "if that marks a missing reading, clear it and give ", fill
        warn(argument, text, code="stray_value", fix=fix)


def report_steps(
    argument: str, loads: Mapping[str, Load], line: Line | None = None, times: Times | None = None
) -> None:
    """`line` and `times` are absent for a plain column of numbers."""
    first = next(iter(loads.values()))
    if not first.is_chronological:
        return
    timeline, level, given_step = first.timeline, first.level, option("step_hours")
    _warn_of_years(argument, level)
    for name, load in loads.items():
        peak = float(load.level.max())
        _warn_of_strays(argument, name if len(loads) > 1 else "", load.level, peak)
    step = given_step or float(timeline.lengths[0])
    apart = (line.step or 0) / DAY if line else 0
    if timeline.timing == "stated":
        hours = float(timeline.lengths.sum())
        length = f" that last {hours:,g} h"
    elif apart >= 1:
        hours, length = len(timeline) * 24 * apart, f", {counted(round(apart), 'day')} apart,"
    else:
        hours = len(timeline) * step
        length = f" of {step * 60:g} min" if step < 1 else f" of {step:g} h"
    text = counted(len(timeline), "step") + length
    if len(loads) > 1:
        text = f"{len(loads)} areas, {text}"
        peak = np.sum([load.level for load in loads.values()], axis=0).max()
    if timeline.years:
        text += f" in {len(timeline.years.name)} weather years"
    if line and times:
        if times.has_year and (start := line.start_of(0)) is not None:
            text += f" from {_moment(start).removesuffix(' 00:00')}"
        _report_times(argument, line, times)
    # As for every table, the last of what was read is the whole of it.
    note(argument, "read", f"{text.rstrip(',')}, peak {peak:,.6g} MW")
    if timeline.timing == "assumed" and given_step is None:
        why = "totals count steps, such as days" if apart >= 1 else "no times: each step is an hour"
        note(argument, "assumed", "", fix=(f"{why}, unless ", step_hours(), " says otherwise"))
    if not uses("total"):
        return
    is_untimed, runs = timeline.timing == "assumed" and not apart, timeline.runs
    if is_untimed and given_step is None and (longer := _LONG_STEPS.get(runs[0].stop)):
        problem = f"has no times, so each of its {runs[0].stop:,} steps is taken as an hour"
        fix = "if they make a year, give ", step_hours(longer)
        warn(argument, problem, code="unsure_step", fix=fix)
    is_mean_year = option("per") == "year" or not uses("period")
    check = _warn_of_mean_year if is_mean_year else _warn_of_total
    check(argument, hours, len(runs), is_untimed)


def _warn_of_years(argument: str, level: Floats) -> None:
    first = float(level[0])
    if len(level) > 3 and 1900 <= first < 2100 and first % 1 == 0 and (np.diff(level) == 1).all():
        problem = f"{first:g} to {level[-1]:g} look like years, but are taken as MW"
        fix = "if they are years, select the loads under them too"
        warn(argument, problem, code="unsure_column", fix=fix)


def _report_times(argument: str, line: Line, times: Times) -> None:
    if any(run.is_ending for run in line.runs):
        note(argument, "read", "each timestamp as the end of its step")
    if times.order_is_guess and (start := line.start_of(0)) is not None:
        text = "day and month could be either way round, and the first date is taken as"
        note(argument, "assumed", f"{text} {_moment(start)[:10]}")
    if changes := sum(len(run.changes) for run in line.runs):
        note(argument, "read", f"{counted(changes, 'change')} of the clocks")
    for run in line.runs:
        if len(set(run.changes)) == 1 and run.steps * (run.step or 0) > 360 * DAY:
            way = "forward but never back" if run.changes[0] > 0 else "back but never forward"
            warn(
                argument,
                f"the clocks go {way}, so an hour is missing or is one too many",
                code="clock_changes",
            )
    if between := [minute for run in line.runs for minute in run.between]:
        problem = f"has {counted(len(between), 'reading')} between two steps"
        problem += f", the first near {_moment(between[0])}; only those on the steps are used"
        warn(argument, problem, code="between_steps")
    if thinned := max(run.rows_a_step for run in line.runs) - 1:
        note(
            argument, "read", f"one row in {thinned + 1} as a step, since the others are all blank"
        )
    if any((np.diff(run.rows) < 0).any() for run in line.runs):
        note(argument, "read", "the rows in order of time, which is not their own")


def _warn_of_total(argument: str, hours: float, years: int, is_untimed: bool) -> None:
    if (years < 2 and hours <= _LONGEST_YEAR) or option("per"):
        return
    span = f"{years} weather years" if years > 1 else f"{hours / 8760:.3g} years"
    shorter = ", or step_hours if the steps are under an hour" if is_untimed and years < 2 else ""
    fix = "for a mean year give ", PER_YEAR, shorter
    warn(argument, f"totals are for all {span} together", code="several_years", fix=fix)


def _warn_of_mean_year(argument: str, hours: float, years: int, is_untimed: bool) -> None:
    """Seasons that are labelled as weather years, or a typical day or two, are so by design."""
    if years > 1:
        return
    if 48 < hours < _SHORTEST_YEAR:
        problem = f"covers only {hours / 24:.3g} days, which are taken to hold all of a year's risk"
        warn(
            argument,
            f"{problem}; if the rest of the year has any, give all of it",
            code="part_of_a_year",
        )
    elif is_untimed and option("step_hours") is None:
        for parts in (2, 4, 6, 12):
            if hours / parts in _YEARS_OF_HOURS:
                problem = f"has no times, so its {hours:,.0f} steps are taken as {parts} years"
                fix = "if they are one year, give ", step_hours(1 / parts)
                warn(argument, problem, code="unsure_step", fix=fix)
