"""Bayesian model averaging from MCMC chains.

    results = chainmix.analyse("chains", params=["H0", "omegam"])
    results.report                        # every number
    results.figure("triangle").save("triangle.pdf")
    results.save("analysis.chainmix")     # for the page

Every number is computed by the same code as the page's and the command line's.
"""

from ._analyse import analyse
from ._exhibits import Figure, Table
from ._messages import ChainmixError, ChainmixWarning, DataError, UsageError
from ._model import Model
from ._native import BIBTEX, VERSION
from ._results import Results

__version__ = VERSION
__all__ = [
    "BIBTEX",
    "ChainmixError",
    "ChainmixWarning",
    "DataError",
    "Figure",
    "Model",
    "Results",
    "Table",
    "UsageError",
    "analyse",
]
