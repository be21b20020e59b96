SELECT m.name AS market, DAY_TEXT(d.day) AS day, f.flag, f.unit, f.message, v.version
FROM CURRENT_VERSIONS
THEN_JOIN version_flags f ON f.version_id = v.id
