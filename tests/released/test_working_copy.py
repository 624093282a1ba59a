"""A working copy from each release: a student edition, with one exercise answered and run."""

import ast
import importlib
import inspect
import tarfile
from pathlib import Path

import pytest

from codlib.book import check, exercises
from codlib.book.exercises import NUMBERS
from codlib.book.site.build import render
from codlib.book.site.chapter import Chapter, find
from codlib.cli import main

pytestmark = pytest.mark.slow

QUICK = {
    1: ["00_findings", "01_cod_and_surveys", "03_arma", "08_one_truth"],
    2: ["00_findings", "01_cod_and_surveys", "02_waves", "05_arma"],
}


@pytest.fixture(params=QUICK)
def version(request):
    return request.param


@pytest.fixture
def book(version, tmp_path):
    with tarfile.open(Path(__file__).parent / f"working-copy-{version}.tar.xz") as archive:
        archive.extractall(
            tmp_path, **({"filter": "data"} if hasattr(tarfile, "data_filter") else {})
        )
    return tmp_path / "book"


def imported(module, name):
    parent = importlib.import_module(module)
    return getattr(parent, name, None) or importlib.import_module(f"{module}.{name}")


def test_everything_that_its_chapters_import_is_there_and_takes_their_arguments(book):
    calls = 0
    for chapter in find(book):
        nodes = list(ast.walk(ast.parse(chapter.path.read_text(encoding="utf-8"))))
        names = {
            alias.asname or alias.name: imported(node.module, alias.name)
            for node in nodes
            if isinstance(node, ast.ImportFrom) and node.module.startswith("codlib")
            for alias in node.names
        }
        rebound = {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}

        def resolve(node, names=names, rebound=rebound):
            if isinstance(node, ast.Attribute) and inspect.ismodule(parent := resolve(node.value)):
                return getattr(parent, node.attr)
            return (
                names.get(node.id)
                if isinstance(node, ast.Name) and node.id not in rebound
                else None
            )

        for node in nodes:
            resolve(node)
            if isinstance(node, ast.Call) and callable(function := resolve(node.func)):
                given = [None for part in node.args if not isinstance(part, ast.Starred)]
                named = {part.arg: None for part in node.keywords if part.arg}
                inspect.signature(function).bind_partial(*given, **named)
                calls += 1
    assert calls > 300


def test_its_stored_results_and_answers_still_make_a_site(book):
    pages = render(book, book, notices={}) / "chapters"
    assert "My answer is 30" in (pages / "01_cod_and_surveys.html").read_text(encoding="utf-8")
    assert any("<img" in page.read_text(encoding="utf-8") for page in pages.glob("0*_cycles.html"))


def test_its_quick_chapters_run_and_keep_the_answer(book, version, capsys):
    names = QUICK[version]
    assert main(["build", str(book), *(f"--only={name}" for name in names)]) == 0
    # The first copy's text has the power of a survey with no year effect, unlike the default.
    notices = [line for line in capsys.readouterr().err.splitlines() if "differ from" in line]
    assert [line.partition(":")[0] for line in notices] == ["08_one_truth"] * (version == 1)
    chapters = [Chapter(book / f"chapters/{name}.py") for name in names]
    assert all(chapter.is_current() for chapter in chapters)
    assert not any("'output_type': 'error'" in str(chapter.stored()) for chapter in chapters)
    assert "My answer is 30" in str(chapters[1].stored())
    assert version == 1 or "Exercise 1.1: correct." in str(chapters[1].stored())


@pytest.mark.parametrize("version", [1])
def test_a_changed_number_gives_a_notice_and_no_error(book, capsys):
    source = book / "chapters/01_cod_and_surveys.py"
    text = source.read_text(encoding="utf-8")
    changed = text.replace("simulate.Truth()", "simulate.Truth(within=0.5)")
    source.write_text(changed.replace("assert (outside <", "assert (outside >"), encoding="utf-8")
    assert main(["build", str(book), "--only", "01_cod_and_surveys"]) == 0
    assert "differ from the results" in capsys.readouterr().err


@pytest.mark.parametrize("version", [2])
def test_each_of_its_exercise_numbers_leads_to_a_check_that_takes_its_answers(book):
    asked = {}
    for chapter in find(book):
        for node in ast.walk(ast.parse(chapter.path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "check":
                asked[node.args[0].value] = node.args[1:]
    assert set(asked) == set(NUMBERS)
    for number, answers in asked.items():
        assert check(number, ...).status == "blank"
        inspect.signature(exercises._JUDGES[NUMBERS[number]]).bind(*answers)
