"""The cost of 10,000 components over 20 years, beside a plain loop over the same formulas."""

import sys
import tempfile
from pathlib import Path

import yaml
from measuring import NETSLA, best_of, print_table, whole_command

from netsla.reliability.analysis import analyse_services
from netsla.reliability.cost.appraisal import appraise
from netsla.reliability.cost.ownership import cost_study
from netsla.topology import load

sys.path.append(str(Path(__file__).parent.parent / "tests"))
import costing

NODES, YEARS = 5001, 20


def write_study(path, services=None, tiers=False):
    """A chain in which ages, laws and costs differ from unit to unit."""
    study = costing.random_study(1, NODES, YEARS, types=50)
    if not tiers:
        del study["costs"]["support"]
        for unit in [*study["nodes"].values(), *study["equipment"].values()]:
            unit.pop("support", None)
    study["services"] = {
        f"s{at}": {"ends": [f"N{a}", f"N{b}"], "downtime_cost": 1000}
        for at, (a, b) in enumerate(services or [])
    }
    path.write_text(yaml.safe_dump(study))
    return path


def computing(path):
    study = load(path)
    plain, wanted = best_of(1, lambda: costing.tco(study))
    yield "a plain loop: TCO", f"{plain:.2f}", ""
    for name, work in (
        ("netsla: TCO and every component", lambda: cost_study(study, [])),
        ("netsla: the same, strategies and spares", lambda: appraise(study, []).ownership),
    ):
        seconds, found = best_of(3, work)
        yield name, f"{seconds:.2f}", f"{abs(found.tco / wanted - 1):.0e}"


def solving(name, path):
    study = load(path)
    services = list(study.services.values())
    once = best_of(2, lambda: analyse_services(study, services))[0]
    costed = best_of(2, lambda: appraise(study, services))[0]
    analyse, cost = (
        min(whole_command([*NETSLA, command, path, "--format", "json"])[0] for _ in range(2))
        for command in ("analyse", "cost")
    )
    return name, *(f"{each:.2f}" for each in (once, costed, analyse, cost, cost - analyse))


def main(folder):
    print(f"{2 * NODES - 1:,} components over {YEARS} years, with wear-out and calendars.\n")
    path = folder / "study.yaml"
    print_table(["no service", "seconds", "relative difference"], computing(write_study(path)))
    short = [(at, at + 25) for at in range(0, 1000, 100)]
    cases = (
        ("10 services of 51 components", short, False),
        ("the same, and 2 support tiers", short, True),
        ("1 service through every component", [(0, NODES - 1)], False),
    )
    print("Seconds. With wear-out, cost solves each service for every year and every tier.\n")
    print_table(
        [
            "study",
            "analysing alone",
            "solving and costing",
            "`netsla analyse`",
            "`netsla cost`",
            "beyond analyse",
        ],
        (solving(name, write_study(path, *rest)) for name, *rest in cases),
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
