"""The regulator's resolution and its annexes. An edition holds only the figures that its reader may see."""

from collections.abc import Sequence

from baremo.allegations.documents import hearing_context
from baremo.cases.editions import Edition, paragraphs
from baremo.cases.models import Calculation
from baremo.cases.procedures import Layout
from baremo.cases.rich.composing import render_edition
from baremo.core.output.parts import Annex
from baremo.core.output.placing import Placer
from baremo.core.output.tables import Heading, Table, figure
from baremo.core.output.workbook import tables_workbook
from baremo.remuneration.losses.documents.differences import differences_table
from baremo.remuneration.losses.yearly import explanations
from baremo.remuneration.losses.yearly.documents import tables, wording
from baremo.remuneration.losses.yearly.selectors import Line, Sealed

_ANNEX = "Anexo II. Cálculo de cada distribuidora"


class Resolution:
    def __init__(self, calculation: Calculation) -> None:
        self._sealed = Sealed(calculation)
        self._names = {result.key: party.name for party, result in self._sealed.lines}

    def lines_in(self, edition: Edition) -> list[Line]:
        return [line for line in self._sealed.lines if edition.audience.sees(line.party.key)]

    def pdf(self, edition: Edition) -> bytes:
        annex = Annex(_ANNEX, "[CONFIDENCIAL]")
        if lines := self.lines_in(edition):
            introduction = f"Cada distribuidora tiene en el portal la explicación de sus cifras. {self._sealed.caveat}"
            annex = Annex(_ANNEX, introduction.strip(), list(self._details(lines).values()))
        return render_edition(self.layout(edition), edition, [annex])

    def layout(self, edition: Edition) -> Layout:
        sealed, lines, place = self._sealed, self.lines_in(edition), Placer()
        audience, case, shows_sector = edition.audience, edition.case, sealed.shows_sector(lines)
        differences, withheld = differences_table(sealed.calculation, audience), not audience.is_regulator
        own = lines if audience.party else []
        context = {
            "edition": edition,
            "case": case,
            "figures": wording.figures(sealed.year, len(sealed.lines)),
            "terms": sealed.terms,
            "caveat": sealed.caveat,
            "text": edition.passages(wording.PASSAGES),
            "rectification_reason": paragraphs(audience.text(case.rectification_reason)) if case else [],
            **hearing_context(edition),
            "warnings": list(sealed.warnings(lines, names_others=audience.is_regulator)),
            "summed": [party.name for party, result in lines if result.balance.is_summed],
            "amounts": place(self._summary(lines), withheld=withheld, may_move=False),
            "differences": differences and place(differences, withheld=withheld, may_move=False),
            "parameters": place(self._parameters(), may_move=False),
            "sector": place(self._sector(shows_sector=shows_sector), withheld=not shows_sector, may_move=False),
            "explanations": [explanations.explain(r, sealed.terms, shows_sector=shows_sector) for _, r in own],
        }
        return Layout("losses/yearly/resolution.html", context)

    def workbook(self, edition: Edition) -> bytes:
        lines, stamp = self.lines_in(edition), edition.stamp
        sheets = {"Incentivo": self._summary(lines), **self._details(lines)}
        if self._sealed.shows_sector(lines):
            sheets["Sector"] = self._sector(shows_sector=True)
        sheets["Parámetros"] = self._parameters()
        preamble = [stamp.reference, stamp.footer, stamp.watermark, self._sealed.caveat]
        return tables_workbook(sheets, filter(None, preamble))

    def _summary(self, lines: Sequence[Line]) -> Table:
        results, is_projection = [line.result for line in lines], bool(self._sealed.caveat)
        return tables.summary_table(results, self._sealed.year, self._names, is_projection=is_projection)

    def _details(self, lines: Sequence[Line]) -> dict[str, Table]:
        results = [line.result for line in lines]
        return {
            "Datos de partida": tables.balances_table(results, self._sealed.year, self._names),
            "Cálculo": tables.steps_table(results, self._names),
        }

    def _sector(self, *, shows_sector: bool) -> Table:
        table = tables.sector_table(self._sealed.results[0].sector)
        return table if shows_sector else Table(table.title, table.headings, [])

    def _parameters(self) -> Table:
        rows = [
            (value.label, value.shown, value.source if value.is_confirmed else f"Sin confirmar. {value.source}")
            for value in self._sealed.terms.values.values()
        ]
        headings = [Heading("Parámetro", 3), figure("Valor", width=1.4), Heading("Referencia", 3)]
        return Table(f"Parámetros de {self._sealed.year}", headings, rows)
