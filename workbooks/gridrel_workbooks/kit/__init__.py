"""The building blocks that give every template the same look and behaviour."""

from gridrel_workbooks.kit.book import Book
from gridrel_workbooks.kit.charts import Line, add_chart
from gridrel_workbooks.kit.sheet import Block, Sheet

__all__ = ["Block", "Book", "Line", "Sheet", "add_chart"]
