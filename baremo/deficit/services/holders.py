"""A holder's identity and account change only on a signed request that a second person approves (art. 11)."""

from collections.abc import Mapping

from baremo.core import second_person
from baremo.core.access import require
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.identifiers import checked_iban, checked_nif
from baremo.core.models import Party, StoredFile, User
from baremo.deficit.models import HolderDetails
from baremo.deficit.selectors.holders import details_of
from baremo.deficit.services.acts import decide, expect, receive, tell

State = HolderDetails.State


def _check_nif_is_free(details: HolderDetails) -> None:
    if Party.objects.filter(nif=details.nif).exclude(pk=details.party_id).exists():
        raise UserError("Ese NIF es de otro sujeto.")


@writes
def request_change(user: User, party: Party, data: Mapping[str, str], document: StoredFile) -> HolderDetails:
    require(user.may_act_for(party))
    details = HolderDetails(party=party, **{name: data.get(name, "") for name in HolderDetails.DATA})
    details.nif, details.iban = checked_nif(details.nif), checked_iban(details.iban)
    _check_nif_is_free(details)
    if pending := HolderDetails.objects.filter(party=party, state=State.PENDING).first():
        raise UserError(f"Ya hay una solicitud pendiente de aprobación: {pending.registry_number}.")
    if (current := details_of(party)) and all(getattr(current, n) == getattr(details, n) for n in HolderDetails.DATA):
        raise UserError("Los datos son los que ya constan.")
    receive(user, details, document, f"solicitado para {party}")
    tell([party], "Se ha pedido un cambio en sus datos o en su cuenta", details.get_absolute_url())
    return details


@writes
def resolve_change(user: User, details: HolderDetails, refusal: str | None = None) -> None:
    require(user.is_approver)
    expect(details, State.PENDING)
    second_person.require(user, [details.filed_by_id], "resolverlo")
    party, is_approved = details.party, refusal is None
    decide(user, details, State.APPROVED if is_approved else State.REFUSED, refusal)
    # Before the change, so that the notice reaches the address that is being replaced.
    tell([party], f"El cambio de sus datos se ha {details.state}", details.get_absolute_url())
    if is_approved:
        _check_nif_is_free(details)
        for name in ("name", "nif", "address", "contact", "email", "phone"):
            setattr(party, name, getattr(details, name))
        party.save()
