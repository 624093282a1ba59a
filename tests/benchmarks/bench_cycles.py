"""Time the period study (target: under 3 s an area) and the three ways of fitting an area."""

import time
from functools import partial

from codlib import cycles, datasets, spectra
from codlib.book import printed


def timed(work):
    wall, cpu = time.perf_counter(), time.process_time()
    result = work()
    return result, time.perf_counter() - wall, time.process_time() - cpu


def period_study(model):
    x, _ = model.simulate(years=5000, replicates=1000)
    return spectra.peak_period(x), spectra.peak_period(x, periods=(2, 4))


def main():
    print("| Cycles and trends | Wall s | CPU s |\n|---|---|---|")
    values = printed("cycles").set_index(["group", "quantity"])["value"]
    for region in ("South", "North"):
        model = cycles.Model(**values[region][["beta", "gamma", "c", "alpha_mean", "alpha_var"]])
        _, wall, cpu = timed(partial(period_study, model))
        print(f"| Period study, {region}: 1,000 runs of 5,000 years | {wall:.2f} | {cpu:.2f} |")

    survey = datasets.load("simulated")
    for name, options in (
        ("As published", {"as_published": True}),
        ("Laplace", {"approximate": True}),
        ("Recommended", {}),
    ):
        _, wall, cpu = timed(partial(cycles.fit, survey.select(survey.areas[0]), **options))
        print(f"| {name}: first area, with compilation | {wall:.2f} | {cpu:.2f} |")
        fit, wall, cpu = timed(partial(cycles.fit, survey, **options))
        count = len(fit.areas) if fit.converged else 0
        label = f"{name}: per area, {count} of {len(survey.areas)} converged"
        print(f"| {label} | {wall / len(survey.areas):.2f} | {cpu / len(survey.areas):.2f} |")


if __name__ == "__main__":
    main()
