"""Survey indices at age, from a table, a Lowestoft tuning file or a stock's folder."""

import re
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from codlib import screening
from codlib.errors import InputError, option, warn
from codlib.readers import cells, folder, lowestoft, selection
from codlib.readers.columns import (
    AGE_0,
    COHORT,
    PLUS,
    SURVEY,
    Columns,
    mapping,
    open_ended,
    several,
    simplify,
)
from codlib.readers.files import Chosen, holds_stock, name_of
from codlib.readers.hauls import blank_codes, is_simulated, read_covariates, refuse_other_scales
from codlib.readers.table import Source, Table, read_table
from codlib.stock import Fleet

__all__ = ["read_indices"]

COLUMNS = ["stock", "survey", "year", "age", "index", "timing"]
_AGES = [f"age{age}" for age in range(41)]
_ROMAN = ("0", "i", "ii", "iii", "iv", "v", "vi")
_PATTERNS = {
    "stock": (selection.SPLITS["stock"] + "|population",),
    "survey": ("survey(?:name|code|id|acronym)?|fleet(?:name)?|tokt",),
    "season": (selection.SPLITS["season"],),
    "quarter": (selection.SPLITS["quarter"],),
    "year": (*SURVEY["year"], COHORT),
    "plusgroup": ("(?:is)?plus(?:gr|grp|gp|group|age)?|pg",),
    "timing": ("(?:survey|samp|sample|sampling)?(?:timing|time)|timeofyear|(?:year)?fraction",),
    "date": SURVEY["date"],
    "month": ("(?:survey)?month|måned",),
    "age": SURVEY["age"],
    "index": (
        "(?:survey|abundance)?(?:index|indices|indeks|ind)",
        "|".join([*SURVEY["count"], "obs|data"]),
    ),
}
for _n, _roman in zip_longest(range(len(_AGES)), _ROMAN, fillvalue="-"):
    _PATTERNS[f"age{_n}"] = (
        f"(?:index|cpue|n)?(?:age|alder|group|[nax])0?{_n}(?:{PLUS})?(?:group|gr|gp)?"
        f"|x?(?:{_n}|{_roman})(?:plus)?(?:group|grp|gr|gruppe)",
    )
_PATTERNS["age0"] += (AGE_0,)


class _IndexColumns(Columns):
    def candidates(self, header: Sequence[object]) -> dict[str, list[int]]:
        """Also ages that are named by their number alone."""
        found = super().candidates(header)
        taken = {at for positions in found.values() for at in positions}
        bare: dict[str, list[int]] = {}
        for at, name in enumerate(map(cells.shortest, header)):
            age = re.fullmatch(r"(?:>=|≥)? ?([0-9]{1,2})(\D*)", name)
            if age and (not age[2] or open_ended(name)) and at not in taken:
                role = f"age{int(age[1])}"
                if role in _AGES and role not in self.given and name not in self.ignored:
                    bare.setdefault(role, []).append(at)
        if not {"year", "date"} & set(found) and len(bare.keys() | found.keys() & _AGES) > 1:
            found |= {} if simplify(header[0]) else {"year": [0]}  # R leaves the corner empty
        if {"year", "date"} & set(found) and "age" not in found:
            found |= {role: found.get(role, []) + at for role, at in bare.items()}
        return found


