"""A formula's value, in `Decimal` and unrounded. As in a spreadsheet, a condition counts as 1 or 0."""

import operator
from collections.abc import Callable, Mapping, Sequence
from decimal import ROUND_HALF_UP, Decimal, DecimalException

from baremo.core.formatting import number
from baremo.core.formulas.tree import Brackets, Call, Constant, Negation, Node, Operation, Variable

Values = Mapping[str, Decimal | None]
GREATEST_EXPONENT, MOST_PLACES, GREATEST_RESULT = 100, 12, Decimal(10**13)


class CannotEvaluate(Exception):
    """Its text ends a Spanish sentence about the formula."""


class MissingVariable(CannotEvaluate):
    def __init__(self, name: str) -> None:
        super().__init__(f"necesita {name}, que no consta")
        self.name = name


def evaluate(node: Node, values: Values) -> Decimal:
    try:
        result = _value(node, values)
    except DecimalException as error:
        raise CannotEvaluate("da una cifra demasiado grande") from error
    if abs(result) > GREATEST_RESULT:
        raise CannotEvaluate(f"da más de {number(GREATEST_RESULT)}")
    return result


def _value(node: Node, values: Values) -> Decimal:
    match node:
        case Constant(value, is_percentage):
            return value.scaleb(-2) if is_percentage else value
        case Variable(name):
            if (given := values.get(name)) is None:
                raise MissingVariable(name)
            return given
        case Negation(operand):
            return -_value(operand, values)
        case Brackets(inner):
            return _value(inner, values)
        case Operation(first, rest):
            result = _value(first, values)
            for sign, operand in rest:
                result = Decimal(_OPERATORS[sign](result, _value(operand, values)))
            return result
        case Call("SI", (condition, if_so, if_not)):
            return _value(if_so if _value(condition, values) else if_not, values)
    return Decimal(_FUNCTIONS[node.function]([_value(argument, values) for argument in node.arguments]))


def _divided(dividend: Decimal, divisor: Decimal) -> Decimal:
    if not divisor:
        raise CannotEvaluate("divide por cero")
    return dividend / divisor


def _raised(base: Decimal, exponent: Decimal) -> Decimal:
    if abs(exponent) > GREATEST_EXPONENT:
        raise CannotEvaluate(f"tiene un exponente que pasa de {GREATEST_EXPONENT}")
    if not base and exponent <= 0:
        raise CannotEvaluate("divide por cero" if exponent else "eleva cero a cero")
    if base < 0 and exponent != int(exponent):
        raise CannotEvaluate("eleva un número negativo a un exponente que no es entero")
    return base**exponent


def _rounded(arguments: Sequence[Decimal]) -> Decimal:
    value, places = arguments
    if abs(places) > MOST_PLACES or places != int(places):
        raise CannotEvaluate(
            f"redondea a un número de decimales que no es un entero entre -{MOST_PLACES} y {MOST_PLACES}"
        )
    return value.quantize(Decimal(1).scaleb(-int(places)), ROUND_HALF_UP)


_OPERATORS: dict[str, Callable[[Decimal, Decimal], Decimal | bool]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _divided,
    "^": _raised,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_FUNCTIONS: dict[str, Callable[[Sequence[Decimal]], Decimal | bool]] = {
    "Y": all,
    "O": any,
    "MIN": min,
    "MAX": max,
    "ABS": lambda arguments: abs(arguments[0]),
    "REDONDEAR": _rounded,
}
