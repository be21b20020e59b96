"""The price loop."""
