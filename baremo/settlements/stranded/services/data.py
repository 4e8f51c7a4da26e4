"""What the officer puts into the open year: its figures and its files."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.urls import reverse

from baremo.core import audit
from baremo.core.access import require
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.intake import DecimalMark, Problem, Reading, Row, Schema
from baremo.core.models import Party, StoredFile, Upload, User
from baremo.core.money import to_cents
from baremo.core.parameters.store import current_set, tables_of
from baremo.core.uploads import services as uploads
from baremo.core.uploads.kinds import Review, UploadKind
from baremo.settlements.stranded import intake
from baremo.settlements.stranded.models import Figures
from baremo.settlements.stranded.rules.currency import Currency
from baremo.settlements.stranded.rules.terms import GENERATORS, PLANTS, YEARS, Terms
from baremo.settlements.stranded.selectors.calendar import subject_of_year, why_not_open
from baremo.settlements.stranded.selectors.inputs import kind_key, upload_in_force
from baremo.settlements.stranded.selectors.parties import generators


def require_open(year: int) -> None:
    if why := why_not_open(year):
        raise UserError(why)


@writes
def enrol_generators(user: User) -> dict[str, Party]:
    """The companies of annex III, with those that were not parties yet created."""
    require(user.is_officer)
    known = generators()
    for key, name in GENERATORS.items():
        if key not in known:
            known[key] = Party.objects.create(key=key, name=name)
            audit.record(user, "ctc.enrolled", known[key], f"Alta de {name}, generadora con derecho a los CTC")
    return known


@writes
def enter_figures(
    user: User,
    year: int,
    *,
    rate: Decimal,
    currency: Currency,
    source: str,
    tariff_price: Decimal | None = None,
    **amounts: Decimal | None,
) -> Figures:
    """`amounts` are `fixed`, `maximum`, `deviations` and `correction`, in `currency`."""
    require(user.is_officer)
    require_open(year)
    if amounts.get("deviations") and year != YEARS[0]:
        raise UserError(f"Los desvíos de 1997 solo se aplican en {YEARS[0]} (art. 14.2.e).")
    enrol_generators(user)
    stored = {f"{name}_cents": to_cents(amount) for name, amount in amounts.items() if amount is not None}
    typed = {"rate": str(rate), "tariff_price": "" if tariff_price is None else str(tariff_price), "source": source}
    figures = Figures.objects.create(year=year, currency=currency, entered_by=user, **typed, **stored)
    summary = f"Cifras de {year} de los CTC"
    audit.record(user, "ctc.figures", subject_of_year(year), summary, currency=str(currency), **typed, **stored)
    return figures


@dataclass
class YearFile(UploadKind):
    label: str
    purpose: str
    table: Schema
    problems: Callable[[Sequence[Row], int, Terms], Iterator[Problem]]
    years: range = YEARS

    def __post_init__(self) -> None:
        self.key = kind_key(self.table)

    def schema(self, year: int) -> Schema:
        return self.table

    def review(self, upload: Upload, reading: Reading) -> Review:
        terms = Terms.of(tables_of(current_set()), upload.year)
        reading.problems += self.problems(reading.rows, upload.year, terms)
        reading.check_refused(lambda rows: self.problems(rows, upload.year, terms))
        return Review()

    def accept(self, upload: Upload, reading: Reading) -> None:
        require_open(upload.year)

    def reference_lists(self, year: int) -> dict[str, list[tuple[str, str]]]:
        plants = {"Centrales": [(key, f"{key} {kind}") for key, kind in PLANTS.items()]}
        return {"Empresas": list(GENERATORS.items())} | (plants if "central" in self.table.by_name else {})

    def form_url(self, upload: Upload) -> str:
        return reverse("stranded:data", args=[upload.year, self.table.name])

    def home(self, upload: Upload) -> tuple[str, str]:
        return f"CTC de {upload.year}", reverse("stranded:year", args=[upload.year])


FILES = {
    file.table.name: file
    for file in (
        YearFile(
            "Reparto del stock de carbón",
            "La parte de cada empresa en la compensación del stock a 31/12/1997, que el real decreto no reparte.",
            intake.STOCK,
            intake.stock_problems,
            YEARS[:1],
        ),
        YearFile(
            "Producción con carbón autóctono",
            "Lo que cada central produjo con derecho a prima (art. 15 y anexo II).",
            intake.COAL,
            intake.coal_problems,
        ),
        YearFile(
            "Ingresos de mercado",
            "Lo que cada empresa vendió e ingresó, para deducir lo que exceda del precio límite (art. 14.2.a).",
            intake.MARKET,
            intake.market_problems,
        ),
    )
}


def _file_of(year: int, name: str) -> YearFile:
    require_open(year)
    if year not in FILES[name].years:
        raise UserError(f"El ejercicio {year} no lleva «{FILES[name].label.lower()}».")
    return FILES[name]


@writes
def send_file(user: User, year: int, name: str, file: StoredFile, mark: DecimalMark | None = None) -> Upload:
    """A file replaces all the rows of the version before, so nothing counts twice."""
    return uploads.receive(user, _file_of(year, name), year, subject_of_year(year), file, mark=mark)


@writes
def put_row(user: User, year: int, name: str, seen: int, number: int, row: dict[str, str] | None) -> Upload:
    """Replace a row, add one (`number` 0) or remove it. `seen` is the version that the officer had in sight."""
    kind = _file_of(year, name)
    current, subject = upload_in_force(year, kind.table), subject_of_year(year)
    was_seen = seen == (current.version if current else 0)
    return uploads.enter_row(user, kind, year, subject, current=current, was_seen=was_seen, number=number, row=row)
