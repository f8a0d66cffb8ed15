"""Time GetDist on the benchmark's input: load both runs, find limits and save a triangle.

Usage: time_getdist.py FOLDER PARAMETERS    Prints seconds as JSON. Imports are not counted.
"""

import json
import sys
from contextlib import redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import getdist
import getdist.plots
import matplotlib


def measure(folder: Path, names: list[str], picture: Path) -> dict[str, float]:
    began = perf_counter()
    roots = [str(folder / root) for root in ("base", "extended")]
    burn_in = {"ignore_rows": 0.3}
    runs = [getdist.loadMCSamples(root, no_cache=True, settings=burn_in) for root in roots]
    read = perf_counter() - began
    for run in runs:
        for name in names:
            run.getInlineLatex(name)
    figure = getdist.plots.get_subplot_plotter()
    figure.triangle_plot(runs, names, filled=True)
    figure.export(str(picture))
    total = perf_counter() - began
    return {"read": read, "figure": total - read, "total": total}


if __name__ == "__main__":
    matplotlib.use("Agg")
    chosen = [f"p{index + 1}" for index in range(int(sys.argv[2]))]
    with TemporaryDirectory() as scratch, redirect_stdout(sys.stderr):
        seconds = measure(Path(sys.argv[1]), chosen, Path(scratch) / "triangle.png")
    print(json.dumps(seconds))
