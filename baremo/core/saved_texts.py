"""Long texts save themselves while they are typed, and come back when their page is next opened."""

from datetime import timedelta
from typing import Any

from django import forms
from django.utils import timezone

from baremo.core.models import SavedText, User

KEPT_FOR = timedelta(days=30)
LONGEST = 400_000
MOST_PAGES = 50


def save(user: User, path: str, values: dict[str, str]) -> None:
    SavedText.objects.update_or_create(user=user, path=path, defaults={"values": values, "saved_at": timezone.now()})
    if oldest := list(SavedText.objects.filter(user=user).order_by("-saved_at").values_list("pk")[MOST_PAGES:]):
        SavedText.objects.filter(pk__in=[pk for (pk,) in oldest]).delete()


def forget(user: User, path: str) -> None:
    SavedText.objects.filter(user=user, path=path).delete()


def watch(form: Any, user: User, path: str) -> None:
    """Mark the form's long texts for the page's script. An unsent form gets back what was saved, and its time."""
    areas = [field.widget for field in form.fields.values() if isinstance(field.widget, forms.Textarea)]
    for area in areas:
        area.attrs["data-autosave"] = ""
    if areas and not form.is_bound and (saved := SavedText.objects.filter(user=user, path=path).first()):
        form.initial = form.initial | {name: value for name, value in saved.values.items() if name in form.fields}
        for area in areas:
            area.attrs["data-autosave"] = timezone.localtime(saved.saved_at).strftime("%d/%m/%Y a las %H:%M")


def forget_old() -> None:
    if (old := SavedText.objects.filter(saved_at__lt=timezone.now() - KEPT_FOR)).exists():
        old.delete()
