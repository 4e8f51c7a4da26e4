"""How a figure explains itself: a list of steps, each with its formula, values and sources."""

from dataclasses import dataclass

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


@dataclass(frozen=True, slots=True)
class Explanation:
    """The steps that lead to one figure."""

    anchor: str
    title: str
    steps: tuple[Step, ...]
