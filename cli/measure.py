"""`netsla measure`."""

from __future__ import annotations

import sys
from dataclasses import replace
from datetime import UTC, date, tzinfo
from pathlib import Path

import click

from netsla.cli import common
from netsla.cli.output import Output, refuse_overwriting_input, warn
from netsla.cli.sla import confidence_option, refuse_ageing
from netsla.reliability.sla.faults import FaultEstimates, estimate_laws
from netsla.reliability.sla.measured import measure_outages
from netsla.reliability.sla.period import Period
from netsla.reliability.sla.risk import assess_services
from netsla.reports.faults import faults_view, faults_yaml
from netsla.reports.measured import measured_view
from netsla.reports.text import listed, printable
from netsla.topology import InputError, values
from netsla.topology.files import replacing
from netsla.topology.logs import read_log
from netsla.topology.logs_dates import parse_zone
from netsla.topology.model import WINDOW_HOURS

_FOR_SERVICES = ("service_names", "target", "window", "minimum_outage", "check")


def _day(text: str) -> date:
    if ":" in text:
        raise ValueError(f'"{text}" has a time of day. Give the day alone, and --timezone.')
    return values.parse_date(text)


_DAY = common.Parsed("date", _day)


@click.command()
@click.argument("file", metavar="LOG", type=common.FILE)
@click.option("--from", "first", type=_DAY, required=True, help="The first day, like 2026-01-01.")
@click.option("--to", "end", type=_DAY, required=True, help="The first day left out.")
@click.option(
    "--study", type=common.FILE, metavar="FILE", help="For contracts, predictions and components."
)
@click.option(
    "--timezone",
    type=common.Parsed("zone", parse_zone),
    help="Of the windows, and of times with no offset: Europe/Warsaw, +02:00. By default UTC.",
)
@click.option(
    "--date-format", metavar="FORMAT", help="day-first, month-first, year-first, or like %d/%m/%Y."
)
@click.option(
    "--service", "service_names", metavar="NAME", multiple=True, help="Only this. Repeatable."
)
@click.option(
    "--target",
    type=common.Parsed("share", values.parse_availability),
    help="For every service, in place of the study's.",
)
@click.option(
    "--window",
    type=click.Choice(list(WINDOW_HOURS), case_sensitive=False),
    help="Likewise. By default a month.",
)
@click.option(
    "--minimum-outage", type=common.Parsed("time", values.parse_duration), help="Likewise."
)
@click.option("--check", is_flag=True, help="Exit with status 1 if a window missed its target.")
@confidence_option("Of a fault log's intervals.")
@common.source_options
@common.solving_options
@common.output_options
def command(
    file: Path,
    first: date,
    end: date,
    study: Path | None,
    timezone: tzinfo | None,
    date_format: str | None,
    service_names: tuple[str, ...],
    target: float | None,
    window: str | None,
    minimum_outage: float | None,
    check: bool,
    confidence: float,
    source: common.Source,
    solving: common.Solving,
    output: Output,
) -> None:
    """Availability as measured from an outage log, or failure figures from a fault log.

    LOG is CSV or a workbook with the columns service, start, end or duration, and optionally
    degradation and planned. With component in place of service it is a fault log, and the result
    is YAML for a study. Here --map renames the log's columns.

    \b
    Examples:
      netsla measure outages.csv --from 2026-01-01 --to 2026-07-01
      netsla measure outages.csv --from 2026-01-01 --to 2026-07-01 \\
        --study national.yaml --service port --timezone Europe/Warsaw
      netsla measure faults.csv --from 2024-01-01 --to 2026-01-01 \\
        --study national.yaml -o measured.yaml
    """
    refuse_ageing(solving)
    period = Period(first, end, timezone or UTC)
    if study is None and (source.with_options or source.set_values):
        raise InputError("--with and --set change a study. Name it with --study.")
    loaded = replace(source, map_names=()).load(study) if study else None
    log = read_log(file, timezone, date_format, source.map_names)
    if log.about == "component":
        _refuse_service_flags(file)
        _show_estimates(estimate_laws(log, period, loaded, confidence), output)
        return
    stated = {"target": target, "window": window, "minimum_outage_hours": minimum_outage}
    terms = {key: value for key, value in stated.items() if value is not None}
    measurement = measure_outages(log, period, loaded, service_names, terms)
    services = [each.service for each in measurement.services]
    if check and target is None and all(service.target is None for service in services):
        raise InputError("--check has no target to check. Give --target, or a --study with one.")
    if loaded:
        known = [service for service in services if service.name in loaded.services]
        with solving.runner() as runner:
            predicted = assess_services(loaded, known, solving.settings, runner)
        measurement = measurement.beside(predicted)
    output.show(measured_view(measurement))
    missed = [each.service.name for each in measurement.services if each.breaches]
    if check and missed:
        click.echo(printable(f"Target missed: {listed(missed)}"), err=True)
        click.get_current_context().exit(1)


def _refuse_service_flags(file: Path) -> None:
    context = click.get_current_context()
    for option in context.command.params:
        if option.name in _FOR_SERVICES and context.params[option.name]:
            raise InputError(
                f"{file} is a fault log, as it has no service column, so {option.opts[0]} does not "
                "apply. Leave it out."
            )


def _show_estimates(found: FaultEstimates, output: Output) -> None:
    if output.form or (output.path and output.path.suffix.lower() in (".json", ".csv")):
        output.show(faults_view(found))
        return
    warn(found.warnings)
    if output.path is None:
        sys.stdout.write(faults_yaml(found))
        return
    refuse_overwriting_input(output.path)
    with replacing(output.path) as temporary:
        temporary.write_text(faults_yaml(found), encoding="utf-8", errors="backslashreplace")
