SELECT m.name AS market, DAY_TEXT(d.day) AS day, c.bus, c.carrier, v.version
FROM CURRENT_VERSIONS
THEN_JOIN version_carriers c ON c.version_id = v.id
