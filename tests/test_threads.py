"""Work on all cores gives what one core would."""

from itertools import islice

import pytest

from market_engine.threads import mapped_on_all_cores


@pytest.mark.parametrize("threads", ["1", "2"])
@pytest.mark.parametrize("count", [0, 1, 16, 17, 100])
def test_outcomes_come_in_order(threads, count, monkeypatch):
    monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
    assert list(mapped_on_all_cores(hex, range(count))) == list(map(hex, range(count)))


def test_a_caller_that_stops_leaves_most_items_undone():
    done = []
    list(islice(mapped_on_all_cores(done.append, range(1000)), 3))
    assert 3 <= len(done) < 50


def test_an_error_on_any_thread_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        list(mapped_on_all_cores(lambda k: 1 / (k - 1), range(4)))
