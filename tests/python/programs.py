"""Running chainmix and GetDist, for the scripts that compare them."""

import json
import logging
import os
import subprocess
from pathlib import Path

import getdist

CHAINMIX = os.environ.get("CHAINMIX", Path(__file__).parents[2] / "target/release/chainmix")

getdist.chains.print_load_details = False
logging.disable(logging.WARNING)


def report(*arguments):
    """The first data set of the command line's report."""
    run = subprocess.run(
        [CHAINMIX, "--json", *arguments], capture_output=True, text=True, check=False
    )
    if run.returncode != 0:
        raise RuntimeError(run.stderr)
    return json.loads(run.stdout)["datasets"][0]


def load(root, burn_in):
    """A run as GetDist reads it, leaving no cache behind."""
    return getdist.loadMCSamples(str(root), no_cache=True, settings={"ignore_rows": burn_in})


def verdict(checks):
    """Prints the count of checks passed and failed, and gives the exit status."""
    print(f"{sum(checks)} passed, {len(checks) - sum(checks)} failed")
    return 0 if all(checks) else 1
