"""Formulas as files hold them, read into trees."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

from gridrel.io.values import CellError
from gridrel_addin.hosts.calc.addresses import Reference
from gridrel_addin.hosts.calc.values import Array, Unsupported

# A kind, such as "call" or "name", and then its parts.
Node: TypeAlias = tuple[Any, ...]
LINK = ("unsupported", "a link to another workbook")

_CELL, _COLUMN, _ROW = r"\$?[A-Z]{1,3}\$?[1-9]\d*", r"\$?[A-Z]{1,3}", r"\$?[1-9]\d*"
_TOKEN = re.compile(
    rf"""\s*(?:
      (?P<sign><[>=]|>=|[-+*/^&=<>%,;:(){{}}])
    | "(?P<text>(?:[^"]|"")*)"
    | (?:(?:\[\d+\]|'(?:[^']|'')*'|(?:(?:[A-Z]:[\\/]|\\\\)[\w.\\/~-]+|[\w.]+)\.xlam?)!)?
      (?:_xl\w+\.|gridrel\.Functions\.)*(?P<call>[^\W\d][\w.]*+)\(
    | (?:(?P<sheet>'(?:[^']|'')*'|(?:\[\d+\])?[\w.]*+(?::[\w.]++)?)!)?
      (?: (?P<error>\#(?:N/A|[A-Z/0]+[!?]))
        | (?P<cells>{_CELL}(?::{_CELL})?|{_COLUMN}:{_COLUMN}|{_ROW}:{_ROW})(?![\w.(\[])
        | (?P<number>(?:\d+\.?\d*|\.\d+)(?:E[-+]?\d+)?)
        | (?P<table>[\w.\\]*+)\[(?P<selection>(?:'.|[^]['\n]|\n|\[(?:'.|[^]['])*\])*+)\]
        | (?P<name>[\w.\\]++) )
    | (?P<other>\S) )""",
    re.VERBOSE | re.IGNORECASE,
)
_FREE_ROW = re.compile(r"(?<![$\d])\d+")
_LEVELS = [("=", "<>", "<", ">", "<=", ">="), ("&",), ("+", "-"), ("*", "/"), ("^",), ("%",)]
_PRECEDENCE = {sign: level for level, signs in enumerate(_LEVELS, 1) for sign in signs} | {":": 8}
_NEGATION = 7  # -2^2 is 4


class Parsed(NamedTuple):
    tree: Node
    calls: list[str]  # in upper case, the outermost first
    pattern: str  # the text, with %d for each row number that has no $
    rows: list[int]  # those numbers

    def filled_down(self, rows: int) -> str:
        """The text of a copy so many rows lower."""
        return self.pattern % tuple([number + rows for number in self.rows])


@lru_cache(maxsize=4096)
def parse(formula: str) -> Parsed:
    """What cannot be read becomes a node that is refused if it is ever calculated."""
    tokens = list(_TOKEN.finditer(formula))
    calls = [token["call"].upper() for token in tokens if token.lastgroup == "call"]
    pieces, rows, end = [], [], 0
    for token in tokens:
        for row in _FREE_ROW.finditer(formula, *token.span("cells")) if token["cells"] else ():
            pieces.append(formula[end : row.start()])
            rows.append(int(row[0]))
            end = row.end()
    pattern = "%d".join(piece.replace("%", "%%") for piece in [*pieces, formula[end:]])
    tokens.reverse()
    try:
        tree = _expression(tokens)
        if tokens:
            raise ValueError
    except (ValueError, IndexError, Unsupported):
        tree = ("unsupported", "a form of formula, such as a union or an intersection of ranges")
    return Parsed(tree, calls, pattern, rows)


def _next_sign(tokens: list[re.Match[str]]) -> str:
    return tokens[-1]["sign"] if tokens else ""


def _expression(tokens: list[re.Match[str]], above: int = 0) -> Node:
    node = _operand(tokens)
    while (level := _PRECEDENCE.get(_next_sign(tokens), 0)) > above:
        sign = tokens.pop()["sign"]
        if sign == "%":
            node = ("operator", "/", node, ("constant", 100.0))
        else:
            node = ("span" if sign == ":" else "operator", sign, node, _expression(tokens, level))
    return node


def _operand(tokens: list[re.Match[str]]) -> Node:
    token = tokens.pop()
    kind, sheet = token.lastgroup or "", token["sheet"] or ""
    text = token[kind]
    if sheet.startswith("'"):
        sheet = sheet[1:-1].replace("''", "'")
    match kind, text:
        case "call", _:
            return ("call", text.upper(), *_arguments(tokens))
        case (("cells" | "name" | "selection"), _) if "[" in sheet:
            return LINK
        case "name", _ if text.upper() in ("TRUE", "FALSE"):
            return ("constant", text.upper() == "TRUE")
        case "name", _:
            return ("name", sheet.casefold(), text.casefold())
        case "cells", _:
            is_one = ":" not in sheet + text
            return ("cell" if is_one else "cells", sheet.casefold(), Reference.parse(text))
        case "selection", _:
            return ("table", token["table"].casefold(), text)
        case "number", _:
            return ("constant", float(text))
        case "text", _:
            return ("constant", text.replace('""', '"'))
        case "error", _:
            return ("constant", CellError(text.upper()))
        case "sign", "+":
            return _expression(tokens, _NEGATION)
        case "sign", "-":
            return ("operator", "-", ("constant", 0.0), _expression(tokens, _NEGATION))
        case "sign", "(":
            (inner,) = _arguments(tokens)
            return inner
        case "sign", "{":
            return ("constant", Array.of(list(_rows(tokens))))
    raise ValueError


def _arguments(tokens: list[re.Match[str]]) -> Iterator[Node]:
    sign = tokens.pop()["sign"] if _next_sign(tokens) == ")" else ","
    while sign == ",":
        yield ("constant", None) if _next_sign(tokens) in (",", ")") else _expression(tokens)
        sign = tokens.pop()["sign"]
    if sign != ")":
        raise ValueError


def _rows(tokens: list[re.Match[str]]) -> Iterator[list[Any]]:
    row, sign = [], ""
    while sign != "}":
        match _operand(tokens):
            case ("constant", value):
                row.append(value)
            case ("operator", "-", _, ("constant", float(value))):
                row.append(-value)
            case _:
                raise ValueError
        if (sign := tokens.pop()["sign"]) != ",":
            yield row
            row = []
