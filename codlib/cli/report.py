"""One self-contained HTML page about a fit, for ``codlib fit --report``."""

import argparse
import base64
import hashlib
import inspect
import io
import os
import platform
import shlex
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from html import escape
from importlib import import_module
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

import pandas as pd

import codlib
from codlib.cli import advice, finding
from codlib.cli.key import key
from codlib.cli.tabulate import as_read
from codlib.errors import InputError
from codlib.results import Check

_MAX_ROWS = 50_000  # more makes a page that a browser struggles to open
_PACKAGES = ("numpy", "scipy", "pandas", "statsmodels", "jax", "numpyro")
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_PLOTTED = dict.fromkeys(
    ["mortality", "cycles"],
    "Each point is a cohort, at age 1 against itself at age 0. The slope is 1 - w. It allows for "
    "counting error, so it may be steeper than the points suggest.",
)
_LIMITS = {"lower": "95% from", "upper": "to"}


def rehearse(method: str, path: Path) -> None:
    """Try what a page needs, so that a fault shows before a long fit, and no data file is hit."""
    if path.suffix.lower() not in (".html", ".htm") or path.is_dir():
        raise InputError(f"--report needs a file name that ends in .html, not {path}.")
    if not path.parent.is_dir():
        raise InputError(f"--report: the folder {path.parent} does not exist.")
    save(path, None)
    from matplotlib.figure import Figure

    import_module(f"codlib.plots.{method}")
    figure = Figure(figsize=(1, 1))
    figure.text(0, 0, "cod")
    figure.savefig(io.BytesIO(), format="png")


