SELECT m.name AS market, DAY_TEXT(d.day) AS day, d.version, d.state, v.rule, v.method, v.status,
       v.cost, v.uplift, v.make_whole, v.price_gap, v.schedule_gap, v.dual_value, v.demand_value,
       v.congestion_rent, v.network_shortfall, v.demand_mwh, v.shortage_mwh,
       v.min_price_per_mwh, v.mean_price_per_mwh, v.max_price_per_mwh, v.iterations,
       INSTANT_TEXT(d.starts_at) AS starts_at, d.periods, d.period_minutes,
       INSTANT_TEXT(v.settled_at) AS settled_at, coalesce(d.reason, v.reason) AS reason,
       CAST(d.inputs_changed AS INTEGER) AS inputs_changed,
       CAST(d.opening_changed AS INTEGER) AS opening_changed,
       CASE WHEN v.id IS NOT NULL THEN CAST(
           (SELECT coalesce(sum(u.paid_cents), 0) FROM uplift_payments u WHERE u.version_id = v.id)
           + (SELECT coalesce(sum(e.amount_cents), 0)
              FROM postings p JOIN posting_entries e ON e.posting_id = p.id
              WHERE p.day_id = d.id AND e.kind = 'uplift')
       AS double precision) / 100 END AS uplift_paid
FROM markets m
JOIN market_days d ON d.market_id = m.id
LEFT JOIN day_versions v ON v.day_id = d.id AND v.version = d.version
