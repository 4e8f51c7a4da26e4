"""A formula as text again: for a reader, or for a workbook's cell."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from baremo.core.formatting import approximate, number, plain_number
from baremo.core.formulas.evaluation import Values
from baremo.core.formulas.tree import Brackets, Call, Constant, Negation, Node, Operation, Variable

_PRINTED = {"-": "−", "*": "·", "<=": "≤", ">=": "≥", "<>": "≠"}
_ENGLISH = {"SI": "IF", "Y": "AND", "O": "OR"}


@dataclass(frozen=True)
class _Notation:
    constant: Callable[[Decimal], str]
    variable: Callable[[str], str]
    operator: Callable[[str], str]
    call: Callable[[str, Sequence[str]], str]

    def of(self, node: Node) -> str:
        match node:
            case Constant(value, is_percentage):
                return self.constant(value) + "%" * is_percentage
            case Variable(name):
                return self.variable(name)
            case Negation(operand):
                return self.operator("-").strip() + self.of(operand)
            case Brackets(inner):
                return f"({self.of(inner)})"
            case Operation(first, rest):
                return self.of(first) + "".join(self.operator(sign) + self.of(operand) for sign, operand in rest)
            case Call(function, arguments):
                return self.call(function, list(map(self.of, arguments)))


def written(node: Node, values: Values | None = None) -> str:
    """As a document prints it. With `values`, they stand in for their names."""

    def variable(name: str) -> str:
        if values is None or (value := values.get(name)) is None:
            return name
        return f"({approximate(value, 12)})" if value < 0 else approximate(value, 12)

    return _Notation(
        constant=number,
        variable=variable,
        operator=lambda sign: f" {_PRINTED.get(sign, sign)} ",
        call=lambda function, arguments: f"{function}({'; '.join(arguments)})",
    ).of(node)


def for_spreadsheet(node: Node, cells: Mapping[str, str], before_rounding: str = "") -> str:
    """As an XLSX file stores it. `cells` has each variable's expression. `before_rounding` follows what is rounded."""

    def call(function: str, arguments: Sequence[str]) -> str:
        if function == "REDONDEAR":
            return f"ROUND(({arguments[0]}){before_rounding},{arguments[1]})"
        return f"{_ENGLISH.get(function, function)}({','.join(arguments)})"

    return _Notation(constant=plain_number, variable=lambda name: f"({cells[name]})", operator=str, call=call).of(node)
