"""Every kind of page that links lead to, as the officer and as the company, during a hearing."""

import csv
import io
import time
from collections import deque
from collections.abc import Iterator, Sequence
from html import unescape
from pathlib import Path
from re import findall
from statistics import median
from typing import NamedTuple
from urllib.parse import parse_qsl, urljoin, urlsplit

from django.conf import settings
from django.db import connection
from django.test import Client
from django.urls import resolve, reverse

from baremo.allegations.claims import Request
from baremo.allegations.models import Point
from baremo.allegations.services import drafting, filing
from baremo.core import files
from baremo.core.errors import UserError
from baremo.core.formatting import number
from baremo.core.models import Party, User
from baremo.core.output.tables import Table
from baremo.demo.benchmarks.hearing import open_hearing
from baremo.demo.benchmarks.instance import check_jobs
from baremo.demo.benchmarks.inventories import COMPANY, Bench, officer, the_case, upload_and_calculate
from baremo.demo.benchmarks.pdf import draft
from baremo.demo.benchmarks.results import duration, fact, results, target
from baremo.remuneration.transmission.intake.inventory import INVENTORY
from baremo.remuneration.transmission.services import uploads

_LIMIT_SECONDS, _CLAIMS, _FEW_ROWS = 0.2, 20, 500
_DOWNLOADS = ("export", "live_annex")
"""Those too slow to fetch only to find that they are not pages."""


class Timing(NamedTuple):
    queries: int
    seconds: list[float]


def run(benches: Sequence[Bench]) -> Table:
    bench = benches[0]
    found = _timings(bench, 1 if bench.rows < _FEW_ROWS else 5)
    samples = sorted(seconds for timing in found.values() for seconds in timing.seconds)
    percentile = samples[int(0.95 * len(samples))]
    usual = max(found, key=lambda page: median(found[page].seconds))
    first = max(found, key=lambda page: found[page].seconds[0])
    rows = [
        fact("Páginas distintas, y visitas", f"{len(found)} y {number(len(samples))}"),
        target("El 95 % de las visitas", duration(percentile), "< 200 ms", percentile < _LIMIT_SECONDS),
        fact("La más lenta de ordinario", f"{duration(median(found[usual].seconds))}: {usual}"),
        fact("La primera visita más lenta", f"{duration(found[first].seconds[0])}: {first}"),
    ]
    if bench.rows > _FEW_ROWS:
        few = _timings(Bench(_FEW_ROWS, bench.stack), 2)
        growing = [page for page in found if page in few and found[page].queries > few[page].queries]
        what = f"Con más consultas que con {_FEW_ROWS} filas"
        rows.append(target(what, ", ".join(growing) or "ninguna", "ninguna", not growing))
    return results(f"Páginas, con {bench.label}", rows)


def _timings(bench: Bench, visits: int) -> dict[str, Timing]:
    bench.calculated().call(fill, bench.inventory)
    return {page: Timing(*timing) for page, timing in bench.instance.call(crawl, visits).result.items()}


def fill(inventory: str) -> None:
    """A second inventory and its calculation, a SICORE as long as it, a hearing and an allegation with claims."""
    if not the_case().documents.exists():  # the `pdf` part leaves a draft, and both sizes must show the same things
        draft()
    rows = list(csv.DictReader(io.StringIO(Path(inventory).read_text("utf-8-sig"))))
    typed = [row for row in rows if row["tipologia"]]
    sicore = "codigo,tipologia,unidades\n" + "".join(f"{r['codigo']},{r['tipologia']},{r['unidades']}\n" for r in typed)
    for row in typed[::100]:
        row["unidades"] = "9"
    (second := settings.DATA_DIR / "segundo-inventario.csv").write_bytes(INVENTORY.write(rows))
    uploads.send_case_file(officer(), the_case(), "sicore", files.write("sicore.csv", sicore.encode()))
    upload_and_calculate(str(second))
    open_hearing()
    company = User.objects.get(parties__key=COMPANY)
    allegation = drafting.start_draft(company, the_case(), Party.objects.get(key=COMPANY))
    point = drafting.save_point(company, Point(allegation=allegation), "Unidades", "Alegación sintética.", False)
    drafting.add_claims(company, point, [Request(row["codigo"], "unidades", "11") for row in typed[:_CLAIMS]])
    filing.file_allegation(company, allegation)
    check_jobs()


def crawl(visits: int) -> dict[str, Timing]:
    settings.STAFF_NEED_SECOND_FACTOR = False
    return {f"{user.username}, {kind}": timing for user in User.objects.all() for kind, timing in _crawl(user, visits)}


def _kind(address: str) -> str:
    """Addresses of one view with the same parameters are one kind of page. Each sort order is its own."""
    parts = urlsplit(address)
    query = sorted(f"{name}={value}" if name == "sort" else name for name, value in parse_qsl(parts.query))
    return " ".join([resolve(parts.path).view_name, *query])


def _crawl(user: User, visits: int) -> Iterator[tuple[str, Timing]]:
    client = Client(SERVER_NAME="127.0.0.1")
    client.force_login(user)
    listing = reverse("transmission:installations", args=[the_case().proposal_id])
    waiting = deque(["/", f"{reverse('cases:search')}?q=línea 7", f"{listing}?q=línea 7", f"{listing}?page=400"])
    seen: set[str] = set()
    while waiting:
        address = waiting.popleft()
        if (kind := _kind(address)) in seen or kind.count(" ") > 1 or any(word in kind for word in _DOWNLOADS):
            continue
        seen.add(kind)
        html, queries, seconds = _visit(client, address)
        if html:
            again = [_visit(client, address) for _ in range(visits - 1)]
            yield kind, Timing(again[-1][1] if again else queries, [seconds, *(visit[2] for visit in again)])
            links = (urljoin(address, unescape(link)) for link in findall(r'<a [^>]*href="([/?][^"#]*)', html))
            waiting += links


def _visit(client: Client, address: str) -> tuple[str, int, float]:
    """The page, which is empty for a download or a refusal, with its queries and its time."""
    queries: list[None] = []
    started = time.perf_counter()
    with connection.execute_wrapper(lambda execute, *query: queries.append(None) or execute(*query)):  # type: ignore[func-returns-value]
        response = client.get(address)
    seconds = time.perf_counter() - started
    if response.status_code >= 500:
        raise UserError(f"{address} ha fallado.")
    is_page = response.status_code == 200 and response["Content-Type"].startswith("text/html")
    return response.text if is_page else "", len(queries), seconds
