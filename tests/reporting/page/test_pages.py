"""Pages as `report` writes them, read as text and opened in a real browser."""

import html
import re
from dataclasses import replace

import pytest

from market_engine import Load, ProfiledUnit
from market_engine.operation.inputs.markets import update_market
from tests.support import studies
from tests.support.offers import day, unit
from tests.support.stored import DAY, clear_day, import_case, put_demand, store_case
from tests.support.studies import days, nth
from tests.support.terminal import unwrapped

HOSTILE = ("<script>alert(1)</script>", '"><img src=x onerror=alert(1)>', "$x$ {{ 7 * 7 }}", "発電所" * 40)
EVERY_PAGE = ["prices", "dispatch", "commitment", "uplift", "convergence"]
PAGES = {
    "day": (DAY, "--market", "start", "--compare"),
    "losses": (DAY, "--market", "losses"),
    "range": (nth(1), "--to", nth(4), "--market", "north"),
    "backtest": ("--backtest", "trial"),
    "network": (DAY, "--market", "grid"),
    "storage": (DAY, "--market", "battery"),
    "hostile": (DAY, "--market", "names", "--compare"),
    "large": (DAY, "--market", "large"),
}


def large_case():
    offers = [unit(f"unit-{n}", 4, 10, 10 + n / 20, no_load=1) for n in range(1000)]
    return day([*offers, ProfiledUnit("wind", 900)], [3000, 5000, 9000, 6000])


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    with studies.on_sqlite(str(folder / "market.db")) as (exchange, terminal):
        store_case(exchange, studies.START_SETS_PRICE, name="start")
        import_case(exchange, studies.START_SETS_PRICE, "losses", DAY)
        losses = exchange.market("losses")
        exchange.write(losses, update_market, replace(losses.settings, uplift="make_whole"))
        clear_day(exchange, losses)
        store_case(exchange, studies.PARALLEL_LINES, name="grid")
        store_case(exchange, studies.ARBITRAGE, name="battery")
        store_case(exchange, large_case(), name="large")
        offers = [unit(name, 20, 40, 10 + n, start=99) for n, name in enumerate(HOSTILE)]
        store_case(
            exchange, replace(day(offers, [0]), periods=2, loads=[Load((130, 170), "<b>")]), name="names"
        )
        north = studies.linked_market(exchange, 2)
        put_demand(exchange, north, 80.0, nth(4))
    terminal.run("clear", nth(1), "--to", nth(2), "--market", "north")
    terminal.run("clear", nth(4), "--market", "north")
    trial = ("--name", "trial", "--market", "north", "--block-days", 2, "--workers", 1)
    terminal.run("backtest", *days(1, 4), *trial, exit_code=1)
    for name, arguments in PAGES.items():
        terminal.run("report", *arguments, "--out", folder / f"{name}.html")
    return folder, terminal


def source(site, name):
    return (site[0] / f"{name}.html").read_text(encoding="utf-8")


def words(site, name):
    return unwrapped(html.unescape(re.sub(r"(?s)<style>.*</style>|<[^>]*>", " ", source(site, name))))


def test_a_day_has_its_figures_and_its_rules(site):
    text = words(site, "day")
    assert "Cost 4,600 USD Load pays 7,600 USD Uplift 1,100 USD" in text
    assert "A 600.00 600.00 0.00 2,400.00 B 500.00 500.00 500.00 -500.00" in text
    assert "Load pays 7,600.00 4,600.00 7,600.00" in text


def test_units_are_ranked_by_what_they_were_paid(site):
    """A gives up more, but only B makes a loss."""
    assert "B 500.00 500.00 500.00 -500.00 A 0.00 600.00 0.00 2,400.00" in words(site, "losses")


def test_the_stack_is_drawn_to_scale(site):
    """On an axis that ends at 140 MW, A fills up to 80 and B from there to 130."""
    tops = re.findall(r'class="area"[^>]* d="M0 ([\d.]+)V', source(site, "day"))
    assert [140 * (1 - float(top) / 1000) for top in tops] == pytest.approx([80, 130], abs=0.01)


