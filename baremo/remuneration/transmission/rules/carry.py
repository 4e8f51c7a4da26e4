"""What a year inherits from the last approved one.

It is worked out from that year's sealed result each time and never copied, so rectifying a year reaches the next.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import Decimal

from msgspec import structs

from baremo.core.formatting import counted, euros, listing, number
from baremo.core.text import identity
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.companies import CompanyResult
from baremo.remuneration.transmission.rules.corrections import ADDITION, printed
from baremo.remuneration.transmission.rules.faults import Caution, Concern
from baremo.remuneration.transmission.rules.groups import Line
from baremo.remuneration.transmission.rules.impact import reported_indices
from baremo.remuneration.transmission.rules.records import Company, Correction, Inputs, Installation, Plan

_CODES_NAMED = 10
INHERITED = ("recognised_value", "beta")


def fixed_value(line: Line) -> Decimal | None:
    """A VI is fixed by the first resolution that pays it, and outlasts a year without pay."""
    return line.vi if line.is_active else line.installation.recognised_value


def inherit(installation: Installation, earlier: Line | None) -> Installation:
    if earlier is None:
        return installation
    value, beta = fixed_value(earlier), earlier.installation.beta
    if value is None and beta is None:
        return installation
    return structs.replace(
        installation,
        recognised_value=installation.recognised_value if value is None else value,
        beta=installation.beta if beta is None else beta,
        inherits=True,
    )


def carry_over(inputs: Inputs, previous: Result) -> Inputs:
    """`previous` may hold only some lines: what it says of the others is left aside."""
    earlier = {identity(line.installation.code): line for line in previous.lines}
    declared = {identity(installation.code): installation for installation in inputs.installations}
    carried = list(unadopted_corrections(declared, previous))
    present = declared.keys() | {identity(correction.code) for correction in carried}
    companies = {company.key: company for company in inputs.companies}
    reported = {(entry.company, entry.year) for entry in inputs.unavailability}
    for held in previous.companies:
        key = held.company.key
        companies[key] = _company(companies.get(key, Company(key)), held, reported)
    indices = (entry for held in previous.companies for entry in reported_indices(held))
    planned = {(plan.company, plan.year) for plan in inputs.plans}
    ruled = {identity(code) for ruling in inputs.rulings for code in ruling.codes}
    unspent = [
        limit.ruling
        for limit in previous.rulings
        if (keys := set(map(identity, limit.ruling.codes))) <= present & earlier.keys()
        and not keys & ruled
        and any(fixed_value(earlier[key]) is None for key in keys)
    ]
    return replace(
        inputs,
        installations=tuple(inherit(item, earlier.get(identity(item.code))) for item in inputs.installations),
        companies=tuple(companies.values()),
        unavailability=(*inputs.unavailability, *(e for e in indices if (e.company, e.year) not in reported)),
        corrections=(*carried, *inputs.corrections),
        rulings=(*unspent, *inputs.rulings),
        plans=(
            *inputs.plans,
            *(Plan(p.company, p.year, p.approved) for p in previous.plans if (p.company, p.year) not in planned),
        ),
        cautions=(
            *inputs.cautions,
            *_cautions(declared, earlier, carried, previous.year),
            *_lapsed(companies, previous),
        ),
    )


def unadopted_corrections(declared: Mapping[str, Installation], previous: Result) -> Iterator[Correction]:
    """Last year's corrections that the new inventory still needs."""
    earlier = {identity(line.installation.code): line for line in previous.lines}
    for change in previous.changes:
        key, attribute = identity(change.code), change.attribute
        if key not in earlier:
            continue
        line, now = earlier[key], declared.get(key)
        value = line.installation.company if attribute == ADDITION else getattr(line.installation, attribute)
        # The reason may quote what the former owner filed in confidence.
        changes_hands = now is not None and now.company != line.installation.company and attribute != "company"
        correction = Correction(
            change.code,
            change.column,
            attribute,
            value,
            change.origin,
            f"Corrección de {previous.year}, anterior a la transmisión." if changes_hands else change.reason,
            None,
            change.is_confidential,
            True,
        )
        if now is None:
            if line.installation.added and attribute != "recognised_value":
                yield correction
            if line.installation.added and attribute == ADDITION and (fixed := fixed_value(line)) is not None:
                yield replace(correction, column="vi_reconocido", attribute="recognised_value", value=fixed)
        elif attribute not in (ADDITION, *INHERITED) and getattr(now, attribute) != value:
            yield correction


def _company(now: Company, held: CompanyResult, reported: set[tuple[str, int]]) -> Company:
    """θ and the pool last. Income, ratios and adjustments belong to their year."""
    before, past = held.company, dict(held.company.past_availability)
    if before.availability is not None:
        past[held.availability.years[0].year] = before.availability
    has_pool = now.pool_value is not None
    return replace(
        now,
        name=now.name or before.name,
        theta=before.theta if now.theta is None else now.theta,
        pool_value=now.pool_value if has_pool else before.pool_value,
        pool_life=now.pool_life if has_pool or now.pool_life is not None else before.pool_life,
        past_availability=tuple(sorted(item for item in past.items() if (now.key, item[0]) not in reported)),
    )


def _lapsed(companies: Mapping[str, Company], previous: Result) -> Iterator[Caution]:
    """Yearly data that the company had, and that nobody has given for this year."""
    for before in (held.company for held in previous.companies):
        for attribute, column in (("other_income", "ingresos_otras_actividades"), ("ratio_index", "igr")):
            if getattr(before, attribute) and getattr(companies[before.key], attribute) is None:
                text = f"{before.key}: falta {column}, que constaba en {previous.year}. Sin ese dato no se resta nada."
                yield Caution(Concern.COMPANY_DATA, text, before.key)


def _cautions(
    declared: Mapping[str, Installation], earlier: Mapping[str, Line], carried: list[Correction], year: int
) -> Iterator[Caution]:
    for correction in carried:
        now = declared.get(identity(correction.code))
        if now or correction.attribute == ADDITION:
            what = f"{correction.column}: {printed(correction.value) or 'vacío'}"
            text = f"El inventario no recoge la corrección de {year} ({what}), que se sigue aplicando."
            owner = now or earlier[identity(correction.code)].installation
            yield Caution(Concern.UNADOPTED, text, owner.company, owner.code)
    vanished = defaultdict(list)
    for key, line in earlier.items():
        before, now, fixed = line.installation, declared.get(key), fixed_value(line)
        if now is None and not (before.retired or before.excluded or before.added):
            vanished[before.company].append(before.code)
        elif now and fixed is not None and now.recognised_value not in (None, fixed):
            text = f"Declara un VI reconocido de {euros(now.recognised_value)}. Se usa el de {year}: {euros(fixed)}."
            yield Caution(Concern.UNADOPTED, text, now.company, now.code)
        if now and now.beta is not None and before.beta is not None and now.beta != before.beta:
            text = f"Declara un β de {number(now.beta)}. El de {year} es {number(before.beta)}, y prevalece."
            yield Caution(Concern.UNADOPTED, text, now.company, now.code)
    for company, codes in vanished.items():
        named = listing([*codes[:_CODES_NAMED], *(["otras"] if len(codes) > _CODES_NAMED else [])])
        lost = counted(len(codes), "instalación", "instalaciones")
        yield Caution(
            Concern.VANISHED, f"{company}: deja de declarar, sin darlas de baja, {lost} de {year}: {named}.", company
        )
