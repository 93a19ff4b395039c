"""The commands as functions."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any, TypeAlias

from netsla.reliability import Analysis, Explanations
from netsla.reliability.analysis import analyse_services, choose_services, wants_all_pairs
from netsla.reliability.explanation import explain_services
from netsla.reliability.results import Settings
from netsla.reliability.runner import Runner
from netsla.topology import InputError, Service, Study, load
from netsla.topology.model import Model

if TYPE_CHECKING:
    import networkx as nx

__all__ = ["InputError", "Study", "analyse", "explain", "load"]

Source: TypeAlias = "Study | str | PathLike[str] | nx.Graph[Any] | Mapping[str, Any]"


def analyse(
    source: Source,
    *,
    services: Sequence[str] = (),
    between: Iterable[Sequence[object]] = (),
    all_pairs: bool = False,
    model: Model | None = None,
    independent_layers: bool = False,
    tolerance: float = Settings.tolerance,
    time_limit_seconds: float = Settings.time_limit_seconds,
    seed: int = 0,
    jobs: int = 1,
    scheduler: str | None = None,
) -> Analysis:
    """SA_λ and SA_vlan of each service, by series-parallel reduction and a decision diagram.

    `source` is a study, or whatever `load` takes. `between` lists the ends of services for this
    call. The other arguments are the flags of `netsla analyse`. Bad input raises `InputError`.

    >>> import networkx as nx
    >>> ring = nx.cycle_graph("ABCD")
    >>> nx.set_node_attributes(ring, "junction", "kind")
    >>> nx.set_edge_attributes(ring, 0.9, "availability")
    >>> round(analyse(ring, between=[("A", "C")])["A - C"].figure.availability, 4)
    0.9639
    """
    study = source if isinstance(source, Study) else load(source)
    chosen = _chosen(study, services, between, all_pairs)
    if not chosen and wants_all_pairs(study):
        chosen = choose_services(study, all_pairs=True)
    settings = Settings(model, tolerance, time_limit_seconds, seed, independent_layers)
    with Runner(jobs, scheduler) as runner:
        return analyse_services(study, chosen, settings, runner)


def explain(
    source: Source,
    *,
    services: Sequence[str] = (),
    between: Iterable[Sequence[object]] = (),
    order: int = 2,
    fail: Sequence[str] = (),
    model: Model | None = None,
    independent_layers: bool = False,
    tolerance: float = Settings.tolerance,
    time_limit_seconds: float = Settings.time_limit_seconds,
    seed: int = 0,
    jobs: int = 1,
    scheduler: str | None = None,
) -> Explanations:
    """Each service's block diagram, paths, minimal cut sets up to `order`, and importance.

    Elements named in `fail` are out for works. The other arguments are those of `analyse`.

    >>> from netsla import fixtures
    >>> lease = explain(fixtures.path("reference"))["lease"]
    >>> [point.name for point in lease.single_points]
    ['A', 'C']
    """
    study = source if isinstance(source, Study) else load(source)
    chosen = _chosen(study, services, between, all_pairs=False)
    if not chosen:
        raise InputError(f"{study.name} states no service. Name the ends with `between`.")
    settings = Settings(model, tolerance, time_limit_seconds, seed, independent_layers)
    with Runner(jobs, scheduler) as runner:
        return explain_services(study, chosen, settings, runner, order, _names(fail))


def _names(names: Sequence[str]) -> Sequence[str]:
    return [names] if isinstance(names, str) else names


def _chosen(
    study: Study, names: Sequence[str], between: Iterable[Sequence[object]], all_pairs: bool
) -> list[Service]:
    groups = list(between)
    if any(isinstance(ends, str) or not isinstance(ends, Sequence) for ends in groups):
        raise InputError('`between` lists the ends of each service, like [("A", "C")].')
    return choose_services(study, _names(names), [[*map(str, ends)] for ends in groups], all_pairs)
