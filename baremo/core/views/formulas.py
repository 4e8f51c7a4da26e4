"""Trying a formula on typed values. Nothing is stored."""

from contextlib import suppress
from decimal import Decimal
from typing import Any

from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from baremo.core import formulas
from baremo.core.access import Request, for_staff
from baremo.core.formatting import number
from baremo.core.forms import Form, NumberField, Prose
from baremo.core.formulas.parsing import LONGEST
from baremo.core.intake import Number
from baremo.core.money import cents
from baremo.core.navigation import Crumb
from baremo.core.output.series import SeriesChart, series_chart
from baremo.core.parameters.drafts import open_draft
from baremo.core.parameters.formulas import KEYS, FormulaKey
from baremo.core.parameters.store import current_set, tables_of
from baremo.core.parameters.values import FORMULAS

_ANY_NUMBER = Number(minimum=-(10**12))
_INTERVALS = 40


class TrialForm(Form):
    formula = Prose(label="Fórmula", rows=3, max_length=LONGEST)
    start = NumberField(_ANY_NUMBER, label="Desde", required=False)
    end = NumberField(_ANY_NUMBER, label="Hasta", required=False, help_text="Si faltan, un tramo en torno a su valor.")

    def __init__(self, *args: Any, key: FormulaKey, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.key = key
        self.fields["along"] = forms.ChoiceField(label="Variable de la curva", choices=[(n, n) for n in key.variables])
        for name, meaning in key.variables.items():
            self.fields[f"v_{name}"] = NumberField(_ANY_NUMBER, label=name, help_text=meaning.text, required=False)
        self.order_fields(["formula", *(f"v_{name}" for name in key.variables), "along"])

    def clean_formula(self) -> formulas.Node:
        try:
            return self.key.parse(self.cleaned_data["formula"])
        except formulas.BadFormula as error:
            raise forms.ValidationError(str(error)) from error

    @property
    def values(self) -> dict[str, Decimal | None]:
        return {name: self.cleaned_data[f"v_{name}"] for name in self.key.variables}


def _curve(form: TrialForm) -> SeriesChart:
    tree, along, start, end = (form.cleaned_data[name] for name in ("formula", "along", "start", "end"))
    middle = form.values[along] or Decimal(0)
    reach = Decimal(2) if 90 <= middle <= 100 else abs(middle) / 4 or Decimal(1)  # an availability moves little
    start, end = middle - reach if start is None else start, middle + reach if end is None else end
    points = [start + (end - start) * step / _INTERVALS for step in range(_INTERVALS + 1)]
    results: list[Decimal | None] = [None] * len(points)
    for index, point in enumerate(points):
        with suppress(formulas.CannotEvaluate):  # a gap in the curve
            results[index] = cents(formulas.evaluate(tree, form.values | {along: point}))
    return series_chart(f"Resultado según {along}", list(map(number, points)), lines={"Resultado": results})


def _outcome(form: TrialForm) -> dict[str, Any]:
    tree = form.cleaned_data["formula"]
    outcome: dict[str, Any] = {"written": formulas.written(tree), "filled": formulas.written(tree, form.values)}
    try:
        outcome["result"] = cents(formulas.evaluate(tree, form.values))
    except formulas.CannotEvaluate as error:
        outcome |= {"result": None, "refusal": f"Con esos valores la fórmula {error}."}
    return outcome | {"chart": _curve(form)}


@for_staff
def trial(request: Request, key: str) -> HttpResponse:
    if key not in KEYS:
        raise Http404
    declared, rows = KEYS[key], tables_of(open_draft() or current_set())[FORMULAS]
    held = next((row.get("formula", "") for row in reversed(rows) if row["clave"] == key), "")
    usual = {f"v_{name}": meaning.example for name, meaning in declared.variables.items()}
    usual |= {"formula": held, "along": next(iter(declared.variables))}
    typed = usual | request.POST.dict()
    form = TrialForm(typed, key=declared) if typed["formula"] else TrialForm(initial=typed, key=declared)
    context = {"key": declared, "form": form, "crumbs": [Crumb("Parámetros", reverse("core:parameters"))]}
    return render(request, "core/formula.html", context | (_outcome(form) if form.is_valid() else {}))
