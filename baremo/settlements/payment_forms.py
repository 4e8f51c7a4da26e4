"""The forms of reversals, part payments and bank files."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils import timezone

from baremo.core.formatting import euros
from baremo.core.forms import CheckedField, DayField, Form, Prose
from baremo.core.identifiers import checked_nif
from baremo.settlements.forms import Typed
from baremo.settlements.intake.fields import Euros
from baremo.settlements.models import Transfer

_LONGEST_ID = 18


class TransfersField(forms.TypedMultipleChoiceField):
    def __init__(self, transfers: Sequence[Transfer], label: str) -> None:
        super().__init__(
            label=label,
            choices=[(t.pk, f"{t}: {euros(t.amount)}, de {t.payer_name} a {t.payee_name}") for t in transfers],
            coerce=int,
            widget=forms.CheckboxSelectMultiple,
            error_messages={
                "required": "Elija al menos una transferencia.",
                "invalid_choice": "Las transferencias han cambiado desde que abrió la página. Revíselas de nuevo.",
            },
        )


class _TransfersToExport(TransfersField):
    def valid_value(self, value: str) -> bool:
        """The service checks them. After a double click they are no longer choices, and that is no error."""
        return value.isdecimal() and len(value) <= _LONGEST_ID


class ReversalForm(Form):
    def __init__(self, *args: Any, transfers: Sequence[Transfer], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["chosen"] = TransfersField(transfers, "Pagos que se anulan, de los registrados a la vez")
        self.fields["reason"] = Prose(label="Motivo", rows=3)


class ExportForm(Form):
    def __init__(self, *args: Any, transfers: Sequence[Transfer], **kwargs: Any) -> None:
        super().__init__(*args, initial={"chosen": [transfer.pk for transfer in transfers]}, **kwargs)
        self.fields["chosen"] = _TransfersToExport(transfers, "Transferencias")


class PartForm(Form):
    amount = Typed(Euros(0), "Importe ingresado (€)", "Se reparte entre las cuotas pendientes, a prorrata.")
    paid_on = DayField(label="Fecha del ingreso", initial=timezone.localdate)
    owed = forms.DecimalField(widget=forms.HiddenInput, decimal_places=2, max_digits=17)


class BankDetailsForm(Form):
    name = forms.CharField(
        label="Nombre para el banco", max_length=70, required=False, help_text="Solo si no es el que consta en Baremo."
    )
    nif = CheckedField(checked_nif, label="NIF", required=False)
    suffix = forms.RegexField(
        r"^[A-Za-z0-9]{3}$",
        label="Sufijo",
        strip=True,
        help_text="Los tres caracteres de su contrato de remesas. Suele ser 000.",
        error_messages={"invalid": "El sufijo son tres cifras o letras."},
    )
    street = forms.CharField(
        label="Domicilio",
        max_length=140,
        required=False,
        help_text="Hace falta si alguna de las dos cuentas está fuera del Espacio Económico Europeo.",
    )
    town = forms.CharField(label="Localidad", max_length=35, required=False)
    country = forms.RegexField(
        r"^[A-Za-z]{2}$",
        label="País",
        strip=True,
        required=False,
        help_text="Sus dos letras: ES, CH, GB…",
        error_messages={"invalid": "El país son dos letras."},
    )

    def clean_suffix(self) -> str:
        return str(self.cleaned_data["suffix"].upper())

    def clean_country(self) -> str:
        from holidays.registry import COUNTRIES

        country = str(self.cleaned_data["country"].upper())
        if country and country not in {code for _, code, *_ in COUNTRIES.values()}:
            raise forms.ValidationError(f"{country} no es el código ISO de ningún país. El del Reino Unido es GB.")
        return country

    def clean(self) -> None:
        values, address = self.cleaned_data, ("street", "town", "country")
        if any(values.get(name) for name in address):
            for name in address:
                if values.get(name) == "":
                    self.add_error(name, "El domicilio necesita su calle, su localidad y su país.")
