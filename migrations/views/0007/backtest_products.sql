SELECT b.name AS backtest, m.name AS market, DAY_TEXT(d.day) AS day, d.rule, z.product,
       sum(p.award_mw) * d.period_minutes / 60 AS award_mwh,
       sum(p.award_mw * p.price_per_mwh) * d.period_minutes / 60 AS paid
FROM backtests b
JOIN markets m ON m.id = b.market_id
JOIN replayed_days d ON d.backtest_id = b.id
JOIN (SELECT DISTINCT backtest_id, day, rule, product, zone FROM replayed_zones) z
  ON z.backtest_id = d.backtest_id AND z.day = d.day AND z.rule = d.rule
JOIN replayed_zone_prices p
  ON p.backtest_id = z.backtest_id AND p.day = z.day AND p.rule = z.rule AND p.zone = z.zone
GROUP BY b.name, m.name, d.day, d.rule, d.period_minutes, z.product
