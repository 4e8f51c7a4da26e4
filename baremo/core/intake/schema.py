"""The columns of a kind of file, declared as data."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

from baremo.core.intake.fields import Field, Number, Text, Unit
from baremo.core.text import fold

_UNIT_IN_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")
_UNIT_NAMES = {
    Unit.EUROS: "€|eur|euros?|€/año",
    Unit.PERCENT: "%|porcentaje|tanto por ciento",
    Unit.FRACTION: r"p\.?u\.?|tanto por uno|fracción|θ|β",
    Unit.PLAIN: r"((km|kv|mvar?|años?|días|min(utos)?|mwh|n\.?º|uds?\.?|unidades|posiciones)[ ,/o]*)+",
}
_LINKING_WORDS = re.compile(r"\b(de|del|la|el|en|por)\b")


class Depends(Text):
    """A column whose kind of value is set by another column of its row."""

    def __init__(self, on: str, fields: Mapping[str, Field]) -> None:
        super().__init__()
        self.on, self.fields = on, fields


@dataclass(frozen=True)
class Column:
    name: str
    field: Field
    label: str
    help: str = ""
    aliases: tuple[str, ...] = ()
    required: bool = False
    header_required: bool = False
    """The column must be there although its cells may be blank."""
    attribute: str = ""
    """Its name in the rules."""

    def takes_unit(self, unit: str) -> bool:
        """Figures in "miles de €" under a column of euros would all be wrong."""
        if not isinstance(self.field, Number):
            return True
        return bool(
            re.fullmatch(f"(en )?({_UNIT_NAMES[self.field.unit]})|opcional|obligatori[ao]", unit.strip().lower())
        )

    def foreign_unit(self, heading: str) -> str | None:
        """What a heading has in brackets, if that is neither part of this column's name nor its unit."""
        names = {_heading_key(name) for name in (self.name, self.label, *self.aliases)}
        for unit in _UNIT_IN_BRACKETS.findall(heading):
            if not (self.takes_unit(unit) or (fold(unit) and _heading_key(heading) in names)):
                return unit
        return None

    def is_named(self, heading: str) -> bool:
        """By its own name, and not by an alias."""
        return _heading_key(heading) == _heading_key(self.name)

    def field_in(self, row: Mapping[str, Any]) -> Field:
        if isinstance(self.field, Depends):
            return self.field.fields.get(row.get(self.field.on, ""), self.field)
        return self.field


@dataclass(frozen=True)
class Schema:
    name: str
    columns: tuple[Column, ...]
    unique: tuple[str, ...] = ()
    may_be_empty: bool = True

    @cached_property
    def by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}

    @cached_property
    def needed(self) -> list[str]:
        return [column.name for column in self.columns if column.required or column.header_required]

    @cached_property
    def by_heading(self) -> dict[str, Column]:
        return {
            _heading_key(heading): column
            for column in self.columns
            for heading in (column.name, column.label, *column.aliases)
        }

    def with_columns(self, *replacements: Column) -> "Schema":
        by_name = self.by_name | {column.name: column for column in replacements}
        return replace(self, columns=tuple(by_name.values()))

    def column_for(self, heading: str) -> Column | None:
        """`Ayudas (UE)` is `ayudas_ue`, and `Ayudas (€)` is `ayudas`."""
        known = self.by_heading
        return known.get(_heading_key(heading)) or known.get(_heading_key(_UNIT_IN_BRACKETS.sub("", heading)))

    @cached_property
    def _fixed_fields(self) -> dict[str, Field] | None:
        fields = {column.name: column.field for column in self.columns}
        return None if any(isinstance(field, Depends) for field in fields.values()) else fields

    def _fields_in(self, row: Mapping[str, Any]) -> dict[str, Field]:
        return self._fixed_fields or {column.name: column.field_in(row) for column in self.columns}

    def dump(self, values: Mapping[str, Any]) -> dict[str, str]:
        fields, stored = self._fields_in(values), dict(values)
        for name, value in values.items():
            if type(value) is not str:
                stored[name] = fields[name].dump(value)
        return stored

    def key_columns(self, rows: Sequence[Mapping[str, Any]]) -> list[list[str]]:
        """The cells of each `unique` column, as text."""
        return [[str(values.get(name, "")) for values in rows] for name in self.unique]

    def load(self, stored: Mapping[str, str]) -> dict[str, Any]:
        fields = self._fields_in(stored)
        return {name: fields[name].load(text) for name, text in stored.items()}

    def display(self, stored: Mapping[str, str]) -> dict[str, str]:
        fields = self._fields_in(stored)
        return {name: fields[name].display(value) for name, value in self.load(stored).items()}

    def write(self, stored_rows: Iterable[Mapping[str, str]]) -> bytes:
        """A plain CSV that reads back as the same rows."""
        text = io.StringIO()
        writer = csv.DictWriter(text, list(self.by_name))
        writer.writeheader()
        writer.writerows(map(self._escaped, stored_rows))
        return text.getvalue().encode("utf-8-sig")

    def _escaped(self, stored: Mapping[str, str]) -> dict[str, str]:
        fields = self._fields_in(stored)
        return {
            name: Text.escaped(text) if isinstance(text, str) and isinstance(fields.get(name), Text) else text
            for name, text in stored.items()
        }

    def attributes(self, values: Mapping[str, Any]) -> dict[str, Any]:
        columns = self.by_name
        return {columns[name].attribute: value for name, value in values.items()}


@lru_cache(maxsize=1024)
def _heading_key(heading: str) -> str:
    return fold(_LINKING_WORDS.sub("", heading.lower().replace("_", " ")))
