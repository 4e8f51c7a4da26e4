"""What each edition of the resolution says, and what it must not."""

import io
import re

import openpyxl
import pytest
from pypdf import PdfReader

from baremo.allegations.services import assessing
from baremo.cases.editions import PUBLIC, Audience, Edition, Stage
from baremo.cases.models import State
from baremo.cases.services import documents, opening
from baremo.core.models import IssuingBody
from baremo.remuneration.transmission.documents.installation_tables import OPTIONAL_TABLES
from baremo.remuneration.transmission.documents.resolution import resolution_pdf
from baremo.remuneration.transmission.selectors.results import result_of
from baremo.remuneration.transmission.services import decisions
from tests.desk import finished
from tests.support import pdf_text

pytestmark = pytest.mark.slow

REE_ONLY = [
    "Robledal",
    "Retama",
    "Romero",
    "R-1",
    "R-3",
    "R-4",
    "142.017,00",
    "2.468,00",
    "secreto de REE",
    "razón reservada",
    "Oculta",
]
UFD_ONLY = ["Ulmaria", "Uvilla", "U-1", "U-2", "U-9", "secreto de UFD"]
STAFF_ONLY = ["nota interna"]


def marked(text):
    return f"[INICIO CONFIDENCIAL]{text}[FIN CONFIDENCIAL]"


def content(case, prefix, edition, extension="pdf"):
    found = case.documents.filter(file__name__startswith=prefix, file__name__endswith=f"-{edition}.{extension}")
    return found.last().file.path.read_bytes()


def present(text, secrets):
    text = re.sub(r"[A-Z0-9]{4}(-[A-Z0-9]{4}){2,}", "", text)  # a random verification code may contain «R-4»
    return [secret for secret in secrets if secret in text]


def test_three_editions_from_one_source_and_their_rectification(desk):
    IssuingBody(name='Organismo "sintético" </style>', president="Presidencia sintética").save()
    case = desk.open()
    desk.correct(
        case,
        ("U-9", "alta", "UFD"),
        ("U-9", "tipologia", "TI-090P"),
        ("U-9", "fecha_aps", "1990"),
        ("U-9", "unidades", "1"),
    )
    opening.write_passage(
        desk.officer, case, "observaciones", f"En {{ejercicio}}, <b>{marked('nota interna')}</b>.", None
    )
    desk.advance(case, State.HEARING)
    point = desk.allege(
        case, desk.ree, ("R-1", "tipologia", "TI-090P"), text=f"Alegación visible {marked('secreto de REE')}"
    )
    decisions.decide(desk.officer, case, list(point.claims.all()), decisions.Action.REJECT, "Oculta")
    assessing.answer_point(desk.officer, point, "desestimada", f"Razón visible {marked('razón reservada')}")
    hidden = desk.allege(case, desk.ufd, title="secreto de UFD", text="secreto de UFD", is_confidential=True)
    assessing.answer_point(desk.officer, hidden, "estimada", "Cita el secreto de UFD")
    desk.advance(case, State.RESOLVED)

    everything = REE_ONLY + UFD_ONLY + STAFF_ONLY
    for edition, visible in (("completa", everything), ("REE", REE_ONLY), ("UFD", UFD_ONLY), ("publica", [])):
        text = pdf_text(content(case, "resolucion", edition))
        assert present(text, everything) == visible
        assert ("[CONFIDENCIAL]" in text) == (edition != "completa")
        # REE: 40,753.21 + 269,062.84 + 6,726.57 − 1,234; UFD: 47,339 + 24,568 + 4,913.60
        shared = [
            "392.129,22 euros",
            "Alegación visible",
            "Se desestima. Razón visible",
            "En 2020, <b>",
            "Presidencia sintética",
        ]
        assert present(text, shared) == shared
        assert present(text, ["BORRADOR", "PROPUESTA", "DEMOSTRACIÓN"]) == []
        assert present(pdf_text(content(case, "propuesta", edition)), everything) == [
            secret for secret in visible if "secreto" not in secret and secret not in ("razón reservada", "Oculta")
        ]
    book = openpyxl.load_workbook(io.BytesIO(content(case, "anexo-ii-resolucion", "UFD", "xlsx")))
    cells = " ".join(str(cell) for sheet in book for row in sheet.values for cell in row)
    assert present(cells, everything) == UFD_ONLY[:-1]

    public, visitor = case.documents.get(kind="resolucion", visibility="publico"), desk.client()
    assert public.code in pdf_text(public.file.path.read_bytes())
    assert visitor.get(public.get_absolute_url()).status_code == 404
    desk.advance(case, State.PUBLISHED)
    assert visitor.get(public.get_absolute_url()).status_code == 200
    assert (
        public.file.sha256 in visitor.get("/publico/verificar/", {"codigo": public.code.lower().replace("-", " ")}).text
    )
    assert "Ningún documento" in visitor.get("/publico/verificar/", {"codigo": "AAAA"}).text

    rectification = opening.open_rectification(desk.officer, case, "sentencia", "Lo ordena una sentencia sintética.")
    assert desk.calculate(rectification).sha256 == case.approved.sha256
    desk.correct(rectification, ("R-1", "unidades", "7"))
    finished(documents.start_draft(desk.officer, desk.calculate(rectification), Audience(party=desk.parties["UFD"])))
    text = pdf_text(content(rectification, "borrador", "UFD"))
    assert present(text, REE_ONLY) == []
    assert f"Total fijado en {case}" in text
    assert "Diferencia 213.498,89 0,00 213.498,89" in text
    assert case.amendments.filter(withdrawn_at=None).count() == 1


