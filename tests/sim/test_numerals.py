import contextlib
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sim import InputError
from sim.declarations import parse_real, parse_seconds, parse_whole, split_list


@pytest.mark.parametrize(
    "text",
    [
        *("1e6", "1E+6", "0.1e7", "1000000.0", " +1000000 ", "10^6", "10**6", "10⁶", "1×10⁶"),
        *("1_000_000", "1,000,000", "1.000.000", "1 000 000", "1\u202f000\u202f000", "1'000'000"),
        *("1M", "1000k", "0,001G", "１０００k"),
    ],
)
def test_a_million(text):
    assert parse_whole("runs", text) == 10**6


@pytest.mark.parametrize(
    "text", ["0.5", "0,5", ".5", ",5", "1/2", "1 / 2", "½", "5e-1", "50%", "0,500"]
)
def test_a_half(text):
    assert parse_real("q", text) == 0.5
    assert parse_real("bias", f"−{text}") == -0.5


@given(st.integers(0, 10**30), st.sampled_from(["", ",", "_", " ", "'"]))
def test_whole_numbers_are_read_exactly(number, mark):
    assert parse_whole("seed", f"{number:,}".replace(",", mark)) == number


@given(st.integers(1, 10**17), st.sampled_from([("k", 3), ("M", 6), ("e9", 9)]))
def test_multiples_have_no_rounding(tenths, unit):
    text = f"{tenths // 10}.{tenths % 10}{unit[0]}"
    assert parse_whole("runs", text) == tenths * 10 ** (unit[1] - 1)


@given(st.floats(1e-200, 1), st.sampled_from(".,"))
def test_probabilities_are_read_to_the_last_bit(number, mark):
    assert parse_real("q", repr(number).replace(".", mark)) == number


@given(st.text("0123456789.,_ -+eEkm/%^*:h²½") | st.text())
def test_any_text_is_a_finite_number_or_is_refused(text):
    for parse in (parse_whole, parse_real, parse_seconds):
        with contextlib.suppress(InputError):
            assert -math.inf < parse("x", text) < math.inf


@pytest.mark.parametrize(
    ("parse", "text", "reason"),
    [
        (parse_whole, "1.000", "could mean 1 or 1000"),
        (parse_whole, "1,500k", "could mean 1.5 or 1500"),
        (parse_real, "1,250", "could mean 1.25 or 1250"),
        (parse_whole, "1,5", "whole number"),
        (parse_whole, "10,00,000", "whole number"),
        (parse_whole, "1 2", "whole number"),
        (parse_whole, "1e999999999", "whole number"),
        (parse_whole, "9" * 5000, "at most 100 characters"),
        (parse_real, "1e999", "too large"),
        (parse_real, "1e-999", "too small"),
        (parse_real, "nan", "such as 0.5"),
        (parse_real, "inf", "such as 0.5"),
        (parse_real, "1/0", "such as 0.5"),
        (parse_real, "1½", "such as 0.5"),
        (parse_seconds, "10:00", "hours and minutes, or minutes and seconds"),
        (parse_seconds, "-5", "more than 0"),
        (parse_seconds, "5ms", "such as 90s"),
        (split_list, "10,1,000", "always separates"),
        (split_list, "1 000", "always separates"),
    ],
)
def test_refusals_give_the_reason(parse, text, reason):
    with pytest.raises(InputError, match=reason):
        parse("x", text)


@pytest.mark.parametrize(
    "text", ["5400", "90m", "90 min", "1h30m", "1.5h", "1,5 hours", "01:30:00"]
)
def test_durations(text):
    assert parse_seconds("time_limit", text) == 5400


def test_slurm_days():
    assert parse_seconds("time_limit", "2-12:00:01") == 2.5 * 86_400 + 1


@pytest.mark.parametrize(
    "text", ["0,10,100", "0, 10 ,100,", "0 10 100", "[0, 10, 100]", "0;10;100"]
)
def test_lists(text):
    assert split_list("times", text) == ["0", "10", "100"]
