"""When the builder reruns a chapter, and what it does when it cannot."""

import json
import os
import subprocess
import sys

import nbformat
import pytest

from codlib import InputError
from codlib.book import build as builder
from codlib.book import chapter as chapter_module
from codlib.book.chapter import Chapter

SOURCE = """\
# ---
# jupyter:
#   kernelspec: {display_name: Python 3, language: python, name: python3}
# ---

# %% [markdown]
# # A chapter

# %%
print(open("../mine.csv").read())
"""


@pytest.fixture
def book(tmp_path, monkeypatch):
    """A one-chapter book, already run, with stand-ins for the library and its data."""
    for name in ("PACKAGE", "DATA"):
        (tmp_path / name).mkdir()
        monkeypatch.setattr(chapter_module, name, tmp_path / name)
    (tmp_path / "chapters").mkdir()
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: chapters/01_a\n")
    (tmp_path / "mine.csv").write_text("first")
    (tmp_path / "chapters/01_a.py").write_text(SOURCE)
    run(tmp_path)
    return tmp_path


def run(book):
    builder.build(book, only=["01_a"])


def chapter(book):
    return Chapter(book / "chapters/01_a.py")


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_new_prose_is_not_a_reason_to_rerun(book, capsys):
    edit(book / "chapters/01_a.py", "A chapter", "A better title")
    capsys.readouterr()
    run(book)
    assert capsys.readouterr().err == "01_a: up to date\n"
    title, code = chapter(book).stored().cells
    assert (title.source, code.outputs[0].text) == ("# A better title", "first\n")


def test_any_change_to_library_data_code_or_output_makes_a_chapter_stale(book):
    for name in ("PACKAGE/arma.py", "DATA/printed.csv"):
        assert chapter(book).is_current()
        (book / name).write_text("new")
        assert not chapter(book).is_current()
        (book / name).unlink()
    for name, old, new in [("01_a.py", "print", "repr"), ("01_a.ipynb", "first", "forged")]:
        assert chapter(book).is_current()
        edit(book / "chapters" / name, old, new)
        assert not chapter(book).is_current()
        edit(book / "chapters" / name, new, old)


def test_a_readers_own_file_reruns_the_chapter_that_names_it(book):
    (book / "mine.csv").write_text("second")
    run(book)
    assert chapter(book).stored().cells[1].outputs[0].text == "second\n"


def test_a_failing_chapter_keeps_its_notebook_and_leaves_no_old_site(book):
    (book / "_build/html").mkdir(parents=True)
    before = chapter(book).notebook_path.read_bytes()
    edit(book / "chapters/01_a.py", "print(", "1 / 0 + print(")
    with pytest.raises(builder.BuildFailed, match="ZeroDivisionError"):
        builder.build(book)
    assert chapter(book).notebook_path.read_bytes() == before
    assert not (book / "_build/html").exists()


def test_edits_made_only_in_the_notebook_are_not_lost(book):
    notebook = chapter(book).notebook_path
    edit(notebook, "A chapter", "My notes")
    with pytest.raises(InputError, match="has edits that 01_a.py lacks"):
        run(book)
    os.utime(notebook, (0, 0))  # as if the source had been edited since
    run(book)
    assert "My notes" in (book / "_build/replaced/01_a.ipynb").read_text()


def test_offline_the_page_shows_stored_results_and_says_so(book, monkeypatch):
    monkeypatch.setattr(Chapter, "missing_data", lambda self: "cn.dat is out of reach.")
    (book / "mine.csv").write_text("second")
    config = {
        "execute": {"execute_notebooks": "off"},
        "sphinx": {"extra_extensions": ["codlib.book.extension"]},
    }
    (book / "_config.yml").write_text(json.dumps(config))
    builder.build(book)
    page = (book / "_build/html/chapters/01_a.html").read_text(encoding="utf-8")
    assert "could not be downloaded" in page and "may no longer hold" in page
    assert "<span></span>first" in page
    assert not chapter(book).is_current()


def test_nbval_fails_when_a_result_has_moved(book):
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "chapters"]
    assert subprocess.run(command, cwd=book, capture_output=True).returncode == 0
    (book / "mine.csv").write_text("second")
    assert subprocess.run(command, cwd=book, capture_output=True).returncode == 1


def test_a_pair_out_of_step_is_noticed(book):
    notebook = chapter(book).stored()
    notebook.cells[1].metadata["tags"] = ["nbval-skip"]
    nbformat.write(notebook, chapter(book).notebook_path)
    assert not chapter(book).in_step()
