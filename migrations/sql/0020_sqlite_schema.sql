-- Written by `python -m scripts.write_schema`. Do not edit.
CREATE TABLE actual_series (
	id INTEGER NOT NULL,
	market_id INTEGER NOT NULL,
	day DATE NOT NULL,
	event_id INTEGER NOT NULL,
	replaced_by_event_id INTEGER,
	participant TEXT NOT NULL,
	unit TEXT,
	bus TEXT NOT NULL,
	is_buyer BOOLEAN NOT NULL,
	starts_at TEXT NOT NULL,
	minutes INTEGER NOT NULL,
	digest TEXT NOT NULL,
	series TEXT NOT NULL,
	PRIMARY KEY (id),
	CONSTRAINT actual_series_is_replaced_later CHECK (replaced_by_event_id > event_id),
	FOREIGN KEY(market_id) REFERENCES markets (id),
	FOREIGN KEY(event_id) REFERENCES events (id),
	FOREIGN KEY(replaced_by_event_id) REFERENCES events (id)
);

CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL,
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);

CREATE TABLE asked_units (
	round_id INTEGER NOT NULL,
	unit TEXT NOT NULL,
	participant TEXT NOT NULL,
	bus TEXT NOT NULL,
	received_at TEXT,
	sizes TEXT NOT NULL,
	holds TEXT NOT NULL,
	answers TEXT,
	PRIMARY KEY (round_id, unit),
	FOREIGN KEY(round_id) REFERENCES posted_rounds (id)
);

CREATE TABLE backtests (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
	name TEXT NOT NULL,
	market_id INTEGER NOT NULL,
	terms TEXT NOT NULL,
	CONSTRAINT one_backtest_of_a_name UNIQUE (name, market_id),
	CONSTRAINT backtest_has_a_name CHECK (name <> ''),
	FOREIGN KEY(market_id) REFERENCES markets (id)
);

CREATE TABLE bids (
	id INTEGER NOT NULL,
	market_id INTEGER NOT NULL,
	event_id INTEGER NOT NULL,
	unit TEXT NOT NULL,
	participant TEXT NOT NULL,
	first_day DATE,
	last_day DATE,
	amends BOOLEAN NOT NULL,
	offer TEXT, is_order BOOLEAN DEFAULT 0 NOT NULL,
	PRIMARY KEY (id),
	CONSTRAINT bid_is_named CHECK (unit <> '' AND participant <> '' AND participant <> 'operator'),
	CONSTRAINT bid_stands_or_is_for_a_day CHECK (last_day IS NULL OR (first_day IS NOT NULL AND first_day = last_day)),
	FOREIGN KEY(market_id) REFERENCES markets (id),
	FOREIGN KEY(event_id) REFERENCES events (id)
);

CREATE TABLE day_versions (
	id INTEGER NOT NULL,
	day_id INTEGER NOT NULL,
	version INTEGER NOT NULL,
	settings_id INTEGER NOT NULL,
	network_id INTEGER,
	inputs_event_id INTEGER NOT NULL,
	settled_at TEXT NOT NULL,
	reason TEXT,
	rule TEXT NOT NULL,
	method TEXT NOT NULL,
	status TEXT NOT NULL,
	cost DOUBLE NOT NULL,
	demand_value DOUBLE NOT NULL,
	dual_value DOUBLE NOT NULL,
	price_gap DOUBLE NOT NULL,
	schedule_gap DOUBLE,
	curve_error_per_mwh DOUBLE NOT NULL,
	uplift DOUBLE NOT NULL,
	make_whole DOUBLE NOT NULL,
	congestion_rent DOUBLE NOT NULL,
	network_shortfall DOUBLE NOT NULL,
	demand_mwh DOUBLE NOT NULL,
	shortage_mwh DOUBLE NOT NULL,
	min_price_per_mwh DOUBLE NOT NULL,
	mean_price_per_mwh DOUBLE NOT NULL,
	max_price_per_mwh DOUBLE NOT NULL,
	iterations INTEGER NOT NULL,
	warnings TEXT NOT NULL,
	PRIMARY KEY (id),
	CONSTRAINT later_version_says_why CHECK (version = 1 OR (version > 1 AND reason IS NOT NULL)),
	CONSTRAINT status_is_known CHECK (status IN ('optimal', 'feasible')),
	CONSTRAINT one_row_for_a_version UNIQUE (day_id, version),
	FOREIGN KEY(day_id) REFERENCES market_days (id),
	FOREIGN KEY(settings_id) REFERENCES market_settings (id),
	FOREIGN KEY(network_id) REFERENCES networks (id),
	FOREIGN KEY(inputs_event_id) REFERENCES events (id)
);

CREATE TABLE demand_records (
	source_id INTEGER NOT NULL,
	day DATE NOT NULL,
	period INTEGER NOT NULL,
	event_id INTEGER NOT NULL,
	starts_at TEXT NOT NULL,
	minutes INTEGER NOT NULL,
	demand_mw DOUBLE NOT NULL,
	replaced_by_event_id INTEGER, is_filled BOOLEAN DEFAULT 0 NOT NULL,
	PRIMARY KEY (source_id, day, period, event_id),
	CONSTRAINT record_is_a_period CHECK (period >= 1 AND minutes >= 1),
	CONSTRAINT record_is_finite CHECK (abs(demand_mw) < 1e30),
	CONSTRAINT record_is_replaced_later CHECK (replaced_by_event_id > event_id),
	FOREIGN KEY(source_id) REFERENCES demand_sources (id),
	FOREIGN KEY(event_id) REFERENCES events (id),
	FOREIGN KEY(replaced_by_event_id) REFERENCES events (id)
)
 WITHOUT ROWID;

CREATE TABLE demand_sources (
	id INTEGER NOT NULL,
	market_id INTEGER NOT NULL,
	participant TEXT NOT NULL,
	bus TEXT NOT NULL,
	first_day DATE,
	last_day DATE, is_sent BOOLEAN DEFAULT 0 NOT NULL,
	PRIMARY KEY (id),
	CONSTRAINT source_days_are_in_order CHECK (first_day <= last_day),
	CONSTRAINT source_is_named CHECK (bus <> '' AND participant <> '' AND participant <> 'operator'),
	CONSTRAINT one_source_at_a_bus UNIQUE (market_id, participant, bus),
	FOREIGN KEY(market_id) REFERENCES markets (id)
);

CREATE TABLE dispatched_prices (
	dispatch_id INTEGER NOT NULL,
	bus TEXT NOT NULL,
	price_per_mwh TEXT NOT NULL,
	PRIMARY KEY (dispatch_id, bus),
	FOREIGN KEY(dispatch_id) REFERENCES dispatches (id)
);

CREATE TABLE dispatched_units (
	dispatch_id INTEGER NOT NULL,
	unit TEXT NOT NULL,
	participant TEXT NOT NULL,
	is_on TEXT NOT NULL,
	output_mw TEXT NOT NULL,
	PRIMARY KEY (dispatch_id, unit),
	FOREIGN KEY(dispatch_id) REFERENCES dispatches (id)
);

CREATE TABLE dispatches (
	id INTEGER NOT NULL,
	day_id INTEGER NOT NULL,
	version_id INTEGER NOT NULL,
	event_id INTEGER NOT NULL,
	replaced_by_event_id INTEGER,
	minutes INTEGER NOT NULL,
	periods INTEGER NOT NULL,
	estimated_periods INTEGER NOT NULL,
	is_outdated BOOLEAN NOT NULL,
	digest TEXT NOT NULL,
	details BLOB NOT NULL,
	PRIMARY KEY (id),
	FOREIGN KEY(day_id) REFERENCES market_days (id),
	FOREIGN KEY(version_id) REFERENCES day_versions (id),
	FOREIGN KEY(event_id) REFERENCES events (id),
	FOREIGN KEY(replaced_by_event_id) REFERENCES events (id)
);

CREATE TABLE entered_units (
	market_id INTEGER NOT NULL,
	participant TEXT NOT NULL,
	unit TEXT NOT NULL,
	bus TEXT NOT NULL,
	max_mw DOUBLE NOT NULL,
	charge_mw DOUBLE NOT NULL,
	max_level_mwh DOUBLE NOT NULL, inflow_mw DOUBLE DEFAULT '0' NOT NULL, reverse_mw DOUBLE DEFAULT '0' NOT NULL, ratios TEXT DEFAULT '{}' NOT NULL, initial_level_mwh DOUBLE DEFAULT '0' NOT NULL,
	PRIMARY KEY (market_id, participant, unit),
	FOREIGN KEY(market_id) REFERENCES markets (id)
);

CREATE TABLE events (
	id INTEGER NOT NULL,
	market_id INTEGER NOT NULL,
	day DATE,
	kind TEXT NOT NULL,
	occurred_at TEXT NOT NULL,
	message TEXT NOT NULL,
	details TEXT NOT NULL, actor TEXT DEFAULT 'operator' NOT NULL, via TEXT,
	PRIMARY KEY (id),
	CONSTRAINT event_has_a_kind CHECK (kind <> ''),
	FOREIGN KEY(market_id) REFERENCES markets (id)
);

CREATE TABLE forecasts (
	id INTEGER NOT NULL,
	market_id INTEGER NOT NULL,
	event_id INTEGER NOT NULL,
	unit TEXT NOT NULL,
	day DATE NOT NULL,
	starts_at TEXT NOT NULL,
	minutes INTEGER NOT NULL,
	series TEXT NOT NULL,
	amends BOOLEAN NOT NULL, kind TEXT DEFAULT 'unit' NOT NULL,
	PRIMARY KEY (id),
	CONSTRAINT forecast_has_periods CHECK (unit <> '' AND minutes >= 1),
	FOREIGN KEY(market_id) REFERENCES markets (id),
	FOREIGN KEY(event_id) REFERENCES events (id)
);

CREATE TABLE hook_outbox (
	event_id INTEGER NOT NULL,
	attempts INTEGER NOT NULL,
	due_at TEXT NOT NULL,
	PRIMARY KEY (event_id),
	FOREIGN KEY(event_id) REFERENCES events (id)
);

CREATE TABLE hourly_rounds (
	version_id INTEGER NOT NULL,
	period INTEGER NOT NULL,
	starts_at TEXT NOT NULL,
	minutes INTEGER NOT NULL,
	demand_mw DOUBLE NOT NULL,
	reserve_price_per_mwh DOUBLE NOT NULL,
	lowest_price_per_mwh DOUBLE,
	highest_price_per_mwh DOUBLE,
	PRIMARY KEY (version_id, period),
	CONSTRAINT round_is_a_period CHECK (period >= 1 AND minutes >= 1),
	FOREIGN KEY(version_id) REFERENCES day_versions (id)
)
 WITHOUT ROWID;

CREATE TABLE imbalance_price_series (
	id INTEGER NOT NULL,
	market_id INTEGER NOT NULL,
	day DATE NOT NULL,
	event_id INTEGER NOT NULL,
	replaced_by_event_id INTEGER,
	bus TEXT,
	starts_at TEXT NOT NULL,
	minutes INTEGER NOT NULL,
	digest TEXT NOT NULL,
	series TEXT NOT NULL,
	PRIMARY KEY (id),
	CONSTRAINT imbalance_price_series_is_replaced_later CHECK (replaced_by_event_id > event_id),
	FOREIGN KEY(market_id) REFERENCES markets (id),
	FOREIGN KEY(event_id) REFERENCES events (id),
	FOREIGN KEY(replaced_by_event_id) REFERENCES events (id)
);

