from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import Q
from django.utils import timezone

from baremo.core.formatting import euros
from baremo.core.forms import CellField, DayField, Form, Prose, RowForm, TableForm, as_typed
from baremo.core.intake import Column, Field, Number, Problem, Schema, Unit
from baremo.core.models import Party
from baremo.settlements.intake.declarations import ENERGY_COLUMNS, Line, line_from
from baremo.settlements.intake.fields import Euros, Iban, KnownParty
from baremo.settlements.intake.terms import ACTIVITIES, SPLIT_COLUMNS
from baremo.settlements.models import Declaration, Member, Settlement, Year
from baremo.settlements.rules.deadlines import period_name
from baremo.settlements.rules.records import Concept, Profile, Regime, Stream
from baremo.settlements.rules.streams import FIRST_SPLIT_YEAR
from baremo.settlements.selectors.parties import party_names

_RATE = Number(Unit.PERCENT, -100, 100)


class Typed(CellField):
    """Read like a file's cell, and cleaned to its value, or to None."""

    def __init__(self, field: Field, label: str, help_text: str = "", *, required: bool = True) -> None:
        super().__init__(Column("", field, label, help_text, required=required))

    def prepare_value(self, value: Any) -> Any:
        return as_typed(self.field, f"{value:f}") if isinstance(value, Decimal) else value

    def clean(self, value: Any) -> Any:
        text = super().clean(value)
        return self.field.load(text) if text else None


def _party_field(label: str = "Sujeto", **kwargs: Any) -> forms.ModelChoiceField:
    return forms.ModelChoiceField(Party.objects.order_by("name"), label=label, **kwargs)


class YearForm(Form):
    number = forms.IntegerField(label="Ejercicio", min_value=1998, max_value=2100)
    regime = forms.TypedChoiceField(
        label="Régimen", choices=[(regime.value, regime.label) for regime in reversed(Regime)], coerce=Regime
    )
    streams = forms.ChoiceField(
        label="Peajes y cargos",
        choices=[
            ("", f"Por separado desde {FIRST_SPLIT_YEAR}, y juntos antes"),
            ("separados", "Por separado: transporte, distribución y cargos"),
            ("juntos", "Juntos"),
        ],
        required=False,
        help_text="Decide qué conceptos se declaran. No cambia una vez que hay declaraciones.",
    )
    estimated_income = Typed(Euros(0), "Ingresos estimados (€)", "Son la base de los límites del cierre.")
    deposit_iban = Typed(Iban(), "IBAN de la cuenta de depósito", required=False)
    ministry = forms.ModelChoiceField(
        Party.objects.filter(kind=Party.Kind.ADMINISTRATION),
        label="Órgano del ministerio que recibe copia",
        empty_label="El del año anterior, o la Dirección General de Política Energética y Minas",
        required=False,
    )

    def __init__(self, *args: Any, year: Year | None = None, **kwargs: Any) -> None:
        initial = {name: getattr(year, name) for name in self.base_fields if name != "streams"} if year else {}
        super().__init__(*args, initial=initial, **kwargs)
        if year:
            del self.fields["number"]
            self.fields["streams"].widget.choices = list(self.fields["streams"].widget.choices)[1:]
            self.initial["streams"] = "separados" if year.is_split else "juntos"

    @property
    def is_split(self) -> bool | None:
        """None leaves an existing year as it is."""
        data = self.cleaned_data
        if data["streams"]:
            return bool(data["streams"] == "separados")
        return data["regime"] is Regime.COVERAGE and data["number"] >= FIRST_SPLIT_YEAR if "number" in data else None

    @property
    def terms(self) -> tuple[Regime, Decimal, str, Party | None]:
        data = self.cleaned_data
        return data["regime"], data["estimated_income"], data["deposit_iban"] or "", data["ministry"]


