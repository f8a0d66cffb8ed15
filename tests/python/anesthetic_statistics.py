"""The fit and tension of three nested runs, and their errors, against anesthetic's."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from anesthetic.examples.perfect_ns import correlated_gaussian
from anesthetic.tension import tension_stats
from programs import CHAINMIX, verdict

LIVE_POINTS = 300
DIMENSIONS = 3
# Each likelihood's centre along every axis, its sigma and its peak ln L. The third is the product.
RUNS = {
    "first": (0.47, 0.03, 0.0),
    "second": (0.53, 0.03, 0.0),
    "joint": (0.5, 0.03 / np.sqrt(2), -3.0),
}
# Values agree to this share of an error, and errors to this factor.
SHARE = 0.25
FACTOR = 1.5


def write_run(folder: Path, name: str) -> Any:
    """Writes a run as PolyChord would, and gives anesthetic's draws of its statistics."""
    centre, sigma, peak = RUNS[name]
    covariance = sigma**2 * np.eye(DIMENSIONS)
    run = correlated_gaussian(LIVE_POINTS, [centre] * DIMENSIONS, covariance, logLmax=peak)
    rows = np.column_stack([run.iloc[:, :DIMENSIONS], run.logL, run.logL_birth.clip(lower=-1e30)])
    np.savetxt(folder / f"{name}_dead-birth.txt", rows)
    (folder / f"{name}.paramnames").write_text("".join(f"x{k} x\n" for k in range(DIMENSIONS)))
    return run.stats(nsamples=500)


def agrees(ours: dict[str, Any], field: str, draws: Any) -> bool:
    value, error, spread = ours[field], ours[f"{field}_error"], float(draws.std())
    print(f"{field}: {value:.3f} ± {error:.3f}, anesthetic {draws.mean():.3f} ± {spread:.3f}")
    return bool(abs(value - draws.mean()) < SHARE * spread and 1 / FACTOR < error / spread < FACTOR)


def main() -> int:
    np.random.seed(1)
    with tempfile.TemporaryDirectory() as scratch:
        stats = {name: write_run(Path(scratch), name) for name in RUNS}
        groups = [f"--group={name}={name}" for name in RUNS]
        call = [str(CHAINMIX), scratch, "--json", *groups, "--tension", ",".join(RUNS)]
        report = json.loads(subprocess.run(call, capture_output=True, check=True).stdout)
    checks = []
    for dataset in report["datasets"]:
        fit, own = dataset["models"][0]["fit"], stats[dataset["name"]]
        theirs = {
            "chi2_mean": -2 * own.logL_P,
            "kl_divergence": own.D_KL,
            "dimensionality": own.d_G,
        }
        checks += [agrees(fit, field, draws) for field, draws in theirs.items()]
    tension = tension_stats(stats["joint"], stats["first"], stats["second"])
    names = {"ln_r": "logR", "ln_s": "logS", "dimensionality": "d_G", "sigma": "sigma"}
    checks += [agrees(report["tensions"][0], ours, tension[own]) for ours, own in names.items()]
    return int(verdict(checks))


if __name__ == "__main__":
    sys.exit(main())