def read_indices(
    path: Source,
    *,
    columns: Mapping[str, str | None] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    where: selection.Where | None = None,
    ignore: Sequence[str] = (),
    missing: Sequence[float | str] = (),
    files: Chosen | None = None,
    covariates: Sequence[str] | str = (),
) -> pd.DataFrame:
    """Read indices into the columns stock, survey, year, age, index and timing.

    ``path`` is a Lowestoft tuning file, a stock's folder or zip, or a table: CSV, xlsx or a
    DataFrame. A table has ``year`` (or ``yearclass``), ``age`` and ``index``, or ages across, or
    years across. It may have ``stock`` and ``survey``. Each ``season`` or ``quarter`` is a survey
    of its own. The date comes from ``timing`` (a fraction of the year), ``date``, ``month`` or
    ``quarter``. A plus group is left out, and logs or proportions are refused.

    The options are those of `read_survey`. Each of ``covariates`` becomes one more column.
    ``attrs["source"]`` says what was used, and ``attrs["notes"]`` what was not.

    >>> read_indices(pd.DataFrame({"Year": [2001], "Age 1": [40.0], "Age 2": [9.5]}))
       stock  survey  year  age  index  timing
    0  stock  survey  2001    1   40.0     NaN
    1  stock  survey  2001    2    9.5     NaN
    """
    ignore, missing, covariates = several(ignore), several(missing), several(covariates)
    layouts = [{"age", "index"}, *({role} for role in _AGES)]
    roles = _IndexColumns(
        _PATTERNS,
        [{time} | layout for time in ("year", "date") for layout in layouts],
        "indices need a column for the year, and either age and index, or a column for each age. "
        f"Rename your columns, or say which is which, as in {mapping('index', 'YOURS')}.",
        columns or {},
        ignore,
        value="index",
    )
    name, whole = "stock", False
    if is_path := isinstance(path, str | PathLike):
        whole = holds_stock(path)
        name = Path(path).resolve().name if Path(path).is_dir() else Path(path).stem
    if files and not whole:
        raise InputError(
            f"{option('files')} chooses among the files of a folder or zip, and this is one table.",
            option="files",
        )
    if not is_path or not (whole or lowestoft.recognises(path)):
        table = read_table(path, roles, sheet)
        rows = _from_table(table, name, decimal, where, ignore, missing, covariates)
        earlier = getattr(path, "attrs", {})
        rows.attrs |= earlier | {"notes": [*earlier.get("notes", []), *rows.attrs["notes"]]}
        return rows
    fleets, used = folder.read_fleets(path, files) if whole else (lowestoft.read_fleets(path), [])
    if columns or sheet or decimal or ignore or covariates:
        raise InputError(
            f"{path} is in Lowestoft format, so it has no columns or sheets to choose."
        )
    rows = from_fleets(fleets, name)
    screening.refuse_shares(rows, str(path))
    rows["index"] = rows["index"].mask(rows["index"].isin(pd.to_numeric(missing, errors="coerce")))
    rows.attrs["source"] = f"{path}: read the fleets {', '.join(map(repr, fleets))}."
    rows.attrs["notes"] = [f"Read {', '.join(map(name_of, used))} as surveys."] if used else []
    return keep(rows, where)


def keep(rows: pd.DataFrame, where: selection.Where | None) -> pd.DataFrame:
    """The indices that ``where`` asks for."""
    if not where:
        return rows
    table = read_table(rows.reset_index(drop=True), Columns({}, [set()], ""))
    table.source = "the indices"
    where = {re.sub("(?i)^fleet$", "survey", name): value for name, value in where.items()}
    selection.select(table, where, splits={})
    kept = rows.iloc[table.cells.index]
    kept.attrs["notes"] = [*rows.attrs.get("notes", []), *table.notes]
    return kept


def from_fleets(fleets: Mapping[str, Fleet], name: str) -> pd.DataFrame:
    """The fleets of one stock, as a table of indices."""
    tables = []
    for survey, fleet in fleets.items():
        if min(fleet.values.columns) < 0:
            warn(f"{name}: left out fleet {survey!r}, a biomass index with no ages.")
            continue
        wide = fleet.values.rename_axis(index="year", columns="age")
        if fleet.plus_group:
            warn(f"{name}: left out the oldest age of {survey!r}, a plus group.")
            wide = wide.drop(columns=wide.columns.max())
        values = wide.stack(future_stack=True)
        about = {"stock": name, "survey": survey, "timing": sum(fleet.timing) / 2}
        tables.append(values.reset_index(name="index").assign(**about))
    if not tables:
        raise InputError(f"{name} has no survey by age.")
    return pd.concat(tables, ignore_index=True)[COLUMNS]


