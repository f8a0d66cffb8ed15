"""Write the benchmark's input: two Cobaya runs of Planck's size, and their exact ln Z.

Usage: make_input.py FOLDER [ROWS_PER_FILE]

Each run has four files of 66 columns. `base` samples 27 parameters and `extended` 30, from
correlated Gaussians with an autocorrelation of 0.8. The default 25,000 rows make 211 MB in all.
"""

import json
import sys
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

PARAMETERS = 60
PRIOR_WIDTH = 40.0
MEMORY = 0.8
RUNS = {"base": (27, -1380.0), "extended": (30, -1372.0)}


def sidecar(names: list[str], centres: list[float]) -> str:
    params: dict[str, dict[str, object]] = {}
    for index, name in enumerate(names):
        params[name] = {"latex": f"{name[0]}_{{{name[1:]}}}"}
        if index < len(centres):
            ends = centres[index] - PRIOR_WIDTH / 2, centres[index] + PRIOR_WIDTH / 2
            params[name]["prior"] = {"min": ends[0], "max": ends[1]}
        else:
            params[name]["derived"] = True
    settings = {"likelihood": {"cmb": {"type": []}}, "sampler": {"mcmc": {}}, "params": params}
    return json.dumps(settings, indent=1)


def write_run(folder: Path, root: str, rows: int) -> float:
    sampled, peak = RUNS[root]
    random = np.random.default_rng(sampled)
    # A triangular map with a unit diagonal keeps volumes, so ln Z is that of a unit Gaussian.
    shear = np.eye(sampled) + np.triu(random.normal(scale=0.25, size=(sampled, sampled)), 1)
    deriving = random.normal(size=(sampled, PARAMETERS - sampled))
    centres = [10.0 * (index + 1) + sampled % 2 for index in range(sampled)]
    names = [f"p{index + 1}" for index in range(sampled)]
    names += [f"d{index + 1}" for index in range(PARAMETERS - sampled)]
    scores = ["minuslogprior", "minuslogprior__0", "chi2", "chi2__cmb"]
    header = " ".join(["weight", "minuslogpost", *names, *scores])
    ln_volume = sampled * float(np.log(PRIOR_WIDTH))
    for chain in range(4):
        kicks = random.normal(scale=np.sqrt(1 - MEMORY**2), size=(rows, sampled))
        unit = lfilter([1], [1, -MEMORY], kicks, axis=0)
        values = centres + unit @ shear
        chi2 = np.square(unit).sum(axis=1) - 2 * peak
        volume = np.full(rows, ln_volume)
        first = [random.geometric(0.4, rows), volume + chi2 / 2]
        table = np.column_stack([*first, values, values @ deriving, volume, volume, chi2, chi2])
        np.savetxt(folder / f"{root}.{chain + 1}.txt", table, fmt="%15.8g", header=header)
    (folder / f"{root}.updated.yaml").write_text(sidecar(names, centres))
    return peak + sampled * float(np.log(2 * np.pi)) / 2 - ln_volume


def main(folder: Path, rows: int) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    truth = {root: write_run(folder, root, rows) for root in RUNS}
    (folder / "truth.json").write_text(json.dumps(truth))


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 25_000)
