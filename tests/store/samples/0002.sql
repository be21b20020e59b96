BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0002');
CREATE TABLE backtests (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	name TEXT NOT NULL, 
	market_id INTEGER NOT NULL, 
	terms TEXT NOT NULL, 
	CONSTRAINT one_backtest_of_a_name UNIQUE (name, market_id), 
	CONSTRAINT backtest_has_a_name CHECK (name <> ''), 
	FOREIGN KEY(market_id) REFERENCES markets (id)
);
INSERT INTO "backtests" VALUES(1,'kept',2,'{"first":"2026-01-05","last":"2026-01-06","rules":["chp","ip","dispatchable"],"block_days":null,"warm_up_days":0,"method":null,"gap":null,"time_limit_s":null}');
CREATE TABLE bids (
	id INTEGER NOT NULL, 
	market_id INTEGER NOT NULL, 
	event_id INTEGER NOT NULL, 
	unit TEXT NOT NULL, 
	participant TEXT NOT NULL, 
	first_day DATE, 
	last_day DATE, 
	amends BOOLEAN NOT NULL, 
	offer TEXT, 
	PRIMARY KEY (id), 
	CONSTRAINT bid_is_named CHECK (unit <> '' AND participant <> '' AND participant <> 'operator'), 
	CONSTRAINT bid_stands_or_is_for_a_day CHECK (last_day IS NULL OR (first_day IS NOT NULL AND first_day = last_day)), 
	FOREIGN KEY(market_id) REFERENCES markets (id), 
	FOREIGN KEY(event_id) REFERENCES events (id)
);
INSERT INTO "bids" VALUES(1,1,2,'A','A','2026-01-05','2026-01-05',0,'{"thermal":{"name":"A","participant":"A","bus":"system","steps":[{"max_mw":100.0,"price_per_mwh":20.0}],"min_mw":0.0,"no_load_cost_per_h":0.0,"quadratic_cost":0.0,"start_costs":[],"min_up_h":0.0,"min_down_h":0.0,"ramp_up_mw_per_h":"inf","ramp_down_mw_per_h":"inf","start_limit_mw":"inf","stop_limit_mw":"inf","must_run":false,"must_stop":false,"offers_reserve":true,"initial":{"on":false,"hours":1000000.0,"output_mw":0.0}}}');
INSERT INTO "bids" VALUES(2,1,2,'B','B','2026-01-05','2026-01-05',0,'{"thermal":{"name":"B","participant":"B","bus":"system","steps":[{"max_mw":100.0,"price_per_mwh":40.0}],"min_mw":50.0,"no_load_cost_per_h":0.0,"quadratic_cost":0.0,"start_costs":[{"cost":1000.0,"after_h":0.0}],"min_up_h":0.0,"min_down_h":0.0,"ramp_up_mw_per_h":"inf","ramp_down_mw_per_h":"inf","start_limit_mw":"inf","stop_limit_mw":"inf","must_run":false,"must_stop":false,"offers_reserve":true,"initial":{"on":false,"hours":1000000.0,"output_mw":0.0}}}');
INSERT INTO "bids" VALUES(3,2,16,'A','A','2026-01-05','2026-01-05',0,'{"thermal":{"name":"A","participant":"A","bus":"1","steps":[{"max_mw":200.0,"price_per_mwh":10.0}],"min_mw":0.0,"no_load_cost_per_h":0.0,"quadratic_cost":0.0,"start_costs":[],"min_up_h":0.0,"min_down_h":0.0,"ramp_up_mw_per_h":"inf","ramp_down_mw_per_h":"inf","start_limit_mw":"inf","stop_limit_mw":"inf","must_run":false,"must_stop":false,"offers_reserve":true,"initial":{"on":false,"hours":1000000.0,"output_mw":0.0}}}');
INSERT INTO "bids" VALUES(4,2,16,'P','Poplar','2026-01-05','2026-01-05',0,'{"thermal":{"name":"P","participant":"Poplar","bus":"2","steps":[{"max_mw":200.0,"price_per_mwh":50.0}],"min_mw":0.0,"no_load_cost_per_h":0.0,"quadratic_cost":0.0,"start_costs":[],"min_up_h":0.0,"min_down_h":0.0,"ramp_up_mw_per_h":"inf","ramp_down_mw_per_h":"inf","start_limit_mw":"inf","stop_limit_mw":"inf","must_run":false,"must_stop":false,"offers_reserve":true,"initial":{"on":false,"hours":1000000.0,"output_mw":0.0}}}');
INSERT INTO "bids" VALUES(5,3,23,'A','Alder','2026-01-05','2026-01-05',0,'{"thermal":{"name":"A","participant":"Alder","bus":"system","steps":[{"max_mw":100.0,"price_per_mwh":10.0}],"min_mw":0.0,"no_load_cost_per_h":0.0,"quadratic_cost":0.0,"start_costs":[],"min_up_h":0.0,"min_down_h":0.0,"ramp_up_mw_per_h":"inf","ramp_down_mw_per_h":"inf","start_limit_mw":"inf","stop_limit_mw":"inf","must_run":false,"must_stop":false,"offers_reserve":true,"initial":{"on":false,"hours":1000000.0,"output_mw":0.0}}}');
INSERT INTO "bids" VALUES(6,3,23,'P','Poplar','2026-01-05','2026-01-05',0,'{"thermal":{"name":"P","participant":"Poplar","bus":"system","steps":[{"max_mw":200.0,"price_per_mwh":50.0}],"min_mw":0.0,"no_load_cost_per_h":0.0,"quadratic_cost":0.0,"start_costs":[],"min_up_h":0.0,"min_down_h":0.0,"ramp_up_mw_per_h":"inf","ramp_down_mw_per_h":"inf","start_limit_mw":"inf","stop_limit_mw":"inf","must_run":false,"must_stop":false,"offers_reserve":true,"initial":{"on":false,"hours":1000000.0,"output_mw":0.0}}}');
INSERT INTO "bids" VALUES(7,3,23,'S','S','2026-01-05','2026-01-05',0,'{"storage":{"name":"S","participant":"S","bus":"system","max_charge_mw":20.0,"max_discharge_mw":20.0,"max_level_mwh":20.0,"min_level_mwh":0.0,"min_charge_mw":0.0,"min_discharge_mw":0.0,"charge_efficiency":0.8,"discharge_efficiency":1.0,"loss_per_period":0.0,"charge_cost_per_mwh":0.0,"discharge_cost_per_mwh":0.0,"initial_level_mwh":0.0,"min_final_level_mwh":null,"max_final_level_mwh":null}}');
INSERT INTO "bids" VALUES(8,4,30,'W','W','2026-01-05','2026-01-05',0,'{"profiled":{"name":"W","participant":"W","bus":"system","max_mw":80.0,"price_per_mwh":-15.0,"min_mw":0.0}}');
INSERT INTO "bids" VALUES(9,4,30,'mill','mill','2026-01-05','2026-01-05',0,'{"demand":{"name":"mill","participant":"mill","bus":"system","steps":[{"max_mw":10.0,"price_per_mwh":100.0}]}}');
INSERT INTO "bids" VALUES(10,5,37,'A','Alder','2026-01-02',NULL,0,'{"thermal":{"name":"A","participant":"Alder","bus":"system","steps":[{"max_mw":100.0,"price_per_mwh":10.0}],"min_mw":0.0,"no_load_cost_per_h":0.0,"quadratic_cost":0.0,"start_costs":[],"min_up_h":0.0,"min_down_h":0.0,"ramp_up_mw_per_h":"inf","ramp_down_mw_per_h":"inf","start_limit_mw":"inf","stop_limit_mw":"inf","must_run":false,"must_stop":false,"offers_reserve":true,"initial":{"on":false,"hours":1000000.0,"output_mw":0.0}}}');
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
INSERT INTO "day_versions" VALUES(1,1,1,1,NULL,3,'2026-01-01T12:00:00Z',NULL,'chp','exact','optimal',4600.0,0.0,3500.0,0.0,0.0,0.0,1100.0,500.0,0.0,0.0,130.0,0.0,50.0,50.0,50.0,3,'[]');
INSERT INTO "day_versions" VALUES(2,1,2,1,NULL,8,'2026-01-01T12:00:00Z','metered','chp','exact','optimal',1800.0,0.0,1800.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,90.0,0.0,20.0,20.0,20.0,3,'[]');
INSERT INTO "day_versions" VALUES(3,2,1,2,1,17,'2026-01-01T12:00:00Z',NULL,'chp','exact','optimal',2600.000000001,0.0,2600.0,0.0,0.0,0.0,0.0,0.0,2400.0,0.0,100.0,0.0,10.0,30.0,50.0,11,'[]');
INSERT INTO "day_versions" VALUES(4,3,1,3,NULL,24,'2026-01-01T12:00:00Z',NULL,'chp','exact','optimal',2400.0,0.0,2400.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,180.0,0.0,10.0,30.0,50.0,3,'[]');
INSERT INTO "day_versions" VALUES(5,4,1,4,NULL,31,'2026-01-01T12:00:00Z',NULL,'chp','exact','optimal',-1950.0,1000.0,397050.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,170.0,40.0,-15.0,4992.5,10000.0,12,'[]');
INSERT INTO "day_versions" VALUES(6,5,1,5,NULL,39,'2026-01-07T12:00:00Z',NULL,'chp','exact','optimal',17764.358551036,5540.737672246,12223.62087879,0.0,0.0,0.0,0.0,0.0,0.0,0.0,1776.435855103,0.0,10.0,10.0,10.0,3,'[]');
CREATE TABLE demand_records (
	source_id INTEGER NOT NULL, 
	day DATE NOT NULL, 
	period INTEGER NOT NULL, 
	event_id INTEGER NOT NULL, 
	starts_at TEXT NOT NULL, 
	minutes INTEGER NOT NULL, 
	demand_mw DOUBLE NOT NULL, 
	replaced_by_event_id INTEGER, 
	PRIMARY KEY (source_id, day, period, event_id), 
	CONSTRAINT record_is_a_period CHECK (period >= 1 AND minutes >= 1), 
	CONSTRAINT record_is_finite CHECK (abs(demand_mw) < 1e30), 
	CONSTRAINT record_is_replaced_later CHECK (replaced_by_event_id > event_id), 
	FOREIGN KEY(source_id) REFERENCES demand_sources (id), 
	FOREIGN KEY(event_id) REFERENCES events (id), 
	FOREIGN KEY(replaced_by_event_id) REFERENCES events (id)
)
 WITHOUT ROWID

