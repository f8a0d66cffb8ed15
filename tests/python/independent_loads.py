"""Chains as NumPy, h5py, GetDist and anesthetic load them, sharing no code with chainmix."""

import ast
import gzip
import json
import lzma
import re
import warnings
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import anesthetic
import h5py
import numpy as np
from getdist import ParamNames
from getdist.yaml_tools import yaml_load_file


@dataclass
class Expected:
    """A run, known by one of its files. `rows` counts copies of a chain; the arrays do not."""

    file: str
    rows: int
    weights: np.ndarray
    columns: dict[str, np.ndarray]
    sampled: list[str] | None = None
    ln_z: float | None = None


@dataclass
class Refused:
    """A file that is not posterior samples, and a word that the reason must have."""

    file: str
    word: str


Loads = Iterator[Expected | Refused]


@cache
def lines(path: Path) -> list[str]:
    opener = {".gz": gzip.open, ".xz": lzma.open}.get(path.suffix, open)
    with opener(path, "rt", errors="replace") as file:
        return file.read().splitlines()


def first_line(path: Path) -> str:
    return lines(path)[0] if lines(path) else ""


def numbers(path: Path) -> np.ndarray:
    return np.loadtxt(lines(path), ndmin=2)


def by_root(paths) -> dict[str, list[Path]]:
    groups = defaultdict(list)
    for path in sorted(paths):
        stem = re.sub(r"\.(txt|csv)(\.[gx]z)?$", "", path.name)
        is_root = path.with_name(f"{stem}.paramnames").exists()
        groups[stem if is_root else re.sub(r"[._]\d+$", "", stem)].append(path)
    return groups


def texts(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if re.search(r"\.txt(\.[gx]z)?$", path.name))


def weighted(path: Path, table, names, **known) -> Expected:
    """The layout "weight, score, parameters"."""
    columns = dict(zip(names, table[:, 2:].T, strict=True))
    return Expected(path.name, len(table), table[:, 0], columns, **known)


def cobaya(folder: Path) -> Loads:
    chains = (path for path in texts(folder) if "minuslogpost" in first_line(path))
    for root, paths in by_root(chains).items():
        names = first_line(paths[0]).lstrip("#").split()
        table = dict(zip(names, np.vstack([numbers(path) for path in paths]).T, strict=True))
        params = yaml_load_file(str(folder / f"{root}.updated.yaml"))["params"]
        untempered = table["minuslogprior"] + table["chi2"] / 2
        temperature = round(np.median(untempered / table["minuslogpost"]), 3)
        cooling = np.exp((1 / temperature - 1) * (untempered - untempered.min()))
        columns = {name: table[name] for name in names if name in params}
        sampled = [name for name in columns if "prior" in (params[name] or {})]
        evidence = folder / f"{root}.logZ"
        ln_z = yaml_load_file(str(evidence))["logZ"] if evidence.exists() else None
        weights = table["weight"] * cooling
        yield Expected(paths[0].name, len(weights), weights, columns, sampled, ln_z)


def montepython(folder: Path) -> Loads:
    if not (folder / "log.param").exists():
        return
    entries = re.findall(
        r"^data\.parameters\['(.+?)'\]\s*=\s*(\[.*?\])",
        (folder / "log.param").read_text(),
        re.MULTILINE,
    )
    declared = {name: ast.literal_eval(entry) for name, entry in entries}
    sampled = [n for n, entry in declared.items() if entry[3] != 0 and "derived" not in entry[5]]
    names = sampled + [
        n for r in ("derived", "derived_lkl") for n in declared if declared[n][5] == r
    ]
    paths = sorted(folder.glob("*__*.txt"), key=lambda path: -path.stat().st_size)
    table = np.vstack([numbers(path) for path in paths])
    table = table[np.isfinite(table[:, 1])]
    table[:, 2:] *= [declared[name][4] for name in names]
    yield weighted(paths[0], table, names, sampled=sampled)


def names_beside(folder: Path, root: str, count: int) -> list[str]:
    for path in (folder / f"{name}.paramnames" for name in (root, re.sub(r"_\d+$", "", root))):
        if path.exists():
            return ParamNames(str(path)).list()
    return [f"p{number + 1}" for number in range(count)]


def nested(folder: Path) -> Loads:
    for stats in [*folder.glob("*.stats"), *folder.glob("*stats.dat")]:
        root = re.sub(r"(\.stats|stats\.dat)$", "", stats.name)
        ln_z = re.search(r"(?:log\(Z\)\s*=|Evidence\s*:)\s*(-?\d\S+)", stats.read_text())[1]
        table = numbers(folder / f"{root}.txt")
        names = names_beside(folder, root, table.shape[1] - 2)
        yield weighted(folder / f"{root}.txt", table, names, ln_z=float(ln_z))
    for dead in folder.glob("*_dead-birth.txt"):
        root = dead.name.removesuffix("_dead-birth.txt")
        if not (folder / f"{root}.txt").exists():
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # A finished run has no live points.
                samples = anesthetic.read_chains(str(folder / root))
            yield from_anesthetic(dead, samples, ln_z=samples.logZ())


