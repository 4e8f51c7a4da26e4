"""The other debts, and a closed year's difference in instalments."""

from decimal import Decimal as D

import pytest

from baremo.core import countersignatures
from baremo.core.errors import UserError
from baremo.deficit.services import rights
from baremo.settlements.models import DebtEntry
from baremo.settlements.rules.amounts import instalment
from baremo.settlements.selectors import carried
from baremo.settlements.selectors.costs import Recognition
from baremo.settlements.services import debts
from tests.settlements.account import ask
from tests.settlements.office import Office, balances

pytestmark = pytest.mark.usefixtures("no_pdfs")
HEADER = "deuda;ejercicio;sujeto;anualidad;pendiente\n"


def test_a_debt_s_schedule_is_a_priority_cost_and_part_of_the_whole_debt(desk, today):
    today(2025, 11, 20)
    office, client = Office(desk, 2024), desk.client(desk.officer)
    repeated = office.send_file("deudas", f"{HEADER}Fondo;2024;VSE;1;1\nFONDO;2024;VSE;2;2\n")
    assert "ya figura en la fila 2" in repeated.report["errors"][0]["message"]
    for _ in range(2):
        assert office.send_file("deudas", f"{HEADER}Fondo;2024;VSE;1200;2300\nfondo;2025;VSE;2400;0\n").is_accepted
    assert list(DebtEntry.objects.values_list("name", flat=True)) == ["Fondo", "Fondo"]
    office.declare("UFD", 1, 400)
    assert balances(office.settle(1), "collected") == {"REE": 100, "UFD": 150, "VSE": 150}
    office.declare("UFD", 2, 8000)
    office.close()

    edit = f"/liquidaciones/2024/datos/deudas/{DebtEntry.objects.first().pk}/"
    saved = client.post(edit, {"sujeto": "VSE", "anualidad": "1200", "pendiente": "2.350,00"}, follow=True)
    assert "conserva los costes con los que se cerró" in saved.text
    following = Office(desk, 2025, costs={})
    following.cost("VSE", "Titulización", 2400, prioritario=True)
    draft = following.calculate(1)
    assert draft.result.priority == 400
    assert "hay un coste prioritario introducido para Vall de Sóller" in draft.cautions[-1]
    rights.create_deficit_of_2013(desk.officer)
    table = client.get("/liquidaciones/2024/deuda/").context["table"]
    assert tuple(table.rows[-1]) == ("Total", "", 277_761_010 + 1200, 1_052_652_650 + 2350)


def test_the_approver_is_told_of_a_debt_whose_schedule_skips_the_year(desk, today):
    today(2025, 11, 20)
    office = Office(desk, 2024)
    rows = (
        "Fondo;2022;VSE;5;10",
        "Pagada;2022;VSE;5;5",
        "Pagada;2023;VSE;5;0",
        "Al día;2023;VSE;5;5",
        "Al día;2024;VSE;5;0",
    )
    assert office.send_file("deudas", HEADER + "\n".join(rows)).is_accepted
    found = [caution for caution in office.calculate(1).cautions if "calendario" in caution]
    assert found == ["«Fondo» aún se debe, y su calendario no tiene la anualidad de 2024."]


@pytest.mark.parametrize(
    ("difference", "applied", "number", "due"),
    [
        ("-100.02", 0, 0, 0),
        ("-100.02", 0, 1, "-25.01"),
        ("-100.02", "-25.01", 2, "-25.00"),
        ("-100.02", "-50.01", 1, 0),
        ("-100.02", "-75.02", 4, "-25.00"),
        ("-80", "-100.02", 5, "20.02"),
    ],
)
def test_an_instalment_of_four(difference, applied, number, due):
    assert instalment(D(difference), D(applied), number, 4) == D(due)


@pytest.mark.slow
def test_a_payment_obligation_in_equal_parts_in_each_year_s_first_settlement(desk, today, monkeypatch):
    """As REE asked in RAP/DE/005/19, for 2022 to 2025. The amounts are synthetic."""
    today(2025, 3, 3)
    closed = Office(desk)
    closed.declare("VSE", 1, 7200)
    closed.close()
    resolution = Recognition("transporte", 2020, "Resolución sintética", "", {"REE": D(2000)})
    monkeypatch.setattr(carried, "recognitions", lambda: [resolution])
    offices = {number: Office(desk, number, costs={}) for number in range(2021, 2026)}
    assert "Fraccionar" in desk.client(desk.officer).get("/liquidaciones/2021/costes/").text
    address = "/liquidaciones/2021/costes/plazos/2020/transporte/REE/"
    assert "de 2021 a" in desk.client(desk.officer).post(address, {"count": 4, "first_year": 2020, "source": "x"}).text
    assert not countersignatures.pending().exists()
    ask(desk, address, count=4, first_year=2022, source="Resolución sintética")

    def paid(number, period):
        return balances(offices[number].settle(period)).get("REE", 0)

    assert [paid(2021, 1), paid(2022, 1), paid(2022, 2), paid(2023, 1), paid(2022, 3)] == [0, -100, 0, -100, 0]
    assert [paid(2024, 1), paid(2025, 1), paid(2024, 2), paid(2025, 2)] == [-100, -100, 0, 0]
    with pytest.raises(UserError, match="nada que fraccionar"):
        debts.plan_instalments(
            desk.officer,
            offices[2025].year,
            2020,
            "transporte",
            desk.parties["REE"],
            first_year=2025,
            count=2,
            source="x",
        )
