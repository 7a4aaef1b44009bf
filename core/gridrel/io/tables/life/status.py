"""What became of each unit in life data, from whatever people write to say so."""

import re
from collections.abc import Collection, Sequence
from typing import NoReturn

import numpy as np

from gridrel import UnreadableError
from gridrel.arrays import Integers
from gridrel.io.parsing.measures import words
from gridrel.io.reader.context import option
from gridrel.io.reader.headings import Heading
from gridrel.io.reader.schema import Strength
from gridrel.io.reader.table import Table
from gridrel.io.tables.life.columns import by_cell, refuse_rows
from gridrel.io.values import Cell, as_text, is_missing, refuse_error, shown

STATUS_FIELDS = ("failed", "censored", "outcome")


class Status:
    """From FAILED on, the unit has failed. numpy is slow with an enum, so they are plain."""

    UNKNOWN = 0
    SOUND = 1
    RETIRED = 2
    FAILED = 3
    LEFT = 4  # at some time before
    INTERVAL = 5


def key_of(cell: Cell) -> str:
    text = as_text(cell).casefold().replace("−", "-")
    return re.sub(r"(?<=\d)[.,]0+$|[\s_-]+(?=\D)|(?<=\D)[.?]$", "", text)


def _keys(listed: str) -> set[str]:
    return {key_of(word.strip()) for word in listed.split(",")}


YES = _keys("1, true, t, yes, y, да, истина, wahr, vrai, ja, oui")
NO = _keys("0, false, no, n, нет, ложь, falsch, faux, nein, non")
_WORDS = {
    Status.FAILED: "f, fail, failed, failure, fault, faulted, faulty, broken, dead, died, death, "
    "event, exact, uncensored, failed in service, breakdown, ausgefallen, ausfall, defekt, "
    "défaillant, panne, fallo, averiado, о, отказ, отказал, отказала, отказало, неисправен",
    Status.SOUND: "s, c, rc, susp, suspended, suspension, cens, censored, right, right censored, "
    "survived, survivor, surviving, running, still running, working, operating, operational, "
    "in operation, in service, still in service, in use, active, alive, healthy, sound, ok, "
    "not failed, unfailed, no failure, runout, energised, energized, in betrieb, en service, "
    "en servicio, ц, п, цензурировано, цензурирован, цензурирование, приостановка, приостановлен, "
    "приостановлено, работает, в работе, в эксплуатации, исправен, без отказа, нет отказа",
    Status.RETIRED: "retired, removed, replaced, scrapped, decommissioned, disposed, withdrawn, "
    "sold, inactive, out of service, stillgelegt, списан, выведен, демонтирован, заменен, заменён",
    Status.LEFT: "left, left censored, lc",
    Status.INTERVAL: "interval, interval censored, ic",
}
MEANINGS = {key: status for status, listed in _WORDS.items() for key in _keys(listed)}
_CODE, _WORD = r"(-?\d|\b[^\W\d])", r"([^\W\d][^,;/)\]\d=]*?)"
_LEGENDS = (
    re.compile(rf"{_CODE}\s*(?:[=:]|(?<=\d)\s*[-–—])\s*{_WORD}\s*(?=$|[,;/)\]]|-?\d| \w\s*=)"),
    re.compile(rf"{_WORD}\s*=\s*(-?\d)"),
)
# R's Surv(time, time2, event, type="interval").
_R_CODES = {"0": Status.SOUND, "1": Status.FAILED, "2": Status.LEFT, "3": Status.INTERVAL}


def meaning_of(cell: Cell) -> int:
    """What a word says by itself, under any header."""
    return MEANINGS.get(key_of(cell), Status.UNKNOWN)


def read_status(table: Table, is_for_fleet: bool = False) -> Integers | None:
    """Each row's `Status`; None if no column says. Several such columns must agree."""
    headings = [table.headings[name] for name in STATUS_FIELDS if name in table]
    if not headings:
        return None
    # Beside a column that is sure to be the status, "State" may be anything.
    first, *others = [heading for heading in headings if not heading.loose] or headings
    is_secondary = is_for_fleet or "failed_on" in table
    status = _read_column(table, first, is_secondary)
    for heading in others:
        other = _read_column(table, heading, is_secondary)
        is_plain = ~np.isin([status, other], [Status.UNKNOWN, Status.RETIRED]).any(axis=0)
        differs = is_plain & ((status >= Status.FAILED) != (other >= Status.FAILED))
        problem = f"disagrees with {shown(first.text)}; keep one of the two"
        refuse_rows(table, heading.field.name, differs, "conflicting_status", problem)
        status = np.maximum(status, other)
    for heading in [] if first.loose else [other for other in headings if other.loose]:
        meanings = by_cell(table.cells(heading.field.name), meaning_of, int)
        status[(meanings == Status.RETIRED) & (status == Status.SOUND)] = Status.RETIRED
    return status


