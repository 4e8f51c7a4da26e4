"""The years from 2026 in the application: confirmation, the chain of years, the call and loading the files."""

import io
from datetime import date
from decimal import Decimal as D

import openpyxl
import pytest
from django.urls import reverse

from baremo.cases import workflow
from baremo.cases.decisions import CALCULATIONS
from baremo.cases.models import State
from baremo.cases.services import calculations, opening, transitions
from baremo.core.errors import UserError
from baremo.core.models import Mail, Party, Upload
from baremo.core.parameters import drafts, store
from baremo.core.rule_corrections import undone
from baremo.remuneration.transmission import rules
from baremo.remuneration.transmission.models import Derivation
from baremo.remuneration.transmission.procedure import TRANSMISSION
from baremo.remuneration.transmission.rules.faults import Concern
from baremo.remuneration.transmission.selectors.results import cautions_in, result_of
from baremo.remuneration.transmission.services import bundles, calls, derivations
from tests.cases.test_parameter_drafts import admin_url, draft_rows
from tests.desk import INVENTORIES, finished, stored
from tests.remuneration.transmission.builders import confirmed
from tests.remuneration.transmission.test_years import company, line, open_year, replay
from tests.support import EXTRACT, body, tamper

pytestmark = pytest.mark.usefixtures("no_pdfs")


def publish(desk, tables):
    store.seal_set(store.create_set("Confirmados (sintético)", tables, desk.admin), desk.approver)


def hearing_blockers(desk, case):
    return " ".join(workflow.TRANSITIONS["abrir-audiencia"].blockers(case, desk.officer))


def test_a_projection_says_so_from_the_first_day_and_goes_no_further_than_a_proposal(desk):
    case, officer = opening.open_case(desk.officer, TRANSMISSION, 2027), desk.client(desk.officer)
    link = reverse("core:parameter_row", args=["formulas", "transporte.calidad", 2026])
    assert link in officer.get(case.get_absolute_url()).text
    assert "Falta: las fórmulas del art. 15" in officer.get(link, follow=True).text
    case = desk.case_in(State.PROPOSAL, 2027)
    with pytest.raises(UserError, match=r"proyección.*transporte\.calidad y transporte\.trf"):
        transitions.start_hearing(desk.officer, case, 20)
    base = case.latest_calculation().get_absolute_url()
    for page in ("", "empresas/REE/", "instalaciones/R-1/"):
        assert "Es una proyección" in officer.get(base + page).text
    publish(desk, confirmed())
    assert "desactualizado" in hearing_blockers(desk, case)
    desk.calculate(case)
    assert "Es una proyección" in officer.get(base).text
    assert desk.advance(case, State.ASSESSMENT).proposal
    publish(desk, store.official_tables())
    desk.calculate(case)
    with pytest.raises(UserError, match="proyección"):
        transitions.move(desk.officer, case, "elevar")


def test_a_formula_without_its_data_stores_nothing(desk):
    publish(desk, confirmed(calidad="TIM"))
    job = calculations.start_calculation(desk.officer, case := desk.open(2027))
    job.refresh_from_db()
    assert "«transporte.calidad» no puede aplicarse a UFD: necesita TIM" in job.error
    assert not case.calculations.exists()


def test_theta_must_be_answered_and_with_the_confirmed_alpha(desk):
    case = open_year(desk, 2026, REE="codigo,tipologia,fecha_aps,unidades\nR-1,TI-090P,1990,100\n")
    desk.calculate(case)
    derivations.adopt(desk.officer, case, Derivation.Factor.THETA, derivations.derive(case, "theta"))
    assert "transporte.alfa" in result_of(desk.calculate(case), None).unconfirmed_names
    tables = confirmed()
    tables["parametros"] = [r | {"valor": D(1)} if r["clave"] == "transporte.alfa" else r for r in tables["parametros"]]
    publish(desk, tables)
    desk.calculate(case)
    assert "se calculó con un reparto de 0,5" in hearing_blockers(desk, case)
    derivations.adopt(desk.officer, case, Derivation.Factor.THETA, [])
    desk.calculate(case)
    assert "Falta el θ de REE" in hearing_blockers(desk, case)
    desk.send(case, "empresas", "empresa,theta\nREE,0\n")
    desk.calculate(case)
    assert hearing_blockers(desk, case) == ""


