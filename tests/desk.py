"""A small synthetic expediente, and short ways to take it to any step through the real services."""

from django.test import Client

from baremo.allegations.claims import Request
from baremo.allegations.models import Point
from baremo.allegations.services import drafting, filing
from baremo.cases.models import State
from baremo.cases.services import calculations, opening, transitions
from baremo.core import files
from baremo.core.models import Party, Role, User
from baremo.core.parameters.store import install_official
from baremo.demo.loading import create_people
from baremo.remuneration.transmission.intake.corrections import stored_correction
from baremo.remuneration.transmission.procedure import TRANSMISSION
from baremo.remuneration.transmission.services import corrections, uploads

INVENTORIES = {
    # O&M of 2020: 47,339 a bay of TI-090P, 38,972 of TI-092P, 30,417 of TI-093P and 24,568 of TI-097P.
    "REE": "codigo,denominacion,tipologia,fecha_aps,fecha_baja,unidades,vi_real\n"
    "R-1,Robledal,TI-090P,1990,,3,\n"
    "R-2,Robledal,TI-090P,1990,,2,\n"
    "R-3,Retama,TI-092P,2018-12-31,,1,400000\n"
    "R-4,Romero,TI-092P,1980,2018-03-15,1,\n",
    "UFD": "codigo,denominacion,tipologia,fecha_aps,fecha_baja,unidades\n"
    "U-1,Ulmaria,TI-097P,1990,,1\n"
    "U-2,Uvilla,TI-097P,1985,2018-03-15,1\n",
}
COMPANIES = (
    "empresa,theta,ingresos_otras_actividades,disponibilidad,disponibilidad_minima\n"
    "REE,0.1,2468,99,98\n"  # the whole bonus, so a euro of O&M is worth 1.1 · 1.025
    "UFD,0,,,\n"
)


def stored(content, name="datos.csv"):
    return files.write(name, content.encode() if isinstance(content, str) else content)


def finished(job):
    job.refresh_from_db()
    assert (job.state, job.error) == ("terminada", "")
    return job


class Desk:
    def __init__(self):
        install_official()
        users = create_people()
        self.officer, self.approver, self.admin = users["instructor"], users["revisor"], users["admin"]
        self.ree, self.ufd = users["ree"], users["ufd"]
        self.colleague = User.objects.create_user("instructor2", role=Role.OFFICER)
        self.citizen = User.objects.create_user("particular")
        self.parties = {party.key: party for party in Party.objects.all()}

    def client(self, user=None):
        client = Client()
        if user:
            client.force_login(user)
        return client

    def send_inventory(self, key, content, year=2020):
        upload = uploads.send_inventory(self.officer, self.parties[key], year, stored(content))
        upload.refresh_from_db()
        return upload

    def send(self, case, kind, content):
        upload = uploads.send_case_file(self.officer, case, kind, stored(content))
        upload.refresh_from_db()
        return upload

    def open(self, year=2020):
        case = opening.open_case(self.officer, TRANSMISSION, year)
        for key, content in INVENTORIES.items():
            assert self.send_inventory(key, content, year).is_accepted
        assert self.send(case, "empresas", COMPANIES).is_accepted
        return case

    def calculate(self, case):
        finished(calculations.start_calculation(self.officer, case))
        return case.latest_calculation()

    def correct(self, case, *changes):
        found = [stored_correction(*change, reason="Contraste con el acta") for change in changes]
        return corrections.correct(self.officer, case, found)

    def draft(self, case, user, *claims, text="Se alega.", title="Un punto", is_confidential=False):
        allegation = drafting.start_draft(user, case, next(iter(user.represented), None))
        point = drafting.save_point(user, Point(allegation=allegation), title, text, is_confidential)
        if claims:
            drafting.add_claims(user, point, [Request(*claim) for claim in claims])
        return point

    def allege(self, case, user, *claims, **wording):
        point = self.draft(case, user, *claims, **wording)
        finished(filing.file_allegation(user, point.allegation))
        return point

    def declare_none_for_the_silent(self, case):
        for party in Party.objects.exclude(pk__in=case.allegations.exclude(party=None).values("party")):
            paper = drafting.start_paper(self.officer, case, party, "", case.hearing_opened_on, stored("papel"))
            filing.file_allegation(self.officer, paper, declares_none=True)

    def advance(self, case, target):
        while case.refresh_from_db() or case.state != target:
            match case.state:
                case State.INQUIRY:
                    self.calculate(case)
                    transitions.move(self.officer, case, "proponer")
                case State.PROPOSAL:
                    finished(transitions.start_hearing(self.officer, case, 20))
                case State.HEARING:
                    self.declare_none_for_the_silent(case)
                    transitions.move(self.officer, case, "cerrar-audiencia")
                case State.ASSESSMENT:
                    self.calculate(case)
                    transitions.move(self.officer, case, "elevar")
                case State.AWAITING_APPROVAL:
                    finished(transitions.start_approval(self.approver, case))
                case _:
                    transitions.publish(self.officer, case, case.approved_on, "BOE-A-2023-1")
        return case

    def case_in(self, state, year=2020):
        return self.advance(self.open(year), state)
