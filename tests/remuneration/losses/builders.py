"""Small files in the formats that OMIE and REE publish, and a way to run the command on them."""

import io
import json
from datetime import date

import pytest
from django.core.management import call_command

from baremo.remuneration.losses.rules.hours import hours_of

METERING = "distribuidora,fecha,hora,tipo,tarifa,periodo,energia_kwh\n"
WINTER_DAY, SHORT_DAY, LONG_DAY = date(2020, 1, 15), date(2020, 3, 29), date(2020, 10, 25)


def numbers(day):
    return range(1, len(hours_of(day)) + 1)


def flat_rows(day, key="D1", border=1100, consumed=1000, tariff="2.0A", period="", hours=None):
    return "".join(
        f"{key},{day},{hour},frontera,,,{border}\n{key},{day},{hour},consumo,{tariff},{period},{consumed}\n"
        for hour in hours or numbers(day)
    )


def price_table(*days, price=lambda hour: 50):
    return "fecha,hora,precio_eur_mwh\n" + "".join(f"{d},{h},{price(h)}\n" for d in days for h in numbers(d))


def marginalpdbc(day, prices, header="MARGINALPDBC"):
    """Portugal's price is always 999."""
    periods = prices if isinstance(prices, dict) else dict(enumerate(prices, 1))
    lines = "".join(f"{day:%Y;%m;%d};{period};999;{price};\r\n" for period, price in periods.items())
    return f"{header};\r\n{lines}*\r\n"


def day_across(day, prices, subject="Precio del mercado diario (EUR/MWh)", unit="EUR/MWh", periods=None):
    periods = ";".join(map(str, periods or range(1, len(prices) + 1)))
    return (
        f"OMIE - Mercado de electricidad;Fecha Emisión :01/01/2020 - 13:00;;{day:%d/%m/%Y};{subject};;;;\n"
        f"\n;{periods};\n"
        f"Precio marginal en el sistema portugués ({unit});{';'.join(['999,00'] * len(prices))};\n"
        f"Precio marginal en el sistema español ({unit});{';'.join(f'  {price}' for price in prices)};\n;;;;\n"
    ).encode("latin-1")


def perd(tariff, days, value=lambda day, hour: 10):
    lines = "".join(
        f"{'LMXJVSD'[day.weekday()]} {day:%d};{''.join(f'{value(day, hour)};' for hour in numbers(day))};\r\n"
        for day in days
    )
    return f"{tariff};\r\n2021;01;07;10;44;02;\r\n{lines}*\r\n"


def perff(rows):
    """Each row is the day, the clock hour that ends, whether it is summer time, and profile A's coefficient."""
    lines = "".join(f"{day:%Y;%m;%d};{hour};{summer};{value};\n" for day, hour, summer, value in rows)
    return f"AÑO;MES;DIA;HORA;VERANO(1)/INVIERNO(0);COEF. PERFIL A;\n{lines}".encode("latin-1")


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


class Command:
    """`calculate_losses` on one flat winter day, with any of its files replaced by a text or by paths."""

    DEFAULTS = {
        "metering": METERING + flat_rows(WINTER_DAY),
        "prices": price_table(WINTER_DAY, SHORT_DAY, LONG_DAY),
        "coefficients": "tarifa,periodo,valor_pct\n2.0A,,12\n",
        "distributors": "distribuidora,retribucion_anterior\nD1,1000000\n",
    }

    def __init__(self, folder):
        self.folder = folder

    def arguments(self, **given):
        arguments = []
        for name, content in (self.DEFAULTS | given).items():
            paths = content if isinstance(content, list) else [write(self.folder / f"{name}.csv", content)]
            arguments += paths if name == "metering" else [f"--{name}", *paths]
        return list(map(str, arguments))

    def output(self, *flags, **given):
        output, self.errors = io.StringIO(), io.StringIO()
        call_command("calculate_losses", *self.arguments(**given), *flags, stdout=output, stderr=self.errors)
        return output.getvalue()

    def all(self, **given):
        return json.loads(self.output("--json", **given))

    def one(self, **given):
        [found] = self.all(**given)["distribuidoras"]
        return found

    def refusal(self, **given):
        with pytest.raises(SystemExit) as ended:
            self.output("--json", **given)
        assert ended.value.code == 2
        return self.errors.getvalue()


# A winter day worked by hand. Every hour: 1,100,000 kWh in, and 600,000 at 14 % and 400,000 at 6.5 % out, so that
# real = 100,000 and Σ E (1 + k) = 1,110,000. F = 1/50 of 500,000 kWh of transmission losses = 10,000.
#   peak, hours 13 to 22:  target = 1,110,000 · 1.01 − 1,000,000 − 10,000 = 111,100, at 60 €/MWh
#   off-peak, 14 hours:    target = 1,110,000 · 0.99 − 1,000,000 − 10,000 =  88,900, at 40, and at −10 in hour 3
#   incentive = 0.2 · 11,100 · (10 · 0.060 − 13 · 0.040 + 0.010) = 199.80
def worked_metering(key="D1"):
    rows = ("frontera,,,1200000", "frontera,,,-100000", "consumo,2.0A,1,600000", "consumo,3.1A,2,400000")
    return "".join(f"{key},{WINTER_DAY},{hour},{row}\n" for hour in range(1, 25) for row in rows)


WORKED = {
    "metering": METERING + worked_metering(),
    "prices": price_table(WINTER_DAY, price=lambda hour: -10 if hour == 3 else 60 if 13 <= hour <= 22 else 40),
    "coefficients": "tarifa,periodo,valor_pct\n2.0A,,14\n3.1A,1,9\n3.1A,2,6.5\n3.1A,,8\n",
    "distributors": "distribuidora,retribucion_anterior,k_punta,k_valle\nD1,1000000,1.01,0.99\n",
    "system": "fecha,hora,perdidas_transporte_kwh,consumo_sistema_kwh\n"
    + "".join(f"{WINTER_DAY},{hour},500000,50000000\n" for hour in range(1, 25)),
}
