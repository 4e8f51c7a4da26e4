"""What the check page says before a settlement is approved, or a declaration filed."""

from baremo.core.checks import Doubt, Review, named, without_account
from baremo.core.formatting import euros, signed_euros
from baremo.core.models import Party, Upload, User
from baremo.core.money import ZERO, total
from baremo.core.output.tables import Heading, Table, Value, amount
from baremo.core.scanning import gate
from baremo.settlements.documents import naming, tables
from baremo.settlements.intake.declarations import Line, amounts_of
from baremo.settlements.models import Member, Settlement, Year
from baremo.settlements.rules.records import Concept
from baremo.settlements.selectors.declarations import Declared, tolerance_of
from baremo.settlements.selectors.years import deadlines_of
from baremo.settlements.services.approval import blockers
from baremo.settlements.services.uploads import DECLARATIONS, YEAR_FILES

_LEAP = 5


def before_approval(user: User, settlement: Settlement) -> Review:
    if settlement.is_frozen():
        return Review(blockers=[f"Ya no está pendiente: consta como «{settlement.get_state_display().lower()}»."])
    result, previous = settlement.result, settlement.previous
    notified = list(Party.objects.filter(key__in=[position.key for position in result.positions]))
    review = Review(notified=list(dict.fromkeys([*notified, settlement.year.ministry])))
    review.facts = [("Se transfieren", euros(total(movement.amount for movement in result.movements)))]
    if funds := settlement.inputs.brought_forward:
        review.facts.append(("Superávit liberado que recoge", signed_euros(total(fund.amount for fund in funds))))
    if result.closing and result.closing.surplus:
        review.facts.append(("Pasa a la cuenta de superávit", euros(result.closing.surplus)))
    if previous:
        review.facts += [
            (f"Ingresos, frente a {previous.reference}", signed_euros(result.income - previous.result.income)),
            (f"Costes, frente a {previous.reference}", signed_euros(result.costs - previous.result.costs)),
        ]
    movements = naming.named(tables.movements_table(result.movements), naming.names_in(settlement.inputs))
    review.tables = [tables.summary_table(result), movements]
    review.tables[1:1] = [tables.streams_table(result)] if result.streams else []
    review.blockers = list(blockers(user, settlement))
    review.doubts = [Doubt(caution, settlement.get_absolute_url()) for caution in settlement.cautions]
    kinds = [kind.key for kind in (DECLARATIONS, *YEAR_FILES.values())]
    sent = Upload.objects.filter(kind__in=kinds, year=settlement.year.number)
    review.doubts += gate.doubts_about(sent.values("file"))
    if unreachable := without_account(review.notified):
        review.doubts.append(Doubt(f"Por no tener cuenta, habrá que notificar por otra vía a {named(unreachable)}."))
    return review


def before_declaring(year: Year, member: Member, period: int, lines: list[Line]) -> Review:
    declared, amounts = Declared(year, [member.party]), amounts_of(lines)
    own = declared.of(member.party_id)
    last = max((month for month in own if month <= period), default=None)
    before = own[last].amounts if last else {}
    label = "Versión en vigor" if last == period else f"Periodo {last}"
    rows: list[tuple[Value, ...]] = [
        (concept.label, before.get(concept), amounts.get(concept))
        for concept in Concept
        if concept in {*amounts, *before}
    ]
    headings = [Heading("Concepto"), amount(f"{label if last else 'Antes'} (€)"), amount("Se declara (€)")]
    review = Review(tables=[Table("Lo que se declara", headings, rows)])
    usual = declared.unusual(member.party_id, period, amounts, tolerance_of(deadlines_of(year)))
    review.doubts = [
        Doubt(f"{concept.label}: declara {euros(amounts.get(concept, ZERO))}, y lo habitual son {euros(median)}.")
        for concept, median in usual.items()
    ]
    # A first month has no median, and the periods after December are not compared with one.
    for concept, earlier in before.items():
        now = amounts.get(concept, ZERO)
        has_collapsed = last == period and abs(now) * _LEAP < abs(earlier)
        if concept not in usual and earlier and (abs(now) > abs(earlier) * _LEAP or has_collapsed):
            review.doubts.append(
                Doubt(f"{concept.label}: declara {euros(now)}, frente a {euros(earlier)} ({label.lower()}).")
            )
    return review
