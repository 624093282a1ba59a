"""Shared by the unit tests and by nbval, which runs the chapters.

Tests that need downloads or a browser skip, with the reason, where those cannot be had.
With CODLIB_DATA set the first kind fail instead, and with CODLIB_STRICT set so does the second.
"""

import functools
import os
import re
import shutil
import tempfile
from collections import defaultdict
from pathlib import Path

import pytest
from _pytest.doctest import DoctestModule
from nbformat.v4 import new_code_cell

from codlib.book.site.chapter import Chapter, kernel_environment

os.environ.update(kernel_environment())
TESTS = Path(__file__).parent / "tests"
SHIPPED = (".load", ".flodevigen_summary", ".sam_summary")  # examples that need no download


def pytest_addoption(parser):
    about = "run only the pages that sample, with other MCMC draws for each N above 0"
    parser.addoption("--reseed", type=int, default=0, metavar="N", help=about)


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: left out of make quick")
    config.addinivalue_line("markers", "real_data: needs the downloaded data sets")
    reseeded = config.getoption("reseed") and not hasattr(config, "workerinput")
    if reseeded or "CODLIB_FITS" not in os.environ:  # a folder for this run and its workers
        folder = tempfile.TemporaryDirectory(prefix="codlib-fits-")
        os.environ["CODLIB_FITS"] = folder.name
        config.add_cleanup(folder.cleanup)


def pytest_collect_file(file_path, parent):
    """Run the ``>>>`` examples of the library."""
    inside = file_path.is_relative_to(TESTS.parent / "codlib") and file_path.suffix == ".py"
    if inside and ">>> " in file_path.read_text(encoding="utf-8"):
        return DoctestModule.from_parent(parent, path=file_path)
    return None


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A notebook is slow, and so is whatever needs a browser, the downloads or a compiled model."""
    for item in items:
        heavy = item.path.suffix == ".ipynb" or "browser" in getattr(item, "fixturenames", ())
        example = getattr(getattr(item, "dtest", None), "docstring", "")
        heavy |= bool(re.search(r">>> .*approximate=True", example))
        if example and item.path.parent.name == "datasets" and not item.name.endswith(SHIPPED):
            item.add_marker(pytest.mark.real_data)
        if heavy or item.get_closest_marker("real_data"):
            item.add_marker(pytest.mark.slow)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    """Run a notebook's guard as one more cell, in the kernel that nbval has just used."""
    report = yield
    if hasattr(collector, "skip_compare") and report.result:
        last = report.result[-1]

        def cell(name, code):
            code = f"import sys; sys.path.insert(0, {str(TESTS)!r}); {code}"
            return type(last).from_parent(
                collector,
                name=name,
                cell_num=last.cell_num + 1,
                cell=new_code_cell(code),
                options=defaultdict(bool),
            )

        guard = f"import guarding; guarding.run({collector.path.stem!r}, globals())"
        report.result.append(cell("guard", guard))
        if number := collector.config.getoption("reseed"):
            first = cell("reseed", f"__import__('reseed').install({number})")
            samples = re.search(r"codlib/_sampler/|numpyro", collector.path.read_text("utf-8"))
            report.result[:] = [first, *report.result] if samples else []
    return report


def pytest_collectstart(collector):
    if hasattr(collector, "skip_compare"):
        # Tables, captions and scorecards carry the same content as plain text, which is compared.
        collector.skip_compare += ("text/html",)


@functools.cache
def missing_data(chapter):
    from codlib import DataUnavailable, datasets
    from codlib.datasets.download import registry

    if chapter:
        return Chapter(chapter).missing_data()
    try:
        for name in {name for source in registry() for name in source.data_sets}:
            datasets.require(name)
    except DataUnavailable as error:
        return str(error)
    return None


def pytest_runtest_setup(item):
    if item.path.suffix == ".ipynb":
        reason = missing_data(item.path.with_suffix(".py"))
    else:
        reason = item.get_closest_marker("real_data") and missing_data(None)
    if reason:
        (pytest.fail if os.environ.get("CODLIB_DATA") else pytest.skip)(reason)


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    executable = next(filter(None, map(shutil.which, names)), None)
    if executable is None:
        (pytest.fail if os.environ.get("CODLIB_STRICT") else pytest.skip)("No Chromium on PATH")
    root = hasattr(os, "geteuid") and os.geteuid() == 0  # its sandbox cannot start as root
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=executable,
            chromium_sandbox=not root,
            args=["--disable-gpu", "--disable-quic"],
        )
        yield browser
        browser.close()


@pytest.fixture
def page(browser):
    context = browser.new_context(viewport={"width": 1280, "height": 900})
    yield context.new_page()
    context.close()
