"""Formulas that an administrator types, in the language of a Spanish spreadsheet. They are parsed, never executed."""

from baremo.core.formulas.evaluation import CannotEvaluate, MissingVariable, evaluate
from baremo.core.formulas.parsing import BadFormula, parse
from baremo.core.formulas.tree import Node
from baremo.core.formulas.writing import for_spreadsheet, written

__all__ = [
    "BadFormula",
    "CannotEvaluate",
    "MissingVariable",
    "Node",
    "evaluate",
    "for_spreadsheet",
    "parse",
    "written",
]
