"""A synthetic inventory in a scratch instance, which the transmission parts share."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from baremo.cases.models import Case
from baremo.cases.services import calculations, opening
from baremo.core import files
from baremo.core.formatting import number
from baremo.core.management.base import prepare_database
from baremo.core.models import Party, Role, User
from baremo.demo.benchmarks.instance import Instance, check_jobs, scratch_instance
from baremo.demo.benchmarks.processes import Measurement, in_turns
from baremo.demo.benchmarks.results import Row, at_most, duration, within
from baremo.remuneration.transmission.models import InstallationFigures
from baremo.remuneration.transmission.procedure import TRANSMISSION
from baremo.remuneration.transmission.services import uploads

YEAR, COMPANY = 2020, "SINT"
_COMPANY_DATA = f"empresa,theta,disponibilidad,disponibilidad_minima\n{COMPANY},0.05,98.2,97.9\n"
_DATABASE = "baremo.sqlite3"
_FEWEST_ROWS_REPEATED = 5000


@dataclass
class Bench:
    """Each step is taken when a part first needs it."""

    rows: int
    stack: ExitStack
    is_sealed: bool = False

    @property
    def label(self) -> str:
        return f"{number(self.rows)} filas"

    @cached_property
    def instance(self) -> Instance:
        return self.stack.enter_context(scratch_instance())

    @cached_property
    def inventory(self) -> Path:
        return generated_inventory(self.instance, self.rows)

    @cached_property
    def _before_the_upload(self) -> bytes:
        self.instance.call(open_case)
        return (self.instance.folder / _DATABASE).read_bytes()

    def seal(self) -> Measurement:
        """Uploads and calculates, each time on a database that has only the open expediente."""
        (self.instance.folder / _DATABASE).write_bytes(self._before_the_upload)
        measured = self.instance.call(upload_and_calculate, self.inventory)
        self.is_sealed = True
        return measured

    def calculated(self) -> Instance:
        if not self.is_sealed:
            self.seal()
        return self.instance

    def in_turns(self, *measures: Callable[[], Measurement]) -> list[Measurement]:
        return in_turns(*measures, once=self.rows < _FEWEST_ROWS_REPEATED)


def generated_inventory(instance: Instance, rows: int) -> Path:
    path = instance.folder / "inventario-sintetico.csv"
    instance.command("generate_inventory", "--rows", rows, "--year", YEAR, "--company", COMPANY, "--output", path)
    return path


def scaling(benches: Sequence[Bench], ours: Sequence[Measurement]) -> Iterator[Row]:
    if len(benches) > 1:
        yield at_most("Diez veces las filas: tiempo", ours[1].seconds / ours[0].seconds, 11)
        yield within("Diez veces las filas: memoria", ours[1].megabytes, 1500)


def officer() -> User:
    return User.objects.get(role=Role.OFFICER)


def the_case() -> Case:
    return Case.objects.get(year=YEAR)


def open_case() -> None:
    prepare_database()
    party = Party.objects.create(key=COMPANY, name="Empresa sintética", is_transmission_owner=True)
    User.objects.create_user("empresa").parties.add(party)
    User.objects.create_user("instructor", role=Role.OFFICER)
    open_year(YEAR)


def open_year(year: int) -> int:
    case = opening.open_case(officer(), TRANSMISSION, year)
    uploads.send_case_file(officer(), case, "empresas", files.write("empresas.csv", _COMPANY_DATA.encode()))
    check_jobs()
    return case.pk


def upload_and_calculate(inventory: str, year: int = YEAR) -> str:
    started = time.perf_counter()
    file = files.write("inventario.csv", Path(inventory).read_bytes())
    uploads.send_inventory(officer(), Party.objects.get(key=COMPANY), year, file)
    accepted = time.perf_counter() - started
    case = Case.objects.get(year=year)
    calculations.start_calculation(officer(), case)
    check_jobs()
    sealed = InstallationFigures.objects.filter(calculation=case.latest_calculation())
    return f"{number(sealed.count())} líneas selladas; envío aceptado en {duration(accepted)}"
