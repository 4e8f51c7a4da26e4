"""Corrections: one row sets one column of one installation."""

from collections.abc import Mapping
from typing import Any

from baremo.core.intake import Choice, Column, Depends, Field, Key, Schema, Text
from baremo.remuneration.transmission.intake.grants import cell_of, is_beyond_inventory
from baremo.remuneration.transmission.intake.inventory import CODE, CORRECTED, INHERITS, typology_field
from baremo.remuneration.transmission.rules.parameters import Parameters
from baremo.remuneration.transmission.rules.records import Correction, Origin

CORRECTABLE = {column.name: column for column in CORRECTED.columns if column not in (CODE, INHERITS)}
COMPANY_VALUED = ("empresa", "alta")
_FIELD = Column(
    "campo",
    Choice(
        list(CORRECTABLE),
        {alias: name for name, column in CORRECTABLE.items() for alias in (column.label, *column.aliases)},
        unknown="No es una columna del inventario, ni «excluida», ni «alta».",
    ),
    "Campo",
    "Una columna del inventario; «excluida»; o «alta», para añadir una instalación no declarada.",
    ("columna",),
    required=True,
)
_ORIGIN = Column(
    "origen",
    Choice(Origin, {"de oficio": Origin.EX_OFFICIO, "alegaciones": Origin.ALLEGATION}),
    "Origen",
    "oficio (si se deja vacío) o alegacion.",
)
_REASON = Column("motivo", Text(), "Motivo", "Por qué se corrige.", ("motivación", "razón"))


def _value_column(overrides: Mapping[str, Field]) -> Column:
    fields = {name: column.field for name, column in CORRECTABLE.items()} | {"alta": Key()} | dict(overrides)
    help = "El nuevo valor; vacío, lo borra. En un alta, la clave de la empresa."
    return Column("valor", Depends("campo", fields), "Valor", help, ("nuevo valor",), header_required=True)


CORRECTIONS = Schema("correcciones", (CODE, _FIELD, _value_column({}), _ORIGIN, _REASON))


def corrections_schema(parameters: Parameters, company: Field | None = None) -> Schema:
    overrides: dict[str, Field] = {"tipologia": typology_field(parameters)}
    if company:
        overrides |= dict.fromkeys(COMPANY_VALUED, company)
    return CORRECTIONS.with_columns(_value_column(overrides))


def correction_from(values: Mapping[str, Any], row: int | None = None) -> Correction:
    column = CORRECTABLE[values["campo"]]
    return Correction(
        values["codigo"],
        column.name,
        column.attribute,
        values.get("valor"),
        values.get("origen", Origin.EX_OFFICIO),
        values.get("motivo", ""),
        row,
    )


def claims_schema(parameters: Parameters) -> Schema:
    return Schema("pretensiones", corrections_schema(parameters).columns[:3], ("codigo", "campo"), may_be_empty=False)


def stored_correction(
    code: str, column: str, value: str, origin: str = Origin.EX_OFFICIO, reason: str = ""
) -> Correction:
    cells = {"codigo": code, "campo": column, "valor": value, "origen": origin, "motivo": reason}
    return correction_from(CORRECTIONS.load({name: text for name, text in cells.items() if text}))


def value_field(column: str, schema: Schema = CORRECTIONS) -> Field:
    if is_beyond_inventory(column):
        return cell_of(column)
    return schema.by_name["valor"].field_in({"campo": column})


def stored_value(column: str, value: Any) -> str:
    return "" if value is None else value_field(column).dump(value)


def shown_value(column: str, stored: str) -> str:
    return value_field(column).display(value_field(column).load(stored)) if stored else "(vacío)"
