"""Geometry of the charts that `core/chart.html` draws as SVG. Floats here place pixels, never euros."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import accumulate, pairwise
from math import ceil, floor

from baremo.core.formatting import euros, number, signed_euros
from baremo.core.money import total

PALETTE = ("#17395c", "#2f7fb8", "#8fbfdc", "#c9812b", "#e5c07b", "#4d8b6a", "#8a5a8c", "#98a2ad")
_RISE, _FALL = "#4d8b6a", "#b5493b"
WIDTH, LABELS, FIGURES, ROW = 760, 190, 130, 30
_STEPS, _MOST_TICKS = (Decimal("0.2"), Decimal("0.5"), 1, 2), 5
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
    axis: list[tuple[str, str]] = field(default_factory=list)
    """Each tick's x and its label."""
    width = WIDTH

    @property
    def height(self) -> int:
        return self.bars_height + (ROW if self.axis else 0)

    @property
    def bars_height(self) -> int:
        return len(self.rows) * ROW

    def add_axis(self, low: Decimal, high: Decimal) -> None:
        """In euros, from the plot's left end to its right."""
        if high <= low:
            return
        power = Decimal(10) ** (high - low).adjusted()
        step = next(power * part for part in _STEPS if (high - low) / (power * part) <= _MOST_TICKS)
        scale, unit = (10**6, "M€") if step >= 10**5 else (1, "€")
        for index in range(ceil(low / step), floor(high / step) + 1):
            x = LABELS + float((index * step - low) / (high - low)) * _PLOT
            self.axis.append((f"{x:.1f}", f"{number(index * step / scale)} {unit}"))

    def add_row(self, label: str, figure: str, spans: Sequence[tuple[float, float, str, str]]) -> None:
        """Each span is (start, end, colour, tooltip), with its ends between 0 and 1."""
        bars = [
            Bar(f"{LABELS + min(a, b) * _PLOT:.1f}", f"{max(abs(b - a) * _PLOT, 1):.1f}", colour, title)
            for a, b, colour, title in spans
        ]
        self.rows.append(ChartRow(self.bars_height, label if len(label) <= 32 else f"{label[:31]}…", figure, bars))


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
    if not as_shares:
        chart.add_axis(Decimal(0), Decimal(largest))
    return chart


def waterfall(title: str, steps: Mapping[str, Decimal], sum_label: str) -> Chart:
    """Each change starts where the one before ended, and the last bar is their sum."""
    levels = list(accumulate(steps.values(), initial=Decimal(0)))
    low, span = min(levels), (max(levels) - min(levels)) or 1
    places = [float((level - low) / span) for level in levels]
    chart = Chart(title, legend=[("Aumenta", _RISE), ("Disminuye", _FALL), (sum_label, PALETTE[0])])
    for (label, change), (start, end) in zip(steps.items(), pairwise(places), strict=True):
        chart.add_row(label, signed_euros(change), [(start, end, _RISE if change >= 0 else _FALL, label)])
    chart.add_row(sum_label, signed_euros(levels[-1]), [(places[0], places[-1], PALETTE[0], sum_label)])
    chart.add_axis(low, max(levels))
    return chart
