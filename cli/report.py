"""`netsla report`."""

from __future__ import annotations

import os
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

import click

from netsla.cli import common
from netsla.cli.output import refuse_overwriting_input, warn
from netsla.reliability.analysis import choose_services, wants_all_pairs
from netsla.reliability.results import Settings
from netsla.reliability.runner import Progress, Runner
from netsla.reports.text import counted, listed, printable
from netsla.topology import InputError, Service, Study
from netsla.topology.files import replacing

if TYPE_CHECKING:
    from netsla.reports.documents.contents import Contents

_FORMS = {".html": "page", ".htm": "page", ".pdf": "annex", ".xlsx": "workbook"}


@click.command()
@click.argument("file", type=common.FILE)
@click.option(
    "-o",
    "--output",
    "out",
    metavar="OUT",
    required=True,
    help="A page (.html), one service's annex (.pdf), a workbook (.xlsx) or a folder of figures.",
)
@click.option("--full", is_flag=True, help="Take every service in depth, not only the worst 20.")
@common.selection_options
@common.source_options
@common.solving_options
def command(
    file: Path,
    out: str,
    full: bool,
    selection: common.Selection,
    source: common.Source,
    solving: common.Solving,
) -> None:
    """A report to hand over: a page, a contract annex, a workbook or figures.

    The annex is for the customer, and shows no other service, no cost and no weak point. The
    other forms show them all.

    \b
    Examples:
      netsla report reference.yaml -o report.html
      netsla report reference.yaml -o annex.pdf --service lease
      netsla report reference.yaml -o report.xlsx
      netsla report reference.yaml -o figures/ --service bank
    """
    form, path = _form_of(out), Path(out)
    study = source.load(file)
    _check_target(path, form)
    settings, changes = solving.settings, _changes(source)
    with solving.runner() as runner:
        if form == "annex":
            service = _one_service(study, selection)
            files = {path: _annex(study, service, settings, runner, bool(changes))}
        else:
            from netsla.reports.documents.contents import gather

            contents = gather(study, _services(study, selection), settings, runner, full, changes)
            files = _files(contents, form, path, runner.progress)
            _tell(contents)
    _write(files, path if form == "figures" else None)
    what = f"{counted(len(files), 'file')} in {out}" if form == "figures" else out
    click.echo(f"Wrote {printable(what)}")


def _form_of(out: str) -> str:
    suffix = Path(out).suffix.lower()
    if out.endswith(("/", os.sep)) or (out not in ("", "-") and not suffix):
        return "figures"
    if suffix in _FORMS:
        return _FORMS[suffix]
    if os.path.isdir(out):
        return "figures"
    raise InputError(
        f'cannot tell what to write as "{out}". End the name with .html, .pdf or .xlsx, or with / '
        "for a folder of figures."
    )


def _check_target(path: Path, form: str) -> None:
    """Refuse now what would be refused after the long work."""
    refuse_overwriting_input(path)
    if not os.path.isdir(path.parent):
        raise InputError(f"cannot write {path}: its folder does not exist.")
    if os.path.exists(path) and os.path.isdir(path) != (form == "figures"):
        kind = "a file, not a folder" if form == "figures" else "a folder"
        raise InputError(f"cannot write {path}: it is {kind}. Give the output another name.")


def _changes(source: common.Source) -> list[str]:
    flags = {"--with": source.with_options, "--set": source.set_values, "--map": source.map_names}
    return [f"{flag} {value}" for flag, values in flags.items() for value in values]


def _services(study: Study, selection: common.Selection) -> list[Service]:
    if selection.is_empty and wants_all_pairs(study):
        return choose_services(study, all_pairs=True) or selection.services(study)
    return selection.services(study)


def _one_service(study: Study, selection: common.Selection) -> Service:
    services = selection.services(study)
    if len(services) > 1:
        names = listed([service.name for service in services])
        raise InputError(
            f"An annex is for one customer's service. Choose one with --service NAME: {names}."
        )
    return services[0]


def _annex(
    study: Study, service: Service, settings: Settings, runner: Runner, is_varied: bool
) -> bytes:
    from netsla.reports.documents.annex import annex_pdf
    from netsla.reports.documents.terms import terms_of

    terms, assumptions, warnings = terms_of(study, service, settings, runner, is_varied)
    # These may name other customers and weak points, so they go to the operator alone.
    warn(warnings)
    for line in assumptions:
        click.echo(f"assumed: {printable(line)}", err=True)
    return annex_pdf(terms)


def _files(contents: Contents, form: str, path: Path, progress: Progress) -> dict[Path, bytes]:
    if form == "page":
        from netsla.reports.documents.page import page_html

        return {path: page_html(contents, progress).encode()}
    if form == "workbook":
        from netsla.reports.documents.workbook import workbook_xlsx

        return {path: workbook_xlsx(contents)}
    from netsla.reports.documents.folder import figure_files

    return {path / name: data for name, data in figure_files(contents, progress)}


def _tell(contents: Contents) -> None:
    warn(contents.warnings)
    detailed, count = len(contents.details), len(contents.analysis.services)
    if detailed < count:
        which = f"The worst {detailed} of {count:,} services"
        click.echo(f"{which} are taken in depth. --full takes them all.", err=True)


def _write(files: dict[Path, bytes], folder: Path | None) -> None:
    """No older file is replaced until every new one is whole."""
    if folder:
        try:
            folder.mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot write {folder}: {error.strerror}.") from None
    with ExitStack() as stack:
        for path, data in files.items():
            _check_target(path, "file")
            stack.enter_context(replacing(path)).write_bytes(data)
