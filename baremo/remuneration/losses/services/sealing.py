"""Results as they are stored. Stored digests depend on `_FIELDS` and on the form of each method's `Result`."""

from collections.abc import Sequence

from msgspec import to_builtins

from baremo.cases.models import Calculation
from baremo.cases.procedures import Outcome
from baremo.core.db import insert_rows, json_text
from baremo.core.digests import digest_of_rows
from baremo.core.errors import UserError
from baremo.core.models import Party
from baremo.core.money import to_cents
from baremo.remuneration.losses.models import Incentive
from baremo.remuneration.losses.rules.incentive import Result
from baremo.remuneration.losses.yearly.rules.records import Result as YearlyResult

_FIELDS = ("party", "amount_cents", "limit_cents", "workings")


def outcome_of(results: Sequence[Result] | Sequence[YearlyResult]) -> Outcome:
    parties = dict(Party.objects.values_list("key", "pk"))
    if gone := [result.key for result in results if result.key not in parties]:
        raise UserError(f"Ya no hay ningún sujeto con la clave {gone[0]}. Corrija los datos de las distribuidoras.")
    rows = [(parties[r.key], to_cents(r.incentive), to_cents(r.limit), to_builtins(r)) for r in results]

    def store(calculation: Calculation) -> None:
        stored = ((calculation.pk, *figures, json_text(workings)) for *figures, workings in rows)
        insert_rows(Incentive, ["calculation", *_FIELDS], stored)

    return Outcome({result.key: result.incentive for result in results}, digest_of_rows(rows), store)


def stored_digest(calculation: Calculation) -> str:
    return digest_of_rows(Incentive.objects.filter(calculation=calculation).order_by("pk").values_list(*_FIELDS))
