from functools import cached_property
from typing import Any, ClassVar

from django.contrib.auth.models import AbstractUser, UserManager
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.functions import Upper

from baremo.core.errors import UserError
from baremo.core.identifiers import checked_nif, compact_nif


def validate_nif(value: str) -> None:
    try:
        checked_nif(value)
    except UserError as error:
        raise ValidationError(str(error)) from error


class Party(models.Model):
    """Whoever takes part in a procedure. People act for parties."""

    class Kind(models.TextChoices):
        COMPANY = "empresa", "Empresa"
        HOLDER = "titular", "Titular de derechos de cobro"
        ASSOCIATION = "asociacion", "Asociación"
        ADMINISTRATION = "administracion", "Administración pública"

    key = models.SlugField(
        "clave", max_length=64, allow_unicode=True, help_text="Como figura en la columna «empresa» de los ficheros."
    )
    name = models.CharField("nombre", max_length=200)
    kind = models.CharField("tipo", max_length=20, choices=Kind, default=Kind.COMPANY)
    nif = models.CharField("NIF", max_length=20, blank=True, validators=[validate_nif])
    group = models.CharField("grupo empresarial", max_length=200, blank=True)
    contact = models.CharField("persona o unidad de contacto", max_length=200, blank=True)
    email = models.EmailField("correo de avisos", blank=True, help_text="Recibe también el aviso de cada notificación.")
    phone = models.CharField("teléfono", max_length=30, blank=True)
    address = models.CharField("domicilio", max_length=300, blank=True)
    is_transmission_owner = models.BooleanField("titular de transporte", default=False)
    is_distributor = models.BooleanField("distribuidora", default=False)
    is_system_operator = models.BooleanField("operador del sistema", default=False)
    is_holder = models.BooleanField("titular de derechos de cobro", default=False)
    in_advisory_council = models.BooleanField("miembro del Consejo Consultivo", default=False)

    class Meta:
        verbose_name = "sujeto"
        ordering = ["key"]
        constraints = [
            models.UniqueConstraint(
                Upper("key"), name="party_key_unique", violation_error_message="Ya hay un sujeto con esa clave."
            )
        ]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        self.nif = compact_nif(self.nif)
        if self.nif and Party.objects.filter(nif=self.nif).exclude(pk=self.pk).exists():
            raise ValidationError({"nif": "Ya hay otro sujeto con ese NIF."})


class Role(models.TextChoices):
    OFFICER = "instructor", "Instructor"
    APPROVER = "revisor", "Revisor"
    ADMINISTRATOR = "administrador", "Administrador"
    COUNSEL = "letrado", "Letrado"


class People(UserManager["User"]):
    def create_superuser(
        self, username: str, email: str | None = None, password: str | None = None, **extra_fields: Any
    ) -> "User":
        # Signing in looks a name up in lower case.
        return super().create_superuser(username.lower(), email, password, role=Role.ADMINISTRATOR, **extra_fields)


class User(AbstractUser):
    """A member of the regulator's staff, with a role, or else someone who represents parties."""

    role = models.CharField(
        "función", max_length=20, choices=Role, blank=True, help_text="Solo para el personal del regulador."
    )
    parties = models.ManyToManyField(Party, verbose_name="sujetos representados", related_name="users", blank=True)
    administered_parties = models.ManyToManyField(
        Party,
        verbose_name="sujetos que administra",
        related_name="administrators",
        blank=True,
        help_text="De entre los que representa. Podrá invitar y dar de baja a sus demás representantes.",
    )
    nif = models.CharField(
        "NIF",
        max_length=20,
        blank=True,
        validators=[validate_nif],
        help_text="Hace falta para firmar resoluciones: debe ser el de su certificado.",
    )

    objects: ClassVar[People] = People()

    class Meta:
        verbose_name = "usuario"
        ordering = ["username"]

    def __str__(self) -> str:
        return self.get_full_name() or self.username

    def save(self, *args: Any, **kwargs: Any) -> None:
        # Django's own flags only open the admin site, so they follow the role.
        self.is_staff = self.is_superuser = self.is_administrator
        super().save(*args, **kwargs)

    def clean(self) -> None:
        super().clean()
        self.nif = compact_nif(self.nif)

    @property
    def is_regulator(self) -> bool:
        return bool(self.role)

    @property
    def is_officer(self) -> bool:
        return self.role == Role.OFFICER

    @property
    def is_approver(self) -> bool:
        return self.role == Role.APPROVER

    @property
    def is_administrator(self) -> bool:
        return self.role == Role.ADMINISTRATOR

    @property
    def is_counsel(self) -> bool:
        """Reads, comments and gives legal opinions, and decides nothing."""
        return self.role == Role.COUNSEL

    @cached_property
    def represented(self) -> list[Party]:
        return [] if self.is_regulator else list(self.parties.all())

    @property
    def administers_a_party(self) -> bool:
        return bool(self.represented) and self.administered_parties.filter(users=self).exists()

    def may_act_for(self, party: Party) -> bool:
        return self.is_officer or party in self.represented
