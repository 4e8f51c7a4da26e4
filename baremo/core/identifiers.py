"""Tax numbers and bank accounts. Each check returns the compact form, and loads its tables only when called."""

from baremo.core.errors import UserError


def checked_nif(text: str) -> str:
    from stdnum.es import nif

    if not nif.is_valid(text):
        raise UserError("El NIF no es válido: revise sus cifras y su carácter de control.")
    return nif.compact(text)


def checked_iban(text: str) -> str:
    from stdnum import iban

    if not iban.is_valid(text):
        raise UserError("El IBAN no es válido: revise el país, las cifras y sus dígitos de control.")
    return iban.compact(text)
