"""The `events` table: a log of outages, down to the rows that stand."""

import re
from contextlib import suppress
from functools import cache, partial
from typing import Any

import numpy as np

from gridrel.arrays import Flags, Floats, Integers
from gridrel.diagnostics import Fix, note
from gridrel.equipment import EventKind, OutageLog, UnitRecords, note_dropped, warn_of_rows
from gridrel.errors import GridrelError, UnreadableError
from gridrel.io.memory import collection_paused
from gridrel.io.parsing.clock_changes import are_clock_changes
from gridrel.io.parsing.measures import phrase
from gridrel.io.parsing.timestamps import DAY
from gridrel.io.reader.cache import cached
from gridrel.io.reader.matching import missing, read_table, unmatched_columns
from gridrel.io.reader.table import Table
from gridrel.io.reader.unmatched import is_numeric
from gridrel.io.tables.outages import schemas
from gridrel.io.tables.outages.labels import Who, combined, identifiers, labels
from gridrel.io.tables.outages.moments import has_times_of_day, read_moments, read_times_of_day
from gridrel.io.values import Rows, shown

_TIMES = ("start", "end", "start_time", "end_time", "segment_start", "segment_end")
_MAY_BE_MW = r"\b([kmg]w|cap\w*|power|value|output|(un)?avail\w*|de ?rat\w*|los[st]|limit|amount)\b"


@cached
def read_events(value: Rows, argument: str) -> OutageLog:
    with collection_paused():
        return _Log(read_table(value, argument, schemas.EVENTS)).read()


