from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from django import forms

from baremo.cases.forms import MarkedProse
from baremo.core.formatting import number
from baremo.core.forms import FilesField, Form, NumberField, Prose
from baremo.core.intake import Number, Unit
from baremo.settlements.stranded.models import GROUNDS
from baremo.settlements.stranded.rules.currency import Currency
from baremo.settlements.stranded.rules.terms import GENERATORS

_LARGEST = 10**13


class Figure(NumberField):
    """A number with so many decimals at most. The phone's decimal keypad has no minus sign."""

    widget = forms.TextInput()

    def __init__(self, label: str, field: Number, places: int, **kwargs: Any) -> None:
        super().__init__(field, label=label, max_length=40, **kwargs)
        self.places = places

    def prepare_value(self, value: Any) -> Any:
        """An amount keeps its decimals, so that its thousands marks cannot be read as a decimal point."""
        return number(value, 2 if self.places == 2 else None) if isinstance(value, Decimal) else value

    def clean(self, value: Any) -> Decimal | None:
        figure = super().clean(value)
        if figure and figure != round(figure, self.places):
            raise forms.ValidationError(f"No puede llevar más de {self.places} decimales.")
        return figure


def _amount(label: str, help_text: str = "", *, minimum: int = 0, required: bool = False) -> Figure:
    return Figure(label, Number(minimum=minimum, maximum=_LARGEST), 2, help_text=help_text, required=required)


def _currency() -> forms.TypedChoiceField:
    choices = [(Currency.EUROS.value, "Euros"), (Currency.PESETAS.value, "Pesetas (no millones)")]
    return forms.TypedChoiceField(
        label="Moneda de los importes", choices=choices, coerce=Currency, widget=forms.RadioSelect
    )


class FiguresForm(Form):
    rate = Figure(
        "Tipo de interés (%)",
        Number(Unit.PERCENT, maximum=30),
        6,
        help_text="Media anual del MIBOR a tres meses, o del tipo que lo sustituya (art. 14.1).",
    )
    currency = _currency()
    fixed = _amount("Retribución fija", "Si se aprueba una liquidación del año, vale la suya.", minimum=-_LARGEST)
    maximum = _amount("Importe máximo anual", "Si lo fija la tarifa del año (art. 10).")
    deviations = _amount("Desvíos de 1997", "Se atienden antes que nada (art. 14.2.e).")
    correction = _amount(
        "Regularización de ejercicios cerrados",
        "Lo que una liquidación posterior añada a su retribución fija, o le quite, en negativo.",
        minimum=-_LARGEST,
    )
    tariff_price = Figure(
        "Precio medio previsto en la tarifa (pta/kWh)",
        Number(maximum=100),
        6,
        required=False,
        help_text="Limita la prima al carbón (art. 15).",
    )
    source = Prose(label="Procedencia de las cifras", rows=2)

    def __init__(self, *args: Any, omit: Iterable[str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in omit:
            del self.fields[name]


class SeenForm(Form):
    seen = forms.CharField(widget=forms.HiddenInput)


class ReasonForm(Form):
    reason = Prose(label="Motivo")


class _PlanForm(Form):
    company = forms.ChoiceField(label="Empresa")
    ground = forms.ChoiceField(label="Causa", choices=GROUNDS, widget=forms.RadioSelect)
    currency = _currency()

    def __init__(self, *args: Any, companies: list[str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        blank = [("", "—")] if len(companies) > 1 else []
        self.fields["company"] = forms.ChoiceField(
            label="Empresa", choices=[*blank, *((key, GENERATORS[key]) for key in companies)]
        )


class RequestForm(_PlanForm):
    value = _amount("Importe que solicita", required=True)
    reasons = Prose(label="Motivos", rows=8, max_length=20_000, help_text="Las demás empresas no los verán.")
    evidence = FilesField(
        label="Documentación", help_text="La que acredite su situación económica o los efectos de la parada."
    )


class TermsForm(_PlanForm):
    value = _amount(
        "Valor actual neto",
        "A 31 de diciembre del año anterior al primero del plan. Ponga 0 para denegarlo.",
        required=True,
    )
    instalment = _amount(
        "Anualidad", "La parte de la asignación específica que cada año le queda afecta.", required=True
    )
    reasons = MarkedProse(label="Valoración", rows=8, help_text="La del art. 18.5, que irá en el informe.")
