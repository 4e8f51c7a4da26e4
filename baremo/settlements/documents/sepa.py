"""Transfers as a SEPA credit-transfer file (ISO 20022 pain.001.001.09), with one block for each payer."""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import groupby
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from baremo.core.calendars import BusinessCalendar
from baremo.core.digests import digest_of
from baremo.core.errors import UserError
from baremo.core.formatting import listing
from baremo.core.models import Party
from baremo.core.money import total
from baremo.core.text import unaccented
from baremo.settlements.models import Transfer

NAMESPACE = "urn:iso:std:iso:20022:tech:xsd:pain.001.001.09"
LARGEST = Decimal("999999999.99")
"""The most that one SEPA transfer may carry."""
_OUTSIDE_THE_CHARACTER_SET = re.compile(r"[^A-Za-z0-9/?:().,'+-]+")


def _latin(text: str, longest: int) -> str:
    return _OUTSIDE_THE_CHARACTER_SET.sub(" ", unaccented(text)).strip()[:longest].strip() or "-"


def _add(parent: Element, path: str, text: object = None) -> Element:
    for tag in path.split("/"):
        parent = SubElement(parent, tag)
    parent.text = None if text is None else str(text)
    return parent


def _parts(transfer: Transfer) -> Iterator[tuple[str, Decimal]]:
    whole, rest = divmod(transfer.amount, LARGEST)
    amounts = [LARGEST] * int(whole) + ([rest] if rest else [])
    for index, amount in enumerate(amounts, 1):
        yield (f"{transfer}-{index}" if len(amounts) > 1 else str(transfer)), amount


def _add_totals(parent: Element, transfers: Sequence[Transfer]) -> None:
    _add(parent, "NbOfTxs", sum(1 for transfer in transfers for _ in _parts(transfer)))
    _add(parent, "CtrlSum", total(transfer.amount for transfer in transfers))


def credit_transfers(
    transfers: Sequence[Transfer], accounts: Mapping[Party | None, str], issuer: str, now: datetime
) -> bytes:
    """The same transfers always give the same identifiers, by which a bank can tell a file sent twice."""
    if not transfers:
        raise UserError("No hay ninguna transferencia pendiente que exportar.")
    if missing := sorted(party.key if party else "la cuenta de depósito" for party in accounts if not accounts[party]):
        raise UserError(f"Falta el IBAN de {listing(missing)}. Lo indica un instructor, y lo confirma un revisor.")
    identifier = f"LIQ{transfers[0].year.number}-{digest_of(sorted(t.pk for t in transfers))[:16]}"
    document = Element("Document", xmlns=NAMESPACE)
    message = _add(document, "CstmrCdtTrfInitn")
    header = _add(message, "GrpHdr")
    _add(header, "MsgId", identifier)
    _add(header, "CreDtTm", f"{now:%Y-%m-%dT%H:%M:%S}")
    _add_totals(header, transfers)
    payers = {transfer.payer for transfer in transfers}
    _add(header, "InitgPty/Nm", _latin(str((len(payers) == 1 and transfers[0].payer) or issuer), 70))

    def block_of(transfer: Transfer) -> tuple[str, date]:
        return transfer.payer_key, BusinessCalendar().on_or_after(max(transfer.due_on, now.date()))

    for index, ((_, day), grouped) in enumerate(groupby(sorted(transfers, key=block_of), block_of), 1):
        _add_block(message, f"{identifier}-{index}", day, list(grouped), accounts, issuer)
    indent(document)
    return tostring(document, "UTF-8", xml_declaration=True)


def _add_block(
    message: Element, name: str, day: date, transfers: list[Transfer], accounts: Mapping[Party | None, str], issuer: str
) -> None:
    block, payer = _add(message, "PmtInf"), transfers[0].payer
    _add(block, "PmtInfId", name)
    _add(block, "PmtMtd", "TRF")
    _add_totals(block, transfers)
    _add(block, "PmtTpInf/SvcLvl/Cd", "SEPA")
    _add(block, "ReqdExctnDt/Dt", day.isoformat())
    _add(block, "Dbtr/Nm", _latin(str(payer or issuer), 70))
    _add(block, "DbtrAcct/Id/IBAN", accounts[payer])
    _add(block, "DbtrAgt/FinInstnId/Othr/Id", "NOTPROVIDED")
    _add(block, "ChrgBr", "SLEV")
    for transfer in transfers:
        for reference, amount in _parts(transfer):
            credit = _add(block, "CdtTrfTxInf")
            _add(credit, "PmtId/EndToEndId", reference)
            _add(credit, "Amt/InstdAmt", amount).set("Ccy", "EUR")
            _add(credit, "Cdtr/Nm", _latin(str(transfer.payee or issuer), 70))
            _add(credit, "CdtrAcct/Id/IBAN", accounts[transfer.payee])
            _add(credit, "RmtInf/Ustrd", _latin(f"{transfer.concept} ({transfer})", 140))
