"""Geometry of the charts that `core/chart.html` draws as SVG. Floats here place pixels, never euros."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from baremo.core.formatting import euros
from baremo.core.money import total

PALETTE = ("#17395c", "#2f7fb8", "#8fbfdc", "#c9812b", "#e5c07b", "#4d8b6a", "#8a5a8c", "#98a2ad")
WIDTH, LABELS, FIGURES, ROW = 760, 190, 130, 30
_PLOT = WIDTH - LABELS - FIGURES


@dataclass(frozen=True)
class Bar:
    x: str
    width: str
    colour: str
    title: str


@dataclass(frozen=True)
class ChartRow:
    y: int
    label: str
    figure: str
    bars: list[Bar]


@dataclass
class Chart:
    title: str
    rows: list[ChartRow] = field(default_factory=list)
    legend: list[tuple[str, str]] = field(default_factory=list)
    width = WIDTH

    @property
    def height(self) -> int:
        return len(self.rows) * ROW

    def add_row(self, label: str, figure: str, spans: Sequence[tuple[float, float, str, str]]) -> None:
        """Each span is (start, end, colour, tooltip), with its ends between 0 and 1."""
        bars = [
            Bar(f"{LABELS + min(a, b) * _PLOT:.1f}", f"{max(abs(b - a) * _PLOT, 1):.1f}", colour, title)
            for a, b, colour, title in spans
        ]
        self.rows.append(ChartRow(self.height, label if len(label) <= 32 else f"{label[:31]}…", figure, bars))


def stacked_bars(title: str, rows: Mapping[str, Mapping[str, Decimal]], *, as_shares: bool = False) -> Chart:
    """One bar a row, split by series. With `as_shares` all are equally long, to compare unequal wholes."""
    names = dict.fromkeys(name for parts in rows.values() for name in parts)
    series = [name for name in names if any(parts.get(name, 0) > 0 for parts in rows.values())]
    colours = {name: PALETTE[index % len(PALETTE)] for index, name in enumerate(series)}
    chart = Chart(title, legend=list(colours.items()))
    largest = max((total(parts.values()) for parts in rows.values()), default=0)
    for label, parts in rows.items():
        whole, start, spans = total(parts.values()), 0.0, []
        for name, value in parts.items():
            if value > 0:
                end = start + float(value / (whole if as_shares else largest))
                spans.append((start, end, colours[name], f"{name}: {euros(value)}"))
                start = end
        chart.add_row(label, euros(whole), spans)
    return chart
