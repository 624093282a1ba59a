"""Slides for each lesson, and every figure with its caption, made from the stored notebooks.

A deck has the lesson's question and aims, its numbered equations and figures in order, its summary
and its point to discuss. sphinx-revealjs sets them, with its own copies of reveal.js and MathJax.
"""

import base64
import html
import io
import re
import shutil
import subprocess
import sys
import tempfile
import textwrap
from collections.abc import Iterator
from pathlib import Path

import nbformat
from matplotlib import font_manager
from PIL import Image, ImageDraw, ImageFont

from codlib import __version__
from codlib.book.page.contents import notebooks
from codlib.book.site.build import put_in_place, require_book
from codlib.errors import BuildFailed
from codlib.plots.captions import anchor

_AIMS, _DISCUSS = "**After this lesson you can:**", "**To discuss.**"
_BOOK = f"From Cod, Chance and Crowding {__version__}, by the codlib authors (MIT licence)."
_PRODUCERS = {  # by a part of a data set's name, in the page's header or among the files it read
    "flodevigen": "the Institute of Marine Research",
    "nea-cod": "the Institute of Marine Research, PINRO and ICES",
    "barents": "ICES and the Norwegian-Russian working group",
    "north-sea": "ICES",
    "gom-cod|flounder|kodiak": "NOAA",
    "smelt|perch": "the California Department of Fish and Wildlife",
    "atlantic|assessments": "ICES, NAFO, NOAA, DFO, MFRI and the Institute of Marine Research",
}
_CONFIG = """
extensions = ["myst_parser", "sphinx_revealjs", "sphinx.ext.mathjax", "sphinx-mathjax-offline"]
myst_enable_extensions = ["amsmath", "dollarmath"]
myst_dmath_double_inline = True
revealjs_style_theme = "white"
revealjs_script_conf = {"hash": True, "slideNumber": "c", "width": 1200, "height": 760}
revealjs_static_path, revealjs_css_files = ["static"], ["slides.css"]
"""


def write_slides(book: Path) -> Path:
    """Write ``_build/slides``: a deck for each lesson, and a folder of all the figures."""
    require_book(book)
    (book / "_build").mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=book / "_build") as temporary:
        source, draft = Path(temporary, "source"), Path(temporary, "slides")
        for folder in (source / "static", draft / "figures", draft / "pictures"):
            folder.mkdir(parents=True)
        (source / "conf.py").write_text(_CONFIG, encoding="utf-8")
        shutil.copyfile(Path(__file__).with_suffix(".css"), source / "static/slides.css")
        links = []
        for path in notebooks(book / "chapters"):
            notebook = nbformat.read(path, as_version=4)
            deck = "\n\n".join(_deck(notebook, draft))
            if title := re.match(r"# (\d+\. .*)", deck):
                (source / f"{path.stem}.md").write_text(f"---\norphan: true\n---\n{deck}", "utf-8")
                links.append(f'<a href="{path.stem}.html">{html.escape(title[1])}</a><br>')
        index = f'# Slides\n\n<p style="columns: 2; font-size: 0.8em">{"".join(links)}</p>\n'
        (source / "index.md").write_text(index, encoding="utf-8")
        command = [sys.executable, "-m", "sphinx", "-q", "-b", "revealjs", str(source), str(draft)]
        done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
        if done.returncode:
            raise BuildFailed(f"The slides did not build.\n{done.stderr}")
        shutil.rmtree(draft / ".doctrees", ignore_errors=True)
        return put_in_place(draft, book / "_build" / "slides")


