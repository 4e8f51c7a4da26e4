"""The report on an extraordinary plan, which the ministry then authorises or refuses (art. 18.1)."""

from baremo.allegations.documents import hearing_context
from baremo.cases.confidential import REMOVED
from baremo.cases.editions import Edition, Stage, paragraphs
from baremo.cases.models import Calculation
from baremo.cases.procedures import Layout, PassageText
from baremo.cases.rich.composing import render_edition
from baremo.core.output.placing import Placed
from baremo.settlements.stranded.documents.tables import charges_table
from baremo.settlements.stranded.explanations.amounts import both
from baremo.settlements.stranded.models import PlanRequest
from baremo.settlements.stranded.selectors.plans import assessment_of, terms_of

TITLES = {
    Stage.DRAFT: "Borrador del informe",
    Stage.PROPOSAL: "Informe en audiencia",
    Stage.RESOLUTION: "Informe al Ministerio",
}
PLACEHOLDERS = {
    "ejercicio": "el primer año del plan",
    "empresa": "la empresa beneficiaria",
    "valor": "el valor actual neto que se recupera",
    "anualidad": "lo que cada año queda afecto al plan",
    "disponible": "la asignación específica que no está afecta a otros planes",
}
PASSAGES = {
    "antecedentes": PassageText(
        "Antecedentes",
        "Las sociedades del anexo III del Real Decreto 2017/1997, de 26 de diciembre, perciben una retribución fija "
        "por sus costes de transición a la competencia. Uno de sus componentes es la asignación específica, de la que "
        "al empezar {ejercicio} quedan, sin contar lo afecto a otros planes, {disponible}.",
    ),
    "fundamentos": PassageText(
        "Fundamentos de derecho",
        "El artículo 18 del Real Decreto 2017/1997 permite al Ministerio, una vez que informa {organismo}, autorizar "
        "como excepción un plan de financiación con "
        "cargo a esa asignación, si la empresa atraviesa especiales dificultades financieras o sufre una parada "
        "técnica larga ajena a su gestión. Antes debe oírse por separado a las demás generadoras.\n\n"
        "Lo que se destina a un plan deja de repartirse por los porcentajes del anexo III (artículo 17), y se cobra "
        "con preferencia dentro de la parte de la asignación específica, sin minorar la general (artículo 14.2.d).",
    ),
    "observaciones": PassageText("Observaciones", ""),
}


def figures(calculation: Calculation) -> dict[str, str]:
    plan = assessment_of(calculation)
    return {
        "ejercicio": str(calculation.case.year),
        "empresa": terms_of(calculation).party.name,
        "valor": both(plan.value),
        "anualidad": both(plan.instalment),
        "disponible": both(plan.available),
    }


def report_pdf(calculation: Calculation, edition: Edition) -> bytes:
    return render_edition(report_layout(calculation, edition), edition)


def report_layout(calculation: Calculation, edition: Edition) -> Layout:
    case, audience = calculation.case, edition.audience
    plan, terms, cited = assessment_of(calculation), terms_of(calculation), figures(calculation)
    request = PlanRequest.objects.filter(case=case).first()
    context = {
        "title": f"{TITLES[edition.stage]} sobre un plan de financiación extraordinario de {terms.party}",
        "edition": edition,
        "case": case,
        "terms": terms,
        "plan": plan,
        "figures": cited,
        "request": request,
        "requested": both(request.value) if request and audience.sees(request.party.key) else REMOVED,
        "text": edition.passages(PASSAGES),
        "reasons": paragraphs(audience.text(terms.reasons, terms.party.key)),
        "rectification_reason": audience.text(case.rectification_reason),
        **hearing_context(edition),
        "placed": Placed(charges_table(plan)),
    }
    return Layout("stranded/report.html", context)
