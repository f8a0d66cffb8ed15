"""Options, outputs, warnings and errors, against the command line."""

import multiprocessing
import pickle
import re
import subprocess
import sys
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import chainmix
import pytest
from installed import assert_same
from support import CHAINMIX, PARAMETERS, command_line, ln_like, quietly, ranges, walk


def models(steps: int = 1000) -> dict[str, chainmix.Model]:
    return {
        name: chainmix.Model(walk(name, steps), names, ln_like=ln_like, ranges=ranges(name))
        for name, names in PARAMETERS.items()
    }


@pytest.mark.parametrize(
    ("options", "flags"),
    [
        ({"prior": {"lcdm": 0.9}, "equal_tail": True}, "--prior lcdm=0.9 --equal-tail"),
        ({"burn_in": {"lcdm": 0.5}, "levels": (0.5, 0.9)}, "--burn-in lcdm:0.5 --levels 0.5,0.9"),
        ({"range": {"wcdm": {"w": (-1.5, -0.5)}}, "bare": False}, "--range wcdm:w=-1.5:-0.5"),
        ({"ln_z": {"lcdm": (-9, 0.1), "wcdm": -10}}, "--ln-z lcdm=-9,0.1 --ln-z wcdm=-10"),
        ({"derive": {"h": ("H0/100", (0, None))}}, "--derive h=H0/100,0:"),
        ({"measure": {"H0": (70, 3)}, "cut": ["H0>60"]}, "--measure H0=70,3 --cut H0>60"),
        ({"skip": {"lcdm": ["lcdm.1.txt"]}, "focus": None}, "--skip lcdm:lcdm.1.txt"),
    ],
)
def test_keywords_are_flags(hubble: Path, options: dict[str, Any], flags: str) -> None:
    found = quietly(hubble, params=["H0", "w"], **options).report
    assert_same(found, command_line(hubble, "--params=H0,w", *flags.split()))


def test_files_are_those_of_the_command_line_and_a_saved_analysis_verifies(hubble: Path) -> None:
    flags = "--params=H0,w --columns=1 --triangle=a.pdf --figure=whisker=a.svg --point=H0=70,w=-1"
    flags += " --sentence=sentence.tex"
    command_line(hubble, *flags.split(), "--table=constraints=a.tex", "--methods=methods.tex")
    results = quietly(
        hubble, params="H0,w", point={"H0": 70, "w": -1}, table={"constraints": Path("c.tex")}
    )
    results.figure(columns=1).save("b.pdf")
    results.figure("whisker", columns=1).save("b.svg")
    results.table().save("b.tex")
    for own, other in [
        ("b.pdf", "a.pdf"),
        ("b.svg", "a.svg"),
        ("b.tex", "a.tex"),
        ("c.tex", "a.tex"),
    ]:
        assert Path(own).read_bytes() == Path(other).read_bytes()
    assert results.methods() == Path("methods.tex").read_text()
    assert results.sentence(latex=True) + "\n" == Path("sentence.tex").read_text()
    assert chainmix.BIBTEX == Path("methods.bib").read_text()
    results.write(averaged_chain="average", covmat="covmats")
    assert list(Path("covmats").glob("*.covmat"))
    assert list(Path("average").glob("*.paramnames"))
    results.save("b.chainmix")
    assert_same(command_line("b.chainmix", "--verify")["datasets"], results.report["datasets"])


def test_models_from_memory_are_saved_with_their_samples() -> None:
    results = chainmix.analyse(models(), confirm="data")
    results.save("a.chainmix")
    opened = chainmix.analyse("a.chainmix", verify=True)
    assert opened.verification and opened.verification.startswith("Verified")
    assert_same(opened.report, results.report)


