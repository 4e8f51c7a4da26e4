"""An installation's value at reference unit costs (Orden IET/2659/2015)."""

from decimal import Decimal

from msgspec import Struct

from baremo.core.parameters.values import Parameter
from baremo.remuneration.transmission.rules.faults import BadData
from baremo.remuneration.transmission.rules.parameters import Parameters, ShortLine, Term, Typology
from baremo.remuneration.transmission.rules.records import LAG, Installation, Work

COEFFICIENTS = {
    Work.FIRST_CIRCUIT: "tendido_primer_circuito",
    Work.SECOND_CIRCUIT: "tendido_segundo_circuito",
    Work.SPARE_EQUIPPED: "equipamiento_reserva",
    Work.SPARE_UNEQUIPPED: "reserva_sin_equipar",
    Work.UPRATING: "aumento_capacidad",
}


class UnitValue(Struct, frozen=True):
    """With no `price`, the value was declared."""

    value: Decimal
    price: Parameter | None = None
    short_line: ShortLine | None = None
    coefficient: Parameter | None = None


def units_of(installation: Installation) -> Decimal:
    if installation.units is None:
        raise BadData("unidades", "Faltan las unidades (km, posiciones, MVA o MVAr) de esta instalación.")
    return installation.units


def price_year(installation: Installation, parameters: Parameters) -> int:
    return max(installation.year + LAG, int(parameters[Term.UNIT_VALUES_FROM]))


def unit_value(installation: Installation, typology: Typology, parameters: Parameters) -> UnitValue:
    if installation.unit_value is not None:
        return UnitValue(installation.unit_value)
    year = price_year(installation, parameters)
    units = units_of(installation)
    coefficient = None
    if installation.work is not Work.NEW:
        coefficient = parameters.coefficient(COEFFICIENTS[installation.work], typology, year)
        if coefficient is None:
            raise BadData("actuacion", f"La actuación {installation.work} no es aplicable a {typology.code}.")
    if coefficient and installation.work is Work.UPRATING:
        if installation.added_mva is None:
            raise BadData("incremento_mva", "Un aumento de capacidad necesita incremento_mva o vi_unitario.")
        return UnitValue(coefficient.value * installation.added_mva * units, coefficient)

    price = parameters.price(typology, year)
    short = price.short_line if price.short_line and units < price.short_line.threshold.value else None
    whole = short.variable.value * units + short.fixed.value if short else price.variable.value * units
    value = whole * coefficient.value if coefficient else whole
    return UnitValue(value, short.variable if short else price.variable, short, coefficient)
