SELECT m.name AS market, DAY_TEXT(d.day) AS day, u.participant, u.unit, u.kind, u.cost, u.profit,
       u.best_profit, p.lost_opportunity, p.make_whole, p.paid_cents, v.version, u.bid_id AS offer_id
FROM CURRENT_VERSIONS
JOIN unit_results u ON u.version_id = v.id
JOIN uplift_payments p ON p.version_id = u.version_id AND p.position = u.position
