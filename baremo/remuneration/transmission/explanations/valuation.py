"""How an installation's VI came about."""

from collections.abc import Iterator
from decimal import Decimal

from baremo.core.formatting import approximate, euros, number, short_date
from baremo.core.money import ZERO
from baremo.core.trace import Step
from baremo.remuneration.transmission.rules.investment import (
    BASIS_TEXTS,
    Base,
    Basis,
    Delay,
    Valuation,
    Workings,
    has_aid_ceiling,
)
from baremo.remuneration.transmission.rules.parameters import Parameters, Term
from baremo.remuneration.transmission.rules.records import LAG, Installation, Work, as_day
from baremo.remuneration.transmission.rules.returns import full_life
from baremo.remuneration.transmission.rules.rulings import RulingLimit
from baremo.remuneration.transmission.rules.unit_value import UnitValue

_ARTICLE_7 = "Circular 5/2019, art. 7.2"


def exact_euros(value: Decimal) -> str:
    """An amount that the rules do not round."""
    return euros(value) if value == round(value, 2) else f"{approximate(value)} €"


def valuation_steps(
    installation: Installation, valuation: Valuation, ruling: RulingLimit | None, parameters: Parameters
) -> Iterator[Step]:
    label, article = BASIS_TEXTS[valuation.basis]
    workings = valuation.workings
    if valuation.basis is Basis.POOL:
        note = "Las instalaciones anteriores a 1998 se valoran como una sola, en la página de la empresa."
        yield Step("Valor de inversión VI", "Sin VI propio", article, note=note, columns=("fecha_aps",))
    elif workings is None:
        note = "Un VI reconocido se toma tal cual. Una corrección de la tipología no lo cambia."
        yield Step("Valor de inversión VI", euros(valuation.value), article, note=note, columns=("vi_reconocido",))
    elif valuation.basis is Basis.AHEAD_OF_PLAN and workings.base.unit:
        life, years = full_life(installation, parameters), installation.years_ahead
        yield unit_step(installation, workings.base.unit)
        yield Step(
            "Valor de inversión VI",
            euros(valuation.value),
            article,
            "VI = unitario · (1 − años de adelanto / VU)",
            f"{exact_euros(workings.base.value)} · (1 − {years} / {life})",
            "No se le aplican δ, las ayudas ni el retardo.",
            columns=("fecha_aps", "fecha_planificada"),
        )
    else:
        yield from _base_steps(installation, workings.base, parameters)
        yield from net_value_steps(installation, workings, parameters)
        if workings.limit is not None:
            yield Step(
                "Límite de la singular",
                euros(valuation.value),
                article,
                "VI = mín(VI, (1 + límite) · valor de singularidad)",
                f"mín({euros(workings.before_limit)}; {euros(workings.limit)})",
                f"Decide: {label.lower()}.",
                parameters.cite(Term.SINGULAR_VALUE_LIMIT),
                ("vi_singularidad",),
            )
    if ruling and parameters.method.rules.shares_joint_limit(installation, parameters):
        yield _ruling_step(installation, valuation, ruling, parameters)


def _base_steps(installation: Installation, base: Base, parameters: Parameters) -> Iterator[Step]:
    if base.real is not None:
        yield Step(
            "Valor real",
            exact_euros(base.real),
            _ARTICLE_7,
            "real = valor auditado − intereses intercalarios",
            f"{euros(installation.real_value)} − {euros(installation.capitalised_interest or ZERO)}",
            columns=("vi_real", "intereses_intercalarios"),
        )
    if base.unit:
        yield unit_step(installation, base.unit)
    if base.singularity is not None and installation.singularity_value is None:
        note = "Es el importe de la resolución de singularidad, que la ampara solo a ella."
        yield Step("Valor de singularidad", euros(base.singularity), "Circular 5/2019, art. 9.9", note=note)
    if base.basis is Basis.SINGULAR_FORMULA:
        return
    label, article = BASIS_TEXTS[base.basis]
    formula, values, terms = "base = real", "", []
    if base.candidates:
        terms = [Term.LIMIT_OVER_REAL, Term.LIMIT_OVER_UNIT][: len(base.candidates) - 1]
        names = zip(terms, ("real", "unitario"), strict=False)
        limits = "; ".join(f"{number(1 + parameters.share(term))} · {name}" for term, name in names)
        formula = f"base = mín((real + unitario) / 2; {limits})"
        values = f"mín({'; '.join(map(exact_euros, base.candidates))})"
    elif base.basis is Basis.REPLACEMENT:
        formula = "base = unitario"
    elif base.basis is Basis.SINGULAR_MIDPOINT:
        formula = "base = (real + valor de singularidad) / 2"
        values = f"({euros(base.real)} + {euros(base.singularity)}) / 2"
    elif base.basis is Basis.EARLY_SINGULAR and base.singularity is not None:
        terms, most = [Term.SINGULAR_VALUE_LIMIT], number(1 + parameters.share(Term.SINGULAR_VALUE_LIMIT))
        formula = f"base = mín(real; {most} · valor de singularidad)"
        values = f"mín({euros(base.real)}; {most} · {euros(base.singularity)})"
    note = f"Decide: {label[0].lower()}{label[1:]}."
    columns = ("fecha_aps", "clase", "vi_singularidad")
    yield Step("Base", exact_euros(base.value), article, formula, values, note, parameters.cite(*terms), columns)


