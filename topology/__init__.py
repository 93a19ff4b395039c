"""What the network is: files in, one validated `Study` out."""

from netsla.topology.assumptions import summarise_assumptions
from netsla.topology.errors import InputError, Origin, Problem
from netsla.topology.loading import load
from netsla.topology.model import (
    Costs,
    CreditTier,
    Crew,
    Element,
    Law,
    Model,
    Monitoring,
    Option,
    PartGroup,
    PartSpec,
    Protection,
    Service,
    SupportTier,
    Task,
)
from netsla.topology.study import Study

__all__ = [
    "Costs",
    "CreditTier",
    "Crew",
    "Element",
    "InputError",
    "Law",
    "Model",
    "Monitoring",
    "Option",
    "Origin",
    "PartGroup",
    "PartSpec",
    "Problem",
    "Protection",
    "Service",
    "Study",
    "SupportTier",
    "Task",
    "load",
    "summarise_assumptions",
]
