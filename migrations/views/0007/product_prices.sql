SELECT m.name AS market, DAY_TEXT(d.day) AS day, p.period, INSTANT_TEXT(r.starts_at) AS starts_at,
       z.product, z.bus, p.price_per_mwh, r.minutes, v.version
FROM CURRENT_VERSIONS
THEN_JOIN round_zones z ON z.version_id = v.id
THEN_JOIN round_zone_prices p ON p.version_id = z.version_id AND p.zone = z.zone
THEN_JOIN hourly_rounds r ON r.version_id = p.version_id AND r.period = p.period
