SELECT m.name AS market, DAY_TEXT(d.day) AS day, v.version, s.participant, s.kind, s.amount_cents,
       s.unit, s.reverses_version, INSTANT_TEXT(p.posted_at) AS posted_at,
       p.number AS posting, p.kind AS posting_kind,
       CASE WHEN s.reverses_version IS NOT NULL THEN p.reverses END AS reverses_posting, p.reason,
       (SELECT i.number FROM invoiced_postings l JOIN issued_invoices i ON i.run_id = l.run_id
        WHERE l.posting_id = p.id AND i.participant = s.participant) AS invoice
FROM POSTINGS
THEN_JOIN day_versions v ON v.id = p.version_id
THEN_JOIN settlements s ON s.version_id = v.id
WHERE p.kind = 'day_ahead'
