from collections.abc import Callable, Iterable
from dataclasses import dataclass

from baremo.core.errors import UserError

_VALUE_SHOWN = 120


@dataclass(frozen=True, slots=True)
class Problem:
    """What is wrong and what to do about it, with its place in the file if it has one."""

    message: str
    row: int | None = None
    column: str = ""
    value: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "value", self.value[:_VALUE_SHOWN])

    def __str__(self) -> str:
        place = [f"fila {self.row}"] if self.row else []
        place += [f"columna {self.column}"] if self.column else []
        place += [f"valor «{self.value}»"] if self.value else []
        return f"{', '.join(place)}: {self.message}" if place else self.message


class IntakeError(UserError):
    """All the problems of one or more files, by file name."""

    def __init__(self, problems: Iterable[tuple[str, Problem]]) -> None:
        self.problems = list(problems)
        super().__init__("\n".join(f"{name}: {problem}" for name, problem in self.problems))


class UnreadableFile(Exception):
    """Reading cannot go on."""

    def __init__(self, message: str, row: int | None = None) -> None:
        super().__init__(message)
        self.problem = Problem(message, row)


class BadValue(Exception):
    """One cell does not hold what its column takes."""

    def __init__(self, message: str, hint: Callable[[], str] | None = None) -> None:
        """`hint` ends the message, and is worked out only if it is shown."""
        super().__init__(message)
        self.message, self._hint = message, hint

    def __str__(self) -> str:
        return f"{self.message} {self._hint()}" if self._hint else self.message
