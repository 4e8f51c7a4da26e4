from typing import Any, ClassVar

from django.conf import settings
from django.db import models

from baremo.core.models.base import Frozen
from baremo.core.models.mail import Mail


class Notice(Frozen):
    """Something that waits in the portal for a party. Each kind keeps its table, since the audit log names its ids."""

    party: Any
    email: ClassVar[tuple[str, str]]
    """The subject and the body of the e-mail that announces it. They must carry none of its content."""

    opened_at = models.DateTimeField(null=True)
    opened_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        return "/"

    def is_frozen(self) -> bool:
        return self.opened_at is not None

    @property
    def mails(self) -> models.QuerySet[Mail]:
        return Mail.objects.filter(about=f"{self._meta.label_lower}:{self.pk}")
