"""Tax numbers and bank accounts. Each check returns the compact form, and loads its tables only when called."""

from baremo.core.errors import UserError


def compact_nif(text: str) -> str:
    """Without dots, spaces, hyphens or the «ES» of a VAT number, and unchecked."""
    from stdnum.es import nif

    return nif.compact("".join(text.replace(".", "").split()))


def checked_nif(text: str) -> str:
    from stdnum.es import nif

    if not nif.is_valid(compact := compact_nif(text)):
        raise UserError("El NIF no es válido: revise sus cifras y su carácter de control.")
    return compact


def checked_iban(text: str) -> str:
    from stdnum import iban

    if not iban.is_valid(text):
        raise UserError("El IBAN no es válido: revise el país, las cifras y sus dígitos de control.")
    return iban.compact(text)
