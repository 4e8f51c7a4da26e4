from functools import lru_cache

from baremo.cases.models import Calculation
from baremo.core.models import ParameterSet
from baremo.core.parameters.store import completed_tables, current_set
from baremo.remuneration.transmission.rules.parameters import Parameters


def current_parameters(year: int) -> Parameters:
    in_force = current_set()
    return _published(in_force, in_force.sha256, year)


def parameters_of(calculation: Calculation) -> Parameters:
    return _published(calculation.parameter_set, calculation.parameter_set.sha256, calculation.case.year)


@lru_cache(maxsize=16)
def _published(parameter_set: ParameterSet, sha256: str, year: int) -> Parameters:
    return Parameters(completed_tables(parameter_set), year)
