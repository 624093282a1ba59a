"""How each juvenile method ends on each named survey, and its CPU time with compilation."""

import time

from codlib import DataUnavailable, InputError, arma, cycles, datasets, mortality

SURVEYS = ("simulated", "kodiak", "longfin-smelt", "shiner-perch", "north-sea-indices")


def outcome(method, survey, published):
    start = time.process_time()
    try:
        fit = method.fit(survey, as_published=published)
    except InputError:
        return "refuses"
    groups = f"{fit.estimates['group'].nunique()} area(s), " * (method is not arma)
    return f"{groups if fit.converged else 'NOT CONVERGED, '}{time.process_time() - start:.1f} s"


def main():
    print("| Survey | Method | As published | Recommended |\n|---|---|---|---|")
    for name in SURVEYS:
        try:
            survey = datasets.load(name)
        except DataUnavailable:
            print(f"| {name} | | no download | no download |")
            continue
        for method in (cycles, arma, mortality):
            ends = " | ".join(outcome(method, survey, published) for published in (True, False))
            print(f"| {name} | {method.__name__.removeprefix('codlib.')} | {ends} |", flush=True)


if __name__ == "__main__":
    main()
