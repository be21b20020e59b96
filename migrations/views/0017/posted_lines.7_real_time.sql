-- Imbalance at the published real-time prices, of which the posting keeps no copy.
SELECT m.name, DAY_TEXT(d.day), THE_PERIOD, i.participant, i.unit, i.bus, 'imbalance',
       THE_NUMBER, CAST(THE_OTHER(c.price_per_mwh) AS double precision),
       THE_NUMBER * THE_OTHER(c.price_per_mwh), 'meter', p.number, CAST(IS_IN_FORCE(p) AS INTEGER)
FROM POSTINGS
THEN_JOIN posting_imbalances i ON i.posting_id = p.id
THEN_JOIN dispatched_prices c ON c.bus = i.bus AND c.dispatch_id = (
    SELECT max(r.id) FROM dispatches r WHERE r.day_id = d.id AND r.event_id <= p.readings_event_id)
EACH_PERIOD_OF_TWO(i.mwh, c.price_per_mwh)
WHERE THE_NUMBER <> 0
  AND NOT EXISTS (SELECT 1 FROM posting_prices own WHERE own.posting_id = p.id AND own.bus = i.bus)
