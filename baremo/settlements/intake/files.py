"""A year read from files, with no database."""

from collections import defaultdict
from pathlib import Path

from baremo.core.errors import UserError
from baremo.core.intake import DecimalMark, Problem, Reading, read_path
from baremo.core.intake.reader import raise_problems
from baremo.core.text import identity, unaccented
from baremo.settlements.intake import terms
from baremo.settlements.intake.declarations import Line, amounts_of, declarations_schema, lines_in
from baremo.settlements.rules.amounts import accrued, added
from baremo.settlements.rules.records import SPLIT_ONLY, TERMS, Account, Cost, Inputs, Limits, Regime, Result
from baremo.settlements.rules.sharing import NothingToShare, after, settle
from baremo.settlements.rules.streams import concept_refusal


class Files:
    def __init__(
        self,
        regime: Regime,
        declarations: Path,
        costs: Path,
        quotas: Path | None,
        mark: DecimalMark | None = None,
        releases: Path | None = None,
    ) -> None:
        if releases and regime is Regime.DECREE:
            raise UserError("En el régimen 1997 no se libera ningún superávit: quite --releases.")
        self.regime = regime
        concepts = TERMS if regime is Regime.DECREE else TERMS + SPLIT_ONLY
        declared, recognised = (
            read_path(declarations, declarations_schema(regime, concepts=concepts), mark),
            read_path(costs, terms.costs_schema(regime), mark),
        )
        charged = read_path(quotas, terms.QUOTAS_SCHEMA, mark) if quotas else Reading()
        released = read_path(releases, terms.RELEASES_SCHEMA, mark) if releases else Reading()
        readings = (declared, recognised, charged, released)
        self._unify_keys(declared, recognised)
        self.is_split = any(row.values["concepto"] in SPLIT_ONLY for row in declared.rows)
        self.lines: dict[str, list[tuple[int, Line]]] = defaultdict(list)
        for row, line in lines_in(declared):
            self.lines[row.values["sujeto"]].append((row.values["periodo"], line))
            if refusal := concept_refusal(line.concept, self.is_split):
                declared.problems.append(Problem(refusal, row.number, "concepto", line.concept))
        self.releases = [terms.release_from(row.values) for row in released.rows]
        self.costs: dict[str, list[Cost]] = defaultdict(list)
        for row in recognised.rows:
            self.costs[row.values["sujeto"]].append(terms.cost_from(row.values, regime))
        self.quotas = [terms.quota_from(row.values) for row in charged.rows]
        charged.problems += list(terms.period_problems(self.quotas, charged.rows)) or terms.excessive_quotas(
            self.quotas
        )
        raise_problems(readings)
        recognised.notices += [f"{problem} Se suman." for problem in terms.repeated_costs(recognised.rows)]
        charged.notices += map(str, terms.blank_rates(charged.rows))
        charged.notices += map(str, terms.tariff_rates(charged.rows) if self.is_split else ())
        for reading in readings:
            if reading.name and not reading.rows:
                reading.notices.append("No tiene ninguna fila de datos.")
            for column in () if self.is_split else terms.SPLIT_COLUMNS:
                if any(row.values.get(column) for row in reading.rows):
                    reading.notices.append(f"Las declaraciones no separan peajes y cargos: se ignora «{column}».")
        if regime is Regime.DECREE and any(row.values.get("prioritario") for row in recognised.rows):
            recognised.notices.append("En el régimen 1997 no hay costes prioritarios: se ignora esa marca.")
        self.notices = [f"{reading.name}: {notice}" for reading in readings for notice in reading.notices]

    @staticmethod
    def _unify_keys(*readings: Reading) -> None:
        """Spellings of one key become the same one, whatever the order of the rows."""
        rows = [row.values for reading in readings for row in reading.rows]
        spellings = sorted({values["sujeto"] for values in rows}, reverse=True)
        chosen = {identity(unaccented(key)): key for key in spellings}
        unified = {key: chosen[identity(unaccented(key))] for key in spellings}
        readings[0].notices += [f"«{key}» se toma como «{kept}»." for key, kept in unified.items() if key != kept]
        for values in rows:
            values["sujeto"] = unified[values["sujeto"]]

    def inputs(self, period: int, limits: Limits | None = None) -> Inputs:
        def account(key: str) -> Account:
            months: dict[int, list[Line]] = defaultdict(list)
            for month, line in self.lines.get(key, ()):
                if month <= period:
                    months[month].append(line)
            by_period = {month: amounts_of(lines) for month, lines in months.items()}
            return Account(key, key, added(by_period.values()), tuple(self.costs.get(key, ())), by_period=by_period)

        accounts = tuple(map(account, {*self.lines, *self.costs}))
        released = tuple(release for release in self.releases if accrued(release, period))
        return Inputs(self.regime, period, accounts, tuple(self.quotas), released, limits, self.is_split)

    def settle(self, period: int, limits: Limits | None = None) -> Result:
        return settle(after(self.inputs(period, limits), self._previous(period)))

    def _previous(self, period: int) -> Result | None:
        """A period that could not be settled moved no money, so the one before it counts."""
        for earlier in range(period - 1, 0, -1):
            try:
                return settle(self.inputs(earlier))
            except NothingToShare:
                self.notices.append(f"El periodo {earlier} no tenía nada que repartir: se da por no liquidado.")
        return None