def _deck(notebook: nbformat.NotebookNode, into: Path) -> Iterator[str]:
    """A page's slides as Markdown. Its figures are saved on the way."""
    title, _, opening = _plain(notebook.cells[0].source).partition("\n")
    question, _, aims = opening.partition(_AIMS)
    yield title
    yield from _slides("The question", question.split("\n\n"))
    yield from _slides(
        "After this lesson you can", aims.strip().split("\n\n")[0].split("\n- "), "- "
    )
    heading, ending = title.lstrip("# "), []
    for cell in notebook.cells:
        for part in re.split(
            r"(?m)^(?=#{2,3} )", _plain(cell.source) * (cell.cell_type == "markdown")
        ):
            if found := re.match(r"#{2,3} (.*)", part):
                heading = found[1]
            if heading == "Summary":
                ending.append(part.removeprefix("## Summary"))
            elif not ending:
                pieces = part.split("$$")
                for before, equation in zip(pieces[::2], pieces[1::2], strict=False):
                    if tag := re.search(r"\\tag\{(.*?)\}", equation):
                        lead = before.strip().split("\n\n")[-1]
                        if len(lead) > 500:
                            lead = re.split(r"(?<=[a-z)]\.)\s(?=[A-Z])", lead)[-1]
                        maths = equation.replace(tag[0], "").strip()  # Sphinx's split forbids tags
                        number = f"<small>Equation {tag[1]}</small>"
                        yield f"## {heading}\n\n{lead}\n\n$$\n{maths}\n$$\n\n{number}"
        for slide in _figures(cell, notebook, into):
            if not ending:
                yield f"## {heading}\n\n{slide}"
    summary, _, discuss = "\n".join(ending).partition(_DISCUSS)
    yield from _slides("Summary", re.split(r"\n(?=- )|\n\n", summary))
    yield from _slides("To discuss", [discuss])


def _slides(title: str, parts: list[str], mark: str = "") -> Iterator[str]:
    """Paragraphs or bullets, on as many slides as they need."""
    slides: list[str] = []
    for part in filter(None, map(str.strip, parts)):
        if not slides or len(slides[-1] + part) > 750:
            slides.append(f"## {title}")
        slides[-1] += f"\n\n{mark}{part.removeprefix(mark)}"
    yield from slides


def _plain(markdown: str) -> str:
    """Without links, which would lead to pages that the slides do not have."""
    return re.sub(r"!?\[([^\[\]]*)\]\([^()]*\)", r"\1", markdown)


def _figures(cell: nbformat.NotebookNode, page: nbformat.NotebookNode, into: Path) -> Iterator[str]:
    """Save each numbered figure twice, bare and with its words, and yield it as a slide."""
    outputs = [output for output in cell.get("outputs", []) if "data" in output]
    for picture, after in zip(outputs, outputs[1:], strict=False):
        caption = after.data.get("text/plain", "")
        if "image/png" in picture.data and (number := re.match(r"Figure (\w+\.\d+)\. ", caption)):
            name, png = anchor("Figure", number[1]), base64.b64decode(picture.data["image/png"])
            credit = _BOOK + _data_credit(page) * ("real" in picture.data["text/plain"])
            (into / f"pictures/{name}.png").write_bytes(png)
            _captioned(png, [caption, credit]).save(into / f"figures/{name}.png")
            alt = html.escape(picture.metadata.get("image/png", {}).get("alt", ""))
            yield (
                f'<div><img src="pictures/{name}.png" alt="{alt}">'
                f'<p class="caption">{html.escape(caption)}<small>{credit}</small></p></div>'
            )


def _data_credit(page: nbformat.NotebookNode) -> str:
    used = f"{page.metadata.get('codlib')} {page.metadata.get('codlib_run', {}).get('uses')}"
    producers = dict.fromkeys(who for key, who in _PRODUCERS.items() if re.search(key, used))
    return f" The chapter's data are from {'; '.join(producers)}." if producers else ""


def _captioned(png: bytes, paragraphs: list[str]) -> Image.Image:
    picture = Image.open(io.BytesIO(png)).convert("RGB")
    font = ImageFont.truetype(font_manager.findfont("DejaVu Sans"), 16)
    lines = [line for text in paragraphs for line in textwrap.wrap(text, picture.width // 9)]
    sheet = Image.new("RGB", (picture.width, picture.height + 22 * len(lines) + 16), "white")
    sheet.paste(picture)
    for count, line in enumerate(lines):
        ImageDraw.Draw(sheet).text((12, picture.height + 6 + 22 * count), line, "#222", font)
    return sheet
