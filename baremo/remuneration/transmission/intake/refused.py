"""What else is wrong in the inventory's refused rows, so that one round of corrections is enough."""

from collections.abc import Container, Iterator

from baremo.core.intake import Problem, Reading, Row
from baremo.core.text import identity
from baremo.remuneration.transmission.intake.inventory import installation_from
from baremo.remuneration.transmission.rules.assessment import assess
from baremo.remuneration.transmission.rules.corrections import printed
from baremo.remuneration.transmission.rules.faults import BadData
from baremo.remuneration.transmission.rules.parameters import Parameters
from baremo.remuneration.transmission.rules.records import Company
from baremo.remuneration.transmission.rules.service import service

_CHOOSE_THE_RULE = {"clase", "actuacion"}


def check_refused_installations(
    reading: Reading, parameters: Parameters, *, corrected: Container[str] = (), inherits: bool = False
) -> None:
    """`corrected` has the identities of codes that corrections may mend. What `inherits` may have a VI already."""

    def faults(rows: list[Row]) -> Iterator[Problem]:
        for number, values in rows:
            if corrected and identity(values["codigo"]) in corrected:
                continue
            installation = installation_from(values | {"empresa": ""})
            try:
                service(installation, parameters.service_year)
                if not inherits and _CHOOSE_THE_RULE.isdisjoint(reading.unread[number]):
                    assess(installation, Company(""), parameters)
            except BadData as bad:
                yield Problem(str(bad), number, bad.column, printed(values.get(bad.column)))

    reading.check_refused(faults)
