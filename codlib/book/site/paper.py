"""Join the pages of the rendered site into one document that is laid out for paper."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from html import escape
from pathlib import Path, PurePosixPath
from posixpath import normpath
from typing import Any
from urllib.parse import unquote, urlsplit

import yaml
from bs4 import BeautifulSoup, Tag

from codlib import __version__

_HERE = Path(__file__).parent
_SCREEN_ONLY = (
    ".headerlink, .launch, .toctree-wrapper, .viewcode-link, .screen-only, "
    ".tag_hide-input > details, .tag_hide-cell, .cell_output:has(.blank)"
)
_ONLY_DRAWS = re.compile(r"figure, .*\bcanvas\(|[\w.]+\(.*\.numbered\(.*\)\Z")


@dataclass
class _Page:
    name: str
    """Its path in the site without the suffix, such as ``chapters/04_cycles``."""
    part: str
    """The caption of the part that it begins, if any."""
    article: Tag

    @property
    def key(self) -> str:
        return re.sub(r"\W", "-", self.name.rpartition("/")[2])

    @property
    def title(self) -> str:
        return self.article.h1.get_text().strip() if self.article.h1 else self.key


class Manuscript:
    """The whole book as HTML. Each link that shows a page number leads to one of `targets`."""

    def __init__(self, book: Path, site: Path) -> None:
        self._site = site.resolve()
        self._config = yaml.safe_load((book / "_config.yml").read_text(encoding="utf-8"))
        self.title = str(self._config.get("title", "The book"))
        toc = yaml.safe_load((book / "_toc.yml").read_text(encoding="utf-8"))
        pages = [self._read(name, part) for name, part in _order(toc)]
        self._link(pages)
        if solutions := _move_solutions(pages):
            pages.append(solutions)
        self._contents = "".join(_entries(page) for page in pages)
        self._running = "".join(
            f"@page page-{page.key} {{ @top-right {{ content: {_quoted(page.title)} }} }}"
            for page in pages
        )
        self._pages = "\n".join(
            f'<article class="bd-article" id="page-{page.key}" style="page: page-{page.key}">'
            f"{page.article.decode_contents()}</article>"
            for page in pages
        )
        self.targets = set(re.findall(r'data-page-of="([^"]+)"', self._contents + self._pages))

    def html(self, page_numbers: Mapping[str, int]) -> str:
        """The document, with the page numbers that are known so far."""
        static = self._config.get("sphinx", {}).get("config", {}).get("html_css_files", [])
        template = (_HERE / "paper.html").read_text(encoding="utf-8")
        document = template.format(
            styles="".join(
                f'<link rel="stylesheet" href="{(self._site / "_static" / name).as_uri()}">'
                for name in ["pygments.css", *static]
            ),
            style=(_HERE / "paper.css").read_text(encoding="utf-8") + self._running,
            script=(_HERE / "paper.js").read_text(encoding="utf-8"),
            title=escape(self.title),
            author=escape(str(self._config.get("author", ""))),
            footer=self._config.get("html", {})
            .get("extra_footer", "")
            .replace("{version}", __version__),
            contents=self._contents,
            pages=self._pages,
            site=self._site.as_uri(),
        )
        return re.sub(
            r'data-page-of="([^"]+)"[^>]*>',
            lambda to: f"{to[0]}{page_numbers.get(to[1], 0)}",
            document,
        )

    def _read(self, name: str, part: str) -> _Page:
        file = self._site / f"{name}.html"
        soup = BeautifulSoup(file.read_text(encoding="utf-8"), "html.parser")
        article = soup.select_one("article.bd-article") or soup
        for unwanted in article.select(_SCREEN_ONLY):
            unwanted.extract()
        for code in article.select(".cell:has(img) > .cell_input"):
            if _ONLY_DRAWS.match(code.get_text().strip()):
                code.extract()
        for fold in article.select("details"):
            fold["open"] = ""
        for image in article.select("img[src], script[src]"):
            if not urlsplit(str(image["src"])).scheme:
                image["src"] = (file.parent / unquote(str(image["src"]))).resolve().as_uri()
        for caption in article.select(".figure-caption, .table-caption"):
            _keep_with_its_subject(caption)
        return _Page(name, part, article)

    def _link(self, pages: list[_Page]) -> None:
        """Make links between pages into links within the document, whose ids must all differ."""
        places: dict[tuple[str, str], str] = {}
        for page in pages:
            places[page.name, ""] = f"page-{page.key}"
            # Scripts find their own elements by id, so those stay as they are.
            scripts = " ".join(tag.get_text() or str(tag) for tag in page.article.select("script"))
            for number, element in enumerate(page.article.select("[id]")):
                old = str(element["id"])
                if f'"{old}"' not in scripts and not element.find_parent("svg"):
                    element["id"] = places[page.name, old] = f"{page.key}-{number}"
        for page in pages:
            for link in page.article.select("a[href]"):
                url = urlsplit(str(link["href"]))
                if url.scheme:
                    continue
                path = normpath(str(PurePosixPath(page.name).parent / unquote(url.path)))
                name = path.removesuffix(".html") if url.path else page.name
                if place := places.get((name, unquote(url.fragment))) or places.get((name, "")):
                    link["href"] = f"#{place}"
                else:
                    del link["href"]  # it would name a file on this computer


def _order(entry: dict[str, Any], part: str = "") -> Iterator[tuple[str, str]]:
    """The pages of a table of contents, each with the caption of the part that it begins."""
    if name := entry.get("root") or entry.get("file"):
        yield re.sub(r"\.(md|ipynb)$", "", name), part
    children = [child for key in ("parts", "chapters", "sections") for child in entry.get(key, [])]
    for number, child in enumerate(children):
        yield from _order(child, "" if number else entry.get("caption", ""))


def _keep_with_its_subject(caption: Tag) -> None:
    """Put a figure's caption in one box with the figure, which comes just before it."""
    output = caption.find_parent(class_="output")
    figure = output and output.find_previous_sibling(True)
    if output and figure and figure.name == "img" and "figure-caption" in caption["class"]:
        box = figure.wrap(_tag('<div class="together"></div>'))
        box.append(output.extract())


