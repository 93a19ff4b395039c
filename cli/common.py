"""The options that commands share. Each decorator hands the command one object for its group."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import click

from netsla.cli.output import Output, progress_bar, protect
from netsla.reliability.analysis import choose_services
from netsla.reliability.results import Settings
from netsla.reliability.runner import Runner
from netsla.topology import InputError, Service, Study, load
from netsla.topology.model import MODELS, Model

Command = Callable[..., None]
Decorator = Callable[[Command], Command]
FILE = click.Path(path_type=Path, readable=False)
"""A path that click does not check, so that the reader's own message says what is wrong."""


class Parsed(click.ParamType[Any]):
    """A flag's value, read by one of the parsers in `netsla.topology.values`."""

    def __init__(self, name: str, parse: Callable[[str], object]) -> None:
        self.name = name
        self._parse = parse

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self._parse(value) if isinstance(value, str) else value
        except ValueError as error:
            self.fail(str(error), param, ctx)


def _group(keyword: str, holder: type[Any], *options: Decorator) -> Decorator:
    """Add options to a command, and pass their values as one `holder` named `keyword`."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def gather(**values: Any) -> None:
            own = {field.name: values.pop(field.name) for field in fields(holder)}
            command(**values, **{keyword: holder(**own)})

        decorated: Command = gather
        for option in reversed(options):
            decorated = option(decorated)
        return decorated

    return decorate


@dataclass(frozen=True)
class Source:
    """How to read a command's file."""

    with_options: Sequence[str]
    set_values: Sequence[str]
    map_names: Sequence[str]

    def load(self, file: Path) -> Study:
        """The study, with the options and values laid over it."""
        study = load(
            file, options=self.with_options, settings=self.set_values, mapping=self.map_names
        )
        protect(study.files)
        return study


source_options = _group(
    "source",
    Source,
    click.option(
        "--with",
        "with_options",
        metavar="OPTION",
        multiple=True,
        help="Lay one of the study's options over it. Repeatable.",
    ),
    click.option(
        "--set",
        "set_values",
        metavar="KEY=VALUE",
        multiple=True,
        help="Set a default, like fibre.mttr=8h, or term=2y. Repeatable.",
    ),
    click.option(
        "--map",
        "map_names",
        metavar="THEIRS=OURS",
        multiple=True,
        help="Rename an attribute or a kind of the network file. Repeatable.",
    ),
)


@dataclass(frozen=True)
class Selection:
    """Which services a command is about."""

    service_names: Sequence[str]
    between: Sequence[tuple[str, str]]
    all_pairs: bool

    @property
    def is_empty(self) -> bool:
        """Whether the choice is left to the study."""
        return not (self.service_names or self.between or self.all_pairs)

    def services(self, study: Study, required: bool = True) -> list[Service]:
        """The services chosen, or else the study's own."""
        services = choose_services(study, self.service_names, self.between, self.all_pairs)
        if required and not services:
            raise InputError(
                f"{study.name} states no service. Name the ends with --between A B, or add "
                "`services` to a study."
            )
        return services


selection_options = _group(
    "selection",
    Selection,
    click.option(
        "--service",
        "service_names",
        metavar="NAME",
        multiple=True,
        help="Only this service. Repeatable.",
    ),
    click.option(
        "--between",
        nargs=2,
        metavar="A B",
        multiple=True,
        help="A service between two nodes, for this run. Repeatable.",
    ),
    click.option("--all-pairs", is_flag=True, help="A service between every two sites."),
)


@dataclass(frozen=True)
class Solving:
    """How and where to compute."""

    model: Model | None
    independent_layers: bool
    tolerance: float
    time_limit: float
    seed: int
    jobs: int
    scheduler: str | None

    @property
    def settings(self) -> Settings:
        """The part that decides the figures."""
        return Settings(
            self.model, self.tolerance, self.time_limit, self.seed, self.independent_layers
        )

    def runner(self) -> Runner:
        """The workers, with a progress bar, for a `with` block."""
        progress = click.get_current_context().with_resource(progress_bar())
        return Runner(self.jobs, self.scheduler, progress)


def parse_seconds(text: str) -> float:
    from netsla.topology.values import parse_duration

    try:
        seconds = float(text)
    except ValueError:
        seconds = parse_duration(text) * 3600
    if not 0 < seconds < math.inf:
        raise ValueError(f'"{text}" is no time limit. Write it like 30, 30s or 5min.')
    return seconds


solving_options = _group(
    "solving",
    Solving,
    click.option(
        "--model",
        type=click.Choice(MODELS, case_sensitive=False),
        help="Compute this model alone, and judge by it.",
    ),
    click.option(
        "--independent-layers",
        is_flag=True,
        help="Take lambdas to share nothing, as the textbook does.",
    ),
    click.option(
        "--tolerance",
        type=click.FloatRange(0),
        metavar="GAP",
        default=Settings.tolerance,
        show_default=True,
        help="Widest gap between the bounds, relative to the unavailability; 0 is exact.",
    ),
    click.option(
        "--time-limit",
        type=Parsed("time", parse_seconds),
        default="30s",
        show_default=True,
        help="For each service.",
    ),
    click.option(
        "--seed",
        type=click.IntRange(0),
        metavar="N",
        default=0,
        help="For figures that are sampled.",
    ),
    click.option(
        "--jobs",
        type=click.IntRange(1, 1024),
        metavar="N",
        default=1,
        help="Local processes to use.",
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Use the workers of this Dask scheduler."),
)

output_options = _group(
    "output",
    Output,
    click.option(
        "--format",
        "form",
        type=click.Choice(["table", "json", "csv"], case_sensitive=False),
        help="By default a table, or what the ending of -o says.",
    ),
    click.option(
        "-o",
        "--output",
        "path",
        type=FILE,
        metavar="FILE",
        help="Write here, not to standard output.",
    ),
)
