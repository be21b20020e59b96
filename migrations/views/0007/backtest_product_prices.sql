SELECT b.name AS backtest, m.name AS market, DAY_TEXT(z.day) AS day, z.rule, p.period,
       MINUTES_LATER(d.starts_at, d.period_minutes * p.period - d.period_minutes) AS starts_at,
       z.product, z.bus, p.price_per_mwh
FROM backtests b
THEN_JOIN markets m ON m.id = b.market_id
THEN_JOIN replayed_days d ON d.backtest_id = b.id
THEN_JOIN replayed_zones z ON z.backtest_id = d.backtest_id AND z.day = d.day AND z.rule = d.rule
THEN_JOIN replayed_zone_prices p
  ON p.backtest_id = z.backtest_id AND p.day = z.day AND p.rule = z.rule AND p.zone = z.zone
