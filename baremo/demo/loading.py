"""Plays RAP/DE/005/19 through the product's own services, up to the assessment of its allegations."""

from collections.abc import Callable
from pathlib import Path

from django.contrib.auth.hashers import make_password
from django.core.management import call_command
from django.utils import timezone

from baremo.allegations.models import Allegation, Point
from baremo.allegations.services import drafting, filing
from baremo.cases.models import Case
from baremo.cases.services import calculations, documents, opening, transitions
from baremo.core import files
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.intake import read_table
from baremo.core.models import AuditEntry, Instance, IssuingBody, Party, Role, StoredFile, User
from baremo.core.parameters.store import install_official
from baremo.demo import argument, deficit, losses, settlements, stranded, transmission
from baremo.demo.playing import Interrupted, finish
from baremo.remuneration.transmission.claims import InstallationClaims
from baremo.remuneration.transmission.procedure import TRANSMISSION
from baremo.remuneration.transmission.services import uploads

DATA = Path(__file__).parent / "data"
REFERENCE, YEAR, HEARING_DAYS = "RAP/DE/005/19", 2020, 20
_PARTS = {
    deficit: "Registrando el déficit de 2013",
    losses: "Calculando los incentivos de pérdidas",
    settlements: "Liquidando un ejercicio",
    stranded: "Cerrando los primeros años de los CTC",
    transmission: "Calculando la retribución de 2027",
}
_ACCOUNTS = {
    "instructor": "instruye el expediente",
    "revisor": "aprueba la resolución",
    "admin": "administra sujetos, usuarios y parámetros",
    "ree": "representa a Red Eléctrica de España",
    "ufd": "representa a UFD",
}
ACCOUNTS = (
    _ACCOUNTS
    | {"letrado": "emite el informe jurídico"}
    | {name: role for part in _PARTS for name, role in part.ACCOUNTS.items()}
)
_ROLES = {"instructor": Role.OFFICER, "revisor": Role.APPROVER, "admin": Role.ADMINISTRATOR}
_PARTIES: dict[str, tuple[str, dict[str, object]]] = {
    "REE": ("Red Eléctrica de España, S.A.", {"is_transmission_owner": True, "is_system_operator": True}),
    "UFD": ("UFD Grupo Naturgy", {"is_transmission_owner": True, "is_distributor": True}),
    "VSE": ("Vall de Sóller Energía, S.L.U.", {"is_transmission_owner": True, "is_distributor": True}),
    "CCU": ("Consejo de Consumidores y Usuarios", {"kind": Party.Kind.ASSOCIATION, "in_advisory_council": True}),
    "DGC": ("Dirección General de Consumo", {"kind": Party.Kind.ADMINISTRATION, "in_advisory_council": True}),
}
_DIR3 = "ZZ0000000"  # synthetic
_POST = "(Cargo de demostración)"
_SUMMARY = "Resumen sintético de lo alegado en el expediente real. "
CLAIMS_POINT = "Tipología de 48 posiciones"
POINTS = {
    "REE": {
        "Instalaciones autorizadas y no conectadas": (
            "Deben retribuirse las que cuentan con "
            "autorización de explotación y están disponibles, aunque no estén conectadas a la red."
        ),
        "Límite y revisión del coeficiente β": "El límite del 25 % debe recaer solo sobre la O&M base, y β debe "
        "revisarse cada año en vez de una vez por periodo regulatorio.",
        CLAIMS_POINT: "El inventario declaró estas posiciones con una tipología que no es la suya. Se pide corregirla.",
        "Liquidación a plazos": "La diferencia con lo ya cobrado a cuenta debe liquidarse en varios plazos.",
    },
    "VSE": {
        "Denominador mínimo del incentivo": "La penalización por disponibilidad no tiene en cuenta que el denominador "
        "de la fórmula no puede ser inferior a 0,1.",
    },
}


def _file(name: str) -> StoredFile:
    return files.write(name, (DATA / name).read_bytes())


def create_people() -> dict[str, User]:
    parties = {key: Party.objects.create(key=key, name=name, **fields) for key, (name, fields) in _PARTIES.items()}
    users = {name: User.objects.create_user(name, role=_ROLES.get(name, "")) for name in _ACCOUNTS}
    for name in ("ree", "ufd"):
        users[name].parties.add(parties[name.upper()])
    return users


def set_password(password: str) -> None:
    """An account that has it already is left alone, since a new hash would end its sessions."""
    first = User.objects.get(username="instructor")
    hashed = first.password if first.check_password(password) else make_password(password)
    User.objects.filter(username__in=ACCOUNTS).update(password=hashed)


