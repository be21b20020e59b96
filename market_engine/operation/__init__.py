"""The life of a market day: bid, close, clear, settle, amend."""