CREATE TABLE interface_sets (
	id INTEGER NOT NULL,
	market_id INTEGER NOT NULL,
	event_id INTEGER NOT NULL,
	interfaces TEXT NOT NULL,
	first_day DATE,
	last_day DATE,
	PRIMARY KEY (id),
	FOREIGN KEY(market_id) REFERENCES markets (id),
	FOREIGN KEY(event_id) REFERENCES events (id)
);

CREATE TABLE invoice_runs (
	id INTEGER NOT NULL,
	market_id INTEGER NOT NULL,
	event_id INTEGER NOT NULL,
	through_day DATE NOT NULL,
	issued_at TEXT NOT NULL,
	issue_day DATE NOT NULL,
	due_day DATE NOT NULL,
	currency TEXT NOT NULL,
	PRIMARY KEY (id),
	FOREIGN KEY(market_id) REFERENCES markets (id),
	FOREIGN KEY(event_id) REFERENCES events (id)
);

CREATE TABLE invoiced_postings (
	posting_id INTEGER NOT NULL,
	run_id INTEGER NOT NULL,
	PRIMARY KEY (posting_id),
	FOREIGN KEY(posting_id) REFERENCES postings (id),
	FOREIGN KEY(run_id) REFERENCES invoice_runs (id)
);

CREATE TABLE issued_invoices (
	market_id INTEGER NOT NULL,
	number INTEGER NOT NULL,
	run_id INTEGER NOT NULL,
	participant TEXT NOT NULL,
	amount_cents BIGINT NOT NULL,
	digest TEXT NOT NULL,
	PRIMARY KEY (market_id, number),
	CONSTRAINT one_invoice_in_a_run UNIQUE (run_id, participant),
	CONSTRAINT invoices_count_from_one CHECK (number >= 1),
	FOREIGN KEY(market_id) REFERENCES markets (id),
	FOREIGN KEY(run_id) REFERENCES invoice_runs (id)
)
 WITHOUT ROWID;

CREATE TABLE market_days (
	id INTEGER NOT NULL,
	market_id INTEGER NOT NULL,
	day DATE NOT NULL,
	starts_at TEXT NOT NULL,
	periods INTEGER NOT NULL,
	period_minutes INTEGER NOT NULL,
	state TEXT NOT NULL,
	version INTEGER,
	frozen_by_event_id INTEGER,
	reason TEXT,
	attempts INTEGER NOT NULL,
	retry_at TEXT,
	inputs_changed BOOLEAN NOT NULL,
	opening_changed BOOLEAN NOT NULL,
	case_terms TEXT,
	PRIMARY KEY (id),
	CONSTRAINT day_has_periods CHECK (periods >= 1 AND period_minutes >= 1),
	CONSTRAINT day_state_is_known CHECK (state IN ('open', 'closed', 'failed', 'skipped', 'settled')),
	CONSTRAINT settled_day_has_a_version CHECK ((state = 'settled') = (version IS NOT NULL)),
	CONSTRAINT unsettled_day_says_why CHECK (state NOT IN ('failed', 'skipped') OR reason IS NOT NULL),
	CONSTRAINT one_row_for_a_day UNIQUE (market_id, day),
	FOREIGN KEY(market_id) REFERENCES markets (id),
	FOREIGN KEY(frozen_by_event_id) REFERENCES events (id)
);

CREATE TABLE market_settings (
	id INTEGER NOT NULL,
	market_id INTEGER NOT NULL,
	event_id INTEGER NOT NULL,
	settings TEXT NOT NULL,
	PRIMARY KEY (id),
	FOREIGN KEY(market_id) REFERENCES markets (id),
	FOREIGN KEY(event_id) REFERENCES events (id)
);

CREATE TABLE markets (
	id INTEGER NOT NULL,
	name TEXT NOT NULL,
	PRIMARY KEY (id),
	CONSTRAINT market_has_a_name CHECK (name <> ''),
	CONSTRAINT one_market_of_a_name UNIQUE (name)
);

CREATE TABLE meter_series (
	id INTEGER NOT NULL,
	market_id INTEGER NOT NULL,
	day DATE NOT NULL,
	event_id INTEGER NOT NULL,
	replaced_by_event_id INTEGER,
	participant TEXT NOT NULL,
	unit TEXT,
	bus TEXT NOT NULL,
	is_buyer BOOLEAN NOT NULL,
	starts_at TEXT NOT NULL,
	minutes INTEGER NOT NULL,
	digest TEXT NOT NULL,
	series TEXT NOT NULL,
	PRIMARY KEY (id),
	CONSTRAINT meter_series_is_replaced_later CHECK (replaced_by_event_id > event_id),
	FOREIGN KEY(market_id) REFERENCES markets (id),
	FOREIGN KEY(event_id) REFERENCES events (id),
	FOREIGN KEY(replaced_by_event_id) REFERENCES events (id)
);

CREATE TABLE metered_days (
	market_id INTEGER NOT NULL,
	day DATE NOT NULL,
	event_id INTEGER NOT NULL,
	reason TEXT,
	PRIMARY KEY (market_id, day),
	FOREIGN KEY(market_id) REFERENCES markets (id),
	FOREIGN KEY(event_id) REFERENCES events (id)
)
 WITHOUT ROWID;

CREATE TABLE networks (
	id INTEGER NOT NULL,
	market_id INTEGER NOT NULL,
	event_id INTEGER NOT NULL,
	lines TEXT NOT NULL, first_day DATE, last_day DATE, lone_buses TEXT DEFAULT '[]' NOT NULL, carriers TEXT DEFAULT '{}' NOT NULL,
	PRIMARY KEY (id),
	FOREIGN KEY(market_id) REFERENCES markets (id),
	FOREIGN KEY(event_id) REFERENCES events (id)
);

CREATE TABLE outages (
	id INTEGER NOT NULL,
	market_id INTEGER NOT NULL,
	event_id INTEGER NOT NULL,
	number INTEGER NOT NULL,
	cancels BOOLEAN NOT NULL,
	kind TEXT NOT NULL,
	name TEXT NOT NULL,
	starts_at TEXT NOT NULL,
	ends_at TEXT NOT NULL,
	max_mw DOUBLE NOT NULL,
	first_day DATE,
	amends BOOLEAN NOT NULL,
	PRIMARY KEY (id),
	CONSTRAINT outage_is_of_a_unit_or_line CHECK (kind IN ('unit', 'line') AND name <> ''),
	CONSTRAINT outage_is_a_cap_for_a_time CHECK (starts_at < ends_at AND max_mw >= 0),
	FOREIGN KEY(market_id) REFERENCES markets (id),
	FOREIGN KEY(event_id) REFERENCES events (id)
);

CREATE TABLE participants (
	id INTEGER NOT NULL,
	market_id INTEGER NOT NULL,
	name TEXT NOT NULL, max_buy_mw DOUBLE, entered_buy_mw DOUBLE DEFAULT '0' NOT NULL, max_sell_mw DOUBLE, entered_sell_mw DOUBLE DEFAULT '0' NOT NULL,
	PRIMARY KEY (id),
	CONSTRAINT one_participant_of_a_name UNIQUE (market_id, name),
	CONSTRAINT participant_has_a_name CHECK (name <> ''),
	FOREIGN KEY(market_id) REFERENCES markets (id)
);

CREATE TABLE posted_prices (
	round_id INTEGER NOT NULL,
	bus TEXT NOT NULL,
	prices TEXT NOT NULL,
	PRIMARY KEY (round_id, bus),
	FOREIGN KEY(round_id) REFERENCES posted_rounds (id)
);

CREATE TABLE posted_rounds (
	id INTEGER NOT NULL,
	market_id INTEGER NOT NULL,
	day DATE NOT NULL,
	number INTEGER NOT NULL,
	price_sets INTEGER NOT NULL,
	terms TEXT NOT NULL,
	digest TEXT,
	opened_at TEXT NOT NULL,
	closes_at TEXT NOT NULL,
	closed_at TEXT,
	version_id INTEGER,
	PRIMARY KEY (id),
	FOREIGN KEY(market_id) REFERENCES markets (id),
	FOREIGN KEY(version_id) REFERENCES day_versions (id)
);

CREATE TABLE posting_entries (
	posting_id INTEGER NOT NULL,
	position INTEGER NOT NULL,
	participant TEXT NOT NULL,
	unit TEXT,
	kind TEXT NOT NULL,
	amount_cents BIGINT NOT NULL,
	reverses_version INTEGER,
	reverses_posting INTEGER,
	PRIMARY KEY (posting_id, position),
	CONSTRAINT posted_kind_is_known CHECK (kind IN ('imbalance', 'imbalance_charge', 'uplift', 'uplift_charge', 'rounding', 'adjustment', 'real_time_uplift')),
	CONSTRAINT posted_is_whole_cents CHECK (participant <> '' AND amount_cents = CAST(amount_cents AS BIGINT)),
	FOREIGN KEY(posting_id) REFERENCES postings (id)
)
 WITHOUT ROWID;

CREATE TABLE posting_imbalances (
	posting_id INTEGER NOT NULL,
	position INTEGER NOT NULL,
	participant TEXT NOT NULL,
	unit TEXT,
	bus TEXT NOT NULL,
	mwh TEXT NOT NULL,
	PRIMARY KEY (posting_id, position),
	FOREIGN KEY(posting_id) REFERENCES postings (id)
);

CREATE TABLE posting_lines (
	posting_id INTEGER NOT NULL,
	position INTEGER NOT NULL,
	participant TEXT NOT NULL,
	unit TEXT,
	kind TEXT NOT NULL,
	detail TEXT NOT NULL,
	amount DOUBLE NOT NULL,
	period INTEGER,
	bus TEXT,
	mwh DOUBLE,
	price_per_mwh DOUBLE,
	PRIMARY KEY (posting_id, position),
	FOREIGN KEY(posting_id) REFERENCES postings (id)
)
 WITHOUT ROWID;

CREATE TABLE posting_prices (
	posting_id INTEGER NOT NULL,
	bus TEXT NOT NULL,
	price_per_mwh TEXT NOT NULL,
	PRIMARY KEY (posting_id, bus),
	FOREIGN KEY(posting_id) REFERENCES postings (id)
);

CREATE TABLE postings (
	id INTEGER NOT NULL,
	day_id INTEGER NOT NULL,
	number INTEGER NOT NULL,
	kind TEXT NOT NULL,
	version_id INTEGER,
	reverses INTEGER,
	readings_event_id INTEGER,
	posted_at TEXT NOT NULL,
	reason TEXT,
	digest TEXT,
	PRIMARY KEY (id),
	CONSTRAINT one_posting_of_a_number UNIQUE (day_id, number),
	CONSTRAINT posting_is_reversed_once UNIQUE (day_id, reverses),
	CONSTRAINT posting_kind_is_known CHECK (kind IN ('day_ahead', 'imbalance', 'adjustment')),
	CONSTRAINT posting_reverses_an_earlier CHECK (number >= 1 AND reverses < number),
	CONSTRAINT adjustment_says_why CHECK (kind <> 'adjustment' OR reason IS NOT NULL),
	FOREIGN KEY(day_id) REFERENCES market_days (id),
	FOREIGN KEY(version_id) REFERENCES day_versions (id),
	FOREIGN KEY(readings_event_id) REFERENCES events (id)
);

