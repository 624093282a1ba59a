"""The life-cycle model of Ohlberger, Rogers and Stenseth (2014), from eggs to spawners.

JAX is loaded by the first fit, and not by importing this package.
"""

from codlib.lifecycle import derived, simulate, trust
from codlib.lifecycle.defaults import published, recommended
from codlib.lifecycle.fitting import fit
from codlib.lifecycle.result import LifecycleFit
from codlib.lifecycle.settings import Break, Settings

__all__ = [
    "Break",
    "LifecycleFit",
    "Settings",
    "derived",
    "fit",
    "published",
    "recommended",
    "simulate",
    "trust",
]
