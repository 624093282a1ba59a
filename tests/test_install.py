"""The package as a user gets it: from a wheel or a git URL, outside the checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

BOOK = Path(__file__).parent.parent
UV = shutil.which("uv", path=Path(sys.executable).parent) or shutil.which("uv")

pytestmark = pytest.mark.skipif(
    not os.environ.get("CODLIB_STRICT"),
    reason="installs from the package index; set CODLIB_STRICT=1, as .ci/run does",
)


def run(*command, cwd, status=0):
    done = subprocess.run(command, cwd=cwd, capture_output=True, encoding="utf-8")
    assert done.returncode == status, done.stderr
    return done


def from_wheel(folder):
    run(UV, "build", "--out-dir", folder, cwd=BOOK)  # the wheel is made from the sdist
    return next(folder.glob("*.whl")).as_uri()


def from_git(folder):
    return f"git+{BOOK.as_uri()}"


@pytest.mark.parametrize("source", [from_wheel, from_git])
def test_install_fit_init_and_build(source, tmp_path):
    url, locked = source(tmp_path), tmp_path / "locked.txt"
    export = ["export", "--frozen", "--extra", "book", "--no-emit-project", "--no-hashes"]
    run(UV, *export, "--output-file", locked, cwd=BOOK)
    run(UV, "venv", "--python", sys.executable, "env", cwd=tmp_path)
    install = [UV, "pip", "install", "--python", "env", "--constraint", locked]
    codlib = tmp_path / "env" / Path(sys.executable).parent.name / "codlib"

    run(*install, f"codlib @ {url}", cwd=tmp_path)
    run(codlib, "init", "book", cwd=tmp_path)
    survey = "book/data/simulated-survey.csv"
    fit = run(codlib, "fit", "mortality", survey, "--format", "csv", cwd=tmp_path)
    assert "Kragerø,alpha," in fit.stdout
    assert "[book]" in run(codlib, "build", "book", cwd=tmp_path, status=2).stderr

    run(*install, f"codlib[book] @ {url}", cwd=tmp_path)
    (tmp_path / "book/chapters/01_cod_and_surveys.ipynb").unlink()
    assert "01_cod_and_surveys: done" in run(codlib, "build", "book", cwd=tmp_path).stderr
    assert "Dannevig" in (tmp_path / "book/_build/html/chapters/01_cod_and_surveys.html").read_text(
        encoding="utf-8"
    )
