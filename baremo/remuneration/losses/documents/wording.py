"""The passages of the proposal that an officer may reword. No placeholder holds an amount: every edition shows them."""

from baremo.cases.procedures import PassageText
from baremo.core.formatting import number

CONFIDENTIALITY = "Cada distribuidora ve solo sus cifras, y la versión pública no lleva ninguna."
PLACEHOLDERS = {
    "ejercicio": "el año del incentivo",
    "medidas": "el año de las medidas",
    "distribuidoras": "el número de distribuidoras",
}
PASSAGES = {
    "antecedentes": PassageText(
        "Antecedentes",
        "El operador del sistema informa cada mes, tras el cierre definitivo de las medidas, de la energía que entra "
        "en las redes de cada distribuidora y de la que llega a sus consumidores.\n\n"
        "Con las medidas de {medidas} y los precios del mercado diario de ese año se ha calculado el incentivo que "
        "corresponde a la retribución de {ejercicio}.",
    ),
    "fundamentos": PassageText(
        "Fundamentos de derecho",
        "El artículo 8 del Real Decreto 222/2008, de 15 de febrero, liga una parte de la retribución de cada "
        "distribuidora a las pérdidas de sus redes. La Orden ITC/2524/2009, de 8 de septiembre, da el método para "
        "calcularla (artículo 3) y la limita en proporción a la retribución del año anterior (artículo 4).\n\n"
        "Según la disposición adicional segunda de la orden, soporta la penalización máxima la distribuidora que "
        "incumple sus obligaciones de equipar los puntos frontera o de enviar sus medidas.\n\n"
        "Según su artículo 6.2, {organismo} propone las cuantías al Ministerio antes del 1 de noviembre.",
    ),
    "observaciones": PassageText("Observaciones sobre los datos", ""),
}


def figures(year: int, distributors: int) -> dict[str, str]:
    return {"ejercicio": str(year), "medidas": str(year - 1), "distribuidoras": number(distributors)}
