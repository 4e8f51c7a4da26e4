"""The memoria's tables that name installations. Each row belongs to a company, and shows only to its readers."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from baremo.allegations.documents import ShownPoint
from baremo.allegations.selectors import descriptions
from baremo.cases.editions import Edition
from baremo.core.output.placing import Placed, Placer
from baremo.core.output.tables import Heading, Table, Value, amount, code, figure
from baremo.remuneration.transmission.documents.differences import changed_lines_table
from baremo.remuneration.transmission.documents.oversight import betas_table
from baremo.remuneration.transmission.intake.corrections import CORRECTABLE, shown_value
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.comparison import Comparison
from baremo.remuneration.transmission.rules.corrections import Change, printed
from baremo.remuneration.transmission.rules.groups import Line
from baremo.remuneration.transmission.rules.investment import BASIS_TEXTS, Basis, deviates
from baremo.remuneration.transmission.rules.parameters import Term
from baremo.remuneration.transmission.rules.records import AssetClass, Origin
from baremo.remuneration.transmission.rules.service import Inactivity

OPTIONAL_TABLES = {
    "pretensiones": "Pretensiones de las alegaciones y su resultado",
    "limites": "Instalaciones con límites de valoración",
    "bajas": "Bajas",
    "exclusiones": "Instalaciones excluidas o no conectadas",
    "correcciones": "Correcciones al inventario",
    "singulares": "Instalaciones singulares y despachos",
    "diferencias": "Instalaciones que cambian en una rectificación",
}
_WHO = (code("Empresa", 0.6), code("Código", 1.1), Heading("Denominación", 2.5))
_REASON = Heading("Motivo", 4)
_TYPOLOGY = code("Tipología", 0.7)
_APS = code("Puesta en servicio", 0.8)


def _without_repeats(table: Table) -> Table:
    """One reason often covers many rows in a run."""
    if table.headings[-1] is not _REASON:
        return table
    rows = [
        (*row[:-1], "Ídem") if above and row[-1] and row[-1] == above[-1] else row
        for above, row in zip([None, *table.rows], table.rows, strict=False)
    ]
    return Table(table.title, table.headings, rows)


@dataclass
class InstallationTables:
    result: Result
    edition: Edition
    place: Placer

    def _restricted(self, key: str, table: Table, earlier: Iterable[Change] = ()) -> Placed | None:
        """Each row starts with its company and its code. What a confidential point changed is never public."""
        if not table.rows:
            return None
        reserved = {change.code for change in (*self.result.changes, *earlier) if change.is_confidential}
        shown = [
            row
            for row in table.rows
            if self.edition.audience.sees(str(row[0]))
            or (self.edition.shows(key, str(row[0])) and row[1] not in reserved)
        ]
        return self.place(
            _without_repeats(Table(table.title, table.headings, shown)), withheld=len(shown) < len(table.rows)
        )

    def _of_lines(
        self, key: str, title: str, lines: Iterable[Line], *columns: tuple[Heading, Callable[[Line], Value]]
    ) -> Placed | None:
        rows = [
            (
                line.installation.company,
                line.installation.code,
                line.installation.name,
                *(of(line) for _, of in columns),
            )
            for line in lines
        ]
        return self._restricted(key, Table(title, [*_WHO, *(heading for heading, _ in columns)], rows))

    def _valued(
        self, title: str, lines: Iterable[Line], *more: tuple[Heading, Callable[[Line], Value]]
    ) -> Placed | None:
        return self._of_lines(
            "limites",
            title,
            lines,
            (_TYPOLOGY, lambda line: line.installation.typology),
            (amount("Valor real (€)"), lambda line: line.real),
            (amount("A costes unitarios (€)"), lambda line: line.unit_value),
            (amount("VI (€)"), lambda line: line.vi),
            *more,
        )

    def costly(self) -> Placed | None:
        threshold = self.result.terms[Term.AUDIT_THRESHOLD].fraction
        lines = [
            line
            for line in self.result.lines
            if line.basis is Basis.UNIT_LIMIT or deviates(line.real, line.unit_value, threshold)
        ]
        limited = (Heading("Se limita", 0.5), lambda line: printed(line.basis is Basis.UNIT_LIMIT))
        return self._valued("Instalaciones con valor real muy superior al de los costes unitarios", lines, limited)

    def cheap(self) -> Placed | None:
        lines = [line for line in self.result.lines if line.basis in (Basis.REAL_LIMIT, Basis.DECREE_REAL_LIMIT)]
        return self._valued("Instalaciones a las que se aplica el límite sobre el valor real", lines)

    def retirements(self) -> Placed | None:
        year = self.result.service_year
        return self._of_lines(
            "bajas",
            f"Bajas de {year}",
            (line for line in self.result.lines if line.installation.retired_in(year)),
            (_TYPOLOGY, lambda line: line.installation.typology),
            (_APS, lambda line: printed(line.installation.commissioned)),
            (code("Baja", 0.8), lambda line: printed(line.installation.retired)),
            (figure("Días", width=0.4), lambda line: line.days),
            (amount("ROM (€)"), lambda line: line.rom),
        )

    def exclusions(self) -> Placed | None:
        reasons = {(change.code, change.column): change.reason for change in self.result.changes}
        columns = {Inactivity.EXCLUDED: "excluida", Inactivity.UNCONNECTED: "conectada"}

        def why(line: Line) -> str:
            inactivity = line.inactivity or Inactivity.EXCLUDED
            reason = reasons.get((line.installation.code, columns[inactivity]), "")
            shown = self.edition.audience.text(reason, line.installation.company)
            return ". ".join(filter(None, (inactivity.reason(self.result.service_year), shown)))

        return self._of_lines(
            "exclusiones",
            "Instalaciones excluidas o no conectadas",
            (line for line in self.result.lines if line.inactivity in columns),
            (_APS, lambda line: printed(line.installation.commissioned)),
            (_REASON, why),
        )

    def corrections(self, origin: Origin) -> Placed | None:
        rows = [
            (c.company, c.code, c.name, CORRECTABLE[c.column].label, c.before or None, c.after or None)
            + (
                ("De un ejercicio anterior. " if c.is_carried else "")
                + self.edition.audience.text(c.reason, c.company),
            )
            for c in self.result.changes
            if c.origin is origin and not c.on_addition
        ]
        headings = [*_WHO, Heading("Campo"), Heading("Declarado"), Heading("Corregido"), _REASON]
        title = (
            "Correcciones de oficio" if origin is Origin.EX_OFFICIO else "Correcciones que resultan de las alegaciones"
        )
        return self._restricted("correcciones", Table(title, headings, rows))

    def singular(self) -> Placed | None:
        return self._of_lines(
            "singulares",
            "Líneas y máquinas singulares",
            (
                line
                for line in self.result.lines
                if line.is_active and line.installation.asset_class is AssetClass.SINGULAR
            ),
            (Heading("Valoración", 1.6), lambda line: BASIS_TEXTS[line.basis][0] if line.basis else None),
            (amount("VI (€)"), lambda line: line.vi),
            (amount("RI (€)"), lambda line: line.ri),
            (amount("ROM (€)"), lambda line: line.rom),
        )

    def betas(self) -> Placed | None:
        return self._restricted("singulares", betas_table(self.result.betas))

    def control_centres(self) -> Placed | None:
        return self._of_lines(
            "singulares",
            "Despachos de maniobra y telecontrol con retribución a la inversión",
            (
                line
                for line in self.result.lines
                if line.ri and line.installation.asset_class is AssetClass.CONTROL_CENTRE
            ),
            (amount("Valor real (€)"), lambda line: line.real),
            (amount("VI (€)"), lambda line: line.vi),
            (amount("RI (€)"), lambda line: line.ri),
        )

    def claims(self, point: ShownPoint) -> Placed | None:
        standing, allegation = point.standing, point.standing.point.allegation
        if not standing.claims:
            return None
        title, owner = "Pretensiones y su resultado", allegation.owner_key or ""
        if point.is_withheld or not self.edition.shows("pretensiones", owner):
            return self.place(Table(title, [], []), withheld=True)
        rows: list[Sequence[Value]] = []
        for claim, shown in zip(standing.claims, descriptions(allegation, standing.claims), strict=True):
            decision = standing.decisions.get(claim.pk)
            outcome = decision.get_outcome_display() if decision else "Pendiente"
            if decision and decision.outcome == decision.Outcome.SET_BY_REGULATOR:
                outcome += f": {shown_value(claim.field, decision.value)}"
            reasons = self.edition.audience.text(decision.reasons, owner) if decision else ""
            rows.append((claim.target, shown.field, shown.proposed, shown.claimed, outcome, reasons))
        headings = [code("Código"), Heading("Campo"), Heading("En la propuesta"), Heading("Se pide")]
        return self.place(_without_repeats(Table(title, [*headings, Heading("Resultado", 2), _REASON], rows)))

    def differences(self, comparison: Comparison) -> Placed | None:
        return self._restricted("diferencias", changed_lines_table(comparison.lines), comparison.before.changes)
