"""Circular 5/2019 as pure functions. docs/transmission-rules.md lists the readings that they follow."""

from baremo.core.rule_corrections import RuleCorrection

RULES_VERSION = "2"
"""Goes up with any change that can alter a figure."""

FIRST_YEAR_BETA = RuleCorrection("β vale 1 en el primer ejercicio retribuido (art. 9.10)", 2)
LONE_RULING = RuleCorrection("la resolución que ampara una sola singular da su valor de singularidad (art. 9.9)", 2)
AID_CEILING = RuleCorrection(
    "el margen de las ayudas europeas no tiene máximo antes de 2018 (RD 1047/2013, art. 10)", 2
)
EARLY_SINGULAR = RuleCorrection(
    "las singulares de 1998 a 2014 se valoran a coste real, fuera del límite conjunto "
    "(RD 1047/2013, disposición transitoria segunda)",
    2,
)
YEARLY_WEIGHTS = RuleCorrection("cada año de la disponibilidad tiene sus propios pesos (art. 15.6)", 2)
FIXED_AVAILABILITY = RuleCorrection("la disponibilidad que fijó una resolución no se calcula de nuevo (art. 15.7)", 2)
YEARLY_CONNECTION = RuleCorrection("la falta de conexión de un año no pasa al siguiente (art. 5)", 2)
PLANS_AT_UNIT_VALUES = RuleCorrection("los planes de inversión se evalúan a valores unitarios (art. 12.2)", 2)
GROUPS_WITH_THETA = RuleCorrection("la retribución de cada grupo incluye θ (art. 8.2)", 2)
AMENDED_METHOD = RuleCorrection("desde 2026 se aplica el método de la Circular 7/2025", 2)
CORRECTIONS = (
    FIRST_YEAR_BETA,
    LONE_RULING,
    AID_CEILING,
    EARLY_SINGULAR,
    YEARLY_WEIGHTS,
    FIXED_AVAILABILITY,
    YEARLY_CONNECTION,
    PLANS_AT_UNIT_VALUES,
    GROUPS_WITH_THETA,
    AMENDED_METHOD,
)
Undone = tuple[RuleCorrection, ...]


def undone_in(rules_version: str | None) -> Undone:
    """The corrections that a version of the rules lacks. With none, those that a replay has undone."""
    if rules_version is None:
        return tuple(correction for correction in CORRECTIONS if not correction.applies)
    return tuple(correction for correction in CORRECTIONS if correction.version > int(rules_version))
