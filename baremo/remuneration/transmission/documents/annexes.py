"""Annex II, every installation, and Annex III, those that the regulator added."""

from collections.abc import Iterable, Sequence

from baremo.cases.confidential import REMOVED
from baremo.cases.editions import Edition
from baremo.core.money import ZERO, total
from baremo.core.output.parts import Annex
from baremo.core.output.tables import Heading, Table, Total, Value, amount, code, figure
from baremo.core.output.workbook import tables_workbook
from baremo.remuneration.transmission.documents.summary_tables import groups_table, totals_table
from baremo.remuneration.transmission.rules.calculation import Result, by_company
from baremo.remuneration.transmission.rules.corrections import printed
from baremo.remuneration.transmission.rules.groups import Line
from baremo.remuneration.transmission.rules.investment import BASIS_TEXTS

_IDENTITY = (
    code("Código", 1.25),
    Heading("Denominación", 3.6),
    code("Tipología", 0.75),
    code("Puesta en servicio", 0.85),
)
_AMOUNTS = tuple(amount(f"{name} (€)", 1.25) for name in ("VI", "RI", "ROM", "REVU", "Total"))
_BEFORE_THETA = (
    "La ROM figura antes de θ. Lo que se retribuye a la empresa en conjunto, como la RI anterior a 1998, no está aquí."
)


def _identity(line: Line) -> tuple[Value, ...]:
    installation = line.installation
    return installation.code, installation.name, installation.typology, printed(installation.commissioned)


def _amounts(line: Line) -> tuple[Value, ...]:
    return line.vi, line.ri, line.rom, line.revu, line.total


def _reason(line: Line, service_year: int) -> str:
    return line.inactivity.reason(service_year) if line.inactivity else ""


def _company_table(label: str, lines: Sequence[Line], service_year: int) -> Table:
    headings = [
        *_IDENTITY,
        figure("Unidades", width=0.75),
        figure("Activo", width=0.55),
        figure("Días", width=0.45),
        *_AMOUNTS,
    ]
    rows: list[Sequence[Value]] = []
    for line in lines:
        identifier, name, *rest = _identity(line)
        if line.inactivity:
            name = f"{name} [{_reason(line, service_year)}]".strip()
        rows.append((identifier, name, *rest, line.installation.units, int(line.is_active), line.days, *_amounts(line)))
    sums = (total(getattr(line, name) or ZERO for line in lines) for name in ("vi", "ri", "rom", "revu", "total"))
    rows.append(Total(("Total", "", "", "", "", sum(line.is_active for line in lines), "", *sums)))
    return Table(label, headings, rows)


def _own_lines(result: Result, edition: Edition) -> list[Line]:
    return [line for line in result.lines if edition.audience.sees(line.installation.company)]


def _withheld(edition: Edition) -> str:
    if edition.audience.is_regulator:
        return ""
    return f" Instalaciones de las demás empresas: {REMOVED}" if edition.audience.party else f" {REMOVED}"


def annex_two(result: Result, edition: Edition) -> Annex:
    title, owned = "Anexo II. Retribución de cada instalación", by_company(_own_lines(result, edition))
    if not owned and not edition.audience.is_regulator:
        return Annex(title, REMOVED)
    return Annex(
        title,
        f"«Activo» vale 1 en las instalaciones que se retribuyen, y 0 en las "
        f"demás. {_BEFORE_THETA}{_withheld(edition)}",
        [
            _company_table(company.company.label, owned[company.company.key], result.service_year)
            for company in result.companies
            if owned[company.company.key]
        ],
    )


def _additions_table(result: Result, edition: Edition) -> Table:
    reasons = {change.code: change.reason for change in result.changes if change.column == "alta"}
    rows = [
        (line.installation.company, *_identity(line), line.installation.units, line.total)
        + (edition.audience.text(reasons.get(line.installation.code, ""), line.installation.company),)
        for line in _own_lines(result, edition)
        if line.installation.added
    ]
    headings = [
        code("Empresa", 0.7),
        *_IDENTITY,
        figure("Unidades", width=0.75),
        amount("Retribución (€)"),
        Heading("Motivo", 4),
    ]
    return Table("Instalaciones añadidas", headings, rows)


def annex_three(result: Result, edition: Edition) -> Annex:
    title, table = "Anexo III. Instalaciones añadidas al inventario", _additions_table(result, edition)
    if not any(line.installation.added for line in result.lines):
        return Annex(title, "No se ha añadido ninguna instalación a las que declararon las empresas.")
    introduction = f"Las empresas no las declararon, y figuran también en el anexo II.{_withheld(edition)}"
    return Annex(title, introduction, [table] if table.rows else [])


def lines_table(lines: Iterable[Line], service_year: int) -> Table:
    """One flat table, with the columns that a spreadsheet user filters by."""
    headings = [
        code("Empresa", 0.8),
        *_IDENTITY,
        code("Baja", 0.85),
        Heading("Clase", 0.8),
        Heading("Grupo", 2.2),
        figure("Unidades", width=0.8),
        figure("Activo", width=0.65),
        Heading("Motivo", 2),
        figure("Días", width=0.5),
        Heading("Valoración", 2.3),
        amount("Valor real (€)"),
        amount("A costes unitarios (€)"),
        *_AMOUNTS,
    ]
    rows = [
        (
            line.installation.company,
            *_identity(line),
            printed(line.installation.retired),
            str(line.installation.asset_class),
            line.group.label(service_year),
            line.installation.units,
            int(line.is_active),
            _reason(line, service_year),
            line.days,
            BASIS_TEXTS[line.basis][0] if line.basis else "",
            line.real,
            line.unit_value,
            *_amounts(line),
        )
        for line in lines
    ]
    return Table("Anexo II. Retribución de cada instalación", headings, rows, _BEFORE_THETA)


def annex_workbook(result: Result, edition: Edition) -> bytes:
    stamp = edition.stamp
    heading = [stamp.reference, f"Ejercicio {result.year}", "Proyección" * result.is_projection, stamp.watermark]
    sheets = {
        "Instalaciones": lines_table(_own_lines(result, edition), result.service_year),
        "Empresas": totals_table(result),
        "Grupos": groups_table(result),
        "Anexo III": _additions_table(result, edition),
    }
    return tables_workbook(sheets, [" · ".join(filter(None, heading)), stamp.footer])
