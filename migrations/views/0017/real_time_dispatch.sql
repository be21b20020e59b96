SELECT m.name AS market, DAY_TEXT(d.day) AS day, THE_PERIOD AS period, u.participant, u.unit,
       CAST(substr(u.is_on, THE_PERIOD, 1) AS INTEGER) AS is_on,
       CAST(THE_NUMBER AS double precision) AS output_mw
FROM markets m
THEN_JOIN market_days d ON d.market_id = m.id
THEN_JOIN dispatches r ON r.day_id = d.id
THEN_JOIN dispatched_units u ON u.dispatch_id = r.id
EACH_PERIOD(u.output_mw)
WHERE r.replaced_by_event_id IS NULL