def test_an_adopted_theta_rests_on_last_periods_unit_values(desk):
    def with_old_value(**cells):
        tables = confirmed()
        tables["valores_om"] = [
            row | cells if row["codigo"] == "TI-090P" and 2025 in row["periodo"] else row
            for row in tables["valores_om"]
        ]
        publish(desk, tables)
        desk.calculate(case)

    case = open_year(desk, 2026, REE="codigo,tipologia,fecha_aps,unidades\nR-1,TI-090P,1990,100\n")
    with_old_value(confirmado=False, valor=D(90_000))
    derivations.adopt(desk.officer, case, Derivation.Factor.THETA, derivations.derive(case, "theta"))
    desk.calculate(case)
    assert "sin confirmar (valores_om: TI-090P)" in hearing_blockers(desk, case)
    with_old_value()
    assert "Adóptelo de nuevo" in hearing_blockers(desk, case)
    derivations.adopt(desk.officer, case, Derivation.Factor.THETA, derivations.derive(case, "theta"))
    desk.calculate(case)
    assert hearing_blockers(desk, case) == ""


def test_the_admin_refuses_a_bad_formula_and_a_confirmation_without_its_source(desk):
    drafts.start_draft(desk.admin, "Calidad")
    row, admin = draft_rows("formulas").get(key="transporte.calidad"), desk.client(desk.admin)
    address = f"{admin_url('formulas')}{row.pk}/change/"
    assert admin.get(reverse("core:parameter_row", args=["formulas", row.key, 2026])).url == address
    assert "Tiempo de interrupción medio" in admin.get(address).text
    cells = {"key": row.key, "period": row.period, "description": row.description, "confirmed": "si"}
    assert "posición 4" in admin.post(address, cells | {"formula": "D +", "source": "BOE"}).text
    assert "escriba aquí la norma" in admin.post(address, cells | {"formula": "D", "source": row.source}).text
    row.refresh_from_db()
    assert (row.formula, row.confirmed) == ("", "no")
    tried = admin.post(reverse("core:formula", args=[row.key]), {"formula": "rom / (D - 98)", "v_rom": "100"}).text
    assert "200,00 €" in tried
    assert "Resultado, 100,5: 40,00 €" in tried


def left_by(desk, calculation):
    return body(desk.client(desk.ree).get(reverse("transmission:inventory_as_left", args=[calculation.pk, "REE"])))


def with_rows(content, *rows):
    book = openpyxl.load_workbook(io.BytesIO(content))
    header = next(row for row in book.active.values if "codigo" in row)
    for row in rows:
        book.active.append([row.get(name) for name in header])
    book.save(edited := io.BytesIO())
    return edited.getvalue()


