"""Tables with one row or one column per company. Pages and the resolution share them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial

from baremo.core.formatting import approximate
from baremo.core.money import ZERO, total
from baremo.core.output.charts import Chart, stacked_bars
from baremo.core.output.tables import Caption, Heading, Subtotal, Table, Total, Value, amount, figure
from baremo.remuneration.transmission.rules import GROUPS_WITH_THETA
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.companies import CompanyResult
from baremo.remuneration.transmission.rules.families import FAMILIES
from baremo.remuneration.transmission.rules.groups import STANDARD_GROUPS, Group
from baremo.remuneration.transmission.rules.impact import reported_indices
from baremo.remuneration.transmission.rules.parameters import Term
from baremo.remuneration.transmission.rules.terms import QUALITY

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
    if any(company.work_in_progress for company in result.companies):
        figures["Obra en curso"] = lambda c: c.work_in_progress
    return figures | {result.method.incentive: lambda c: c.incentive.amount}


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


def rom_of(result: Result, groups: Sequence[Group]) -> Figure:
    """With θ, as the published resolution gives it. Version 1 of the rules kept θ apart."""
    return (lambda company: company.rom_of(groups)) if result.has(GROUPS_WITH_THETA) else _sum("rom", groups)


def _theta_note(result: Result) -> str:
    return ", con θ" if result.has(GROUPS_WITH_THETA) else ", antes de θ"


def _lines_total(result: Result, groups: Sequence[Group]) -> Figure:
    return lambda c: c.sums.of("ri", groups) + rom_of(result, groups)(c) + c.sums.of("revu", groups)


def _add_pool(columns: _Columns, result: Result, kind: type) -> None:
    columns.add(f"ROM de las no singulares{_theta_note(result)}", rom_of(result, [Group.POOL_STANDARD]))
    columns.add("ROM de las singulares", _sum("rom", [Group.POOL_SINGULAR]))
    columns.add("Extensión de vida útil", _sum("revu", _POOLED), even_if_nil=False)
    columns.add("Retribución", lambda c: c.pool_ri + _lines_total(result, _POOLED)(c), kind)


def groups_table(result: Result) -> Table:
    """The published resolution's Tabla 30."""
    columns = _Columns(result.companies)
    columns.rows.append(Caption(["Instalaciones anteriores a 1998"]))
    columns.add("RI del conjunto", lambda c: c.pool_ri)
    _add_pool(columns, result, Subtotal)
    columns.rows.append(Caption(["Instalaciones puestas en servicio desde 1998"]))
    for group in _SINCE_1998:
        label = group.label(result.service_year)
        columns.add(f"RI: {label[0].lower()}{label[1:]}", _sum("ri", [group]))
    columns.add("RI: ajustes trienales", lambda c: c.adjustments_ri, even_if_nil=False)
    columns.add(f"ROM de las no singulares{_theta_note(result)}", rom_of(result, STANDARD_GROUPS[1:]))
    columns.add("ROM de las singulares", _sum("rom", [Group.SINGULAR]))
    columns.add("Extensión de vida útil", _sum("revu", _SINCE_1998), even_if_nil=False)
    columns.add("Obra en curso", lambda c: c.work_in_progress, even_if_nil=False)
    since_1998 = _lines_total(result, _SINCE_1998)
    columns.add("Retribución", lambda c: since_1998(c) + c.adjustments_ri + c.work_in_progress, Subtotal)
    if not result.has(GROUPS_WITH_THETA):
        columns.add("Efecto de θ sobre la ROM de las no singulares", lambda c: c.theta_effect)
    columns.add("Retribución sin incentivo", lambda c: c.remuneration - c.incentive.amount, Total)
    return columns.table(f"Retribución de {result.year} por grupos de instalaciones, sin incentivo")


def group_table(result: Result, title: str, groups: Sequence[Group]) -> Table:
    columns = _Columns(result.companies)
    for group in groups:
        columns.rows.append(Caption([group.label(result.service_year)]))
        columns.add("Retribución a la inversión", _sum("ri", [group]))
        if group not in _CONTROL_CENTRES:
            columns.add("ROM" + _theta_note(result) * (group in STANDARD_GROUPS), rom_of(result, [group]))
        columns.add("Extensión de vida útil", _sum("revu", [group]), even_if_nil=False)
    columns.add("Retribución", _lines_total(result, groups), Total)
    return columns.table(title)