;
INSERT INTO "demand_records" VALUES(1,'2026-01-05',1,3,'2026-01-05T00:00:00Z',60,130.0,8);
INSERT INTO "demand_records" VALUES(1,'2026-01-05',1,8,'2026-01-05T00:00:00Z',60,90.0,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-05',1,17,'2026-01-05T00:00:00Z',60,100.0,NULL);
INSERT INTO "demand_records" VALUES(3,'2026-01-05',1,24,'2026-01-05T00:00:00Z',60,50.0,NULL);
INSERT INTO "demand_records" VALUES(3,'2026-01-05',2,24,'2026-01-05T01:00:00Z',60,130.0,NULL);
INSERT INTO "demand_records" VALUES(4,'2026-01-05',1,31,'2026-01-05T00:00:00Z',60,40.0,NULL);
INSERT INTO "demand_records" VALUES(4,'2026-01-05',2,31,'2026-01-05T01:00:00Z',60,120.0,NULL);
INSERT INTO "demand_records" VALUES(5,'2026-01-05',1,38,'2026-01-05T00:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(5,'2026-01-05',2,38,'2026-01-05T01:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(5,'2026-01-05',3,38,'2026-01-05T02:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(5,'2026-01-05',4,38,'2026-01-05T03:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(5,'2026-01-05',5,38,'2026-01-05T04:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(5,'2026-01-05',6,38,'2026-01-05T05:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(5,'2026-01-05',7,38,'2026-01-05T06:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(5,'2026-01-05',8,38,'2026-01-05T07:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(5,'2026-01-05',9,38,'2026-01-05T08:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(5,'2026-01-05',10,38,'2026-01-05T09:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(5,'2026-01-05',11,38,'2026-01-05T10:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(5,'2026-01-05',12,38,'2026-01-05T11:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(5,'2026-01-05',13,38,'2026-01-05T12:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(5,'2026-01-05',14,38,'2026-01-05T13:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(5,'2026-01-05',15,38,'2026-01-05T14:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(5,'2026-01-05',16,38,'2026-01-05T15:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(5,'2026-01-05',17,38,'2026-01-05T16:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(5,'2026-01-05',18,38,'2026-01-05T17:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(5,'2026-01-05',19,38,'2026-01-05T18:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(5,'2026-01-05',20,38,'2026-01-05T19:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(5,'2026-01-05',21,38,'2026-01-05T20:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(5,'2026-01-05',22,38,'2026-01-05T21:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(5,'2026-01-05',23,38,'2026-01-05T22:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(5,'2026-01-05',24,38,'2026-01-05T23:00:00Z',60,80.0,NULL);
CREATE TABLE demand_sources (
	id INTEGER NOT NULL, 
	market_id INTEGER NOT NULL, 
	participant TEXT NOT NULL, 
	bus TEXT NOT NULL, 
	first_day DATE, 
	last_day DATE, 
	PRIMARY KEY (id), 
	CONSTRAINT source_days_are_in_order CHECK (first_day <= last_day), 
	CONSTRAINT source_is_named CHECK (bus <> '' AND participant <> '' AND participant <> 'operator'), 
	CONSTRAINT one_source_at_a_bus UNIQUE (market_id, participant, bus), 
	FOREIGN KEY(market_id) REFERENCES markets (id)
);
INSERT INTO "demand_sources" VALUES(1,1,'load','system','2026-01-05','2026-01-05');
INSERT INTO "demand_sources" VALUES(2,2,'load','2','2026-01-05','2026-01-05');
INSERT INTO "demand_sources" VALUES(3,3,'load','system','2026-01-05','2026-01-05');
INSERT INTO "demand_sources" VALUES(4,4,'load','system','2026-01-05','2026-01-05');
INSERT INTO "demand_sources" VALUES(5,5,'load','system','2026-01-05','2026-01-05');
CREATE TABLE events (
	id INTEGER NOT NULL, 
	market_id INTEGER NOT NULL, 
	day DATE, 
	kind TEXT NOT NULL, 
	occurred_at TEXT NOT NULL, 
	message TEXT NOT NULL, 
	details TEXT NOT NULL, 
	PRIMARY KEY (id), 
	CONSTRAINT event_has_a_kind CHECK (kind <> ''), 
	FOREIGN KEY(market_id) REFERENCES markets (id)
);
INSERT INTO "events" VALUES(1,1,NULL,'market_created','2026-01-01T12:00:00Z','Created market amended','{}');
INSERT INTO "events" VALUES(2,1,'2026-01-05','bid_submitted','2026-01-01T12:00:00Z','Took offers for 2 units, for 2026-01-05','{"units":["A","B"],"participants":["A","B"],"standing":false,"reason":null}');
INSERT INTO "events" VALUES(3,1,'2026-01-05','demand_imported','2026-01-01T12:00:00Z','Stored 1 period of demand for load, on 2026-01-05','{"participant":"load","bus":"system","first_day":"2026-01-05","last_day":"2026-01-05","added":1,"replaced":0,"reason":null}');
INSERT INTO "events" VALUES(4,1,'2026-01-05','day_cleared','2026-01-01T12:00:00Z','Cleared under chp: optimal','{"version":1,"rule":"chp","status":"optimal"}');
INSERT INTO "events" VALUES(5,1,'2026-01-05','day_checked','2026-01-01T12:00:00Z','Every limit holds, and every cost was recomputed','{"version":1}');
INSERT INTO "events" VALUES(6,1,'2026-01-05','day_settled','2026-01-01T12:00:00Z','Settled at a cost of 4,600.00 USD, with 1,100.00 of uplift','{"version":1,"cost":4600.0,"uplift":1100.0,"currency":"USD","status":"optimal","entries":6,"shortage_mwh":0.0}');
INSERT INTO "events" VALUES(7,1,'2026-01-05','day_published','2026-01-01T12:00:00Z','Published version 1, with prices for 1 period','{"version":1}');
INSERT INTO "events" VALUES(8,1,'2026-01-05','demand_imported','2026-01-01T12:00:00Z','Stored 1 period of demand for load, on 2026-01-05; 1 corrected (amended: metered)','{"participant":"load","bus":"system","first_day":"2026-01-05","last_day":"2026-01-05","added":1,"replaced":1,"reason":"metered"}');
INSERT INTO "events" VALUES(9,1,'2026-01-05','day_amended','2026-01-01T12:00:00Z','Version 2 reverses version 1: metered','{"version":2,"reason":"metered"}');
INSERT INTO "events" VALUES(10,1,'2026-01-05','day_cleared','2026-01-01T12:00:00Z','Cleared under chp: optimal','{"version":2,"rule":"chp","status":"optimal"}');
INSERT INTO "events" VALUES(11,1,'2026-01-05','day_checked','2026-01-01T12:00:00Z','Every limit holds, and every cost was recomputed','{"version":2}');
INSERT INTO "events" VALUES(12,1,'2026-01-05','day_settled','2026-01-01T12:00:00Z','Settled at a cost of 1,800.00 USD, with 0.00 of uplift','{"version":2,"cost":1800.0,"uplift":0.0,"currency":"USD","status":"optimal","entries":2,"shortage_mwh":0.0}');
INSERT INTO "events" VALUES(13,1,'2026-01-05','day_published','2026-01-01T12:00:00Z','Published version 2, with prices for 1 period','{"version":2}');
INSERT INTO "events" VALUES(14,2,NULL,'market_created','2026-01-01T12:00:00Z','Created market grid','{}');
INSERT INTO "events" VALUES(15,2,NULL,'network_imported','2026-01-01T12:00:00Z','Stored 2 lines between 2 buses','{"lines":2,"buses":2}');
INSERT INTO "events" VALUES(16,2,'2026-01-05','bid_submitted','2026-01-01T12:00:00Z','Took offers for 2 units, for 2026-01-05','{"units":["A","P"],"participants":["A","Poplar"],"standing":false,"reason":null}');
INSERT INTO "events" VALUES(17,2,'2026-01-05','demand_imported','2026-01-01T12:00:00Z','Stored 1 period of demand for load at bus 2, on 2026-01-05','{"participant":"load","bus":"2","first_day":"2026-01-05","last_day":"2026-01-05","added":1,"replaced":0,"reason":null}');
INSERT INTO "events" VALUES(18,2,'2026-01-05','day_cleared','2026-01-01T12:00:00Z','Cleared under chp: optimal','{"version":1,"rule":"chp","status":"optimal"}');
INSERT INTO "events" VALUES(19,2,'2026-01-05','day_checked','2026-01-01T12:00:00Z','Every limit holds, and every cost was recomputed','{"version":1}');
INSERT INTO "events" VALUES(20,2,'2026-01-05','day_settled','2026-01-01T12:00:00Z','Settled at a cost of 2,600.00 USD, with 0.00 of uplift','{"version":1,"cost":2600.000000001,"uplift":0.0,"currency":"USD","status":"optimal","entries":4,"shortage_mwh":0.0}');
INSERT INTO "events" VALUES(21,2,'2026-01-05','day_published','2026-01-01T12:00:00Z','Published version 1, with prices for 1 period','{"version":1}');
INSERT INTO "events" VALUES(22,3,NULL,'market_created','2026-01-01T12:00:00Z','Created market storage','{}');
INSERT INTO "events" VALUES(23,3,'2026-01-05','bid_submitted','2026-01-01T12:00:00Z','Took offers for 3 units, for 2026-01-05','{"units":["A","P","S"],"participants":["Alder","Poplar","S"],"standing":false,"reason":null}');
INSERT INTO "events" VALUES(24,3,'2026-01-05','demand_imported','2026-01-01T12:00:00Z','Stored 2 periods of demand for load, on 2026-01-05','{"participant":"load","bus":"system","first_day":"2026-01-05","last_day":"2026-01-05","added":2,"replaced":0,"reason":null}');
INSERT INTO "events" VALUES(25,3,'2026-01-05','day_cleared','2026-01-01T12:00:00Z','Cleared under chp: optimal','{"version":1,"rule":"chp","status":"optimal"}');
INSERT INTO "events" VALUES(26,3,'2026-01-05','day_checked','2026-01-01T12:00:00Z','Every limit holds, and every cost was recomputed','{"version":1}');
INSERT INTO "events" VALUES(27,3,'2026-01-05','day_settled','2026-01-01T12:00:00Z','Settled at a cost of 2,400.00 USD, with 0.00 of uplift','{"version":1,"cost":2400.0,"uplift":0.0,"currency":"USD","status":"optimal","entries":4,"shortage_mwh":0.0}');
INSERT INTO "events" VALUES(28,3,'2026-01-05','day_published','2026-01-01T12:00:00Z','Published version 1, with prices for 2 periods','{"version":1}');
INSERT INTO "events" VALUES(29,4,NULL,'market_created','2026-01-01T12:00:00Z','Created market short','{}');
INSERT INTO "events" VALUES(30,4,'2026-01-05','bid_submitted','2026-01-01T12:00:00Z','Took offers for 2 units, for 2026-01-05','{"units":["W","mill"],"participants":["W","mill"],"standing":false,"reason":null}');
INSERT INTO "events" VALUES(31,4,'2026-01-05','demand_imported','2026-01-01T12:00:00Z','Stored 2 periods of demand for load, on 2026-01-05','{"participant":"load","bus":"system","first_day":"2026-01-05","last_day":"2026-01-05","added":2,"replaced":0,"reason":null}');
INSERT INTO "events" VALUES(32,4,'2026-01-05','day_cleared','2026-01-01T12:00:00Z','Cleared under chp: optimal','{"version":1,"rule":"chp","status":"optimal"}');
INSERT INTO "events" VALUES(33,4,'2026-01-05','day_checked','2026-01-01T12:00:00Z','Every limit holds, and every cost was recomputed','{"version":1}');
INSERT INTO "events" VALUES(34,4,'2026-01-05','day_settled','2026-01-01T12:00:00Z','Settled at a cost of -1,950.00 USD, with 0.00 of uplift','{"version":1,"cost":-1950.0,"uplift":0.0,"currency":"USD","status":"optimal","entries":3,"shortage_mwh":40.0}');
INSERT INTO "events" VALUES(35,4,'2026-01-05','day_published','2026-01-01T12:00:00Z','Published version 1, with prices for 2 periods','{"version":1}');
INSERT INTO "events" VALUES(36,5,NULL,'market_created','2026-01-01T12:00:00Z','Created market nightly','{}');
INSERT INTO "events" VALUES(37,5,'2026-01-02','bid_submitted','2026-01-01T12:00:00Z','Took offers for 1 unit, from 2026-01-02 on','{"units":["A"],"participants":["Alder"],"standing":true,"reason":null}');
INSERT INTO "events" VALUES(38,5,'2026-01-05','demand_imported','2026-01-01T12:00:00Z','Stored 24 periods of demand for load, on 2026-01-05','{"participant":"load","bus":"system","first_day":"2026-01-05","last_day":"2026-01-05","added":24,"replaced":0,"reason":null}');
INSERT INTO "events" VALUES(39,5,'2026-01-05','gate_closed','2026-01-07T12:00:00Z','Bids and demand are frozen as at 2026-01-04 22:00 UTC','{"gate":"2026-01-04T22:00:00+00:00"}');
INSERT INTO "events" VALUES(40,5,'2026-01-05','day_cleared','2026-01-07T12:00:00Z','Cleared under chp: optimal','{"version":1,"rule":"chp","status":"optimal"}');
INSERT INTO "events" VALUES(41,5,'2026-01-05','day_checked','2026-01-07T12:00:00Z','Every limit holds, and every cost was recomputed','{"version":1}');
INSERT INTO "events" VALUES(42,5,'2026-01-05','day_settled','2026-01-07T12:00:00Z','Settled at a cost of 17,764.36 USD, with 0.00 of uplift','{"version":1,"cost":17764.358551036,"uplift":0.0,"currency":"USD","status":"optimal","entries":3,"shortage_mwh":0.0}');
INSERT INTO "events" VALUES(43,5,'2026-01-05','day_published','2026-01-07T12:00:00Z','Published version 1, with prices for 24 periods','{"version":1}');
INSERT INTO "events" VALUES(44,5,'2026-01-06','day_skipped','2026-01-07T12:00:00Z','Skipped: no forecast','{"reason":"no forecast"}');
INSERT INTO "events" VALUES(45,5,'2026-01-07','gate_closed','2026-01-07T12:00:00Z','Bids and demand are frozen as at 2026-01-06 22:00 UTC','{"gate":"2026-01-06T22:00:00+00:00"}');
INSERT INTO "events" VALUES(46,5,'2026-01-07','clearing_failed','2026-01-07T12:00:00Z','Did not clear: there is no demand for it yet','{"reason":"there is no demand for it yet"}');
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
 WITHOUT ROWID

;
INSERT INTO "hourly_rounds" VALUES(1,1,'2026-01-05T00:00:00Z',60,130.0,0.0,50.0,50.0);
INSERT INTO "hourly_rounds" VALUES(2,1,'2026-01-05T00:00:00Z',60,90.0,0.0,20.0,20.0);
INSERT INTO "hourly_rounds" VALUES(3,1,'2026-01-05T00:00:00Z',60,100.0,0.0,50.0,50.0);
INSERT INTO "hourly_rounds" VALUES(4,1,'2026-01-05T00:00:00Z',60,50.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(4,2,'2026-01-05T01:00:00Z',60,130.0,0.0,50.0,50.0);
INSERT INTO "hourly_rounds" VALUES(5,1,'2026-01-05T00:00:00Z',60,50.0,0.0,-15.0,-15.0);
INSERT INTO "hourly_rounds" VALUES(5,2,'2026-01-05T01:00:00Z',60,120.0,0.0,10000.0,10000.0);
INSERT INTO "hourly_rounds" VALUES(6,1,'2026-01-05T00:00:00Z',60,74.011183414,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(6,2,'2026-01-05T01:00:00Z',60,74.060597552,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(6,3,'2026-01-05T02:00:00Z',60,73.974701245,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(6,4,'2026-01-05T03:00:00Z',60,73.834627981,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(6,5,'2026-01-05T04:00:00Z',60,73.88819125,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(6,6,'2026-01-05T05:00:00Z',60,74.024230464,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(6,7,'2026-01-05T06:00:00Z',60,73.989468888,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(6,8,'2026-01-05T07:00:00Z',60,74.161478164,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(6,9,'2026-01-05T08:00:00Z',60,74.054147167,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(6,10,'2026-01-05T09:00:00Z',60,73.813494921,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(6,11,'2026-01-05T10:00:00Z',60,74.043699526,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(6,12,'2026-01-05T11:00:00Z',60,74.014956619,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(6,13,'2026-01-05T12:00:00Z',60,73.95996248,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(6,14,'2026-01-05T13:00:00Z',60,74.102973323,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(6,15,'2026-01-05T14:00:00Z',60,74.030506015,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(6,16,'2026-01-05T15:00:00Z',60,74.219927774,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(6,17,'2026-01-05T16:00:00Z',60,73.885013621,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(6,18,'2026-01-05T17:00:00Z',60,74.185639674,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(6,19,'2026-01-05T18:00:00Z',60,74.210082277,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(6,20,'2026-01-05T19:00:00Z',60,74.05812323,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(6,21,'2026-01-05T20:00:00Z',60,73.992054251,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(6,22,'2026-01-05T21:00:00Z',60,73.906202528,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(6,23,'2026-01-05T22:00:00Z',60,74.038263465,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(6,24,'2026-01-05T23:00:00Z',60,73.976329274,0.0,10.0,10.0);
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
INSERT INTO "market_days" VALUES(1,1,'2026-01-05','2026-01-05T00:00:00Z',1,60,'settled',2,3,NULL,0,NULL,0,0,'{"reserve_mw":0.0,"reserve_penalty_per_mwh":null,"penalties_are_costs":false}');
INSERT INTO "market_days" VALUES(2,2,'2026-01-05','2026-01-05T00:00:00Z',1,60,'settled',1,17,NULL,0,NULL,0,0,'{"reserve_mw":0.0,"reserve_penalty_per_mwh":null,"penalties_are_costs":false}');
INSERT INTO "market_days" VALUES(3,3,'2026-01-05','2026-01-05T00:00:00Z',2,60,'settled',1,24,NULL,0,NULL,0,0,'{"reserve_mw":0.0,"reserve_penalty_per_mwh":null,"penalties_are_costs":false}');
INSERT INTO "market_days" VALUES(4,4,'2026-01-05','2026-01-05T00:00:00Z',2,60,'settled',1,31,NULL,0,NULL,0,0,'{"reserve_mw":0.0,"reserve_penalty_per_mwh":null,"penalties_are_costs":false}');
INSERT INTO "market_days" VALUES(5,5,'2026-01-05','2026-01-05T00:00:00Z',24,60,'settled',1,39,NULL,0,NULL,0,0,NULL);
INSERT INTO "market_days" VALUES(6,5,'2026-01-06','2026-01-06T00:00:00Z',24,60,'skipped',NULL,NULL,'no forecast',0,NULL,0,0,NULL);
INSERT INTO "market_days" VALUES(7,5,'2026-01-07','2026-01-07T00:00:00Z',24,60,'failed',NULL,45,'there is no demand for it yet',1,'2026-01-07T12:01:00Z',0,0,NULL);
CREATE TABLE market_settings (
	id INTEGER NOT NULL, 
	market_id INTEGER NOT NULL, 
	event_id INTEGER NOT NULL, 
	settings TEXT NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(market_id) REFERENCES markets (id), 
	FOREIGN KEY(event_id) REFERENCES events (id)
);
INSERT INTO "market_settings" VALUES(1,1,1,'{"name":"amended","timezone":"UTC","period_minutes":60,"currency":"USD","gate_closure":null,"first_day":null,"price_cap":10000.0,"price_floor":-1000.0,"uplift":"lost_opportunity","reserve_share":0.0,"pricing":{"rule":"chp","method":"exact","initial_price":100.0,"step":0.1,"iterations":100,"tolerance":1e-06,"oracle":"compiled","convex_cost":0.1,"curve_error_per_mwh":0.1},"schedule":{"gap":null,"time_limit_s":1800.0},"demand_response":null}');
INSERT INTO "market_settings" VALUES(2,2,14,'{"name":"grid","timezone":"UTC","period_minutes":60,"currency":"USD","gate_closure":null,"first_day":null,"price_cap":10000.0,"price_floor":-1000.0,"uplift":"lost_opportunity","reserve_share":0.0,"pricing":{"rule":"chp","method":"exact","initial_price":100.0,"step":0.1,"iterations":100,"tolerance":1e-06,"oracle":"compiled","convex_cost":0.1,"curve_error_per_mwh":0.1},"schedule":{"gap":null,"time_limit_s":1800.0},"demand_response":null}');
INSERT INTO "market_settings" VALUES(3,3,22,'{"name":"storage","timezone":"UTC","period_minutes":60,"currency":"USD","gate_closure":null,"first_day":null,"price_cap":10000.0,"price_floor":-1000.0,"uplift":"lost_opportunity","reserve_share":0.0,"pricing":{"rule":"chp","method":"exact","initial_price":100.0,"step":0.1,"iterations":100,"tolerance":1e-06,"oracle":"compiled","convex_cost":0.1,"curve_error_per_mwh":0.1},"schedule":{"gap":null,"time_limit_s":1800.0},"demand_response":null}');
INSERT INTO "market_settings" VALUES(4,4,29,'{"name":"short","timezone":"UTC","period_minutes":60,"currency":"USD","gate_closure":null,"first_day":null,"price_cap":10000.0,"price_floor":-1000.0,"uplift":"lost_opportunity","reserve_share":0.0,"pricing":{"rule":"chp","method":"exact","initial_price":100.0,"step":0.1,"iterations":100,"tolerance":1e-06,"oracle":"compiled","convex_cost":0.1,"curve_error_per_mwh":0.1},"schedule":{"gap":null,"time_limit_s":1800.0},"demand_response":null}');
INSERT INTO "market_settings" VALUES(5,5,36,'{"name":"nightly","timezone":"UTC","period_minutes":60,"currency":"USD","gate_closure":"22:00:00","first_day":"2026-01-05","price_cap":10000.0,"price_floor":-1000.0,"uplift":"lost_opportunity","reserve_share":0.0,"pricing":{"rule":"chp","method":"exact","initial_price":100.0,"step":0.1,"iterations":100,"tolerance":1e-06,"oracle":"compiled","convex_cost":0.1,"curve_error_per_mwh":0.1},"schedule":{"gap":null,"time_limit_s":1800.0},"demand_response":{"fixed_share":0.8,"responsive_share":0.2,"utility":500.0,"noise":0.01,"seed":0,"constant":0.0}}');
CREATE TABLE markets (
	id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	PRIMARY KEY (id), 
	CONSTRAINT market_has_a_name CHECK (name <> ''), 
	CONSTRAINT one_market_of_a_name UNIQUE (name)
);
INSERT INTO "markets" VALUES(1,'amended');
INSERT INTO "markets" VALUES(2,'grid');
INSERT INTO "markets" VALUES(3,'storage');
INSERT INTO "markets" VALUES(4,'short');
INSERT INTO "markets" VALUES(5,'nightly');
CREATE TABLE networks (
	id INTEGER NOT NULL, 
	market_id INTEGER NOT NULL, 
	event_id INTEGER NOT NULL, 
	lines TEXT NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(market_id) REFERENCES markets (id), 
	FOREIGN KEY(event_id) REFERENCES events (id)
);
INSERT INTO "networks" VALUES(1,2,15,'[{"name":"x","from_bus":"1","to_bus":"2","reactance":0.1,"limit_mw":40.0,"penalty_per_mwh":null},{"name":"y","from_bus":"1","to_bus":"2","reactance":0.2,"limit_mw":40.0,"penalty_per_mwh":null}]');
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
 WITHOUT ROWID

;
INSERT INTO "price_iterations" VALUES(1,0,0,3500.0,NULL,'[50.0]','[100.0]','[130.0]');
INSERT INTO "price_iterations" VALUES(1,1,1,2.9830769230769219576e+03,NULL,'[57.38461538461539]','[200.0]','[130.0]');
INSERT INTO "price_iterations" VALUES(1,2,2,3.46307692307692377648e+03,NULL,'[48.769230769230774]','[100.0]','[130.0]');
INSERT INTO "price_iterations" VALUES(1,3,3,3500.0,3500.0,'[50.0]','[100.0]','[130.0]');
INSERT INTO "price_iterations" VALUES(2,0,0,1800.0,NULL,'[20.0]','[0.0]','[90.0]');
INSERT INTO "price_iterations" VALUES(2,1,1,1720.0,NULL,'[28.0]','[100.0]','[90.0]');
INSERT INTO "price_iterations" VALUES(2,2,2,1.72444444444444434341e+03,NULL,'[27.555555555555557]','[100.0]','[90.0]');
INSERT INTO "price_iterations" VALUES(2,3,3,1800.0,1800.0,'[20.0]','[0.0]','[90.0]');
INSERT INTO "price_iterations" VALUES(3,0,0,1000.0,NULL,'[10.0]','[0.0]','[100.0]');
INSERT INTO "price_iterations" VALUES(3,1,1,6.28444444444515511356e+02,NULL,'[14.711111111112356]','[200.0]','[100.0]');
INSERT INTO "price_iterations" VALUES(3,2,2,8.42666666666773380746e+02,NULL,'[13.066666666668533]','[200.0]','[100.0]');
INSERT INTO "price_iterations" VALUES(3,3,3,1000.0,NULL,'[10.0]','[0.0]','[100.0]');
INSERT INTO "price_iterations" VALUES(3,4,4,1.02133333333335986022e+03,NULL,'[10.5333333333336]','[0.0]','[100.0]');
INSERT INTO "price_iterations" VALUES(3,5,5,1064.00000000008,NULL,'[11.6000000000008]','[0.0]','[100.0]');
INSERT INTO "price_iterations" VALUES(3,6,6,1149.33333333352,NULL,'[13.7333333333352]','[0.0]','[100.0]');
INSERT INTO "price_iterations" VALUES(3,7,7,1320.0000000004,NULL,'[18.000000000004]','[0.0]','[100.0]');
INSERT INTO "price_iterations" VALUES(3,8,8,1.66133333333416021554e+03,NULL,'[26.533333333341602]','[0.0]','[100.0]');
INSERT INTO "price_iterations" VALUES(3,9,9,2.34400000000168074625e+03,NULL,'[43.600000000016806]','[0.0]','[100.0]');
INSERT INTO "price_iterations" VALUES(3,10,10,-1.83733333333672089783e+03,2.60000000000120053307e+03,'[77.73333333336721]','[200.0]','[100.0]');
INSERT INTO "price_iterations" VALUES(3,11,11,2600.0,2600.0000000012,'[50.0]','[0.0]','[100.0]');
INSERT INTO "price_iterations" VALUES(4,0,0,2400.0,NULL,'[10.0,50.0]','[-20.0,116.0]','[50.0,130.0]');
INSERT INTO "price_iterations" VALUES(4,1,1,7.27466666666667151732e+02,NULL,'[34.888888888888886,54.977777777777774]','[80.0,316.0]','[50.0,130.0]');
INSERT INTO "price_iterations" VALUES(4,2,2,1.1795555555555547471e+03,NULL,'[29.55555555555555,21.911111111111104]','[100.0,100.0]','[50.0,130.0]');
INSERT INTO "price_iterations" VALUES(4,3,3,2400.0,2400.0,'[10.0,50.0]','[-20.0,116.0]','[50.0,130.0]');
INSERT INTO "price_iterations" VALUES(5,0,0,1050.0,NULL,'[-15.0,100.0]','[0.0,80.0]','[50.0,120.0]');
INSERT INTO "price_iterations" VALUES(5,1,1,1130.0,NULL,'[25.0,132.0]','[80.0,80.0]','[50.0,120.0]');
INSERT INTO "price_iterations" VALUES(5,2,2,2130.0,NULL,'[13.0,148.0]','[80.0,80.0]','[50.0,120.0]');
INSERT INTO "price_iterations" VALUES(5,3,3,3026.0,NULL,'[0.1999999999999993,160.8]','[80.0,80.0]','[50.0,120.0]');
INSERT INTO "price_iterations" VALUES(5,4,4,4506.0,NULL,'[-15.0,186.4]','[0.0,80.0]','[50.0,120.0]');
INSERT INTO "price_iterations" VALUES(5,5,5,6.55400000000000363797e+03,NULL,'[-15.0,237.60000000000002]','[0.0,80.0]','[50.0,120.0]');
INSERT INTO "price_iterations" VALUES(5,6,6,10650.0,NULL,'[-15.0,340.0]','[0.0,80.0]','[50.0,120.0]');
INSERT INTO "price_iterations" VALUES(5,7,7,1.88419999999999927247e+04,NULL,'[-15.0,544.8]','[0.0,80.0]','[50.0,120.0]');
INSERT INTO "price_iterations" VALUES(5,8,8,35226.0,NULL,'[-15.0,954.4]','[0.0,80.0]','[50.0,120.0]');
INSERT INTO "price_iterations" VALUES(5,9,9,67994.0,NULL,'[-15.0,1773.6]','[0.0,80.0]','[50.0,120.0]');
INSERT INTO "price_iterations" VALUES(5,10,10,133530.0,NULL,'[-15.0,3412.0]','[0.0,80.0]','[50.0,120.0]');
INSERT INTO "price_iterations" VALUES(5,11,11,264602.0,397050.0,'[-15.0,6688.8]','[0.0,80.0]','[50.0,120.0]');
INSERT INTO "price_iterations" VALUES(5,12,12,397050.0,397050.0,'[-15.0,10000.0]','[0.0,80.0]','[50.0,120.0]');
INSERT INTO "price_iterations" VALUES(6,0,0,1.22236208787896066493e+04,NULL,'[10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0]','[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0]','[74.011183414,74.060597552,73.974701245,73.834627981,73.88819125,74.024230464,73.989468888,74.161478164,74.054147167,73.813494921,74.043699526,74.014956619,73.95996248,74.102973323,74.030506015,74.219927774,73.885013621,74.185639674,74.210082277,74.05812323,73.992054251,73.906202528,74.038263465,73.976329274]');
INSERT INTO "price_iterations" VALUES(6,1,1,9.14084852508042422416e+03,NULL,'[14.625698963400872,14.628787346996557,14.623418827792513,14.614664248835593,14.618011953123482,14.626514404017557,14.624341805484775,14.63509238524914,14.628384197967303,14.613343432556652,14.627731220353503,14.625934788673833,14.622497654982677,14.631435832705458,14.626906625956776,14.63874548586282,14.617813351337723,14.636602479612126,14.638130142297708,14.628632701886476,14.62450339068977,14.619137657994177,14.627391466543143,14.62352057965272]','[100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0]','[70.844926481,70.877260099,70.821045996,70.729287662,70.764388538,70.853465007,70.830713492,70.943227891,70.873040133,70.715434402,70.866204591,70.847395919,70.811396189,70.904977364,70.857571646,70.981423226,70.762306635,70.959019136,70.974990779,70.875641378,70.832405849,70.776188008,70.862647717,70.82211183]');
INSERT INTO "price_iterations" VALUES(6,2,2,9.77330126200145241424e+03,NULL,'[13.714602915945845,13.718701725092856,13.711576515175327,13.699954488272523,13.704399094926792,13.715685185487361,13.71280160209956,13.727068256849805,13.718166702126108,13.698200757605964,13.717300113812545,13.714915911151746,13.710353785881273,13.722216375341615,13.716205739907593,13.73191496168289,13.704135433679536,13.729071827604214,13.731098604148514,13.71849649493441,13.713016073481905,13.70589353323064,13.716849207685218,13.711711574343934]','[100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0]','[71.299652404,71.333490992,71.274656735,71.178584418,71.215340988,71.30858891,71.284776064,71.402511573,71.329074931,71.164075848,71.321921546,71.302236983,71.264555412,71.362493818,71.312886818,71.442463635,71.21316107,71.419030071,71.435735895,71.331797062,71.286547465,71.227695519,71.318199182,71.275772408]');
INSERT INTO "price_iterations" VALUES(6,3,3,1.22236208787896066493e+04,1.22236208787896066493e+04,'[10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0]','[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0]','[74.011183414,74.060597552,73.974701245,73.834627981,73.88819125,74.024230464,73.989468888,74.161478164,74.054147167,73.813494921,74.043699526,74.014956619,73.95996248,74.102973323,74.030506015,74.219927774,73.885013621,74.185639674,74.210082277,74.05812323,73.992054251,73.906202528,74.038263465,73.976329274]');
CREATE TABLE replayed_closings (
	backtest_id INTEGER NOT NULL, 
	digest TEXT NOT NULL, 
	states TEXT NOT NULL, 
	PRIMARY KEY (backtest_id, digest), 
	FOREIGN KEY(backtest_id) REFERENCES backtests (id)
);
INSERT INTO "replayed_closings" VALUES(1,'ff4451835ffd84165ae7344d5e8888e6','{"A":{"on":true,"hours":1.0,"output_mw":60.0},"P":{"on":true,"hours":1.0,"output_mw":40.0}}');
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
	details TEXT, 
	PRIMARY KEY (backtest_id, day, rule), 
	CONSTRAINT replay_status_is_known CHECK (status IN ('optimal', 'feasible', 'failed')), 
	CONSTRAINT failed_replay_says_why CHECK ((status = 'failed') = (reason IS NOT NULL)), 
	FOREIGN KEY(backtest_id) REFERENCES backtests (id)
)
 WITHOUT ROWID

;
INSERT INTO "replayed_days" VALUES(1,'2026-01-05','chp','optimal',NULL,'ff4451835ffd84165ae7344d5e8888e6','2026-01-05T00:00:00Z',1,60,1.0,100.0,0.0,10.0,30.0,50.0,2600.000000001,0.0,2600.0,0.0,0.0,0.0,2400.0,0.0,0.0,0.0,500000,0,'{"binding_lines":[{"line":"x","from_bus":"1","to_bus":"2","hours":1.0,"max_price_per_mwh":60.0,"congestion_rent":2400.0}],"iterations":[{"dual_value":1000.0,"bound":null},{"dual_value":628.4444444445155,"bound":null},{"dual_value":842.6666666667734,"bound":null},{"dual_value":1000.0,"bound":null},{"dual_value":1021.3333333333599,"bound":null},{"dual_value":1064.00000000008,"bound":null},{"dual_value":1149.33333333352,"bound":null},{"dual_value":1320.0000000004,"bound":null},{"dual_value":1661.3333333341602,"bound":null},{"dual_value":2344.0000000016807,"bound":null},{"dual_value":-1837.333333336721,"bound":2600.0000000012005},{"dual_value":2600.0,"bound":2600.0000000012}],"imbalances":[]}');
INSERT INTO "replayed_days" VALUES(1,'2026-01-05','dispatchable','optimal',NULL,'ff4451835ffd84165ae7344d5e8888e6','2026-01-05T00:00:00Z',1,60,1.0,100.0,0.0,10.0,30.0,50.0,2600.000000001,0.0,2600.0,0.0,0.0,0.0,2400.0,0.0,0.0,0.0,500000,0,'{"binding_lines":[{"line":"x","from_bus":"1","to_bus":"2","hours":1.0,"max_price_per_mwh":60.0,"congestion_rent":2400.0}],"iterations":[{"dual_value":1000.0,"bound":null},{"dual_value":628.4444444445155,"bound":null},{"dual_value":842.6666666667734,"bound":null},{"dual_value":1000.0,"bound":null},{"dual_value":1021.3333333333599,"bound":null},{"dual_value":1064.00000000008,"bound":null},{"dual_value":1149.33333333352,"bound":null},{"dual_value":1320.0000000004,"bound":null},{"dual_value":1661.3333333341602,"bound":null},{"dual_value":2344.0000000016807,"bound":null},{"dual_value":-1837.333333336721,"bound":2600.0000000012005},{"dual_value":2600.0,"bound":2600.0000000012}],"imbalances":[]}');
INSERT INTO "replayed_days" VALUES(1,'2026-01-05','ip','optimal',NULL,'ff4451835ffd84165ae7344d5e8888e6','2026-01-05T00:00:00Z',1,60,1.0,100.0,0.0,10.0,30.0,50.0,2600.000000001,0.0,2600.0,0.0,0.0,0.0,2400.0,0.0,0.0,0.0,500000,0,'{"binding_lines":[{"line":"x","from_bus":"1","to_bus":"2","hours":1.0,"max_price_per_mwh":60.0,"congestion_rent":2400.0}],"iterations":[{"dual_value":1000.0,"bound":null},{"dual_value":628.4444444445155,"bound":null},{"dual_value":842.6666666667734,"bound":null},{"dual_value":1000.0,"bound":null},{"dual_value":1021.3333333333599,"bound":null},{"dual_value":1064.00000000008,"bound":null},{"dual_value":1149.33333333352,"bound":null},{"dual_value":1320.0000000004,"bound":null},{"dual_value":1661.3333333341602,"bound":null},{"dual_value":2344.0000000016807,"bound":null},{"dual_value":-1837.333333336721,"bound":2600.0000000012005},{"dual_value":2600.0,"bound":2600.0000000012}],"imbalances":[]}');
INSERT INTO "replayed_days" VALUES(1,'2026-01-06','chp','failed','no offer stands for it',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "replayed_days" VALUES(1,'2026-01-06','dispatchable','failed','no offer stands for it',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "replayed_days" VALUES(1,'2026-01-06','ip','failed','no offer stands for it',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
CREATE TABLE replayed_earnings (
	backtest_id INTEGER NOT NULL, 
	day DATE NOT NULL, 
	rule TEXT NOT NULL, 
	participant TEXT NOT NULL, 
	amount_cents BIGINT NOT NULL, 
	uplift_cents BIGINT NOT NULL, 
	net_benefit DOUBLE NOT NULL, 
	PRIMARY KEY (backtest_id, day, rule, participant), 
	FOREIGN KEY(backtest_id, day, rule) REFERENCES replayed_days (backtest_id, day, rule), 
	FOREIGN KEY(backtest_id) REFERENCES backtests (id)
)
 WITHOUT ROWID

;
INSERT INTO "replayed_earnings" VALUES(1,'2026-01-05','chp','A',60000,0,0.0);
INSERT INTO "replayed_earnings" VALUES(1,'2026-01-05','chp','Poplar',200000,0,-9.99989424599334597587e-10);
INSERT INTO "replayed_earnings" VALUES(1,'2026-01-05','chp','load',-500000,0,-5000.0);
INSERT INTO "replayed_earnings" VALUES(1,'2026-01-05','chp','operator',240000,0,2400.0);
INSERT INTO "replayed_earnings" VALUES(1,'2026-01-05','dispatchable','A',60000,0,0.0);
INSERT INTO "replayed_earnings" VALUES(1,'2026-01-05','dispatchable','Poplar',200000,0,-9.99989424599334597587e-10);
INSERT INTO "replayed_earnings" VALUES(1,'2026-01-05','dispatchable','load',-500000,0,-5000.0);
INSERT INTO "replayed_earnings" VALUES(1,'2026-01-05','dispatchable','operator',240000,0,2400.0);
INSERT INTO "replayed_earnings" VALUES(1,'2026-01-05','ip','A',60000,0,0.0);
INSERT INTO "replayed_earnings" VALUES(1,'2026-01-05','ip','Poplar',200000,0,-9.99989424599334597587e-10);
INSERT INTO "replayed_earnings" VALUES(1,'2026-01-05','ip','load',-500000,0,-5000.0);
INSERT INTO "replayed_earnings" VALUES(1,'2026-01-05','ip','operator',240000,0,2400.0);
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
 WITHOUT ROWID

;
INSERT INTO "replayed_prices" VALUES(1,'2026-01-05','chp','1',1,'2026-01-05T00:00:00Z',10.0,0.0,100.0);
INSERT INTO "replayed_prices" VALUES(1,'2026-01-05','chp','2',1,'2026-01-05T00:00:00Z',50.0,0.0,100.0);
INSERT INTO "replayed_prices" VALUES(1,'2026-01-05','dispatchable','1',1,'2026-01-05T00:00:00Z',10.0,0.0,100.0);
INSERT INTO "replayed_prices" VALUES(1,'2026-01-05','dispatchable','2',1,'2026-01-05T00:00:00Z',50.0,0.0,100.0);
INSERT INTO "replayed_prices" VALUES(1,'2026-01-05','ip','1',1,'2026-01-05T00:00:00Z',10.0,0.0,100.0);
INSERT INTO "replayed_prices" VALUES(1,'2026-01-05','ip','2',1,'2026-01-05T00:00:00Z',50.0,0.0,100.0);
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
	output_mw TEXT NOT NULL, 
	PRIMARY KEY (backtest_id, day, rule, unit), 
	FOREIGN KEY(backtest_id, day, rule) REFERENCES replayed_days (backtest_id, day, rule), 
	FOREIGN KEY(backtest_id) REFERENCES backtests (id)
)
 WITHOUT ROWID

;
INSERT INTO "replayed_units" VALUES(1,'2026-01-05','chp','A','A','thermal',60.0,600.0,0.0,0.0,0.0,'[1]','[60.0]');
INSERT INTO "replayed_units" VALUES(1,'2026-01-05','chp','P','Poplar','thermal',40.0,2000.000000001,0.0,0.0,0.0,'[1]','[40.0]');
INSERT INTO "replayed_units" VALUES(1,'2026-01-05','dispatchable','A','A','thermal',60.0,600.0,0.0,0.0,0.0,'[1]','[60.0]');
INSERT INTO "replayed_units" VALUES(1,'2026-01-05','dispatchable','P','Poplar','thermal',40.0,2000.000000001,0.0,0.0,0.0,'[1]','[40.0]');
INSERT INTO "replayed_units" VALUES(1,'2026-01-05','ip','A','A','thermal',60.0,600.0,0.0,0.0,0.0,'[1]','[60.0]');
INSERT INTO "replayed_units" VALUES(1,'2026-01-05','ip','P','Poplar','thermal',40.0,2000.000000001,0.0,0.0,0.0,'[1]','[40.0]');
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
 WITHOUT ROWID

;
INSERT INTO "round_flows" VALUES(3,0,1,'x','1','2',40.0,40.0,60.0);
INSERT INTO "round_flows" VALUES(3,1,1,'y','1','2',40.0,20.0,0.0);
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
 WITHOUT ROWID

;
INSERT INTO "round_imbalances" VALUES(5,0,'shortage',2,'system',40.0,'capacity: all that is offered is in use');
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
 WITHOUT ROWID

;
INSERT INTO "round_prices" VALUES(1,'system',1,50.0);
INSERT INTO "round_prices" VALUES(2,'system',1,20.0);
INSERT INTO "round_prices" VALUES(3,'1',1,10.0);
INSERT INTO "round_prices" VALUES(3,'2',1,50.0);
INSERT INTO "round_prices" VALUES(4,'system',1,10.0);
INSERT INTO "round_prices" VALUES(4,'system',2,50.0);
INSERT INTO "round_prices" VALUES(5,'system',1,-15.0);
INSERT INTO "round_prices" VALUES(5,'system',2,10000.0);
INSERT INTO "round_prices" VALUES(6,'system',1,10.0);
INSERT INTO "round_prices" VALUES(6,'system',2,10.0);
INSERT INTO "round_prices" VALUES(6,'system',3,10.0);
INSERT INTO "round_prices" VALUES(6,'system',4,10.0);
INSERT INTO "round_prices" VALUES(6,'system',5,10.0);
INSERT INTO "round_prices" VALUES(6,'system',6,10.0);
INSERT INTO "round_prices" VALUES(6,'system',7,10.0);
INSERT INTO "round_prices" VALUES(6,'system',8,10.0);
INSERT INTO "round_prices" VALUES(6,'system',9,10.0);
INSERT INTO "round_prices" VALUES(6,'system',10,10.0);
INSERT INTO "round_prices" VALUES(6,'system',11,10.0);
INSERT INTO "round_prices" VALUES(6,'system',12,10.0);
INSERT INTO "round_prices" VALUES(6,'system',13,10.0);
INSERT INTO "round_prices" VALUES(6,'system',14,10.0);
INSERT INTO "round_prices" VALUES(6,'system',15,10.0);
INSERT INTO "round_prices" VALUES(6,'system',16,10.0);
INSERT INTO "round_prices" VALUES(6,'system',17,10.0);
INSERT INTO "round_prices" VALUES(6,'system',18,10.0);
INSERT INTO "round_prices" VALUES(6,'system',19,10.0);
INSERT INTO "round_prices" VALUES(6,'system',20,10.0);
INSERT INTO "round_prices" VALUES(6,'system',21,10.0);
INSERT INTO "round_prices" VALUES(6,'system',22,10.0);
INSERT INTO "round_prices" VALUES(6,'system',23,10.0);
INSERT INTO "round_prices" VALUES(6,'system',24,10.0);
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
 WITHOUT ROWID

;
INSERT INTO "schedules" VALUES(1,0,1,1,80.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,1,1,1,50.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,0,1,1,90.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,1,1,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,0,1,1,60.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,1,1,1,40.0,0.0,NULL);
INSERT INTO "schedules" VALUES(4,0,1,1,70.0,0.0,NULL);
INSERT INTO "schedules" VALUES(4,0,2,1,100.0,0.0,NULL);
INSERT INTO "schedules" VALUES(4,1,1,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(4,1,2,1,14.0,0.0,NULL);
INSERT INTO "schedules" VALUES(4,2,1,1,-20.0,0.0,16.0);
INSERT INTO "schedules" VALUES(4,2,2,1,16.0,0.0,0.0);
INSERT INTO "schedules" VALUES(5,0,1,1,50.0,0.0,NULL);
INSERT INTO "schedules" VALUES(5,0,2,1,80.0,0.0,NULL);
INSERT INTO "schedules" VALUES(5,1,1,1,-10.0,0.0,NULL);
INSERT INTO "schedules" VALUES(5,1,2,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(6,0,1,1,74.011183414,0.0,NULL);
INSERT INTO "schedules" VALUES(6,0,2,1,74.060597552,0.0,NULL);
INSERT INTO "schedules" VALUES(6,0,3,1,73.974701245,0.0,NULL);
INSERT INTO "schedules" VALUES(6,0,4,1,73.834627981,0.0,NULL);
INSERT INTO "schedules" VALUES(6,0,5,1,73.88819125,0.0,NULL);
INSERT INTO "schedules" VALUES(6,0,6,1,74.024230464,0.0,NULL);
INSERT INTO "schedules" VALUES(6,0,7,1,73.989468888,0.0,NULL);
INSERT INTO "schedules" VALUES(6,0,8,1,74.161478164,0.0,NULL);
INSERT INTO "schedules" VALUES(6,0,9,1,74.054147167,0.0,NULL);
INSERT INTO "schedules" VALUES(6,0,10,1,73.813494921,0.0,NULL);
INSERT INTO "schedules" VALUES(6,0,11,1,74.043699526,0.0,NULL);
INSERT INTO "schedules" VALUES(6,0,12,1,74.014956619,0.0,NULL);
INSERT INTO "schedules" VALUES(6,0,13,1,73.95996248,0.0,NULL);
INSERT INTO "schedules" VALUES(6,0,14,1,74.102973323,0.0,NULL);
INSERT INTO "schedules" VALUES(6,0,15,1,74.030506015,0.0,NULL);
INSERT INTO "schedules" VALUES(6,0,16,1,74.219927774,0.0,NULL);
INSERT INTO "schedules" VALUES(6,0,17,1,73.885013621,0.0,NULL);
INSERT INTO "schedules" VALUES(6,0,18,1,74.185639674,0.0,NULL);
INSERT INTO "schedules" VALUES(6,0,19,1,74.210082277,0.0,NULL);
INSERT INTO "schedules" VALUES(6,0,20,1,74.05812323,0.0,NULL);
INSERT INTO "schedules" VALUES(6,0,21,1,73.992054251,0.0,NULL);
INSERT INTO "schedules" VALUES(6,0,22,1,73.906202528,0.0,NULL);
INSERT INTO "schedules" VALUES(6,0,23,1,74.038263465,0.0,NULL);
INSERT INTO "schedules" VALUES(6,0,24,1,73.976329274,0.0,NULL);
INSERT INTO "schedules" VALUES(6,1,1,1,-10.011183414,0.0,NULL);
INSERT INTO "schedules" VALUES(6,1,2,1,-10.060597552,0.0,NULL);
INSERT INTO "schedules" VALUES(6,1,3,1,-9.974701245,0.0,NULL);
INSERT INTO "schedules" VALUES(6,1,4,1,-9.834627981,0.0,NULL);
INSERT INTO "schedules" VALUES(6,1,5,1,-9.88819125,0.0,NULL);
INSERT INTO "schedules" VALUES(6,1,6,1,-10.024230464,0.0,NULL);
INSERT INTO "schedules" VALUES(6,1,7,1,-9.989468888,0.0,NULL);
INSERT INTO "schedules" VALUES(6,1,8,1,-10.161478164,0.0,NULL);
INSERT INTO "schedules" VALUES(6,1,9,1,-10.054147167,0.0,NULL);
INSERT INTO "schedules" VALUES(6,1,10,1,-9.813494921,0.0,NULL);
INSERT INTO "schedules" VALUES(6,1,11,1,-10.043699526,0.0,NULL);
INSERT INTO "schedules" VALUES(6,1,12,1,-10.014956619,0.0,NULL);
INSERT INTO "schedules" VALUES(6,1,13,1,-9.95996248,0.0,NULL);
INSERT INTO "schedules" VALUES(6,1,14,1,-10.102973323,0.0,NULL);
INSERT INTO "schedules" VALUES(6,1,15,1,-10.030506015,0.0,NULL);
INSERT INTO "schedules" VALUES(6,1,16,1,-10.219927774,0.0,NULL);
INSERT INTO "schedules" VALUES(6,1,17,1,-9.885013621,0.0,NULL);
INSERT INTO "schedules" VALUES(6,1,18,1,-10.185639674,0.0,NULL);
INSERT INTO "schedules" VALUES(6,1,19,1,-10.210082277,0.0,NULL);
INSERT INTO "schedules" VALUES(6,1,20,1,-10.05812323,0.0,NULL);
INSERT INTO "schedules" VALUES(6,1,21,1,-9.992054251,0.0,NULL);
INSERT INTO "schedules" VALUES(6,1,22,1,-9.906202528,0.0,NULL);
INSERT INTO "schedules" VALUES(6,1,23,1,-10.038263465,0.0,NULL);
INSERT INTO "schedules" VALUES(6,1,24,1,-9.976329274,0.0,NULL);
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
 WITHOUT ROWID

;
INSERT INTO "settlements" VALUES(1,0,'A','A','energy',400000,NULL);
INSERT INTO "settlements" VALUES(1,1,'A','A','uplift',60000,NULL);
INSERT INTO "settlements" VALUES(1,2,'B','B','energy',250000,NULL);
INSERT INTO "settlements" VALUES(1,3,'B','B','uplift',50000,NULL);
INSERT INTO "settlements" VALUES(1,4,'load',NULL,'energy',-650000,NULL);
INSERT INTO "settlements" VALUES(1,5,'load',NULL,'uplift_charge',-110000,NULL);
INSERT INTO "settlements" VALUES(2,0,'A','A','energy',-400000,1);
INSERT INTO "settlements" VALUES(2,1,'A','A','uplift',-60000,1);
INSERT INTO "settlements" VALUES(2,2,'B','B','energy',-250000,1);
INSERT INTO "settlements" VALUES(2,3,'B','B','uplift',-50000,1);
INSERT INTO "settlements" VALUES(2,4,'load',NULL,'energy',650000,1);
INSERT INTO "settlements" VALUES(2,5,'load',NULL,'uplift_charge',110000,1);
INSERT INTO "settlements" VALUES(2,6,'A','A','energy',180000,NULL);
INSERT INTO "settlements" VALUES(2,7,'load',NULL,'energy',-180000,NULL);
INSERT INTO "settlements" VALUES(3,0,'A','A','energy',60000,NULL);
INSERT INTO "settlements" VALUES(3,1,'Poplar','P','energy',200000,NULL);
INSERT INTO "settlements" VALUES(3,2,'load',NULL,'energy',-500000,NULL);
INSERT INTO "settlements" VALUES(3,3,'operator',NULL,'congestion_rent',240000,NULL);
INSERT INTO "settlements" VALUES(4,0,'Alder','A','energy',570000,NULL);
INSERT INTO "settlements" VALUES(4,1,'Poplar','P','energy',70000,NULL);
INSERT INTO "settlements" VALUES(4,2,'S','S','energy',60000,NULL);
INSERT INTO "settlements" VALUES(4,3,'load',NULL,'energy',-700000,NULL);
INSERT INTO "settlements" VALUES(5,0,'W','W','energy',79925000,NULL);
INSERT INTO "settlements" VALUES(5,1,'load',NULL,'energy',-79940000,NULL);
INSERT INTO "settlements" VALUES(5,2,'mill','mill','energy',15000,NULL);
INSERT INTO "settlements" VALUES(6,0,'Alder','A','energy',1776436,NULL);
INSERT INTO "settlements" VALUES(6,1,'load',NULL,'energy',-1536000,NULL);
INSERT INTO "settlements" VALUES(6,2,'load','responsive demand','energy',-240436,NULL);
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
 WITHOUT ROWID

;
INSERT INTO "unit_results" VALUES(1,0,'A','A','thermal','system',1,'{"on":false,"hours":1000000.0,"output_mw":0.0}','{"on":true,"hours":1.0,"output_mw":80.0}',1600.0,2400.0,3000.0,'{"on":[1],"output_mw":[100.0],"reserve_mw":[0.0],"cost":2000.0}','[[1.0,"best"]]');
INSERT INTO "unit_results" VALUES(1,1,'B','B','thermal','system',2,'{"on":false,"hours":1000000.0,"output_mw":0.0}','{"on":true,"hours":1.0,"output_mw":50.0}',3000.0,-500.0,0.0,'{"on":[0],"output_mw":[0.0],"reserve_mw":[0.0],"cost":0.0}','[[0.7,"best"],[0.3,{"on":[1],"output_mw":[100.0],"reserve_mw":[0.0],"cost":5000.0}]]');
INSERT INTO "unit_results" VALUES(2,0,'A','A','thermal','system',1,'{"on":false,"hours":1000000.0,"output_mw":0.0}','{"on":true,"hours":1.0,"output_mw":90.0}',1800.0,0.0,0.0,NULL,'[[0.9,{"on":[1],"output_mw":[100.0],"reserve_mw":[0.0],"cost":2000.0}],[0.1,{"on":[0],"output_mw":[0.0],"reserve_mw":[0.0],"cost":0.0}]]');
INSERT INTO "unit_results" VALUES(2,1,'B','B','thermal','system',2,'{"on":false,"hours":1000000.0,"output_mw":0.0}','{"on":false,"hours":1000000.0,"output_mw":0.0}',0.0,0.0,0.0,NULL,'[[1.0,"schedule"]]');
INSERT INTO "unit_results" VALUES(3,0,'A','A','thermal','1',3,'{"on":false,"hours":1000000.0,"output_mw":0.0}','{"on":true,"hours":1.0,"output_mw":60.0}',600.0,0.0,0.0,NULL,'[[0.7,{"on":[0],"output_mw":[0.0],"reserve_mw":[0.0],"cost":0.0}],[0.3,{"on":[1],"output_mw":[200.0],"reserve_mw":[0.0],"cost":2000.0}]]');
INSERT INTO "unit_results" VALUES(3,1,'P','Poplar','thermal','2',4,'{"on":false,"hours":1000000.0,"output_mw":0.0}','{"on":true,"hours":1.0,"output_mw":40.0}',2000.000000001,0.0,0.0,NULL,'[[0.8,{"on":[0],"output_mw":[0.0],"reserve_mw":[0.0],"cost":0.0}],[0.2,{"on":[1],"output_mw":[200.0],"reserve_mw":[0.0],"cost":10000.0}]]');
INSERT INTO "unit_results" VALUES(4,0,'A','Alder','thermal','system',5,'{"on":false,"hours":1000000.0,"output_mw":0.0}','{"on":true,"hours":2.0,"output_mw":100.0}',1700.0,4000.0,4000.0,NULL,'[[0.7,{"on":[1,1],"output_mw":[100.0,100.0],"reserve_mw":[0.0,0.0],"cost":2000.0}],[0.3,{"on":[0,1],"output_mw":[0.0,100.0],"reserve_mw":[0.0,0.0],"cost":1000.0}]]');
INSERT INTO "unit_results" VALUES(4,1,'P','Poplar','thermal','system',6,'{"on":false,"hours":1000000.0,"output_mw":0.0}','{"on":true,"hours":1.0,"output_mw":14.0}',700.0,0.0,0.0,NULL,'[[0.93,{"on":[0,0],"output_mw":[0.0,0.0],"reserve_mw":[0.0,0.0],"cost":0.0}],[0.07,{"on":[0,1],"output_mw":[0.0,200.0],"reserve_mw":[0.0,0.0],"cost":10000.0}]]');
INSERT INTO "unit_results" VALUES(4,2,'S','S','storage','system',7,'0.0','0.0',0.0,600.0,600.0,NULL,'[[1.0,"schedule"]]');
INSERT INTO "unit_results" VALUES(5,0,'W','W','profiled','system',8,NULL,NULL,-1950.0,801200.0,801200.0,NULL,'[]');
INSERT INTO "unit_results" VALUES(5,1,'mill','mill','demand','system',9,NULL,NULL,-1000.0,1150.0,1150.0,NULL,'[]');
INSERT INTO "unit_results" VALUES(6,0,'A','Alder','thermal','system',10,'{"on":false,"hours":1000000.0,"output_mw":0.0}','{"on":true,"hours":24.0,"output_mw":73.976329274}',17764.358551036,0.0,0.0,NULL,'[[0.738134949209,{"on":[1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1],"output_mw":[100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":24000.0}],[0.257800722262,{"on":[0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0],"output_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":0.0}],[0.000585048407,{"on":[0,0,0,0,0,0,0,1,0,0,0,0,0,0,0,1,0,1,1,0,0,0,0,0],"output_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,100.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,100.0,0.0,100.0,100.0,0.0,0.0,0.0,0.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":4000.0}],[0.000537599518,{"on":[1,1,1,0,0,1,1,1,1,0,1,1,1,1,1,1,0,1,1,1,1,0,1,1],"output_mw":[100.0,100.0,100.0,0.0,0.0,100.0,100.0,100.0,100.0,0.0,100.0,100.0,100.0,100.0,100.0,100.0,0.0,100.0,100.0,100.0,100.0,0.0,100.0,100.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":19000.0}],[0.0005038564,{"on":[1,1,1,0,1,1,1,1,1,0,1,1,1,1,1,1,1,1,1,1,1,1,1,1],"output_mw":[100.0,100.0,100.0,0.0,100.0,100.0,100.0,100.0,100.0,0.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":22000.0}],[0.000423757713,{"on":[0,0,0,0,0,0,0,1,0,0,0,0,0,1,0,1,0,1,1,0,0,0,0,0],"output_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,100.0,0.0,0.0,0.0,0.0,0.0,100.0,0.0,100.0,0.0,100.0,100.0,0.0,0.0,0.0,0.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":5000.0}],[0.00024442603,{"on":[0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,1,0,0,1,0,0,0,0,0],"output_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,100.0,0.0,0.0,100.0,0.0,0.0,0.0,0.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":2000.0}],[0.000241615098,{"on":[0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,1,0,1,1,0,0,0,0,0],"output_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,100.0,0.0,100.0,100.0,0.0,0.0,0.0,0.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":3000.0}],[0.000211330605,{"on":[1,1,1,1,1,1,1,1,1,0,1,1,1,1,1,1,1,1,1,1,1,1,1,1],"output_mw":[100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,0.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":23000.0}],[0.000191291634,{"on":[1,1,0,0,0,1,0,1,1,0,1,1,0,1,1,1,0,1,1,1,0,0,1,0],"output_mw":[100.0,100.0,0.0,0.0,0.0,100.0,0.0,100.0,100.0,0.0,100.0,100.0,0.0,100.0,100.0,100.0,0.0,100.0,100.0,100.0,0.0,0.0,100.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":14000.0}],[0.000180112779,{"on":[1,1,1,0,0,1,1,1,1,0,1,1,1,1,1,1,0,1,1,1,1,1,1,1],"output_mw":[100.0,100.0,100.0,0.0,0.0,100.0,100.0,100.0,100.0,0.0,100.0,100.0,100.0,100.0,100.0,100.0,0.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":20000.0}],[0.00014738765,{"on":[1,1,1,0,0,1,1,1,1,0,1,1,0,1,1,1,0,1,1,1,1,0,1,1],"output_mw":[100.0,100.0,100.0,0.0,0.0,100.0,100.0,100.0,100.0,0.0,100.0,100.0,0.0,100.0,100.0,100.0,0.0,100.0,100.0,100.0,100.0,0.0,100.0,100.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":18000.0}],[0.000131396133,{"on":[1,1,0,0,0,1,1,1,1,0,1,1,0,1,1,1,0,1,1,1,1,0,1,0],"output_mw":[100.0,100.0,0.0,0.0,0.0,100.0,100.0,100.0,100.0,0.0,100.0,100.0,0.0,100.0,100.0,100.0,0.0,100.0,100.0,100.0,100.0,0.0,100.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":16000.0}],[0.000104476418,{"on":[0,1,0,0,0,0,0,1,1,0,0,0,0,1,0,1,0,1,1,1,0,0,0,0],"output_mw":[0.0,100.0,0.0,0.0,0.0,0.0,0.0,100.0,100.0,0.0,0.0,0.0,0.0,100.0,0.0,100.0,0.0,100.0,100.0,100.0,0.0,0.0,0.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":8000.0}],[9.845497e-05,{"on":[0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,1,0,0,0,0,0,0,0,0],"output_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,100.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":1000.0}],[9.2738455e-05,{"on":[0,1,0,0,0,1,0,1,1,0,1,0,0,1,1,1,0,1,1,1,0,0,1,0],"output_mw":[0.0,100.0,0.0,0.0,0.0,100.0,0.0,100.0,100.0,0.0,100.0,0.0,0.0,100.0,100.0,100.0,0.0,100.0,100.0,100.0,0.0,0.0,100.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":12000.0}],[7.7574494e-05,{"on":[0,1,0,0,0,0,0,1,1,0,1,0,0,1,0,1,0,1,1,1,0,0,1,0],"output_mw":[0.0,100.0,0.0,0.0,0.0,0.0,0.0,100.0,100.0,0.0,100.0,0.0,0.0,100.0,0.0,100.0,0.0,100.0,100.0,100.0,0.0,0.0,100.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":10000.0}],[6.275551e-05,{"on":[0,1,0,0,0,0,0,1,1,0,1,0,0,1,1,1,0,1,1,1,0,0,1,0],"output_mw":[0.0,100.0,0.0,0.0,0.0,0.0,0.0,100.0,100.0,0.0,100.0,0.0,0.0,100.0,100.0,100.0,0.0,100.0,100.0,100.0,0.0,0.0,100.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":11000.0}],[5.436061e-05,{"on":[0,1,0,0,0,0,0,1,1,0,1,0,0,1,0,1,0,1,1,1,0,0,0,0],"output_mw":[0.0,100.0,0.0,0.0,0.0,0.0,0.0,100.0,100.0,0.0,100.0,0.0,0.0,100.0,0.0,100.0,0.0,100.0,100.0,100.0,0.0,0.0,0.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":9000.0}],[3.9760627e-05,{"on":[0,1,0,0,0,0,0,1,0,0,0,0,0,1,0,1,0,1,1,1,0,0,0,0],"output_mw":[0.0,100.0,0.0,0.0,0.0,0.0,0.0,100.0,0.0,0.0,0.0,0.0,0.0,100.0,0.0,100.0,0.0,100.0,100.0,100.0,0.0,0.0,0.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":7000.0}],[3.7732044e-05,{"on":[0,1,0,0,0,1,0,1,1,0,1,1,0,1,1,1,0,1,1,1,0,0,1,0],"output_mw":[0.0,100.0,0.0,0.0,0.0,100.0,0.0,100.0,100.0,0.0,100.0,100.0,0.0,100.0,100.0,100.0,0.0,100.0,100.0,100.0,0.0,0.0,100.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":13000.0}],[3.1776286e-05,{"on":[1,1,1,0,1,1,1,1,1,0,1,1,1,1,1,1,0,1,1,1,1,1,1,1],"output_mw":[100.0,100.0,100.0,0.0,100.0,100.0,100.0,100.0,100.0,0.0,100.0,100.0,100.0,100.0,100.0,100.0,0.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":21000.0}],[2.5853633e-05,{"on":[1,1,0,0,0,1,0,1,1,0,1,1,0,1,1,1,0,1,1,1,1,0,1,0],"output_mw":[100.0,100.0,0.0,0.0,0.0,100.0,0.0,100.0,100.0,0.0,100.0,100.0,0.0,100.0,100.0,100.0,0.0,100.0,100.0,100.0,100.0,0.0,100.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":15000.0}],[2.4743218e-05,{"on":[0,1,0,0,0,0,0,1,0,0,0,0,0,1,0,1,0,1,1,0,0,0,0,0],"output_mw":[0.0,100.0,0.0,0.0,0.0,0.0,0.0,100.0,0.0,0.0,0.0,0.0,0.0,100.0,0.0,100.0,0.0,100.0,100.0,0.0,0.0,0.0,0.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":6000.0}],[1.6280298e-05,{"on":[1,1,0,0,0,1,1,1,1,0,1,1,0,1,1,1,0,1,1,1,1,0,1,1],"output_mw":[100.0,100.0,0.0,0.0,0.0,100.0,100.0,100.0,100.0,0.0,100.0,100.0,0.0,100.0,100.0,100.0,0.0,100.0,100.0,100.0,100.0,0.0,100.0,100.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":17000.0}]]');
INSERT INTO "unit_results" VALUES(6,1,'responsive demand','load','responsive','system',NULL,NULL,NULL,-5540.737672246,3136.37912121,3136.37912121,NULL,'[]');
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
 WITHOUT ROWID

;
INSERT INTO "uplift_payments" VALUES(1,0,600.0,0.0,60000);
INSERT INTO "uplift_payments" VALUES(1,1,500.0,500.0,50000);
INSERT INTO "uplift_payments" VALUES(2,0,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(2,1,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(3,0,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(3,1,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(4,0,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(4,1,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(4,2,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(5,0,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(5,1,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(6,0,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(6,1,0.0,0.0,0);
CREATE TABLE version_cases (
	version_id INTEGER NOT NULL, 
	terms TEXT NOT NULL, 
	noise TEXT, 
	digests TEXT NOT NULL, 
	PRIMARY KEY (version_id), 
	FOREIGN KEY(version_id) REFERENCES day_versions (id)
);
INSERT INTO "version_cases" VALUES(1,'{"reserve_mw":0.0,"reserve_penalty_per_mwh":null,"penalties_are_costs":false,"periods":1,"period_minutes":60,"loads":[{"demand_mw":[130.0],"participant":"load","bus":"system"}],"consumers":[],"price_cap":10000.0,"price_floor":-1000.0,"pricing":{"rule":"chp","method":"exact","initial_price":100.0,"step":0.1,"iterations":100,"tolerance":1e-06,"oracle":"compiled","convex_cost":0.1,"curve_error_per_mwh":0.1},"schedule":{"gap":null,"time_limit_s":1800.0}}',NULL,'{"day_versions":{"columns":"cost demand_value dual_value price_gap schedule_gap curve_error_per_mwh uplift make_whole congestion_rent network_shortfall demand_mwh shortage_mwh min_price_per_mwh mean_price_per_mwh max_price_per_mwh rule method status iterations warnings day_id version settings_id network_id inputs_event_id reason","sha256":"b619c226b18fdb89378334b85b2ee442"},"version_cases":{"columns":"terms noise","sha256":"42381e9ecad374cec9b229e9244091d3"},"hourly_rounds":{"columns":"period starts_at minutes demand_mw reserve_price_per_mwh lowest_price_per_mwh highest_price_per_mwh","sha256":"2643f14b1d669532346254dbd2dd2f12"},"round_prices":{"columns":"bus period price_per_mwh","sha256":"7cd5a84aaac827a628d5cb82dd3edacf"},"round_flows":{"columns":"position period line from_bus to_bus limit_mw flow_mw price_per_mwh","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"round_imbalances":{"columns":"position kind period place mw cause","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"price_iterations":{"columns":"position iteration dual_value bound price_per_mwh supply_mw demand_mw","sha256":"1be52f5e944acfca470b0854354c45f8"},"unit_results":{"columns":"position unit participant kind bus bid_id opening_state closing_state cost profit best_profit best_plan mix","sha256":"2a04afd77f4c56ae60985a84bd5c9906"},"schedules":{"columns":"position period is_on output_mw reserve_mw level_mwh","sha256":"a86ecd452f2ad84327a11e185bfd709c"},"uplift_payments":{"columns":"position lost_opportunity make_whole paid_cents","sha256":"cb9672ac0d7699e5abf82a8fb8520cdc"},"settlements":{"columns":"position participant unit kind amount_cents reverses_version","sha256":"1bec1ed31132a34d0ed51b638dcc5ffa"},"bids":{"columns":"","sha256":"0d7ddf74439339f10bb0d430eb41fe32"},"market_settings":{"columns":"","sha256":"52da429ef44afb331907a0ad6d8c732f"},"networks":{"columns":"","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"}}');
INSERT INTO "version_cases" VALUES(2,'{"reserve_mw":0.0,"reserve_penalty_per_mwh":null,"penalties_are_costs":false,"periods":1,"period_minutes":60,"loads":[{"demand_mw":[90.0],"participant":"load","bus":"system"}],"consumers":[],"price_cap":10000.0,"price_floor":-1000.0,"pricing":{"rule":"chp","method":"exact","initial_price":100.0,"step":0.1,"iterations":100,"tolerance":1e-06,"oracle":"compiled","convex_cost":0.1,"curve_error_per_mwh":0.1},"schedule":{"gap":null,"time_limit_s":1800.0}}',NULL,'{"day_versions":{"columns":"cost demand_value dual_value price_gap schedule_gap curve_error_per_mwh uplift make_whole congestion_rent network_shortfall demand_mwh shortage_mwh min_price_per_mwh mean_price_per_mwh max_price_per_mwh rule method status iterations warnings day_id version settings_id network_id inputs_event_id reason","sha256":"23d651646b511236f5544929cf764f18"},"version_cases":{"columns":"terms noise","sha256":"0f2809c244ea1b8435c421f7d54eedc1"},"hourly_rounds":{"columns":"period starts_at minutes demand_mw reserve_price_per_mwh lowest_price_per_mwh highest_price_per_mwh","sha256":"7dc5c7c2f50db86774b8b919d651725b"},"round_prices":{"columns":"bus period price_per_mwh","sha256":"bfac889f9a1bd2d7d61a37c6b6366d06"},"round_flows":{"columns":"position period line from_bus to_bus limit_mw flow_mw price_per_mwh","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"round_imbalances":{"columns":"position kind period place mw cause","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"price_iterations":{"columns":"position iteration dual_value bound price_per_mwh supply_mw demand_mw","sha256":"ea4a9d9373b0a51542d9d6c46ca7d300"},"unit_results":{"columns":"position unit participant kind bus bid_id opening_state closing_state cost profit best_profit best_plan mix","sha256":"77239e5cd712b7decf17efd8a7c9d489"},"schedules":{"columns":"position period is_on output_mw reserve_mw level_mwh","sha256":"70935b9ff8830feb9396879d6ca09773"},"uplift_payments":{"columns":"position lost_opportunity make_whole paid_cents","sha256":"1cd12e2480ae7c5d432a1455d56bbb6b"},"settlements":{"columns":"position participant unit kind amount_cents reverses_version","sha256":"5c074bf7ca329c99cd262e7c7d7b3499"},"bids":{"columns":"","sha256":"0d7ddf74439339f10bb0d430eb41fe32"},"market_settings":{"columns":"","sha256":"52da429ef44afb331907a0ad6d8c732f"},"networks":{"columns":"","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"}}');
INSERT INTO "version_cases" VALUES(3,'{"reserve_mw":0.0,"reserve_penalty_per_mwh":null,"penalties_are_costs":false,"periods":1,"period_minutes":60,"loads":[{"demand_mw":[100.0],"participant":"load","bus":"2"}],"consumers":[],"price_cap":10000.0,"price_floor":-1000.0,"pricing":{"rule":"chp","method":"exact","initial_price":100.0,"step":0.1,"iterations":100,"tolerance":1e-06,"oracle":"compiled","convex_cost":0.1,"curve_error_per_mwh":0.1},"schedule":{"gap":null,"time_limit_s":1800.0}}',NULL,'{"day_versions":{"columns":"cost demand_value dual_value price_gap schedule_gap curve_error_per_mwh uplift make_whole congestion_rent network_shortfall demand_mwh shortage_mwh min_price_per_mwh mean_price_per_mwh max_price_per_mwh rule method status iterations warnings day_id version settings_id network_id inputs_event_id reason","sha256":"ea792190008b877d889522d2d00d52ba"},"version_cases":{"columns":"terms noise","sha256":"cff3187f9c5c15b7b3994a34bc52050f"},"hourly_rounds":{"columns":"period starts_at minutes demand_mw reserve_price_per_mwh lowest_price_per_mwh highest_price_per_mwh","sha256":"4dcebda3024f32aa9ed34f048231c765"},"round_prices":{"columns":"bus period price_per_mwh","sha256":"0c271754eb2cdc58aed7206ae98bd6e1"},"round_flows":{"columns":"position period line from_bus to_bus limit_mw flow_mw price_per_mwh","sha256":"307578944bf54426fafd696ba81f4cde"},"round_imbalances":{"columns":"position kind period place mw cause","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"price_iterations":{"columns":"position iteration dual_value bound price_per_mwh supply_mw demand_mw","sha256":"b2e853f49d401362beaae035e49b5657"},"unit_results":{"columns":"position unit participant kind bus bid_id opening_state closing_state cost profit best_profit best_plan mix","sha256":"4d3db8f327e2a633b6abdb14a4e9477a"},"schedules":{"columns":"position period is_on output_mw reserve_mw level_mwh","sha256":"d46cda9540c45f07e9b8d6223908c551"},"uplift_payments":{"columns":"position lost_opportunity make_whole paid_cents","sha256":"1cd12e2480ae7c5d432a1455d56bbb6b"},"settlements":{"columns":"position participant unit kind amount_cents reverses_version","sha256":"09b26ea0bb7efdc8fbef84e2d5159b4c"},"bids":{"columns":"","sha256":"6bd7b35cd91f6a4a05f325d298b5539a"},"market_settings":{"columns":"","sha256":"ec222dbb18ed3d5d6c1e771366beed81"},"networks":{"columns":"","sha256":"266a15fc87e788dba5cfdc64bb97f42a"}}');
INSERT INTO "version_cases" VALUES(4,'{"reserve_mw":0.0,"reserve_penalty_per_mwh":null,"penalties_are_costs":false,"periods":2,"period_minutes":60,"loads":[{"demand_mw":[50.0,130.0],"participant":"load","bus":"system"}],"consumers":[],"price_cap":10000.0,"price_floor":-1000.0,"pricing":{"rule":"chp","method":"exact","initial_price":100.0,"step":0.1,"iterations":100,"tolerance":1e-06,"oracle":"compiled","convex_cost":0.1,"curve_error_per_mwh":0.1},"schedule":{"gap":null,"time_limit_s":1800.0}}',NULL,'{"day_versions":{"columns":"cost demand_value dual_value price_gap schedule_gap curve_error_per_mwh uplift make_whole congestion_rent network_shortfall demand_mwh shortage_mwh min_price_per_mwh mean_price_per_mwh max_price_per_mwh rule method status iterations warnings day_id version settings_id network_id inputs_event_id reason","sha256":"5bffd971ed77ec0cec07a67992394312"},"version_cases":{"columns":"terms noise","sha256":"d7d6305dc30e88b544031dabe378eb7d"},"hourly_rounds":{"columns":"period starts_at minutes demand_mw reserve_price_per_mwh lowest_price_per_mwh highest_price_per_mwh","sha256":"eadedb6f5c72afd43728ec4a533036c1"},"round_prices":{"columns":"bus period price_per_mwh","sha256":"fea3e6eda9af6aa8bc75eaf7142729fa"},"round_flows":{"columns":"position period line from_bus to_bus limit_mw flow_mw price_per_mwh","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"round_imbalances":{"columns":"position kind period place mw cause","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"price_iterations":{"columns":"position iteration dual_value bound price_per_mwh supply_mw demand_mw","sha256":"9aa0a747b7c4649c1992eb9144dfd551"},"unit_results":{"columns":"position unit participant kind bus bid_id opening_state closing_state cost profit best_profit best_plan mix","sha256":"c29cfd99c3f0acc91b8f8e6fe69303cf"},"schedules":{"columns":"position period is_on output_mw reserve_mw level_mwh","sha256":"b16151c1b94589114189f43a0ba2155b"},"uplift_payments":{"columns":"position lost_opportunity make_whole paid_cents","sha256":"f02a7fa3563ac438453481564512f8c7"},"settlements":{"columns":"position participant unit kind amount_cents reverses_version","sha256":"bed0066c8fb3104244aa5e67f005dd5c"},"bids":{"columns":"","sha256":"ed031f367305fa31e1ecbda8233ff43d"},"market_settings":{"columns":"","sha256":"6cbe97f9ccdd92c994c4a25db22a902d"},"networks":{"columns":"","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"}}');
INSERT INTO "version_cases" VALUES(5,'{"reserve_mw":0.0,"reserve_penalty_per_mwh":null,"penalties_are_costs":false,"periods":2,"period_minutes":60,"loads":[{"demand_mw":[40.0,120.0],"participant":"load","bus":"system"}],"consumers":[],"price_cap":10000.0,"price_floor":-1000.0,"pricing":{"rule":"chp","method":"exact","initial_price":100.0,"step":0.1,"iterations":100,"tolerance":1e-06,"oracle":"compiled","convex_cost":0.1,"curve_error_per_mwh":0.1},"schedule":{"gap":null,"time_limit_s":1800.0}}',NULL,'{"day_versions":{"columns":"cost demand_value dual_value price_gap schedule_gap curve_error_per_mwh uplift make_whole congestion_rent network_shortfall demand_mwh shortage_mwh min_price_per_mwh mean_price_per_mwh max_price_per_mwh rule method status iterations warnings day_id version settings_id network_id inputs_event_id reason","sha256":"3eb2a50ead5b1b4db1a8209e57ec6705"},"version_cases":{"columns":"terms noise","sha256":"a15406daf7c0070fa1786ae61ceaee90"},"hourly_rounds":{"columns":"period starts_at minutes demand_mw reserve_price_per_mwh lowest_price_per_mwh highest_price_per_mwh","sha256":"090b48531abd369fd54aeb4afce0a73e"},"round_prices":{"columns":"bus period price_per_mwh","sha256":"519626c2df0e166dd4b447a183ed1b86"},"round_flows":{"columns":"position period line from_bus to_bus limit_mw flow_mw price_per_mwh","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"round_imbalances":{"columns":"position kind period place mw cause","sha256":"275c5c67c7e8e0aa8f834aa6c1b493ad"},"price_iterations":{"columns":"position iteration dual_value bound price_per_mwh supply_mw demand_mw","sha256":"b4798b58959b20ef5b3062ad4bb30e9d"},"unit_results":{"columns":"position unit participant kind bus bid_id opening_state closing_state cost profit best_profit best_plan mix","sha256":"560682d02f3b7910af5a1b1601583286"},"schedules":{"columns":"position period is_on output_mw reserve_mw level_mwh","sha256":"d9d5e2bdea6520bbbe33298aae456b1a"},"uplift_payments":{"columns":"position lost_opportunity make_whole paid_cents","sha256":"1cd12e2480ae7c5d432a1455d56bbb6b"},"settlements":{"columns":"position participant unit kind amount_cents reverses_version","sha256":"e364e3b248ad7c58b003e9f8c9246b92"},"bids":{"columns":"","sha256":"d21e253da18e3e93dce3bdeebdd970dc"},"market_settings":{"columns":"","sha256":"68b7713c2a2889673016eb52c826bc66"},"networks":{"columns":"","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"}}');
INSERT INTO "version_cases" VALUES(6,'{"reserve_mw":0.0,"reserve_penalty_per_mwh":null,"penalties_are_costs":false,"periods":24,"period_minutes":60,"loads":[{"demand_mw":[64.0,64.0,64.0,64.0,64.0,64.0,64.0,64.0,64.0,64.0,64.0,64.0,64.0,64.0,64.0,64.0,64.0,64.0,64.0,64.0,64.0,64.0,64.0,64.0],"participant":"load","bus":"system"}],"consumers":[{"name":"responsive demand","participant":"load","bus":"system","spend_per_h":[100.11183414413941,100.60597551944926,99.74701244680188,98.34627981369492,98.88191249975714,100.2423046428092,99.89468887756394,101.61478163986237,100.54147167476874,98.13494920906429,100.4369952565606,100.14956618781324,99.59962479722851,101.02973323287337,100.30506015308416,102.19927773805134,98.85013621403587,101.85639673793996,102.10082276763313,100.58123230183608,99.92054251036309,99.06202527906844,100.38263464690296,99.76329274443509],"constant_per_h":0.0}],"price_cap":10000.0,"price_floor":-1000.0,"pricing":{"rule":"chp","method":"exact","initial_price":100.0,"step":0.1,"iterations":100,"tolerance":1e-06,"oracle":"compiled","convex_cost":0.1,"curve_error_per_mwh":0.1},"schedule":{"gap":null,"time_limit_s":1800.0}}','[0.001118341441393989,0.00605975519449256,-0.0025298755319813943,-0.016537201863050712,-0.011180875002428719,0.0024230464280919515,-0.0010531112243606948,0.016147816398623727,0.005414716747687367,-0.018650507909357083,0.004369952565606055,0.001495661878132301,-0.004003752027714866,0.010297332328733673,0.0030506015308415495,0.021992777380513272,-0.011498637859641258,0.018563967379399474,0.02100822767633127,0.00581232301836062,-0.0007945748963691167,-0.009379747209315791,0.0038263464690295886,-0.002367072555649143]','{"day_versions":{"columns":"cost demand_value dual_value price_gap schedule_gap curve_error_per_mwh uplift make_whole congestion_rent network_shortfall demand_mwh shortage_mwh min_price_per_mwh mean_price_per_mwh max_price_per_mwh rule method status iterations warnings day_id version settings_id network_id inputs_event_id reason","sha256":"089a416d2aaf10b1c0febdd29a59d886"},"version_cases":{"columns":"terms noise","sha256":"918c5a5b306be121e9cbb0d62135c9ec"},"hourly_rounds":{"columns":"period starts_at minutes demand_mw reserve_price_per_mwh lowest_price_per_mwh highest_price_per_mwh","sha256":"8b0677967990fc3d2fbba9c3dea59897"},"round_prices":{"columns":"bus period price_per_mwh","sha256":"2bc9346c9b7e23e3a1adad37830168ec"},"round_flows":{"columns":"position period line from_bus to_bus limit_mw flow_mw price_per_mwh","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"round_imbalances":{"columns":"position kind period place mw cause","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"price_iterations":{"columns":"position iteration dual_value bound price_per_mwh supply_mw demand_mw","sha256":"e9b758a113217112b55424594fecffad"},"unit_results":{"columns":"position unit participant kind bus bid_id opening_state closing_state cost profit best_profit best_plan mix","sha256":"f2a7c0c55804c11c96e7ee9dacc97513"},"schedules":{"columns":"position period is_on output_mw reserve_mw level_mwh","sha256":"3180251a32b24697f6d45ab27347bafd"},"uplift_payments":{"columns":"position lost_opportunity make_whole paid_cents","sha256":"1cd12e2480ae7c5d432a1455d56bbb6b"},"settlements":{"columns":"position participant unit kind amount_cents reverses_version","sha256":"c531bc4beb87f53b1e48e48f3afef5c7"},"bids":{"columns":"","sha256":"e73e05e5aae829ea8018f099c5da2ed7"},"market_settings":{"columns":"","sha256":"f4d84ee6094cc90065295faf66fffc1f"},"networks":{"columns":"","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"}}');
CREATE INDEX events_in_order ON events (market_id, id);
CREATE INDEX events_by_day ON events (market_id, day);
CREATE INDEX bids_by_unit ON bids (market_id, unit, id);
CREATE INDEX bids_by_day ON bids (market_id, last_day, unit, first_day, event_id, amends);
CREATE VIEW day_summary AS
SELECT m.name AS market, CAST(d.day AS TEXT) AS day, d.version, d.state, v.rule, v.method, v.status,
       v.cost, v.uplift, v.make_whole, v.price_gap, v.schedule_gap, v.dual_value, v.demand_value,
       v.congestion_rent, v.network_shortfall, v.demand_mwh, v.shortage_mwh,
       v.min_price_per_mwh, v.mean_price_per_mwh, v.max_price_per_mwh, v.iterations,
       d.starts_at AS starts_at, d.periods, d.period_minutes,
       v.settled_at AS settled_at, coalesce(d.reason, v.reason) AS reason,
       CAST(d.inputs_changed AS INTEGER) AS inputs_changed,
       CAST(d.opening_changed AS INTEGER) AS opening_changed
FROM markets m
JOIN market_days d ON d.market_id = m.id
LEFT JOIN day_versions v ON v.day_id = d.id AND v.version = d.version;
CREATE VIEW period_prices AS
SELECT m.name AS market, CAST(d.day AS TEXT) AS day, r.period, r.starts_at AS starts_at,
       p.bus, p.price_per_mwh, r.reserve_price_per_mwh, r.demand_mw AS system_demand_mw, r.minutes, v.version
FROM markets m JOIN market_days d ON d.market_id = m.id JOIN day_versions v ON v.day_id = d.id AND v.version = d.version
JOIN hourly_rounds r ON r.version_id = v.id
JOIN round_prices p ON p.version_id = r.version_id AND p.period = r.period;
CREATE VIEW ledger AS
SELECT m.name AS market, CAST(d.day AS TEXT) AS day, v.version, s.participant, s.kind, s.amount_cents,
       s.unit, s.reverses_version, v.settled_at AS posted_at
FROM markets m
JOIN market_days d ON d.market_id = m.id
JOIN day_versions v ON v.day_id = d.id
JOIN settlements s ON s.version_id = v.id;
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
CREATE VIEW unit_schedules AS
SELECT m.name AS market, CAST(d.day AS TEXT) AS day, s.period, r.starts_at AS starts_at,
       u.participant, u.unit, u.kind, u.bus, s.is_on, s.output_mw, s.reserve_mw, s.level_mwh,
       r.minutes, v.version
FROM markets m JOIN market_days d ON d.market_id = m.id JOIN day_versions v ON v.day_id = d.id AND v.version = d.version
JOIN unit_results u ON u.version_id = v.id
JOIN schedules s ON s.version_id = u.version_id AND s.position = u.position
JOIN hourly_rounds r ON r.version_id = s.version_id AND r.period = s.period;
CREATE VIEW unit_uplift AS
SELECT m.name AS market, CAST(d.day AS TEXT) AS day, u.participant, u.unit, u.kind, u.cost, u.profit,
       u.best_profit, p.lost_opportunity, p.make_whole, p.paid_cents, v.version
FROM markets m JOIN market_days d ON d.market_id = m.id JOIN day_versions v ON v.day_id = d.id AND v.version = d.version
JOIN unit_results u ON u.version_id = v.id
JOIN uplift_payments p ON p.version_id = u.version_id AND p.position = u.position;
CREATE VIEW participant_days AS
SELECT m.name AS market, CAST(d.day AS TEXT) AS day, s.participant,
       CAST(sum(CASE WHEN s.kind = 'energy' THEN s.amount_cents ELSE 0 END) AS BIGINT) AS energy_cents, CAST(sum(CASE WHEN s.kind = 'reserve' THEN s.amount_cents ELSE 0 END) AS BIGINT) AS reserve_cents, CAST(sum(CASE WHEN s.kind = 'uplift' THEN s.amount_cents ELSE 0 END) AS BIGINT) AS uplift_cents, CAST(sum(CASE WHEN s.kind = 'uplift_charge' THEN s.amount_cents ELSE 0 END) AS BIGINT) AS uplift_charge_cents,
       CAST(sum(CASE WHEN s.kind = 'congestion_rent' THEN s.amount_cents ELSE 0 END) AS BIGINT) AS congestion_rent_cents, CAST(sum(CASE WHEN s.kind = 'rounding' THEN s.amount_cents ELSE 0 END) AS BIGINT) AS rounding_cents,
       CAST(sum(s.amount_cents) AS BIGINT) AS total_cents, v.version
FROM markets m JOIN market_days d ON d.market_id = m.id JOIN day_versions v ON v.day_id = d.id AND v.version = d.version
JOIN settlements s ON s.version_id = v.id
WHERE s.reverses_version IS NULL
GROUP BY m.name, d.day, s.participant, v.version;
CREATE VIEW iteration_prices AS
SELECT m.name AS market, CAST(d.day AS TEXT) AS day, i.iteration, r.period, i.dual_value, i.bound,
       json_extract(i.price_per_mwh, '$[' || (r.period - 1) || ']') AS price_per_mwh, json_extract(i.supply_mw, '$[' || (r.period - 1) || ']') AS supply_mw,
       json_extract(i.demand_mw, '$[' || (r.period - 1) || ']') AS demand_mw, v.version
FROM markets m JOIN market_days d ON d.market_id = m.id JOIN day_versions v ON v.day_id = d.id AND v.version = d.version
JOIN price_iterations i ON i.version_id = v.id
JOIN hourly_rounds r ON r.version_id = v.id;
CREATE VIEW line_flows AS
SELECT m.name AS market, CAST(d.day AS TEXT) AS day, f.period, r.starts_at AS starts_at,
       f.line, f.from_bus, f.to_bus, f.flow_mw, f.limit_mw, f.price_per_mwh, v.version
FROM markets m JOIN market_days d ON d.market_id = m.id JOIN day_versions v ON v.day_id = d.id AND v.version = d.version
JOIN round_flows f ON f.version_id = v.id
JOIN hourly_rounds r ON r.version_id = f.version_id AND r.period = f.period;
CREATE TRIGGER events_refuse_update BEFORE UPDATE ON events  BEGIN SELECT RAISE(ABORT, 'events are never changed or deleted'); END;
CREATE TRIGGER events_refuse_delete BEFORE DELETE ON events  BEGIN SELECT RAISE(ABORT, 'events are never changed or deleted'); END;
CREATE TRIGGER events_refuse_replace BEFORE INSERT ON events WHEN EXISTS (SELECT 1 FROM events WHERE id = NEW.id) BEGIN SELECT RAISE(ABORT, 'events are never changed or deleted'); END;
CREATE TRIGGER settlements_refuse_update BEFORE UPDATE ON settlements  BEGIN SELECT RAISE(ABORT, 'settlements are never changed or deleted'); END;
CREATE TRIGGER settlements_refuse_delete BEFORE DELETE ON settlements  BEGIN SELECT RAISE(ABORT, 'settlements are never changed or deleted'); END;
CREATE TRIGGER settlements_refuse_replace BEFORE INSERT ON settlements WHEN EXISTS (SELECT 1 FROM settlements WHERE version_id = NEW.version_id AND position = NEW.position) BEGIN SELECT RAISE(ABORT, 'settlements are never changed or deleted'); END;
CREATE VIEW backtest_days AS
    SELECT b.name AS backtest, m.name AS market, CAST(r.day AS TEXT) AS day, r.rule, 
        r.status, r.reason, r.hours, r.demand_mwh, r.shortage_mwh,
        r.min_price_per_mwh, r.mean_price_per_mwh, r.max_price_per_mwh,
        r.cost, r.demand_value, r.demand_value - r.cost AS welfare, r.dual_value, r.uplift, r.make_whole,
        r.network_shortfall, r.congestion_rent, r.load_pays_cents, r.uplift_paid_cents,
        r.price_gap, r.schedule_gap
    FROM backtests b JOIN markets m ON m.id = b.market_id JOIN replayed_days r ON r.backtest_id = b.id;
CREATE VIEW backtest_prices AS
    SELECT b.name AS backtest, m.name AS market, CAST(r.day AS TEXT) AS day, r.rule, 
        r.period, r.starts_at AS starts_at, r.bus, r.price_per_mwh, r.reserve_price_per_mwh,
        r.system_demand_mw
    FROM backtests b JOIN markets m ON m.id = b.market_id JOIN replayed_prices r ON r.backtest_id = b.id;
CREATE VIEW backtest_participants AS
    SELECT b.name AS backtest, m.name AS market, CAST(r.day AS TEXT) AS day, r.rule, 
        r.participant, r.amount_cents, r.uplift_cents, r.net_benefit
    FROM backtests b JOIN markets m ON m.id = b.market_id JOIN replayed_earnings r ON r.backtest_id = b.id;
CREATE VIEW backtest_units AS
    SELECT b.name AS backtest, m.name AS market, CAST(r.day AS TEXT) AS day, r.rule, 
        r.participant, r.unit, r.kind, r.energy_mwh, r.cost, r.profit, r.lost_opportunity, r.make_whole
    FROM backtests b JOIN markets m ON m.id = b.market_id JOIN replayed_units r ON r.backtest_id = b.id;
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('backtests',1);
COMMIT;
