"""How a derived θ or β came about."""

from baremo.core.formatting import approximate, euros, number
from baremo.core.trace import Step
from baremo.remuneration.transmission.rules.records import DerivedBeta, DerivedTheta


def theta_step(derived: DerivedTheta) -> Step:
    return Step(
        f"Factor de eficiencia θ de {derived.company}",
        approximate(derived.theta, 12),
        "Circular 5/2019, art. 8.2",
        "θ = α · (ROM a los valores anteriores − ROM a los nuevos) / ROM a los nuevos",
        f"{number(derived.alpha)} · ({euros(derived.old)} − {euros(derived.new)}) / {euros(derived.new)}",
        f"Ambas son la ROM de {derived.year} de sus instalaciones no singulares. θ no se redondea.",
    )


def beta_step(derived: DerivedBeta) -> Step:
    costs, initial = " + ".join(map(euros, derived.costs)), approximate(derived.initial)
    deducted = [(amount, reason) for amount, reason in derived.deductions if amount]
    costs += "".join(f" − {euros(amount)}" for amount, _ in deducted)
    return Step(
        f"Coeficiente β de {derived.code}",
        number(derived.beta, 2),
        "Circular 5/2019, art. 9.10",
        "β₀ = coste medio declarado / O&M base;  β = β₀ + reparto · (1 − β₀), con dos decimales",
        f"β₀ = ({costs}) / {len(derived.costs)} / {euros(derived.base)};  β = {initial} + "
        f"{number(derived.share)} · (1 − {initial})",
        " ".join(f"Se deducen {euros(amount)}: {reason.rstrip('.')}." for amount, reason in deducted),
    )
