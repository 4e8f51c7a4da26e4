"""The columns of each table, and the checks on its rows."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any

from baremo.core.intake import BadValue, Choice, Column, Date, Flag, Integer, Key, Number, Schema, Text, Unit
from baremo.core.intake.cells import Cell, shown
from baremo.core.intake.dates import YEARS
from baremo.core.intake.fields import Conventions
from baremo.remuneration.losses.rules.hours import hours_of, no_such_hour

AT_BORDER, CONSUMED = "frontera", "consumo"
PROFILE_NAMES = ("A", "B", "C", "D", "P2.0TD", "P3.0TD", "P3.0TDVE")
_DAY_AND_TIME = re.compile(r"(.+?),? (\d\d?)(:\d\d\S*)", re.ASCII)
Values = Mapping[str, Any]


class TariffPeriod(Integer):
    """`3` or `P3`."""

    def __init__(self) -> None:
        super().__init__(1, 6)

    def parse(self, cell: Cell, conventions: Conventions) -> int:
        prefixed = re.fullmatch(r"[pP] ?(\d)", shown(cell))
        return super().parse(prefixed[1] if prefixed else cell, conventions)


class MarketHour(Integer):
    def parse(self, cell: Cell, conventions: Conventions) -> int:
        # A workbook holds a time of day as a fraction of it.
        if isinstance(cell, date) or (isinstance(cell, Decimal) and 0 <= cell < 1) or ":" in shown(cell):
            raise BadValue(
                "Una hora de reloj no es una hora del mercado, que va de 1 a 24. "
                "Escriba 1 para la de 00:00 a 01:00, en una celda con formato de número."
            )
        return super().parse(cell, conventions)


class Quarter(int):
    """A period of the day, from 1, that its file marks as a quarter of an hour."""


class MarketPeriod(MarketHour):
    """Also as OMIE names it: `H3` or `H3Q2`."""

    def parse(self, cell: Cell, conventions: Conventions) -> int:
        if not (named := re.fullmatch(r"H ?(\d\d?)(?: ?Q ?([1-4]))?", shown(cell).upper(), re.ASCII)):
            return super().parse(cell, conventions)
        if not named[2]:
            return super().parse(named[1], conventions)
        return Quarter(super().parse(str((int(named[1]) - 1) * 4 + int(named[2])), conventions))


class Instant(Date):
    """The start of an hour or of a quarter of one, in UTC unless it gives its offset."""

    def __init__(self, *, bare_year: bool = False, needs_offset: bool = False) -> None:
        super().__init__(bare_year=bare_year)
        self.needs_offset = needs_offset

    def parse(self, cell: Cell, conventions: Conventions) -> datetime:
        text = (cell.isoformat() if isinstance(cell, datetime) else shown(cell)).upper().removesuffix(" UTC")
        if parts := _DAY_AND_TIME.fullmatch(text):
            text = f"{super().parse(parts[1], conventions)}T{int(parts[2]):02}{parts[3]}"
        try:
            moment = datetime.fromisoformat(text)
        except ValueError:
            moment = None
        if moment is None or ":" not in text or moment.year not in YEARS:
            raise BadValue("No es un instante. Escríbalo con la forma 2018-01-31T23:00:00Z.")
        if self.needs_offset and not moment.tzinfo:
            raise BadValue("No dice su huso horario. Escríbalo con la forma 2018-01-31T23:00:00+01:00.")
        moment = moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
        if moment.minute % 15 or moment.second or moment.microsecond:
            raise BadValue("Debe ser el inicio de una hora o de un cuarto de hora.")
        return moment


def _distributor() -> Column:
    aliases = ("empresa", "distribuidor", "código distribuidora")
    return Column("distribuidora", Key(), "Distribuidora", "Su clave.", aliases, required=True)


def _day() -> Column:
    return Column("fecha", Date(), "Fecha", "El día, en hora peninsular.", ("día",), required=True)


def _hour() -> Column:
    explained = "La del mercado: de 1 a 24, y hasta 23 o 25 los días de cambio de hora."
    return Column("hora", MarketHour(1, 25), "Hora", explained, required=True)


def _energy(explained: str, minimum: int = 0) -> Column:
    aliases = ("energía", "kwh")
    return Column("energia_kwh", Number(minimum=minimum), "Energía (kWh)", explained, aliases, required=True)


def _tariff(explained: str, *, required: bool = True) -> Column:
    return Column("tarifa", Text(100), "Tarifa", explained, ("peaje", "tarifa de acceso"), required)


def _period(explained: str) -> Column:
    return Column("periodo", TariffPeriod(), "Periodo", explained, ("periodo horario", "periodo tarifario"))


METERING = Schema(
    "medidas",
    (
        _distributor(),
        _day(),
        _hour(),
        Column("tipo", Choice([AT_BORDER, CONSUMED]), "Tipo", "«frontera» o «consumo».", required=True),
        _tariff("Obligatoria en los consumos.", required=False),
        _period("El de la tarifa, de 1 a 6."),
        _energy("Las filas de una misma hora se suman. En frontera, es positiva la que entra.", -(10**12)),
    ),
    may_be_empty=False,
)
_PRICE = Column(
    "precio_eur_mwh",
    Number(Unit.EUROS, -(10**5), 10**5),
    "Precio (€/MWh)",
    "El del mercado diario en España. En vez de la fecha y la hora puede llevar «utc», el inicio de la hora.",
    ("precio",),
    required=True,
)
_PERIOD = replace(_hour(), field=MarketPeriod(1, 100), aliases=("periodo",))
PRICES = Schema("precios", (_day(), _PERIOD, _PRICE), may_be_empty=False)
PRICES_BY_UTC = Schema("precios", (Column("utc", Instant(), "UTC", required=True), _PRICE), may_be_empty=False)
PRICES_FROM_ESIOS = Schema(
    "precios",
    (
        Column("id", Text(), "Indicador"),
        Column("name", Text(), "Nombre del indicador", required=True),
        Column("geoid", Text(), "Código de la zona"),
        Column("geoname", Text(), "Zona"),
        replace(_PRICE, aliases=("value",)),
        Column("utc", Instant(needs_offset=True), "Instante", aliases=("datetime",), required=True),
    ),
    may_be_empty=False,
)
COEFFICIENTS = Schema(
    "coeficientes",
    (
        _tariff("Como figura en las medidas."),
        _period("Vacío si vale para todos."),
        Column("valor_pct", Number(Unit.PERCENT, maximum=100), "Pérdidas (%)", "", ("valor", "coeficiente"), True),
        Column("norma", Text(300), "Referencia legal", "Se cita en la explicación de cada hora."),
    ),
    may_be_empty=False,
)
PROFILES = Schema(
    "perfiles",
    (
        Column("año", Integer(YEARS[0], YEARS[-1]), "Año", required=True),
        Column("mes", Integer(1, 12), "Mes", required=True),
        Column("dia", Integer(1, 31), "Día", required=True),
        Column("hora", Integer(1, 24), "Hora", "La del reloj cuando acaba.", required=True),
        Column("verano", Flag(), "Verano(1)/invierno(0)", "El horario cuando acaba.", required=True),
        *(Column(name, Number(maximum=1), f"Coef. perfil {name}") for name in PROFILE_NAMES),
        Column("reservado", Text(), "Reservado"),
    ),
    may_be_empty=False,
)
SYSTEM = Schema(
    "sistema",
    (
        _day(),
        _hour(),
        Column(
            "perdidas_transporte_kwh",
            Number(),
            "Pérdidas de transporte (kWh)",
            aliases=("pérdidas de transporte",),
            required=True,
        ),
        Column(
            "consumo_sistema_kwh",
            Number(),
            "Consumo del sistema (kWh)",
            "Vacío, se suma el de todas las distribuidoras.",
            ("consumo del sistema",),
        ),
    ),
    may_be_empty=False,
)
PROFILED = Schema(
    "perfilados",
    (
        _distributor(),
        _tariff("Necesita un coeficiente horario, o uno sin periodo."),
        Column("perfil", Text(40), "Perfil", "A, B, C, D, P2.0TD, P3.0TD o P3.0TDVE.", required=True),
        Column("desde", Date(), "Desde", "El primer día.", required=True),
        Column("hasta", Date(), "Hasta", "El último día, incluido.", required=True),
        _energy("La de todos esos días."),
    ),
)
_ZONE_FACTOR = Number(minimum=Decimal("0.5"), maximum=2)
DISTRIBUTORS = Schema(
    "distribuidoras",
    (
        _distributor(),
        Column(
            "retribucion_anterior",
            Number(Unit.EUROS),
            "Retribución del año anterior",
            "La total que percibió el año de las medidas, en euros.",
            required=True,
        ),
        Column("k_punta", _ZONE_FACTOR, "Coeficiente zonal de punta", "Vacío, vale 1.", ("punta",)),
        Column("k_valle", _ZONE_FACTOR, "Coeficiente zonal de valle", "Vacío, vale 1.", ("valle",)),
        Column("incumplimiento", Flag(), "Incumplimiento", "«sí» aplica la penalización máxima."),
    ),
    unique=("distribuidora",),
    may_be_empty=False,
)


def check_hour(values: Values) -> Iterator[tuple[str, str]]:
    """Each check yields a column and what is wrong in it. Cells that were refused are absent."""
    if "fecha" in values and values.get("hora", 0) > len(hours_of(values["fecha"])):
        yield "hora", no_such_hour(values["fecha"], values["hora"])


def check_metered(values: Values) -> Iterator[tuple[str, str]]:
    yield from check_hour(values)
    if values.get("tipo") == CONSUMED:
        if "tarifa" not in values:
            yield "tarifa", "Un consumo necesita su tarifa."
        if values.get("energia_kwh", 0) < 0:
            yield "energia_kwh", "Un consumo no puede ser negativo."


def check_profiled(values: Values) -> Iterator[tuple[str, str]]:
    if "desde" in values and "hasta" in values:
        if values["hasta"] < values["desde"]:
            yield "hasta", "Es anterior a la fecha «desde»."
        elif values["hasta"].year != values["desde"].year:
            yield "hasta", "La lectura abarca dos años naturales. Deje solo la parte del año que se calcula."
