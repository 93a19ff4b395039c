"""`netsla optimise`."""

from __future__ import annotations

from pathlib import Path

import click

from netsla.cli import common
from netsla.cli.output import Output
from netsla.cli.plotting import check_plot
from netsla.cli.tradeoff import plot_option, save_tradeoff
from netsla.reliability.design.optimisation import SEARCH_SECONDS, beside_options, optimise_options
from netsla.reports.optimisation import optimum_view
from netsla.reports.text import listed, printable
from netsla.topology import InputError
from netsla.topology.attributes import BY_SCOPE


def _money(text: str) -> float:
    return float(BY_SCOPE["option"]["price"].form.read(text, "")[0])


@click.command()
@click.argument("file", type=common.FILE)
@click.option(
    "--budget",
    type=common.Parsed("amount", _money),
    help="The most that the options' prices may add up to.",
)
@click.option(
    "--search-time",
    type=common.Parsed("time", common.parse_seconds),
    default=f"{SEARCH_SECONDS:g}s",
    show_default=True,
    help="After this, give the best set found so far.",
)
@click.option("--check", is_flag=True, help="Exit with status 1 if a target is still missed.")
@plot_option
@common.selection_options
@common.source_options
@common.solving_options
@common.output_options
def command(
    file: Path,
    budget: float | None,
    search_time: float,
    check: bool,
    plot: Path | None,
    selection: common.Selection,
    source: common.Source,
    solving: common.Solving,
    output: Output,
) -> None:
    """The best set of a study's options.

    With --budget, it is the set that leaves the least downtime, weighted by downtime_cost.
    Without, it is the cheapest set that meets every target.

    \b
    Examples:
      netsla optimise reference.yaml --budget 30000
      netsla optimise reference.yaml --service bank --model ageing
    """
    check_plot(plot, (), output)
    study = source.load(file)
    services = selection.services(study)
    if check and all(service.target is None for service in services):
        raise InputError("--check has no target to check. Give the services a `target`.")
    with solving.runner() as runner:
        optimum = optimise_options(study, services, solving.settings, runner, budget, search_time)
        drawn = beside_options(optimum, solving.settings, runner) if plot else None
    output.show(optimum_view(optimum))
    if plot and drawn:
        save_tradeoff(drawn, plot)
    if check and not optimum.meets_targets:
        missed = [cap.result.name for cap in optimum.caps] + [
            *optimum.comparison.options[1].dropped
        ]
        click.echo(printable(f"Target missed: {listed(missed)}"), err=True)
        click.get_current_context().exit(1)
