from collections.abc import Iterable
from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from baremo.core import party_file
from baremo.core.accounts import representatives
from baremo.core.admin.base import KeptAdmin, NifSearch
from baremo.core.admin.transfer import TableAdmin
from baremo.core.errors import UserError
from baremo.core.intake import DecimalMark, Reading
from baremo.core.models import Party


@admin.register(Party)
class PartyAdmin(NifSearch, TableAdmin, KeptAdmin):
    list_display = ["key", "name", "kind", "nif", "group", "is_transmission_owner", "in_advisory_council"]
    list_filter = ["kind", "is_transmission_owner", "is_distributor", "in_advisory_council"]
    search_fields = ["key", "name", "nif"]
    actions = ["invite_contacts"]
    schema = party_file.SCHEMA
    import_template_name = "admin/import_parties.html"

    def get_readonly_fields(self, request: HttpRequest, obj: Party | None = None) -> list[str]:
        return ["key"] if obj else []  # sealed calculations name a party by its key

    def read(self, content: bytes, mark: DecimalMark | None) -> Reading:
        return party_file.read_parties(content, Party.objects.all(), mark)

    @admin.action(description="Invitar a su correo de avisos, como administrador del sujeto")
    def invite_contacts(self, request: Any, parties: Iterable[Party]) -> None:
        for party in parties:
            with self.reporting(request, f"El correo {party.email} representa y administra a {party.key}."):
                if not party.email:
                    raise UserError(f"{party.key} no tiene correo de avisos.")
                representatives.add(request, party, party.contact[:150], party.email, administers=True)
