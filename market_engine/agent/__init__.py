"""A participant's side of price rounds. It reaches the market only through the HTTP API."""
