"""Compares the command line's constraints with GetDist's, on every run in a folder of chains.

    python tests/python/getdist_limits.py ../shared/chains

The folder holds hubble/, known/ and public/, of which the Planck runs that GetDist can read are
used. Each parameter of each run is a case. Means and standard deviations must always agree to a
relative 1e-6. In 95% of cases the 68% and 95% limits must also be of the same kind and within
0.05 sigma, and the printed constraint the same. The other cases are listed.
"""

import gzip
import re
import shutil
import sys
import tempfile
from pathlib import Path

from programs import load, report, verdict

MOMENT_TOLERANCE = 1e-6
LIMIT_TOLERANCE = 0.05
LEAST_SHARE = 0.95
FOLDERS = ("hubble/*", "known", "public/cobaya/planck*", "public/cosmomc/planck*")
# Columns of Cobaya's that GetDist takes for parameters.
BOOKKEEPING = ("minuslogprior", "chi2")


def roots(chains):
    for folder in sorted(folder for pattern in FOLDERS for folder in chains.glob(pattern)):
        sidecars = [*folder.glob("*.updated.yaml"), *folder.glob("*.paramnames")]
        yield from sorted(
            folder / re.sub(r"\.(updated.yaml|paramnames)$", "", s.name) for s in sidecars
        )


def unpacked(root, scratch):
    """A copy of the run that GetDist can read, if it is compressed."""
    packed = Path(f"{root}.txt.gz")
    if not packed.exists():
        return root
    for file in root.parent.glob(f"{root.name}.*"):
        shutil.copy(file, scratch)
    (scratch / packed.stem).write_bytes(gzip.decompress(packed.read_bytes()))
    return scratch / root.name


def limit_gaps(ours, theirs):
    """How far each of our limits is from GetDist's, in sigma; None if the kinds differ."""
    gaps = []
    for limit, expected in zip(ours["limits"], theirs.limits, strict=False):
        # GetDist's tag ">" marks an upper limit.
        for side, tags in (("lower", ("two", "<")), ("upper", ("two", ">"))):
            if (limit[side] is not None) != (expected.limitTag() in tags):
                return None
            if limit[side] is not None:
                gaps.append(abs(limit[side] - getattr(expected, side)) / theirs.err)
    return gaps


def compare(root, scratch):
    """For each parameter: the error in the moments, the gaps in the limits, and both strings."""
    burn_in = report(root, "--estimator", "harmonic")["models"][0]["burn_in"]
    samples = load(unpacked(root, scratch), burn_in)
    if samples.properties.float("temperature", 1) != 1:
        samples.cool()
    statistics = samples.getMargeStats()
    # Keeps each parameter under its name in the files and in their units.
    names = [name for name in statistics.list() if not name.startswith(BOOKKEEPING)]
    own_names = [f"--match={name}={name}" for name in names]
    found = report(root, "--estimator", "harmonic", *own_names)["parameters"]
    found = {parameter["name"]: parameter for parameter in found}
    for theirs in statistics.names:
        if theirs.name not in found and theirs.name.startswith(BOOKKEEPING):
            continue
        ours, label = found[theirs.name]["averaged"], found[theirs.name]["latex"]
        error = max(abs(ours["mean"] / theirs.mean - 1), abs(ours["sd"] / theirs.err - 1))
        printed = samples.getInlineLatex(theirs.name, 1).removeprefix(theirs.getLabel())
        yield (
            theirs.name,
            error,
            limit_gaps(ours, theirs),
            ours["latex"].removeprefix(label),
            printed,
        )


def main():
    chains = Path(sys.argv[1])
    errors, kinds, near, strings, cases, all_gaps = [], [], [], [], [], []
    with tempfile.TemporaryDirectory() as scratch:
        for root in roots(chains):
            for name, error, gaps, ours, theirs in compare(root, Path(scratch)):
                errors.append(error)
                kinds.append(gaps is not None)
                near.append(kinds[-1] and all(gap <= LIMIT_TOLERANCE for gap in gaps))
                strings.append(ours == theirs)
                cases.append(near[-1] and strings[-1])
                all_gaps += gaps or []
                if not cases[-1] or error > MOMENT_TOLERANCE:
                    gap = f"{max(gaps, default=0):.4f} sigma" if kinds[-1] else "another kind"
                    place = root.relative_to(chains)
                    print(f"{place} {name}: moments {error:.0e}, {gap},{ours}, GetDist{theirs}")
    if not cases:
        sys.exit(f"No runs in {chains}.")
    all_gaps.sort()
    print(f"{len(cases)} parameters; greatest relative error in a moment {max(errors):.1e}")
    print(f"same kind {sum(kinds)}, within tolerance {sum(near)}, same string {sum(strings)}")
    print(
        f"all three {sum(cases)}; 99% of limits within {all_gaps[len(all_gaps) * 99 // 100]:.4f} sigma"
    )
    shares = [sum(agreed) / len(cases) for agreed in (kinds, near, strings, cases)]
    return verdict([max(errors) <= MOMENT_TOLERANCE, *(share >= LEAST_SHARE for share in shares)])


if __name__ == "__main__":
    sys.exit(main())
