#!/usr/bin/env python3
"""Check the command line against independent loads of real chains.

Usage: conformance.py FOLDER

Each folder of chains beneath FOLDER is given to `chainmix PATH --json --burn-in 0`. Its rows,
parameters and weighted means must be those that NumPy, h5py, GetDist or anesthetic find, and a
file that is not posterior samples must be refused for that reason. The program is $CHAINMIX, or
target/release/chainmix.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
from independent_loads import Expected, Refused, load_folder

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("CHAINMIX", str(ROOT / "target/release/chainmix"))
# Subfolders that are part of the run in their parent.
PARTS = ("clusters", "chains", "info", "plots", "NS", "PC", "polychord_raw")


def chain_folders(folder: Path) -> list[Path]:
    """The folders that hold runs, each with the subfolders that belong to those runs."""
    children = sorted(child for child in folder.iterdir() if child.is_dir())
    if (folder / "info/results.json").exists():
        return [folder]
    own = [folder] if not children or any(load_folder(folder)) else []
    others = [child for child in children if not (own and child.name.endswith(PARTS))]
    return own + [found for child in others for found in chain_folders(child)]


def weighted_mean_and_sd(values, weights) -> tuple[float, float]:
    used = np.isfinite(values) & (weights > 0)
    mean = np.average(values[used], weights=weights[used])
    return mean, np.sqrt(np.average((values[used] - mean) ** 2, weights=weights[used]))


def differences(expected: Expected, model: dict, dataset: dict) -> list[str]:
    """How the report of one model differs from the independent load."""
    found = []
    if model["rows"] != expected.rows:
        found.append(f"{model['rows']} rows, not {expected.rows}")
    summaries = {
        parameter["name"]: parameter["by_model"][model["name"]]
        for parameter in dataset["parameters"]
        if model["name"] in parameter["by_model"]
    }
    for name, values in expected.columns.items():
        if name not in summaries:
            found.append(f"no parameter {name}")
            continue
        mean, sd = weighted_mean_and_sd(values, expected.weights)
        if abs(summaries[name]["mean"] - mean) > 1e-6 * sd + 1e-10 * abs(mean):
            found.append(f"the mean of {name} is {summaries[name]['mean']}, not {mean}")
    extra = [n for n, s in summaries.items() if n not in expected.columns and s["sd"] > 0]
    if extra:
        found.append(f"unexpected parameters {extra}")
    if expected.sampled is not None and model["sampled"] != expected.sampled:
        found.append(f"samples {model['sampled']}, not {expected.sampled}")
    reported = (model["evidence"]["reported"] or {}).get("ln_z")
    if expected.ln_z is not None and (reported is None or abs(reported - expected.ln_z) > 1e-6):
        found.append(f"reports ln Z = {reported}, not {expected.ln_z}")
    return [f"{model['name']}: {difference}" for difference in found]


def is_copy(first: Expected, second: Expected) -> bool:
    """Whether two loads have the very same rows."""
    return (
        first.columns.keys() == second.columns.keys()
        and np.array_equal(first.weights, second.weights)
        and all(np.array_equal(own, second.columns[name]) for name, own in first.columns.items())
    )


def check(folder: Path) -> list[str]:
    """Everything that is wrong with the command line's reading of one folder."""
    command = [PROGRAM, str(folder), "--json", "--burn-in", "0"]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    loads = list(load_folder(folder))
    if not loads:
        return ["nothing here has an independent load"]
    runs = [load for load in loads if isinstance(load, Expected)]
    if result.returncode != (0 if runs else 1):
        return [f"exit code {result.returncode}: {result.stderr.strip()[-300:]}"]
    datasets = json.loads(result.stdout)["datasets"] if runs else []
    models = [(model, dataset) for dataset in datasets for model in dataset["models"]]
    # An exact copy of a run that is read may be passed over, if that is said.
    files = {file["name"] for model, _ in models for file in model["files"]}
    read = [run for run in runs if run.file in files]
    runs = [
        run
        for run in runs
        if run.file in files
        or run.file not in result.stderr
        or not any(is_copy(run, other) for other in read)
    ]
    found = []
    if len(models) != len(runs):
        found.append(f"{len(models)} runs, not {len(runs)}")
    for expected in runs:
        own = [pair for pair in models if expected.file in [f["name"] for f in pair[0]["files"]]]
        found += differences(expected, *own[0]) if own else [f"{expected.file} is in no run"]
    for refused in (load for load in loads if isinstance(load, Refused)):
        lines = result.stderr.splitlines()
        if not any(refused.file in line and refused.word in line for line in lines):
            found.append(f"{refused.file} is not refused as {refused.word!r}")
    return found


def main() -> int:
    if len(sys.argv) != 2 or not Path(sys.argv[1]).is_dir():
        print(__doc__, file=sys.stderr)
        return 2
    top = Path(sys.argv[1])
    folders = chain_folders(top)
    failed = 0
    for folder in folders:
        faults = check(folder)
        failed += bool(faults)
        print("FAIL" if faults else "ok  ", folder.relative_to(top), flush=True)
        for fault in faults[:10]:
            print("      ", fault)
    print(f"{len(folders) - failed} passed, {failed} failed")
    return 1 if failed or not folders else 0


if __name__ == "__main__":
    sys.exit(main())
