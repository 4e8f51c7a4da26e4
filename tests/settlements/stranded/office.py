"""Short ways to fill and close a year, and to take a plan to any step, through the real services."""

from decimal import Decimal as D
from unittest.mock import patch

from baremo.allegations.services import drafting, filing
from baremo.cases.models import State
from baremo.cases.services import transitions
from baremo.cases.services.notifications import called_to_hearing
from baremo.core.models import User
from baremo.settlements.stranded.rules.currency import Currency
from baremo.settlements.stranded.selectors.years import working
from baremo.settlements.stranded.services import closing, data, plans
from tests.desk import stored

STOCK = "empresa,porcentaje\nEndesa,60\nUnión Fenosa,40\n"
COAL = "central,empresa,produccion_mwh\nTeruel LN,ENDESA,1663860\n"  # 10,000 × 581.2 = 5,812,000 €
MARKET = "empresa,energia_mwh,ingresos_euros\nENDESA,166386,6777111\n"  # 777,111 € above the limit
SECRET = "[INICIO CONFIDENCIAL]secreto[FIN CONFIDENCIAL]"


class Office:
    """The desk's «ree» also acts for Endesa, and «ufd» for Iberdrola."""

    def __init__(self, desk):
        self.desk, self.officer, self.approver = desk, desk.officer, desk.approver
        parties = data.enrol_generators(desk.officer)
        desk.ree.parties.add(parties["ENDESA"])
        desk.ufd.parties.add(parties["IBERDROLA"])
        self.endesa, self.iberdrola = (User.objects.get(pk=user.pk) for user in (desk.ree, desk.ufd))

    def send(self, name, content, year=1998):
        upload = data.send_file(self.officer, year, name, stored(content))
        upload.refresh_from_db()
        return upload

    def figures(self, year=1998, fixed=D(10**9), rate=0, currency=Currency.EUROS, **more):
        return data.enter_figures(
            self.officer, year, rate=D(rate), currency=currency, source="Sintéticas", fixed=fixed, **more
        )

    def fill(self, year=1998, **figures):
        self.figures(year, **figures)
        if year == 1998:
            for name, content in {"stock": STOCK, "carbon": COAL, "mercado": MARKET}.items():
                assert self.send(name, content).is_accepted

    def propose(self, year=1998):
        return closing.propose(self.officer, year, working(year).sha256)

    def close(self, year=1998):
        return closing.close(self.approver, year, self.propose(year).sha256)

    def request(self):
        evidence = [stored("secreto", "secreto.txt")]
        return plans.request_plan(self.endesa, "ENDESA", "parada", Currency.EUROS, D(1_234_567), "secreto", evidence)

    def terms(self, case, value=1_000_000, company="ENDESA", instalment=400_000):
        reasons = f"Avería. {SECRET}"
        return plans.set_terms(self.officer, case, company, "parada", Currency.EUROS, D(value), D(instalment), reasons)

    def plan(self, state=State.PUBLISHED, request=None, **terms):
        case = plans.open_plan(self.officer, request)
        self.terms(case, **terms)
        return self.advance(case, state)

    def advance(self, case, target):
        path = list(State)
        with (
            patch("baremo.settlements.stranded.documents.report.render_edition", lambda *_: b"%PDF"),
            patch("baremo.allegations.services.filing.receipt_pdf", lambda *_: b"%PDF"),
        ):
            while case.refresh_from_db() or case.state != target:
                if case.state == State.HEARING:
                    self._hear(case)
                elif case.state == State.RESOLVED:
                    day = case.approved_on
                    transitions.publish(self.officer, case, day, "BOE-A-1", "Orden sintética", day)
                else:
                    self.desk.advance(case, path[path.index(case.state) + 1])
        return case

    def _hear(self, case):
        scan = stored("papel")
        for party in called_to_hearing(case):
            paper = drafting.start_paper(self.officer, case, party, "", case.hearing_opened_on, scan)
            filing.file_allegation(self.officer, paper, declares_none=True)
        transitions.move(self.officer, case, "cerrar-audiencia")
