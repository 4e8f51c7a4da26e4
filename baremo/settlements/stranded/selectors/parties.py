"""A generator of annex III is the party that has its key."""

from django.db.models.functions import Upper

from baremo.core.models import Party, User
from baremo.settlements.stranded.rules.terms import GENERATORS


def generators() -> dict[str, Party]:
    found = Party.objects.annotate(company=Upper("key")).filter(company__in=GENERATORS)
    return {party.key.upper(): party for party in found}


def companies_of(user: User) -> list[str]:
    """Those whose figures a user may see."""
    own = {party.key.upper() for party in user.represented}
    return [key for key in GENERATORS if user.is_regulator or key in own]