CREATE TABLE price_iterations (
	version_id INTEGER NOT NULL,
	position INTEGER NOT NULL,
	iteration INTEGER NOT NULL,
	dual_value DOUBLE NOT NULL,
	bound DOUBLE,
	price_per_mwh TEXT NOT NULL,
	supply_mw TEXT NOT NULL,
	demand_mw TEXT NOT NULL,
	PRIMARY KEY (version_id, position),
	CONSTRAINT iteration_counts_from_zero CHECK (iteration >= 0),
	FOREIGN KEY(version_id) REFERENCES day_versions (id)
)
 WITHOUT ROWID;

CREATE TABLE product_schedules (
	version_id INTEGER NOT NULL,
	position INTEGER NOT NULL,
	product TEXT NOT NULL,
	period INTEGER NOT NULL,
	award_mw DOUBLE NOT NULL,
	PRIMARY KEY (version_id, position, product, period),
	FOREIGN KEY(version_id, position) REFERENCES unit_results (version_id, position),
	FOREIGN KEY(version_id) REFERENCES day_versions (id)
)
 WITHOUT ROWID;

CREATE TABLE receipts (
	participant_id INTEGER NOT NULL,
	number INTEGER NOT NULL,
	event_id INTEGER,
	kind TEXT NOT NULL,
	status TEXT NOT NULL,
	received_at TEXT NOT NULL,
	sha256 TEXT NOT NULL,
	message TEXT NOT NULL,
	warnings TEXT NOT NULL,
	idempotency_key TEXT,
	request_sha256 TEXT NOT NULL, file TEXT, changes TEXT,
	PRIMARY KEY (participant_id, number),
	CONSTRAINT one_receipt_for_a_key UNIQUE (participant_id, idempotency_key),
	CONSTRAINT receipt_status_is_known CHECK (status IN ('accepted', 'late')),
	FOREIGN KEY(participant_id) REFERENCES participants (id),
	FOREIGN KEY(event_id) REFERENCES events (id)
);

CREATE TABLE registers (
	id INTEGER NOT NULL,
	market_id INTEGER NOT NULL,
	event_id INTEGER NOT NULL,
	units TEXT NOT NULL,
	PRIMARY KEY (id),
	FOREIGN KEY(market_id) REFERENCES markets (id),
	FOREIGN KEY(event_id) REFERENCES events (id)
);

CREATE TABLE replayed_closings (
	backtest_id INTEGER NOT NULL,
	digest TEXT NOT NULL,
	states TEXT NOT NULL, real_time_state TEXT,
	PRIMARY KEY (backtest_id, digest),
	FOREIGN KEY(backtest_id) REFERENCES backtests (id)
);

CREATE TABLE replayed_days (
	backtest_id INTEGER NOT NULL,
	day DATE NOT NULL,
	rule TEXT NOT NULL,
	status TEXT NOT NULL,
	reason TEXT,
	digest TEXT,
	starts_at TEXT,
	periods INTEGER,
	period_minutes INTEGER,
	hours DOUBLE,
	demand_mwh DOUBLE,
	shortage_mwh DOUBLE,
	min_price_per_mwh DOUBLE,
	mean_price_per_mwh DOUBLE,
	max_price_per_mwh DOUBLE,
	cost DOUBLE,
	demand_value DOUBLE,
	dual_value DOUBLE,
	uplift DOUBLE,
	make_whole DOUBLE,
	network_shortfall DOUBLE,
	congestion_rent DOUBLE,
	price_gap DOUBLE,
	schedule_gap DOUBLE,
	curve_error_per_mwh DOUBLE,
	load_pays_cents BIGINT,
	uplift_paid_cents BIGINT,
	details TEXT, paradoxically_rejected INTEGER DEFAULT '0' NOT NULL, load_weighted_price_per_mwh DOUBLE, uplift_policy TEXT, real_time_totals TEXT,
	PRIMARY KEY (backtest_id, day, rule),
	CONSTRAINT replay_status_is_known CHECK (status IN ('optimal', 'feasible', 'failed')),
	CONSTRAINT failed_replay_says_why CHECK ((status = 'failed') = (reason IS NOT NULL)),
	FOREIGN KEY(backtest_id) REFERENCES backtests (id)
)
 WITHOUT ROWID;

CREATE TABLE replayed_documents (
	backtest_id INTEGER NOT NULL,
	day DATE NOT NULL,
	rule TEXT NOT NULL,
	packed_case BLOB NOT NULL,
	packed_result BLOB NOT NULL, packed_dispatch BLOB,
	PRIMARY KEY (backtest_id, day, rule),
	FOREIGN KEY(backtest_id, day, rule) REFERENCES replayed_days (backtest_id, day, rule),
	FOREIGN KEY(backtest_id) REFERENCES backtests (id)
);

CREATE TABLE replayed_earnings (
	backtest_id INTEGER NOT NULL,
	day DATE NOT NULL,
	rule TEXT NOT NULL,
	participant TEXT NOT NULL,
	amount_cents BIGINT NOT NULL,
	uplift_cents BIGINT NOT NULL,
	net_benefit DOUBLE NOT NULL, markup DOUBLE DEFAULT '0' NOT NULL,
	PRIMARY KEY (backtest_id, day, rule, participant),
	FOREIGN KEY(backtest_id, day, rule) REFERENCES replayed_days (backtest_id, day, rule),
	FOREIGN KEY(backtest_id) REFERENCES backtests (id)
)
 WITHOUT ROWID;

CREATE TABLE replayed_prices (
	backtest_id INTEGER NOT NULL,
	day DATE NOT NULL,
	rule TEXT NOT NULL,
	bus TEXT NOT NULL,
	period INTEGER NOT NULL,
	starts_at TEXT NOT NULL,
	price_per_mwh DOUBLE NOT NULL,
	reserve_price_per_mwh DOUBLE NOT NULL,
	system_demand_mw DOUBLE NOT NULL,
	PRIMARY KEY (backtest_id, day, rule, bus, period),
	FOREIGN KEY(backtest_id, day, rule) REFERENCES replayed_days (backtest_id, day, rule),
	FOREIGN KEY(backtest_id) REFERENCES backtests (id)
)
 WITHOUT ROWID;

CREATE TABLE replayed_requirements (
	backtest_id INTEGER NOT NULL,
	day DATE NOT NULL,
	rule TEXT NOT NULL,
	position INTEGER NOT NULL,
	period INTEGER NOT NULL,
	requirement TEXT NOT NULL,
	required_mw DOUBLE NOT NULL,
	held_mw DOUBLE NOT NULL,
	shortfall_mw DOUBLE NOT NULL,
	price_per_mwh DOUBLE NOT NULL,
	PRIMARY KEY (backtest_id, day, rule, position, period),
	FOREIGN KEY(backtest_id, day, rule) REFERENCES replayed_days (backtest_id, day, rule),
	FOREIGN KEY(backtest_id) REFERENCES backtests (id)
)
 WITHOUT ROWID;

CREATE TABLE replayed_units (
	backtest_id INTEGER NOT NULL,
	day DATE NOT NULL,
	rule TEXT NOT NULL,
	unit TEXT NOT NULL,
	participant TEXT NOT NULL,
	kind TEXT NOT NULL,
	energy_mwh DOUBLE NOT NULL,
	cost DOUBLE NOT NULL,
	profit DOUBLE NOT NULL,
	lost_opportunity DOUBLE NOT NULL,
	make_whole DOUBLE NOT NULL,
	is_on TEXT NOT NULL,
	output_mw TEXT NOT NULL, forgone_surplus DOUBLE,
	PRIMARY KEY (backtest_id, day, rule, unit),
	FOREIGN KEY(backtest_id, day, rule) REFERENCES replayed_days (backtest_id, day, rule),
	FOREIGN KEY(backtest_id) REFERENCES backtests (id)
)
 WITHOUT ROWID;

CREATE TABLE replayed_zone_prices (
	backtest_id INTEGER NOT NULL,
	day DATE NOT NULL,
	rule TEXT NOT NULL,
	zone INTEGER NOT NULL,
	period INTEGER NOT NULL,
	price_per_mwh DOUBLE NOT NULL,
	award_mw DOUBLE NOT NULL,
	PRIMARY KEY (backtest_id, day, rule, zone, period),
	FOREIGN KEY(backtest_id, day, rule) REFERENCES replayed_days (backtest_id, day, rule),
	FOREIGN KEY(backtest_id) REFERENCES backtests (id)
)
 WITHOUT ROWID;

CREATE TABLE replayed_zones (
	backtest_id INTEGER NOT NULL,
	day DATE NOT NULL,
	rule TEXT NOT NULL,
	product TEXT NOT NULL,
	bus TEXT NOT NULL,
	zone INTEGER NOT NULL,
	PRIMARY KEY (backtest_id, day, rule, product, bus),
	FOREIGN KEY(backtest_id, day, rule) REFERENCES replayed_days (backtest_id, day, rule),
	FOREIGN KEY(backtest_id) REFERENCES backtests (id)
)
 WITHOUT ROWID;

CREATE TABLE round_constraints (
	version_id INTEGER NOT NULL,
	position INTEGER NOT NULL,
	line TEXT NOT NULL,
	outage TEXT,
	period INTEGER NOT NULL,
	price_per_mwh DOUBLE NOT NULL,
	limit_mw DOUBLE NOT NULL,
	flow_mw DOUBLE NOT NULL,
	PRIMARY KEY (version_id, position),
	FOREIGN KEY(version_id, period) REFERENCES hourly_rounds (version_id, period),
	FOREIGN KEY(version_id) REFERENCES day_versions (id)
)
 WITHOUT ROWID;

CREATE TABLE round_flows (
	version_id INTEGER NOT NULL,
	position INTEGER NOT NULL,
	period INTEGER NOT NULL,
	line TEXT NOT NULL,
	from_bus TEXT NOT NULL,
	to_bus TEXT NOT NULL,
	limit_mw DOUBLE,
	flow_mw DOUBLE NOT NULL,
	price_per_mwh DOUBLE NOT NULL,
	PRIMARY KEY (version_id, position, period),
	FOREIGN KEY(version_id, period) REFERENCES hourly_rounds (version_id, period),
	FOREIGN KEY(version_id) REFERENCES day_versions (id)
)
 WITHOUT ROWID;

CREATE TABLE round_imbalances (
	version_id INTEGER NOT NULL,
	position INTEGER NOT NULL,
	kind TEXT NOT NULL,
	period INTEGER NOT NULL,
	place TEXT NOT NULL,
	mw DOUBLE NOT NULL,
	cause TEXT NOT NULL,
	PRIMARY KEY (version_id, position),
	CONSTRAINT imbalance_has_a_size CHECK (mw >= 0),
	FOREIGN KEY(version_id, period) REFERENCES hourly_rounds (version_id, period),
	FOREIGN KEY(version_id) REFERENCES day_versions (id)
)
 WITHOUT ROWID;

CREATE TABLE round_interfaces (
	version_id INTEGER NOT NULL,
	interface TEXT NOT NULL,
	period INTEGER NOT NULL,
	price_per_mwh DOUBLE NOT NULL,
	flow_mw DOUBLE NOT NULL,
	limit_mw DOUBLE,
	reverse_limit_mw DOUBLE,
	PRIMARY KEY (version_id, interface, period),
	FOREIGN KEY(version_id, period) REFERENCES hourly_rounds (version_id, period),
	FOREIGN KEY(version_id) REFERENCES day_versions (id)
)
 WITHOUT ROWID;

