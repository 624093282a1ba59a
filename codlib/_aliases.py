"""Where each module of an earlier release lives now. Its old path gives the very same module."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import CodeType, ModuleType
from typing import Any

# The first match counts, and a package takes its modules along.
MOVED = {
    "figures.plate": "plots.plate",
    "figures.captions": "plots.captions",
    "figures.mortality": "plots.mortality",
    "figures.cohorts": "plots.cohorts",
    "figures.lifecycle_supplement": "plots.lifecycle_supplement",
    "figures": "book.figures",
    "studies": "book.studies",
    "report": "cli.report",
    "_tabulate": "cli.tabulate",
    "lifecycle.options": "cli.lifecycle",
    "_nuts": "_sampler.nuts",
    "_compile": "_sampler.compiled",
    "book.checks": "book.exercises",
    "book.display": "book.page.display",
    "book.fits": "book.page.fits",
    "book.inputs": "book.page.inputs",
    "book.likeness": "book.page.likeness",
    "book.printed": "book.page.printed",
    "book.scorecard": "book.page.scorecard",
    "book.build": "book.site.build",
    "book.chapter": "book.site.chapter",
    "book.copy": "book.site.copy",
    "book.extension": "book.site.extension",
    "book.launch": "book.site.launch",
    "book.links": "book.site.links",
    "book.names": "book.site.names",
    "book.paper": "book.site.paper",
    "book.pdf": "book.site.pdf",
    "book.repository": "book.site.repository",
    "arma.joint": "arma.fitting",
    "arma.series": "arma.data",
    "arma.process": "arma.model",
    "cycles._checks": "cycles.checks",
    "cycles._data": "cycles.data",
    "cycles._densities": "cycles.likelihood",
    "cycles._sampler": "cycles.sampling",
    "cycles._spawners": "cycles.spawners",
    "mortality.series": "mortality.data",
    "mortality.structure": "mortality.model",
    "mortality.normal": "mortality.likelihood",
    "cohorts.selection": "cohorts.data",
    "cohorts.chain": "cohorts.model",
    "lifecycle.cautions": "lifecycle.checks",
}


def today(name: str) -> str:
    """The present path of a module."""
    for old, new in MOVED.items():
        if f"{name}.".startswith(f"codlib.{old}."):
            return name.replace(f"codlib.{old}", f"codlib.{new}", 1)
    return name


class _Aliases(MetaPathFinder, Loader):
    def find_spec(self, name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        if today(name) == name or (real := find_spec(today(name))) is None:
            return None
        is_package = real.submodule_search_locations is not None
        return ModuleSpec(name, self, origin=real.origin, is_package=is_package)

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(today(module.__name__))

    def get_code(self, name: str) -> CodeType:
        """What ``python -m`` runs."""
        real: Any = find_spec(today(name))
        return real.loader.get_code(real.name)


def install() -> None:
    """Let the old paths be imported."""
    sys.meta_path.insert(0, _Aliases())