class TermsForm(RowForm):
    """A row of one of the year's files. What names an existing row cannot be changed."""

    def __init__(
        self,
        *args: Any,
        schema: Schema,
        row: dict[str, str],
        fixed: Iterable[str],
        is_split: bool = False,
        **kwargs: Any,
    ) -> None:
        super().__init__(*args, schema=schema, row=row, **kwargs)
        self.schema = schema
        parties = [(party.key, f"{party.key} · {party.name}") for party in Party.objects.all()]
        for name, column in schema.by_name.items():
            self.fields[name].disabled = bool(row) and name in fixed
            if isinstance(column.field, KnownParty):
                self.fields[name].widget.choices = [("", "—"), *parties]
        if "flujo" in self.fields:
            self.fields["flujo"].widget.choices = [("", "—"), *((stream.value, stream.label) for stream in Stream)]
        for name in self.fields.keys() & (("porcentaje_tarifa",) if is_split else SPLIT_COLUMNS):
            self.fields[name].widget = forms.HiddenInput()
        if "regimen_cuotas" in self.fields:
            self.fields["regimen_cuotas"].widget.choices = [(profile.value, profile.label) for profile in Profile]
            self.fields["regimen_cuotas"].help_text = ""

    @property
    def values(self) -> dict[str, Any]:
        return self.schema.load(self.row)


class DeclarationForm(Form):
    def __init__(
        self, *args: Any, concepts: tuple[Concept, ...], current: Declaration | None, by_officer: bool, **kwargs: Any
    ) -> None:
        super().__init__(*args, initial=self._initial(current), **kwargs)
        self.concepts = concepts
        for concept in concepts:
            self.fields[concept.value] = Typed(Euros(), f"{concept.label} (€)", required=False)
            if concept is Concept.ENERGY:
                self.fields[concept.value].help_text = "Escríbalo, o déjelo en blanco y dé los tres datos siguientes."
                self.fields |= {c.name: Typed(c.field, c.label, required=False) for c in ENERGY_COLUMNS}
        if current:
            self.fields["reason"] = Prose(label="Motivo de la corrección", rows=2)
        if by_officer:
            self.fields["received_on"] = DayField(label="Recibida el", initial=timezone.localdate)

    @staticmethod
    def _initial(current: Declaration | None) -> dict[str, Decimal]:
        initial = {concept.value: amount for concept, amount in current.amounts.items()} if current else {}
        energy = [line.energy for line in current.lines if line.concept is Concept.ENERGY] if current else []
        if len(energy) == 1 and energy[0]:
            del initial[Concept.ENERGY.value]
            initial |= {column.name: value for column, value in zip(ENERGY_COLUMNS, energy[0], strict=True)}
        return initial

    def clean(self) -> None:
        self.lines: list[Line] = []
        given = {name: value for name, value in self.cleaned_data.items() if value is not None}
        for concept in self.concepts if not self.errors else ():
            values = {"importe": given[concept]} if concept in given else {}
            if concept is Concept.ENERGY:
                values |= {column.name: given[column.name] for column in ENERGY_COLUMNS if column.name in given}
            if values:
                line = line_from(values | {"concepto": concept})
                if isinstance(line, Problem):
                    self.add_error(line.column if line.column in self.fields else concept.value, line.message)
                else:
                    self.lines.append(line)


