import pytest

from baremo.cases.confidential import check_marks, redact
from baremo.core.errors import UserError


def test_marked_passages_are_removed():
    text = "a [INICIO CONFIDENCIAL]x\n\ny[FIN CONFIDENCIAL] b [ inicio confidencial ]z[Fin Confidencial]"
    assert redact(text) == "a [CONFIDENCIAL] b [CONFIDENCIAL]"
    assert redact("El anexo es confidencial.") == "El anexo es confidencial."


@pytest.mark.parametrize(
    "text",
    [
        "[INICIO CONFIDENCIAL]x",
        "x[FIN CONFIDENCIAL]",
        "[FIN CONFIDENCIAL]x[INICIO CONFIDENCIAL]",
        "[INICIO CONFIDENCIAL][INICIO CONFIDENCIAL]x[FIN CONFIDENCIAL]y[FIN CONFIDENCIAL]",
        "[CONFIDENCIAL]x[/CONFIDENCIAL]",
        "(INICIO CONFIDENCIAL) x (FIN CONFIDENCIAL)",
    ],
)
def test_a_botched_mark_is_refused_and_would_hide_everything(text):
    with pytest.raises(UserError, match="debe empezar por"):
        check_marks(text)
    assert redact(text) == "[CONFIDENCIAL]"
