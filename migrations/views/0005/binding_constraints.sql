SELECT m.name AS market, DAY_TEXT(d.day) AS day, c.period, INSTANT_TEXT(r.starts_at) AS starts_at,
       c.line, c.outage, c.price_per_mwh, c.limit_mw, c.flow_mw, v.version
FROM CURRENT_VERSIONS
THEN_JOIN round_constraints c ON c.version_id = v.id
THEN_JOIN hourly_rounds r ON r.version_id = c.version_id AND r.period = c.period
