SELECT m.name AS market, DAY_TEXT(r.day) AS day, v.version, r.id AS round_id, r.number AS round,
       u.participant, u.unit, u.bus,
       CASE WHEN u.received_at IS NOT NULL THEN 'answered' WHEN r.closed_at IS NULL THEN 'awaited' ELSE 'late' END
           AS status,
       INSTANT_TEXT(u.received_at) AS received_at, p.prices, u.holds, u.answers
FROM markets m
THEN_JOIN posted_rounds r ON r.market_id = m.id
THEN_JOIN asked_units u ON u.round_id = r.id
THEN_JOIN posted_prices p ON p.round_id = r.id AND p.bus = u.bus
LEFT JOIN day_versions v ON v.id = r.version_id