def test_the_officer_chooses_which_installation_tables_are_public(desk):
    case = desk.open()
    opening.choose_public_tables(desk.officer, case, ["bajas"])
    finished(documents.start_draft(desk.officer, desk.calculate(case), PUBLIC))
    assert present(pdf_text(content(case, "borrador", "publica")), REE_ONLY + UFD_ONLY) == [
        "Romero",
        "R-4",
        "Uvilla",
        "U-2",
    ]


def test_the_contents_page_and_the_bookmarks_point_at_their_pages(desk):
    case = desk.open()
    finished(documents.start_draft(desk.officer, desk.calculate(case)))
    reader = PdfReader(io.BytesIO(content(case, "borrador", "completa")))
    pages = [" ".join(page.extract_text().split()) for page in reader.pages]
    marks = {
        item.title: reader.get_destination_page_number(item) for item in reader.outline if not isinstance(item, list)
    }
    for title in ("Resuelve", "Anexo I. Memoria justificativa", "Anexo II. Retribución de cada instalación"):
        page = next(number for name, number in marks.items() if name.upper() == title.upper())
        assert title.upper() in pages[page]
        assert f"{title}{page + 1}".replace(".", "").replace(" ", "") in pages[0].replace(".", "").replace(" ", "")
    for number, page in enumerate(pages, 1):
        assert f"Página {number} de {len(pages)}" in page
        assert "BORRADOR" in page


def test_what_a_confidential_point_changed_stays_out_of_a_public_table(desk, no_pdfs):
    case = desk.case_in(State.HEARING)
    point = desk.allege(case, desk.ree, ("R-3", "vi_reconocido", "1234567.89"), is_confidential=True)
    decisions.decide(desk.officer, case, list(point.claims.all()), decisions.Action.ACCEPT, "Oculta")
    desk.correct(case, ("U-1", "unidades", "2"))
    opening.choose_public_tables(desk.officer, case, OPTIONAL_TABLES)
    calculation = desk.calculate(case)
    text = pdf_text(resolution_pdf(result_of(calculation, None), Edition.of(case, calculation, Stage.DRAFT, PUBLIC)))
    assert present(text, ["U-1", "R-3", "1.234.567,89", "Oculta"]) == ["U-1"]
