"""Which uploads and breaches count for a year. Here a year is always that of the metering."""

from enum import StrEnum

from django.db.models import QuerySet

from baremo.cases.procedures import Versions
from baremo.core.formatting import MONTHS
from baremo.core.models import Party, Upload, User
from baremo.remuneration.losses.models import Breach, Withdrawal
from baremo.remuneration.losses.rules.terms import YEARS

METERED_YEARS = range(YEARS.start - 1, YEARS.stop - 1)
BREACHES = "incumplimientos"


class Input(StrEnum):
    METERING = "medidas"
    PRICES = "precios"
    DISTRIBUTORS = "distribuidoras"
    COEFFICIENTS = "coeficientes"
    SYSTEM = "sistema"
    PROFILED = "perfilados"
    PROFILES = "perfiles"

    @property
    def kind(self) -> str:
        return f"perdidas_{self}"

    @property
    def accumulates(self) -> bool:
        """Whether its uploads all count together. Of the others, only the last one does, or each month's last."""
        return self in (Input.PRICES, Input.COEFFICIENTS, Input.SYSTEM, Input.PROFILES)

    @property
    def is_needed(self) -> bool:
        return self in (Input.METERING, Input.PRICES, Input.DISTRIBUTORS)

    @property
    def is_energy(self) -> bool:
        return self in (Input.METERING, Input.PROFILED)

    @property
    def is_the_operators(self) -> bool:
        return self in (Input.METERING, Input.SYSTEM, Input.PROFILED)


def subject_of(year: int, month: int | None = None) -> str:
    return f"losses:{year}" + (f"-{month:02}" if month else "")


def month_of(upload: Upload) -> int:
    return int(upload.subject.rpartition("-")[2])


def operator_of(user: User) -> Party | None:
    return next((party for party in user.represented if party.is_system_operator), None)


def handles_data(user: User) -> bool:
    return user.is_regulator or operator_of(user) is not None


def inputs_for(user: User) -> list[Input]:
    return [found for found in Input if user.is_regulator or (found.is_the_operators and operator_of(user))]


def withdrawals(year: int) -> dict[int, Withdrawal]:
    found = Withdrawal.objects.filter(upload__year=year).select_related("withdrawn_by")
    return {withdrawal.upload_id: withdrawal for withdrawal in found}


def in_force(year: int) -> dict[Input, list[Upload]]:
    """Withdrawing a last version leaves none: the one that it corrected does not come back."""
    accepted = Upload.objects.filter(year=year, state=Upload.State.ACCEPTED, kind__in=[each.kind for each in Input])
    uploads, withdrawn = (
        list(accepted.defer("report").select_related("file").order_by("subject", "pk")),
        withdrawals(year),
    )
    found = {}
    for each in Input:
        own = [upload for upload in uploads if upload.kind == each.kind]
        counted = own if each.accumulates else {upload.subject: upload for upload in own}.values()
        found[each] = [upload for upload in counted if upload.pk not in withdrawn]
    return found


def missing_months(year: int) -> list[str]:
    """The names of those with no metering."""
    sent = set(map(month_of, in_force(year)[Input.METERING]))
    return [name for month, name in enumerate(MONTHS, 1) if month not in sent]


def breaches_of(year: int) -> QuerySet[Breach]:
    return Breach.objects.filter(occurred_on__year=year).select_related("distributor", "reported_by")


def current_versions(year: int) -> Versions:
    versions: Versions = {str(each): [upload.pk for upload in found] for each, found in in_force(year).items()}
    standing = breaches_of(year).filter(withdrawn_at=None).order_by("pk")
    return versions | {BREACHES: [[breach.pk, breach.distributor.key] for breach in standing]}


def uploads_in(versions: Versions) -> QuerySet[Upload]:
    return uploads_with([pk for each in Input for pk in versions[each]])


def uploads_with(ids: list[int]) -> QuerySet[Upload]:
    return Upload.objects.filter(pk__in=ids).defer("report").select_related("file").order_by("kind", "subject", "pk")


def years_with_data(user: User) -> set[int]:
    kinds = [each.kind for each in inputs_for(user)]
    return set(Upload.objects.filter(kind__in=kinds).values_list("year", flat=True).order_by().distinct())
