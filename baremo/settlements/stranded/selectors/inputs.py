"""What a year's ledger reads, named by versions that never change."""

from baremo.cases.procedures import Versions
from baremo.core.errors import UserError
from baremo.core.intake import Row, Schema
from baremo.core.models import ParameterSet, Upload
from baremo.core.money import from_cents
from baremo.core.parameters.store import completed_tables
from baremo.core.uploads.selectors import stored_rows, versions
from baremo.settlements.stranded import intake
from baremo.settlements.stranded.models import Figures
from baremo.settlements.stranded.rules.ledger import calculate
from baremo.settlements.stranded.rules.records import Inputs, Ledger
from baremo.settlements.stranded.rules.terms import Terms
from baremo.settlements.stranded.sealing import stored_lines
from baremo.settlements.stranded.selectors import plans
from baremo.settlements.stranded.selectors.calendar import closing_of, subject_of_year
from baremo.settlements.stranded.selectors.source import settled


def kind_key(schema: Schema) -> str:
    return f"ctc-{schema.name}"


def upload_in_force(year: int, schema: Schema) -> Upload | None:
    return versions(kind_key(schema), year, subject_of_year(year)).first()


def figures_in_force(year: int) -> Figures | None:
    return Figures.objects.filter(year=year).last()


def current_versions(year: int) -> Versions:
    previous, figures = closing_of(year - 1), figures_in_force(year)
    uploads = {schema.name: upload_in_force(year, schema) for schema in (intake.STOCK, intake.MARKET, intake.COAL)}
    return {
        "previous": previous.pk if previous else None,
        "figures": figures.pk if figures else None,
        "settlement": settled(year),
        "uploads": {name: upload.pk for name, upload in uploads.items() if upload},
        "plans": plans.in_force(year),
    }


def ledger_from(year: int, read: Versions, parameter_set: ParameterSet) -> Ledger:
    def rows(schema: Schema) -> list[Row]:
        return stored_rows(read["uploads"].get(schema.name), schema)

    if read["figures"] is None:
        raise UserError(f"Faltan las cifras de {year}: al menos, el tipo de interés.")
    figures = Figures.objects.get(pk=read["figures"])
    if not read["settlement"] and figures.fixed_cents is None:
        raise UserError(
            f"No hay liquidación aprobada de {year}. Indique su retribución fija en las cifras del ejercicio."
        )
    inputs = Inputs(
        year=year,
        rate=figures.percent,
        fixed=from_cents(read["settlement"]["cents"]) if read["settlement"] else figures.in_euros("fixed"),
        previous=stored_lines(read["previous"]) if read["previous"] else (),
        maximum=None if figures.maximum_cents is None else figures.in_euros("maximum"),
        deviations=figures.in_euros("deviations"),
        correction=figures.in_euros("correction"),
        tariff_price=figures.price,
        stock_shares=intake.stock_shares(rows(intake.STOCK)),
        sales=[intake.sales_of(row) for row in rows(intake.MARKET)],
        productions=[intake.production_of(row) for row in rows(intake.COAL)],
        plans=plans.plans_of(read["plans"]),
    )
    return calculate(inputs, Terms.of(completed_tables(parameter_set), year))
