"""What a network costs to own."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from netsla.reliability.cost.ledger import Ledger


@dataclass(frozen=True)
class Lines:
    """The first year of a component, or of several together."""

    name: str
    price: float
    lifetime_cost: float
    """Its part of the TCO: its price and all its years, discounted."""
    removals: float
    hidden_faults: float
    replacement: float
    repair: float
    """Repair and servicing."""
    transport: float
    spares: float
    support: float
    direct: float
    downtime: float
    total: float
    mtbur_hours: float | None
    """The mean time between unscheduled removals of one unit, or None if there are none."""


@dataclass(frozen=True)
class ComponentCost(Lines):
    """One node, link, risk or part."""

    title: str
    kind: str
    equipment: str | None
    not_stated: tuple[str, ...]
    """The keys of the costs that count as zero for want of a value."""


@dataclass(frozen=True)
class GroupCost(Lines):
    """All the components of one equipment type, or of one kind."""

    units: int


@dataclass(frozen=True)
class YearCost:
    """One year of the whole network."""

    year: int
    direct: float
    """The components' `yearly_cost`, and `direct_opex`."""
    maintenance: float
    """Replacement, repair and servicing, transport, spares and support."""
    downtime: float
    crews: float
    monitoring: float
    opex: float
    discounted: float
    cumulative: float
    """CAPEX and the discounted OPEX up to and with this year."""


@dataclass(frozen=True)
class Ownership:
    """The TCO of a study, and what it is made of. Components and groups come dearest first."""

    currency: str
    capex: float
    tco: float
    tco_bounds: tuple[float, float]
    """They differ where the downtime of some service is known only within bounds."""
    tco_by_discounting: Mapping[str, float]
    """With each year's costs at its `start`, and at its `end`."""
    tco_without_downtime: float
    years: tuple[YearCost, ...]
    components: tuple[ComponentCost, ...]
    types: tuple[GroupCost, ...]
    """What has no equipment type is grouped by its kind, in brackets."""
    kinds: tuple[GroupCost, ...]
    not_stated: tuple[str, ...]
    """The costs that count as zero. `assumptions` has them too, in one line."""
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    ledger: Ledger = field(repr=False, compare=False)

    @property
    def exact(self) -> bool:
        """Whether every service's downtime is exact."""
        return self.tco_bounds[0] == self.tco_bounds[1]
