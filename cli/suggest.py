"""`netsla suggest`."""

from __future__ import annotations

from pathlib import Path

import click

from netsla.cli import common
from netsla.cli.output import Output, refuse_overwriting_input, warn
from netsla.cli.plotting import check_plot
from netsla.cli.tradeoff import plot_option, save_tradeoff
from netsla.reliability.design.suggestion import suggest_options
from netsla.reports.suggestion import options_yaml, suggestions_view
from netsla.topology.files import replacing


@click.command()
@click.argument("file", type=common.FILE)
@click.option(
    "--top",
    type=click.IntRange(1),
    metavar="N",
    default=10,
    show_default=True,
    help="How many to show of those with a price, and of those without.",
)
@plot_option
@common.selection_options
@common.source_options
@common.solving_options
@common.output_options
def command(
    file: Path,
    top: int,
    plot: Path | None,
    selection: common.Selection,
    source: common.Source,
    solving: common.Solving,
    output: Output,
) -> None:
    """Redundancy worth adding, as options ready to paste.

    Candidates come from each service's cut sets and importance, and each is solved in full. An
    output file that ends in .yaml gets the options alone.

    \b
    Examples:
      netsla suggest reference.yaml
      netsla suggest reference.yaml --model ageing --top 3 -o ideas.yaml
    """
    check_plot(plot, (), output)
    study = source.load(file)
    services = selection.services(study)
    with solving.runner() as runner:
        found = suggest_options(study, services, solving.settings, runner, top)
    if output.path and not output.form and output.path.suffix.lower() in (".yaml", ".yml"):
        warn(found.comparison.warnings)
        refuse_overwriting_input(output.path)
        with replacing(output.path) as temporary:
            temporary.write_text(options_yaml(found), encoding="utf-8")
    else:
        output.show(suggestions_view(found))
    if plot:
        save_tradeoff(found.comparison, plot)
