"""Sending a year's balances, and editing their rows."""

from django.urls import reverse

from baremo.core.access import require
from baremo.core.checks import named
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.formatting import euros, number
from baremo.core.intake import DecimalMark, Problem, Reading, Schema
from baremo.core.models import StoredFile, Upload, User
from baremo.core.money import total
from baremo.core.uploads import services as uploads
from baremo.core.uploads.kinds import Review, UploadKind
from baremo.remuneration.losses import YEARLY_KEY
from baremo.remuneration.losses.rules.methods import YEARLY_LAG, YEARLY_YEARS
from baremo.remuneration.losses.services.kinds import distributor_keys, match_distributors
from baremo.remuneration.losses.services.timeline import log_in_undecided
from baremo.remuneration.losses.yearly import selectors
from baremo.remuneration.losses.yearly.intake import BALANCES, balances_in, energy_problems
from baremo.remuneration.losses.yearly.rules.incentive import warnings_about


class BalancesKind(UploadKind):
    key, label = selectors.KIND, "Balances de las distribuidoras"

    def schema(self, year: int) -> Schema:
        return BALANCES

    def url(self, year: int) -> str:
        return reverse("yearly_losses:balances", args=[year])

    def form_url(self, upload: Upload) -> str:
        return self.url(upload.year)

    def home(self, upload: Upload) -> tuple[str, str]:
        return f"{self.label} para {upload.year}", self.url(upload.year)

    def reference_lists(self, year: int) -> dict[str, list[tuple[str, str]]]:
        return distributor_keys()

    def review(self, upload: Upload, reading: Reading) -> Review:
        match_distributors(reading)
        reading.problems += list(energy_problems(reading, may_be_summed=True))
        balances = balances_in(reading.rows)
        warnings = list(warnings_about(balances))
        if blank := [balance.key for balance in balances if balance.lacks_energy]:
            metered = upload.year - YEARLY_LAG
            warnings.append(f"Se sumarán de las medidas horarias de {metered} las energías de {named(blank)}.")
        summary = [
            ("Distribuidoras", number(len(balances))),
            ("Retribución", euros(total(balance.remuneration for balance in balances))),
        ]
        return Review(list(map(Problem, warnings)), summary)

    def accept(self, upload: Upload, reading: Reading) -> None:
        summary = f"{self.home(upload)[0]}: se acepta «{upload.file.name}»"
        log_in_undecided(upload.uploaded_by, YEARLY_KEY, upload.year, "losses.data", summary, sha256=upload.file.sha256)


BALANCES_KIND = BalancesKind()


def _check(user: User, year: int) -> None:
    require(user.is_officer)
    if year not in YEARLY_YEARS:
        raise UserError(f"Los balances son del incentivo de un año entre {YEARLY_YEARS[0]} y {YEARLY_YEARS[-1]}.")


@writes
def send_balances(user: User, year: int, file: StoredFile, mark: DecimalMark | None = None) -> Upload:
    """`year` is that of the incentive."""
    _check(user, year)
    return uploads.receive(user, BALANCES_KIND, year, selectors.subject_of(year), file, mark=mark)


@writes
def enter_balance(user: User, year: int, seen: int | None, number: int | None, row: dict[str, str] | None) -> None:
    """Add a row, change row `number` or, with no `row`, remove it. `seen` is the version that the officer read."""
    _check(user, year)
    current, subject = selectors.balances_upload(year), selectors.subject_of(year)
    was_seen = seen == (current and current.pk)
    uploads.enter_row(user, BALANCES_KIND, year, subject, current=current, was_seen=was_seen, number=number, row=row)
