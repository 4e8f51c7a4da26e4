"""The last day of a hearing: everyone writes and files at once, alone and beside a large inventory."""

import re
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from random import Random

from allauth.mfa.models import Authenticator
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import resolve, reverse

from baremo.allegations.models import Allegation, Receipt
from baremo.cases.models import Calculation
from baremo.cases.services import transitions
from baremo.core.accounts.sessions import FACTOR
from baremo.core.errors import UserError
from baremo.core.formatting import number
from baremo.core.locking import WAITED
from baremo.core.models import Job, Party, User
from baremo.core.output.tables import Table
from baremo.demo.benchmarks.instance import scratch_instance
from baremo.demo.benchmarks.inventories import (
    COMPANY,
    YEAR,
    generated_inventory,
    officer,
    open_case,
    open_year,
    the_case,
    upload_and_calculate,
)
from baremo.demo.benchmarks.results import Row, duration, fact, results, target
from baremo.demo.benchmarks.visitor import Visitor
from baremo.remuneration.transmission.models import InstallationFigures

_ATTACHMENT_BYTES = 500_000
_PATIENCE_SECONDS = 600
_LIMIT_SECONDS, _LONGEST_WAIT_SECONDS = 2.9, 2
Account = tuple[int, str]
"""A party, and its user's session."""


@dataclass
class Crowd:
    """What some users met when they all filed at once."""

    errors: list[str]
    seconds: float
    waits: list[float]


def run(quick: bool) -> Table:
    users, rows, large = (3, 30, 300) if quick else (50, 2000, 250_000)
    measured = [] if quick else list(_alone(users, rows))
    for database in ("PostgreSQL",) if quick else ("PostgreSQL", "SQLite"):
        measured += _beside_a_large_inventory(users, rows, large, database)
    return results(f"Último día de una audiencia: {users} usuarios a la vez", measured)


def _alone(users: int, rows: int) -> Iterator[Row]:
    with scratch_instance(postgres=True, redis=True) as instance:
        case, accounts = instance.inline().call(prepare, generated_inventory(instance, rows), users).result
        with instance.working(2), instance.serving() as address:
            crowd = _all_file(address, case, accounts)
            whole = instance.call(count_whole_filings).result
        instance.command("verify")
    yield fact("PostgreSQL, sin otro trabajo", "")
    yield from _outcome([crowd], whole, users)
    yield fact("Todos han presentado en", f"{duration(crowd.seconds)}; {len(crowd.waits)} peticiones")
    yield target("El 95 % de las peticiones", duration(_p95(crowd)), "≤ 2,9 s", _p95(crowd) <= _LIMIT_SECONDS)


def _beside_a_large_inventory(users: int, rows: int, large: int, database: str) -> Iterator[Row]:
    """One crowd files as its rows begin to be stored, and another as its figures do."""
    on_servers = database == "PostgreSQL"
    with scratch_instance(postgres=on_servers, redis=on_servers) as instance:
        instance.environment["BAREMO_LOG_WAITS_SECONDS"] = "0"
        case, accounts = instance.inline().call(prepare, generated_inventory(instance, rows), 2 * users).result
        other_case, company, session = instance.inline().call(prepare_next_year).result
        inventory = SimpleUploadedFile("inventario.csv", generated_inventory(instance, large).read_bytes())
        with instance.working(2 if on_servers else 0), instance.serving() as address:
            clerk = Visitor(address, session)
            form = {"party": company, "year": YEAR + 1, "file": inventory}
            page = clerk.send(reverse("transmission:upload_inventory"), form)
            crowds = [_file_during(clerk, page, case, accounts[:users])]
            clerk.open(reverse("cases:case", args=[other_case]))
            page = clerk.submit(reverse("cases:calculate", args=[other_case]), {})
            crowds.append(_file_during(clerk, page, case, accounts[users:]))
            whole, sealed = instance.call(count_whole_filings).result, instance.call(count_sealed_lines).result
        instance.command("verify")
        logs = "".join(log.read_text() for log in instance.folder.glob("*.log"))
    waits = [float(seconds) for seconds in re.findall(f"{WAITED} (\\S+)", logs)]
    yield fact(f"{database}, mientras se guardan y se sellan {number(large)} filas", "")
    yield from _outcome(crowds, whole, 2 * users)
    yield target("Líneas selladas", number(sealed), "todas", sealed == large)
    longest = f"{duration(max(waits))}, de {number(len(waits))}"
    yield target("La espera más larga para escribir", longest, "≤ 2 s", max(waits) <= _LONGEST_WAIT_SECONDS)
    yield fact("El 95 % de las peticiones", " y ".join(duration(_p95(crowd)) for crowd in crowds))


