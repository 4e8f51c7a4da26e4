"""Three closed years of stranded costs, and a fourth that waits for the approver. The yearly figures are synthetic."""

from decimal import Decimal

from django.utils import timezone

from baremo.allegations.services import drafting, filing
from baremo.cases.services import calculations, transitions
from baremo.cases.services.notifications import called_to_hearing
from baremo.core import files
from baremo.core.intake import DecimalMark
from baremo.core.models import User
from baremo.core.parameters.store import current_set, tables_of
from baremo.demo.playing import finish
from baremo.settlements.stranded.rules.currency import MILLION, Currency
from baremo.settlements.stranded.rules.plans import Ground
from baremo.settlements.stranded.rules.terms import YEARS, Terms
from baremo.settlements.stranded.selectors.years import working
from baremo.settlements.stranded.services import closing, data, plans

ACCOUNTS = {"elcogas": "representa a Elcogás, generadora con derecho a los CTC"}
_FIGURES = {
    # The rate, and the retribución fija and its maximum in millions of pesetas.
    1998: ("4.2", 210_000, None),
    1999: ("3", 190_000, 175_000),
    2000: ("4.4", 120_000, None),
    2001: ("4.3", 90_000, None),
}
_OWNERS = {"TERUEL": "ENDESA", "COMPOSTILLA": "ENDESA", "GUARDO": "IBERDROLA", "NARCEA": "FENOSA", "ELCOGAS": "ELCOGAS"}
_STOCK = "empresa,porcentaje\nENDESA,55\nFENOSA,20\nIBERDROLA,15\nHIDROCANTABRICO,10\n"


def load(users: dict[str, User]) -> None:
    officer, approver = users["instructor"], users["revisor"]
    users["elcogas"] = User.objects.create_user("elcogas")
    users["elcogas"].parties.add(data.enrol_generators(officer)["ELCOGAS"])
    annexes = Terms.of(tables_of(current_set()), YEARS[0])
    for year, (rate, fixed, maximum) in _FIGURES.items():
        if year == YEARS[0]:
            _send(officer, year, "stock", _STOCK)
        if year == 1999:
            _plan(users)
        data.enter_figures(
            officer,
            year,
            rate=Decimal(rate),
            currency=Currency.PESETAS,
            source="Cifras sintéticas, para la demostración.",
            tariff_price=Decimal("5.9") if year > 2000 else None,
            fixed=Decimal(fixed * MILLION),
            maximum=Decimal(maximum * MILLION) if maximum else None,
        )
        _send(officer, year, "carbon", _coal(year, annexes))
        _send(officer, year, "mercado", _market(year, annexes))
        seen = closing.propose(officer, year, working(year).sha256).sha256
        if year != max(_FIGURES):
            closing.close(approver, year, seen)


def _send(officer: User, year: int, name: str, content: str) -> None:
    file = files.write(f"{name}-{year}-sintetico.csv", content.encode())
    finish(data.send_file(officer, year, name, file, DecimalMark.POINT))


def _coal(year: int, annexes: Terms) -> str:
    rows = ["central,empresa,mes,produccion_mwh,produccion_25_mwh,precio_final,prima,prima_25"]
    for plant, company in _OWNERS.items():
        energy, old = annexes.coal[plant].foreseen, annexes.coal[plant].foreseen_old
        if year < 2000:
            rows.append(f"{plant},{company},,{energy * 900},{old * 900},,{',' if year == YEARS[0] else '0.6,0.5'}")
        else:
            for month in range(1, 13):
                price = Decimal("5.2") + Decimal("0.1") * month
                rows.append(f"{plant},{company},{month},{energy * 75},{old * 75},{price},0.6,0.4")
    return "\n".join(rows)


def _market(year: int, annexes: Terms) -> str:
    rows = ["empresa,energia_mwh,ingresos_pesetas"]
    for position, (company, share) in enumerate(annexes.weights.items()):
        energy, price = int(share * 1_500_000), 5700 + 150 * (year - YEARS[0]) + 20 * position
        rows.append(f"{company},{energy},{energy * price}")
    return "\n".join(rows)


def _plan(users: dict[str, User]) -> None:
    officer, ground, value = users["instructor"], Ground.OUTAGE, Decimal(20_000 * MILLION)
    reasons = "Supuesto sintético: una avería ajena a la gestión mantiene parada la central."
    evidence = [files.write("informe-sintetico.txt", b"Informe sintetico, para la demostracion.\n")]
    request = plans.request_plan(users["elcogas"], "ELCOGAS", ground, Currency.PESETAS, value, reasons, evidence)
    case = plans.open_plan(officer, request)
    grounds = "Motivación sintética: la parada está acreditada, y no es imputable a la empresa."
    plans.set_terms(officer, case, "ELCOGAS", ground, Currency.PESETAS, value, value / 4, grounds)
    finish(calculations.start_calculation(officer, case))
    transitions.move(officer, case, "proponer")
    finish(transitions.start_hearing(officer, case, 10))
    case.refresh_from_db()
    scan = files.write("escrito-sintetico.txt", b"Escrito sintetico, para la demostracion.\n")
    for party in called_to_hearing(case):
        paper = drafting.start_paper(officer, case, party, "", timezone.localdate(), scan)
        filing.file_allegation(officer, paper, declares_none=True)  # its receipt is left to the server's jobs
    for step in ("cerrar-audiencia", "elevar"):
        transitions.move(officer, case, step)
    finish(transitions.start_approval(users["revisor"], case))
    today = timezone.localdate()
    transitions.publish(officer, case, today, "BOE sintético", order_reference="Orden sintética", order_dated=today)
