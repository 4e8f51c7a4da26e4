"""How a figure explains itself: a list of steps, each with its formula, values and sources."""

from dataclasses import dataclass

from baremo.core.parameters.formulas import Applied, Formula
from baremo.core.parameters.values import Parameter


@dataclass(frozen=True, slots=True)
class Step:
    title: str
    result: str
    article: str
    formula: str = ""
    values: str = ""
    note: str = ""
    parameters: tuple[Parameter, ...] = ()
    columns: tuple[str, ...] = ()
    typed: Formula | None = None
    """The parameter row that holds its formula, if one does."""

    @classmethod
    def of_formula(cls, applied: Applied, title: str, result: str, article: str, note: str = "") -> "Step":
        return cls(title, result, article, applied.formula.shown, applied.shown, note, typed=applied.formula)


@dataclass(frozen=True, slots=True)
class Explanation:
    """The steps that lead to one figure."""

    anchor: str
    title: str
    steps: tuple[Step, ...]
