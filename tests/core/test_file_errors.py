import io
import re
import zipfile
from base64 import b64decode

import pytest

from baremo.core.file_errors import add_file_errors
from baremo.core.forms import Form
from baremo.core.intake import IntakeError
from tests.core.sample_table import read


def form_refusing(rows):
    form = Form({})
    with pytest.raises(IntakeError) as refusal:
        read("codigo;longitud\n" + "".join(f"C{row};<b>\n" for row in range(rows))).checked()
    assert form.is_valid()
    add_file_errors(form, None, refusal.value)
    return form


def test_a_few_errors_are_all_on_screen():
    page = str(form_refusing(200))
    assert page.count("valor «&lt;b&gt;»") == 200
    assert "Descargar" not in page


def test_the_rest_are_in_a_download():
    page = str(form_refusing(250))
    assert page.count("valor «&lt;b&gt;»") == 200
    packed = b64decode(re.search('<a download="errores.zip" href="data:application/zip;base64,([^"]+)"', page)[1])
    lines = zipfile.ZipFile(io.BytesIO(packed)).read("errores.csv").decode().splitlines()
    assert len(lines) == 251
    assert lines[-1].startswith("251;longitud;<b>;No es un número")