@pytest.mark.slow
def test_one_inventory_from_2025_to_2031(desk):
    """Each year starts from the download. A bay of 1 January is delayed by 1.0658² = 1.13592964."""
    publish(desk, confirmed())
    bay = {"empresa": "REE", "tipologia": "TI-090P", "unidades": 1, "vi_unitario": 100_000_000}
    built = {
        2028: [bay | {"codigo": "N-1", "fecha_aps": date(2026, 1, 1), "vi_real": 110_000_000}],
        2030: [bay | {"codigo": "N-2", "fecha_aps": date(2028, 1, 1), "vi_real": 70_000_000}],
    }
    content = "codigo,clase,tipologia,fecha_aps,unidades,vi_reconocido,rom_base,beta\nB,,TI-090P,1990,100,,,\n"
    content += "S,singular,,2005,,0,1000,0.5\n"
    results = {}
    for year in range(2025, 2032):
        case = open_year(desk, year, REE=content if year == 2025 else with_rows(content, *built.get(year, ())))
        if year == 2025:
            desk.send(case, "empresas", "empresa,theta\nREE,0.13\n")
        if year == 2026:
            desk.calculate(case)
            derivations.adopt(desk.officer, case, Derivation.Factor.THETA, derivations.derive(case, "theta"))
        approved = desk.advance(case, State.RESOLVED).approved
        results[year], content = result_of(approved, None), left_by(desk, approved)
        assert not cautions_in(approved, None).filter(concern__in=(Concern.UNADOPTED, Concern.ADJUSTMENT)).exists()
    assert [round(company(results[year]).company.theta, 6) for year in (2025, 2026, 2031)] == [
        D("0.13"),
        *[D("0.040535")] * 2,
    ]
    assert [line(results[year], "S").rom for year in (2025, 2026)] == [500, 1000]
    # −2.5 % and +7 % of 113,592,964, which is the U of each.
    assert company(results[2028]).adjustment_set_in(2028) == D("-2839824.10")
    assert company(results[2031]).adjustment_set_in(2031) == D("7951507.48")
    # −2,839,824.10 · (1 + 37 · 6.58 %) / 40, and 7,951,507.48 · (1 + 40 · 6.58 %) / 40.
    assert [paid.ri for paid in company(results[2031]).adjustments] == [D("-243841.50"), D("721996.88")]
    assert "Cálculos aprobados: 7. Con diferencias: 0." in replay()[1]
    page = desk.client(desk.ree).get(f"{approved.get_absolute_url()}empresas/REE/").text
    assert "79.515.074,8 &gt; 1,05 · 113.592.964" in page
    tamper("UPDATE transmission_methodfigures SET formulas = '[]'")
    assert "no coinciden con su huella" in " ".join(CALCULATIONS.faults(approved))


def test_a_case_says_when_it_skips_a_year(desk):
    desk.case_in(State.RESOLVED, 2024)
    case = open_year(desk, 2026, **INVENTORIES)
    assert "no tiene resuelto 2025" in desk.client(desk.officer).get(case.get_absolute_url()).text
    calculation = desk.calculate(case)
    assert cautions_in(calculation, None).filter(concern=Concern.INHERITANCE).exists()
    assert company(result_of(calculation, None)).company.theta is None


def test_what_the_first_rules_sealed_keeps_its_pages_and_its_replay_names_the_rule(desk, monkeypatch):
    inventory = "codigo,clase,fecha_aps,vi_reconocido,rom_base,beta\nS,singular,2018-01-01,0,1000000,0.5\n"
    with monkeypatch.context() as patch, undone(rules.CORRECTIONS):
        patch.setattr(TRANSMISSION, "rules_version", "1")
        approved = desk.advance(open_year(desk, 2020, REE=inventory), State.RESOLVED).approved
    page = desk.client(desk.ree).get(f"{approved.get_absolute_url()}instalaciones/S/").text
    assert "1.000.000,00 € · 0,5 ·" in page
    assert "ya no dan las cifras selladas" not in page
    status, report = replay()
    assert status == 0
    assert "ROM de S: sellado 530.016,50 €; ahora 1.060.033,00 €" in report
    assert report.count("Lo explica") == 1
    assert rules.FIRST_YEAR_BETA.name in report


def load(desk, case, **contents):
    job = bundles.start_loading(desk.officer, case, [stored(text, f"{name}.csv") for name, text in contents.items()])
    job.refresh_from_db()
    return job