@writes
def load() -> str:
    """Fill an empty database, all or nothing. Returns why it stopped short, if it did."""
    return fill(users) if (users := begin()) else ""


@writes
def begin() -> dict[str, User]:
    """Mark an empty database as a demo, and make its first accounts. A demo that is whole returns none."""
    instance = Instance.load()
    if instance.is_filling:  # it was stopped halfway, and holds nothing of anybody's
        _empty()
    elif instance.is_demo:
        return {}
    elif User.objects.exists() or Party.objects.exists() or AuditEntry.objects.exclude(actor=None).exists():
        raise UserError(
            "Esta base de datos tiene datos reales y no admite los de demostración. "
            "Indique otra carpeta en BAREMO_DATA_DIR u otra base de datos en DATABASE_URL."
        )
    Instance(is_demo=True, is_filling=True).save()
    IssuingBody(president=_POST, members=_POST, secretary=_POST, dir3=_DIR3).save()
    return create_people()


def _empty() -> None:
    call_command("flush", interactive=False, verbosity=0)
    install_official()


def fill(users: dict[str, User], report: Callable[[int, str], None] = lambda percent, message: None) -> str:
    """Returns why it stopped short, if it did."""
    stopped = ""
    _prepare_signing(users)
    try:
        report(5, "Calculando la retribución de 2020")
        case = _prepare(users)
        report(15, "Componiendo los documentos de su audiencia")
        _hear(users, case)
        for index, (part, message) in enumerate(_PARTS.items()):
            report(50 + 50 * index // len(_PARTS), message)
            part.load(users)
        User.objects.create_user("letrado", role=Role.COUNSEL)
    except Interrupted as error:
        stopped = str(error)
    IssuingBody.objects.update(requires_clearance=True, requires_legal_opinion=True)
    Instance(is_demo=True).save()
    return stopped


def _prepare_signing(users: dict[str, User]) -> None:
    """An administrator need only require signatures. They are not, so that a visitor needs no tool to finish."""
    from baremo.core.signing import roots, throwaway

    folder, signatory = throwaway.demo_folder(), users["revisor"]
    trusted = [files.write(name, (folder / name).read_bytes()) for name in (throwaway.ROOT, throwaway.REVOCATIONS)]
    roots.load(users["admin"], trusted)
    User.objects.filter(pk=signatory.pk).update(nif=throwaway.OFFICIAL_NIF)
    IssuingBody.load().signatories.set([signatory])


def _prepare(users: dict[str, User]) -> Case:
    officer = users["instructor"]
    case = opening.open_case(officer, TRANSMISSION, YEAR, REFERENCE)
    finish(uploads.send_inventory(users["ree"], Party.objects.get(key="REE"), YEAR, _file("inventario.csv")))
    for name in ("empresas", "indisponibilidad-inicial", "indisponibilidad", "singularidades", "sicore"):
        finish(uploads.send_case_file(officer, case, name.removesuffix("-inicial"), _file(f"{name}.csv")))
    finish(calculations.start_calculation(officer, case))
    header, *rows = (DATA / "correcciones.csv").read_bytes().splitlines(keepends=True)
    ex_officio = files.write("correcciones-de-oficio.csv", [header, *(row for row in rows if b",oficio," in row)])
    finish(uploads.send_case_file(officer, case, "correcciones", ex_officio))
    finish(calculations.start_calculation(officer, case))
    transitions.move(officer, case, "proponer")
    return case


def _hear(users: dict[str, User], case: Case) -> None:
    officer = users["instructor"]
    finish(transitions.start_hearing(officer, case, HEARING_DAYS))
    case.refresh_from_db()
    for party in Party.objects.all():
        if user := party.users.first():
            allegation = drafting.start_draft(user, case, party)
        else:
            scan = files.write(
                "escrito-sintetico.txt", f"Escrito sintético de {party}, para la demostración.\n".encode()
            )
            allegation = drafting.start_paper(user := officer, case, party, "", timezone.localdate(), scan)
        _write_points(user, allegation, POINTS.get(party.key, {}))
        finish(filing.file_allegation(user, allegation, declares_none=party.key not in POINTS))
    transitions.move(officer, case, "cerrar-audiencia")
    argument.write(officer, case)
    finish(documents.start_draft(officer, case.calculations.get(number=2)))


def _write_points(user: User, allegation: Allegation, points: dict[str, str]) -> None:
    for title, text in points.items():
        point = drafting.save_point(user, Point(allegation=allegation), title, _SUMMARY + text, False)
        if title == CLAIMS_POINT:
            file, schema = _file("alegacion-ree.csv"), InstallationClaims().schema(allegation.case)
            drafting.add_claims_file(user, point, file, read_table(file.path.read_bytes(), schema), schema)
