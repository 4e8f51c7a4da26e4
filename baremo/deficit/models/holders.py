from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils import timezone

from baremo.core.digests import digest_of
from baremo.core.models import Party, StoredFile, notices
from baremo.deficit.models.base import Audited, Shared
from baremo.deficit.models.rights import Right


class Filing(Audited):
    """A signed document handed to the register, and what was decided on it."""

    document = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    registry_number = models.CharField(max_length=20, unique=True)
    filed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    filed_at = models.DateTimeField(default=timezone.now)
    decided_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    decided_on = models.DateField(null=True)
    reason = models.TextField(blank=True)

    class Meta:
        abstract = True


class HolderDetails(Filing):
    """A version of a holder's identity and account (art. 11.a and e). The last one approved is in force."""

    class State(models.TextChoices):
        PENDING = "pendiente", "Pendiente de aprobación"
        APPROVED = "aprobado", "Aprobado"
        REFUSED = "denegado", "Denegado"

    party = models.ForeignKey(Party, models.PROTECT, related_name="+")
    name = models.CharField("denominación social", max_length=200)
    nif = models.CharField("NIF", max_length=20)
    address = models.CharField("domicilio", max_length=300)
    representative = models.CharField("apoderado", max_length=200)
    contact = models.CharField("persona de contacto", max_length=200)
    email = models.EmailField("correo")
    phone = models.CharField("teléfono", max_length=30, blank=True)
    iban = models.CharField("IBAN", max_length=42)
    state = models.CharField(max_length=20, choices=State, default=State.PENDING)

    DATA = ("name", "nif", "address", "representative", "contact", "email", "phone", "iban")
    sealed = ("party_id", *DATA, "state")

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.CheckConstraint(condition=~Q(decided_by=F("filed_by")), name="holder_details_two_people"),
            models.UniqueConstraint(
                fields=["party"], condition=Q(state="pendiente"), name="holder_details_one_pending"
            ),
        ]

    def __str__(self) -> str:
        return f"Cambio de datos {self.registry_number}"

    def get_absolute_url(self) -> str:
        return reverse("deficit:details", args=[self.pk])

    def is_frozen(self) -> bool:
        return self.state != self.State.PENDING


class Assignment(Filing, Shared):
    """One communication of an assignment. A corrected one is a new communication, with its own date."""

    class State(models.TextChoices):
        UNCONFIRMED = "sin_confirmar", "Pendiente del cesionario"
        COMPLETE = "completa", "Pendiente de inscripción"
        TO_CORRECT = "subsanar", "Pendiente de subsanación"
        REGISTERED = "inscrita", "Inscrita"
        REPLACED = "subsanada", "Sustituida por su subsanación"
        DROPPED = "sin_efecto", "Sin efecto"

    right = models.ForeignKey(Right, models.PROTECT, related_name="assignments")
    assignor = models.ForeignKey(Party, models.PROTECT, related_name="+")
    assignee_name = models.CharField(max_length=200)
    assignee_nif = models.CharField(max_length=20)
    assignee = models.ForeignKey(Party, models.PROTECT, null=True, related_name="+")
    """Set when it confirms. Until then it is whoever has the NIF, who may have no account yet."""
    state = models.CharField(max_length=20, choices=State, default=State.UNCONFIRMED)
    confirmed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    effective_on = models.DateField(null=True)
    deed_on = models.DateField(null=True)
    """The date of acquisition that the deed states (art. 10.2.c). Payments go by `effective_on` (art. 8.4)."""
    corrects = models.OneToOneField("self", models.PROTECT, null=True, related_name="correction")
    sealed = ("right_id", "assignor_id", "assignee_id", "share_units", "effective_on", "state")

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.CheckConstraint(
                condition=~Q(state__in=["completa", "inscrita"])
                | Q(assignee__isnull=False, effective_on__isnull=False),
                name="assignment_complete_has_date",
            ),
            models.CheckConstraint(condition=~Q(assignee=F("assignor")), name="assignment_two_parties"),
        ]

    def __str__(self) -> str:
        return f"Cesión {self.registry_number}"

    def get_absolute_url(self) -> str:
        return reverse("deficit:assignment", args=[self.pk])

    def is_frozen(self) -> bool:
        return self.state in (self.State.REGISTERED, self.State.REPLACED, self.State.DROPPED)

    @property
    def digest(self) -> str:
        """Rows stored without a deed's date keep their seal."""
        return digest_of([super().digest, str(self.deed_on)]) if self.deed_on else super().digest


class Pledge(Filing, Shared):
    """A charge on a holder's share (art. 8.1). It moves neither the right nor its payments."""

    class State(models.TextChoices):
        PENDING = "pendiente", "Pendiente de anotación"
        NOTED = "anotada", "Anotada"
        REFUSED = "denegada", "Denegada"
        RELEASED = "cancelada", "Cancelada"

    right = models.ForeignKey(Right, models.PROTECT, related_name="pledges")
    holder = models.ForeignKey(Party, models.PROTECT, related_name="+")
    creditor_name = models.CharField(max_length=200)
    creditor_nif = models.CharField(max_length=20)
    state = models.CharField(max_length=20, choices=State, default=State.PENDING)
    released_on = models.DateField(null=True)
    sealed = ("right_id", "holder_id", "creditor_nif", "share_units", "state")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Pignoración {self.registry_number}"

    def get_absolute_url(self) -> str:
        return reverse("deficit:pledge", args=[self.pk])

    def is_frozen(self) -> bool:
        return self.state in (self.State.REFUSED, self.State.RELEASED)


class Notice(notices.Notice):
    """What the register tells a holder. It waits on the home page until its page is opened."""

    party = models.ForeignKey(Party, models.PROTECT, related_name="+")
    text = models.CharField(max_length=300)
    url = models.CharField(max_length=200)
    sent_at = models.DateTimeField(default=timezone.now)
    read_at = models.DateTimeField(null=True)

    opened_at = property(lambda self: self.read_at, lambda self, at: setattr(self, "read_at", at))
    email = ("Tiene un aviso en Baremo", "Hay un aviso sobre sus derechos de cobro. Entre con su cuenta para leerlo.\n")

    class Meta:
        ordering = ["-pk"]

    def get_absolute_url(self) -> str:
        return self.url
