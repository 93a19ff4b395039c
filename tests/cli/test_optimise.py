import pytest

from netsla import fixtures

REFERENCE, NATIONAL = fixtures.path("reference"), fixtures.path("national")
DETOUR = """
defaults: {dwdm: {availability: 1}}
nodes: [A, B, C]
links: {A-B: {ends: [A, B]}}
services: {s: {ends: [A, B], target: 99.99%}}
options:
  out: {price: 10, links: {A-C: {ends: [A, C]}}}
  back: {price: 10, links: {C-B: {ends: [C, B]}}}
  faster: {price: 5, links: {A-B: {mttr: 3h}}}
  slower: {links: {A-B: {mttr: 9h}}}
  walk-away: {remove: [s]}
"""


@pytest.mark.parametrize(
    ("flags", "chosen"),
    [
        ([], ["out", "back"]),
        (["--budget", "0"], []),
        (["--budget", "19"], ["faster"]),
        (["--budget", "20"], ["out", "back"]),
        (["--budget", "1 000"], ["out", "back", "faster"]),
        (["--with", "out"], ["back"]),
    ],
)
def test_links_that_help_only_together(netsla_json, write_study, flags, chosen):
    document = netsla_json("optimise", write_study(DETOUR), *flags)
    assert (document["chosen"], document["optimal"]) == (chosen, True)


def test_says_what_caps_a_service(netsla_cli, netsla_json):
    flags = "optimise", REFERENCE, "--service", "bank", "--model", "ageing"
    document = netsla_json(*flags)
    assert not document["meets_targets"]
    (cap,) = document["caps"]
    points = [cut["components"] for cut in cap["cut_sets"][:4]]
    assert points == [["SW-A"], ["SW-C"], ["A"], ["C"]]
    assert cap["single_points_unavailability"] == pytest.approx(1 - (0.94829 * 0.94959) ** 2, 1e-4)
    assert "NO SET MEETS EVERY TARGET" in netsla_cli(*flags, "--check", status=1).stdout


def test_a_harmful_option_is_chosen_where_another_makes_it_help(netsla_json, tmp_path):
    flags = "--budget", 20000, "--plot", tmp_path / "plot.png"
    both = netsla_json("optimise", NATIONAL, "--service", "bank", "--service", "clinic", *flags)
    assert both["chosen"] == ["suwalki-1+1", "suwalki-aerial", "clinic-mile"]
    assert (tmp_path / "plot.png").stat().st_size


@pytest.mark.parametrize(
    ("study", "message"),
    [
        (DETOUR.partition("options")[0], "no options to choose from"),
        (DETOUR.replace(", target: 99.99%", ""), "nothing to aim for"),
    ],
)
def test_nothing_to_do(netsla_cli, write_study, study, message):
    assert message in netsla_cli("optimise", write_study(study), status=2).output