CREATE TABLE round_prices (
	version_id INTEGER NOT NULL,
	bus TEXT NOT NULL,
	period INTEGER NOT NULL,
	price_per_mwh DOUBLE NOT NULL,
	PRIMARY KEY (version_id, bus, period),
	CONSTRAINT price_is_finite CHECK (abs(price_per_mwh) < 1e30),
	FOREIGN KEY(version_id, period) REFERENCES hourly_rounds (version_id, period),
	FOREIGN KEY(version_id) REFERENCES day_versions (id)
)
 WITHOUT ROWID;

CREATE TABLE round_requirements (
	version_id INTEGER NOT NULL,
	position INTEGER NOT NULL,
	period INTEGER NOT NULL,
	requirement TEXT NOT NULL,
	required_mw DOUBLE NOT NULL,
	held_mw DOUBLE NOT NULL,
	shortfall_mw DOUBLE NOT NULL,
	price_per_mwh DOUBLE NOT NULL,
	PRIMARY KEY (version_id, position, period),
	FOREIGN KEY(version_id) REFERENCES day_versions (id)
)
 WITHOUT ROWID;

CREATE TABLE round_zone_prices (
	version_id INTEGER NOT NULL,
	zone INTEGER NOT NULL,
	period INTEGER NOT NULL,
	price_per_mwh DOUBLE NOT NULL,
	award_mw DOUBLE NOT NULL,
	PRIMARY KEY (version_id, zone, period),
	FOREIGN KEY(version_id) REFERENCES day_versions (id)
)
 WITHOUT ROWID;

CREATE TABLE round_zones (
	version_id INTEGER NOT NULL,
	product TEXT NOT NULL,
	bus TEXT NOT NULL,
	zone INTEGER NOT NULL,
	PRIMARY KEY (version_id, product, bus),
	FOREIGN KEY(version_id) REFERENCES day_versions (id)
)
 WITHOUT ROWID;

CREATE TABLE schedules (
	version_id INTEGER NOT NULL,
	position INTEGER NOT NULL,
	period INTEGER NOT NULL,
	is_on INTEGER NOT NULL,
	output_mw DOUBLE NOT NULL,
	reserve_mw DOUBLE NOT NULL,
	level_mwh DOUBLE,
	PRIMARY KEY (version_id, position, period),
	CONSTRAINT reserve_is_not_negative CHECK (reserve_mw > -1e-3),
	CONSTRAINT schedule_is_possible CHECK (period >= 1 AND is_on IN (0, 1) AND abs(output_mw) < 1e30),
	FOREIGN KEY(version_id, position) REFERENCES unit_results (version_id, position),
	FOREIGN KEY(version_id) REFERENCES day_versions (id)
)
 WITHOUT ROWID;

CREATE TABLE sessions (
	sha256 TEXT NOT NULL,
	token_id INTEGER NOT NULL,
	expires_at TEXT NOT NULL,
	PRIMARY KEY (sha256),
	FOREIGN KEY(token_id) REFERENCES tokens (id)
);

CREATE TABLE settlements (
	version_id INTEGER NOT NULL,
	position INTEGER NOT NULL,
	participant TEXT NOT NULL,
	unit TEXT,
	kind TEXT NOT NULL,
	amount_cents BIGINT NOT NULL,
	reverses_version INTEGER,
	PRIMARY KEY (version_id, position),
	CONSTRAINT entry_is_whole_cents CHECK (participant <> '' AND amount_cents = CAST(amount_cents AS BIGINT)),
	CONSTRAINT entry_kind_is_known CHECK (kind IN ('energy', 'reserve', 'uplift', 'uplift_charge', 'congestion_rent', 'rounding')),
	FOREIGN KEY(version_id) REFERENCES day_versions (id)
)
 WITHOUT ROWID;

CREATE TABLE tokens (
	id INTEGER NOT NULL,
	participant_id INTEGER NOT NULL,
	number INTEGER NOT NULL,
	sha256 TEXT NOT NULL,
	issued_at TEXT NOT NULL,
	revoked_at TEXT,
	PRIMARY KEY (id),
	CONSTRAINT one_token_of_a_hash UNIQUE (sha256),
	CONSTRAINT one_token_of_a_number UNIQUE (participant_id, number),
	FOREIGN KEY(participant_id) REFERENCES participants (id)
);

CREATE TABLE unit_results (
	version_id INTEGER NOT NULL,
	position INTEGER NOT NULL,
	unit TEXT NOT NULL,
	participant TEXT NOT NULL,
	kind TEXT NOT NULL,
	bus TEXT NOT NULL,
	bid_id INTEGER,
	opening_state TEXT,
	closing_state TEXT,
	cost DOUBLE NOT NULL,
	profit DOUBLE NOT NULL,
	best_profit DOUBLE NOT NULL,
	best_plan TEXT,
	mix TEXT NOT NULL,
	PRIMARY KEY (version_id, position),
	FOREIGN KEY(version_id) REFERENCES day_versions (id),
	FOREIGN KEY(bid_id) REFERENCES bids (id)
)
 WITHOUT ROWID;

CREATE TABLE uplift_payments (
	version_id INTEGER NOT NULL,
	position INTEGER NOT NULL,
	lost_opportunity DOUBLE NOT NULL,
	make_whole DOUBLE NOT NULL,
	paid_cents BIGINT NOT NULL,
	PRIMARY KEY (version_id, position),
	CONSTRAINT uplift_is_not_negative CHECK (lost_opportunity >= 0 AND make_whole >= 0 AND paid_cents >= 0),
	FOREIGN KEY(version_id, position) REFERENCES unit_results (version_id, position),
	FOREIGN KEY(version_id) REFERENCES day_versions (id)
)
 WITHOUT ROWID;

CREATE TABLE version_approvals (
	version_id INTEGER NOT NULL,
	flag TEXT NOT NULL,
	event_id INTEGER NOT NULL,
	reason TEXT NOT NULL,
	PRIMARY KEY (version_id, flag),
	FOREIGN KEY(version_id) REFERENCES day_versions (id),
	FOREIGN KEY(event_id) REFERENCES events (id)
);

CREATE TABLE version_budgets (
	version_id INTEGER NOT NULL,
	budget TEXT NOT NULL,
	price DOUBLE NOT NULL,
	day_limit DOUBLE NOT NULL,
	used DOUBLE NOT NULL,
	PRIMARY KEY (version_id, budget),
	FOREIGN KEY(version_id) REFERENCES day_versions (id)
)
 WITHOUT ROWID;

CREATE TABLE version_carriers (
	version_id INTEGER NOT NULL,
	bus TEXT NOT NULL,
	carrier TEXT NOT NULL,
	PRIMARY KEY (version_id, bus),
	FOREIGN KEY(version_id) REFERENCES day_versions (id)
)
 WITHOUT ROWID;

CREATE TABLE version_cases (
	version_id INTEGER NOT NULL,
	terms TEXT NOT NULL,
	noise TEXT,
	digests TEXT NOT NULL,
	PRIMARY KEY (version_id),
	FOREIGN KEY(version_id) REFERENCES day_versions (id)
);

CREATE TABLE version_flags (
	version_id INTEGER NOT NULL,
	position INTEGER NOT NULL,
	flag TEXT NOT NULL,
	unit TEXT,
	message TEXT NOT NULL,
	PRIMARY KEY (version_id, position),
	FOREIGN KEY(version_id) REFERENCES day_versions (id)
)
 WITHOUT ROWID;

CREATE TABLE version_line_caps (
	version_id INTEGER NOT NULL,
	position INTEGER NOT NULL,
	line TEXT NOT NULL,
	max_mw TEXT NOT NULL,
	PRIMARY KEY (version_id, position),
	FOREIGN KEY(version_id) REFERENCES day_versions (id)
)
 WITHOUT ROWID;

CREATE TABLE version_look_aheads (
	version_id INTEGER NOT NULL,
	inputs TEXT NOT NULL,
	PRIMARY KEY (version_id),
	FOREIGN KEY(version_id) REFERENCES day_versions (id)
);

CREATE TABLE version_orders (
	version_id INTEGER NOT NULL,
	position INTEGER NOT NULL,
	type TEXT NOT NULL,
	status TEXT NOT NULL,
	offered_mwh DOUBLE NOT NULL,
	accepted_mwh DOUBLE NOT NULL,
	forgone_surplus DOUBLE,
	PRIMARY KEY (version_id, position),
	FOREIGN KEY(version_id, position) REFERENCES unit_results (version_id, position),
	FOREIGN KEY(version_id) REFERENCES day_versions (id)
)
 WITHOUT ROWID;

CREATE TABLE version_proofs (
	version_id INTEGER NOT NULL,
	certificate TEXT,
	endings TEXT NOT NULL,
	bus_price_ranges TEXT, other_fields TEXT,
	PRIMARY KEY (version_id),
	FOREIGN KEY(version_id) REFERENCES day_versions (id)
);

CREATE INDEX actual_series_by_day ON actual_series (market_id, day);

CREATE VIEW actuals AS SELECT m.name AS market, CAST(s.day AS TEXT) AS day, (e.key + 1) AS period,
       strftime('%Y-%m-%dT%H:%M:%SZ', s.starts_at, (s.minutes * (e.key + 1) - s.minutes) || ' minutes') AS starts_at,
       s.participant, s.unit, s.bus, CAST(e.value AS double precision) AS mw, s.minutes
FROM markets m
CROSS JOIN actual_series s ON s.market_id = m.id
CROSS JOIN json_each(s.series) e
WHERE s.replaced_by_event_id IS NULL AND e.value IS NOT NULL;

CREATE VIEW backtest_days AS SELECT b.name AS backtest, m.name AS market, CAST(r.day AS TEXT) AS day, r.rule,
       r.status, r.reason, r.hours, r.demand_mwh, r.shortage_mwh,
       r.min_price_per_mwh, r.mean_price_per_mwh, r.max_price_per_mwh,
       r.cost, r.demand_value, r.demand_value - r.cost AS welfare, r.dual_value, r.uplift, r.make_whole,
       r.network_shortfall, r.congestion_rent, r.load_pays_cents, r.uplift_paid_cents,
       r.price_gap, r.schedule_gap, r.load_weighted_price_per_mwh, r.uplift_policy
FROM backtests b
JOIN markets m ON m.id = b.market_id
JOIN replayed_days r ON r.backtest_id = b.id;

CREATE VIEW backtest_paradoxically_rejected AS SELECT b.name AS backtest, m.name AS market, CAST(r.day AS TEXT) AS day, r.rule, r.participant, r.unit, r.forgone_surplus
FROM backtests b
JOIN markets m ON m.id = b.market_id
JOIN replayed_units r ON r.backtest_id = b.id
WHERE r.forgone_surplus IS NOT NULL;

CREATE VIEW backtest_participants AS SELECT b.name AS backtest, m.name AS market, CAST(r.day AS TEXT) AS day, r.rule,
       r.participant, r.amount_cents, r.uplift_cents, r.net_benefit, r.net_benefit + r.markup AS true_net_benefit