def _from_table(
    table: Table,
    name: str,
    decimal: str | None,
    where: selection.Where | None,
    ignore: Sequence[str],
    missing: Sequence[float | str],
    covariates: Sequence[str],
) -> pd.DataFrame:
    across = [role for role in _AGES if role in table.cells]
    time = "year" if "year" in table.cells else "date"
    if across and "index" in table.cells:
        table.release("index")
    refuse_other_scales(table, across or ["index"])
    settled = selection.select(table, where, ignore)
    extra = [name for name in covariates if name not in COLUMNS]
    asked = {name: selection.find(table, name, "covariates")[0] for name in extra}
    kept = read_covariates(table, asked, missing, decimal)
    measured = table.part({role: table.positions[role] for role in across or ["index"]})
    blank_codes(measured, missing)
    table.cells[measured.cells.columns] = measured.cells

    rows = pd.DataFrame({"year": cells.years(table, time), "stock": name, "survey": "survey"})
    for role in ("stock", "survey"):
        if role in table.cells:
            names = cells.labels(table, role).fillna(rows[role]).astype(str)
            same = names.str.normalize("NFKC").str.rstrip(".,;")  # "spring." is no second survey
            rows[role] = names.groupby(same).transform(lambda spelt: spelt.mode()[0])
    for role, prefix in (("season", " "), ("quarter", " Q")):
        if role in table.cells:
            part = cells.labels(table, role).fillna("")
            if part.groupby([rows["stock"], rows["survey"]]).nunique().max() > 1:
                rows["survey"] += prefix + (part.str.lstrip("Qq") if role == "quarter" else part)
    by_cohort = re.fullmatch(COHORT, simplify(table.header[table.positions[time]]))
    rows["timing"] = _timing(table, rows, decimal)
    notes = selection.account(table, settled, asked.values())

    values = cells.numbers(table, across or ["index"], decimal)
    coded = values.isin(screening.NEGATIVE_CODES)
    if coded.any(axis=None):
        listed = ", ".join(f"{code:g}" for code in np.unique(values.to_numpy()[coded]))
        notes.append(f"Read {listed} as missing, in {coded.sum().sum()} cells.")
    values = values.mask(coded)
    for role in values:
        rule = "an index cannot be negative (write NA if missing, and convert logs back)"
        table.refuse(role, values[role] < 0, rule)
    if across:
        labels = {role: table.header[table.positions[role]] for role in across}
        parts = [
            rows.assign(age=int(role[3:]), label=labels[role], index=values[role])
            for role in across
        ]
    else:
        age, label = cells.convert(table, "age", cells.age), table.cells["age"].map(cells.tidy)
        parts = [rows.assign(age=age.astype(int), label=label, index=values["index"])]
    rows = pd.concat(parts).sort_index(kind="stable")
    if by_cohort:
        rows = rows.assign(year=rows["year"] + rows["age"]).dropna(subset="index")
        notes.append("The rows are year classes: an index's year is its year class plus its age.")
    screening.refuse_shares(rows, table.source)
    rows = rows[~_plus_group(table, rows)]
    _refuse_repeats(table, rows)
    rows = rows[COLUMNS].assign(**kept.loc[rows.index]).reset_index(drop=True)
    rows = rows.astype({"stock": str, "survey": str})
    rows.attrs = {"notes": notes, "source": table.describe(asked.values())}
    if is_simulated(table):
        rows.attrs["origin"] = "simulated"
    return rows


def _plus_group(table: Table, rows: pd.DataFrame) -> np.ndarray:
    """Which rows hold older fish too, by their age's name or by a column that says so."""
    labels = rows["label"].unique()
    dots = not all(label.endswith(".") for label in labels)  # R makes 3. of 3+
    marked = [label for label in labels if (dots if label.endswith(".") else open_ended(label))]
    plus = rows["label"].isin(marked).to_numpy()
    if "plusgroup" in table.cells:
        said = cells.texts(table.cells["plusgroup"]).loc[rows.index]
        first = pd.to_numeric(said.str.rstrip("+"), errors="coerce").to_numpy(float)
        oldest = rows["age"] == rows.groupby(["stock", "survey", "year"])["age"].transform("max")
        flagged = said.str.fullmatch(r"1|t|true|y|yes|ja|x|\+|plus") & oldest
        plus = plus | flagged.to_numpy(bool) | (first > 1) & (rows["age"].to_numpy() >= first)
    if plus.any():
        table.warn(f"left out {rows.loc[plus, 'label'].iloc[0]}: a plus group mixes cohorts.")
    return plus


