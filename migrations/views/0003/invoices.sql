SELECT m.name AS market, i.number, i.participant, DAY_TEXT(r.through_day) AS through_day, i.amount_cents,
       r.currency, DAY_TEXT(r.issue_day) AS issue_day, DAY_TEXT(r.due_day) AS due_day,
       INSTANT_TEXT(r.issued_at) AS issued_at
FROM markets m
JOIN issued_invoices i ON i.market_id = m.id
JOIN invoice_runs r ON r.id = i.run_id
