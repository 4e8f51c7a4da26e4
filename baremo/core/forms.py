"""Form pieces that every app uses."""

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from typing import Any, cast

from django import forms
from django.core import signing
from django.core.files.uploadedfile import UploadedFile
from django.forms.renderers import TemplatesSetting

from baremo.core import files
from baremo.core.errors import UserError
from baremo.core.intake import BadValue, Column, DecimalMark, Field, Number, Schema, Text
from baremo.core.intake.fields import Choice, Conventions, Date, Flag
from baremo.core.intake.numbers import read_written
from baremo.core.intake.reader import too_large
from baremo.core.models import Attachment, StoredFile, Upload
from baremo.core.scanning import gate

MARKS = [
    (DecimalMark.COMMA, "Coma decimal: 1.234,56 (19.804 es un entero)"),
    (DecimalMark.POINT, "Punto decimal: 1,234.56 (19.804 tiene tres decimales)"),
]
_KEPT = "kept file"


class Renderer(TemplatesSetting):
    form_template_name = "core/form_fields.html"
    field_template_name = "core/form_field.html"


class Form(forms.Form):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.label_suffix = ""


class Prose(forms.CharField):
    """Several lines of text."""

    def __init__(self, *, rows: int = 4, max_length: int = 2000, **kwargs: Any) -> None:
        super().__init__(widget=forms.Textarea({"rows": rows}), max_length=max_length, **kwargs)

    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").replace("\r\n", "\n")


class DayField(forms.DateField):
    widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")


class FileField(forms.FileField):
    """Cleans to a `StoredFile` whose bytes are on disk and whose row is not saved yet."""

    def validate(self, value: Any) -> None:
        super().validate(value)
        if refusal := getattr(value, "refusal", ""):  # the account's quota
            raise forms.ValidationError(refusal)

    def clean(self, data: Any, initial: Any = None) -> Any:
        received: UploadedFile | None = super().clean(data, initial)
        if not received:
            return None
        if refusal := too_large(received.size or 0):
            raise forms.ValidationError(refusal)
        try:
            return files.from_outside(files.write(received.name or "", received.chunks()))
        except UserError as error:
            raise forms.ValidationError(str(error)) from error


class ReadFileField(FileField):
    """For a file that its page reads at once. The antivirus sees it first, and outside the write lock."""

    def clean(self, data: Any, initial: Any = None) -> Any:
        if stored := super().clean(data, initial):
            try:
                gate.cleared(stored)
            except UserError as error:
                raise forms.ValidationError(str(error)) from error
        return stored


def require_clean(received: UploadedFile) -> None:
    """The same, as a validator for the admin's fields, which keep nothing in the store."""
    try:
        gate.scan_at_once(received.name or "", received)
    except UserError as error:
        raise forms.ValidationError(str(error)) from error


class _SeveralFiles(forms.FileInput):
    allow_multiple_selected = True
    kept: Sequence[StoredFile] = ()

    def use_required_attribute(self, initial: Any) -> bool:
        return not self.kept

    def value_from_datadict(self, data: Any, files: Any, name: str) -> Any:
        tokens = data.getlist(f"{name}-kept") if hasattr(data, "getlist") else ()
        return [*filter(None, map(_kept_file, tokens)), *(super().value_from_datadict(data, files, name) or ())]

    @property
    def kept_choices(self) -> list[tuple[str, str]]:
        return [(signing.dumps([file.name, file.sha256, file.size], salt=_KEPT), file.name) for file in self.kept]


def _kept_file(token: str) -> StoredFile | None:
    try:
        name, sha256, size = signing.loads(token, salt=_KEPT)
    except signing.BadSignature:
        return None
    return files.from_outside(StoredFile(name=name, sha256=sha256, size=size))


class FilesField(FileField):
    """A form that comes back with errors offers again the files that it received, which a browser would forget."""

    widget = _SeveralFiles

    def offer(self, kept: Sequence[StoredFile]) -> None:
        self.widget.kept = kept

    def clean(self, data: Any, initial: Any = None) -> list[StoredFile]:
        received: dict[tuple[str, str], StoredFile] = {}
        errors = []
        for item in data or [None]:
            try:
                if stored := self._one(item):
                    received[stored.name, stored.sha256] = stored
            except forms.ValidationError as error:
                errors.append(error)
        self.offer(list(received.values()))
        if errors:
            raise forms.ValidationError(errors)
        return list(received.values())

    def _one(self, item: Any) -> StoredFile | None:
        if not isinstance(item, StoredFile):
            return super().clean(item)
        if not item.path.exists():
            raise forms.ValidationError(f"«{item.name}» ya no está guardado. Adjúntelo de nuevo.")
        return item