def test_a_range_names_its_gap_and_finds_the_backtest(site):
    text = words(site, "range")
    assert f"Cost {studies.FRESH_DAY_COST + studies.NEXT_DAY_COST + 19_200:,} USD" in text
    assert "Left out as not settled: 2026-01-07." in text
    assert "From the backtest trial" in text


def test_a_backtest_tells_of_its_blocks_and_failures(site):
    text = words(site, "backtest")
    assert "cut into blocks of 2 days" in text
    assert "2026-01-07 failed: there is no demand" in text
    assert "Who gains or loses" in text


def test_a_network_has_its_spread_and_lines(site):
    text = words(site, "network")
    assert "Spread between buses, USD/MWh" in text
    assert "short 1 – 2 1 60.00 2,400.00" in text
    assert "long 1 – 2" not in text


def test_storage_that_charges_is_drawn_below_zero(site):
    assert "S, charging" in words(site, "storage")


def test_a_shortage_is_said_first(site):
    assert "Shortage of 10 MW at 01:00" in words(site, "hostile").split("Prices and demand")[0]


def test_a_thousand_units_make_a_small_page(site):
    assert len(source(site, "large")) < 100_000
    assert "Of 1,000 thermal units" in words(site, "large")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((nth(9), "--market", "north"), "The nearest settled days"),
        ((nth(2), "--to", nth(1), "--market", "north"), "is before"),
        (("--backtest", "trail"), "The nearest: trial"),
        (("--backtest", "trial", "--market", "grid"), "no market 'grid' in the backtest"),
        ((nth(3), "--backtest", "trial"), "has no day"),
        ((), "Give a DAY"),
    ],
)
def test_a_refusal_leaves_the_file_as_it_was(site, tmp_path, arguments, cause):
    (out := tmp_path / "page.html").write_text("before")
    assert cause in site[1].refusal("report", *arguments, "--out", out)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["before"]


def test_it_will_not_write_over_a_database(site):
    assert "must end in .html" in site[1].refusal("report", *PAGES["day"], "--out", site[0] / "market.db")


# Labels that leave the page, are too small to read, or run into each other.
UNREADABLE = """() => [...document.querySelectorAll('.plot > svg')].flatMap(plot => {
    const labels = [...plot.querySelectorAll('text')].map(text => [text, text.getBoundingClientRect()])
        .filter(([, box]) => box.width);
    const overlap = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 0
        && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 3;
    return labels.filter(([text, box]) => box.left < 0 || box.right > innerWidth || box.height < 10
        || labels.some(([other, its]) => other !== text && overlap(box, its)))
        .map(([text]) => text.textContent);
})"""


@pytest.mark.parametrize("name", PAGES)
def test_in_a_browser_it_reads_at_any_width_and_asks_for_nothing(site, browser, name):
    page, heard = browser.new_page(offline=True), []
    for event in ("request", "dialog", "pageerror", "console"):
        page.on(event, lambda what: heard.append(what))
    page.goto((site[0] / f"{name}.html").as_uri())
    assert len(heard) == 1
    sections = page.eval_on_selector_all("section", "all => all.map(each => each.id)")
    assert [key for key in sections if key in EVERY_PAGE] == EVERY_PAGE
    assert page.locator("script, img, b").count() == 0
    assert page.locator("text.title").count() == 2 * page.locator(".plot").count()
    assert "nan" not in page.content().lower().split("</style>")[1]
    for media, width in (("screen", 1200), ("screen", 360), ("print", 690)):
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.evaluate(UNREADABLE) == []
    assert not page.locator("nav").is_visible()
    assert 2 <= len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 6
    if name == "hostile":
        assert all(each in page.inner_text("#dispatch") for each in HOSTILE)
    page.close()
