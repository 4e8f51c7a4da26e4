from collections.abc import Iterable
from typing import Any

from django import forms

from baremo.core import files
from baremo.core.errors import UserError
from baremo.core.formatting import MONTHS, number
from baremo.core.forms import DayField, FileField, FilesField, Form, Prose, RowForm, TableForm
from baremo.core.models import Party, StoredFile
from baremo.core.parameters.store import current_set, tables_of
from baremo.remuneration.losses.intake import metering
from baremo.remuneration.losses.intake.bundles import zipped
from baremo.remuneration.losses.intake.parameter_tables import ZONAL_COEFFICIENTS
from baremo.remuneration.losses.intake.schemas import DISTRIBUTORS
from baremo.remuneration.losses.models import Breach
from baremo.remuneration.losses.selectors.inputs import METERED_YEARS


def _stored(name: str, content: bytes | Iterable[bytes]) -> StoredFile:
    try:
        return files.from_outside(files.write(name, content))
    except UserError as error:
        raise forms.ValidationError(str(error)) from error


class YearForm(Form):
    year = forms.IntegerField(label="Año de las medidas", min_value=METERED_YEARS[0], max_value=METERED_YEARS[-1])


class _MeteringFile(FileField):
    """Metering has a limit of its own."""

    def clean(self, data: Any, initial: Any = None) -> StoredFile:
        received = forms.FileField.clean(self, data, initial)
        if refusal := metering.too_large(received.size):
            raise forms.ValidationError(refusal)
        return _stored(received.name, received.chunks())


class MeteringForm(TableForm):
    month = forms.TypedChoiceField(
        label="Mes", choices=[("", "—"), *enumerate(map(str.capitalize, MONTHS), 1)], coerce=int
    )
    file = _MeteringFile(label="Fichero", help_text="CSV, XLSX, XLS, ODS o XML.", allow_empty_file=True)
    field_order = ["month"]


class PublishedForm(TableForm):
    file = FilesField(
        label="Ficheros",
        help_text="Uno, varios o un ZIP. Si uno tiene errores, no se acepta ninguno.",
        allow_empty_file=True,
    )

    def clean_file(self) -> StoredFile:
        """Several are kept as one ZIP, under one receipt."""
        sent = self.cleaned_data["file"]
        if len(sent) == 1:
            return sent[0]
        return _stored(f"{len(sent)}-ficheros.zip", zipped((file.name, file.path) for file in sent))


class DistributorRowForm(RowForm):
    """A row that names a registered distributor."""

    seen = forms.IntegerField(widget=forms.HiddenInput, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        keys = [(party.key, f"{party} ({party.key})") for party in Party.objects.filter(is_distributor=True)]
        self.fields["distribuidora"].widget = forms.Select(choices=[("", "—"), *keys])
        self.fields["distribuidora"].help_text = ""


class DistributorForm(DistributorRowForm):
    """A row of the distributors, which may take the official zone factors."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, schema=DISTRIBUTORS, **kwargs)
        official = tables_of(current_set())[ZONAL_COEFFICIENTS.name]
        self._official = {f"{row['empresa']} · {row['norma']}": row for row in official}
        offered = [
            (key, f"{row['empresa']}: {number(row['punta'])} y {number(row['valle'])} ({row['norma']})")
            for key, row in self._official.items()
        ]
        self.fields["official"] = forms.ChoiceField(
            label="Coeficientes zonales oficiales",
            help_text="Si elige unos, sustituyen a los dos de abajo.",
            choices=[("", "—"), *offered],
            required=False,
        )
        self.order_fields(["distribuidora", "retribucion_anterior", "official"])

    @property
    def row(self) -> dict[str, str]:
        chosen = self._official.get(self.cleaned_data["official"])
        return super().row | ({"k_punta": f"{chosen['punta']:f}", "k_valle": f"{chosen['valle']:f}"} if chosen else {})


class SettlementYearForm(Form):
    year = forms.IntegerField(label="Año de liquidación")
    reason = Prose(label="Motivo", help_text="Por ejemplo, el artículo de la orden o de la resolución que lo dispone.")


class BreachForm(Form):
    distributor = forms.ModelChoiceField(Party.objects.filter(is_distributor=True), label="Distribuidora")
    occurred_on = DayField(label="Fecha del incumplimiento")
    cause = forms.ChoiceField(label="Obligación incumplida", choices=Breach.Cause.choices, widget=forms.RadioSelect)
    description = Prose(label="Hechos", help_text="La distribuidora los leerá junto a su cálculo.")

    def __init__(self, *args: Any, year: int, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._year = year

    def clean_occurred_on(self) -> Any:
        if (day := self.cleaned_data["occurred_on"]).year != self._year:
            raise forms.ValidationError(
                f"Debe ser de {self._year}. Los de otro año se comunican en la página de ese año."
            )
        return day
