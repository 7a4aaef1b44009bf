"""CSV and its kin as rows of text. The table reader makes the numbers."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from gridrel.errors import UnreadableError
from gridrel.io.parsing.numbers import looks_numeric
from gridrel.io.parsing.timestamps import is_date
from gridrel.io.reader.headers import is_data, title_rows

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_LINES_SAMPLED = 200


def read_delimited(content: bytes, name: str) -> list[list[str]]:
    text = _decode(content, name).replace("\r\r\n", "\n").lstrip("\ufeff").rstrip("\x1a")
    stated = re.match(r'"?sep=(.)"?\s*?(?=[\r\n])', text)
    if stated:
        text = text[stated.end() :]
    comments, text = _leading_comments(text)
    try:
        delimiter = stated[1] if stated else _delimiter(text)
        rows = list(_split(text, delimiter, strict=True))
    except (csv.Error, ValueError) as error:
        raise UnreadableError(
            name, f"is not a valid CSV file ({error}); check its quotes", code="damaged_file"
        ) from None
    if delimiter == ";":
        _check_points(text, name)
    rows = [*comments, *rows]
    return _rejoin_decimal_commas(rows, name) if delimiter == "," else rows


def _leading_comments(text: str) -> tuple[list[list[str]], str]:
    """Each line that begins "# " as one cell, unless it is the header; and the text after them."""
    lines = re.match(r"(?:#[# ][^\r\n]*(?:\r\n?|\n))*", text)
    comments = text[: lines.end() if lines else 0].splitlines(keepends=True)
    after = text[len("".join(comments)) :][:1000].lstrip().splitlines()[:1]
    if comments and not title_rows([re.split(r"[,;\t]", line.replace('"', "")) for line in after]):
        comments.pop()
    return [[line.strip()] for line in comments], text[len("".join(comments)) :]


def _check_points(text: str, name: str) -> None:
    """Semicolons go with decimal commas, so there a point in 1.200 may well part thousands."""
    marked = re.compile(r'(?:^|(?<=[;\r]))[ "-]*(\d[\d. ]*,\d+|\d*\.\d+)[ "%]*(?=[;\r]|$)', re.M)
    first = None
    for found in marked.finditer(text):
        if not re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", found[1]):
            return
        first = first or found[1]
    if first:
        fix = "save it with no thousands marks, or with commas between the fields"
        raise UnreadableError(
            name,
            f'"{first}" may be {first.replace(".", "")} or {float(first):g}; {fix}',
            code="ambiguous_number",
        )


def _encodings(content: bytes) -> Iterator[str]:
    """Those that it may be in, the likeliest first."""
    if marked := [encoding for mark, encoding in _MARKS if content.startswith(mark)]:
        yield marked[0]
        return
    if content.count(0) > len(content) / 10:
        yield "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
        return
    yield "utf-8"
    # Cyrillic words are runs of high bytes; Western ones have an accent here and there.
    is_cyrillic = len(re.findall(rb"[\xc0-\xff]{2}", content)) > len(
        re.findall(rb"[A-Za-z][\xc0-\xff]|[\xc0-\xff][A-Za-z]", content)
    )
    # Japanese ones have bytes that are only punctuation in those. Its unit of 10 MW hangs on them.
    if re.search(rb"[\x81-\x9f][\x80-\xfc][\x81-\x9f][@-\xfc]", content):
        yield "cp932"
    yield "cp1251" if is_cyrillic else "cp1252"


def _decode(content: bytes, name: str) -> str:
    for candidate in _encodings(content):
        try:
            text = content.decode(candidate)
        except UnicodeDecodeError:
            continue
        if not re.search(r"[\x00-\x08]", text):
            return text
    raise UnreadableError(
        name, "is damaged or is not text; save it again as CSV in UTF-8", code="damaged_file"
    )


def _split(text: str, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline=None)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t", strict=strict)


def _delimiter(text: str) -> str:
    """Tab or semicolon if it parts the lines of numbers, since commas may then be decimal."""
    for delimiter in "\t;|":
        rows = list(islice(_split(text[:200_000], delimiter), _LINES_SAMPLED))
        # A tab at the end of a line is stray space, not a column.
        parted = [
            row for row in rows if any(map(str.strip, row[1:])) or (delimiter == ";" and row[1:])
        ]
        with_figures = sum(bool(re.search(r"\d", "".join(row))) for row in rows)
        # One within a name parts a line too, but not into numbers or dates.
        if 2 * len(parted) >= with_figures and any(
            is_data(at) or any(map(is_date, at)) for at in parted
        ):
            return delimiter
    return ","


def _rejoin_decimal_commas(rows: list[list[str]], name: str) -> list[list[str]]:
    """Deal with rows longer than their header: commas within numbers have split them."""
    first = title_rows(rows)
    widths = [len(row) for row in rows[:first] if any(row)]
    longer = [
        index for index in range(first, len(rows)) if widths and any(rows[index][max(widths) :])
    ]
    if not longer:
        return rows
    if max(widths) == 1:
        if not all(looks_numeric(",".join(rows[index])) for index in longer):
            return rows  # a title over a table with no header
        if any(rows[index][1] not in ("0", "1") for index in longer):
            return [[",".join(row)] for row in rows]
    problem = "has more fields than the header; quote numbers that hold a comma, or use semicolons"
    raise UnreadableError(name, problem, longer[0] + 1, code="damaged_file")
