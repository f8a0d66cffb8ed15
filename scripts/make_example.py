"""Write examples/hubble.zip from the full Cobaya runs of the Hubble example.

Usage: make_example.py FOLDER    FOLDER holds bao_bbn/ and bao_bbn_h0/.

Every row is kept. The chi2 of single likelihoods is dropped, and numbers are rounded.
"""

import sys
import zipfile
from pathlib import Path

DATASETS = ("bao_bbn", "bao_bbn_h0")
DIGITS = 6


def compact(chain: Path) -> str:
    header, *rows = chain.read_text().splitlines()
    names = header.lstrip("#").split()
    kept = [i for i, name in enumerate(names) if not name.startswith("chi2__")]
    lines = ["# " + " ".join(names[i] for i in kept)]
    for row in rows:
        cells = row.split()
        lines.append(" ".join(f"{float(cells[i]):.{DIGITS}g}" for i in kept))
    return "\n".join(lines) + "\n"


def main(source: Path) -> None:
    target = Path(__file__).resolve().parent.parent / "examples" / "hubble.zip"
    with zipfile.ZipFile(target, "w") as archive:
        for path in sorted(file for name in DATASETS for file in (source / name).iterdir()):
            if path.name.endswith((".txt", ".updated.yaml")):
                text = compact(path) if path.suffix == ".txt" else path.read_text()
                member = zipfile.ZipInfo(path.relative_to(source).as_posix())
                archive.writestr(member, text, zipfile.ZIP_DEFLATED, compresslevel=9)
    print(f"{target.name}: {target.stat().st_size} bytes")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
