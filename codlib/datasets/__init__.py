"""The book's data sets, by name. Real data are downloaded on first use.

The environment variable ``CODLIB_DATA`` names a local mirror, which is tried first and never
written to. ``CODLIB_CACHE`` moves the folder in which downloads are kept.
"""

from collections.abc import Callable
from functools import partial
from typing import Literal, overload

import pandas as pd

from codlib import errors
from codlib.datasets import atlantic, download, stocks, surveys
from codlib.datasets.atlantic import north_sea_species
from codlib.datasets.download import locate
from codlib.datasets.stocks import ices_summary, kola_temperature, sam_summary, stox_indices
from codlib.datasets.surveys import flodevigen_hauls, flodevigen_summary
from codlib.stock import Stock
from codlib.survey import Survey

__all__ = [
    "NAMES",
    "flodevigen_hauls",
    "flodevigen_summary",
    "ices_summary",
    "kola_temperature",
    "load",
    "locate",
    "north_sea_species",
    "require",
    "sam_summary",
    "stox_indices",
]

_ASSESSED = ("north-sea-cod", "gom-cod", "winter-flounder", "yellowtail-flounder")
_LOADERS: dict[str, Callable[[], Survey | Stock | pd.DataFrame]] = {
    "simulated": surveys.simulated,
    "flodevigen": surveys.flodevigen,
    "kodiak": surveys.kodiak,
    "longfin-smelt": surveys.longfin_smelt,
    "shiner-perch": surveys.shiner_perch,
    "north-sea-indices": surveys.north_sea_indices,
    "nea-cod": stocks.nea_cod,
    "nea-cod-stox": partial(stocks.nea_cod, stox_only=True),
    **{name: partial(stocks.assessed, name) for name in _ASSESSED},
    "atlantic-cod": atlantic.atlantic_cod,
}

NAMES = tuple(_LOADERS)
"""The names that `load` accepts."""


@overload
def load(name: Literal["atlantic-cod"]) -> pd.DataFrame: ...
@overload
def load(
    name: Literal["nea-cod", "north-sea-cod", "gom-cod", "winter-flounder", "yellowtail-flounder"],
) -> Stock: ...
@overload
def load(
    name: Literal[
        "simulated", "flodevigen", "kodiak", "longfin-smelt", "shiner-perch", "north-sea-indices"
    ],
) -> Survey: ...
@overload
def load(name: str) -> Survey | Stock | pd.DataFrame: ...
def load(name: str) -> Survey | Stock | pd.DataFrame:
    """Return a data set: a `Survey`, a `Stock`, or for ``atlantic-cod`` a table of indices.

    Only ``simulated`` comes with the library. If a file of another cannot be had,
    `DataUnavailable` names the file and the remedy.

    >>> load("simulated").areas[:2]
    ['Topdalsfjord', 'Grimstad']
    """
    errors.require_known("data set", name, NAMES)
    return _LOADERS[name]()


def require(name: str) -> None:
    """Make every file of a data set available, or raise `DataUnavailable`.

    ``name`` is one of `NAMES`, or ``cod-assessments`` or ``barents-food``, which are tables that
    `locate` finds.

    >>> require("kodiak")
    """
    sources = [source for source in download.registry() if name in source.data_sets]
    if not sources:
        errors.require_known("data set", name, NAMES)
    for source in sources:
        download.fetch(source)
