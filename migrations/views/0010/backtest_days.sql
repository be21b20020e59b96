SELECT b.name AS backtest, m.name AS market, DAY_TEXT(r.day) AS day, r.rule,
       r.status, r.reason, r.hours, r.demand_mwh, r.shortage_mwh,
       r.min_price_per_mwh, r.mean_price_per_mwh, r.max_price_per_mwh,
       r.cost, r.demand_value, r.demand_value - r.cost AS welfare, r.dual_value, r.uplift, r.make_whole,
       r.network_shortfall, r.congestion_rent, r.load_pays_cents, r.uplift_paid_cents,
       r.price_gap, r.schedule_gap, r.load_weighted_price_per_mwh, r.uplift_policy
FROM backtests b
JOIN markets m ON m.id = b.market_id
JOIN replayed_days r ON r.backtest_id = b.id
