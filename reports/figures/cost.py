"""Figures of what a network costs."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from netsla.reliability.cost.ledger import LINES
from netsla.reliability.cost.results import Ownership
from netsla.reports import numbers
from netsla.reports.figures import style

Panel = Callable[[Axes], None]
_DEAREST = 15
_COLOURS = {
    "replacement": style.ORANGE,
    "repair": style.YELLOW,
    "transport": style.GREEN,
    "spares": style.SKY,
    "support": style.PURPLE,
    "direct": style.BLUE,
    "downtime": style.VERMILION,
    "maintenance": style.ORANGE,
    "crews": style.GREEN,
    "monitoring": style.SKY,
}


@style.styled()
def panels(drawings: Sequence[Panel]) -> Figure:
    """One figure with a panel for each drawing, one below another."""
    figure = Figure(figsize=(7.5, 3.8 * len(drawings)))
    rows = figure.subfigures(len(drawings), squeeze=False)[:, 0]
    for row, draw in zip(rows, drawings, strict=True):
        draw(row.subplots())
    return figure


def components_figure(ownership: Ownership) -> Figure:
    """The first year of the dearest components, line by line."""
    return panels([lambda axes: draw_components(axes, ownership)])


def tco_figure(ownership: Ownership) -> Figure:
    """CAPEX and each year's OPEX, and the TCO as it grows."""
    return panels([lambda axes: draw_tco(axes, ownership)])


def draw_components(axes: Axes, ownership: Ownership) -> None:
    shown = [each for each in ownership.components[:_DEAREST] if each.total]
    axes.set_title("Cost by component, first year")
    if not shown:
        say(axes, "No component has a yearly cost.")
        return
    left = np.zeros(len(shown))
    for line in LINES:
        widths = np.array([getattr(each, line) for each in shown])
        if widths.any():
            axes.barh(range(len(shown)), widths, left=left, color=_COLOURS[line], label=line)
            left += widths
    axes.set_yticks(range(len(shown)), [style.label(each.title) for each in shown])
    axes.set_ylim(max(len(shown), 5) - 0.4, -0.6)
    axes.set_xlim(0, 1.03 * left.max())
    axes.grid(visible=False, axis="y")
    axes.xaxis.set_major_formatter(_money_ticks())
    axes.xaxis.set_major_locator(MaxNLocator(6))
    which = f"the dearest {len(shown)} of {len(ownership.components):,} components"
    axes.set_xlabel(f"{_unit(ownership)} a year: {which}")
    legend_beside(axes)


def draw_tco(axes: Axes, ownership: Ownership) -> None:
    years = [year.year for year in ownership.years]
    total = f"{numbers.money(ownership.tco)} {style.label(ownership.currency)}".strip()
    axes.set_title(f"TCO by year: {total} in all")
    if not ownership.tco:
        say(axes, "No cost is stated.")
        return
    axes.bar(0, ownership.capex, color=style.GREY, label="CAPEX")
    bottom = np.zeros(len(years))
    for part in ("direct", "maintenance", "crews", "monitoring", "downtime"):
        heights = np.array([getattr(year, part) for year in ownership.years])
        if heights.any():
            axes.bar(years, heights, bottom=bottom, color=_COLOURS[part], label=part)
            bottom += heights
    so_far = [ownership.capex, *(year.cumulative for year in ownership.years)]
    axes.plot([0, *years], so_far, ".-", color="black", label="TCO so far,\ndiscounted")
    axes.xaxis.set_major_locator(MaxNLocator(12, integer=True))
    axes.set_xlim(-0.6, len(years) + 0.6)
    axes.yaxis.set_major_formatter(_money_ticks())
    axes.grid(visible=False, axis="x")
    axes.set(xlabel="year (the bars are not discounted)", ylabel=_unit(ownership))
    legend_beside(axes)


def legend_beside(axes: Axes, title: str | None = None) -> None:
    """A legend that covers nothing."""
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), title=title, alignment="left")


def say(axes: Axes, reason: str) -> None:
    """Why a panel is empty."""
    axes.text(0.5, 0.5, reason, ha="center", color=style.GREY, transform=axes.transAxes)
    axes.set_axis_off()


def _unit(ownership: Ownership) -> str:
    return style.label(ownership.currency) or "cost"


def _money_ticks() -> FuncFormatter:
    return FuncFormatter(lambda value, _: f"{value:,.12g}")
