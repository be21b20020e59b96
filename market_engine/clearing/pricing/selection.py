"""Which prices to publish, when several reach the best dual value."""

from collections.abc import Callable

import numpy as np

from market_engine.clearing.model.arrays import Floats
from market_engine.clearing.pricing.face import Face, FaceError
from market_engine.clearing.pricing.master import Master, Mix
from market_engine.clearing.pricing.mixing import dearest_steps
from market_engine.clearing.pricing.posting import Posting

_MOST_ROUNDS = 60


def lowest_prices(master: Master) -> Posting | None:
    """The lowest prices, spread evenly; but where those lie on the floor, the nearest to the dearest step dispatched."""
    grid = master.responders.day.grid
    floor = master.responders.price_limits[0][grid.bus_nodes].ravel()

    def choose(face: Face, mix: Mix) -> list[Floats]:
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
        return [face.move]

    postings = _verified(master, choose)
    return postings[0] if postings else None


def price_ranges(master: Master) -> Floats | None:
    """The lowest and highest system price of each period that reaches the best dual value."""
    day = master.responders.day
    shares = day.load_shares

    def choose(face: Face, mix: Mix) -> list[Floats]:
        moves = []
        for sign in (1, -1):
            for t in range(day.periods):
                face.minimise((sign * shares * (np.arange(day.periods) == t)).ravel())
                moves.append(face.move)
        return moves

    postings = _verified(master, choose)
    if postings is None:
        return None
    system = np.array([(posting.prices[day.grid.bus_nodes] * shares).sum(axis=0) for posting in postings])
    return np.column_stack([system.min(axis=0), system.max(axis=0)])


def _verified(master: Master, choose: Callable[[Face, Mix], list[Floats]]) -> list[Posting] | None:
    """Post the chosen prices. Where an answer shows that the master knew too little, learn it and choose again."""
    centre = master.centre
    for _ in range(_MOST_ROUNDS):
        mix = master.solve(box=None)
        try:
            moves = choose(Face(master, mix), mix)
        except FaceError:
            return None
        distinct = {(move / master.price_scale + 0.0).round(10).tobytes(): move for move in moves}
        postings = [master.responders.post(centre.duals + move) for move in distinct.values()]
        refuted = [p for p in postings if p.dual_value < centre.dual_value - 100 * max(centre.crumb, p.crumb)]
        if not refuted:
            return postings
        for posting in refuted:
            master.learn(posting, recentre=False)
    return None
