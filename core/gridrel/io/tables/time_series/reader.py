"""From a range of steps to the core's loads.

`columns` and `layout` give each column a field, `quantities` reads the numbers and reports
the columns, and `sequence` puts the steps in order of time.
"""

from functools import partial

import numpy as np

from gridrel.arrays import Floats
from gridrel.diagnostics import Option, note
from gridrel.errors import GridrelError, UnreadableError
from gridrel.io.reader.context import named, option, uses
from gridrel.io.tables.time_series import messages
from gridrel.io.tables.time_series.areas import area_named, choose_areas
from gridrel.io.tables.time_series.columns import Column, Labels, read_columns
from gridrel.io.tables.time_series.gaps import Line
from gridrel.io.tables.time_series.layout import Layout, are_labels, find_layout
from gridrel.io.tables.time_series.load_column import is_surely_load
from gridrel.io.tables.time_series.quantities import Quantities
from gridrel.io.tables.time_series.row_order import keep_source
from gridrel.io.tables.time_series.sequence import StepSequence, Values
from gridrel.io.tables.time_series.vocabulary import step_hours
from gridrel.io.values import Rows, shown
from gridrel.limits import MAX_AREA_STEPS, MAX_LOAD_STEPS, check_size
from gridrel.system import Load, check_names, headers_named

_STEPS_JUDGED = 400


def read_steps(rows: Rows, argument: str, takes_areas: bool) -> dict[str, Load]:
    """Each area's load. Unless it `takes_areas` there is one, whatever its name."""
    table, columns = read_columns(rows, argument, partial(are_labels, takes_areas=takes_areas))
    layout = find_layout(columns, takes_areas)
    size = len(table) * sum(len(quantity.columns) for quantity in layout.loads.values())
    most = MAX_AREA_STEPS if takes_areas else MAX_LOAD_STEPS
    check_size(size, most, argument, "steps", "give fewer years")
    if "sd" in layout.fields and len(layout.loads) > 1:
        spread = Option("load_sd_relative", python="the loads' with_relative_spread()")
        fix = "stack the areas with an sd in each row, or give ", spread
        raise layout.fields["sd"].error("unusable_column", "cannot serve several areas", fix=fix)
    return _Builder(Quantities(table, layout), layout, takes_areas).loads()


