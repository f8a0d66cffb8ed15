"""Checks that GetDist finds our averaged moments in the exported chain, and so does chainmix.

    python tests/python/getdist_averaged_chain.py ../shared/chains/hubble/bao_bbn [MORE FOLDERS]

Each folder holds the runs of one data set.
"""

import math
import sys
import tempfile
from pathlib import Path

from programs import load, report, verdict

TOLERANCE = 1e-9


def checks(runs, scratch):
    """The name and outcome of each check on one data set."""
    dataset = report(runs, "--averaged-chain", scratch)
    # The chain's own files must override this burn-in.
    samples = load(scratch / "averaged", 0.3)
    again = {found["name"]: found["averaged"] for found in report(scratch)["parameters"]}
    for parameter in dataset["parameters"]:
        name, ours = parameter["name"], parameter["averaged"]
        if len(parameter["by_model"]) < len(dataset["models"]):
            yield f"{name} is left out", samples.paramNames.parWithName(name) is None
            continue
        for moment, theirs in (("mean", samples.mean(name)), ("sd", samples.std(name))):
            for reader, value in (("GetDist", theirs), ("chainmix", again[name][moment])):
                agrees = math.isclose(value, ours[moment], rel_tol=TOLERANCE)
                yield f"{reader}'s {moment} of {name}", agrees
    for index, model in enumerate(dataset["models"]):
        share = samples.weights[samples["model"] == index].sum() / samples.norm
        yield f"probability of {model['name']}", abs(share - model["probability"]) < TOLERANCE


def main():
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    outcomes = []
    for runs in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as scratch:
            for name, passed in checks(runs, Path(scratch)):
                outcomes.append(passed)
                if not passed:
                    print(f"FAILED {runs}: {name}")
    return verdict(outcomes)


if __name__ == "__main__":
    sys.exit(main())
