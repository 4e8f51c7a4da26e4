"""Investment plans, and the derivation of θ and β, as tables and charts."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from baremo.core.formatting import approximate, percent
from baremo.core.output.charts import Chart, stacked_bars
from baremo.core.output.tables import Heading, Table, Value, amount, code, figure
from baremo.remuneration.transmission.rules.plans import KINDS, PlanYear
from baremo.remuneration.transmission.rules.records import DerivedBeta, DerivedTheta


def plans_table(plans: Sequence[PlanYear]) -> Table:
    headings = [code("Empresa"), code("Año"), amount("Plan aprobado (€)"), amount("Puesto en servicio (€)")]
    headings += [figure("Exceso (%)", 2), figure("Minoración del art. 12.3")]
    rows: list[tuple[Value, ...]] = [
        (
            p.company,
            str(p.year),
            p.approved,
            p.commissioned,
            p.excess * 100 or None,
            percent(p.reduction) if p.reduction else None,
        )
        for p in plans
    ]
    return Table("Planes de inversión y su ejecución", headings, rows)


def plan_kinds_table(plans: Sequence[PlanYear]) -> Table:
    rows: list[tuple[Value, ...]] = [
        (plan.company, str(plan.year), *(plan.by_kind[kind] for kind in KINDS)) for plan in plans
    ]
    return Table(
        "Inversión puesta en servicio, por clase de activo (€)",
        [code("Empresa"), code("Año"), *map(amount, KINDS)],
        rows,
    )


def plan_charts(plans: Sequence[PlanYear]) -> list[Chart]:
    charts = []
    for company in dict.fromkeys(plan.company for plan in plans):
        rows: dict[str, dict[str, Decimal]] = {}
        for plan in (plan for plan in plans if plan.company == company):
            rows[f"{plan.year}: plan aprobado"] = {"Plan aprobado": plan.approved}
            rows[f"{plan.year}: puesto en servicio"] = {kind: plan.by_kind[kind] for kind in KINDS}
        charts.append(stacked_bars(f"{company}: inversión puesta en servicio frente al plan", rows))
    return charts


def thetas_table(thetas: Iterable[DerivedTheta]) -> Table:
    headings = [
        code("Empresa"),
        code("Ejercicio"),
        amount("ROM a los valores anteriores (€)"),
        amount("ROM a los nuevos (€)"),
    ]
    rows = [(t.company, str(t.year), t.old, t.new, t.alpha, approximate(t.theta)) for t in thetas]
    return Table("Cálculo del factor de eficiencia θ", [*headings, figure("α"), figure("θ")], rows)


def betas_table(betas: Iterable[DerivedBeta]) -> Table:
    headings = [
        code("Empresa"),
        code("Código"),
        Heading("Denominación", 2.5),
        amount("Coste medio (€)"),
        amount("O&M base (€)"),
    ]
    rows = [(b.company, b.code, b.name, b.mean_cost, b.base, approximate(b.initial, 4), b.beta) for b in betas]
    return Table("Cálculo del coeficiente β", [*headings, figure("β inicial"), figure("β", 2)], rows)
