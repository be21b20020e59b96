SELECT market, day, participant,
       CENTS_OF(energy), CENTS_OF(reserve), CENTS_OF(uplift), CENTS_OF(uplift_charge),
       CENTS_OF(congestion_rent), CENTS_OF(rounding),
       CAST(sum(amount_cents) AS BIGINT) AS total_cents, version,
       CENTS_OF(imbalance), CENTS_OF(imbalance_charge), CENTS_OF(adjustment), CENTS_OF(real_time_uplift)
FROM (
    SELECT m.name AS market, DAY_TEXT(d.day) AS day, d.version, s.participant, s.kind, s.amount_cents
    FROM CURRENT_VERSIONS
    THEN_JOIN settlements s ON s.version_id = v.id
    WHERE s.reverses_version IS NULL
    UNION ALL
    SELECT m.name, DAY_TEXT(d.day), d.version, s.participant, s.kind, s.amount_cents
    FROM POSTINGS
    THEN_JOIN posting_entries s ON s.posting_id = p.id
    WHERE s.reverses_posting IS NULL AND IS_IN_FORCE(p)
) AS entries
GROUP BY market, day, participant, version