def _move_solutions(pages: list[_Page]) -> _Page | None:
    """Gather the solutions on a page of their own, with page numbers that lead there and back."""
    back = _tag("<article><h1>Solutions</h1></article>")
    for page in pages:
        for number, solution in enumerate(page.article.select("details.solution")):
            if number == 0:
                back.append(_tag(f'<h2 id="solutions-{page.key}">{escape(page.title)}</h2>'))
            here, there = f"asked-{page.key}-{number}", f"solved-{page.key}-{number}"
            heading = solution.find_previous(["h1", "h2", "h3", "h4"])
            title = heading.decode_contents() if heading else "Exercise"
            if heading:
                heading.insert(0, _tag(f'<span id="{here}"></span>'))
                title += f" <small>(page {_page_of(here)})</small>"
            back.append(_tag(f'<h3 id="{there}">{title}</h3>'))
            pointer = _tag(f'<p class="pointer">The solution is on page {_page_of(there)}.</p>')
            solution.replace_with(pointer)
            if solution.summary:
                solution.summary.decompose()
            solution.name, solution.attrs = "div", {}
            back.append(solution)
    return _Page("solutions-at-the-back", "Answers", back) if back.h3 else None


def _entries(page: _Page) -> str:
    """A page and its sections, as lines of the table of contents."""
    rows = [("chapter", f"page-{page.key}", escape(page.title))]
    for heading in page.article.select("section[id] > h2"):
        if heading.parent:
            rows.append(("section", str(heading.parent["id"]), escape(heading.get_text())))
    part = f'<p class="part">{escape(page.part)}</p>' if page.part else ""
    return part + "".join(
        f'<p class="{kind}"><a href="#{to}">{words}</a>{_page_of(to)}</p>'
        for kind, to, words in rows
    )


def _page_of(target: str) -> str:
    return f'<a class="page" href="#{target}" data-page-of="{target}"></a>'


def _tag(html: str) -> Tag:
    return BeautifulSoup(html, "html.parser").select("*")[0]


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("<", r"\3c ")
