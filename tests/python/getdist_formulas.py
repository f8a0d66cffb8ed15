"""Compares derived parameters, a measurement and the .covmat files with GetDist's.

    python tests/python/getdist_formulas.py FOLDER

The folder holds the example's runs without the local H0. Derived parameters must agree as others do
in getdist_limits.py, and covariances to a relative 1e-7.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import yaml
from getdist import MCSamples
from getdist.covmat import CovMat
from getdist_limits import LEAST_SHARE, LIMIT_TOLERANCE, MOMENT_TOLERANCE, limit_gaps
from programs import load, report, verdict

COVARIANCE_TOLERANCE = 1e-7
BURN_IN = 0.3
# Each parameter's formula, the same in Python, and the models that sample one of its inputs.
FORMULAS = {
    "omegamh2": ("omegam * h^2", lambda p: p.omegam * (p.H0 / 100) ** 2, None),
    "hrd": ("H0 * rdrag / 100", lambda p: p.H0 * p.rdrag / 100, None),
    "scaled": ("H0 * sqrt(omegam / 0.3)", lambda p: p.H0 * np.sqrt(p.omegam / 0.3), None),
    "lnc": ("ln(omch2)", lambda p: np.log(p.omch2), None),
    "share": ("ombh2 / (ombh2 + omch2)", lambda p: p.ombh2 / (p.ombh2 + p.omch2), None),
    "q0": ("(1 + 3*w*(1 - omegam)) / 2", lambda p: (1 + 3 * p.w * (1 - p.omegam)) / 2, ["wcdm"]),
    "zc": ("10^(log10_zc - 3)", lambda p: 10 ** (p.log10_zc - 3), ["ede"]),
}


def load_columns(root):
    """GetDist's reader refuses the example, which has fewer χ² columns than its YAML file lists."""
    files = sorted(root.parent.glob(f"{root.name}.*.txt"))
    names = files[0].read_text().split("\n", 1)[0].split()[3:]
    chains = [np.loadtxt(file) for file in files]
    declared = yaml.safe_load(Path(f"{root}.updated.yaml").read_text())["params"]
    priors = {name: own.get("prior", own) for name, own in declared.items() if name in names}
    return MCSamples(
        samples=[chain[:, 2:] for chain in chains],
        weights=[chain[:, 0] for chain in chains],
        loglikes=[chain[:, 1] for chain in chains],
        names=names,
        ranges={name: (own.get("min"), own.get("max")) for name, own in priors.items()},
        ignore_rows=BURN_IN,
    )


def derived_cases(folder, name, parameters):
    """For each formula, the relative error of its moments and the gaps of its limits."""
    samples = load_columns(folder / name)
    own = [key for key, (*_, models) in FORMULAS.items() if models is None or name in models]
    for key in own:
        # The one bound that the samples reach follows from the prior, and GetDist must be told.
        prior = samples.ranges.getLower("log10_zc"), samples.ranges.getUpper("log10_zc")
        bounds = [10 ** (end - 3) for end in prior] if key == "zc" else None
        samples.addDerived(FORMULAS[key][1](samples.getParams()), name=key, range=bounds)
    samples.updateBaseStatistics()
    statistics = samples.getMargeStats()
    for key in own:
        ours, theirs = parameters[key]["by_model"][name], statistics.parWithName(key)
        error = max(abs(ours["mean"] / theirs.mean - 1), abs(ours["sd"] / theirs.err - 1))
        yield key, error, limit_gaps(ours, theirs)


def covariance_error(path, samples):
    """The greatest relative difference between a .covmat file and GetDist's covariance."""
    found = CovMat(str(path))
    expected = samples.getCov(pars=[samples.index[name] for name in found.paramNames])
    return np.abs(found.matrix / expected - 1).max()


def measured_error(folder, scratch):
    """The greatest error of a mean or a covariance, once a measurement of H0 is added to EDE."""
    dataset = ["--measure", "H0=74.03,1.42", "--covmat", scratch, "--averaged-chain", scratch]
    report(folder / "ede", *dataset)
    samples = load_columns(folder / "ede")
    samples.reweightAddingLogLikes(0.5 * ((samples["H0"] - 74.03) / 1.42) ** 2)
    exported = load(scratch / "averaged", 0)
    mean = abs(exported.mean("omegam") / samples.mean("omegam") - 1)
    return max(mean, covariance_error(scratch / "ede.covmat", samples))


def main():
    folder = Path(sys.argv[1])
    flags = [f"--derive={name}={formula}" for name, (formula, *_) in FORMULAS.items()]
    errors, agreed, covariances = [], [], []
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        dataset = report(folder, *flags, "--covmat", scratch, "--averaged-chain", scratch)
        parameters = {own["name"]: own for own in dataset["parameters"]}
        for model in dataset["models"]:
            name = model["name"]
            for key, error, gaps in derived_cases(folder, name, parameters):
                errors.append(error)
                agreed.append(gaps is not None and max(gaps, default=0) <= LIMIT_TOLERANCE)
                if not agreed[-1]:
                    print(f"{name} {key}: {gaps or 'another kind of limit'}")
            path = scratch / f"{name}.covmat"
            assert CovMat(str(path)).paramNames == model["sampled"]
            covariances.append(covariance_error(path, load_columns(folder / name)))
        averaged = load(scratch / "averaged", 0)
        covariances.append(covariance_error(scratch / "averaged.covmat", averaged))
        covariances.append(measured_error(folder, scratch / "measured"))
    print(f"{len(errors)} derived parameters: moments to {max(errors):.1e}, {sum(agreed)} agree")
    print(f"{len(covariances)} covariances, to {max(covariances):.1e}")
    return verdict(
        [
            max(errors) <= MOMENT_TOLERANCE,
            sum(agreed) >= LEAST_SHARE * len(agreed),
            max(covariances) <= COVARIANCE_TOLERANCE,
        ]
    )


if __name__ == "__main__":
    sys.exit(main())
