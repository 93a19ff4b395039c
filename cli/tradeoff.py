"""The --plot of `compare`, `suggest` and `optimise`."""

from __future__ import annotations

from pathlib import Path

import click

from netsla.cli import common
from netsla.reliability.design.comparison import Comparison

plot_option = click.option(
    "--plot",
    type=common.FILE,
    metavar="FILE",
    help="Also draw cost against downtime, as .png, .svg or .pdf.",
)


def save_tradeoff(comparison: Comparison, path: Path) -> None:
    """Draw the alternatives, with the best trade-offs joined."""
    from netsla.reports.figures.style import save
    from netsla.reports.figures.tradeoff import tradeoff_figure

    save(tradeoff_figure(comparison), path)
