SELECT m.name AS market, DAY_TEXT(d.day) AS day, s.period, INSTANT_TEXT(r.starts_at) AS starts_at,
       u.participant, u.unit, u.bus, s.product, s.award_mw, p.price_per_mwh,
       s.award_mw * r.minutes / 60 * p.price_per_mwh AS amount, r.minutes, v.version
FROM CURRENT_VERSIONS
THEN_JOIN unit_results u ON u.version_id = v.id
THEN_JOIN product_schedules s ON s.version_id = u.version_id AND s.position = u.position
THEN_JOIN round_zones z ON z.version_id = s.version_id AND z.product = s.product AND z.bus = u.bus
THEN_JOIN round_zone_prices p ON p.version_id = z.version_id AND p.zone = z.zone AND p.period = s.period
THEN_JOIN hourly_rounds r ON r.version_id = s.version_id AND r.period = s.period
