from baremo.core.models import Party
from baremo.settlements.rules.records import DEPOSIT, DEPOSIT_NAME


def party_names() -> dict[str, str]:
    """Today's, by key."""
    return {**dict(Party.objects.values_list("key", "name")), DEPOSIT: DEPOSIT_NAME}
