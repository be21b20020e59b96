SELECT m.name, DAY_TEXT(d.day), s.period, u.participant, u.unit, u.bus, 'reserve',
       s.award_mw * d.period_minutes / 60, r.price_per_mwh,
       s.award_mw * d.period_minutes / 60 * r.price_per_mwh, s.product, p.number,
       CAST(v.version = d.version AS INTEGER)
FROM POSTINGS
THEN_JOIN day_versions v ON v.id = p.version_id
THEN_JOIN unit_results u ON u.version_id = v.id
THEN_JOIN product_schedules s ON s.version_id = u.version_id AND s.position = u.position
THEN_JOIN round_zones z ON z.version_id = s.version_id AND z.product = s.product AND z.bus = u.bus
THEN_JOIN round_zone_prices r ON r.version_id = z.version_id AND r.zone = z.zone AND r.period = s.period
WHERE p.kind = 'day_ahead' AND s.award_mw <> 0 AND r.price_per_mwh <> 0
