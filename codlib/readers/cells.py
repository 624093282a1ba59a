"""From cells as they were typed to numbers, years and names. Nothing in doubt is guessed."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from codlib.errors import InputError, option, require
from codlib.readers.columns import AGE_0, AGE_1, PLUS, simplify
from codlib.readers.table import Table
from codlib.readers.text import MISSING, NUMBER, excerpt

MAX_AGE = 200
MAX_YEAR_GAP = 200
"""A year this far from all the others is mistyped."""

_MONTH_NAMES = "jan feb mar apr may jun jul aug sep oct nov dec"
MONTHS = {name: n for n, name in enumerate(_MONTH_NAMES.split(), 1)} | {
    "mai": 5,
    "okt": 10,
    "des": 12,
}

_INVISIBLE = re.compile(
    r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1b\x7f-\x9f\xad\u200b\u200e\u200f\u202a-\u202e\u2060]"
)
_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")  # 1,234: a fraction or a thousand?
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([., '’])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")
_TIME = re.compile(
    r"[T ,]+\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:Z|UTC|GMT)?(?:[+-][\d:]+)?", re.I
)


def tidy(cell: object) -> str:
    """A cell's text, without stray spaces, invisible characters or a spreadsheet's ="..."."""
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    text = " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", str(cell))).split())
    return text[2:-1] if re.fullmatch(r'="[^"]*"', text) else text


def is_missing(cell: object) -> bool:
    """Whether a cell is empty, or says that its value is missing."""
    return tidy(cell).lower() in MISSING


def key(cell: object) -> float | str:
    """A cell in a form to compare: its number if it is one, so that 03 is 3, or else its text."""
    text = _bare(cell).casefold()
    plain = text.replace(",", ".")
    return float(plain) if NUMBER.fullmatch(plain) and not re.search(r"\de\d", text) else text


def shortest(cell: object) -> str:
    """A cell's text, with a number such as 1.0 or 1E+00 in its shortest form."""
    return f"{number:g}" if isinstance(number := key(cell), float) else _bare(cell)


def age(cell: object) -> int:
    """An age, written as ``3``, ``Age 3``, ``3+`` or ``3-group``, or in words if it is 0 or 1."""
    text, name = shortest(cell), simplify(shortest(cell))
    found = re.fullmatch(f"(?:age|[ax])?([0-9]{{1,3}})(?:{PLUS})?(?:group)?", name)
    if found and int(found[1]) <= MAX_AGE and not re.search(r"^[-<>](?!=)|^<|\d\D+\d|[.,]\d", text):
        return int(found[1])
    for years, pattern in enumerate((AGE_0, AGE_1)):
        if re.fullmatch(f"(?:cod)?(?:{pattern})", name):
            return years
    raise ValueError(f"an age is a whole number from 0 to {MAX_AGE}, but found {excerpt(text)}")


def convert(table: Table, role: str, function: Callable[[object], object]) -> pd.Series:
    """Apply a function once to each distinct cell. Its ValueError becomes an error with a place."""
    codes, distinct = pd.factorize(table.cells[role], use_na_sentinel=False)
    results = np.empty(len(distinct), dtype=object)
    for i, cell in enumerate(distinct):
        try:
            results[i] = function(cell)
        except ValueError as error:
            row = table.cells.index[np.argmax(codes == i)]
            raise table.error(role, row, str(error), getattr(error, "option", None)) from None
    return pd.Series(results[codes], table.cells.index, dtype=object)


def texts(column: pd.Series) -> pd.Series:
    """Cells in a form to compare: tidy, in lower case, and empty where a value is missing."""
    codes, distinct = pd.factorize(column, use_na_sentinel=False)
    plain = ["" if is_missing(cell) else tidy(cell).casefold() for cell in distinct]
    plain = [re.sub(r"^([0-9]+)[.,]0+$", r"\1", unicodedata.normalize("NFKC", t)) for t in plain]
    return pd.Series(np.array(plain, dtype=object)[codes], column.index, dtype=object)


