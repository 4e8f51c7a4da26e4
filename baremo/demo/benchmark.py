"""Baremo and its peers, measured in one run. docs/benchmark.md gives the method."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack

from baremo.core.output.tables import Table
from baremo.demo.benchmarks import calculation, correction, hearing, pages, pdf, upload
from baremo.demo.benchmarks.inventories import Bench
from baremo.demo.benchmarks.results import fact, results
from baremo.demo.benchmarks.services import Unavailable

SIZES, QUICK_SIZES = (25_000, 250_000), (30, 300)
OVER_INVENTORIES: dict[str, Callable[[Sequence[Bench]], Table]] = {
    "calculation": calculation.run,
    "upload": upload.run,
    "correction": correction.run,
    "pdf": pdf.run,
    "pages": pages.run,
}
OTHERS: dict[str, Callable[[bool], Table]] = {"hearing": hearing.run}
PARTS = (*OVER_INVENTORIES, *OTHERS)


def measure(parts: Sequence[str], sizes: Sequence[int], *, quick: bool = False) -> Iterator[Table]:
    """Each part's table, as soon as it is ready."""
    with ExitStack() as stack:
        benches = [Bench(rows, stack) for rows in sizes]
        for part in (name for name in PARTS if name in parts):
            try:
                yield OVER_INVENTORIES[part](benches) if part in OVER_INVENTORIES else OTHERS[part](quick)
            except Unavailable as error:
                yield results(part, [fact("No se ha medido", str(error))])
