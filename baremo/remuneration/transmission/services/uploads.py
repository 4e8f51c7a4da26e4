"""The transmission files, as kinds of upload."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from urllib.parse import urlencode

from django.urls import reverse

from baremo.cases.confidential import check_marks
from baremo.cases.models import Case
from baremo.cases.selectors import last_approved_before
from baremo.cases.services.acts import begin_editing
from baremo.core.audit import subject_of
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.formatting import number
from baremo.core.intake import Choice, DecimalMark, Problem, Reading, Row, Schema
from baremo.core.models import Party, StoredFile, Upload, User
from baremo.core.text import identity
from baremo.core.uploads import services as uploads
from baremo.core.uploads.kinds import Review, UploadKind
from baremo.remuneration.transmission.intake import companies, oversight
from baremo.remuneration.transmission.intake.corrections import CORRECTIONS, correction_from, corrections_schema
from baremo.remuneration.transmission.intake.files import fault_problem
from baremo.remuneration.transmission.intake.inventory import COMPANY, INVENTORY, installation_from, inventory_schema
from baremo.remuneration.transmission.intake.magnitudes import outliers
from baremo.remuneration.transmission.intake.reference import SICORE, sicore_schema
from baremo.remuneration.transmission.intake.refused import check_refused_installations
from baremo.remuneration.transmission.rules.calculation import assess_all, spending_faults
from baremo.remuneration.transmission.rules.carry import carry_over
from baremo.remuneration.transmission.rules.families import FAMILIES
from baremo.remuneration.transmission.rules.faults import Concern, Uncalculable
from baremo.remuneration.transmission.rules.groups import Sums
from baremo.remuneration.transmission.rules.methods import method_of
from baremo.remuneration.transmission.rules.parameters import TERRITORIES, Typology, check_year
from baremo.remuneration.transmission.rules.records import Correction, Inputs
from baremo.remuneration.transmission.rules.rulings import ruling_faults
from baremo.remuneration.transmission.rules.terms import WORK_IN_PROGRESS
from baremo.remuneration.transmission.selectors import inputs
from baremo.remuneration.transmission.selectors.assessment import Citation
from baremo.remuneration.transmission.selectors.parameters import current_parameters
from baremo.remuneration.transmission.selectors.results import result_of
from baremo.remuneration.transmission.services import corrections


def owner_field() -> Choice:
    names = dict(inputs.transmission_owners().values_list("name", "key"))
    keys = list(inputs.transmission_owners().values_list("key", flat=True))
    return Choice(keys, names, unknown="No es una empresa titular de transporte dada de alta.")


def _typologies(year: int) -> dict[str, list[tuple[str, str]]]:
    def described(typology: Typology) -> str:
        parts = (typology.equipment.replace("_", " "), TERRITORIES.get(typology.territory), typology.description)
        return " · ".join(filter(None, parts))

    return {"Tipologías": [(code, described(found)) for code, found in current_parameters(year).typologies.items()]}


class Inventory(UploadKind):
    key, label, takes_attachments = INVENTORY.name, "Inventario", True

    def schema(self, year: int) -> Schema:
        optional = replace(COMPANY, required=False, help="Clave de su empresa. En el portal puede omitirse.")
        return replace(inventory_schema(current_parameters(year), optional), may_be_empty=False)

    def schema_for(self, upload: Upload) -> Schema:
        key, name = (upload.party.key, upload.party.name) if upload.party else ("", "")
        own = Choice([key], {name: key}, unknown="Un inventario solo puede tener instalaciones de su empresa.")
        schema = self.schema(upload.year)
        return schema.with_columns(replace(schema.by_name[COMPANY.name], field=own))

    def review(self, upload: Upload, reading: Reading) -> Review:
        """The inventory is sound if the rules can calculate it."""
        parameters, owner = current_parameters(upload.year), upload.party.key if upload.party else ""
        rows = {row.values["codigo"]: row for row in reading.rows}
        installations = tuple(installation_from(row.values | {"empresa": owner}) for row in reading.rows)
        declared = Inputs(installations)
        if previous := last_approved_before(inputs.PROCEDURE_KEY, upload.year):
            # It inherits its recognised VIs. Whether the regulator's corrections still fit is the officer's affair.
            declared = replace(
                carry_over(declared, result_of(previous, [owner]), upload.year), corrections=(), rulings=()
            )
        check_refused_installations(reading, parameters, inherits=previous is not None)
        try:
            result = assess_all(declared, parameters)
        except Uncalculable as error:
            reading.problems += [fault_problem(fault, *rows[fault.code]) for fault in error.faults]
            return Review()
        warnings = [
            Problem(caution.text, rows[caution.code].number if caution.code in rows else None, value=caution.code or "")
            for caution in sorted(result.cautions, key=lambda caution: caution.code or "")
            if caution.code or (caution.concern is Concern.VANISHED and not reading.problems)
        ]
        costs = {line.installation.code: line.unit_value for line in result.lines}
        warnings += [
            Problem(outlier.message, rows[item.code].number, outlier.column, item.code)
            for item in installations
            for outlier in outliers(item, parameters, costs.get(item.code))
        ]
        year, sums = parameters.service_year, Sums().plus(result.lines).groups
        counts = {
            "Instalaciones": len(result.lines),
            f"En servicio en {year}": sum(held.active for held in sums.values()),
            f"Altas de {year}": [installation.year for installation in installations].count(year),
            f"Bajas de {year}": sum(item.retired_in(year) for item in installations if item.retired),
        }
        counts |= {group.label(year): held.installations for group, held in sums.items()}
        return Review(sorted(warnings, key=lambda w: w.row or 0), [(label, number(n)) for label, n in counts.items()])

    def reference_lists(self, year: int) -> dict[str, list[tuple[str, str]]]:
        return _typologies(year)

    def form_url(self, upload: Upload) -> str:
        query = urlencode({"ejercicio": upload.year, "empresa": upload.party_id})
        return f"{reverse('transmission:upload_inventory')}?{query}"

    def home(self, upload: Upload) -> tuple[str, str]:
        return "Inventarios", reverse("transmission:inventories")


def _case_of(upload: Upload) -> Case:
    return Case.objects.get(pk=upload.subject.rpartition(":")[2])


@dataclass
class CaseFile(UploadKind):
    """A file that an officer keeps within one expediente."""

    stored: Schema
    label: str
    purpose: str
    checked: Callable[[int], Schema]
    problems: Callable[[Case, Reading], Iterable[Problem]] = lambda case, reading: ()
    is_editable: bool = True
    row_problems: Callable[[list[Row]], Iterable[Problem]] = lambda rows: ()
    """Those that a row has by itself, which are reported even if one of its cells is bad."""

    def __post_init__(self) -> None:
        self.key = self.stored.name

    def schema(self, year: int) -> Schema:
        return self.checked(year)

    def review(self, upload: Upload, reading: Reading) -> Review:
        reading.problems += self.problems(_case_of(upload), reading)
        reading.check_each(self.row_problems)
        return Review(summary=[("Filas", number(len(reading.rows)))])

    def accept(self, upload: Upload, reading: Reading) -> None:
        begin_editing(upload.uploaded_by, _case_of(upload))

    def reference_lists(self, year: int) -> dict[str, list[tuple[str, str]]]:
        if self.stored is companies.UNAVAILABILITY:
            return {"Familias": list(FAMILIES.items())}
        return _typologies(year) if self.stored in (SICORE, CORRECTIONS) else {}

    def form_url(self, upload: Upload) -> str:
        return reverse("transmission:data", args=[_case_of(upload).pk, self.key])

    def home(self, upload: Upload) -> tuple[str, str]:
        case = _case_of(upload)
        return case.reference, case.get_absolute_url()


class CorrectionsFile(CaseFile):
    def accept(self, upload: Upload, reading: Reading) -> None:
        cited = Citation(f"Fichero de correcciones «{upload.file.name}»", upload.file)
        corrections.correct(upload.uploaded_by, _case_of(upload), _corrections(reading.rows), cited)


def _corrections(rows: Iterable[Row]) -> list[Correction]:
    return [correction_from(values, row) for row, values in rows]


def _with_owners(schema: Schema) -> Callable[[int], Schema]:
    return lambda year: schema.with_columns(replace(schema.by_name[COMPANY.name], field=owner_field()))


def _corrections_schema(year: int) -> Schema:
    schema = corrections_schema(current_parameters(year), owner_field())
    return replace(schema.with_columns(replace(schema.by_name["motivo"], required=True)), may_be_empty=False)


def _correction_problems(case: Case, reading: Reading) -> Iterable[Problem]:
    found = _corrections(reading.rows)
    last_rows = {identity(correction.code): correction.row for correction in found}
    for fault in corrections.faults_after(case, last_rows, found):
        yield Problem(fault.message, fault.row or last_rows[identity(fault.code)], fault.column, fault.code)


def _mark_problems(rows: Sequence[Row], column: str = "motivo") -> Iterable[Problem]:
    for row, values in rows:
        try:
            check_marks(str(values.get(column, "")))
        except UserError as error:
            yield Problem(str(error), row, column)


def _cost_problems(case: Case, reading: Reading) -> Iterable[Problem]:
    """A row with a bad amount still counts as its accounting mode's row."""
    placed = (row for row in reading.refused if {"codigo", "anio"} <= row.values.keys())
    return oversight.cost_problems([*reading.rows, *placed])


