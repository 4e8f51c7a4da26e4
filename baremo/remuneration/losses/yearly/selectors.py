"""A year's balances, and the sealed results. Here a year is always that of the incentive."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from django.db.models import QuerySet
from msgspec import convert

from baremo.cases.models import Calculation
from baremo.cases.procedures import Versions
from baremo.core.checks import named
from baremo.core.errors import UserError
from baremo.core.formatting import MONTHS, listing
from baremo.core.models import Party, Upload, User
from baremo.core.parameters.store import completed_tables
from baremo.core.text import identity
from baremo.core.uploads.selectors import stored_rows, versions
from baremo.remuneration.losses.rules.faults import Faults
from baremo.remuneration.losses.rules.methods import YEARLY_LAG
from baremo.remuneration.losses.selectors import inputs
from baremo.remuneration.losses.selectors.inputs import Input
from baremo.remuneration.losses.selectors.loading import energy_of
from baremo.remuneration.losses.selectors.results import incentives_for
from baremo.remuneration.losses.yearly.intake import BALANCES, balances_in
from baremo.remuneration.losses.yearly.rules import incentive
from baremo.remuneration.losses.yearly.rules.records import Balance, Result
from baremo.remuneration.losses.yearly.rules.summing import summed
from baremo.remuneration.losses.yearly.rules.terms import Terms

KIND = "perdidas_balances"


def subject_of(year: int) -> str:
    return f"losses:balances-{year}"


def balances_upload(year: int) -> Upload | None:
    return versions(KIND, year, subject_of(year)).select_related("file").first()


def listed_balances(upload_id: int | None) -> list[Balance]:
    return balances_in(stored_rows(upload_id, BALANCES))


def to_be_summed(upload: Upload | None) -> list[str]:
    """The distributors whose energies are left to the hourly metering."""
    return [balance.key for balance in listed_balances(upload.pk if upload else None) if balance.lacks_energy]


def current_versions(year: int) -> Versions:
    """It names the hourly metering only if some balance is summed from it."""
    upload = balances_upload(year)
    hourly = inputs.in_force(year - YEARLY_LAG) if to_be_summed(upload) else {}
    named_uploads = {
        str(source): [found.pk for found in hourly.get(source, ())] for source in Input if source.is_energy
    }
    return {BALANCES.name: [upload.pk] if upload else [], **named_uploads}


def uploads_in(read: Versions) -> QuerySet[Upload]:
    return inputs.uploads_with([pk for ids in read.values() for pk in ids])


def lacking_data(year: int) -> str:
    """What stands in the way of a calculation, or nothing."""
    if (upload := balances_upload(year)) is None:
        return f"Faltan los balances de las distribuidoras para {year}."
    if not ((keys := to_be_summed(upload)) and (missing := inputs.missing_months(year - YEARLY_LAG))):
        return ""
    months = "todos los meses" if len(missing) == len(MONTHS) else listing(missing)
    return (
        f"Las energías de {named(keys)} están vacías, y para sumarlas faltan las medidas horarias de {months} de "
        f"{year - YEARLY_LAG}. Súbalas, o escriba las energías en los balances."
    )


def load_balances(year: int, read: Versions) -> list[Balance]:
    balances = {identity(found.key): found for found in listed_balances(next(iter(read[BALANCES.name]), None))}
    if not balances:
        raise UserError(f"Faltan los balances de las distribuidoras para {year}.")
    blank, faults = [key for key, balance in balances.items() if balance.lacks_energy], Faults()
    for key, meters, profiled in energy_of(blank, read[Input.METERING], read[Input.PROFILED]):
        balances[key] = summed(balances[key], year - YEARLY_LAG, meters, profiled, faults)
    faults.check()
    return list(balances.values())


class Line(NamedTuple):
    party: Party
    result: Result


class Sealed:
    """A sealed calculation, whole. Whoever shows it chooses the reader's lines."""

    def __init__(self, calculation: Calculation) -> None:
        self.calculation, self.year = calculation, calculation.case.year
        self.lines = [Line(row.party, convert(row.workings, Result)) for row in incentives_for(None, calculation)]
        self.results = [line.result for line in self.lines]

    @cached_property
    def terms(self) -> Terms:
        return Terms.of(completed_tables(self.calculation.parameter_set), self.year)

    @property
    def caveat(self) -> str:
        return incentive.projection_notice(incentive.unconfirmed_in(self.results, self.terms))

    def lines_for(self, user: User) -> list[Line]:
        return [line for line in self.lines if user.is_regulator or line.party in user.represented]

    def shows_sector(self, seen: Sequence[Line]) -> bool:
        """Whether the reader of those lines may have the sums over all the distributors."""
        parties = {line.party for line in seen}
        return bool(seen) and not incentive.sector_gives_away([r for party, r in self.lines if party not in parties])

    def warnings(self, seen: Sequence[Line], *, names_others: bool) -> Iterator[str]:
        if names_others:
            listed = [line.party.pk for line in self.lines]
            if absent := self.calculation.case.parties.filter(is_distributor=True).exclude(pk__in=listed):
                yield (
                    f"No figuran en los balances, aunque son interesadas: {named(absent)}. Se quedan sin incentivo, y "
                    "su retribución no cuenta para los límites sectoriales."
                )
        yield from incentive.warnings_about(line.result.balance for line in seen)