def _timing(table: Table, rows: pd.DataFrame, decimal: str | None) -> pd.Series | float:
    """The date of each row as a fraction of its year, from the best column that gives one."""
    roles = [role for role in ("timing", "date", "month", "quarter") if role in table.cells]
    for role in roles:
        if (found := _fractions(table, role, rows["year"], decimal)).notna().any():
            break
    else:
        return np.nan
    for other in {"date", "month"} & set(roles) - {role}:
        if other == "month" or "year" in table.cells:
            table.release(other)
    dates = found.groupby([rows["stock"], rows["survey"]])
    rule = (
        "one survey falls both before and after New Year, so its year is in doubt. Give a year "
        "column and full dates, or the same timing in every row"
    )
    table.refuse(role, (dates.transform("min") < 1 / 6) & (found > 5 / 6), rule)
    return found


def _fractions(table: Table, role: str, year: pd.Series, decimal: str | None) -> pd.Series:
    text = cells.texts(table.cells[role])
    if role in ("month", "quarter"):
        parts = 12 if role == "month" else 4
        known = {str(n): n for n in range(1, parts + 1)} | (cells.MONTHS if parts == 12 else {})
        number = text.str.lstrip("q0").str[:3].map(known).astype(float)
        table.refuse(role, number.isna() & (text != ""), f"a {role} runs from 1 to {parts}")
        return (number - 0.5) / parts
    if role == "timing" or text.str.fullmatch(r"|[01]|0?[.,]\d+").all():
        fraction = cells.numbers(table, [role], decimal)[role]
        table.refuse(role, (fraction < 0) | (fraction > 1), "a fraction of the year is needed")
        return fraction
    readings = cells.dates(table.cells[role]).sub(year, axis=0)
    best, second = sorted([readings[0], readings[1]], key=pd.Series.count, reverse=True)
    table.refuse(role, best.isna() & (text != ""), "a date such as 2001-03-25 is needed")
    # A winter survey may start in the year before its own, or end in the year after.
    astray = (best < -0.25) | (best > 1.25)
    if astray.sum() > best.count() / 2:
        name = table.header[table.positions[role]]
        table.warn(f"the dates in {name!r} are not in their rows' years, so they date no survey.")
        return best * np.nan
    table.refuse(role, astray, "a date must lie in its row's year, or within three months of it")
    if second.count() == best.count():
        rule = "day and month must not be in doubt (write it like 2001-03-25)"
        table.refuse(role, (second != best) & best.notna(), rule)
    return best.clip(0, 1)


def _refuse_repeats(table: Table, rows: pd.DataFrame) -> None:
    again = rows.duplicated(COLUMNS[:4]).to_numpy()
    if not again.any():
        return
    repeat = rows[again].iloc[0]
    both = rows.index[(rows[COLUMNS[:4]] == repeat[COLUMNS[:4]]).all(axis=1)][:2]
    advice = "Keep one, or tell them apart with a survey or stock column."
    for at in table.others:
        if table.column(at)[both].nunique() > 1 and not selection.is_bookkeeping(table, at):
            name = table.header[at][:60]
            advice = (
                f"They differ in {name!r}: choose, as in {selection.example(table, at)}, or read "
                f"it with {mapping('survey', name)}. Single hauls must be averaged first."
            )
            break
    first, second = table.rows(both)
    raise InputError(
        f"{table.source}, rows {first} and {second}: both give the index of {repeat['survey']} "
        f"at age {repeat['age']} in {repeat['year']}. {advice}",
        option="where",
    )
