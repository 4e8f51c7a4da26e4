import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from django import forms

from baremo.allegations.models import Claim, Point
from baremo.cases.forms import CaseForm, MarkedProse
from baremo.cases.models import Calculation
from baremo.core.file_errors import add_file_errors
from baremo.core.forms import AttachmentsForm, CellField, Form, ReadFileField, RowForm, TableForm, as_typed, parse_typed
from baremo.core.intake import Column, IntakeError, Key, Number, Schema, read_table
from baremo.core.models import ParameterSet, Party, User
from baremo.core.text import identity
from baremo.remuneration.transmission.intake import corrections as files
from baremo.remuneration.transmission.intake.grants import PARAMETER, Claimable, is_beyond_inventory
from baremo.remuneration.transmission.intake.inventory import COMPANY, INVENTORY, inventory_schema
from baremo.remuneration.transmission.models import Disposal
from baremo.remuneration.transmission.rules.parameters import BAYS, YEARS, Term
from baremo.remuneration.transmission.rules.records import LAG, Correction, Installation
from baremo.remuneration.transmission.selectors import assessment, inputs
from baremo.remuneration.transmission.selectors.assessment import Citation
from baremo.remuneration.transmission.selectors.parameters import current_parameters, parameters_of
from baremo.remuneration.transmission.selectors.results import figures_in
from baremo.remuneration.transmission.services.decisions import Action, Bays
from baremo.remuneration.transmission.services.uploads import owner_field

YEAR_CHOICES = [(year, f"{year}: instalaciones en servicio en {year - LAG}") for year in YEARS]
_VALUE_HELP = "Por ejemplo TI-097P, 3, 12,5, 31/12/2018 o «sí». Vacío, borra el dato."


def _field_choice(*omitted: str) -> forms.ChoiceField:
    choices = [(name, column.label) for name, column in files.CORRECTABLE.items() if name not in omitted]
    return forms.ChoiceField(label="Campo", choices=choices, initial="tipologia")


def _stored(form: forms.Form, column: str, schema: Schema) -> str:
    """The form's `value` as stored text, read as that column is."""
    field, text = files.value_field(column, schema), form.cleaned_data.get("value")
    if text and column.startswith(PARAMETER):
        text = text.removesuffix("%").strip()  # a parameter is typed in its own unit
    try:
        return field.dump(parse_typed(field, text)) if text else ""
    except forms.ValidationError as error:
        form.add_error("value", error)
        return ""


class InventoryForm(TableForm, AttachmentsForm):
    party = forms.ModelChoiceField(Party.objects.none(), label="Empresa")
    year = forms.TypedChoiceField(label="Ejercicio", choices=YEAR_CHOICES, coerce=int)
    field_order = ["party", "year", "file", "mark"]

    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        owners = inputs.transmission_owners() if user.is_officer else inputs.transmission_owners().filter(users=user)
        self.fields["party"] = forms.ModelChoiceField(
            owners, label="Empresa", empty_label="Elija…" if len(owners) > 1 else None
        )


class DataRowForm(RowForm):
    seen = forms.IntegerField(widget=forms.HiddenInput, required=False)