class DeclarationsFileForm(TableForm):
    party = forms.ModelChoiceField(Party.objects.none(), label="Sujeto")
    field_order = ["party"]

    def __init__(self, *args: Any, parties: list[Party], by_officer: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["party"] = forms.ModelChoiceField(
            Party.objects.filter(pk__in=[party.pk for party in parties]),
            label="Sujeto",
            required=not by_officer,
            empty_label="Varios: lo dice la columna «sujeto»" if by_officer else None,
        )


class IndexingForm(Form):
    item = forms.ChoiceField(label="Actividad", choices=list(ACTIVITIES.items()))
    cpi = Typed(_RATE, "Variación del IPC, en %")
    demand = Typed(_RATE, "Variación de la demanda, en %", "Solo cuenta en la distribución.", required=False)
    party = _party_field(
        required=False, empty_label="Todos los del año anterior sin coste firme ni actualizado por separado"
    )
    previous = Typed(Euros(0), "Su coste del año anterior (€)", "En blanco, el que consta en Baremo.", required=False)
    new_investment = Typed(Euros(0), "Coste de sus nuevas inversiones de transporte (€)", required=False)


class OnAccountForm(Form):
    def __init__(
        self, *args: Any, recognised: Mapping[str, Decimal], paid: Mapping[str, Decimal], **kwargs: Any
    ) -> None:
        super().__init__(*args, initial={f"de-{key}": amount for key, amount in paid.items()}, **kwargs)
        names = party_names()
        for key, amount in sorted(recognised.items()):
            label = f"Percibido por {names.get(key, key)} (€)"
            self.fields[f"de-{key}"] = Typed(Euros(), label, f"Se le reconocen {euros(amount)}.")

    @property
    def amounts(self) -> dict[str, Decimal]:
        return {name.removeprefix("de-"): amount for name, amount in self.cleaned_data.items()}


class ReducerForm(Form):
    rural = Typed(Number(maximum=10**9), "Energía distribuida en núcleos rurales diseminados (A), en MWh")
    distributed = Typed(Number(maximum=10**9), "Energía distribuida en total (B), en MWh")
    source = forms.CharField(label="Resolución que lo autoriza", max_length=300)


class CalculationForm(Form):
    which = forms.ChoiceField(label="Liquidación")
    reason = Prose(
        label="Motivo",
        rows=2,
        required=False,
        help_text="El acta de inspección o el recurso, si los hay. Lo leen todos los sujetos.",
    )

    def __init__(self, *args: Any, year: Year, options: list[tuple[str, int]], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)

        def named(kind: str, period: int) -> tuple[str, str]:
            month = f" ({period_name(year.number, period)})" if kind == Settlement.Kind.MONTHLY else ""
            return f"{kind}:{period}", f"{Settlement(year=year, kind=kind, period=period)}{month}"

        self.fields["which"] = forms.ChoiceField(label="Liquidación", choices=[named(*option) for option in options])

    @property
    def chosen(self) -> tuple[str, int]:
        kind, period = self.cleaned_data["which"].split(":")
        return kind, int(period)


class ReasonForm(Form):
    reason = Prose(label="Motivo", rows=3)


class _Ticked(forms.MultipleChoiceField):
    """Checkboxes that a table draws. The service decides whether each still stands."""

    def __init__(self, pattern: str) -> None:
        super().__init__(required=False, error_messages={"invalid_choice": "La selección no es válida."})
        self.one = forms.RegexField(pattern)

    def valid_value(self, value: Any) -> bool:
        return bool(self.one.regex.fullmatch(value))


class PaidForm(Form):
    paid_on = DayField(label="Fecha de pago", initial=timezone.localdate)
    chosen = _Ticked(r"[0-9]{1,12}")


class ReceivedForm(PaidForm):
    chosen = _Ticked(r"[\w-]{1,64}:-?[0-9]{1,15}\.[0-9]{2}")

    @property
    def amounts(self) -> dict[str, Decimal]:
        """What each party owed when the page was drawn, which is what the officer confirms."""
        return {key: Decimal(amount) for key, amount in (item.split(":") for item in self.cleaned_data["chosen"])}


class DefaultForm(Form):
    unpaid = Typed(Euros(0), "Importe impagado (€)", "Si es menor que la transferencia, el resto se da por pagado.")


class CompensationForm(Form):
    party = forms.ModelChoiceField(
        Party.objects.filter(Q(is_distributor=True) | Q(pk__in=Member.objects.values("party"))).order_by("name"),
        label="Distribuidora",
    )
    amount = Typed(Euros(), "Compensación (€)", "Si es negativa, la distribuidora la ingresa.")
    source = forms.CharField(label="Resolución que la aprueba", max_length=300)
