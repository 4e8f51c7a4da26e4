"""The forms of the surplus account, and of instalments."""

from typing import Any

from django import forms
from django.utils import timezone

from baremo.core.formatting import euros
from baremo.core.forms import Form
from baremo.core.models import Party
from baremo.deficit.models import Right
from baremo.deficit.selectors.rights import Standing
from baremo.settlements.forms import Typed
from baremo.settlements.intake.fields import Euros
from baremo.settlements.models import Release, Year
from baremo.settlements.rules.records import LAST_PERIOD, Stream
from baremo.settlements.selectors.surplus import open_years, surpluses
from baremo.settlements.services.debts import MOST_INSTALMENTS


class OpeningBalanceForm(Form):
    year = forms.IntegerField(label="Ejercicio del superávit", help_text="Si reúne varios, el último de ellos.")
    amount = Typed(Euros(0), "Saldo (€)", "Lo que quedaba al empezar a llevarlo en Baremo. Con 0, se retira.")
    source = forms.CharField(label="Fuente", max_length=300)


def _years(label: str, choices: dict[int, str], help_text: str = "") -> forms.TypedChoiceField:
    options = list(choices.items())
    blank = [("", "—")] if len(options) != 1 else []
    return forms.TypedChoiceField(label=label, choices=[*blank, *options], coerce=int, help_text=help_text)


class ReleaseForm(Form):
    """Its fields are those of `NewRelease`."""

    amount = Typed(Euros(0), "Importe (€)")
    provision = forms.CharField(label="Disposición que lo libera", max_length=300)

    def __init__(self, *args: Any, use: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        sources = {
            number: f"{number}: quedan {euros(found.available)}" + ("" if found.is_final else " (sin cerrar)")
            for number, found in surpluses().items()
        }
        self.fields = {"from_year": _years("Superávit de", sources), **self.fields, **self._destination(use)}
        if Year.objects.filter(is_split=True).exists():
            self.fields["stream"] = forms.TypedChoiceField(
                label="Flujo",
                choices=[(stream.value, stream.label) for stream in reversed(Stream)],
                coerce=Stream,
                required=False,
                empty_value=Stream.CHARGES,
                help_text="Solo cuenta en un ejercicio que separa peajes y cargos.",
            )

    @staticmethod
    def _destination(use: str) -> dict[str, forms.Field]:
        if use == Release.Use.INCOME:
            advice = "Si ese periodo ya está liquidado, lo recoge la próxima liquidación."
            return {
                "to_year": _years("Ingreso del ejercicio", {year.number: str(year.number) for year in open_years()}),
                "period": forms.IntegerField(
                    label="Desde el periodo", min_value=1, max_value=LAST_PERIOD, initial=1, help_text=advice
                ),
            }
        if use == Release.Use.PAYMENT:
            parties = [("", "—"), *Party.objects.order_by("name").values_list("key", "name")]
            years = {year.number: str(year.number) for year in Year.objects.all()}
            return {
                "party": forms.ChoiceField(label="Sujeto que cobra", choices=parties),
                "to_year": _years("Entre los pagos del ejercicio", years, "La transferencia usa sus cuentas."),
            }
        this_year = timezone.localdate().year
        owed = {
            right.year: f"{right}: {euros(amount)} a 31/12/{this_year}"
            for right in Right.objects.filter(year__lt=this_year)
            if (amount := Standing(right).outstanding_at(this_year))
        }
        return {
            "right": _years("Derecho de cobro", owed, "" if owed else "No se debe ninguno de años anteriores."),
            "to_year": forms.IntegerField(initial=this_year, widget=forms.HiddenInput),
        }


class InstalmentsForm(Form):
    count = forms.IntegerField(
        label="Plazos anuales", min_value=1, max_value=MOST_INSTALMENTS, help_text="Con 1, se liquida de una vez."
    )
    first_year = forms.IntegerField(label="Ejercicio del primer plazo", min_value=1998, max_value=2100)
    source = forms.CharField(label="Resolución que lo acuerda", max_length=300)