def save(path: Path, html: str | None) -> None:
    """Replace the file only once the new page is whole. With no page, see that this will work."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".codlib-{os.getpid()}.partial")
    try:
        with draft.open("w", encoding="utf-8", errors="replace") as file:
            file.write(html or "")
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            target.open("a").close()  # a file that is read-only stays as it is
            with suppress(OSError):
                shutil.copymode(target, draft)
        if html is not None:
            draft.replace(target)
    except OSError as error:
        raise InputError(
            f"--report: {path} cannot be written: {error.strerror}. Any earlier report is intact."
        ) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def page(arguments: argparse.Namespace, fit: Any, data: Any, remarks: Sequence[str]) -> str:
    """The finding, the reasons to trust or doubt it, and all that is needed to repeat it."""
    method = arguments.method
    source = fit if isinstance(data, pd.DataFrame) else data  # a bare table has no name
    title = f"{'Cycles' if method == 'arma' else 'Crowding'} in {source.name}"
    title += " (simulated data)" * (source.origin != "real")
    found = finding.finding(method, fit, getattr(arguments, "covariates", ()))
    parts = [
        f"<h1>{escape(title)}</h1>",
        f'<p class="finding">{escape(found)}</p>',
        f"<p><strong>Can it be trusted?</strong> {escape(finding.trust(method, fit))}</p>",
        f'<p class="small">{finding.SCALE} The 0-group is the fish in their first year, and the '
        f"1-group those in their second. Method: {escape(fit.title)}.</p>",
        *(_answer(arguments, fit, source.origin) if fit.converged else []),
        f"<h2>Checks</h2><ul>{''.join(map(_check, fit.checks))}</ul>",
        *_account(arguments, fit, data, remarks),
    ]
    if fit.converged:
        parts += [
            *_estimates(arguments, fit),
            "<h2>More figures</h2>",
            *_figures(method, fit, data),
        ]
    parts += _repeat(arguments, fit)
    rows = as_read(data, in_full=True)
    if isinstance(data, codlib.Survey):
        rows = rows.join(data.covariates[getattr(arguments, "covariates", [])], rsuffix=" ")
    wide = rows.shape[1] > 4
    cut = f", of which the first {_MAX_ROWS:,} follow" * (len(rows) > _MAX_ROWS)
    parts += [
        f"<details><summary>The data as read: {len(rows):,} rows{cut}</summary>",
        _table(rows.head(_MAX_ROWS), "{:.8g}" if wide else "{:.12g}", wrap=wide) + "</details>",
    ]
    style = Path(__file__).with_suffix(".css").read_text(encoding="utf-8")
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        '<meta name="color-scheme" content="light dark">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        f"<title>{escape(title)}</title><style>{style}</style></head>\n"
        "<body>\n" + "\n".join(parts) + "\n</body></html>\n"
    )


def _answer(arguments: argparse.Namespace, fit: Any, origin: str) -> Iterator[str]:
    from codlib.plots.plate import Plate

    if (table := finding.crowding(fit)) is not None and len(table) > 1:
        place = "stock" if arguments.method == "cohorts" else "area"
        yield _table(table.reset_index(names=place).rename(columns={"estimate": "w"}), "{:z.2f}")
    with suppress(InputError):
        about = _PLOTTED.get(arguments.method, "The data, with the fitted model.")
        yield _figure(Plate(fit.plot(), origin, about, about))
    if getattr(arguments, "predict", False):
        forecast = fit.predict()
        yield "<h2>Forecast</h2><p>What each survey will count next, with its counting error.</p>"
        heading = forecast["group"] + ": " + forecast["survey"]
        yield _table(forecast.drop(columns=["group", "survey"]), headings=heading)


def _estimates(arguments: argparse.Namespace, fit: Any) -> Iterator[str]:
    table = finding.estimates(fit)
    yearly = table["group"].astype(str).str.isdecimal() & (arguments.method == "lifecycle")
    yield "<h2>All the estimates</h2>"
    yield _table(table[~yearly].drop(columns="group"), headings=table["group"])
    if yearly.any():
        years = table[yearly].sort_values("parameter", kind="stable")
        heading = years.pop("parameter")
        yield _table(years.rename(columns={"group": "year"}), headings=heading)
    if table["parameter"].str.endswith(" *").any():
        yield f"<p>{finding.UNRELIABLE}</p>"
    names = fit.estimates["parameter"]
    meanings = key(arguments.method, names, getattr(arguments, "covariates", ()))
    yield f"<h2>Key</h2>{_terms(meanings.items())}"


def _account(
    arguments: argparse.Namespace, fit: Any, data: Any, remarks: Sequence[str]
) -> Iterator[str]:
    """Which files, rows and columns were used, and which were not."""
    if isinstance(data, pd.DataFrame):
        used = getattr(fit, "residuals", data)
        size = f"Of {data['index'].count():,} indices, {len(used):,} were fitted."
        read = data.attrs.get("source", "")
    elif isinstance(data, codlib.Survey):
        size = (
            f"There are {len(data.hauls):,} hauls from {data.years[0]} to {data.years[-1]}, at "
            f"{len(data.coordinates()):,} station(s) in {len(data.areas)} area(s)."
        )
        read = data.source
    else:
        years, ages = data.catch.index, data.catch.columns
        size = f"The catch covers {years.min()}-{years.max()}, at ages {ages.min()}-{ages.max()}."
        read = ""
    yield "<h2>What was used, and what was left out</h2>"
    yield _list([read or f"The input is {arguments.input}.", size, *remarks])


def _repeat(arguments: argparse.Namespace, fit: Any) -> Iterator[str]:
    """The command, the value of every option whether given or not, and the versions."""
    keywords = inspect.signature(import_module(f"codlib.{arguments.method}").fit).parameters
    values = {name: keyword.default for name, keyword in keywords.items()} | vars(arguments)
    values |= vars(fit.settings) if hasattr(fit, "settings") else {}
    settings = []
    for action in arguments.parser._actions:
        if action.option_strings and action.dest not in ("help", "report", "format"):
            value = values.get(action.dest)
            if isinstance(value, bool):
                shown = "yes" if value == (action.const is not False) else "no"
            elif value is None or value in ([], ()):
                shown = "default"
            else:
                shown = "; ".join(advice.words(action.option_strings[0][2:], value))
            settings.append((f"{action.option_strings[0]}: {shown}", action.help or ""))
    versions = [f"codlib {codlib.__version__}", f"Python {platform.python_version()}"]
    for package in _PACKAGES:
        with suppress(PackageNotFoundError):  # JAX has no build for some computers
            versions.append(f"{package} {version(package)}")
    command = shlex.join(["codlib", "fit", arguments.method, *arguments.words])
    yield f"<h2>To repeat this</h2><pre>{escape(command)}</pre><p>Made with {', '.join(versions)}."
    if (path := Path(arguments.input)).is_file():
        with path.open("rb") as file:
            yield f"The input's SHA-256 is {hashlib.file_digest(file, 'sha256').hexdigest()}."
    yield f"</p><h2>Every setting</h2>{_terms(settings)}"


def _figures(method: str, fit: Any, data: Any) -> list[str]:
    try:
        return list(map(_figure, import_module(f"codlib.plots.{method}").report(fit, data)))
    except InputError as error:
        return [f"<p>The figures could not be drawn. {escape(str(error))}</p>"]


def _figure(plate: Any) -> str:
    return (
        f'<figure><img alt="{escape(plate.alt)}" '
        f'src="data:image/png;base64,{base64.b64encode(plate.png()).decode()}">'
        f"<figcaption>{escape(plate.caption)}</figcaption></figure>"
    )


def _check(check: Check) -> str:
    status = "passed" if check.passed else "failed" if check.fatal else "caution"
    words = escape(check.finding if check.passed else f"{check.finding} {check.advice}")
    return f'<li><strong class="{status}">{status.capitalize()}:</strong> {words}</li>'


def _list(items: Iterable[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(item)}</li>' for item in items)}</ul>"


def _terms(pairs: Iterable[tuple[str, str]]) -> str:
    terms = (f"<dt>{escape(term)}</dt><dd>{escape(meaning)}</dd>" for term, meaning in pairs)
    return f'<dl class="small">{"".join(terms)}</dl>'


def _table(
    table: pd.DataFrame, form: str = "{:.4g}", headings: pd.Series | None = None, wrap: bool = False
) -> str:
    """No table scrolls. With ``wrap``, a row may take several lines on a phone."""
    numeric = [' class="n"' * pd.api.types.is_numeric_dtype(kind) for kind in table.dtypes]

    def row(tag: str, values: Iterable[object]) -> str:
        texts = (form.format(v) if isinstance(v, float) else str(v) for v in values)
        cells = zip(numeric, texts, strict=True)
        return f"<tr>{''.join(f'<{tag}{n}>{escape(text)}</{tag}>' for n, text in cells)}</tr>"

    lines, last = [], None
    for label, *values in table.astype(object).where(table.notna(), "").itertuples():
        if headings is not None and (heading := str(headings[label])) != last:
            lines.append(f'<tr><th colspan="{len(numeric)}">{escape(last := heading)}</th></tr>')
        lines.append(row("td", values))
    head = row("th", (_LIMITS.get(name, name) for name in table.columns))
    wraps = ' class="rows"' * wrap
    return f"<table{wraps}><thead>{head}</thead><tbody>" + "\n".join(lines) + "</tbody></table>"
