"""Short ways to state a case for the rules."""

from datetime import date
from decimal import Decimal
from functools import cache

from baremo.core.parameters.tables import official_tables
from baremo.remuneration.transmission.rules.calculation import calculate
from baremo.remuneration.transmission.rules.parameters import Parameters
from baremo.remuneration.transmission.rules.records import Company, Inputs, Installation

_DATES = {"commissioned", "retired", "connected_on", "transferred", "planned", "renovated"}
_WHOLE = {*_DATES, "circuits", "useful_life", "days_disconnected", "pool_life", "pool_life_2011", "pool_life_added"}


@cache
def parameters(year=2020):
    return Parameters(official_tables(), year)


def confirmed(tables=None, **formulas):
    """The shipped set with every guess confirmed, and those formulas typed in."""
    tables = {name: list(rows) for name, rows in (tables or official_tables()).items()}
    tables["parametros"] = [row | {"confirmado": True} for row in tables["parametros"]]
    formulas = {f"transporte.{key}": text for key, text in ({"calidad": "0"} | formulas).items()}
    tables["formulas"] = [
        row | {"confirmado": True, "formula": formulas.get(row["clave"]) or row["formula"]}
        for row in tables["formulas"]
    ]
    return tables


def _exact(values):
    def convert(name, value):
        if name in _DATES and isinstance(value, str):
            return date.fromisoformat(value)
        is_number = type(value) is int or (type(value) is str and value.replace(".", "").lstrip("-").isdigit())
        return Decimal(value) if is_number and name not in _WHOLE else value

    return {name: convert(name, value) for name, value in values.items()}


def asset(commissioned=1990, code="A", company="T", **values):
    """One conventional 400 kV bay (1,043,909 € to build, 47,339 € a year) unless told otherwise."""
    values = {"typology": "TI-090P", "units": 1, "commissioned": commissioned} | values
    return Installation(company=company, code=code, **_exact(values))


def owner(key="T", **values):
    return Company(key, **_exact(values))


def result_of(*installations, year=2020, company=None, tables=None, **inputs):
    companies = (company,) if company else ()
    read = Parameters(tables, year) if tables else parameters(year)
    return calculate(Inputs(installations, companies, **{k: tuple(v) for k, v in inputs.items()}), read)


def line_of(commissioned=1990, *, year=2020, company=None, **values):
    return result_of(asset(commissioned, **values), year=year, company=company).lines[0]


def concerns(result, code="A"):
    return [caution.concern for caution in result.cautions if caution.code == code]
