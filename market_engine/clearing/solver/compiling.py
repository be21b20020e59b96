"""How the functions of a kernel are compiled. Only a run that compiles imports this."""

from numba import njit

# Without numba's runtime the code cannot allocate, and so needs nothing of numba when it is loaded.
# The option is private, which is why numba's version is pinned.
compiled = njit(_nrt=False, error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)