FROM backtests b
JOIN markets m ON m.id = b.market_id
JOIN replayed_earnings r ON r.backtest_id = b.id;

CREATE VIEW backtest_prices AS
    SELECT b.name AS backtest, m.name AS market, CAST(r.day AS TEXT) AS day, r.rule,
        r.period, r.starts_at AS starts_at, r.bus, r.price_per_mwh, r.reserve_price_per_mwh,
        r.system_demand_mw
    FROM backtests b JOIN markets m ON m.id = b.market_id JOIN replayed_prices r ON r.backtest_id = b.id;

CREATE VIEW backtest_product_prices AS SELECT b.name AS backtest, m.name AS market, CAST(z.day AS TEXT) AS day, z.rule, p.period,
       strftime('%Y-%m-%dT%H:%M:%SZ', d.starts_at, (d.period_minutes * p.period - d.period_minutes) || ' minutes') AS starts_at,
       z.product, z.bus, p.price_per_mwh
FROM backtests b
CROSS JOIN markets m ON m.id = b.market_id
CROSS JOIN replayed_days d ON d.backtest_id = b.id
CROSS JOIN replayed_zones z ON z.backtest_id = d.backtest_id AND z.day = d.day AND z.rule = d.rule
CROSS JOIN replayed_zone_prices p
  ON p.backtest_id = z.backtest_id AND p.day = z.day AND p.rule = z.rule AND p.zone = z.zone;

CREATE VIEW backtest_products AS SELECT b.name AS backtest, m.name AS market, CAST(d.day AS TEXT) AS day, d.rule, z.product,
       sum(p.award_mw) * d.period_minutes / 60 AS award_mwh,
       sum(p.award_mw * p.price_per_mwh) * d.period_minutes / 60 AS paid
FROM backtests b
JOIN markets m ON m.id = b.market_id
JOIN replayed_days d ON d.backtest_id = b.id
JOIN (SELECT DISTINCT backtest_id, day, rule, product, zone FROM replayed_zones) z
  ON z.backtest_id = d.backtest_id AND z.day = d.day AND z.rule = d.rule
JOIN replayed_zone_prices p
  ON p.backtest_id = z.backtest_id AND p.day = z.day AND p.rule = z.rule AND p.zone = z.zone
GROUP BY b.name, m.name, d.day, d.rule, d.period_minutes, z.product;

CREATE VIEW backtest_requirements AS SELECT b.name AS backtest, m.name AS market, CAST(q.day AS TEXT) AS day, q.rule, q.period,
       strftime('%Y-%m-%dT%H:%M:%SZ', d.starts_at, (d.period_minutes * q.period - d.period_minutes) || ' minutes') AS starts_at,
       q.requirement, q.required_mw, q.held_mw, q.shortfall_mw, q.price_per_mwh,
       q.held_mw * d.period_minutes / 60 * q.price_per_mwh AS cost
FROM backtests b
CROSS JOIN markets m ON m.id = b.market_id
CROSS JOIN replayed_days d ON d.backtest_id = b.id
CROSS JOIN replayed_requirements q ON q.backtest_id = d.backtest_id AND q.day = d.day AND q.rule = d.rule;

CREATE VIEW backtest_units AS
    SELECT b.name AS backtest, m.name AS market, CAST(r.day AS TEXT) AS day, r.rule,
        r.participant, r.unit, r.kind, r.energy_mwh, r.cost, r.profit, r.lost_opportunity, r.make_whole
    FROM backtests b JOIN markets m ON m.id = b.market_id JOIN replayed_units r ON r.backtest_id = b.id;

CREATE INDEX bids_by_day ON bids (market_id, last_day, unit, first_day, event_id, amends);

CREATE INDEX bids_by_unit ON bids (market_id, unit, id);

CREATE INDEX bids_of_participants ON bids (market_id, participant, last_day);

CREATE INDEX bids_of_units ON bids (market_id, is_order, unit, id);

CREATE VIEW binding_constraints AS SELECT m.name AS market, CAST(d.day AS TEXT) AS day, c.period, r.starts_at AS starts_at,
       c.line, c.outage, c.price_per_mwh, c.limit_mw, c.flow_mw, v.version
FROM markets m CROSS JOIN market_days d ON d.market_id = m.id CROSS JOIN day_versions v ON v.day_id = d.id AND v.version = d.version
CROSS JOIN round_constraints c ON c.version_id = v.id
CROSS JOIN hourly_rounds r ON r.version_id = c.version_id AND r.period = c.period;

CREATE VIEW budget_prices AS SELECT m.name AS market, CAST(d.day AS TEXT) AS day, b.budget, b.price, b.day_limit, b.used,
       b.price * b.used AS rent, v.version
FROM markets m CROSS JOIN market_days d ON d.market_id = m.id CROSS JOIN day_versions v ON v.day_id = d.id AND v.version = d.version
CROSS JOIN version_budgets b ON b.version_id = v.id;

CREATE VIEW bus_carriers AS SELECT m.name AS market, CAST(d.day AS TEXT) AS day, c.bus, c.carrier, v.version
FROM markets m CROSS JOIN market_days d ON d.market_id = m.id CROSS JOIN day_versions v ON v.day_id = d.id AND v.version = d.version
CROSS JOIN version_carriers c ON c.version_id = v.id;

CREATE VIEW charge_lines AS SELECT market, day, period, participant, unit, bus, kind, mwh, price_per_mwh, amount, detail, posting
FROM posted_lines
WHERE in_force = 1;

CREATE VIEW day_approvals AS SELECT m.name AS market, CAST(d.day AS TEXT) AS day, v.version, a.flag, a.reason,
       e.occurred_at AS approved_at, CAST(v.version = d.version AS INTEGER) AS in_force
FROM markets m
CROSS JOIN market_days d ON d.market_id = m.id
CROSS JOIN day_versions v ON v.day_id = d.id
CROSS JOIN version_approvals a ON a.version_id = v.id
CROSS JOIN events e ON e.id = a.event_id;

CREATE VIEW day_flags AS SELECT m.name AS market, CAST(d.day AS TEXT) AS day, f.flag, f.unit, f.message, v.version
FROM markets m CROSS JOIN market_days d ON d.market_id = m.id CROSS JOIN day_versions v ON v.day_id = d.id AND v.version = d.version
CROSS JOIN version_flags f ON f.version_id = v.id;

CREATE VIEW day_summary AS SELECT m.name AS market, CAST(d.day AS TEXT) AS day, d.version, d.state, v.rule, v.method, v.status,
       v.cost, v.uplift, v.make_whole, v.price_gap, v.schedule_gap, v.dual_value, v.demand_value,
       v.congestion_rent, v.network_shortfall, v.demand_mwh, v.shortage_mwh,
       v.min_price_per_mwh, v.mean_price_per_mwh, v.max_price_per_mwh, v.iterations,
       d.starts_at AS starts_at, d.periods, d.period_minutes,
       v.settled_at AS settled_at, coalesce(d.reason, v.reason) AS reason,
       CAST(d.inputs_changed AS INTEGER) AS inputs_changed,
       CAST(d.opening_changed AS INTEGER) AS opening_changed,
       CASE WHEN v.id IS NOT NULL THEN CAST(
           (SELECT coalesce(sum(u.paid_cents), 0) FROM uplift_payments u WHERE u.version_id = v.id)
           + (SELECT coalesce(sum(e.amount_cents), 0)
              FROM postings p JOIN posting_entries e ON e.posting_id = p.id
              WHERE p.day_id = d.id AND e.kind = 'uplift')
       AS double precision) / 100 END AS uplift_paid
FROM markets m
JOIN market_days d ON d.market_id = m.id
LEFT JOIN day_versions v ON v.day_id = d.id AND v.version = d.version;

CREATE VIEW demand_series AS
SELECT m.name AS market, CAST(r.day AS TEXT) AS day, r.period, r.starts_at AS starts_at,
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

CREATE INDEX dispatches_by_day ON dispatches (day_id);

CREATE INDEX events_by_day ON events (market_id, day);

CREATE INDEX events_in_order ON events (market_id, id);

CREATE TRIGGER events_refuse_delete BEFORE DELETE ON events  BEGIN SELECT RAISE(ABORT, 'events are never changed or deleted'); END;

CREATE TRIGGER events_refuse_replace BEFORE INSERT ON events WHEN EXISTS (SELECT 1 FROM events WHERE id = NEW.id) BEGIN SELECT RAISE(ABORT, 'events are never changed or deleted'); END;

CREATE TRIGGER events_refuse_update BEFORE UPDATE ON events  BEGIN SELECT RAISE(ABORT, 'events are never changed or deleted'); END;

CREATE INDEX forecasts_by_day ON forecasts (market_id, day, unit);

CREATE INDEX forecasts_by_unit ON forecasts (market_id, unit, day);

CREATE INDEX imbalance_price_series_by_day ON imbalance_price_series (market_id, day);

CREATE VIEW imbalance_prices AS SELECT m.name AS market, CAST(s.day AS TEXT) AS day, (e.key + 1) AS period,
       strftime('%Y-%m-%dT%H:%M:%SZ', s.starts_at, (s.minutes * (e.key + 1) - s.minutes) || ' minutes') AS starts_at,
       s.bus, e.value AS price_per_mwh, s.minutes
FROM markets m
CROSS JOIN imbalance_price_series s ON s.market_id = m.id
CROSS JOIN json_each(s.series) e
WHERE s.replaced_by_event_id IS NULL AND e.value IS NOT NULL;

CREATE VIEW interface_flows AS SELECT m.name AS market, CAST(d.day AS TEXT) AS day, i.period, r.starts_at AS starts_at,
       i.interface, i.flow_mw, i.limit_mw, i.reverse_limit_mw, i.price_per_mwh,
       i.price_per_mwh * i.flow_mw * r.minutes / 60 AS congestion_rent, v.version
FROM markets m CROSS JOIN market_days d ON d.market_id = m.id CROSS JOIN day_versions v ON v.day_id = d.id AND v.version = d.version
CROSS JOIN round_interfaces i ON i.version_id = v.id
CROSS JOIN hourly_rounds r ON r.version_id = i.version_id AND r.period = i.period;

CREATE TRIGGER invoice_runs_refuse_delete BEFORE DELETE ON invoice_runs  BEGIN SELECT RAISE(ABORT, 'invoice_runs are never changed or deleted'); END;

CREATE TRIGGER invoice_runs_refuse_replace BEFORE INSERT ON invoice_runs WHEN EXISTS (SELECT 1 FROM invoice_runs WHERE id = NEW.id) BEGIN SELECT RAISE(ABORT, 'invoice_runs are never changed or deleted'); END;

CREATE TRIGGER invoice_runs_refuse_update BEFORE UPDATE ON invoice_runs  BEGIN SELECT RAISE(ABORT, 'invoice_runs are never changed or deleted'); END;

CREATE TRIGGER invoiced_postings_refuse_delete BEFORE DELETE ON invoiced_postings  BEGIN SELECT RAISE(ABORT, 'invoiced_postings are never changed or deleted'); END;

CREATE TRIGGER invoiced_postings_refuse_replace BEFORE INSERT ON invoiced_postings WHEN EXISTS (SELECT 1 FROM invoiced_postings WHERE posting_id = NEW.posting_id) BEGIN SELECT RAISE(ABORT, 'invoiced_postings are never changed or deleted'); END;

