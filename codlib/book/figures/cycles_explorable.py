"""Sliders for the cycles model, as one piece of HTML that needs no server and no download."""

import numpy as np

from codlib.book.figures.explorable import Explorable
from codlib.cycles import Model

YEARS = 100
SEED = 3

_SLIDERS = {  # name: label, lowest, highest
    "beta": ("β, within a cohort", -0.95, 0),
    "gamma": ("γ, between cohorts", -1, 0),
    "adult_survival": ("λ, adult survival", 0.05, 0.95),
    "alpha_var": ("σ², variance of reproduction", 0, 2),
}


def explorable(presets: dict[str, Model]) -> Explorable:
    """Sliders that redraw the model's spectrum, one run of it, and its stability boundary.

    Each of ``presets`` gets a button, and the sliders start at the first.
    """
    settings = {
        "sliders": _SLIDERS,
        "presets": [
            [name, {k: float(getattr(v, k)) for k in _SLIDERS}] for name, v in presets.items()
        ],
        # The shocks that Model.simulate draws with this seed, after its two starting years.
        "shocks": np.random.default_rng(SEED).standard_normal(2 + YEARS)[2:].round(6).tolist(),
    }
    waiting = "The sliders need JavaScript. In JupyterLab, run this cell to start them."
    return Explorable.beside(__file__, "sliders for the cycles model", waiting, settings=settings)
