from django.db import models

from baremo.cases.models.cases import Case
from baremo.core.models import Frozen, StoredFile


class DocumentType(models.TextChoices):
    RESOLUTION = "TD01", "Resolución"
    DECLARATION = "TD05", "Declaración"
    COMMUNICATION = "TD06", "Comunicación"
    NOTIFICATION = "TD07", "Notificación"
    RECEIPT = "TD09", "Acuse de recibo"
    REPORT = "TD13", "Informe"
    PETITION = "TD14", "Solicitud"
    ALLEGATION = "TD16", "Alegación"
    OTHER = "TD99", "Otros"


class Elaboration(models.TextChoices):
    ORIGINAL = "EE01", "Original"
    COPY_OF_PAPER = "EE03", "Copia de un documento en papel"
    PARTIAL_COPY = "EE04", "Copia parcial"


class EniCase(Frozen):
    """The identifier that an expediente was first exported with."""

    case = models.OneToOneField(Case, models.PROTECT, related_name="+")
    identifier = models.CharField(max_length=48, unique=True)
    organ = models.CharField(max_length=9)


class EniDocument(Frozen):
    """A document's identifier and metadata, which never change once it has been exported."""

    key = models.CharField(max_length=200, unique=True)
    identifier = models.CharField(max_length=48, unique=True)
    organ = models.CharField(max_length=9)
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    captured_at = models.DateTimeField()
    is_from_administration = models.BooleanField()
    type = models.CharField(max_length=4, choices=DocumentType)
    elaboration = models.CharField(max_length=4, choices=Elaboration)
    origin = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")
    code = models.CharField(max_length=30, blank=True, db_index=True)
    """The verification code that stands for its signature. One that carries a PAdES signature needs none."""
