"""From paths or models to results."""

import json
import os
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

from . import _files, _flags, _native, _samples
from ._messages import DataError, UsageError, warnings_of
from ._model import Model, stated
from ._results import Results

# A path that leads nowhere is a mistake in the call, and its model must not just go missing.
_NOTHING_THERE = ("not-found", "no-files", "not-a-file")


def analyse(*inputs: Any, **options: Any) -> Results:
    """Weighs and averages models.

    Args:
        inputs: Paths of files, folders, archives, roots or `.chainmix` files; `Model`s; lists of
            these; or a dict from names to models. A DataFrame, GetDist samples, an emcee sampler
            or an array with no `Model` around it is read as its file would be.
        options: The flags of `chainmix --help`, with `_` for `-`. A flag that repeats takes a list
            or a dict: `params=["H0", "w"]`, `prior={"lcdm": 0.9}`, `range={"x": (0, 1)}`,
            `fix={"lcdm": {"w": -1}}`, `confirm="all"`.

    Raises:
        UsageError: The call is wrong.
        DataError: A path leads to nothing, or nothing usable was read.

    Warns:
        ChainmixWarning: For each reason to doubt a result, and each file that could not be read.
    """
    words = _flags.words(options)
    native = _native.Results(_gathered(inputs), words)
    messages = json.loads(native.messages())
    if absent := [own for own in messages if own["code"] in _NOTHING_THERE]:
        raise DataError("a path leads to no chains", json.dumps(absent))
    results = Results(native)
    for warning in warnings_of(messages, results.report):
        warnings.warn(warning, stacklevel=2)
    native.write(words)
    return results


def _gathered(inputs: Any) -> list[object]:
    given: list[object] = []
    names: list[str] = []
    for key, source in _each(inputs):
        if isinstance(source, str | os.PathLike):
            if key is not None:
                raise UsageError(
                    f"`{key}` is given as a path. Give paths in a list, and rename a model with "
                    f"name={{RUN: {key!r}}}"
                )
            given.append(os.path.expanduser(os.fsdecode(source)))
            continue
        name = key or _own_name(source) or f"model {len(names) + 1}"
        if name in names:
            raise UsageError(f"two models are called `{name}`")
        names.append(name)
        try:
            is_stated = isinstance(source, Model)
            given += [stated(name, source)] if is_stated else _files.files(name, source)
        except UsageError as error:
            raise UsageError(f"{name}: {error.args[0]}") from None
    if not given:
        raise UsageError("there is nothing to analyse. Give paths or models")
    return given


def _each(inputs: Any) -> Iterator[tuple[str | None, Any]]:
    """Each path or model, with its key if it is in a dict."""
    for own in inputs:
        if isinstance(own, Mapping):
            yield from ((str(key), source) for key, source in own.items())
        elif isinstance(own, list | tuple | Iterator):
            yield from _each(own)
        else:
            yield None, own


def _own_name(source: Any) -> str | None:
    if isinstance(source, Model):
        return source.name or _own_name(source.samples)
    return (source.getName() or source.label) if _samples.is_getdist(source) else None
