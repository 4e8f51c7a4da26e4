"""What a settlement calculated now would read."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Decimal
from functools import cached_property

from baremo.core.formatting import counted, listing
from baremo.core.models import Party
from baremo.core.money import ONE, ZERO
from baremo.core.parameters.store import current_set
from baremo.core.parameters.values import Scalars
from baremo.deficit.models import Right
from baremo.settlements import rules
from baremo.settlements.models import Member, Reducer, Settlement, Year
from baremo.settlements.rules.charges import REDUCER_YEARS, is_exempt
from baremo.settlements.rules.records import DEPOSIT, Account, Cost, Inputs, Limits, Profile, Quota, Regime
from baremo.settlements.rules.sharing import after, limits_for
from baremo.settlements.selectors import carried, costs, surplus
from baremo.settlements.selectors.debts import debt_before, debts_missing
from baremo.settlements.selectors.declarations import Control, Declared
from baremo.settlements.selectors.parties import party_names
from baremo.settlements.selectors.years import approved, closing_of, scalars, unconfirmed_accounts

_NAMED = 12


def reducers_in(year: int) -> dict[int, Reducer]:
    in_force = Reducer.objects.filter(first_year__range=(year - REDUCER_YEARS + 1, year))
    return {reducer.party_id: reducer for reducer in in_force}


def reducer_of(member: Member, year: int, reducers: dict[int, Reducer], terms: Scalars) -> Decimal:
    if member.profile != Profile.SMALL:
        return ONE
    if member.purchased_mwh and is_exempt(Decimal(member.purchased_mwh), terms, year):
        return ZERO
    return reducers[member.party_id].value if member.party_id in reducers else ONE


def quotas_of(year: Year) -> tuple[Quota, ...]:
    return tuple(quota for charge in year.charges.all() for quota in charge.quotas if not quota.is_nil)


def account_maker(year: Year, declared: Declared) -> Callable[[Member, int], Account]:
    """Gives a member's account through a period, with no costs: enough to work out its earmarked charges."""
    reducers, terms = reducers_in(year.number), scalars()
    rates_change = any(not quota.is_whole_year for quota in quotas_of(year))

    def account(member: Member, period: int) -> Account:
        party, reducer = member.party, reducer_of(member, year.number, reducers, terms)
        months = declared.of(party.pk).items() if rates_change else ()
        return Account(
            party.key,
            party.name,
            declared.through(party.pk, period),
            profile=Profile(member.profile),
            reducer=reducer,
            by_period={month: found.amounts for month, found in months if month <= period},
        )

    return account


def costs_of(year: Year, period: int, previous: Settlement | None) -> costs.Costs:
    """A closed year keeps the linked costs that it closed with: what comes later is the open year's."""
    if previous and closing_of(year):
        linked = [(key, cost) for key, cost in carried.costs_in(previous.inputs) if cost.reference]
    else:
        linked = costs.recognised_costs(year) + costs.holder_costs(year, period) + carried.carried_in(previous)
        linked += costs.debt_costs(year) + carried.Ledger(year).pending(period) + surplus.funds_of(year, period)
    return costs.with_entered(year, linked)


