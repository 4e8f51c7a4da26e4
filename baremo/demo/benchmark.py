"""Baremo and its peers, measured in one run. docs/benchmark.md gives the method."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack

from baremo.core.errors import UserError
from baremo.core.output.tables import Table
from baremo.demo.benchmarks import calculation, correction, hearing, losses, pages, pdf, settlements, upload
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
OTHERS: dict[str, Callable[[bool], Table]] = {
    "hearing": hearing.run,
    "losses": losses.run,
    "settlements": settlements.run,
}
PARTS = (*OVER_INVENTORIES, *OTHERS)


def measure(rows: int | None = None, only: Sequence[str] | None = None, *, quick: bool = False) -> Iterator[Table]:
    """Each part's table, as soon as it is ready. With `rows`, the parts that have an inventory, at just that size."""
    sizes = (rows,) if rows else QUICK_SIZES if quick else SIZES
    parts = only or (OVER_INVENTORIES if rows else PARTS)
    failures = []
    with ExitStack() as stack:
        benches = [Bench(size, stack) for size in sizes]
        for part in (name for name in PARTS if name in parts):
            try:
                yield OVER_INVENTORIES[part](benches) if part in OVER_INVENTORIES else OTHERS[part](quick)
            except Unavailable as error:
                yield results(part, [fact("No se ha medido", str(error))])
            except UserError as error:  # the other parts are still worth their minutes
                failures.append(f"{part}: {error}")
    if failures:
        raise UserError("\n".join(failures))
