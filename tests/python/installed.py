"""Checks an installed wheel against the command line: installed.py PROGRAM CHAINS.

It needs nothing but the wheel and NumPy.
"""

import json
import math
import os
import subprocess
import sys
import warnings
from typing import Any

import chainmix


def assert_same(found: Any, expected: Any, place: str = "report") -> None:
    """Equal in shape and text, and in numbers to a relative 1e-9."""
    if isinstance(expected, dict):
        assert list(found) == list(expected), place
        for key in expected:
            assert_same(found[key], expected[key], f"{place}.{key}")
    elif isinstance(expected, list):
        assert len(found) == len(expected), f"{place}: {found} is not {expected}"
        for index, pair in enumerate(zip(found, expected, strict=True)):
            assert_same(*pair, place=f"{place}[{index}]")
    elif isinstance(expected, float):
        assert math.isclose(found, expected, rel_tol=1e-9), f"{place}: {found} is not {expected}"
    else:
        assert found == expected, f"{place}: {found!r} is not {expected!r}"


def printed(program: str, *words: Any) -> Any:
    run = subprocess.run([program, "--json", *words], capture_output=True, check=True)
    return json.loads(run.stdout)


if __name__ == "__main__":
    program, chains = os.path.abspath(sys.argv[1]), sys.argv[2]
    expected = printed(program, chains)
    assert expected["datasets"][0]["models"][0]["probability"] > 0
    warnings.simplefilter("ignore", chainmix.ChainmixWarning)
    assert_same(chainmix.analyse(chains).report, expected)
    assert_same(printed("chainmix", chains), expected)
    print("The wheel's function and its command both give the command line's report.")