CREATE TRIGGER invoiced_postings_refuse_update BEFORE UPDATE ON invoiced_postings  BEGIN SELECT RAISE(ABORT, 'invoiced_postings are never changed or deleted'); END;

CREATE VIEW invoices AS SELECT m.name AS market, i.number, i.participant, CAST(r.through_day AS TEXT) AS through_day, i.amount_cents,
       r.currency, CAST(r.issue_day AS TEXT) AS issue_day, CAST(r.due_day AS TEXT) AS due_day,
       r.issued_at AS issued_at
FROM markets m
JOIN issued_invoices i ON i.market_id = m.id
JOIN invoice_runs r ON r.id = i.run_id;

CREATE TRIGGER issued_invoices_refuse_delete BEFORE DELETE ON issued_invoices  BEGIN SELECT RAISE(ABORT, 'issued_invoices are never changed or deleted'); END;

CREATE TRIGGER issued_invoices_refuse_replace BEFORE INSERT ON issued_invoices WHEN EXISTS (SELECT 1 FROM issued_invoices WHERE market_id = NEW.market_id AND number = NEW.number) OR EXISTS (SELECT 1 FROM issued_invoices WHERE run_id = NEW.run_id AND participant = NEW.participant) BEGIN SELECT RAISE(ABORT, 'issued_invoices are never changed or deleted'); END;

CREATE TRIGGER issued_invoices_refuse_update BEFORE UPDATE ON issued_invoices  BEGIN SELECT RAISE(ABORT, 'issued_invoices are never changed or deleted'); END;

CREATE VIEW iteration_prices AS
SELECT m.name AS market, CAST(d.day AS TEXT) AS day, i.iteration, r.period, i.dual_value, i.bound,
       json_extract(i.price_per_mwh, '$[' || (r.period - 1) || ']') AS price_per_mwh, json_extract(i.supply_mw, '$[' || (r.period - 1) || ']') AS supply_mw,
       json_extract(i.demand_mw, '$[' || (r.period - 1) || ']') AS demand_mw, v.version
FROM markets m JOIN market_days d ON d.market_id = m.id JOIN day_versions v ON v.day_id = d.id AND v.version = d.version
JOIN price_iterations i ON i.version_id = v.id
JOIN hourly_rounds r ON r.version_id = v.id;

CREATE INDEX ix_invoiced_postings_run_id ON invoiced_postings (run_id);

CREATE VIEW ledger AS SELECT m.name AS market, CAST(d.day AS TEXT) AS day, v.version, s.participant, s.kind, s.amount_cents,
       s.unit, s.reverses_version, p.posted_at AS posted_at,
       p.number AS posting, p.kind AS posting_kind,
       CASE WHEN s.reverses_version IS NOT NULL THEN p.reverses END AS reverses_posting, p.reason,
       (SELECT i.number FROM invoiced_postings l JOIN issued_invoices i ON i.run_id = l.run_id
        WHERE l.posting_id = p.id AND i.participant = s.participant) AS invoice
FROM markets m CROSS JOIN market_days d ON d.market_id = m.id CROSS JOIN postings p ON p.day_id = d.id
CROSS JOIN day_versions v ON v.id = p.version_id
CROSS JOIN settlements s ON s.version_id = v.id
WHERE p.kind = 'day_ahead'
UNION ALL
SELECT m.name, CAST(d.day AS TEXT), v.version, s.participant, s.kind, s.amount_cents,
       s.unit, s.reverses_version, p.posted_at,
       p.number, p.kind, s.reverses_posting, p.reason,
       (SELECT i.number FROM invoiced_postings l JOIN issued_invoices i ON i.run_id = l.run_id
        WHERE l.posting_id = p.id AND i.participant = s.participant)
FROM markets m CROSS JOIN market_days d ON d.market_id = m.id CROSS JOIN postings p ON p.day_id = d.id
CROSS JOIN posting_entries s ON s.posting_id = p.id
LEFT JOIN day_versions v ON v.id = p.version_id;

CREATE VIEW line_flows AS
SELECT m.name AS market, CAST(d.day AS TEXT) AS day, f.period, r.starts_at AS starts_at,
       f.line, f.from_bus, f.to_bus, f.flow_mw, f.limit_mw, f.price_per_mwh, v.version
FROM markets m JOIN market_days d ON d.market_id = m.id JOIN day_versions v ON v.day_id = d.id AND v.version = d.version
JOIN round_flows f ON f.version_id = v.id
JOIN hourly_rounds r ON r.version_id = f.version_id AND r.period = f.period;

CREATE VIEW meter_readings AS SELECT m.name AS market, CAST(s.day AS TEXT) AS day, (e.key + 1) AS period,
       strftime('%Y-%m-%dT%H:%M:%SZ', s.starts_at, (s.minutes * (e.key + 1) - s.minutes) || ' minutes') AS starts_at,
       s.participant, s.unit, s.bus, e.value AS mw, s.minutes
FROM markets m
CROSS JOIN meter_series s ON s.market_id = m.id
CROSS JOIN json_each(s.series) e
WHERE s.replaced_by_event_id IS NULL AND e.value IS NOT NULL;

CREATE INDEX meter_series_by_day ON meter_series (market_id, day);

CREATE VIEW offers AS
SELECT m.name AS market, b.id AS offer_id, b.participant, b.unit, o.key AS kind, json_extract(o.value, '$.bus') AS bus,
       CAST(b.first_day AS TEXT) AS first_day, CAST(b.last_day AS TEXT) AS last_day,
       e.occurred_at AS submitted_at,
       CASE WHEN EXISTS (
           SELECT 1 FROM bids later
           WHERE later.market_id = b.market_id AND later.unit = b.unit AND later.id > b.id
             AND (later.first_day IS NULL OR later.first_day <= b.first_day)
             AND (later.last_day IS NULL OR later.last_day = b.last_day)
       ) THEN 0 ELSE 1 END AS is_latest,
       CAST(coalesce(s.key, 0) + 1 AS INTEGER) AS step,
       CAST(coalesce(json_extract(o.value, '$.rows[0][' || s.key || ']'), t.key + 1) AS INTEGER) AS period,
       coalesce(json_extract(o.value, '$.rows[3][' || s.key || ']'), CAST(coalesce(json_extract(o.value, '$.min_mw[' || t.key || ']'), json_extract(o.value, '$.min_mw')) AS REAL),
                CAST(coalesce(json_extract(o.value, '$.min_discharge_mw[' || t.key || ']'), json_extract(o.value, '$.min_discharge_mw')) AS REAL), 0.0) AS min_mw,
       coalesce(json_extract(o.value, '$.rows[1][' || s.key || ']'), CAST(coalesce(json_extract(s.value, '$.max_mw[' || t.key || ']'), json_extract(s.value, '$.max_mw')) AS REAL),
                CAST(coalesce(json_extract(o.value, '$.max_mw[' || t.key || ']'), json_extract(o.value, '$.max_mw')) AS REAL), CAST(coalesce(json_extract(o.value, '$.max_discharge_mw[' || t.key || ']'), json_extract(o.value, '$.max_discharge_mw')) AS REAL)) AS max_mw,
       coalesce(json_extract(o.value, '$.rows[2][' || s.key || ']'), CAST(coalesce(json_extract(s.value, '$.price_per_mwh[' || t.key || ']'), json_extract(s.value, '$.price_per_mwh')) AS REAL),
                CAST(coalesce(json_extract(o.value, '$.price_per_mwh[' || t.key || ']'), json_extract(o.value, '$.price_per_mwh')) AS REAL),
                CAST(coalesce(json_extract(o.value, '$.discharge_cost_per_mwh[' || t.key || ']'), json_extract(o.value, '$.discharge_cost_per_mwh')) AS REAL)) AS price_per_mwh,
       CAST(coalesce(json_extract(o.value, '$.no_load_cost_per_h[' || t.key || ']'), json_extract(o.value, '$.no_load_cost_per_h')) AS REAL) AS no_load_cost_per_h,
       CAST(coalesce(json_extract(o.value, '$.quadratic_cost[' || t.key || ']'), json_extract(o.value, '$.quadratic_cost')) AS REAL) AS quadratic_cost,
       CASE WHEN o.key = 'thermal' THEN coalesce(CAST(coalesce(json_extract(c.value, '$.cost[' || t.key || ']'), json_extract(c.value, '$.cost')) AS REAL), 0.0)
            ELSE CAST(coalesce(json_extract(o.value, '$.fixed_cost[' || t.key || ']'), json_extract(o.value, '$.fixed_cost')) AS REAL) END AS start_cost,
       CAST(coalesce(json_extract(o.value, '$.min_up_h[' || t.key || ']'), json_extract(o.value, '$.min_up_h')) AS REAL) AS min_up_h, CAST(coalesce(json_extract(o.value, '$.min_down_h[' || t.key || ']'), json_extract(o.value, '$.min_down_h')) AS REAL) AS min_down_h
FROM markets m
CROSS JOIN bids b ON b.market_id = m.id
CROSS JOIN events e ON e.id = b.event_id
CROSS JOIN json_each(b.offer) o
LEFT JOIN json_each( coalesce(CASE json_type(o.value, '$.steps') WHEN 'array' THEN json_extract(o.value, '$.steps') END, json_extract(o.value, '$.rows[0]')) ) s ON 1 = 1
LEFT JOIN json_each( CASE json_type(o.value, '$.start_costs') WHEN 'array' THEN json_extract(o.value, '$.start_costs') END ) c ON c.key = 0
LEFT JOIN json_each( coalesce(
    CASE json_type(s.value, '$.max_mw') WHEN 'array' THEN json_extract(s.value, '$.max_mw') END, CASE json_type(s.value, '$.price_per_mwh') WHEN 'array' THEN json_extract(s.value, '$.price_per_mwh') END, CASE json_type(o.value, '$.min_mw') WHEN 'array' THEN json_extract(o.value, '$.min_mw') END,
    CASE json_type(o.value, '$.max_mw') WHEN 'array' THEN json_extract(o.value, '$.max_mw') END, CASE json_type(o.value, '$.price_per_mwh') WHEN 'array' THEN json_extract(o.value, '$.price_per_mwh') END, CASE json_type(o.value, '$.no_load_cost_per_h') WHEN 'array' THEN json_extract(o.value, '$.no_load_cost_per_h') END,
    CASE json_type(o.value, '$.min_discharge_mw') WHEN 'array' THEN json_extract(o.value, '$.min_discharge_mw') END, CASE json_type(o.value, '$.max_discharge_mw') WHEN 'array' THEN json_extract(o.value, '$.max_discharge_mw') END,
    CASE json_type(o.value, '$.discharge_cost_per_mwh') WHEN 'array' THEN json_extract(o.value, '$.discharge_cost_per_mwh') END, CASE json_type(c.value, '$.cost') WHEN 'array' THEN json_extract(c.value, '$.cost') END
) ) t ON 1 = 1;

CREATE UNIQUE INDEX one_round_of_a_digest ON posted_rounds (market_id, digest);

CREATE INDEX open_rounds ON posted_rounds (market_id, closed_at);

CREATE VIEW order_results AS SELECT m.name AS market, CAST(d.day AS TEXT) AS day, u.participant, u.unit, u.bus,
       CASE WHEN u.kind = 'buy_order' THEN 'buy' ELSE 'sell' END AS side,
       o.type, o.status, o.offered_mwh, o.accepted_mwh, u.profit AS surplus, o.forgone_surplus, v.version
