SELECT m.name, DAY_TEXT(d.day), v.version, s.participant, s.kind, s.amount_cents,
       s.unit, s.reverses_version, INSTANT_TEXT(p.posted_at),
       p.number, p.kind, s.reverses_posting, p.reason,
       (SELECT i.number FROM invoiced_postings l JOIN issued_invoices i ON i.run_id = l.run_id
        WHERE l.posting_id = p.id AND i.participant = s.participant)
FROM POSTINGS
THEN_JOIN posting_entries s ON s.posting_id = p.id
LEFT JOIN day_versions v ON v.id = p.version_id