class ReasonedForm(CaseForm):
    """Every correction and decision has its reasons, and may cite a document."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.parameters = current_parameters(self.case.year)
        self._citations = {str(citation.file.pk): citation for citation in assessment.citable(self.case)}
        choices = [("", "Ninguno"), *((key, citation.label) for key, citation in self._citations.items())]
        self.fields["reasons"] = MarkedProse(label="Motivo", rows=3, max_length=2000)
        self.fields["cited"] = forms.ChoiceField(label="Documento en que se apoya", choices=choices, required=False)

    def clean_cited(self) -> Citation | None:
        return self._citations.get(self.cleaned_data["cited"])

    def correction(self, code: str, column: str, value: str) -> Correction:
        return files.stored_correction(code, column, value, reason=self.cleaned_data["reasons"])


class CorrectionForm(ReasonedForm):
    codes = forms.CharField(label="Códigos", max_length=50_000, help_text="Uno, o varios separados por comas.")
    column = _field_choice("alta")
    value = forms.CharField(
        label="Nuevo valor", required=False, help_text=f"{_VALUE_HELP} Para excluir: «Excluida», «sí»."
    )

    def clean_codes(self) -> list[str]:
        parts = filter(None, map(str.strip, re.split("[,;\n]", self.cleaned_data["codes"])))
        return list(dict.fromkeys(parse_typed(Key(), part) for part in parts))

    def clean(self) -> None:
        if column := self.cleaned_data.get("column"):
            self.cleaned_data["value"] = _stored(self, column, files.corrections_schema(self.parameters, owner_field()))

    @property
    def corrections(self) -> list[Correction]:
        values = self.cleaned_data
        return [self.correction(code, values["column"], values["value"]) for code in values["codes"]]


class AdditionForm(ReasonedForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        schema = inventory_schema(self.parameters, replace(COMPANY, field=owner_field()))
        self.fields = {**{column.name: CellField(column) for column in schema.columns}, **self.fields}

    @property
    def corrections(self) -> list[Correction]:
        values, code = self.cleaned_data, self.cleaned_data["codigo"]
        filled = [name for name in INVENTORY.by_name if name not in ("empresa", "codigo") and values[name]]
        return [
            self.correction(code, "alta", values["empresa"]),
            *(self.correction(code, n, values[n]) for n in filled),
        ]


class RegroupForm(ReasonedForm):
    def __init__(self, *args: Any, site: Sequence[Installation], suggested: Bays, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.site, columns = site, inventory_schema(self.parameters).by_name
        options = [(code, code) for code, found in self.parameters.typologies.items() if found.equipment in BAYS]
        for bay in site:
            typology, units = suggested.get(bay.code, (bay.typology, bay.units))
            label = {"aria-label": f"Tipología de {bay.code}"}
            self.fields[f"tipologia:{bay.code}"] = forms.ChoiceField(
                choices=options, initial=typology, widget=forms.Select(label)
            )
            self.fields[f"unidades:{bay.code}"] = CellField(
                columns["unidades"],
                required=True,
                initial=as_typed(columns["unidades"].field, files.stored_value("unidades", units)),
                widget=forms.TextInput({"aria-label": f"Posiciones de {bay.code}", "size": 4, "inputmode": "decimal"}),
            )

    def rows(self) -> list[tuple[Installation, forms.BoundField, forms.BoundField]]:
        return [(bay, self[f"tipologia:{bay.code}"], self[f"unidades:{bay.code}"]) for bay in self.site]

    @property
    def bays(self) -> Bays:
        values = self.cleaned_data
        return {
            bay.code: (values[f"tipologia:{bay.code}"], Decimal(values[f"unidades:{bay.code}"])) for bay in self.site
        }


class CrossCheckForm(ReasonedForm):
    def __init__(self, *args: Any, offered: Sequence[str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["chosen"] = forms.MultipleChoiceField(
            choices=[(key, key) for key in offered],
            error_messages={
                "required": "Marque al menos una discrepancia.",
                "invalid_choice": "Las discrepancias han cambiado desde que abrió la página. Márquelas de nuevo.",
            },
        )


class DecisionForm(ReasonedForm):
    action = forms.TypedChoiceField(
        label="Con las marcadas",
        coerce=Action,
        initial=Action.AS_SUGGESTED,
        widget=forms.RadioSelect,
        choices=[
            (Action.AS_SUGGESTED, "Seguir la sugerencia de SICORE"),
            (Action.ACCEPT, "Aceptar lo que se pide"),
            (Action.REJECT, "Rechazar"),
            (Action.SET, "Fijar otro valor"),
        ],
    )
    value = forms.CharField(
        label="Otro valor", required=False, help_text="Solo para fijar otro valor. Por ejemplo, TI-101P."
    )

    def __init__(self, *args: Any, point: Point, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["claims"] = forms.ModelMultipleChoiceField(
            point.claims.all(), error_messages={"required": "Marque al menos una pretensión."}
        )
        if all(is_beyond_inventory(claim.field) for claim in point.claims.all()):
            action: Any = self.fields["action"]
            action.choices, action.initial = list(action.choices)[1:], None
            self.fields["value"].help_text = "Solo para fijar otro valor. Con coma decimal."

    def clean(self) -> None:
        claims: Sequence[Claim] = self.cleaned_data.get("claims", ())
        is_setting = self.cleaned_data.get("action") is Action.SET
        if is_setting != bool(self.cleaned_data.get("value")):
            self.add_error("value", "Escriba un valor si, y solo si, elige «Fijar otro valor».")
        elif claims and is_setting:
            schema = files.corrections_schema(self.parameters, owner_field())
            self.cleaned_data["value"] = _stored(self, claims[0].field, schema)


class PickForm(Form):
    column = _field_choice("alta", "empresa")
    value = forms.CharField(label="Valor que se pide", required=False, help_text=_VALUE_HELP)

    def __init__(self, *args: Any, schema: Schema, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.schema = schema
        self.fields["codes"] = forms.Field(
            widget=forms.MultipleHiddenInput, error_messages={"required": "Marque al menos una instalación."}
        )

    def clean_codes(self) -> list[str]:
        return list(dict.fromkeys(parse_typed(Key(), code) for code in self.cleaned_data["codes"]))

    def clean(self) -> None:
        if column := self.cleaned_data.get("column"):
            self.cleaned_data["value"] = _stored(self, column, self.schema)


class OtherClaimForm(Form):
    column = forms.ChoiceField()
    value = forms.CharField(
        label="Valor que se pide", max_length=40, help_text="Con coma decimal, y en su misma unidad."
    )

    def __init__(self, *args: Any, claimable: Mapping[str, Claimable], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        groups: dict[str, list[tuple[str, str]]] = {}
        for name, (kind, label, proposed) in claimable.items():
            shown = files.shown_value(name, files.stored_value(name, proposed))
            groups.setdefault(kind, []).append((name, f"{label}: {shown}"))
        self.fields["column"] = forms.ChoiceField(
            label="Qué se pide cambiar",
            help_text="Con su valor en la propuesta.",
            choices=[("", "Elija…"), *groups.items()],
        )

    def clean(self) -> None:
        if column := self.cleaned_data.get("column"):
            self.cleaned_data["value"] = _stored(self, column, files.CORRECTIONS)


class DisposalForm(ReasonedForm):
    kind = forms.ChoiceField(label="Qué se hace", choices=Disposal.Kind.choices, widget=forms.RadioSelect)
    days = forms.IntegerField(label="Si se requiere: plazo, en días hábiles", min_value=1, max_value=120, initial=10)
    column = _field_choice("alta")
    value = forms.CharField(label="Si se corrige: nuevo valor", required=False, help_text=_VALUE_HELP)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["column"].label = "Si se corrige: campo"
        self.order_fields(["kind", "reasons", "cited"])

    def clean(self) -> None:
        values = self.cleaned_data
        if values.get("kind") == Disposal.Kind.CORRECTED and values.get("column"):
            values["value"] = _stored(self, values["column"], files.corrections_schema(self.parameters, owner_field()))
        elif values.get("value"):
            self.add_error("value", "Solo se indica un valor si se elige corregir.")


class _SetChoice(forms.ModelChoiceField):
    def label_from_instance(self, found: Any) -> str:
        return str(found) if found.is_published else f"{found}, en borrador"


class WhatIfForm(Form):
    parameter_set = _SetChoice(ParameterSet.objects.all(), label="Parámetros", empty_label=None)
    changed_term = forms.ChoiceField(label="Cambiar además un parámetro", required=False)
    term_value = CellField(Column("valor", Number(), "Su valor", "En su misma unidad: 6,5 para un 6,5 %."))
    code = forms.CharField(label="Corregir la instalación", max_length=64, required=False)
    column = _field_choice("alta")
    value = forms.CharField(label="Nuevo valor", required=False, help_text=_VALUE_HELP)
    file = ReadFileField(
        label="Fichero de correcciones", required=False, help_text="Con las columnas codigo, campo y valor."
    )
    mark = TableForm.base_fields["mark"]

    def __init__(self, *args: Any, calculation: Calculation, **kwargs: Any) -> None:
        super().__init__(*args, initial={"parameter_set": calculation.parameter_set_id}, **kwargs)
        self.calculation, self.parameters = calculation, parameters_of(calculation)
        choices = [(term.value, f"{found.label}: {found.shown}") for term, found in self.parameters.terms.items()]
        self.fields["changed_term"] = forms.ChoiceField(
            label="Cambiar además un parámetro", required=False, choices=[("", "Ninguno"), *choices]
        )
        self.term: tuple[Term, str] | None = None
        self.corrections: list[Sequence[str]] = []
        self.notices: list[str] = []

    def clean(self) -> None:
        values, schema = self.cleaned_data, files.corrections_schema(self.parameters, owner_field())
        if self.errors:
            return
        if bool(values["changed_term"]) != bool(values["term_value"]):
            self.add_error("term_value", "Indique a la vez el parámetro y su valor.")
        elif values["changed_term"]:
            self.term = (Term(values["changed_term"]), values["term_value"])
        if values["file"]:
            reading = read_table(values["file"].path.read_bytes(), schema, values["mark"])
            self.notices = reading.notices
            try:
                reading.checked()
            except IntakeError as error:
                add_file_errors(self, "file", error)
            stored = (schema.dump(row.values) for row in reading.rows)
            self.corrections += [(row["codigo"], row["campo"], row.get("valor", "")) for row in stored]
        if values["code"]:
            self.corrections.append((values["code"], values["column"], _stored(self, values["column"], schema)))
            if not figures_in(self.calculation, None).filter(key=identity(values["code"])).exists():
                self.add_error("code", "Ese código no está en este cálculo.")
        elif values["value"]:
            self.add_error("code", "Indique el código de la instalación.")
