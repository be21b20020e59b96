"""A kind that only docs/extending.md knows of, from an offers file to an invoice."""

import re
import sys
from pathlib import Path
from types import ModuleType

import pytest

from market_engine import Case, Load, ProfiledUnit, clear
from market_engine.checker.kinds import RULES_BY_KIND
from market_engine.clearing.resources import RESOURCES
from market_engine.market.kinds import OFFER_KINDS
from market_engine.reporting.explain.period import explain_period
from tests.support.by_files import DAY, NEXT_DAY, Desk, offer
from tests.support.explained import cleared_day, text_of
from tests.support.terminal import unwrapped

PAGE = Path(__file__).parents[2] / "docs" / "extending.md"
DAM = offer("dam", 50, 5, kind="dam", water_mwh=60)
FLEET = [offer("coal", 100, 20, kind="profiled"), offer("gas", 100, 70, kind="profiled")]

pytestmark = pytest.mark.parametrize("db_address", ["sqlite"], indirect=True)


@pytest.fixture
def dam_class(monkeypatch):
    """Register the manual's dam in its three homes."""
    blocks = re.findall(r"^```python\n(.*?)^```", PAGE.read_text(), re.MULTILINE | re.DOTALL)
    module = ModuleType("dams")
    monkeypatch.setitem(sys.modules, "dams", module)
    exec("".join(blocks[:3]), vars(module))
    yield module.Dam
    del OFFER_KINDS["dam"], RULES_BY_KIND["dam"]
    RESOURCES.remove(module.Dams)
