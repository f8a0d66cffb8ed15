"""Each kind of object gives what its file gives, and the closed form."""

import math
import subprocess
from typing import Any

import chainmix
import emcee
import getdist
import numpy as np
import pandas as pd
import pytest
from chainmix import Model
from installed import assert_same
from support import (
    LN_Z,
    PARAMETERS,
    RANGE,
    ROOT,
    command_line,
    first_model,
    ln_like,
    quietly,
    ranges,
    walk,
    without_sources,
)

RANGE_FLAGS = ["--range=x=-10:10", "--range=y=-10:10"]
XY = PARAMETERS["free"]


def frame(model: str) -> Any:
    points = walk(model).reshape(-1, len(PARAMETERS[model]))
    rows = np.arange(len(points))
    table = pd.DataFrame(points, columns=PARAMETERS[model])
    return table.assign(loglike=ln_like(points), weight=1 + rows // 4 % 3, chain=rows % 4)


def from_files() -> Any:
    for model in PARAMETERS:
        frame(model).to_csv(f"{model}_1.csv", index=False)
    return command_line("fixed_1.csv", "free_1.csv", *RANGE_FLAGS)


def ln_z(results: chainmix.Results) -> float:
    return float(first_model(results)["evidence"]["learned"]["ln_z"])


def test_arrays_and_files_with_the_same_rows_give_the_same_report() -> None:
    def as_arrays(name: str) -> Model:
        table, names = frame(name), PARAMETERS[name]
        weights, score, chains = table[["weight", "loglike", "chain"]].to_numpy().T
        points = table[names].to_numpy()
        return Model(
            points, names, weights=weights, ln_like=score, chains=chains, ranges=ranges(name)
        )

    def as_frame(name: str) -> Model:
        table, box = frame(name), ranges(name)
        return Model(table, weights="weight", ln_like="loglike", chains="chain", ranges=box)

    expected = without_sources(from_files())
    for form in (as_arrays, as_frame):
        found = quietly({name: form(name) for name in PARAMETERS}).report
        assert_same(without_sources(found), expected)
    for model in expected["datasets"][0]["models"]:
        assert model["evidence"]["learned"]["ln_z"] == pytest.approx(LN_Z[model["name"]], abs=0.02)


def test_independent_rows_and_constant_columns_are_read_as_a_table_reads_them() -> None:
    points = np.random.default_rng(0).normal(size=3000)
    table = pd.DataFrame({"H_0": points, "w": -1.0, "loglike": -0.5 * points**2})
    table.to_csv("m.csv", index=False)
    found = quietly({"m": Model(table, ln_like="loglike", ranges={"H_0": RANGE})})
    expected = command_line("m.csv", "--range=H_0=-10:10")
    assert_same(without_sources(found.report), without_sources(expected))
    assert first_model(found)["rows_kept"] == 3000


def test_a_bare_frame_gives_the_whole_report_of_its_file() -> None:
    found = quietly({name: frame(name) for name in PARAMETERS}, range={"x": RANGE, "y": RANGE})
    assert_same(found.report, from_files())


@pytest.mark.parametrize("names", [["m_1", "m_2"], ["m.1", "m.2"], ["ΛCDM", "ΛCDM + w"]])
def test_bare_models_keep_their_names(names: list[str]) -> None:
    for form in (frame, walk):
        found = quietly(dict(zip(names, map(form, PARAMETERS), strict=True)))
        assert list(found.probabilities()) == names


def test_chains_can_be_an_axis_or_a_list() -> None:
    points, box = walk("free"), ranges("free")
    stacked = quietly(Model(points, XY, ln_like=ln_like(points), ranges=box))
    chains = list(points.swapaxes(0, 1))
    listed = quietly(Model(chains, XY, ln_like=list(map(ln_like, chains)), ranges=box))
    assert_same(listed.report, stacked.report)
    assert first_model(stacked)["rows_kept"] == 2800 and first_model(stacked)["r_minus_1"] < 0.05


def test_any_two_scores_give_the_third_and_a_prior_of_zero_is_no_prior() -> None:
    points = walk("free")
    like, prior = ln_like(points), np.full(points.shape[:2], -math.log(400))
    scores: list[dict[str, Any]] = [
        {"ln_like": like, "ln_prior": prior},
        {"ln_post": like + prior, "ln_prior": lambda _: -math.log(400)},
        {"ln_like": ln_like, "ln_post": like + prior},
        {"ln_post": like, "ln_prior": 0 * prior, "ranges": ranges("free")},
    ]
    for given in scores:
        results = chainmix.analyse(Model(points, XY, **given))
        assert ln_z(results) == pytest.approx(LN_Z["free"], abs=0.02)
        assert first_model(results)["evidence"]["learned"]["reliable"]
    left_out = quietly(Model(points, XY, ln_like=like, ln_prior=0 * prior))
    assert first_model(left_out)["ranges_needed"] == XY


def test_a_posterior_alone_is_marked_until_its_prior_is_confirmed() -> None:
    points = walk("free")
    model = Model(points, XY, ln_post=ln_like(points) - math.log(400))
    with pytest.warns(chainmix.ChainmixWarning, match="give the score as ln_like"):
        assert not first_model(chainmix.analyse(model))["evidence"]["learned"]["reliable"]
    confirmed = chainmix.analyse(model, confirm="prior")
    assert first_model(confirmed)["evidence"]["learned"]["reliable"]
    assert ln_z(confirmed) == pytest.approx(LN_Z["free"], abs=0.02)


def test_the_remedy_for_a_derived_column_works() -> None:
    table = frame("free").eval("s = x * y")[[*XY, "s", "loglike", "chain"]]
    box = ranges("free") | {"s": (-100.0, 100.0)}
    given: dict[str, Any] = {"ln_like": "loglike", "chains": "chain", "ranges": box, "name": "m"}
    with pytest.warns(chainmix.ChainmixWarning) as caught:
        chainmix.analyse(Model(table, **given))
    assert any("answer='derived=s'" in str(own.message) for own in caught)
    for results in (
        quietly(Model(table, **given), answer="derived=s"),
        quietly(Model(table, **given), answer={"m": {"derived": "s"}}),
        quietly(Model(table, derived=["s"], **given)),
    ):
        assert ln_z(results) == pytest.approx(LN_Z["free"], abs=0.02)
        assert first_model(results)["evidence"]["learned"]["reliable"]


def test_fixed_values_labels_and_a_reported_evidence_are_used() -> None:
    fixed = Model(walk("fixed"), ["x"], ln_z=0, fixed={"y": 0}, labels={"x": r"$\xi$"})
    free = Model(walk("free"), XY, ln_z=(math.log(3), 0.01), independent=True)
    results = quietly({"fixed": fixed, "free": free})
    x, y = results.report["datasets"][0]["parameters"]
    assert results.probabilities() == pytest.approx({"fixed": 0.25, "free": 0.75})
    assert x["latex"] == r"\xi"
    assert y["averaged"]["point_masses"] == [{"value": 0, "probability": pytest.approx(0.25)}]


def test_an_emcee_sampler_gives_what_its_backend_file_gives() -> None:
    backend = emcee.backends.HDFBackend("free.h5")
    sampler = emcee.EnsembleSampler(32, 2, ln_like, vectorize=True, backend=backend)
    sampler.random_state = np.random.RandomState(1).get_state()
    sampler.run_mcmc(walk("free", chains=32)[0], 500)
    expected = command_line("free.h5", "--range=p1=-10:10", "--range=p2=-10:10", "--confirm=all")
    box = dict.fromkeys(["p1", "p2"], RANGE)
    for source in (sampler, backend):
        stated = quietly({"free": Model(source, list(box), ln_like="log_prob", ranges=box)})
        assert_same(without_sources(stated.report), without_sources(expected))
    assert ln_z(stated) == pytest.approx(LN_Z["free"], abs=0.03)
    bare = quietly({"free": sampler}, range=box)
    assert ln_z(bare) == pytest.approx(ln_z(stated), rel=1e-9)
    assert not first_model(bare)["evidence"]["learned"]["reliable"]
    with pytest.raises(chainmix.UsageError, match="say what log_prob holds"):
        chainmix.analyse(Model(sampler, XY))


def test_emcee_s_own_names_and_blobs_are_columns() -> None:
    def log_prob(named: dict[str, float]) -> tuple[float, float]:
        prior = -0.5 * (named["x"] ** 2 + math.log(math.tau))
        return prior - 0.5 * named["x"] ** 2, prior

    blobs = [("log_prior", float)]
    sampler = emcee.EnsembleSampler(16, 1, log_prob, parameter_names=["x"], blobs_dtype=blobs)
    sampler.random_state = np.random.RandomState(1).get_state()
    sampler.run_mcmc(walk("fixed", chains=16)[0], 800)
    for source in (sampler, Model(sampler, ln_post="log_prob", ln_prior="log_prior")):
        results = quietly(source)
        assert first_model(results)["sampled"] == ["x"]
        assert ln_z(results) == pytest.approx(-0.5 * math.log(2), abs=0.03)


@pytest.mark.parametrize("ignored", [0, 0.3])
@pytest.mark.parametrize(
    ("archive", "root"), [("lcdm", "bao_bbn/lcdm"), ("hubble", "variants/lcdm_hot")]
)
def test_getdist_s_copy_of_a_cobaya_run_gives_its_results(
    archive: str, root: str, ignored: float
) -> None:
    subprocess.run(["tar", "-xf", ROOT / f"tests/fixtures/{archive}.tar.xz"], check=True)
    loaded = getdist.loadMCSamples(f"./{root}", no_cache=True, settings={"ignore_rows": ignored})
    found, expected = first_model(chainmix.analyse(loaded)), command_line(root)
    expected = expected["datasets"][0]["models"][0]
    assert (found["name"], found["rows_kept"]) == (expected["name"], expected["rows_kept"])
    assert found["r_minus_1"] == pytest.approx(expected["r_minus_1"], rel=0.01)
    own, other = (model["evidence"]["learned"] for model in (found, expected))
    assert own["reliable"] and own["ln_z"] == pytest.approx(other["ln_z"], abs=1e-3)


def test_getdist_samples_bring_their_weights_chains_ranges_and_labels() -> None:
    chains = list(walk("free").swapaxes(0, 1))
    samples = getdist.MCSamples(
        samples=chains,
        weights=[1.0 + np.arange(len(own)) % 3 for own in chains],
        loglikes=[-ln_like(own) for own in chains],
        names=XY,
        labels=[r"\xi", "y"],
        ranges=ranges("free"),
        ignore_rows=0.1,
    )
    samples.addDerived(samples["x"] * samples["y"], "s")
    stated = chainmix.analyse(Model(samples, ln_like=-samples.loglikes))
    x = stated.report["datasets"][0]["parameters"][0]
    assert x["latex"] == r"\xi" and first_model(stated)["sampled"] == XY
    assert x["averaged"]["mean"] == pytest.approx(samples.mean("x"), rel=1e-9)
    assert first_model(stated)["r_minus_1"] == pytest.approx(samples.getGelmanRubin(2), rel=1e-6)
    assert ln_z(stated) == pytest.approx(LN_Z["free"], abs=0.02)
    bare = quietly(samples)
    assert ln_z(bare) == pytest.approx(ln_z(stated), rel=1e-9)
    assert not first_model(bare)["evidence"]["learned"]["reliable"]


def test_anesthetic_s_weights_are_not_lost() -> None:
    import anesthetic

    points = walk("free").reshape(-1, 2)
    weights = np.exp(-0.5 * (points[:, 0] - 1) ** 2)
    samples = anesthetic.Samples(points, columns=XY, weights=weights, labels={"x": "$x$"})
    for source in (samples, Model(samples, weights="weights")):
        x = quietly(source, burn_in=0).report["datasets"][0]["parameters"][0]
        assert x["averaged"]["mean"] == pytest.approx(samples.x.mean(), rel=1e-9)
    with pytest.raises(chainmix.UsageError, match="seems to hold weights"):
        chainmix.analyse(Model(samples, XY))


POINTS = np.random.default_rng(0).normal(size=(50, 2))
ZEROS = np.zeros(50)


@pytest.mark.parametrize(
    ("source", "fault"),
    [
        (Model(POINTS), "2 columns need as many different names"),
        (Model(POINTS, ["x", "x"]), "different names"),
        (Model(POINTS[:0], XY), "no samples"),
        (Model(POINTS * 1j, XY), "complex"),
        (Model(np.ma.masked_greater(POINTS, 2), XY), r"\] is NaN"),
        (Model(np.zeros((2, 50, 2)), XY), "give them as a list"),
        (Model(POINTS, XY, weights=ZEROS[1:]), r"weights has the shape \(49,\)"),
        (Model(POINTS, XY, weights=ZEROS), "every weight is 0"),
        (Model(POINTS, XY, ln_like="logL"), "no column `logL`. There are: x, y"),
        (Model(POINTS, XY, ln_like=ZEROS - np.inf), r"ln_like\[0\] is -inf"),
        (Model(POINTS, XY, ln_prior=ZEROS), "needs ln_like or ln_post"),
        (Model(POINTS, XY, ln_like=ZEROS, ln_prior=ZEROS, ln_post=ZEROS + 1), "add up to 0"),
        (Model(POINTS, XY, ranges={"x": (0, 1)}), "outside 0 to 1"),
        (Model(POINTS, XY, ranges={"z": (0, 1)}), "no parameter called `z`"),
        (Model(POINTS, XY, fixed={"x": 0}), "has a column"),
        (Model(POINTS, XY, burn_in=-1), "burn-in is -1"),
        (Model(POINTS, XY, ln_z=math.nan), "ln Z must be finite"),
        (Model({"x": ZEROS, "y": ZEROS[1:]}), "columns of one length"),
        (Model({"x": ZEROS, "chi2": ZEROS}), "`chi2` does not seem to be a parameter"),
        (Model({"x": ["a"] * 50}), "`x` must be an array of real numbers"),
        (object(), "is not a path"),
    ],
)
def test_samples_that_do_not_fit_together_are_refused_by_name(source: Any, fault: str) -> None:
    with pytest.raises(chainmix.UsageError, match=f"^m: .*{fault}"):
        chainmix.analyse({"m": source})
