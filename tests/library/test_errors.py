"""An option is refused in the same words everywhere, and a warning points at the caller."""

import numpy as np
import pandas as pd
import pytest

import codlib
from codlib.errors import InputError, require_known, require_number


@pytest.mark.parametrize(
    ("value", "limits", "rule"),
    [
        (np.nan, {}, "a finite number"),
        ("3", {"least": 0}, "a finite number, at least 0"),
        (np.inf, {"least": 0}, "a finite number, at least 0"),
        (0, {"above": 0, "most": 1}, "a finite number, above 0 and at most 1"),
        (2.0, {"least": 1, "most": 5, "whole": True}, "a whole number, from 1 to 5"),
        (6, {"least": 1, "most": 5, "whole": True}, "a whole number, from 1 to 5"),
    ],
)
def test_a_refusal_gives_the_option_its_rule_and_the_value(value, limits, rule):
    with pytest.raises(InputError) as error:
        require_number("size", value, **limits)
    assert str(error.value) == f"size must be {rule}, not {value!r}."
    assert error.value.option == "size"


def test_the_limits_themselves_pass_in_any_type_of_number():
    for value in (0, 1.0, np.float32(1), np.int64(0), np.array(0.5)):
        require_number("share", value, 0, 1)
    require_number("reach", np.inf, 0, np.inf)


def test_an_unknown_name_gets_the_choices():
    with pytest.raises(InputError, match="no fleet 'c'. Choose from a, b."):
        require_known("fleet", "c", {"a": 1, "b": 2})


def test_a_warning_points_at_the_line_that_called_the_library():
    hauls = pd.DataFrame({"year": [2001, 2002], "age0": [3, 4], "depth": [5, 6]})
    for read in (codlib.read_survey, codlib.Survey):
        with pytest.warns(codlib.DataWarning, match="depth") as caught:
            read(hauls)
        assert caught[0].filename == __file__
