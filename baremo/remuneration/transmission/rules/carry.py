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
from baremo.remuneration.transmission.rules import AMENDED_METHOD, FIXED_AVAILABILITY, YEARLY_CONNECTION
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.companies import CompanyResult
from baremo.remuneration.transmission.rules.corrections import ADDITION, printed
from baremo.remuneration.transmission.rules.faults import Caution, Concern
from baremo.remuneration.transmission.rules.groups import Line
from baremo.remuneration.transmission.rules.impact import reported_indices
from baremo.remuneration.transmission.rules.maintenance import beta_is_one
from baremo.remuneration.transmission.rules.records import Company, Correction, Inputs, Installation, Plan
from baremo.remuneration.transmission.rules.terms import Term

_CODES_NAMED = 10
_YEARLY_DEDUCTIONS = {
    "other_income": "ingresos_otras_actividades",
    "fibre_adjustment": "ajuste_fibra",
    "ratio_index": "igr",
}
_OF_ONE_YEAR = ("connected", "days_disconnected")
INHERITED = ("recognised_value", "beta")


def fixed_value(line: Line) -> Decimal | None:
    """A VI is fixed by the first resolution that pays it, and outlasts a year without pay."""
    return line.vi if line.is_active else line.installation.recognised_value


def _kept_value(installation: Installation, earlier: Line) -> Decimal | None:
    """A new transfer brings a VI of its own (art. 14), and the former owner's is not the buyer's to see."""
    is_new_transfer = installation.transferred not in (None, earlier.installation.transferred)
    return None if is_new_transfer else fixed_value(earlier)


def inherit(installation: Installation, earlier: Line | None, *, keeps_beta: bool = True) -> Installation:
    if earlier is None:
        return installation
    value, beta = _kept_value(installation, earlier), earlier.installation.beta if keeps_beta else None
    if value is None and beta is None:
        return installation
    return structs.replace(
        installation,
        recognised_value=installation.recognised_value if value is None else value,
        beta=installation.beta if beta is None else beta,
        inherits=True,
    )


def shares_period(previous: Result, year: int) -> bool:
    """θ and β belong to a regulatory period (arts. 8.2 and 9.10)."""
    return year in previous.method.years or not AMENDED_METHOD.applies


def fixed_betas(previous: Result, year: int) -> set[str]:
    """The keys whose β still holds in that year. One that was set aside in its first years was never fixed."""
    values, lines = previous.values, previous.lines if shares_period(previous, year) else ()
    return {
        identity(line.installation.code)
        for line in lines
        if line.installation.beta is not None
        and not (Term.UNIT_BETA_YEARS in values and beta_is_one(previous.year, line.installation, values))
    }


def set_adjustments(held: CompanyResult) -> dict[int, Decimal]:
    return {adjustment.year: adjustment.amount for adjustment in held.adjustments}


def carry_over(inputs: Inputs, previous: Result, year: int | None = None) -> Inputs:
    """Into `year`, by default the next. `previous` may hold only some lines: what it says of others is left aside."""
    year = year or previous.year + 1
    earlier = {identity(line.installation.code): line for line in previous.lines}
    declared = {identity(installation.code): installation for installation in inputs.installations}
    betas = fixed_betas(previous, year)
    carried = [
        c for c in unadopted_corrections(declared, previous) if c.attribute != "beta" or identity(c.code) in betas
    ]
    present = declared.keys() | {identity(correction.code) for correction in carried}
    companies = {company.key: company for company in inputs.companies}
    reported = {(entry.company, entry.year) for entry in inputs.unavailability}
    for held in previous.companies:
        key = held.company.key
        companies[key] = _company(companies.get(key, Company(key)), held, reported, shares_period(previous, year))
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
        installations=tuple(
            inherit(item, earlier.get(key := identity(item.code)), keeps_beta=key in betas)
            for item in inputs.installations
        ),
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
            *_overruled_betas(declared, earlier, betas, previous.year),
            *_reconnected(declared, previous),
            *_gap(previous.year, year),
            *_lapsed(companies, previous),
        ),
    )


def unadopted_corrections(declared: Mapping[str, Installation], previous: Result) -> Iterator[Correction]:
    """Last year's corrections that the new inventory still needs."""
    earlier = {identity(line.installation.code): line for line in previous.lines}
    for change in previous.changes:
        key, attribute = identity(change.code), change.attribute
        if key not in earlier or (attribute in _OF_ONE_YEAR and YEARLY_CONNECTION.applies):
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


