SELECT b.name AS backtest, m.name AS market, DAY_TEXT(q.day) AS day, q.rule, q.period,
       MINUTES_LATER(d.starts_at, d.period_minutes * q.period - d.period_minutes) AS starts_at,
       q.requirement, q.required_mw, q.held_mw, q.shortfall_mw, q.price_per_mwh,
       q.held_mw * d.period_minutes / 60 * q.price_per_mwh AS cost
FROM backtests b
THEN_JOIN markets m ON m.id = b.market_id
THEN_JOIN replayed_days d ON d.backtest_id = b.id
THEN_JOIN replayed_requirements q ON q.backtest_id = d.backtest_id AND q.day = d.day AND q.rule = d.rule
