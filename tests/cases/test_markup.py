import pytest
from hypothesis import given
from hypothesis import strategies as st

from baremo.cases.rich.comparing import difference
from baremo.cases.rich.markup import cleaned, from_plain, secrets_in, typed_amounts, visible_text
from baremo.core.errors import UserError
from baremo.core.formatting import ordinal
from baremo.core.output.typesetting import typeset


@pytest.mark.parametrize(
    ("typed", "stored"),
    [
        ('<p onclick="x" style="color:red">a<script>b</script><img src="file:///etc/passwd"></p>', "<p>a</p>"),
        ('<h1>Título</h1><p><a href="http://example.org">enlace</a></p><p> </p>', "<p>Título</p><p>enlace</p>"),
        ("10<sup>6</sup> <del>no</del>", "<p>10<sup>6</sup></p>"),
        ('<table><tr><td rowspan="2">a</td><td colspan="2">b</td></tr><tr><td>c</td><td>d</td></tr></table>',
         "<table><tr><td><p>a</p></td><td><p>b</p></td><td><p></p></td></tr>"
         "<tr><td><p></p></td><td><p>c</p></td><td><p>d</p></td></tr></table>"),
        ("<ul><li>uno</li><li></li></ul>", "<ul><li><p>uno</p></li></ul>"),
        ('<p><span data-field="total">999 €</span></p>', '<p><span data-field="total"></span></p>'),
        ("<p><em><strong>a</strong></em><strong><em>b</em></strong></p>", "<p><strong><em>ab</em></strong></p>"),
        ("a [INICIO CONFIDENCIAL]b[FIN CONFIDENCIAL]", '<p>a <span data-confidential="">b</span></p>'),
        ("<table><tbody><tr><td></td><td>1 &lt; 2</td></tr></tbody></table>",
         "<table><tr><td><p></p></td><td><p>1 &lt; 2</p></td></tr></table>"),
    ],
)  # fmt: skip
def test_what_is_stored(typed, stored):
    assert cleaned(typed) == stored


PIECES = [
    "<p>",
    "</p>",
    "<em>",
    "<li>",
    "<ul>",
    "<table><tr><td>",
    "<blockquote>",
    "</span>",
    "<br>",
    " ",
    "a",
    "&",
    "\0",
]
PIECES += ['<span data-footnote="">', '<span data-confidential="REE">', '<span data-field="x"></span>', "<svg>", "<!--"]


@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
def test_cleaning_twice_changes_nothing(typed):
    assert cleaned(cleaned(typed)) == cleaned(typed)


def test_a_mark_left_open_is_refused():
    with pytest.raises(UserError, match="debe cerrarse"):
        cleaned("<p>[INICIO CONFIDENCIAL]a</p><p>b[FIN CONFIDENCIAL]</p>")


def test_a_plain_passage_opens_as_it_was():
    html = "".join(from_plain("Son {total} <b>.\nOtra línea [INICIO CONFIDENCIAL]uno\n\ndos[FIN CONFIDENCIAL] tres"))
    assert html == (
        '<p>Son <span data-field="total"></span> &lt;b&gt;.<br>Otra línea <span data-confidential="">uno</span></p>'
        '<p><span data-confidential="">dos</span> tres</p>'
    )
    assert list(secrets_in(html)) == [("uno", ""), ("dos", "")]
    assert "uno" not in visible_text(html)


def test_typed_amounts():
    assert typed_amounts("<p>El art. 9.9 da 1.234,50 € o un 25 % en 2020.</p>") == ["1.234,50 €", "25 %"]


def test_a_difference_shows_words_and_marks():
    shown = difference('<p>a <span data-confidential="">b</span> c</p>', "<p>a b &lt;d</p>")
    assert "<del>‹confidencial›</del> b <del>‹fin confidencial› c</del> <ins>&lt;d</ins>" in shown


def test_ordinals():
    assert [ordinal(n) for n in (6, 10, 11, 18, 21, 40)] == [
        *("Sexto", "Décimo", "Undécimo", "Decimoctavo", "Vigésimo primero", "40.º")
    ]


@pytest.mark.parametrize(
    ("line", "laid_out"),
    [
        ("RI = VI / 40 · (1 + VR)", "RI = [VI|40] · (1 + VR)"),
        ("(a + b) / (c − d)", "[a + b|c − d]"),
        ("(1 + i) ^ (1/365) − 1", "(1 + i)<sup>1/365</sup> − 1"),
        ("(a) · (b) / c", "[(a) · (b)|c]"),
        ("MAX(0; a / 2) · (1 + t)^n", "MAX(0; [a|2]) · (1 + t)<sup>n</sup>"),
    ],
)
def test_typesetting(line, laid_out):
    short = typeset(line).replace('<span class="fraction"><span>', "[").replace("</span></span>", "]")
    assert short.replace("</span><span>", "|") == laid_out
