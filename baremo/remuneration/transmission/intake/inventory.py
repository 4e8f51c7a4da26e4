"""The inventory: one row per installation."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from functools import cache
from typing import Any

from msgspec import NODEFAULT, convert, defstruct, to_builtins
from msgspec.structs import astuple

from baremo.core.intake import Choice, Column, Date, Field, Flag, Integer, Key, Number, Schema, Text, Unit
from baremo.remuneration.transmission.rules.parameters import Parameters
from baremo.remuneration.transmission.rules.records import DEFAULTS, AssetClass, Installation, Work

EUROS = Number(Unit.EUROS)
COMPANY = Column(
    "empresa", Key(), "Empresa", "Clave de la empresa titular.", ("titular", "transportista", "clave empresa"),
    required=True, attribute="company",
)  # fmt: skip
CODE = Column(
    "codigo", Key(), "Código", "Código de inventario de la instalación.",
    ("código instalación", "cod. instalación", "código inventario", "identificador", "cod"),
    required=True, attribute="code",
)  # fmt: skip
_CLASSES = Choice(AssetClass, {"no singular": "estandar", "standard": "estandar", "despachos": "despacho"})
_WORKS = Choice(
    Work,
    {
        "nuevo": Work.NEW,
        "aumento de capacidad": Work.UPRATING,
        "repotenciación": Work.UPRATING,
        "equipamiento de reserva": Work.SPARE_EQUIPPED,
    },
)


def _column(name: str, attribute: str, field: Field, label: str, help: str, *aliases: str) -> Column:
    return Column(name, field, label, help, aliases, required=name == "fecha_aps", attribute=attribute)


# fmt: off
INVENTORY = Schema(
    "inventario",
    (
        COMPANY,
        CODE,
        _column("denominacion", "name", Text(300), "Denominación", "Nombre de la línea o de la subestación.",
                "nombre", "descripción", "denom"),
        _column("tipologia", "typology", Key(), "Tipología",
                "Código TI del catálogo del ejercicio. Las singulares y los despachos pueden omitirlo.",
                "TI", "tipo", "instalación tipo", "tipo instalación", "código TI"),
        _column("clase", "asset_class", _CLASSES, "Clase", "estandar (si se deja vacía), singular o despacho."),
        _column("fecha_aps", "commissioned", Date(bare_year=True), "Puesta en servicio",
                "Fecha de la autorización de explotación. Un año solo cuenta como su 1 de julio.",
                "APS", "fecha puesta en servicio", "fecha PES", "año", "año APS", "año puesta en servicio"),
        _column("fecha_baja", "retired", Date(bare_year=True), "Baja",
                "Primer día fuera de servicio, si ha causado baja."),
        _column("unidades", "units", Number(maximum=100_000), "Unidades",
                "Kilómetros de línea, número de posiciones, MVA o MVAr, según la tipología.",
                "longitud", "km", "longitud km", "posiciones", "nº posiciones", "capacidad", "unidades físicas"),
        _column("circuitos", "circuits", Integer(1, 8), "Circuitos",
                "Solo en líneas, y si difiere de los de la tipología.", "nº circuitos", "número circuitos"),
        _column("tension_kv", "voltage", Number(maximum=1200), "Tensión (kV)",
                "Decide la familia de las reactancias y los condensadores peninsulares: 400 si se deja vacía.",
                "kV"),
        _column("actuacion", "work", _WORKS, "Actuación",
                f"{Work.NEW} (si se deja vacía), {', '.join(list(Work)[1:])}.", "tipo actuación"),
        _column("incremento_mva", "added_mva", Number(maximum=100_000), "Incremento (MVA)",
                "Capacidad que añade un aumento de capacidad."),
        _column("vi_reconocido", "recognised_value", EUROS, "VI reconocido",
                "Valor de inversión ya fijado por una orden o una resolución, en euros.", "valor reconocido",
                "valor inversión reconocido"),
        _column("vi_real", "real_value", EUROS, "Valor real auditado",
                "En euros. Hace falta desde 2015 si no hay VI reconocido.", "valor inversión real", "valor real"),
        _column("intereses_intercalarios", "capitalised_interest", EUROS, "Intereses intercalarios",
                "Los incluidos en vi_real, que se descuentan."),
        _column("vi_unitario", "unit_value", EUROS, "Valor a costes unitarios",
                "Solo si no debe calcularse con los valores unitarios.", "valor inversión a coste unitario"),
        _column("vi_singularidad", "singularity_value", EUROS, "Valor de singularidad",
                "Valor de inversión que figura en la resolución de singularidad."),
        _column("rom_base", "base_maintenance", EUROS, "O&M base", "O&M anual de una singular, en euros."),
        _column("beta", "beta", Number(Unit.FRACTION, maximum=10), "β",
                "Ajuste de la O&M de una singular: 1 si se deja vacío."),
        _column("participacion_terceros", "third_party_share", Number(Unit.PERCENT, maximum=100),
                "Participación de terceros", "Porcentaje financiado o cedido por terceros, de 0 a 100.",
                "participación", "terceros"),
        _column("ayudas", "aid", EUROS, "Ayudas públicas", "En euros, sin las europeas."),
        _column("ayudas_ue", "eu_aid", EUROS, "Ayudas europeas", "En euros."),
        _column("vida_util", "useful_life", Integer(1, 200), "Vida útil",
                "En años, solo si difiere de la regulatoria.", "VU"),
        _column("conectada", "connected", Flag(), "Conectada", "sí (si se deja vacía) o no.", "conectado"),
        _column("fecha_conexion", "connected_on", Date(bare_year=True), "Fecha de conexión",
                "Si se conectó después de su puesta en servicio: los días en servicio cuentan desde entonces."),
        _column("dias_desconectada", "days_disconnected", Integer(0, 366), "Días desconectada",
                "Los del año n − 2 que estuvo sin conectar.", "días sin conectar"),
        _column("fecha_transmision", "transferred", Date(bare_year=True), "Fecha de transmisión",
                "Si ya existía y se incorpora a la red de transporte (art. 14). Necesita vi_reconocido."),
        _column("titular_anterior", "former_owner", Text(200), "Titular anterior", "Quién la transmitió."),
        _column("fecha_planificada", "planned", Date(bare_year=True), "Fecha planificada",
                "La de la planificación, si su puesta en servicio se adelantó a ella (art. 20)."),
        _column("fecha_renovacion", "renovated", Date(bare_year=True), "Fecha de renovación",
                "Una instalación renovada no percibe la extensión de vida útil (art. 10.4)."),
        _column("observaciones", "remarks", Text(), "Observaciones", "Texto libre.", "notas", "comentarios"),
    ),
    unique=("codigo",),
)
# fmt: on
EXCLUDED = Column("excluida", Flag(), "Excluida", attribute="excluded")
INHERITS = Column("hereda", Flag(), "Hereda del ejercicio anterior", attribute="inherits")
CORRECTED = Schema(
    "instalacion", (*INVENTORY.columns, EXCLUDED, Column("alta", Flag(), "Alta", attribute="added"), INHERITS)
)
"""An installation as a calculation stores it."""
_LOADED = {c.name: (c.attribute, None if isinstance(c.field, Text) else c.field.load) for c in CORRECTED.columns}
_Cells = defstruct(
    "_Cells",
    [(name, Any, DEFAULTS.get(name, NODEFAULT)) for name in Installation.__struct_fields__],
    rename={column.attribute: column.name for column in CORRECTED.columns},
    omit_defaults=True,
    gc=False,
    forbid_unknown_fields=True,
)
"""An installation's twin, which msgspec reads from and writes to cells by column name."""


def typology_field(parameters: Parameters) -> Choice:
    return _typology_field(tuple(parameters.typologies), parameters.year)


@cache
def _typology_field(codes: tuple[str, ...], year: int) -> Choice:
    return Choice(list(codes), unknown=f"La tipología no está en el catálogo de {year}.")


def inventory_schema(parameters: Parameters, company: Column = COMPANY) -> Schema:
    """The inventory as it is checked on the way in. Stored rows load with plain `INVENTORY`."""
    typology = replace(INVENTORY.by_name["tipologia"], field=typology_field(parameters))
    return INVENTORY.with_columns(typology, company)


def installation_from(values: Mapping[str, Any]) -> Installation:
    return Installation(*astuple(convert(values, _Cells)))


def stored_installation(cells: Mapping[str, str]) -> Installation:
    """`installation_from(CORRECTED.load(cells))` in one pass, as it is done for every row."""
    values: dict[str, Any] = {}
    for name, text in cells.items():
        attribute, load = _LOADED[name]
        values[attribute] = load(text) if load else text
    return Installation(**values)


def stored_cells(installation: Installation) -> dict[str, str]:
    return CORRECTED.dump(to_builtins(_Cells(*astuple(installation)), builtin_types=(Decimal,)))
