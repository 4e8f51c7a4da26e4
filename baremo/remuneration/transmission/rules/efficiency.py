"""θ and β, which are set once for a regulatory period (arts. 8.2 and 9.10)."""

from collections.abc import Sequence
from decimal import Decimal

from baremo.core.errors import UserError
from baremo.core.money import cents, total


def derive_theta(old: Decimal, new: Decimal, alpha: Decimal) -> Decimal:
    """`old` and `new` are the standard ROM of the year before the period, at each set of unit values."""
    if not new:
        raise UserError("No se puede calcular θ: la empresa no tiene O&M estándar con los nuevos valores.")
    return alpha * (old - new) / new


def initial_beta(declared_costs: Sequence[Decimal], base: Decimal) -> Decimal:
    """β₀: the mean declared cost, over the years and accounting modes, per euro of base O&M."""
    if not (declared_costs and base):
        raise UserError("No se puede calcular β sin costes declarados y sin rom_base.")
    return total(declared_costs) / len(declared_costs) / base


def derive_beta(initial: Decimal, share: Decimal) -> Decimal:
    """The company keeps `share` of what it saved. Only this result is rounded, to two decimals."""
    return cents(initial + share * (1 - initial))
