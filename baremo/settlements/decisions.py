"""A settlement, as a sealed decision."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from django.db.models import Q, QuerySet

from baremo.core import decisions, second_person
from baremo.core.models import Audited, AuditEntry
from baremo.core.parameters.store import tables_of
from baremo.core.parameters.values import SCALARS, Scalars, Tables, Unconfirmed, unconfirmed_keys
from baremo.core.rule_corrections import RuleCorrection
from baremo.deficit.rules import YEARS
from baremo.settlements import rules
from baremo.settlements.models import DebtEntry, InstalmentPlan, OnAccount, Release, Settlement, Transfer
from baremo.settlements.models.base import Entry
from baremo.settlements.rules.payments import orders
from baremo.settlements.rules.records import Inputs, Result
from baremo.settlements.rules.sharing import settle
from baremo.settlements.selectors.debts import older_debt_read_by
from baremo.settlements.selectors.inputs import reducers_in
from baremo.settlements.selectors.payments import all_transfers
from baremo.settlements.services import declarations

SEALED, APPROVED = "settlements.calculated", "settlements.approved"
_PREPARING = "year_opened year_changed members_set member_removed charges_set costs_set declared".split()  # noqa: SIM905
"""The acts on a year that reach its settlements' figures."""
_RANGES = {
    **dict.fromkeys(("dia_declaracion", "dia_cuotas", "dia_notificacion"), (1, 31)),
    **dict.fromkeys(("factor_eficiencia", "reductor_rural", "limite_desajuste", "limite_deuda"), (0, 100)),
    **dict.fromkeys(("exencion_cuotas", "reductor_pleno", "reductor_limite", "umbral_aviso"), (0, 10**12)),
    "recargo_demora": (0, 100),
    "plazo_pago": (0, 365),
    "fin_deduccion_compras": (1997, 2100),
}


def approval_facts(settlement: Settlement) -> dict[str, object]:
    return {"sha256": settlement.sha256, "due_on": str(settlement.due_on), "debt": settlement.debt_cents}


def _figures(result: Result) -> dict[str, Any]:
    balances = {f"Saldo de {position.key}": position.period_balance for position in result.positions}
    totals = {"Ingresos": result.income, "Costes": result.costs}
    if closing := result.closing:
        totals |= {"Financian los sujetos": closing.total_financed, "Deben subir los peajes": closing.toll_rise}
    return {**totals, **balances, "El detalle de la liquidación": [result]}


def _inputs_for_todays_rules(settlement: Settlement) -> Inputs:
    """Version 1 sealed the debt as one sum, of which today's rules leave a part out."""
    inputs = settlement.inputs
    if settlement.rules_version != "1" or not (limits := inputs.limits):
        return inputs
    older = min(older_debt_read_by(settlement), limits.debt)
    return replace(inputs, limits=replace(limits, debt=limits.debt - older, older_debt=older))


class Settlements(decisions.Kind[Settlement]):
    label, approved_label, approving = "Liquidaciones", "Liquidaciones aprobadas", "aprobarla"

    def sealed(self) -> QuerySet[Settlement]:
        return Settlement.objects.select_related("year")

    def approved(self) -> QuerySet[Settlement]:
        return self.sealed().filter(state=Settlement.State.APPROVED)

    def digest(self, decision: Settlement) -> str:
        return decision.digest()

    def is_as_logged(self, decision: Settlement) -> bool:
        entries, facts = AuditEntry.objects.filter(subject=decision.subject), approval_facts(decision)
        approvals = entries.filter(action=APPROVED).values_list("data", flat=True)
        logged = [{name: data[name] for name in facts} for data in approvals]
        is_sealed = decisions.is_sealed_by(entries.filter(action=SEALED), decision)
        return is_sealed and logged == ([facts] if decision.is_approved else [])

    def effect_faults(self, decision: Settlement) -> Iterator[str]:
        ordered = [(m.payer, m.payee, m.amount) for m, _ in orders(decision.result) if decision.is_approved]
        transfers = all_transfers().filter(settlement=decision, kind__in=(Transfer.Kind.BALANCE, Transfer.Kind.FIXED))
        if ordered != [(transfer.payer_key, transfer.payee_key, transfer.amount) for transfer in transfers]:
            yield f"{decision}: sus transferencias no son las que resultan del cálculo."

    def differences(self, decision: Settlement) -> Iterator[str]:
        inputs = _inputs_for_todays_rules(decision)
        return decisions.compare(_figures(decision.result), lambda: _figures(settle(inputs)))

    def preparers(self, decision: Settlement) -> second_person.People:
        year = decision.year
        typed: list[Entry] = [
            *reducers_in(year.number).values(),
            *OnAccount.objects.filter(year_number__lt=year.number),
            *InstalmentPlan.objects.filter(year_number__lt=year.number),
            *DebtEntry.objects.filter(year_number=year.number),
            *Release.objects.filter(Q(from_year=year.number) | Q(to_year=year.number, use=Release.Use.INCOME)),
        ]
        actors = second_person.actors(year.subject, action__in=[f"settlements.{act}" for act in _PREPARING])
        return {decision.entered_by_id, *actors, *(entry.entered_by_id for entry in typed)}

    def sources(self, decision: Settlement) -> Iterator[Iterable[Audited]]:
        """It has its own copy of them all, so they matter only until it is approved."""
        if not decision.is_frozen():
            year = decision.year
            yield from ([year], year.members.all(), year.charges.all(), year.costs.all())
            yield from (reducers_in(year.number).values(), OnAccount.objects.all())
            yield from (Release.objects.all(), DebtEntry.objects.all(), InstalmentPlan.objects.all())

    def faults(self, decision: Settlement) -> Iterator[str]:
        yield from super().faults(decision)
        if not decision.is_frozen():
            yield from declarations.seal_faults(decision.year)

    def corrections(self, decision: Settlement) -> Sequence[RuleCorrection]:
        return rules.CORRECTIONS

    def unconfirmed(self, decision: Settlement) -> Sequence[Unconfirmed]:
        """Late interest is not part of it, and is refused when it falls due."""
        rows = unconfirmed_keys(tables_of(decision.parameter_set), decision.year.number, "liquidaciones.")
        return [row for row in rows if row.key != "liquidaciones.interes_legal"]

    def parameter_faults(self, tables: Tables) -> Iterator[str]:
        scalars = Scalars(tables[SCALARS])
        for key, (least, most) in _RANGES.items():
            yield from scalars.faults(f"liquidaciones.{key}", range(1998, YEARS.stop), least, most)
        # The legal interest is set year by year, so no set can have every year's.
        if all(row["clave"] != "liquidaciones.interes_legal" for row in tables[SCALARS]):
            yield "Falta el parámetro «liquidaciones.interes_legal»."


SETTLEMENTS = decisions.register(Settlements())
