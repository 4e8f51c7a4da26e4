from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from django import forms
from django.utils import timezone

from baremo.core.errors import UserError
from baremo.core.formatting import MONTHS, euros
from baremo.core.forms import CheckedField, DayField, FileField, Form, NumberField, Prose, ReadTableForm
from baremo.core.identifiers import checked_iban, checked_nif
from baremo.core.intake import Number
from baremo.core.models import Party, User
from baremo.deficit.intake import BASIS_POINTS, RATE, Share
from baremo.deficit.models import HolderDetails, Order, Payment
from baremo.deficit.rules import YEARS
from baremo.deficit.selectors.holders import holders_for
from baremo.deficit.selectors.rights import rights_for

_SHARE_HELP = "Del derecho entero, no de la parte del titular. Con cinco decimales como máximo."


def _thousands(label: str, **kwargs: Any) -> NumberField:
    return NumberField(Number(), label=f"{label} (miles de euros)", **kwargs)


def _rate(period: str, help_text: str = "") -> NumberField:
    return NumberField(RATE, label=f"Tipo anual del periodo {period} (%)", required=False, help_text=help_text)


class RightForm(ReadTableForm):
    year = forms.IntegerField(label="Ejercicio del desajuste", min_value=YEARS[0], max_value=YEARS[-1])
    amount = _thousands("Importe")
    closing_date = DayField(label="Fecha de la liquidación de cierre")
    reason = forms.CharField(label="Norma o liquidación de la que resulta", max_length=400)
    is_assignable = forms.BooleanField(
        label="Puede cederse", required=False, help_text="El Real Decreto 1054/2014 solo lo permite para 2013."
    )
    field_order = ["year", "amount", "closing_date", "reason", "is_assignable"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["file"].label = "Fichero de titulares"


class TermsForm(Form):
    amount = _thousands("Importe")
    closing_date = DayField(label="Fecha de la liquidación de cierre")
    initial_rate, final_rate = _rate("inicial"), _rate("final")
    provisional_annuity = _thousands("Anualidad provisional", required=False, help_text="Solo mientras no haya tipos.")
    reason = forms.CharField(label="Norma que las fija", max_length=400)
    regularised_on = DayField(
        label="Fecha de la regularización",
        required=False,
        help_text="Las diferencias con lo ya abonado devengan intereses hasta este día. Si no se indica, hasta hoy.",
    )


class RatesForm(Form):
    initial_rate = _rate("inicial", "Vacío, se calcula con las cotizaciones.")
    final_rate = _rate("final", "Vacío, se calcula con las cotizaciones.")
    final_spread = NumberField(
        BASIS_POINTS,
        label="Diferencial del tipo final (puntos básicos)",
        required=False,
        help_text="El de la orden de peajes y cargos. El de 2013 ya es un parámetro.",
    )
    bond = forms.CharField(
        label="Bono de la serie BONO",
        max_length=200,
        required=False,
        help_text="Su denominación, ISIN y vencimiento, que debe ser el más próximo al 31 de enero del cuarto año "
        "tras el ejercicio. El de 2013 lo fija el anexo I.",
    )

    def __init__(self, *args: Any, financiers: Mapping[str, str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.keys = list(financiers)
        for key, name in financiers.items():
            self.fields[f"spread_{key}"] = NumberField(
                BASIS_POINTS,
                label=f"Diferencial de las emisiones de {name} (puntos básicos)",
                required=False,
                help_text="Solo cuenta si no tiene CDS en las cotizaciones.",
            )

    def typed(self, names: Iterable[str], prefix: str = "") -> dict[str, Decimal]:
        return {name: value for name in names if (value := self.cleaned_data[prefix + name]) is not None}


class ReasonForm(Form):
    reason = Prose(label="Motivo")


class _HolderForm(Form):
    def __init__(self, *args: Any, holders: Mapping[Party, str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        choice = forms.ModelChoiceField(Party.objects.filter(pk__in=[party.pk for party in holders]), label="Titular")
        choice.label_from_instance = lambda party: f"{party} (dispone del {holders[party]})"  # type: ignore[method-assign,assignment]
        choice.empty_label = None if len(holders) == 1 else "—"
        self.fields = {"holder": choice, **self.fields}


class AssignmentForm(_HolderForm):
    name = forms.CharField(label="Denominación social del cesionario", max_length=200)
    nif = CheckedField(checked_nif, label="NIF del cesionario")
    share = NumberField(Share(), label="Porcentaje cedido", help_text=_SHARE_HELP)
    deed_on = DayField(
        label="Fecha de efectividad que figura en el documento",
        required=False,
        help_text="Se anota en la relación de titulares. Los pagos cuentan desde que la comunicación está completa.",
    )
    document = FileField(label="Documento de cesión", help_text="Firmado por el cedente y por el cesionario.")


class PaperAssignmentForm(AssignmentForm):
    received_on = DayField(label="Fecha en que se recibió completa")


class PledgeForm(_HolderForm):
    name = forms.CharField(label="Denominación social del acreedor", max_length=200)
    nif = CheckedField(checked_nif, label="NIF del acreedor")
    share = NumberField(Share(), label="Porcentaje pignorado", help_text=_SHARE_HELP)
    document = FileField(label="Documento firmado")


class DetailsForm(Form):
    name = forms.CharField(label="Denominación social", max_length=200)
    nif = CheckedField(checked_nif, label="NIF")
    address = forms.CharField(label="Domicilio", max_length=300)
    representative = forms.CharField(label="Apoderado", max_length=200)
    contact = forms.CharField(label="Persona de contacto", max_length=200)
    email = forms.EmailField(label="Correo", max_length=254)
    phone = forms.CharField(label="Teléfono", max_length=30, required=False)
    iban = CheckedField(checked_iban, label="IBAN", help_text="La cuenta en la que recibirá los pagos.")

    def __init__(self, *args: Any, source: Party | HolderDetails, **kwargs: Any) -> None:
        super().__init__(*args, initial={name: getattr(source, name, "") for name in HolderDetails.DATA}, **kwargs)


class ChangeForm(DetailsForm):
    document = FileField(label="Escrito del apoderado", help_text="Firmado, y con la acreditación de sus poderes.")


class DayForm(Form):
    fecha = DayField(label="Fecha", required=False)

    def day(self) -> Any:
        if not self.is_valid() or ((day := self.cleaned_data["fecha"]) and not YEARS[0] <= day.year <= 2100):
            raise UserError(f"La fecha no es válida, o no es de {YEARS[0]} a 2100.")
        return day or timezone.localdate()


class OrderForm(Form):
    year = forms.IntegerField(label="Año", min_value=YEARS[1], max_value=2100)
    month = forms.TypedChoiceField(label="Mes", choices=list(enumerate(MONTHS, 1)), coerce=int)

    def clean(self) -> None:
        if not self.errors and Order.objects.filter(**self.cleaned_data).exists():
            raise forms.ValidationError("Ese mes ya está ordenado.")


class PaidForm(Form):
    paid_on = DayField(label="Fecha de abono")

    def __init__(self, *args: Any, payable: Iterable[Payment], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.batches: dict[str, list[Payment]] = {}
        for payment in payable:
            name = f"Liquidación de {payment.order}" if payment.order else payment.label
            self.batches.setdefault(name, []).append(payment)
        self.fields = {"batch": forms.ChoiceField(label="Pagos", choices=[(n, n) for n in self.batches]), **self.fields}


class PaidReversalForm(Form):
    def __init__(self, *args: Any, paid: Iterable[Payment], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["payments"] = forms.TypedMultipleChoiceField(
            label="Pagos cuyo abono se anula",
            choices=[(row.pk, f"{euros(row.amount)} a {row.party}. {row.label}") for row in paid],
            coerce=int,
            widget=forms.CheckboxSelectMultiple,
        )
        self.fields["reason"] = Prose(label="Motivo", rows=3)


class PaymentFilter(Form):
    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields = {
            "right": forms.ModelChoiceField(rights_for(user), label="Derecho", required=False, empty_label="Todos"),
            "party": forms.ModelChoiceField(holders_for(user), label="Titular", required=False, empty_label="Todos"),
            "year": forms.IntegerField(label="Año de devengo", required=False, min_value=YEARS[0], max_value=2200),
            "kind": forms.ChoiceField(label="Concepto", required=False, choices=[("", "Todos"), *Payment.Kind.choices]),
        }

    def conditions(self) -> dict[str, Any]:
        self.is_valid()
        return {name: value for name, value in self.cleaned_data.items() if value}