def _outcome(crowds: Sequence[Crowd], whole: int, users: int) -> Iterator[Row]:
    errors = [error for crowd in crowds for error in crowd.errors]
    yield target("Errores", "; ".join([str(len(errors)), *errors[:1]]), "0", not errors)
    yield target("Escritos íntegros, con su justificante", f"{whole} de {users}", "todos", whole == users)


def _p95(crowd: Crowd) -> float:
    return sorted(crowd.waits)[int(0.95 * len(crowd.waits))]


def _file_during(clerk: Visitor, page: str, case: int, accounts: Sequence[Account]) -> Crowd:
    """Starts when a job's page says that it is storing, and returns when both have ended."""

    def follow(until: str) -> None:
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while clerk.open(page) and "<progress" in clerk.page and until not in clerk.page:
            if time.monotonic() > deadline:
                raise UserError(f"La tarea de {page} no termina.")
            time.sleep(0.1)

    follow(until="Guardando")
    crowd = _all_file(clerk.address, case, accounts)
    follow(until="La tarea ha fallado")
    return crowd


def _all_file(address: str, case: int, accounts: Sequence[Account]) -> Crowd:
    visitors, start = [Visitor(address, session) for _, session in accounts], threading.Barrier(len(accounts))

    def attempt(visitor: Visitor, account: Account) -> str:
        start.wait()
        try:
            _file(visitor, case, account[0])
        except (OSError, ValueError, KeyError) as error:
            return str(error)
        return ""

    started = time.perf_counter()
    with ThreadPoolExecutor(len(accounts)) as pool:
        errors = list(filter(None, pool.map(attempt, visitors, accounts)))
    return Crowd(errors, time.perf_counter() - started, [wait for visitor in visitors for wait in visitor.seconds])


def open_hearing() -> None:
    transitions.move(officer(), the_case(), "proponer")
    transitions.start_hearing(officer(), the_case(), 20)


def prepare(inventory: str, users: int) -> tuple[int, list[Account]]:
    open_case()
    upload_and_calculate(inventory)
    open_hearing()
    accounts = []
    for index in range(users):
        party = Party.objects.create(key=f"A{index}", name=f"Asociación sintética {index}", kind=Party.Kind.ASSOCIATION)
        user, client = User.objects.create_user(f"usuario{index}"), Client()
        user.parties.add(party)
        client.force_login(user)
        accounts.append((party.pk, client.session.session_key or ""))
    return the_case().pk, accounts


def prepare_next_year() -> tuple[int, int, str]:
    """Its expediente, the company, and a session of the officer's that has proved its second factor."""
    client = Client()
    client.force_login(officer())
    session = client.session
    session[FACTOR] = Authenticator.objects.create(user=officer(), type=Authenticator.Type.TOTP, data={}).pk
    session.save()
    return open_year(YEAR + 1), Party.objects.get(key=COMPANY).pk, session.session_key or ""


def count_sealed_lines() -> int:
    return InstallationFigures.objects.filter(calculation__in=Calculation.objects.filter(case__year=YEAR + 1)).count()


def _text(party: int) -> str:
    return " ".join([f"Alegación sintética del sujeto {party}."] * 50)


def _attachment(party: int) -> bytes:
    return b"%PDF-1.7\n" + Random(party).randbytes(_ATTACHMENT_BYTES)


def _file(visitor: Visitor, case: int, party: int) -> None:
    visitor.open("/")
    visitor.open(reverse("cases:public_case", args=[case]))
    draft = resolve(visitor.send(reverse("allegations:start", args=[case]), {"party": party})).kwargs["pk"]
    visitor.send(reverse("allegations:new_point", args=[draft]), {"title": "Un punto", "text": _text(party)})
    attached = SimpleUploadedFile("prueba.pdf", _attachment(party))
    visitor.send(reverse("allegations:add_evidence", args=[draft]), {"attached": attached, "is_confidential": "on"})
    if (reached := visitor.send(reverse("allegations:submit", args=[draft]), {})).startswith("/pendientes/"):
        raise ValueError(f"El escrito ha tenido que esperar en {reached}")


def count_whole_filings() -> int:
    """Those with a number of their own, the text and the file that were sent, and a receipt."""
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while Job.objects.filter(state__in=(Job.State.QUEUED, Job.State.RUNNING)).exists() and time.monotonic() < deadline:
        time.sleep(0.2)
    return len(
        {
            filed.registry_number
            for filed in Allegation.objects.filter(filed_at__isnull=False)
            if [point.text for point in filed.points.all()] == [_text(filed.party_id or 0)]
            and [e.file.path.read_bytes() for e in filed.evidence.all()] == [_attachment(filed.party_id or 0)]
            and Receipt.objects.filter(allegation=filed).exists()
        }
    )
