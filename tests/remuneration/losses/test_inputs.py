"""Uploads, their versions, the calendar and breaches."""

from collections import Counter
from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile

from baremo.cases.inbox import tasks_for
from baremo.cases.selectors import staleness
from baremo.cases.services import opening
from baremo.core.errors import UserError
from baremo.core.intake import DecimalMark
from baremo.core.models import Upload
from baremo.core.uploads.services import choose_mark
from baremo.remuneration.losses.procedure import LOSSES
from baremo.remuneration.losses.selectors.calendars import calendars_of
from baremo.remuneration.losses.selectors.inputs import Input, in_force
from baremo.remuneration.losses.selectors.results import lines_for
from baremo.remuneration.losses.services import inputs
from tests.remuneration.losses.builders import (
    METERING,
    SHORT_DAY,
    WINTER_DAY,
    WORKED,
    flat_rows,
    marginalpdbc,
    perd,
    perff,
    price_table,
)
from tests.remuneration.losses.office import YEAR

NEXT_DAY = date(2020, 1, 16)


def incentives(calculation):
    return {party.key: str(result.incentive) for party, result in lines_for(None, calculation)}


def messages(upload, level="errors"):
    return " ".join(found["message"] for found in upload.report[level])


def calendar(source):
    [found] = calendars_of(source, YEAR, in_force(YEAR)[source])
    return found.days


def test_a_corrected_month_replaces_the_earlier_version_which_is_kept(desk, office):
    case = office.open()
    first = desk.calculate(case)
    corrected = office.send_month(office.metering + f"UFD,{WINTER_DAY},13,frontera,,,-1000\n")
    assert (corrected.version, corrected.row_count, staleness(first)) == (2, 145, "han cambiado los datos")
    assert incentives(desk.calculate(case))["UFD"] == "211.80"  # 0.2 · 0.060 · 1,000 more
    assert (incentives(first)["UFD"], list(LOSSES.replay_differences(first))) == ("199.80", [])
    assert "Sustituido" in desk.client(desk.ree).get(f"/perdidas/{YEAR}/medidas/").text
    inputs.withdraw(desk.ree, Input.METERING, corrected, "Era de otro año")
    assert in_force(YEAR)[Input.METERING] == []


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (
            flat_rows(SHORT_DAY, "UFD"),
            "El envío es de enero de 2020, y hay medidas de otro mes en 23 horas: 29/03/2020",
        ),
        (flat_rows(WINTER_DAY, "UFD", hours=[1, 3]), "UFD no tiene ninguna medida en 1 hora: 15/01/2020 (hora 2)."),
        (flat_rows(WINTER_DAY, "UFD", hours=[25]), "no existe la hora 25"),
    ],
    ids=["month", "gap", "hour"],
)
def test_a_faulty_month_changes_nothing(office, rows, message):
    sound = office.send_month(office.metering)
    faulty = office.send_month(METERING + rows)
    assert (faulty.state, in_force(YEAR)[Input.METERING]) == ("rechazado", [sound])
    assert message in messages(faulty)


def test_a_month_warns_of_who_is_absent_doubled_or_without_consumption(office):
    february = date(2020, 2, 1)
    office.send_month(METERING + flat_rows(WINTER_DAY, "UFD") + flat_rows(WINTER_DAY, "VSE"))
    doubled = office.send_month(METERING + flat_rows(february, "UFD") * 2 + f"VSE,{february},1,frontera,,,5\n", 2)
    assert "UFD consume de media 2.000 kWh por hora, frente a 1.000 en enero" in messages(doubled, "warnings")
    assert "VSE tiene energía en frontera y ningún consumo horario en 1 hora: 01/02" in messages(doubled, "warnings")
    told = messages(office.send_month(METERING + flat_rows(WINTER_DAY, "UFD")), "warnings")
    assert ("las tenían en la versión a la que sustituye: VSE." in told, "consume de media" in told) == (True, False)


def test_the_operator_is_told_who_can_withdraw_the_officers_upload(desk, office):
    office.send(Input.SYSTEM, WORKED["system"])
    refused = office.send(Input.SYSTEM, WORKED["system"].replace(",500000,", ",400000,"), user=desk.ree)
    assert "pídaselo al instructor" in messages(refused)


