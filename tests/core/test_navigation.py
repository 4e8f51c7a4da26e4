import re

import pytest


@pytest.mark.slow
def test_the_menu_marks_the_entry_under_which_a_page_stands(desk):
    case, client = desk.open(), desk.client(desk.officer)

    def marked(address):
        menu = re.search(r'aria-label="Principal">(.*?)</nav>', client.get(address).text, re.DOTALL)[1]
        return re.findall(r'aria-current="\w+">([^<]+)', menu)

    assert marked("/") == ["Inicio"]
    assert marked("/expedientes/") == marked(f"/expedientes/{case.pk}/documentos/") == ["Expedientes"]
    assert marked(desk.calculate(case).get_absolute_url()) == ["Expedientes"]
    assert marked("/parametros/1/") == ["Parámetros"]
    assert marked("/buscar/") == []
