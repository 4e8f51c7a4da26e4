from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal

from baremo.core.identifiers import checked_iban
from baremo.core.intake import BadValue, Choice, Column, Integer, Key, Number, Text, Unit
from baremo.core.intake.cells import Cell
from baremo.core.intake.fields import Checked, Conventions
from baremo.core.money import cents
from baremo.core.text import fold, identity
from baremo.settlements.rules.records import DEPOSIT, Regime

LARGEST = 10**12


class Euros(Number):
    def __init__(self, minimum: int = -LARGEST) -> None:
        super().__init__(Unit.EUROS, minimum, LARGEST)

    def parse(self, cell: Cell, conventions: Conventions) -> Decimal:
        value = super().parse(cell, conventions)
        if value != cents(value):
            raise BadValue("Un importe no puede tener más de dos decimales. Redondéelo a céntimos.")
        return cents(value)

    def load(self, text: str) -> Decimal:
        return cents(Decimal(text))


class Period(Integer):
    def __init__(self, regime: Regime) -> None:
        super().__init__(-LARGEST, LARGEST)
        self.regime = regime

    def parse(self, cell: Cell, conventions: Conventions) -> int:
        period = super().parse(cell, conventions)
        if not 1 <= period <= self.regime.closing_period:
            raise BadValue(f"En el régimen {self.regime} el periodo va de 1 a {self.regime.closing_period}.")
        return period


class AnyParty(Key):
    """For the command, which knows no register of parties."""

    def parse(self, cell: Cell, conventions: Conventions) -> str:
        key = super().parse(cell, conventions)
        if fold(key) == fold(DEPOSIT):
            raise BadValue(f"{DEPOSIT} es la cuenta de depósito, y no puede ser un sujeto.")
        return key


class KnownParty(Choice):
    """By key or name. Keys that differ only in their punctuation stay apart."""

    def __init__(self, names: Mapping[str, str], unknown: str) -> None:
        names = {key: name for key, name in names.items() if fold(key) != fold(DEPOSIT)}
        taken = {fold(key) for key in names}
        ambiguous = taken | {spelling for spelling, count in Counter(map(fold, names.values())).items() if count > 1}
        aliases = {name: key for key, name in names.items() if fold(name) not in ambiguous}
        super().__init__(list(names), aliases, unknown=unknown)
        self._exact = {identity(key): key for key in names}

    def parse(self, cell: Cell, conventions: Conventions) -> str:
        return self._exact.get(identity(Text().parse(cell, conventions))) or super().parse(cell, conventions)


class Name(Text):
    """Free text, in which any spelling of a known name gives its key."""

    def __init__(self, known: Mapping[str, str]) -> None:
        super().__init__(longest=64)
        self._known = {fold(spelling): key for key, label in known.items() for spelling in (key, label)}

    def parse(self, cell: Cell, conventions: Conventions) -> str:
        text = super().parse(cell, conventions)
        if not fold(text):
            raise BadValue("Escriba un nombre con letras o cifras.")
        return self._known.get(fold(text), text)


class Iban(Checked):
    def __init__(self, longest: int = 2000) -> None:
        super().__init__(checked_iban, longest)


PARTY = Column("sujeto", AnyParty(), "Sujeto", "Su clave.", ("empresa", "agente"), required=True)


def party_column(names: Mapping[str, str], unknown: str = "No es un sujeto dado de alta.") -> Column:
    return replace(PARTY, field=KnownParty(names, unknown))
