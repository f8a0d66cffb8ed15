"""A model's samples, with what the caller states about them."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native, _samples
from ._messages import UsageError
from ._samples import Doubles, Samples, doubles

Column = str | ArrayLike
Score = Column | Callable[[Doubles], float]


@dataclass(eq=False)
class Model:
    """The samples of one model, and what they are.

    An evidence needs ln L, and either `ranges` for every sampled parameter or `ln_prior`. A value
    for each row is an array or the name of a column. A score may also be a function, which is
    called with each row's sampled parameters.

    Attributes:
        samples: An array of rows by parameters, or of steps by walkers by parameters; a list with
            an array for each chain; a DataFrame or a dict of columns; GetDist samples; or an emcee
            sampler, whose `log_prob` and named blobs count as columns.
        names: The names of an array's columns, or those columns of a table that are parameters.
        name: The model's name, unless it is the key of a dict.
        weights: Each row's weight, on any scale.
        ln_like: Each row's ln L. A flat prior that added 0 does not count as a prior.
        ln_prior: The logarithm of each row's normalised prior density.
        ln_post: Their sum. Any two of the three give the third.
        ranges: Hard limits, with None for an open side. With no prior given, it is flat between them.
        derived: The parameters that were computed from the others.
        fixed: The values at which this model holds parameters that its rivals vary.
        labels: Parameters' labels in TeX.
        chains: The chain or walker of each row.
        independent: True for nested, importance or exact samples, and False for Markov chains.
            By default the rows show which they are.
        burn_in: The fraction of each chain to drop, by default 0.3. 1 or more means rows.
        ln_z: The sampler's own ln Z, alone or with its error.
    """

    samples: Any = field(repr=False)
    names: Sequence[str] | None = None
    _: KW_ONLY
    name: str | None = None
    weights: Column | None = field(default=None, repr=False)
    ln_like: Score | None = field(default=None, repr=False)
    ln_prior: Score | None = field(default=None, repr=False)
    ln_post: Score | None = field(default=None, repr=False)
    ranges: Mapping[str, tuple[float | None, float | None]] = field(default_factory=dict)
    derived: Sequence[str] = ()
    fixed: Mapping[str, float] = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)
    chains: Column | None = field(default=None, repr=False)
    independent: bool | None = None
    burn_in: float | None = None
    ln_z: float | tuple[float, float] | None = None


@dataclass
class Stated:
    """A model in the form that `python/src/inputs.rs` reads. Arrays are the bytes of doubles."""

    name: str
    names: list[str]
    samples: bytes
    weights: bytes | None
    ln_like: bytes | None
    ln_prior: bytes | None
    ln_post: bytes | None
    chains: bytes | None
    ranges: dict[str, tuple[float, float]]
    derived: list[str]
    periodic: list[str]
    fixed: dict[str, float]
    labels: dict[str, str]
    independent: bool | None
    burn_in: float | None
    ln_z: tuple[float, float | None] | None


def stated(name: str, model: Model) -> Stated:
    samples = _read(model)
    derived = samples.derived + _names(model.derived)
    names = samples.parameters + [own for own in derived if own not in samples.parameters]
    names = list(dict.fromkeys(names))
    if not names:
        raise UsageError("no column is a parameter")
    values = np.column_stack([doubles(_column(samples, own), f"`{own}`") for own in names])

    def for_each_row(given: Any, what: str) -> Any:
        if callable(given):
            given = [given(row) for row in values[:, [own not in derived for own in names]]]
        elif isinstance(given, str):
            given = _column(samples, given)
        elif _samples.is_list_of_arrays(given, 1):
            given = np.concatenate(given)
        if np.shape(given) not in ((len(values),), samples.shape or None):
            raise UsageError(
                f"{what} has the shape {np.shape(given)}, and the samples have {len(values)} rows"
            )
        return np.ravel(given)

    def packed(given: Any, what: str) -> bytes | None:
        return None if given is None else doubles(for_each_row(given, what), what).tobytes()

    chains = _either(model.chains, samples.chains)
    if chains is not None:
        chains = np.unique(for_each_row(chains, "chains"), return_inverse=True)[1]
    labels = samples.labels | {own: tex.strip("$") for own, tex in model.labels.items()}
    return Stated(
        name=name,
        names=names,
        samples=values.tobytes(),
        weights=packed(_either(model.weights, samples.weights), "weights"),
        ln_like=packed(model.ln_like, "ln_like"),
        ln_prior=packed(model.ln_prior, "ln_prior"),
        ln_post=packed(model.ln_post, "ln_post"),
        chains=packed(chains, "chains"),
        ranges=_ranges(samples.ranges, model.ranges),
        derived=derived,
        periodic=samples.periodic,
        fixed=samples.fixed | {own: float(value) for own, value in model.fixed.items()},
        labels=labels,
        independent=_either(model.independent, samples.independent),
        burn_in=_either(model.burn_in, samples.burn_in),
        ln_z=_evidence(model.ln_z),
    )


def _read(model: Model) -> Samples:
    source, names = model.samples, None if model.names is None else _names(model.names)
    is_scored = any(own is not None for own in (model.ln_like, model.ln_post, model.ln_z))
    if model.ln_prior is not None and not is_scored:
        raise UsageError("ln_prior needs ln_like or ln_post beside it")
    if _samples.is_getdist(source):
        if names is not None:
            raise UsageError("GetDist samples have their own names, so leave out names=")
        if float(_samples.getdist_properties(source).get("temperature", 1)) != 1:
            raise UsageError("the samples are tempered. Call their cool() first")
        if source.loglikes is not None and not is_scored:
            raise UsageError(
                "say what loglikes holds: ln_like=-samples.loglikes, or ln_post=-samples.loglikes "
                "if the normalised prior is in it. Or give the samples with no Model around them"
            )
        return _samples.from_getdist(source)
    if _samples.is_ensemble(source):
        if not is_scored:
            raise UsageError(
                'say what log_prob holds: ln_like="log_prob" with ranges= if a flat prior added 0, '
                'or ln_post="log_prob" with ln_prior= if the normalised prior is in it'
            )
        return _samples.from_ensemble(source, names)
    if _samples.is_table(source):
        return _table(model, names)
    return _samples.from_array(source, names)


def _table(model: Model, names: list[str] | None) -> Samples:
    """No column of weights is passed over, and no score becomes a parameter, unless by name."""
    samples = _samples.from_table(model.samples, names)
    given = (model.weights, model.ln_like, model.ln_prior, model.ln_post, model.chains)
    used = [own for own in given if isinstance(own, str)] + (names or [])
    unused = [own for own in samples.columns if own not in used]
    if model.weights is None and (found := list(filter(_native.is_weight_name, unused))):
        raise UsageError(
            f"the column `{found[0]}` seems to hold weights. Give them (weights=), or drop it"
        )
    if names is None:
        samples.parameters = unused
        open_names = [own for own in unused if own not in _names(model.derived)]
        if odd := [own for own in open_names if not _native.is_parameter_name(own)]:
            raise UsageError(
                f"the column `{odd[0]}` does not seem to be a parameter. List those that are (names=)"
            )
    return samples


def _column(samples: Samples, name: str) -> Any:
    if name not in samples.columns:
        raise UsageError(f"there is no column `{name}`. There are: {', '.join(samples.columns)}")
    return samples.columns[name]


def _names(given: Sequence[str]) -> list[str]:
    return [given] if isinstance(given, str) else [str(own) for own in given]


def _either(given: Any, otherwise: Any) -> Any:
    return otherwise if given is None else given


def _ranges(known: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, tuple[float, float]]:
    try:
        return {
            name: (float(_either(lower, -math.inf)), float(_either(upper, math.inf)))
            for name, (lower, upper) in {**known, **given}.items()
        }
    except (TypeError, ValueError):
        raise UsageError("ranges must be a dict such as {'x': (0, 1), 'y': (0, None)}") from None


def _evidence(given: Any) -> tuple[float, float | None] | None:
    if given is None:
        return None
    if np.shape(given) not in ((), (2,)):
        raise UsageError("ln_z must be a number, or a pair of a number and its error")
    return (float(given[0]), float(given[1])) if np.ndim(given) else (float(given), None)
