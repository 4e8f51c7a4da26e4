"""Tax numbers and bank accounts. Each check returns the compact form, and loads its tables only when called."""

from baremo.core.errors import UserError

_EEA = "AT BE BG CY CZ DE DK EE ES FI FR GR HR HU IE IS IT LI LT LU LV MT NL NO PL PT RO SE SI SK"
_REST_OF_SEPA = "AD AL CH GB GI MC MD ME MK RS SM VA"


def compact_nif(text: str) -> str:
    """Without dots, spaces, hyphens or the «ES» of a VAT number, and unchecked."""
    from stdnum.es import nif

    compact = nif.compact("".join(text.replace(".", "").split()))
    is_short_dni = len(compact) == 8 and compact[:7].isdigit() and compact[7].isalpha()  # as in 1.234.567-L
    return f"0{compact}" if is_short_dni else compact


def checked_nif(text: str) -> str:
    from stdnum.es import nif

    if not nif.is_valid(compact := compact_nif(text)):
        raise UserError("El NIF no es válido: revise sus cifras y su carácter de control.")
    return compact


def checked_iban(text: str) -> str:
    from stdnum import iban

    if not iban.is_valid(text):
        raise UserError("El IBAN no es válido: revise el país, las cifras y sus dígitos de control.")
    compact = iban.compact(text)
    if not is_in_sepa(compact):
        raise UserError(f"El IBAN es de un país ({compact[:2]}) fuera de la zona SEPA, y no admite estos pagos.")
    return compact


def is_in_eea(iban: str) -> bool:
    return iban[:2] in _EEA.split()


def is_in_sepa(iban: str) -> bool:
    return is_in_eea(iban) or iban[:2] in _REST_OF_SEPA.split()