FROM markets m CROSS JOIN market_days d ON d.market_id = m.id CROSS JOIN day_versions v ON v.day_id = d.id AND v.version = d.version
CROSS JOIN version_orders o ON o.version_id = v.id
CROSS JOIN unit_results u ON u.version_id = o.version_id AND u.position = o.position;

CREATE INDEX outages_by_end ON outages (market_id, ends_at);

CREATE INDEX outages_by_number ON outages (market_id, number);

CREATE VIEW paradoxically_rejected AS SELECT market, day, participant, unit, bus, side, type, offered_mwh, forgone_surplus, version
FROM order_results
WHERE status = 'paradoxically rejected';

CREATE VIEW participant_days AS SELECT market, day, participant,
       CAST(sum(CASE WHEN kind = 'energy' THEN amount_cents ELSE 0 END) AS BIGINT) AS energy_cents, CAST(sum(CASE WHEN kind = 'reserve' THEN amount_cents ELSE 0 END) AS BIGINT) AS reserve_cents, CAST(sum(CASE WHEN kind = 'uplift' THEN amount_cents ELSE 0 END) AS BIGINT) AS uplift_cents, CAST(sum(CASE WHEN kind = 'uplift_charge' THEN amount_cents ELSE 0 END) AS BIGINT) AS uplift_charge_cents,
       CAST(sum(CASE WHEN kind = 'congestion_rent' THEN amount_cents ELSE 0 END) AS BIGINT) AS congestion_rent_cents, CAST(sum(CASE WHEN kind = 'rounding' THEN amount_cents ELSE 0 END) AS BIGINT) AS rounding_cents,
       CAST(sum(amount_cents) AS BIGINT) AS total_cents, version,
       CAST(sum(CASE WHEN kind = 'imbalance' THEN amount_cents ELSE 0 END) AS BIGINT) AS imbalance_cents, CAST(sum(CASE WHEN kind = 'imbalance_charge' THEN amount_cents ELSE 0 END) AS BIGINT) AS imbalance_charge_cents, CAST(sum(CASE WHEN kind = 'adjustment' THEN amount_cents ELSE 0 END) AS BIGINT) AS adjustment_cents, CAST(sum(CASE WHEN kind = 'real_time_uplift' THEN amount_cents ELSE 0 END) AS BIGINT) AS real_time_uplift_cents
FROM (
    SELECT m.name AS market, CAST(d.day AS TEXT) AS day, d.version, s.participant, s.kind, s.amount_cents
    FROM markets m CROSS JOIN market_days d ON d.market_id = m.id CROSS JOIN day_versions v ON v.day_id = d.id AND v.version = d.version
    CROSS JOIN settlements s ON s.version_id = v.id
    WHERE s.reverses_version IS NULL
    UNION ALL
    SELECT m.name, CAST(d.day AS TEXT), d.version, s.participant, s.kind, s.amount_cents
    FROM markets m CROSS JOIN market_days d ON d.market_id = m.id CROSS JOIN postings p ON p.day_id = d.id
    CROSS JOIN posting_entries s ON s.posting_id = p.id
    WHERE s.reverses_posting IS NULL AND NOT EXISTS (SELECT 1 FROM postings later WHERE later.day_id = p.day_id AND later.reverses = p.number)
) AS entries
GROUP BY market, day, participant, version;

CREATE VIEW period_prices AS
SELECT m.name AS market, CAST(d.day AS TEXT) AS day, r.period, r.starts_at AS starts_at,
       p.bus, p.price_per_mwh, r.reserve_price_per_mwh, r.demand_mw AS system_demand_mw, r.minutes, v.version
FROM markets m JOIN market_days d ON d.market_id = m.id JOIN day_versions v ON v.day_id = d.id AND v.version = d.version
JOIN hourly_rounds r ON r.version_id = v.id
JOIN round_prices p ON p.version_id = r.version_id AND p.period = r.period;

CREATE VIEW posted_lines AS
SELECT m.name AS market, CAST(d.day AS TEXT) AS day, l.period, l.participant, l.unit, l.bus, l.kind,
       l.mwh, l.price_per_mwh, l.amount, l.detail, p.number AS posting,
       CAST(NOT EXISTS (SELECT 1 FROM postings later WHERE later.day_id = p.day_id AND later.reverses = p.number) AS INTEGER) AS in_force
FROM markets m CROSS JOIN market_days d ON d.market_id = m.id CROSS JOIN postings p ON p.day_id = d.id
CROSS JOIN posting_lines l ON l.posting_id = p.id
UNION ALL
SELECT m.name, CAST(d.day AS TEXT), s.period, u.participant, u.unit, u.bus, 'energy',
       s.output_mw * d.period_minutes / 60, coalesce((SELECT price_per_mwh FROM round_prices WHERE version_id = v.id AND bus = u.bus AND period = s.period), (SELECT price_per_mwh FROM round_prices WHERE version_id = v.id AND bus = 'system' AND period = s.period)),
       s.output_mw * d.period_minutes / 60 * coalesce((SELECT price_per_mwh FROM round_prices WHERE version_id = v.id AND bus = u.bus AND period = s.period), (SELECT price_per_mwh FROM round_prices WHERE version_id = v.id AND bus = 'system' AND period = s.period)), 'schedule', p.number,
       CAST(v.version = d.version AS INTEGER)
FROM markets m CROSS JOIN market_days d ON d.market_id = m.id CROSS JOIN postings p ON p.day_id = d.id
CROSS JOIN day_versions v ON v.id = p.version_id
CROSS JOIN unit_results u ON u.version_id = v.id
CROSS JOIN schedules s ON s.version_id = u.version_id AND s.position = u.position
WHERE p.kind = 'day_ahead' AND s.output_mw <> 0
UNION ALL
SELECT market, day, period, participant, NULL, bus, 'energy', mwh, price, mwh * price, 'schedule', posting, in_force
FROM (
    SELECT m.name AS market, CAST(d.day AS TEXT) AS day, r.period, s.participant, s.bus,
           -r.demand_mw * coalesce(json_extract(t.settings, '$.demand_response.fixed_share'), 1)
               * d.period_minutes / 60 AS mwh,
           coalesce((SELECT price_per_mwh FROM round_prices WHERE version_id = v.id AND bus = s.bus AND period = r.period), (SELECT price_per_mwh FROM round_prices WHERE version_id = v.id AND bus = 'system' AND period = r.period)) AS price, p.number AS posting,
           CAST(v.version = d.version AS INTEGER) AS in_force
    FROM markets m CROSS JOIN market_days d ON d.market_id = m.id CROSS JOIN postings p ON p.day_id = d.id
    CROSS JOIN day_versions v ON v.id = p.version_id
    CROSS JOIN market_settings t ON t.id = v.settings_id
    CROSS JOIN demand_sources s ON s.market_id = m.id
    CROSS JOIN demand_records r ON r.source_id = s.id AND r.day = d.day
    WHERE p.kind = 'day_ahead' AND r.demand_mw <> 0 AND r.event_id <= v.inputs_event_id
      AND (r.replaced_by_event_id IS NULL OR r.replaced_by_event_id > v.inputs_event_id)
) AS loads
UNION ALL
SELECT m.name, CAST(d.day AS TEXT), s.period, u.participant, u.unit, u.bus, 'reserve',
       s.reserve_mw * d.period_minutes / 60, r.reserve_price_per_mwh,
       s.reserve_mw * d.period_minutes / 60 * r.reserve_price_per_mwh, 'schedule', p.number,
       CAST(v.version = d.version AS INTEGER)
FROM markets m CROSS JOIN market_days d ON d.market_id = m.id CROSS JOIN postings p ON p.day_id = d.id
CROSS JOIN day_versions v ON v.id = p.version_id
CROSS JOIN unit_results u ON u.version_id = v.id
CROSS JOIN schedules s ON s.version_id = u.version_id AND s.position = u.position
CROSS JOIN hourly_rounds r ON r.version_id = s.version_id AND r.period = s.period
WHERE p.kind = 'day_ahead' AND s.reserve_mw <> 0 AND r.reserve_price_per_mwh <> 0
UNION ALL
SELECT m.name, CAST(d.day AS TEXT), (e.key + 1), i.participant, i.unit, i.bus, 'imbalance',
       e.value, json_extract(c.price_per_mwh, '$[' || e.key || ']'), e.value * json_extract(c.price_per_mwh, '$[' || e.key || ']'), 'meter', p.number,
       CAST(NOT EXISTS (SELECT 1 FROM postings later WHERE later.day_id = p.day_id AND later.reverses = p.number) AS INTEGER)
FROM markets m CROSS JOIN market_days d ON d.market_id = m.id CROSS JOIN postings p ON p.day_id = d.id
CROSS JOIN posting_imbalances i ON i.posting_id = p.id
CROSS JOIN posting_prices c ON c.posting_id = i.posting_id AND c.bus = i.bus
CROSS JOIN json_each(i.mwh) e
WHERE e.value <> 0
UNION ALL
SELECT m.name, CAST(d.day AS TEXT), s.period, u.participant, u.unit, u.bus, 'reserve',
       s.award_mw * d.period_minutes / 60, r.price_per_mwh,
       s.award_mw * d.period_minutes / 60 * r.price_per_mwh, s.product, p.number,
       CAST(v.version = d.version AS INTEGER)
FROM markets m CROSS JOIN market_days d ON d.market_id = m.id CROSS JOIN postings p ON p.day_id = d.id
CROSS JOIN day_versions v ON v.id = p.version_id
CROSS JOIN unit_results u ON u.version_id = v.id
CROSS JOIN product_schedules s ON s.version_id = u.version_id AND s.position = u.position
CROSS JOIN round_zones z ON z.version_id = s.version_id AND z.product = s.product AND z.bus = u.bus
CROSS JOIN round_zone_prices r ON r.version_id = z.version_id AND r.zone = z.zone AND r.period = s.period
WHERE p.kind = 'day_ahead' AND s.award_mw <> 0 AND r.price_per_mwh <> 0
UNION ALL
SELECT m.name, CAST(d.day AS TEXT), (e.key + 1), i.participant, i.unit, i.bus, 'imbalance',
       e.value, CAST(json_extract(c.price_per_mwh, '$[' || e.key || ']') AS double precision),
       e.value * json_extract(c.price_per_mwh, '$[' || e.key || ']'), 'meter', p.number, CAST(NOT EXISTS (SELECT 1 FROM postings later WHERE later.day_id = p.day_id AND later.reverses = p.number) AS INTEGER)
FROM markets m CROSS JOIN market_days d ON d.market_id = m.id CROSS JOIN postings p ON p.day_id = d.id
CROSS JOIN posting_imbalances i ON i.posting_id = p.id
CROSS JOIN dispatched_prices c ON c.bus = i.bus AND c.dispatch_id = (
    SELECT max(r.id) FROM dispatches r WHERE r.day_id = d.id AND r.event_id <= p.readings_event_id)
CROSS JOIN json_each(i.mwh) e
WHERE e.value <> 0
  AND NOT EXISTS (SELECT 1 FROM posting_prices own WHERE own.posting_id = p.id AND own.bus = i.bus);

CREATE TRIGGER posting_entries_refuse_delete BEFORE DELETE ON posting_entries  BEGIN SELECT RAISE(ABORT, 'posting_entries are never changed or deleted'); END;