def test_figures_and_tables_show_themselves_and_keep_names_as_text() -> None:
    name = "<b>a & b"
    results = quietly(dict(zip([name, "free"], models().values(), strict=True)))
    shown = [results.figure(own)._repr_svg_() for own in ("triangle", "marginals")]
    ids = [{own.get("id") for own in ElementTree.fromstring(svg).iter()} - {None} for svg in shown]
    assert not ids[0] & ids[1]
    assert set(re.findall(r'(?:href="|url\()#([^")]+)', shown[0])) == ids[0]
    table = results.table("bayes-factors")
    cells = [own.text for own in ElementTree.fromstring(table._repr_html_()).iter("td")]
    assert name in cells and len(cells) == 2 * len(table.header)
    assert "Probability" in repr(results)


def test_marks_are_warnings_at_the_caller_s_line_and_their_remedies_are_keywords() -> None:
    with pytest.warns(chainmix.ChainmixWarning) as caught:
        marked = chainmix.analyse(models(steps=20))
    assert not marked.report["datasets"][0]["reliable"]
    by_code = {getattr(own.message, "code", ""): str(own.message) for own in caught}
    assert "few-samples" in by_code and "(confirm='data')" in by_code["data-unknown"]
    assert {own.filename for own in caught} == {__file__}
    assert chainmix.analyse(models(), confirm="data").report["datasets"][0]["reliable"]


def test_a_bad_file_warns_and_a_path_to_nothing_raises(hubble: Path) -> None:
    Path("broken.zip").write_bytes(b"PK\x03\x04 and no more")
    with pytest.warns(chainmix.ChainmixWarning, match="broken.zip"):
        assert list(chainmix.analyse(hubble / "lcdm", "broken.zip").probabilities()) == ["lcdm"]
    with pytest.raises(chainmix.DataError, match="nothing usable was read\n  broken.zip"):
        chainmix.analyse("broken.zip")
    with pytest.raises(chainmix.DataError, match="wcmd: There is no such file") as raised:
        chainmix.analyse([hubble / "lcdm", hubble / "wcmd"])
    assert pickle.loads(pickle.dumps(raised.value)).diagnostics[0]["code"] == "not-found"


@pytest.mark.parametrize(
    ("call", "fault"),
    [
        (lambda _: chainmix.analyse(), "nothing to analyse"),
        (lambda _: chainmix.analyse({"a": "chains"}), "Give paths in a list"),
        (lambda _: quietly(models(), burnin=0.1), "Did you mean burn_in"),
        (lambda _: quietly(models(), json=True), "no option called `json`"),
        (lambda _: quietly(models(), estimator="best"), "invalid value 'best' for 'estimator="),
        (lambda _: quietly(models(), bare="no"), "bare= takes True or False"),
        (lambda _: quietly(models(), params=["z"]), "no parameter called `z`. There are: x, y"),
        (lambda results: results.figure("corner"), "There are: .*triangle"),
        (lambda results: results.table().save("a.pdf"), "must end in .tex"),
        (lambda results: results.save("a.html"), "must end in .chainmix"),
        (lambda results: results.write(prior="occam"), "is an option of analyse"),
        (lambda results: results.probabilities("other"), "name one of the data sets"),
    ],
)
def test_a_wrong_call_is_refused(call: Any, fault: str) -> None:
    with pytest.raises(chainmix.UsageError, match=fault):
        call(quietly(models()["fixed"]))


@pytest.mark.parametrize("words", [["--help"], ["--version"], ["--nope"], ["nowhere"]])
def test_the_command_answers_as_the_binary_does(words: list[str]) -> None:
    runs = [
        subprocess.run([*program, *words], capture_output=True, check=False)
        for program in ([sys.executable, "-m", "chainmix"], [CHAINMIX])
    ]
    assert len({(run.returncode, run.stdout, run.stderr) for run in runs}) == 1
    assert words != ["--version"] or runs[0].stdout.split()[1].decode() == chainmix.__version__


def report_of(path: Path) -> Any:
    return quietly(path, params="H0").report


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_process_that_is_forked_after_an_analysis_can_analyse(hubble: Path) -> None:
    expected = report_of(hubble)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(report_of, [hubble]).get(timeout=300) == expected
