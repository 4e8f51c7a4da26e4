"""Who holds what part of a right, day by day (arts. 8 to 11)."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from baremo.core.calendars import DAY
from baremo.core.errors import UserError
from baremo.core.formatting import number, short_date
from baremo.core.money import HUNDRED, ZERO, apportion

PLACES = 5
Shares = Mapping[str, Decimal]


def shown(share: Decimal) -> str:
    return f"{number(share, PLACES)} %"


def check_share(share: Decimal) -> None:
    if not 0 < share <= 100:
        raise UserError("El porcentaje debe ser mayor que 0 y no pasar de 100.")
    if share != round(share, PLACES):
        raise UserError("El porcentaje tiene más de cinco decimales (art. 10.2.b del Real Decreto 1054/2014).")


def shares_in_proportion(amounts: Shares) -> dict[str, Decimal]:
    """Percentages of five decimals that add up to 100, split as cents are."""
    scale = PLACES - 2
    return {key: part.scaleb(-scale) for key, part in apportion(HUNDRED.scaleb(scale), amounts).items() if part}


@dataclass(frozen=True)
class Transfer:
    """`share` is a percentage of the whole right, and `day` is already the assignee's."""

    day: date
    assignor: str
    assignee: str
    share: Decimal


class Overdrawn(UserError):
    def __init__(self, transfer: Transfer, held: Decimal) -> None:
        self.transfer = transfer
        super().__init__(
            f"{transfer.assignor} no puede ceder el {shown(transfer.share)} el {short_date(transfer.day)}: "
            f"ese día dispone del {shown(held)}."
        )


class Tenure(NamedTuple):
    """Consecutive calendar days, both ends included, with the same share."""

    first: date
    last: date
    share: Decimal

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1


def _after(held: Shares, transfers: Iterable[Transfer]) -> dict[str, Decimal]:
    """One day's transfers, each as soon as its assignor can afford it."""
    now, waiting = dict(held), list(transfers)
    while waiting:
        ready = next((transfer for transfer in waiting if now.get(transfer.assignor, 0) >= transfer.share), None)
        if ready is None:
            raise Overdrawn(waiting[0], now.get(waiting[0].assignor, ZERO))
        waiting.remove(ready)
        now[ready.assignor] -= ready.share
        now[ready.assignee] = now.get(ready.assignee, ZERO) + ready.share
    return {holder: share for holder, share in now.items() if share}


class Holdings:
    """Cannot be built if anyone would ever assign more than they hold."""

    def __init__(self, initial: Shares, transfers: Sequence[Transfer] = ()) -> None:
        for share in (*initial.values(), *(transfer.share for transfer in transfers)):
            check_share(share)
        if (whole := sum(initial.values(), ZERO)) != 100:
            raise UserError(f"Los porcentajes de los titulares suman {shown(whole)}, y deben sumar 100.")
        self.transfers = sorted(transfers, key=lambda transfer: transfer.day)
        self._changes: list[tuple[date, Shares]] = [(date.min, initial)]
        for day, same_day in groupby(self.transfers, lambda transfer: transfer.day):
            self._changes.append((day, _after(self._changes[-1][1], same_day)))

    def on(self, day: date) -> Shares:
        return next(shares for since, shares in reversed(self._changes) if since <= day)

    def least_from(self, holder: str, day: date) -> Decimal:
        """The most that can be assigned on that day without failing a later assignment."""
        later = (shares for since, shares in self._changes if since > day)
        return min(shares.get(holder, ZERO) for shares in (self.on(day), *later))

    def last_acquisition(self, holder: str, day: date) -> date | None:
        return max((t.day for t in self.transfers if t.assignee == holder and t.day <= day), default=None)

    def tenures(self, first: date, last: date) -> dict[str, list[Tenure]]:
        starts = [first, *(since for since, _ in self._changes if first < since <= last)]
        found: dict[str, list[Tenure]] = {}
        for start, following in zip(starts, [*starts[1:], last + DAY], strict=True):
            for holder, share in self.on(start).items():
                own, since = found.setdefault(holder, []), start
                # Joined, so that a holder's days say nothing of the assignments of others.
                if own and own[-1].share == share and own[-1].last + DAY == start:
                    since = own.pop().first
                own.append(Tenure(since, following - DAY, share))
        return found
