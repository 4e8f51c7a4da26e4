"""Transfers as a SEPA credit-transfer file (ISO 20022 pain.001.001.09), with one block for each payer."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import groupby
from textwrap import wrap
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from baremo.core.digests import digest_of
from baremo.core.errors import UserError
from baremo.core.formatting import listing
from baremo.core.identifiers import is_in_eea, is_in_sepa
from baremo.core.models import Party
from baremo.core.money import total
from baremo.core.text import DASHES, unaccented
from baremo.settlements.models import Transfer
from baremo.settlements.rules.deadlines import execution_day
from baremo.settlements.selectors.bank_files import Owner

NAMESPACE = "urn:iso:std:iso:20022:tech:xsd:pain.001.001.09"
LARGEST = Decimal("999999999.99")
"""The most that one SEPA transfer may carry."""
_OUTSIDE_THE_CHARACTER_SET = re.compile(r"[^A-Za-z0-9/?:().,'+-]+")
_LETTER_WITH_MARK = re.compile(r"LATIN (?:SMALL|CAPITAL) LETTER (?:DOTLESS )?([A-Z])(?: WITH .*)?")
_SPELLED = {"æ": "ae", "œ": "oe", "ß": "ss", "þ": "th", "ð": "d", "ŋ": "n", "ə": "e"}
_ADDRESS_LINE = 70
_WHO_MENDS_IT = "Lo indica su titular, o un instructor, en «Datos para el banco»."
Accounts = Mapping[Party | None, str]
Owners = Mapping[Party | None, Owner]


def _plain_letter(character: str) -> str:
    """«Ø» has no accent to strip, and must not vanish. A letter of another alphabet gives «?»."""
    if character.isascii() or not character.isalpha():
        return character
    marked = _LETTER_WITH_MARK.fullmatch(unicodedata.name(character, ""))
    letters = marked[1] if marked else _SPELLED.get(character.lower(), "?")
    return letters.upper() if character.isupper() else letters.lower()


def _latin(text: str, longest: int) -> str:
    plain = "".join(map(_plain_letter, unaccented(text).translate(DASHES).replace("’", "'")))
    return _OUTSIDE_THE_CHARACTER_SET.sub(" ", plain).strip()[:longest].strip() or "-"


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


def _leaves_the_eea(transfer: Transfer, accounts: Accounts) -> bool:
    return not (is_in_eea(accounts[transfer.payer]) and is_in_eea(accounts[transfer.payee]))


def obstacles(transfers: Sequence[Transfer], accounts: Accounts, owners: Owners) -> Iterator[str]:
    """Why a bank would refuse those transfers."""

    def named(parties: Iterable[Party | None]) -> str:
        return listing(sorted({party.name if party else "la cuenta de depósito" for party in parties}))

    ends = {end for transfer in transfers for end in (transfer.payer, transfer.payee)}
    if missing := [end for end in ends if not accounts[end]]:
        yield f"Falta el IBAN de {named(missing).removesuffix('.')}. Lo indica un instructor, y lo confirma un revisor."
    if outside := [end for end in ends if accounts[end] and not is_in_sepa(accounts[end])]:
        yield f"El IBAN de {named(outside)} no es de la zona SEPA. Hay que cambiarlo."
    if missing or outside:
        return
    abroad = {end for t in transfers if _leaves_the_eea(t, accounts) for end in (t.payer, t.payee)}
    if homeless := [end for end in abroad if not owners[end].street]:
        yield (
            f"Falta el domicilio de {named(homeless)}: los bancos piden el de las dos partes cuando una cuenta está "
            f"fuera del Espacio Económico Europeo. {_WHO_MENDS_IT}"
        )
    if unreadable := [end for end in ends if "?" in _latin(owners[end].name.replace("?", ""), 70)]:
        yield f"El nombre de {named(unreadable)} debe ir en letras latinas. {_WHO_MENDS_IT}"


def acceptable(transfers: Sequence[Transfer], accounts: Accounts, owners: Owners) -> list[Transfer]:
    """Those that can be paid on time while another payee's details are mended."""
    return [transfer for transfer in transfers if not any(obstacles([transfer], accounts, owners))]


