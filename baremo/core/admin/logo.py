import base64
import io
from typing import Any

from django import forms

from baremo.core.forms import require_clean

_LARGEST = (900, 300)
_MOST_PIXELS = 25_000_000


class _ScannedImage(forms.ImageField):
    def to_python(self, data: Any) -> Any:
        """Validators would run only after the image had been opened."""
        if data:
            require_clean(data)
        return super().to_python(data)


class IssuingBodyForm(forms.ModelForm):
    new_logo = _ScannedImage(label="Logotipo", required=False, help_text="PNG o JPEG. Encabeza cada documento.")
    drops_logo = forms.BooleanField(label="Quitar el logotipo actual", required=False)

    def clean_new_logo(self) -> str:
        """Drawn again as a small PNG, so that nothing else of the file is kept."""
        from PIL import Image

        if not (received := self.cleaned_data["new_logo"]):
            return ""
        try:
            with Image.open(received, formats=("PNG", "JPEG")) as image:
                if image.width * image.height > _MOST_PIXELS:
                    raise forms.ValidationError("La imagen es demasiado grande.")
                logo = image.convert("RGBA")
        except OSError as error:
            raise forms.ValidationError("Debe ser una imagen PNG o JPEG, y estar entera.") from error
        logo.thumbnail(_LARGEST)
        logo.info.clear()
        logo.save(content := io.BytesIO(), "PNG")
        return base64.b64encode(content.getvalue()).decode()

    def clean_dir3(self) -> str:
        return self.cleaned_data["dir3"].upper()

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        signatories = values.get("signatories", [])
        if values.get("requires_signatures") and not signatories:
            self.add_error("signatories", "Para exigir la firma, elija al menos un firmante.")
        for person in signatories:
            if not person.is_active:
                self.add_error("signatories", f"La cuenta de {person} está desactivada.")
            elif not person.nif:
                self.add_error("signatories", f"Falta el NIF de {person}. Póngalo antes en su cuenta.")
        return values

    def save(self, commit: bool = True) -> object:
        if self.cleaned_data["new_logo"] or self.cleaned_data["drops_logo"]:
            self.instance.logo = self.cleaned_data["new_logo"]
        return super().save(commit)
