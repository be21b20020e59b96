"""The indivisible orders of a power exchange: families of blocks, and complex orders."""
