import filecmp
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from support.cli import relgate_json
from support.data import PAPERS, ROOT

PACKAGE = ROOT / "gate" / "relgate"


def python(*words, **options):
    return subprocess.run(
        [sys.executable, *map(str, words)], capture_output=True, text=True, **options
    )


def test_the_demo_passes_with_kangs_model_and_a_report():
    run = relgate_json("demo")
    assert (run.code, run.model("kang")["status"]) == (0, "ok")
    assert "simulated" in run.text
    assert "Kang" in Path("relgate-demo.html").read_text(encoding="utf-8")


def test_the_demo_was_not_ready_earlier():
    run = relgate_json("demo", "--as-of", "2026-04-10")
    assert (run.code, run.json["plan"]["opening"]["status"]) == (1, "expected")


def test_the_demo_data_is_what_its_script_makes(tmp_path):
    python(ROOT / "scripts" / "simulate_demo.py", tmp_path, check=True)
    names = sorted(file.name for file in (PACKAGE / "demo").glob("*.csv"))
    assert filecmp.cmpfiles(tmp_path, PACKAGE / "demo", names, shallow=False)[0] == names != []


def test_the_wheel_runs_away_from_the_checkout(tmp_path):
    python("-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=ROOT, check=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall("site")
    script = (
        "import relgate.cli, relgate_templates as t; print(relgate.__file__, t.__file__); "
        "relgate.cli.main(['demo'])"
    )
    run = python(
        "-c", script, env={**os.environ, "PYTHONPATH": "site", "PYTHONUTF8": "1"}, encoding="utf-8"
    )
    assert run.stdout.splitlines()[0].count(str(tmp_path)) == 2
    assert "PASS" in run.stdout


@pytest.mark.parametrize(
    ("words", "unwanted"),
    [
        (["--help"], {"numpy", "scipy", "pandas", "requests", "jira", "jinja2"}),
        (
            ["check", str(PAPERS / "dam.csv"), "--max-residual", "5", "--html", "report.html"],
            {
                "pandas",
                "requests",
                "jira",
                "scipy.optimize",
                "scipy.stats",
                "relgate.backtesting.result",
            },
        ),
    ],
)
def test_a_run_imports_only_what_it_needs(words, unwanted):
    run = python(
        "-c", f"import sys, relgate.cli; relgate.cli.main({words}); print(*sys.modules)", check=True
    )
    assert not unwanted & set(run.stdout.splitlines()[-1].split())


def test_a_terminal_without_unicode_still_gets_its_verdict():
    words = ("-m", "relgate", "check", PAPERS / "dam.csv", "--max-open", 0)
    run = python(*words, env={**os.environ, "PYTHONIOENCODING": "ascii"})
    assert (run.returncode, run.stdout[:6]) == (0, "+ PASS")