class Snapshot:
    def __init__(self, year: Year, kind: str, period: int) -> None:
        self.year, self.kind, self.period = year, kind, period
        self.previous = approved(year).last()
        self._members = list(year.members.select_related("party"))
        self._control = Control(year)
        self.declaration_ids = self._control.declared.ids_through(period)

    @cached_property
    def inputs(self) -> Inputs:
        by_party: dict[str, list[Cost]] = defaultdict(list)
        for key, cost in costs_of(self.year, self.period, self.previous):
            by_party[key].append(cost)
        funds = tuple(by_party.pop(DEPOSIT, ()))
        account_of = account_maker(self.year, self._control.declared)
        declared = {member.party.key: account_of(member, self.period) for member in self._members}
        before = self.previous.result if self.previous else None
        keys = {key for key, account in declared.items() if account.declared} | set(by_party)
        keys |= {position.key for position in before.positions} if before else set()
        names = dict(Party.objects.values_list("key", "name"))

        def account(key: str) -> Account:
            return replace(declared.get(key) or Account(key, names[key]), costs=tuple(by_party.get(key, ())))

        accounts = tuple(map(account, sorted(keys)))
        year = self.year
        inputs = Inputs(year.regime, self.period, accounts, quotas_of(year), funds, self._limits(), year.is_split)
        return after(inputs, before)

    def _limits(self) -> Limits | None:
        if self.kind != Settlement.Kind.DEFINITIVE or self.year.regime is not Regime.COVERAGE:
            return None
        number = self.year.number
        debt, older_debt = debt_before(number)
        return replace(limits_for(self.year.estimated_income, debt, scalars(), number), older_debt=older_debt)

    def cautions(self) -> Iterator[str]:
        """What the approver should know. None of it stops a settlement, since the next one makes it good."""
        first = self.previous.period + 1 if self.previous else 1
        for period in range(1, min(self.period, self.year.regime.last_monthly) + 1):
            absent = [
                m.party.key for m in self._members if m.declares and period not in self._control.declared.of(m.party_id)
            ]
            if absent:
                yield f"Falta la declaración del periodo {period} de {_some(absent)}."
            if period >= first and (far := [m.party.key for m in self._members if self._is_unusual(m, period)]):
                yield f"El periodo {period} se aparta de los meses anteriores en {_some(far)}."
        provisional = sum(cost.source.startswith("Provisional") for _, cost in carried.costs_in(self.inputs))
        if provisional:
            yield f"Hay {counted(provisional, 'coste provisional', 'costes provisionales')}, por los anexos I.3 y I.4."
        if accounts := list(unconfirmed_accounts(self.year)):
            yield f"Hay cuentas bancarias nuevas o cambiadas, sin confirmar: {_some(accounts)}."
        if small := [m.party.key for m in self._members if m.profile == Profile.SMALL and not m.purchased_mwh]:
            yield f"Sin exención de cuotas: falta la energía adquirida el año anterior por {_some(small)}."
        if self.year.is_split and self.inputs.quotas and not any(quota.on_charges for quota in self.inputs.quotas):
            yield "Ninguna cuota tiene porcentaje sobre los cargos: solo se aplican a los peajes."
        if twice := [account.key for account in self.inputs.accounts if _may_collect_a_debt_twice(account)]:
            yield f"Además de la anualidad de su deuda, hay un coste prioritario introducido para {_some(twice)}."
        if self.inputs.limits and Right.objects.filter(year=self.year.number).exists():
            yield f"Ya existe el derecho de cobro de {self.year.number}: lo financiado sustituirá su importe."
        if not closing_of(self.year):
            for name in debts_missing(self.year.number) if self.year.regime is Regime.COVERAGE else ():
                yield f"«{name}» aún se debe, y su calendario no tiene la anualidad de {self.year.number}."
            for waiting in carried.Ledger(self.year).unreckoned():
                yield f"No se incluye la diferencia de {waiting.year} ({waiting.source}): falta lo percibido a cuenta."

    def _is_unusual(self, member: Member, period: int) -> bool:
        return bool(self._control.cell(member.party_id, period, member.declares).unusual)


def _may_collect_a_debt_twice(account: Account) -> bool:
    return {costs.DEBT, ""} <= {cost.reference for cost in account.costs if cost.is_priority}


def _some(keys: list[str]) -> str:
    """Their names, to end a sentence whose full stop an «S.A.» shares."""
    known = party_names()
    names = [known[key] for key in keys[:_NAMED]]
    return listing(names if len(keys) <= _NAMED else [*names, f"{len(keys) - _NAMED} más"]).removesuffix(".")


def staleness(settlement: Settlement) -> str:
    """Why a settlement no longer says what a new one would, or nothing."""
    now = Snapshot(settlement.year, settlement.kind, settlement.period)
    if (now.previous.pk if now.previous else None) != settlement.previous_id:
        return "se ha aprobado otra liquidación del ejercicio"
    if now.declaration_ids != settlement.declaration_ids:
        return "han cambiado las declaraciones"
    if settlement.parameter_set_id != current_set().pk:
        return "han cambiado los parámetros"
    if now.inputs != settlement.inputs:
        return "han cambiado los costes, las cuotas, el superávit liberado o los datos del ejercicio"
    return "" if settlement.rules_version == rules.VERSION else "han cambiado las reglas de cálculo"
