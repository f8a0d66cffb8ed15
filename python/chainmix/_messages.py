"""Diagnostics as Python's warnings and exceptions."""

import json
import re
from collections.abc import Iterator
from typing import Any

from . import _native

Diagnostic = dict[str, Any]

_FLAG = "--(" + "|".join(name for name, *_ in _native.flags()) + r")(?![\w-])"

# Where to give what these diagnostics ask for.
_ARGUMENTS = {
    "prior-missing": " A Model takes ranges= or ln_prior=, and analyse() takes range=.",
    "score-missing": " A Model takes ln_like=.",
}


def in_python(message: str) -> str:
    """A message with each flag written as the keyword that stands for it."""

    def keyword(match: re.Match[str]) -> str:
        return match[1].replace("-", "_") + "="

    # As in "(--confirm data)" and "(--answer derived=A,B, or none)".
    with_value = rf"(?<=\(){_FLAG} (?!or |and )(.+?)(?=,? or |\)(?:[\s.,;]|$))"
    message = re.sub(with_value, lambda match: keyword(match) + repr(match[2]), message)
    return re.sub(rf"(?<![\w-]){_FLAG}", keyword, message)


def worded(diagnostic: Diagnostic) -> str:
    place = [diagnostic["file"], diagnostic["line"] and f"line {diagnostic['line']}"]
    start = ", ".join(filter(None, place)) + ": " if diagnostic["file"] else ""
    return start + in_python(diagnostic["message"]) + _ARGUMENTS.get(diagnostic["code"], "")


class ChainmixWarning(UserWarning):
    """A result is marked † or may mislead, or one file of several could not be read.

    `code` is that of the report's diagnostic.
    """

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.code = code


class ChainmixError(Exception):
    """There is no result. `diagnostics` has the details, in the form of the report's."""

    def __init__(self, message: str, diagnostics: str = "[]") -> None:
        super().__init__(message, diagnostics)
        self.diagnostics: list[Diagnostic] = json.loads(diagnostics)

    def __str__(self) -> str:
        causes = [own for own in self.diagnostics if own["severity"] != "note"] or self.diagnostics
        return "\n  ".join([in_python(self.args[0]), *map(worded, causes)])


class UsageError(ChainmixError, ValueError):
    """The call is wrong."""


class DataError(ChainmixError):
    """The chains cannot give what was asked for, or a file cannot be written."""


def warnings_of(messages: list[Diagnostic], report: dict[str, Any]) -> Iterator[ChainmixWarning]:
    """A warning for every message but a note, and for a note that is why a ln Z is marked."""
    models = [model for dataset in report["datasets"] for model in dataset["models"]]
    used = [own["evidence"].get((own["estimator"] or "").replace("-", "_")) for own in models]
    marks = {concern for estimate in used if estimate for concern in estimate["concerns"]}
    for own in messages:
        if own["severity"] != "note" or any(mark in own["message"] for mark in marks):
            yield ChainmixWarning(worded(own), own["code"])
