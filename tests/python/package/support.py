"""Two models with a known Bayes factor, and ways to compare reports."""

import math
import os
import warnings
from pathlib import Path
from typing import Any

import chainmix
import numpy as np
from installed import printed

ROOT = Path(__file__).parents[3]
CHAINMIX = os.environ.get("CHAINMIX", str(ROOT / "target/release/chainmix"))

# The likelihood is exp(-x²/2 - (y - 1)²/2), with y free or at 0, under flat priors 20 wide.
PARAMETERS = {"fixed": ["x"], "free": ["x", "y"]}
RANGE = (-10.0, 10.0)
LN_Z = {
    "fixed": math.log(math.sqrt(math.tau) / 20) - 0.5,
    "free": 2 * math.log(math.sqrt(math.tau) / 20),
}


def ln_like(points: Any) -> Any:
    y = points[..., 1] if points.shape[-1] > 1 else 0
    return -0.5 * (points[..., 0] ** 2 + (y - 1) ** 2)


def walk(model: str, steps: int = 1000, chains: int = 4) -> Any:
    """Markov chains with the exact posterior, as steps by chains by parameters."""
    width = len(PARAMETERS[model])
    points = np.random.default_rng(width).normal(size=(steps, chains, width))
    for step in range(1, steps):
        points[step] = 0.6 * points[step - 1] + 0.8 * points[step]
    return points + np.arange(width)


def ranges(model: str) -> dict[str, tuple[float, float]]:
    return dict.fromkeys(PARAMETERS[model], RANGE)


def quietly(*inputs: Any, **options: Any) -> chainmix.Results:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", chainmix.ChainmixWarning)
        return chainmix.analyse(*inputs, **options)


def command_line(*words: Any) -> Any:
    return printed(CHAINMIX, *words)


def first_model(results: chainmix.Results) -> Any:
    return results.report["datasets"][0]["models"][0]


def without_sources(part: Any) -> Any:
    """A report without the fields that say where its rows came from."""
    if isinstance(part, dict):
        sources = ("format", "files", "mapping", "assumptions", "diagnostics")
        return {key: without_sources(own) for key, own in part.items() if key not in sources}
    return [without_sources(own) for own in part] if isinstance(part, list) else part
