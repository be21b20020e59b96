SELECT m.name AS market, DAY_TEXT(d.day) AS day, THE_PERIOD AS period,
       MINUTES_LATER(d.starts_at, r.minutes * THE_PERIOD - r.minutes) AS starts_at,
       r.minutes, p.bus, CAST(THE_NUMBER AS double precision) AS price_per_mwh
FROM markets m
THEN_JOIN market_days d ON d.market_id = m.id
THEN_JOIN dispatches r ON r.day_id = d.id
THEN_JOIN dispatched_prices p ON p.dispatch_id = r.id
EACH_PERIOD(p.price_per_mwh)
WHERE r.replaced_by_event_id IS NULL
