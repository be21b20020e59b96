SELECT m.name, DAY_TEXT(d.day), s.period, u.participant, u.unit, u.bus, 'reserve',
       s.reserve_mw * d.period_minutes / 60, r.reserve_price_per_mwh,
       s.reserve_mw * d.period_minutes / 60 * r.reserve_price_per_mwh, 'schedule', p.number,
       CAST(v.version = d.version AS INTEGER)
FROM POSTINGS
THEN_JOIN day_versions v ON v.id = p.version_id
THEN_JOIN unit_results u ON u.version_id = v.id
THEN_JOIN schedules s ON s.version_id = u.version_id AND s.position = u.position
THEN_JOIN hourly_rounds r ON r.version_id = s.version_id AND r.period = s.period
WHERE p.kind = 'day_ahead' AND s.reserve_mw <> 0 AND r.reserve_price_per_mwh <> 0
