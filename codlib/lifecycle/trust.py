"""Ways to test a fit of the life-cycle model. Each refuses a fit that has not converged."""

from codlib.lifecycle.evidence import bayes_factor, evidence, prior_posterior, priors
from codlib.lifecycle.refits import Refits, leave_out, retrospective, sensitivity
from codlib.lifecycle.residuals import posterior_predictive, predictive_checks, residuals

__all__ = [
    "Refits",
    "bayes_factor",
    "evidence",
    "leave_out",
    "posterior_predictive",
    "predictive_checks",
    "prior_posterior",
    "priors",
    "residuals",
    "retrospective",
    "sensitivity",
]
