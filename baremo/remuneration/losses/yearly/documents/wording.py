"""The passages of the resolution that an officer may reword. No placeholder holds an amount."""

from baremo.cases.procedures import PassageText
from baremo.core.formatting import number
from baremo.remuneration.losses.rules.methods import YEARLY_LAG

PASSAGES = {
    "antecedentes": PassageText(
        "Antecedentes",
        "La Circular 8/2025, de 22 de diciembre, establece la metodología con la que se retribuye la distribución de "
        "energía eléctrica. Uno de sus términos es el incentivo a la reducción de pérdidas.\n\n"
        "El incentivo de {ejercicio} se ha calculado con las energías de {medidas} que obran en el expediente, y con "
        "la retribución de cada distribuidora en {ejercicio}, sin los incentivos.",
    ),
    "fundamentos": PassageText(
        "Fundamentos de derecho",
        "Según el artículo 5.1 de la Circular 8/2025, {organismo} establece la retribución de cada distribuidora por "
        "resolución, después de oír a los interesados. El incentivo de pérdidas forma parte de ella (artículo 5.2).\n\n"
        "El incentivo depende de las pérdidas de dos años antes, según los datos del operador del sistema (artículo "
        "22). El artículo 23 da su cálculo, y la disposición adicional quinta, sus valores de 2026 a 2031.",
    ),
    "observaciones": PassageText("Observaciones sobre los datos", ""),
}


def figures(year: int, distributors: int) -> dict[str, str]:
    return {"ejercicio": str(year), "medidas": str(year - YEARLY_LAG), "distribuidoras": number(distributors)}
