"""The single values and the formulas that transmission reads from a parameter set."""

from decimal import Decimal
from enum import StrEnum

from baremo.core.errors import UserError
from baremo.core.formatting import number
from baremo.core.parameters.formulas import Meaning, declare
from baremo.core.parameters.values import Parameter
from baremo.remuneration.transmission.rules.records import AssetClass

PREFIX = "transporte."


class Term(StrEnum):
    RATE = "trf"
    LIFE = "vida_util"
    CONTROL_CENTRE_LIFE = "vida_util_despacho"
    POOL_LIFE = "vida_util_pre1998"
    EU_AID_MARGIN = "margen_ayudas_ue"
    EU_AID_MARGIN_LIMIT = "margen_ayudas_ue_maximo"
    BARE_YEAR_DELAY = "retardo_sin_fecha"
    SHORT_DELAY = "retardo_historico_corto"
    LONG_DELAY = "retardo_historico_largo"
    DELAY_FROM = "primer_anio_retardo"
    MIDPOINT_FROM = "primer_anio_semisuma"
    CIRCULAR_FROM = "primer_anio_circular"
    REAL_COST_FROM = "primer_anio_coste_real"
    UNIT_VALUES_FROM = "primer_anio_valores_unitarios"
    LIMIT_OVER_REAL = "limite_sobre_real"
    LIMIT_OVER_UNIT = "limite_sobre_unitario"
    AUDIT_THRESHOLD = "umbral_auditoria"
    SINGULAR_VALUE_LIMIT = "limite_vi_singular"
    SINGULAR_MAINTENANCE_LIMIT = "limite_rom_singular"
    ALPHA = "alfa"
    BETA_SHARE = "reparto_beta"
    MU_START = "mu_inicial"
    MU_STAGE = "mu_tramo"
    MU_STEP_2 = "mu_incremento_2"
    MU_STEP_3 = "mu_incremento_3"
    MU_STEP_4 = "mu_incremento_4"
    MU_LIMIT = "mu_maximo"
    AVAILABILITY_TARGET = "disponibilidad_objetivo"
    BONUS_LIMIT = "bonificacion_maxima"
    PENALTY_LIMIT = "penalizacion_maxima"
    LEAST_DENOMINATOR = "denominador_minimo"
    REFERENCE_YEARS = "anios_disponibilidad_minima"
    OTHER_INCOME_SHARE = "ajuste_otras_actividades"
    PRUDENCE_RATE = "prudencia_tasa"
    PRUDENCE_THRESHOLD = "prudencia_umbral"
    PLAN_MIDDLE_FROM = "plan_umbral_medio"
    PLAN_HIGH_FROM = "plan_umbral_alto"
    PLAN_LOW_CUT = "plan_minoracion_baja"
    PLAN_MIDDLE_CUT = "plan_minoracion_media"
    PLAN_HIGH_CUT = "plan_minoracion_alta"
    PLAN_DELAY = "retardo_plan"
    UNIT_BETA_YEARS = "anios_beta_unidad"
    GREATEST_BETA = "beta_maximo"
    NEW_LIVES_FROM = "primer_anio_vidas_nuevas"
    UPRATING_LIFE = "vida_util_repotenciacion"
    STATCOM_LIFE = "vida_util_statcom"
    LINE_RATING_LIFE = "vida_util_dlr"
    AUTONOMY_LIFE = "vida_util_autonomia"
    BATTERY_LIFE = "vida_util_bateria"
    ADJUSTMENT_LIFE = "vida_util_ajuste"
    DEBT_COST = "coste_deuda"


LIFE_TERMS = dict.fromkeys(AssetClass, Term.LIFE) | {AssetClass.CONTROL_CENTRE: Term.CONTROL_CENTRE_LIFE}
_WHOLE_RANGES = {
    **dict.fromkeys((term for term in Term if term.startswith("vida_util")), range(1, 201)),
    Term.MU_STAGE: range(1, 201),
    Term.UNIT_BETA_YEARS: range(11),
    **dict.fromkeys((term for term in Term if term.startswith("primer_anio")), range(1900, 2101)),
    Term.REFERENCE_YEARS: range(1, 11),
}
_RANGES = {
    **dict.fromkeys((term for term in Term if term.startswith("retardo")), (Decimal(0), Decimal(10))),
    Term.EU_AID_MARGIN_LIMIT: (Decimal(0), Decimal(10**12)),
    Term.LEAST_DENOMINATOR: (Decimal("0.001"), Decimal(100)),
}


def checked(term: Term, parameter: Parameter) -> Parameter:
    """Refuses a value with which the formulas make no sense."""
    value = parameter.value
    if whole := _WHOLE_RANGES.get(term):
        fits, expected = value == int(value) and int(value) in whole, f"un entero entre {whole[0]} y {whole[-1]}"
    else:
        low, high = _RANGES.get(term, (Decimal(0), Decimal(100)))
        fits, expected = low <= value <= high, f"un número entre {number(low)} y {number(high)}"
    if not fits:
        raise UserError(f"El parámetro «{PREFIX}{term}» de {parameter.period} debe ser {expected}.")
    return parameter


SINGULAR_VALUE = declare(
    f"{PREFIX}vi_singular",
    "Valor de inversión de una singular o un despacho",
    real=Meaning("Valor real auditado, sin intereses intercalarios, en euros", "100000000"),
    singularidad=Meaning("Valor de la resolución de singularidad, o el real si no lo hay, en euros", "100000000"),
    delta=Meaning("Parte que financia la empresa, en tanto por uno", "1"),
    ayudas=Meaning("Ayudas que se descuentan (AY), en euros", "0"),
    retardo=Meaning("Factor de retardo", "1,08"),
)
HALF_PERIOD_VALUE = declare(
    f"{PREFIX}valor_trienal",
    "Valor de inversión final de un semiperiodo",
    V=Meaning("Suma de los VI de las instalaciones del semiperiodo, en euros", "110000000"),
    U=Meaning("Esas mismas instalaciones a costes unitarios, en euros", "100000000"),
)
WORK_IN_PROGRESS = declare(
    f"{PREFIX}obra_en_curso",
    "Retribución de la obra en curso de una singular",
    intereses=Meaning("Coste de la deuda sobre el saldo de cada año de obra, sin capitalizar, en euros", "2000000"),
    intereses_compuestos=Meaning("El mismo coste, capitalizado cada año, en euros", "2030000"),
    trf_aps=Meaning("TRF del año de puesta en servicio, en tanto por uno", "0,0558"),
)
QUALITY = declare(
    f"{PREFIX}calidad",
    "Incentivo de calidad",
    D=Meaning("Disponibilidad del año n − 2, en tanto por ciento", "98,5"),
    D_anterior=Meaning("Disponibilidad media de los años anteriores, en tanto por ciento", "98"),
    TIM=Meaning("Tiempo de interrupción medio, en minutos", "0,5"),
    ri=Meaning("Retribución a la inversión de la empresa, en euros", "1000000000"),
    rom=Meaning("Su retribución por operación y mantenimiento, con θ, en euros", "400000000"),
    revu=Meaning("Su retribución por extensión de vida útil, en euros", "50000000"),
)
PRUDENCE = declare(
    f"{PREFIX}prudencia",
    "Penalización por prudencia financiera, con signo negativo",
    igr=Meaning("Índice global de ratios, en tanto por uno", "0,8"),
    R=Meaning("Retribución de la empresa antes de los ajustes, en euros", "1500000000"),
)
