from collections.abc import Sequence
from typing import Any

from django import forms

from baremo.allegations.models import Answer, Point
from baremo.cases.forms import MarkedProse
from baremo.core.forms import DayField, FileField, FilesField, Form
from baremo.core.models import Party, User


class StartForm(Form):
    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if user.represented:
            self.fields["party"] = forms.ModelChoiceField(user.parties.all(), label="En nombre de", empty_label=None)


class PaperForm(Form):
    party = forms.ModelChoiceField(Party.objects.all(), label="Sujeto que lo presenta", required=False)
    sender = forms.CharField(label="Remitente", max_length=200, required=False, help_text="Si no es un sujeto.")
    received_on = DayField(label="Fecha de entrada")
    scan = FileField(label="Escrito digitalizado", help_text="Se guarda como confidencial.")


class PointForm(Form):
    title = forms.CharField(label="Título", max_length=200)
    text = MarkedProse(label="Alegación", rows=12, max_length=100_000)
    is_confidential = forms.BooleanField(
        label="Todo este punto es confidencial", required=False, help_text="Si no lo marca, el punto será público."
    )


class EvidenceForm(Form):
    attached = FilesField(label="Ficheros")
    is_confidential = forms.BooleanField(
        label="Son confidenciales", required=False, initial=True, help_text="Si lo desmarca, cualquiera podrá verlos."
    )


class BriefForm(Form):
    brief = FilesField(label="Escrito", help_text="En PDF. Solo lo verá el regulador, salvo que marque lo siguiente.")
    is_public = forms.BooleanField(label="No tiene nada confidencial: puede publicarse entero", required=False)
    public_version = FilesField(
        label="Versión pública",
        required=False,
        help_text="El mismo escrito sin lo confidencial. Borre el texto: un recuadro negro encima no lo oculta.",
    )

    def clean(self) -> None:
        for name in ("brief", "public_version"):
            if others := [
                file.name for file in self.cleaned_data.get(name, ()) if not file.name.lower().endswith(".pdf")
            ]:
                self.add_error(name, f"«{others[0]}» no es un PDF. Desmárquelo y suba el escrito guardado como PDF.")


class AnswerForm(Form):
    summary = MarkedProse(
        label="Resumen de lo alegado",
        rows=4,
        required=False,
        max_length=5000,
        help_text="El documento lo imprime en lugar del texto del punto.",
    )
    outcome = forms.ChoiceField(label="Respuesta", choices=Answer.Outcome.choices, widget=forms.RadioSelect)
    reasons = MarkedProse(label="Motivación", rows=10, help_text="Figurará en el documento que se apruebe.")
    seen = forms.IntegerField(widget=forms.HiddenInput, required=False)

    def __init__(self, *args: Any, alike: Sequence[Point] = (), **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        points = {str(point.pk): point for point in alike}
        self.fields["alike"] = forms.TypedMultipleChoiceField(
            label="Dar esta misma respuesta a estos puntos, sustancialmente iguales",
            choices=[(key, f"{point.allegation.shown_sender}: {point.title}") for key, point in points.items()],
            coerce=points.__getitem__,
            required=False,
            widget=forms.CheckboxSelectMultiple if points else forms.MultipleHiddenInput,
            error_messages={"invalid_choice": "Uno de los puntos marcados se ha contestado mientras tanto."},
        )
