-- Names such as DAY_TEXT and CURRENT_VERSIONS are shorthand, which the migration spells out for each database.

CREATE VIEW day_summary AS
SELECT m.name AS market, DAY_TEXT(d.day) AS day, d.version, d.state, v.rule, v.method, v.status,
       v.cost, v.uplift, v.make_whole, v.price_gap, v.schedule_gap, v.dual_value, v.demand_value,
       v.congestion_rent, v.network_shortfall, v.demand_mwh, v.shortage_mwh,
       v.min_price_per_mwh, v.mean_price_per_mwh, v.max_price_per_mwh, v.iterations,
       INSTANT_TEXT(d.starts_at) AS starts_at, d.periods, d.period_minutes,
       INSTANT_TEXT(v.settled_at) AS settled_at, coalesce(d.reason, v.reason) AS reason,
       CAST(d.inputs_changed AS INTEGER) AS inputs_changed,
       CAST(d.opening_changed AS INTEGER) AS opening_changed
FROM markets m
JOIN market_days d ON d.market_id = m.id
LEFT JOIN day_versions v ON v.day_id = d.id AND v.version = d.version;

CREATE VIEW period_prices AS
SELECT m.name AS market, DAY_TEXT(d.day) AS day, r.period, INSTANT_TEXT(r.starts_at) AS starts_at,
       p.bus, p.price_per_mwh, r.reserve_price_per_mwh, r.demand_mw AS system_demand_mw, r.minutes, v.version
FROM CURRENT_VERSIONS
JOIN hourly_rounds r ON r.version_id = v.id
JOIN round_prices p ON p.version_id = r.version_id AND p.period = r.period;

CREATE VIEW ledger AS
SELECT m.name AS market, DAY_TEXT(d.day) AS day, v.version, s.participant, s.kind, s.amount_cents,
       s.unit, s.reverses_version, INSTANT_TEXT(v.settled_at) AS posted_at
FROM markets m
JOIN market_days d ON d.market_id = m.id
JOIN day_versions v ON v.day_id = d.id
JOIN settlements s ON s.version_id = v.id;

CREATE VIEW demand_series AS
SELECT m.name AS market, DAY_TEXT(r.day) AS day, r.period, INSTANT_TEXT(r.starts_at) AS starts_at,
       s.participant, r.demand_mw, s.bus, r.minutes,
       (SELECT was.demand_mw
        FROM market_days d
        JOIN day_versions v ON v.day_id = d.id AND v.version = d.version
        JOIN demand_records was ON was.event_id <= v.inputs_event_id
         AND (was.replaced_by_event_id IS NULL OR was.replaced_by_event_id > v.inputs_event_id)
        WHERE d.market_id = m.id AND d.day = r.day
          AND was.source_id = r.source_id AND was.day = r.day AND was.period = r.period) AS cleared_mw
FROM markets m
JOIN demand_sources s ON s.market_id = m.id
JOIN demand_records r ON r.source_id = s.id
WHERE r.replaced_by_event_id IS NULL;

CREATE VIEW unit_schedules AS
SELECT m.name AS market, DAY_TEXT(d.day) AS day, s.period, INSTANT_TEXT(r.starts_at) AS starts_at,
       u.participant, u.unit, u.kind, u.bus, s.is_on, s.output_mw, s.reserve_mw, s.level_mwh,
       r.minutes, v.version
FROM CURRENT_VERSIONS
JOIN unit_results u ON u.version_id = v.id
JOIN schedules s ON s.version_id = u.version_id AND s.position = u.position
JOIN hourly_rounds r ON r.version_id = s.version_id AND r.period = s.period;

CREATE VIEW unit_uplift AS
SELECT m.name AS market, DAY_TEXT(d.day) AS day, u.participant, u.unit, u.kind, u.cost, u.profit,
       u.best_profit, p.lost_opportunity, p.make_whole, p.paid_cents, v.version
FROM CURRENT_VERSIONS
JOIN unit_results u ON u.version_id = v.id
JOIN uplift_payments p ON p.version_id = u.version_id AND p.position = u.position;

CREATE VIEW participant_days AS
SELECT m.name AS market, DAY_TEXT(d.day) AS day, s.participant,
       CENTS_OF(energy), CENTS_OF(reserve), CENTS_OF(uplift), CENTS_OF(uplift_charge),
       CENTS_OF(congestion_rent), CENTS_OF(rounding),
       CAST(sum(s.amount_cents) AS BIGINT) AS total_cents, v.version
FROM CURRENT_VERSIONS
JOIN settlements s ON s.version_id = v.id
WHERE s.reverses_version IS NULL
GROUP BY m.name, d.day, s.participant, v.version;

CREATE VIEW iteration_prices AS
SELECT m.name AS market, DAY_TEXT(d.day) AS day, i.iteration, r.period, i.dual_value, i.bound,
       IN_PERIOD(i.price_per_mwh) AS price_per_mwh, IN_PERIOD(i.supply_mw) AS supply_mw,
       IN_PERIOD(i.demand_mw) AS demand_mw, v.version
FROM CURRENT_VERSIONS
JOIN price_iterations i ON i.version_id = v.id
JOIN hourly_rounds r ON r.version_id = v.id;

CREATE VIEW line_flows AS
SELECT m.name AS market, DAY_TEXT(d.day) AS day, f.period, INSTANT_TEXT(r.starts_at) AS starts_at,
       f.line, f.from_bus, f.to_bus, f.flow_mw, f.limit_mw, f.price_per_mwh, v.version
FROM CURRENT_VERSIONS
JOIN round_flows f ON f.version_id = v.id
JOIN hourly_rounds r ON r.version_id = f.version_id AND r.period = f.period;