def numbers(table: Table, roles: Sequence[str], decimal: str | None = None) -> pd.DataFrame:
    """Read columns of numbers. A cell such as ``1,234`` is settled by the file's other numbers."""
    require(decimal in (None, ".", ","), "decimal", "'.' or ','", decimal)
    typed = {r: [_bare(c) for c in table.cells[r].unique() if isinstance(c, str)] for r in roles}
    marks = {role: _decimal_marks(typed[role], role) for role in roles}
    in_file = set().union(*marks.values())

    def column(role: str) -> pd.Series:
        whole = any(text.isdigit() for text in typed[role]) or table.delimiter is None

        def is_decimal(text: str, mark: str) -> bool:
            if decimal or len(marks[role]) == 1:
                return mark == (decimal or min(marks[role]))
            if not marks[role] and len(in_file) == 1 and (mark in in_file or whole):
                return mark in in_file
            usual = mark == "." or table.delimiter == ";"
            if not in_file and usual and not whole or (mark, table.delimiter) == (".", ","):
                return True
            raise InputError(
                f"{excerpt(text)} could be {text.replace(mark, '')} or a number with three "
                "decimals. Remove the thousands separator, or add a fourth decimal"
                + f", or say what the decimal mark is, as in {option('decimal', mark)}"
                * ("temperature" not in table.columns.patterns),
                option="decimal",
            )

        return convert(table, role, lambda cell: _number(cell, is_decimal)).astype(float)

    return pd.DataFrame({role: column(role) for role in roles})


def years(table: Table, role: str) -> pd.Series:
    """Read a column of years or dates. The order of day and month does not matter."""
    year = convert(table, role, lambda cell: _year(tidy(cell), role == "date")).astype(int)
    for cell in table.cells[role].unique():
        if first := _season(tidy(cell)):
            table.warn(
                f"a season such as {excerpt(tidy(cell))} is read as its first year, {first}."
            )
            break
    distinct = np.unique(year)
    if len(distinct) > 1 and (gaps := np.diff(distinct)).max() > MAX_YEAR_GAP:
        late = year > distinct[gaps.argmax()]
        rule = f"a year may lie at most {MAX_YEAR_GAP} years from the others"
        table.refuse(role, late if late.mean() < 0.5 else ~late, rule)
    if distinct[0] < 10 and 90 <= distinct[-1] <= 99 and np.diff(distinct).max() > 20:
        table.refuse(role, year < 10, "years in two centuries need all four digits")
    return year


def dates(column: pd.Series) -> pd.DataFrame:
    """Dates as years with a fraction: a column that takes the day first, and one the month.

    NaN marks a cell that is no date when it is read in that way.
    """
    codes, distinct = pd.factorize(column, use_na_sentinel=False)
    found = np.full((len(distinct), 2), np.nan)
    for i, cell in enumerate(distinct):
        year, readings = _date(tidy(cell)) or (0, [])
        for order, (month, day) in enumerate(readings):
            with suppress(ValueError):
                when = pd.Timestamp(year, month, day)
                found[i, order] = year + (when.day_of_year - 0.5) / (365 + when.is_leap_year)
    return pd.DataFrame(found[codes], column.index)


def labels(table: Table, role: str) -> pd.Series:
    """Read a column of names. Those that differ only in case or spacing get one spelling."""
    names = convert(table, role, _label)
    if all(re.fullmatch(r"[0-9]+([.,]0+)?", name) for name in names.dropna().unique()):
        names = names.str.replace(r"[.,]0+$", "", regex=True)  # whole numbers saved as 1.0
    spellings: dict[str, Counter[str]] = defaultdict(Counter)
    for name, count in Counter(names.dropna()).items():
        spellings[name.casefold()][name] = count
    chosen: dict[str, str] = {}
    for counts in spellings.values():
        most = counts.total() / 2
        best = max(counts, key=lambda s: (counts[s] > most, s.lower() != s != s.upper(), counts[s]))
        chosen |= dict.fromkeys(counts, best)
    if chosen:
        table.refuse(role, names.isna(), f"every row needs its {role}")
    return names.map(chosen)


def _label(cell: object) -> str | None:
    if is_missing(text := tidy(cell)):
        return None
    if re.fullmatch("#[A-Z/0]{3,}[!?]", text):
        raise ValueError(f"a name is needed, but found the spreadsheet error {text}")
    return re.sub("^'(?=[=+@-])", "", text)  # the guard against being run as a formula


def _bare(cell: object) -> str:
    return tidy(cell).replace("\N{MINUS SIGN}", "-").removeprefix("'")


