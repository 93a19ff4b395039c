"""The --plot and --figure options."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import click

from netsla.cli import common
from netsla.cli.output import Output, refuse_overwriting_input
from netsla.topology import InputError


def plot_options(figures: Sequence[str]) -> common.Decorator:
    """Adds `plot`, a path or None, and `figures`, the names chosen."""
    plot = click.option(
        "--plot", type=common.FILE, metavar="FILE", help="Draw the figures as .png, .svg or .pdf."
    )
    figure = click.option(
        "--figure",
        "figures",
        type=click.Choice(figures, case_sensitive=False),
        multiple=True,
        help="Draw only this panel. Repeatable.",
    )
    return lambda command: plot(figure(command))


def check_plot(plot: Path | None, figures: Sequence[str], output: Output) -> None:
    """Refuse what could not be drawn, before any long work."""
    if plot is None:
        if figures:
            raise InputError("--figure needs a file to draw in. Add --plot FILE.")
        return
    from netsla.reports.figures.style import figure_format

    figure_format(plot)
    refuse_overwriting_input(plot)
    if output.path and output.path.resolve() == plot.resolve():
        raise InputError(f"--plot and -o both name {plot}. Give each its own file.")
