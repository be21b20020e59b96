"""The real-time dispatch: each interval and its look-ahead are one horizon, cleared from the last state."""
