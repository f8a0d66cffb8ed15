"""Compares our densities with exact ones and with GetDist's.

    python tests/python/getdist_densities.py [SEEDS]

For each shape and size, averaged over the seeds: the true probability inside our 68% and 95%
contours must be right to 1.5 points, and our integrated squared error (ISE) in one and two
dimensions at most 1.1 times GetDist's on the same samples.
"""

import json
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import getdist
import numpy as np
from matplotlib.path import Path as Polygon
from programs import verdict
from scipy.signal import lfilter
from scipy.special import ndtr
from scipy.stats import norm

LEVELS = (0.68, 0.95)
MASS_TOLERANCE = 0.015
ERROR_RATIO = 1.1
CELLS = 240
# The constants of the two-dimensional bandwidth were chosen on seeds 0 to 3.
FIRST_SEED = 100
# Rows, and the correlation of each row's underlying Gaussians with those of the row before.
SIZES = ((3_000, 0.0), (30_000, 0.0), (70_000, 0.8))


@dataclass
class Shape:
    """A density that is a map of three unit Gaussians, on a box that holds all of it."""

    name: str
    draw: Callable
    density: Callable
    box: tuple
    lower: tuple = (None, None)


def correlated(rho):
    side = np.sqrt(1 - rho**2)
    return Shape(
        f"Gaussian, rho {rho}",
        lambda a, b, _: (a, rho * a + side * b),
        lambda x, y: norm.pdf(x) * norm.pdf(y, rho * x, side),
        ((-5, 5), (-5, 5)),
    )


SHAPES = [
    correlated(0),
    correlated(0.95),
    Shape(
        "half-Gaussian",
        lambda a, b, _: (abs(a), b),
        lambda x, y: 2 * norm.pdf(x) * norm.pdf(y),
        ((0, 5), (-5, 5)),
        (0, None),
    ),
    Shape(
        "tilted half-Gaussian",
        lambda a, b, _: (abs(a), abs(a) + 0.4 * b),
        lambda x, y: 2 * norm.pdf(x) * norm.pdf(y, x, 0.4),
        ((0, 5), (-2, 6)),
        (0, None),
    ),
    Shape(
        "tilted, two bounds",
        lambda a, b, _: (abs(a), abs(abs(a) + 0.4 * b)),
        lambda x, y: 2 * norm.pdf(x) * (norm.pdf(y, x, 0.4) + norm.pdf(-y, x, 0.4)),
        ((0, 5), (0, 6)),
        (0, 0),
    ),
    Shape(
        "banana",
        lambda a, b, _: (a, a**2 + 0.5 * b),
        lambda x, y: norm.pdf(x) * norm.pdf(y, x**2, 0.5),
        ((-4.5, 4.5), (-2.5, 18)),
    ),
    Shape(
        "two modes",
        lambda a, b, c: np.where(ndtr(c) < 0.7, (a, b), (5 + 0.6 * a, 3 + 0.6 * b)),
        lambda x, y: (
            0.7 * norm.pdf(x) * norm.pdf(y) + 0.3 * norm.pdf(x, 5, 0.6) * norm.pdf(y, 3, 0.6)
        ),
        ((-5, 8), (-5, 6)),
    ),
]


def gaussians(seed, rows, memory):
    noise = np.random.default_rng(seed).normal(size=(3, rows + 100))
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise)[:, 100:]


def ours(probe, shape, samples, grids):
    axes = [
        {"values": values.tolist(), "bounds": {"lower": lower}, "grid": grid.tolist()}
        for values, lower, grid in zip(samples, shape.lower, grids, strict=True)
    ]
    print(
        json.dumps({"weights": [1] * len(samples[0]), "axes": axes}), file=probe.stdin, flush=True
    )
    return json.loads(probe.stdout.readline())


def theirs(shape, samples, grids):
    """GetDist's two marginal densities and its joint one, on the grids."""
    ranges = {name: (lower, None) for name, lower in zip("xy", shape.lower, strict=True)}
    run = getdist.MCSamples(samples=np.transpose(samples), names=["x", "y"], ranges=ranges)
    marginals = [run.get1DDensity(name).normalize(in_place=True) for name in "xy"]
    joint = run.get2DDensity("x", "y", normalized=True)
    x, y = np.meshgrid(*grids)
    on_grid = (x >= joint.x[0]) & (x <= joint.x[-1]) & (y >= joint.y[0]) & (y <= joint.y[-1])
    lines = [np.interp(g, m.x, m.P, 0, 0) for g, m in zip(grids, marginals, strict=True)]
    return [*lines, np.where(on_grid, joint.Prob(x, y), 0)]


def share_inside(rings, points):
    crossings = sum(Polygon(ring).contains_points(points).astype(int) for ring in rings)
    return np.mean(crossings % 2)


def measure(probe, shape, size, seeds):
    """The mean true mass in each contour, and the ratio of mean ISEs for x, y and both."""
    steps = [(high - low) / CELLS for low, high in shape.box]
    grids = [
        box[0] + step * (np.arange(CELLS) + 0.5) for box, step in zip(shape.box, steps, strict=True)
    ]
    joint = shape.density(*np.meshgrid(*grids))
    exact = [joint.sum(0) * steps[1], joint.sum(1) * steps[0], joint]
    fresh = np.transpose(shape.draw(*gaussians(999, 200_000, 0.0)))
    masses, errors = [], []
    for seed in range(FIRST_SEED, FIRST_SEED + seeds):
        samples = np.array(shape.draw(*gaussians(seed, *size)))
        found = ours(probe, shape, samples, grids)
        masses.append([share_inside(rings, fresh) for rings in found["contours"]])
        densities = [*found["marginals"], found["density"]]
        errors.append(
            [
                [
                    np.sum((estimate - truth) ** 2)
                    for estimate, truth in zip(estimates, exact, strict=True)
                ]
                for estimates in (densities, theirs(shape, samples, grids))
            ]
        )
    our_errors, their_errors = np.mean(errors, 0)
    return np.mean(masses, 0), our_errors / their_errors


def main():
    seeds = int(sys.argv[1]) if len(sys.argv) > 1 else 5
    command = ["cargo", "run", "--quiet", "--example", "density_probe"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    verdicts = []
    print(f"{'shape':22}{'rows':>7}{'68%':>7}{'95%':>7}   ISE / GetDist's: x, y, joint")
    with subprocess.Popen(command, cwd=Path(__file__).parent, **pipes) as probe:
        for shape in SHAPES:
            for size in SIZES:
                masses, ratios = measure(probe, shape, size, seeds)
                held = np.all(abs(masses - LEVELS) <= MASS_TOLERANCE)
                verdicts.append(bool(held and np.all(ratios <= ERROR_RATIO)))
                figures = "".join(f"{figure:7.1f}" for figure in 100 * masses)
                figures += "".join(f"{ratio:7.2f}" for ratio in ratios)
                print(f"{shape.name:22}{size[0]:7}{figures}{'' if verdicts[-1] else '  FAILED'}")
    return verdict(verdicts)


if __name__ == "__main__":
    sys.exit(main())
