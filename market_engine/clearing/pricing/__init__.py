"""The price loop: subgradient rounds, Dantzig-Wolfe column generation, and the choice among equal prices."""
