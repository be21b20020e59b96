"""The speed benchmark: `python -m scripts.benchmark DATA`. It is no part of CI."""
