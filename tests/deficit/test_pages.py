from datetime import date

from django.core.files.uploadedfile import SimpleUploadedFile

from baremo.deficit.models import Assignment, HolderDetails, Right
from baremo.deficit.services import holders, payments
from tests.deficit.register import FUND_NIF, IBAN
from tests.support import pdf_text


def test_the_debt_of_all_rights_at_a_years_end(register, desk):
    client = desk.client(desk.officer)
    client.post("/deficit/nuevo/2013/")
    # At the end of 2013 there is only that year's deficit, and after 2028 nothing.
    assert "Total;;;0,00;3540547430,00" in client.get("/deficit/?anio=2013&exportar=csv").text.replace(".", "")
    assert "3.336.372,37" in client.get("/deficit/2013/").text
    assert "3.327.499,53" in client.get("/deficit/2013/explicacion/?fecha=2014-12-13").text
    assert client.get("/deficit/2013/titulares/?fecha=9999-12-31").status_code == 409
    assert all(entry in desk.client(desk.ree).get("/").text for entry in (">Déficit<", ">Mis escritos<"))
    assert "2013" not in desk.client(desk.ree).get("/deficit/").text.partition("<main")[2]


def test_an_officer_enters_a_right_from_a_file_and_pays_a_month(desk, today):
    today(2021, 3, 20)
    client, form = (
        desk.client(desk.officer),
        {"year": 2020, "amount": "6.000,00", "closing_date": "2021-03-14", "reason": "Orden"},
    )

    def create(rows):
        return client.post(
            "/deficit/nuevo/", form | {"file": SimpleUploadedFile("t.csv", b"titular,porcentaje\n" + rows)}
        )

    assert "No es ningún sujeto" in create(b"ree,60\nOtra,40\n").text
    assert ("suman 90,00000" in create(b"ree,60\nUFD,30\n").text, Right.objects.count()) == (True, 0)
    approver = desk.client(desk.approver)
    approver.post(create(b"ree,60\nUFD Grupo Naturgy,40\n").url, {"give": ""})
    assert "los dos tipos" in client.post("/deficit/2020/condiciones/", form | {"initial_rate": "0"}).text
    asked = client.post("/deficit/2020/condiciones/", form | {"initial_rate": "0", "final_rate": "0"})
    approver.post(asked.url, {"give": ""})
    assert "aún no ha empezado" in client.post("/deficit/pagos/ordenar/", {"year": 2021, "month": 4}).text
    client.post("/deficit/pagos/ordenar/", {"year": 2021, "month": 1})
    client.post("/deficit/pagos/abonar/", {"batch": "Liquidación de enero de 2021", "paid_on": "2021-03-15"})
    rows = desk.client(desk.ufd).get("/deficit/pagos/?exportar=csv").text.splitlines()
    assert [row.split(";")[-2:] for row in rows[1:]] == [["15/03/2021", "40000,00"]]


def test_the_form_says_what_is_wrong_beside_each_field(register, desk):
    sent = {"holder": register.ree.pk, "name": "X", "nif": "12345678A", "share": "1,000001"}
    page = desk.client(desk.ree).post("/deficit/2015/cesiones/nueva/", sent).text
    assert ("El NIF no es válido" in page, "más de cinco decimales" in page) == (True, True)
    sent = {
        "holder": register.ufd.pk,
        "name": "X",
        "nif": FUND_NIF,
        "share": "1",
        "document": SimpleUploadedFile("d", b"d"),
    }
    desk.client(desk.ree).post("/deficit/2015/cesiones/nueva/", sent)
    assert not Assignment.objects.exists()


def test_the_certificate_and_the_registers_export(register, desk):
    register.assign(register.ree, FUND_NIF, "12.5", date(2016, 1, 1))
    holders.resolve_change(desk.approver, HolderDetails.objects.get())
    payments.record_paid(desk.officer, payments.order_month(desk.officer, 2016, 1), date(2016, 3, 15))
    client = desk.client(register.fund_user)
    text = pdf_text(client.get(f"/deficit/titulares/{register.fund.pk}/certificado/").content)
    for expected in ("12,50000 %", "31/12/2015 0,00 €", "Percibido en 2016 12.500,00 €", IBAN):
        assert expected in text
    assert "Red Eléctrica" not in text
    exported = desk.client(desk.officer).get("/deficit/2015/titulares/?exportar=csv").text
    assert f"Fondo Sintético;{FUND_NIF};Calle Sintética 1;Apoderado sintético" in exported
    assert "2019;Fondo Sintético;12,50000;150000,00;" in client.get("/deficit/2015/titulares/?anual&exportar=csv").text


def test_an_assignment_of_29_february_says_that_it_is_paid_from_march(register, desk):
    client = desk.client(desk.officer)
    for day, says_so in ((28, False), (29, True)):
        url = register.on_paper(register.ree, FUND_NIF, 1, date(2016, 2, day)).get_absolute_url()
        assert ["desde el 1 de marzo" in client.get(url + step).text for step in ("", "inscribir/")] == [says_so] * 2
