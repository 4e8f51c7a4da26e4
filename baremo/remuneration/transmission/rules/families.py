"""The families of installations whose availability is measured (the Circular's annex I)."""

from decimal import Decimal

from baremo.core.errors import UserError
from baremo.core.formatting import plain_number
from baremo.remuneration.transmission.rules.faults import BadData
from baremo.remuneration.transmission.rules.parameters import LINES, MACHINES, MAINLAND, Equipment, Typology

_VOLTAGES = ("400", "220", "132", "66")
FAMILIES = {
    f"{equipment}_{voltage}": f"{label} de {voltage.replace('_', '/')} kV"
    for equipment, label, voltages in (
        (Equipment.OVERHEAD_LINE, "Líneas aéreas", _VOLTAGES),
        (Equipment.CABLE, "Líneas subterráneas", _VOLTAGES[1:]),
        (Equipment.TRANSFORMER, "Transformadores", ("400", "220_132", "220_66", "132_66")),
        (Equipment.REACTOR, "Reactancias", _VOLTAGES),
        (Equipment.CAPACITOR, "Condensadores", _VOLTAGES),
    )
    for voltage in voltages
}
_MEASURED = LINES | MACHINES
_COMPENSATION = MACHINES - {Equipment.TRANSFORMER}


def takes_own_voltage(typology: Typology) -> bool:
    """Mainland reactors and capacitors have one typology for every voltage."""
    return typology.territory == MAINLAND and typology.equipment in _COMPENSATION


def family_at(typology: Typology, declared_voltage: Decimal | None) -> str | None:
    """None for substation bays, and for equipment with no unit value."""
    if typology.equipment not in _MEASURED:
        return None
    if takes_own_voltage(typology):
        voltage = plain_number(declared_voltage) if declared_voltage is not None else "400"
        if voltage not in _VOLTAGES:
            raise BadData("tension_kv", f"La tensión debe ser una de estas, en kV: {', '.join(_VOLTAGES)}.")
    elif typology.equipment in MACHINES and typology.territory == MAINLAND:
        voltage = "400"
    else:
        voltage = typology.voltage.replace("/", "_")
    if (family := f"{typology.equipment!s}_{voltage}") not in FAMILIES:
        raise UserError(f"La tensión de la tipología {typology.code} no es la de ninguna familia.")
    return family
