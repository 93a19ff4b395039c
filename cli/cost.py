"""`netsla cost`."""

from __future__ import annotations

from pathlib import Path

import click

from netsla.cli import common
from netsla.cli.output import Output
from netsla.cli.plotting import check_plot, plot_options
from netsla.reliability.cost.appraisal import appraise
from netsla.reports.cost import SECTIONS, cost_view
from netsla.topology import InputError

_FIGURES = ("components", "tco", "coverage")


@click.command()
@click.argument("file", type=common.FILE)
@click.option(
    "--show",
    "sections",
    type=click.Choice(SECTIONS, case_sensitive=False),
    multiple=True,
    help="Give this part in full, and no other. Repeatable; CSV takes one.",
)
@plot_options(_FIGURES)
@click.option(
    "--equipment",
    metavar="TYPE",
    help="The type for the coverage figure; by default the one whose removals cost most.",
)
@common.selection_options
@common.source_options
@common.solving_options
@common.output_options
def command(
    file: Path,
    sections: tuple[str, ...],
    plot: Path | None,
    figures: tuple[str, ...],
    equipment: str | None,
    selection: common.Selection,
    source: common.Source,
    solving: common.Solving,
    output: Output,
) -> None:
    """Maintenance cost of each component, and the total cost of ownership.

    It also compares maintenance strategies and support tiers, and sizes the pools of spares.
    The whole network is costed, with the downtime of the services chosen.

    \b
    Examples:
      netsla cost reference.yaml
      netsla cost national.yaml --show tiers
      netsla cost national.yaml --show components -o components.csv
      netsla cost reference.yaml --set costs.years=15 --plot tco.png --figure tco
    """
    check_plot(plot, figures, output)
    if equipment is not None and not (plot and "coverage" in (figures or _FIGURES)):
        raise InputError("--equipment chooses the type for the coverage figure. Add --plot FILE.")
    if len(set(sections)) > 1 and output.chosen_form == "csv":
        raise InputError("A CSV file holds one table. Give --show once.")
    study = source.load(file)
    services = selection.services(study, required=False)
    with_tiers = not sections or "tiers" in sections or output.chosen_form == "json"
    with solving.runner() as runner:
        appraisal = appraise(study, services, solving.settings, runner, with_tiers)
    if plot:
        from netsla.reports.figures.cost import cost_figure
        from netsla.reports.figures.style import save

        save(cost_figure(appraisal.ownership, figures or _FIGURES, equipment), plot)
    output.show(cost_view(study, appraisal, sections))
