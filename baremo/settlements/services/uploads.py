"""A year's files, as kinds of upload."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

from django.urls import reverse

from baremo.core.audit import subject_of
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.formatting import euros, number
from baremo.core.intake import Column, DecimalMark, Problem, Reading, Row, Schema
from baremo.core.models import Party, StoredFile, Upload, User
from baremo.core.uploads import services as uploads
from baremo.core.uploads.kinds import Review, UploadKind
from baremo.settlements.intake import terms
from baremo.settlements.intake.declarations import NAME, Line, amounts_of, declarations_schema, lines_in
from baremo.settlements.intake.fields import PARTY, party_column
from baremo.settlements.models import Year
from baremo.settlements.rules.streams import concepts_in
from baremo.settlements.selectors.declarations import Declared, tolerance_of
from baremo.settlements.selectors.years import deadlines_of
from baremo.settlements.services import costs, debts, declarations, years


def _year(number_: int) -> Year:
    if year := Year.objects.filter(number=number_).first():
        return year
    raise UserError(f"El ejercicio {number_} no está abierto para liquidaciones.")


def any_party() -> Column:
    return party_column(dict(Party.objects.values_list("key", "name")))


class Declarations(UploadKind):
    key, label = NAME, "Declaración de facturación"

    def schema(self, year: int) -> Schema:
        return self._schema(year, replace(PARTY, required=False, help="Su clave. Un sujeto puede omitirla."))

    def schema_for(self, upload: Upload) -> Schema:
        if party := upload.party:
            own = party_column({party.key: party.name}, "Este envío solo puede declarar por su propio sujeto.")
            return self._schema(upload.year, replace(own, required=False))
        names = dict(_year(upload.year).members.values_list("party__key", "party__name"))
        return self._schema(upload.year, party_column(names, "No es un sujeto de este ejercicio."))

    @staticmethod
    def _schema(year: int, party: Column) -> Schema:
        found = _year(year)
        return declarations_schema(found.regime, party, concepts_in(found.is_split))

    @staticmethod
    def _filings(upload: Upload, reading: Reading) -> declarations.Filings:
        parties = years.parties_by_key([row.values for row in reading.rows])
        filings: dict[tuple[Party, int], list[Line]] = defaultdict(list)
        for row, line in lines_in(reading):
            filings[upload.party or parties[row.values["sujeto"]], row.values["periodo"]].append(line)
        return dict(sorted(filings.items(), key=lambda item: (item[0][0].key, item[0][1])))

    def review(self, upload: Upload, reading: Reading) -> Review:
        year, filings = _year(upload.year), self._filings(upload, reading)
        found = declarations.faults(year, filings, upload.uploaded_at)
        reading.problems += [Problem(message, line.row) for line, message in found]
        earlier = declarations.in_force(year, filings)
        new = {
            (party, period): lines
            for (party, period), lines in filings.items()
            if not declarations.is_same(lines, earlier.get((party.pk, period)))
        }
        corrected = [(lines[0].row, earlier[p.pk, m]) for (p, m), lines in new.items() if (p.pk, m) in earlier]
        warnings = [
            Problem(f"Sustituye entera a la versión {last.version} del periodo {last.period}.", row)
            for row, last in corrected
        ]
        if filings and not new:
            warnings.append(Problem("Dice lo mismo que ya estaba declarado: no cambia nada, ni se cuenta dos veces."))
        counts = {
            "Declaraciones nuevas": len(new) - len(corrected),
            "Correcciones": len(corrected),
            "Sin cambios": len(filings) - len(new),
        }
        return Review([*warnings, *self._unusual(year, new)], [(label, number(n)) for label, n in counts.items()])

    @staticmethod
    def _unusual(year: Year, filings: declarations.Filings) -> Iterator[Problem]:
        declared, tolerance = Declared(year, list({party for party, _ in filings})), tolerance_of(deadlines_of(year))
        for (party, period), lines in filings.items():
            amounts = amounts_of(lines)
            for concept, usual in declared.unusual(party.pk, period, amounts, tolerance).items():
                message = f"{concept.label} del periodo {period}: se aparta de los meses anteriores ({euros(usual)})."
                yield Problem(message, lines[0].row, value=euros(amounts.get(concept)))

    def accept(self, upload: Upload, reading: Reading) -> None:
        declarations.declare_uploaded(upload, _year(upload.year), self._filings(upload, reading))

    def reference_lists(self, year: int) -> dict[str, list[tuple[str, str]]]:
        return {"Conceptos": [(str(concept), concept.label) for concept in concepts_in(_year(year).is_split)]}

    def form_url(self, upload: Upload) -> str:
        return reverse("settlements:upload_declarations", args=[upload.year])

    def home(self, upload: Upload) -> tuple[str, str]:
        return f"Declaraciones de {upload.year}", reverse("settlements:declarations", args=[upload.year])


@dataclass
class YearFile(UploadKind):
    """An officer's file. Each row takes the place of the one that it names, so sending it twice adds nothing."""

    name: str
    label: str
    page: str
    columns: Callable[[Year], Schema]
    apply: Callable[[User, Year, years.Rows, Upload | None], object]
    faults: Callable[[Year, Reading], Iterable[Problem]] = lambda year, reading: ()
    warnings: Callable[[list[Row]], Iterable[Problem]] = lambda rows: ()
    without_effect: Callable[[Year, list[Row]], Iterable[Problem]] = lambda year, rows: ()
    """What is stored, and no settlement will read."""

    def __post_init__(self) -> None:
        self.key = f"liquidacion_{self.name}"

    def schema(self, year: int) -> Schema:
        return replace(self.columns(_year(year)), may_be_empty=False)

    def review(self, upload: Upload, reading: Reading) -> Review:
        year = _year(upload.year)
        reading.problems += list(self.faults(year, reading))
        return Review([*self.without_effect(year, reading.rows), *self.warnings(reading.rows)])

    def accept(self, upload: Upload, reading: Reading) -> None:
        self.apply(upload.uploaded_by, _year(upload.year), [row.values for row in reading.rows], upload)

    def form_url(self, upload: Upload) -> str:
        return reverse("settlements:upload", args=[upload.year, self.name])

    def home(self, upload: Upload) -> tuple[str, str]:
        return f"{self.label} de {upload.year}", reverse(self.page, args=[upload.year])


