SELECT m.name AS market, DAY_TEXT(s.day) AS day, THE_PERIOD AS period,
       MINUTES_LATER(s.starts_at, s.minutes * THE_PERIOD - s.minutes) AS starts_at,
       s.participant, s.unit, s.bus, CAST(THE_NUMBER AS double precision) AS mw, s.minutes
FROM markets m
THEN_JOIN actual_series s ON s.market_id = m.id
EACH_PERIOD(s.series)
WHERE s.replaced_by_event_id IS NULL AND THE_NUMBER IS NOT NULL