def test_the_real_case_is_loaded_in_one_step_and_comes_back_needing_no_correction(desk):
    case = opening.open_case(desk.officer, TRANSMISSION, 2020)
    names = ("singularidades", "correcciones", "sicore", "indisponibilidad", "empresas", "inventario")
    finished(load(desk, case, **{f"f{n}": (EXTRACT / f"{name}.csv").read_bytes() for n, name in enumerate(names)}))
    assert sorted(Upload.objects.filter(state="aceptado").values_list("kind", flat=True)) == sorted(names)
    approved = desk.advance(case, State.RESOLVED).approved
    assert approved.total == D("386216371.32")
    assert (
        desk.client(desk.ufd).get(reverse("transmission:inventory_as_left", args=[approved.pk, "REE"])).status_code
        == 404
    )
    following = open_year(desk, 2021, REE=(EXTRACT / "inventario.csv").read_bytes())
    as_declared = desk.calculate(following)
    assert cautions_in(as_declared, None).filter(concern=Concern.UNADOPTED).count() > 70
    assert desk.send_inventory("REE", left_by(desk, approved), 2021).is_accepted
    assert not cautions_in(desk.calculate(following), None).filter(concern__in=(Concern.UNADOPTED, Concern.VANISHED))


def test_an_inventory_of_several_companies_is_split_so_that_none_sees_anothers(desk):
    case = opening.open_case(desk.officer, TRANSMISSION, 2027)
    finished(
        load(
            desk,
            case,
            todo="empresa,codigo,tipologia,fecha_aps,unidades\nree,R-1,TI-090P,1990,1\nUFD,U-1,TI-090P,1990,2\n",
        )
    )
    own = Upload.objects.get(party__key="UFD", state="aceptado")
    assert b"R-1" not in body(desk.client(desk.ufd).get(reverse("core:upload_file", args=[own.pk])))
    assert result_of(desk.calculate(case), None).total == 3 * 43_789


@pytest.mark.parametrize(
    ("others", "said"),
    [
        ({"notas": "a,b\n1,2"}, "notas.csv: "),
        ({"datos": "empresa,theta\nREE,13"}, "datos.csv: fila 2, columna theta"),
        ({"otro": INVENTORIES["UFD"]}, "otro.csv: no dice de qué empresa es"),
        ({"otro de REE": INVENTORIES["UFD"]}, "Hay 2 ficheros de «Inventario» de REE"),
    ],
)
def test_one_bad_file_loads_none(desk, others, said):
    job = load(desk, opening.open_case(desk.officer, TRANSMISSION, 2027), inventario_ree=INVENTORIES["REE"], **others)
    assert said in job.error
    assert not Upload.objects.exists()


def test_the_call_sets_a_deadline_and_reminds_only_those_who_have_not_sent(desk, today):
    Party.objects.filter(key="REE").update(email="ree@example.org")
    Party.objects.filter(key="UFD").update(email="ufd@example.org")
    today(2026, 5, 4)
    case = opening.open_case(desk.officer, TRANSMISSION, 2027)
    with pytest.raises(UserError, match="posterior a hoy"):
        calls.open_call(desk.officer, case, date(2026, 5, 4))
    assert calls.open_call(desk.officer, case, date(2026, 6, 27)).last_day == date(2026, 6, 29)  # from a Saturday
    with pytest.raises(UserError, match="solo puede alargarse"):
        calls.open_call(desk.officer, case, date(2026, 6, 1))
    assert "hasta el 29 de junio de 2026" in case.notifications.get(party__key="UFD").body
    assert [task.due for task in TRANSMISSION.tasks(desk.ufd)] == [date(2026, 6, 29)]
    desk.send_inventory("REE", INVENTORIES["REE"], 2027)
    reminded = []
    for day in (21, 22, 23, 28, 29, 30):
        today(2026, 6, day)
        calls.send_due_reminders()
        reminded.append(list(Mail.objects.filter(subject__startswith="Recordatorio").values_list("address", flat=True)))
    assert list(map(len, reminded)) == [0, 1, 1, 2, 2, 2]
    assert set(reminded[-1]) == {"ufd@example.org"}
    desk.send_inventory("UFD", INVENTORIES["UFD"], 2027)
    assert desk.client(desk.officer).get(case.get_absolute_url()).text.count("Fuera de plazo") == 1
