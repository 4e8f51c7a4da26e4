from collections.abc import Iterator

from baremo.cases.decisions import CALCULATIONS


def calculation_faults() -> Iterator[str]:
    return CALCULATIONS.every_seal_fault()