def _ruling_problems(case: Case, reading: Reading) -> Iterable[Problem]:
    yield from companies.ruling_problems(reading.rows)
    rulings = {row.number: companies.ruling_from(row.values) for row in reading.rows}
    last_rows = {code: row for row, ruling in rulings.items() for code in ruling.codes}
    for fault in ruling_faults(rulings.values(), inputs.installations_now(case, last_rows)):
        yield Problem(fault.message, last_rows[fault.code], fault.column, fault.code)


def _spending_problems(case: Case, reading: Reading) -> Iterable[Problem]:
    first_rows = {row.values["codigo"]: row.number for row in reversed(reading.rows)}
    spending = (companies.spending_from(row.values) for row in reading.rows)
    for fault in spending_faults(spending, inputs.installations_now(case, first_rows)):
        yield Problem(fault.message, first_rows[fault.code], fault.column, fault.code)


INVENTORY_KIND = Inventory()
CASE_FILES = {
    kind.key: kind
    for kind in (
        CaseFile(
            companies.COMPANIES,
            "Datos de las empresas",
            "El conjunto anterior a 1998, θ, los ingresos de otras actividades, el índice de ratios y la calidad.",
            _with_owners(companies.COMPANIES),
            row_problems=lambda rows: [*companies.company_problems(rows), *_mark_problems(rows, "motivo_calidad")],
        ),
        CaseFile(
            companies.UNAVAILABILITY,
            "Índices de indisponibilidad",
            "Por empresa, familia y año: el año n − 2 y los tres anteriores.",
            _with_owners(companies.UNAVAILABILITY),
        ),
        CaseFile(
            companies.RULINGS,
            "Resoluciones de singularidad",
            "Fijan el máximo conjunto del VI de las instalaciones que amparan.",
            lambda year: companies.RULINGS,
            _ruling_problems,
        ),
        CaseFile(
            companies.SPENDING,
            "Obra en curso",
            "Lo invertido cada año en las singulares puestas en servicio en el año n − 2 (artículo 9.11).",
            lambda year: companies.SPENDING,
            _spending_problems,
        ),
        CaseFile(
            companies.ADJUSTMENTS,
            "Ajustes trienales ya fijados",
            "Los que se fijaron fuera de Baremo. Prevalecen sobre los heredados y sobre el calculado.",
            _with_owners(companies.ADJUSTMENTS),
            lambda case, reading: companies.adjustment_problems(reading.rows, case.year),
        ),
        CaseFile(
            oversight.PLANS,
            "Planes de inversión",
            "El volumen aprobado a cada empresa para cada año, que se compara con lo puesto en servicio.",
            _with_owners(oversight.PLANS),
        ),
        CaseFile(
            oversight.REDUCTIONS,
            "Minoraciones por exceso de inversión",
            "Las que decide el instructor conforme al artículo 12.3. Cada una sale como una línea del total.",
            _with_owners(oversight.REDUCTIONS),
            row_problems=_mark_problems,
        ),
        CaseFile(
            oversight.COSTS,
            "Costes declarados de las singulares",
            "Con ellos se calcula β: hasta tres años, en los dos modos contables.",
            lambda year: oversight.COSTS,
            _cost_problems,
            is_editable=False,
        ),
        CaseFile(
            SICORE,
            "Referencia SICORE",
            "Con ella se contrastan el inventario y las pretensiones. No entra en el cálculo.",
            lambda year: sicore_schema(current_parameters(year)),
            is_editable=False,
        ),
        CorrectionsFile(
            CORRECTIONS,
            "Fichero de correcciones",
            "Sus filas se añaden a las correcciones que ya hay.",
            _corrections_schema,
            _correction_problems,
            is_editable=False,
            row_problems=_mark_problems,
        ),
    )
}


