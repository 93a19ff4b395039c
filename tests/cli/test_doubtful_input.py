"""Input that can be read in a way that its author would not expect."""

import pytest

PERIOD = ("--from", "2026-01-01", "--to", "2027-01-01")
PAIR = """
links: {A-B: {ends: [A, B], availability: 1}}
services: {s: {ends: [A, B], target: 99.99%}}
"""


def down(document):
    return document["services"][0]["repairable"]["unavailability"]


@pytest.mark.parametrize(
    ("own", "hours"), [("mttr: 1h", 1), ("mttr: 1h, support: slow", 72), ("", 72)]
)
def test_an_elements_own_mttr_beats_a_tier_that_it_did_not_name(
    netsla_json, write_study, own, hours
):
    study = write_study(
        "costs: {support: {slow: {mttr: 72h}}}\ndefaults: {dwdm: {support: slow, mttr: 2h}}\n"
        f"nodes: {{A: {{mtbf: 10000h, {own}}}, B: {{kind: junction}}}}{PAIR}"
    )
    assert down(netsla_json("analyse", study)) == pytest.approx(hours / (10_000 + hours))


def test_a_keys_default_gives_way_to_the_edges_own_law(netsla_json, write_study):
    text = """<graphml>
      <key id="a" for="edge" attr.name="availability"><default>0.9</default></key>
      <key id="c" for="edge" attr.name="cuts_per_year"/>
      <graph><node id="A"/><node id="B"/>
        <edge source="A" target="B"><data key="c">1</data></edge><edge source="A" target="B"/>
      </graph></graphml>"""
    flags = ("--between", "A", "B", "--set", "dwdm.availability=1")
    document = netsla_json("analyse", write_study(text, "net.graphml"), *flags)
    assert down(document) == pytest.approx(0.1 * 6 / 8760)


@pytest.mark.parametrize(
    ("log", "warning"),
    [
        ("service,start,duration,planed\ns,2026-01-05 00:00,6h,yes", "If it means planned"),
        ("service,start,duration,degredation\ns,2026-01-05 00:00,6h,0.5", "means degradation"),
        ("service,start,end,duration\ns,2026-01-05 00:00,2026-01-05 01:00,5h", "does not fit"),
        ("service,start,end\ns,2026-01-05,2026-01-05", "counts for nothing"),
    ],
)
def test_doubtful_logs_are_warned_of(netsla_json, write_study, log, warning):
    (found,) = netsla_json("measure", write_study(log, "log.csv"), *PERIOD)["warnings"]
    assert warning in found


def test_a_sound_log_with_other_columns_is_not(netsla_json, write_study):
    log = "ticket,service,start,end,duration,cause\n7,s,2026-01-05 00:00,2026-01-05 01:01,1h,cut"
    assert not netsla_json("measure", write_study(log, "log.csv"), *PERIOD)["warnings"]


@pytest.mark.parametrize("command", [("compare",), ("optimise", "--budget", "0")])
def test_an_upgrade_without_a_price_is_not_silently_free(netsla_json, write_study, command):
    study = write_study(
        "equipment: {old: {mtbf: 1y, price: 100}, new: {mtbf: 50y, price: 9000}}\n"
        "options: {up: {nodes: {A: {equipment: new}}}}\n"
        f"nodes: {{A: {{equipment: old}}, B: {{kind: junction}}}}{PAIR}"
    )
    assert "option up makes A dearer" in " ".join(netsla_json(*command, study)["warnings"])


def test_an_option_cannot_change_the_model_of_a_comparison(netsla_json, write_study):
    study = write_study(f"nodes: {{A: {{}}, B: {{}}}}\noptions: {{a: {{model: ageing}}}}{PAIR}")
    assert "a: its model is not used" in " ".join(netsla_json("compare", study)["warnings"])


def test_a_service_that_an_option_adds_counts_in_the_verdict(netsla_json, netsla_cli, write_study):
    study = write_study(
        "options: {a: {price: 1, nodes: {A: {mtbf: 50y}},\n"
        "              services: {t: {ends: [A, B], target: 99.9999%}}}}\n"
        f"nodes: {{A: {{mtbf: 1y}}, B: {{kind: junction}}}}{PAIR}"
    )
    document = netsla_json("optimise", study)
    assert (document["chosen"], document["meets_targets"]) == (["a"], False)
    assert "options add: t" in netsla_cli("optimise", study, "--check", status=1).stderr