def _decimal_marks(texts: list[str], role: str) -> set[str]:
    """The marks that are beyond doubt decimal marks in these cells."""
    marks = set()
    for text in texts:
        if either := _EITHER.fullmatch(text):
            if role in ("latitude", "longitude", "temperature"):  # never in the thousands
                marks.add(either[1])
        elif last := re.search(r"([.,])[0-9]+(?:[eE][+-]?[0-9]+)?$", text):
            if text.count(last[1]) == 1:
                marks.add(last[1])
            elif _GROUPED.fullmatch(text):
                marks.add("." if last[1] == "," else ",")
    return marks


def _number(cell: object, is_decimal: Callable[[str, str], bool]) -> float:
    text = plain = _bare(cell)
    if text.lower() in MISSING:
        return np.nan
    grouped = _GROUPED.fullmatch(text) if isinstance(cell, str) else None
    if grouped and not (_EITHER.fullmatch(text) and is_decimal(text, grouped[1])):
        plain = text.replace(grouped[1], "")
    plain = plain.replace(",", ".")
    if not (NUMBER.fullmatch(plain) and np.isfinite(float(plain))):
        hint = "; a formula needs a saved result" if text.startswith("=") else ""
        raise ValueError(f"a number is needed, but found {excerpt(text)}{hint}")
    return float(plain) + 0.0  # turns -0 into 0


def _season(text: str) -> int | None:
    """The first year of ``1995-1996`` or ``1995/96``. In ``2011-12``, 12 may be the month."""
    if found := re.fullmatch(r"([12][0-9]{3}) ?[-/–_] ?([0-9]{2}|[0-9]{4})", text):
        first, second = int(found[1]), found[2]
        if str(first + 1).endswith(second) and not 1 <= int(second) <= 12:
            return first
    return None


def _year(text: str, dated: bool) -> int:
    if text.lower() in MISSING:
        raise ValueError("every row needs its year")
    found = f"but found {excerpt(text)}"
    text = text.removeprefix("'")
    if plain := re.fullmatch(r"([12][ ,.][0-9]{3}|[0-9]{1,4})(?:[.,]0+)?", text):
        year = int(re.sub("[ ,.]", "", plain[1]))
        if not dated or 1700 <= year <= 2200:
            return year
    if first := _season(text):
        return first
    if date := _date(text):
        return date[0]
    if re.fullmatch(r"(?!.*[0-9]{4})\w{1,9}(?:[-/., ]+\w{1,9}){2}", _TIME.sub("", text[:100])):
        raise ValueError(f"a date needs all four digits of its year, {found}")
    hint = "; if it is a spreadsheet's day number, format it as a date" if text.isdigit() else ""
    raise ValueError(f"a whole year or a date is needed, {found}{hint}")


def _date(text: str) -> tuple[int, list[tuple[int, int]]] | None:
    """A date's year, and its month and day: if the day is written first, and if the month is."""
    text = _TIME.sub("", text[:100].removeprefix("'"))
    text = re.sub(r"(?i)^([12][0-9]{3})([01][0-9])([0-3][0-9])(T[0-9]+Z?)?$", r"\1-\2-\3", text)
    parts = [part for part in re.split(r"[-/., ]+", text.lower()) if part]
    full = [part for part in parts if re.fullmatch("[12][0-9]{3}", part)]
    small = [int(m[1]) for p in parts if (m := re.fullmatch("([0-9]{1,2})(?:st|nd|rd|th)?", p))]
    words = [part for part in parts if part.isalpha() and len(part) > 2]
    shaped = len(full) + len(small) + len(words) == len(parts) and 2 <= len(parts) <= 5
    has_month = bool(words) or any(n <= 12 for n in small)
    valid = has_month and len(small) <= 2 and all(1 <= n <= 31 for n in small)
    if not (shaped and valid and len(full) == 1) or NUMBER.fullmatch(text.replace(",", ".")):
        return None
    named = [MONTHS[word[:3]] for word in words if word[:3] in MONTHS] or [0] * bool(words)
    first, second = [*named[-1:], *small, 15][:2]  # a month alone stands for its middle
    in_doubt = not words and len(small) == 2 and parts[0] != full[0]
    return int(full[0]), [(second, first) if in_doubt else (first, second), (first, second)]
