"""The administrator's page for the seal, the timestamps and the trusted authorities."""

import base64

from django.conf import settings
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.views.decorators.http import require_POST

from baremo.core import files
from baremo.core.access import Request, for_staff, require
from baremo.core.forms import FilesField, Form
from baremo.core.models import AuditStamp, TrustedRoot
from baremo.core.signing import roots, status, trial
from baremo.core.views.support import act, bind, form_page

_STAMPS_SHOWN = 10


class AuthoritiesForm(Form):
    received = FilesField(
        label="Certificados de autoridades y listas de revocados",
        help_text="En .cer, .crt, .pem, .p7b o .crl. Cargue la autoridad que los emite, y no solo su raíz.",
    )


@for_staff
def signing_status(request: Request) -> HttpResponse:
    def load(form: AuthoritiesForm) -> str:
        roots.load(request.user, form.cleaned_data["received"])
        return request.path

    return form_page(
        request,
        bind(request, AuthoritiesForm),
        load,
        done="Cargado. Las firmas de los escritos que no eran válidas se comprueban de nuevo.",
        template="core/signing.html",
        title="Sello y firmas",
        findings=status.findings(),
        roots=TrustedRoot.objects.all(),
        stamps=AuditStamp.objects.defer("token").order_by("-day")[:_STAMPS_SHOWN],
        asks=settings.ASK_FOR_REVOCATIONS,
    )


@for_staff
@require_POST
def try_out(request: Request) -> HttpResponse:
    require(request.user.is_administrator)
    trial.run()
    return act(request, lambda: reverse("core:signing_status"), "Prueba hecha. Este es su resultado.")


@for_staff
@require_POST
def distrust(request: Request, pk: int) -> HttpResponse:
    def remove() -> str:
        require(request.user.is_administrator)
        if root := TrustedRoot.objects.filter(pk=pk).first():
            roots.remove(request.user, root)
        return reverse("core:signing_status")

    return act(request, remove, "Ya no se confía en esa autoridad. Puede volver a cargar su certificado.")


@for_staff
def audit_stamp(request: Request, pk: int) -> HttpResponse:
    stamp = get_object_or_404(AuditStamp, pk=pk)
    return files.download_bytes(f"sello-{stamp.day}-asiento-{stamp.sequence}.tst", base64.b64decode(stamp.token))


@for_staff
def demo_certificate(request: Request) -> HttpResponse:
    """So that a visitor can sign with their own tool."""
    if not settings.DEMO_MODE:
        raise Http404
    from baremo.core.signing import throwaway

    return files.download_bytes("firmante-desechable.p12", (throwaway.demo_folder() / throwaway.OFFICIAL).read_bytes())
