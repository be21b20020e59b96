SELECT m.name AS market, DAY_TEXT(d.day) AS day, v.version, a.flag, a.reason,
       INSTANT_TEXT(e.occurred_at) AS approved_at, CAST(v.version = d.version AS INTEGER) AS in_force
FROM markets m
THEN_JOIN market_days d ON d.market_id = m.id
THEN_JOIN day_versions v ON v.day_id = d.id
THEN_JOIN version_approvals a ON a.version_id = v.id
THEN_JOIN events e ON e.id = a.event_id