def _company(now: Company, held: CompanyResult, reported: set[tuple[str, int]], keeps_theta: bool) -> Company:
    """The pool, each D and each three-year adjustment last, and θ within its period. The rest belongs to its year."""
    before, past = held.company, dict(held.company.past_availability)
    fixed = held.availability.achieved if FIXED_AVAILABILITY.applies else before.availability
    if fixed is not None:
        past[held.availability.years[0].year] = fixed
    if not FIXED_AVAILABILITY.applies:
        past = {year: value for year, value in past.items() if (now.key, year) not in reported}
    has_pool = now.pool_value is not None
    return replace(
        now,
        name=now.name or before.name,
        theta=before.theta if now.theta is None and keeps_theta else now.theta,
        pool_value=now.pool_value if has_pool else before.pool_value,
        pool_life=now.pool_life if has_pool or now.pool_life is not None else before.pool_life,
        past_availability=tuple(sorted(past.items())),
        adjustments=tuple(sorted((set_adjustments(held) | dict(now.adjustments)).items())),
    )


def gap_between(previous_year: int, year: int) -> str:
    if previous_year == year - 1:
        return ""
    skipped = listing(map(str, range(previous_year + 1, year)), "ni")
    return (
        f"Hereda de {previous_year}, que no es el ejercicio anterior: Baremo no tiene resuelto {skipped}. "
        "El inventario debe traer el VI que se haya reconocido entre tanto."
    )


def _gap(previous_year: int, year: int) -> Iterator[Caution]:
    if text := gap_between(previous_year, year):
        yield Caution(Concern.INHERITANCE, text)


def _overruled_betas(
    declared: Mapping[str, Installation], earlier: Mapping[str, Line], fixed: set[str], year: int
) -> Iterator[Caution]:
    for key in sorted(fixed & declared.keys()):
        now, beta = declared[key], earlier[key].installation.beta
        if now.beta not in (None, beta):
            text = (
                f"Declara un β de {number(now.beta)}. El de {year} es {number(beta)}, y prevalece mientras el "
                "instructor no adopte otro en «Calcular θ y β» o lo corrija."
            )
            yield Caution(Concern.UNADOPTED, text, now.company, now.code)


def _reconnected(declared: Mapping[str, Installation], previous: Result) -> Iterator[Caution]:
    for change in previous.changes if YEARLY_CONNECTION.applies else ():
        now = declared.get(identity(change.code))
        if now and now.connected and (change.attribute, change.after) == ("connected", printed(False)):
            text = f"En {previous.year} se corrigió como no conectada, y ahora se declara conectada. Compruébelo."
            yield Caution(Concern.CONNECTION, text, now.company, now.code)


def _lapsed(companies: Mapping[str, Company], previous: Result) -> Iterator[Caution]:
    """Yearly data that the company had, and that nobody has given for this year."""
    for before in (held.company for held in previous.companies):
        for attribute, column in _YEARLY_DEDUCTIONS.items():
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
        before, now = line.installation, declared.get(key)
        if now is None and not (before.retired or before.excluded or before.added):
            vanished[before.company].append(before.code)
        elif now and (fixed := _kept_value(now, line)) is not None and now.recognised_value not in (None, fixed):
            text = f"Declara un VI reconocido de {euros(now.recognised_value)}. Se usa el de {year}: {euros(fixed)}."
            yield Caution(Concern.UNADOPTED, text, now.company, now.code)
    for company, codes in vanished.items():
        named = listing([*codes[:_CODES_NAMED], *(["otras"] if len(codes) > _CODES_NAMED else [])])
        lost = counted(len(codes), "instalación", "instalaciones")
        yield Caution(
            Concern.VANISHED, f"{company}: deja de declarar, sin darlas de baja, {lost} de {year}: {named}.", company
        )


def as_left(previous: Result) -> Iterator[Installation]:
    """Its inventory as the next year should declare it: corrected, with each VI fixed, and without the excluded."""
    betas = fixed_betas(previous, previous.year + 1)
    for line in previous.lines:
        installation = line.installation
        if not installation.excluded:
            yield structs.replace(
                installation,
                recognised_value=fixed_value(line),
                beta=installation.beta if identity(installation.code) in betas else None,
                connected=True,
                days_disconnected=None,
                added=False,
                inherits=False,
            )
