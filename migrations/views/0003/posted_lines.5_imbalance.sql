SELECT m.name, DAY_TEXT(d.day), THE_PERIOD, i.participant, i.unit, i.bus, 'imbalance',
       THE_NUMBER, THE_OTHER(c.price_per_mwh), THE_NUMBER * THE_OTHER(c.price_per_mwh), 'meter', p.number,
       CAST(IS_IN_FORCE(p) AS INTEGER)
FROM POSTINGS
THEN_JOIN posting_imbalances i ON i.posting_id = p.id
THEN_JOIN posting_prices c ON c.posting_id = i.posting_id AND c.bus = i.bus
EACH_PERIOD_OF_TWO(i.mwh, c.price_per_mwh)
WHERE THE_NUMBER <> 0
