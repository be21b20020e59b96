"""Tables, views and transactions: the only place that knows SQL."""
