"""Why a price, a schedule or a payment is what it is: plain sentences, from a case and its result."""
