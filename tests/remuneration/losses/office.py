"""A small synthetic loss incentive for 2021, taken through the real services."""

from unittest.mock import patch

from baremo.cases.models import State
from baremo.cases.services import opening, transitions
from baremo.remuneration.losses.procedure import LOSSES
from baremo.remuneration.losses.selectors.inputs import Input
from baremo.remuneration.losses.services import inputs
from tests.desk import stored
from tests.remuneration.losses.builders import METERING, WINTER_DAY, WORKED, flat_rows, worked_metering

YEAR = 2020
ORDER = "Orden TED/1/2022"
# UFD has the hand-worked day, and earns 199.80. The other loses 137,531 kWh an hour against a target of
# 500,000 · 0.14 − 5,000 = 65,000: 0.2 · −72,531 · (10 · 0.060 + 13 · 0.040 − 0.010) = −16,101.88, capped at −8,642.02.
OTHER_ROWS = {"border": 637531, "consumed": 500000}


def without_pdfs():
    return patch("baremo.remuneration.losses.documents.proposal.render_edition", lambda *_: b"%PDF")


class Office:
    def __init__(self, desk, other="VSE"):
        self.desk, self.other = desk, other
        self.metering = METERING + worked_metering("UFD") + flat_rows(WINTER_DAY, other, **OTHER_ROWS)
        self.distributors = (
            f"distribuidora,retribucion_anterior,k_punta,k_valle\nufd,1000000,1.01,0.99\n{other},432101,,\n"
        )

    def send(self, source, content, *, user=None, month=None, name="datos.csv"):
        upload = inputs.send(user or self.desk.officer, source, YEAR, stored(content, name), month=month)
        upload.refresh_from_db()
        return upload

    def send_month(self, content, month=1):
        return self.send(Input.METERING, content, user=self.desk.ree, month=month)

    def open(self):
        case = opening.open_case(self.desk.officer, LOSSES, YEAR + 1)
        sent = [
            self.send_month(self.metering),
            self.send(Input.PRICES, WORKED["prices"]),
            self.send(Input.COEFFICIENTS, WORKED["coefficients"]),
            self.send(Input.SYSTEM, WORKED["system"]),
            self.send(Input.DISTRIBUTORS, self.distributors),
        ]
        assert [upload.state for upload in sent] == ["aceptado"] * 5
        return case

    def adopt(self, case, order=ORDER):
        self.desk.advance(case, State.RESOLVED)
        transitions.publish(self.desk.officer, case, case.approved_on, "BOE-A-2022-1", order, case.approved_on)
        return case


def adopted_case(desk):
    """UFD gets 199.80 € and VSE −8,642.02 €."""
    office = Office(desk)
    with without_pdfs():
        return office.adopt(office.open())
