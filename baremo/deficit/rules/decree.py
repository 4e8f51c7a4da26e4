"""The 2013 right, as art. 9 and the third additional provision fix it."""

from datetime import date
from decimal import Decimal

from baremo.deficit.rules.schedule import Conditions

SOURCE = "Real Decreto 1054/2014, disposición adicional tercera"
IN_FORCE_FROM = date(2014, 12, 13)
"""No right could be assigned before (art. 8.1)."""
DEFICIT_2013 = Conditions(2013, 15, Decimal("3540547.43"), date(2014, 11, 26), Decimal("0.624"), Decimal("2.195"))
BOND_2013 = "Obligación del Estado con vencimiento el 31 de enero de 2023"
"""Annex I, 1.2."""
HOLDERS_2013 = {
    "IBERDROLA": ("Iberdrola, S.A.", Decimal("35.01")),
    "HIDROCANTABRICO": ("Hidroeléctrica del Cantábrico, S.A.", Decimal("6.08")),
    "ENDESA": ("Endesa, S.A.", Decimal("44.16")),
    "EON": ("EON España, S.L.", Decimal("1.00")),
    "GASNATURAL": ("Gas Natural S.D.G., S.A.", Decimal("13.75")),
}
