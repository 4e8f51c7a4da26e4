"""The last day of a hearing: everyone writes and files at once, on PostgreSQL with Redis and two workers."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from random import Random

from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import resolve, reverse

from baremo.allegations.models import Allegation, Receipt
from baremo.cases.services import transitions
from baremo.core.models import Job, Party, User
from baremo.core.output.tables import Table
from baremo.demo.benchmarks.instance import scratch_instance
from baremo.demo.benchmarks.inventories import (
    generated_inventory,
    officer,
    open_case,
    the_case,
    upload_and_calculate,
)
from baremo.demo.benchmarks.results import duration, fact, results, target
from baremo.demo.benchmarks.visitor import Visitor

_ATTACHMENT_BYTES = 500_000
_PATIENCE_SECONDS = 600
Account = tuple[int, str]
"""A party, and its user's session."""


def run(quick: bool) -> Table:
    users, rows = (3, 30) if quick else (50, 2000)
    with scratch_instance(postgres=True, redis=True) as instance:
        case, accounts = instance.inline().call(prepare, generated_inventory(instance, rows), users).result
        with instance.working(2), instance.serving() as address:
            visitors, start = [Visitor(address, session) for _, session in accounts], threading.Barrier(users)

            def attempt(visitor: Visitor, account: Account) -> str:
                start.wait()
                try:
                    _file(visitor, case, account[0])
                except (OSError, ValueError) as error:
                    return str(error)
                return ""

            started = time.perf_counter()
            with ThreadPoolExecutor(users) as pool:
                errors = list(filter(None, pool.map(attempt, visitors, accounts)))
            seconds = time.perf_counter() - started
            whole = instance.call(count_whole_filings).result
        instance.command("verify")
    waits = sorted(wait for visitor in visitors for wait in visitor.seconds)
    measured = [
        target("Errores", "; ".join([str(len(errors)), *errors[:1]]), "0", not errors),
        target("Escritos íntegros, con su justificante", f"{whole} de {users}", "todos", whole == users),
        fact("Todos han presentado en", f"{duration(seconds)}; {len(waits)} peticiones"),
        fact("El 95 % de las peticiones", duration(waits[int(0.95 * len(waits))])),
    ]
    return results(f"Último día de una audiencia: {users} usuarios a la vez", measured)


def open_hearing() -> None:
    transitions.move(officer(), the_case(), "proponer")
    transitions.start_hearing(officer(), the_case(), 20)


def prepare(inventory: str, users: int) -> tuple[int, list[Account]]:
    open_case()
    upload_and_calculate(inventory)
    open_hearing()
    accounts = []
    for number in range(users):
        party = Party.objects.create(
            key=f"A{number}", name=f"Asociación sintética {number}", kind=Party.Kind.ASSOCIATION
        )
        user, client = User.objects.create_user(f"usuario{number}"), Client()
        user.parties.add(party)
        client.force_login(user)
        accounts.append((party.pk, client.session.session_key or ""))
    return the_case().pk, accounts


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
    visitor.send(reverse("allegations:submit", args=[draft]), {})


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
