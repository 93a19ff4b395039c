"""Vendor support tiers side by side: what each does to the TCO and to every service."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from netsla.reliability.cost.ledger import Ledger, discount_factors, ledger_of
from netsla.reliability.cost.ownership import tco_bounds, years_of
from netsla.reliability.engine import Engine
from netsla.reliability.results import ServiceResult, Settings
from netsla.reliability.runner import Runner
from netsla.topology.findings import counted
from netsla.topology.model import Element, Service, SupportTier
from netsla.topology.study import Study


@dataclass(frozen=True)
class TierOutcome:
    """The study with every supported unit on one tier, or as it stands if `name` is None."""

    name: str | None
    tco: float
    tco_bounds: tuple[float, float]
    support: float
    """What the contracts cost over all the years, discounted."""
    downtime: float
    """The same for downtime."""
    services: tuple[ServiceResult, ...]
    """Under the repairable model."""


@dataclass(frozen=True)
class TierComparison:
    """The study as it stands, and each tier in the study's order."""

    as_stated: TierOutcome
    tiers: tuple[TierOutcome, ...]
    units: int
    """How many units each tier was applied to."""
    all_nodes: bool
    """No unit names a tier, so each was applied to every node that can fail."""
    warnings: tuple[str, ...]


def compare_tiers(
    study: Study, services: Sequence[Service], ledger: Ledger, settings: Settings, runner: Runner
) -> TierComparison | None:
    """Solve and cost a study again under each tier. `ledger` is that of the study as it stands.

    None if there is no tier, or nothing that one could support.
    """
    named = [element for element in study.elements.values() if "support" in element.values]
    units = named or [node for node in study.nodes.values() if node.law or node.parts]
    if not (units and study.costs.support):
        return None
    settings = replace(settings, model="repairable")

    def outcome(name: str | None, changed: Study, its_ledger: Ledger) -> TierOutcome:
        results = runner.map(_solve, services, Engine, (changed, settings), "Comparing tiers")
        return _outcome(name, its_ledger, results)

    as_stated, tiers = outcome(None, study, ledger), []
    warnings = [warning for result in as_stated.services for warning in result.warnings]
    for name, tier in study.costs.support.items():
        changed = study.with_changes(_retiered(units, tier) if named else _supported(units, name))
        its_ledger = ledger_of(changed, services, settings, runner)
        tiers.append(outcome(name, changed, its_ledger))
        warnings += its_ledger.downtime.warnings
        warnings += [warning for result in tiers[-1].services for warning in result.warnings]
        warnings += _unreached_parts([changed.elements[unit.name] for unit in units], tier)
    return TierComparison(
        as_stated, tuple(tiers), len(units), not named, tuple(dict.fromkeys(warnings))
    )


def _solve(engine: Engine, service: Service) -> ServiceResult:
    return engine.result(service, with_lambdas=False)


def _outcome(name: str | None, ledger: Ledger, results: list[ServiceResult]) -> TierOutcome:
    tco, factors = years_of(ledger)[-1].cumulative, discount_factors(ledger.costs)
    support, downtime = (
        float(ledger.lines[line].sum(axis=0) @ factors) for line in ("support", "downtime")
    )
    return TierOutcome(name, tco, tco_bounds(ledger, tco), support, downtime, tuple(results))


def _retiered(units: list[Element], tier: SupportTier) -> dict[str, Any]:
    """Gives the tiers in use another's terms, which reaches parts too. None takes a term back."""
    terms = {
        "yearly_cost": tier.yearly_cost,
        "mttr": None if tier.mttr_hours is None else f"{tier.mttr_hours!r}h",
        "repair_cost": tier.repair_cost,
    }
    return {"costs": {"support": {unit.values["support"]: terms for unit in units}}}


def _supported(nodes: list[Element], tier: str) -> dict[str, Any]:
    return {"nodes": {node.name: {"support": tier} for node in nodes}}


def _unreached_parts(units: list[Element], tier: SupportTier) -> list[str]:
    """A part that states its own mttr keeps it, which a buyer of support may not expect."""
    parts = [part for unit in units for group in unit.parts for part in group.units]
    for part in parts:
        parts += [inner for group in part.parts for inner in group.units]
    kept = {part.name for part in parts if part.law and part.law.mttr_hours != tier.mttr_hours}
    if tier.mttr_hours is None or not kept:
        return []
    return [
        f"a support tier does not change the mttr of {counted(len(kept), 'part')} whose type "
        "states its own. Take that mttr out, or give the type a `support`."
    ]
