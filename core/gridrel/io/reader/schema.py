"""How a kind of table is described: its fields, their names, and what speaks against a default."""

import re
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from enum import IntEnum
from functools import cached_property, lru_cache
from typing import Literal, TypeAlias

from gridrel.io.parsing.measures import PLAIN, Measure, words
from gridrel.io.reader.unmatched import Unmatched, has_numbers

Test: TypeAlias = Callable[[Unmatched], bool]

# The words of headers that bear on no result, whatever the table.
MONEY = (
    r"costs?|prices?|capex|opex|[vf]om|o (and )?m|usd|eur|gbp|rub|dollars?|euros?|cents|yen|yuan|"
    r"vo m|tariffs?|revenues?|budget|"
    r"invest\w*|book value|salvage|wacc|[sl]rmc|lcoe|wheeling|"
    r"стоимост\w*|цен[аы]|затрат\w*|руб|тариф\w*"
)
_PEOPLE = (
    r"owner\w*|operator|company|utility|manufacturer|vendor|supplier|make|contact|phone|staff|"
    r"владел\w*|собственник|производитель|изготовитель"
)
_REMARKS = r"notes?|comments?|remarks?|description|ignored?|unused|примечани\w*|комментари\w*"
_PLACES = (
    r"lat|latitude|lon|lng|long$|longitude|easting|northing|coord\w*|gps|utm|elevation|altitude|"
    r"zip|post ?code|postal|address|county|широта|долгота|адрес"
)
_IDENTIFIERS = (
    r"u?id$|(index|idx|row|serial|seq|sl|sr|rank|order|ref|tag|page)( no| nr| number)?$|п п"
)
_HISTORY = r"vintage|built|build year|(commissioning|online|cod) (year|date)|год ввода"
PLAINLY_IRRELEVANT = (
    rf"\b({MONEY}|{_PEOPLE}|{_REMARKS}|{_PLACES}|{_IDENTIFIERS}|{_HISTORY})\b"
    r"|^unnamed|[$€£₽]"
)


@dataclass(frozen=True)
class Sign:
    """What suggests that an unmatched column has a field: `words` in its header, and its `values`.

    `words` is a pattern for `Unmatched.words`; if empty, any header will do. The `verdict` is
    "read" where the meaning is sure, and "doubt" where the suspicion is weak. With "ignore" the
    column does not have this field, and with "pass" it has none at all. `problem` replaces the
    usual text, or adds a warning to "read"; in it, {head} is the fix that gives the column the
    field and {drop} the one that leaves it out; `hints.FUNCTIONS` has others.
    """

    words: str = ""
    values: Test = has_numbers
    verdict: Literal["read", "refuse", "doubt", "ignore", "pass"] = "refuse"
    _: KW_ONLY
    problem: str = ""
    unit: str = ""  # of a column that is read, unless its header has one
    without: Sequence[str] = ()  # it holds only in a table with none of these fields
    anywhere: bool = False  # it holds even under a header that is plainly irrelevant

    def shows_in(self, column: Unmatched) -> bool:
        return (
            (self.anywhere or not column.is_irrelevant)
            and _has_words(self.words, column.words)
            and not any(field in column.table for field in self.without)
            and self.values(column)
        )


class Strength(IntEnum):
    """How surely a header names a field. The lower wins."""

    OWN = 0
    ALIAS = 1
    LOOSE = 2
    WEAK = 3


@dataclass(frozen=True, eq=False)
class Field:
    """What a column may be to its table. Lists of names are parted by commas.

    A column headed `name` always has the field. Failing that one of `aliases` has, then one of
    `loose`, and then one of `weak`, which is refused beside other numbers that could be meant.
    Failing all of them, the `signs` are tried on each unmatched column, and the first that shows
    decides. A column of unknown meaning with no sign is a warning if it `fits`.
    """

    name: str
    measure: Measure = PLAIN
    aliases: str = ""
    loose: str = ""
    required: bool = False
    _: KW_ONLY
    weak: str = ""
    by_unit: str = ""  # names that mean this field only when one of its units follows
    preferred: str = ""  # of rival headers, a fix offers one with the first of these words
    default: str = ""  # what is claimed without it, such as "one unit a row"
    neutral: float | None = None  # a column of only this number agrees with the default
    signs: Sequence[Sign] = ()
    fits: Test | None = None  # whether a column's values could be this field's
    # With this, a column has the field only if its values pass, whatever its header. Of several
    # that do, the surest is taken with a warning, and such a field is no sign of a header.
    holds: Test | None = None
    instead: Sequence[str] = ()  # with any of these fields, this one is not missed
    refers_to: str = ""  # its cells name things of this kind for later tables, such as "area"
    refusal: str = ""  # why the field cannot be honoured; a column that has it is refused

    @cached_property
    def names(self) -> dict[str, Strength]:
        """Each name without its spaces."""
        lists = zip(Strength, (self.name, self.aliases, self.loose, self.weak), strict=True)
        return {key: strength for strength, listed in reversed([*lists]) for key in _keys(listed)}

    def sign_in(self, column: Unmatched) -> Sign | None:
        for sign in self._signs_anywhere if column.is_irrelevant else self.signs:
            if sign.shows_in(column):
                return None if sign.verdict == "ignore" else sign
        return None

    @cached_property
    def _signs_anywhere(self) -> list[Sign]:
        return [sign for sign in self.signs if sign.anywhere]


@dataclass(frozen=True, eq=False)
class Schema:
    """A kind of table.

    `order` gives the fields in a table without a header; if empty, such a table is refused.
    `fallback` is the field taken by the only header that is not recognised. `irrelevant` is a
    pattern for the headers that bear on nothing here, besides costs, owners, notes and places.
    """

    fields: Sequence[Field]
    order: Sequence[str] = ()
    fallback: str | None = None
    irrelevant: str = ""
    is_wary: bool = (
        False  # whether any unknown column of numbers is a warning, even if it fits none
    )

    def __getitem__(self, name: str) -> Field:
        return next(field for field in self.fields if field.name == name)

    @cached_property
    def names(self) -> dict[str, tuple[Field, Strength]]:
        """Each name with the field that has the surest claim to it."""
        claims = [(key, field, rank) for field in self.fields for key, rank in field.names.items()]
        claims.sort(key=lambda claim: -claim[2])
        return {
            key: (field, rank) for key, field, rank in claims if not (field.refusal or field.holds)
        }

    @cached_property
    def names_by_unit(self) -> dict[str, list[Field]]:
        found: dict[str, list[Field]] = {}
        for field in self.fields:
            for key in () if field.refusal else _keys(field.by_unit):
                found.setdefault(key, []).append(field)
        return found

    @cached_property
    def irrelevant_headers(self) -> re.Pattern[str]:
        return re.compile("|".join(filter(None, [PLAINLY_IRRELEVANT, self.irrelevant])))


@lru_cache(maxsize=2**14)
def _has_words(pattern: str, words: str) -> bool:
    return bool(re.search(pattern, words))


def _keys(listed: str) -> list[str]:
    return ["".join(words(name)) for name in listed.split(",") if name.strip()]
