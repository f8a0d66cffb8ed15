"""A finished analysis."""

import json
import os
from typing import Any, Literal

from . import _flags, _native
from ._exhibits import Figure, Table
from ._messages import UsageError

# That of the command line's output into a file.
_WIDTH = 100


class Results:
    """What `analyse` gives. It prints as the command line's tables.

    Attributes:
        report: Every number, as the command line's `--json` gives it.
        verification: What `verify=True` found, in a sentence.
    """

    def __init__(self, native: _native.Results) -> None:
        self._native = native
        self.report: dict[str, Any] = json.loads(native.report())
        self.verification = native.verification()

    def __repr__(self) -> str:
        return self._native.summary(_WIDTH)

    def probabilities(self, dataset: str | None = None) -> dict[str, float | None]:
        """Each model's probability by its name, with None for one that has no evidence.

        Args:
            dataset: The name of the data set, where there are several.
        """
        datasets = self.report["datasets"]
        meant = [own for own in datasets if dataset in (None, own["name"])]
        if len(meant) != 1:
            raise UsageError(f"name one of the data sets {[own['name'] for own in datasets]}")
        return {model["name"]: model["probability"] for model in meant[0]["models"]}

    def figure(self, name: str = "triangle", *, columns: Literal[1, 2] = 2) -> Figure:
        """A figure such as `whisker` or `panel=H0,w`. The error for an unknown name lists them.

        Args:
            columns: Its width, in columns of a journal.
        """
        return Figure(*self._native.figure(name, _flags.words({"columns": columns})))

    def table(self, name: str = "constraints") -> Table:
        """A table such as `bayes-factors`. The error for an unknown name lists them."""
        caption, header, rows, notes, files = self._native.table(name)
        return Table(caption, header, rows, notes, files["tex"], files["csv"], files["md"])

    def sentence(self, *, latex: bool = False) -> str:
        """A sentence for an abstract, on the parameters of `quote=`, else of `params=`."""
        return self._native.sentence(latex)

    def methods(self) -> str:
        """A methods paragraph in LaTeX, which cites `chainmix.BIBTEX`."""
        return self._native.methods()

    def save(self, path: str | os.PathLike[str], *, results_only: bool = False) -> None:
        """Writes a `.chainmix` file, which the page, the command line and `analyse` open.

        Args:
            results_only: Leaves out the samples, which makes a far smaller file.
        """
        if not os.fspath(path).endswith(".chainmix"):
            raise UsageError(f"{path} must end in .chainmix. The page can save that as a web page")
        self.write(save=path, results_only=results_only)

    def write(self, **outputs: Any) -> None:
        """Writes files as the command line's output flags do, such as `averaged_chain="folder"`."""
        words = _flags.words(outputs)
        if options := [key for key in outputs if _flags.FLAGS[key].is_option]:
            raise UsageError(f"{options[0]}= is an option of analyse()")
        self._native.write(words)
