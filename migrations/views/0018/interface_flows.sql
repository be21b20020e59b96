SELECT m.name AS market, DAY_TEXT(d.day) AS day, i.period, INSTANT_TEXT(r.starts_at) AS starts_at,
       i.interface, i.flow_mw, i.limit_mw, i.reverse_limit_mw, i.price_per_mwh,
       i.price_per_mwh * i.flow_mw * r.minutes / 60 AS congestion_rent, v.version
FROM CURRENT_VERSIONS
THEN_JOIN round_interfaces i ON i.version_id = v.id
THEN_JOIN hourly_rounds r ON r.version_id = i.version_id AND r.period = i.period
