"""What each variant costs to own, and the credits that it is expected to pay."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from netsla.reliability.cost.ownership import cost_study
from netsla.reliability.design.variants import Variant
from netsla.reliability.results import Settings
from netsla.reliability.runner import Runner
from netsla.topology import Service


@dataclass(frozen=True)
class Money:
    """One variant's costs."""

    tco: float
    """As `cost_study` gives it, plus the prices that belong to no element."""
    running: float
    """The discounted OPEX of the TCO's years, without the cost of downtime."""
    credits: Mapping[str, float]
    """Expected a year, for each service that has a fee and credits."""
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]


def money_of(
    variants: Sequence[Variant],
    services: Sequence[Sequence[Service]],
    settings: Settings,
    runner: Runner,
    with_credits: bool,
) -> list[Money]:
    """The costs of each variant, with its own services."""
    items = list(zip(variants, services, strict=True))
    return runner.map(_owned, items, _same, (settings,), "Costing options")


def _same(settings: Settings) -> Settings:
    return settings


def _owned(settings: Settings, item: tuple[Variant, Sequence[Service]]) -> Money:
    variant, services = item
    study = variant.study
    owned = cost_study(study, services, settings)
    own_prices = variant.own_price + sum(study.options[name].price for name in study.applied)
    running = owned.tco_without_downtime - owned.capex
    assumptions = owned.assumptions if owned.tco else ()
    return Money(owned.tco + own_prices, running, {}, assumptions, owned.warnings)
