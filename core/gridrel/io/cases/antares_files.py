"""The INI files and matrices of an Antares study, and the hours that it simulates."""

import configparser
import io
import re
from collections.abc import Mapping

import numpy as np

from gridrel.arrays import Floats
from gridrel.io.cases.case import Steps, check_version
from gridrel.io.cases.folders import Folder, damaged
from gridrel.limits import MAX_LOAD_STEPS, check_size

HOURS, DAYS = 8760, 365
_VERSIONS = (7, 0), (9, 3)
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905


class Section:
    def __init__(self, place: str, name: str, values: Mapping[str, str]) -> None:
        self._place, self._values = place, values
        self.name = values.get("name", name)

    def text(self, key: str, default: str = "") -> str:
        return self._values.get(key, "").strip() or default

    def word(self, key: str, default: str = "") -> str:
        return self.text(key, default).lower()

    def flag(self, key: str, default: bool) -> bool:
        return self.word(key, str(default)) in ("true", "1", "yes", "on")

    def number(self, key: str, default: float = 0.0) -> float:
        try:
            number = float(self.text(key, str(default)))
        except ValueError:
            number = np.nan
        if not np.isfinite(number):
            raise damaged(self._place, f'has "{self.text(key)[:20]}" as {key}, which is no number')
        return number


class Study:
    """A matrix has a column for each of its time series. An empty file means the default."""

    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self.version = self._version()
        folder.read("settings/generaldata.ini")
        self.general = self.setting("general")
        first = int(self.general.number("simulation.start", 1)) - 1
        weeks = (min(int(self.general.number("simulation.end", DAYS)), DAYS) - first) // 7
        if first < 0 or weeks < 1:
            raise folder.damaged("settings/generaldata.ini", "simulates no whole week")
        self.hour = 24 * first + np.arange(168 * weeks)
        self.years = 1
        self.widths: set[int] = set()

    def setting(self, section: str) -> Section:
        return self.section("settings/generaldata.ini", section)

    def generates(self, kind: str) -> bool:
        return kind in re.split(r"[,\s]+", self.general.word("generate"))

    def lines(self, name: str) -> list[str]:
        content = self.folder.read(name)
        try:
            text = content.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = content.decode("cp1252", errors="replace")
        return [line.strip() for line in text.splitlines() if line.strip()]

    def sections(self, name: str) -> dict[str, Section]:
        parser = configparser.ConfigParser(
            strict=False, interpolation=None, delimiters=("=",), default_section="\0"
        )
        try:
            parser.read_file(self.lines(name) if name in self.folder else [])
        except configparser.Error:
            raise self.folder.damaged(name, "is not an INI file") from None
        place = self.folder.place(name)
        return {title: Section(place, title, dict(parser[title])) for title in parser.sections()}

    def section(self, name: str, title: str) -> Section:
        return self.sections(name).get(title) or Section(name, title, {})

    def matrix(self, name: str, rows: int, default: list[float], is_needed: bool = False) -> Floats:
        """`default` is the row that stands for an empty file, and gives the least width."""
        content = self.folder.read(name) if is_needed or name in self.folder else b""
        if not content.strip():
            return np.tile(np.array(default, dtype=float), (rows, 1))
        try:
            matrix = _parsed(content)
        except ValueError:
            raise self.folder.damaged(name, "is not a table of numbers") from None
        if len(matrix) < rows or matrix.shape[1] < len(default) or not np.isfinite(matrix).all():
            raise self.folder.damaged(name, f"lacks some of its {rows:,} rows of numbers")
        return matrix[:rows]

    def count_years(self, names: list[str]) -> None:
        """As many as the widest of these matrices has columns."""
        for name in filter(self.folder.__contains__, names):
            self.widths.add(len(self.folder.first_line(name).split()) or 1)
        self.years = max(self.widths, default=1)
        size, fix = self.years * len(self.hour), "keep fewer time series"
        check_size(size, MAX_LOAD_STEPS, self.folder.name, "steps", fix)

    def by_step(self, matrix: Floats) -> Floats:
        """From rows of hours or of days. A matrix with too few columns has them repeated."""
        matrix = matrix.reshape(len(matrix), -1)
        rows = self.hour if len(matrix) == HOURS else self.hour // 24
        return matrix[rows][:, np.arange(self.years) % matrix.shape[1]].T.ravel()

    def varying(self, column: Floats) -> Floats | float:
        """One number if it never changes."""
        return self.by_step(column) if np.ptp(column) else float(column[0])

    def series(self, name: str, default: float = 0.0, is_needed: bool = False) -> Floats:
        return self.by_step(self.matrix(name, HOURS, [default], is_needed))

    def steps(self) -> Steps:
        month = self.general.word("first-month-in-year", "jan")[:3]
        months = _MONTHS.index(month) if month in _MONTHS else 0
        horizon = re.match(r"(19|2\d)\d\d", self.general.text("horizon"))
        year = int(horizon[0]) if horizon else 2001
        # The dates only give the months and hours, so any year of the right length will do.
        days = 366 if self.general.flag("leapyear", False) else DAYS
        firsts = np.datetime64(f"{year}-01") + months + 12 * np.arange(10)
        first = firsts[np.argmax(np.diff(firsts.astype("datetime64[D]")).astype(int) == days)]
        start = np.tile(first.astype("datetime64[h]") + self.hour, self.years)
        labels = np.repeat(np.arange(self.years) + 1, len(self.hour)) if self.years > 1 else None
        return Steps(len(start), 1.0, start, labels)

    def _version(self) -> tuple[int, int]:
        text = self.section("study.antares", "antares").text("version")
        found = re.fullmatch(r"(\d+)\.(\d+)(?:\.\d+)?|(\d)(\d)\d", text)
        if not found:
            raise self.folder.damaged("study.antares", "gives no version")
        major, minor = (int(part) for part in found.groups() if part)
        upgrade = "upgrade the study in Antares"
        check_version(self.folder.name, "Antares's version", (major, minor), *_VERSIONS, upgrade)
        return major, minor


def _parsed(content: bytes) -> Floats:
    first, _, rest = content.partition(b"\n")
    lines = rest.count(b"\n")
    # Most of a large study's matrices are one line over and over.
    if lines and rest == (first + b"\n") * lines:
        return np.tile(_parsed(first), (lines + 1, 1))
    return np.loadtxt(io.StringIO(content.decode("utf-8-sig")), ndmin=2)


def identifier(name: str) -> str:
    """What stands for a name in the study's paths."""
    return re.sub(r"[^a-z0-9_(),&-]+", " ", name.lower()).strip()
