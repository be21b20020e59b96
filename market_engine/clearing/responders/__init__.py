"""Who answers posted prices, and how each finds its best answer."""
