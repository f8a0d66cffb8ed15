"""Samples that come with no statement of what they are, as the files that would hold them.

The readers then make the same guesses, checks and marks as they would for those files.
"""

import csv
import io
from collections.abc import Iterable
from typing import Any

import numpy as np

from . import _native, _samples
from ._messages import UsageError
from ._samples import Doubles, doubles

File = tuple[str, bytes]


def files(name: str, source: Any) -> list[File]:
    """The files of one model, in a folder of their own."""
    if "/" in name or "\\" in name or name.startswith("."):
        raise UsageError("this name cannot be that of a file. Wrap the samples in a Model")
    if _samples.is_getdist(source):
        endings = _getdist(source)
    elif _samples.is_ensemble(source):
        endings = [_ensemble(source)]
    elif _samples.is_table(source):
        endings = [_table(source)]
    elif isinstance(source, np.ndarray):
        endings = [_arrays(samples=doubles(source, "the samples"))]
    else:
        raise UsageError(
            f"a {type(source).__name__} is not a path, a Model, an array, a DataFrame, "
            "GetDist samples or an emcee sampler"
        )
    return [(f"{name}/{name}{ending}", contents) for ending, contents in endings]


def _text(columns: list[Doubles], separator: str) -> bytes:
    return _native.rows_as_text(np.column_stack(columns).tobytes(), len(columns), separator)


def _lines(lines: Iterable[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode()


def _arrays(**arrays: Any) -> File:
    archive = io.BytesIO()
    np.savez(archive, **arrays)
    return ".npz", archive.getvalue()


def _table(table: Any) -> File:
    columns = _samples.table_columns(table)
    header = io.StringIO()
    csv.writer(header, lineterminator="\n").writerow(columns)
    values = [doubles(own, f"the column `{name}`") for name, own in columns.items()]
    # It is numbered, or a number that ends the model's name would be taken as that of a chain.
    return "_1.csv", header.getvalue().encode() + _text(values, ",")


def _ensemble(sampler: Any) -> File:
    positions, log_prob = _samples.ensemble_steps(sampler)
    names = _samples.ensemble_names(sampler)
    blobs = _samples.ensemble_blobs(sampler)
    numbers = {name: own for name, own in blobs.items() if own.dtype.kind in "fiu"}
    named = {"names": names} if names else {}
    return _arrays(**numbers | named | {"samples": positions, "log_prob": log_prob})


def _getdist(source: Any) -> list[File]:
    samples = _samples.from_getdist(source)
    rows = len(source.samples)
    score = np.zeros(rows) if source.loglikes is None else source.loglikes
    columns = [doubles(own, "the samples") for own in (samples.weights, score)]
    columns += samples.columns.values()
    chains = np.zeros(rows, dtype=int) if samples.chains is None else samples.chains
    parameters = [
        f"{name}{'*' * (name in samples.derived)}\t{samples.labels.get(name, '')}"
        for name in samples.parameters
    ]
    bounds = samples.ranges | {name: (value, value) for name, value in samples.fixed.items()}
    ranges = [
        " ".join([name, *("N" if end is None else repr(float(end)) for end in ends)])
        + " periodic" * (name in samples.periodic)
        for name, ends in bounds.items()
    ]
    properties = [
        f"{key} = {'FT'[value] if isinstance(value, bool) else value}"
        for key, value in _samples.getdist_properties(source).items()
    ]
    sidecars = {".paramnames": parameters, ".ranges": ranges, ".properties.ini": properties}
    return [(ending, _lines(lines)) for ending, lines in sidecars.items() if lines] + [
        (f"_{chain + 1}.txt", _text([own[chains == chain] for own in columns], " "))
        for chain in np.unique(chains)
    ]
