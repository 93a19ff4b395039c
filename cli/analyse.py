"""`netsla analyse`."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import click

from netsla.cli import common
from netsla.cli.output import Output
from netsla.reliability.analysis import analyse_services, wants_all_pairs
from netsla.reports.analysis import analysis_view
from netsla.reports.text import listed, printable
from netsla.topology import InputError


@click.command()
@click.argument("file", type=common.FILE)
@click.option("--check", is_flag=True, help="Exit with status 1 if a target is missed.")
@common.selection_options
@common.source_options
@common.solving_options
@common.output_options
def command(
    file: Path,
    check: bool,
    selection: common.Selection,
    source: common.Source,
    solving: common.Solving,
    output: Output,
) -> None:
    """SA_λ and SA_vlan of each service, under both models.

    FILE is a network or a study. If it states no service, all pairs of sites are taken.

    \b
    Examples:
      netsla analyse reference.yaml
      netsla analyse reference.graphml --between A C --set term=3y
      netsla analyse national.yaml --all-pairs -o pairs.csv
    """
    study = source.load(file)
    if selection.is_empty and wants_all_pairs(study):
        selection = replace(selection, all_pairs=True)
    services = selection.services(study, required=False)
    if check and all(service.target is None for service in services):
        raise InputError(
            "--check has no target to check. Give the services a `target`, or use "
            "--set service.target=99.9%."
        )
    with solving.runner() as runner:
        analysis = analyse_services(study, services, solving.settings, runner)
    output.show(analysis_view(study, analysis, selection.all_pairs))
    missed = [result.name for result in analysis.services if result.meets_target is False]
    if check and missed:
        click.echo(printable(f"Target missed: {listed(missed)}"), err=True)
        click.get_current_context().exit(1)
