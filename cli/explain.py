"""`netsla explain`."""

from __future__ import annotations

from pathlib import Path

import click

from netsla.cli import common
from netsla.cli.output import Output
from netsla.reliability.explanation import explain_services
from netsla.reports.explanation import explanation_view


@click.command()
@click.argument("file", type=common.FILE)
@click.option(
    "--order",
    type=click.IntRange(1),
    metavar="N",
    default=2,
    show_default=True,
    help="The most components in a cut set.",
)
@click.option(
    "--fail",
    metavar="NAME",
    multiple=True,
    help="Show what happens while this node, link or risk is out for works. Repeatable.",
)
@click.option("--full", is_flag=True, help="Show the whole diagram, and every row of each list.")
@common.selection_options
@common.source_options
@common.solving_options
@common.output_options
def command(
    file: Path,
    order: int,
    fail: tuple[str, ...],
    full: bool,
    selection: common.Selection,
    source: common.Source,
    solving: common.Solving,
    output: Output,
) -> None:
    """Why a service fails: its block diagram, paths, cut sets and importance.

    \b
    Examples:
      netsla explain reference.yaml --service bank
      netsla explain reference.yaml --order 3 --full
      netsla explain reference.yaml --fail A-B
    """
    study = source.load(file)
    services = selection.services(study)
    with solving.runner() as runner:
        explained = explain_services(study, services, solving.settings, runner, order, fail)
    output.show(explanation_view(study, explained, full))
