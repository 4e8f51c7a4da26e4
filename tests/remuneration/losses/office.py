"""A small synthetic hourly loss incentive, taken through the real services."""

from contextlib import contextmanager
from unittest.mock import patch

from baremo.cases.models import State
from baremo.cases.services import opening, transitions
from baremo.remuneration.losses.procedure import LOSSES
from baremo.remuneration.losses.selectors.inputs import Input
from baremo.remuneration.losses.services import inputs
from baremo.remuneration.losses.services.settling import state_settlement_year
from tests.desk import stored
from tests.remuneration.losses.builders import METERING, WINTER_DAY, WORKED, flat_rows, worked_metering

YEAR = 2020
"""That of the builders' days. Its incentive is a simulation."""
GOVERNED = 2014
"""A year of metering whose incentive the hourly method governs."""
ORDER = "Orden TED/1/2022"
# UFD has the hand-worked day, and earns 199.80. The other loses 137,531 kWh an hour against a target of
# 500,000 · 0.14 − 5,000 = 65,000: 0.2 · −72,531 · (10 · 0.060 + 13 · 0.040 − 0.010) = −16,101.88, capped at −8,642.02.
OTHER_ROWS = {"border": 637531, "consumed": 500000}


@contextmanager
def without_pdfs():
    with (
        patch("baremo.remuneration.losses.documents.proposal.render_edition", lambda *_: b"%PDF"),
        patch("baremo.remuneration.losses.yearly.documents.resolution.render_edition", lambda *_: b"%PDF"),
    ):
        yield


class Office:
    def __init__(self, desk, other="VSE", year=GOVERNED):
        self.desk, self.other, self.year = desk, other, year
        self.metering = METERING + worked_metering("UFD") + flat_rows(WINTER_DAY, other, **OTHER_ROWS)
        self.distributors = (
            f"distribuidora,retribucion_anterior,k_punta,k_valle\nufd,1000000,1.01,0.99\n{other},432101,,\n"
        )

    def send(self, source, content, *, user=None, month=None, name="datos.csv"):
        if isinstance(content, str):
            content = content.replace(str(WINTER_DAY), str(WINTER_DAY.replace(year=self.year)))
        upload = inputs.send(user or self.desk.officer, source, self.year, stored(content, name), month=month)
        upload.refresh_from_db()
        return upload

    def send_month(self, content, month=1):
        return self.send(Input.METERING, content, user=self.desk.ree, month=month)

    def open(self):
        case = opening.open_case(self.desk.officer, LOSSES, self.year + 1)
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
    """UFD gets 199.80 € and VSE −8,642.02 €, in the settlements of 2021."""
    office = Office(desk)
    with without_pdfs():
        case = office.open()
        state_settlement_year(desk.officer, case, 2021, "Orden sintética")
        return office.adopt(case)
