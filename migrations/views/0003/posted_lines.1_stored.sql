-- Shares, lump sums, shortage, surplus and rounding. The first part names the view's columns.
SELECT m.name AS market, DAY_TEXT(d.day) AS day, l.period, l.participant, l.unit, l.bus, l.kind,
       l.mwh, l.price_per_mwh, l.amount, l.detail, p.number AS posting,
       CAST(IS_IN_FORCE(p) AS INTEGER) AS in_force
FROM POSTINGS
THEN_JOIN posting_lines l ON l.posting_id = p.id
