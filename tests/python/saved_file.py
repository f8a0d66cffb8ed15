"""Python's zipfile, json and numpy read a .chainmix file, and find in it what the report says."""

import hashlib
import io
import json
import os
import subprocess
import tempfile
import zipfile
from pathlib import Path

import numpy as np

EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "hubble.zip"
CHAINMIX = os.environ.get("CHAINMIX", "target/release/chainmix")

with tempfile.TemporaryDirectory() as scratch:
    path = Path(scratch) / "example.chainmix"
    subprocess.run([CHAINMIX, EXAMPLE, "--save", path], check=True, capture_output=True)
    archive = zipfile.ZipFile(io.BytesIO(path.read_bytes()))

assert archive.testzip() is None
run = json.loads(archive.read("manifest.json"))["runs"][0]
assert run["sources"][0]["sha256"] == hashlib.sha256(EXAMPLE.read_bytes()).hexdigest()
arrays = np.load(io.BytesIO(archive.read(run["samples"])))
chains = [(arrays[f"{k}/columns"][0], arrays[f"{k}/weight"]) for k in range(len(run["files"]))]
values, weights = np.hstack([np.array(pair)[:, round(0.3 * len(pair[0])) :] for pair in chains])
reported = json.loads(archive.read("report.json"))["datasets"][0]["parameters"][0]["by_model"]
assert np.isclose(np.average(values, weights=weights), reported[run["info"]["name"]]["mean"], 1e-12)
print("1 passed, 0 failed")
