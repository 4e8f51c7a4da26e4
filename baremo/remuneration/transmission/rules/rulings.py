"""The joint limit of the installations that one singularity ruling covers (art. 9.9)."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from baremo.core.formatting import euros
from baremo.core.money import ZERO, apportion, total
from baremo.core.text import identity
from baremo.remuneration.transmission.rules import LONE_RULING
from baremo.remuneration.transmission.rules.faults import Caution, Concern, Fault, Source
from baremo.remuneration.transmission.rules.groups import Line
from baremo.remuneration.transmission.rules.investment import Basis, singular_limit
from baremo.remuneration.transmission.rules.parameters import Parameters
from baremo.remuneration.transmission.rules.records import Installation, Ruling


@dataclass(frozen=True, slots=True)
class RulingLimit:
    """`cuts` holds the VI left to each installation, by code, when together they pass `maximum`."""

    ruling: Ruling
    company: str
    maximum: Decimal
    claimed: Decimal
    recognised: Decimal
    cuts: dict[str, Decimal]
    binds: bool = True
    """False if none of its installations is of the years that have a joint limit."""

    @property
    def granted(self) -> Decimal:
        return self.recognised + total(self.cuts.values()) if self.cuts else self.claimed


def ruling_faults(rulings: Iterable[Ruling], inventory: Mapping[str, Installation]) -> Iterator[Fault]:
    covered: dict[str, str] = {}
    for ruling in rulings:
        owners = set()
        for code in ruling.codes:
            key, message = identity(code), ""
            if key not in inventory:
                message = f"«{ruling.reference}» cita un código que no está en el inventario."
            elif key in covered:
                message = f"Figura dos veces: en {covered[key]} y en {ruling.reference}."
            else:
                covered[key] = ruling.reference
                owners.add(inventory[key].company)
                if len(owners) > 1:
                    message = f"«{ruling.reference}» reúne instalaciones de varias empresas."
            if message:
                yield Fault(code, "codigos", message, Source.RULINGS)


def lone_amounts(rulings: Iterable[Ruling], parameters: Parameters) -> dict[str, Decimal]:
    """By key, the amount of each ruling that covers one installation."""
    lone = (ruling for ruling in rulings if len(ruling.codes) == 1 and parameters.has(LONE_RULING))
    return {identity(ruling.codes[0]): ruling.amount for ruling in lone}


def ruling_limit(ruling: Ruling, members: Sequence[Line], parameters: Parameters) -> RulingLimit:
    """A recognised VI counts towards the limit and is never cut: the others share what it leaves (reading)."""
    company, maximum = members[0].installation.company, singular_limit(ruling.amount, parameters)
    members = [line for line in members if parameters.method.rules.shares_joint_limit(line.installation, parameters)]
    recognised = total(line.vi or ZERO for line in members if line.basis is Basis.RECOGNISED)
    others = {line.installation.code: line.vi for line in members if line.vi and line.basis is not Basis.RECOGNISED}
    claimed = recognised + total(others.values())
    cuts = apportion(max(ZERO, maximum - recognised), others) if claimed > maximum and others else {}
    return RulingLimit(ruling, company, maximum, claimed, recognised, cuts, binds=bool(members))


def ruling_cautions(limit: RulingLimit) -> Iterator[Caution]:
    if limit.claimed > limit.maximum:
        outcome = "Los VI ya reconocidos lo superan por sí solos y no se han tocado."
        if limit.recognised <= limit.maximum:
            outcome = "Se han recortado a prorrata."
        text = (
            f"Las instalaciones de «{limit.ruling.reference}» suman {euros(limit.claimed)} y su "
            f"máximo es {euros(limit.maximum)}. {outcome}"
        )
        yield Caution(Concern.LIMIT, text, limit.company)
