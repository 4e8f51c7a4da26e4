"""The narrative passages that an officer may rewrite, and the figures that they may cite."""

from baremo.cases.procedures import PassageText
from baremo.core.formatting import euros, listing
from baremo.core.money import total
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.parameters import Term

PLACEHOLDERS = {
    "ejercicio": "el año que se retribuye",
    "anio_servicio": "el año cuyas instalaciones se retribuyen",
    "empresas": "las empresas titulares",
    "norma": "la norma que fija el método del ejercicio",
    "terminos": "los términos que suma la retribución, con sus artículos",
    "trf": "la tasa de retribución financiera",
    "retribucion": "la retribución antes del ajuste",
    "total": "la retribución total",
}
PASSAGES = {
    "antecedentes": PassageText(
        "Antecedentes",
        "Desde el Real Decreto-ley 1/2019, de 11 de enero, {organismo} establece la metodología con la que se "
        "retribuye el transporte de energía eléctrica (artículo 7.1.g) de la Ley 3/2013, de 4 de junio) y fija sus "
        "cuantías (artículo 7.1 bis).\n\n"
        "Esa metodología es la de {norma}. Se completa con las instalaciones tipo y los "
        "valores unitarios de inversión y de operación y mantenimiento vigentes, y con la tasa de retribución "
        "financiera, que en {ejercicio} es del {trf}.\n\n"
        "El ejercicio {ejercicio} retribuye las instalaciones que estuvieron en "
        "servicio en {anio_servicio}. El cálculo "
        "alcanza a {empresas}, y parte de los inventarios y los demás datos que obran en el expediente.",
    ),
    "fundamentos": PassageText(
        "Fundamentos de derecho",
        "Conforme al artículo 5 de la Circular 5/2019, la retribución de cada empresa titular de instalaciones de "
        "transporte se fija cada año por resolución, después de oír a los interesados.\n\n"
        "La retribución suma los términos de {terminos}, con las reglas propias de "
        "las instalaciones singulares (artículo 9). Sobre ella operan el ajuste por otras actividades (artículo 18) y, "
        "cuando procede, la penalización por prudencia financiera (artículo 19). El anexo I justifica cada término.\n\n"
        "Los valores reconocidos en ejercicios anteriores condicionan los de "
        "{ejercicio}. Si un recurso o una sentencia "
        "los alterase, o se advirtiese un error material (artículo 6.2), las "
        "cuantías que aquí se fijan podrán revisarse.",
    ),
    "objeto": PassageText(
        "Objeto de la memoria",
        "Esta memoria explica cómo se llega a la retribución de {ejercicio}, que asciende en total a {total}: qué "
        "reglas y parámetros se aplican, qué resulta para cada grupo de instalaciones y en qué se aparta el cálculo de "
        "lo que declararon las empresas.",
    ),
    "observaciones": PassageText("Observaciones finales de la memoria", ""),
}


def figures(result: Result) -> dict[str, str]:
    return {
        "ejercicio": str(result.year),
        "anio_servicio": str(result.service_year),
        "empresas": listing(company.company.label for company in result.companies),
        "norma": result.method.source,
        "terminos": result.method.concepts,
        "trf": result.terms[Term.RATE].shown.replace(" ", "\u00a0"),
        "retribucion": euros(total(company.remuneration for company in result.companies)).replace(" €", " euros"),
        "total": euros(result.total).replace(" €", " euros"),
    }
