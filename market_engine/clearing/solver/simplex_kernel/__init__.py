"""The bounded dual simplex method, compiled: `entry` runs trials, `pivoting` iterates, `etas` inverts.

Every row has a logical variable, so `matrix @ x` is zero, and every variable has two finite bounds. So any
basis is dual feasible, and no first phase is needed. A variable's `side` is 1 at its lower bound, -1 at its
upper, and 0 if it is basic. Only the `active` rows count, and vectors by row are by `place` among them.
"""
