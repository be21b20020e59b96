"""The least-cost commitment and its dispatch."""