class _Log:
    """Only the rows that stand need be sound, since a later version may correct an earlier one."""

    def __init__(self, table: Table) -> None:
        self.table, self.who = table, Who(table)
        self.labels = cache(partial(labels, table))
        self.row = np.asarray(table.row_numbers)
        self.stands = np.ones(len(table), bool)

    def read(self) -> OutageLog:
        table, unit = self.table, self.who.of_row
        start, end, utc_offset = self._times()
        message = self._latest_messages()
        if "duration" in table and "segment_start" not in table:
            with suppress(GridrelError):  # beside the ends, a duration may be written in any way
                end = self._with_durations(start, end)
        end = np.nan_to_num(end, nan=np.inf)
        self._require(~np.isnan(start), "start", "blank", "is blank; enter a date")
        kind, is_full, is_partial, is_gads = self._types()
        capacity, available, lost = self._megawatts(is_full, is_partial)
        cause, dominant = self.labels("cause"), self._flags("dominant")
        content = end, available, lost, kind, capacity, cause.of_row, dominant
        self._drop_repeats(message, start, *content)
        end = self._closed(message, start, end)
        is_failed_start = self._has("outage_type", "sf")
        if not self.stands.any():
            raise table.error("no_rows", "has no events but cancelled ones; check its versions")
        if "unit" in table or "name" in table:
            is_named = self._filled("unit") | self._filled("name")
            self._require(is_named, "unit" if "unit" in table else "name", "blank", "is blank")
        # In an order that owes nothing to that of the rows.
        rows = np.flatnonzero(self.stands)
        rows = rows[np.lexsort((capacity[rows], start[rows], unit[rows]))]
        unit = np.unique(unit[rows], return_inverse=True)[1]
        return OutageLog(
            units=self._units(rows, unit, capacity[rows]),
            row=self.row[rows],
            unit=unit,
            kind=kind[rows],
            start=start[rows],
            end=end[rows],
            capacity=capacity[rows],
            available=available[rows],
            lost=lost[rows],
            is_dominant=(dominant & ~is_full)[rows],
            is_failed_start=is_failed_start[rows],
            cause=cause.of_row[rows],
            causes=cause.texts if "cause" in table else [],
            is_gads=is_gads,
            utc_offset=utc_offset,
        )

    def _times(self) -> tuple[Floats, Floats, float | None]:
        table = self.table
        clocks = [name for name in _TIMES[2:4] if name in table and has_times_of_day(table, name)]
        times, utc_offset = read_moments(table, [name for name in _TIMES if name not in clocks])
        for name in clocks:
            if (day := name.removesuffix("_time")) not in times:
                raise missing(table, schemas.EVENTS, day)
            times[day] = read_times_of_day(table, name, times[day])
        if utc_offset is not None:
            note(table.argument, "assumed", f"the period is on the clock UTC{utc_offset / 60:+g}")
        # A segment lies within its message, whichever pair of columns is which.
        start = np.fmax.reduce([times[name] for name in times if "start" in name])
        ends = [times[name] for name in times if "end" in name]
        return start, np.fmin.reduce(ends or [start + self._minutes()]), utc_offset

    def _minutes(self) -> Floats:
        return np.rint(60 * self.table.numbers("duration", blank=np.nan))

    def _with_durations(self, start: Floats, end: Floats) -> Floats:
        """They fill the blank ends, unless they disagree with the others."""
        minutes, size = self._minutes(), float(self.table.headings["duration"].size)
        # Clocks change by an hour, and a duration may be rounded to its unit.
        differs = (abs(end - start - minutes) > 60 + 60 * size) & self.stands
        problem = "its duration is not the time from its start to its end, and is ignored"
        self._warn(differs, "columns_disagree", problem)
        return np.where(np.isnan(end) & (minutes > 0) & ~differs.any(), start + minutes, end)

    def _latest_messages(self) -> Integers:
        """Drop old versions, and only then cancelled messages. Gives each row's message, or -1."""
        table, message = self.table, identifiers(self.table, "message")
        if "message" in table and table.headings["message"].loose:
            # A utility may number the events of each unit, and of each year, from 1.
            message = np.where(message < 0, -1, combined(message, self.who.of_row))
        is_cancelled = self._has("status", schemas.CANCELLED)
        is_old = self._flags("old_version")
        if "version" in table:
            if "message" not in table:
                raise missing(table, schemas.EVENTS, "message", ", to say what each version is of")
            version, latest = table.numbers("version", blank=0), np.zeros(len(table) + 1)
            np.maximum.at(latest, message, version)
            is_old |= (version < latest[message]) & (message >= 0)
            is_cancelled |= np.isin(message, message[is_cancelled & ~is_old]) & (message >= 0)
        self._drop(is_old, "old_versions", "an old version")
        self._drop(is_cancelled, "cancelled", "a message that is cancelled or withdrawn")
        problem = 'its status is not known, and it counts; if it should not, write "Cancelled"'
        self._warn(~self._has("status", schemas.STANDING), "unknown_status", problem)
        return message

    def _types(self) -> tuple[Integers, Flags, Flags, bool]:
        table, column = self.table, self.labels("outage_type")
        if "outage_type" not in table:
            table.warn("no_outage_type", 'has no column "outage_type", so all events are forced')
            column = column._replace(texts=["forced"])
        found = [schemas.event_type(text) for text in column.texts]
        is_known = np.array([one is not None for one in found])[column.of_row]
        first = column.at(int(np.argmax(~is_known & self.stands)))
        problem = f"{shown(first)} is not a known type of event" if first else "is blank"
        fix = "use forced, planned, reserve shutdown or a GADS code such as U1"
        self._require(is_known, "outage_type", "unknown_event_type", problem, fix)
        types = [one or schemas.EventType(EventKind.NO_LOSS) for one in found]
        kind = np.array([one.kind for one in types], np.int64)[column.of_row]
        is_full, is_partial = (
            np.array([one.extent == extent for one in types])[column.of_row]
            for extent in ("full", "partial")
        )
        is_code = self._has("outage_type", "|".join(schemas.GADS_TYPES))
        is_gads = bool(is_code[self.stands].all())
        if is_gads:
            note(table.argument, "assumed", "the types are GADS codes, so its rules size derates")
        else:
            problem = "is a GADS derate among other types, so it is sized from the full capacity"
            self._warn(is_code & is_partial | self._flags("dominant"), "mixed_types", problem)
        return kind, is_full | (kind > EventKind.PLANNED), is_partial, is_gads

    def _megawatts(self, is_full: Flags, is_partial: Flags) -> tuple[Floats, Floats, Floats]:
        names = "capacity", "available", "lost"
        capacity, available, lost = numbers = [self.table.numbers(at, blank=np.nan) for at in names]
        for name, column in zip(names, numbers, strict=True):
            self._require(~(column < 0), name, "negative", "is negative; enter 0 or more")
        is_unsized = np.isnan(available) & np.isnan(lost)
        if "available" not in self.table and "lost" not in self.table:
            self._refuse_unsure_megawatts(capacity)
        elif (is_unsized & ~is_full & self.stands).any():
            note(self.table.argument, "assumed", "an event with no MW takes the whole unit")
        problem = 'is a derate with no size; give its MW under "available" or "lost"'
        self._require(~(is_partial & is_unsized), "outage_type", "no_size", problem)
        problem = "is a full outage by its type, so its MW available are ignored"
        is_outage = self._has("outage_type", "u[123]|sf|[pm][oe]|se")
        self._warn(is_outage & ((available > 0) | (lost < 0.99 * capacity)), "mw_ignored", problem)
        capacity[capacity == 0] = available[is_full] = lost[is_full] = np.nan
        return capacity, available, lost

    def _refuse_unsure_megawatts(self, capacity: Floats) -> None:
        """With no column that says which it is, any MW could be those left or those lost."""
        table = self.table
        columns = unmatched_columns(table, schemas.EVENTS)
        unsure = [
            (column.header, ~np.isnan(column.numbers))
            for column in columns
            if re.search(_MAY_BE_MW, column.words) and not column.is_irrelevant
            if is_numeric(column)
        ]
        if "capacity" in table:
            most = np.zeros(len(table))
            np.fmax.at(most, self.who.of_row, capacity)
            is_short = capacity <= 0.8 * most[self.who.of_row]
            unsure.append((table.headings["capacity"].text, is_short))
        for header, where in unsure:
            if where.any():
                problem = "may be the MW available or the MW lost"
                place = int(self.row[where][0]), header
                fix = 'head the column "available" or "lost"'
                raise UnreadableError(
                    table.argument, problem, *place, code="available_or_lost", fix=fix
                )

    def _drop_repeats(self, message: Integers, start: Floats, *content: Any) -> None:
        """A row revises one of the same message and start. With versions, the longer stands."""
        rows = np.flatnonzero(self.stands)
        place = combined(self.who.of_row[rows], message[rows], start[rows])
        is_shared = np.bincount(place)[place] > 1
        rows, place = rows[is_shared], place[is_shared]
        what = combined(*(column[rows] for column in content))
        has_versions = "version" in self.table
        order = np.lexsort((np.where(has_versions | (message[rows] < 0), what, rows), place))
        rows, place, what = rows[order], place[order], what[order]
        is_followed = place[:-1] == place[1:]
        is_repeated, is_revised = np.zeros((2, len(self.row)), bool)
        is_repeated[rows[:-1]] = is_followed & (what[:-1] == what[1:])
        is_revised[rows[:-1]] = is_followed & (message[rows[:-1]] >= 0)
        self._drop(is_repeated, "repeats", "the same content as another")
        if has_versions:
            problem = "differs from a row of the same message, version and start; the longer counts"
            self._warn(is_revised, "versions_differ", problem)
        self._drop(is_revised, "revised", "a revision of the same message and start")

    def _closed(self, message: Integers, start: Floats, end: Floats) -> Floats:
        """An open segment ends where the next of its message starts."""
        rows = np.flatnonzero(self.stands & (message >= 0))
        rows = rows[np.lexsort((start[rows], self.who.of_row[rows], message[rows]))]
        this, following = rows[:-1], rows[1:]
        is_same = message[this] == message[following]
        is_same &= self.who.of_row[this] == self.who.of_row[following]
        next_start = np.full(len(start), np.inf)
        next_start[this[is_same]] = start[following[is_same]]
        if (np.isinf(end) & np.isfinite(next_start)).any():
            note(self.table.argument, "assumed", "a blank end is the start of the next segment")
        end = np.where(np.isinf(end), next_start, end)
        problem = "overlaps the next segment of its own message, and their losses add"
        self._warn(end > next_start, "segments_overlap", problem)
        # As clocks go back, 01:45 is followed by 01:15.
        for row in np.flatnonzero(self.stands & (end < start) & (end >= start - 60)):
            end[row] += 60 * are_clock_changes([(start[row], -60)])[0]
        name = next(at for at in (*_TIMES[1::2], "duration") if at in self.table)
        self._require(end >= start, name, "end_before_start", "is before its start; correct one")
        if not (start[self.stands] % DAY).any():
            problem = "starts and ends on one date with no times, and so lasts no time"
            self._warn(end == start, "no_duration", problem, "give times, or end it the day after")
        return end

    def _units(self, rows: Integers, unit: Integers, capacity: Floats) -> UnitRecords:
        """Each has the name, class and capacity of its latest row that gives one."""

        def latest(is_given: Flags) -> Integers:
            order = np.lexsort((is_given, unit))
            return order[np.r_[unit[1:] != unit[:-1], True]]

        last = rows[latest(self._filled("name")[rows])]
        names, keys = self.who.names(last.tolist())
        classes = map(self.labels("class").at, rows[latest(self._filled("class")[rows])])
        sizes, unknown = capacity[latest(~np.isnan(capacity))], np.full((5, len(last)), np.nan)
        areas = [""] * len(last)
        return UnitRecords(self.row[last], names, keys, [*classes], areas, sizes, *unknown)

    def _has(self, name: str, pattern: str) -> Flags:
        column = self.labels(name)
        found = [bool(re.fullmatch(pattern, phrase(text))) for text in column.texts]
        return np.array(found)[column.of_row]

    def _filled(self, name: str) -> Flags:
        column = self.labels(name)
        return (column.of_row > 0) | bool(column.texts[0])

    def _flags(self, name: str) -> Flags:
        is_set = self._has(name, schemas.FLAGGED)
        is_known = is_set | self._has(name, schemas.NOT_FLAGGED)
        self._require(is_known, name, "unknown_choice", "is not known; enter yes or no")
        return is_set

    def _drop(self, where: Flags, code: str, reason: str) -> None:
        note_dropped(self.table.argument, where & self.stands, code, reason)
        self.stands &= ~where

    def _warn(self, where: Flags, code: str, problem: str, fix: Fix = "") -> None:
        warn_of_rows(self.table.argument, self.row[where & self.stands], code, problem, fix)

    def _require(self, holds: Flags, name: str, code: str, problem: str, fix: Fix = "") -> None:
        if len(rows := self.row[~holds & self.stands]):
            header = self.table.headings[name].text if name in self.table else None
            place = int(rows[0]), header
            raise UnreadableError(self.table.argument, problem, *place, code=code, fix=fix)
