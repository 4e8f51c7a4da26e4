"""The reasoning of the demo's 2020 resolution. It reaches the real one's outcomes, in words written for the demo."""

from baremo.allegations.models import Answer, Point
from baremo.allegations.services.assessing import answer_point
from baremo.cases.models import Case
from baremo.cases.services import texts
from baremo.core.models import User

_ANSWERS = {
    "Denominador mínimo del incentivo": (
        "La empresa ve un error material en su penalización por disponibilidad: a su juicio no se ha respetado el "
        "mínimo de 0,1 que el artículo 15 de la Circular 5/2019 pone al denominador de la fórmula.",
        "El mínimo se ha aplicado. La discrepancia es de unidades: la fórmula resta dos disponibilidades expresadas en "
        "tanto por ciento, de modo que 0,1 es una décima de punto porcentual. La empresa lo lee en tanto por uno, lo "
        "que equivale a diez puntos, y por eso obtiene una penalización mucho menor.\n\n"
        "Un mínimo de diez puntos superaría cualquier distancia verosímil entre la disponibilidad de una red y su "
        "objetivo, y dejaría de ser un suelo para convertirse en la regla. No hay, pues, error que rectificar.",
    ),
    "Instalaciones autorizadas y no conectadas": (
        "La empresa pide inversión y operación y mantenimiento para instalaciones planificadas, autorizadas y "
        "disponibles que no estaban conectadas. Distingue tres supuestos: transformadores desconectados por un tiempo "
        "antes de agotar su vida útil, instalaciones terminadas que aún no se han conectado, y reservas estratégicas.",
        "La metodología paga por prestar un servicio, no por estar en condiciones de prestarlo. Tanto el Real Decreto "
        "1047/2013 como la Circular 5/2019 retribuyen en el año n lo que estuvo en servicio en el año n − 2, y una "
        "instalación sin conexión eléctrica no lo está. La autorización de explotación es un requisito para cobrar, "
        "pero no basta. Eso resuelve los dos primeros supuestos.\n\n"
        "La sentencia que invoca la empresa no dice otra cosa. Negó la retribución a instalaciones que carecían de "
        "acta de puesta en servicio, y de ahí no se sigue que toda instalación con acta deba percibirla.\n\n"
        "En cuanto a los dos transformadores cuya conexión se discute, fue la propia empresa quien los dejó fuera de "
        "sus índices de disponibilidad de 2018 por no estar conectados, y quien confirmó después que empezaron a "
        "funcionar en 2019.\n\n"
        "Tampoco las reservas estratégicas tienen un régimen propio. Las que estuvieron conectadas se retribuyen como "
        "cualquier otra instalación. Pagar las demás solo por figurar en la planificación cargaría al consumidor con "
        "activos que quizá no lleguen a usarse nunca.",
    ),
    "Límite y revisión del coeficiente β": (
        "La empresa sostiene que el límite del 25 % solo afecta a la operación y mantenimiento base de las "
        "singulares, y no a su producto por β, y que β debe revisarse cada año.",
        "El límite acota lo que el sistema paga por mantener una instalación singular, frente a lo previsto cuando se "
        "reconoció ese carácter. Si β pudiera multiplicar una base ya elevada hasta el límite, se sumarían dos "
        "márgenes y el primero no limitaría nada. Por eso recae sobre el producto.\n\n"
        "El artículo 9 de la Circular 5/2019 permite ajustar β, pero no obliga a hacerlo cada año. Mantenerlo durante "
        "el periodo regulatorio tiene un propósito: la empresa conserva la mitad de lo que ahorra, y sabe de antemano "
        "por cuánto tiempo. Una revisión anual le quitaría enseguida el fruto de cada mejora. Es el mismo criterio "
        "con que θ trata a las instalaciones no singulares, y no impide acercar β a los costes reales en el periodo "
        "siguiente.",
    ),
    "Liquidación a plazos": (
        "La empresa pide que, si debe devolver parte de lo cobrado a cuenta, lo haga en cuatro plazos anuales iguales, "
        "para dar estabilidad a los peajes y no tensar su tesorería.",
        "El efecto de estos desvíos sobre los peajes se trata en la metodología de los peajes, cuya modificación con "
        "ese fin está prevista, y no en la resolución que fija la retribución de un ejercicio. Además, el desvío de "
        "2020 se liquidará con el ejercicio 2023 y llegará a los peajes de 2025, por lo que no coincide con el fin de "
        "la amortización de los activos anteriores a 1998. Nada justifica aplazar la devolución.",
    ),
}
_TEXTS = {
    "antes-alegaciones": (
        "<p>Las alegaciones plantean cinco cuestiones: la escala de un mínimo del incentivo de disponibilidad, si se "
        "retribuye lo que no está conectado, el alcance del coeficiente β, la tipología de un grupo de posiciones y el "
        "calendario de la liquidación. Solo la cuarta puede cambiar alguna cifra."
        '<span data-footnote="">En esta demostración, las alegaciones y su valoración resumen con otras palabras las '
        "del expediente real.</span></p>"
        "<p>Sobre esa cuarta, ni el inventario ni el escrito de la empresa bastan por sí solos. Cada posición se "
        "contrasta con lo que la empresa tiene declarado en SICORE, y caben tres resultados:</p>"
        "<ol><li><p>Si SICORE confirma la tipología que se pide, <strong>se acepta</strong>.</p></li>"
        "<li><p>Si consta otra, distinta también de la del inventario, <strong>se fija la de SICORE</strong>.</p></li>"
        "<li><p>Si un mismo código reúne posiciones de dos tecnologías, cambiarlo entero pagaría mal unas u otras. "
        "Entonces <strong>se reagrupan</strong> entre los códigos de la subestación, sin alterar su número."
        "</p></li></ol>"
    ),
    "antes-exclusiones": (
        '<p>Las razones por las que no se retribuye lo que no está conectado se dan en el <span data-ref="alegaciones">'
        "</span>.</p>"
    ),
    "tras-total": (
        '<p>De ese total, <span data-field="empresa:REE:total"></span> corresponden a '
        '<span data-field="empresa:REE:nombre"></span></p>'
    ),
}


def write(officer: User, case: Case) -> None:
    """It leaves one point unanswered, for the visitor to decide its claims."""
    for point in Point.objects.filter(allegation__case=case, title__in=_ANSWERS):
        summary, reasons = _ANSWERS[point.title]
        answer_point(officer, point, Answer.Outcome.DISMISSED, reasons, summary=summary)
    for key, html in _TEXTS.items():
        texts.write_text(officer, case, key, html)
