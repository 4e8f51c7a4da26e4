"""A parsed formula."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal


@dataclass(frozen=True)
class Constant:
    value: Decimal
    is_percentage: bool = False
    """`value` is then the figure before the sign: 2.5 for 2,5 %."""


@dataclass(frozen=True)
class Variable:
    name: str


@dataclass(frozen=True)
class Negation:
    operand: "Node"


@dataclass(frozen=True)
class Brackets:
    inner: "Node"


@dataclass(frozen=True)
class Operation:
    """Operators of one precedence, applied from left to right. A long sum is one node, so it adds no depth."""

    first: "Node"
    rest: tuple[tuple[str, "Node"], ...]


@dataclass(frozen=True)
class Call:
    function: str
    arguments: tuple["Node", ...]


Node = Constant | Variable | Negation | Brackets | Operation | Call


def variables_in(node: Node) -> Iterator[str]:
    children: tuple[Node, ...] = ()
    match node:
        case Variable(name):
            yield name
        case Negation(child) | Brackets(child):
            children = (child,)
        case Operation(first, rest):
            children = (first, *(operand for _, operand in rest))
        case Call(_, arguments):
            children = arguments
    for child in children:
        yield from variables_in(child)
