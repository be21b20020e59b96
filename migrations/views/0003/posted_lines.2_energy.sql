SELECT m.name, DAY_TEXT(d.day), s.period, u.participant, u.unit, u.bus, 'energy',
       s.output_mw * d.period_minutes / 60, BUS_PRICE(u.bus, s.period),
       s.output_mw * d.period_minutes / 60 * BUS_PRICE(u.bus, s.period), 'schedule', p.number,
       CAST(v.version = d.version AS INTEGER)
FROM POSTINGS
THEN_JOIN day_versions v ON v.id = p.version_id
THEN_JOIN unit_results u ON u.version_id = v.id
THEN_JOIN schedules s ON s.version_id = u.version_id AND s.position = u.position
WHERE p.kind = 'day_ahead' AND s.output_mw <> 0
