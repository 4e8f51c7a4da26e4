"""REE's `perd*` files: a tariff's loss coefficients for a month, in percent, with a line for each day."""

import re
from datetime import date
from decimal import Decimal

from baremo.core.formatting import short_date
from baremo.core.intake import Problem
from baremo.core.intake.problems import UnreadableFile
from baremo.remuneration.losses.intake.omie import Lines, until_closing
from baremo.remuneration.losses.rules.hours import days_of, hours_of, hours_of_month, named
from baremo.remuneration.losses.rules.published import Curve, Published, tariff_key

_TARIFF = re.compile(r"perd[a-z]?\d[a-z0-9.]*", re.IGNORECASE)
_MONTH = re.compile(r"(?<!\d)((?:19|20)\d\d)(0[1-9]|1[0-2])(?:\d\d)?(?!\d)")
_DAY = re.compile(r"([LMXJVSD]) ?(\d\d?)", re.ASCII)
_PERCENT = re.compile(r"-?(\d{1,2}(\.\d{1,12})?|\.\d{1,12})|100(\.0+)?", re.ASCII)
_WEEKDAYS = "LMXJVSD"


def is_perd(first_cell: str) -> bool:
    return bool(_TARIFF.fullmatch(first_cell) or re.fullmatch(r"perdg?(qh\S*)?", first_cell, re.IGNORECASE))


def coefficients(name: str, lines: Lines, problems: list[Problem]) -> Published:
    """The month is only in the file's name. The tariff is there and in the first line, not always alike."""
    if "qh" in lines[0][1][0].lower() or "perdqh" in name.lower():
        raise UnreadableFile(
            "Son los coeficientes de REE por cuartos de hora (perdqh), que no se leen. "
            "Use su fichero horario (perd) del mismo mes y la misma tarifa."
        )
    names = [*_TARIFF.findall(lines[0][1][0]), *_TARIFF.findall(name)[:1]]
    if not names:
        raise UnreadableFile(
            "La tarifa no figura en el fichero ni en su nombre. Conserve el de REE, como A2_perd20TD_20240101_20240131."
        )
    if not (dated := _MONTH.search(name)):
        raise UnreadableFile(
            "El mes solo figura en el nombre del fichero. Conserve el de REE, como C2_perd20A_20141201_20141231."
        )
    month = hours_of_month(int(dated[1]), int(dated[2]))
    days, seen = {day.day: day for day in days_of(month)}, set()
    curve: Curve = {}
    for number, (label, *cells) in until_closing(lines)[2:]:
        found = _DAY.fullmatch(label)
        day = days.get(int(found[2])) if found else None
        if not (found and day and _WEEKDAYS[day.weekday()] == found[1]):
            raise UnreadableFile(
                f"«{label[:40]}» no es un día de {dated[2]}/{dated[1]}, el mes del nombre del fichero.", number
            )
        if fault := _fault(day, cells, is_repeated=day in seen):
            problems.append(Problem(fault, number))
        else:
            curve |= zip(hours_of(day), map(Decimal, cells), strict=True)
        seen.add(day)
    if absent := [hour for day in days.values() if day not in seen for hour in hours_of(day)]:
        problems.append(Problem(f"Faltan los coeficientes de {named(absent)}."))
    return Published({tariff_key(tariff): curve for tariff in names})


def _fault(day: date, cells: list[str], *, is_repeated: bool) -> str:
    if is_repeated:
        return f"El {short_date(day)} está repetido."
    if len(cells) != len(hours_of(day)) or not all(cells):
        return (
            f"El {short_date(day)} tiene {len(hours_of(day))} horas, y su fila, {sum(map(bool, cells))} coeficientes."
        )
    if wrong := next((cell for cell in cells if not _PERCENT.fullmatch(cell)), None):
        return f"«{wrong[:40]}», del {short_date(day)}, no es un porcentaje con punto decimal."
    return ""