def _read_column(table: Table, heading: Heading, is_secondary: bool) -> Integers:
    """A secondary column, such as "Condition" beside dates of failure, may hold other words."""
    name, is_own = heading.field.name, heading.strength is Strength.OWN
    cells = table.cells(name)
    keys = {cell: key_of(cell) for cell in set(cells)}
    present = set(keys.values())
    meanings = _meanings(_with_legend(heading, table.remarks, present), present, "upper" in table)
    found = {cell: meanings.get(key, Status.UNKNOWN) for cell, key in keys.items()}
    status = np.fromiter(map(found.__getitem__, cells), np.int64, len(cells))
    row = int(status.argmin())
    if status[row] == Status.UNKNOWN and (is_own or not is_secondary):
        with table.locating(name):
            _refuse(cells[row], row + 1, heading, present)
    if status.max() == Status.RETIRED and not (is_secondary or option("mode")):
        if name == "failed" and is_own:
            return np.where(status == Status.RETIRED, Status.FAILED, status)
        fix = 'if each is one, head the column "failed", and otherwise enter F for each failure'
        problem = "{} may or may not be a failure; " + fix
        refuse_rows(table, name, status == Status.RETIRED, "unclear_status", problem)
    if status[row] == Status.UNKNOWN and status.any() and not is_missing(cells[row]):
        text = f"{shown(cells[row])} under {shown(heading.text)} is not known as a status"
        table.warn("status_ignored", f"{text}, and is ignored", row=table.row_numbers[row])
    return status


def _with_legend(heading: Heading, remarks: Sequence[str], present: Collection[str]) -> Heading:
    """A title or a footnote may hold the legend that the header lacks."""
    for text in (f"({remark})" for remark in remarks if _legend(heading.text, None) == {}):
        if (legend := _legend(text, None)) and not legend.keys().isdisjoint(present):
            return heading._replace(text=text)
    return heading


def _meanings(heading: Heading, present: Collection[str], has_upper: bool) -> dict[str, int]:
    """What each key means, in this column. A legend in the header rules."""
    meanings, name = dict(MEANINGS), heading.field.name
    if "l" in present and "r" in present:
        meanings |= {"l": Status.LEFT, "r": Status.SOUND, "i": Status.INTERVAL}
    if has_upper and "3" in present and name == "failed":
        return meanings | _R_CODES
    yes = {"failed": Status.FAILED, "censored": Status.SOUND}.get(name)
    legend = _legend(heading.text, yes)
    if legend is None:
        return meanings
    aside = words(re.sub(r"^[^(\[,]*", "", heading.text)) or (heading.unit,)
    if legend or not set(aside) <= YES | NO | {"", "per", "or", "f", "s"}:
        yes = legend.get("1") or _opposite(legend.get("0"))
    if yes and (no := _opposite(yes)):
        meanings |= dict.fromkeys(YES, yes) | dict.fromkeys(NO, no)
        if "t" in present:
            # Beside T, F is "false" and not "failed".
            meanings = {key: meanings[key] for key in YES | NO} | {"f": no}
        if name == "censored" and yes == Status.SOUND and "-1" in present and "0" in present:
            meanings |= {"-1": Status.LEFT, "2": Status.INTERVAL}  # as in surpyval
    others = set(present) - meanings.keys() - legend.keys()
    if len(legend) == len(others) == 1 and (other := others.pop()).isdecimal():
        legend[other] = _opposite(*legend.values()) or Status.SOUND
    return meanings | legend


def _legend(header: str, yes: int | None) -> dict[str, int] | None:
    """Such as "Status (1 = censored, 2 = dead)". None if it has a word that is not known."""
    aside = re.sub(r"^[^(\[,]*", "", header)
    pairs = _LEGENDS[0].findall(aside) or [pair[::-1] for pair in _LEGENDS[1].findall(aside)]
    answers = dict.fromkeys(YES, yes) | dict.fromkeys(NO, _opposite(yes))
    legend = {key_of(code): (answers | MEANINGS).get(key_of(word.strip())) for code, word in pairs}
    known = {code: status for code, status in legend.items() if status}
    return known if len(known) == len(legend) else None


def _opposite(status: int | None) -> int | None:
    return status and (Status.SOUND if status >= Status.FAILED else Status.FAILED)


def _refuse(cell: Cell, row: int, heading: Heading, present: Collection[str]) -> NoReturn:
    refuse_error(cell, "", row)
    fix = "enter F for a failure or S for a suspension"
    if is_missing(cell):
        raise UnreadableError("", f"is blank; {fix}", row, code="blank")
    if set(present) <= YES | NO | MEANINGS.keys():
        problem = f'{shown(cell)} could mean either; head the column "failed" or "censored"'
        raise UnreadableError("", problem, row, code="unclear_status")
    if heading.field.name == "failed" and re.search(r"(?i)ures|number", heading.text):
        fix += ', or head it "count" if it counts failures'
    elif all(re.fullmatch(r"-?\d|\w", key) for key in present):
        first, last = (key.upper() for key in (min(present), max(present)))
        legend = f"failed ({last} = failed, {first} = censored)"
        fix += f', or say what the codes mean in the header, such as "{legend}"'
    problem = f"{shown(cell)} is not clear as a status; {fix}"
    raise UnreadableError("", problem, row, code="unclear_status")
