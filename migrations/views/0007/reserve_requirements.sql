SELECT m.name AS market, DAY_TEXT(d.day) AS day, q.period, INSTANT_TEXT(r.starts_at) AS starts_at,
       q.requirement, q.required_mw, q.held_mw, q.shortfall_mw, q.price_per_mwh,
       q.held_mw * r.minutes / 60 * q.price_per_mwh AS cost, r.minutes, v.version
FROM CURRENT_VERSIONS
THEN_JOIN round_requirements q ON q.version_id = v.id
THEN_JOIN hourly_rounds r ON r.version_id = q.version_id AND r.period = q.period
