"""Columns and lines over months, years or hours, which `core/series_chart.html` draws. Floats place pixels."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from math import ceil, floor

from baremo.core.formatting import number
from baremo.core.output.charts import PALETTE, WIDTH

Series = Mapping[str, Sequence[Decimal | None]]
"""By name, one value for each label. `None` leaves a gap."""

_LEFT, _TOP, _PLOT_HEIGHT, _FOOT, _WIDEST_COLUMN = 62, 24, 190, 22, 70
_COLUMN_COLOURS = (PALETTE[0], PALETTE[2], PALETTE[5], PALETTE[1], PALETTE[7])
_LINE_COLOURS = (PALETTE[3], PALETTE[6], PALETTE[1])
_MULTIPLES = ((9, "miles de millones de "), (6, "millones de "), (3, "miles de "), (0, ""))


@dataclass
class SeriesChart:
    title: str
    unit: str
    ticks: list[tuple[str, str]] = field(default_factory=list)
    labels: list[tuple[str, str]] = field(default_factory=list)
    columns: list[dict[str, str]] = field(default_factory=list)
    points: list[dict[str, str]] = field(default_factory=list)
    lines: list[tuple[str, str]] = field(default_factory=list)
    legend: list[tuple[str, str]] = field(default_factory=list)
    width, height, left = WIDTH, _TOP + _PLOT_HEIGHT + _FOOT, _LEFT


def _round_steps(low: Decimal, high: Decimal) -> list[Decimal]:
    rough = ((high - low) or Decimal(1)) / 5
    step = next(step for m in (1, 2, 5, 10) if (step := Decimal(m).scaleb(rough.adjusted())) >= rough)
    first = floor(low / step)
    return [step * index for index in range(first, max(ceil(high / step), first + 1) + 1)]


def _spans(columns: Series, stacked: bool) -> list[tuple[int, int, str, Decimal, Decimal]]:
    """Each column's label, lane, series and ends. Stacks grow away from zero on either side."""
    reached: dict[tuple[int, bool], Decimal] = {}
    spans = []
    for lane, (name, values) in enumerate(columns.items()):
        for index, value in enumerate(values):
            if value:
                start = reached.get((index, value > 0), Decimal(0)) if stacked else Decimal(0)
                reached[index, value > 0] = start + value
                spans.append((index, 0 if stacked else lane, name, start, start + value))
    return spans


def series_chart(
    title: str,
    labels: Sequence[str],
    columns: Series | None = None,
    lines: Series | None = None,
    *,
    unit: str = "€",
    places: int = 2,
    stacked: bool = False,
) -> SeriesChart:
    """Columns, side by side or stacked, and lines, all on one axis that includes zero."""
    columns, lines = columns or {}, lines or {}
    spans = _spans(columns, stacked)
    levels = [Decimal(0), *(span[4] for span in spans), *(v for values in lines.values() for v in values if v)]
    steps = _round_steps(min(levels), max(levels))
    power, multiple = next(m for m in _MULTIPLES if not m[0] or max(-steps[0], steps[-1]) >= 10 ** (m[0] + 1))
    slot = (WIDTH - _LEFT) / max(len(labels), 1)
    lanes = 1 if stacked else max(len(columns), 1)
    lane_width = min(slot * 0.76 / lanes, _WIDEST_COLUMN)

    def y(value: Decimal) -> float:
        return _TOP + _PLOT_HEIGHT * float((steps[-1] - value) / (steps[-1] - steps[0]))

    def middle(index: int) -> str:
        return f"{_LEFT + slot * (index + 0.5):.1f}"

    def tooltip(name: str, index: int, value: Decimal) -> str:
        return f"{name}, {labels[index]}: {number(value, places)} {unit}"

    colours = {name: _COLUMN_COLOURS[i % len(_COLUMN_COLOURS)] for i, name in enumerate(columns)}
    colours |= {name: _LINE_COLOURS[i % len(_LINE_COLOURS)] for i, name in enumerate(lines)}
    chart = SeriesChart(title, multiple + unit, legend=list(colours.items()))
    chart.ticks = [(f"{y(step):.1f}", number(step.scaleb(-power).normalize() + 0)) for step in steps]
    every = ceil(7.5 * max(map(len, labels), default=1) / slot)
    chart.labels = [(middle(index), label) for index, label in enumerate(labels) if index % every == 0]
    if chart.labels and float(chart.labels[-1][0]) + 3.5 * len(chart.labels[-1][1]) > WIDTH:
        chart.labels.pop()  # it would be cut off
    for index, lane, name, start, end in spans:
        x, height = _LEFT + slot * (index + 0.5) + (lane - lanes / 2) * lane_width, abs(y(start) - y(end))
        box = {"x": x, "y": y(max(start, end)), "width": lane_width, "height": max(height, 0.5)}
        shown = {"colour": colours[name], "title": tooltip(name, index, end - start)}
        chart.columns.append({key: f"{value:.1f}" for key, value in box.items()} | shown)
    for name, values in lines.items():
        path = []
        for index, value in enumerate(values):
            if value is not None:
                at = {"x": middle(index), "y": f"{y(value):.1f}"}
                path.append(f"{'L' if index and values[index - 1] is not None else 'M'}{at['x']} {at['y']}")
                chart.points.append(at | {"colour": colours[name], "title": tooltip(name, index, value)})
        chart.lines.append((" ".join(path), colours[name]))
    return chart
