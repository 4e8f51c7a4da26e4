"""The tables that are read whole, as the rules take them."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

from baremo.core.formatting import short_date
from baremo.core.intake import Problem, Reading, Row
from baremo.core.money import ONE
from baremo.core.text import identity
from baremo.remuneration.losses.intake import schemas
from baremo.remuneration.losses.intake.schemas import Values
from baremo.remuneration.losses.rules.hourly import Distributor
from baremo.remuneration.losses.rules.hours import Hour, day_of, hour_at, hours_of, named, position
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
    """By date and hour, or by UTC instant. A day of 92, 96 or 100 periods is in quarters of an hour."""
    periods = Counter(row.values.get("fecha") for row in reading.rows if "utc" not in row.values)
    in_quarters = {day for day, count in periods.items() if day and count > 2 * len(hours_of(day))}
    in_quarters &= {row.values.get("fecha") for row in reading.rows if row.values.get("hora", 0) > 25}
    in_quarters |= {day_of(hour_at(at)) for row in reading.rows if (at := row.values.get("utc")) and at.minute}
    by_quarter: list[list[tuple[Hour, Row]]] = [[] for _ in range(QUARTERS)]
    for row in reading.rows:
        try:
            hour, quarter = _period_of(row.values, in_quarters)
        except ValueError as error:
            reading.problems.append(Problem(str(error), row.number, "hora"))
        else:
            by_quarter[quarter].append((hour, row))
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


def _period_of(values: Values, in_quarters: set) -> tuple[Hour, int]:
    """A price's hour, and its quarter from 0."""
    if "utc" in values:
        return hour_at(values["utc"]), values["utc"].minute // 15
    if "fecha" not in values or "hora" not in values:
        raise ValueError("Indique la fecha y la hora, o bien el instante en la columna utc.")
    index, quarter = divmod(values["hora"] - 1, QUARTERS if values["fecha"] in in_quarters else 1)
    hourly = {"fecha": values["fecha"], "hora": index + 1}
    for _, message in schemas.check_hour(hourly):
        raise ValueError(message)
    return hour_of(hourly), quarter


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
