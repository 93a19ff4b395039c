"""SLA risk beside plain sampling and an exact Markov chain, and the reading of a long log."""

import json
import sys
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import yaml
from measuring import NETSLA, best_of, far_pair, network, print_table, whole_command

from netsla import fixtures
from netsla.reliability.sla.risk import assess_services
from netsla.topology import load

sys.path.append(str(Path(__file__).parent.parent / "tests"))
from downtime import Unit, fixed_beyond, legs_study, markov_beyond, simulated_downtimes

MONTH = 730
PLAIN_MONTHS = 1_000_000
LOG_ROWS = 1_000_000
CASES = {
    "one fibre, 48 cuts a year": ([[Unit(48, 6)]], [], 0.95),
    "two legs": ([[Unit(7, 24)], [Unit(6, 24)]], [], 0.999),
    "three legs": ([[Unit(0.3, 6)]] * 3, [], 0.999),
    "four legs in a duct": ([[Unit(0.3, 6)]] * 4, [Unit(1e-8, 12)], 0.99),
    "slow repairs expose a third leg": ([[Unit(20, 1)], *[[Unit(0.1, 100)]] * 2], [], 0.99),
    "fixed repairs, six needed": ([[Unit(1, 4, fixed=True)]], [], 0.97),
}
CONTRACT = {
    "target": "99.99%",
    "fee": 1000,
    "credits": [{"below": "99.99%", "credit": "10%"}, {"below": "99%", "credit": "40%"}],
}
# What a short script would do: add up the rows, with no overlaps, windows or checks.
PLAIN_SUM = """
import collections, csv, sys
from datetime import datetime
down = collections.Counter()
for row in csv.DictReader(open(sys.argv[1])):
    start, end = (datetime.strptime(row[key], sys.argv[2]) for key in ("start", "end"))
    down[row["service"]] += (end - start).total_seconds() * float(row["degradation"])
"""


def loaded(study, folder):
    path = folder / "study.yaml"
    path.write_text(yaml.safe_dump(study), encoding="utf-8")
    return load(path)


def timed(study, service):
    seconds, found = best_of(1, lambda: assess_services(study, [service]))
    return seconds, found.services[0]


def risk_row(name, study, service):
    seconds, risk = timed(study, service)
    figures = risk.breach, risk.credits_per_year, risk.safe_downtime_hours
    errors = (f"{figure.error:.1%}" for figure in figures)
    return name, f"{risk.breach.value:.3g}", *errors, f"{seconds:.2f}"


def exact_row(name, folder):
    legs, shared, target = CASES[name]
    data, units, works = legs_study(legs, shared, target=target)
    study = loaded(data, folder)
    seconds, risk = timed(study, study.services["s"])
    limit = risk.allowed_hours
    if units[0].fixed:
        exact = fixed_beyond(units[0], MONTH, limit)
    else:
        exact = markov_beyond(units, works, MONTH, limit)
    plain_seconds, months = best_of(
        1, lambda: simulated_downtimes(units, works, MONTH, PLAIN_MONTHS)
    )
    seen = (months > limit).mean()
    plain = f"{seen / exact - 1:+.1%}" if seen else "saw none"
    ours = f"{risk.breach.value / exact - 1:+.1%}", f"{risk.breach.error:.1%}", f"{seconds:.2f}"
    return name, f"{exact:.3g}", *ours, plain, f"{plain_seconds:.2f}"


def mesh_rows(folder):
    for name in ("sndlib/germany50", "gabriel/200/0"):
        graph = network(name)
        data = {
            "defaults": {"fibre": {"cuts_per_year": 0.5, "mttr": "8h"}},
            "nodes": [f"N{node}" for node in graph],
            "links": {f"L{a}x{b}": {"ends": [f"N{a}", f"N{b}"]} for a, b in graph.edges},
            "services": {"s": {"ends": [f"N{end}" for end in far_pair(graph)], **CONTRACT}},
        }
        study = loaded(data, folder)
        yield risk_row(f"{name}, far pair", study, study.services["s"])


def write_log(path, pattern):
    random, zero = np.random.default_rng(0), datetime(2026, 4, 1)
    starts = np.sort(random.integers(0, 180 * 86_400, LOG_ROWS))
    ends = starts + random.exponential(600, LOG_ROWS).astype(int)
    services, shares = random.integers(0, 2000, LOG_ROWS), random.choice([1, 0.5], LOG_ROWS)
    with path.open("w", encoding="utf-8") as file:
        file.write("service,start,end,degradation,planned\n")
        for service, share, *times in zip(
            *(each.tolist() for each in (services, shares, starts, ends)), strict=True
        ):
            start, end = (format(zero + timedelta(seconds=time), pattern) for time in times)
            file.write(f"circuit-{service},{start},{end},{share},no\n")


def log_rows(folder):
    for pattern in ("%Y-%m-%d %H:%M:%S", "%m/%d/%Y %I:%M:%S %p"):
        write_log(path := folder / "log.csv", pattern)
        period = ["--from", "2026-01-01", "--to", "2027-01-01", "--timezone", "Europe/Warsaw"]
        seconds, megabytes, output = whole_command(
            [*NETSLA, "measure", path, *period, "--format", "json"]
        )
        assert len(json.loads(output)["services"]) == 2000
        plain = whole_command([sys.executable, "-c", PLAIN_SUM, path, pattern])[0]
        yield f"`{pattern}`", f"{seconds:.1f}", f"{megabytes:.0f}", f"{plain:.1f}"


def main(folder):
    national = load(fixtures.path("national"))
    timed(national, national.services["bank"])  # compiles or loads the kernels
    print("Each ± is half a 95 % interval, over its figure.\n")
    headers = ["service", "breach", "± breach", "± credits", "± safe downtime", "seconds"]
    rows = [risk_row(f"national, {name}", national, s) for name, s in national.services.items()]
    print_table(headers, [*rows, *mesh_rows(folder)])
    print(f"The breach probability against its exact value, and {PLAIN_MONTHS:,} plain months.\n")
    headers = ["case", "exact", "netsla off by", "±", "seconds", "plain off by", "plain seconds"]
    print_table(headers, (exact_row(name, folder) for name in CASES))
    print(f"`netsla measure` on {LOG_ROWS:,} rows, beside a script that only adds them up.\n")
    print_table(["dates", "seconds", "peak MB", "script's seconds"], log_rows(folder))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
