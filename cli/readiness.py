"""`netsla readiness`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import click

from netsla.cli import common
from netsla.cli.output import Output
from netsla.cli.plotting import check_plot, plot_options
from netsla.reliability.cost.inspections import assess_types, inspection_of
from netsla.reliability.cost.readiness import Readiness, assess
from netsla.reports.readiness import readiness_view, types_view
from netsla.reports.view import View
from netsla.topology import InputError
from netsla.topology.attributes import BY_SCOPE
from netsla.topology.forms import Duration

_FIGURES = ("interval", "rate")
_FLAGS = {
    "mtbf": ("--mtbf", "TIME", "Mean time between failures, like 36000h."),
    "false_alarm": ("--false-alarm", "CHANCE", "That a sound unit is condemned, like 2%."),
    "missed_fault": ("--missed-fault", "CHANCE", "That a failed unit is passed."),
    "mission": ("--mission", "TIME", "How long it must go on working."),
    "mttr": ("--repair", "TIME", "To restore it after a true alarm."),
    "false_repair": ("--false-repair", "TIME", "To restore it after a false alarm."),
    "inspection_interval": ("--interval", "TIME", "Between inspections. Optional."),
}
"""By the key of an equipment type that each stands for."""


def _value_options(command: common.Command) -> common.Command:
    for key, (flag, metavar, meaning) in reversed(_FLAGS.items()):
        command = click.option(flag, key, metavar=metavar, help=meaning)(command)
    return command


@click.command()
@click.argument("file", type=common.FILE, required=False)
@_value_options
@click.option("--equipment", metavar="TYPE", multiple=True, help="Only this type. Repeatable.")
@plot_options(_FIGURES)
@common.source_options
@common.output_options
def command(
    file: Path | None,
    equipment: tuple[str, ...],
    plot: Path | None,
    figures: tuple[str, ...],
    source: common.Source,
    output: Output,
    **flags: str | None,
) -> None:
    """Operational readiness under periodic inspection, and the best interval.

    Describe one unit by the flags, or give a study to assess its equipment types. With a study,
    a flag replaces that value in every type.

    \b
    Examples:
      netsla readiness --mtbf 36000h --false-alarm 2% --missed-fault 5% \\
        --mission 10h --repair 4h --false-repair 2h --interval 1w
      netsla readiness national.yaml --plot readiness.png
    """
    check_plot(plot, figures, output)
    values, notes = _read(flags)
    results: Mapping[str, Readiness]
    view: View
    if file is None:
        _refuse_incomplete(values, bool(equipment or any(vars(source).values())))
        results = {"": assess(inspection_of(values))}
        view = readiness_view(results[""])
    else:
        study = source.load(file)
        found = assess_types(study, equipment, values)
        results, view = found.types, types_view(study.name, found)
    if plot:
        from netsla.reports.figures.readiness import readiness_figure
        from netsla.reports.figures.style import save

        save(readiness_figure(results, figures or _FIGURES), plot)
    output.show(replace(view, assumptions=(*notes, *view.assumptions)))


def _read(flags: Mapping[str, str | None]) -> tuple[dict[str, float], list[str]]:
    """The flags given, read as a study's keys are, and what was assumed in reading them."""
    values, notes, faults = {}, [], []
    for key, (flag, *_) in _FLAGS.items():
        if (text := flags[key]) is not None:
            # Unlike a study's mttr, a repair here may take no time.
            form = Duration("hours") if key == "mttr" else BY_SCOPE["type"][key].form
            try:
                values[key], _, note = form.read(text, "")
                notes += [f"{flag} {note}"] * bool(note)
            except ValueError as error:
                faults.append(f"{flag}: {error}")
    if faults:
        raise InputError("\n".join(faults))
    return values, notes


def _refuse_incomplete(values: Mapping[str, float], needs_study: bool) -> None:
    if needs_study:
        raise InputError("--equipment, --with, --set and --map need a study. Name its file.")
    lacking = [_FLAGS[key][0] for key in _FLAGS if key not in {*values, "inspection_interval"}]
    if lacking:
        raise InputError(f"Give {', '.join(lacking)}; or name a study that has equipment types.")
