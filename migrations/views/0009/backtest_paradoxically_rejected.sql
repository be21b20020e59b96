SELECT b.name AS backtest, m.name AS market, DAY_TEXT(r.day) AS day, r.rule, r.participant, r.unit, r.forgone_surplus
FROM backtests b
JOIN markets m ON m.id = b.market_id
JOIN replayed_units r ON r.backtest_id = b.id
WHERE r.forgone_surplus IS NOT NULL