def test_metering_asks_for_its_decimal_mark(desk, office):
    upload = office.send_month((METERING + flat_rows(WINTER_DAY, "Nadie", "1.100")).replace(",", ";"))
    assert upload.state == "consulta"
    choose_mark(desk.ree, upload, DecimalMark.COMMA)
    upload.refresh_from_db()
    assert upload.is_accepted
    assert "No están dadas de alta como distribuidoras: NADIE" in messages(upload, "warnings")


def test_the_calendar_of_metering(office):
    office.send_month(office.metering + flat_rows(NEXT_DAY, "UFD"))
    days = calendar(Input.METERING)
    assert (days[WINTER_DAY], days[NEXT_DAY], Counter(days.values())["ausente"]) == ("completo", "incompleto", 364)


def test_many_price_files_at_once_and_their_calendar(desk, office):
    def post(*contents):
        sent = [SimpleUploadedFile("marginalpdbc.1", content.encode()) for content in contents]
        desk.client(desk.officer).post(f"/perdidas/{YEAR}/precios/", {"file": sent})
        return Upload.objects.latest("pk")

    old = marginalpdbc(date(2019, 12, 31), [1] * 24)
    first = post(marginalpdbc(WINTER_DAY, [50] * 24), marginalpdbc(SHORT_DAY, [50] * 23), old)
    assert (first.file.name, first.row_count) == ("3-ficheros.zip", 47)
    assert "por no ser de 2020, 24 horas: 31/12/2019" in messages(first, "warnings")
    assert post(price_table(WINTER_DAY) + f"{NEXT_DAY},1,9\n").is_accepted
    days = calendar(Input.PRICES)
    assert [days[day] for day in (WINTER_DAY, NEXT_DAY, SHORT_DAY)] == ["duplicado", "incompleto", "completo"]

    assert "No hay precios de 2020" in messages(post(old))
    refused = post(marginalpdbc(date(2020, 5, 1), [1] * 24), marginalpdbc(SHORT_DAY, [1] * 24))
    assert "2-ficheros.zip/2/marginalpdbc.1: El 29/03/2020 tiene 23 horas" in messages(refused)
    other = marginalpdbc(SHORT_DAY, [51] * 23)
    assert "dan precios distintos en 23 horas: 29/03/2020 (todo el día). Si vale el nuevo" in messages(post(other))
    assert calendar(Input.PRICES) == days
    inputs.withdraw(desk.officer, Input.PRICES, first, "Eran provisionales")
    assert post(other).is_accepted
    assert calendar(Input.PRICES)[WINTER_DAY] == "completo"


def test_official_coefficients_serve_the_tariffs_that_were_given_none(desk, office):
    case = office.open()
    office.send_month(METERING + flat_rows(WINTER_DAY, "UFD", tariff="2.0TD", period=1))

    def target():
        return lines_for(None, desk.calculate(case))[0].result.total.target

    assert target() == Decimal("3721.32")  # 1,167 · (10 · 1.01 + 14 · 0.99) − 24 · (1,000 + 10)
    page = desk.client(desk.officer).get(case.latest_calculation().get_absolute_url()).text
    assert "tarifa 2.0TD: se aplican los estándar (Circular 3/2020 art. 11)" in page
    january = [date(2020, 1, day) for day in range(1, 32)]
    office.send(Input.COEFFICIENTS, perd("perd20TD", january), name="A1_perd20TD_20200101_20200131")
    assert target() == 2116  # 1,100 · 23.96 − 24,240


def test_profiled_consumers_count_in_an_expediente(desk, office):
    case = office.open()
    header = "distribuidora,tarifa,perfil,desde,hasta,energia_kwh\n"
    assert "No es de 2020" in messages(office.send(Input.PROFILED, f"{header}UFD,2.0A,A,2019-01-15,2019-01-15,1\n"))
    office.send(Input.PROFILED, f"{header}UFD,2.0A,A,{WINTER_DAY},{WINTER_DAY},24000\n", user=desk.ree)
    office.send(Input.PROFILES, perff((WINTER_DAY, hour, 0, "0.0001") for hour in range(1, 25)))
    calculation = desk.calculate(case)
    # 1,000 kWh more an hour: real falls by 1,000 and the target rises by 1,140 · k_zone − 1,010.
    # 199.80 + 0.2 · (0.600 · 1,141.4 + 0.510 · 1,118.6) = 450.8652
    assert incentives(calculation)["UFD"] == "450.87"
    assert "Perfil A" in desk.client(desk.officer).get(f"{calculation.get_absolute_url()}UFD/1/15/1/").text


