from typing import Any

from django import forms

from baremo.cases.confidential import END, START, check_marks
from baremo.cases.editions import COMPLETE, PUBLIC, Audience
from baremo.cases.models import Case, Notification, ServiceRecord, Visibility
from baremo.cases.procedures import PROCEDURES, procedure_of
from baremo.cases.services.transitions import LONGEST_HEARING, check_hearing_days
from baremo.core.errors import UserError
from baremo.core.forms import DayField, FileField, FilesField, Form, Prose
from baremo.core.models import Party, Role, StoredFile, User
from baremo.core.uploads.kinds import KINDS
from baremo.core.uploads.selectors import answering_uploads


class MarkedProse(Prose):
    """A text in which passages can be marked confidential."""

    def __init__(self, *, help_text: str = "", max_length: int = 20_000, **kwargs: Any) -> None:
        how = f"Lo que ponga entre {START} y {END} no saldrá en la versión pública."
        super().__init__(help_text=f"{help_text} {how}".strip(), max_length=max_length, **kwargs)
        self.widget.attrs["data-confidential"] = ""

    def validate(self, value: str) -> None:
        super().validate(value)
        try:
            check_marks(value)
        except UserError as error:
            raise forms.ValidationError(str(error)) from error


def _reference() -> forms.CharField:
    return forms.CharField(
        label="Referencia",
        max_length=40,
        required=False,
        help_text="Como RAP/DE/005/19. Vacía, se asigna la siguiente.",
    )


def _business_days(label: str, initial: int | None = None) -> forms.IntegerField:
    return forms.IntegerField(
        label=f"{label}, en días hábiles", min_value=1, max_value=LONGEST_HEARING, initial=initial
    )


class OpenForm(Form):
    procedure = forms.ChoiceField(
        label="Procedimiento", choices=lambda: [(p.key, p.label) for p in PROCEDURES.values() if p.is_offered]
    )
    year = forms.IntegerField(label="Ejercicio", help_text="El año al que corresponden las cuantías.")
    reference = _reference()


class RectifyForm(Form):
    ground = forms.ChoiceField(label="Causa", choices=Case.Ground.choices, widget=forms.RadioSelect)
    reason = MarkedProse(label="Qué hay que rectificar", help_text="Figurará en los antecedentes.")
    reference = _reference()


class AssignForm(Form):
    officer = forms.ModelChoiceField(User.objects.filter(role=Role.OFFICER, is_active=True), label="Instructor")
    parties = forms.ModelMultipleChoiceField(
        Party.objects.all(), label="Interesados", required=False, widget=forms.CheckboxSelectMultiple
    )


class ReasonForm(Form):
    reason = Prose(label="Motivo")


class HearingForm(Form):
    days = _business_days("Plazo", 20)
    urgency = Prose(
        label="Motivo de la urgencia",
        rows=2,
        required=False,
        help_text="Solo si se tramita con urgencia, que permite bajar de diez días a cinco. Lo verán los interesados.",
    )

    def clean(self) -> None:
        try:
            check_hearing_days(self.cleaned_data.get("days", LONGEST_HEARING), self.cleaned_data.get("urgency", ""))
        except UserError as error:
            self.add_error("days", str(error))


class ExtensionForm(Form):
    days = _business_days("Ampliación")
    reason = Prose(label="Motivo", help_text="Se notificará a los llamados a la audiencia.")


class ApprovalForm(Form):
    revision = forms.IntegerField(widget=forms.HiddenInput, required=False)
    session_on = DayField(label="Fecha de la sesión", required=False, help_text="Será la del documento. Vacía, hoy.")
    president = forms.CharField(label="Presidió", max_length=200, required=False)
    members = Prose(label="Consejeros que asistieron", rows=3, required=False, help_text="Un nombre en cada línea.")
    secretary = forms.CharField(label="Ejerció la secretaría", max_length=200, required=False)

    def clean(self) -> None:
        """A blank presidency or secretary is the usual one."""
        sat = {post: name for post in ("president", "secretary") if (name := self.cleaned_data.get(post))}
        members = {"members": self.cleaned_data.get("members", "")} if "members" in self.data else {}
        self.cleaned_data["session"] = sat | members


class OpinionForm(Form):
    is_favourable = forms.TypedChoiceField(
        label="Sentido",
        choices=[("si", "Favorable"), ("no", "Desfavorable")],
        coerce=lambda answer: answer == "si",
        widget=forms.RadioSelect,
    )
    text = Prose(label="Razones", rows=10, max_length=50_000, required=False, help_text="Solo las lee el personal.")
    seen_revision = forms.IntegerField(widget=forms.HiddenInput, required=False)


class TextForm(Form):
    title = forms.CharField(label="Título del apartado", max_length=200, required=False)
    html = Prose(label="Texto", rows=14, max_length=200_000, required=False)
    seen = forms.IntegerField(widget=forms.HiddenInput, required=False)


class CommentForm(Form):
    comment = Prose(label="Comentario", rows=3, max_length=5000, help_text="No sale en ninguna versión del documento.")


class WordForm(Form):
    file = FilesField(label="Documento de Word", help_text="El que descargó de este expediente, ya editado.")


