"""The objects that hold samples, as named columns. None of their libraries is imported."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._messages import UsageError

Doubles = NDArray[np.float64]

# An ensemble with this many times more walkers than steps has its first two axes exchanged.
_MOST_WALKERS_PER_STEP = 10


@dataclass
class Samples:
    """Columns of one length, and what their source says about them."""

    columns: dict[str, Any]
    parameters: list[str]
    # The shape that a value for each row may have, besides a flat one.
    shape: tuple[int, ...] = ()
    weights: Doubles | None = None
    chains: Any = None
    ranges: dict[str, tuple[float | None, float | None]] = field(default_factory=dict)
    derived: list[str] = field(default_factory=list)
    periodic: list[str] = field(default_factory=list)
    fixed: dict[str, float] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    independent: bool | None = None
    burn_in: float | None = None


def is_getdist(source: Any) -> bool:
    return all(hasattr(type(source), name) for name in ("getParamNames", "getSeparateChains"))


def is_ensemble(source: Any) -> bool:
    """An emcee sampler or backend, or anything that is asked in the same way."""
    return all(hasattr(type(source), name) for name in ("get_chain", "get_log_prob"))


def is_table(source: Any) -> bool:
    fields = getattr(getattr(source, "dtype", None), "names", None)
    return bool(fields) or isinstance(source, Mapping) or hasattr(source, "columns")


def doubles(values: Any, what: str) -> Doubles:
    """Real numbers as doubles, with NaN for any that are masked."""
    try:
        if np.iscomplexobj(values):
            raise TypeError("they are complex")
        if isinstance(values, np.ma.MaskedArray):
            values = np.ma.filled(values.astype(np.float64), np.nan)
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise UsageError(f"{what} must be an array of real numbers: {error}") from None


def is_list_of_arrays(values: Any, dimensions: int) -> bool:
    is_list = isinstance(values, list | tuple) and len(values) > 0
    return is_list and all(np.ndim(own) == dimensions for own in values)


def table_columns(table: Any) -> dict[str, Any]:
    """The columns of a DataFrame, a dict or a structured array, with those of a named index."""
    index = getattr(table, "index", None)
    levels = [own for own in getattr(index, "names", ()) if own is not None]
    if isinstance(table, Mapping):
        keys = list(table)
    else:
        keys = list(table.columns if hasattr(table, "columns") else table.dtype.names)
    # anesthetic's columns are pairs of a name and a label.
    is_labelled = list(getattr(getattr(table, "columns", None), "names", ()))[1:] == ["labels"]
    names = [str(key[0] if is_labelled else key) for key in keys]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise UsageError(f"two columns are called `{repeated[0]}`")
    columns = {str(own): np.asarray(table.index.get_level_values(own)) for own in levels}
    columns |= {name: np.asanyarray(table[key]) for name, key in zip(names, keys, strict=True)}
    shapes = {own.shape for own in columns.values()}
    if len(shapes) != 1 or len(shapes.pop()) != 1:
        raise UsageError("a table needs columns of one length, with one value for each row")
    return columns


def from_table(table: Any, names: Sequence[str] | None) -> Samples:
    columns = table_columns(table)
    return Samples(columns, list(columns if names is None else names))


def from_array(array: Any, names: Sequence[str] | None) -> Samples:
    """Rows by parameters; steps by walkers by parameters; or a list with an array for each chain."""
    chains: Any = None
    shape: tuple[int, ...] = ()
    if is_list_of_arrays(array, 2):
        parts = [doubles(own, "the samples") for own in array]
        if len({own.shape[1] for own in parts}) > 1:
            raise UsageError("the chains have different numbers of columns")
        rows, shape = np.concatenate(parts), (len(parts), len(parts[0]))
        chains = np.repeat(np.arange(len(parts)), [len(own) for own in parts])
    else:
        rows = doubles(array, "the samples")
    if rows.ndim == 3:
        steps, walkers, width = rows.shape
        if 0 < steps * _MOST_WALKERS_PER_STEP < walkers:
            raise UsageError(
                f"the samples would be {steps} steps of {walkers} walkers. If they are {steps} "
                "chains, give them as a list: list(samples)"
            )
        rows, shape = rows.reshape(steps * walkers, width), (steps, walkers)
        chains = np.tile(np.arange(walkers), steps)
    elif rows.ndim == 1:
        rows = rows[:, np.newaxis]
    elif rows.ndim != 2:
        raise UsageError(f"the samples need 1, 2 or 3 dimensions, and have {rows.ndim}")
    if names is None or len(names) != rows.shape[1] or len(set(names)) != len(names):
        raise UsageError(f"the {rows.shape[1]} columns need as many different names (names=)")
    return Samples(dict(zip(names, rows.T, strict=True)), list(names), shape, chains=chains)


def ensemble_steps(sampler: Any) -> tuple[Doubles, Doubles]:
    """The positions, as steps by walkers by parameters, and their log probabilities."""
    if getattr(sampler, "iteration", None) == 0:
        raise UsageError("the sampler has not been run")
    return doubles(sampler.get_chain(), "the chain"), doubles(sampler.get_log_prob(), "log_prob")


def ensemble_names(sampler: Any) -> list[str] | None:
    """emcee's `parameter_names`, in which a name stands for one column or for several."""
    named = {}
    for name, places in (getattr(sampler, "parameter_names", None) or {}).items():
        if np.ndim(places) == 0:
            named[places] = name
        else:
            named |= {place: f"{name}[{count}]" for count, place in enumerate(places)}
    return [named[place] for place in sorted(named)] or None


