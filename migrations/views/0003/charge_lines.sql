SELECT market, day, period, participant, unit, bus, kind, mwh, price_per_mwh, amount, detail, posting
FROM posted_lines
WHERE in_force = 1
