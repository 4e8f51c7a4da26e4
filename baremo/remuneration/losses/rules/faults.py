from collections.abc import Iterable, Mapping

from baremo.core.errors import UserError
from baremo.remuneration.losses.rules.hours import Hour, named

_MOST_TOLD = 200


class Faults(dict[str, set[Hour]]):
    """The hours that have each fault. A price that every distributor lacks is thus reported once."""

    def note(self, fault: str, hours: Iterable[Hour]) -> None:
        if found := set(hours):
            self.setdefault(fault, set()).update(found)

    def absorb(self, others: Mapping[str, Iterable[Hour]]) -> None:
        for fault, hours in others.items():
            self.note(fault, hours)

    def messages(self) -> list[str]:
        told = [f"{fault} en {named(self[fault])}." for fault in list(self)[:_MOST_TOLD]]
        return told + [f"Hay {len(self) - _MOST_TOLD} errores más como estos."] * (len(self) > _MOST_TOLD)

    def check(self) -> None:
        if self:
            raise FaultyHours(self)


class FaultyHours(UserError):
    def __init__(self, faults: Faults) -> None:
        super().__init__(faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(self.faults.messages())
