"""The tools that do the arithmetic: HiGHS, PuLP, and compiled kernels."""