def parse_typed(field: Field, text: str) -> Any:
    """A value typed into a form, read like a file's cell. Only `1.234` could be either, and is refused."""
    if isinstance(field, Number) and "." in text and read_written(text).is_ambiguous:
        raise forms.ValidationError(
            "No se sabe si el punto es decimal o de miles. Use coma decimal, y no separe los miles."
        )
    try:
        return field.parse(text, Conventions(DecimalMark.COMMA))
    except BadValue as refusal:
        raise forms.ValidationError(str(refusal)) from refusal


def as_typed(field: Field, stored: str) -> str:
    """A stored value as it goes into a form."""
    if isinstance(field, Number):
        return stored.replace(".", ",")
    return field.display(field.load(stored)) if stored and isinstance(field, Date) else stored


class NumberField(forms.CharField):
    """A figure as people type it. Cleans to a `Decimal`, or to None if blank."""

    widget = forms.TextInput({"inputmode": "decimal"})

    def __init__(self, field: Number, **kwargs: Any) -> None:
        self.field = field
        super().__init__(**kwargs)

    def prepare_value(self, value: Any) -> Any:
        return as_typed(self.field, f"{value:f}") if isinstance(value, Decimal) else value

    def clean(self, value: Any) -> Any:
        text = super().clean(value)
        return parse_typed(self.field, text) if text else None


class CheckedField(forms.CharField):
    """Text that a service's own check cleans, so that its refusal shows beside the field."""

    def __init__(self, check: Callable[[str], str], **kwargs: Any) -> None:
        self.check = check
        super().__init__(max_length=100, **kwargs)

    def clean(self, value: Any) -> str:
        try:
            return self.check(text) if (text := super().clean(value)) else ""
        except UserError as error:
            raise forms.ValidationError(str(error)) from error


class CellField(forms.CharField):
    """One column of a file, as a form field. Cleans to the stored text."""

    def __init__(self, column: Column, **kwargs: Any) -> None:
        self.field = column.field
        options = None
        if isinstance(self.field, Choice):
            options = [(option, option) for option in self.field.options]
        elif isinstance(self.field, Flag):
            options = [("si", "sí"), ("no", "no")]
        if options:
            kwargs.setdefault("widget", forms.Select(choices=[("", "—"), *options]))
        elif isinstance(self.field, Text) and self.field.longest > 2000:
            kwargs.setdefault("widget", forms.Textarea({"rows": 3}))
        kwargs.setdefault("required", column.required)
        super().__init__(label=column.label, help_text=column.help, **kwargs)

    def clean(self, value: Any) -> str:
        text = super().clean(value)
        return self.field.dump(parse_typed(self.field, text)) if text else ""


class RowForm(Form):
    """One row of a file, typed in."""

    def __init__(
        self, *args: Any, schema: Schema, row: dict[str, str] | None = None, omit: Iterable[str] = (), **kwargs: Any
    ) -> None:
        initial = {name: as_typed(schema.by_name[name].field, text) for name, text in (row or {}).items()}
        super().__init__(*args, initial=initial, **kwargs)
        cells = {column.name: CellField(column) for column in schema.columns if column.name not in omit}
        self.columns = list(cells)
        self.fields = {**cells, **self.fields}

    @property
    def row(self) -> dict[str, str]:
        return {name: text for name in self.columns if (text := self.cleaned_data[name])}


class TableForm(Form):
    file = FileField(label="Fichero", help_text="CSV, XLSX, XLS, ODS o XML.", allow_empty_file=True)
    mark = forms.TypedChoiceField(
        label="Separador decimal",
        choices=[("", "Deducirlo del fichero"), *MARKS],
        coerce=DecimalMark,
        empty_value=None,
        required=False,
    )


class ReadTableForm(TableForm):
    file = ReadFileField(label="Fichero", help_text=TableForm.base_fields["file"].help_text, allow_empty_file=True)


class MarkForm(Form):
    mark = forms.TypedChoiceField(
        label="Separador decimal del fichero", choices=MARKS, coerce=DecimalMark, widget=forms.RadioSelect
    )


class AttachmentsForm(Form):
    auditoria = FilesField(label="Informes de auditoría", required=False)
    acta = FilesField(label="Actas de puesta en servicio", required=False)
    otro = FilesField(label="Otros documentos", required=False)

    def offer_those_of(self, upload: Upload) -> None:
        held = list(upload.attachments.select_related("file"))
        for kind in Attachment.Kind.values:
            cast(FilesField, self.fields[kind]).offer([found.file for found in held if found.kind == kind])

    @property
    def attachments(self) -> list[tuple[str, StoredFile]]:
        return [(kind, file) for kind in Attachment.Kind.values for file in self.cleaned_data[kind]]
