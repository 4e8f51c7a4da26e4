from typing import Any

from django import forms

from baremo.allegations.models import Answer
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


class AnswerForm(Form):
    outcome = forms.ChoiceField(label="Respuesta", choices=Answer.Outcome.choices, widget=forms.RadioSelect)
    reasons = MarkedProse(label="Motivación", rows=10, help_text="Figurará en el documento que se apruebe.")
    seen = forms.IntegerField(widget=forms.HiddenInput, required=False)
