"""Which prices to publish, when several reach the best dual value."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from market_engine.clearing.model.arrays import Floats
from market_engine.clearing.pricing.face import Face, FaceError
from market_engine.clearing.pricing.master import Master, Mix
from market_engine.clearing.pricing.mixing import dearest_steps
from market_engine.clearing.pricing.posting import Posting
from market_engine.clearing.responders.smooth import PRICE_RESOLUTION

# Work is counted as simplex steps times matrix entries, so that a slow machine gives the same answer.
_WORK_FOR_PRICES = 4e9
_WORK_FOR_RANGES = 1e8
_MOST_ROUNDS = 200
_REFUTED_PER_ROUND = 8

Choice = Callable[[Face, Mix], None]


def lowest_prices(master: Master) -> Posting | None:
    """The lowest prices, spread evenly.

    Those that would lie on the floor go nearest the dearest step instead.
    """
    grid = master.responders.day.grid
    floor = master.responders.price_limits[0][grid.bus_nodes].ravel()

    def choose(face: Face, mix: Mix) -> None:
        on_floor = np.zeros(len(floor), dtype=bool)
        while True:
            face.hold_lowest_and_even(reserve=False)
            fallen = (face.prices[: len(floor)] <= floor + 1e-7 * master.price_scale) & ~on_floor
            if not fallen.any():
                break
            on_floor |= fallen
            cells = np.flatnonzero(on_floor)
            face.reset()
            face.hold_near(cells, dearest_steps(master, mix)[cells % grid.periods])
        face.hold_lowest_and_even(reserve=True)

    postings = _verified(master, [choose], _WORK_FOR_PRICES)
    return postings[0] if postings else None


def matching_smooth_answers(master: Master, chosen: Posting) -> Posting:
    """Move prices by the last crumb, so that smooth responders answer exactly what the master gives them.

    The schedule must serve those answers, and a millionth of a MW too many could start another unit.
    """
    responders, grid = master.responders, master.responders.day.grid
    master.learn(chosen, recentre=True)
    mix = master.solve(box=None)
    bus, period = np.divmod(mix.blocks.cell[mix.is_smooth], grid.periods)
    change_mw, slope = np.zeros((2, *chosen.duals.shape))
    np.add.at(change_mw, (grid.island[bus], period), mix.block_change_mw[mix.is_smooth])
    for responder in responders.smooth:
        slope[grid.island[responder.bus]] += responder.slope(chosen.prices[responder.bus])
    shift = np.divide(change_mw, slope, out=np.zeros_like(slope), where=slope > 0)
    is_crumb = np.abs(shift) <= 8 * PRICE_RESOLUTION * np.abs(chosen.prices[grid.bus_nodes]).max(axis=0)
    return responders.post(chosen.duals + shift * is_crumb)


def price_ranges(master: Master) -> Floats | None:
    """The lowest and highest system price of each period that reaches the best dual value."""
    day = master.responders.day

    def choose(sign: int, t: int, face: Face, mix: Mix) -> None:
        face.minimise((sign * day.load_shares * (np.arange(day.periods) == t)).ravel())

    choices = [partial(choose, sign, t) for sign in (1, -1) for t in range(day.periods)]
    postings = _verified(master, choices, _WORK_FOR_RANGES)
    if postings is None:
        return None
    system = np.array([(p.prices[day.grid.bus_nodes] * day.load_shares).sum(axis=0) for p in postings])
    return np.column_stack([system.min(axis=0), system.max(axis=0)])


def _verified(master: Master, choices: Sequence[Choice], work: float) -> list[Posting] | None:
    """Post each choice of prices. Where the answers refute one, the master learns them and it is made again.

    `None` if that would take more than `work`.
    """
    centre, pending = master.centre, list(choices)
    confirmed: dict[bytes, Posting] = {}
    for _ in range(_MOST_ROUNDS):
        mix = master.solve(box=None)
        face, refuted = Face(master, mix, work), list[Choice]()
        while pending and len(refuted) < _REFUTED_PER_ROUND:
            choose = pending.pop(0)
            try:
                choose(face, mix)
            except FaceError:
                return None
            if (key := ((face.move / master.price_scale).round(10) + 0.0).tobytes()) in confirmed:
                continue
            posting = master.responders.post(centre.duals + face.move)
            if posting.dual_value >= centre.dual_value - 100 * max(centre.crumb, posting.crumb):
                confirmed[key] = posting
            else:
                refuted.append(choose)
                master.learn(posting, recentre=False)
        pending, work = refuted + pending, face.work_left
        if not pending:
            return list(confirmed.values())
    return None
