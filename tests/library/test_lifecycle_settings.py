"""Settings, the command line's options, and the cutting of a stock to the model's shape."""

import argparse
import subprocess
import sys
from dataclasses import replace

import lifecycle_by_hand as by_hand
import numpy as np
import pytest

from codlib import InputError, lifecycle
from codlib.cli import lifecycle as options
from codlib.lifecycle import Break, Settings
from codlib.lifecycle.data import prepare
from codlib.stock import Fleet

BASE = Settings(years=(1981, 2000))


@pytest.fixture
def stock():
    return by_hand.simulate(BASE)[0]


@pytest.mark.parametrize(
    "change",
    [
        {"years": (2000, 1990)},
        {"years": 2000},
        {"max_age": 9.5},
        {"first_fished_age": 9},
        {"tied_ages": 7},
        {"crowded_ages": (9,)},
        {"cannibal_ages": (4, 3)},
        {"fleets": "winter"},
        {"breaks": (1993,)},
        {"without": (3,)},
        {"egg_days": float("nan")},
        {"egg_days_sd": -1},
        {"spawner_exponent_sd": -1},
        {"predator_ages": (3, 4)},
        {"predator_ages": (6,), "first_fished_age": 3},
        {"predator_ages": (6,), "crowded_ages": ()},
        {"beta_upper": 0},
        {"survey_sigma_ages": 0},
        {"data_until": 2020},
    ],
)
def test_a_bad_setting_is_named(change):
    with pytest.raises(InputError, match=f"^{next(iter(change))} must"):
        Settings(**change)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"max_age": 12}, "at most 9, where the landings stop"),
        ({"years": (1975, 2000)}, "weight and maturity at age 1 in 1975"),
        ({"fleets": ("nets",)}, "no fleet 'nets'"),
        ({"breaks": (Break(1990, fleet="nets"),)}, "names the fleet 'nets'"),
        ({"without": ("nets",)}, "Cannot hide 'nets'"),
        ({"without": (("trawl", 12),)}, "Cannot hide age 12"),
        ({"without": ("landings",)}, "needs landings"),
        ({"adult_mortality": None}, "no table of natural mortality"),
        ({"max_age": 5}, "No fish up to age 5 is mature"),
    ],
)
def test_settings_that_do_not_suit_the_stock_are_refused(stock, change, message):
    with pytest.raises(InputError, match=message):
        lifecycle.fit(stock, settings=replace(BASE, **change))


def test_a_plus_group_adds_up_the_older_ages(stock):
    survey = stock.fleets["trawl"].values
    survey.loc[1981, 8:] = np.nan  # no older age at all: not the group
    survey.loc[1982, 9] = np.nan  # only the rarest age is blank
    found = prepare(stock, replace(BASE, max_age=7, plus_group=True))
    older = stock.catch.loc[:, 7:]
    np.testing.assert_allclose(found.used["landings"][7], older.sum(axis=1))
    assert np.isnan(found.used["trawl"].loc[1981, 7])
    assert found.used["trawl"].loc[1982, 7] == survey.loc[1982, 7:8].sum()
    mature = (stock.weight * stock.maturity).loc[:, 7:]
    np.testing.assert_allclose(found.data.spawning_weight[-1], np.average(mature, 1, older))


def test_a_fleet_with_too_few_years_is_left_out_by_name(stock):
    brief = Fleet(stock.fleets["trawl"].values.iloc[:2], (0, 0))
    found = prepare(replace(stock, fleets=stock.fleets | {"brief": brief}), BASE)
    assert "brief" not in found.used and any("fleet brief" in note for note in found.notes)


def parse(stock, *words):
    parser = argparse.ArgumentParser()
    parser.add_argument("--as-published", action="store_true")
    options.add_arguments(parser)
    return options.settings_from(parser.parse_args(words), stock)


def test_options_change_only_what_they_name(stock):
    assert parse(stock) == lifecycle.recommended(stock)
    assert parse(stock, "--as-published") == lifecycle.published(stock)
    words = "--years 1985-1999 --no-plus-group --crowded-ages 1,3-4 --cannibal-ages none"
    words += " --adult-mortality file --fleet trawl --break 1990:1-2:trawl --break 1995"
    assert parse(stock, *words.split()) == replace(
        lifecycle.recommended(stock),
        years=(1985, 1999),
        plus_group=False,
        crowded_ages=(1, 3, 4),
        cannibal_ages=(),
        adult_mortality=None,
        fleets=("trawl",),
        breaks=(Break(1990, (1, 2), "trawl"), Break(1995)),
    )


def test_the_assessors_choices_can_be_turned_off(stock):
    marked = replace(stock, fleets={"trawl": replace(stock.fleets["trawl"], plus_group=True)})
    assert parse(marked).survey_plus_groups == ("trawl",)
    words = "--survey-plus-group none --survey-sigma-ages 1 --no-median-landings"
    assert parse(marked, *words.split()) == replace(
        lifecycle.recommended(marked),
        survey_plus_groups=(),
        survey_sigma_ages=1,
        median_landings=False,
    )


def test_inferred_ages_give_way_to_a_lower_max_age(stock):
    found = parse(stock, "--max-age", "3")
    assert max(found.crowded_ages) < 3 and found.cannibal_ages == (3,)


@pytest.mark.parametrize("words", ["--years 1990", "--crowded-ages 3-1", "--break soon"])
def test_a_malformed_option_exits_2(stock, words):
    with pytest.raises(SystemExit, match="2"):
        parse(stock, *words.split())


def test_importing_the_package_does_not_load_jax():
    code = "import sys, codlib.cli.lifecycle; sys.exit('jax' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
