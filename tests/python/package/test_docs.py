"""The example notebook, and the code in the README and the guides."""

import os
import re
import subprocess
from pathlib import Path
from typing import Any

import nbformat
import pytest
from nbclient import NotebookClient
from support import CHAINMIX, ROOT

# These install or build the project, as scripts/test itself does.
INSTALLS = ("scripts/", "cargo install", "pip install")


def test_the_notebook_runs_and_matches_the_closed_form() -> None:
    read: Any = nbformat.read
    notebook = read(ROOT / "python/example.ipynb", as_version=4)
    NotebookClient(notebook, timeout=600).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert not [output for output in outputs if output.get("name") == "stderr"]
    shown = {kind for output in outputs for kind in output.get("data", {})}
    assert {"image/svg+xml", "text/html"} <= shown
    printed = "".join(output.get("text", "") for output in outputs)
    pairs = re.findall(r"chainmix +(\S+), exact +(\S+)", printed)
    assert len(pairs) == 3
    for found, exact in pairs:
        assert float(found) == pytest.approx(float(exact), abs=0.02)
    assert Path("line.chainmix").exists()


@pytest.mark.parametrize("page", ["README.md", "docs/guide.md", "docs/python.md"])
def test_each_code_block_runs(page: str) -> None:
    Path("examples").symlink_to(ROOT / "examples")
    environment = os.environ | {"PATH": f"{Path(CHAINMIX).parent}{os.pathsep}{os.environ['PATH']}"}
    blocks = re.findall(
        r"^```(\w*)\n(.*?)^```", (ROOT / page).read_text(), re.DOTALL | re.MULTILINE
    )
    assert blocks
    names: dict[str, Any] = {}
    printed = ""
    for language, code in blocks:
        if language == "python":
            exec(compile(code, page, "exec"), names)  # noqa: S102
        elif language == "sh":
            script = "\n".join(own for own in code.splitlines() if not own.startswith(INSTALLS))
            run = subprocess.run(
                ["bash", "-ec", script],
                env=environment,
                capture_output=True,
                text=True,
                check=False,
            )
            assert run.returncode == 0, run.stderr
            printed = run.stdout
        else:
            assert language == "text" and " ".join(code.split()) in printed, printed
