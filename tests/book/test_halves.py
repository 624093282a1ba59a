"""The library stands without the book, and a chapter imports only what will always be there."""

import ast
import subprocess
import sys
import tarfile
from importlib import import_module
from pathlib import Path

import pytest
from released import interface

import codlib.book
from codlib import _aliases
from codlib.book.page import inputs
from codlib.book.site.chapter import find

BOOK = Path(__file__).parents[2]
PAGES = find(BOOK)


def imports(source):
    """Each imported name with its whole path, and what the code then takes from it."""
    nodes, local = list(ast.walk(ast.parse(source))), {}
    for node in nodes:
        for alias in node.names if isinstance(node, ast.Import | ast.ImportFrom) else []:
            path = ".".join(filter(None, [getattr(node, "module", None), alias.name]))
            if path.startswith("codlib"):
                local[alias.asname or alias.name] = _aliases.today(path)
    found = set(local.values())
    for node in nodes:
        parent = local.get(getattr(getattr(node, "value", None), "id", None))
        if isinstance(node, ast.Attribute) and parent and is_module(parent):
            found.add(_aliases.today(f"{parent}.{node.attr}"))
    return found


def is_module(path):
    inside = BOOK / path.replace(".", "/")
    return inside.is_dir() or inside.with_suffix(".py").is_file()


def test_only_the_book_and_the_command_line_import_either():
    for path in (BOOK / "codlib").rglob("*.py"):
        if path.relative_to(BOOK).parts[1] not in ("book", "cli"):
            found = imports(path.read_text(encoding="utf-8"))
            assert not [n for n in found if n.startswith(("codlib.book", "codlib.cli"))], path


@pytest.fixture(scope="module")
def allowed():
    """The public interface, the page toolkit, and whatever a released chapter already uses."""
    names = {name.replace(":", ".") for name in interface.public_names()}
    names |= {*interface.public_modules(), "codlib.book.studies", "codlib.book.studies.load"}
    names |= {f"codlib.book.{name}" for name in codlib.book.__all__}
    for archive in BOOK.glob("tests/released/*.tar.xz"):
        with tarfile.open(archive) as files:
            for file in files:
                if file.name.endswith(".py"):
                    names |= imports(files.extractfile(file).read().decode())
    return names


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_chapter_freezes_no_more_of_the_library(page, allowed):
    assert not imports(page.path.read_text(encoding="utf-8")) - allowed


def test_a_private_name_would_be_noticed(allowed):
    source = "from codlib import mortality\nmortality.fit\nmortality.fitting"
    assert imports(source) - allowed == {"codlib.mortality.fitting"}


def test_an_old_path_gives_the_same_module_and_hides_no_function():
    for old, new in _aliases.MOVED.items():
        assert import_module(f"codlib.{old}") is import_module(f"codlib.{new}")
    assert callable(codlib.book.printed)
    with pytest.raises(ModuleNotFoundError):
        import_module("codlib.figures.nothing")


def test_a_page_that_uses_an_old_path_depends_on_the_moved_file():
    import_module("codlib.figures.overview")
    assert "codlib/book/figures/overview.py" in inputs.imported()


def test_the_old_command_for_studies_still_runs():
    done = subprocess.run([sys.executable, "-m", "codlib.studies", "--help"], capture_output=True)
    assert done.returncode == 0 and b"one_truth" in done.stdout


def test_every_entry_point_has_an_example():
    """Errors, and the results that a function returns, are not entry points."""
    results = ("Fit", "Sanity", "Orders", "Refits", "Simulated")
    paths = [path.split(":") for path in interface.public_names()]
    things = [getattr(import_module(module), name) for module, name in paths if "." not in name]
    lacking = [
        thing.__name__
        for thing in filter(callable, things)
        if ">>> " not in thing.__doc__
        and not thing.__name__.endswith(results)
        and not (isinstance(thing, type) and issubclass(thing, Exception))
    ]
    assert not lacking