class PublicationForm(Form):
    published_on = DayField(label="Fecha del BOE")
    gazette_reference = forms.RegexField(
        r"^BOE-[AB]-\d{4}-\d{1,6}$",
        label="Referencia del BOE",
        help_text="Con la forma BOE-A-2023-12345.",
        error_messages={"invalid": "Escríbala con la forma BOE-A-2023-12345."},
        strip=True,
    )


class OrderForm(PublicationForm):
    order_reference = forms.RegexField(
        r"^Orden [A-Z]{3}/\d{1,5}/\d{4}$",
        label="Orden",
        help_text="Con la forma Orden ITC/3353/2010.",
        error_messages={"invalid": "Escríbala con la forma Orden ITC/3353/2010."},
        strip=True,
    )
    order_dated = DayField(label="Fecha de la orden")
    field_order = ["order_reference", "order_dated"]


class CaseForm(Form):
    def __init__(self, *args: Any, case: Case, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.case = case
        if isinstance(party := self.fields.get("party"), forms.ModelChoiceField):
            party.queryset = case.parties.all()


class DocumentForm(CaseForm):
    title = forms.CharField(label="Título", max_length=200)
    file = FileField(label="Fichero")
    visibility = forms.ChoiceField(label="Quién puede verlo", choices=Visibility.choices)
    party = forms.ModelChoiceField(Party.objects.none(), label="Interesado", required=False)


class RequestForm(CaseForm):
    party = forms.ModelChoiceField(Party.objects.none(), label="Destinatario")
    kind = forms.ChoiceField(
        label="Qué se pide",
        choices=[(kind, kind.label) for kind in (Notification.Kind.INFORMATION, Notification.Kind.CORRECTED_FILE)],
    )
    title = forms.CharField(label="Asunto", max_length=200)
    body = Prose(label="Texto", rows=8, max_length=20_000)
    days = _business_days("Plazo", 10)


class DraftForm(CaseForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._audiences = {"": COMPLETE, "publica": PUBLIC}
        self._audiences |= {str(party.pk): Audience(party=party) for party in self.case.parties.all()}
        choices = [(key, audience.label) for key, audience in self._audiences.items()]
        self.fields["audience"] = forms.ChoiceField(label="Versión", required=False, choices=choices)

    def clean_audience(self) -> Audience:
        return self._audiences[self.cleaned_data["audience"]]


class PublicTablesForm(CaseForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["tables"] = forms.MultipleChoiceField(
            label="Tablas de la memoria que serán públicas",
            help_text="Nombran instalaciones. Las que no marque solo las verá cada empresa, con sus propias filas.",
            choices=list(procedure_of(self.case).optional_tables.items()),
            initial=self.case.public_tables,
            required=False,
            widget=forms.CheckboxSelectMultiple,
        )


class PassageForm(Form):
    text = MarkedProse(
        label="Texto",
        rows=14,
        required=False,
        help_text="Separe los párrafos con una línea en blanco. Vacío, vuelve el texto inicial.",
    )
    seen = forms.IntegerField(widget=forms.HiddenInput, required=False)


class _UploadChoice(forms.ModelChoiceField):
    def label_from_instance(self, upload: Any) -> str:
        title = f"{KINDS[upload.kind].label} de {upload.year}"
        if upload.is_accepted:
            return f"{title}, versión {upload.version} ({upload.receipt})"
        return f"{title}, «{upload.file.name}» (a la espera del antivirus)"


class ReplyForm(Form):
    text = Prose(label="Respuesta", rows=8, max_length=20_000)
    documents = FilesField(label="Documentos", required=False)

    def __init__(self, *args: Any, notification: Notification, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if notification.kind == Notification.Kind.CORRECTED_FILE:
            accepted = answering_uploads(notification.party).filter(year=notification.case.year)
            self.fields["upload"] = _UploadChoice(
                accepted, label="Fichero corregido", required=False, help_text="Envíelo primero desde el expediente."
            )


class ServiceForm(Form):
    kind = forms.ChoiceField(
        label="Vía",
        choices=[(kind, kind.label) for kind in (ServiceRecord.Kind.DEHU, ServiceRecord.Kind.GAZETTE)],
        widget=forms.RadioSelect,
    )
    identifier = forms.CharField(label="Identificador", max_length=100, help_text="El del envío, o el del anuncio.")
    at = forms.DateTimeField(
        label="Fecha y hora",
        widget=forms.DateTimeInput({"type": "datetime-local"}),
        help_text="Las del acceso o el rechazo en la DEHú, o las de la publicación en el BOE.",
    )
    receipt = FilesField(label="Justificante")

    def clean_receipt(self) -> StoredFile:
        if len(received := self.cleaned_data["receipt"]) > 1:
            raise forms.ValidationError("Deje un solo fichero.")
        return received[0]


class MessageForm(Form):
    text = Prose(label="Mensaje", rows=6, max_length=20_000)
    attached = FilesField(label="Documentos", required=False)


class MoreTimeForm(Form):
    days = _business_days("Ampliación")
    reason = Prose(label="Motivo")


class TimeDecisionForm(Form):
    days = forms.IntegerField(label="Días hábiles que se conceden", min_value=0, help_text="0 para denegarla.")
    reason = Prose(label="Motivo", help_text="Se notificará al interesado.")
