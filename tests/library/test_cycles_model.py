from dataclasses import replace

import numpy as np
import pytest

from codlib import InputError, spectra
from codlib.cycles import Model, boundary

SOUTH = Model(beta=-0.26, gamma=-0.06, c=-0.58, alpha_mean=2.58, alpha_var=1.12)
CALM = replace(SOUTH, alpha_var=0)


def test_simulation_follows_the_papers_equations():
    x, y = CALM.simulate(30, burn_in=0, start=3)
    young, old = CALM.equilibrium()
    old, two = 3 * old, 0.4 * old
    for t in range(30):
        survivors = young * np.exp(-0.58 - 0.26 * np.log(young) - 0.06 * np.log(old))
        two, three = 0.4 * old, 0.4 * two
        young, old = np.exp(2.58) * (two + three), survivors
        np.testing.assert_allclose(np.exp([x[0, t], y[0, t]]), [young, old])


def test_a_disturbance_dies_away_at_the_largest_root():
    _, y = CALM.simulate(2, burn_in=60, start=2)
    gap = y[0] - np.log(CALM.equilibrium()[1])
    assert abs(gap[0]) < 1e-4
    assert gap[1] / gap[0] == pytest.approx(CALM.roots()[0], abs=1e-4)


@pytest.mark.parametrize("beta", [-0.1, -0.3, -0.7])
@pytest.mark.parametrize("survival", [0.2, 0.4, 0.8])
def test_the_boundary_separates_damped_from_lasting_cycles(beta, survival):
    for shift, stable in ((0.01, True), (-0.01, False)):
        gamma = boundary(beta, survival) + shift
        model = replace(CALM, beta=beta, gamma=gamma, adult_survival=survival)
        swing = np.ptp(model.simulate(2, burn_in=2000, start=1.1)[1])
        assert model.stable == stable
        assert swing < 1e-4 if stable else swing > 0.1


@pytest.mark.parametrize("age", [0, 1])
@pytest.mark.parametrize("survival_var", [0, 0.002])
def test_the_spectrum_matches_simulation_with_little_noise(age, survival_var):
    model = replace(SOUTH, gamma=-0.3, alpha_var=0.001, survival_var=survival_var)
    frequency, power = spectra.periodogram(model.simulate(1000, 400)[age])
    ratio = (power.mean(axis=0) / model.spectrum(frequency, age)).reshape(20, -1).mean(axis=1)
    np.testing.assert_allclose(ratio, 1, atol=0.05)  # five standard errors


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: replace(SOUTH, alpha_var=-1), "at least 0"),
        (lambda: replace(SOUTH, beta=np.nan), "finite"),
        (lambda: replace(SOUTH, adult_survival=0), "adult_survival"),
        (lambda: replace(SOUTH, beta=0, gamma=0).equilibrium(), "no equilibrium"),
        (lambda: replace(SOUTH, beta=0, gamma=0).spectrum(0.1), "unstable"),
        (lambda: replace(SOUTH, beta=0.5).simulate(1000), "explodes"),
        (lambda: SOUTH.simulate(0), "above 0"),
        (lambda: SOUTH.spectrum(0.1, age=2), "0 or 1"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
