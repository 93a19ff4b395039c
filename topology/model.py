"""The parts of a study, validated and in base units: hours, km and fractions."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from netsla.topology.errors import NOWHERE, Origin

HOURS_PER_YEAR = 8760.0
WINDOW_HOURS = {"month": 730.0, "quarter": 2190.0, "year": HOURS_PER_YEAR}
PRIMARY_NODE_KINDS = ("dwdm", "amplifier", "junction")
SECONDARY_NODE_KINDS = ("switch", "client")
LINK_KINDS = ("fibre", "lambda", "ethernet", "last_mile", "patch")

Model = Literal["ageing", "repairable"]
MODELS: tuple[Model, ...] = ("ageing", "repairable")
Protection = Literal["restoration", "1+1", "none"]


@dataclass(frozen=True, slots=True)
class Law:
    """How one component fails. `kind` says which of the next three fields holds."""

    kind: Literal["equipment", "fibre", "quoted"]
    mtbf_hours: float = 0.0
    """As stated, before `stress` divides it."""
    cuts_per_year: float = 0.0
    unavailability: float = 0.0
    """Taken from the quoted digits, so that 99.9999999 % keeps its precision."""
    mttr_hours: float = 4.0
    age_hours: float = 0.0
    weibull_shape: float = 1.0
    stress: float = 1.0
    service_interval_hours: tuple[float, float] | None = None
    """The shortest and the longest time between calendar services; equal unless a range."""
    repair: Literal["exponential", "fixed"] = "exponential"


@dataclass(frozen=True, slots=True)
class PartSpec:
    """One item of an equipment type's `parts`."""

    equipment: str
    count: int
    needs: int


@dataclass(frozen=True, slots=True)
class PartGroup:
    """Like units inside an element, of which `needs` must work."""

    units: tuple[Element, ...]
    needs: int


@dataclass(slots=True)
class Element:
    """A node, link, shared risk or part. It works when its law, parts and risks all do.

    Treat it as read-only: studies share elements. It is not frozen because a frozen class is
    several times slower to make, and a network may have a million of them.
    """

    name: str
    """Unique among all the nodes, links, risks and parts of a study."""
    kind: str
    """A node or link kind, ``risk`` or ``part``."""
    title: str
    """What people call it: its label where that is unique, else made from its ends or name."""
    law: Law | None = None
    ends: tuple[str, ...] = ()
    """The two nodes of a link."""
    risks: tuple[str, ...] = ()
    parts: tuple[PartGroup, ...] = ()
    equipment: str | None = None
    length_km: float | None = None
    position: tuple[float, float] | None = None
    """Latitude and longitude."""
    hosts: tuple[str, ...] = ()
    """The primary nodes that a secondary node is attached to, by `host` or by a patch."""
    protection: Protection = "restoration"
    routes: tuple[tuple[str, ...], ...] = ()
    """A lambda's stated routes, each as names of links from its first end to its second."""
    values: Mapping[str, Any] = field(default_factory=dict)
    """Each attribute stated by the element, its type, its support tier or `defaults`."""
    own_keys: frozenset[str] = frozenset()
    """The keys of `values` that the element states itself."""
    extra: Mapping[str, Any] = field(default_factory=dict)
    """Attributes of a network file that netsla does not know."""
    assumptions: tuple[str, ...] = ()
    origin: Origin = NOWHERE


@dataclass(frozen=True, slots=True)
class CreditTier:
    """The share of the fee that is paid back when a window's availability is under `below`."""

    below: float
    credit: float


@dataclass(frozen=True, slots=True)
class Service:
    """What is sold: ends that must stay joined, and the contract's terms."""

    name: str
    ends: tuple[str, ...]
    kind: Literal["lambda", "vlan"]
    term_hours: float = HOURS_PER_YEAR
    protection: Protection = "restoration"
    routes: tuple[tuple[str, ...], ...] = ()
    """Stated routes, each as names of links. Between two ends they run from the first."""
    target: float | None = None
    window: str = "month"
    fee: float | None = None
    credits: tuple[CreditTier, ...] = ()
    """Highest `below` first."""
    minimum_outage_hours: float = 0.0
    downtime_cost: float | None = None
    assumptions: tuple[str, ...] = ()
    origin: Origin = NOWHERE


@dataclass(frozen=True, slots=True)
class Option:
    """A change that can be laid over a study."""

    name: str
    price: float = 0.0
    """Its own price, without that of the elements that it adds."""
    requires: tuple[str, ...] = ()
    excludes: tuple[str, ...] = ()
    changes: Mapping[str, Any] = field(default_factory=dict)
    """Its other keys, as plain dictionaries, lists and text."""
    origin: Origin = NOWHERE
    description: str = ""


@dataclass(frozen=True, slots=True)
class SupportTier:
    """A vendor's support contract for one unit."""

    yearly_cost: float = 0.0
    mttr_hours: float | None = None
    repair_cost: float | None = None


@dataclass(frozen=True, slots=True)
class Crew:
    """The crews of one maintenance centre."""

    count: float
    yearly_cost: float


@dataclass(frozen=True, slots=True)
class Task:
    """A monitoring task: where it runs, and the kB that it takes from sites and other tasks."""

    at: str
    cost: float = 0.0
    reads: Mapping[str, float] = field(default_factory=dict)
    uses: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Monitoring:
    """The monitoring system. `transfer_cost` is per kB: one price, or one for each site pair."""

    cycles_per_year: float = 0.0
    transfer_cost: float | Mapping[tuple[str, str], float] = 0.0
    tasks: Mapping[str, Task] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Costs:
    """The `costs` section of a study."""

    currency: str = ""
    years: int = 10
    discount_rate: float = 0.0
    discounting: Literal["start", "end"] = "start"
    operating_hours: float = HOURS_PER_YEAR
    direct_opex: float = 0.0
    spares_level: float = 0.95
    crews: Mapping[str, Crew] = field(default_factory=dict)
    support: Mapping[str, SupportTier] = field(default_factory=dict)
    monitoring: Monitoring = field(default_factory=Monitoring)
    stated: frozenset[str] = frozenset()
    """The keys that the study gives. The others hold built-in values."""
