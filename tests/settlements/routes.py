"""A year in which REE has something of everything. UFD takes part, and pays REE only a part of its balance."""

from decimal import Decimal as D

from django.utils import timezone

from baremo.cases.models import Case, State
from baremo.settlements.models import ChargeReceipt
from baremo.settlements.services import bank_files, charges, surplus
from tests.routes import OFFICER, OWNER, PARTIES, STAFF, Routes, each
from tests.settlements.office import Office
from tests.support import tamper

NAMESPACES = ("settlements",)
SECRETS = ("777,77", "777.77", "98.765", "98765", "secreto")


def expectations(desk):
    resolution = desk.case_in(State.PUBLISHED)
    tamper(f"UPDATE {Case._meta.db_table} SET published_on = '2020-01-01' WHERE id = %s", resolution.pk)
    office = Office(desk, 2021)
    office.give_accounts()
    office.charge("compensaciones_especificas", 1)
    [cost] = office.cost("REE", "transporte", "98765.43", fuente="secreto")
    office.declare("REE", 1, "777.77")
    office.declare("UFD", 1, 4000)
    office.declare("VSE", 1, 5000)
    settlement = office.settle(1)
    own = charges.compensate(desk.officer, office.year, desk.parties["REE"], D(-5), "secreto")
    surplus.set_opening_balance(desk.officer, 2019, D(50), "secreto")
    release = surplus.release_to_income(desk.officer, 2019, D(20), "secreto", year=office.year, period=2)
    office.send_file("deudas", "deuda,ejercicio,sujeto,anualidad,pendiente\nFondo secreto,2021,REE,12,30\n")
    member, notice = office.year.members.get(party__key="REE"), settlement.notices.get(party__key="REE")
    y, s = office.year.number, settlement.pk
    ree = desk.parties["REE"]
    file = bank_files.export_new(desk.officer, office.year, ree, [own.pk]).entry
    charges.record_part(desk.officer, office.year, 1, ree, D(1), timezone.localdate(), owed=D("7.78"))
    filers = {"officer", "ree", "ufd"}

    expected = {
        **each("settlements", "index", [], PARTIES),
        **each("settlements", "open_year opening_balance", [], OFFICER),
        **each("settlements", "surplus whole_debt", [], STAFF),
        **each("settlements", "release", ["ingreso"], OFFICER),
        **each("settlements", "annul_release", [release.pk], OFFICER),
        **each("settlements", "instalments", [y, 2020, "transporte", "REE"], OFFICER),
        **each("settlements", "year calendar declarations charges payments", [y], PARTIES),
        **each("settlements", "history members costs debt", [y], STAFF),
        **each("settlements", "edit_year index_costs order_charges compensate calculate", [y], OFFICER),
        **each("settlements", "upload_declarations sepa", [y], filers),
        **each("settlements", "add_row upload", [y, "costes"], OFFICER),
        **each("settlements", "edit_row", [y, "costes", cost.pk], OFFICER),
        **each("settlements", "template", [y, "declaraciones", "xlsx"], PARTIES),
        **each("settlements", "remove_member reducer", [y, member.pk], OFFICER),
        **each("settlements", "declaration", [y, "REE", 1], OWNER),
        **each("settlements", "on_account", [y, 2020, "transporte"], OFFICER),
        **each("settlements", "transfer", [own.pk], OWNER),
        **each("settlements", "default annul_default", [own.pk], OFFICER),
        **each("settlements", "settlement verify report workbook", [s], STAFF),
        **each("settlements", "bank_files", [y], filers),
        **each("settlements", "bank_file", [y, file.pk], {"officer", "ree"}),
        **each("settlements", "bank_details new_bank_file", [y, ree.pk], {"officer", "ree"}),
        **each("settlements", "withdraw_bank_file", [y, ree.pk, file.pk], {"officer", "ree"}),
        **each("settlements", "part_payment", [y, 1, ree.pk], OFFICER),
        **each("settlements", "reverse_payment", [own.pk], OFFICER),
        **each("settlements", "reverse_receipt", [ChargeReceipt.objects.get().pk], OFFICER),
        **each("settlements", "approve", [s], {"approver"}),
        **each("settlements", "confirm_accounts", [y], {"approver"}),
        **each("settlements", "discard", [s], {"officer", "approver"}),
        **each("settlements", "position notice", [s, "REE"], OWNER),
        **each("settlements", "acknowledge", [notice.pk], {"ree"}),
    }
    return Routes(expected, SECRETS)
