from baremo.cases.models import State
from baremo.core.models import Upload
from tests.api.calls import Caller
from tests.desk import INVENTORIES
from tests.remuneration.losses.office import adopted_case
from tests.settlements.account import declare, split_office
from tests.settlements.office import Office
from tests.support import at_once, body


def test_a_company_sends_an_inventory_follows_its_job_and_reads_the_errors(desk):
    ree = Caller(desk.ree)
    sent = ree.send("inventarios", INVENTORIES["REE"].replace("TI-092P,2018", "TI-92X,2018"))
    assert sent.status_code == 202
    assert ree.read(f"tareas/{sent.json()['tarea']}")["estado"] == "terminada"
    checked = ree.read(f"envios/{sent.json()['id']}")
    assert (checked["estado"], [(e["fila"], e["columna"], e["valor"]) for e in checked["errores"]]) == (
        "rechazado",
        [(4, "tipologia", "TI-92X")],
    )
    assert b"TI-92X" in body(ree.get(f"envios/{checked['id']}/informe"))
    accepted = ree.read(f"envios/{ree.send('inventarios', INVENTORIES['REE']).json()['id']}")
    assert (accepted["estado"], accepted["version"], accepted["filas"], accepted["sujeto"]) == ("aceptado", 1, 4, "REE")


def test_an_idempotency_key_makes_one_upload(desk):
    ree, other, content = Caller(desk.ree), Caller(desk.ree), INVENTORIES["REE"]
    both = at_once(lambda: ree.send("inventarios", content, "k1"), lambda: other.send("inventarios", content, "k1"))
    assert sorted(response.status_code for response in both) == [200, 202]
    assert {response.json()["id"] for response in both} == {Upload.objects.get().pk}
    for changed in (
        ree.send("inventarios", content + "\n", "k1"),
        ree.send("inventarios", content, "k1", ejercicio=2021),
    ):
        assert (changed.status_code, "envío distinto" in changed.json()["error"]) == (409, True)
    assert Caller(desk.ufd).send("inventarios", INVENTORIES["UFD"], "k1").status_code == 202  # keys are per user


def test_refusals_are_json_in_spanish_and_store_nothing(desk):
    ree, content = Caller(desk.ree), INVENTORIES["REE"]
    desk.ufd.parties.add(desk.parties["VSE"])
    answers = [
        ree.send("inventarios", content, sujeto="UFD"),
        Caller(desk.officer).send("inventarios", content, sujeto="REE"),
        Caller(desk.ufd).send("inventarios", content),
        ree.send("inventarios", content, "k", ejercicio=2000),
        ree.send("inventarios", content, ejercicio="dos mil"),
        ree.client.post("/api/v1/inventarios", {"ejercicio": 2020}),
        ree.get("envios?tamano=1001"),
        ree.get(f"envios/{2**63}"),
        ree.get("envios/7"),
        ree.get("nada"),
    ]
    assert [answer.status_code for answer in answers] == [403, 403, 409, 409, 422, 422, 422, 422, 404, 404]
    assert [answer.json()["error"] for answer in answers[4:6]] == ["«ejercicio» no es válido.", "Falta «fichero»."]
    assert not Upload.objects.exists()
    assert ree.send("inventarios", content, "k", decimal="").status_code == 202  # a refusal does not spend the key


def test_results_are_paged_and_each_company_gets_its_own(desk, no_pdfs):
    case = desk.case_in(State.HEARING)
    staff, ufd = Caller(desk.approver), Caller(desk.ufd)
    listed = ufd.read("expedientes")["resultados"][0]
    assert (listed["referencia"], listed["estado"]) == (case.reference, "audiencia")
    path = f"calculos/{listed['calculo_propuesto']}"
    own = ufd.read(path)
    assert (own["total"], [company["empresa"] for company in own["empresas"]]) == (None, ["UFD"])
    rows = ufd.read(f"{path}/instalaciones")["resultados"]
    assert ([row["codigo"] for row in rows], rows[0]["rom"]) == (["U-1", "U-2"], "24568.00")
    pages = [staff.read(f"{path}/instalaciones?tamano=4&pagina={number}") for number in (1, 2, 3)]
    assert [(page["total"], page["siguiente"], len(page["resultados"])) for page in pages] == [
        (6, 2, 4),
        (6, None, 2),
        (6, None, 0),
    ]
    assert staff.read(path)["total"] == str(case.proposal.total)
    documents = ufd.read(f"expedientes/{case.pk}/documentos")["resultados"]
    assert not [document for document in documents if "REE" in document["titulo"] or "completa" in document["titulo"]]
    assert body(ufd.get(f"documentos/{documents[0]['id']}")) == b"%PDF"


def test_a_declaration_goes_in_and_its_settlement_comes_out(desk):
    office, ufd = Office(desk), Caller(desk.ufd)
    sent = ufd.send("declaraciones", "sujeto,periodo,concepto,importe\nUFD,1,facturacion_peajes,600\n", "enero")
    assert ufd.read(f"envios/{sent.json()['id']}")["estado"] == "aceptado"
    path = f"liquidaciones/{office.settle(1).pk}"
    assert [row["referencia"] for row in ufd.read("liquidaciones")["resultados"]] == ["LIQ-2020-01"]

    def balances(caller):
        return {row["sujeto"]: row["saldo_periodo"] for row in caller.read(path)["sujetos"]}

    assert balances(ufd) == {"UFD": "-300.00"}  # it billed 600, and accrues 300
    assert balances(Caller(desk.admin)) == {"REE": "200.00", "UFD": "-300.00", "VSE": "100.00"}
    assert ufd.read(path)["flujos"] is None
    split = split_office(desk, 2022)
    declare(split, "UFD", 1, peaje_transporte=250, cargos=9)
    streams = ufd.read(f"liquidaciones/{split.settle(1).pk}")["flujos"]
    assert [tuple(row.values()) for row in streams] == [
        ("transporte", "50.00"),
        ("distribucion", "-400.00"),
        ("cargos", "9.00"),
    ]


def test_a_distributor_reads_its_own_loss_incentive(desk, no_pdfs):
    path = f"calculos/{adopted_case(desk).approved_id}"
    own = Caller(desk.ufd).read(path)
    assert (own["total"], [(row["distribuidora"], row["incentivo"]) for row in own["distribuidoras"]]) == (
        None,
        [("UFD", "199.80")],
    )
    assert Caller(desk.officer).read(path)["total"] == "-8442.22"


def test_the_reference_needs_no_login_and_nothing_from_outside(desk):
    client = desk.client()
    paths, page = client.get("/api/v1/openapi.json").json()["paths"], client.get("/api/v1/docs").text
    assert {"/api/v1/inventarios", "/api/v1/liquidaciones/{id}"} <= set(paths)
    assert [path for path in paths if path not in page] == []
    assert ("Idempotency-Key" in page, 'src="http' in page, 'href="http' in page) == (True, False, False)
