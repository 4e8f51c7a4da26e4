"""Three made-up distributors, with a synthetic incentive of each method, calculated and waiting for its proposal."""

from datetime import date

from baremo.cases.services import calculations, opening
from baremo.core import files
from baremo.core.models import Party, User
from baremo.demo.playing import finish
from baremo.remuneration.losses import synthetic
from baremo.remuneration.losses.models import Breach
from baremo.remuneration.losses.procedure import LOSSES
from baremo.remuneration.losses.rules.hours import hours_of_month, hours_of_year
from baremo.remuneration.losses.selectors.inputs import Input
from baremo.remuneration.losses.services import inputs
from baremo.remuneration.losses.yearly.services import send_balances

ACCOUNTS = {"sintetica": "representa a Distribuidora Sintética Norte, en el incentivo de pérdidas"}
YEAR = 2014
"""Of the hourly metering. Its incentive is the last that the hourly method governs."""
YEARLY_INCENTIVE = 2026
_TARIFFS = ("BT 3 periodos", "AT 6 periodos >1 y <=36 kV")
_DISTRIBUTORS = {  # mean kWh an hour, losses, and the rest of its row in the distributors file
    "SINT-NORTE": ("Norte", 40_000, 0.08, "14500000,1.002,1.001"),
    "SINT-SUR": ("Sur", 25_000, 0.165, "4200000,,"),
    "SINT-ESTE": ("Este", 6_000, 0.085, "2100000,,"),
}
_CORRECTED_MONTH = 3
# Two bonuses that pass the sector's cap, and a penalty.
_BALANCES = """distribuidora,energia_frontera_kwh,energia_consumo_kwh,retribucion,referencia_pct
SINT-NORTE,412500000,384450000,16800000,7.6
SINT-SUR,251300000,227930000,5100000,9.1
SINT-ESTE,61200000,57590000,2450000,
"""


def _month(month: int, *, is_faulty: bool = False) -> str:
    """The faulty version of a month overstates the losses of all three."""
    hours = hours_of_month(YEAR, month)
    lines = [
        line
        for key, (_, mean, losses, _) in _DISTRIBUTORS.items()
        for line in synthetic.metering(key, hours, mean, losses * (3 if is_faulty else 1), _TARIFFS)
    ]
    if month == 7:  # two stray readings, which leave an hour of negative losses and one of excessive losses
        lines += [f"SINT-NORTE,{YEAR}-07-14,{hour},frontera,,,{kwh}\n" for hour, kwh in ((15, -9000), (16, 21000))]
    return synthetic.METERING_HEADER + "".join(lines)


def load(users: dict[str, User]) -> None:
    officer, operator, hours = users["instructor"], users["ree"], hours_of_year(YEAR)
    parties = {
        key: Party.objects.create(key=key, name=f"Distribuidora Sintética {name}", is_distributor=True)
        for key, (name, *_) in _DISTRIBUTORS.items()
    }
    User.objects.create_user("sintetica").parties.add(parties["SINT-NORTE"])
    case = opening.open_case(officer, LOSSES, YEAR + 1)
    opening.assign(officer, case, officer, parties.values())

    def send(user: User, source: Input, name: str, content: str, month: int | None = None) -> None:
        finish(inputs.send(user, source, YEAR, files.write(f"{name}.csv", content.encode()), month=month))

    send(
        operator,
        Input.METERING,
        "medidas-sinteticas-con-error",
        _month(_CORRECTED_MONTH, is_faulty=True),
        _CORRECTED_MONTH,
    )
    for month in range(1, 13):
        send(operator, Input.METERING, f"medidas-sinteticas-{month:02}", _month(month), month)
    send(operator, Input.SYSTEM, "sistema-sintetico", synthetic.system(hours))
    send(officer, Input.PRICES, "precios-sinteticos", synthetic.prices(hours))
    rows = "".join(f"{key},{row}\n" for key, (*_, row) in _DISTRIBUTORS.items())
    send(
        officer,
        Input.DISTRIBUTORS,
        "distribuidoras-sinteticas",
        f"distribuidora,retribucion_anterior,k_punta,k_valle\n{rows}",
    )
    description = "Incumplimiento sintético: no envió las medidas de dos puntos frontera."
    inputs.report_breach(operator, parties["SINT-ESTE"], date(YEAR, 10, 6), Breach.Cause.DATA, description)
    finish(calculations.start_calculation(officer, case))
    _load_yearly(officer, list(parties.values()))


def _load_yearly(officer: User, parties: list[Party]) -> None:
    case = opening.open_case(officer, LOSSES, YEARLY_INCENTIVE)
    opening.assign(officer, case, officer, parties)
    finish(send_balances(officer, YEARLY_INCENTIVE, files.write("balances-sinteticos.csv", _BALANCES.encode())))
    finish(calculations.start_calculation(officer, case))
