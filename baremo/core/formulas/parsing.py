"""Text to tree, by recursive descent. A parser generator would not say in Spanish what to type instead."""

import re
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from typing import NamedTuple, NoReturn

from baremo.core.errors import UserError
from baremo.core.formatting import listing, number
from baremo.core.formulas.tree import Brackets, Call, Constant, Negation, Node, Operation, Variable
from baremo.core.text import DASHES, unaccented

LONGEST, DEEPEST, MOST_ARGUMENTS = 2000, 30, 30
COMPARISONS = ("<", "<=", ">", ">=", "=", "<>")
_ARGUMENTS = {
    "SI": (3, 3, "SI(condición; si se cumple; si no)"),
    "Y": (1, MOST_ARGUMENTS, "Y(condición; condición)"),
    "O": (1, MOST_ARGUMENTS, "O(condición; condición)"),
    "MIN": (2, MOST_ARGUMENTS, "MIN(a; b)"),
    "MAX": (2, MOST_ARGUMENTS, "MAX(a; b)"),
    "ABS": (1, 1, "ABS(x)"),
    "REDONDEAR": (2, 2, "REDONDEAR(x; decimales)"),
}
"""The fewest and the most that each function takes, and how it is written."""
_TOKEN = re.compile(r"(?P<number>[0-9]+(?:[.,][0-9]+)*)|(?P<name>[^\W\d]\w*)|(?P<sign><=|>=|<>|\S)")
_AS_PRINTED = {"×": "*", "·": "*", "≤": "<=", "≥": ">=", "≠": "<>"}
_LOOKS_LIKE_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}\.[0-9]{3}")
_LONGEST_NUMBER = 28


class BadFormula(UserError):
    def __init__(self, message: str, position: int) -> None:
        super().__init__(f"En la posición {position}: {message}")
        self.position = position


class _Token(NamedTuple):
    kind: str
    text: str
    position: int


def parse(text: str, variables: Iterable[str]) -> Node:
    """Raises `BadFormula`, which counts positions from 1."""
    if len(text) > LONGEST:
        raise BadFormula(f"la fórmula pasa de {number(LONGEST)} caracteres.", LONGEST + 1)
    return _Parser(text, variables).whole()


def _tokens(text: str) -> Iterator[_Token]:
    for found in _TOKEN.finditer(text.translate(DASHES)):
        yield _Token(found.lastgroup or "", _AS_PRINTED.get(found[0], found[0]), found.start() + 1)
    yield _Token("end", "", len(text) + 1)


def _is_condition(node: Node) -> bool:
    match node:
        case Brackets(inner):
            return _is_condition(inner)
        case Operation(_, rest):
            return rest[0][0] in COMPARISONS
    return isinstance(node, Call) and node.function in ("Y", "O")


class _Parser:
    def __init__(self, text: str, variables: Iterable[str]) -> None:
        self._left, self._depth = _tokens(text), 0
        self._next = next(self._left)
        self._variables = {name.upper(): name for name in variables}

    def whole(self) -> Node:
        self._takes("=")
        node = self._comparison()
        if self._next.kind != "end":
            self._unexpected("un operador")
        if _is_condition(node):
            raise BadFormula("la fórmula es una condición, y debe dar una cifra. Use SI(condición; a; b).", 1)
        return node

    def _advance(self) -> _Token:
        token, self._next = self._next, next(self._left)
        return token

    def _takes(self, *signs: str) -> str:
        return self._advance().text if self._next.text in signs else ""

    def _refuse(self, message: str) -> NoReturn:
        raise BadFormula(message, self._next.position)

    def _unexpected(self, wanted: str) -> NoReturn:
        if self._next.kind == "end":
            self._refuse(f"la fórmula termina, y falta {wanted}.")
        hint = " Los argumentos se separan con «;»." if self._next.text == "," else ""
        self._refuse(f"hay «{self._next.text[:30]}» donde debe ir {wanted}.{hint}")

    def _comparison(self) -> Node:
        if self._depth > DEEPEST:
            self._refuse(f"hay más de {DEEPEST} niveles de paréntesis.")
        self._depth += 1
        node = self._sum()
        if sign := self._takes(*COMPARISONS):
            node = Operation(node, ((sign, self._sum()),))
            if self._next.text in COMPARISONS:
                self._refuse("las comparaciones no se encadenan. Escriba Y(a < b; b < c).")
        self._depth -= 1
        return node

    def _run_of(self, operand: Callable[[], Node], *signs: str) -> Node:
        first, rest = operand(), []
        while sign := self._takes(*signs):
            rest.append((sign, operand()))
        return Operation(first, tuple(rest)) if rest else first

    def _sum(self) -> Node:
        return self._run_of(self._product, "+", "-")

    def _product(self) -> Node:
        return self._run_of(self._power, "*", "/")

    def _power(self) -> Node:
        """Spreadsheets and mathematics disagree on -2^2 and on 2^3^2."""
        has_minus = self._next.text == "-"
        base = self._signed()
        if self._next.text != "^":
            return base
        if has_minus or isinstance(base, Negation):
            self._refuse("-a^b es ambiguo. Escriba (-a)^b o -(a^b).")
        self._advance()
        exponent = self._signed()
        if self._next.text == "^":
            self._refuse("a^b^c es ambiguo. Escriba (a^b)^c o a^(b^c).")
        return Operation(base, (("^", exponent),))

    def _signed(self) -> Node:
        is_negative = False
        while sign := self._takes("+", "-"):
            is_negative ^= sign == "-"
        return Negation(self._operand()) if is_negative else self._operand()

    def _operand(self) -> Node:
        if self._next.kind == "number":
            return self._constant()
        if self._next.kind == "name":
            return self._named()
        if not self._takes("("):
            self._unexpected("un número, una variable o «(»")
        inner = self._comparison()
        self._close()
        return Brackets(inner)

    def _close(self) -> None:
        if not self._takes(")"):
            self._unexpected("«)»")

    def _constant(self) -> Constant:
        text = self._next.text
        if text.count(".") + text.count(",") > 1 or _LOOKS_LIKE_THOUSANDS.fullmatch(text):
            self._refuse(f"en «{text[:30]}» no se sabe cuál es el decimal. Use coma decimal, y no separe los miles.")
        if len(text) > _LONGEST_NUMBER:
            self._refuse(f"el número pasa de {_LONGEST_NUMBER} cifras.")
        self._advance()
        return Constant(Decimal(text.replace(",", ".")), is_percentage=bool(self._takes("%")))

    def _named(self) -> Node:
        token = self._advance()
        name, shown = unaccented(token.text).upper(), token.text[:30]
        if name in self._variables:
            return Variable(self._variables[name])
        if self._next.text != "(" and name not in _ARGUMENTS:
            known = listing(self._variables.values())
            raise BadFormula(f"no existe la variable «{shown}». Puede usar {known}.", token.position)
        if name not in _ARGUMENTS:
            raise BadFormula(f"no existe la función «{shown}». Puede usar {listing(_ARGUMENTS)}.", token.position)
        if not self._takes("("):
            self._unexpected("«(»")
        arguments = [self._comparison()]
        while self._takes(";"):
            arguments.append(self._comparison())
        self._close()
        fewest, most, usage = _ARGUMENTS[name]
        if not fewest <= len(arguments) <= most:
            message = f"{name} no admite ese número de argumentos. Se escribe {usage}, con «;» entre ellos."
            raise BadFormula(message, token.position)
        return Call(name, tuple(arguments))
