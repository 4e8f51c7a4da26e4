from decimal import Decimal as D

from django.template.loader import render_to_string

from baremo.core.output.series import series_chart


def test_stacks_grow_away_from_zero_on_an_axis_of_round_steps():
    columns = {"A": [D(30_000), D(-10_000)], "B": [D(10_000), D(20_000)]}
    chart = series_chart("T", ["ene", "feb"], columns, {"L": [None, D(40_000)]}, stacked=True)
    assert (chart.unit, [label for _, label in chart.ticks]) == ("miles de €", ["-10", "0", "10", "20", "30", "40"])
    # 190 px for 50,000, from 24 px down.
    boxes = [(box["y"], box["height"]) for box in chart.columns]
    assert boxes == [("62.0", "114.0"), ("176.0", "38.0"), ("24.0", "38.0"), ("100.0", "76.0")]
    assert chart.lines[0][0] == "M585.5 24.0"
    assert "<title>B, feb: 20.000,00 €</title>" in render_to_string("core/series_chart.html", {"chart": chart})


def test_a_chart_of_nothing_still_has_an_axis():
    assert [label for _, label in series_chart("T", [], {"A": []}).ticks] == ["0", "0,2"]
