"""The joint limit of each singularity ruling, and its split by largest remainders, as `rules.rulings` does."""

from decimal import Decimal
from typing import NamedTuple

from baremo.core.money import HUNDRED, ZERO
from baremo.core.output.live import LiveSheet
from baremo.core.output.tables import Heading, amount, code, figure
from baremo.core.text import identity
from baremo.remuneration.transmission.documents.live.columns import fixed, given, rounded, worked
from baremo.remuneration.transmission.documents.live.rows import Row
from baremo.remuneration.transmission.rules import LONE_RULING
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.corrections import printed
from baremo.remuneration.transmission.rules.investment import Basis
from baremo.remuneration.transmission.rules.rulings import RulingLimit


class _Ruling(NamedTuple):
    number: int
    limit: RulingLimit

    @property
    def claimed(self) -> Decimal:
        return self.limit.claimed - self.limit.recognised

    @property
    def granted(self) -> Decimal:
        return self.limit.granted - self.limit.recognised


class _Member(NamedTuple):
    ruling: _Ruling
    row: Row

    @property
    def recognised(self) -> Decimal:
        return (self.row.line.vi or ZERO) if self.row.shares_limit and self.row.line.basis is Basis.RECOGNISED else ZERO

    @property
    def claimed(self) -> Decimal:
        return (self.row.own_value or ZERO) - self.recognised if self.row.shares_limit else ZERO

    @property
    def quota(self) -> Decimal:
        return self.claimed and HUNDRED * self.ruling.granted * self.claimed / self.ruling.claimed


def _own(column: str) -> str:
    return f"INDEX([Instalaciones.{column}],MATCH([number],[Instalaciones.ruled],0))"


def _of_ruling(column: str) -> str:
    return f"INDEX([Singularidades.{column}],[ruling])"


def _sum(column: str, ruling: str = "[number]") -> str:
    return f"ROUND(SUMIF([Recortes.ruling],{ruling},[Recortes.{column}]),2)"


_RULINGS = [
    fixed("number", figure("N.º", width=0.5), "number"),
    fixed("reference", Heading("Resolución", 3), "limit.ruling.reference"),
    given("amount", amount("Importe (€)"), "limit.ruling.amount"),
    worked("maximum", amount("Máximo (€)"), "limit.maximum", rounded("[amount]*(1+limite_vi_singular/100)")),
    worked("recognised", amount("VI ya reconocido (€)"), "limit.recognised", _sum("recognised")),
    worked("claimed", amount("VI de las demás (€)"), "claimed", _sum("claimed")),
    worked(
        "granted", amount("Lo que les cabe (€)"), "granted", "MIN([claimed],MAX(0,ROUND([maximum]-[recognised],2)))"
    ),
]
_AHEAD = (
    "SUMPRODUCT(([Recortes.ruling]=[ruling])*"
    "(([Recortes.rest]>[rest])+([Recortes.rest]=[rest])*([Recortes.number]<[number])))"
)
_SPARE = f"ROUND(100*{_of_ruling('granted')}-{_sum('whole', '[ruling]')},0)"
_MEMBERS = [
    fixed("number", figure("N.º", width=0.5), "row.ruled_number"),
    fixed("ruling", figure("N.º de resolución"), "ruling.number"),
    fixed("code", code("Código", 1.4), "row.line.installation.code"),
    worked("own", amount("VI sin límite conjunto (€)"), "row.own_value", _own("own_vi")),
    fixed("shares", Heading("Cuenta en el límite"), lambda member: printed(member.row.shares_limit)),
    worked(
        "recognised",
        amount("Ya reconocido (€)"),
        "recognised",
        f'IF(AND([shares]<>"no",{_own("method")}="reconocido"),[own],0)',
    ),
    worked("claimed", amount("A prorrata (€)"), "claimed", 'IF(OR([own]="",[shares]="no"),0,[own]-[recognised])'),
    worked(
        "quota",
        figure("Cuota (céntimos)", 4, 1.6),
        "quota",
        f"IF([claimed]=0,0,ROUND(100*{_of_ruling('granted')},0)*[claimed]/{_of_ruling('claimed')})",
    ),
    worked("whole", figure("Céntimos enteros", 0, 1.3), lambda member: int(member.quota), "INT([quota])"),
    worked("rest", figure("Resto", 4), lambda member: member.quota % 1, "[quota]-[whole]"),
    worked("vi", amount("VI (€)"), "row.line.vi", f"IF([claimed]=0,[own],([whole]+IF({_AHEAD}<{_SPARE},1,0))/100)"),
]


def sheets(result: Result, rows: list[Row]) -> list[LiveSheet]:
    rulings = [_Ruling(number, limit) for number, limit in enumerate(result.rulings, 1)]
    covering = {identity(covered): ruling for ruling in rulings for covered in ruling.limit.ruling.codes}
    members = [_Member(covering[identity(row.line.installation.code)], row) for row in rows if row.ruled_number]
    is_alone = "COUNTIF([Recortes.ruling],[ruling])=1" if result.has(LONE_RULING) else "FALSE()"
    lone = worked(
        "lone", amount("Importe, si es la única (€)"), "row.ruled_value", f'IF({is_alone},{_of_ruling("amount")},"")'
    )
    note = "Los céntimos que sobran del reparto van a los mayores restos."
    return [
        LiveSheet("Singularidades", "Límite conjunto de cada resolución de singularidad", _RULINGS, rulings),
        LiveSheet("Recortes", "Reparto de ese límite entre sus instalaciones", [*_MEMBERS, lone], members, note),
    ]
