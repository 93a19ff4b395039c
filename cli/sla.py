"""`netsla sla`."""

from __future__ import annotations

from pathlib import Path

import click

from netsla.cli import common
from netsla.cli.output import Output
from netsla.reliability.sla.risk import assess_services
from netsla.reports.sla import sla_view
from netsla.topology import InputError
from netsla.topology.values import parse_availability


def _confidence(text: str) -> float:
    try:
        share = parse_availability(text)
    except ValueError:
        share = 0.0
    if not 0 < share < 1:
        raise ValueError(f'"{text}" is not above 0 and under 100%. Write it like 95% or 0.95.')
    return share


def confidence_option(meaning: str) -> common.Decorator:
    """`--confidence`, as a fraction."""
    kind = common.Parsed("share", _confidence)
    return click.option("--confidence", type=kind, default="95%", show_default=True, help=meaning)


def refuse_ageing(solving: common.Solving) -> None:
    """Windows have outages of a length only where things are mended."""
    if solving.model == "ageing":
        raise InputError(
            "The ageing model has no repairs, so it has no downtime in a window. Leave out --model."
        )


@click.command()
@click.argument("file", type=common.FILE)
@confidence_option("The share of windows in which the safe commitment is met.")
@common.selection_options
@common.source_options
@common.solving_options
@common.output_options
def command(
    file: Path,
    confidence: float,
    selection: common.Selection,
    source: common.Source,
    solving: common.Solving,
    output: Output,
) -> None:
    """Breach probability, expected credits, safe commitment.

    Each service is judged window by window, by its `target`, `window`, `fee`, `credits` and
    `minimum_outage`, under the repairable model. The same input gives the same figures.

    \b
    Examples:
      netsla sla reference.yaml --service lease
      netsla sla national.yaml --service bank --confidence 99.9%
      netsla sla reference.yaml --between A B --set service.target=99.9%
    """
    refuse_ageing(solving)
    study = source.load(file)
    services = selection.services(study)
    with solving.runner() as runner:
        assessment = assess_services(study, services, solving.settings, runner, confidence)
    output.show(sla_view(study, assessment))
