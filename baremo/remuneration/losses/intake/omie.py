"""OMIE's files of day-ahead prices, in both of the layouts that it publishes."""

import re
from collections import Counter, defaultdict
from datetime import date
from decimal import Decimal

from baremo.core.formatting import short_date
from baremo.core.intake import BadValue, Problem
from baremo.core.intake.dates import DateOrder, read_date
from baremo.core.intake.problems import UnreadableFile
from baremo.core.text import fold
from baremo.remuneration.losses.intake.tables import QUARTERS, averaged
from baremo.remuneration.losses.rules.hours import hours_of, numbered
from baremo.remuneration.losses.rules.published import PRICE, Curve, Published

Lines = list[tuple[int, list[str]]]
"""The lines that hold something, each with its number and its cells."""
_TO_EUR_MWH = {"eurmwh": 1, "centkwh": 10}
_WITH_POINT = re.compile(r"-?(\d{1,5}(\.\d{1,12})?|\.\d{1,12})", re.ASCII)
_WITH_COMMA = re.compile(r"-?(\d{1,5}(,\d{1,12})?|,\d{1,12}|\d{1,2}\.\d{3},\d{1,12})", re.ASCII)
_PERIOD = re.compile(r"H?(\d{1,3})(?:Q([1-4]))?", re.ASCII | re.IGNORECASE)


def is_omie(first_cell: str) -> bool:
    return bool(re.match(r"marginalp[a-z]+$|om(ie|el)mercado", fold(first_cell)))


def prices(lines: Lines, problems: list[Problem]) -> Published:
    read = _one_period_a_line if fold(lines[0][1][0]).startswith("marginal") else _one_day_across
    curve: Curve = {}
    for day, periods in read(lines).items():
        curve |= _hours(day, periods, problems)
    if not curve and not problems:
        raise UnreadableFile("El fichero no tiene ningún precio.")
    return Published({PRICE: curve})


def until_closing(lines: Lines) -> Lines:
    """OMIE's and REE's files end with an asterisk, which shows that they are whole."""
    if lines[-1][1] != ["*"]:
        raise UnreadableFile("El fichero está cortado: le falta el asterisco final. Descárguelo de nuevo.")
    return lines[:-1]


def _one_period_a_line(lines: Lines) -> dict[date, list[tuple[int, Decimal]]]:
    """`marginalpdbc`: year, month, day, period, Portugal's price and Spain's."""
    if fold(kind := lines[0][1][0]) != "marginalpdbc":
        raise UnreadableFile(f"Es un fichero {kind}, y no el del precio del mercado diario en España (MARGINALPDBC).")
    days = defaultdict(list)
    for number, cells in until_closing(lines)[1:]:
        try:
            year, month, day, period, _, price = cells
            if not _WITH_POINT.fullmatch(price):
                raise ValueError(price)
            days[_day(f"{year}-{month}-{day}", number)].append((int(period), Decimal(price)))
        except ValueError:
            message = (
                f"«{';'.join(cells)[:80]}» no tiene la forma año;mes;día;periodo;precio de Portugal;precio de España."
            )
            raise UnreadableFile(message, number) from None
    return days


def _one_day_across(lines: Lines) -> dict[date, list[tuple[int, Decimal]]]:
    """The title has the day and what the file is; then come the periods, and a line for each magnitude."""
    number, title = lines[0]
    day, subject = _day("".join(title[3:4]), number), "".join(title[4:5])
    if not fold(subject).startswith("preciodelmercadodiario"):
        raise UnreadableFile(
            f"El fichero del {short_date(day)} no es el del precio del mercado diario, sino «{subject}»."
        )
    rows = [line for line in lines[2:] if re.match(r"preciomarginal(?!.*portugu)", fold(line[1][0]))]
    if len(rows) != 1:
        raise UnreadableFile(f"El fichero del {short_date(day)} debe tener una sola fila con el precio en España.")
    number, (label, *cells) = rows[0]
    units = {factor for unit, factor in _TO_EUR_MWH.items() for text in (subject, label) if fold(text).endswith(unit)}
    if len(units) != 1:
        raise UnreadableFile(f"No se sabe si los precios del {short_date(day)} están en EUR/MWh o en cent/kWh.", number)
    periods = [_PERIOD.fullmatch(heading) for heading in lines[1][1][1:]]
    if len(cells) > len(periods) or not all(periods):
        raise UnreadableFile(f"Los precios del {short_date(day)} no casan con la fila de las horas.", number)
    found, factor = [], units.pop()
    for period, cell in zip(filter(None, periods), cells, strict=False):
        if cell and not _WITH_COMMA.fullmatch(cell):
            raise UnreadableFile(f"«{cell[:40]}», del {short_date(day)}, no es un precio con coma decimal.", number)
        if cell:
            index = (int(period[1]) - 1) * QUARTERS + int(period[2]) if period[2] else int(period[1])
            found.append((index, Decimal(cell.replace(".", "").replace(",", ".")) * factor))
    return {day: found}


def _day(text: str, line: int) -> date:
    try:
        if isinstance(day := read_date(text, DateOrder.DAY_FIRST), date):
            return day
    except BadValue:
        pass
    raise UnreadableFile(f"«{text[:40]}» no es una fecha.", line)


def _hours(day: date, periods: list[tuple[int, Decimal]], problems: list[Problem]) -> Curve:
    """A day has each of its hours once, or each of their quarters, which are averaged."""
    hours, counts = hours_of(day), Counter(period for period, _ in periods)
    size = QUARTERS if max(counts, default=0) > 2 * len(hours) else 1
    expected, names = set(range(1, len(hours) * size + 1)), ("hora", "horas") if size == 1 else ("cuarto", "cuartos")
    faults = {
        "Sin precio": expected - counts.keys(),
        "De más": counts.keys() - expected,
        "Con precio repetido": {period for period, count in counts.items() if count > 1},
    }
    if told := [f"{fault}: {numbered(found, *names)}." for fault, found in faults.items() if found]:
        problems.append(Problem(f"El {short_date(day)} tiene {len(hours)} horas. {' '.join(told)}"))
        return {}
    values = [price for _, price in sorted(periods)]
    if size == QUARTERS:
        values = [averaged(values[start : start + size]) for start in range(0, len(values), size)]
    return dict(zip(hours, values, strict=True))
