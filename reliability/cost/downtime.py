"""Shares the cost of the services' downtime among the components that cause it."""

from __future__ import annotations

import copy
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from netsla.reliability.blocks import BROKEN, component_names
from netsla.reliability.cost.units import Array, Failing, Rows
from netsla.reliability.engine import Allowance, Engine
from netsla.reliability.evaluation import Evaluation
from netsla.reliability.laws import Odds, can_fail
from netsla.reliability.results import Settings
from netsla.reliability.runner import Runner
from netsla.topology.model import HOURS_PER_YEAR, Law, Service
from netsla.topology.study import Study


@dataclass(frozen=True)
class Downtime:
    """A row for each component and a column for each year, summed over the services."""

    outage_cost: Array
    """downtime_cost × its share of downtime × hours down."""
    hour_cost: Array
    """downtime_cost × Bᵢ: what it costs to have the component down for an hour."""
    margins: Array
    """Two rows: how far the sum of `outage_cost` may be too high, and how far too low."""
    warnings: tuple[str, ...]


def downtime_of(
    study: Study,
    services: Sequence[Service],
    names: Sequence[str],
    failing: Failing,
    settings: Settings,
    runner: Runner,
) -> Downtime:
    """Under the repairable model, with each year's own failure rates."""
    outage_cost, hour_cost = np.zeros_like(failing.down), np.zeros_like(failing.down)
    margins = np.zeros((2, failing.down.shape[1]))
    warnings: list[str] = []
    if priced := [service for service in services if service.downtime_cost]:
        context = (study, settings, names, failing)
        for rows, one in runner.map(_Pricer.price, priced, _Pricer, context, "Pricing downtime"):
            outage_cost[rows] += one.outage_cost
            hour_cost[rows] += one.hour_cost
            margins += one.margins
            warnings += one.warnings
    return Downtime(outage_cost, hour_cost, margins, tuple(dict.fromkeys(warnings)))


class _Pricer:
    def __init__(
        self, study: Study, settings: Settings, names: Sequence[str], failing: Failing
    ) -> None:
        self._engine = Engine(_with_planned_stops(study), settings)
        self._rows = {name: row for row, name in enumerate(names)}
        self._failing = failing

    def price(self, service: Service) -> tuple[Rows, Downtime]:
        """The rows of a service's components, and their costs: one column if no year differs."""
        settings = self._engine.settings
        structure = self._engine.structure(service, settings.independent_layers)
        names = list(dict.fromkeys(component_names(structure.diagram)))
        rows = np.array([self._rows[name] for name in names], np.intp)
        down, up = self._failing.down[rows], self._failing.up[rows]
        if (down == down[:, :1]).all():
            down, up = down[:, :1], up[:, :1]
        years = [
            Evaluation(structure.diagram, _odds(names, *each))
            for each in zip(down.T, up.T, strict=True)
        ]
        Allowance(settings.time_limit_seconds).tighten(years, settings)
        birnbaum = np.array([list(map(year.birnbaum().__getitem__, names)) for year in years]).T
        middle, _, least, most = np.array([year.value() for year in years]).T
        rate, weights = service.downtime_cost or 0.0, birnbaum * down
        total = weights.sum(axis=0)
        return rows, Downtime(
            rate * HOURS_PER_YEAR * middle * weights / np.where(total > 0, total, 1.0),
            rate * birnbaum,
            rate * HOURS_PER_YEAR * np.array([middle - least, most - middle]),
            (*structure.warnings, *_warnings(service, years)),
        )


def _odds(names: list[str], down: Array, up: Array) -> Callable[[str], Odds]:
    return dict(zip(names, map(Odds, down.tolist(), up.tolist()), strict=True)).__getitem__


def _warnings(service: Service, years: list[Evaluation]) -> list[str]:
    who = f"service {service.name}"
    if years[0].root is BROKEN:
        return [f"{who}: it never works, and no component bears the cost of that."]
    if any(year.margin is not None for year in years):
        return [
            f"{who}: its downtime reached the limit on time or memory before the tolerance, so its "
            "cost is an estimate within certain bounds. A longer --time-limit may narrow them."
        ]
    return []


def _with_planned_stops(study: Study) -> Study:
    """A diagram leaves out what cannot fail, but a stop to service it still has a price.

    The law given here only keeps such an element in the diagram: its odds stay 0 and 1.
    """
    stopped = {
        name: replace(element, law=Law("quoted", unavailability=1.0))
        for name, element in study.elements.items()
        if "service_interval" in element.values and not can_fail(element.law)
    }
    if not stopped:
        return study
    changed = copy.copy(study)
    changed.elements = study.elements | stopped
    return changed
