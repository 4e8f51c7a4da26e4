"""Tables with one row or one column per company. Pages and the resolution share them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from baremo.core.formatting import approximate
from baremo.core.money import total
from baremo.core.output.charts import Chart, stacked_bars
from baremo.core.output.tables import Caption, Heading, Subtotal, Table, Total, Value, amount, figure
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.companies import CompanyResult
from baremo.remuneration.transmission.rules.families import FAMILIES
from baremo.remuneration.transmission.rules.groups import STANDARD_GROUPS, Group
from baremo.remuneration.transmission.rules.impact import reported_indices
from baremo.remuneration.transmission.rules.parameters import Term

Figure = Callable[[CompanyResult], Decimal]
Naming = Callable[[CompanyResult], str]
_POOLED = (Group.POOL_STANDARD, Group.POOL_SINGULAR)
_SINCE_1998 = tuple(group for group in Group if group not in _POOLED)
_CONTROL_CENTRES = (Group.EARLIER_CONTROL_CENTRES, Group.NEW_CONTROL_CENTRES)


def _label(result: CompanyResult) -> str:
    return result.company.label


def _by_row(title: str, result: Result, figures: Mapping[str, Figure], name: Naming = _label) -> Table:
    rows: list[Sequence[Value]] = [(name(c), *(of(c) for of in figures.values())) for c in result.companies]
    rows.append(Total(("Total", *(total(map(of, result.companies)) for of in figures.values()))))
    return Table(title, [Heading("Empresa", 2.5), *(amount(f"{label}\u00a0(€)") for label in figures)], rows)


def _components(result: Result) -> dict[str, Figure]:
    figures: dict[str, Figure] = {"Inversión": lambda c: c.ri, "Operación y mantenimiento": lambda c: c.rom}
    if any(company.revu for company in result.companies):
        figures["Extensión de vida útil"] = lambda c: c.revu
    return figures | {"Incentivo de disponibilidad": lambda c: c.incentive.amount}


def _deductions(result: Result) -> dict[str, Figure]:
    figures: dict[str, Figure] = {"Ajuste": lambda c: c.adjustment}
    if any(company.penalty for company in result.companies):
        figures["Penalización"] = lambda c: c.penalty
    if any(company.plan_adjustment for company in result.companies):
        figures["Exceso de inversión"] = lambda c: c.plan_adjustment
    return figures


def remuneration_table(result: Result) -> Table:
    figures = _components(result) | {"Retribución": lambda c: c.remuneration}
    return _by_row(f"Retribución de la actividad de transporte para {result.year}", result, figures)


def adjustment_table(result: Result) -> Table:
    figures: dict[str, Figure] = {"Retribución": lambda c: c.remuneration, **_deductions(result)}
    return _by_row("Retribución tras el ajuste", result, figures | {"Retribución total": lambda c: c.total})


def totals_table(result: Result, name: Naming = _label) -> Table:
    title = f"Retribución total de {result.year}" + (" (proyección)" if result.is_projection else "")
    return _by_row(title, result, _components(result) | _deductions(result) | {"Total": lambda c: c.total}, name)


class _Columns:
    """Builds a table with a column per company, and one for their sum when there are several."""

    def __init__(self, companies: Sequence[CompanyResult], *, with_sum: bool = True) -> None:
        self.companies, self.with_sum = companies, with_sum and len(companies) > 1
        self.rows: list[Sequence[Value]] = []

    def add(self, label: str, of: Figure, kind: type = tuple, *, even_if_nil: bool = True) -> None:
        values = [of(company) for company in self.companies]
        if even_if_nil or any(values):
            self.rows.append(kind((label, *values, *([total(values)] if self.with_sum else []))))

    def note(self, label: str, of: Callable[[CompanyResult], Value]) -> None:
        """A row that does not add up across companies."""
        self.rows.append((label, *map(of, self.companies), *([""] if self.with_sum else [])))

    def table(self, title: str, first: str = "Concepto (€)", note: str = "") -> Table:
        labels = [company.company.key for company in self.companies] + (["Total"] if self.with_sum else [])
        return Table(title, [Heading(first, 3), *map(amount, labels)], self.rows, note)


def _sum(figure_name: str, groups: Iterable[Group]) -> Figure:
    return lambda company: company.sums.of(figure_name, groups)


def _lines_total(groups: Sequence[Group]) -> Figure:
    return lambda company: total(company.sums.of(name, groups) for name in ("ri", "rom", "revu"))


def groups_table(result: Result) -> Table:
    """The published resolution's Tabla 30. θ has a row of its own, so that the rest are sums of Annex II."""
    columns = _Columns(result.companies)
    columns.rows.append(Caption(["Instalaciones anteriores a 1998"]))
    columns.add("RI del conjunto", lambda c: c.pool_ri)
    columns.add("ROM de las no singulares, antes de θ", _sum("rom", [Group.POOL_STANDARD]))
    columns.add("ROM de las singulares", _sum("rom", [Group.POOL_SINGULAR]))
    columns.add("Extensión de vida útil", _sum("revu", _POOLED), even_if_nil=False)
    columns.add("Retribución", lambda c: c.pool_ri + _lines_total(_POOLED)(c), Subtotal)
    columns.rows.append(Caption(["Instalaciones puestas en servicio desde 1998"]))
    for group in _SINCE_1998:
        label = group.label(result.service_year)
        columns.add(f"RI: {label[0].lower()}{label[1:]}", _sum("ri", [group]))
    columns.add("ROM de las no singulares, antes de θ", _sum("rom", STANDARD_GROUPS[1:]))
    columns.add("ROM de las singulares", _sum("rom", [Group.SINGULAR]))
    columns.add("Extensión de vida útil", _sum("revu", _SINCE_1998), even_if_nil=False)
    columns.add("Retribución", _lines_total(_SINCE_1998), Subtotal)
    columns.add("Efecto de θ sobre la ROM de las no singulares", lambda c: c.theta_effect)
    columns.add("Retribución sin incentivo", lambda c: c.ri + c.rom + c.revu, Total)
    return columns.table(f"Retribución de {result.year} por grupos de instalaciones, sin incentivo")