def _cost_faults(year: Year, reading: Reading) -> Iterator[Problem]:
    yield from terms.repeated_costs(reading.rows)
    yield from map(Problem, years.split_faults(year, [row.values for row in reading.rows]))


DECLARATIONS = Declarations()
YEAR_FILES = {
    kind.name: kind
    for kind in (
        YearFile(
            terms.COSTS,
            "Costes liquidables",
            "settlements:costs",
            lambda year: terms.costs_schema(year.regime, any_party()),
            costs.set_costs,
            _cost_faults,
        ),
        YearFile(
            terms.QUOTAS,
            "Cuotas con destinos específicos",
            "settlements:charges",
            lambda year: terms.quotas_schema(any_party(), year.is_split),
            lambda user, year, rows, upload: years.set_charges(user, year, rows),
            lambda year, reading: map(Problem, years.charge_faults(year, [row.values for row in reading.rows])),
            terms.blank_rates,
            years.ignored_rates,
        ),
        YearFile(
            terms.MEMBERS,
            "Sujetos de la liquidación",
            "settlements:members",
            lambda year: terms.members_schema(any_party()),
            lambda user, year, rows, upload: years.set_members(user, year, rows),
        ),
        YearFile(
            terms.DEBTS,
            "Otras deudas del sistema",
            "settlements:debt",
            lambda year: terms.debts_schema(any_party()),
            lambda user, year, rows, upload: debts.set_debts(user, year, rows),
            lambda year, reading: terms.repeated_debts(reading.rows),
            without_effect=lambda year, rows: debts.closed_years(rows),
        ),
    )
}


@writes
def send_declarations(
    user: User, party: Party | None, year: int, file: StoredFile, mark: DecimalMark | None = None
) -> Upload:
    """Queues the file's check. With no party, an officer sends the declarations of several."""
    found = _year(year)
    declarations.check_may_declare(user, found, party)
    subject = subject_of(party) if party else found.subject
    return uploads.receive(user, DECLARATIONS, year, subject, file, party=party, mark=mark)


def send_year_file(user: User, year: Year, key: str, file: StoredFile, mark: DecimalMark | None = None) -> Upload:
    return uploads.receive(user, YEAR_FILES[key], year.number, year.subject, file, mark=mark)
