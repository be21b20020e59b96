SELECT market, day, participant, unit, bus, side, type, offered_mwh, forgone_surplus, version
FROM order_results
WHERE status = 'paradoxically rejected'
