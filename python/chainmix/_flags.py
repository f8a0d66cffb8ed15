"""Keywords as the command line's words. Its own parser then reads and checks them."""

import difflib
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from . import _native
from ._messages import UsageError


class Flag(NamedTuple):
    name: str
    form: str | None
    repeats: bool
    is_option: bool


# These change only what the command prints.
_PRINTING = ("json", "timings", "verbose")

FLAGS = {own[0].replace("-", "_"): Flag(*own) for own in _native.flags() if own[0] not in _PRINTING}


def words(keywords: Mapping[str, Any]) -> list[str]:
    """The flags that these keywords stand for."""
    return [word for key, value in keywords.items() for word in _words(_flag(key), value)]


def _flag(keyword: str) -> Flag:
    if keyword not in FLAGS:
        near = difflib.get_close_matches(keyword, FLAGS)
        known = f"Did you mean {' or '.join(near)}?" if near else f"There are: {', '.join(FLAGS)}"
        raise UsageError(f"there is no option called `{keyword}`. {known}")
    return FLAGS[keyword]


def _words(flag: Flag, value: Any) -> list[str]:
    if value is None:
        return []
    if flag.form is None:
        if not isinstance(value, bool | np.bool_):
            raise UsageError(f"--{flag.name} takes True or False")
        return [f"--{flag.name}"] if value else []
    if isinstance(value, bool):
        raise UsageError(f"--{flag.name} takes a value of the form {flag.form}")
    if isinstance(value, Mapping):
        values = list(_entries(value, flag.form))
        is_one = flag.form.startswith("NAME=VALUE,...")
    else:
        values = [_text(own, flag.form) for own in (value if _is_several(value) else [value])]
        is_one = flag.form.startswith("A,B") and not any("," in own for own in values)
    if values and (is_one or not flag.repeats):
        values = [",".join(values)]
    return [f"--{flag.name}={own}" for own in values]


def _entries(mapping: Mapping[Any, Any], form: str) -> Iterator[str]:
    """`NAME=VALUE`, `RUN:VALUE` or `RUN:NAME=VALUE`, whichever the flag's form calls for."""
    joint = ":" if form.startswith("[RUN:]") and "=" not in form else "="
    for key, value in mapping.items():
        if isinstance(value, Mapping):
            yield from (f"{key}:{entry}" for entry in _entries(value, form))
        elif joint == ":" and _is_several(value):
            yield from (f"{key}:{_text(own, form)}" for own in value)
        else:
            yield f"{key}{joint}{_text(value, form)}"


def _text(value: Any, form: str) -> str:
    """One value. A pair is a range if the form calls for one, or if it is part of a longer value."""
    if isinstance(value, Mapping):
        return ",".join(_entries(value, form))
    if _is_several(value):
        return (":" if form.endswith("=LO:HI") else ",").join(_text(own, "=LO:HI") for own in value)
    if isinstance(value, os.PathLike | bytes):
        return os.fsdecode(value)
    return "" if value is None else str(value)


def _is_several(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | os.PathLike)
