SELECT m.name AS market, DAY_TEXT(r.day) AS day, v.version, r.id AS round_id, r.number AS round, r.price_sets,
       INSTANT_TEXT(r.opened_at) AS opened_at, INSTANT_TEXT(r.closed_at) AS closed_at,
       (SELECT count(*) FROM asked_units u WHERE u.round_id = r.id) AS units_asked,
       (SELECT count(u.received_at) FROM asked_units u WHERE u.round_id = r.id) AS units_answered
FROM markets m
THEN_JOIN posted_rounds r ON r.market_id = m.id
LEFT JOIN day_versions v ON v.id = r.version_id
