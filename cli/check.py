"""`netsla check`."""

from __future__ import annotations

from pathlib import Path

import click

from netsla.cli import common
from netsla.cli.output import Output
from netsla.reports.audit import audit_view


@click.command()
@click.argument("file", type=common.FILE)
@common.source_options
@common.output_options
def command(file: Path, source: common.Source, output: Output) -> None:
    """Audit an input: what was read, what looks wrong, and what was assumed.

    The exit status is 2 if FILE cannot be used, and otherwise 0. CSV and JSON list every element
    with the values that the figures will use.

    \b
    Examples:
      netsla check national.yaml
      netsla check reference.graphml -o elements.csv
    """
    output.show(audit_view(source.load(file), as_table=output.chosen_form == "table"))
