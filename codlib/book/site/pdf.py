"""Print the rendered site as one PDF, with whichever browser of the Chrome family is installed."""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from pypdf import PdfReader

from codlib.book.site.launch import PDF
from codlib.book.site.paper import Manuscript
from codlib.errors import BuildFailed, InputError

_OLDEST = 131  # the first that can print a page number in the margin
_COMMANDS = ("google-chrome", "chromium", "chromium-browser", "chrome", "microsoft-edge", "msedge")
_INSTALLED = (
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    "/Applications/Microsoft Edge.app/Contents/MacOS/Microsoft Edge",
    r"%ProgramFiles%\Google\Chrome\Application\chrome.exe",
    r"%LocalAppData%\Google\Chrome\Application\chrome.exe",
    r"%ProgramFiles(x86)%\Microsoft\Edge\Application\msedge.exe",
)
_FLAGS = """
    --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync --disable-dev-shm-usage --use-mock-keychain
    --no-pdf-header-footer --generate-pdf-document-outline --virtual-time-budget=600000
"""


def find_browser() -> str:
    """The browser that ``CODLIB_BROWSER`` names, or else the first that can be found."""
    if named := os.environ.get("CODLIB_BROWSER"):
        if not (browser := shutil.which(os.path.expanduser(named))):
            raise InputError(f"CODLIB_BROWSER names {named}, which is not a program.")
        return browser
    for name in [*_COMMANDS, *map(os.path.expandvars, _INSTALLED)]:
        if browser := shutil.which(name):
            return browser
    raise InputError(
        "The PDF is printed by Chrome, Chromium or Edge, and none was found. Install one, or set "
        "CODLIB_BROWSER to its path."
    )


def write_pdf(book: Path, site: Path) -> Path:
    """Print the book into its rendered site. One printing finds the page numbers for the next."""
    browser, manuscript = find_browser(), Manuscript(book, site)
    numbers: dict[str, int] = {}
    # Beside the site, since a browser that was installed as a snap has a /tmp of its own.
    with tempfile.TemporaryDirectory(dir=site.parent, ignore_cleanup_errors=True) as temporary:
        source, draft = Path(temporary).resolve() / "book.html", Path(temporary).resolve() / PDF
        for _ in range(4):
            source.write_text(manuscript.html(numbers), encoding="utf-8")
            _print(browser, source, draft)
            found = _page_numbers(draft, manuscript)
            if found == numbers:
                return draft.replace(site / PDF)
            numbers = found
    raise BuildFailed("The page numbers of the PDF did not settle.")


def _print(browser: str, source: Path, draft: Path) -> None:
    draft.unlink(missing_ok=True)
    command = [browser, *_FLAGS.split(), f"--user-data-dir={source.parent / 'profile'}"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--no-sandbox")  # its sandbox cannot start as root
    command += [f"--print-to-pdf={draft}", source.as_uri()]
    try:
        done = subprocess.run(command, capture_output=True, timeout=1200)
    except subprocess.TimeoutExpired:
        raise BuildFailed(f"{browser} did not finish the PDF in 20 minutes.") from None
    if not draft.is_file():
        raise BuildFailed(
            f"{browser} wrote no PDF.\n{done.stderr.decode(errors='replace')[-1000:]}"
        )


def _page_numbers(draft: Path, manuscript: Manuscript) -> dict[str, int]:
    """The page on which each target fell, once the printing is known to be sound."""
    reader = PdfReader(draft)
    about = reader.metadata
    version = re.search(r"Skia/PDF m(\d+)", about and about.producer or "")
    if version and int(version[1]) < _OLDEST:
        raise BuildFailed(f"The browser is version {version[1]}; page numbers need {_OLDEST}.")
    if not about or about.title != manuscript.title:
        raise BuildFailed("The maths was not typeset. _config.yml needs sphinx-mathjax-offline.")
    places = {name.lstrip("/"): place for name, place in reader.named_destinations.items()}
    return {
        target: (reader.get_destination_page_number(places[target]) or 0) + 1
        for target in manuscript.targets
    }
