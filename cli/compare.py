"""`netsla compare`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from netsla.cli import common
from netsla.cli.output import Output
from netsla.cli.plotting import check_plot
from netsla.cli.tradeoff import plot_option, save_tradeoff
from netsla.reliability.design.comparison import compare_variants, open_options
from netsla.reliability.design.sweep import Sweep, sweep_value
from netsla.reliability.design.variants import Variant, file_variant
from netsla.reliability.design.whatifs import fresh_name, what_ifs
from netsla.reports.comparison import comparison_view
from netsla.reports.sweep import sweep_view
from netsla.topology import InputError, Study


def _repeatable(flag: str, name: str, metavar: str, text: str) -> common.Decorator:
    nargs = len(metavar.split())
    return click.option(flag, name, metavar=metavar, nargs=nargs, multiple=True, help=text)


@click.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=common.FILE)
@_repeatable("--option", "names", "NAME", "Only this option of the study. Repeatable.")
@_repeatable("--add-link", "links", "A B", "What if a link joined these two nodes?")
@_repeatable("--remove", "removals", "NAME", "What if this node, link or risk were gone?")
@_repeatable("--duplicate", "duplicates", "NAME", "What if this node or link had a twin?")
@_repeatable("--renew", "renewals", "NAME", "What if this unit were new?")
@click.option(
    "--sweep",
    metavar="KEY=FROM..TO",
    help="Step one value through a range, like fibre.mttr=2h..24h or term=1y..10y.",
)
@click.option(
    "--steps",
    type=click.IntRange(2, 1000),
    metavar="N",
    help="How many values a sweep takes; about 11 by default.",
)
@click.option(
    "--no-credits", is_flag=True, help="Leave out expected credits, which take time to simulate."
)
@plot_option
@common.selection_options
@common.source_options
@common.solving_options
@common.output_options
def command(
    files: tuple[Path, ...],
    names: tuple[str, ...],
    sweep: str | None,
    steps: int | None,
    no_credits: bool,
    plot: Path | None,
    selection: common.Selection,
    source: common.Source,
    solving: common.Solving,
    output: Output,
    **asked: Sequence[Any],
) -> None:
    """The baseline beside each option, what-if or further file.

    With one FILE and no what-if, each of the study's options is compared. What-ifs are repeatable,
    and are shown one by one and all together. With --sweep, --plot draws the sweep.

    \b
    Examples:
      netsla compare reference.yaml --plot options.png
      netsla compare reference.yaml --add-link A C --duplicate SW-A
      netsla compare reference.yaml --renew SW-A --model ageing
      netsla compare reference.yaml --sweep fibre.mttr=2h..24h
    """
    if steps and not sweep:
        raise InputError("--steps is for a sweep. Give --sweep too, like --sweep term=1y..10y.")
    if sweep and (files[1:] or names or any(asked.values())):
        raise InputError("--sweep takes one FILE and no what-if. To sweep an option, use --with.")
    check_plot(plot, (), output)
    study = source.load(files[0])
    services = selection.services(study)
    if sweep:
        with solving.runner() as runner:
            swept = sweep_value(study, services, sweep, steps, solving.settings, runner)
        output.show(sweep_view(study, swept))
        if plot:
            _save_sweep(swept, plot)
        return
    labels = _labels(files)
    others = [
        file_variant(study, labels[at], source.load(files[at])) for at in range(1, len(files))
    ]
    variants, left_out = _variants(study, names, others + what_ifs(study, **asked))
    with solving.runner() as runner:
        compared = compare_variants(
            study, variants, services, solving.settings, runner, not no_credits
        )
    compared = replace(compared, warnings=(*compared.warnings, *left_out))
    output.show(comparison_view(compared, labels[0] if others else compared.baseline.name))
    if plot:
        save_tradeoff(compared, plot)


def _labels(files: Sequence[Path]) -> list[str]:
    """The files' names, or their paths where names repeat."""
    differ = len({file.name for file in files}) == len(files)
    labels: list[str] = []
    for file in files:
        labels.append(fresh_name(file.name if differ else str(file), labels))
    return labels


def _variants(
    study: Study, names: Sequence[str], given: list[Variant]
) -> tuple[list[Variant], list[str]]:
    options, left_out = open_options(study, names) if names or not given else ([], [])
    if not (options or given):
        raise InputError(
            f"{study.name} has no {'further ' * bool(study.options)}option to compare. Add "
            "`options`, name a second file, or try --add-link A B, --remove, --duplicate, --renew "
            "or --sweep."
        )
    return options + given, left_out


def _save_sweep(sweep: Sweep, path: Path) -> None:
    from netsla.reports.figures.style import save
    from netsla.reports.figures.sweep import sweep_figure

    save(sweep_figure(sweep), path)
