from functools import lru_cache

from baremo.cases.models import Calculation
from baremo.core.models import ParameterSet
from baremo.core.parameters.store import completed_tables, current_set
from baremo.remuneration.transmission.rules import RULES_VERSION
from baremo.remuneration.transmission.rules.parameters import Parameters


def current_parameters(year: int) -> Parameters:
    in_force = current_set()
    return _published(in_force, in_force.sha256, year, RULES_VERSION)


def parameters_of(calculation: Calculation) -> Parameters:
    """As the rules that sealed it read them, so that its pages still lead to its figures."""
    used = calculation.parameter_set
    return _published(used, used.sha256, calculation.case.year, calculation.rules_version)


@lru_cache(maxsize=16)
def _published(parameter_set: ParameterSet, sha256: str, year: int, rules_version: str) -> Parameters:
    return Parameters(completed_tables(parameter_set), year, rules_version)