CREATE TRIGGER posting_entries_refuse_replace BEFORE INSERT ON posting_entries WHEN EXISTS (SELECT 1 FROM posting_entries WHERE posting_id = NEW.posting_id AND position = NEW.position) BEGIN SELECT RAISE(ABORT, 'posting_entries are never changed or deleted'); END;

CREATE TRIGGER posting_entries_refuse_update BEFORE UPDATE ON posting_entries  BEGIN SELECT RAISE(ABORT, 'posting_entries are never changed or deleted'); END;

CREATE TRIGGER posting_imbalances_refuse_delete BEFORE DELETE ON posting_imbalances  BEGIN SELECT RAISE(ABORT, 'posting_imbalances are never changed or deleted'); END;

CREATE TRIGGER posting_imbalances_refuse_replace BEFORE INSERT ON posting_imbalances WHEN EXISTS (SELECT 1 FROM posting_imbalances WHERE posting_id = NEW.posting_id AND position = NEW.position) BEGIN SELECT RAISE(ABORT, 'posting_imbalances are never changed or deleted'); END;

CREATE TRIGGER posting_imbalances_refuse_update BEFORE UPDATE ON posting_imbalances  BEGIN SELECT RAISE(ABORT, 'posting_imbalances are never changed or deleted'); END;

CREATE TRIGGER posting_lines_refuse_delete BEFORE DELETE ON posting_lines  BEGIN SELECT RAISE(ABORT, 'posting_lines are never changed or deleted'); END;

CREATE TRIGGER posting_lines_refuse_replace BEFORE INSERT ON posting_lines WHEN EXISTS (SELECT 1 FROM posting_lines WHERE posting_id = NEW.posting_id AND position = NEW.position) BEGIN SELECT RAISE(ABORT, 'posting_lines are never changed or deleted'); END;

CREATE TRIGGER posting_lines_refuse_update BEFORE UPDATE ON posting_lines  BEGIN SELECT RAISE(ABORT, 'posting_lines are never changed or deleted'); END;

CREATE TRIGGER posting_prices_refuse_delete BEFORE DELETE ON posting_prices  BEGIN SELECT RAISE(ABORT, 'posting_prices are never changed or deleted'); END;

CREATE TRIGGER posting_prices_refuse_replace BEFORE INSERT ON posting_prices WHEN EXISTS (SELECT 1 FROM posting_prices WHERE posting_id = NEW.posting_id AND bus = NEW.bus) BEGIN SELECT RAISE(ABORT, 'posting_prices are never changed or deleted'); END;

CREATE TRIGGER posting_prices_refuse_update BEFORE UPDATE ON posting_prices  BEGIN SELECT RAISE(ABORT, 'posting_prices are never changed or deleted'); END;

CREATE TRIGGER postings_refuse_delete BEFORE DELETE ON postings  BEGIN SELECT RAISE(ABORT, 'postings are never changed or deleted'); END;

CREATE TRIGGER postings_refuse_replace BEFORE INSERT ON postings WHEN EXISTS (SELECT 1 FROM postings WHERE id = NEW.id) OR EXISTS (SELECT 1 FROM postings WHERE day_id = NEW.day_id AND number = NEW.number) OR EXISTS (SELECT 1 FROM postings WHERE day_id = NEW.day_id AND reverses = NEW.reverses) BEGIN SELECT RAISE(ABORT, 'postings are never changed or deleted'); END;

CREATE TRIGGER postings_refuse_update BEFORE UPDATE ON postings  BEGIN SELECT RAISE(ABORT, 'postings are never changed or deleted'); END;

CREATE VIEW price_rounds AS SELECT m.name AS market, CAST(r.day AS TEXT) AS day, v.version, r.id AS round_id, r.number AS round, r.price_sets,
       r.opened_at AS opened_at, r.closed_at AS closed_at,
       (SELECT count(*) FROM asked_units u WHERE u.round_id = r.id) AS units_asked,
       (SELECT count(u.received_at) FROM asked_units u WHERE u.round_id = r.id) AS units_answered
FROM markets m
CROSS JOIN posted_rounds r ON r.market_id = m.id
LEFT JOIN day_versions v ON v.id = r.version_id;

CREATE VIEW product_awards AS SELECT m.name AS market, CAST(d.day AS TEXT) AS day, s.period, r.starts_at AS starts_at,
       u.participant, u.unit, u.bus, s.product, s.award_mw, p.price_per_mwh,
       s.award_mw * r.minutes / 60 * p.price_per_mwh AS amount, r.minutes, v.version
FROM markets m CROSS JOIN market_days d ON d.market_id = m.id CROSS JOIN day_versions v ON v.day_id = d.id AND v.version = d.version
CROSS JOIN unit_results u ON u.version_id = v.id
CROSS JOIN product_schedules s ON s.version_id = u.version_id AND s.position = u.position
CROSS JOIN round_zones z ON z.version_id = s.version_id AND z.product = s.product AND z.bus = u.bus
CROSS JOIN round_zone_prices p ON p.version_id = z.version_id AND p.zone = z.zone AND p.period = s.period
CROSS JOIN hourly_rounds r ON r.version_id = s.version_id AND r.period = s.period;

CREATE VIEW product_prices AS SELECT m.name AS market, CAST(d.day AS TEXT) AS day, p.period, r.starts_at AS starts_at,
       z.product, z.bus, p.price_per_mwh, r.minutes, v.version
FROM markets m CROSS JOIN market_days d ON d.market_id = m.id CROSS JOIN day_versions v ON v.day_id = d.id AND v.version = d.version
CROSS JOIN round_zones z ON z.version_id = v.id
CROSS JOIN round_zone_prices p ON p.version_id = z.version_id AND p.zone = z.zone
CROSS JOIN hourly_rounds r ON r.version_id = p.version_id AND r.period = p.period;

CREATE VIEW real_time_dispatch AS SELECT m.name AS market, CAST(d.day AS TEXT) AS day, (e.key + 1) AS period, u.participant, u.unit,
       CAST(substr(u.is_on, (e.key + 1), 1) AS INTEGER) AS is_on,
       CAST(e.value AS double precision) AS output_mw
FROM markets m
CROSS JOIN market_days d ON d.market_id = m.id
CROSS JOIN dispatches r ON r.day_id = d.id
CROSS JOIN dispatched_units u ON u.dispatch_id = r.id
CROSS JOIN json_each(u.output_mw) e
WHERE r.replaced_by_event_id IS NULL;

CREATE VIEW real_time_prices AS SELECT m.name AS market, CAST(d.day AS TEXT) AS day, (e.key + 1) AS period,
       strftime('%Y-%m-%dT%H:%M:%SZ', d.starts_at, (r.minutes * (e.key + 1) - r.minutes) || ' minutes') AS starts_at,
       r.minutes, p.bus, CAST(e.value AS double precision) AS price_per_mwh
FROM markets m
CROSS JOIN market_days d ON d.market_id = m.id
CROSS JOIN dispatches r ON r.day_id = d.id
CROSS JOIN dispatched_prices p ON p.dispatch_id = r.id
CROSS JOIN json_each(p.price_per_mwh) e
WHERE r.replaced_by_event_id IS NULL;

CREATE VIEW reserve_requirements AS SELECT m.name AS market, CAST(d.day AS TEXT) AS day, q.period, r.starts_at AS starts_at,
       q.requirement, q.required_mw, q.held_mw, q.shortfall_mw, q.price_per_mwh,
       q.held_mw * r.minutes / 60 * q.price_per_mwh AS cost, r.minutes, v.version
FROM markets m CROSS JOIN market_days d ON d.market_id = m.id CROSS JOIN day_versions v ON v.day_id = d.id AND v.version = d.version
CROSS JOIN round_requirements q ON q.version_id = v.id
CROSS JOIN hourly_rounds r ON r.version_id = q.version_id AND r.period = q.period;

CREATE VIEW round_answers AS SELECT m.name AS market, CAST(r.day AS TEXT) AS day, v.version, r.id AS round_id, r.number AS round,
       u.participant, u.unit, u.bus,
       CASE WHEN u.received_at IS NOT NULL THEN 'answered' WHEN r.closed_at IS NULL THEN 'awaited' ELSE 'late' END
           AS status,
       u.received_at AS received_at, p.prices, u.holds, u.answers
FROM markets m
CROSS JOIN posted_rounds r ON r.market_id = m.id
CROSS JOIN asked_units u ON u.round_id = r.id
CROSS JOIN posted_prices p ON p.round_id = r.id AND p.bus = u.bus
LEFT JOIN day_versions v ON v.id = r.version_id;

CREATE INDEX rounds_of_versions ON posted_rounds (version_id);

CREATE TRIGGER settlements_refuse_delete BEFORE DELETE ON settlements  BEGIN SELECT RAISE(ABORT, 'settlements are never changed or deleted'); END;

CREATE TRIGGER settlements_refuse_replace BEFORE INSERT ON settlements WHEN EXISTS (SELECT 1 FROM settlements WHERE version_id = NEW.version_id AND position = NEW.position) BEGIN SELECT RAISE(ABORT, 'settlements are never changed or deleted'); END;

CREATE TRIGGER settlements_refuse_update BEFORE UPDATE ON settlements  BEGIN SELECT RAISE(ABORT, 'settlements are never changed or deleted'); END;

CREATE VIEW unit_schedules AS
SELECT m.name AS market, CAST(d.day AS TEXT) AS day, s.period, r.starts_at AS starts_at,
       u.participant, u.unit, u.kind, u.bus, s.is_on, s.output_mw, s.reserve_mw, s.level_mwh,
       r.minutes, v.version
FROM markets m JOIN market_days d ON d.market_id = m.id JOIN day_versions v ON v.day_id = d.id AND v.version = d.version
JOIN unit_results u ON u.version_id = v.id
JOIN schedules s ON s.version_id = u.version_id AND s.position = u.position
JOIN hourly_rounds r ON r.version_id = s.version_id AND r.period = s.period;

CREATE VIEW unit_uplift AS SELECT m.name AS market, CAST(d.day AS TEXT) AS day, u.participant, u.unit, u.kind, u.cost, u.profit,
       u.best_profit, p.lost_opportunity, p.make_whole, p.paid_cents, v.version, u.bid_id AS offer_id
FROM markets m CROSS JOIN market_days d ON d.market_id = m.id CROSS JOIN day_versions v ON v.day_id = d.id AND v.version = d.version
JOIN unit_results u ON u.version_id = v.id
JOIN uplift_payments p ON p.version_id = u.version_id AND p.position = u.position;

CREATE TRIGGER version_approvals_refuse_delete BEFORE DELETE ON version_approvals  BEGIN SELECT RAISE(ABORT, 'version_approvals are never changed or deleted'); END;

CREATE TRIGGER version_approvals_refuse_replace BEFORE INSERT ON version_approvals WHEN EXISTS (SELECT 1 FROM version_approvals WHERE version_id = NEW.version_id AND flag = NEW.flag) BEGIN SELECT RAISE(ABORT, 'version_approvals are never changed or deleted'); END;

CREATE TRIGGER version_approvals_refuse_update BEFORE UPDATE ON version_approvals  BEGIN SELECT RAISE(ABORT, 'version_approvals are never changed or deleted'); END;

INSERT INTO alembic_version VALUES ('0020');

