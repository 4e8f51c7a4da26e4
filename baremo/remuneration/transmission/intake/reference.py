"""SICORE, the reference that claims and inventories are checked against. A code may have several rows."""

from dataclasses import replace

from baremo.core.intake import Column, Schema, Text
from baremo.remuneration.transmission.intake.inventory import CODE, INVENTORY, typology_field
from baremo.remuneration.transmission.rules.parameters import Parameters

_TYPOLOGY = replace(INVENTORY.by_name["tipologia"], help="Código TI según SICORE.", header_required=True)
SICORE = Schema(
    "sicore",
    (
        CODE,
        _TYPOLOGY,
        replace(INVENTORY.by_name["unidades"], help="0 si SICORE no tiene ninguna con ese código."),
        INVENTORY.by_name["conectada"],
        Column("cuar", Text(100), "CUAR", "Clave del activo en SICORE.", attribute="own_key"),
    ),
)


def sicore_schema(parameters: Parameters) -> Schema:
    return SICORE.with_columns(replace(_TYPOLOGY, field=typology_field(parameters)))
