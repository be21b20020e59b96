SELECT m.name AS market, DAY_TEXT(d.day) AS day, u.participant, u.unit, u.bus,
       CASE WHEN u.kind = 'buy_order' THEN 'buy' ELSE 'sell' END AS side,
       o.type, o.status, o.offered_mwh, o.accepted_mwh, u.profit AS surplus, o.forgone_surplus, v.version
FROM CURRENT_VERSIONS
THEN_JOIN version_orders o ON o.version_id = v.id
THEN_JOIN unit_results u ON u.version_id = o.version_id AND u.position = o.position
