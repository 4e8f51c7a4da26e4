"""Finds every kind of table in the product, and makes up rows for it."""

import inspect
import pkgutil
from collections.abc import Mapping
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from functools import cache
from importlib import import_module
from itertools import product

import baremo
from baremo.core.intake import Choice, Column, Date, Flag, Integer, Key, Number, Schema, Text
from baremo.core.intake.recognition import recognise
from baremo.core.parameters.tables import Years, official_tables
from baremo.core.parameters.values import Period
from baremo.core.party_file import Email, Nif
from baremo.deficit.intake import Share
from baremo.remuneration.losses.intake.schemas import Instant
from baremo.remuneration.transmission.rules.parameters import Parameters
from baremo.settlements.intake import fields as settlements
from baremo.settlements.rules.records import Regime

NAMES = {"NORTE": "Eléctrica del Norte, S.A.", "SUR": "Compañía del Sur"}
TEXTS = ["Añover", "Agüimes; 2", 'la "nueva"', "a,b|c", "<5 € & más>", "L'Eliana", "1.234", "01/02/2018", "sí"]


def modules():
    for found in pkgutil.walk_packages(baremo.__path__, "baremo."):
        if not found.name.startswith(("baremo.config.", "baremo.__main__")) and ".migrations" not in found.name:
            yield import_module(found.name)


def factories(module):
    """An intake module's functions that build a schema."""
    functions = (found for found in vars(module).values() if inspect.isfunction(found))
    own = [function for function in functions if function.__module__ == module.__name__]
    builders = [f for f in own if f.__annotations__.get("return") is Schema and f is not recognise]  # it only picks one
    return builders if "intake" in module.__name__ else []


def _built_by(factory):
    """A factory that needs a new type of argument fails here until it is given one."""
    arguments = {
        Parameters: [Parameters(official_tables(), 2020)],
        Regime: list(Regime),
        Column: [settlements.party_column(NAMES)],
        Mapping[str, str]: [NAMES],
    }
    needed = [p for p in inspect.signature(factory).parameters.values() if p.default is p.empty]
    for index, given in enumerate(product(*(arguments[parameter.annotation] for parameter in needed))):
        yield f"{factory.__name__}{index or ''}", factory(*given)


@cache
def every_schema():
    """By where it is declared: as a constant, as the `schema` of one, or by a factory."""
    names = {}
    for module in modules():
        found = [(name, inspect.getattr_static(value, "schema", value)) for name, value in vars(module).items()]
        found += [(name, table.schema) for name, table in vars(module).get("TABLES", {}).items() if _has_schema(table)]
        found += [built for factory in factories(module) for built in _built_by(factory)]
        for name, schema in found:
            if type(schema) is Schema:
                names.setdefault(schema, f"{module.__name__.removeprefix('baremo.')}.{name}")
    return {name: schema for schema, name in names.items()}


def _has_schema(value):
    return type(inspect.getattr_static(value, "schema", None)) is Schema


def _number(field, random, places):
    scale = 10 ** random.choice([0, 2, 3, 5, 7, 9])
    least, most = max(field.minimum, -scale), min(field.maximum, max(field.minimum, 0) + scale)
    value = Decimal(random.randint(int(least * 10**places), int(most * 10**places))).scaleb(-places)
    return max(value, Decimal(field.minimum))


def _day(field, random):
    day = date(1930, 1, 1) + timedelta(random.randrange(40_000))
    return day.year if field.bare_year and random.random() < 0.2 else day


VALUES = {
    Text: lambda field, random: f"{random.choice(TEXTS)} {random.randrange(999)}"[: field.longest].strip(),
    Key: lambda field, random: random.choice(["015-{}-SB", "Ñ{}", "{}", "00{}"]).format(random.randrange(1, 10**5)),
    Number: lambda field, random: _number(field, random, random.choice([0, 1, 2, 3, 3, 5])),
    Integer: lambda field, random: random.randint(field.minimum, field.maximum),
    Date: _day,
    Flag: lambda field, random: random.random() < 0.5,
    Choice: lambda field, random: random.choice(list(field.options.values())),
    Years: lambda field, random: Period(first := random.randint(1998, 2030), first + random.choice([0, 5])),
    Share: lambda field, random: Decimal(random.randint(1, 10**7)).scaleb(-5),
    Instant: lambda field, random: datetime(2018, 1, 1, tzinfo=UTC) + timedelta(hours=random.randrange(8760)),
    Nif: lambda field, random: random.choice(["A00000000", "12345678Z", "01234567L"]),
    Email: lambda field, random: f"avisos{random.randrange(99)}@example.org",
    settlements.Euros: lambda field, random: _number(field, random, 2),
    settlements.Period: lambda field, random: random.randint(1, field.regime.closing_period),
    settlements.Iban: lambda field, random: "ES9121000418450200051332",
}


def value_for(field, random):
    """A field with narrower rules than its parent's needs its own entry."""
    return next(VALUES[kind] for kind in type(field).__mro__ if kind in VALUES)(field, random)


def rows_for(schema, random):
    optional = [column for column in schema.columns if not column.required and random.random() < 0.7]
    rows = {}
    for index in range(random.randint(1, 5)):
        row = {}
        for column in schema.columns:
            if column.required or (column in optional and random.random() < 0.8):
                row[column.name] = value_for(column.field_in(row), random)
        rows[tuple(row.get(name) for name in schema.unique) or index] = row
    return list(rows.values())
