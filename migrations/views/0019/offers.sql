-- o is the offer, s one of its steps or an order's rows, and t a period of any series that they have.
SELECT m.name AS market, b.id AS offer_id, b.participant, b.unit, o.key AS kind, JSON_TEXT(o.value, bus) AS bus,
       DAY_TEXT(b.first_day) AS first_day, DAY_TEXT(b.last_day) AS last_day,
       INSTANT_TEXT(e.occurred_at) AS submitted_at,
       CASE WHEN EXISTS (
           SELECT 1 FROM bids later
           WHERE later.market_id = b.market_id AND later.unit = b.unit AND later.id > b.id
             AND (later.first_day IS NULL OR later.first_day <= b.first_day)
             AND (later.last_day IS NULL OR later.last_day = b.last_day)
       ) THEN 0 ELSE 1 END AS is_latest,
       CAST(coalesce(s.key, 0) + 1 AS INTEGER) AS step,
       CAST(coalesce(JSON_CELL(o.value, rows, 0, s.key), t.key + 1) AS INTEGER) AS period,
       coalesce(JSON_CELL(o.value, rows, 3, s.key), JSON_FIGURE(o.value, min_mw, t.key),
                JSON_FIGURE(o.value, min_discharge_mw, t.key), 0.0) AS min_mw,
       coalesce(JSON_CELL(o.value, rows, 1, s.key), JSON_FIGURE(s.value, max_mw, t.key),
                JSON_FIGURE(o.value, max_mw, t.key), JSON_FIGURE(o.value, max_discharge_mw, t.key)) AS max_mw,
       coalesce(JSON_CELL(o.value, rows, 2, s.key), JSON_FIGURE(s.value, price_per_mwh, t.key),
                JSON_FIGURE(o.value, price_per_mwh, t.key),
                JSON_FIGURE(o.value, discharge_cost_per_mwh, t.key)) AS price_per_mwh,
       JSON_FIGURE(o.value, no_load_cost_per_h, t.key) AS no_load_cost_per_h,
       JSON_FIGURE(o.value, quadratic_cost, t.key) AS quadratic_cost,
       CASE WHEN o.key = 'thermal' THEN coalesce(JSON_FIGURE(c.value, cost, t.key), 0.0)
            ELSE JSON_FIGURE(o.value, fixed_cost, t.key) END AS start_cost,
       JSON_FIGURE(o.value, min_up_h, t.key) AS min_up_h, JSON_FIGURE(o.value, min_down_h, t.key) AS min_down_h
FROM markets m
THEN_JOIN bids b ON b.market_id = m.id
THEN_JOIN events e ON e.id = b.event_id
CROSS JOIN JSON_MEMBERS(b.offer) o
LEFT JOIN BEGIN_ITEMS coalesce(JSON_LIST(o.value, steps), JSON_FIRST_OF(o.value, rows)) END_ITEMS s ON 1 = 1
LEFT JOIN BEGIN_ITEMS JSON_LIST(o.value, start_costs) END_ITEMS c ON c.key = 0
LEFT JOIN BEGIN_ITEMS coalesce(
    JSON_LIST(s.value, max_mw), JSON_LIST(s.value, price_per_mwh), JSON_LIST(o.value, min_mw),
    JSON_LIST(o.value, max_mw), JSON_LIST(o.value, price_per_mwh), JSON_LIST(o.value, no_load_cost_per_h),
    JSON_LIST(o.value, min_discharge_mw), JSON_LIST(o.value, max_discharge_mw),
    JSON_LIST(o.value, discharge_cost_per_mwh), JSON_LIST(c.value, cost)
) END_ITEMS t ON 1 = 1