def from_anesthetic(path: Path, samples, **known) -> Expected:
    names = [
        n for n in samples.columns.get_level_values(0) if n not in ("logL", "logL_birth", "nlive")
    ]
    columns = {name: samples[name].to_numpy() for name in names}
    return Expected(path.name, len(samples), samples.get_weights(), columns, **known)


def cosmomc(folder: Path) -> Loads:
    if any(folder.glob("*stats*")) or (folder / "log.param").exists():
        return
    for root, paths in by_root(texts(folder)).items():
        if not (folder / f"{root}.paramnames").exists():
            continue
        yield from (Refused(path.name, "empty") for path in paths if not lines(path))
        if paths := [path for path in paths if lines(path)]:
            names = ParamNames(str(folder / f"{root}.paramnames"))
            table = np.vstack([numbers(path) for path in paths])
            inputs = folder / f"{root}.inputparams"
            if inputs.exists():
                heat = (
                    float(re.search(r"^temperature\s*=(.*)", inputs.read_text(), re.MULTILINE)[1])
                    - 1
                )
                table[:, 0] *= np.exp(-heat * (table[:, 1] - table[:, 1].min()))
            yield weighted(paths[0], table, names.list(), sampled=names.getRunningNames())


def setting(path: Path, key: str) -> str | None:
    matches = (re.match(rf"#\s*{key}\s*=\s*(\S+)", line) for line in lines(path) if line[:1] == "#")
    return next((match[1] for match in matches if match), None)


def cosmosis(folder: Path) -> Loads:
    for paths in by_root(path for path in texts(folder) if "--" in first_line(path)).values():
        first = paths[0]
        if setting(first, "sampler") == "grid":
            yield Refused(first.name, "grid")
            continue
        names = first_line(first).lstrip("#").lower().split()
        table = dict(zip(names, np.vstack([numbers(path) for path in paths]).T, strict=True))
        logarithms = table.get("log_weight", np.zeros(len(table[names[0]])))
        weights = table.get("weight", 1) * np.exp(logarithms - logarithms.max())
        columns = {name: table[name] for name in names if "--" in name}
        sampled, ln_z = names[: int(setting(first, "n_varied"))], setting(first, "log_z")
        yield Expected(first.name, len(weights), weights, columns, sampled, ln_z and float(ln_z))


def cmdstan(folder: Path) -> Loads:
    for paths in by_root(path for path in folder.glob("*.csv") if setting(path, "method")).values():
        method = setting(paths[0], "method")
        if method != "sample":
            yield Refused(paths[0].name, method)
            continue
        tables = []
        for path in paths:
            header, *rows = (line for line in lines(path) if line and line[0] != "#")
            is_saved = setting(path, "save_warmup") in ("1", "true")
            warmup = is_saved * -(-int(setting(path, "num_warmup")) // int(setting(path, "thin")))
            tables.append(np.loadtxt(rows[warmup:], delimiter=",", ndmin=2))
        distinct = np.vstack(list({table.tobytes(): table for table in tables}.values()))
        pairs = zip(header.split(","), distinct.T, strict=True)
        columns = {name: values for name, values in pairs if not name.endswith("__")}
        yield Expected(paths[0].name, sum(map(len, tables)), np.ones(len(distinct)), columns)


def equally_weighted(path: Path, columns: dict[str, np.ndarray], **known) -> Expected:
    rows = len(next(iter(columns.values())))
    return Expected(path.name, rows, np.ones(rows), columns, **known)


def bilby(folder: Path) -> Loads:
    for path in folder.glob("*_result.json"):
        if not lines(path):
            yield Refused(path.name, "empty")
            continue
        result = json.loads(path.read_text())
        content = result["posterior"]["content"]
        columns = {
            n: np.array(v) for n, v in content.items() if n not in ("log_likelihood", "log_prior")
        }
        yield equally_weighted(
            path, columns, sampled=result["search_parameter_keys"], ln_z=result["log_evidence"]
        )


def hdf5(folder: Path) -> Loads:
    for path in folder.glob("*.h5"):
        with h5py.File(path) as file:
            chain = file["mcmc/chain"][: file["mcmc"].attrs["iteration"]]
        yield equally_weighted(
            path, {f"p{i + 1}": chain[..., i].ravel() for i in range(chain.shape[2])}
        )
    for path in folder.glob("*.nc"):
        with h5py.File(path) as file:
            arrays = {
                name: array[()] for name, array in file["posterior"].items() if array.ndim > 1
            }
        columns = {
            name + "".join(f"[{i}]" for i in index): array[(..., *index)].ravel()
            for name, array in arrays.items()
            for index in np.ndindex(array.shape[2:])
        }
        yield equally_weighted(path, columns)


def tables(folder: Path) -> Loads:
    for path in folder.glob("chains/weighted_post.txt"):
        ln_z = json.loads((folder / "info/results.json").read_text())["logz"]
        yield weighted(path, np.loadtxt(path, skiprows=1), first_line(path).split()[2:], ln_z=ln_z)
    for path in folder.glob("*.csv"):
        if first_line(path).startswith(",,"):
            yield from_anesthetic(path, anesthetic.read_csv(path))


def load_folder(folder: Path) -> Loads:
    """Every run in a folder, and every file there that must be refused."""
    lines.cache_clear()
    for loader in (cobaya, cosmosis, montepython, nested, cosmomc, cmdstan, bilby, hdf5, tables):
        yield from loader(folder)
