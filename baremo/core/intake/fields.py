"""What a column can hold. Each field parses a cell, and dumps and loads the text that is stored."""

import difflib
import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import Enum, StrEnum
from typing import Any

from baremo.core.errors import UserError
from baremo.core.formatting import listing, number, plain_number, short_date
from baremo.core.intake.cells import Cell, Percentage, shown
from baremo.core.intake.dates import DateOrder, read_date
from baremo.core.intake.numbers import DecimalMark, read_written
from baremo.core.intake.problems import BadValue
from baremo.core.text import DASHES, fold

_LIKE_A_FORMULA = re.compile(r"'*[-=+@]")


@dataclass(frozen=True, slots=True)
class Conventions:
    """How one file writes its numbers and dates."""

    mark: DecimalMark = DecimalMark.POINT
    order: DateOrder = DateOrder.DAY_FIRST


class Field:
    def parse(self, cell: Cell, conventions: Conventions) -> Any:
        """The value of a cell that is not blank, or `BadValue`."""
        raise NotImplementedError

    def dump(self, value: Any) -> str:
        return str(value)

    def load(self, text: str) -> Any:
        return text

    def display(self, value: Any) -> str:
        return self.dump(value)


class Text(Field):
    def __init__(self, longest: int = 2000) -> None:
        self.longest = longest

    def parse(self, cell: Cell, conventions: Conventions) -> str:
        text = shown(cell)
        if text.startswith("'") and _LIKE_A_FORMULA.match(text):
            text = text[1:]
        if len(text) > self.longest:
            raise BadValue(f"El texto pasa de {number(self.longest)} caracteres. Acórtelo.")
        return text

    @staticmethod
    def escaped(text: str) -> str:
        """As a CSV must hold it, so that no spreadsheet runs it as a formula. `parse` undoes this."""
        return f"'{text}" if _LIKE_A_FORMULA.match(text) else text


class Key(Text):
    """A code that identifies something, without the look-alike characters of word processors."""

    def __init__(self) -> None:
        super().__init__(longest=64)

    def parse(self, cell: Cell, conventions: Conventions) -> str:
        text = super().parse(cell, conventions)
        if text.startswith("'") and text.count("'") == 1:  # a spreadsheet's mark of a text
            text = text[1:]
        if not text.isascii():
            text = super().parse(unicodedata.normalize("NFKC", text).translate(DASHES), conventions)
        if not text[:1].isalnum() and (text.startswith("#") or not any(map(str.isalnum, text))):
            raise BadValue("No es un código válido. Escriba el código con sus letras o cifras.")
        return text


class Checked(Text):
    """Text that one of `core.identifiers` cleans or refuses."""

    def __init__(self, check: Callable[[str], str], longest: int = 2000) -> None:
        super().__init__(longest)
        self.check = check

    def parse(self, cell: Cell, conventions: Conventions) -> str:
        try:
            return self.check(super().parse(cell, conventions))
        except UserError as error:
            raise BadValue(str(error)) from error


class Unit(Enum):
    PLAIN = ""
    EUROS = " €"
    PERCENT = " %"
    FRACTION = "fraction"


class Number(Field):
    def __init__(self, unit: Unit = Unit.PLAIN, minimum: int | Decimal = 0, maximum: int | Decimal = 10**12) -> None:
        self.unit, self.minimum, self.maximum = unit, minimum, maximum

    def parse(self, cell: Cell, conventions: Conventions) -> Any:
        value, sign = self._read(cell, conventions.mark)
        if sign == "%" and self.unit is Unit.FRACTION:
            value /= 100
        elif sign and sign != self.unit.value.strip():
            raise BadValue(f"Esta columna no se expresa en {sign}. Escriba solo el número.")
        if value < self.minimum:
            least = self._limit(self.minimum)
            raise BadValue(f"Debe ser al menos {least}." if self.minimum else "No puede ser negativo.")
        if value > self.maximum:
            hint = " Es una fracción: el 13 % se escribe 0,13." if self.unit is Unit.FRACTION else ""
            raise BadValue(f"No puede pasar de {self._limit(self.maximum)}.{hint}")
        return +value or Decimal(0)  # rounded to the 28 digits that are stored

    def _limit(self, value: int | Decimal) -> str:
        return number(value)

    @staticmethod
    def _read(cell: Cell, mark: DecimalMark) -> tuple[Decimal, str]:
        if isinstance(cell, str):
            written = read_written(cell)
            value = written.with_point if (written.proves or mark) is DecimalMark.POINT else written.with_comma
            if value is not None:
                return value, written.sign
        elif isinstance(cell, Decimal):
            return cell, ""
        elif isinstance(cell, Percentage):
            return cell.fraction * 100, "%"
        elif isinstance(cell, date):
            raise BadValue("La celda tiene formato de fecha. Déle formato de número y revise su valor.")
        raise BadValue("No es un número. Escriba solo la cifra, o deje la celda vacía si no procede.")

    def dump(self, value: Decimal) -> str:
        return plain_number(value)

    def load(self, text: str) -> Any:
        return Decimal(text)

    def display(self, value: Decimal) -> str:
        places = 2 if self.unit is Unit.EUROS and value == round(value, 2) else None
        return number(value, places) + ("" if self.unit is Unit.FRACTION else self.unit.value)


