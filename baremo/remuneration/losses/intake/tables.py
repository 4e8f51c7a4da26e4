"""The tables that are read whole, as the rules take them."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

from baremo.core.formatting import short_date
from baremo.core.intake import Problem, Reading, Row
from baremo.core.money import ONE
from baremo.core.text import fold, identity
from baremo.remuneration.losses.intake import schemas
from baremo.remuneration.losses.intake.schemas import Values
from baremo.remuneration.losses.rules.hourly import Distributor
from baremo.remuneration.losses.rules.hours import Hour, day_of, hour_at, hours_of, named, no_such_hour, position
from baremo.remuneration.losses.rules.profiles import Profiled
from baremo.remuneration.losses.rules.published import (
    PRICE,
    SYSTEM_CONSUMPTION,
    TRANSMISSION_LOSSES,
    Coefficient,
    Curve,
    Published,
    profile_key,
)

QUARTERS = 4


def check_rows(reading: Reading, check: Callable[[Values], Iterator[tuple[str, str]]]) -> list[Row]:
    """Add what `check` finds to the problems, and return the rows that are sound in every way."""
    found = [
        Problem(message, row.number, column)
        for row in (*reading.rows, *reading.refused)
        for column, message in check(row.values)
    ]
    reading.problems += found
    faulty = {problem.row for problem in found}
    return [row for row in reading.rows if row.number not in faulty]


def hour_of(values: Values) -> Hour:
    return hours_of(values["fecha"])[values["hora"] - 1]


def _once_each(reading: Reading, rows: Iterable[tuple[Hour, Row]]) -> dict[Hour, Values]:
    first: dict[Hour, Row] = {}
    for hour, row in rows:
        if first.setdefault(hour, row) is not row:
            message = (
                f"La hora {position(hour)} del {short_date(day_of(hour))} está repetida: "
                f"ya figura en la fila {first[hour].number}."
            )
            reading.problems.append(Problem(message, row.number))
    return {hour: row.values for hour, row in first.items()}


def _curve(hours: dict[Hour, Values], column: str) -> Curve:
    return {hour: values[column] for hour, values in hours.items() if column in values}


def averaged(quarters: Iterable[Decimal]) -> Decimal:
    return sum(quarters, Decimal(0)) / QUARTERS


def prices(reading: Reading) -> Published:
    """By date and hour. A day that is numbered up to 92, 96 or 100 is in quarters of an hour."""
    late = Counter(values["fecha"] for _, values in reading.rows if values["hora"] > 25)
    in_quarters = {day for day, count in late.items() if count > len(hours_of(day))}
    in_quarters |= {values["fecha"] for _, values in reading.rows if isinstance(values["hora"], schemas.Quarter)}
    periods = []
    for row in reading.rows:
        day = row.values["fecha"]
        index, quarter = divmod(row.values["hora"] - 1, QUARTERS if day in in_quarters else 1)
        if index < len(hours_of(day)):
            periods.append((hours_of(day)[index], quarter, row))
        else:
            reading.problems.append(Problem(no_such_hour(day, index + 1), row.number, "hora"))
    return _hourly_prices(reading, periods, in_quarters)


def prices_by_utc(reading: Reading) -> Published:
    periods = [(hour_at(row.values["utc"]), row.values["utc"].minute // 15, row) for row in reading.rows]
    return _hourly_prices(reading, periods, {day_of(hour) for hour, quarter, _ in periods if quarter})


def prices_from_esios(reading: Reading) -> Published:
    """ESIOS exports every indicator in this layout, and this one with a row for each country."""
    for number, values in reading.rows:
        if not fold(values["name"]).startswith(("preciomercadospotdiario", "dayaheadspotmarketprice")):
            message = "No es el precio del mercado diario. Descargue de ESIOS «Precio mercado SPOT Diario» (600)."
            reading.problems.append(Problem(message, number, "name", values["name"]))
            return Published()
    spanish = [row for row in reading.rows if fold(row.values.get("geoname", "España")) in {"espana", "spain"}]
    if reading.rows and not spanish:
        reading.problems.append(Problem("No hay ningún precio de España. Descargue de ESIOS los de esa zona."))
    elif len(spanish) < len(reading.rows):
        reading.notices.append("Se han leído solo los precios de España.")
    reading.rows = spanish
    return prices_by_utc(reading)


def _hourly_prices(reading: Reading, periods: list[tuple[Hour, int, Row]], in_quarters: set[date]) -> Published:
    """Each period is an hour, its quarter from 0, and its row."""
    by_quarter = [[(hour, row) for hour, quarter, row in periods if quarter == wanted] for wanted in range(QUARTERS)]
    quarters = [_curve(_once_each(reading, rows), "precio_eur_mwh") for rows in by_quarter]
    curve, incomplete = {}, []
    for hour in set().union(*quarters):
        found = [quarter[hour] for quarter in quarters if hour in quarter]
        if day_of(hour) not in in_quarters:
            curve[hour] = found[0]
        elif len(found) == QUARTERS:
            curve[hour] = averaged(found)
        else:
            incomplete.append(hour)
    if incomplete and not reading.problems:
        reading.problems.append(Problem(f"Falta el precio de algún cuarto de hora en {named(incomplete)}."))
    return Published({PRICE: curve})


def coefficients(reading: Reading) -> Published:
    first: dict[tuple[str, int], tuple[int, Coefficient]] = {}
    for number, values in reading.rows:
        source = values.get("norma", "tabla de coeficientes aportada")
        coefficient = Coefficient(values["tarifa"], values.get("periodo", 0), values["valor_pct"], source)
        if (earlier := first.setdefault(coefficient.key, (number, coefficient))[0]) != number:
            message = f"La tarifa y el periodo están repetidos: ya figuran en la fila {earlier}."
            reading.problems.append(Problem(message, number, "tarifa", values["tarifa"]))
    return Published(coefficients=[coefficient for _, coefficient in first.values()])


def profiles(reading: Reading) -> Published:
    """REE names an hour by the clock at its end, so March skips the 2 and October repeats it."""
    rows = []
    for row in reading.rows:
        values = row.values
        try:
            day = date(values["año"], values["mes"], values["dia"])
        except ValueError:
            reading.problems.append(Problem("Esa fecha no existe en el calendario.", row.number, "dia"))
            continue
        ends = datetime(day.year, day.month, day.day, tzinfo=UTC) + timedelta(
            hours=values["hora"] - values["verano"] - 1
        )
        if (hour := hour_at(ends) - 1) in hours_of(day):
            rows.append((hour, row))
        else:
            message = f"El {short_date(day)} no tiene esa hora en ese horario."
            reading.problems.append(Problem(message, row.number, "verano"))
    hours = _once_each(reading, rows)
    curves = {name: curve for name in schemas.PROFILE_NAMES if (curve := _curve(hours, name))}
    if not reading.problems:
        expected = {hour for day in set(map(day_of, hours)) for hour in hours_of(day)}
        if lacking := {hour for curve in curves.values() for hour in expected - curve.keys()}:
            reading.problems.append(Problem(f"Faltan coeficientes del perfil en {named(lacking)}."))
        elif not curves:
            reading.problems.append(Problem("No hay ninguna columna de coeficientes, como «COEF. PERFIL A»."))
    return Published({profile_key(name): curve for name, curve in curves.items()})


def system(reading: Reading) -> Published:
    hours = _once_each(reading, ((hour_of(row.values), row) for row in check_rows(reading, schemas.check_hour)))
    columns = {TRANSMISSION_LOSSES: "perdidas_transporte_kwh", SYSTEM_CONSUMPTION: "consumo_sistema_kwh"}
    return Published({name: _curve(hours, column) for name, column in columns.items()})


def profiled(reading: Reading) -> dict[str, list[Profiled]]:
    """By the identity of each distributor."""
    found = defaultdict(list)
    for _, values in check_rows(reading, schemas.check_profiled):
        found[identity(values["distribuidora"])].append(
            Profiled(
                values["tarifa"], profile_key(values["perfil"]), values["desde"], values["hasta"], values["energia_kwh"]
            )
        )
    return dict(found)


def distributors(rows: Iterable[Row]) -> dict[str, Distributor]:
    """By identity."""
    return {
        identity(values["distribuidora"]): Distributor(
            values["distribuidora"],
            values["retribucion_anterior"],
            values.get("k_punta", ONE),
            values.get("k_valle", ONE),
            values.get("incumplimiento", False),
        )
        for _, values in rows
    }
