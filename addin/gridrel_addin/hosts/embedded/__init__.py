"""Recalculating a workbook with no office suite."""

from gridrel_addin.hosts.embedded.recalculation import FormulaResult, Recalculation, recalculate

__all__ = ["FormulaResult", "Recalculation", "recalculate"]
