"""Corrections to the rules that can be undone for a moment, to show that they are why a sealed figure differs.

A rule keeps its old reading beside the new one: `28 if FEBRUARY.applies else 29`. It must not cache across the two.
"""

from collections.abc import Iterable
from contextlib import AbstractContextManager
from contextvars import ContextVar
from dataclasses import dataclass

from baremo.core.context import setting


@dataclass(frozen=True)
class RuleCorrection:
    name: str
    """What was wrong, in Spanish and with its article."""
    version: int
    """The first version of the rules that has it."""

    @property
    def applies(self) -> bool:
        return self not in _undone.get()


_undone: ContextVar[frozenset[RuleCorrection]] = ContextVar("undone", default=frozenset())


def undone(corrections: Iterable[RuleCorrection]) -> AbstractContextManager[None]:
    return setting(_undone, frozenset(corrections))