def case_files(year: int) -> list[CaseFile]:
    """Those that the year's method reads."""
    method = method_of(year)
    is_read = {
        companies.SPENDING.name: WORK_IN_PROGRESS in method.formulas,
        companies.ADJUSTMENTS.name: any(set_in <= year for set_in in method.adjustment_years),
    }
    return [kind for kind in CASE_FILES.values() if is_read.get(kind.key, True)]


@writes
def send_inventory(
    user: User,
    party: Party,
    year: int,
    file: StoredFile,
    mark: DecimalMark | None = None,
    attachments: uploads.Attached = (),
) -> Upload:
    check_year(year)
    if not party.is_transmission_owner:
        raise UserError(f"{party} no es titular de instalaciones de transporte.")
    subject = subject_of(party)
    return uploads.receive(user, INVENTORY_KIND, year, subject, file, party=party, mark=mark, attachments=attachments)


@writes
def send_case_file(user: User, case: Case, key: str, file: StoredFile, mark: DecimalMark | None = None) -> Upload:
    begin_editing(user, case)
    return uploads.receive(user, CASE_FILES[key], case.year, case.subject, file, mark=mark)


@writes
def enter_row(
    user: User, case: Case, key: str, seen: int | None, number: int | None, row: dict[str, str] | None
) -> None:
    """Add a row (no `number`), change one, or remove it (no `row`). `seen` is the version that was on screen."""
    begin_editing(user, case)
    in_force = inputs.file_in_force(case, key)
    current, kind = Upload.objects.filter(pk=in_force or 0).first(), CASE_FILES[key]
    uploads.enter_row(
        user, kind, case.year, case.subject, current=current, was_seen=seen == in_force, number=number, row=row
    )