def pool_table(result: Result) -> Table:
    columns = _Columns(result.companies)
    if any(held.company.pool_return_2015 is not None for held in result.companies):
        columns.note("RI de 2015, de la que se calcula el valor", lambda c: c.company.pool_return_2015)
    columns.note("Valor de inversión del conjunto", lambda c: c.company.pool_value)
    columns.note("Vida residual (años)", lambda c: None if c.pool_remaining is None else str(max(c.pool_remaining, 0)))
    columns.add("Retribución a la inversión", lambda c: c.pool_ri)
    _add_pool(columns, result, Total)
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


def quality_table(result: Result) -> Table:
    def interruption(company: CompanyResult) -> Value:
        return None if company.interruption_time is None else approximate(company.interruption_time)

    columns = _Columns(result.companies, with_sum=False)
    columns.note(f"D: disponibilidad de {result.service_year} (%)", lambda c: c.availability.achieved)
    columns.note("D_anterior: media de los años anteriores (%)", lambda c: c.availability.minimum)
    columns.note("TIM: tiempo de interrupción medio (minutos)", interruption)
    columns.add("ri: retribución a la inversión (€)", lambda c: c.ri)
    columns.add("rom: operación y mantenimiento (€)", lambda c: c.rom)
    columns.add("revu: extensión de vida útil (€)", lambda c: c.revu)
    columns.add("Incentivo (€)", lambda c: c.incentive.amount, Total)
    return columns.table(f"Incentivo de calidad de {result.year}", "Concepto")


def half_period_table(result: Result) -> Table:
    columns = _Columns(result.companies)
    if result.year in result.method.adjustment_years:
        columns.add("V: valor de inversión del semiperiodo", lambda c: c.sums.half_period.value)
        columns.add("U: su valor a costes unitarios", lambda c: c.sums.half_period.at_unit_costs)
    for year in sorted({paid.year for held in result.companies for paid in held.adjustments}):
        columns.add(f"Ajuste fijado en {year}", partial(_adjustment_of, year))
    columns.add(f"Retribución a la inversión de los ajustes en {result.year}", lambda c: c.adjustments_ri, Total)
    return columns.table("Ajustes trienales")


def _adjustment_of(year: int, company: CompanyResult) -> Decimal:
    return company.adjustment_set_in(year) or ZERO


def indices_table(company: CompanyResult, *, with_weights: bool) -> Table | None:
    years, sums = company.availability.years, company.sums
    weights = [sums.weights, *sums.earlier_weights] if with_weights else []
    families = [f for f in FAMILIES if any(f in found for found in (*weights[:1], *(year.indices for year in years)))]
    if not families:
        return None
    headings = [Heading("Familia"), *(figure(str(year.year), 2) for year in years)]
    headings += [figure(f"Peso en {year.year} (€)", 0) for year, _ in zip(years, weights, strict=False)]
    rows: list[list[Value]] = [
        [FAMILIES[f], *(year.indices.get(f) for year in years), *(found.get(f, 0) for found in weights)]
        for f in families
    ]
    return Table(f"Índices de indisponibilidad de {company.company.label} (%)", headings, rows)


def components_of(company: CompanyResult) -> dict[str, Decimal]:
    return {
        "RI anterior a 1998": company.pool_ri,
        "RI no singulares": company.sums.of("ri", STANDARD_GROUPS) + company.adjustments_ri,
        "RI singulares y despachos": company.sums.of("ri", [Group.SINGULAR, *_CONTROL_CENTRES]),
        "O&M": company.rom,
        "Extensión de vida útil": company.revu,
        "Obra en curso": company.work_in_progress,
    }


def composition_chart(result: Result) -> Chart:
    rows = {company.company.key: components_of(company) for company in result.companies}
    return stacked_bars("Composición de la retribución de cada empresa, sin incentivo", rows)


def first_incentive_table(result: Result) -> Table:
    """The published resolution's Tabla 34. Where only the final D is given, the first is unknown."""
    known = [
        c for c in result.first_reported if c.company.availability is None or c.company.first_availability is not None
    ]
    table = (quality_table if QUALITY in result.method.formulas else incentive_table)(replace(result, companies=known))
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
