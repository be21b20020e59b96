"""A thermal unit's best response to prices, exactly, by dynamic programming compiled with numba.

For each possible start, the cost of arriving at each output above minimum is carried forward as a
convex piecewise-linear *arrival curve*. That values every run from a start to a stop, and a shortest
path over runs and rests settles minimum times and start costs. Ramps soon wash out where a run began,
so curves that have come to differ only by a constant are carried as one; and a start that is
nowhere cheaper than an earlier one is dropped. A start that cannot pay is screened out beforehand.
Where that answer breaks a daily limit, `daily_limits` searches with the same program.

A `day` here is by period, variant and figure. It has one variant, or where reserve products are folded into
the cost curve four: for a period that is neither a run's first nor its last, its first, its last, or both.
"""
