"""Art. 14: from the balances of one 31 December to those of the next."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

from baremo.core.errors import UserError
from baremo.core.formatting import euros, listing
from baremo.core.money import HUNDRED, ZERO, cents, total
from baremo.settlements.stranded.rules import PLANS_WITHIN_SPECIFIC
from baremo.settlements.stranded.rules.coal import Premium, coal_cautions, premium
from baremo.settlements.stranded.rules.currency import MILLION, Currency
from baremo.settlements.stranded.rules.funds import funds_of
from baremo.settlements.stranded.rules.market import market_excess
from baremo.settlements.stranded.rules.records import (
    ALLOCATIONS,
    COMMON,
    Component,
    Inputs,
    Ledger,
    Line,
    Plan,
    Split,
    Tier,
    Workings,
    sum_of,
)
from baremo.settlements.stranded.rules.sharing import Share, pro_rata, share_out
from baremo.settlements.stranded.rules.terms import GENERATORS, YEARS, Terms


def base_of(component: Component, terms: Terms) -> Decimal:
    """Art. 13, in euros."""
    return Currency.PESETAS.to_euros(terms.bases[component].value * MILLION)


def calculate(inputs: Inputs, terms: Terms) -> Ledger:
    year, funds = inputs.year, funds_of(inputs)
    tariff_price = terms.tariff_price.value if terms.tariff_price else inputs.tariff_price
    premiums = [premium(row, year, terms.coal.get(row.plant), tariff_price) for row in inputs.productions]
    markets = [market_excess(sales, terms.price_limit.value) for sales in inputs.sales]
    arrears = {line.key: line.due - line.paid for line in inputs.previous if line.plan}

    book = _Book(terms)
    if year == YEARS[0]:
        book.open_first(inputs.stock_shares)
    else:
        book.carry(inputs.previous)
    book.fund_plans([plan for plan in inputs.plans if plan.first_year == year])
    book.accrue(inputs.rate)
    book.credit_premiums(premiums)
    for found in markets:
        general = book.line(Component.GENERAL, found.sales.company)
        general.market = min(found.excess, general.closing)
    book.claim(inputs.plans, arrears)
    tiers = book.pay(funds.payable)
    book.write_off(funds.excess)

    companies = [COMMON, *GENERATORS]
    lines = sorted(
        book.lines.values(), key=lambda line: (companies.index(line.company), [*Component].index(line.component))
    )
    workings = Workings(
        year=year,
        rate=inputs.rate,
        terms=terms,
        funds=funds,
        tiers=tiers,
        surplus=funds.payable - sum_of(lines, "paid"),
        unabsorbed=funds.excess - sum_of(lines, "written_off"),
        shares=book.shares,
        markets=markets,
        premiums=premiums,
        plans=list(inputs.plans),
        arrears=arrears,
        cautions=[*_cautions(inputs, book, premiums), *coal_cautions(premiums, terms)],
    )
    return Ledger(lines, workings)


class _Book:
    """The accounts while a year's entries are made. A line's `closing` is its balance so far."""

    def __init__(self, terms: Terms) -> None:
        self.terms = terms
        self.lines: dict[str, Line] = {}
        self.shares: dict[Split, dict[str, Share]] = {split: {} for split in Split}

    def line(self, component: Component, company: str, plan: str = "") -> Line:
        new = Line(component, company, plan)
        return self.lines.setdefault(new.key, new)

    def of(self, component: Component) -> dict[str, Line]:
        return {key: line for key, line in self.lines.items() if line.component is component}

    def _enter(self, split: Split, shares: Mapping[str, Share], name: str, sign: int = 1) -> None:
        self.shares[split] |= shares
        for key, share in shares.items():
            setattr(self.lines[key], name, sign * share.amount or ZERO)

    def _by_annex(self, amount: Decimal, component: Component) -> dict[str, Share]:
        """Arts. 16 and 17: by the percentages of annex III, up to each company's balance."""
        lines, weights = self.of(component), self.terms.weights
        by_line = {key: weights[line.company] for key, line in lines.items()}
        return share_out(amount, by_line, {key: line.closing for key, line in lines.items()})

    def open_first(self, stock_shares: Mapping[str, Decimal]) -> None:
        if total(stock_shares.values()) != HUNDRED:
            raise UserError("Falta el reparto del stock de carbón entre las empresas, que debe sumar el 100 %.")
        self.line(Component.PREMIUM, COMMON).opening = base_of(Component.PREMIUM, self.terms)
        annex = self.terms.weights
        for component, by_company in {
            Component.STOCK: stock_shares,
            Component.GENERAL: annex,
            Component.SPECIFIC: annex,
        }.items():
            base = base_of(component, self.terms)
            weights = {self.line(component, company).key: share for company, share in by_company.items() if share}
            self._enter(Split.OPENING, share_out(base, weights, dict.fromkeys(weights, base)), "opening")

    def carry(self, previous: Sequence[Line]) -> None:
        """The accounts of annex III and the common one always go on. The others end when they are paid off."""
        for line in previous:
            if line.closing or line.company == COMMON or line.component in (Component.GENERAL, Component.SPECIFIC):
                self.line(line.component, line.company, line.plan).opening = line.closing

    def fund_plans(self, plans: Sequence[Plan]) -> None:
        """Arts. 14.2.b and 17: a plan comes out of everyone's specific allocation."""
        if not plans:
            return
        value, held = total(plan.value for plan in plans), sum_of(self.of(Component.SPECIFIC).values(), "closing")
        if value > held:
            raise UserError(f"Los planes suman {euros(value)}, y de la asignación específica quedan {euros(held)}.")
        self._enter(Split.TRANSFER, self._by_annex(value, Component.SPECIFIC), "transferred", -1)
        for plan in plans:
            self.line(Component.PLAN, plan.company, plan.reference).transferred = plan.value

    def accrue(self, rate: Decimal) -> None:
        """Art. 14.1."""
        for line in self.lines.values():
            line.interest = cents(line.closing * rate / HUNDRED)

    def credit_premiums(self, premiums: Sequence[Premium]) -> None:
        """Art. 14.2.c: what the plants earn leaves the common balance, for as long as that lasts."""
        earned: dict[str, Decimal] = {}
        for found in premiums:
            key = self.line(Component.PREMIUM, found.production.company).key
            earned[key] = earned.get(key, ZERO) + found.amount
        common = self.line(Component.PREMIUM, COMMON)
        shares = pro_rata(common.closing, earned)
        self._enter(Split.TRANSFER, shares, "transferred")
        common.transferred = ZERO - total(share.amount for share in shares.values())

    def claim(self, plans: Sequence[Plan], arrears: Mapping[str, Decimal]) -> None:
        """A plan collects its instalment and those it missed (art. 18.5), and any other account its balance."""
        instalments = {plan.reference: plan.instalment for plan in plans}
        for key, line in self.lines.items():
            if line.plan:
                line.due = min(line.closing, instalments[line.plan] + arrears.get(key, ZERO))
            elif line.company != COMMON:
                line.due = line.closing

    def pay(self, available: Decimal) -> dict[Component, Tier]:
        """Art. 14.2.d."""
        tiers = {}
        for component in (Component.STOCK, Component.PREMIUM):
            tiers[component] = self._pay_pro_rata(component, available)
            available -= tiers[component].paid
        if self.of(Component.PLAN) and PLANS_WITHIN_SPECIFIC.applies:
            return tiers | self._pay_with_plans(available)
        tiers[Component.PLAN] = self._pay_pro_rata(Component.PLAN, available)
        available -= tiers[Component.PLAN].paid
        for name, part in pro_rata(available, {str(name): self._sum(name, "due") for name in ALLOCATIONS}).items():
            tiers[Component(name)] = self._pay_by_annex(Component(name), available, part.amount)
        return tiers

    def _pay_with_plans(self, available: Decimal) -> dict[Component, Tier]:
        """Arts. 17 and 18.5: plans count towards the specific allocation's balance, and collect first from its part."""
        general, specific = ALLOCATIONS

        def by_allocation(name: str) -> dict[str, Decimal]:
            with_plans = self._sum(specific, name) + self._sum(Component.PLAN, name)
            return {general.value: self._sum(general, name), specific.value: with_plans}

        parts = share_out(available, by_allocation("closing"), by_allocation("due"))
        self.shares[Split.PAYMENT] |= parts
        plans = self._pay_pro_rata(Component.PLAN, parts[specific].amount)
        left = plans.available - plans.paid
        return {
            Component.PLAN: plans,
            general: self._pay_by_annex(general, available, parts[general].amount),
            specific: self._pay_by_annex(specific, left, left),
        }

    def _sum(self, component: Component, name: str) -> Decimal:
        return sum_of(self.of(component).values(), name)

    def _pay_pro_rata(self, component: Component, available: Decimal) -> Tier:
        dues = {key: line.due for key, line in self.of(component).items()}
        self._enter(Split.PAYMENT, pro_rata(available, dues), "paid")
        return Tier(available, total(dues.values()), self._sum(component, "paid"))

    def _pay_by_annex(self, component: Component, available: Decimal, amount: Decimal) -> Tier:
        self._enter(Split.PAYMENT, self._by_annex(amount, component), "paid")
        return Tier(available, self._sum(component, "due"), amount)

    def write_off(self, excess: Decimal) -> None:
        """Art. 10: the excess over the year's maximum reduces every balance in proportion."""
        if excess:
            balances = {key: line.closing for key, line in self.lines.items()}
            self._enter(Split.WRITE_OFF, pro_rata(excess, balances), "written_off")


def _cautions(inputs: Inputs, book: _Book, premiums: Sequence[Premium]) -> Iterator[str]:
    reported = {sales.company for sales in inputs.sales}
    if silent := [name for key, name in GENERATORS.items() if key not in reported]:
        who = listing(silent) if reported else "ninguna empresa"
        yield f"No constan los ingresos de mercado de {who}, y por ellos no se deduce nada."
    if not premiums:
        yield "No consta producción con carbón autóctono, y no se devenga ninguna prima."
    if lost := total(found.amount for found in premiums) + book.line(Component.PREMIUM, COMMON).transferred:
        yield f"La asignación por carbón autóctono se ha agotado: quedan sin reconocer {euros(lost)} de primas."
