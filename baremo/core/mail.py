"""E-mail only says that something waits in the portal, so nothing depends on its arrival."""

import logging

from django.core.mail import send_mass_mail
from django.db import transaction

from baremo.core.models import Party

logger = logging.getLogger(__name__)


def announce(party: Party, subject: str, body: str) -> None:
    """Write to the party's addresses of now, once the transaction commits. The text must carry no content."""
    users = party.users.filter(is_active=True, role="").values_list("email", flat=True)
    messages = [(subject, body, None, [address]) for address in sorted({party.email, *users} - {""})]

    def send() -> None:
        try:
            send_mass_mail(messages)
        except OSError:
            logger.exception("Could not send an e-mail notice")

    transaction.on_commit(send)
