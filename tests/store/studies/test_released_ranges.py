"""A backtest of format 0010 holds a result's price ranges under two keys."""

import json
import zlib

from market_engine import clear
from market_engine.store.studies.day_documents import packed_case, packed_result, unpacked
from tests.support.studies import START_SETS_PRICE


def test_both_keys_are_read():
    case = START_SETS_PRICE
    data = json.loads(zlib.decompress(packed_result(case, clear(case))))
    data |= {"price_ranges": [[40.0, 50.0]], "bus_price_ranges": [["system", 1, 40.0, 50.0]]}
    _, result = unpacked(packed_case(case), zlib.compress(json.dumps(data).encode()))
    assert result.price_ranges.system == ((40, 50),)
    assert result.ranges_by_bus() == {"system": [[40, 50]]}
