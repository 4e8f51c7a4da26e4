import re

import pytest
from django.template.loader import render_to_string

from baremo.core import checklist, statements
from baremo.core.models import AuditEntry


def test_half_a_pair_of_brackets_is_a_blank_too():
    texts = ("Todo escrito.", "El [fecha] en [lugar].", "El 3 de mayo] en Madrid.", "En [Madrid")
    assert [len(statements.blanks(text)) for text in texts] == [0, 2, 1, 1]


@pytest.mark.slow
@pytest.mark.parametrize("page", ["/accesibilidad/", "/privacidad/"])
def test_a_draft_is_published_only_without_blanks(desk, page, today):
    admin, visitor, editor = desk.client(desk.admin), desk.client(), f"{page}redactar/"
    draft = admin.get(editor).context["form"].initial["text"]
    assert "quedan huecos" in admin.post(editor, {"text": draft}).text
    admin.post(editor, {"text": f"{draft}\nA medias", "draft": ""})
    assert "A medias" in admin.get(editor).text
    assert "aún no se ha publicado" in visitor.get(page).text

    today(2020, 1, 10)
    text = re.sub(r"\[.*?\]", "https://example.org/sede", draft) + "\n# Título <b>\n- Uno"
    admin.post(editor, {"text": text})
    admin.post(editor, {"text": "Otro [hueco]", "draft": ""})
    shown = visitor.get(page).text
    for piece in ('href="https://example.org/sede"', "<h2>Título &lt;b&gt;</h2>", "<li>Uno</li>", "10/01/2020"):
        assert piece in shown
    assert AuditEntry.objects.get(action="statement.published").data["text"] == text
    today(2021, 1, 11)
    assert any("cada año" in step.text for step in checklist.current().errors) == (page == "/accesibilidad/")


@pytest.mark.slow
def test_every_frame_links_to_both_and_forms_point_to_the_privacy_notice(desk):
    visitor, admin = desk.client(), desk.client(desk.admin)
    pages = [visitor.get(url).text for url in ("/accounts/login/", "/no-existe/")]
    pages += [admin.get(url).text for url in ("/", "/admin/", "/admin/core/party/add/")]
    for page in (*pages, render_to_string("500.html")):
        assert ('href="/accesibilidad/">Accesibilidad<' in page, 'href="/privacidad/"' in page) == (True, True)
    desk.ree.administered_parties.add(party := desk.parties["REE"])
    for form in (visitor.get("/accounts/signup/"), desk.client(desk.ree).get(f"/representantes/{party.pk}/")):
        assert "Responsable de sus datos: Comisión Nacional" in form.text
