"""Small tables written as text, what REL_EXPLAIN says of them, and following a message's advice."""

import csv
import re
import warnings

from gridrel_addin import DoubtWarning, call

FORMULA = re.compile(r'REL_COLUMNS\((\w+), (?:"([^"]*)"|, "([^"]*)")\)')


def table(text):
    """Rows of text, as a CSV file gives them. A bar parts the rows."""
    return list(csv.reader(line.strip() for line in text.split("|")))


def account(kind, function, *arguments):
    return [row[2] for row in call("REL_EXPLAIN", function, *arguments)[1:] if row[1] == kind]


def with_warnings(function, *arguments):
    """A call's result, and the text of its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = call(function, *arguments)
    return result, [str(warning.message) for warning in caught if warning.category is DoubtWarning]


def by_formula(message, rows):
    """The table after the REL_COLUMNS that a message advises."""
    _, columns, where = FORMULA.search(message).groups()
    return call("REL_COLUMNS", rows, columns, where)


def by_heading(message, rows, which=0):
    """The table with the column that a message names headed as it advises."""
    old = re.search(r'"([^"]+)"', message)[1]
    new = re.findall(r'(?:head it|if it is outages a year, or) "([^"]+)"', message)[which]
    assert old in rows[0]
    return [[new if cell == old else cell for cell in rows[0]], *rows[1:]]
