"""The building blocks that give every template the same look and behaviour."""

from gridrel_workbooks.kit.account import add_account, read_account, show_accounts
from gridrel_workbooks.kit.book import Book
from gridrel_workbooks.kit.cells import Block, Formula, as_typed, in_words, is_said
from gridrel_workbooks.kit.charts import Line, add_chart
from gridrel_workbooks.kit.input_tables import add_data_sheet, add_input_table
from gridrel_workbooks.kit.reports import Figure, add_report, add_summary
from gridrel_workbooks.kit.sheet import Sheet

__all__ = [
    "Block",
    "Book",
    "Figure",
    "Formula",
    "Line",
    "Sheet",
    "add_account",
    "add_chart",
    "add_data_sheet",
    "add_input_table",
    "add_report",
    "add_summary",
    "as_typed",
    "in_words",
    "is_said",
    "read_account",
    "show_accounts",
]
