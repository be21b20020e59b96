-- Fixed load: the demand records on which the version was cleared, less any share that responds to price.
SELECT market, day, period, participant, NULL, bus, 'energy', mwh, price, mwh * price, 'schedule', posting, in_force
FROM (
    SELECT m.name AS market, DAY_TEXT(d.day) AS day, r.period, s.participant, s.bus,
           -r.demand_mw * coalesce(JSON_NUMBER(t.settings, demand_response, fixed_share), 1)
               * d.period_minutes / 60 AS mwh,
           BUS_PRICE(s.bus, r.period) AS price, p.number AS posting,
           CAST(v.version = d.version AS INTEGER) AS in_force
    FROM POSTINGS
    THEN_JOIN day_versions v ON v.id = p.version_id
    THEN_JOIN market_settings t ON t.id = v.settings_id
    THEN_JOIN demand_sources s ON s.market_id = m.id
    THEN_JOIN demand_records r ON r.source_id = s.id AND r.day = d.day
    WHERE p.kind = 'day_ahead' AND r.demand_mw <> 0 AND r.event_id <= v.inputs_event_id
      AND (r.replaced_by_event_id IS NULL OR r.replaced_by_event_id > v.inputs_event_id)
) AS loads
