"""What a person reads before an act that cannot be undone."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from baremo.core.digests import digest_of
from baremo.core.formatting import listing
from baremo.core.models import Party, User
from baremo.core.output.tables import Table

ACKNOWLEDGED = "check.acknowledged"
_NAMED = 10


class Doubt(NamedTuple):
    """Something odd that does not void the act. Whoever goes on acknowledges it by name."""

    text: str
    url: str = ""

    @property
    def key(self) -> str:
        """Of the wording, so that a tick never carries over to a doubt that has changed."""
        return digest_of(self.text)[:16]


@dataclass
class Review:
    facts: list[tuple[str, str]] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    notified: list[Party] = field(default_factory=list)
    blockers: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    version: object = None
    """Plain data that changes with whatever else the page shows."""

    @property
    def fingerprint(self) -> str:
        rows = [[list(map(str, row)) for row in table.rows] for table in self.tables]
        return digest_of([self.facts, rows, [party.pk for party in self.notified], self.version])[:16]


def named(names: Iterable[object]) -> str:
    """The first few, and how many more there are. It never ends in a full stop, so that a sentence can."""
    every = list(map(str, names))
    others = [f"otros {len(every) - _NAMED}"] if len(every) > _NAMED + 1 else every[_NAMED:]
    return listing([*every[:_NAMED], *others]).removesuffix(".")


def without_account(parties: Iterable[Party]) -> list[Party]:
    """Those for whom nobody can open a notice in the portal."""
    reached = set(User.objects.filter(is_active=True, role="").values_list("parties", flat=True))
    return [party for party in parties if party.pk not in reached]