class _Builder:
    def __init__(self, quantities: Quantities, layout: Layout, takes_areas: bool) -> None:
        self.quantities, self.layout, self.argument = quantities, layout, quantities.table.argument
        self.steps = steps = StepSequence(quantities, layout)
        self.areas = steps.loads
        self.profiles = {
            messages.with_unit_of(quantity.name, quantity): steps.values(quantity)
            for quantity in layout.profiles
        }
        if layout.stack and steps.stack:
            self._unstack(layout.stack, steps.stack, takes_areas)

    def loads(self) -> dict[str, Load]:
        labels = [series.label for series in (*self.areas.values(), *self.profiles.values())]
        self.steps.check_same_steps(list(dict.fromkeys(labels)))
        first, records = next(iter(self.areas.values())), self.steps.records
        loads = {name: self._load(series, series is first) for name, series in self.areas.items()}
        line, shape = (
            self.steps.line(first.label),
            (len(self.steps.table), len(first.quantity.columns)),
        )
        keep_source(next(iter(loads.values())), line, records, shape)
        messages.report_steps(self.argument, loads, line, records.axis.times)
        if not (line.step or self.layout.block or "hours" in self.layout.fields):
            self._warn_of_hourly()
        return loads

    def _warn_of_hourly(self) -> None:
        table = self.quantities.table
        if option("step_hours") is None and uses("total"):
            above = [cell for row in table.rows[: table.header.first_row] for cell in row]
            others = [column for column in self.layout.unused if not column.is_irrelevant]
            messages.warn_of_hourly(
                [*above, *(column.cells[0] for column in others)], self.argument
            )
            messages.warn_of_unread_times(others if self.layout.axis is None else ())

    def _unstack(self, column: Column, stack: Labels, takes_areas: bool) -> None:
        """Part the one column of numbers into a load or a profile for each label."""
        (whole,) = self.areas.values()
        profiles = {at for name in named("profile") for at in headers_named(name, stack.names)}
        labels = {name: at for at, name in enumerate(stack.names) if name not in profiles}
        if not labels:
            raise column.error("missing_column", "names only profiles; add the rows of the load")
        if len(labels) > 1 and not takes_areas:
            raise messages.stacked_areas(column, list(labels), self.layout.axis is not None)
        if not (self.layout.axis or self.layout.block) and len(stack.code) > len(stack.names):
            repeated = int(np.bincount(stack.code).argmax())
            fix = "give each a probability or a time, or give each area a column of steps"
            problem = f"{shown(stack.names[repeated])} has several rows; {fix}"
            raise column.error(
                "repeated_area", problem, int(np.flatnonzero(stack.code == repeated)[-1])
            )
        areas = self._areas_among(labels, whole)
        self.areas = {name: whole._replace(label=label) for name, label in areas.items()}
        self.profiles = {name: self._shared(series) for name, series in self.profiles.items()}
        for name in profiles:
            header = messages.with_unit_of(name, whole.quantity)
            self.profiles[header] = whole._replace(label=stack.names.index(name))

    def _areas_among(self, labels: dict[str, int], whole: Values) -> dict[str, int]:
        """Each area's label, leaving out totals and the like."""
        names = list(labels)
        if len(names) == 1 and is_surely_load(names[0]):
            return {next(iter(named("area")), names[0]): labels[names[0]]}
        numbers = []
        if not all(map(area_named, names)):
            self.steps.check_same_steps(list(labels.values()))
            for line in map(self.steps.line, labels.values()):
                check_size(line.steps, MAX_LOAD_STEPS, self.argument, "steps", "fix the times")
                numbers.append(
                    line.with_blanks(whole.by_record)[:: line.steps // _STEPS_JUDGED | 1]
                )
        areas = choose_areas(names, numbers, self.argument)
        check_names(list(areas.values()))
        return {area: labels[names[at]] for at, area in areas.items()}

    def _shared(self, profile: Values) -> Values:
        """A profile in a column beside stacked areas, which must be the same for them all."""
        labels = [series.label for series in self.areas.values()]
        first, *others = (profile.by_record[self.steps.line(at).records] for at in labels)
        if not all(np.array_equal(first, column, equal_nan=True) for column in others):
            fix = "give each area's profile a column or a label of its own"
            raise profile.quantity.columns[0].error(
                "profile_differs", f"differs from area to area; {fix}"
            )
        return profile._replace(label=labels[0])

    def _load(self, values: Values, is_first: bool) -> Load:
        """The first area's load carries the times, the years and the profiles for all."""
        steps, fields = self.steps, self.layout.fields
        line, level = steps.line(values.label), steps.by_step(values)
        if not steps.table.has_header and self.layout.axis is None:
            messages.refuse_year_as_header(level, self.argument)
        hours = line.carried([run.hours for run in line.runs])
        step = steps.step_hours(line) if hours is None and line.steps > 1 else None
        if self.quantities.is_energy(values.quantity):
            level = self._as_power(level, step if hours is None else hours, values)
        elif not self.quantities.has_unit(values.quantity):
            length = step or option("step_hours", 1.0)
            messages.question_energy(values.quantity.columns[0], steps.table.remarks, length)
        sd = steps.by_step(steps.of_field("sd", values.label)) if "sd" in fields else None
        weights = years = start = profiles = None
        if is_first:
            profiles = {name: steps.by_step(series, True) for name, series in self.profiles.items()}
            minutes = line.carried([run.start for run in line.runs], line.step or 0)
            start = None if minutes is None else np.rint(minutes * 60).astype("datetime64[s]")
            years = np.repeat(steps.years.names, np.diff(line.bounds)) if steps.years else None
            if "year_weight" in fields:
                weights = line.with_blanks(steps.of_field("year_weight").by_record)
        level = self._shaped(level, line)
        try:
            load = Load.steps(
                level, sd, hours,
                start=start, weather_year=years, year_weight=weights, profiles=profiles,
            )  # fmt: skip
        except GridrelError as error:
            error.row = error.row and steps.row_number(line, error.row - 1)
            error.column = fields[error.column].place if error.column in fields else error.column
            raise
        return load.timed(step_hours=step)

    def _as_power(self, energy: Floats, hours: Floats | float | None, values: Values) -> Floats:
        length = option("step_hours") if hours is None else hours
        if length is None:
            problem = "is energy, but nothing says how long a step is"
            raise values.quantity.columns[0].error("no_step", problem, fix=("give ", step_hours()))
        messages.warn_of_running_total(values.quantity.columns[0], energy)
        note(self.argument, "read", "each step's energy as its mean power")
        return np.divide(energy, length)

    def _shaped(self, level: Floats, line: Line) -> Floats:
        """Days by hours keep their shape, so that a result for each step has it too."""
        block = self.layout.block
        if block is None or block.periods is None or len(level) % block.steps_a_day:
            return level
        days, periods = level.reshape(-1, block.steps_a_day), np.arange(block.steps_a_day)
        is_label = (days == periods).all(axis=1) | (days == periods + 1).all(axis=1)
        if is_label.any():
            row = self.steps.row_number(line, int(is_label.argmax()) * block.steps_a_day)
            raise UnreadableError(
                self.argument,
                "looks like a second header; delete the row",
                row,
                code="second_header",
            )
        return days