class Integer(Number):
    def __init__(self, minimum: int, maximum: int) -> None:
        super().__init__(Unit.PLAIN, minimum, maximum)

    def parse(self, cell: Cell, conventions: Conventions) -> int:
        value = super().parse(cell, conventions)
        if value != int(value):
            raise BadValue("Debe ser un número entero.")
        return int(value)

    def _limit(self, value: int | Decimal) -> str:
        return self.display(value)

    def dump(self, value: Any) -> str:
        return str(value)

    def load(self, text: str) -> int:
        return int(text)

    def display(self, value: Any) -> str:
        return str(value)


class Date(Field):
    def __init__(self, *, bare_year: bool = False) -> None:
        self.bare_year = bare_year

    def parse(self, cell: Cell, conventions: Conventions) -> date | int:
        value = read_date(cell, conventions.order)
        if isinstance(value, int) and not self.bare_year:
            raise BadValue("No basta con el año. Escriba la fecha completa.")
        return value

    def load(self, text: str) -> date | int:
        return int(text) if text.isdigit() else date.fromisoformat(text)

    def display(self, value: date | int) -> str:
        return str(value) if isinstance(value, int) else short_date(value)


class Flag(Field):
    _YES = frozenset({"si", "s", "1", "true", "verdadero", "yes", "y", "x"})
    _NO = frozenset({"no", "n", "0", "false", "falso"})

    def parse(self, cell: Cell, conventions: Conventions) -> bool:
        text = shown(cell)
        word = fold(text) if any(map(str.isalpha, text)) else text.removesuffix(".0").removesuffix(",0")
        if word not in self._YES | self._NO:
            raise BadValue("Escriba «sí» o «no».")
        return word in self._YES

    def dump(self, value: bool) -> str:
        return "si" if value else "no"

    def load(self, text: str) -> bool:
        return text == "si"

    def display(self, value: bool) -> str:
        return "sí" if value else "no"


class Choice(Field):
    """One of some keywords, in any case and with or without accents and punctuation."""

    def __init__(
        self, options: type[StrEnum] | list[str], aliases: Mapping[str, str] = {}, *, unknown: str = ""
    ) -> None:
        self.options: dict[str, str] = {str(option): option for option in options}
        self.unknown = unknown or "No es uno de los valores admitidos."
        spellings = {**self.options, **aliases}
        self._by_spelling = {fold(spelling): self.options[option] for spelling, option in spellings.items()}

    def parse(self, cell: Cell, conventions: Conventions) -> str:
        spelling = fold(shown(cell))
        if spelling in self._by_spelling:
            return self._by_spelling[spelling]
        if len(self.options) <= 8:
            raise BadValue(f"{self.unknown} Escriba {listing(self.options, 'o')}.")
        raise BadValue(self.unknown, lambda: self._hint(spelling))

    def _hint(self, spelling: str) -> str:
        nearest = difflib.get_close_matches(spelling[:64], self._by_spelling, n=3, cutoff=0.6)
        names = dict.fromkeys(self._by_spelling[match] for match in nearest)
        return f"¿Quiso decir {listing(names, 'o')}?" if names else "La plantilla enumera los que hay."

    def load(self, text: str) -> str:
        return self.options.get(text, text)