def unit_step(installation: Installation, unit: UnitValue) -> Step:
    title, result, units = "Valor a costes unitarios", exact_euros(unit.value), number(installation.units)
    if unit.price is None:
        return Step(title, result, _ARTICLE_7, note="Es el declarado en el inventario.", columns=("vi_unitario",))
    cited, note = [unit.price], ""
    formula, values = "valor unitario · unidades", f"{unit.price.shown} · {units}"
    if installation.work is Work.UPRATING:
        formula = "valor por MVA y km · incremento · km"
        values = f"{unit.price.shown} · {number(installation.added_mva)} · {units}"
    if short := unit.short_line:
        formula, values = "término variable · km + término fijo", f"{values} + {short.fixed.shown}"
        note, cited = (
            f"Es una línea corta: mide menos de {short.threshold.shown}.",
            [*cited, short.fixed, short.threshold],
        )
    if unit.coefficient:
        formula, values = f"({formula}) · coeficiente", f"({values}) · {unit.coefficient.shown}"
        cited.append(unit.coefficient)
    columns = ("tipologia", "unidades", "actuacion", "incremento_mva")
    return Step(title, result, _ARTICLE_7, f"unitario = {formula}", values, note, tuple(cited), columns)


def net_value_steps(installation: Installation, workings: Workings, parameters: Parameters) -> Iterator[Step]:
    if installation.third_party_share:
        yield Step(
            "Parte financiada por la empresa δ",
            number(workings.own_share),
            _ARTICLE_7,
            "δ = 1 − participación de terceros / 100",
            f"1 − {number(installation.third_party_share)} / 100",
            columns=("participacion_terceros",),
        )
    if installation.aid or installation.eu_aid:
        margin, limit = parameters.cite(Term.EU_AID_MARGIN, Term.EU_AID_MARGIN_LIMIT)
        european = euros(installation.eu_aid or ZERO)
        received = f"{euros(installation.aid or ZERO)} + {european}"
        name, kept = ("todas", f"({received})") if workings.margin_on_all_aid else ("europeas", european)
        formula, values, cited = f"margen · {name}", f"{margin.shown} · {kept}", [margin]
        if has_aid_ceiling(installation, parameters):
            formula, values, cited = f"mín({formula}; máximo)", f"mín({values}; {limit.shown})", [margin, limit]
        yield Step(
            "Ayudas que se descuentan AY",
            exact_euros(workings.aid),
            _ARTICLE_7,
            f"AY = ayudas + europeas − {formula}",
            f"{received} − {values}",
            parameters=tuple(cited),
            columns=("ayudas", "ayudas_ue"),
        )
    yield _delay_step(installation, workings.delay, parameters)
    if workings.applied:
        article = BASIS_TEXTS[workings.base.basis][1]
        yield Step.of_formula(workings.applied, "Valor de inversión VI", euros(workings.before_limit), article)
        return
    yield Step(
        "Valor de inversión VI",
        euros(workings.before_limit),
        BASIS_TEXTS[workings.base.basis][1],
        "VI = máx(0; base · δ − AY) · factor de retardo",
        f"máx(0; {exact_euros(workings.base.value)} · {number(workings.own_share)} − {exact_euros(workings.aid)}) · "
        f"{approximate(workings.delay.factor, 12)}",
    )


def _delay_step(installation: Installation, delay: Delay, parameters: Parameters) -> Step:
    note = (
        f"tr son los {delay.days} días del {short_date(as_day(installation.counts_from))} al 1 de enero de "
        f"{installation.year + LAG}, entre 365 y con dos decimales."
    )
    return Step(
        "Factor de retardo",
        approximate(delay.factor, 12),
        _ARTICLE_7,
        "(1 + TRF del año de puesta en servicio) ^ tr",
        f"(1 + {delay.rate.shown}) ^ {number(delay.years)}",
        "" if delay.term else note,
        (delay.rate, *(parameters.cite(delay.term) if delay.term else ())),
        ("fecha_aps",),
    )


def _ruling_step(installation: Installation, valuation: Valuation, limit: RulingLimit, parameters: Parameters) -> Step:
    cut = limit.cuts.get(installation.code)
    note = (
        f"Las instalaciones de «{limit.ruling.reference}» suman {euros(limit.claimed)}, y su máximo es "
        f"{euros(limit.maximum)}. " + ("Esta no se recorta." if cut is None else "Se recortan a prorrata, al céntimo.")
    )
    values = (
        f"{euros(valuation.value)} · máx(0; {euros(limit.maximum)} − {euros(limit.recognised)}) / "
        f"({euros(limit.claimed)} − {euros(limit.recognised)})"
    )
    formula = "VI · (máximo − VI ya reconocidos) / (suma − VI ya reconocidos)"
    return Step(
        "Máximo de la resolución de singularidad",
        euros(valuation.value if cut is None else cut),
        "Circular 5/2019, art. 9.9",
        *(("", "") if cut is None else (formula, values)),
        note,
        parameters.cite(Term.SINGULAR_VALUE_LIMIT),
    )
