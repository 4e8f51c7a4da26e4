"""The memoria's tables that name installations. Each row belongs to a company, and shows only to its readers."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from baremo.allegations.documents import ShownPoint
from baremo.allegations.selectors import descriptions
from baremo.cases.editions import Edition
from baremo.core.formatting import counted
from baremo.core.output.placing import Placed, Placer
from baremo.core.output.tables import Caption, Heading, Table, Value, amount, code, figure
from baremo.core.text import fold
from baremo.remuneration.transmission.documents.differences import changed_lines_table
from baremo.remuneration.transmission.documents.oversight import betas_table
from baremo.remuneration.transmission.intake.corrections import CORRECTABLE, shown_value
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.comparison import Comparison
from baremo.remuneration.transmission.rules.corrections import Change, printed
from baremo.remuneration.transmission.rules.groups import Line
from baremo.remuneration.transmission.rules.investment import BASIS_TEXTS, Basis, deviates
from baremo.remuneration.transmission.rules.parameters import Term
from baremo.remuneration.transmission.rules.records import AssetClass, Origin, as_day
from baremo.remuneration.transmission.rules.service import Inactivity

OPTIONAL_TABLES = {
    "pretensiones": "Pretensiones de las alegaciones y su resultado",
    "limites": "Instalaciones con límites de valoración",
    "especiales": "Transmisiones y otros casos especiales",
    "bajas": "Bajas",
    "exclusiones": "Instalaciones excluidas o no conectadas",
    "correcciones": "Correcciones al inventario",
    "singulares": "Instalaciones singulares y despachos",
    "diferencias": "Instalaciones que cambian en una rectificación",
}
_WHO = (code("Empresa", 0.6), code("Código", 1.1), Heading("Denominación", 2.5))
_INTERESTS = ("intereses", "intereses_compuestos")
_REASON = Heading("Motivo", 4)
_TYPOLOGY = code("Tipología", 0.7)
_APS = code("Puesta en servicio", 0.8)


def _without_repeats(table: Table) -> Table:
    """Where one reason covers a run of rows, each reason heads its rows and the column goes."""
    runs = [(reason, list(rows)) for reason, rows in groupby(table.rows, lambda row: row[-1])]
    if table.headings[-1] is not _REASON or len(runs) == len(table.rows):
        return table
    rows: list[Sequence[Value]] = []
    for reason, alike in runs:
        rows += [Caption([f"Motivo: {reason}" if reason else "Sin motivo anotado"]), *(row[:-1] for row in alike)]
    return Table(table.title, table.headings[:-1], rows)


def _special(line: Line, service_year: int) -> list[str]:
    installation, found = line.installation, []
    if installation.is_ahead_of_plan:
        found.append(f"planificada para {printed(installation.planned)}")
    if installation.is_renovated_by(service_year):
        found.append(f"renovada en {printed(installation.renovated)}")
    if installation.connected_on and as_day(installation.connected_on).year >= service_year:
        found.append(f"conectada en {printed(installation.connected_on)}")
    if installation.days_disconnected:
        found.append(counted(installation.days_disconnected, "día desconectada", "días desconectada"))
    return found


@dataclass
class InstallationTables:
    result: Result
    edition: Edition
    place: Placer
    regrouped: Collection[str] = ()
    """The codes whose bays a regrouping changed."""

    def _shown(
        self, key: str, rows: Iterable[Sequence[Value]], earlier: Iterable[Change] = ()
    ) -> list[Sequence[Value]]:
        """Each row starts with its company and its code. What a confidential point changed is never public."""
        reserved = {change.code for change in (*self.result.changes, *earlier) if change.is_confidential}
        return [
            row
            for row in rows
            if self.edition.audience.sees(str(row[0]))
            or (self.edition.shows(key, str(row[0])) and row[1] not in reserved)
        ]

    def _restricted(self, key: str, table: Table, earlier: Iterable[Change] = ()) -> Placed | None:
        if not table.rows:
            return None
        shown = self._shown(key, table.rows, earlier)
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

    def transfers(self) -> Placed | None:
        """The published resolution's Tabla 25."""
        return self._of_lines(
            "especiales",
            "Instalaciones existentes que se incorporan a la red de transporte",
            (line for line in self.result.lines if line.installation.transferred),
            (_TYPOLOGY, lambda line: line.installation.typology),
            (Heading("Titular anterior", 1.6), lambda line: line.installation.former_owner or None),
            (_APS, lambda line: printed(line.installation.commissioned)),
            (code("Transmisión", 0.8), lambda line: printed(line.installation.transferred)),
            (amount("VI (€)"), lambda line: line.vi),
        )

    def special_cases(self) -> Placed | None:
        year = self.result.service_year
        cases = {line.installation.code: found for line in self.result.lines if (found := _special(line, year))}
        return self._of_lines(
            "especiales",
            "Instalaciones adelantadas, renovadas o con días sin conectar",
            (line for line in self.result.lines if line.installation.code in cases),
            (Heading("Caso", 3), lambda line: "; ".join(cases[line.installation.code])),
            (figure("Días", width=0.4), lambda line: line.days),
            (amount("Retribución (€)"), lambda line: line.total),
        )

    def regroupings(self) -> list[Placed]:
        """One for each substation whose bays were shared out again, as the published Tablas 3 to 8."""
        changes = {(change.code, change.column): change for change in self.result.changes}
        lines = {line.installation.code: line for line in self.result.lines if line.installation.code in self.regrouped}
        sites: dict[tuple[str, str], list[Sequence[Value]]] = {}
        for line in lines.values():
            bay = line.installation
            now = {"tipologia": printed(bay.typology), "unidades": printed(bay.units)}
            before = [changes[bay.code, name].before if (bay.code, name) in changes else now[name] for name in now]
            sites.setdefault((bay.company, fold(bay.name)), []).append(
                (bay.company, bay.code, bay.name, *before, *now.values())
            )
        headings = [*_WHO, code("Tipología declarada"), figure("Posiciones declaradas")]
        headings += [code("Tipología final"), figure("Posiciones finales")]
        placed = []
        for rows in sites.values():
            # A withheld table still shows its title, which then must not name the substation.
            name = rows[0][2] if self._shown("correcciones", rows) else "una subestación"
            placed.append(
                self._restricted("correcciones", Table(f"Reagrupación de posiciones en {name}", headings, rows))
            )
        return [replace(table, name="reagrupacion") for table in placed if table]

    def constructions(self) -> Placed | None:
        rows = [
            (held.company.key, paid.code, paid.name, *(paid.applied.values[name] for name in _INTERESTS), paid.amount)
            for held in self.result.companies
            for paid in held.sums.constructions
        ]
        headings = [*_WHO, amount("Intereses (€)"), amount("Compuestos (€)"), amount("Obra en curso (€)")]
        return self._restricted("singulares", Table("Retribución de la obra en curso", headings, rows))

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
            if c.origin is origin and not c.on_addition and c.before != c.after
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

    def deductions(self) -> Placed | None:
        rows = [
            (found.company, found.code, found.name, deducted, self.edition.audience.text(reason, found.company))
            for found in self.result.betas
            for deducted, reason in found.deductions
            if deducted
        ]
        headings = [*_WHO, amount("Deducción (€)"), _REASON]
        return self._restricted("singulares", Table("Deducciones de los costes declarados para β", headings, rows))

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
                outcome = f"Se fija en {shown_value(claim.field, decision.value)}"
            reasons = self.edition.audience.text(decision.reasons, owner) if decision else ""
            rows.append((claim.target, shown.field, shown.proposed, shown.claimed, outcome, reasons))
        headings = [code("Código"), Heading("Campo"), Heading("En la propuesta"), Heading("Se pide")]
        return self.place(_without_repeats(Table(title, [*headings, Heading("Resultado", 2), _REASON], rows)))

    def differences(self, comparison: Comparison) -> Placed | None:
        return self._restricted("diferencias", changed_lines_table(comparison.lines), comparison.before.changes)
