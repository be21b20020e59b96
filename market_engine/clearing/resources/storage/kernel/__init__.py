"""A storage unit's best response to prices, exactly, by dynamic programming compiled with numba.

The least cost of reaching each level is carried forward as a piecewise-linear *value function*. Negative
prices and minimum rates make it neither convex nor continuous, so it is kept as a sorted list of linear
pieces, which may be single points. Each period takes the lower envelope over charging, discharging and
idling. The plan is then traced back from the best final level.
"""
