"""The life of an expediente, in one table: who may take each step, and what must be true first."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from django.utils import timezone

from baremo.cases.models import Case, Opinion, State
from baremo.cases.models.cases import APPROVED, EDITABLE
from baremo.cases.procedures import contributors, procedure_of
from baremo.cases.selectors import awaited_opinion, missing_signatories, preparers_of, staleness, unheard
from baremo.core import second_person
from baremo.core.checks import named
from baremo.core.errors import UserError
from baremo.core.formatting import listing, short_date
from baremo.core.models import Role, User

Condition = Callable[[Case, User], Iterable[str]]
"""Yields what stands in the way."""


def calculation_is_current(case: Case, user: User) -> Iterable[str]:
    latest = case.latest_calculation()
    if latest is None:
        yield "Aún no hay ningún cálculo."
    elif why := staleness(latest):
        yield f"El último cálculo está desactualizado: {why}. Hay que calcular de nuevo."


def calculation_can_be_proposed(case: Case, user: User) -> Iterable[str]:
    if (latest := case.latest_calculation()) and not staleness(latest):
        yield from procedure_of(case).proposal_blockers(latest)


def everyone_was_heard(case: Case, user: User) -> Iterable[str]:
    """Ley 39/2015 art. 82.3: the hearing ends with its term, or when nobody is left to hear."""
    today = timezone.localdate()
    if waiting := {call.party.name: day for call in unheard(case) if (day := call.last_day) and day >= today}:
        yield f"El plazo acaba el {short_date(max(waiting.values()))}, y falta la respuesta de {named(waiting)}."


def no_term_has_reopened(case: Case, user: User) -> Iterable[str]:
    """A party that joins late, or is notified late, has its whole term."""
    return everyone_was_heard(case, user) if case.terms_by_party else ()


def nothing_is_pending(case: Case, user: User) -> Iterable[str]:
    for contributor in contributors(case):
        yield from contributor.approval_blockers(case)


def opinion_is_given(case: Case, user: User) -> Iterable[str]:
    if (kind := awaited_opinion(case)) == Opinion.Kind.CLEARANCE:
        yield "Falta el visto bueno de un revisor, o de un instructor que no lo haya preparado, a su estado actual."
    elif kind:
        yield "Falta el informe jurídico de un letrado."


def year_is_unresolved(case: Case, user: User) -> Iterable[str]:
    if not procedure_of(case).one_per_year:
        return
    resolved = Case.objects.filter(procedure=case.procedure, year=case.year, state__in=APPROVED).exclude(pk=case.pk)
    if (in_force := resolved.order_by("-pk").first()) and in_force.pk != case.rectifies_id:
        yield f"El ejercicio {case.year} ya se resolvió en {in_force}. Solo puede cambiarlo una rectificación suya."


def starting_point_is_signed(case: Case, user: User) -> Iterable[str]:
    """A calculation that starts from an earlier year's names it in its inputs, as `previous`."""
    if procedure_of(case).one_per_year and (latest := case.latest_calculation()) and "previous" in latest.inputs:
        for earlier in Case.objects.filter(procedure=case.procedure, year__lt=case.year, awaits_signatures=True):
            yield f"Este ejercicio parte de {earlier}, que está pendiente de firma. Cuando se firme, calcule de nuevo."


def approver_is_another_person(case: Case, user: User) -> Iterable[str]:
    if user.is_approver:
        yield from second_person.objections(user, preparers_of(case), "aprobarlo")


def it_is_signed(case: Case, user: User) -> Iterable[str]:
    if missing := missing_signatories(case):
        yield f"Falta la firma electrónica de {listing(map(str, missing))}. Hasta entonces no se notifica."
    elif case.awaits_signatures:
        yield "Ya no falta ninguna firma, pero aún hay que notificarlo."


@dataclass(frozen=True)
class Transition:
    key: str
    label: str
    sources: tuple[str, ...]
    target: State
    roles: tuple[Role, ...]
    conditions: tuple[Condition, ...] = ()
    needs_reason: bool = False

    def blockers(self, case: Case, user: User) -> list[str]:
        return [blocker for condition in self.conditions for blocker in condition(case, user)]

    def worded_for(self, case: Case) -> "Transition":
        return replace(self, label=case.wording.steps.get(self.key, self.label))

    def is_open_to(self, user: User) -> bool:
        return user.role in self.roles

    @property
    def actors(self) -> str:
        return listing((f"un {role.label.lower()}" for role in self.roles), "o")


_OFFICER, _APPROVER = (Role.OFFICER,), (Role.APPROVER,)
_READY = (
    no_term_has_reopened,
    nothing_is_pending,
    calculation_is_current,
    calculation_can_be_proposed,
    year_is_unresolved,
    starting_point_is_signed,
    opinion_is_given,
)
# fmt: off
TRANSITIONS = {transition.key: transition for transition in (
    Transition("proponer", "Formular la propuesta", (State.INQUIRY,), State.PROPOSAL, _OFFICER,
               (calculation_is_current,)),
    Transition("abrir-audiencia", "Abrir la audiencia", (State.PROPOSAL,), State.HEARING, _OFFICER,
               (calculation_is_current, calculation_can_be_proposed, starting_point_is_signed, opinion_is_given)),
    Transition("cerrar-audiencia", "Cerrar la audiencia", (State.HEARING,), State.ASSESSMENT, _OFFICER,
               (everyone_was_heard,)),
    Transition("elevar", "Elevar para aprobación", (State.ASSESSMENT,), State.AWAITING_APPROVAL, _OFFICER, _READY),
    Transition("aprobar", "Aprobar la resolución", (State.AWAITING_APPROVAL,), State.RESOLVED, _APPROVER,
               (*_READY, approver_is_another_person)),
    Transition("publicar", "Registrar la publicación en el BOE", (State.RESOLVED,), State.PUBLISHED, _OFFICER,
               (it_is_signed,)),
    Transition("reabrir", "Devolver a instrucción", (State.PROPOSAL,), State.INQUIRY, _OFFICER + _APPROVER,
               needs_reason=True),
    Transition("devolver", "Devolver para cambios", (State.AWAITING_APPROVAL,), State.ASSESSMENT,
               _OFFICER + _APPROVER, needs_reason=True),
    Transition("archivar", "Archivar", EDITABLE, State.ARCHIVED, _OFFICER, needs_reason=True),
)}
# fmt: on


def available(case: Case) -> list[Transition]:
    """The step forward, if there is one, comes first."""
    return [transition.worded_for(case) for transition in TRANSITIONS.values() if case.state in transition.sources]


def next_step(case: Case) -> Transition | None:
    return next((transition for transition in available(case) if not transition.needs_reason), None)


def out_of_turn(transition: Transition, case: Case) -> str:
    state = case.get_state_display().lower()
    return f"«{transition.worded_for(case).label}» no procede: el expediente está ahora en «{state}»."


def check(transition: Transition, case: Case, user: User) -> None:
    if case.state not in transition.sources:
        raise UserError(out_of_turn(transition, case))
    if blockers := transition.blockers(case, user):
        raise UserError(" ".join(blockers))
