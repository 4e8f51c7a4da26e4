"""Made-up files of a settlement year, the same for the same seed."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from random import Random

from baremo.core.money import apportion, cents, from_cents
from baremo.settlements.rules.records import MONTHS, Concept

_SEASON = (109, 101, 99, 91, 92, 98, 110, 106, 97, 94, 97, 106)
"""Each month's billing, in percent of the mean."""
_BILLED_LATE = {13: 18, 14: 3}
_PARTS = {Concept.TOLLS: 1000, Concept.OTHER_INCOME: 14, Concept.TOLLS_PAID: 6}
"""In thousandths of the tolls."""
_SPLIT: dict[str, Decimal] = {
    Concept.TRANSPORT_TOLL: Decimal(8),
    Concept.DISTRIBUTION_TOLL: Decimal(30),
    Concept.CHARGES: Decimal(62),
}


def account_number(index: int) -> str:
    """A well-formed IBAN of bank 0000, which does not exist."""
    from stdnum import iban
    from stdnum.es import ccc

    digits = f"00000000{ccc.calc_check_digits(f'{index:020}')}{index:010}"
    return f"ES{iban.calc_check_digits(f'ES00{digits}')}{digits}"


def monthly_amounts(yearly_tolls: Decimal, period: int, random: Random) -> dict[Concept, Decimal]:
    level = yearly_tolls / MONTHS * (_BILLED_LATE.get(period) or _SEASON[period - 1]) / 100
    return {concept: cents(level * part * random.randint(970, 1030) / 10**6) for concept, part in _PARTS.items()}


def split_amounts(amounts: Mapping[Concept, Decimal]) -> dict[Concept, Decimal]:
    """The same month, as a split year declares it."""
    billed = apportion(amounts[Concept.TOLLS] - amounts[Concept.TOLLS_PAID], _SPLIT)
    return {Concept(name): part for name, part in billed.items()} | {
        Concept.OTHER_INCOME: amounts[Concept.OTHER_INCOME]
    }


def sizes(parties: int, seed: int) -> dict[str, Decimal]:
    """Each party's yearly tolls. As in the real system, five bill nearly everything."""
    random = Random(seed)
    return {
        f"SINT{index:03}": from_cents(
            random.randint(10**10, 10**11) * 3 if index <= 5 else random.randint(10**7, 10**9)
        )
        for index in range(1, parties + 1)
    }


def declaration_rows(tolls: Mapping[str, Decimal], periods: int, seed: int) -> Iterator[dict[str, str]]:
    random = Random(seed)
    for key, yearly in tolls.items():
        for period in range(1, periods + 1):
            for concept, amount in monthly_amounts(yearly, period, random).items():
                yield {"sujeto": key, "periodo": str(period), "concepto": concept, "importe": str(amount)}


def cost_rows(tolls: Mapping[str, Decimal], seed: int) -> Iterator[dict[str, str]]:
    """A little more than is billed, so that every period has a shortfall to share."""
    random = Random(seed)
    for key, yearly in tolls.items():
        for item, least, most in (("distribucion", 40, 130), ("transporte", 10, 30)):
            yield {
                "sujeto": key,
                "partida": item,
                "importe_anual": str(cents(yearly * random.randint(least, most) / 100)),
            }
