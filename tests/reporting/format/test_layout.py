import pytest

from market_engine.market.words import cents, fixed, listed
from market_engine.reporting.format.chart import bars
from market_engine.reporting.format.layout import paragraph, table
from market_engine.reporting.format.text import width


def test_figures_go_right_and_text_left():
    assert table(["Unit", "Energy\nMWh"], [("Alder", "1,200.5"), ("B", 3)]) == [
        "        Energy",
        "Unit       MWh",
        "-----  -------",
        "Alder  1,200.5",
        "B            3",
    ]


@pytest.mark.parametrize("name", ["north_" * 30 + "7", "東京電力" * 30 + "7"])
def test_a_long_name_is_cut_in_the_middle_to_fit_the_page(name):
    lines = table(["Unit", "Cost"], [(name, "1,000,000.00")])
    assert max(map(width, lines)) == 80
    assert "…" in lines[-1]
    assert lines[-1].split()[0].endswith("7")
    assert lines[-1].endswith("1,000,000.00")


def test_bars_share_one_scale_about_zero():
    assert bars([-10, 0, 15, 30], 4) == ["░", "", " █▌", " ███"]
    assert bars([0, 0], 4) == ["", ""]


def test_small_amounts_keep_their_sign_but_zero_has_none():
    assert (cents(-5), cents(123_456), fixed(-0.001)) == ("-0.05", "1,234.56", "0.00")


def test_a_long_list_ends_in_a_count():
    assert listed(list("abc")) == "a, b and c"
    assert listed(list("abcdef"), most=3) == "a, b and 4 more"


@pytest.mark.parametrize("lead", ["", "a", "a b"])
def test_wide_characters_wrap_within_the_page(lead):
    lines = paragraph(lead + "東京" * 90, "! ")
    assert max(map(width, lines)) <= 80
    assert "".join(lines).count("東京") + sum(line.endswith("東") for line in lines) == 90
