"""A made-up inventory of any size, the same for the same seed. Every row says that it is synthetic."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from random import Random

from baremo.remuneration.transmission.rules.parameters import BAYS, LINES, MACHINES, Equipment, Parameters, Typology
from baremo.remuneration.transmission.rules.records import POOL_ENDS, AssetClass, Work

_KINDS = (("LI", "Línea", LINES), ("SB", "Subestación", BAYS), ("TF", "Máquina", MACHINES))
_SHARES = (45, 48, 7)
_OLDEST = date(1960, 1, 1)


def synthetic_rows(count: int, seed: int, company: str, parameters: Parameters) -> Iterator[dict[str, str]]:
    random = Random(seed)
    catalogue = {kind: [t for t in parameters.typologies.values() if t.equipment in kind[2]] for kind in _KINDS}
    year_end = date(parameters.service_year, 12, 31)
    for number in range(1, count + 1):
        kind = random.choices(_KINDS, _SHARES)[0]
        typology = random.choice(catalogue[kind])
        commissioned = _OLDEST + timedelta(random.randint(0, (year_end - _OLDEST).days))
        row = {"tipologia": typology.code, "fecha_aps": commissioned.isoformat(), "unidades": _units(random, typology)}
        ending, label, chance = kind[0], kind[1], random.random()
        if chance < 0.002 and commissioned.year >= POOL_ENDS:
            ending, label, row = "DP", "Despacho", {"fecha_aps": row["fecha_aps"], "clase": AssetClass.CONTROL_CENTRE}
        elif chance < 0.004:
            row = {"fecha_aps": row["fecha_aps"], "clase": AssetClass.SINGULAR, "beta": "0.85"}
            row["rom_base"] = str(random.randint(100, 5000) * 1000)
        elif chance < 0.014 and commissioned.year < year_end.year:
            row["fecha_baja"] = (year_end - timedelta(random.randint(0, 360))).isoformat()
        elif chance < 0.018:
            row["conectada"] = "no"
        elif chance < 0.08 and typology.equipment is Equipment.CONVENTIONAL_BAY:
            row["actuacion"] = Work.SPARE_EQUIPPED
        if commissioned.year >= POOL_ENDS:
            price = parameters.price(typology, parameters.year).variable.value
            cost = price * Decimal(row.get("unidades", 5)) * random.randint(70, 135) / 100
            row["vi_real" if commissioned.year == year_end.year else "vi_reconocido"] = f"{cost:.2f}"
        yield row | {
            "empresa": company,
            "codigo": f"{company}-S{number:06}-{ending}",
            "denominacion": f"{label} {number} (dato sintético)",
            "observaciones": "Dato sintético",
        }


def _units(random: Random, typology: Typology) -> str:
    if typology.equipment in LINES:
        return str(Decimal(random.randint(10, 2000 if typology.equipment is Equipment.OVERHEAD_LINE else 400)) / 100)
    return str(random.randint(1, 4) if typology.equipment in BAYS else random.choice((50, 100, 150, 300, 600)))