def credit_transfers(
    transfers: Sequence[Transfer],
    accounts: Accounts,
    issuer: str,
    now: datetime,
    owners: Owners | None = None,
    attempt: int = 0,
) -> bytes:
    """The same transfers and `attempt` give the same identifiers, by which a bank can tell a file sent twice."""
    if not transfers:
        raise UserError("No hay ninguna transferencia pendiente que exportar.")
    owners = {party: Owner.of(party, issuer) for party in (None, *accounts)} | dict(owners or {})
    if found := list(obstacles(transfers, accounts, owners)):
        raise UserError(" ".join(found))
    content = sorted(transfer.pk for transfer in transfers)
    identifier = f"LIQ{transfers[0].year.number}-{digest_of([content, attempt] if attempt else content)[:16]}"
    document = Element("Document", xmlns=NAMESPACE)
    message = _add(document, "CstmrCdtTrfInitn")
    header = _add(message, "GrpHdr")
    _add(header, "MsgId", identifier)
    _add(header, "CreDtTm", f"{now:%Y-%m-%dT%H:%M:%S}")
    _add_totals(header, transfers)
    payers = {transfer.payer for transfer in transfers}
    initiator = owners[transfers[0].payer if len(payers) == 1 else None]
    _add_identifier(_add_party(header, "InitgPty", initiator), initiator)

    def block_of(transfer: Transfer) -> tuple[str, date]:
        return transfer.payer_key, execution_day(transfer.due_on, now.date())

    for index, ((_, day), grouped) in enumerate(groupby(sorted(transfers, key=block_of), block_of), 1):
        _add_block(message, f"{identifier}-{index}", day, list(grouped), accounts, owners)
    indent(document)
    return tostring(document, "UTF-8", xml_declaration=True)


def _add_party(parent: Element, tag: str, owner: Owner) -> Element:
    party = _add(parent, tag)
    _add(party, "Nm", _latin(owner.name, 70))
    return party


def _add_address(party: Element, owner: Owner, iban: str) -> None:
    address = _add(party, "PstlAdr")
    if owner.town:
        _add(address, "TwnNm", _latin(owner.town, 35))
    _add(address, "Ctry", owner.country or iban[:2])
    for line in wrap(_latin(owner.street, 2 * _ADDRESS_LINE), _ADDRESS_LINE)[:2]:
        _add(address, "AdrLine", line)


def _add_identifier(party: Element, owner: Owner) -> None:
    """Spanish banks find the payer's contract by its NIF and suffix. A company's NIF starts with its kind's letter."""
    if owner.identifier:
        is_person = owner.nif[0] in "0123456789KLMXYZ"
        _add(party, f"Id/{'PrvtId' if is_person else 'OrgId'}/Othr/Id", owner.identifier)


def _add_block(
    message: Element, name: str, day: date, transfers: list[Transfer], accounts: Accounts, owners: Owners
) -> None:
    block, payer = _add(message, "PmtInf"), transfers[0].payer
    _add(block, "PmtInfId", name)
    _add(block, "PmtMtd", "TRF")
    _add_totals(block, transfers)
    _add(block, "PmtTpInf/SvcLvl/Cd", "SEPA")
    _add(block, "ReqdExctnDt/Dt", day.isoformat())
    debtor = _add_party(block, "Dbtr", owners[payer])
    if any(_leaves_the_eea(transfer, accounts) for transfer in transfers):
        _add_address(debtor, owners[payer], accounts[payer])
    _add_identifier(debtor, owners[payer])
    _add(block, "DbtrAcct/Id/IBAN", accounts[payer])
    _add(block, "DbtrAgt/FinInstnId/Othr/Id", "NOTPROVIDED")
    _add(block, "ChrgBr", "SLEV")
    for transfer in transfers:
        for reference, amount in _parts(transfer):
            credit = _add(block, "CdtTrfTxInf")
            _add(credit, "PmtId/EndToEndId", reference)
            _add(credit, "Amt/InstdAmt", amount).set("Ccy", "EUR")
            creditor = _add_party(credit, "Cdtr", owners[transfer.payee])
            if _leaves_the_eea(transfer, accounts):
                _add_address(creditor, owners[transfer.payee], accounts[transfer.payee])
            _add(credit, "CdtrAcct/Id/IBAN", accounts[transfer.payee])
            _add(credit, "RmtInf/Ustrd", _latin(f"{transfer.concept} ({transfer})", 140))
