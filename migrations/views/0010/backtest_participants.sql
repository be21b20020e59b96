SELECT b.name AS backtest, m.name AS market, DAY_TEXT(r.day) AS day, r.rule,
       r.participant, r.amount_cents, r.uplift_cents, r.net_benefit, r.net_benefit + r.markup AS true_net_benefit
FROM backtests b
JOIN markets m ON m.id = b.market_id
JOIN replayed_earnings r ON r.backtest_id = b.id
