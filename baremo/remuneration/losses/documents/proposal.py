"""The proposal to the ministry and its annexes. An edition holds only the figures that its reader may see."""

from collections.abc import Sequence
from dataclasses import astuple, fields, replace

from baremo.allegations.documents import hearing_context
from baremo.cases.editions import Edition, paragraphs
from baremo.cases.models import Calculation
from baremo.cases.procedures import Layout
from baremo.cases.rich.composing import render_edition
from baremo.core.money import total
from baremo.core.output.parts import Annex
from baremo.core.output.placing import Placed, Placer
from baremo.core.output.tables import Caption, Heading, Table, Total, Value, amount, code, figure
from baremo.core.output.workbook import tables_workbook
from baremo.remuneration.losses.documents import tables, wording
from baremo.remuneration.losses.documents.differences import differences_table
from baremo.remuneration.losses.selectors.results import (
    Line,
    breaches_in,
    lines_for,
    simulation_caveat,
    terms_of,
    warnings_of,
)

_ANNEX = "Anexo II. Cálculo de cada distribuidora"


class Proposal:
    def __init__(self, calculation: Calculation) -> None:
        self._calculation, self._year = calculation, calculation.case.year
        self._lines, self._breaches = lines_for(None, calculation), list(breaches_in(calculation))
        self._caveat = simulation_caveat(calculation.case)

    def lines_in(self, edition: Edition, lines: Sequence[Line] | None = None) -> list[Line]:
        return [line for line in (self._lines if lines is None else lines) if edition.audience.sees(line.party.key)]

    def pdf(self, edition: Edition) -> bytes:
        return render_edition(self.layout(edition), edition, [self._annex(self.lines_in(edition))])

    def layout(self, edition: Edition) -> Layout:
        lines, place, audience, case = self.lines_in(edition), Placer(), edition.audience, edition.case
        figures, terms = wording.figures(self._year, len(self._lines)), terms_of(self._calculation)

        def placed(table: Table) -> Placed:
            return place(table, withheld=not audience.is_regulator, may_move=False)

        parameters = [getattr(terms, term.name) for term in fields(terms)]
        context = {
            "edition": edition,
            "case": case,
            "figures": figures,
            "terms": terms,
            "is_partial": any(line.result.is_partial for line in self._lines),
            "partial": [(line.party, tables.period(line.result)) for line in lines if line.result.is_partial],
            "text": edition.passages(wording.PASSAGES),
            "rectification_reason": paragraphs(audience.text(case.rectification_reason)) if case else [],
            **hearing_context(edition),
            "warnings": warnings_of(
                self._calculation, (line.result for line in lines), names_others=audience.is_regulator
            ),
            "amounts": placed(self._amounts(lines)),
            "differences": placed(changes) if (changes := differences_table(self._calculation, audience)) else None,
            "caveat": self._caveat,
            "parameters": place(
                Table(
                    f"Parámetros de {self._year}",
                    [Heading("Parámetro", 3), figure("Valor"), Heading("Referencia", 3)],
                    [(parameter.label, parameter.shown, parameter.source) for parameter in parameters],
                ),
                may_move=False,
            ),
            "breaches": placed(found) if (found := self._breach_table(edition)).rows else None,
            "charts": tables.charts(lines[0].result) if audience.party and lines else [],
        }
        return Layout("losses/proposal.html", context)

    def _amounts(self, lines: Sequence[Line]) -> Table:
        rows: list[Sequence[Value]] = [
            (party.name, r.gross, r.limit, r.incentive, "; ".join(tables.remarks(r, with_hours=False)))
            for party, r in lines
        ]
        if len(lines) > 1:
            rows.append(Total(("Total", "", "", total(line.result.incentive for line in lines), "")))
        headings = [Heading("Distribuidora", 3), amount("Bruto (€)"), amount("Límite (€)"), amount("Incentivo (€)")]
        return Table(f"Incentivo de pérdidas de {self._year}", [*headings, Heading("Observaciones", 2)], rows)

    def _breach_table(self, edition: Edition) -> Table:
        rows = [
            (breach.distributor.name, breach.occurred_on, breach.get_cause_display(), breach.registry_number)
            for breach in self._breaches
            if edition.audience.sees(breach.distributor.key)
        ]
        headings = [Heading("Distribuidora", 3), code("Fecha"), Heading("Obligación incumplida", 3), code("Registro")]
        return Table("Incumplimientos comunicados por el operador del sistema", headings, rows)

    def _summary(self, lines: Sequence[Line]) -> Table:
        names = {line.result.distributor.key: line.party.name for line in lines}
        results = [line.result for line in lines]
        return tables.summary_table(results, self._year - 1, lambda r: names[r.key], is_simulation=bool(self._caveat))

    def _factors(self, lines: Sequence[Line]) -> Table:
        headings = [
            Heading("Distribuidora", 3),
            amount(f"Retribución de {self._year - 1} (€)"),
            figure("Coeficiente zonal de punta"),
            figure("Coeficiente zonal de valle"),
            Heading("Medidas", 2),
        ]
        rows = [(party.name, *astuple(result.distributor)[1:4], tables.period(result)) for party, result in lines]
        return Table("Datos de partida", headings, rows)

    def _annex(self, lines: Sequence[Line]) -> Annex:
        if not lines:
            return Annex(_ANNEX, "[CONFIDENCIAL]")
        parts = [(party, tables.month_table(result)) for party, result in lines]
        months = replace(
            parts[0][1], rows=[row for party, part in parts for row in (Caption([party.name]), *part.rows)]
        )
        introduction = "Cada distribuidora puede consultar en el portal el cálculo de cualquiera de sus horas."
        return Annex(_ANNEX, introduction, [self._summary(lines), self._factors(lines), months])

    def workbook(self, edition: Edition) -> bytes:
        lines = self.lines_in(edition)

        def stacked(parts: list[Table]) -> Table:
            rows = [
                (line.party.key, *row)
                for line, part in zip(lines, parts, strict=True)
                for row in part.rows
                if not isinstance(row, Total)
            ]
            return replace(parts[0], headings=[code("Distribuidora"), *parts[0].headings], rows=rows)

        sheets = {
            "Incentivo": self._summary(lines),
            "Datos de partida": self._factors(lines),
            "Por mes": stacked([tables.month_table(line.result) for line in lines]),
            "Por hora del día": stacked([tables.clock_table(line.result) for line in lines]),
        }
        stamp = edition.stamp
        return tables_workbook(sheets, filter(None, [stamp.reference, stamp.footer, stamp.watermark, self._caveat]))