def test_distributors_are_parties_and_may_take_the_official_zone_factors(desk, office):
    assert "REE no es la clave de ninguna distribuidora" in messages(
        office.send(Input.DISTRIBUTORS, "distribuidora,retribucion_anterior\nREE,1\n")
    )
    client, url = desk.client(desk.officer), f"/perdidas/{YEAR}/distribuidoras/"
    row = {
        "distribuidora": "UFD",
        "retribucion_anterior": "1000,50",
        "official": "Unión Fenosa · Orden ITC/3353/2010 DA 6",
    }
    client.post(f"{url}nueva/", row)
    [first] = in_force(YEAR)[Input.DISTRIBUTORS]
    assert first.rows.get().cells == {
        "distribuidora": "UFD",
        "retribucion_anterior": "1000.5",
        "k_punta": "1.0013935",
        "k_valle": "1.00103264",
    }
    assert "han cambiado mientras tanto" in client.post(f"{url}nueva/", row | {"distribuidora": "VSE"}).text
    assert "Está repetido" in client.post(f"{url}nueva/", row | {"seen": first.pk}).text
    client.post(f"{url}nueva/", row | {"distribuidora": "VSE", "seen": first.pk})
    client.post(f"{url}2/", row | {"remove": "", "seen": in_force(YEAR)[Input.DISTRIBUTORS][0].pk})
    assert in_force(YEAR)[Input.DISTRIBUTORS][0].rows.get().cells["distribuidora"] == "VSE"


def test_a_reported_breach_takes_the_full_penalty_until_it_is_withdrawn(desk, office, today):
    today(2020, 7, 7)
    case, facts = office.open(), (desk.parties["UFD"], date(YEAR, 5, 6), "envio", "Sin datos")
    breach = inputs.report_breach(desk.ree, *facts)
    assert (breach.report_by, breach.is_late) == (date(2020, 7, 6), True)
    assert incentives(desk.calculate(case))["UFD"] == "-20000.00"
    with pytest.raises(UserError, match="ya se comunicó"):
        inputs.report_breach(desk.ree, *facts)
    with pytest.raises(UserError, match="futura"):
        inputs.report_breach(desk.ree, facts[0], date(YEAR, 8, 1), *facts[2:])
    inputs.withdraw_breach(desk.ree, breach, "Sí los envió")
    inputs.report_breach(desk.ree, facts[0], date(YEAR - 1, 5, 6), *facts[2:])
    assert incentives(desk.calculate(case))["UFD"] == "199.80"


def test_who_may_send_what(desk, office):
    for user, source, month in (
        (desk.ufd, Input.METERING, 1),
        (desk.ree, Input.PRICES, None),
        (desk.approver, Input.SYSTEM, None),
    ):
        with pytest.raises(PermissionDenied):
            office.send(source, "x", user=user, month=month)
    with pytest.raises(PermissionDenied):
        inputs.report_breach(desk.ufd, desk.parties["VSE"], WINTER_DAY, "envio", "Nada")
    assert desk.client(desk.ree).get(f"/perdidas/{YEAR}/distribuidoras/").status_code == 404
    assert desk.client(desk.ufd).get(office.send_month(office.metering).get_absolute_url()).status_code == 404


def test_the_home_page_says_what_is_missing_and_by_when(desk, office):
    case = opening.open_case(desk.officer, LOSSES, YEAR + 1)
    office.send_month(office.metering)
    [ours], [theirs] = tasks_for(desk.officer), tasks_for(desk.ree)
    assert (ours.title, ours.due) == (f"{case}: reunir los datos de 2020", None)
    assert theirs.detail.startswith("Meses que faltan: febrero, marzo")
    assert tasks_for(desk.ufd) == []
