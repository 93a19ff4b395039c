"""Every line of every component in every year, as arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from netsla.reliability.cost.downtime import Downtime, downtime_of
from netsla.reliability.cost.lines import planned_stop_hours, upkeep
from netsla.reliability.cost.units import (
    Array,
    Failing,
    Units,
    costed_elements,
    failing_by_year,
    units_of,
)
from netsla.reliability.results import Settings
from netsla.reliability.runner import Runner
from netsla.topology import InputError, Problem, Service, Study
from netsla.topology.model import Costs, Element

MAINTENANCE_LINES = ("replacement", "repair", "transport", "spares", "support")
LINES = (*MAINTENANCE_LINES, "direct", "downtime")
_MOST_FAILURES = 1e100  # a year; below this, no product with a cost can overflow


@dataclass(frozen=True)
class Ledger:
    """Each array has a row for each of `elements`, and a column for each year."""

    costs: Costs
    elements: Sequence[Element]
    units: Units
    failing: Failing
    downtime: Downtime
    removals: Array
    lines: dict[str, Array]
    """By the names in `LINES`."""


def ledger_of(
    study: Study, services: Sequence[Service], settings: Settings, runner: Runner
) -> Ledger:
    """The lines of a study's components, with the downtime of these services."""
    costs, elements = study.costs, costed_elements(study)
    units, hours = units_of(elements, costs.support), costs.operating_hours
    with np.errstate(over="ignore", invalid="ignore"):
        failing = failing_by_year(units, costs.years, hours)
    _refuse_endless_failures(elements, failing)
    names = [element.name for element in elements]
    downtime = downtime_of(study, services, names, failing, settings, runner)
    kept = upkeep(units, failing, hours)
    fixed = (units.spares, units.support, units.direct)
    lines = (
        *(kept.replacement, kept.repair, kept.transport),
        *(np.broadcast_to(line, kept.removals.shape) for line in fixed),
        downtime.outage_cost + downtime.hour_cost * planned_stop_hours(units, hours),
    )
    return Ledger(
        costs,
        elements,
        units,
        failing,
        downtime,
        kept.removals,
        dict(zip(LINES, lines, strict=True)),
    )


def discount_factors(costs: Costs, discounting: str | None = None) -> Array:
    """d_t = (1 + r)^(1−t) for costs at the start of a year, and (1 + r)^(−t) at its end."""
    at_end = (discounting or costs.discounting) == "end"
    return (1 + costs.discount_rate) ** -(np.arange(costs.years, dtype=np.float64) + at_end)


def _refuse_endless_failures(elements: Sequence[Element], failing: Failing) -> None:
    sound = ((failing.failures < _MOST_FAILURES) & np.isfinite(failing.down)).all(axis=1)
    if not sound.all():
        raise InputError(
            Problem(
                f"{element.kind} {element.title}: it wears so fast that its failures cannot be "
                "counted. Check its mtbf, weibull_shape and age, and their units.",
                element.origin,
            )
            for element in (elements[row] for row in np.flatnonzero(~sound).tolist())
        )