def group_table(result: Result, title: str, groups: Sequence[Group]) -> Table:
    columns = _Columns(result.companies)
    for group in groups:
        columns.rows.append(Caption([group.label(result.service_year)]))
        columns.add("Retribución a la inversión", _sum("ri", [group]))
        if group not in _CONTROL_CENTRES:
            columns.add("ROM" + (", antes de θ" if group in STANDARD_GROUPS else ""), _sum("rom", [group]))
        columns.add("Extensión de vida útil", _sum("revu", [group]), even_if_nil=False)
    columns.add("Retribución", _lines_total(groups), Total)
    return columns.table(title)


def pool_table(result: Result) -> Table:
    columns = _Columns(result.companies)
    columns.note("Valor de inversión del conjunto", lambda c: c.company.pool_value)
    columns.note("Vida residual (años)", lambda c: None if c.pool_remaining is None else str(c.pool_remaining))
    columns.add("Retribución a la inversión", lambda c: c.pool_ri)
    columns.add("ROM de las no singulares, antes de θ", _sum("rom", [Group.POOL_STANDARD]))
    columns.add("ROM de las singulares", _sum("rom", [Group.POOL_SINGULAR]))
    columns.add("Extensión de vida útil", _sum("revu", _POOLED), even_if_nil=False)
    columns.add("Retribución", lambda c: c.pool_ri + _lines_total(_POOLED)(c), Total)
    return columns.table("Retribución de las instalaciones anteriores a 1998")


def theta_table(result: Result) -> Table:
    headings = [Heading("Empresa"), figure("θ"), amount("ROM no singular (€)"), amount("Efecto de θ (€)")]
    rows = [
        (_label(c), approximate(c.company.theta or Decimal(0)), c.sums.of("rom", STANDARD_GROUPS), c.theta_effect)
        for c in result.companies
    ]
    return Table("Factor de eficiencia de cada empresa", headings, rows)


def incentive_table(result: Result) -> Table:
    columns = _Columns(result.companies, with_sum=False)
    columns.add("Retribución por operación y mantenimiento (€)", lambda c: c.rom)
    columns.add("Bonificación máxima (€)", lambda c: c.incentive.greatest_bonus)
    columns.add("Penalización máxima (€)", lambda c: c.incentive.greatest_penalty)
    columns.note("Disponibilidad objetivo (%)", lambda c: result.terms[Term.AVAILABILITY_TARGET].value)
    columns.note("Disponibilidad mínima (%)", lambda c: c.availability.minimum)
    columns.note(f"Disponibilidad de {result.service_year} (%)", lambda c: c.availability.achieved)
    columns.add("Incentivo (€)", lambda c: c.incentive.amount, Total)
    return columns.table(f"Incentivo de disponibilidad de {result.year}", "Concepto")


def indices_table(company: CompanyResult, *, with_weights: bool) -> Table | None:
    years, weights = company.availability.years, company.sums.weights if with_weights else {}
    families = [f for f in FAMILIES if f in weights or any(f in year.indices for year in years)]
    if not families:
        return None
    headings = [Heading("Familia"), *(figure(str(year.year), 2) for year in years)]
    rows: list[list[Value]] = [[FAMILIES[f], *(year.indices.get(f) for year in years)] for f in families]
    if with_weights:
        headings.append(amount("Peso (€)"))
        for row, family in zip(rows, families, strict=True):
            row.append(weights.get(family, 0))
    return Table(f"Índices de indisponibilidad de {company.company.label} (%)", headings, rows)


def components_of(company: CompanyResult) -> dict[str, Decimal]:
    return {
        "RI anterior a 1998": company.pool_ri,
        "RI no singulares": company.sums.of("ri", STANDARD_GROUPS),
        "RI singulares y despachos": company.sums.of("ri", [Group.SINGULAR, *_CONTROL_CENTRES]),
        "O&M": company.rom,
        "Extensión de vida útil": company.revu,
    }


def composition_chart(result: Result) -> Chart:
    rows = {company.company.key: components_of(company) for company in result.companies}
    return stacked_bars("Composición de la retribución de cada empresa, sin incentivo", rows, as_shares=True)


def first_incentive_table(result: Result) -> Table:
    table = incentive_table(replace(result, companies=result.first_reported))
    return replace(table, title="Incentivo que resultaba de los índices comunicados al principio")


def corrected_indices_table(result: Result) -> Table:
    now = {(e.company, e.family, e.year): e.index for company in result.companies for e in reported_indices(company)}
    rows = [
        (e.company, FAMILIES[e.family], str(e.year), e.index, now[e.company, e.family, e.year])
        for company in result.first_reported
        for e in sorted(reported_indices(company), key=lambda entry: (entry.family, entry.year))
        if now[e.company, e.family, e.year] != e.index
    ]
    headings = [Heading("Empresa"), Heading("Familia"), Heading("Año"), figure("Comunicado", 2), figure("Corregido", 2)]
    return Table("Índices de indisponibilidad corregidos (%)", headings, rows)
