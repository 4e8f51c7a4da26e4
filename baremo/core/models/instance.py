from django.conf import settings
from django.core.validators import RegexValidator
from django.db import models
from django.urls import reverse

from baremo.core.calendars import BusinessCalendar
from baremo.core.formatting import short_date
from baremo.core.models.base import Singleton


class Instance(Singleton):
    """What this database is. A demo's database stays a demo's, and is served only in demo mode."""

    is_demo = models.BooleanField(default=False)
    is_filling = models.BooleanField(default=False)
    """A demo that has its accounts, and not yet all its data."""


class IssuingBody(Singleton):
    """Who issues the resolutions. A blank name prints as a line still to be filled in."""

    name = models.CharField("organismo", max_length=200, default="Comisión Nacional de los Mercados y la Competencia")
    chamber = models.CharField("órgano que resuelve", max_length=200, default="Sala de Supervisión Regulatoria")
    city = models.CharField("lugar", max_length=100, default="Madrid")
    president = models.CharField("presidencia", max_length=200, blank=True)
    members = models.TextField("consejeros", max_length=2000, blank=True, help_text="Un nombre en cada línea.")
    secretary = models.CharField("secretaría", max_length=200, blank=True)
    logo = models.TextField(blank=True, editable=False)
    """A PNG in base 64, so that a document needs to fetch nothing."""
    requires_clearance = models.BooleanField(
        "exigir el visto bueno de otra persona antes de abrir una audiencia", default=False
    )
    requires_legal_opinion = models.BooleanField("exigir un informe jurídico después de la audiencia", default=False)
    dir3 = models.CharField(
        "código DIR3",
        max_length=9,
        blank=True,
        validators=[RegexValidator(r"^[A-Z][A-Z0-9][0-9]{7}\Z", "Son 9 caracteres: una o dos letras, y cifras.")],
        help_text="El del órgano en el Directorio Común. Identifica sus documentos y expedientes.",
    )
    sia = models.CharField(
        "código SIA",
        max_length=10,
        blank=True,
        validators=[RegexValidator(r"^[0-9]+\Z", "El código SIA solo lleva cifras.")],
        help_text="El del procedimiento en el Sistema de Información Administrativa.",
    )
    requires_signatures = models.BooleanField(
        "exigir la firma electrónica de la resolución antes de notificarla", default=False
    )
    signatories = models.ManyToManyField(
        settings.AUTH_USER_MODEL,
        verbose_name="firmantes",
        related_name="+",
        blank=True,
        limit_choices_to=~models.Q(role=""),
        help_text="Personal del regulador, con su NIF en la cuenta.",
    )

    class Meta:
        verbose_name = verbose_name_plural = "órgano emisor"

    def __str__(self) -> str:
        return self.name

    @property
    def member_names(self) -> list[str]:
        return [name.strip() for name in self.members.splitlines() if name.strip()]


class Statement(models.Model):
    """A text that the law asks of the site, which the administrator writes."""

    class Kind(models.TextChoices):
        ACCESSIBILITY = "accessibility", "Declaración de accesibilidad"
        PRIVACY = "privacy", "Información sobre protección de datos"

    kind = models.CharField(max_length=20, choices=Kind, primary_key=True)
    draft = models.TextField(blank=True)
    text = models.TextField(blank=True)
    """What everybody reads."""
    published_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.get_kind_display()

    def get_absolute_url(self) -> str:
        return reverse(f"accounts:{self.kind}")

    @classmethod
    def load(cls, kind: str) -> "Statement":
        return cls.objects.filter(kind=kind).first() or cls(kind=kind)


class Holiday(models.Model):
    """A non-business day besides the national and Madrid holidays that Baremo already knows."""

    day = models.DateField("día", unique=True)
    name = models.CharField("motivo", max_length=200)
    source = models.CharField("referencia legal", max_length=300, blank=True)

    class Meta:
        verbose_name = "día inhábil"
        verbose_name_plural = "días inhábiles"
        ordering = ["-day"]

    def __str__(self) -> str:
        return f"{short_date(self.day)}: {self.name}"

    @classmethod
    def calendar(cls) -> BusinessCalendar:
        return BusinessCalendar(cls.objects.values_list("day", flat=True))
