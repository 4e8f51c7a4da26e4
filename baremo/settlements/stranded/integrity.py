from collections.abc import Iterator

from baremo.settlements.stranded.decisions import CLOSINGS


def closing_faults() -> Iterator[str]:
    return CLOSINGS.every_seal_fault()
