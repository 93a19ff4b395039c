"""`netsla convert`."""

from __future__ import annotations

from pathlib import Path

import click

from netsla.cli import common
from netsla.cli.output import warn
from netsla.reports.text import printable
from netsla.topology.conversion import convert
from netsla.topology.findings import counted


@click.command()
@click.argument("file", type=common.FILE)
@click.option(
    "-o",
    "--output",
    "target",
    type=common.FILE,
    required=True,
    metavar="OUT",
    help="A .graphml file, or a .yaml study.",
)
@common.source_options
def command(file: Path, target: Path, source: common.Source) -> None:
    """Write the network as GraphML or as a study.

    The result is one file that gives the same figures as FILE, with any --with, --set and --map
    worked in. Attributes that netsla does not know are kept.

    \b
    Examples:
      netsla convert reference.graphml -o ring.yaml
      netsla convert national.yaml -o whole.graphml
    """
    study = source.load(file)
    warn(study.warnings)
    convert(study, target)
    contents = f"{counted(len(study.nodes), 'node')} and {counted(len(study.links), 'link')}"
    click.echo(printable(f"Wrote {target}: {contents}."))