def ensemble_blobs(sampler: Any) -> dict[str, Any]:
    """The blobs that have a name and one value for each position."""
    blobs: Any = sampler.get_blobs() if hasattr(sampler, "get_blobs") else None
    names = getattr(getattr(blobs, "dtype", None), "names", None) or ()
    return {name: blobs[name] for name in names if blobs[name].ndim == 2}


def from_ensemble(sampler: Any, names: Sequence[str] | None) -> Samples:
    positions, log_prob = ensemble_steps(sampler)
    steps, walkers, width = positions.shape
    samples = from_array(positions.reshape(-1, width), names or ensemble_names(sampler))
    for name, values in {"log_prob": log_prob, **ensemble_blobs(sampler)}.items():
        samples.columns.setdefault(name, values.reshape(-1))
    samples.shape, samples.chains = (steps, walkers), np.tile(np.arange(walkers), steps)
    samples.independent = False
    return samples


def getdist_properties(source: Any) -> dict[str, Any]:
    properties = dict(getattr(getattr(source, "properties", None), "params", {}))
    # GetDist has applied this already, and says so with `burn_removed`.
    properties.pop("ignore_rows", None)
    return properties | {"sampler": source.sampler}


def from_getdist(source: Any) -> Samples:
    described = source.getParamNames().names
    samples = from_array(source.samples, [own.name for own in described])
    samples.derived = [own.name for own in described if own.isDerived]
    samples.labels = {own.name: own.label for own in described if own.label}
    samples.weights = doubles(source.weights, "the weights")
    offsets = source.chain_offsets
    if offsets is not None and offsets[-1] == len(samples.weights):
        samples.chains = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
    for name in source.ranges.names:
        lower, upper = source.ranges.getLower(name), source.ranges.getUpper(name)
        if name in samples.columns and lower != upper:
            samples.ranges[name] = (lower, upper)
        elif name not in samples.columns and lower is not None and lower == upper:
            samples.fixed[name] = lower
    samples.periodic = [
        own for own in samples.ranges if own in getattr(source.ranges, "periodic", ())
    ]
    properties = getdist_properties(source)
    samples.independent = True if properties["sampler"] in ("nested", "uncorrelated") else None
    is_trimmed = str(properties.get("burn_removed")).upper().startswith("T")
    samples.burn_in = 0.0 if is_trimmed else None
    return samples
