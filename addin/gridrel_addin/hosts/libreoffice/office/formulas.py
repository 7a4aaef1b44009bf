"""Finding our calls in a formula's text, and rewriting them."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Iterator
from typing import NamedTuple

SERVICE = "gridrel.Functions"
# It alone gives plain text. The others give a table, even of one number.
CHECK = "REL_CHECK"

_TOKEN = re.compile(
    r"""
      "(?:[^"]|"")*"
    | (?:(?:\[\d+\]|'(?:[^']|'')*gridrel\.xlam'|gridrel\.xlam)!)?
      (?:_xludf\.|gridrel\.Functions\.)?(?P<name>REL_\w+)\(
    | '(?:[^']|'')*'!?[\w.]* | [\w.]+(?:![\w.]*)? | \S
    """,
    re.VERBOSE | re.IGNORECASE,
)
_LOOKUP = re.compile(r"[VH]?LOOKUP\(.*\)")
_REFERENCE = re.compile(r"(INDEX|OFFSET|INDIRECT|CHOOSE|IF|XLOOKUP)\(.*\)")
_GUARDS = ("IF(ISBLANK(", "IF(COUNTA(", "IFNA(")


class Hazards(NamedTuple):
    """What calls have met that Calc may have passed wrongly, or will."""

    zeros: set[tuple[str, int]]  # functions and positions given a lone 0
    gaps: set[str]  # functions that gave a table with #N/A in it
    texts: set[str]  # functions that gave a table with text in it


class _Argument(NamedTuple):
    function: str
    position: int
    start: int
    end: int


def bind(formula: str, names: Container[str]) -> str:
    """Give each call of one of `names` the full name under which the office knows it."""

    def bound(token: re.Match[str]) -> str:
        name = (token["name"] or "").upper()
        return f"{SERVICE}.{name}(" if name in names else token[0]

    return _TOKEN.sub(bound, formula)


def guard(formula: str, hazards: Hazards, is_blank: Callable[[str], bool]) -> str:
    """Wrap the arguments that Calc would not pass as Excel does. The meaning stays the same.

    Calc passes a blank cell as 0, and refuses to pass a table that holds #N/A.
    `is_blank` says whether an argument's text is a reference to a blank cell.
    """
    insertions = []
    for argument in _arguments(formula):
        text = formula[argument.start : argument.end].strip()
        calls = {token["name"].upper() for token in _TOKEN.finditer(text) if token["name"]}
        if not text or text.startswith(_GUARDS):
            continue
        if calls & hazards.gaps:
            insertions += [(argument.start, "IFNA("), (argument.end, ';"#N/A")')]
        elif not calls and (argument.function, argument.position) in hazards.zeros:
            # COUNTA takes a range as well as a cell, but counts a blank that was looked up.
            if _REFERENCE.fullmatch(text):
                insertions += [(argument.start, "IF(COUNTA("), (argument.end, f');{text};"")')]
            elif _LOOKUP.fullmatch(text) or is_blank(text):
                insertions += [(argument.start, "IF(ISBLANK("), (argument.end, f');"";{text})')]
    for at, text in sorted(insertions, reverse=True):
        formula = formula[:at] + text + formula[at:]
    return formula


def renew_text(array_formula: str, hazards: Hazards) -> str:
    """Have Calc make the text of a table anew, since it cannot match that of an add-in."""
    if "IF(ISTEXT(" in array_formula:
        return array_formula
    for name, start, end in reversed(list(_outermost_calls(array_formula))):
        if name in hazards.texts:
            call = array_formula[start:end]
            renewed = f'IF(ISTEXT({call});{call}&"";{call})'
            array_formula = array_formula[:start] + renewed + array_formula[end:]
    return array_formula


def _outermost_calls(formula: str) -> Iterator[tuple[str, int, int]]:
    name, start, depth = "", 0, 0
    for token in _TOKEN.finditer(formula):
        if token["name"] and not depth:
            name, start, depth = token["name"].upper(), token.start(), 1
        elif depth and (token["name"] or token[0] == "("):
            depth += 1
        elif depth and token[0] == ")":
            depth -= 1
            if not depth:
                yield name, start, token.end()


def _arguments(formula: str) -> Iterator[_Argument]:
    """Those of our calls, in a formula that parts them with semicolons."""
    # For each open bracket, the argument being read. Other brackets have no function.
    opened: list[_Argument] = []
    for token in _TOKEN.finditer(formula):
        if token["name"] or token[0] in ("(", "{", "["):
            opened.append(_Argument((token["name"] or "").upper(), 0, token.end(), 0))
        elif opened and token[0] in (";", ")", "}", "]"):
            argument = opened.pop()
            if argument.function:
                yield argument._replace(end=token.start())
            if token[0] == ";":
                opened.append(argument._replace(position=argument.position + 1, start=token.end()))
