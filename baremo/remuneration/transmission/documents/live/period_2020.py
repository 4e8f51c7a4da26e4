"""What only the method of 2020-2025 has in the workbook. Every period's module has `parts`."""

from baremo.remuneration.transmission.documents.live.columns import MethodParts, rounded
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.parameters import Parameters
from baremo.remuneration.transmission.rules.records import AssetClass

LIFE = f'IF([clase]="{AssetClass.CONTROL_CENTRE}",vida_util_despacho,vida_util)'
_GAP = "ROUND([achieved]-[minimum],2)"
_SPAN = "MAX(ROUND(disponibilidad_objetivo-[minimum],10),denominador_minimo)"
_INCENTIVE = rounded(
    f"[rom]*IF({_GAP}>=0,bonificacion_maxima*MIN({_GAP},{_SPAN}),penalizacion_maxima*MAX({_GAP},-{_SPAN}))/100/{_SPAN}"
)
_PENALTY = rounded("-prudencia_tasa/100*[remuneration]*ROUND(1-[ratio],12)")
PARTS = MethodParts(
    incentive=f'IF(OR([achieved]="",[minimum]=""),0,{_INCENTIVE})',
    penalty=f"IF([ratio]>=prudencia_umbral,0,{_PENALTY})",
    life=LIFE,
    greatest_beta="1+limite_rom_singular/100",
)


def parts(result: Result, parameters: Parameters) -> MethodParts:
    return PARTS
