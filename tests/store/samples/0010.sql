BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0010');
CREATE TABLE backtests (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	name TEXT NOT NULL, 
	market_id INTEGER NOT NULL, 
	terms TEXT NOT NULL, 
	CONSTRAINT one_backtest_of_a_name UNIQUE (name, market_id), 
	CONSTRAINT backtest_has_a_name CHECK (name <> ''), 
	FOREIGN KEY(market_id) REFERENCES markets (id)
);
INSERT INTO "backtests" VALUES(1,'kept',3,'{"first":"2026-01-05","last":"2026-01-06","rules":["chp","ip","dispatchable"],"block_days":null,"warm_up_days":0,"method":null,"gap":null,"time_limit_s":null,"true_offers":[]}');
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
INSERT INTO "bids" VALUES(1,1,4,'coal','Alder','2026-01-05',NULL,0,'{"thermal":{"name":"coal","participant":"Alder","bus":"hill","steps":[{"max_mw":200.0,"price_per_mwh":20.0}],"min_mw":20.0,"no_load_cost_per_h":0.0,"quadratic_cost":0.0,"start_costs":[{"cost":100.0,"after_h":0.0}],"min_up_h":0.0,"min_down_h":0.0,"ramp_up_mw_per_h":"inf","ramp_down_mw_per_h":"inf","start_limit_mw":"inf","stop_limit_mw":"inf","must_run":false,"must_stop":false,"offers_reserve":true,"initial":{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true},"reserves":[{"product":"spin","max_mw":40.0,"price_per_mwh":2.0}],"ramps_total_output":false,"strict_limits":false,"final_on":null}}',0);
INSERT INTO "bids" VALUES(2,1,4,'gas','Alder','2026-01-05',NULL,0,'{"thermal":{"name":"gas","participant":"Alder","bus":"town","steps":[{"max_mw":300.0,"price_per_mwh":50.0}],"min_mw":10.0,"no_load_cost_per_h":0.0,"quadratic_cost":0.0,"start_costs":[{"cost":60.0,"after_h":0.0}],"min_up_h":0.0,"min_down_h":0.0,"ramp_up_mw_per_h":"inf","ramp_down_mw_per_h":"inf","start_limit_mw":"inf","stop_limit_mw":"inf","must_run":false,"must_stop":false,"offers_reserve":true,"initial":{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true},"reserves":[],"ramps_total_output":false,"strict_limits":false,"final_on":null}}',0);
INSERT INTO "bids" VALUES(3,1,4,'wind','Alder','2026-01-05',NULL,0,'{"profiled":{"name":"wind","participant":"Alder","bus":"hill","max_mw":30.0,"price_per_mwh":1.0,"min_mw":0.0,"reserves":[]}}',0);
INSERT INTO "bids" VALUES(4,1,4,'cell','Alder','2026-01-05',NULL,0,'{"storage":{"name":"cell","participant":"Alder","bus":"town","max_charge_mw":5.0,"max_discharge_mw":5.0,"max_level_mwh":10.0,"min_level_mwh":0.0,"min_charge_mw":0.0,"min_discharge_mw":0.0,"charge_efficiency":1.0,"discharge_efficiency":1.0,"loss_per_period":0.0,"charge_cost_per_mwh":0.0,"discharge_cost_per_mwh":1.0,"initial_level_mwh":0.0,"min_final_level_mwh":null,"max_final_level_mwh":null,"reserves":[]}}',0);
INSERT INTO "bids" VALUES(5,1,4,'Zebulon-river','Zebulon','2026-01-05',NULL,0,'{"profiled":{"name":"Zebulon-river","participant":"Zebulon","bus":"town","max_mw":17.0,"price_per_mwh":7.31,"min_mw":0.0,"reserves":[]}}',0);
INSERT INTO "bids" VALUES(6,1,4,'Zebulon-peak','Zebulon','2026-01-05',NULL,0,'{"thermal":{"name":"Zebulon-peak","participant":"Zebulon","bus":"town","steps":[{"max_mw":413.0,"price_per_mwh":173.91}],"min_mw":5.0,"no_load_cost_per_h":0.0,"quadratic_cost":0.0,"start_costs":[{"cost":173.915,"after_h":0.0}],"min_up_h":0.0,"min_down_h":0.0,"ramp_up_mw_per_h":"inf","ramp_down_mw_per_h":"inf","start_limit_mw":"inf","stop_limit_mw":"inf","must_run":false,"must_stop":false,"offers_reserve":true,"initial":{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true},"reserves":[],"ramps_total_output":false,"strict_limits":false,"final_on":null}}',0);
INSERT INTO "bids" VALUES(7,1,4,'Zebulon-sold','Zebulon','2026-01-05',NULL,0,'{"thermal":{"name":"Zebulon-sold","participant":"Zebulon","bus":"town","steps":[{"max_mw":413.0,"price_per_mwh":173.91}],"min_mw":0.0,"no_load_cost_per_h":0.0,"quadratic_cost":0.0,"start_costs":[],"min_up_h":0.0,"min_down_h":0.0,"ramp_up_mw_per_h":"inf","ramp_down_mw_per_h":"inf","start_limit_mw":"inf","stop_limit_mw":"inf","must_run":false,"must_stop":false,"offers_reserve":true,"initial":{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true},"reserves":[],"ramps_total_output":false,"strict_limits":false,"final_on":null}}',0);
INSERT INTO "bids" VALUES(8,1,4,'Zebulon-mill','Zebulon','2026-01-05',NULL,0,'{"demand":{"name":"Zebulon-mill","participant":"Zebulon","bus":"town","steps":[{"max_mw":3.0,"price_per_mwh":173.916}]}}',0);
INSERT INTO "bids" VALUES(9,1,5,'lot','Alder','2026-01-05','2026-01-05',0,'{"sell_order":{"name":"lot","participant":"Alder","bus":"town","side":"sell","type":"block","rows":[[3],[4.0],[30.0]],"fixed_cost":0.0,"min_ratio":1.0}}',1);
INSERT INTO "bids" VALUES(10,1,5,'Zebulon-lot','Zebulon','2026-01-05','2026-01-05',0,'{"sell_order":{"name":"Zebulon-lot","participant":"Zebulon","bus":"town","side":"sell","type":"step","rows":[[3],[6.0],[7.31]],"fixed_cost":0.0,"min_ratio":1.0}}',1);
INSERT INTO "bids" VALUES(11,1,7,'lot','Alder','2026-01-06','2026-01-06',0,'{"sell_order":{"name":"lot","participant":"Alder","bus":"town","side":"sell","type":"block","rows":[[3],[4.0],[30.0]],"fixed_cost":0.0,"min_ratio":1.0}}',1);
INSERT INTO "bids" VALUES(12,1,7,'Zebulon-lot','Zebulon','2026-01-06','2026-01-06',0,'{"sell_order":{"name":"Zebulon-lot","participant":"Zebulon","bus":"town","side":"sell","type":"step","rows":[[3],[6.0],[7.31]],"fixed_cost":0.0,"min_ratio":1.0}}',1);
INSERT INTO "bids" VALUES(13,1,9,'lot','Alder','2026-01-09','2026-01-09',0,'{"sell_order":{"name":"lot","participant":"Alder","bus":"town","side":"sell","type":"block","rows":[[3],[4.0],[30.0]],"fixed_cost":0.0,"min_ratio":1.0}}',1);
INSERT INTO "bids" VALUES(14,1,9,'Zebulon-lot','Zebulon','2026-01-09','2026-01-09',0,'{"sell_order":{"name":"Zebulon-lot","participant":"Zebulon","bus":"town","side":"sell","type":"step","rows":[[3],[6.0],[7.31]],"fixed_cost":0.0,"min_ratio":1.0}}',1);
INSERT INTO "bids" VALUES(15,1,27,'cell','Alder','2026-01-06','2026-01-06',1,NULL,0);
INSERT INTO "bids" VALUES(16,2,49,'A','A','2026-01-05','2026-01-05',0,'{"thermal":{"name":"A","participant":"A","bus":"system","steps":[{"max_mw":100.0,"price_per_mwh":20.0}],"min_mw":0.0,"no_load_cost_per_h":0.0,"quadratic_cost":0.0,"start_costs":[],"min_up_h":0.0,"min_down_h":0.0,"ramp_up_mw_per_h":"inf","ramp_down_mw_per_h":"inf","start_limit_mw":"inf","stop_limit_mw":"inf","must_run":false,"must_stop":false,"offers_reserve":true,"initial":{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true},"reserves":[],"ramps_total_output":false,"strict_limits":false,"final_on":null}}',0);
INSERT INTO "bids" VALUES(17,2,49,'B','B','2026-01-05','2026-01-05',0,'{"thermal":{"name":"B","participant":"B","bus":"system","steps":[{"max_mw":100.0,"price_per_mwh":40.0}],"min_mw":50.0,"no_load_cost_per_h":0.0,"quadratic_cost":0.0,"start_costs":[{"cost":1000.0,"after_h":0.0}],"min_up_h":0.0,"min_down_h":0.0,"ramp_up_mw_per_h":"inf","ramp_down_mw_per_h":"inf","start_limit_mw":"inf","stop_limit_mw":"inf","must_run":false,"must_stop":false,"offers_reserve":true,"initial":{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true},"reserves":[],"ramps_total_output":false,"strict_limits":false,"final_on":null}}',0);
INSERT INTO "bids" VALUES(18,3,64,'A','A','2026-01-05','2026-01-05',0,'{"thermal":{"name":"A","participant":"A","bus":"1","steps":[{"max_mw":200.0,"price_per_mwh":10.0}],"min_mw":0.0,"no_load_cost_per_h":0.0,"quadratic_cost":0.0,"start_costs":[],"min_up_h":0.0,"min_down_h":0.0,"ramp_up_mw_per_h":"inf","ramp_down_mw_per_h":"inf","start_limit_mw":"inf","stop_limit_mw":"inf","must_run":false,"must_stop":false,"offers_reserve":true,"initial":{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true},"reserves":[],"ramps_total_output":false,"strict_limits":false,"final_on":null}}',0);
INSERT INTO "bids" VALUES(19,3,64,'P','Poplar','2026-01-05','2026-01-05',0,'{"thermal":{"name":"P","participant":"Poplar","bus":"2","steps":[{"max_mw":200.0,"price_per_mwh":50.0}],"min_mw":0.0,"no_load_cost_per_h":0.0,"quadratic_cost":0.0,"start_costs":[],"min_up_h":0.0,"min_down_h":0.0,"ramp_up_mw_per_h":"inf","ramp_down_mw_per_h":"inf","start_limit_mw":"inf","stop_limit_mw":"inf","must_run":false,"must_stop":false,"offers_reserve":true,"initial":{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true},"reserves":[],"ramps_total_output":false,"strict_limits":false,"final_on":null}}',0);
INSERT INTO "bids" VALUES(20,4,71,'A','Alder','2026-01-05','2026-01-05',0,'{"thermal":{"name":"A","participant":"Alder","bus":"system","steps":[{"max_mw":100.0,"price_per_mwh":10.0}],"min_mw":0.0,"no_load_cost_per_h":0.0,"quadratic_cost":0.0,"start_costs":[],"min_up_h":0.0,"min_down_h":0.0,"ramp_up_mw_per_h":"inf","ramp_down_mw_per_h":"inf","start_limit_mw":"inf","stop_limit_mw":"inf","must_run":false,"must_stop":false,"offers_reserve":true,"initial":{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true},"reserves":[],"ramps_total_output":false,"strict_limits":false,"final_on":null}}',0);
INSERT INTO "bids" VALUES(21,4,71,'P','Poplar','2026-01-05','2026-01-05',0,'{"thermal":{"name":"P","participant":"Poplar","bus":"system","steps":[{"max_mw":200.0,"price_per_mwh":50.0}],"min_mw":0.0,"no_load_cost_per_h":0.0,"quadratic_cost":0.0,"start_costs":[],"min_up_h":0.0,"min_down_h":0.0,"ramp_up_mw_per_h":"inf","ramp_down_mw_per_h":"inf","start_limit_mw":"inf","stop_limit_mw":"inf","must_run":false,"must_stop":false,"offers_reserve":true,"initial":{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true},"reserves":[],"ramps_total_output":false,"strict_limits":false,"final_on":null}}',0);
INSERT INTO "bids" VALUES(22,4,71,'S','S','2026-01-05','2026-01-05',0,'{"storage":{"name":"S","participant":"S","bus":"system","max_charge_mw":20.0,"max_discharge_mw":20.0,"max_level_mwh":20.0,"min_level_mwh":0.0,"min_charge_mw":0.0,"min_discharge_mw":0.0,"charge_efficiency":0.8,"discharge_efficiency":1.0,"loss_per_period":0.0,"charge_cost_per_mwh":0.0,"discharge_cost_per_mwh":0.0,"initial_level_mwh":0.0,"min_final_level_mwh":null,"max_final_level_mwh":null,"reserves":[]}}',0);
INSERT INTO "bids" VALUES(23,5,78,'W','W','2026-01-05','2026-01-05',0,'{"profiled":{"name":"W","participant":"W","bus":"system","max_mw":80.0,"price_per_mwh":-15.0,"min_mw":0.0,"reserves":[]}}',0);
INSERT INTO "bids" VALUES(24,5,78,'mill','mill','2026-01-05','2026-01-05',0,'{"demand":{"name":"mill","participant":"mill","bus":"system","steps":[{"max_mw":10.0,"price_per_mwh":100.0}]}}',0);
INSERT INTO "bids" VALUES(25,6,86,'A','Alder','2026-01-02',NULL,0,'{"thermal":{"name":"A","participant":"Alder","bus":"system","steps":[{"max_mw":100.0,"price_per_mwh":10.0}],"min_mw":0.0,"no_load_cost_per_h":0.0,"quadratic_cost":0.0,"start_costs":[],"min_up_h":0.0,"min_down_h":0.0,"ramp_up_mw_per_h":"inf","ramp_down_mw_per_h":"inf","start_limit_mw":"inf","stop_limit_mw":"inf","must_run":false,"must_stop":false,"offers_reserve":true,"initial":{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true},"reserves":[],"ramps_total_output":false,"strict_limits":false,"final_on":null}}',0);
INSERT INTO "bids" VALUES(26,7,97,'A','Alder','2026-01-05',NULL,0,'{"thermal":{"name":"A","participant":"Alder","bus":"system","steps":[{"max_mw":100.0,"price_per_mwh":10.0}],"min_mw":0.0,"no_load_cost_per_h":0.0,"quadratic_cost":0.0,"start_costs":[],"min_up_h":0.0,"min_down_h":0.0,"ramp_up_mw_per_h":"inf","ramp_down_mw_per_h":"inf","start_limit_mw":"inf","stop_limit_mw":"inf","must_run":false,"must_stop":false,"offers_reserve":true,"initial":{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true},"reserves":[],"ramps_total_output":false,"strict_limits":false,"final_on":null}}',0);
INSERT INTO "bids" VALUES(27,7,97,'P','Poplar','2026-01-05',NULL,0,'{"thermal":{"name":"P","participant":"Poplar","bus":"system","steps":[{"max_mw":200.0,"price_per_mwh":50.0}],"min_mw":0.0,"no_load_cost_per_h":0.0,"quadratic_cost":0.0,"start_costs":[],"min_up_h":0.0,"min_down_h":0.0,"ramp_up_mw_per_h":"inf","ramp_down_mw_per_h":"inf","start_limit_mw":"inf","stop_limit_mw":"inf","must_run":false,"must_stop":false,"offers_reserve":true,"initial":{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true},"reserves":[],"ramps_total_output":false,"strict_limits":false,"final_on":null}}',0);
INSERT INTO "bids" VALUES(28,7,102,'lot','Yew','2026-01-05','2026-01-05',0,'{"buy_order":{"name":"lot","participant":"Yew","bus":"system","side":"buy","type":"block","rows":[[4,12],[1000.0,100.0],[10000.0,10000.0]],"fixed_cost":0.0,"min_ratio":1.0}}',1);
INSERT INTO "bids" VALUES(29,7,104,'stuck','Birch','2026-01-06','2026-01-06',0,'{"thermal":{"name":"stuck","participant":"Birch","bus":"system","steps":[{"max_mw":1.0,"price_per_mwh":10.0}],"min_mw":1.0,"no_load_cost_per_h":5000.0,"quadratic_cost":0.0,"start_costs":[],"min_up_h":48.0,"min_down_h":0.0,"ramp_up_mw_per_h":"inf","ramp_down_mw_per_h":"inf","start_limit_mw":"inf","stop_limit_mw":"inf","must_run":false,"must_stop":false,"offers_reserve":true,"initial":{"on":true,"hours":1.0,"output_mw":1.0,"output_known":true},"reserves":[],"ramps_total_output":false,"strict_limits":false,"final_on":null}}',0);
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
INSERT INTO "day_versions" VALUES(1,1,1,1,1,14,'2026-01-04T11:00:00Z',NULL,'chp','exact','optimal',114758.9,12521.952,102236.948,0.0,3.54095193651886861255e-04,0.0,0.0,160.0,64800.0,0.0,4188.0,0.0,20.0,35.0,50.0,27,'["2026-01-06 has no forecast yet for wind, Zebulon-river, so the look-ahead repeats the day''s own"]');
INSERT INTO "day_versions" VALUES(2,2,1,1,1,20,'2026-01-05T11:00:00Z',NULL,'chp','exact','optimal',115626.34,12521.952,103104.388,0.0,0.0,0.0,0.0,0.0,64800.0,0.0,4188.0,0.0,20.0,35.0,50.0,5,'["2026-01-07 has no demand yet, so the look-ahead repeats the day''s own","the look-ahead leaves out an offer for 2026-01-07: unit ''Zebulon-sold'': is registered to ''Poplar'', not to ''Zebulon''"]');
INSERT INTO "day_versions" VALUES(3,2,2,1,1,27,'2026-01-05T11:00:00Z','Zebulon typed 173.91','chp','exact','optimal',115626.34,12521.952,103104.388,0.0,0.0,0.0,0.0,0.0,64800.0,0.0,4188.0,0.0,20.0,35.0,50.0,5,'[]');
INSERT INTO "day_versions" VALUES(4,5,1,2,NULL,50,'2026-01-01T12:00:00Z',NULL,'chp','exact','optimal',4600.0,0.0,3500.0,0.0,0.0,0.0,1100.0,500.0,0.0,0.0,130.0,0.0,50.0,50.0,50.0,3,'[]');
INSERT INTO "day_versions" VALUES(5,5,2,2,NULL,56,'2026-01-01T12:00:00Z','metered','chp','exact','optimal',1800.0,0.0,1800.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,90.0,0.0,20.0,20.0,20.0,3,'[]');
INSERT INTO "day_versions" VALUES(6,6,1,3,2,65,'2026-01-01T12:00:00Z',NULL,'chp','exact','optimal',2600.0,0.0,2600.0,0.0,0.0,0.0,0.0,0.0,2400.0,0.0,100.0,0.0,10.0,30.0,50.0,3,'[]');
INSERT INTO "day_versions" VALUES(7,7,1,4,NULL,72,'2026-01-01T12:00:00Z',NULL,'chp','exact','optimal',2400.0,0.0,2400.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,180.0,0.0,10.0,30.0,50.0,3,'[]');
INSERT INTO "day_versions" VALUES(8,8,1,5,NULL,79,'2026-01-01T12:00:00Z',NULL,'chp','exact','optimal',-1950.0,1000.0,397050.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,170.0,40.0,-15.0,4992.5,10000.0,9,'[]');
INSERT INTO "day_versions" VALUES(9,9,1,6,NULL,88,'2026-01-07T12:00:00Z',NULL,'chp','exact','optimal',17764.358551036,5540.737672246,12223.62087879,0.0,0.0,0.0,0.0,0.0,0.0,0.0,1776.435855103,0.0,10.0,10.0,10.0,3,'[]');
INSERT INTO "day_versions" VALUES(10,12,1,7,NULL,107,'2026-01-05T11:00:00Z',NULL,'chp','exact','optimal',19200.0,0.0,-3166400.0,0.0,0.0,0.0,3185600.0,0.0,0.0,0.0,1920.0,0.0,10.0,4.27916666666666685621e+02,10000.0,3,'[]');
INSERT INTO "day_versions" VALUES(11,13,1,7,NULL,113,'2026-01-05T11:00:00Z',NULL,'chp','exact','optimal',140400.0,0.0,140400.0,0.0,0.0,0.0,0.0,120000.0,0.0,0.0,2040.0,0.0,10.0,10.0,10.0,3,'[]');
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
INSERT INTO "demand_records" VALUES(1,'2026-01-05',1,6,'2026-01-05T00:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-05',2,6,'2026-01-05T01:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-05',3,6,'2026-01-05T02:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-05',4,6,'2026-01-05T03:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-05',5,6,'2026-01-05T04:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-05',6,6,'2026-01-05T05:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-05',7,6,'2026-01-05T06:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-05',8,6,'2026-01-05T07:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-05',9,6,'2026-01-05T08:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-05',10,6,'2026-01-05T09:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-05',11,6,'2026-01-05T10:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-05',12,6,'2026-01-05T11:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-05',13,6,'2026-01-05T12:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-05',14,6,'2026-01-05T13:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-05',15,6,'2026-01-05T14:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-05',16,6,'2026-01-05T15:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-05',17,6,'2026-01-05T16:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-05',18,6,'2026-01-05T17:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-05',19,6,'2026-01-05T18:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-05',20,6,'2026-01-05T19:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-05',21,6,'2026-01-05T20:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-05',22,6,'2026-01-05T21:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-05',23,6,'2026-01-05T22:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-05',24,6,'2026-01-05T23:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-06',1,8,'2026-01-06T00:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-06',2,8,'2026-01-06T01:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-06',3,8,'2026-01-06T02:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-06',4,8,'2026-01-06T03:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-06',5,8,'2026-01-06T04:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-06',6,8,'2026-01-06T05:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-06',7,8,'2026-01-06T06:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-06',8,8,'2026-01-06T07:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-06',9,8,'2026-01-06T08:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-06',10,8,'2026-01-06T09:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-06',11,8,'2026-01-06T10:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-06',12,8,'2026-01-06T11:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-06',13,8,'2026-01-06T12:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-06',14,8,'2026-01-06T13:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-06',15,8,'2026-01-06T14:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-06',16,8,'2026-01-06T15:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-06',17,8,'2026-01-06T16:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-06',18,8,'2026-01-06T17:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-06',19,8,'2026-01-06T18:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-06',20,8,'2026-01-06T19:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-06',21,8,'2026-01-06T20:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-06',22,8,'2026-01-06T21:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-06',23,8,'2026-01-06T22:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-06',24,8,'2026-01-06T23:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-09',1,10,'2026-01-09T00:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-09',2,10,'2026-01-09T01:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-09',3,10,'2026-01-09T02:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-09',4,10,'2026-01-09T03:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-09',5,10,'2026-01-09T04:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-09',6,10,'2026-01-09T05:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-09',7,10,'2026-01-09T06:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-09',8,10,'2026-01-09T07:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-09',9,10,'2026-01-09T08:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-09',10,10,'2026-01-09T09:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-09',11,10,'2026-01-09T10:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-09',12,10,'2026-01-09T11:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-09',13,10,'2026-01-09T12:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-09',14,10,'2026-01-09T13:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-09',15,10,'2026-01-09T14:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-09',16,10,'2026-01-09T15:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-09',17,10,'2026-01-09T16:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-09',18,10,'2026-01-09T17:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-09',19,10,'2026-01-09T18:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-09',20,10,'2026-01-09T19:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-09',21,10,'2026-01-09T20:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-09',22,10,'2026-01-09T21:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-09',23,10,'2026-01-09T22:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(1,'2026-01-09',24,10,'2026-01-09T23:00:00Z',60,160.0,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-05',1,6,'2026-01-05T00:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-05',2,6,'2026-01-05T01:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-05',3,6,'2026-01-05T02:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-05',4,6,'2026-01-05T03:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-05',5,6,'2026-01-05T04:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-05',6,6,'2026-01-05T05:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-05',7,6,'2026-01-05T06:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-05',8,6,'2026-01-05T07:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-05',9,6,'2026-01-05T08:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-05',10,6,'2026-01-05T09:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-05',11,6,'2026-01-05T10:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-05',12,6,'2026-01-05T11:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-05',13,6,'2026-01-05T12:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-05',14,6,'2026-01-05T13:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-05',15,6,'2026-01-05T14:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-05',16,6,'2026-01-05T15:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-05',17,6,'2026-01-05T16:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-05',18,6,'2026-01-05T17:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-05',19,6,'2026-01-05T18:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-05',20,6,'2026-01-05T19:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-05',21,6,'2026-01-05T20:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-05',22,6,'2026-01-05T21:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-05',23,6,'2026-01-05T22:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-05',24,6,'2026-01-05T23:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-06',1,8,'2026-01-06T00:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-06',2,8,'2026-01-06T01:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-06',3,8,'2026-01-06T02:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-06',4,8,'2026-01-06T03:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-06',5,8,'2026-01-06T04:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-06',6,8,'2026-01-06T05:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-06',7,8,'2026-01-06T06:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-06',8,8,'2026-01-06T07:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-06',9,8,'2026-01-06T08:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-06',10,8,'2026-01-06T09:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-06',11,8,'2026-01-06T10:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-06',12,8,'2026-01-06T11:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-06',13,8,'2026-01-06T12:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-06',14,8,'2026-01-06T13:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-06',15,8,'2026-01-06T14:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-06',16,8,'2026-01-06T15:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-06',17,8,'2026-01-06T16:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-06',18,8,'2026-01-06T17:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-06',19,8,'2026-01-06T18:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-06',20,8,'2026-01-06T19:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-06',21,8,'2026-01-06T20:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-06',22,8,'2026-01-06T21:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-06',23,8,'2026-01-06T22:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-06',24,8,'2026-01-06T23:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-09',1,10,'2026-01-09T00:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-09',2,10,'2026-01-09T01:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-09',3,10,'2026-01-09T02:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-09',4,10,'2026-01-09T03:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-09',5,10,'2026-01-09T04:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-09',6,10,'2026-01-09T05:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-09',7,10,'2026-01-09T06:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-09',8,10,'2026-01-09T07:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-09',9,10,'2026-01-09T08:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-09',10,10,'2026-01-09T09:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-09',11,10,'2026-01-09T10:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-09',12,10,'2026-01-09T11:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-09',13,10,'2026-01-09T12:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-09',14,10,'2026-01-09T13:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-09',15,10,'2026-01-09T14:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-09',16,10,'2026-01-09T15:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-09',17,10,'2026-01-09T16:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-09',18,10,'2026-01-09T17:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-09',19,10,'2026-01-09T18:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-09',20,10,'2026-01-09T19:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-09',21,10,'2026-01-09T20:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-09',22,10,'2026-01-09T21:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-09',23,10,'2026-01-09T22:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(2,'2026-01-09',24,10,'2026-01-09T23:00:00Z',60,11.5,NULL);
INSERT INTO "demand_records" VALUES(3,'2026-01-05',1,50,'2026-01-05T00:00:00Z',60,130.0,56);
INSERT INTO "demand_records" VALUES(3,'2026-01-05',1,56,'2026-01-05T00:00:00Z',60,90.0,NULL);
INSERT INTO "demand_records" VALUES(4,'2026-01-05',1,65,'2026-01-05T00:00:00Z',60,100.0,NULL);
INSERT INTO "demand_records" VALUES(5,'2026-01-05',1,72,'2026-01-05T00:00:00Z',60,50.0,NULL);
INSERT INTO "demand_records" VALUES(5,'2026-01-05',2,72,'2026-01-05T01:00:00Z',60,130.0,NULL);
INSERT INTO "demand_records" VALUES(6,'2026-01-05',1,79,'2026-01-05T00:00:00Z',60,40.0,NULL);
INSERT INTO "demand_records" VALUES(6,'2026-01-05',2,79,'2026-01-05T01:00:00Z',60,120.0,NULL);
INSERT INTO "demand_records" VALUES(7,'2026-01-05',1,87,'2026-01-05T00:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(7,'2026-01-05',2,87,'2026-01-05T01:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(7,'2026-01-05',3,87,'2026-01-05T02:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(7,'2026-01-05',4,87,'2026-01-05T03:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(7,'2026-01-05',5,87,'2026-01-05T04:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(7,'2026-01-05',6,87,'2026-01-05T05:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(7,'2026-01-05',7,87,'2026-01-05T06:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(7,'2026-01-05',8,87,'2026-01-05T07:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(7,'2026-01-05',9,87,'2026-01-05T08:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(7,'2026-01-05',10,87,'2026-01-05T09:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(7,'2026-01-05',11,87,'2026-01-05T10:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(7,'2026-01-05',12,87,'2026-01-05T11:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(7,'2026-01-05',13,87,'2026-01-05T12:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(7,'2026-01-05',14,87,'2026-01-05T13:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(7,'2026-01-05',15,87,'2026-01-05T14:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(7,'2026-01-05',16,87,'2026-01-05T15:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(7,'2026-01-05',17,87,'2026-01-05T16:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(7,'2026-01-05',18,87,'2026-01-05T17:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(7,'2026-01-05',19,87,'2026-01-05T18:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(7,'2026-01-05',20,87,'2026-01-05T19:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(7,'2026-01-05',21,87,'2026-01-05T20:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(7,'2026-01-05',22,87,'2026-01-05T21:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(7,'2026-01-05',23,87,'2026-01-05T22:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(7,'2026-01-05',24,87,'2026-01-05T23:00:00Z',60,80.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-05',1,98,'2026-01-05T00:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-05',2,98,'2026-01-05T01:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-05',3,98,'2026-01-05T02:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-05',4,98,'2026-01-05T03:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-05',5,98,'2026-01-05T04:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-05',6,98,'2026-01-05T05:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-05',7,98,'2026-01-05T06:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-05',8,98,'2026-01-05T07:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-05',9,98,'2026-01-05T08:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-05',10,98,'2026-01-05T09:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-05',11,98,'2026-01-05T10:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-05',12,98,'2026-01-05T11:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-05',13,98,'2026-01-05T12:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-05',14,98,'2026-01-05T13:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-05',15,98,'2026-01-05T14:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-05',16,98,'2026-01-05T15:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-05',17,98,'2026-01-05T16:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-05',18,98,'2026-01-05T17:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-05',19,98,'2026-01-05T18:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-05',20,98,'2026-01-05T19:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-05',21,98,'2026-01-05T20:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-05',22,98,'2026-01-05T21:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-05',23,98,'2026-01-05T22:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-05',24,98,'2026-01-05T23:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-06',1,98,'2026-01-06T00:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-06',2,98,'2026-01-06T01:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-06',3,98,'2026-01-06T02:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-06',4,98,'2026-01-06T03:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-06',5,98,'2026-01-06T04:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-06',6,98,'2026-01-06T05:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-06',7,98,'2026-01-06T06:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-06',8,98,'2026-01-06T07:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-06',9,98,'2026-01-06T08:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-06',10,98,'2026-01-06T09:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-06',11,98,'2026-01-06T10:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-06',12,98,'2026-01-06T11:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-06',13,98,'2026-01-06T12:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-06',14,98,'2026-01-06T13:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-06',15,98,'2026-01-06T14:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-06',16,98,'2026-01-06T15:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-06',17,98,'2026-01-06T16:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-06',18,98,'2026-01-06T17:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-06',19,98,'2026-01-06T18:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-06',20,98,'2026-01-06T19:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-06',21,98,'2026-01-06T20:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-06',22,98,'2026-01-06T21:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-06',23,98,'2026-01-06T22:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-06',24,98,'2026-01-06T23:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-07',1,98,'2026-01-07T00:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-07',2,98,'2026-01-07T01:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-07',3,98,'2026-01-07T02:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-07',4,98,'2026-01-07T03:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-07',5,98,'2026-01-07T04:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-07',6,98,'2026-01-07T05:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-07',7,98,'2026-01-07T06:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-07',8,98,'2026-01-07T07:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-07',9,98,'2026-01-07T08:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-07',10,98,'2026-01-07T09:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-07',11,98,'2026-01-07T10:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-07',12,98,'2026-01-07T11:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-07',13,98,'2026-01-07T12:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-07',14,98,'2026-01-07T13:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-07',15,98,'2026-01-07T14:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-07',16,98,'2026-01-07T15:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-07',17,98,'2026-01-07T16:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-07',18,98,'2026-01-07T17:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-07',19,98,'2026-01-07T18:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-07',20,98,'2026-01-07T19:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-07',21,98,'2026-01-07T20:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-07',22,98,'2026-01-07T21:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-07',23,98,'2026-01-07T22:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(8,'2026-01-07',24,98,'2026-01-07T23:00:00Z',60,60.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-05',1,100,'2026-01-05T00:00:00Z',60,20.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-05',2,100,'2026-01-05T01:00:00Z',60,20.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-05',3,100,'2026-01-05T02:00:00Z',60,20.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-05',4,100,'2026-01-05T03:00:00Z',60,20.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-05',5,100,'2026-01-05T04:00:00Z',60,20.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-05',6,100,'2026-01-05T05:00:00Z',60,20.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-05',7,100,'2026-01-05T06:00:00Z',60,20.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-05',8,100,'2026-01-05T07:00:00Z',60,20.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-05',9,100,'2026-01-05T08:00:00Z',60,20.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-05',10,100,'2026-01-05T09:00:00Z',60,20.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-05',11,100,'2026-01-05T10:00:00Z',60,20.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-05',12,100,'2026-01-05T11:00:00Z',60,20.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-05',13,100,'2026-01-05T12:00:00Z',60,20.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-05',14,100,'2026-01-05T13:00:00Z',60,20.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-05',15,100,'2026-01-05T14:00:00Z',60,20.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-05',16,100,'2026-01-05T15:00:00Z',60,20.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-05',17,100,'2026-01-05T16:00:00Z',60,20.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-05',18,100,'2026-01-05T17:00:00Z',60,20.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-05',19,100,'2026-01-05T18:00:00Z',60,20.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-05',20,100,'2026-01-05T19:00:00Z',60,20.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-05',21,100,'2026-01-05T20:00:00Z',60,20.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-05',22,100,'2026-01-05T21:00:00Z',60,20.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-05',23,100,'2026-01-05T22:00:00Z',60,20.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-05',24,100,'2026-01-05T23:00:00Z',60,20.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-06',1,100,'2026-01-06T00:00:00Z',60,25.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-06',2,100,'2026-01-06T01:00:00Z',60,25.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-06',3,100,'2026-01-06T02:00:00Z',60,25.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-06',4,100,'2026-01-06T03:00:00Z',60,25.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-06',5,100,'2026-01-06T04:00:00Z',60,25.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-06',6,100,'2026-01-06T05:00:00Z',60,25.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-06',7,100,'2026-01-06T06:00:00Z',60,25.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-06',8,100,'2026-01-06T07:00:00Z',60,25.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-06',9,100,'2026-01-06T08:00:00Z',60,25.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-06',10,100,'2026-01-06T09:00:00Z',60,25.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-06',11,100,'2026-01-06T10:00:00Z',60,25.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-06',12,100,'2026-01-06T11:00:00Z',60,25.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-06',13,100,'2026-01-06T12:00:00Z',60,25.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-06',14,100,'2026-01-06T13:00:00Z',60,25.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-06',15,100,'2026-01-06T14:00:00Z',60,25.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-06',16,100,'2026-01-06T15:00:00Z',60,25.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-06',17,100,'2026-01-06T16:00:00Z',60,25.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-06',18,100,'2026-01-06T17:00:00Z',60,25.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-06',19,100,'2026-01-06T18:00:00Z',60,25.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-06',20,100,'2026-01-06T19:00:00Z',60,25.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-06',21,100,'2026-01-06T20:00:00Z',60,25.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-06',22,100,'2026-01-06T21:00:00Z',60,25.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-06',23,100,'2026-01-06T22:00:00Z',60,25.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-06',24,100,'2026-01-06T23:00:00Z',60,25.0,NULL);
INSERT INTO "demand_records" VALUES(9,'2026-01-07',1,100,'2026-01-07T00:00:00Z',60,30.0,NULL);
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
INSERT INTO "demand_sources" VALUES(1,1,'Alder','town','2026-01-05','2026-01-09');
INSERT INTO "demand_sources" VALUES(2,1,'Zebulon','hill','2026-01-05','2026-01-09');
INSERT INTO "demand_sources" VALUES(3,2,'load','system','2026-01-05','2026-01-05');
INSERT INTO "demand_sources" VALUES(4,3,'load','2','2026-01-05','2026-01-05');
INSERT INTO "demand_sources" VALUES(5,4,'load','system','2026-01-05','2026-01-05');
INSERT INTO "demand_sources" VALUES(6,5,'load','system','2026-01-05','2026-01-05');
INSERT INTO "demand_sources" VALUES(7,6,'load','system','2026-01-05','2026-01-05');
INSERT INTO "demand_sources" VALUES(8,7,'load','system','2026-01-05','2026-01-07');
INSERT INTO "demand_sources" VALUES(9,7,'town','system','2026-01-05','2026-01-07');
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
INSERT INTO "events" VALUES(1,1,NULL,'market_created','2026-01-03T12:00:00Z','Created market north','{}','operator','cli');
INSERT INTO "events" VALUES(2,1,NULL,'network_imported','2026-01-03T12:00:00Z','Stored 2 lines between 2 buses','{"lines":2,"links":0,"buses":2,"changes":"","reason":null}','operator','cli');
INSERT INTO "events" VALUES(3,1,NULL,'units_registered','2026-01-03T12:00:00Z','The register has 7 units: added coal, gas, wind and 4 more','{"added":["coal","gas","wind","cell","Zebulon-river","Zebulon-peak","Zebulon-sold"],"changed":[],"removed":[]}','operator','cli');
INSERT INTO "events" VALUES(4,1,'2026-01-05','bid_submitted','2026-01-03T12:00:00Z','Took offers for 8 units, from 2026-01-05 on','{"units":["coal","gas","wind","cell","Zebulon-river","Zebulon-peak","Zebulon-sold","Zebulon-mill"],"participants":["Alder","Zebulon"],"standing":true,"reason":null}','operator','cli');
INSERT INTO "events" VALUES(5,1,'2026-01-05','bid_submitted','2026-01-03T12:00:00Z','Took 2 orders, for 2026-01-05','{"units":["lot","Zebulon-lot"],"participants":["Alder","Zebulon"],"standing":false,"reason":null}','operator','cli');
INSERT INTO "events" VALUES(6,1,'2026-01-05','demand_imported','2026-01-03T12:00:00Z','Stored 48 periods of demand for 2 loads of 2 participants, on 2026-01-05','{"participant":null,"bus":null,"first_day":"2026-01-05","last_day":"2026-01-05","added":48,"replaced":0,"reason":null}','operator','cli');
INSERT INTO "events" VALUES(7,1,'2026-01-06','bid_submitted','2026-01-03T12:00:00Z','Took 2 orders, for 2026-01-06','{"units":["lot","Zebulon-lot"],"participants":["Alder","Zebulon"],"standing":false,"reason":null}','operator','cli');
INSERT INTO "events" VALUES(8,1,'2026-01-06','demand_imported','2026-01-03T12:00:00Z','Stored 48 periods of demand for 2 loads of 2 participants, on 2026-01-06','{"participant":null,"bus":null,"first_day":"2026-01-06","last_day":"2026-01-06","added":48,"replaced":0,"reason":null}','operator','cli');
INSERT INTO "events" VALUES(9,1,'2026-01-09','bid_submitted','2026-01-03T12:00:00Z','Took 2 orders, for 2026-01-09','{"units":["lot","Zebulon-lot"],"participants":["Alder","Zebulon"],"standing":false,"reason":null}','operator','cli');
INSERT INTO "events" VALUES(10,1,'2026-01-09','demand_imported','2026-01-03T12:00:00Z','Stored 48 periods of demand for 2 loads of 2 participants, on 2026-01-09','{"participant":null,"bus":null,"first_day":"2026-01-09","last_day":"2026-01-09","added":48,"replaced":0,"reason":null}','operator','cli');
INSERT INTO "events" VALUES(11,1,'2026-01-05','forecasts_imported','2026-01-03T12:00:00Z','Stored 48 periods of forecasts for 2 units, on 2026-01-05','{"units":["Zebulon-river","wind"],"participants":["Alder","Zebulon"],"first_day":"2026-01-05","last_day":"2026-01-05","reason":null}','operator','cli');
INSERT INTO "events" VALUES(12,1,NULL,'outage_added','2026-01-03T12:00:00Z','Added outage 1: unit wind is out from 2026-01-06 06:00 to 2026-02-01 00:00 UTC','{"outage":1,"unit":"wind","participant":"Alder","starts_at":"2026-01-06T06:00:00+00:00","ends_at":"2026-02-01T00:00:00+00:00","max_mw":0.0,"reason":null}','operator','cli');
INSERT INTO "events" VALUES(13,1,NULL,'outage_added','2026-01-03T12:00:00Z','Added outage 2: unit Zebulon-peak is capped at 31 MW from 2026-01-05 06:00 to 2026-02-01 00:00 UTC','{"outage":2,"unit":"Zebulon-peak","participant":"Zebulon","starts_at":"2026-01-05T06:00:00+00:00","ends_at":"2026-02-01T00:00:00+00:00","max_mw":31.0,"reason":null}','operator','cli');
INSERT INTO "events" VALUES(14,1,'2026-01-05','gate_closed','2026-01-04T11:00:00Z','Bids and demand are frozen as at 2026-01-04 10:00 UTC','{"gate":"2026-01-04T10:00:00+00:00"}','operator','cli');
INSERT INTO "events" VALUES(15,1,'2026-01-05','day_cleared','2026-01-04T11:00:00Z','Cleared under chp: optimal, with 1 warning: 2026-01-06 has no forecast yet for wind, Zebulon-river, so the look-ahead repeats the day''s own','{"version":1,"rule":"chp","status":"optimal"}','operator','cli');
INSERT INTO "events" VALUES(16,1,'2026-01-05','day_checked','2026-01-04T11:00:00Z','Every limit holds, and every cost was recomputed','{"version":1}','operator','cli');
INSERT INTO "events" VALUES(17,1,'2026-01-05','day_settled','2026-01-04T11:00:00Z','Settled at a cost of 114,758.90 USD, with 0.00 of uplift and 160.00 paid','{"version":1,"cost":114758.9,"uplift":0.0,"uplift_paid":160.0,"currency":"USD","status":"optimal","entries":17,"shortage_mwh":0.0,"flags":[]}','operator','cli');
INSERT INTO "events" VALUES(18,1,'2026-01-05','day_published','2026-01-04T11:00:00Z','Published version 1, with prices for 24 periods','{"version":1}','operator','cli');
INSERT INTO "events" VALUES(19,1,NULL,'units_registered','2026-01-04T11:00:00Z','The register has 7 units: changed Zebulon-sold','{"added":[],"changed":["Zebulon-sold"],"removed":[]}','operator','cli');
INSERT INTO "events" VALUES(20,1,'2026-01-06','gate_closed','2026-01-05T11:00:00Z','Bids and demand are frozen as at 2026-01-05 10:00 UTC','{"gate":"2026-01-05T10:00:00+00:00"}','operator','cli');
INSERT INTO "events" VALUES(21,1,'2026-01-06','offer_set_aside','2026-01-05T11:00:00Z','the offer of Zebulon-sold was set aside: is registered to ''Poplar'', not to ''Zebulon''','{"version":1,"unit":"Zebulon-sold","participant":"Poplar","reason":"is registered to ''Poplar'', not to ''Zebulon''"}','operator','cli');
INSERT INTO "events" VALUES(22,1,'2026-01-06','day_cleared','2026-01-05T11:00:00Z','Cleared under chp: optimal, with 2 warnings: 2026-01-07 has no demand yet, so the look-ahead repeats the day''s own; the look-ahead leaves out an offer for 2026-01-07: unit ''Zebulon-sold'': is registered to ''Poplar'', not to ''Zebulon''','{"version":1,"rule":"chp","status":"optimal"}','operator','cli');
INSERT INTO "events" VALUES(23,1,'2026-01-06','day_checked','2026-01-05T11:00:00Z','Every limit holds, and every cost was recomputed','{"version":1}','operator','cli');
INSERT INTO "events" VALUES(24,1,'2026-01-06','day_settled','2026-01-05T11:00:00Z','Settled at a cost of 115,626.34 USD, with 0.00 of uplift and 0.00 paid','{"version":1,"cost":115626.34,"uplift":0.0,"uplift_paid":0.0,"currency":"USD","status":"optimal","entries":13,"shortage_mwh":0.0,"flags":["offer_set_aside","missing_forecast"]}','operator','cli');
INSERT INTO "events" VALUES(25,1,'2026-01-06','day_published','2026-01-05T11:00:00Z','Published version 1, with prices for 24 periods','{"version":1}','operator','cli');
INSERT INTO "events" VALUES(26,1,'2026-01-06','day_flagged','2026-01-05T11:00:00Z','wind had a forecast the day before, but has none for periods 1-6. The same flag is on Zebulon-river','{"version":1,"flag":"missing_forecast","units":["wind","Zebulon-river"]}','operator','cli');
INSERT INTO "events" VALUES(27,1,'2026-01-06','bid_withdrawn','2026-01-05T11:00:00Z','Withdrew cell, for 2026-01-06 (amended: Zebulon typed 173.91)','{"units":["cell"],"participants":["Alder"],"standing":false,"reason":"Zebulon typed 173.91"}','operator','cli');
INSERT INTO "events" VALUES(28,1,'2026-01-06','day_amended','2026-01-05T11:00:00Z','Version 2 reverses version 1: Zebulon typed 173.91','{"version":2,"reason":"Zebulon typed 173.91","kept_schedule":false}','operator','cli');
INSERT INTO "events" VALUES(29,1,'2026-01-06','offer_set_aside','2026-01-05T11:00:00Z','the offer of Zebulon-sold was set aside: is registered to ''Poplar'', not to ''Zebulon''','{"version":2,"unit":"Zebulon-sold","participant":"Poplar","reason":"is registered to ''Poplar'', not to ''Zebulon''"}','operator','cli');
INSERT INTO "events" VALUES(30,1,'2026-01-06','day_cleared','2026-01-05T11:00:00Z','Cleared under chp: optimal','{"version":2,"rule":"chp","status":"optimal"}','operator','cli');
INSERT INTO "events" VALUES(31,1,'2026-01-06','day_checked','2026-01-05T11:00:00Z','Every limit holds, and every cost was recomputed','{"version":2}','operator','cli');
INSERT INTO "events" VALUES(32,1,'2026-01-06','day_settled','2026-01-05T11:00:00Z','Settled at a cost of 115,626.34 USD, with 0.00 of uplift and 0.00 paid','{"version":2,"cost":115626.34,"uplift":0.0,"uplift_paid":0.0,"currency":"USD","status":"optimal","entries":13,"shortage_mwh":0.0,"flags":["offer_set_aside","stopped_offering","missing_forecast"]}','operator','cli');
INSERT INTO "events" VALUES(33,1,'2026-01-06','day_published','2026-01-05T11:00:00Z','Published version 2, with prices for 24 periods','{"version":2}','operator','cli');
INSERT INTO "events" VALUES(34,1,'2026-01-06','day_flagged','2026-01-05T11:00:00Z','cell offered the day before, but has no offer for this day','{"version":2,"flag":"stopped_offering","units":["cell"]}','operator','cli');
INSERT INTO "events" VALUES(35,1,'2026-01-06','day_flagged','2026-01-05T11:00:00Z','wind had a forecast the day before, but has none for periods 1-6. The same flag is on Zebulon-river','{"version":2,"flag":"missing_forecast","units":["wind","Zebulon-river"]}','operator','cli');
INSERT INTO "events" VALUES(36,1,'2026-01-07','day_skipped','2026-01-08T09:00:00Z','Skipped: Zebulon typed 173.91','{"reason":"Zebulon typed 173.91"}','operator','cli');
INSERT INTO "events" VALUES(37,1,'2026-01-08','gate_closed','2026-01-08T09:00:00Z','Bids and demand are frozen as at 2026-01-07 10:00 UTC','{"gate":"2026-01-07T10:00:00+00:00"}','operator','cli');
INSERT INTO "events" VALUES(38,1,'2026-01-08','clearing_failed','2026-01-08T09:00:00Z','Did not clear: there is no demand for it yet','{"reason":"there is no demand for it yet"}','operator','cli');
INSERT INTO "events" VALUES(39,1,'2026-01-05','meters_imported','2026-01-08T09:00:00Z','Stored 48 readings of 2 meters, on 2026-01-05','{"first_day":"2026-01-05","last_day":"2026-01-05","added":48,"replaced":0,"reason":null}','operator','cli');
INSERT INTO "events" VALUES(40,1,'2026-01-05','imbalance_settled','2026-01-08T09:00:00Z','Settled 360.000 MWh of imbalance; taken as delivered, having no readings: Zebulon-lot, coal, gas, lot, the load of Alder at bus town, the load of Zebulon at bus hill, Zebulon-mill','{"version":1,"posting":2,"imbalance_mwh":360.0,"imbalance_cents":-1728000,"unmetered":["Zebulon-lot","coal","gas","lot","the load of Alder at bus town","the load of Zebulon at bus hill","Zebulon-mill"],"unmetered_count":7,"forfeited":[],"reason":null}','operator','cli');
INSERT INTO "events" VALUES(41,1,'2026-01-05','adjustment_posted','2026-01-08T09:00:00Z','Paid Zebulon 173.91 USD for 2026-01-05: for Zebulon','{"posting":3,"participant":"Zebulon","amount_cents":17391,"reason":"for Zebulon"}','operator','cli');
INSERT INTO "events" VALUES(42,1,'2026-01-05','adjustment_posted','2026-01-08T09:00:00Z','Paid Alder 12.34 USD for 2026-01-05: a refund of fees','{"posting":4,"participant":"Alder","amount_cents":1234,"reason":"a refund of fees"}','operator','cli');
INSERT INTO "events" VALUES(43,1,NULL,'invoices_issued','2026-01-08T09:00:00Z','Issued 3 invoices through 2026-01-06, from number 1','{"first_number":1,"last_number":3,"through_day":"2026-01-06","due_day":"2026-01-22"}','operator','cli');
INSERT INTO "events" VALUES(44,1,NULL,'token_issued','2026-01-08T09:00:00Z','Gave Alder token 1','{"participant":"Alder","number":1}','operator','cli');
INSERT INTO "events" VALUES(45,1,NULL,'token_issued','2026-01-08T09:00:00Z','Gave Zebulon token 1','{"participant":"Zebulon","number":1}','operator','cli');
INSERT INTO "events" VALUES(46,1,NULL,'token_issued','2026-01-08T09:00:00Z','Gave Poplar token 1','{"participant":"Poplar","number":1}','operator','cli');
INSERT INTO "events" VALUES(47,1,NULL,'token_issued','2026-01-08T09:00:00Z','Gave operator token 1','{"participant":"operator","number":1}','operator','cli');
INSERT INTO "events" VALUES(48,2,NULL,'market_created','2026-01-01T12:00:00Z','Created market amended','{}','operator','cli');
INSERT INTO "events" VALUES(49,2,'2026-01-05','bid_submitted','2026-01-01T12:00:00Z','Took offers for 2 units, for 2026-01-05','{"units":["A","B"],"participants":["A","B"],"standing":false,"reason":null}','operator','cli');
INSERT INTO "events" VALUES(50,2,'2026-01-05','demand_imported','2026-01-01T12:00:00Z','Stored 1 period of demand for load, on 2026-01-05','{"participant":"load","bus":"system","first_day":"2026-01-05","last_day":"2026-01-05","added":1,"replaced":0,"reason":null}','operator','cli');
INSERT INTO "events" VALUES(51,2,'2026-01-05','day_cleared','2026-01-01T12:00:00Z','Cleared under chp: optimal','{"version":1,"rule":"chp","status":"optimal"}','operator','cli');
INSERT INTO "events" VALUES(52,2,'2026-01-05','day_checked','2026-01-01T12:00:00Z','Every limit holds, and every cost was recomputed','{"version":1}','operator','cli');
INSERT INTO "events" VALUES(53,2,'2026-01-05','day_settled','2026-01-01T12:00:00Z','Settled at a cost of 4,600.00 USD, with 1,100.00 of uplift and 1,100.00 paid','{"version":1,"cost":4600.0,"uplift":1100.0,"uplift_paid":1100.0,"currency":"USD","status":"optimal","entries":6,"shortage_mwh":0.0,"flags":["outsized_uplift"]}','operator','cli');
INSERT INTO "events" VALUES(54,2,'2026-01-05','day_published','2026-01-01T12:00:00Z','Published version 1, with prices for 1 period','{"version":1}','operator','cli');
INSERT INTO "events" VALUES(55,2,'2026-01-05','day_flagged','2026-01-01T12:00:00Z','outsized uplift: 1,100.00 USD is paid on energy worth 6,500.00, and 600.00 of it goes to A','{"version":1,"flag":"outsized_uplift","units":["A"]}','operator','cli');
INSERT INTO "events" VALUES(56,2,'2026-01-05','demand_imported','2026-01-01T12:00:00Z','Stored 1 period of demand for load, on 2026-01-05; 1 corrected (amended: metered)','{"participant":"load","bus":"system","first_day":"2026-01-05","last_day":"2026-01-05","added":1,"replaced":1,"reason":"metered"}','operator','cli');
INSERT INTO "events" VALUES(57,2,'2026-01-05','day_amended','2026-01-01T12:00:00Z','Version 2 reverses version 1: metered','{"version":2,"reason":"metered","kept_schedule":false}','operator','cli');
INSERT INTO "events" VALUES(58,2,'2026-01-05','day_cleared','2026-01-01T12:00:00Z','Cleared under chp: optimal','{"version":2,"rule":"chp","status":"optimal"}','operator','cli');
INSERT INTO "events" VALUES(59,2,'2026-01-05','day_checked','2026-01-01T12:00:00Z','Every limit holds, and every cost was recomputed','{"version":2}','operator','cli');
INSERT INTO "events" VALUES(60,2,'2026-01-05','day_settled','2026-01-01T12:00:00Z','Settled at a cost of 1,800.00 USD, with 0.00 of uplift and 0.00 paid','{"version":2,"cost":1800.0,"uplift":0.0,"uplift_paid":0.0,"currency":"USD","status":"optimal","entries":2,"shortage_mwh":0.0,"flags":[]}','operator','cli');
INSERT INTO "events" VALUES(61,2,'2026-01-05','day_published','2026-01-01T12:00:00Z','Published version 2, with prices for 1 period','{"version":2}','operator','cli');
INSERT INTO "events" VALUES(62,3,NULL,'market_created','2026-01-01T12:00:00Z','Created market grid','{}','operator','cli');
INSERT INTO "events" VALUES(63,3,NULL,'network_imported','2026-01-01T12:00:00Z','Stored 2 lines between 2 buses','{"lines":2,"links":0,"buses":2,"changes":"","reason":null}','operator','cli');
INSERT INTO "events" VALUES(64,3,'2026-01-05','bid_submitted','2026-01-01T12:00:00Z','Took offers for 2 units, for 2026-01-05','{"units":["A","P"],"participants":["A","Poplar"],"standing":false,"reason":null}','operator','cli');
INSERT INTO "events" VALUES(65,3,'2026-01-05','demand_imported','2026-01-01T12:00:00Z','Stored 1 period of demand for load at bus 2, on 2026-01-05','{"participant":"load","bus":"2","first_day":"2026-01-05","last_day":"2026-01-05","added":1,"replaced":0,"reason":null}','operator','cli');
INSERT INTO "events" VALUES(66,3,'2026-01-05','day_cleared','2026-01-01T12:00:00Z','Cleared under chp: optimal','{"version":1,"rule":"chp","status":"optimal"}','operator','cli');
INSERT INTO "events" VALUES(67,3,'2026-01-05','day_checked','2026-01-01T12:00:00Z','Every limit holds, and every cost was recomputed','{"version":1}','operator','cli');
INSERT INTO "events" VALUES(68,3,'2026-01-05','day_settled','2026-01-01T12:00:00Z','Settled at a cost of 2,600.00 USD, with 0.00 of uplift and 0.00 paid','{"version":1,"cost":2600.0,"uplift":0.0,"uplift_paid":0.0,"currency":"USD","status":"optimal","entries":4,"shortage_mwh":0.0,"flags":[]}','operator','cli');
INSERT INTO "events" VALUES(69,3,'2026-01-05','day_published','2026-01-01T12:00:00Z','Published version 1, with prices for 1 period','{"version":1}','operator','cli');
INSERT INTO "events" VALUES(70,4,NULL,'market_created','2026-01-01T12:00:00Z','Created market storage','{}','operator','cli');
INSERT INTO "events" VALUES(71,4,'2026-01-05','bid_submitted','2026-01-01T12:00:00Z','Took offers for 3 units, for 2026-01-05','{"units":["A","P","S"],"participants":["Alder","Poplar","S"],"standing":false,"reason":null}','operator','cli');
INSERT INTO "events" VALUES(72,4,'2026-01-05','demand_imported','2026-01-01T12:00:00Z','Stored 2 periods of demand for load, on 2026-01-05','{"participant":"load","bus":"system","first_day":"2026-01-05","last_day":"2026-01-05","added":2,"replaced":0,"reason":null}','operator','cli');
INSERT INTO "events" VALUES(73,4,'2026-01-05','day_cleared','2026-01-01T12:00:00Z','Cleared under chp: optimal','{"version":1,"rule":"chp","status":"optimal"}','operator','cli');
INSERT INTO "events" VALUES(74,4,'2026-01-05','day_checked','2026-01-01T12:00:00Z','Every limit holds, and every cost was recomputed','{"version":1}','operator','cli');
INSERT INTO "events" VALUES(75,4,'2026-01-05','day_settled','2026-01-01T12:00:00Z','Settled at a cost of 2,400.00 USD, with 0.00 of uplift and 0.00 paid','{"version":1,"cost":2400.0,"uplift":0.0,"uplift_paid":0.0,"currency":"USD","status":"optimal","entries":4,"shortage_mwh":0.0,"flags":[]}','operator','cli');
INSERT INTO "events" VALUES(76,4,'2026-01-05','day_published','2026-01-01T12:00:00Z','Published version 1, with prices for 2 periods','{"version":1}','operator','cli');
INSERT INTO "events" VALUES(77,5,NULL,'market_created','2026-01-01T12:00:00Z','Created market short','{}','operator','cli');
INSERT INTO "events" VALUES(78,5,'2026-01-05','bid_submitted','2026-01-01T12:00:00Z','Took offers for 2 units, for 2026-01-05','{"units":["W","mill"],"participants":["W","mill"],"standing":false,"reason":null}','operator','cli');
INSERT INTO "events" VALUES(79,5,'2026-01-05','demand_imported','2026-01-01T12:00:00Z','Stored 2 periods of demand for load, on 2026-01-05','{"participant":"load","bus":"system","first_day":"2026-01-05","last_day":"2026-01-05","added":2,"replaced":0,"reason":null}','operator','cli');
INSERT INTO "events" VALUES(80,5,'2026-01-05','day_cleared','2026-01-01T12:00:00Z','Cleared under chp: optimal','{"version":1,"rule":"chp","status":"optimal"}','operator','cli');
INSERT INTO "events" VALUES(81,5,'2026-01-05','day_checked','2026-01-01T12:00:00Z','Every limit holds, and every cost was recomputed','{"version":1}','operator','cli');
INSERT INTO "events" VALUES(82,5,'2026-01-05','day_settled','2026-01-01T12:00:00Z','Settled at a cost of -1,950.00 USD, with 0.00 of uplift and 0.00 paid','{"version":1,"cost":-1950.0,"uplift":0.0,"uplift_paid":0.0,"currency":"USD","status":"optimal","entries":3,"shortage_mwh":40.0,"flags":["shed_load"]}','operator','cli');
INSERT INTO "events" VALUES(83,5,'2026-01-05','day_published','2026-01-01T12:00:00Z','Published version 1, with prices for 2 periods','{"version":1}','operator','cli');
INSERT INTO "events" VALUES(84,5,'2026-01-05','day_flagged','2026-01-01T12:00:00Z','shortage: 40 MWh of load is shed (23.5% of demand), in period 2','{"version":1,"flag":"shed_load","units":[]}','operator','cli');
INSERT INTO "events" VALUES(85,6,NULL,'market_created','2026-01-01T12:00:00Z','Created market nightly','{}','operator','cli');
INSERT INTO "events" VALUES(86,6,'2026-01-02','bid_submitted','2026-01-01T12:00:00Z','Took offers for 1 unit, from 2026-01-02 on','{"units":["A"],"participants":["Alder"],"standing":true,"reason":null}','operator','cli');
INSERT INTO "events" VALUES(87,6,'2026-01-05','demand_imported','2026-01-01T12:00:00Z','Stored 24 periods of demand for load, on 2026-01-05','{"participant":"load","bus":"system","first_day":"2026-01-05","last_day":"2026-01-05","added":24,"replaced":0,"reason":null}','operator','cli');
INSERT INTO "events" VALUES(88,6,'2026-01-05','gate_closed','2026-01-07T12:00:00Z','Bids and demand are frozen as at 2026-01-04 22:00 UTC','{"gate":"2026-01-04T22:00:00+00:00"}','operator','cli');
INSERT INTO "events" VALUES(89,6,'2026-01-05','day_cleared','2026-01-07T12:00:00Z','Cleared under chp: optimal','{"version":1,"rule":"chp","status":"optimal"}','operator','cli');
INSERT INTO "events" VALUES(90,6,'2026-01-05','day_checked','2026-01-07T12:00:00Z','Every limit holds, and every cost was recomputed','{"version":1}','operator','cli');
INSERT INTO "events" VALUES(91,6,'2026-01-05','day_settled','2026-01-07T12:00:00Z','Settled at a cost of 17,764.36 USD, with 0.00 of uplift and 0.00 paid','{"version":1,"cost":17764.358551036,"uplift":0.0,"uplift_paid":0.0,"currency":"USD","status":"optimal","entries":3,"shortage_mwh":0.0,"flags":[]}','operator','cli');
INSERT INTO "events" VALUES(92,6,'2026-01-05','day_published','2026-01-07T12:00:00Z','Published version 1, with prices for 24 periods','{"version":1}','operator','cli');
INSERT INTO "events" VALUES(93,6,'2026-01-06','day_skipped','2026-01-07T12:00:00Z','Skipped: no forecast','{"reason":"no forecast"}','operator','cli');
INSERT INTO "events" VALUES(94,6,'2026-01-07','gate_closed','2026-01-07T12:00:00Z','Bids and demand are frozen as at 2026-01-06 22:00 UTC','{"gate":"2026-01-06T22:00:00+00:00"}','operator','cli');
INSERT INTO "events" VALUES(95,6,'2026-01-07','clearing_failed','2026-01-07T12:00:00Z','Did not clear: there is no demand for it yet','{"reason":"there is no demand for it yet"}','operator','cli');
INSERT INTO "events" VALUES(96,7,NULL,'market_created','2026-01-03T12:00:00Z','Created market strangers','{}','operator','cli');
INSERT INTO "events" VALUES(97,7,'2026-01-05','bid_submitted','2026-01-03T12:00:00Z','Took offers for 2 units, from 2026-01-05 on','{"units":["A","P"],"participants":["Alder","Poplar"],"standing":true,"reason":null}','operator','cli');
INSERT INTO "events" VALUES(98,7,NULL,'demand_imported','2026-01-03T12:00:00Z','Stored 72 periods of demand for load, on 3 days from 2026-01-05 to 2026-01-07','{"participant":"load","bus":"system","first_day":"2026-01-05","last_day":"2026-01-07","added":72,"replaced":0,"reason":null}','operator','cli');
INSERT INTO "events" VALUES(99,7,NULL,'token_issued','2026-01-03T12:00:00Z','Added town, with token 1','{"participant":"town","number":1}','operator','cli');
INSERT INTO "events" VALUES(100,7,NULL,'demand_imported','2026-01-03T12:00:00Z','Stored 49 periods of demand for town, on 3 days from 2026-01-05 to 2026-01-07','{"participant":"town","bus":"system","first_day":"2026-01-05","last_day":"2026-01-07","added":49,"replaced":0,"reason":null}','town','token 1');
INSERT INTO "events" VALUES(101,7,NULL,'token_issued','2026-01-03T12:00:00Z','Added Yew, with token 1','{"participant":"Yew","number":1}','operator','cli');
INSERT INTO "events" VALUES(102,7,'2026-01-05','bid_submitted','2026-01-03T12:00:00Z','Took 1 order, for 2026-01-05','{"units":["lot"],"participants":["Yew"],"standing":false,"reason":null}','Yew','token 1');
INSERT INTO "events" VALUES(103,7,NULL,'token_issued','2026-01-03T12:00:00Z','Added Birch, with token 1','{"participant":"Birch","number":1}','operator','cli');
INSERT INTO "events" VALUES(104,7,'2026-01-06','bid_submitted','2026-01-03T12:00:00Z','Took offers for 1 unit, for 2026-01-06','{"units":["stuck"],"participants":["Birch"],"standing":false,"reason":null}','Birch','token 1');
INSERT INTO "events" VALUES(105,7,NULL,'token_issued','2026-01-05T11:00:00Z','Gave Yew token 2','{"participant":"Yew","number":2}','operator','cli');
INSERT INTO "events" VALUES(106,7,'2026-01-06','submission_refused','2026-01-05T11:00:00Z','Refused bids from Yew. Too late: the gate for 2026-01-06 closed at 2026-01-05 10:00 UTC. Nothing was stored.','{"participant":"Yew","submission":"bids","digest":"5c9a7da02b6a0fe6183f266dfb7733f948cb090b8d3b42ff28d5acaf6e988ff7"}','Yew','token 2');
INSERT INTO "events" VALUES(107,7,'2026-01-05','gate_closed','2026-01-05T11:00:00Z','Bids and demand are frozen as at 2026-01-04 10:00 UTC','{"gate":"2026-01-04T10:00:00+00:00"}','operator','cli');
INSERT INTO "events" VALUES(108,7,'2026-01-05','day_cleared','2026-01-05T11:00:00Z','Cleared under chp: optimal','{"version":1,"rule":"chp","status":"optimal"}','operator','cli');
INSERT INTO "events" VALUES(109,7,'2026-01-05','day_checked','2026-01-05T11:00:00Z','Every limit holds, and every cost was recomputed','{"version":1}','operator','cli');
INSERT INTO "events" VALUES(110,7,'2026-01-05','day_settled','2026-01-05T11:00:00Z','Settled at a cost of 19,200.00 USD, with 3,185,600.00 of uplift and 3,185,600.00 paid','{"version":1,"cost":19200.0,"uplift":3185600.0,"uplift_paid":3185600.0,"currency":"USD","status":"optimal","entries":8,"shortage_mwh":0.0,"flags":["outsized_uplift"]}','operator','cli');
INSERT INTO "events" VALUES(111,7,'2026-01-05','day_published','2026-01-05T11:00:00Z','Published version 1, with prices for 24 periods','{"version":1}','operator','cli');
INSERT INTO "events" VALUES(112,7,'2026-01-05','day_flagged','2026-01-05T11:00:00Z','outsized uplift: 3,185,600.00 USD is paid on energy worth 821,600.00, and 1,990,000.00 of it goes to P','{"version":1,"flag":"outsized_uplift","units":["P"]}','operator','cli');
INSERT INTO "events" VALUES(113,7,'2026-01-06','gate_closed','2026-01-05T11:00:00Z','Bids and demand are frozen as at 2026-01-05 10:00 UTC','{"gate":"2026-01-05T10:00:00+00:00"}','operator','cli');
INSERT INTO "events" VALUES(114,7,'2026-01-06','day_cleared','2026-01-05T11:00:00Z','Cleared under chp: optimal','{"version":1,"rule":"chp","status":"optimal"}','operator','cli');
INSERT INTO "events" VALUES(115,7,'2026-01-06','day_checked','2026-01-05T11:00:00Z','Every limit holds, and every cost was recomputed','{"version":1}','operator','cli');
INSERT INTO "events" VALUES(116,7,'2026-01-06','day_settled','2026-01-05T11:00:00Z','Settled at a cost of 140,400.00 USD, with 0.00 of uplift and 120,000.00 paid','{"version":1,"cost":140400.0,"uplift":0.0,"uplift_paid":120000.0,"currency":"USD","status":"optimal","entries":7,"shortage_mwh":0.0,"flags":["outsized_uplift"]}','operator','cli');
INSERT INTO "events" VALUES(117,7,'2026-01-06','day_published','2026-01-05T11:00:00Z','Published version 1, with prices for 24 periods','{"version":1}','operator','cli');
INSERT INTO "events" VALUES(118,7,'2026-01-06','day_flagged','2026-01-05T11:00:00Z','outsized uplift: 120,000.00 USD is paid on energy worth 20,400.00, and 120,000.00 of it goes to stuck','{"version":1,"flag":"outsized_uplift","units":["stuck"]}','operator','cli');
INSERT INTO "events" VALUES(119,7,NULL,'invoices_issued','2026-01-05T11:00:00Z','Issued 5 invoices through 2026-01-05, from number 1','{"first_number":1,"last_number":5,"through_day":"2026-01-05","due_day":"2026-01-19"}','operator','cli');
CREATE TABLE forecasts (
	id INTEGER NOT NULL, 
	market_id INTEGER NOT NULL, 
	event_id INTEGER NOT NULL, 
	unit TEXT NOT NULL, 
	day DATE NOT NULL, 
	starts_at TEXT NOT NULL, 
	minutes INTEGER NOT NULL, 
	series TEXT NOT NULL, 
	amends BOOLEAN NOT NULL, 
	PRIMARY KEY (id), 
	CONSTRAINT forecast_has_periods CHECK (unit <> '' AND minutes >= 1), 
	FOREIGN KEY(market_id) REFERENCES markets (id), 
	FOREIGN KEY(event_id) REFERENCES events (id)
);
INSERT INTO "forecasts" VALUES(1,1,11,'wind','2026-01-05','2026-01-05T00:00:00Z',60,'[12.0,12.0,12.0,12.0,12.0,12.0,12.0,12.0,12.0,12.0,12.0,12.0,12.0,12.0,12.0,12.0,12.0,12.0,12.0,12.0,12.0,12.0,12.0,12.0]',0);
INSERT INTO "forecasts" VALUES(2,1,11,'Zebulon-river','2026-01-05','2026-01-05T00:00:00Z',60,'[16.0,16.0,16.0,16.0,16.0,16.0,16.0,16.0,16.0,16.0,16.0,16.0,16.0,16.0,16.0,16.0,16.0,16.0,16.0,16.0,16.0,16.0,16.0,16.0]',0);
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
 WITHOUT ROWID

;
INSERT INTO "hourly_rounds" VALUES(1,1,'2026-01-05T00:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(1,2,'2026-01-05T01:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(1,3,'2026-01-05T02:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(1,4,'2026-01-05T03:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(1,5,'2026-01-05T04:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(1,6,'2026-01-05T05:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(1,7,'2026-01-05T06:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(1,8,'2026-01-05T07:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(1,9,'2026-01-05T08:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(1,10,'2026-01-05T09:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(1,11,'2026-01-05T10:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(1,12,'2026-01-05T11:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(1,13,'2026-01-05T12:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(1,14,'2026-01-05T13:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(1,15,'2026-01-05T14:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(1,16,'2026-01-05T15:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(1,17,'2026-01-05T16:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(1,18,'2026-01-05T17:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(1,19,'2026-01-05T18:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(1,20,'2026-01-05T19:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(1,21,'2026-01-05T20:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(1,22,'2026-01-05T21:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(1,23,'2026-01-05T22:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(1,24,'2026-01-05T23:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(2,1,'2026-01-06T00:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(2,2,'2026-01-06T01:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(2,3,'2026-01-06T02:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(2,4,'2026-01-06T03:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(2,5,'2026-01-06T04:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(2,6,'2026-01-06T05:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(2,7,'2026-01-06T06:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(2,8,'2026-01-06T07:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(2,9,'2026-01-06T08:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(2,10,'2026-01-06T09:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(2,11,'2026-01-06T10:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(2,12,'2026-01-06T11:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(2,13,'2026-01-06T12:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(2,14,'2026-01-06T13:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(2,15,'2026-01-06T14:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(2,16,'2026-01-06T15:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(2,17,'2026-01-06T16:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(2,18,'2026-01-06T17:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(2,19,'2026-01-06T18:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(2,20,'2026-01-06T19:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(2,21,'2026-01-06T20:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(2,22,'2026-01-06T21:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(2,23,'2026-01-06T22:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(2,24,'2026-01-06T23:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(3,1,'2026-01-06T00:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(3,2,'2026-01-06T01:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(3,3,'2026-01-06T02:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(3,4,'2026-01-06T03:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(3,5,'2026-01-06T04:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(3,6,'2026-01-06T05:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(3,7,'2026-01-06T06:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(3,8,'2026-01-06T07:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(3,9,'2026-01-06T08:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(3,10,'2026-01-06T09:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(3,11,'2026-01-06T10:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(3,12,'2026-01-06T11:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(3,13,'2026-01-06T12:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(3,14,'2026-01-06T13:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(3,15,'2026-01-06T14:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(3,16,'2026-01-06T15:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(3,17,'2026-01-06T16:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(3,18,'2026-01-06T17:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(3,19,'2026-01-06T18:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(3,20,'2026-01-06T19:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(3,21,'2026-01-06T20:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(3,22,'2026-01-06T21:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(3,23,'2026-01-06T22:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(3,24,'2026-01-06T23:00:00Z',60,174.5,0.0,47.988338192,47.988338192);
INSERT INTO "hourly_rounds" VALUES(4,1,'2026-01-05T00:00:00Z',60,130.0,0.0,50.0,50.0);
INSERT INTO "hourly_rounds" VALUES(5,1,'2026-01-05T00:00:00Z',60,90.0,0.0,20.0,20.0);
INSERT INTO "hourly_rounds" VALUES(6,1,'2026-01-05T00:00:00Z',60,100.0,0.0,50.0,50.0);
INSERT INTO "hourly_rounds" VALUES(7,1,'2026-01-05T00:00:00Z',60,50.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(7,2,'2026-01-05T01:00:00Z',60,130.0,0.0,50.0,50.0);
INSERT INTO "hourly_rounds" VALUES(8,1,'2026-01-05T00:00:00Z',60,50.0,0.0,-15.0,-15.0);
INSERT INTO "hourly_rounds" VALUES(8,2,'2026-01-05T01:00:00Z',60,120.0,0.0,10000.0,10000.0);
INSERT INTO "hourly_rounds" VALUES(9,1,'2026-01-05T00:00:00Z',60,74.011183414,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(9,2,'2026-01-05T01:00:00Z',60,74.060597552,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(9,3,'2026-01-05T02:00:00Z',60,73.974701245,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(9,4,'2026-01-05T03:00:00Z',60,73.834627981,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(9,5,'2026-01-05T04:00:00Z',60,73.88819125,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(9,6,'2026-01-05T05:00:00Z',60,74.024230464,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(9,7,'2026-01-05T06:00:00Z',60,73.989468888,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(9,8,'2026-01-05T07:00:00Z',60,74.161478164,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(9,9,'2026-01-05T08:00:00Z',60,74.054147167,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(9,10,'2026-01-05T09:00:00Z',60,73.813494921,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(9,11,'2026-01-05T10:00:00Z',60,74.043699526,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(9,12,'2026-01-05T11:00:00Z',60,74.014956619,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(9,13,'2026-01-05T12:00:00Z',60,73.95996248,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(9,14,'2026-01-05T13:00:00Z',60,74.102973323,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(9,15,'2026-01-05T14:00:00Z',60,74.030506015,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(9,16,'2026-01-05T15:00:00Z',60,74.219927774,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(9,17,'2026-01-05T16:00:00Z',60,73.885013621,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(9,18,'2026-01-05T17:00:00Z',60,74.185639674,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(9,19,'2026-01-05T18:00:00Z',60,74.210082277,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(9,20,'2026-01-05T19:00:00Z',60,74.05812323,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(9,21,'2026-01-05T20:00:00Z',60,73.992054251,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(9,22,'2026-01-05T21:00:00Z',60,73.906202528,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(9,23,'2026-01-05T22:00:00Z',60,74.038263465,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(9,24,'2026-01-05T23:00:00Z',60,73.976329274,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(10,1,'2026-01-05T00:00:00Z',60,80.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(10,2,'2026-01-05T01:00:00Z',60,80.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(10,3,'2026-01-05T02:00:00Z',60,80.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(10,4,'2026-01-05T03:00:00Z',60,80.0,0.0,10000.0,10000.0);
INSERT INTO "hourly_rounds" VALUES(10,5,'2026-01-05T04:00:00Z',60,80.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(10,6,'2026-01-05T05:00:00Z',60,80.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(10,7,'2026-01-05T06:00:00Z',60,80.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(10,8,'2026-01-05T07:00:00Z',60,80.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(10,9,'2026-01-05T08:00:00Z',60,80.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(10,10,'2026-01-05T09:00:00Z',60,80.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(10,11,'2026-01-05T10:00:00Z',60,80.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(10,12,'2026-01-05T11:00:00Z',60,80.0,0.0,50.0,50.0);
INSERT INTO "hourly_rounds" VALUES(10,13,'2026-01-05T12:00:00Z',60,80.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(10,14,'2026-01-05T13:00:00Z',60,80.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(10,15,'2026-01-05T14:00:00Z',60,80.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(10,16,'2026-01-05T15:00:00Z',60,80.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(10,17,'2026-01-05T16:00:00Z',60,80.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(10,18,'2026-01-05T17:00:00Z',60,80.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(10,19,'2026-01-05T18:00:00Z',60,80.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(10,20,'2026-01-05T19:00:00Z',60,80.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(10,21,'2026-01-05T20:00:00Z',60,80.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(10,22,'2026-01-05T21:00:00Z',60,80.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(10,23,'2026-01-05T22:00:00Z',60,80.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(10,24,'2026-01-05T23:00:00Z',60,80.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(11,1,'2026-01-06T00:00:00Z',60,85.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(11,2,'2026-01-06T01:00:00Z',60,85.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(11,3,'2026-01-06T02:00:00Z',60,85.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(11,4,'2026-01-06T03:00:00Z',60,85.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(11,5,'2026-01-06T04:00:00Z',60,85.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(11,6,'2026-01-06T05:00:00Z',60,85.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(11,7,'2026-01-06T06:00:00Z',60,85.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(11,8,'2026-01-06T07:00:00Z',60,85.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(11,9,'2026-01-06T08:00:00Z',60,85.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(11,10,'2026-01-06T09:00:00Z',60,85.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(11,11,'2026-01-06T10:00:00Z',60,85.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(11,12,'2026-01-06T11:00:00Z',60,85.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(11,13,'2026-01-06T12:00:00Z',60,85.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(11,14,'2026-01-06T13:00:00Z',60,85.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(11,15,'2026-01-06T14:00:00Z',60,85.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(11,16,'2026-01-06T15:00:00Z',60,85.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(11,17,'2026-01-06T16:00:00Z',60,85.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(11,18,'2026-01-06T17:00:00Z',60,85.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(11,19,'2026-01-06T18:00:00Z',60,85.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(11,20,'2026-01-06T19:00:00Z',60,85.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(11,21,'2026-01-06T20:00:00Z',60,85.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(11,22,'2026-01-06T21:00:00Z',60,85.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(11,23,'2026-01-06T22:00:00Z',60,85.0,0.0,10.0,10.0);
INSERT INTO "hourly_rounds" VALUES(11,24,'2026-01-06T23:00:00Z',60,85.0,0.0,10.0,10.0);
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
INSERT INTO "invoice_runs" VALUES(1,1,43,'2026-01-06','2026-01-08T09:00:00Z','2026-01-08','2026-01-22','USD');
INSERT INTO "invoice_runs" VALUES(2,7,119,'2026-01-05','2026-01-05T11:00:00Z','2026-01-05','2026-01-19','USD');
CREATE TABLE invoiced_postings (
	posting_id INTEGER NOT NULL, 
	run_id INTEGER NOT NULL, 
	PRIMARY KEY (posting_id), 
	FOREIGN KEY(posting_id) REFERENCES postings (id), 
	FOREIGN KEY(run_id) REFERENCES invoice_runs (id)
);
INSERT INTO "invoiced_postings" VALUES(1,1);
INSERT INTO "invoiced_postings" VALUES(2,1);
INSERT INTO "invoiced_postings" VALUES(3,1);
INSERT INTO "invoiced_postings" VALUES(4,1);
INSERT INTO "invoiced_postings" VALUES(5,1);
INSERT INTO "invoiced_postings" VALUES(6,1);
INSERT INTO "invoiced_postings" VALUES(13,2);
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
 WITHOUT ROWID

;
INSERT INTO "issued_invoices" VALUES(1,1,1,'Alder',-13609045,'e527751e567619f8caa1bd358e9114d9');
INSERT INTO "issued_invoices" VALUES(1,2,1,'Zebulon',667670,'7d9f043e6109796071864e94167e3743');
INSERT INTO "issued_invoices" VALUES(1,3,1,'operator',12941375,'2b82a4e828f35959e1fe810911d879e8');
INSERT INTO "issued_invoices" VALUES(7,1,2,'Alder',102220000,'c3a4b45f03bd1c237843c76b04b1e394');
INSERT INTO "issued_invoices" VALUES(7,2,2,'Poplar',199000000,'aa98994568e585149a32f633a7b2b384');
INSERT INTO "issued_invoices" VALUES(7,3,2,'Yew',99500000,'f692d63e2cc23ba688c79110aa8409d0');
INSERT INTO "issued_invoices" VALUES(7,4,2,'load',-300540000,'d4d190aef47bc1df2fa9cdd2ce4a10cf');
INSERT INTO "issued_invoices" VALUES(7,5,2,'town',-100180000,'ad02c1e8161a345dbbad9a53c6cbeba5');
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
INSERT INTO "market_days" VALUES(1,1,'2026-01-05','2026-01-05T00:00:00Z',24,60,'settled',1,14,NULL,0,NULL,0,0,NULL);
INSERT INTO "market_days" VALUES(2,1,'2026-01-06','2026-01-06T00:00:00Z',24,60,'settled',2,20,NULL,0,NULL,0,0,NULL);
INSERT INTO "market_days" VALUES(3,1,'2026-01-07','2026-01-07T00:00:00Z',24,60,'skipped',NULL,NULL,'Zebulon typed 173.91',0,NULL,0,0,NULL);
INSERT INTO "market_days" VALUES(4,1,'2026-01-08','2026-01-08T00:00:00Z',24,60,'failed',NULL,37,'there is no demand for it yet',1,'2026-01-08T09:01:00Z',0,0,NULL);
INSERT INTO "market_days" VALUES(5,2,'2026-01-05','2026-01-05T00:00:00Z',1,60,'settled',2,50,NULL,0,NULL,0,0,'{"reserve_mw":0.0,"reserve_penalty_per_mwh":null,"penalties_are_costs":false,"sheds_only_load":false,"contingencies":[],"products":[],"requirements":[]}');
INSERT INTO "market_days" VALUES(6,3,'2026-01-05','2026-01-05T00:00:00Z',1,60,'settled',1,65,NULL,0,NULL,0,0,'{"reserve_mw":0.0,"reserve_penalty_per_mwh":null,"penalties_are_costs":false,"sheds_only_load":false,"contingencies":[],"products":[],"requirements":[]}');
INSERT INTO "market_days" VALUES(7,4,'2026-01-05','2026-01-05T00:00:00Z',2,60,'settled',1,72,NULL,0,NULL,0,0,'{"reserve_mw":0.0,"reserve_penalty_per_mwh":null,"penalties_are_costs":false,"sheds_only_load":false,"contingencies":[],"products":[],"requirements":[]}');
INSERT INTO "market_days" VALUES(8,5,'2026-01-05','2026-01-05T00:00:00Z',2,60,'settled',1,79,NULL,0,NULL,0,0,'{"reserve_mw":0.0,"reserve_penalty_per_mwh":null,"penalties_are_costs":false,"sheds_only_load":false,"contingencies":[],"products":[],"requirements":[]}');
INSERT INTO "market_days" VALUES(9,6,'2026-01-05','2026-01-05T00:00:00Z',24,60,'settled',1,88,NULL,0,NULL,0,0,NULL);
INSERT INTO "market_days" VALUES(10,6,'2026-01-06','2026-01-06T00:00:00Z',24,60,'skipped',NULL,NULL,'no forecast',0,NULL,0,0,NULL);
INSERT INTO "market_days" VALUES(11,6,'2026-01-07','2026-01-07T00:00:00Z',24,60,'failed',NULL,94,'there is no demand for it yet',1,'2026-01-07T12:01:00Z',0,0,NULL);
INSERT INTO "market_days" VALUES(12,7,'2026-01-05','2026-01-05T00:00:00Z',24,60,'settled',1,107,NULL,0,NULL,0,0,NULL);
INSERT INTO "market_days" VALUES(13,7,'2026-01-06','2026-01-06T00:00:00Z',24,60,'settled',1,113,NULL,0,NULL,0,0,NULL);
CREATE TABLE market_settings (
	id INTEGER NOT NULL, 
	market_id INTEGER NOT NULL, 
	event_id INTEGER NOT NULL, 
	settings TEXT NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(market_id) REFERENCES markets (id), 
	FOREIGN KEY(event_id) REFERENCES events (id)
);
INSERT INTO "market_settings" VALUES(1,1,1,'{"name":"north","timezone":"UTC","period_minutes":60,"currency":"USD","gate_closure":"10:00:00","first_day":"2026-01-05","price_cap":10000.0,"price_floor":-1000.0,"uplift":"lost_opportunity","uplift_tolerance":0.9,"congestion_rent":"operator","invoice_due_days":14,"reserve_share":0.0,"products":[{"name":"spin","direction":"up","offline":false,"response_minutes":null,"sustain_minutes":60.0,"shares_ramp":false}],"requirements":[{"name":"all","products":["spin"],"mw":10.0,"share":0.0,"buses":null,"shortage":[]}],"look_ahead_h":2.0,"pricing":{"rule":"chp","method":"exact","initial_price":100.0,"step":0.1,"iterations":100,"tolerance":1e-06,"oracle":"compiled","convex_cost":0.1,"curve_error_per_mwh":0.1},"schedule":{"gap":0.01,"time_limit_s":1800.0},"network":{"contingencies":"all"},"demand_response":null}');
INSERT INTO "market_settings" VALUES(2,2,48,'{"name":"amended","timezone":"UTC","period_minutes":60,"currency":"USD","gate_closure":null,"first_day":null,"price_cap":10000.0,"price_floor":-1000.0,"uplift":"lost_opportunity","uplift_tolerance":0.9,"congestion_rent":"operator","invoice_due_days":14,"reserve_share":0.0,"products":[],"requirements":[],"look_ahead_h":0.0,"pricing":{"rule":"chp","method":"exact","initial_price":100.0,"step":0.1,"iterations":100,"tolerance":1e-06,"oracle":"compiled","convex_cost":0.1,"curve_error_per_mwh":0.1},"schedule":{"gap":null,"time_limit_s":1800.0},"network":{"contingencies":[]},"demand_response":null}');
INSERT INTO "market_settings" VALUES(3,3,62,'{"name":"grid","timezone":"UTC","period_minutes":60,"currency":"USD","gate_closure":null,"first_day":null,"price_cap":10000.0,"price_floor":-1000.0,"uplift":"lost_opportunity","uplift_tolerance":0.9,"congestion_rent":"operator","invoice_due_days":14,"reserve_share":0.0,"products":[],"requirements":[],"look_ahead_h":0.0,"pricing":{"rule":"chp","method":"exact","initial_price":100.0,"step":0.1,"iterations":100,"tolerance":1e-06,"oracle":"compiled","convex_cost":0.1,"curve_error_per_mwh":0.1},"schedule":{"gap":null,"time_limit_s":1800.0},"network":{"contingencies":[]},"demand_response":null}');
INSERT INTO "market_settings" VALUES(4,4,70,'{"name":"storage","timezone":"UTC","period_minutes":60,"currency":"USD","gate_closure":null,"first_day":null,"price_cap":10000.0,"price_floor":-1000.0,"uplift":"lost_opportunity","uplift_tolerance":0.9,"congestion_rent":"operator","invoice_due_days":14,"reserve_share":0.0,"products":[],"requirements":[],"look_ahead_h":0.0,"pricing":{"rule":"chp","method":"exact","initial_price":100.0,"step":0.1,"iterations":100,"tolerance":1e-06,"oracle":"compiled","convex_cost":0.1,"curve_error_per_mwh":0.1},"schedule":{"gap":null,"time_limit_s":1800.0},"network":{"contingencies":[]},"demand_response":null}');
INSERT INTO "market_settings" VALUES(5,5,77,'{"name":"short","timezone":"UTC","period_minutes":60,"currency":"USD","gate_closure":null,"first_day":null,"price_cap":10000.0,"price_floor":-1000.0,"uplift":"lost_opportunity","uplift_tolerance":0.9,"congestion_rent":"operator","invoice_due_days":14,"reserve_share":0.0,"products":[],"requirements":[],"look_ahead_h":0.0,"pricing":{"rule":"chp","method":"exact","initial_price":100.0,"step":0.1,"iterations":100,"tolerance":1e-06,"oracle":"compiled","convex_cost":0.1,"curve_error_per_mwh":0.1},"schedule":{"gap":null,"time_limit_s":1800.0},"network":{"contingencies":[]},"demand_response":null}');
INSERT INTO "market_settings" VALUES(6,6,85,'{"name":"nightly","timezone":"UTC","period_minutes":60,"currency":"USD","gate_closure":"22:00:00","first_day":"2026-01-05","price_cap":10000.0,"price_floor":-1000.0,"uplift":"lost_opportunity","uplift_tolerance":0.9,"congestion_rent":"operator","invoice_due_days":14,"reserve_share":0.0,"products":[],"requirements":[],"look_ahead_h":0.0,"pricing":{"rule":"chp","method":"exact","initial_price":100.0,"step":0.1,"iterations":100,"tolerance":1e-06,"oracle":"compiled","convex_cost":0.1,"curve_error_per_mwh":0.1},"schedule":{"gap":null,"time_limit_s":1800.0},"network":{"contingencies":[]},"demand_response":{"fixed_share":0.8,"responsive_share":0.2,"utility":500.0,"noise":0.01,"seed":0,"constant":0.0}}');
INSERT INTO "market_settings" VALUES(7,7,96,'{"name":"strangers","timezone":"UTC","period_minutes":60,"currency":"USD","gate_closure":"10:00:00","first_day":"2026-01-05","price_cap":10000.0,"price_floor":-1000.0,"uplift":"lost_opportunity","uplift_tolerance":0.9,"congestion_rent":"operator","invoice_due_days":14,"reserve_share":0.0,"products":[],"requirements":[],"look_ahead_h":0.0,"pricing":{"rule":"chp","method":"exact","initial_price":100.0,"step":0.1,"iterations":100,"tolerance":1e-06,"oracle":"compiled","convex_cost":0.1,"curve_error_per_mwh":0.1},"schedule":{"gap":null,"time_limit_s":1800.0},"network":{"contingencies":[]},"demand_response":null}');
CREATE TABLE markets (
	id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	PRIMARY KEY (id), 
	CONSTRAINT market_has_a_name CHECK (name <> ''), 
	CONSTRAINT one_market_of_a_name UNIQUE (name)
);
INSERT INTO "markets" VALUES(1,'north');
INSERT INTO "markets" VALUES(2,'amended');
INSERT INTO "markets" VALUES(3,'grid');
INSERT INTO "markets" VALUES(4,'storage');
INSERT INTO "markets" VALUES(5,'short');
INSERT INTO "markets" VALUES(6,'nightly');
INSERT INTO "markets" VALUES(7,'strangers');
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
INSERT INTO "meter_series" VALUES(1,1,'2026-01-05',39,NULL,'Alder','wind','hill',0,'2026-01-05T00:00:00Z',60,'d64c8b3183646c85a59c723d3e93eb5a','[11.0,11.0,11.0,11.0,11.0,11.0,11.0,11.0,11.0,11.0,11.0,11.0,11.0,11.0,11.0,11.0,11.0,11.0,11.0,11.0,11.0,11.0,11.0,11.0]');
INSERT INTO "meter_series" VALUES(2,1,'2026-01-05',39,NULL,'Zebulon','Zebulon-river','town',0,'2026-01-05T00:00:00Z',60,'2694afd0f7c17af89ff02aef38223293','[2.0,2.0,2.0,2.0,2.0,2.0,2.0,2.0,2.0,2.0,2.0,2.0,2.0,2.0,2.0,2.0,2.0,2.0,2.0,2.0,2.0,2.0,2.0,2.0]');
CREATE TABLE metered_days (
	market_id INTEGER NOT NULL, 
	day DATE NOT NULL, 
	event_id INTEGER NOT NULL, 
	reason TEXT, 
	PRIMARY KEY (market_id, day), 
	FOREIGN KEY(market_id) REFERENCES markets (id), 
	FOREIGN KEY(event_id) REFERENCES events (id)
)
 WITHOUT ROWID

;
INSERT INTO "metered_days" VALUES(1,'2026-01-05',39,NULL);
CREATE TABLE networks (
	id INTEGER NOT NULL, 
	market_id INTEGER NOT NULL, 
	event_id INTEGER NOT NULL, 
	lines TEXT NOT NULL, first_day DATE, last_day DATE, 
	PRIMARY KEY (id), 
	FOREIGN KEY(market_id) REFERENCES markets (id), 
	FOREIGN KEY(event_id) REFERENCES events (id)
);
INSERT INTO "networks" VALUES(1,1,2,'[{"name":"a","from_bus":"hill","to_bus":"town","reactance":1.0,"limit_mw":90.0,"penalty_per_mwh":null,"kind":"line","reverse_limit_mw":null,"emergency_limit_mw":null,"in_service":true,"phase_shift_mw":0.0},{"name":"b","from_bus":"hill","to_bus":"town","reactance":1.0,"limit_mw":95.0,"penalty_per_mwh":null,"kind":"line","reverse_limit_mw":null,"emergency_limit_mw":null,"in_service":true,"phase_shift_mw":0.0}]',NULL,NULL);
INSERT INTO "networks" VALUES(2,3,63,'[{"name":"x","from_bus":"1","to_bus":"2","reactance":0.1,"limit_mw":40.0,"penalty_per_mwh":null,"kind":"line","reverse_limit_mw":null,"emergency_limit_mw":null,"in_service":true,"phase_shift_mw":0.0},{"name":"y","from_bus":"1","to_bus":"2","reactance":0.2,"limit_mw":40.0,"penalty_per_mwh":null,"kind":"line","reverse_limit_mw":null,"emergency_limit_mw":null,"in_service":true,"phase_shift_mw":0.0}]',NULL,NULL);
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
INSERT INTO "outages" VALUES(1,1,12,1,0,'unit','wind','2026-01-06T06:00:00Z','2026-02-01T00:00:00Z',0.0,'2026-01-05',0);
INSERT INTO "outages" VALUES(2,1,13,2,0,'unit','Zebulon-peak','2026-01-05T06:00:00Z','2026-02-01T00:00:00Z',31.0,'2026-01-05',0);
CREATE TABLE participants (
	id INTEGER NOT NULL, 
	market_id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	PRIMARY KEY (id), 
	CONSTRAINT one_participant_of_a_name UNIQUE (market_id, name), 
	CONSTRAINT participant_has_a_name CHECK (name <> ''), 
	FOREIGN KEY(market_id) REFERENCES markets (id)
);
INSERT INTO "participants" VALUES(1,1,'Alder');
INSERT INTO "participants" VALUES(2,1,'Zebulon');
INSERT INTO "participants" VALUES(3,1,'Poplar');
INSERT INTO "participants" VALUES(4,1,'operator');
INSERT INTO "participants" VALUES(5,2,'A');
INSERT INTO "participants" VALUES(6,2,'B');
INSERT INTO "participants" VALUES(7,2,'load');
INSERT INTO "participants" VALUES(8,3,'A');
INSERT INTO "participants" VALUES(9,3,'Poplar');
INSERT INTO "participants" VALUES(10,3,'load');
INSERT INTO "participants" VALUES(11,4,'Alder');
INSERT INTO "participants" VALUES(12,4,'Poplar');
INSERT INTO "participants" VALUES(13,4,'S');
INSERT INTO "participants" VALUES(14,4,'load');
INSERT INTO "participants" VALUES(15,5,'W');
INSERT INTO "participants" VALUES(16,5,'mill');
INSERT INTO "participants" VALUES(17,5,'load');
INSERT INTO "participants" VALUES(18,6,'Alder');
INSERT INTO "participants" VALUES(19,6,'load');
INSERT INTO "participants" VALUES(20,7,'Alder');
INSERT INTO "participants" VALUES(21,7,'Poplar');
INSERT INTO "participants" VALUES(22,7,'load');
INSERT INTO "participants" VALUES(23,7,'town');
INSERT INTO "participants" VALUES(24,7,'Yew');
INSERT INTO "participants" VALUES(25,7,'Birch');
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
	CONSTRAINT posted_kind_is_known CHECK (kind IN ('imbalance', 'imbalance_charge', 'uplift', 'uplift_charge', 'rounding', 'adjustment')), 
	CONSTRAINT posted_is_whole_cents CHECK (participant <> '' AND amount_cents = CAST(amount_cents AS BIGINT)), 
	FOREIGN KEY(posting_id) REFERENCES postings (id)
)
 WITHOUT ROWID

;
INSERT INTO "posting_entries" VALUES(4,0,'Alder',NULL,'imbalance_charge',1584413,NULL,NULL);
INSERT INTO "posting_entries" VALUES(4,1,'Alder','wind','imbalance',-48000,NULL,NULL);
INSERT INTO "posting_entries" VALUES(4,2,'Zebulon',NULL,'imbalance_charge',143587,NULL,NULL);
INSERT INTO "posting_entries" VALUES(4,3,'Zebulon','Zebulon-river','imbalance',-1680000,NULL,NULL);
INSERT INTO "posting_entries" VALUES(5,0,'Zebulon',NULL,'adjustment',17391,NULL,NULL);
INSERT INTO "posting_entries" VALUES(5,1,'operator',NULL,'adjustment',-17391,NULL,NULL);
INSERT INTO "posting_entries" VALUES(6,0,'Alder',NULL,'adjustment',1234,NULL,NULL);
INSERT INTO "posting_entries" VALUES(6,1,'operator',NULL,'adjustment',-1234,NULL,NULL);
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
INSERT INTO "posting_imbalances" VALUES(4,0,'Alder','wind','hill','[-1.0,-1.0,-1.0,-1.0,-1.0,-1.0,-1.0,-1.0,-1.0,-1.0,-1.0,-1.0,-1.0,-1.0,-1.0,-1.0,-1.0,-1.0,-1.0,-1.0,-1.0,-1.0,-1.0,-1.0]');
INSERT INTO "posting_imbalances" VALUES(4,1,'Zebulon','Zebulon-river','town','[-14.0,-14.0,-14.0,-14.0,-14.0,-14.0,-14.0,-14.0,-14.0,-14.0,-14.0,-14.0,-14.0,-14.0,-14.0,-14.0,-14.0,-14.0,-14.0,-14.0,-14.0,-14.0,-14.0,-14.0]');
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
 WITHOUT ROWID

;
INSERT INTO "posting_lines" VALUES(1,0,'Alder','coal','uplift','day',100.0,NULL,'hill',NULL,NULL);
INSERT INTO "posting_lines" VALUES(1,1,'Alder','gas','uplift','day',60.0,NULL,'town',NULL,NULL);
INSERT INTO "posting_lines" VALUES(1,2,'Alder',NULL,'reserve','all',-4.40114613180515789302e+02,NULL,NULL,-3840.0,1.146131805157593192e-01);
INSERT INTO "posting_lines" VALUES(1,3,'Zebulon',NULL,'reserve','all',-3.98853868194842391403e+01,NULL,NULL,-348.0,1.146131805157593192e-01);
INSERT INTO "posting_lines" VALUES(1,4,'Alder',NULL,'uplift_charge','share',-1.46704871060171939236e+02,NULL,NULL,-3840.0,3.82043935052531064e-02);
INSERT INTO "posting_lines" VALUES(1,5,'Zebulon',NULL,'uplift_charge','share',-1.32951289398280803055e+01,NULL,NULL,-348.0,3.82043935052531064e-02);
INSERT INTO "posting_lines" VALUES(1,6,'operator',NULL,'congestion_rent','day',64800.0,NULL,NULL,NULL,NULL);
INSERT INTO "posting_lines" VALUES(1,7,'Alder',NULL,'reserve','rounding',0.00461318,NULL,NULL,NULL,NULL);
INSERT INTO "posting_lines" VALUES(1,8,'Zebulon',NULL,'reserve','rounding',-0.00461318,NULL,NULL,NULL,NULL);
INSERT INTO "posting_lines" VALUES(1,9,'Alder',NULL,'uplift_charge','rounding',0.00487106,NULL,NULL,NULL,NULL);
INSERT INTO "posting_lines" VALUES(1,10,'Zebulon',NULL,'uplift_charge','rounding',-0.00487106,NULL,NULL,NULL,NULL);
INSERT INTO "posting_lines" VALUES(2,0,'Alder',NULL,'reserve','all',-4.40114613180515789302e+02,NULL,NULL,-3840.0,1.146131805157593192e-01);
INSERT INTO "posting_lines" VALUES(2,1,'Zebulon',NULL,'reserve','all',-3.98853868194842391403e+01,NULL,NULL,-348.0,1.146131805157593192e-01);
INSERT INTO "posting_lines" VALUES(2,2,'operator',NULL,'congestion_rent','day',64800.0,NULL,NULL,NULL,NULL);
INSERT INTO "posting_lines" VALUES(2,3,'Alder',NULL,'reserve','rounding',0.00461318,NULL,NULL,NULL,NULL);
INSERT INTO "posting_lines" VALUES(2,4,'Zebulon',NULL,'reserve','rounding',-0.00461318,NULL,NULL,NULL,NULL);
INSERT INTO "posting_lines" VALUES(3,0,'Alder',NULL,'reserve','all',-4.40114613180515789302e+02,NULL,NULL,-3840.0,1.146131805157593192e-01);
INSERT INTO "posting_lines" VALUES(3,1,'Zebulon',NULL,'reserve','all',-3.98853868194842391403e+01,NULL,NULL,-348.0,1.146131805157593192e-01);
INSERT INTO "posting_lines" VALUES(3,2,'operator',NULL,'congestion_rent','day',64800.0,NULL,NULL,NULL,NULL);
INSERT INTO "posting_lines" VALUES(3,3,'Alder',NULL,'reserve','rounding',0.00461318,NULL,NULL,NULL,NULL);
INSERT INTO "posting_lines" VALUES(3,4,'Zebulon',NULL,'reserve','rounding',-0.00461318,NULL,NULL,NULL,NULL);
INSERT INTO "posting_lines" VALUES(4,0,'Alder',NULL,'imbalance_charge','share',1.5844126074498568414e+04,NULL,NULL,-3840.0,-4.1260744985673349916e+00);
INSERT INTO "posting_lines" VALUES(4,1,'Zebulon',NULL,'imbalance_charge','share',1.43587392550143272277e+03,NULL,NULL,-348.0,-4.1260744985673349916e+00);
INSERT INTO "posting_lines" VALUES(4,2,'Alder',NULL,'imbalance_charge','rounding',0.0039255,NULL,NULL,NULL,NULL);
INSERT INTO "posting_lines" VALUES(4,3,'Zebulon',NULL,'imbalance_charge','rounding',-0.0039255,NULL,NULL,NULL,NULL);
INSERT INTO "posting_lines" VALUES(5,0,'Zebulon',NULL,'adjustment','day',173.91,NULL,NULL,NULL,NULL);
INSERT INTO "posting_lines" VALUES(5,1,'operator',NULL,'adjustment','day',-173.91,NULL,NULL,NULL,NULL);
INSERT INTO "posting_lines" VALUES(6,0,'Alder',NULL,'adjustment','day',12.34,NULL,NULL,NULL,NULL);
INSERT INTO "posting_lines" VALUES(6,1,'operator',NULL,'adjustment','day',-12.34,NULL,NULL,NULL,NULL);
INSERT INTO "posting_lines" VALUES(7,0,'A','A','uplift','day',600.0,NULL,'system',NULL,NULL);
INSERT INTO "posting_lines" VALUES(7,1,'B','B','uplift','day',500.0,NULL,'system',NULL,NULL);
INSERT INTO "posting_lines" VALUES(7,2,'load',NULL,'uplift_charge','share',-1100.0,NULL,NULL,-130.0,8.4615384615384616751e+00);
INSERT INTO "posting_lines" VALUES(9,0,'operator',NULL,'congestion_rent','day',2400.0,NULL,NULL,NULL,NULL);
INSERT INTO "posting_lines" VALUES(11,0,'load',NULL,'energy','shortage',3.99999999999999883582e+05,2,'system',3.99999999999999857882e+01,10000.0);
INSERT INTO "posting_lines" VALUES(12,0,'Alder','A','energy','rounding',0.00144897,NULL,NULL,NULL,NULL);
INSERT INTO "posting_lines" VALUES(12,1,'load','responsive demand','energy','rounding',-0.00144897,NULL,NULL,NULL,NULL);
INSERT INTO "posting_lines" VALUES(13,0,'Alder','A','uplift','day',200600.0,NULL,'system',NULL,NULL);
INSERT INTO "posting_lines" VALUES(13,1,'Poplar','P','uplift','day',1990000.0,NULL,'system',NULL,NULL);
INSERT INTO "posting_lines" VALUES(13,2,'Yew','lot','uplift','day',995000.0,NULL,'system',NULL,NULL);
INSERT INTO "posting_lines" VALUES(13,3,'load',NULL,'uplift_charge','share',-2389200.0,NULL,NULL,-1440.0,1.65916666666666674247e+03);
INSERT INTO "posting_lines" VALUES(13,4,'town',NULL,'uplift_charge','share',-796400.0,NULL,NULL,-480.0,1.65916666666666674247e+03);
INSERT INTO "posting_lines" VALUES(14,0,'Birch','stuck','uplift','day',120000.0,NULL,'system',NULL,NULL);
INSERT INTO "posting_lines" VALUES(14,1,'load',NULL,'uplift_charge','share',-8.47058823529411893116e+04,NULL,NULL,-1440.0,58.8235294117647);
INSERT INTO "posting_lines" VALUES(14,2,'town',NULL,'uplift_charge','share',-3.52941176470588252405e+04,NULL,NULL,-600.0,58.8235294117647);
INSERT INTO "posting_lines" VALUES(14,3,'load',NULL,'uplift_charge','rounding',0.00235294,NULL,NULL,NULL,NULL);
INSERT INTO "posting_lines" VALUES(14,4,'town',NULL,'uplift_charge','rounding',-0.00235294,NULL,NULL,NULL,NULL);
CREATE TABLE posting_prices (
	posting_id INTEGER NOT NULL, 
	bus TEXT NOT NULL, 
	price_per_mwh TEXT NOT NULL, 
	PRIMARY KEY (posting_id, bus), 
	FOREIGN KEY(posting_id) REFERENCES postings (id)
);
INSERT INTO "posting_prices" VALUES(4,'hill','[20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0]');
INSERT INTO "posting_prices" VALUES(4,'town','[50.0,50.0,50.0,50.0,50.0,50.0,50.0,50.0,50.0,50.0,50.0,50.0,50.0,50.0,50.0,50.0,50.0,50.0,50.0,50.0,50.0,50.0,50.0,50.0]');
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
INSERT INTO "postings" VALUES(1,1,1,'day_ahead',1,NULL,NULL,'2026-01-04T11:00:00Z',NULL,NULL);
INSERT INTO "postings" VALUES(2,2,1,'day_ahead',2,NULL,NULL,'2026-01-05T11:00:00Z',NULL,NULL);
INSERT INTO "postings" VALUES(3,2,2,'day_ahead',3,1,NULL,'2026-01-05T11:00:00Z','Zebulon typed 173.91',NULL);
INSERT INTO "postings" VALUES(4,1,2,'imbalance',1,NULL,39,'2026-01-08T09:00:00Z',NULL,'c6f797ee236a12124567a92fa067bfca');
INSERT INTO "postings" VALUES(5,1,3,'adjustment',1,NULL,NULL,'2026-01-08T09:00:00Z','for Zebulon','f7a06eb797507e96344d113ccd51e0d0');
INSERT INTO "postings" VALUES(6,1,4,'adjustment',1,NULL,NULL,'2026-01-08T09:00:00Z','a refund of fees','1991a33f7ed741e3150812ce1133bdd5');
INSERT INTO "postings" VALUES(7,5,1,'day_ahead',4,NULL,NULL,'2026-01-01T12:00:00Z',NULL,NULL);
INSERT INTO "postings" VALUES(8,5,2,'day_ahead',5,1,NULL,'2026-01-01T12:00:00Z','metered',NULL);
INSERT INTO "postings" VALUES(9,6,1,'day_ahead',6,NULL,NULL,'2026-01-01T12:00:00Z',NULL,NULL);
INSERT INTO "postings" VALUES(10,7,1,'day_ahead',7,NULL,NULL,'2026-01-01T12:00:00Z',NULL,NULL);
INSERT INTO "postings" VALUES(11,8,1,'day_ahead',8,NULL,NULL,'2026-01-01T12:00:00Z',NULL,NULL);
INSERT INTO "postings" VALUES(12,9,1,'day_ahead',9,NULL,NULL,'2026-01-07T12:00:00Z',NULL,NULL);
INSERT INTO "postings" VALUES(13,12,1,'day_ahead',10,NULL,NULL,'2026-01-05T11:00:00Z',NULL,NULL);
INSERT INTO "postings" VALUES(14,13,1,'day_ahead',11,NULL,NULL,'2026-01-05T11:00:00Z',NULL,NULL);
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
INSERT INTO "price_iterations" VALUES(1,0,0,1.01557735499999980677e+05,NULL,'[48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,47.988338192419825]','[528.0,528.0,538.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,58.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(1,1,1,99083.0855,NULL,'[47.20668124392614,47.20668124392614,47.20668124392614,47.20668124392614,47.20668124392614,47.20668124392614,47.20668124392614,47.20668124392614,47.20668124392614,47.20668124392614,47.20668124392614,47.20668124392614,47.20668124392614,47.20668124392614,47.20668124392614,47.20668124392614,47.20668124392614,47.20668124392614,47.20668124392614,47.20668124392614,47.20668124392614,47.20668124392614,47.20668124392614,48.78833819241983]','[23.0,28.0,38.0,28.0,28.0,28.0,28.0,28.0,28.0,28.0,28.0,28.0,28.0,28.0,28.0,28.0,28.0,28.0,28.0,28.0,28.0,28.0,28.0,533.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(1,2,2,1.00859202166666655098e+05,NULL,'[47.60668124392613,47.60668124392613,47.60668124392613,47.60668124392613,47.60668124392613,47.60668124392613,47.60668124392613,47.60668124392613,47.60668124392613,47.60668124392613,47.60668124392613,47.60668124392613,47.60668124392613,47.60668124392613,47.60668124392613,47.60668124392613,47.60668124392613,47.60668124392613,47.60668124392613,47.60668124392613,47.60668124392613,47.60668124392613,47.60668124392613,48.38833819241983]','[28.0,28.0,38.0,28.0,28.0,28.0,28.0,28.0,28.0,28.0,28.0,28.0,28.0,28.0,28.0,28.0,28.0,28.0,28.0,28.0,28.0,28.0,28.0,528.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(1,3,3,1.01330286333333337094e+05,NULL,'[47.20668124392614,47.92834791059279,47.20668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.49336734693878,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,47.18833819241983]','[23.0,28.0,38.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,533.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,58.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(1,4,4,1.01207427999999956225e+05,NULL,'[48.79829931972789,48.00668124392614,47.20668124392614,47.57674927113703,47.253347910592794,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,47.18833819241983]','[528.0,528.0,68.0,58.0,58.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,58.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(1,5,5,1.01462134666666621346e+05,NULL,'[48.022230320699705,48.00668124392614,47.99001457725947,48.43615160349856,47.99001457725947,47.20668124392614,48.003347910592794,47.20668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,47.18833819241983]','[528.0,528.0,248.0,348.0,238.0,58.0,528.0,58.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,58.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(1,6,6,1.01535421333333302754e+05,NULL,'[48.022230320699705,48.00668124392614,47.99001457725947,47.988338192419825,48.389504373177864,47.988338192419825,47.27001457725946,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,47.20668124392614,47.18833819241983]','[528.0,528.0,248.0,58.0,348.0,58.0,58.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,58.0,58.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(1,7,7,1.01605923066666640802e+05,NULL,'[48.022230320699705,48.00668124392614,47.99113216715257,48.38172983479108,47.99001457725947,47.988338192419825,47.988338192419825,47.988338192419825,47.20668124392614,48.00668124392614,47.311681243926124,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,47.18833819241983]','[528.0,528.0,248.0,348.0,238.0,58.0,58.0,58.0,58.0,528.0,58.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,528.0,58.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(1,8,8,9.98223823999999731321e+04,NULL,'[48.022230320699705,48.00668124392614,47.99113216715257,47.988338192419825,47.99001457725947,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.20668124392614,47.988338192419825,47.45391156462585,47.20668124392614,47.55501457725946,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,45.588338192419826]','[188.0,188.0,198.0,48.0,188.0,48.0,48.0,48.0,48.0,48.0,48.0,48.0,48.0,48.0,488.0,488.0,488.0,488.0,488.0,488.0,488.0,488.0,488.0,58.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(1,9,9,9.9161857975308681486e+04,1.02236947999999989403e+05,'[47.93889698736638,48.03777939747327,47.988338192419825,48.301237447359895,47.988338192419825,48.02033404599935,48.02033404599935,48.02033404599935,48.62649013281502,48.62649013281502,48.62649013281502,48.62649013281502,48.44217013281502,48.62649013281502,47.20668124392614,47.20668124392614,47.20668124392614,47.20668124392614,47.20668124392614,47.20668124392614,47.20668124392614,47.20668124392614,47.988338192419825,45.70999820033833]','[28.0,488.0,68.0,488.0,58.0,198.0,198.0,198.0,488.0,488.0,488.0,488.0,488.0,488.0,28.0,28.0,28.0,28.0,28.0,28.0,28.0,28.0,58.0,58.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(1,10,10,1.01988379666666645784e+05,1.02236947999999989403e+05,'[48.022230320699705,48.00668124392614,47.99113216715257,48.197784256559764,47.99001457725947,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.96501457725947,47.988338192419825,47.96501457725947,47.96501457725947,47.99051457725947,48.1704130223518,47.497847910592796,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,47.988338192419825,47.988338192419825]','[488.0,488.0,208.0,348.0,198.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,488.0,488.0,58.0,488.0,488.0,488.0,488.0,488.0,488.0,58.0,58.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(1,11,11,1.02029712999999974275e+05,1.02236947999999989403e+05,'[48.022230320699705,48.00668124392614,47.99113216715257,48.12781341107872,47.99001457725947,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.99051457725947,48.147089407191466,47.988338192419825,47.53951457725945,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,47.988338192419825,47.988338192419825]','[488.0,488.0,208.0,348.0,198.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,488.0,488.0,58.0,58.0,488.0,488.0,488.0,488.0,488.0,58.0,58.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(1,12,12,1.02037546333333317303e+05,1.02236947999999989403e+05,'[48.022230320699705,48.00668124392614,47.99113216715257,48.12781341107872,47.99001457725947,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.990514577259475,48.147089407191466,47.988338192419825,47.99001457725947,47.55618124392612,48.00668124392614,48.00668124392614,48.00668124392614,48.00668124392614,47.988338192419825,47.988338192419825]','[488.0,488.0,208.0,348.0,198.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,528.0,488.0,58.0,238.0,58.0,488.0,488.0,488.0,488.0,58.0,58.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(1,13,13,1.02045379666666660343e+05,102236.948,'[48.022230320699705,48.00668124392614,47.99113216715257,48.12781341107871,47.99001457725947,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.990514577259475,48.147089407191466,47.988338192419825,47.99001457725947,47.990014577259466,47.572847910592785,48.00668124392614,48.00668124392614,48.00668124392614,47.988338192419825,47.988338192419825]','[488.0,488.0,208.0,348.0,198.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,488.0,488.0,58.0,238.0,198.0,58.0,488.0,488.0,488.0,58.0,58.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(1,14,14,1.02053212999999974271e+05,1.02236947999999989403e+05,'[48.022230320699705,48.00668124392614,47.99113216715257,48.12781341107871,47.99001457725947,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.990514577259475,48.147089407191466,47.988338192419825,47.99001457725947,47.99001457725947,47.99001457725947,47.58951457725945,48.00668124392614,48.00668124392614,47.988338192419825,47.988338192419825]','[488.0,488.0,208.0,348.0,198.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,488.0,488.0,58.0,238.0,238.0,198.0,58.0,488.0,488.0,58.0,58.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(1,15,15,1.02061046333333317311e+05,1.02236947999999989403e+05,'[48.022230320699705,48.00668124392614,47.99113216715257,48.12781341107871,47.99001457725947,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.990514577259475,48.147089407191466,47.988338192419825,47.99001457725947,47.99001457725947,47.99001457725947,47.990014577259466,47.606181243926116,48.00668124392614,47.988338192419825,47.988338192419825]','[488.0,488.0,208.0,348.0,198.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,488.0,488.0,58.0,238.0,238.0,198.0,198.0,58.0,488.0,58.0,58.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(1,16,16,1.02068879666666660339e+05,102236.948,'[48.022230320699705,48.00668124392614,47.99113216715257,48.12781341107871,47.99001457725947,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.990514577259475,48.147089407191466,47.988338192419825,47.99001457725947,47.99001457725947,47.99001457725947,47.99001457725947,47.99001457725947,47.62284791059278,47.988338192419825,47.988338192419825]','[488.0,488.0,208.0,348.0,198.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,488.0,488.0,58.0,238.0,238.0,198.0,198.0,238.0,58.0,58.0,58.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(1,17,17,102120.358,1.02236947999999989403e+05,'[48.022230320699705,48.00668124392614,47.99113216715257,48.12781341107871,47.99001457725947,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.990514577259475,47.779922740524775,47.988338192419825,47.99001457725947,47.99001457725947,47.99001457725947,47.99001457725947,47.99001457725947,47.99001457725947,47.988338192419825,47.988338192419825]','[488.0,488.0,208.0,348.0,198.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,488.0,58.0,58.0,238.0,238.0,198.0,198.0,198.0,198.0,58.0,58.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(1,18,18,102088.698,1.02236947999999989403e+05,'[48.022230320699705,48.12376579203111,47.99113216715257,48.12781341107871,47.99001457725947,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.665014577259456,47.988338192419825,47.988338192419825,47.99001457725947,47.99001457725947,47.99001457725947,47.99001457725947,47.99001457725947,47.99001457725947,47.988338192419825,47.988338192419825]','[488.0,488.0,208.0,348.0,198.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,238.0,238.0,198.0,198.0,198.0,198.0,58.0,58.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(1,19,19,1.02141926333333336515e+05,102236.948,'[48.022230320699705,47.812176870748296,47.99113216715257,48.12781341107871,47.97827988338192,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.99001457725947,47.99001457725947,47.99001457725947,47.99001457725947,47.99001457725947,47.99001457725947,47.988338192419825,47.988338192419825]','[488.0,58.0,208.0,348.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,238.0,238.0,198.0,198.0,198.0,198.0,58.0,58.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(1,20,20,1.02193981333333329527e+05,102236.948,'[48.022230320699705,47.988338192419825,47.98956754130223,47.9572400388727,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.97593294460641,47.99001457725947,47.99001457725947,47.99001457725947,47.99001457725947,47.99001457725947,47.988338192419825,47.988338192419825]','[488.0,58.0,208.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,238.0,198.0,198.0,198.0,198.0,58.0,58.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(1,21,21,102214.148,102236.948,'[47.988896987366374,47.988338192419825,47.98956754130223,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.97984450923226,47.99001457725947,47.99001457725947,47.99001457725947,47.99001457725947,47.988338192419825,47.988338192419825]','[198.0,58.0,208.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,198.0,198.0,198.0,198.0,58.0,58.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(1,22,22,102218.648,102236.948,'[47.988896987366374,47.988338192419825,47.98956754130223,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.98152089407191,47.99001457725947,47.99001457725947,47.99001457725947,47.988338192419825,47.988338192419825]','[198.0,58.0,208.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,198.0,198.0,198.0,58.0,58.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(1,23,23,102223.148,102236.948,'[47.988896987366374,47.988338192419825,47.98956754130223,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.98319727891156,47.99001457725947,47.99001457725947,47.988338192419825,47.988338192419825]','[198.0,58.0,208.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,198.0,198.0,58.0,58.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(1,24,24,102227.648,102236.948,'[47.988896987366374,47.988338192419825,47.98956754130223,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.98487366375121,47.99001457725947,47.988338192419825,47.988338192419825]','[198.0,58.0,208.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,198.0,58.0,58.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(1,25,25,102232.148,102236.948,'[47.988896987366374,47.988338192419825,47.98956754130223,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.986550048590864,47.988338192419825,47.988338192419825]','[198.0,58.0,208.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(1,26,26,102235.448,102236.948,'[47.988896987366374,47.988338192419825,47.987779397473275,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825]','[198.0,58.0,68.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,238.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(1,27,27,102236.948,102236.948,'[47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825]','[58.0,58.0,68.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0,58.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(2,0,0,102624.388,NULL,'[47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825]','[77.0,77.0,87.0,77.0,77.0,77.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(2,1,1,9.60883879999999626284e+04,NULL,'[48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983]','[547.0,547.0,557.0,547.0,547.0,547.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(2,2,2,9.97403879999999480772e+04,NULL,'[48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983]','[547.0,547.0,557.0,547.0,547.0,547.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(2,3,3,102816.388,NULL,'[47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825]','[77.0,77.0,87.0,77.0,77.0,77.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(2,4,4,101664.388,103104.388,'[47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825]','[77.0,77.0,87.0,77.0,77.0,77.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(2,5,5,103104.388,103104.388,'[47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825]','[77.0,77.0,87.0,77.0,77.0,77.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(3,0,0,102624.388,NULL,'[47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825]','[77.0,77.0,87.0,77.0,77.0,77.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(3,1,1,9.60883879999999626284e+04,NULL,'[48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983,48.78833819241983]','[547.0,547.0,557.0,547.0,547.0,547.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(3,2,2,9.97403879999999480772e+04,NULL,'[48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983,48.38833819241983]','[547.0,547.0,557.0,547.0,547.0,547.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0,517.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(3,3,3,102816.388,NULL,'[47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825]','[77.0,77.0,87.0,77.0,77.0,77.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(3,4,4,101664.388,103104.388,'[47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825]','[77.0,77.0,87.0,77.0,77.0,77.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(3,5,5,103104.388,103104.388,'[47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825,47.988338192419825]','[77.0,77.0,87.0,77.0,77.0,77.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0,47.0]','[174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5,174.5]');
INSERT INTO "price_iterations" VALUES(4,0,0,3500.0,NULL,'[50.0]','[100.0]','[130.0]');
INSERT INTO "price_iterations" VALUES(4,1,1,3276.0,NULL,'[53.2]','[200.0]','[130.0]');
INSERT INTO "price_iterations" VALUES(4,2,2,3388.0,NULL,'[51.6]','[200.0]','[130.0]');
INSERT INTO "price_iterations" VALUES(4,3,3,3500.0,3500.0,'[50.0]','[100.0]','[130.0]');
INSERT INTO "price_iterations" VALUES(5,0,0,1800.0,NULL,'[20.0]','[0.0]','[90.0]');
INSERT INTO "price_iterations" VALUES(5,1,1,1792.0,NULL,'[20.8]','[100.0]','[90.0]');
INSERT INTO "price_iterations" VALUES(5,2,2,1796.0,NULL,'[20.400000000000002]','[100.0]','[90.0]');
INSERT INTO "price_iterations" VALUES(5,3,3,1800.0,1800.0,'[20.0]','[0.0]','[90.0]');
INSERT INTO "price_iterations" VALUES(6,0,0,2.59999999999999954519e+03,NULL,'[50.0]','[0.0]','[100.0]');
INSERT INTO "price_iterations" VALUES(6,1,1,2.4799999999999995453e+03,NULL,'[50.4]','[400.0]','[100.0]');
INSERT INTO "price_iterations" VALUES(6,2,2,2.53999999999999909053e+03,NULL,'[50.2]','[400.0]','[100.0]');
INSERT INTO "price_iterations" VALUES(6,3,3,2.59999999999999954519e+03,2.59999999999999954519e+03,'[50.0]','[0.0]','[100.0]');
INSERT INTO "price_iterations" VALUES(7,0,0,2400.0,NULL,'[10.0,50.0]','[-20.0,116.0]','[50.0,130.0]');
INSERT INTO "price_iterations" VALUES(7,1,1,1708.8,NULL,'[13.2,53.2]','[80.0,316.0]','[50.0,130.0]');
INSERT INTO "price_iterations" VALUES(7,2,2,2054.4,NULL,'[11.6,51.6]','[80.0,316.0]','[50.0,130.0]');
INSERT INTO "price_iterations" VALUES(7,3,3,2400.0,2400.0,'[10.0,50.0]','[-20.0,116.0]','[50.0,130.0]');
INSERT INTO "price_iterations" VALUES(8,0,0,1050.0,NULL,'[-15.0,100.0]','[0.0,80.0]','[50.0,120.0]');
INSERT INTO "price_iterations" VALUES(8,1,1,1114.0,NULL,'[-8.6,106.4]','[80.0,80.0]','[50.0,120.0]');
INSERT INTO "price_iterations" VALUES(8,2,2,1594.0,NULL,'[-11.8,116.0]','[80.0,80.0]','[50.0,120.0]');
INSERT INTO "price_iterations" VALUES(8,3,3,1946.0,NULL,'[-15.0,122.4]','[0.0,80.0]','[50.0,120.0]');
INSERT INTO "price_iterations" VALUES(8,4,4,2970.0,NULL,'[-15.0,148.0]','[0.0,80.0]','[50.0,120.0]');
INSERT INTO "price_iterations" VALUES(8,5,5,7066.0,NULL,'[-15.0,250.4]','[0.0,80.0]','[50.0,120.0]');
INSERT INTO "price_iterations" VALUES(8,6,6,23450.0,NULL,'[-15.0,660.0]','[0.0,80.0]','[50.0,120.0]');
INSERT INTO "price_iterations" VALUES(8,7,7,88986.0,NULL,'[-15.0,2298.4]','[0.0,80.0]','[50.0,120.0]');
INSERT INTO "price_iterations" VALUES(8,8,8,351130.0,397050.0,'[-15.0,8852.0]','[0.0,80.0]','[50.0,120.0]');
INSERT INTO "price_iterations" VALUES(8,9,9,397050.0,397050.0,'[-15.0,10000.0]','[0.0,80.0]','[50.0,120.0]');
INSERT INTO "price_iterations" VALUES(9,0,0,1.22236208787896066493e+04,NULL,'[10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0]','[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0]','[74.011183414,74.060597552,73.974701245,73.834627981,73.88819125,74.024230464,73.989468888,74.161478164,74.054147167,73.813494921,74.043699526,74.014956619,73.95996248,74.102973323,74.030506015,74.219927774,73.885013621,74.185639674,74.210082277,74.05812323,73.992054251,73.906202528,74.038263465,73.976329274]');
INSERT INTO "price_iterations" VALUES(9,1,1,1.19723215358374200146e+04,NULL,'[10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4]','[100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0]','[73.626137898,73.673651492,73.591058889,73.456373059,73.507876202,73.638683139,73.605258546,73.770652081,73.667449199,73.436052809,73.65740339,73.62976598,73.576887,73.714397426,73.644717322,73.826853629,73.50482079,73.793884302,73.817386805,73.671272337,73.607744472,73.525194738,73.652176408,73.592624302]');
INSERT INTO "price_iterations" VALUES(9,2,2,1.20984334950621487219e+04,NULL,'[10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001]','[100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0]','[73.8148857,73.863330933,73.779118867,73.641792139,73.694305147,73.827676926,73.793596949,73.962233494,73.857007027,73.621073452,73.846764241,73.81858492,73.764669098,73.904875807,73.833829427,74.019537033,73.691189825,73.985921249,74.009884585,73.860905128,73.796131619,73.711963263,73.841434769,73.780714975]');
INSERT INTO "price_iterations" VALUES(9,3,3,1.22236208787896066493e+04,1.22236208787896066493e+04,'[10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0]','[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0]','[74.011183414,74.060597552,73.974701245,73.834627981,73.88819125,74.024230464,73.989468888,74.161478164,74.054147167,73.813494921,74.043699526,74.014956619,73.95996248,74.102973323,74.030506015,74.219927774,73.885013621,74.185639674,74.210082277,74.05812323,73.992054251,73.906202528,74.038263465,73.976329274]');
INSERT INTO "price_iterations" VALUES(10,0,0,-3166400.0,NULL,'[10.0,10.0,10.0,10000.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,50.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0]','[0.0,0.0,0.0,-700.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0]','[80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0]');
INSERT INTO "price_iterations" VALUES(10,1,1,-3166624.0,NULL,'[10.4,10.4,10.4,10000.0,10.4,10.4,10.4,10.4,10.4,10.4,10.4,50.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4]','[100.0,100.0,100.0,-700.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,200.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0]','[80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0]');
INSERT INTO "price_iterations" VALUES(10,2,2,-3166512.0,NULL,'[10.200000000000001,10.200000000000001,10.200000000000001,10000.0,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,50.199999999999996,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001]','[100.0,100.0,100.0,-700.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,200.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0]','[80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0]');
INSERT INTO "price_iterations" VALUES(10,3,3,-3166400.0,-3166400.0,'[10.0,10.0,10.0,10000.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,50.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0]','[0.0,0.0,0.0,-700.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0]','[80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0,80.0]');
INSERT INTO "price_iterations" VALUES(11,0,0,140400.0,NULL,'[10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0]','[1.0,1.0,1.0,1.0,1.0,1.0,1.0,1.0,1.0,1.0,1.0,1.0,1.0,1.0,1.0,1.0,1.0,1.0,1.0,1.0,1.0,1.0,1.0,1.0]','[85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0]');
INSERT INTO "price_iterations" VALUES(11,1,1,140246.4,NULL,'[10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4,10.4]','[101.0,101.0,101.0,101.0,101.0,101.0,101.0,101.0,101.0,101.0,101.0,101.0,101.0,101.0,101.0,101.0,101.0,101.0,101.0,101.0,101.0,101.0,101.0,101.0]','[85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0]');
INSERT INTO "price_iterations" VALUES(11,2,2,140323.2,NULL,'[10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001,10.200000000000001]','[101.0,101.0,101.0,101.0,101.0,101.0,101.0,101.0,101.0,101.0,101.0,101.0,101.0,101.0,101.0,101.0,101.0,101.0,101.0,101.0,101.0,101.0,101.0,101.0]','[85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0]');
INSERT INTO "price_iterations" VALUES(11,3,3,140400.0,140400.0,'[10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0]','[1.0,1.0,1.0,1.0,1.0,1.0,1.0,1.0,1.0,1.0,1.0,1.0,1.0,1.0,1.0,1.0,1.0,1.0,1.0,1.0,1.0,1.0,1.0,1.0]','[85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0,85.0]');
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
 WITHOUT ROWID

;
INSERT INTO "product_schedules" VALUES(1,6,'spin',1,10.0);
INSERT INTO "product_schedules" VALUES(1,6,'spin',2,10.0);
INSERT INTO "product_schedules" VALUES(1,6,'spin',3,10.0);
INSERT INTO "product_schedules" VALUES(1,6,'spin',4,10.0);
INSERT INTO "product_schedules" VALUES(1,6,'spin',5,10.0);
INSERT INTO "product_schedules" VALUES(1,6,'spin',6,10.0);
INSERT INTO "product_schedules" VALUES(1,6,'spin',7,10.0);
INSERT INTO "product_schedules" VALUES(1,6,'spin',8,10.0);
INSERT INTO "product_schedules" VALUES(1,6,'spin',9,10.0);
INSERT INTO "product_schedules" VALUES(1,6,'spin',10,10.0);
INSERT INTO "product_schedules" VALUES(1,6,'spin',11,10.0);
INSERT INTO "product_schedules" VALUES(1,6,'spin',12,10.0);
INSERT INTO "product_schedules" VALUES(1,6,'spin',13,10.0);
INSERT INTO "product_schedules" VALUES(1,6,'spin',14,10.0);
INSERT INTO "product_schedules" VALUES(1,6,'spin',15,10.0);
INSERT INTO "product_schedules" VALUES(1,6,'spin',16,10.0);
INSERT INTO "product_schedules" VALUES(1,6,'spin',17,10.0);
INSERT INTO "product_schedules" VALUES(1,6,'spin',18,10.0);
INSERT INTO "product_schedules" VALUES(1,6,'spin',19,10.0);
INSERT INTO "product_schedules" VALUES(1,6,'spin',20,10.0);
INSERT INTO "product_schedules" VALUES(1,6,'spin',21,10.0);
INSERT INTO "product_schedules" VALUES(1,6,'spin',22,10.0);
INSERT INTO "product_schedules" VALUES(1,6,'spin',23,10.0);
INSERT INTO "product_schedules" VALUES(1,6,'spin',24,10.0);
INSERT INTO "product_schedules" VALUES(2,5,'spin',1,10.0);
INSERT INTO "product_schedules" VALUES(2,5,'spin',2,10.0);
INSERT INTO "product_schedules" VALUES(2,5,'spin',3,10.0);
INSERT INTO "product_schedules" VALUES(2,5,'spin',4,10.0);
INSERT INTO "product_schedules" VALUES(2,5,'spin',5,10.0);
INSERT INTO "product_schedules" VALUES(2,5,'spin',6,10.0);
INSERT INTO "product_schedules" VALUES(2,5,'spin',7,10.0);
INSERT INTO "product_schedules" VALUES(2,5,'spin',8,10.0);
INSERT INTO "product_schedules" VALUES(2,5,'spin',9,10.0);
INSERT INTO "product_schedules" VALUES(2,5,'spin',10,10.0);
INSERT INTO "product_schedules" VALUES(2,5,'spin',11,10.0);
INSERT INTO "product_schedules" VALUES(2,5,'spin',12,10.0);
INSERT INTO "product_schedules" VALUES(2,5,'spin',13,10.0);
INSERT INTO "product_schedules" VALUES(2,5,'spin',14,10.0);
INSERT INTO "product_schedules" VALUES(2,5,'spin',15,10.0);
INSERT INTO "product_schedules" VALUES(2,5,'spin',16,10.0);
INSERT INTO "product_schedules" VALUES(2,5,'spin',17,10.0);
INSERT INTO "product_schedules" VALUES(2,5,'spin',18,10.0);
INSERT INTO "product_schedules" VALUES(2,5,'spin',19,10.0);
INSERT INTO "product_schedules" VALUES(2,5,'spin',20,10.0);
INSERT INTO "product_schedules" VALUES(2,5,'spin',21,10.0);
INSERT INTO "product_schedules" VALUES(2,5,'spin',22,10.0);
INSERT INTO "product_schedules" VALUES(2,5,'spin',23,10.0);
INSERT INTO "product_schedules" VALUES(2,5,'spin',24,10.0);
INSERT INTO "product_schedules" VALUES(3,4,'spin',1,10.0);
INSERT INTO "product_schedules" VALUES(3,4,'spin',2,10.0);
INSERT INTO "product_schedules" VALUES(3,4,'spin',3,10.0);
INSERT INTO "product_schedules" VALUES(3,4,'spin',4,10.0);
INSERT INTO "product_schedules" VALUES(3,4,'spin',5,10.0);
INSERT INTO "product_schedules" VALUES(3,4,'spin',6,10.0);
INSERT INTO "product_schedules" VALUES(3,4,'spin',7,10.0);
INSERT INTO "product_schedules" VALUES(3,4,'spin',8,10.0);
INSERT INTO "product_schedules" VALUES(3,4,'spin',9,10.0);
INSERT INTO "product_schedules" VALUES(3,4,'spin',10,10.0);
INSERT INTO "product_schedules" VALUES(3,4,'spin',11,10.0);
INSERT INTO "product_schedules" VALUES(3,4,'spin',12,10.0);
INSERT INTO "product_schedules" VALUES(3,4,'spin',13,10.0);
INSERT INTO "product_schedules" VALUES(3,4,'spin',14,10.0);
INSERT INTO "product_schedules" VALUES(3,4,'spin',15,10.0);
INSERT INTO "product_schedules" VALUES(3,4,'spin',16,10.0);
INSERT INTO "product_schedules" VALUES(3,4,'spin',17,10.0);
INSERT INTO "product_schedules" VALUES(3,4,'spin',18,10.0);
INSERT INTO "product_schedules" VALUES(3,4,'spin',19,10.0);
INSERT INTO "product_schedules" VALUES(3,4,'spin',20,10.0);
INSERT INTO "product_schedules" VALUES(3,4,'spin',21,10.0);
INSERT INTO "product_schedules" VALUES(3,4,'spin',22,10.0);
INSERT INTO "product_schedules" VALUES(3,4,'spin',23,10.0);
INSERT INTO "product_schedules" VALUES(3,4,'spin',24,10.0);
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
	request_sha256 TEXT NOT NULL, 
	PRIMARY KEY (participant_id, number), 
	CONSTRAINT one_receipt_for_a_key UNIQUE (participant_id, idempotency_key), 
	CONSTRAINT receipt_status_is_known CHECK (status IN ('accepted', 'late')), 
	FOREIGN KEY(participant_id) REFERENCES participants (id), 
	FOREIGN KEY(event_id) REFERENCES events (id)
);
INSERT INTO "receipts" VALUES(23,1,100,'demand','accepted','2026-01-03T12:00:00Z','dd07dcabb6d17b95959231749ff9baf98a485d74630fc3bd9a8acf435c86ca28','Stored 49 periods of demand for town, on 3 days from 2026-01-05 to 2026-01-07','["sent.csv: gap: no demand after 2026-01-07 01:00, so the file covers only part of that day","the demand of town has gaps on 2026-01-07, which cannot clear until it is whole"]','demand None','58ae5075d1663269cd172b9dd6863b94ca5427099866c6216ae1be0ed2c624d2');
INSERT INTO "receipts" VALUES(24,1,102,'bids','accepted','2026-01-03T12:00:00Z','5c9a7da02b6a0fe6183f266dfb7733f948cb090b8d3b42ff28d5acaf6e988ff7','Took 1 order, for 2026-01-05','[]','bids 2026-01-05','7a7c6c789558097df32ab6becadc02b98ae7f668187f264713662c343e1ce06a');
INSERT INTO "receipts" VALUES(25,1,104,'bids','accepted','2026-01-03T12:00:00Z','0739106e9d7fe6a472098e13f01a7a6229f8b9241210b2aba3bab2ca7f206983','Took offers for 1 unit, for 2026-01-06','[]','bids 2026-01-06','511a277427458cb7fd3e2f9ab4a1c0c0e7cae917356929f36c1eb13bc3204698');
INSERT INTO "receipts" VALUES(24,2,106,'bids','late','2026-01-05T11:00:00Z','5c9a7da02b6a0fe6183f266dfb7733f948cb090b8d3b42ff28d5acaf6e988ff7','Too late: the gate for 2026-01-06 closed at 2026-01-05 10:00 UTC. Nothing was stored.','[]','bids 2026-01-06','4c526d7824a8bbe95c0a1487393d429ffbcc17cef51d7852f97705a722da3ca9');
CREATE TABLE registers (
	id INTEGER NOT NULL, 
	market_id INTEGER NOT NULL, 
	event_id INTEGER NOT NULL, 
	units TEXT NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(market_id) REFERENCES markets (id), 
	FOREIGN KEY(event_id) REFERENCES events (id)
);
INSERT INTO "registers" VALUES(1,1,3,'[{"participant":"Alder","unit":"coal","bus":"hill","max_mw":200.0,"max_start_cost":"inf","max_no_load_cost_per_h":"inf","initial_h":null,"initial_mw":null,"initial_level_mwh":null},{"participant":"Alder","unit":"gas","bus":"town","max_mw":300.0,"max_start_cost":"inf","max_no_load_cost_per_h":"inf","initial_h":null,"initial_mw":null,"initial_level_mwh":null},{"participant":"Alder","unit":"wind","bus":"hill","max_mw":30.0,"max_start_cost":"inf","max_no_load_cost_per_h":"inf","initial_h":null,"initial_mw":null,"initial_level_mwh":null},{"participant":"Alder","unit":"cell","bus":"town","max_mw":5.0,"max_start_cost":"inf","max_no_load_cost_per_h":"inf","initial_h":null,"initial_mw":null,"initial_level_mwh":null},{"participant":"Zebulon","unit":"Zebulon-river","bus":"town","max_mw":100.0,"max_start_cost":"inf","max_no_load_cost_per_h":"inf","initial_h":null,"initial_mw":null,"initial_level_mwh":null},{"participant":"Zebulon","unit":"Zebulon-peak","bus":"town","max_mw":999.0,"max_start_cost":"inf","max_no_load_cost_per_h":"inf","initial_h":null,"initial_mw":null,"initial_level_mwh":null},{"participant":"Zebulon","unit":"Zebulon-sold","bus":"town","max_mw":999.0,"max_start_cost":"inf","max_no_load_cost_per_h":"inf","initial_h":null,"initial_mw":null,"initial_level_mwh":null}]');
INSERT INTO "registers" VALUES(2,1,19,'[{"participant":"Alder","unit":"coal","bus":"hill","max_mw":200.0,"max_start_cost":"inf","max_no_load_cost_per_h":"inf","initial_h":null,"initial_mw":null,"initial_level_mwh":null},{"participant":"Alder","unit":"gas","bus":"town","max_mw":300.0,"max_start_cost":"inf","max_no_load_cost_per_h":"inf","initial_h":null,"initial_mw":null,"initial_level_mwh":null},{"participant":"Alder","unit":"wind","bus":"hill","max_mw":30.0,"max_start_cost":"inf","max_no_load_cost_per_h":"inf","initial_h":null,"initial_mw":null,"initial_level_mwh":null},{"participant":"Alder","unit":"cell","bus":"town","max_mw":5.0,"max_start_cost":"inf","max_no_load_cost_per_h":"inf","initial_h":null,"initial_mw":null,"initial_level_mwh":null},{"participant":"Zebulon","unit":"Zebulon-river","bus":"town","max_mw":100.0,"max_start_cost":"inf","max_no_load_cost_per_h":"inf","initial_h":null,"initial_mw":null,"initial_level_mwh":null},{"participant":"Zebulon","unit":"Zebulon-peak","bus":"town","max_mw":999.0,"max_start_cost":"inf","max_no_load_cost_per_h":"inf","initial_h":null,"initial_mw":null,"initial_level_mwh":null},{"participant":"Poplar","unit":"Zebulon-sold","bus":"town","max_mw":999.0,"max_start_cost":"inf","max_no_load_cost_per_h":"inf","initial_h":null,"initial_mw":null,"initial_level_mwh":null}]');
CREATE TABLE replayed_closings (
	backtest_id INTEGER NOT NULL, 
	digest TEXT NOT NULL, 
	states TEXT NOT NULL, 
	PRIMARY KEY (backtest_id, digest), 
	FOREIGN KEY(backtest_id) REFERENCES backtests (id)
);
INSERT INTO "replayed_closings" VALUES(1,'a37e4fec9e1335a112994ae3a6b90e73','{"A":{"on":true,"hours":1.0,"output_mw":60.0,"output_known":true},"P":{"on":true,"hours":1.0,"output_mw":40.0,"output_known":true}}');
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
	details TEXT, paradoxically_rejected INTEGER DEFAULT '0' NOT NULL, load_weighted_price_per_mwh DOUBLE, uplift_policy TEXT, 
	PRIMARY KEY (backtest_id, day, rule), 
	CONSTRAINT replay_status_is_known CHECK (status IN ('optimal', 'feasible', 'failed')), 
	CONSTRAINT failed_replay_says_why CHECK ((status = 'failed') = (reason IS NOT NULL)), 
	FOREIGN KEY(backtest_id) REFERENCES backtests (id)
)
 WITHOUT ROWID

;
INSERT INTO "replayed_days" VALUES(1,'2026-01-05','chp','optimal',NULL,'a37e4fec9e1335a112994ae3a6b90e73','2026-01-05T00:00:00Z',1,60,1.0,100.0,0.0,10.0,30.0,50.0,2600.0,0.0,2600.0,0.0,0.0,0.0,2400.0,0.0,0.0,0.0,500000,0,'{"binding_lines":[{"line":"x","from_bus":"1","to_bus":"2","kind":"line","outage":null,"hours":1.0,"max_price_per_mwh":60.0,"congestion_rent":2400.0}],"iterations":[{"dual_value":2599.9999999999995,"bound":null},{"dual_value":2479.9999999999995,"bound":null},{"dual_value":2539.999999999999,"bound":null},{"dual_value":2599.9999999999995,"bound":2599.9999999999995}],"imbalances":[]}',0,50.0,'lost_opportunity');
INSERT INTO "replayed_days" VALUES(1,'2026-01-05','dispatchable','optimal',NULL,'a37e4fec9e1335a112994ae3a6b90e73','2026-01-05T00:00:00Z',1,60,1.0,100.0,0.0,10.0,30.0,50.0,2600.0,0.0,2600.0,0.0,0.0,0.0,2400.0,0.0,0.0,0.0,500000,0,'{"binding_lines":[{"line":"x","from_bus":"1","to_bus":"2","kind":"line","outage":null,"hours":1.0,"max_price_per_mwh":60.0,"congestion_rent":2400.0}],"iterations":[{"dual_value":2599.9999999999995,"bound":null},{"dual_value":2479.9999999999995,"bound":null},{"dual_value":2539.999999999999,"bound":null},{"dual_value":2599.9999999999995,"bound":2599.9999999999995}],"imbalances":[]}',0,50.0,'lost_opportunity');
INSERT INTO "replayed_days" VALUES(1,'2026-01-05','ip','optimal',NULL,'a37e4fec9e1335a112994ae3a6b90e73','2026-01-05T00:00:00Z',1,60,1.0,100.0,0.0,10.0,30.0,50.0,2600.0,0.0,2600.0,0.0,0.0,0.0,2400.0,0.0,0.0,0.0,500000,0,'{"binding_lines":[{"line":"x","from_bus":"1","to_bus":"2","kind":"line","outage":null,"hours":1.0,"max_price_per_mwh":60.0,"congestion_rent":2400.0}],"iterations":[{"dual_value":2599.9999999999995,"bound":null},{"dual_value":2479.9999999999995,"bound":null},{"dual_value":2539.999999999999,"bound":null},{"dual_value":2599.9999999999995,"bound":2599.9999999999995}],"imbalances":[]}',0,50.0,'lost_opportunity');
INSERT INTO "replayed_days" VALUES(1,'2026-01-06','chp','failed','no offer stands for it',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,0,NULL,NULL);
INSERT INTO "replayed_days" VALUES(1,'2026-01-06','dispatchable','failed','no offer stands for it',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,0,NULL,NULL);
INSERT INTO "replayed_days" VALUES(1,'2026-01-06','ip','failed','no offer stands for it',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,0,NULL,NULL);
CREATE TABLE replayed_documents (
	backtest_id INTEGER NOT NULL, 
	day DATE NOT NULL, 
	rule TEXT NOT NULL, 
	packed_case BLOB NOT NULL, 
	packed_result BLOB NOT NULL, 
	PRIMARY KEY (backtest_id, day, rule), 
	FOREIGN KEY(backtest_id, day, rule) REFERENCES replayed_days (backtest_id, day, rule), 
	FOREIGN KEY(backtest_id) REFERENCES backtests (id)
);
INSERT INTO "replayed_documents" VALUES(1,'2026-01-05','chp',X'789CED554D6FDB300CFD2F3ABB835374C5E05BFF41EF4120A8365D0BD5874B49F94090FF3E5272E460E961BB6DC04E89498AE47B7C94B667811000F720ED4174EDB7B6A986199C32F144BF48CE49742E19D38862D610A44290BD0F31886E54264023C2044390DE9993345E0DD5DE7B17B57B07D7D339D16D779406FD90FAB87C217C268D60C15D2D6AAFB4516FA63476BE7061D47E20F7E6FA5F5AED52E48CCFD43757E4C3673180556EC807B79B9640713D8551F77A562E8A2EC78A46BC253A201EC565977B0CC902D6FE744FF0D44CF5DAB6CDCC14DB68BC47D13D6C6EAC048E9A14980C50C27E9A29B9853879E240C051F5910CDAE9A89591394D4ECBC74384999927543A02AAA8A991EC6D44F4862C2E47C343FBDC088FAA2F35BC9DB50146419DEFE19847B124EA130F10103DAEE3230FB1187A9A516EF32CDE195D996AD416A4D15647C9C57F706F974B4364C609D02AC3F14E592EFD227EA5F3A572B9110551198455C73C85C75BFE6A431BAE4154D31457F5399FA593D1E4D069717C2635303B7D059AC9A33EAE22DC2EB9D25C0FF1E7E00FAE1A50D99903ECE19A9CC6328AC59143EF5CA5482187FBAC663FDF5B6DA2BE31B9AAFD6CE0D86AF1E3483293CB9E892E6282AA0EE6D9AFA7279F302C122C24FA14E71457C296EF0F47BD975C97BAC3D7ED226C41461F497C257CDDD8483359C0AD7B3C6AC7A1AEA88374F0950C5EEF64F0EA67A3F066AF7E5F0BDFFF6BE11FD1C28E2F854502470239A2B7725DFEE8E53A7D04BAF9CAFD95EFA595A1A72282AF9F980FEDF8DE34DA414EB2278AE086DE1245AF05F29372BAF3D0A01972BE650BA1F3A4284398F458D962512F304E7F02E3F12F83B16B387AF713B981A545',X'789CC554CB8EE23010FC179FAD51C800BB709B3FE01E4596491A62E1D73A361984F2EFDBB613C46356B397D572084EB93B5D55EEF695B820816C49D359428902DF99165FE193371E81DE731F7A048CF54271899005274C8BD8625E332574F080D0BAA0A431BD27DB725D146FF8D682E2BA65672E0396C950E07206E630EB4403ECC8ED14D3371DB4C8EC0E6A823B0303E78C635897A9A19B778C3E42EF85D1CC818EC597F9AB1AFC60DC89F59D71FEC0A59C125235A47B25A0C11D2F71B520DB6A81BB3525252E57713952E2A007AC8B48DEB3CEB4A1F131791C6FF2D490B27388F0E078648341D595E8A0F6E0C8F6FD49F96AB379DBDCFD5694EC4DD0EDD75BD9A09BEECC0F7D0AD6CA4BAE9F915746633DA73B1E8D225B1DA4A424689174908FCC93ABD8081FF188B9F3A2119647331372129118F11DB8DC05FBD4150B921C39083F39BBC773600F88E227604367E47CFC12CE20B38AC863A458DBE8C816799AE06DF099FD3A0B9A4EE05E636EB1D43A239DB28BA7EC6F92EF539F0B97C537C91810F36B5AD00A377E50FC02FEBFD3B2AE316877EFE7EEC5CF9DB192BB3F9B5AFE4B53977F27ED7FB88ADDFA60EBCFC9D632D98AC326D49E4BAED3E856982685CE53FC191F076986078DCF23B39E46FAF2185D7E1D9D82317AE04E0B7D9C4AE255D37BC7858E9353555899A6615AD0F875BA9C1F7512FA2B08070AAF2476BB71C674CAECAB7904DDE64231A8016C998368B8874817D922B3F97E982E4D9CFD57104D39B1A8AE4FF2AE2FBE8DE36F8FB5E11E');
INSERT INTO "replayed_documents" VALUES(1,'2026-01-05','ip',X'789CED554D6FDB300CFD2F3ABB835374C5E05BFF41EF4120A8365D0BD5874B49F94090FF3E5272E460E961BB6DC04E89498AE47B7C94B667811000F720ED4174EDB7B6A986199C32F144BF48CE49742E19D38862D610A44290BD0F31886E54264023C2044390DE9993345E0DD5DE7B17B57B07D7D339D16D779406FD90FAB87C217C268D60C15D2D6AAFB4516FA63476BE7061D47E20F7E6FA5F5AED52E48CCFD43757E4C3673180556EC807B79B9640713D8551F77A562E8A2EC78A46BC253A201EC565977B0CC902D6FE744FF0D44CF5DAB6CDCC14DB68BC47D13D6C6EAC048E9A14980C50C27E9A29B9853879E240C051F5910CDAE9A89591394D4ECBC74384999927543A02AAA8A991EC6D44F4862C2E47C343FBDC088FAA2F35BC9DB50146419DEFE19847B124EA130F10103DAEE3230FB1187A9A516EF32CDE195D996AD416A4D15647C9C57F706F974B4364C609D02AC3F14E592EFD227EA5F3A572B9110551198455C73C85C75BFE6A431BAE4154D31457F5399FA593D1E4D069717C2635303B7D059AC9A33EAE22DC2EB9D25C0FF1E7E00FAE1A50D99903ECE19A9CC6328AC59143EF5CA5482187FBAC663FDF5B6DA2BE31B9AAFD6CE0D86AF1E3483293CB9E892E6282AA0EE6D9AFA7279F302C122C24FA14E71457C296EF0F47BD975C97BAC3D7ED226C41461F497C257CDDD8483359C0AD7B3C6AC7A1AEA88374F0950C5EEF64F0EA67A3F066AF7E5F0BDFFF6BE11FD1C28E2F854502470239A2B7725DFEE8E53A7D04BAF9CAFD95EFA595A1A72282AF9F980FEDF8DE34DA414EB2278AE086DE1245AF05F29372BAF3D0A01972BE650BA1F3A4284398F458D962512F304E7F02E3F12F83B16B387AF713B981A545',X'789CC554CB8EE23010FC179FAD51C800BB709B3FE01E4596491A62E1D73A361984F2EFDBB613C46356B397D572084EB93B5D55EEF695B820816C89B0841205BE332DBEC1276F3C02BDE73EF40818EB85E212210B4E9816B1C5BC664AE8E001A1754149637A4FB6E5BA28DEF0AD05C575CBCE5C06AC92A1C0E50CCC61D68906D891DB29A66F3A6891D81DD404770606CE19C7B02E534337EF187D84DE0BA399031D8B2FF35735F8C1B813EB3BE3FC814B3925A46A48F74A40833B5EE26A41B6D502776B4A4A5CAEE272A4C4410F581791BC679D6943E363F238DEE4A92165E710E1C1F1C80683AA2BD141EDC191EDFB93F2D566F3B6B9FBAD28D99BA0DBAFB7B24137DD991FFA14AC95975C3F23AF8CC67A4E773C1A45B63A484949D022E9201F992757B10F3EE21173E745232C8F6626E4242231E23B70B90BF6A92B16243972107E72768FE7C01E10C54FC086CEC8F9F8259C41661591C748B1B6D1912DF234C1DBE033FB7516349DC0BDC6DC62A975463A65174FD9DF24DFA73E172E8B6F923120E6D7B4A0156EFCA0F805FC7FA7655D63D0EEDECFDD8B9F3B6325777F36B5FC97A62EFF4EDAFF7015BBF5C1D69F93AD65B215874DA83D975CA7D1AD304D0A9DA7F8333E0ED20C0F1A9F47663D8DF4E531BAFC3A3A0563F4C09D16FA3895C4ABA6F78E0B1D27A7AAB0324DC3B4A0F1EB74393FEA24F457100E145E49EC76E38CE994D957F308BACD85625003D83207D1700F912EB24566F3FD305D9A38FBAF209A7262515D9FE45D5F7C1BC7DF486AE0BC');
INSERT INTO "replayed_documents" VALUES(1,'2026-01-05','dispatchable',X'789CED554D6FDB300CFD2F3ABB835374C5E05BFF41EF4120A8365D0BD5874B49F94090FF3E5272E460E961BB6DC04E89498AE47B7C94B667811000F720ED4174EDB7B6A986199C32F144BF48CE49742E19D38862D610A44290BD0F31886E54264023C2044390DE9993345E0DD5DE7B17B57B07D7D339D16D779406FD90FAB87C217C268D60C15D2D6AAFB4516FA63476BE7061D47E20F7E6FA5F5AED52E48CCFD43757E4C3673180556EC807B79B9640713D8551F77A562E8A2EC78A46BC253A201EC565977B0CC902D6FE744FF0D44CF5DAB6CDCC14DB68BC47D13D6C6EAC048E9A14980C50C27E9A29B9853879E240C051F5910CDAE9A89591394D4ECBC74384999927543A02AAA8A991EC6D44F4862C2E47C343FBDC088FAA2F35BC9DB50146419DEFE19847B124EA130F10103DAEE3230FB1187A9A516EF32CDE195D996AD416A4D15647C9C57F706F974B4364C609D02AC3F14E592EFD227EA5F3A572B9110551198455C73C85C75BFE6A431BAE4154D31457F5399FA593D1E4D069717C2635303B7D059AC9A33EAE22DC2EB9D25C0FF1E7E00FAE1A50D99903ECE19A9CC6328AC59143EF5CA5482187FBAC663FDF5B6DA2BE31B9AAFD6CE0D86AF1E3483293CB9E892E6282AA0EE6D9AFA7279F302C122C24FA14E71457C296EF0F47BD975C97BAC3D7ED226C41461F497C257CDDD8483359C0AD7B3C6AC7A1AEA88374F0950C5EEF64F0EA67A3F066AF7E5F0BDFFF6BE11FD1C28E2F854502470239A2B7725DFEE8E53A7D04BAF9CAFD95EFA595A1A72282AF9F980FEDF8DE34DA414EB2278AE086DE1245AF05F29372BAF3D0A01972BE650BA1F3A4284398F458D962512F304E7F02E3F12F83B16B387AF713B981A545',X'789CC5544D8FE3200CFD2F9CD128C9B4DD6D6FF30F7A8F2A4412B74125C01268A6AAF2DFD74052F56B77F6B29A1C12F2B0F1F3C3F685582F816C48237AC35DDDF20A7F29E9C0B5BA411C3E79ED10E81D77BE47401B273A2E113260856E10CBE735EB84F20E105A6594D4BA776453ACB2EC0DFF1AE8B86AD8894B8FF112E4B99C81D9CC5851033B7033D9F4750B0D52BC816A6F4FC0C05A6D19C665DDD0CE3B5A1DA077422B664185E08B74AA0237687B647DABADDB73292787180DE95E0828B0877358E56453E6B8BBA3A4C0E5322C474A2CF4807111497BC6EAC6D72E388FE335BD6E88DEC94438B03CB041A3F24294EF2AB064F3FE90F972BD7E5BDF3C4B4A2AED55F37A2B0974CD3BF1439DBC31F29CE22FA6F8CF9CC6DD7C80E5412AB2515E4A4ABC123113F29198F22ED4C447B8646E9DA885E141CE881C45A0465C0B36D54115EB22275193BD7093B615DE04BB433A7E0436B45ACE0520E10432E511788C14636B15D8224FED9DF12EB15FA584A63B4858825291C5E219E9E49D3D787FE17CEBFA18B8C8BE704683980A965CDF721BEA234F4267B444CB1F148FC4EF3B2D763BF4DADE0ABC7D1278AB8DE4F6CF2A17FF53E5C53FE5FA2D3263F9FE5DE79F93CE45D4191B527415975CC5F62EF11C2954EAF4CFF0DA4B3DDC25FDD856ABA9EDCFF7D6C56BEB688CD603B74AA8C31412C751EF2C172AF4565962641ADB2DA7E174BA985FBB98F92F2F2C7438B6D8752A8DF1DAD9AB8E05D5A440C1A806ACA1BDA8B9834017D922B379864C8315E7C33388A21C59C8AE8FE95D9E741BC7DF7D11EFAB');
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
 WITHOUT ROWID

;
INSERT INTO "replayed_earnings" VALUES(1,'2026-01-05','chp','A',60000,0,0.0,0.0);
INSERT INTO "replayed_earnings" VALUES(1,'2026-01-05','chp','Poplar',200000,0,0.0,0.0);
INSERT INTO "replayed_earnings" VALUES(1,'2026-01-05','chp','load',-500000,0,-5000.0,0.0);
INSERT INTO "replayed_earnings" VALUES(1,'2026-01-05','chp','operator',240000,0,2400.0,0.0);
INSERT INTO "replayed_earnings" VALUES(1,'2026-01-05','dispatchable','A',60000,0,0.0,0.0);
INSERT INTO "replayed_earnings" VALUES(1,'2026-01-05','dispatchable','Poplar',200000,0,0.0,0.0);
INSERT INTO "replayed_earnings" VALUES(1,'2026-01-05','dispatchable','load',-500000,0,-5000.0,0.0);
INSERT INTO "replayed_earnings" VALUES(1,'2026-01-05','dispatchable','operator',240000,0,2400.0,0.0);
INSERT INTO "replayed_earnings" VALUES(1,'2026-01-05','ip','A',60000,0,0.0,0.0);
INSERT INTO "replayed_earnings" VALUES(1,'2026-01-05','ip','Poplar',200000,0,0.0,0.0);
INSERT INTO "replayed_earnings" VALUES(1,'2026-01-05','ip','load',-500000,0,-5000.0,0.0);
INSERT INTO "replayed_earnings" VALUES(1,'2026-01-05','ip','operator',240000,0,2400.0,0.0);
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
 WITHOUT ROWID

;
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
 WITHOUT ROWID

;
INSERT INTO "replayed_units" VALUES(1,'2026-01-05','chp','A','A','thermal',60.0,600.0,0.0,0.0,0.0,'[1]','[60.0]',NULL);
INSERT INTO "replayed_units" VALUES(1,'2026-01-05','chp','P','Poplar','thermal',40.0,2000.0,0.0,0.0,0.0,'[1]','[40.0]',NULL);
INSERT INTO "replayed_units" VALUES(1,'2026-01-05','dispatchable','A','A','thermal',60.0,600.0,0.0,0.0,0.0,'[1]','[60.0]',NULL);
INSERT INTO "replayed_units" VALUES(1,'2026-01-05','dispatchable','P','Poplar','thermal',40.0,2000.0,0.0,0.0,0.0,'[1]','[40.0]',NULL);
INSERT INTO "replayed_units" VALUES(1,'2026-01-05','ip','A','A','thermal',60.0,600.0,0.0,0.0,0.0,'[1]','[60.0]',NULL);
INSERT INTO "replayed_units" VALUES(1,'2026-01-05','ip','P','Poplar','thermal',40.0,2000.0,0.0,0.0,0.0,'[1]','[40.0]',NULL);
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
 WITHOUT ROWID

;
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
 WITHOUT ROWID

;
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
 WITHOUT ROWID

;
INSERT INTO "round_constraints" VALUES(1,0,'a','b',1,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(1,1,'a','b',2,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(1,2,'a','b',3,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(1,3,'a','b',4,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(1,4,'a','b',5,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(1,5,'a','b',6,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(1,6,'a','b',7,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(1,7,'a','b',8,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(1,8,'a','b',9,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(1,9,'a','b',10,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(1,10,'a','b',11,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(1,11,'a','b',12,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(1,12,'a','b',13,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(1,13,'a','b',14,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(1,14,'a','b',15,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(1,15,'a','b',16,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(1,16,'a','b',17,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(1,17,'a','b',18,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(1,18,'a','b',19,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(1,19,'a','b',20,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(1,20,'a','b',21,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(1,21,'a','b',22,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(1,22,'a','b',23,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(1,23,'a','b',24,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(2,0,'a','b',1,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(2,1,'a','b',2,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(2,2,'a','b',3,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(2,3,'a','b',4,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(2,4,'a','b',5,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(2,5,'a','b',6,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(2,6,'a','b',7,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(2,7,'a','b',8,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(2,8,'a','b',9,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(2,9,'a','b',10,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(2,10,'a','b',11,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(2,11,'a','b',12,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(2,12,'a','b',13,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(2,13,'a','b',14,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(2,14,'a','b',15,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(2,15,'a','b',16,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(2,16,'a','b',17,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(2,17,'a','b',18,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(2,18,'a','b',19,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(2,19,'a','b',20,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(2,20,'a','b',21,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(2,21,'a','b',22,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(2,22,'a','b',23,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(2,23,'a','b',24,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(3,0,'a','b',1,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(3,1,'a','b',2,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(3,2,'a','b',3,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(3,3,'a','b',4,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(3,4,'a','b',5,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(3,5,'a','b',6,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(3,6,'a','b',7,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(3,7,'a','b',8,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(3,8,'a','b',9,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(3,9,'a','b',10,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(3,10,'a','b',11,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(3,11,'a','b',12,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(3,12,'a','b',13,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(3,13,'a','b',14,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(3,14,'a','b',15,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(3,15,'a','b',16,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(3,16,'a','b',17,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(3,17,'a','b',18,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(3,18,'a','b',19,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(3,19,'a','b',20,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(3,20,'a','b',21,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(3,21,'a','b',22,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(3,22,'a','b',23,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(3,23,'a','b',24,30.0,90.0,90.0);
INSERT INTO "round_constraints" VALUES(6,0,'x',NULL,1,60.0,40.0,40.0);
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
INSERT INTO "round_flows" VALUES(1,0,1,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(1,0,2,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(1,0,3,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(1,0,4,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(1,0,5,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(1,0,6,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(1,0,7,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(1,0,8,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(1,0,9,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(1,0,10,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(1,0,11,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(1,0,12,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(1,0,13,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(1,0,14,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(1,0,15,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(1,0,16,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(1,0,17,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(1,0,18,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(1,0,19,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(1,0,20,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(1,0,21,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(1,0,22,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(1,0,23,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(1,0,24,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(1,1,1,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(1,1,2,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(1,1,3,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(1,1,4,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(1,1,5,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(1,1,6,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(1,1,7,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(1,1,8,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(1,1,9,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(1,1,10,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(1,1,11,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(1,1,12,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(1,1,13,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(1,1,14,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(1,1,15,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(1,1,16,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(1,1,17,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(1,1,18,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(1,1,19,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(1,1,20,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(1,1,21,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(1,1,22,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(1,1,23,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(1,1,24,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(2,0,1,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(2,0,2,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(2,0,3,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(2,0,4,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(2,0,5,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(2,0,6,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(2,0,7,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(2,0,8,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(2,0,9,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(2,0,10,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(2,0,11,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(2,0,12,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(2,0,13,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(2,0,14,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(2,0,15,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(2,0,16,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(2,0,17,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(2,0,18,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(2,0,19,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(2,0,20,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(2,0,21,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(2,0,22,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(2,0,23,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(2,0,24,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(2,1,1,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(2,1,2,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(2,1,3,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(2,1,4,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(2,1,5,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(2,1,6,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(2,1,7,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(2,1,8,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(2,1,9,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(2,1,10,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(2,1,11,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(2,1,12,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(2,1,13,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(2,1,14,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(2,1,15,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(2,1,16,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(2,1,17,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(2,1,18,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(2,1,19,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(2,1,20,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(2,1,21,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(2,1,22,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(2,1,23,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(2,1,24,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(3,0,1,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(3,0,2,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(3,0,3,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(3,0,4,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(3,0,5,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(3,0,6,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(3,0,7,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(3,0,8,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(3,0,9,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(3,0,10,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(3,0,11,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(3,0,12,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(3,0,13,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(3,0,14,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(3,0,15,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(3,0,16,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(3,0,17,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(3,0,18,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(3,0,19,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(3,0,20,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(3,0,21,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(3,0,22,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(3,0,23,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(3,0,24,'a','hill','town',90.0,45.0,30.0);
INSERT INTO "round_flows" VALUES(3,1,1,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(3,1,2,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(3,1,3,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(3,1,4,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(3,1,5,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(3,1,6,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(3,1,7,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(3,1,8,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(3,1,9,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(3,1,10,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(3,1,11,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(3,1,12,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(3,1,13,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(3,1,14,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(3,1,15,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(3,1,16,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(3,1,17,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(3,1,18,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(3,1,19,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(3,1,20,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(3,1,21,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(3,1,22,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(3,1,23,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(3,1,24,'b','hill','town',95.0,45.0,0.0);
INSERT INTO "round_flows" VALUES(6,0,1,'x','1','2',40.0,40.0,60.0);
INSERT INTO "round_flows" VALUES(6,1,1,'y','1','2',40.0,20.0,0.0);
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
INSERT INTO "round_imbalances" VALUES(8,0,'shortage',2,'system',40.0,'capacity: all that is offered is in use');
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
INSERT INTO "round_prices" VALUES(1,'hill',1,20.0);
INSERT INTO "round_prices" VALUES(1,'hill',2,20.0);
INSERT INTO "round_prices" VALUES(1,'hill',3,20.0);
INSERT INTO "round_prices" VALUES(1,'hill',4,20.0);
INSERT INTO "round_prices" VALUES(1,'hill',5,20.0);
INSERT INTO "round_prices" VALUES(1,'hill',6,20.0);
INSERT INTO "round_prices" VALUES(1,'hill',7,20.0);
INSERT INTO "round_prices" VALUES(1,'hill',8,20.0);
INSERT INTO "round_prices" VALUES(1,'hill',9,20.0);
INSERT INTO "round_prices" VALUES(1,'hill',10,20.0);
INSERT INTO "round_prices" VALUES(1,'hill',11,20.0);
INSERT INTO "round_prices" VALUES(1,'hill',12,20.0);
INSERT INTO "round_prices" VALUES(1,'hill',13,20.0);
INSERT INTO "round_prices" VALUES(1,'hill',14,20.0);
INSERT INTO "round_prices" VALUES(1,'hill',15,20.0);
INSERT INTO "round_prices" VALUES(1,'hill',16,20.0);
INSERT INTO "round_prices" VALUES(1,'hill',17,20.0);
INSERT INTO "round_prices" VALUES(1,'hill',18,20.0);
INSERT INTO "round_prices" VALUES(1,'hill',19,20.0);
INSERT INTO "round_prices" VALUES(1,'hill',20,20.0);
INSERT INTO "round_prices" VALUES(1,'hill',21,20.0);
INSERT INTO "round_prices" VALUES(1,'hill',22,20.0);
INSERT INTO "round_prices" VALUES(1,'hill',23,20.0);
INSERT INTO "round_prices" VALUES(1,'hill',24,20.0);
INSERT INTO "round_prices" VALUES(1,'town',1,50.0);
INSERT INTO "round_prices" VALUES(1,'town',2,50.0);
INSERT INTO "round_prices" VALUES(1,'town',3,50.0);
INSERT INTO "round_prices" VALUES(1,'town',4,50.0);
INSERT INTO "round_prices" VALUES(1,'town',5,50.0);
INSERT INTO "round_prices" VALUES(1,'town',6,50.0);
INSERT INTO "round_prices" VALUES(1,'town',7,50.0);
INSERT INTO "round_prices" VALUES(1,'town',8,50.0);
INSERT INTO "round_prices" VALUES(1,'town',9,50.0);
INSERT INTO "round_prices" VALUES(1,'town',10,50.0);
INSERT INTO "round_prices" VALUES(1,'town',11,50.0);
INSERT INTO "round_prices" VALUES(1,'town',12,50.0);
INSERT INTO "round_prices" VALUES(1,'town',13,50.0);
INSERT INTO "round_prices" VALUES(1,'town',14,50.0);
INSERT INTO "round_prices" VALUES(1,'town',15,50.0);
INSERT INTO "round_prices" VALUES(1,'town',16,50.0);
INSERT INTO "round_prices" VALUES(1,'town',17,50.0);
INSERT INTO "round_prices" VALUES(1,'town',18,50.0);
INSERT INTO "round_prices" VALUES(1,'town',19,50.0);
INSERT INTO "round_prices" VALUES(1,'town',20,50.0);
INSERT INTO "round_prices" VALUES(1,'town',21,50.0);
INSERT INTO "round_prices" VALUES(1,'town',22,50.0);
INSERT INTO "round_prices" VALUES(1,'town',23,50.0);
INSERT INTO "round_prices" VALUES(1,'town',24,50.0);
INSERT INTO "round_prices" VALUES(2,'hill',1,20.0);
INSERT INTO "round_prices" VALUES(2,'hill',2,20.0);
INSERT INTO "round_prices" VALUES(2,'hill',3,20.0);
INSERT INTO "round_prices" VALUES(2,'hill',4,20.0);
INSERT INTO "round_prices" VALUES(2,'hill',5,20.0);
INSERT INTO "round_prices" VALUES(2,'hill',6,20.0);
INSERT INTO "round_prices" VALUES(2,'hill',7,20.0);
INSERT INTO "round_prices" VALUES(2,'hill',8,20.0);
INSERT INTO "round_prices" VALUES(2,'hill',9,20.0);
INSERT INTO "round_prices" VALUES(2,'hill',10,20.0);
INSERT INTO "round_prices" VALUES(2,'hill',11,20.0);
INSERT INTO "round_prices" VALUES(2,'hill',12,20.0);
INSERT INTO "round_prices" VALUES(2,'hill',13,20.0);
INSERT INTO "round_prices" VALUES(2,'hill',14,20.0);
INSERT INTO "round_prices" VALUES(2,'hill',15,20.0);
INSERT INTO "round_prices" VALUES(2,'hill',16,20.0);
INSERT INTO "round_prices" VALUES(2,'hill',17,20.0);
INSERT INTO "round_prices" VALUES(2,'hill',18,20.0);
INSERT INTO "round_prices" VALUES(2,'hill',19,20.0);
INSERT INTO "round_prices" VALUES(2,'hill',20,20.0);
INSERT INTO "round_prices" VALUES(2,'hill',21,20.0);
INSERT INTO "round_prices" VALUES(2,'hill',22,20.0);
INSERT INTO "round_prices" VALUES(2,'hill',23,20.0);
INSERT INTO "round_prices" VALUES(2,'hill',24,20.0);
INSERT INTO "round_prices" VALUES(2,'town',1,50.0);
INSERT INTO "round_prices" VALUES(2,'town',2,50.0);
INSERT INTO "round_prices" VALUES(2,'town',3,50.0);
INSERT INTO "round_prices" VALUES(2,'town',4,50.0);
INSERT INTO "round_prices" VALUES(2,'town',5,50.0);
INSERT INTO "round_prices" VALUES(2,'town',6,50.0);
INSERT INTO "round_prices" VALUES(2,'town',7,50.0);
INSERT INTO "round_prices" VALUES(2,'town',8,50.0);
INSERT INTO "round_prices" VALUES(2,'town',9,50.0);
INSERT INTO "round_prices" VALUES(2,'town',10,50.0);
INSERT INTO "round_prices" VALUES(2,'town',11,50.0);
INSERT INTO "round_prices" VALUES(2,'town',12,50.0);
INSERT INTO "round_prices" VALUES(2,'town',13,50.0);
INSERT INTO "round_prices" VALUES(2,'town',14,50.0);
INSERT INTO "round_prices" VALUES(2,'town',15,50.0);
INSERT INTO "round_prices" VALUES(2,'town',16,50.0);
INSERT INTO "round_prices" VALUES(2,'town',17,50.0);
INSERT INTO "round_prices" VALUES(2,'town',18,50.0);
INSERT INTO "round_prices" VALUES(2,'town',19,50.0);
INSERT INTO "round_prices" VALUES(2,'town',20,50.0);
INSERT INTO "round_prices" VALUES(2,'town',21,50.0);
INSERT INTO "round_prices" VALUES(2,'town',22,50.0);
INSERT INTO "round_prices" VALUES(2,'town',23,50.0);
INSERT INTO "round_prices" VALUES(2,'town',24,50.0);
INSERT INTO "round_prices" VALUES(3,'hill',1,20.0);
INSERT INTO "round_prices" VALUES(3,'hill',2,20.0);
INSERT INTO "round_prices" VALUES(3,'hill',3,20.0);
INSERT INTO "round_prices" VALUES(3,'hill',4,20.0);
INSERT INTO "round_prices" VALUES(3,'hill',5,20.0);
INSERT INTO "round_prices" VALUES(3,'hill',6,20.0);
INSERT INTO "round_prices" VALUES(3,'hill',7,20.0);
INSERT INTO "round_prices" VALUES(3,'hill',8,20.0);
INSERT INTO "round_prices" VALUES(3,'hill',9,20.0);
INSERT INTO "round_prices" VALUES(3,'hill',10,20.0);
INSERT INTO "round_prices" VALUES(3,'hill',11,20.0);
INSERT INTO "round_prices" VALUES(3,'hill',12,20.0);
INSERT INTO "round_prices" VALUES(3,'hill',13,20.0);
INSERT INTO "round_prices" VALUES(3,'hill',14,20.0);
INSERT INTO "round_prices" VALUES(3,'hill',15,20.0);
INSERT INTO "round_prices" VALUES(3,'hill',16,20.0);
INSERT INTO "round_prices" VALUES(3,'hill',17,20.0);
INSERT INTO "round_prices" VALUES(3,'hill',18,20.0);
INSERT INTO "round_prices" VALUES(3,'hill',19,20.0);
INSERT INTO "round_prices" VALUES(3,'hill',20,20.0);
INSERT INTO "round_prices" VALUES(3,'hill',21,20.0);
INSERT INTO "round_prices" VALUES(3,'hill',22,20.0);
INSERT INTO "round_prices" VALUES(3,'hill',23,20.0);
INSERT INTO "round_prices" VALUES(3,'hill',24,20.0);
INSERT INTO "round_prices" VALUES(3,'town',1,50.0);
INSERT INTO "round_prices" VALUES(3,'town',2,50.0);
INSERT INTO "round_prices" VALUES(3,'town',3,50.0);
INSERT INTO "round_prices" VALUES(3,'town',4,50.0);
INSERT INTO "round_prices" VALUES(3,'town',5,50.0);
INSERT INTO "round_prices" VALUES(3,'town',6,50.0);
INSERT INTO "round_prices" VALUES(3,'town',7,50.0);
INSERT INTO "round_prices" VALUES(3,'town',8,50.0);
INSERT INTO "round_prices" VALUES(3,'town',9,50.0);
INSERT INTO "round_prices" VALUES(3,'town',10,50.0);
INSERT INTO "round_prices" VALUES(3,'town',11,50.0);
INSERT INTO "round_prices" VALUES(3,'town',12,50.0);
INSERT INTO "round_prices" VALUES(3,'town',13,50.0);
INSERT INTO "round_prices" VALUES(3,'town',14,50.0);
INSERT INTO "round_prices" VALUES(3,'town',15,50.0);
INSERT INTO "round_prices" VALUES(3,'town',16,50.0);
INSERT INTO "round_prices" VALUES(3,'town',17,50.0);
INSERT INTO "round_prices" VALUES(3,'town',18,50.0);
INSERT INTO "round_prices" VALUES(3,'town',19,50.0);
INSERT INTO "round_prices" VALUES(3,'town',20,50.0);
INSERT INTO "round_prices" VALUES(3,'town',21,50.0);
INSERT INTO "round_prices" VALUES(3,'town',22,50.0);
INSERT INTO "round_prices" VALUES(3,'town',23,50.0);
INSERT INTO "round_prices" VALUES(3,'town',24,50.0);
INSERT INTO "round_prices" VALUES(4,'system',1,50.0);
INSERT INTO "round_prices" VALUES(5,'system',1,20.0);
INSERT INTO "round_prices" VALUES(6,'1',1,10.0);
INSERT INTO "round_prices" VALUES(6,'2',1,50.0);
INSERT INTO "round_prices" VALUES(7,'system',1,10.0);
INSERT INTO "round_prices" VALUES(7,'system',2,50.0);
INSERT INTO "round_prices" VALUES(8,'system',1,-15.0);
INSERT INTO "round_prices" VALUES(8,'system',2,10000.0);
INSERT INTO "round_prices" VALUES(9,'system',1,10.0);
INSERT INTO "round_prices" VALUES(9,'system',2,10.0);
INSERT INTO "round_prices" VALUES(9,'system',3,10.0);
INSERT INTO "round_prices" VALUES(9,'system',4,10.0);
INSERT INTO "round_prices" VALUES(9,'system',5,10.0);
INSERT INTO "round_prices" VALUES(9,'system',6,10.0);
INSERT INTO "round_prices" VALUES(9,'system',7,10.0);
INSERT INTO "round_prices" VALUES(9,'system',8,10.0);
INSERT INTO "round_prices" VALUES(9,'system',9,10.0);
INSERT INTO "round_prices" VALUES(9,'system',10,10.0);
INSERT INTO "round_prices" VALUES(9,'system',11,10.0);
INSERT INTO "round_prices" VALUES(9,'system',12,10.0);
INSERT INTO "round_prices" VALUES(9,'system',13,10.0);
INSERT INTO "round_prices" VALUES(9,'system',14,10.0);
INSERT INTO "round_prices" VALUES(9,'system',15,10.0);
INSERT INTO "round_prices" VALUES(9,'system',16,10.0);
INSERT INTO "round_prices" VALUES(9,'system',17,10.0);
INSERT INTO "round_prices" VALUES(9,'system',18,10.0);
INSERT INTO "round_prices" VALUES(9,'system',19,10.0);
INSERT INTO "round_prices" VALUES(9,'system',20,10.0);
INSERT INTO "round_prices" VALUES(9,'system',21,10.0);
INSERT INTO "round_prices" VALUES(9,'system',22,10.0);
INSERT INTO "round_prices" VALUES(9,'system',23,10.0);
INSERT INTO "round_prices" VALUES(9,'system',24,10.0);
INSERT INTO "round_prices" VALUES(10,'system',1,10.0);
INSERT INTO "round_prices" VALUES(10,'system',2,10.0);
INSERT INTO "round_prices" VALUES(10,'system',3,10.0);
INSERT INTO "round_prices" VALUES(10,'system',4,10000.0);
INSERT INTO "round_prices" VALUES(10,'system',5,10.0);
INSERT INTO "round_prices" VALUES(10,'system',6,10.0);
INSERT INTO "round_prices" VALUES(10,'system',7,10.0);
INSERT INTO "round_prices" VALUES(10,'system',8,10.0);
INSERT INTO "round_prices" VALUES(10,'system',9,10.0);
INSERT INTO "round_prices" VALUES(10,'system',10,10.0);
INSERT INTO "round_prices" VALUES(10,'system',11,10.0);
INSERT INTO "round_prices" VALUES(10,'system',12,50.0);
INSERT INTO "round_prices" VALUES(10,'system',13,10.0);
INSERT INTO "round_prices" VALUES(10,'system',14,10.0);
INSERT INTO "round_prices" VALUES(10,'system',15,10.0);
INSERT INTO "round_prices" VALUES(10,'system',16,10.0);
INSERT INTO "round_prices" VALUES(10,'system',17,10.0);
INSERT INTO "round_prices" VALUES(10,'system',18,10.0);
INSERT INTO "round_prices" VALUES(10,'system',19,10.0);
INSERT INTO "round_prices" VALUES(10,'system',20,10.0);
INSERT INTO "round_prices" VALUES(10,'system',21,10.0);
INSERT INTO "round_prices" VALUES(10,'system',22,10.0);
INSERT INTO "round_prices" VALUES(10,'system',23,10.0);
INSERT INTO "round_prices" VALUES(10,'system',24,10.0);
INSERT INTO "round_prices" VALUES(11,'system',1,10.0);
INSERT INTO "round_prices" VALUES(11,'system',2,10.0);
INSERT INTO "round_prices" VALUES(11,'system',3,10.0);
INSERT INTO "round_prices" VALUES(11,'system',4,10.0);
INSERT INTO "round_prices" VALUES(11,'system',5,10.0);
INSERT INTO "round_prices" VALUES(11,'system',6,10.0);
INSERT INTO "round_prices" VALUES(11,'system',7,10.0);
INSERT INTO "round_prices" VALUES(11,'system',8,10.0);
INSERT INTO "round_prices" VALUES(11,'system',9,10.0);
INSERT INTO "round_prices" VALUES(11,'system',10,10.0);
INSERT INTO "round_prices" VALUES(11,'system',11,10.0);
INSERT INTO "round_prices" VALUES(11,'system',12,10.0);
INSERT INTO "round_prices" VALUES(11,'system',13,10.0);
INSERT INTO "round_prices" VALUES(11,'system',14,10.0);
INSERT INTO "round_prices" VALUES(11,'system',15,10.0);
INSERT INTO "round_prices" VALUES(11,'system',16,10.0);
INSERT INTO "round_prices" VALUES(11,'system',17,10.0);
INSERT INTO "round_prices" VALUES(11,'system',18,10.0);
INSERT INTO "round_prices" VALUES(11,'system',19,10.0);
INSERT INTO "round_prices" VALUES(11,'system',20,10.0);
INSERT INTO "round_prices" VALUES(11,'system',21,10.0);
INSERT INTO "round_prices" VALUES(11,'system',22,10.0);
INSERT INTO "round_prices" VALUES(11,'system',23,10.0);
INSERT INTO "round_prices" VALUES(11,'system',24,10.0);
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
 WITHOUT ROWID

;
INSERT INTO "round_requirements" VALUES(1,0,1,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(1,0,2,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(1,0,3,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(1,0,4,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(1,0,5,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(1,0,6,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(1,0,7,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(1,0,8,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(1,0,9,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(1,0,10,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(1,0,11,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(1,0,12,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(1,0,13,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(1,0,14,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(1,0,15,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(1,0,16,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(1,0,17,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(1,0,18,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(1,0,19,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(1,0,20,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(1,0,21,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(1,0,22,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(1,0,23,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(1,0,24,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(2,0,1,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(2,0,2,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(2,0,3,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(2,0,4,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(2,0,5,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(2,0,6,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(2,0,7,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(2,0,8,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(2,0,9,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(2,0,10,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(2,0,11,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(2,0,12,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(2,0,13,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(2,0,14,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(2,0,15,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(2,0,16,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(2,0,17,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(2,0,18,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(2,0,19,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(2,0,20,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(2,0,21,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(2,0,22,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(2,0,23,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(2,0,24,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(3,0,1,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(3,0,2,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(3,0,3,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(3,0,4,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(3,0,5,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(3,0,6,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(3,0,7,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(3,0,8,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(3,0,9,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(3,0,10,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(3,0,11,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(3,0,12,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(3,0,13,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(3,0,14,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(3,0,15,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(3,0,16,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(3,0,17,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(3,0,18,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(3,0,19,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(3,0,20,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(3,0,21,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(3,0,22,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(3,0,23,'all',10.0,10.0,0.0,2.0);
INSERT INTO "round_requirements" VALUES(3,0,24,'all',10.0,10.0,0.0,2.0);
CREATE TABLE round_zone_prices (
	version_id INTEGER NOT NULL, 
	zone INTEGER NOT NULL, 
	period INTEGER NOT NULL, 
	price_per_mwh DOUBLE NOT NULL, 
	award_mw DOUBLE NOT NULL, 
	PRIMARY KEY (version_id, zone, period), 
	FOREIGN KEY(version_id) REFERENCES day_versions (id)
)
 WITHOUT ROWID

;
INSERT INTO "round_zone_prices" VALUES(1,0,1,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(1,0,2,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(1,0,3,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(1,0,4,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(1,0,5,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(1,0,6,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(1,0,7,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(1,0,8,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(1,0,9,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(1,0,10,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(1,0,11,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(1,0,12,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(1,0,13,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(1,0,14,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(1,0,15,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(1,0,16,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(1,0,17,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(1,0,18,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(1,0,19,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(1,0,20,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(1,0,21,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(1,0,22,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(1,0,23,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(1,0,24,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(2,0,1,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(2,0,2,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(2,0,3,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(2,0,4,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(2,0,5,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(2,0,6,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(2,0,7,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(2,0,8,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(2,0,9,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(2,0,10,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(2,0,11,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(2,0,12,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(2,0,13,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(2,0,14,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(2,0,15,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(2,0,16,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(2,0,17,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(2,0,18,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(2,0,19,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(2,0,20,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(2,0,21,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(2,0,22,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(2,0,23,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(2,0,24,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(3,0,1,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(3,0,2,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(3,0,3,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(3,0,4,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(3,0,5,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(3,0,6,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(3,0,7,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(3,0,8,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(3,0,9,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(3,0,10,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(3,0,11,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(3,0,12,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(3,0,13,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(3,0,14,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(3,0,15,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(3,0,16,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(3,0,17,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(3,0,18,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(3,0,19,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(3,0,20,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(3,0,21,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(3,0,22,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(3,0,23,2.0,10.0);
INSERT INTO "round_zone_prices" VALUES(3,0,24,2.0,10.0);
CREATE TABLE round_zones (
	version_id INTEGER NOT NULL, 
	product TEXT NOT NULL, 
	bus TEXT NOT NULL, 
	zone INTEGER NOT NULL, 
	PRIMARY KEY (version_id, product, bus), 
	FOREIGN KEY(version_id) REFERENCES day_versions (id)
)
 WITHOUT ROWID

;
INSERT INTO "round_zones" VALUES(1,'spin','hill',0);
INSERT INTO "round_zones" VALUES(1,'spin','town',0);
INSERT INTO "round_zones" VALUES(2,'spin','hill',0);
INSERT INTO "round_zones" VALUES(2,'spin','town',0);
INSERT INTO "round_zones" VALUES(3,'spin','hill',0);
INSERT INTO "round_zones" VALUES(3,'spin','town',0);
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
INSERT INTO "schedules" VALUES(1,0,1,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,0,2,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,0,3,1,6.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,0,4,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,0,5,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,0,6,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,0,7,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,0,8,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,0,9,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,0,10,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,0,11,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,0,12,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,0,13,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,0,14,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,0,15,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,0,16,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,0,17,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,0,18,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,0,19,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,0,20,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,0,21,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,0,22,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,0,23,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,0,24,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,1,1,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,1,2,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,1,3,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,1,4,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,1,5,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,1,6,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,1,7,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,1,8,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,1,9,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,1,10,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,1,11,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,1,12,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,1,13,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,1,14,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,1,15,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,1,16,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,1,17,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,1,18,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,1,19,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,1,20,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,1,21,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,1,22,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,1,23,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,1,24,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,2,1,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,2,2,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,2,3,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,2,4,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,2,5,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,2,6,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,2,7,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,2,8,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,2,9,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,2,10,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,2,11,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,2,12,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,2,13,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,2,14,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,2,15,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,2,16,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,2,17,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,2,18,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,2,19,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,2,20,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,2,21,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,2,22,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,2,23,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,2,24,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,3,1,1,16.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,3,2,1,16.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,3,3,1,16.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,3,4,1,16.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,3,5,1,16.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,3,6,1,16.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,3,7,1,16.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,3,8,1,16.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,3,9,1,16.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,3,10,1,16.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,3,11,1,16.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,3,12,1,16.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,3,13,1,16.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,3,14,1,16.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,3,15,1,16.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,3,16,1,16.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,3,17,1,16.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,3,18,1,16.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,3,19,1,16.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,3,20,1,16.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,3,21,1,16.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,3,22,1,16.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,3,23,1,16.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,3,24,1,16.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,4,1,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,4,2,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,4,3,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,4,4,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,4,5,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,4,6,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,4,7,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,4,8,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,4,9,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,4,10,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,4,11,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,4,12,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,4,13,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,4,14,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,4,15,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,4,16,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,4,17,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,4,18,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,4,19,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,4,20,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,4,21,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,4,22,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,4,23,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,4,24,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,5,1,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(1,5,2,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(1,5,3,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(1,5,4,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(1,5,5,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(1,5,6,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(1,5,7,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(1,5,8,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(1,5,9,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(1,5,10,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(1,5,11,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(1,5,12,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(1,5,13,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(1,5,14,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(1,5,15,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(1,5,16,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(1,5,17,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(1,5,18,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(1,5,19,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(1,5,20,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(1,5,21,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(1,5,22,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(1,5,23,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(1,5,24,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(1,6,1,1,89.5,0.0,NULL);
INSERT INTO "schedules" VALUES(1,6,2,1,89.5,0.0,NULL);
INSERT INTO "schedules" VALUES(1,6,3,1,89.5,0.0,NULL);
INSERT INTO "schedules" VALUES(1,6,4,1,89.5,0.0,NULL);
INSERT INTO "schedules" VALUES(1,6,5,1,89.5,0.0,NULL);
INSERT INTO "schedules" VALUES(1,6,6,1,89.5,0.0,NULL);
INSERT INTO "schedules" VALUES(1,6,7,1,89.5,0.0,NULL);
INSERT INTO "schedules" VALUES(1,6,8,1,89.5,0.0,NULL);
INSERT INTO "schedules" VALUES(1,6,9,1,89.5,0.0,NULL);
INSERT INTO "schedules" VALUES(1,6,10,1,89.5,0.0,NULL);
INSERT INTO "schedules" VALUES(1,6,11,1,89.5,0.0,NULL);
INSERT INTO "schedules" VALUES(1,6,12,1,89.5,0.0,NULL);
INSERT INTO "schedules" VALUES(1,6,13,1,89.5,0.0,NULL);
INSERT INTO "schedules" VALUES(1,6,14,1,89.5,0.0,NULL);
INSERT INTO "schedules" VALUES(1,6,15,1,89.5,0.0,NULL);
INSERT INTO "schedules" VALUES(1,6,16,1,89.5,0.0,NULL);
INSERT INTO "schedules" VALUES(1,6,17,1,89.5,0.0,NULL);
INSERT INTO "schedules" VALUES(1,6,18,1,89.5,0.0,NULL);
INSERT INTO "schedules" VALUES(1,6,19,1,89.5,0.0,NULL);
INSERT INTO "schedules" VALUES(1,6,20,1,89.5,0.0,NULL);
INSERT INTO "schedules" VALUES(1,6,21,1,89.5,0.0,NULL);
INSERT INTO "schedules" VALUES(1,6,22,1,89.5,0.0,NULL);
INSERT INTO "schedules" VALUES(1,6,23,1,89.5,0.0,NULL);
INSERT INTO "schedules" VALUES(1,6,24,1,89.5,0.0,NULL);
INSERT INTO "schedules" VALUES(1,7,1,1,57.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,7,2,1,57.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,7,3,1,47.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,7,4,1,57.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,7,5,1,57.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,7,6,1,57.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,7,7,1,57.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,7,8,1,57.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,7,9,1,57.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,7,10,1,57.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,7,11,1,57.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,7,12,1,57.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,7,13,1,57.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,7,14,1,57.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,7,15,1,57.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,7,16,1,57.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,7,17,1,57.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,7,18,1,57.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,7,19,1,57.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,7,20,1,57.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,7,21,1,57.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,7,22,1,57.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,7,23,1,57.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,7,24,1,57.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,8,1,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,8,2,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,8,3,1,4.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,8,4,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,8,5,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,8,6,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,8,7,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,8,8,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,8,9,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,8,10,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,8,11,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,8,12,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,8,13,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,8,14,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,8,15,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,8,16,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,8,17,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,8,18,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,8,19,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,8,20,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,8,21,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,8,22,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,8,23,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,8,24,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,9,1,1,12.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,9,2,1,12.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,9,3,1,12.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,9,4,1,12.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,9,5,1,12.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,9,6,1,12.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,9,7,1,12.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,9,8,1,12.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,9,9,1,12.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,9,10,1,12.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,9,11,1,12.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,9,12,1,12.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,9,13,1,12.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,9,14,1,12.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,9,15,1,12.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,9,16,1,12.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,9,17,1,12.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,9,18,1,12.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,9,19,1,12.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,9,20,1,12.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,9,21,1,12.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,9,22,1,12.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,9,23,1,12.0,0.0,NULL);
INSERT INTO "schedules" VALUES(1,9,24,1,12.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,0,1,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,0,2,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,0,3,1,6.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,0,4,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,0,5,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,0,6,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,0,7,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,0,8,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,0,9,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,0,10,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,0,11,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,0,12,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,0,13,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,0,14,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,0,15,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,0,16,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,0,17,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,0,18,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,0,19,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,0,20,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,0,21,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,0,22,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,0,23,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,0,24,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,1,1,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,1,2,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,1,3,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,1,4,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,1,5,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,1,6,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,1,7,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,1,8,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,1,9,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,1,10,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,1,11,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,1,12,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,1,13,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,1,14,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,1,15,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,1,16,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,1,17,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,1,18,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,1,19,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,1,20,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,1,21,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,1,22,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,1,23,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,1,24,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,2,1,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,2,2,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,2,3,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,2,4,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,2,5,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,2,6,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,2,7,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,2,8,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,2,9,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,2,10,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,2,11,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,2,12,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,2,13,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,2,14,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,2,15,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,2,16,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,2,17,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,2,18,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,2,19,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,2,20,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,2,21,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,2,22,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,2,23,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,2,24,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,3,1,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,3,2,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,3,3,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,3,4,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,3,5,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,3,6,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,3,7,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,3,8,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,3,9,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,3,10,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,3,11,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,3,12,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,3,13,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,3,14,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,3,15,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,3,16,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,3,17,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,3,18,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,3,19,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,3,20,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,3,21,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,3,22,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,3,23,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,3,24,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,4,1,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(2,4,2,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(2,4,3,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(2,4,4,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(2,4,5,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(2,4,6,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(2,4,7,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(2,4,8,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(2,4,9,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(2,4,10,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(2,4,11,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(2,4,12,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(2,4,13,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(2,4,14,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(2,4,15,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(2,4,16,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(2,4,17,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(2,4,18,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(2,4,19,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(2,4,20,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(2,4,21,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(2,4,22,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(2,4,23,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(2,4,24,0,0.0,0.0,0.0);
INSERT INTO "schedules" VALUES(2,5,1,1,71.5,0.0,NULL);
INSERT INTO "schedules" VALUES(2,5,2,1,71.5,0.0,NULL);
INSERT INTO "schedules" VALUES(2,5,3,1,71.5,0.0,NULL);
INSERT INTO "schedules" VALUES(2,5,4,1,71.5,0.0,NULL);
INSERT INTO "schedules" VALUES(2,5,5,1,71.5,0.0,NULL);
INSERT INTO "schedules" VALUES(2,5,6,1,71.5,0.0,NULL);
INSERT INTO "schedules" VALUES(2,5,7,1,101.5,0.0,NULL);
INSERT INTO "schedules" VALUES(2,5,8,1,101.5,0.0,NULL);
INSERT INTO "schedules" VALUES(2,5,9,1,101.5,0.0,NULL);
INSERT INTO "schedules" VALUES(2,5,10,1,101.5,0.0,NULL);
INSERT INTO "schedules" VALUES(2,5,11,1,101.5,0.0,NULL);
INSERT INTO "schedules" VALUES(2,5,12,1,101.5,0.0,NULL);
INSERT INTO "schedules" VALUES(2,5,13,1,101.5,0.0,NULL);
INSERT INTO "schedules" VALUES(2,5,14,1,101.5,0.0,NULL);
INSERT INTO "schedules" VALUES(2,5,15,1,101.5,0.0,NULL);
INSERT INTO "schedules" VALUES(2,5,16,1,101.5,0.0,NULL);
INSERT INTO "schedules" VALUES(2,5,17,1,101.5,0.0,NULL);
INSERT INTO "schedules" VALUES(2,5,18,1,101.5,0.0,NULL);
INSERT INTO "schedules" VALUES(2,5,19,1,101.5,0.0,NULL);
INSERT INTO "schedules" VALUES(2,5,20,1,101.5,0.0,NULL);
INSERT INTO "schedules" VALUES(2,5,21,1,101.5,0.0,NULL);
INSERT INTO "schedules" VALUES(2,5,22,1,101.5,0.0,NULL);
INSERT INTO "schedules" VALUES(2,5,23,1,101.5,0.0,NULL);
INSERT INTO "schedules" VALUES(2,5,24,1,101.5,0.0,NULL);
INSERT INTO "schedules" VALUES(2,6,1,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,6,2,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,6,3,1,46.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,6,4,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,6,5,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,6,6,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,6,7,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,6,8,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,6,9,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,6,10,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,6,11,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,6,12,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,6,13,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,6,14,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,6,15,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,6,16,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,6,17,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,6,18,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,6,19,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,6,20,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,6,21,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,6,22,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,6,23,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,6,24,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,7,1,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,7,2,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,7,3,1,4.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,7,4,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,7,5,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,7,6,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,7,7,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,7,8,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,7,9,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,7,10,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,7,11,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,7,12,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,7,13,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,7,14,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,7,15,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,7,16,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,7,17,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,7,18,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,7,19,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,7,20,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,7,21,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,7,22,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,7,23,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,7,24,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,8,1,1,30.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,8,2,1,30.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,8,3,1,30.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,8,4,1,30.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,8,5,1,30.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,8,6,1,30.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,8,7,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,8,8,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,8,9,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,8,10,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,8,11,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,8,12,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,8,13,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,8,14,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,8,15,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,8,16,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,8,17,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,8,18,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,8,19,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,8,20,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,8,21,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,8,22,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,8,23,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(2,8,24,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,0,1,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,0,2,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,0,3,1,6.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,0,4,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,0,5,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,0,6,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,0,7,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,0,8,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,0,9,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,0,10,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,0,11,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,0,12,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,0,13,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,0,14,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,0,15,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,0,16,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,0,17,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,0,18,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,0,19,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,0,20,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,0,21,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,0,22,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,0,23,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,0,24,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,1,1,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,1,2,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,1,3,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,1,4,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,1,5,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,1,6,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,1,7,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,1,8,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,1,9,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,1,10,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,1,11,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,1,12,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,1,13,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,1,14,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,1,15,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,1,16,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,1,17,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,1,18,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,1,19,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,1,20,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,1,21,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,1,22,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,1,23,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,1,24,1,-3.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,2,1,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,2,2,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,2,3,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,2,4,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,2,5,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,2,6,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,2,7,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,2,8,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,2,9,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,2,10,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,2,11,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,2,12,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,2,13,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,2,14,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,2,15,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,2,16,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,2,17,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,2,18,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,2,19,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,2,20,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,2,21,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,2,22,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,2,23,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,2,24,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,3,1,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,3,2,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,3,3,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,3,4,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,3,5,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,3,6,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,3,7,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,3,8,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,3,9,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,3,10,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,3,11,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,3,12,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,3,13,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,3,14,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,3,15,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,3,16,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,3,17,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,3,18,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,3,19,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,3,20,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,3,21,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,3,22,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,3,23,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,3,24,1,17.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,4,1,1,71.5,0.0,NULL);
INSERT INTO "schedules" VALUES(3,4,2,1,71.5,0.0,NULL);
INSERT INTO "schedules" VALUES(3,4,3,1,71.5,0.0,NULL);
INSERT INTO "schedules" VALUES(3,4,4,1,71.5,0.0,NULL);
INSERT INTO "schedules" VALUES(3,4,5,1,71.5,0.0,NULL);
INSERT INTO "schedules" VALUES(3,4,6,1,71.5,0.0,NULL);
INSERT INTO "schedules" VALUES(3,4,7,1,101.5,0.0,NULL);
INSERT INTO "schedules" VALUES(3,4,8,1,101.5,0.0,NULL);
INSERT INTO "schedules" VALUES(3,4,9,1,101.5,0.0,NULL);
INSERT INTO "schedules" VALUES(3,4,10,1,101.5,0.0,NULL);
INSERT INTO "schedules" VALUES(3,4,11,1,101.5,0.0,NULL);
INSERT INTO "schedules" VALUES(3,4,12,1,101.5,0.0,NULL);
INSERT INTO "schedules" VALUES(3,4,13,1,101.5,0.0,NULL);
INSERT INTO "schedules" VALUES(3,4,14,1,101.5,0.0,NULL);
INSERT INTO "schedules" VALUES(3,4,15,1,101.5,0.0,NULL);
INSERT INTO "schedules" VALUES(3,4,16,1,101.5,0.0,NULL);
INSERT INTO "schedules" VALUES(3,4,17,1,101.5,0.0,NULL);
INSERT INTO "schedules" VALUES(3,4,18,1,101.5,0.0,NULL);
INSERT INTO "schedules" VALUES(3,4,19,1,101.5,0.0,NULL);
INSERT INTO "schedules" VALUES(3,4,20,1,101.5,0.0,NULL);
INSERT INTO "schedules" VALUES(3,4,21,1,101.5,0.0,NULL);
INSERT INTO "schedules" VALUES(3,4,22,1,101.5,0.0,NULL);
INSERT INTO "schedules" VALUES(3,4,23,1,101.5,0.0,NULL);
INSERT INTO "schedules" VALUES(3,4,24,1,101.5,0.0,NULL);
INSERT INTO "schedules" VALUES(3,5,1,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,5,2,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,5,3,1,46.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,5,4,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,5,5,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,5,6,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,5,7,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,5,8,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,5,9,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,5,10,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,5,11,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,5,12,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,5,13,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,5,14,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,5,15,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,5,16,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,5,17,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,5,18,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,5,19,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,5,20,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,5,21,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,5,22,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,5,23,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,5,24,1,56.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,6,1,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,6,2,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,6,3,1,4.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,6,4,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,6,5,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,6,6,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,6,7,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,6,8,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,6,9,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,6,10,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,6,11,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,6,12,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,6,13,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,6,14,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,6,15,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,6,16,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,6,17,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,6,18,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,6,19,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,6,20,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,6,21,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,6,22,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,6,23,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,6,24,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,7,1,1,30.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,7,2,1,30.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,7,3,1,30.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,7,4,1,30.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,7,5,1,30.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,7,6,1,30.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,7,7,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,7,8,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,7,9,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,7,10,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,7,11,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,7,12,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,7,13,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,7,14,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,7,15,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,7,16,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,7,17,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,7,18,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,7,19,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,7,20,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,7,21,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,7,22,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,7,23,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(3,7,24,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(4,0,1,1,80.0,0.0,NULL);
INSERT INTO "schedules" VALUES(4,1,1,1,50.0,0.0,NULL);
INSERT INTO "schedules" VALUES(5,0,1,1,90.0,0.0,NULL);
INSERT INTO "schedules" VALUES(5,1,1,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(6,0,1,1,60.0,0.0,NULL);
INSERT INTO "schedules" VALUES(6,1,1,1,40.0,0.0,NULL);
INSERT INTO "schedules" VALUES(7,0,1,1,70.0,0.0,NULL);
INSERT INTO "schedules" VALUES(7,0,2,1,100.0,0.0,NULL);
INSERT INTO "schedules" VALUES(7,1,1,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(7,1,2,1,14.0,0.0,NULL);
INSERT INTO "schedules" VALUES(7,2,1,1,-20.0,0.0,16.0);
INSERT INTO "schedules" VALUES(7,2,2,1,16.0,0.0,0.0);
INSERT INTO "schedules" VALUES(8,0,1,1,50.0,0.0,NULL);
INSERT INTO "schedules" VALUES(8,0,2,1,80.0,0.0,NULL);
INSERT INTO "schedules" VALUES(8,1,1,1,-10.0,0.0,NULL);
INSERT INTO "schedules" VALUES(8,1,2,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(9,0,1,1,74.011183414,0.0,NULL);
INSERT INTO "schedules" VALUES(9,0,2,1,74.060597552,0.0,NULL);
INSERT INTO "schedules" VALUES(9,0,3,1,73.974701245,0.0,NULL);
INSERT INTO "schedules" VALUES(9,0,4,1,73.834627981,0.0,NULL);
INSERT INTO "schedules" VALUES(9,0,5,1,73.88819125,0.0,NULL);
INSERT INTO "schedules" VALUES(9,0,6,1,74.024230464,0.0,NULL);
INSERT INTO "schedules" VALUES(9,0,7,1,73.989468888,0.0,NULL);
INSERT INTO "schedules" VALUES(9,0,8,1,74.161478164,0.0,NULL);
INSERT INTO "schedules" VALUES(9,0,9,1,74.054147167,0.0,NULL);
INSERT INTO "schedules" VALUES(9,0,10,1,73.813494921,0.0,NULL);
INSERT INTO "schedules" VALUES(9,0,11,1,74.043699526,0.0,NULL);
INSERT INTO "schedules" VALUES(9,0,12,1,74.014956619,0.0,NULL);
INSERT INTO "schedules" VALUES(9,0,13,1,73.95996248,0.0,NULL);
INSERT INTO "schedules" VALUES(9,0,14,1,74.102973323,0.0,NULL);
INSERT INTO "schedules" VALUES(9,0,15,1,74.030506015,0.0,NULL);
INSERT INTO "schedules" VALUES(9,0,16,1,74.219927774,0.0,NULL);
INSERT INTO "schedules" VALUES(9,0,17,1,73.885013621,0.0,NULL);
INSERT INTO "schedules" VALUES(9,0,18,1,74.185639674,0.0,NULL);
INSERT INTO "schedules" VALUES(9,0,19,1,74.210082277,0.0,NULL);
INSERT INTO "schedules" VALUES(9,0,20,1,74.05812323,0.0,NULL);
INSERT INTO "schedules" VALUES(9,0,21,1,73.992054251,0.0,NULL);
INSERT INTO "schedules" VALUES(9,0,22,1,73.906202528,0.0,NULL);
INSERT INTO "schedules" VALUES(9,0,23,1,74.038263465,0.0,NULL);
INSERT INTO "schedules" VALUES(9,0,24,1,73.976329274,0.0,NULL);
INSERT INTO "schedules" VALUES(9,1,1,1,-10.011183414,0.0,NULL);
INSERT INTO "schedules" VALUES(9,1,2,1,-10.060597552,0.0,NULL);
INSERT INTO "schedules" VALUES(9,1,3,1,-9.974701245,0.0,NULL);
INSERT INTO "schedules" VALUES(9,1,4,1,-9.834627981,0.0,NULL);
INSERT INTO "schedules" VALUES(9,1,5,1,-9.88819125,0.0,NULL);
INSERT INTO "schedules" VALUES(9,1,6,1,-10.024230464,0.0,NULL);
INSERT INTO "schedules" VALUES(9,1,7,1,-9.989468888,0.0,NULL);
INSERT INTO "schedules" VALUES(9,1,8,1,-10.161478164,0.0,NULL);
INSERT INTO "schedules" VALUES(9,1,9,1,-10.054147167,0.0,NULL);
INSERT INTO "schedules" VALUES(9,1,10,1,-9.813494921,0.0,NULL);
INSERT INTO "schedules" VALUES(9,1,11,1,-10.043699526,0.0,NULL);
INSERT INTO "schedules" VALUES(9,1,12,1,-10.014956619,0.0,NULL);
INSERT INTO "schedules" VALUES(9,1,13,1,-9.95996248,0.0,NULL);
INSERT INTO "schedules" VALUES(9,1,14,1,-10.102973323,0.0,NULL);
INSERT INTO "schedules" VALUES(9,1,15,1,-10.030506015,0.0,NULL);
INSERT INTO "schedules" VALUES(9,1,16,1,-10.219927774,0.0,NULL);
INSERT INTO "schedules" VALUES(9,1,17,1,-9.885013621,0.0,NULL);
INSERT INTO "schedules" VALUES(9,1,18,1,-10.185639674,0.0,NULL);
INSERT INTO "schedules" VALUES(9,1,19,1,-10.210082277,0.0,NULL);
INSERT INTO "schedules" VALUES(9,1,20,1,-10.05812323,0.0,NULL);
INSERT INTO "schedules" VALUES(9,1,21,1,-9.992054251,0.0,NULL);
INSERT INTO "schedules" VALUES(9,1,22,1,-9.906202528,0.0,NULL);
INSERT INTO "schedules" VALUES(9,1,23,1,-10.038263465,0.0,NULL);
INSERT INTO "schedules" VALUES(9,1,24,1,-9.976329274,0.0,NULL);
INSERT INTO "schedules" VALUES(10,0,1,1,80.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,0,2,1,80.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,0,3,1,80.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,0,4,1,80.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,0,5,1,80.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,0,6,1,80.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,0,7,1,80.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,0,8,1,80.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,0,9,1,80.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,0,10,1,80.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,0,11,1,80.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,0,12,1,80.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,0,13,1,80.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,0,14,1,80.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,0,15,1,80.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,0,16,1,80.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,0,17,1,80.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,0,18,1,80.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,0,19,1,80.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,0,20,1,80.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,0,21,1,80.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,0,22,1,80.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,0,23,1,80.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,0,24,1,80.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,1,1,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,1,2,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,1,3,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,1,4,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,1,5,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,1,6,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,1,7,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,1,8,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,1,9,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,1,10,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,1,11,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,1,12,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,1,13,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,1,14,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,1,15,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,1,16,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,1,17,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,1,18,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,1,19,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,1,20,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,1,21,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,1,22,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,1,23,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,1,24,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,2,1,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,2,2,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,2,3,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,2,4,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,2,5,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,2,6,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,2,7,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,2,8,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,2,9,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,2,10,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,2,11,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,2,12,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,2,13,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,2,14,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,2,15,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,2,16,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,2,17,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,2,18,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,2,19,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,2,20,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,2,21,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,2,22,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,2,23,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(10,2,24,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,0,1,1,84.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,0,2,1,84.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,0,3,1,84.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,0,4,1,84.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,0,5,1,84.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,0,6,1,84.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,0,7,1,84.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,0,8,1,84.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,0,9,1,84.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,0,10,1,84.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,0,11,1,84.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,0,12,1,84.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,0,13,1,84.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,0,14,1,84.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,0,15,1,84.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,0,16,1,84.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,0,17,1,84.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,0,18,1,84.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,0,19,1,84.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,0,20,1,84.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,0,21,1,84.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,0,22,1,84.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,0,23,1,84.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,0,24,1,84.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,1,1,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,1,2,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,1,3,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,1,4,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,1,5,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,1,6,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,1,7,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,1,8,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,1,9,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,1,10,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,1,11,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,1,12,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,1,13,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,1,14,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,1,15,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,1,16,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,1,17,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,1,18,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,1,19,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,1,20,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,1,21,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,1,22,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,1,23,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,1,24,0,0.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,2,1,1,1.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,2,2,1,1.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,2,3,1,1.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,2,4,1,1.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,2,5,1,1.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,2,6,1,1.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,2,7,1,1.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,2,8,1,1.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,2,9,1,1.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,2,10,1,1.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,2,11,1,1.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,2,12,1,1.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,2,13,1,1.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,2,14,1,1.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,2,15,1,1.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,2,16,1,1.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,2,17,1,1.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,2,18,1,1.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,2,19,1,1.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,2,20,1,1.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,2,21,1,1.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,2,22,1,1.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,2,23,1,1.0,0.0,NULL);
INSERT INTO "schedules" VALUES(11,2,24,1,1.0,0.0,NULL);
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
 WITHOUT ROWID

;
INSERT INTO "settlements" VALUES(1,0,'Alder',NULL,'energy',-19200000,NULL);
INSERT INTO "settlements" VALUES(1,1,'Alder',NULL,'reserve',-44011,NULL);
INSERT INTO "settlements" VALUES(1,2,'Alder',NULL,'uplift_charge',-14670,NULL);
INSERT INTO "settlements" VALUES(1,3,'Alder','coal','energy',4296000,NULL);
INSERT INTO "settlements" VALUES(1,4,'Alder','coal','reserve',48000,NULL);
INSERT INTO "settlements" VALUES(1,5,'Alder','coal','uplift',10000,NULL);
INSERT INTO "settlements" VALUES(1,6,'Alder','gas','energy',6790000,NULL);
INSERT INTO "settlements" VALUES(1,7,'Alder','gas','uplift',6000,NULL);
INSERT INTO "settlements" VALUES(1,8,'Alder','lot','energy',20000,NULL);
INSERT INTO "settlements" VALUES(1,9,'Alder','wind','energy',576000,NULL);
INSERT INTO "settlements" VALUES(1,10,'Zebulon',NULL,'energy',-552000,NULL);
INSERT INTO "settlements" VALUES(1,11,'Zebulon',NULL,'reserve',-3989,NULL);
INSERT INTO "settlements" VALUES(1,12,'Zebulon',NULL,'uplift_charge',-1330,NULL);
INSERT INTO "settlements" VALUES(1,13,'Zebulon','Zebulon-lot','energy',30000,NULL);
INSERT INTO "settlements" VALUES(1,14,'Zebulon','Zebulon-mill','energy',-360000,NULL);
INSERT INTO "settlements" VALUES(1,15,'Zebulon','Zebulon-river','energy',1920000,NULL);
INSERT INTO "settlements" VALUES(1,16,'operator',NULL,'congestion_rent',6480000,NULL);
INSERT INTO "settlements" VALUES(2,0,'Alder',NULL,'energy',-19200000,NULL);
INSERT INTO "settlements" VALUES(2,1,'Alder',NULL,'reserve',-44011,NULL);
INSERT INTO "settlements" VALUES(2,2,'Alder','coal','energy',4512000,NULL);
INSERT INTO "settlements" VALUES(2,3,'Alder','coal','reserve',48000,NULL);
INSERT INTO "settlements" VALUES(2,4,'Alder','gas','energy',6670000,NULL);
INSERT INTO "settlements" VALUES(2,5,'Alder','lot','energy',20000,NULL);
INSERT INTO "settlements" VALUES(2,6,'Alder','wind','energy',360000,NULL);
INSERT INTO "settlements" VALUES(2,7,'Zebulon',NULL,'energy',-552000,NULL);
INSERT INTO "settlements" VALUES(2,8,'Zebulon',NULL,'reserve',-3989,NULL);
INSERT INTO "settlements" VALUES(2,9,'Zebulon','Zebulon-lot','energy',30000,NULL);
INSERT INTO "settlements" VALUES(2,10,'Zebulon','Zebulon-mill','energy',-360000,NULL);
INSERT INTO "settlements" VALUES(2,11,'Zebulon','Zebulon-river','energy',2040000,NULL);
INSERT INTO "settlements" VALUES(2,12,'operator',NULL,'congestion_rent',6480000,NULL);
INSERT INTO "settlements" VALUES(3,0,'Alder',NULL,'energy',19200000,1);
INSERT INTO "settlements" VALUES(3,1,'Alder',NULL,'reserve',44011,1);
INSERT INTO "settlements" VALUES(3,2,'Alder','coal','energy',-4512000,1);
INSERT INTO "settlements" VALUES(3,3,'Alder','coal','reserve',-48000,1);
INSERT INTO "settlements" VALUES(3,4,'Alder','gas','energy',-6670000,1);
INSERT INTO "settlements" VALUES(3,5,'Alder','lot','energy',-20000,1);
INSERT INTO "settlements" VALUES(3,6,'Alder','wind','energy',-360000,1);
INSERT INTO "settlements" VALUES(3,7,'Zebulon',NULL,'energy',552000,1);
INSERT INTO "settlements" VALUES(3,8,'Zebulon',NULL,'reserve',3989,1);
INSERT INTO "settlements" VALUES(3,9,'Zebulon','Zebulon-lot','energy',-30000,1);
INSERT INTO "settlements" VALUES(3,10,'Zebulon','Zebulon-mill','energy',360000,1);
INSERT INTO "settlements" VALUES(3,11,'Zebulon','Zebulon-river','energy',-2040000,1);
INSERT INTO "settlements" VALUES(3,12,'operator',NULL,'congestion_rent',-6480000,1);
INSERT INTO "settlements" VALUES(3,13,'Alder',NULL,'energy',-19200000,NULL);
INSERT INTO "settlements" VALUES(3,14,'Alder',NULL,'reserve',-44011,NULL);
INSERT INTO "settlements" VALUES(3,15,'Alder','coal','energy',4512000,NULL);
INSERT INTO "settlements" VALUES(3,16,'Alder','coal','reserve',48000,NULL);
INSERT INTO "settlements" VALUES(3,17,'Alder','gas','energy',6670000,NULL);
INSERT INTO "settlements" VALUES(3,18,'Alder','lot','energy',20000,NULL);
INSERT INTO "settlements" VALUES(3,19,'Alder','wind','energy',360000,NULL);
INSERT INTO "settlements" VALUES(3,20,'Zebulon',NULL,'energy',-552000,NULL);
INSERT INTO "settlements" VALUES(3,21,'Zebulon',NULL,'reserve',-3989,NULL);
INSERT INTO "settlements" VALUES(3,22,'Zebulon','Zebulon-lot','energy',30000,NULL);
INSERT INTO "settlements" VALUES(3,23,'Zebulon','Zebulon-mill','energy',-360000,NULL);
INSERT INTO "settlements" VALUES(3,24,'Zebulon','Zebulon-river','energy',2040000,NULL);
INSERT INTO "settlements" VALUES(3,25,'operator',NULL,'congestion_rent',6480000,NULL);
INSERT INTO "settlements" VALUES(4,0,'A','A','energy',400000,NULL);
INSERT INTO "settlements" VALUES(4,1,'A','A','uplift',60000,NULL);
INSERT INTO "settlements" VALUES(4,2,'B','B','energy',250000,NULL);
INSERT INTO "settlements" VALUES(4,3,'B','B','uplift',50000,NULL);
INSERT INTO "settlements" VALUES(4,4,'load',NULL,'energy',-650000,NULL);
INSERT INTO "settlements" VALUES(4,5,'load',NULL,'uplift_charge',-110000,NULL);
INSERT INTO "settlements" VALUES(5,0,'A','A','energy',-400000,1);
INSERT INTO "settlements" VALUES(5,1,'A','A','uplift',-60000,1);
INSERT INTO "settlements" VALUES(5,2,'B','B','energy',-250000,1);
INSERT INTO "settlements" VALUES(5,3,'B','B','uplift',-50000,1);
INSERT INTO "settlements" VALUES(5,4,'load',NULL,'energy',650000,1);
INSERT INTO "settlements" VALUES(5,5,'load',NULL,'uplift_charge',110000,1);
INSERT INTO "settlements" VALUES(5,6,'A','A','energy',180000,NULL);
INSERT INTO "settlements" VALUES(5,7,'load',NULL,'energy',-180000,NULL);
INSERT INTO "settlements" VALUES(6,0,'A','A','energy',60000,NULL);
INSERT INTO "settlements" VALUES(6,1,'Poplar','P','energy',200000,NULL);
INSERT INTO "settlements" VALUES(6,2,'load',NULL,'energy',-500000,NULL);
INSERT INTO "settlements" VALUES(6,3,'operator',NULL,'congestion_rent',240000,NULL);
INSERT INTO "settlements" VALUES(7,0,'Alder','A','energy',570000,NULL);
INSERT INTO "settlements" VALUES(7,1,'Poplar','P','energy',70000,NULL);
INSERT INTO "settlements" VALUES(7,2,'S','S','energy',60000,NULL);
INSERT INTO "settlements" VALUES(7,3,'load',NULL,'energy',-700000,NULL);
INSERT INTO "settlements" VALUES(8,0,'W','W','energy',79925000,NULL);
INSERT INTO "settlements" VALUES(8,1,'load',NULL,'energy',-79940000,NULL);
INSERT INTO "settlements" VALUES(8,2,'mill','mill','energy',15000,NULL);
INSERT INTO "settlements" VALUES(9,0,'Alder','A','energy',1776436,NULL);
INSERT INTO "settlements" VALUES(9,1,'load',NULL,'energy',-1536000,NULL);
INSERT INTO "settlements" VALUES(9,2,'load','responsive demand','energy',-240436,NULL);
INSERT INTO "settlements" VALUES(10,0,'Alder','A','energy',82160000,NULL);
INSERT INTO "settlements" VALUES(10,1,'Alder','A','uplift',20060000,NULL);
INSERT INTO "settlements" VALUES(10,2,'Poplar','P','uplift',199000000,NULL);
INSERT INTO "settlements" VALUES(10,3,'Yew','lot','uplift',99500000,NULL);
INSERT INTO "settlements" VALUES(10,4,'load',NULL,'energy',-61620000,NULL);
INSERT INTO "settlements" VALUES(10,5,'load',NULL,'uplift_charge',-238920000,NULL);
INSERT INTO "settlements" VALUES(10,6,'town',NULL,'energy',-20540000,NULL);
INSERT INTO "settlements" VALUES(10,7,'town',NULL,'uplift_charge',-79640000,NULL);
INSERT INTO "settlements" VALUES(11,0,'Alder','A','energy',2016000,NULL);
INSERT INTO "settlements" VALUES(11,1,'Birch','stuck','energy',24000,NULL);
INSERT INTO "settlements" VALUES(11,2,'Birch','stuck','uplift',12000000,NULL);
INSERT INTO "settlements" VALUES(11,3,'load',NULL,'energy',-1440000,NULL);
INSERT INTO "settlements" VALUES(11,4,'load',NULL,'uplift_charge',-8470588,NULL);
INSERT INTO "settlements" VALUES(11,5,'town',NULL,'energy',-600000,NULL);
INSERT INTO "settlements" VALUES(11,6,'town',NULL,'uplift_charge',-3529412,NULL);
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
INSERT INTO "tokens" VALUES(1,1,1,'b7bfff349f41792b705cea138d0c4c50c8698f401946029ed46bdb298ca0331a','2026-01-08T09:00:00Z',NULL);
INSERT INTO "tokens" VALUES(2,2,1,'2fdc53b4efb82974d12efb22e116bcb0f32c980c2d4ad9026effc0d28f3e7bc1','2026-01-08T09:00:00Z',NULL);
INSERT INTO "tokens" VALUES(3,3,1,'e3a4375c3c4f72bdcb55474a528f0d1f854ccc5daa6a0928f8030ecc440fba8b','2026-01-08T09:00:00Z',NULL);
INSERT INTO "tokens" VALUES(4,4,1,'35b4a253842726bb3bfb3e695f30a52942be851842a94d9a22f2b8b3d039d7ce','2026-01-08T09:00:00Z',NULL);
INSERT INTO "tokens" VALUES(5,23,1,'684926a28f7cabfe70c31e669cfe9a3d93ef932b84a5416bb30b00637532e350','2026-01-03T12:00:00Z',NULL);
INSERT INTO "tokens" VALUES(6,24,1,'deed4f236a5e22075e4a78922f04d7177241dcdae7db6791999ba6b8b37face7','2026-01-03T12:00:00Z',NULL);
INSERT INTO "tokens" VALUES(7,25,1,'897dd9cb7e859c4ef139411fa2cd05cc8cabb947254a4761ad72cf500ccaa56c','2026-01-03T12:00:00Z',NULL);
INSERT INTO "tokens" VALUES(8,24,2,'504e82779fdae24dc4b8e61117a5fb2afd919b0ddd3a7cc9a690987a12f302de','2026-01-05T11:00:00Z',NULL);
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
INSERT INTO "unit_results" VALUES(1,0,'Zebulon-lot','Zebulon','sell_order','town',10,NULL,NULL,43.86,256.14,256.14,NULL,'[[1.0,"schedule"]]');
INSERT INTO "unit_results" VALUES(1,1,'Zebulon-mill','Zebulon','demand','town',8,NULL,NULL,-12521.952,8921.952,8921.952,NULL,'[[1.0,"schedule"]]');
INSERT INTO "unit_results" VALUES(1,2,'Zebulon-peak','Zebulon','thermal','town',6,'{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true}','{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true}',0.0,0.0,0.0,NULL,'[[1.0,"schedule"]]');
INSERT INTO "unit_results" VALUES(1,3,'Zebulon-river','Zebulon','profiled','town',5,NULL,NULL,2807.04,16392.96,16392.96,NULL,'[[1.0,"schedule"]]');
INSERT INTO "unit_results" VALUES(1,4,'Zebulon-sold','Zebulon','thermal','town',7,'{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true}','{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true}',0.0,0.0,0.0,NULL,'[[1.0,"schedule"]]');
INSERT INTO "unit_results" VALUES(1,5,'cell','Alder','storage','town',4,'0.0','0.0',0.0,0.0,0.0,NULL,'[[1.0,"schedule"]]');
INSERT INTO "unit_results" VALUES(1,6,'coal','Alder','thermal','hill',1,'{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true}','{"on":true,"hours":24.0,"output_mw":89.5,"output_known":true}',43540.0,-100.0,-100.0,NULL,'[[0.3275,{"on":[0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,1],"output_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,200.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":4100.0,"products_mw":{"spin":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0]}}],[0.19444444444444,{"on":[1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1],"output_mw":[20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":10180.0,"products_mw":{"spin":[0.0,0.0,0.0,0.0,40.0,0.0,0.0,0.0,0.0,40.0,0.0,0.0,40.0,40.0,0.0,40.0,0.0,0.0,0.0,0.0,0.0,40.0,0.0,0.0]}}],[0.16944444444444,{"on":[1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1],"output_mw":[160.0,160.0,160.0,160.0,200.0,160.0,160.0,160.0,160.0,200.0,160.0,200.0,200.0,200.0,160.0,200.0,200.0,200.0,160.0,160.0,160.0,200.0,200.0,20.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":83220.0,"products_mw":{"spin":[40.0,40.0,40.0,40.0,0.0,40.0,40.0,40.0,40.0,0.0,40.0,0.0,0.0,0.0,40.0,0.0,0.0,0.0,40.0,40.0,40.0,0.0,0.0,40.0]}}],[0.11388888888889,{"on":[1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1],"output_mw":[200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,160.0,200.0,200.0,200.0,200.0,160.0,160.0,200.0,200.0,200.0,200.0,160.0,20.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":89620.0,"products_mw":{"spin":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,40.0,0.0,0.0,0.0,0.0,40.0,40.0,0.0,0.0,0.0,0.0,40.0,0.0]}}],[0.05861111111111,{"on":[1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1],"output_mw":[160.0,160.0,160.0,160.0,200.0,160.0,160.0,160.0,160.0,200.0,160.0,200.0,200.0,200.0,160.0,200.0,200.0,200.0,160.0,160.0,160.0,200.0,200.0,200.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":86740.0,"products_mw":{"spin":[40.0,40.0,40.0,40.0,0.0,40.0,40.0,40.0,40.0,0.0,40.0,0.0,0.0,0.0,40.0,0.0,0.0,0.0,40.0,40.0,40.0,0.0,0.0,0.0]}}],[0.05861111111111,{"on":[1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1],"output_mw":[200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,160.0,200.0,200.0,200.0,200.0,160.0,160.0,200.0,200.0,200.0,200.0,160.0,20.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":89700.0,"products_mw":{"spin":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,40.0,0.0,0.0,0.0,0.0,40.0,40.0,0.0,0.0,0.0,0.0,40.0,40.0]}}],[0.05555555555556,{"on":[1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1],"output_mw":[200.0,200.0,200.0,200.0,20.0,200.0,200.0,200.0,200.0,20.0,200.0,160.0,20.0,20.0,200.0,20.0,160.0,160.0,200.0,200.0,200.0,20.0,160.0,20.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":68500.0,"products_mw":{"spin":[0.0,0.0,0.0,0.0,40.0,0.0,0.0,0.0,0.0,40.0,0.0,40.0,40.0,40.0,0.0,40.0,40.0,40.0,0.0,0.0,0.0,40.0,40.0,0.0]}}],[0.02194444444444,{"on":[1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1],"output_mw":[160.0,160.0,160.0,160.0,200.0,160.0,160.0,160.0,160.0,200.0,160.0,160.0,200.0,200.0,160.0,200.0,160.0,160.0,160.0,160.0,160.0,200.0,160.0,20.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":80340.0,"products_mw":{"spin":[40.0,40.0,40.0,40.0,0.0,40.0,40.0,40.0,40.0,0.0,40.0,40.0,0.0,0.0,40.0,0.0,40.0,40.0,40.0,40.0,40.0,0.0,40.0,40.0]}}]]');
INSERT INTO "unit_results" VALUES(1,7,'gas','Alder','thermal','town',2,'{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true}','{"on":true,"hours":24.0,"output_mw":57.0,"output_known":true}',67960.0,-60.0,-60.0,NULL,'[[0.67027348394768,{"on":[1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1],"output_mw":[10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":12060.0}],[0.16206896551724,{"on":[0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,1],"output_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,300.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":15060.0}],[0.13317479191439,{"on":[1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1],"output_mw":[300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,10.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":345560.0}],[0.03448275862069,{"on":[1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1],"output_mw":[300.0,300.0,10.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,10.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":331060.0}]]');
INSERT INTO "unit_results" VALUES(1,8,'lot','Alder','sell_order','town',9,NULL,NULL,120.0,80.0,80.0,NULL,'[[1.0,"schedule"]]');
INSERT INTO "unit_results" VALUES(1,9,'wind','Alder','profiled','hill',3,NULL,NULL,288.0,5472.0,5472.0,NULL,'[[1.0,"schedule"]]');
INSERT INTO "unit_results" VALUES(2,0,'Zebulon-lot','Zebulon','sell_order','town',12,NULL,NULL,43.86,256.14,256.14,NULL,'[[1.0,"schedule"]]');
INSERT INTO "unit_results" VALUES(2,1,'Zebulon-mill','Zebulon','demand','town',8,NULL,NULL,-12521.952,8921.952,8921.952,NULL,'[[1.0,"schedule"]]');
INSERT INTO "unit_results" VALUES(2,2,'Zebulon-peak','Zebulon','thermal','town',6,'{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true}','{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true}',0.0,0.0,0.0,NULL,'[[1.0,"schedule"]]');
INSERT INTO "unit_results" VALUES(2,3,'Zebulon-river','Zebulon','profiled','town',5,NULL,NULL,2982.48,17417.52,17417.52,NULL,'[[1.0,"schedule"]]');
INSERT INTO "unit_results" VALUES(2,4,'cell','Alder','storage','town',4,'0.0','0.0',0.0,0.0,0.0,NULL,'[[1.0,"schedule"]]');
INSERT INTO "unit_results" VALUES(2,5,'coal','Alder','thermal','hill',1,'{"on":true,"hours":24.0,"output_mw":89.5,"output_known":true}','{"on":true,"hours":48.0,"output_mw":101.5,"output_known":true}',45600.0,0.0,0.0,NULL,'[[0.29722222222222,{"on":[1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1],"output_mw":[20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":9600.0,"products_mw":{"spin":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0]}}],[0.28611111111111,{"on":[1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1],"output_mw":[200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":96000.0,"products_mw":{"spin":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0]}}],[0.25,{"on":[1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1],"output_mw":[20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":11520.0,"products_mw":{"spin":[40.0,40.0,40.0,40.0,40.0,40.0,40.0,40.0,40.0,40.0,40.0,40.0,40.0,40.0,40.0,40.0,40.0,40.0,40.0,40.0,40.0,40.0,40.0,40.0]}}],[0.16666666666667,{"on":[1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1],"output_mw":[20.0,20.0,20.0,20.0,20.0,20.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":74400.0,"products_mw":{"spin":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0]}}]]');
INSERT INTO "unit_results" VALUES(2,6,'gas','Alder','thermal','town',2,'{"on":true,"hours":24.0,"output_mw":57.0,"output_known":true}','{"on":true,"hours":48.0,"output_mw":56.0,"output_known":true}',66700.0,0.0,0.0,NULL,'[[0.84137931034483,{"on":[1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1],"output_mw":[10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":12000.0}],[0.12413793103448,{"on":[1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1],"output_mw":[300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":360000.0}],[0.03448275862069,{"on":[1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1],"output_mw":[300.0,300.0,10.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":345500.0}]]');
INSERT INTO "unit_results" VALUES(2,7,'lot','Alder','sell_order','town',11,NULL,NULL,120.0,80.0,80.0,NULL,'[[1.0,"schedule"]]');
INSERT INTO "unit_results" VALUES(2,8,'wind','Alder','profiled','hill',3,NULL,NULL,180.0,3420.0,3420.0,NULL,'[[1.0,"schedule"]]');
INSERT INTO "unit_results" VALUES(3,0,'Zebulon-lot','Zebulon','sell_order','town',12,NULL,NULL,43.86,256.14,256.14,NULL,'[[1.0,"schedule"]]');
INSERT INTO "unit_results" VALUES(3,1,'Zebulon-mill','Zebulon','demand','town',8,NULL,NULL,-12521.952,8921.952,8921.952,NULL,'[[1.0,"schedule"]]');
INSERT INTO "unit_results" VALUES(3,2,'Zebulon-peak','Zebulon','thermal','town',6,'{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true}','{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true}',0.0,0.0,0.0,NULL,'[[1.0,"schedule"]]');
INSERT INTO "unit_results" VALUES(3,3,'Zebulon-river','Zebulon','profiled','town',5,NULL,NULL,2982.48,17417.52,17417.52,NULL,'[[1.0,"schedule"]]');
INSERT INTO "unit_results" VALUES(3,4,'coal','Alder','thermal','hill',1,'{"on":true,"hours":24.0,"output_mw":89.5,"output_known":true}','{"on":true,"hours":48.0,"output_mw":101.5,"output_known":true}',45600.0,0.0,0.0,NULL,'[[0.29722222222222,{"on":[1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1],"output_mw":[20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":9600.0,"products_mw":{"spin":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0]}}],[0.28611111111111,{"on":[1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1],"output_mw":[200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":96000.0,"products_mw":{"spin":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0]}}],[0.25,{"on":[1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1],"output_mw":[20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":11520.0,"products_mw":{"spin":[40.0,40.0,40.0,40.0,40.0,40.0,40.0,40.0,40.0,40.0,40.0,40.0,40.0,40.0,40.0,40.0,40.0,40.0,40.0,40.0,40.0,40.0,40.0,40.0]}}],[0.16666666666667,{"on":[1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1],"output_mw":[20.0,20.0,20.0,20.0,20.0,20.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0,200.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":74400.0,"products_mw":{"spin":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0]}}]]');
INSERT INTO "unit_results" VALUES(3,5,'gas','Alder','thermal','town',2,'{"on":true,"hours":24.0,"output_mw":57.0,"output_known":true}','{"on":true,"hours":48.0,"output_mw":56.0,"output_known":true}',66700.0,0.0,0.0,NULL,'[[0.84137931034483,{"on":[1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1],"output_mw":[10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0,10.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":12000.0}],[0.12413793103448,{"on":[1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1],"output_mw":[300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":360000.0}],[0.03448275862069,{"on":[1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1],"output_mw":[300.0,300.0,10.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0,300.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":345500.0}]]');
INSERT INTO "unit_results" VALUES(3,6,'lot','Alder','sell_order','town',11,NULL,NULL,120.0,80.0,80.0,NULL,'[[1.0,"schedule"]]');
INSERT INTO "unit_results" VALUES(3,7,'wind','Alder','profiled','hill',3,NULL,NULL,180.0,3420.0,3420.0,NULL,'[[1.0,"schedule"]]');
INSERT INTO "unit_results" VALUES(4,0,'A','A','thermal','system',16,'{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true}','{"on":true,"hours":1.0,"output_mw":80.0,"output_known":true}',1600.0,2400.0,3000.0,'{"on":[1],"output_mw":[100.0],"reserve_mw":[0.0],"cost":2000.0}','[[1.0,"best"]]');
INSERT INTO "unit_results" VALUES(4,1,'B','B','thermal','system',17,'{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true}','{"on":true,"hours":1.0,"output_mw":50.0,"output_known":true}',3000.0,-500.0,0.0,'{"on":[0],"output_mw":[0.0],"reserve_mw":[0.0],"cost":0.0}','[[0.7,"best"],[0.3,{"on":[1],"output_mw":[100.0],"reserve_mw":[0.0],"cost":5000.0}]]');
INSERT INTO "unit_results" VALUES(5,0,'A','A','thermal','system',16,'{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true}','{"on":true,"hours":1.0,"output_mw":90.0,"output_known":true}',1800.0,0.0,0.0,NULL,'[[0.9,{"on":[1],"output_mw":[100.0],"reserve_mw":[0.0],"cost":2000.0}],[0.1,{"on":[0],"output_mw":[0.0],"reserve_mw":[0.0],"cost":0.0}]]');
INSERT INTO "unit_results" VALUES(5,1,'B','B','thermal','system',17,'{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true}','{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true}',0.0,0.0,0.0,NULL,'[[1.0,"schedule"]]');
INSERT INTO "unit_results" VALUES(6,0,'A','A','thermal','1',18,'{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true}','{"on":true,"hours":1.0,"output_mw":60.0,"output_known":true}',600.0,0.0,0.0,NULL,'[[0.7,{"on":[0],"output_mw":[0.0],"reserve_mw":[0.0],"cost":0.0}],[0.3,{"on":[1],"output_mw":[200.0],"reserve_mw":[0.0],"cost":2000.0}]]');
INSERT INTO "unit_results" VALUES(6,1,'P','Poplar','thermal','2',19,'{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true}','{"on":true,"hours":1.0,"output_mw":40.0,"output_known":true}',2000.0,0.0,0.0,NULL,'[[0.8,{"on":[0],"output_mw":[0.0],"reserve_mw":[0.0],"cost":0.0}],[0.2,{"on":[1],"output_mw":[200.0],"reserve_mw":[0.0],"cost":10000.0}]]');
INSERT INTO "unit_results" VALUES(7,0,'A','Alder','thermal','system',20,'{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true}','{"on":true,"hours":2.0,"output_mw":100.0,"output_known":true}',1700.0,4000.0,4000.0,NULL,'[[0.7,{"on":[1,1],"output_mw":[100.0,100.0],"reserve_mw":[0.0,0.0],"cost":2000.0}],[0.3,{"on":[0,1],"output_mw":[0.0,100.0],"reserve_mw":[0.0,0.0],"cost":1000.0}]]');
INSERT INTO "unit_results" VALUES(7,1,'P','Poplar','thermal','system',21,'{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true}','{"on":true,"hours":1.0,"output_mw":14.0,"output_known":true}',700.0,0.0,0.0,NULL,'[[0.93,{"on":[0,0],"output_mw":[0.0,0.0],"reserve_mw":[0.0,0.0],"cost":0.0}],[0.07,{"on":[0,1],"output_mw":[0.0,200.0],"reserve_mw":[0.0,0.0],"cost":10000.0}]]');
INSERT INTO "unit_results" VALUES(7,2,'S','S','storage','system',22,'0.0','0.0',0.0,600.0,600.0,NULL,'[[1.0,"schedule"]]');
INSERT INTO "unit_results" VALUES(8,0,'W','W','profiled','system',23,NULL,NULL,-1950.0,801200.0,801200.0,NULL,'[[1.0,"schedule"]]');
INSERT INTO "unit_results" VALUES(8,1,'mill','mill','demand','system',24,NULL,NULL,-1000.0,1150.0,1150.0,NULL,'[[1.0,"schedule"]]');
INSERT INTO "unit_results" VALUES(9,0,'A','Alder','thermal','system',25,'{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true}','{"on":true,"hours":24.0,"output_mw":73.976329274,"output_known":true}',17764.358551036,0.0,0.0,NULL,'[[0.73813494920906,{"on":[1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1],"output_mw":[100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":24000.0}],[0.25780072226195,{"on":[0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0],"output_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":0.0}],[0.00058504840699,{"on":[0,0,0,0,0,0,0,1,0,0,0,0,0,0,0,1,0,1,1,0,0,0,0,0],"output_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,100.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,100.0,0.0,100.0,100.0,0.0,0.0,0.0,0.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":4000.0}],[0.00053759951816,{"on":[1,1,1,0,0,1,1,1,1,0,1,1,1,1,1,1,0,1,1,1,1,0,1,1],"output_mw":[100.0,100.0,100.0,0.0,0.0,100.0,100.0,100.0,100.0,0.0,100.0,100.0,100.0,100.0,100.0,100.0,0.0,100.0,100.0,100.0,100.0,0.0,100.0,100.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":19000.0}],[0.00050385640034,{"on":[1,1,1,0,1,1,1,1,1,0,1,1,1,1,1,1,1,1,1,1,1,1,1,1],"output_mw":[100.0,100.0,100.0,0.0,100.0,100.0,100.0,100.0,100.0,0.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":22000.0}],[0.00042375771342,{"on":[0,0,0,0,0,0,0,1,0,0,0,0,0,1,0,1,0,1,1,0,0,0,0,0],"output_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,100.0,0.0,0.0,0.0,0.0,0.0,100.0,0.0,100.0,0.0,100.0,100.0,0.0,0.0,0.0,0.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":5000.0}],[0.00024442602969,{"on":[0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,1,0,0,1,0,0,0,0,0],"output_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,100.0,0.0,0.0,100.0,0.0,0.0,0.0,0.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":2000.0}],[0.00024161509808,{"on":[0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,1,0,1,1,0,0,0,0,0],"output_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,100.0,0.0,100.0,100.0,0.0,0.0,0.0,0.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":3000.0}],[0.00021133060463,{"on":[1,1,1,1,1,1,1,1,1,0,1,1,1,1,1,1,1,1,1,1,1,1,1,1],"output_mw":[100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,0.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":23000.0}],[0.00019129163378,{"on":[1,1,0,0,0,1,0,1,1,0,1,1,0,1,1,1,0,1,1,1,0,0,1,0],"output_mw":[100.0,100.0,0.0,0.0,0.0,100.0,0.0,100.0,100.0,0.0,100.0,100.0,0.0,100.0,100.0,100.0,0.0,100.0,100.0,100.0,0.0,0.0,100.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":14000.0}],[0.00018011277931,{"on":[1,1,1,0,0,1,1,1,1,0,1,1,1,1,1,1,0,1,1,1,1,1,1,1],"output_mw":[100.0,100.0,100.0,0.0,0.0,100.0,100.0,100.0,100.0,0.0,100.0,100.0,100.0,100.0,100.0,100.0,0.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":20000.0}],[0.00014738764957,{"on":[1,1,1,0,0,1,1,1,1,0,1,1,0,1,1,1,0,1,1,1,1,0,1,1],"output_mw":[100.0,100.0,100.0,0.0,0.0,100.0,100.0,100.0,100.0,0.0,100.0,100.0,0.0,100.0,100.0,100.0,0.0,100.0,100.0,100.0,100.0,0.0,100.0,100.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":18000.0}],[0.00013139613313,{"on":[1,1,0,0,0,1,1,1,1,0,1,1,0,1,1,1,0,1,1,1,1,0,1,0],"output_mw":[100.0,100.0,0.0,0.0,0.0,100.0,100.0,100.0,100.0,0.0,100.0,100.0,0.0,100.0,100.0,100.0,0.0,100.0,100.0,100.0,100.0,0.0,100.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":16000.0}],[0.00010447641821,{"on":[0,1,0,0,0,0,0,1,1,0,0,0,0,1,0,1,0,1,1,1,0,0,0,0],"output_mw":[0.0,100.0,0.0,0.0,0.0,0.0,0.0,100.0,100.0,0.0,0.0,0.0,0.0,100.0,0.0,100.0,0.0,100.0,100.0,100.0,0.0,0.0,0.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":8000.0}],[9.845497042e-05,{"on":[0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,1,0,0,0,0,0,0,0,0],"output_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,100.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":1000.0}],[9.2738455e-05,{"on":[0,1,0,0,0,1,0,1,1,0,1,0,0,1,1,1,0,1,1,1,0,0,1,0],"output_mw":[0.0,100.0,0.0,0.0,0.0,100.0,0.0,100.0,100.0,0.0,100.0,0.0,0.0,100.0,100.0,100.0,0.0,100.0,100.0,100.0,0.0,0.0,100.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":12000.0}],[7.757449382e-05,{"on":[0,1,0,0,0,0,0,1,1,0,1,0,0,1,0,1,0,1,1,1,0,0,1,0],"output_mw":[0.0,100.0,0.0,0.0,0.0,0.0,0.0,100.0,100.0,0.0,100.0,0.0,0.0,100.0,0.0,100.0,0.0,100.0,100.0,100.0,0.0,0.0,100.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":10000.0}],[6.275551028e-05,{"on":[0,1,0,0,0,0,0,1,1,0,1,0,0,1,1,1,0,1,1,1,0,0,1,0],"output_mw":[0.0,100.0,0.0,0.0,0.0,0.0,0.0,100.0,100.0,0.0,100.0,0.0,0.0,100.0,100.0,100.0,0.0,100.0,100.0,100.0,0.0,0.0,100.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":11000.0}],[5.436060966e-05,{"on":[0,1,0,0,0,0,0,1,1,0,1,0,0,1,0,1,0,1,1,1,0,0,0,0],"output_mw":[0.0,100.0,0.0,0.0,0.0,0.0,0.0,100.0,100.0,0.0,100.0,0.0,0.0,100.0,0.0,100.0,0.0,100.0,100.0,100.0,0.0,0.0,0.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":9000.0}],[3.976062707e-05,{"on":[0,1,0,0,0,0,0,1,0,0,0,0,0,1,0,1,0,1,1,1,0,0,0,0],"output_mw":[0.0,100.0,0.0,0.0,0.0,0.0,0.0,100.0,0.0,0.0,0.0,0.0,0.0,100.0,0.0,100.0,0.0,100.0,100.0,100.0,0.0,0.0,0.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":7000.0}],[3.773204367e-05,{"on":[0,1,0,0,0,1,0,1,1,0,1,1,0,1,1,1,0,1,1,1,0,0,1,0],"output_mw":[0.0,100.0,0.0,0.0,0.0,100.0,0.0,100.0,100.0,0.0,100.0,100.0,0.0,100.0,100.0,100.0,0.0,100.0,100.0,100.0,0.0,0.0,100.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":13000.0}],[3.177628572e-05,{"on":[1,1,1,0,1,1,1,1,1,0,1,1,1,1,1,1,0,1,1,1,1,1,1,1],"output_mw":[100.0,100.0,100.0,0.0,100.0,100.0,100.0,100.0,100.0,0.0,100.0,100.0,100.0,100.0,100.0,100.0,0.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":21000.0}],[2.58536328e-05,{"on":[1,1,0,0,0,1,0,1,1,0,1,1,0,1,1,1,0,1,1,1,1,0,1,0],"output_mw":[100.0,100.0,0.0,0.0,0.0,100.0,0.0,100.0,100.0,0.0,100.0,100.0,0.0,100.0,100.0,100.0,0.0,100.0,100.0,100.0,100.0,0.0,100.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":15000.0}],[2.474321761e-05,{"on":[0,1,0,0,0,0,0,1,0,0,0,0,0,1,0,1,0,1,1,0,0,0,0,0],"output_mw":[0.0,100.0,0.0,0.0,0.0,0.0,0.0,100.0,0.0,0.0,0.0,0.0,0.0,100.0,0.0,100.0,0.0,100.0,100.0,0.0,0.0,0.0,0.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":6000.0}],[1.628029763e-05,{"on":[1,1,0,0,0,1,1,1,1,0,1,1,0,1,1,1,0,1,1,1,1,0,1,1],"output_mw":[100.0,100.0,0.0,0.0,0.0,100.0,100.0,100.0,100.0,0.0,100.0,100.0,0.0,100.0,100.0,100.0,0.0,100.0,100.0,100.0,100.0,0.0,100.0,100.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":17000.0}]]');
INSERT INTO "unit_results" VALUES(9,1,'responsive demand','load','responsive','system',NULL,NULL,NULL,-5540.737672246,3136.379121216,3136.379121216,NULL,'[[1.0,"schedule"]]');
INSERT INTO "unit_results" VALUES(10,0,'A','Alder','thermal','system',26,'{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true}','{"on":true,"hours":24.0,"output_mw":80.0,"output_known":true}',19200.0,802400.0,1003000.0,'{"on":[0,0,0,1,0,0,0,0,0,0,0,1,0,0,0,0,0,0,0,0,0,0,0,0],"output_mw":[0.0,0.0,0.0,100.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,100.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":2000.0}','[[0.8,{"on":[1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1],"output_mw":[100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":24000.0}],[0.2,"best"]]');
INSERT INTO "unit_results" VALUES(10,1,'P','Poplar','thermal','system',27,'{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true}','{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true}',0.0,0.0,1990000.0,'{"on":[0,0,0,1,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0],"output_mw":[0.0,0.0,0.0,200.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":10000.0}','[[0.6,"best"],[0.4,{"on":[0,0,0,1,0,0,0,0,0,0,0,1,0,0,0,0,0,0,0,0,0,0,0,0],"output_mw":[0.0,0.0,0.0,200.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,200.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":20000.0}]]');
INSERT INTO "unit_results" VALUES(10,2,'lot','Yew','buy_order','system',28,NULL,NULL,0.0,0.0,995000.0,'{"on":[0,0,0,1,0,0,0,0,0,0,0,1,0,0,0,0,0,0,0,0,0,0,0,0],"output_mw":[0.0,0.0,0.0,-1000.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,-100.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":-11000000.0}','[[1.0,"best"]]');
INSERT INTO "unit_results" VALUES(11,0,'A','Alder','thermal','system',26,'{"on":true,"hours":24.0,"output_mw":80.0,"output_known":true}','{"on":true,"hours":48.0,"output_mw":84.0,"output_known":true}',20160.0,0.0,0.0,NULL,'[[0.84,{"on":[1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1,1],"output_mw":[100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0,100.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":24000.0}],[0.16,{"on":[0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0],"output_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"reserve_mw":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"cost":0.0}]]');
INSERT INTO "unit_results" VALUES(11,1,'P','Poplar','thermal','system',27,'{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true}','{"on":false,"hours":1000000.0,"output_mw":0.0,"output_known":true}',0.0,0.0,0.0,NULL,'[[1.0,"schedule"]]');
INSERT INTO "unit_results" VALUES(11,2,'stuck','Birch','thermal','system',29,'{"on":true,"hours":1.0,"output_mw":1.0,"output_known":true}','{"on":true,"hours":25.0,"output_mw":1.0,"output_known":true}',120240.0,-120000.0,-120000.0,NULL,'[[1.0,"schedule"]]');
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
INSERT INTO "uplift_payments" VALUES(1,0,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(1,1,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(1,2,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(1,3,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(1,4,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(1,5,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(1,6,0.0,100.0,10000);
INSERT INTO "uplift_payments" VALUES(1,7,0.0,60.0,6000);
INSERT INTO "uplift_payments" VALUES(1,8,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(1,9,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(2,0,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(2,1,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(2,2,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(2,3,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(2,4,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(2,5,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(2,6,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(2,7,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(2,8,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(3,0,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(3,1,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(3,2,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(3,3,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(3,4,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(3,5,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(3,6,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(3,7,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(4,0,600.0,0.0,60000);
INSERT INTO "uplift_payments" VALUES(4,1,500.0,500.0,50000);
INSERT INTO "uplift_payments" VALUES(5,0,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(5,1,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(6,0,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(6,1,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(7,0,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(7,1,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(7,2,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(8,0,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(8,1,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(9,0,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(9,1,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(10,0,200600.0,0.0,20060000);
INSERT INTO "uplift_payments" VALUES(10,1,1990000.0,0.0,199000000);
INSERT INTO "uplift_payments" VALUES(10,2,995000.0,0.0,99500000);
INSERT INTO "uplift_payments" VALUES(11,0,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(11,1,0.0,0.0,0);
INSERT INTO "uplift_payments" VALUES(11,2,0.0,120000.0,12000000);
CREATE TABLE version_cases (
	version_id INTEGER NOT NULL, 
	terms TEXT NOT NULL, 
	noise TEXT, 
	digests TEXT NOT NULL, 
	PRIMARY KEY (version_id), 
	FOREIGN KEY(version_id) REFERENCES day_versions (id)
);
INSERT INTO "version_cases" VALUES(1,'{"reserve_mw":0.0,"reserve_penalty_per_mwh":null,"penalties_are_costs":false,"sheds_only_load":false,"contingencies":"all","products":[{"name":"spin","direction":"up","offline":false,"response_minutes":null,"sustain_minutes":60.0,"shares_ramp":false}],"requirements":[{"name":"all","products":["spin"],"mw":10.0,"share":0.0,"buses":null,"shortage":[]}],"available_mw":{"wind":[12.0,12.0,12.0,12.0,12.0,12.0,12.0,12.0,12.0,12.0,12.0,12.0,12.0,12.0,12.0,12.0,12.0,12.0,12.0,12.0,12.0,12.0,12.0,12.0],"Zebulon-river":[16.0,16.0,16.0,16.0,16.0,16.0,16.0,16.0,16.0,16.0,16.0,16.0,16.0,16.0,16.0,16.0,16.0,16.0,16.0,16.0,16.0,16.0,16.0,16.0],"Zebulon-peak":["inf","inf","inf","inf","inf","inf",31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0]},"periods":24,"period_minutes":60,"loads":[{"demand_mw":[160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0],"participant":"Alder","bus":"town"},{"demand_mw":[11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5],"participant":"Zebulon","bus":"hill"}],"consumers":[],"price_cap":10000.0,"price_floor":-1000.0,"pricing":{"rule":"chp","method":"exact","initial_price":100.0,"step":0.1,"iterations":100,"tolerance":1e-06,"oracle":"compiled","convex_cost":0.1,"curve_error_per_mwh":0.1},"schedule":{"gap":0.01,"time_limit_s":1800.0}}',NULL,'{"day_versions":{"columns":"cost demand_value dual_value price_gap schedule_gap curve_error_per_mwh uplift make_whole congestion_rent network_shortfall demand_mwh shortage_mwh min_price_per_mwh mean_price_per_mwh max_price_per_mwh rule method status iterations warnings day_id version settings_id network_id inputs_event_id reason","sha256":"5bda5f24616bd347bcdbf38d34733d53"},"version_cases":{"columns":"terms noise","sha256":"e6617a2455c4d3e59ff1082d5786b0de"},"hourly_rounds":{"columns":"period starts_at minutes demand_mw reserve_price_per_mwh lowest_price_per_mwh highest_price_per_mwh","sha256":"c71e9c2c4761979a3bf20381ddbdab0a"},"round_prices":{"columns":"bus period price_per_mwh","sha256":"cdbc96ceacad9aa0b2b57c2cababb45c"},"round_flows":{"columns":"position period line from_bus to_bus limit_mw flow_mw price_per_mwh","sha256":"fb9febeb1f47deb2e8e32f9aac90534d"},"round_constraints":{"columns":"position line outage period price_per_mwh limit_mw flow_mw","sha256":"b40f02144b02b4d58393e8c34e75bc59"},"version_proofs":{"columns":"certificate endings bus_price_ranges","sha256":"64685e03d90a7f1cf0370d4c9e148dd1"},"round_imbalances":{"columns":"position kind period place mw cause","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"price_iterations":{"columns":"position iteration dual_value bound price_per_mwh supply_mw demand_mw","sha256":"52b69619bd30b7fa0328b71e92f78f9b"},"unit_results":{"columns":"position unit participant kind bus bid_id opening_state closing_state cost profit best_profit best_plan mix","sha256":"fbefdeee7a12793da3727ba72157e55e"},"schedules":{"columns":"position period is_on output_mw reserve_mw level_mwh","sha256":"5b73de42ecf5b61386fbfa7154212d7c"},"uplift_payments":{"columns":"position lost_opportunity make_whole paid_cents","sha256":"8fee1d0e7144e7ba446a98ad9e1f503a"},"version_orders":{"columns":"position type status offered_mwh accepted_mwh forgone_surplus","sha256":"d45b4c125637b20e7f2a2709d8824028"},"round_zones":{"columns":"product bus zone","sha256":"3247c90c6de620d6983d292b928e49bc"},"round_zone_prices":{"columns":"zone period price_per_mwh award_mw","sha256":"84d8b7f7f6bf50c70c57d43e2f86517d"},"round_requirements":{"columns":"position period requirement required_mw held_mw shortfall_mw price_per_mwh","sha256":"51bf6b7c705a7620a69de7e5179e2aaa"},"product_schedules":{"columns":"position product period award_mw","sha256":"a41129bcb23aefd19592833fc0bd7f38"},"settlements":{"columns":"position participant unit kind amount_cents reverses_version","sha256":"5486ebb75d07a7b00cf3ff15aaedfff8"},"version_line_caps":{"columns":"position line max_mw","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"version_flags":{"columns":"position flag unit message","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"version_look_aheads":{"columns":"inputs","sha256":"8190760bcf68921f2231db10010a0019"},"bids":{"columns":"","sha256":"83d848948a5f2a83d3dc4a050f075c58"},"market_settings":{"columns":"","sha256":"381d674fbf4edd6dac111d1cf3159846"},"networks":{"columns":"","sha256":"270ac7f84c8d49a72adf59043c024307"}}');
INSERT INTO "version_cases" VALUES(2,'{"reserve_mw":0.0,"reserve_penalty_per_mwh":null,"penalties_are_costs":false,"sheds_only_load":false,"contingencies":"all","products":[{"name":"spin","direction":"up","offline":false,"response_minutes":null,"sustain_minutes":60.0,"shares_ramp":false}],"requirements":[{"name":"all","products":["spin"],"mw":10.0,"share":0.0,"buses":null,"shortage":[]}],"available_mw":{"wind":["inf","inf","inf","inf","inf","inf",0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"Zebulon-peak":[31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0]},"periods":24,"period_minutes":60,"loads":[{"demand_mw":[160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0],"participant":"Alder","bus":"town"},{"demand_mw":[11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5],"participant":"Zebulon","bus":"hill"}],"consumers":[],"price_cap":10000.0,"price_floor":-1000.0,"pricing":{"rule":"chp","method":"exact","initial_price":100.0,"step":0.1,"iterations":100,"tolerance":1e-06,"oracle":"compiled","convex_cost":0.1,"curve_error_per_mwh":0.1},"schedule":{"gap":0.01,"time_limit_s":1800.0}}',NULL,'{"day_versions":{"columns":"cost demand_value dual_value price_gap schedule_gap curve_error_per_mwh uplift make_whole congestion_rent network_shortfall demand_mwh shortage_mwh min_price_per_mwh mean_price_per_mwh max_price_per_mwh rule method status iterations warnings day_id version settings_id network_id inputs_event_id reason","sha256":"83c2daff05bbb3e85e8593c711848171"},"version_cases":{"columns":"terms noise","sha256":"37cf357ccb56e3be3303daa049383afa"},"hourly_rounds":{"columns":"period starts_at minutes demand_mw reserve_price_per_mwh lowest_price_per_mwh highest_price_per_mwh","sha256":"f648e22518fe56d3f00d5d054d81b871"},"round_prices":{"columns":"bus period price_per_mwh","sha256":"cdbc96ceacad9aa0b2b57c2cababb45c"},"round_flows":{"columns":"position period line from_bus to_bus limit_mw flow_mw price_per_mwh","sha256":"fb9febeb1f47deb2e8e32f9aac90534d"},"round_constraints":{"columns":"position line outage period price_per_mwh limit_mw flow_mw","sha256":"b40f02144b02b4d58393e8c34e75bc59"},"version_proofs":{"columns":"certificate endings bus_price_ranges","sha256":"3bfa638ef18d72e446bfdf838440a7f5"},"round_imbalances":{"columns":"position kind period place mw cause","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"price_iterations":{"columns":"position iteration dual_value bound price_per_mwh supply_mw demand_mw","sha256":"33aee766c0b071a054dd4b225526766f"},"unit_results":{"columns":"position unit participant kind bus bid_id opening_state closing_state cost profit best_profit best_plan mix","sha256":"1d3f8607d49b92df6bb55a805fa4bab0"},"schedules":{"columns":"position period is_on output_mw reserve_mw level_mwh","sha256":"2f9f43d8881eb777a87acd0aab6195d3"},"uplift_payments":{"columns":"position lost_opportunity make_whole paid_cents","sha256":"bd4425e505e5f430f232e124e15ed425"},"version_orders":{"columns":"position type status offered_mwh accepted_mwh forgone_surplus","sha256":"60d7a316abd8b0df0b4607068ba0dc89"},"round_zones":{"columns":"product bus zone","sha256":"3247c90c6de620d6983d292b928e49bc"},"round_zone_prices":{"columns":"zone period price_per_mwh award_mw","sha256":"84d8b7f7f6bf50c70c57d43e2f86517d"},"round_requirements":{"columns":"position period requirement required_mw held_mw shortfall_mw price_per_mwh","sha256":"51bf6b7c705a7620a69de7e5179e2aaa"},"product_schedules":{"columns":"position product period award_mw","sha256":"9319a381d8be55c035793da5db39babb"},"settlements":{"columns":"position participant unit kind amount_cents reverses_version","sha256":"b4594f32782a4b631c1846129d98c439"},"version_line_caps":{"columns":"position line max_mw","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"version_flags":{"columns":"position flag unit message","sha256":"f7d35fdf7ca23b7bf1e47d9b55827087"},"version_look_aheads":{"columns":"inputs","sha256":"175a3b87d0fca6f171d8cb269e2f423a"},"bids":{"columns":"","sha256":"cfd51a43f50613134f8aa2aa1e418e8a"},"market_settings":{"columns":"","sha256":"381d674fbf4edd6dac111d1cf3159846"},"networks":{"columns":"","sha256":"270ac7f84c8d49a72adf59043c024307"}}');
INSERT INTO "version_cases" VALUES(3,'{"reserve_mw":0.0,"reserve_penalty_per_mwh":null,"penalties_are_costs":false,"sheds_only_load":false,"contingencies":"all","products":[{"name":"spin","direction":"up","offline":false,"response_minutes":null,"sustain_minutes":60.0,"shares_ramp":false}],"requirements":[{"name":"all","products":["spin"],"mw":10.0,"share":0.0,"buses":null,"shortage":[]}],"available_mw":{"wind":["inf","inf","inf","inf","inf","inf",0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"Zebulon-peak":[31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0]},"periods":24,"period_minutes":60,"loads":[{"demand_mw":[160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0,160.0],"participant":"Alder","bus":"town"},{"demand_mw":[11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5,11.5],"participant":"Zebulon","bus":"hill"}],"consumers":[],"price_cap":10000.0,"price_floor":-1000.0,"pricing":{"rule":"chp","method":"exact","initial_price":100.0,"step":0.1,"iterations":100,"tolerance":1e-06,"oracle":"compiled","convex_cost":0.1,"curve_error_per_mwh":0.1},"schedule":{"gap":0.01,"time_limit_s":1800.0}}',NULL,'{"day_versions":{"columns":"cost demand_value dual_value price_gap schedule_gap curve_error_per_mwh uplift make_whole congestion_rent network_shortfall demand_mwh shortage_mwh min_price_per_mwh mean_price_per_mwh max_price_per_mwh rule method status iterations warnings day_id version settings_id network_id inputs_event_id reason","sha256":"f4abe74e81c5fd874bd5fc99a1e29b75"},"version_cases":{"columns":"terms noise","sha256":"37cf357ccb56e3be3303daa049383afa"},"hourly_rounds":{"columns":"period starts_at minutes demand_mw reserve_price_per_mwh lowest_price_per_mwh highest_price_per_mwh","sha256":"f648e22518fe56d3f00d5d054d81b871"},"round_prices":{"columns":"bus period price_per_mwh","sha256":"cdbc96ceacad9aa0b2b57c2cababb45c"},"round_flows":{"columns":"position period line from_bus to_bus limit_mw flow_mw price_per_mwh","sha256":"fb9febeb1f47deb2e8e32f9aac90534d"},"round_constraints":{"columns":"position line outage period price_per_mwh limit_mw flow_mw","sha256":"b40f02144b02b4d58393e8c34e75bc59"},"version_proofs":{"columns":"certificate endings bus_price_ranges","sha256":"efef93dff236120ee5eab3944cd9d27a"},"round_imbalances":{"columns":"position kind period place mw cause","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"price_iterations":{"columns":"position iteration dual_value bound price_per_mwh supply_mw demand_mw","sha256":"33aee766c0b071a054dd4b225526766f"},"unit_results":{"columns":"position unit participant kind bus bid_id opening_state closing_state cost profit best_profit best_plan mix","sha256":"5b7662e4ac0850ce824cfe63bdb97493"},"schedules":{"columns":"position period is_on output_mw reserve_mw level_mwh","sha256":"9c18b5e5eb843a39ee7a712dd55f9f47"},"uplift_payments":{"columns":"position lost_opportunity make_whole paid_cents","sha256":"d6bc5c7029b0e46049cca3f2cdc79844"},"version_orders":{"columns":"position type status offered_mwh accepted_mwh forgone_surplus","sha256":"32dccbef8f1f8b064e0c25ef044ed74c"},"round_zones":{"columns":"product bus zone","sha256":"3247c90c6de620d6983d292b928e49bc"},"round_zone_prices":{"columns":"zone period price_per_mwh award_mw","sha256":"84d8b7f7f6bf50c70c57d43e2f86517d"},"round_requirements":{"columns":"position period requirement required_mw held_mw shortfall_mw price_per_mwh","sha256":"51bf6b7c705a7620a69de7e5179e2aaa"},"product_schedules":{"columns":"position product period award_mw","sha256":"0f190f93e08535a842842a3ec27d707c"},"settlements":{"columns":"position participant unit kind amount_cents reverses_version","sha256":"2f10e397e52816ed6d87bdafb0ca0dff"},"version_line_caps":{"columns":"position line max_mw","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"version_flags":{"columns":"position flag unit message","sha256":"80c8b0481b674dd8c06d8cd3fa06401b"},"version_look_aheads":{"columns":"inputs","sha256":"b204c7571bf2e0108e5f8210875a1bd2"},"bids":{"columns":"","sha256":"80e6ef149a5a6807f9c35cb4f71cc6e5"},"market_settings":{"columns":"","sha256":"381d674fbf4edd6dac111d1cf3159846"},"networks":{"columns":"","sha256":"270ac7f84c8d49a72adf59043c024307"}}');
INSERT INTO "version_cases" VALUES(4,'{"reserve_mw":0.0,"reserve_penalty_per_mwh":null,"penalties_are_costs":false,"sheds_only_load":false,"contingencies":[],"products":[],"requirements":[],"available_mw":{},"periods":1,"period_minutes":60,"loads":[{"demand_mw":[130.0],"participant":"load","bus":"system"}],"consumers":[],"price_cap":10000.0,"price_floor":-1000.0,"pricing":{"rule":"chp","method":"exact","initial_price":100.0,"step":0.1,"iterations":100,"tolerance":1e-06,"oracle":"compiled","convex_cost":0.1,"curve_error_per_mwh":0.1},"schedule":{"gap":null,"time_limit_s":1800.0}}',NULL,'{"day_versions":{"columns":"cost demand_value dual_value price_gap schedule_gap curve_error_per_mwh uplift make_whole congestion_rent network_shortfall demand_mwh shortage_mwh min_price_per_mwh mean_price_per_mwh max_price_per_mwh rule method status iterations warnings day_id version settings_id network_id inputs_event_id reason","sha256":"8a83449b06d6e52befd245f38b1858ba"},"version_cases":{"columns":"terms noise","sha256":"99fc32edfbde829bb0a8d547a4bcbf52"},"hourly_rounds":{"columns":"period starts_at minutes demand_mw reserve_price_per_mwh lowest_price_per_mwh highest_price_per_mwh","sha256":"2643f14b1d669532346254dbd2dd2f12"},"round_prices":{"columns":"bus period price_per_mwh","sha256":"7cd5a84aaac827a628d5cb82dd3edacf"},"round_flows":{"columns":"position period line from_bus to_bus limit_mw flow_mw price_per_mwh","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"round_constraints":{"columns":"position line outage period price_per_mwh limit_mw flow_mw","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"version_proofs":{"columns":"certificate endings bus_price_ranges","sha256":"12376bc5e46d9bee83190e5e2a1188a5"},"round_imbalances":{"columns":"position kind period place mw cause","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"price_iterations":{"columns":"position iteration dual_value bound price_per_mwh supply_mw demand_mw","sha256":"9500bd2b41282cae15588cd0a334f8cd"},"unit_results":{"columns":"position unit participant kind bus bid_id opening_state closing_state cost profit best_profit best_plan mix","sha256":"76a11a06ec030e2baace746c570b3d94"},"schedules":{"columns":"position period is_on output_mw reserve_mw level_mwh","sha256":"a86ecd452f2ad84327a11e185bfd709c"},"uplift_payments":{"columns":"position lost_opportunity make_whole paid_cents","sha256":"cb9672ac0d7699e5abf82a8fb8520cdc"},"settlements":{"columns":"position participant unit kind amount_cents reverses_version","sha256":"1bec1ed31132a34d0ed51b638dcc5ffa"},"version_line_caps":{"columns":"position line max_mw","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"version_flags":{"columns":"position flag unit message","sha256":"8a1463bcc69e790e5ac6250f820bc6e5"},"bids":{"columns":"","sha256":"318e09b77bc4d2412a096658ac7186b3"},"market_settings":{"columns":"","sha256":"51646bccb947dd3d9d4527d37ac20285"},"networks":{"columns":"","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"}}');
INSERT INTO "version_cases" VALUES(5,'{"reserve_mw":0.0,"reserve_penalty_per_mwh":null,"penalties_are_costs":false,"sheds_only_load":false,"contingencies":[],"products":[],"requirements":[],"available_mw":{},"periods":1,"period_minutes":60,"loads":[{"demand_mw":[90.0],"participant":"load","bus":"system"}],"consumers":[],"price_cap":10000.0,"price_floor":-1000.0,"pricing":{"rule":"chp","method":"exact","initial_price":100.0,"step":0.1,"iterations":100,"tolerance":1e-06,"oracle":"compiled","convex_cost":0.1,"curve_error_per_mwh":0.1},"schedule":{"gap":null,"time_limit_s":1800.0}}',NULL,'{"day_versions":{"columns":"cost demand_value dual_value price_gap schedule_gap curve_error_per_mwh uplift make_whole congestion_rent network_shortfall demand_mwh shortage_mwh min_price_per_mwh mean_price_per_mwh max_price_per_mwh rule method status iterations warnings day_id version settings_id network_id inputs_event_id reason","sha256":"7bd7d7d409d5ba7e4126d75bb0065559"},"version_cases":{"columns":"terms noise","sha256":"f4a7b049d293f5b35b8c4d753dd16b99"},"hourly_rounds":{"columns":"period starts_at minutes demand_mw reserve_price_per_mwh lowest_price_per_mwh highest_price_per_mwh","sha256":"7dc5c7c2f50db86774b8b919d651725b"},"round_prices":{"columns":"bus period price_per_mwh","sha256":"bfac889f9a1bd2d7d61a37c6b6366d06"},"round_flows":{"columns":"position period line from_bus to_bus limit_mw flow_mw price_per_mwh","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"round_constraints":{"columns":"position line outage period price_per_mwh limit_mw flow_mw","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"version_proofs":{"columns":"certificate endings bus_price_ranges","sha256":"0244fbcb5f3cadfa9d18365ea47212dc"},"round_imbalances":{"columns":"position kind period place mw cause","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"price_iterations":{"columns":"position iteration dual_value bound price_per_mwh supply_mw demand_mw","sha256":"7da6b7b90a3a43ae832a984c31e83659"},"unit_results":{"columns":"position unit participant kind bus bid_id opening_state closing_state cost profit best_profit best_plan mix","sha256":"8cfc6ca016cc8ecf19fab8868acd603b"},"schedules":{"columns":"position period is_on output_mw reserve_mw level_mwh","sha256":"70935b9ff8830feb9396879d6ca09773"},"uplift_payments":{"columns":"position lost_opportunity make_whole paid_cents","sha256":"1cd12e2480ae7c5d432a1455d56bbb6b"},"settlements":{"columns":"position participant unit kind amount_cents reverses_version","sha256":"5c074bf7ca329c99cd262e7c7d7b3499"},"version_line_caps":{"columns":"position line max_mw","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"version_flags":{"columns":"position flag unit message","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"bids":{"columns":"","sha256":"318e09b77bc4d2412a096658ac7186b3"},"market_settings":{"columns":"","sha256":"51646bccb947dd3d9d4527d37ac20285"},"networks":{"columns":"","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"}}');
INSERT INTO "version_cases" VALUES(6,'{"reserve_mw":0.0,"reserve_penalty_per_mwh":null,"penalties_are_costs":false,"sheds_only_load":false,"contingencies":[],"products":[],"requirements":[],"available_mw":{},"periods":1,"period_minutes":60,"loads":[{"demand_mw":[100.0],"participant":"load","bus":"2"}],"consumers":[],"price_cap":10000.0,"price_floor":-1000.0,"pricing":{"rule":"chp","method":"exact","initial_price":100.0,"step":0.1,"iterations":100,"tolerance":1e-06,"oracle":"compiled","convex_cost":0.1,"curve_error_per_mwh":0.1},"schedule":{"gap":null,"time_limit_s":1800.0}}',NULL,'{"day_versions":{"columns":"cost demand_value dual_value price_gap schedule_gap curve_error_per_mwh uplift make_whole congestion_rent network_shortfall demand_mwh shortage_mwh min_price_per_mwh mean_price_per_mwh max_price_per_mwh rule method status iterations warnings day_id version settings_id network_id inputs_event_id reason","sha256":"81ba2146f9b8facd38f9090b1838967c"},"version_cases":{"columns":"terms noise","sha256":"06c6a31a2dff59705ef2bd3810cb0def"},"hourly_rounds":{"columns":"period starts_at minutes demand_mw reserve_price_per_mwh lowest_price_per_mwh highest_price_per_mwh","sha256":"4dcebda3024f32aa9ed34f048231c765"},"round_prices":{"columns":"bus period price_per_mwh","sha256":"0c271754eb2cdc58aed7206ae98bd6e1"},"round_flows":{"columns":"position period line from_bus to_bus limit_mw flow_mw price_per_mwh","sha256":"307578944bf54426fafd696ba81f4cde"},"round_constraints":{"columns":"position line outage period price_per_mwh limit_mw flow_mw","sha256":"dd0ffb7a47cffead32714c8ff9e108d1"},"version_proofs":{"columns":"certificate endings bus_price_ranges","sha256":"a73762058861d096c42f651bce7a31f9"},"round_imbalances":{"columns":"position kind period place mw cause","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"price_iterations":{"columns":"position iteration dual_value bound price_per_mwh supply_mw demand_mw","sha256":"33c8f5977a9716fbb4501a1184a2b735"},"unit_results":{"columns":"position unit participant kind bus bid_id opening_state closing_state cost profit best_profit best_plan mix","sha256":"c58c2aae4fc297981abe2fc63a84306e"},"schedules":{"columns":"position period is_on output_mw reserve_mw level_mwh","sha256":"d46cda9540c45f07e9b8d6223908c551"},"uplift_payments":{"columns":"position lost_opportunity make_whole paid_cents","sha256":"1cd12e2480ae7c5d432a1455d56bbb6b"},"settlements":{"columns":"position participant unit kind amount_cents reverses_version","sha256":"09b26ea0bb7efdc8fbef84e2d5159b4c"},"version_line_caps":{"columns":"position line max_mw","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"version_flags":{"columns":"position flag unit message","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"bids":{"columns":"","sha256":"236e0e4e84b3285516f5327b0cb15e67"},"market_settings":{"columns":"","sha256":"7a7b4949e3af89cd6830c4f616c88f09"},"networks":{"columns":"","sha256":"39ac6aa1bff158f994d25b7b6e2041a0"}}');
INSERT INTO "version_cases" VALUES(7,'{"reserve_mw":0.0,"reserve_penalty_per_mwh":null,"penalties_are_costs":false,"sheds_only_load":false,"contingencies":[],"products":[],"requirements":[],"available_mw":{},"periods":2,"period_minutes":60,"loads":[{"demand_mw":[50.0,130.0],"participant":"load","bus":"system"}],"consumers":[],"price_cap":10000.0,"price_floor":-1000.0,"pricing":{"rule":"chp","method":"exact","initial_price":100.0,"step":0.1,"iterations":100,"tolerance":1e-06,"oracle":"compiled","convex_cost":0.1,"curve_error_per_mwh":0.1},"schedule":{"gap":null,"time_limit_s":1800.0}}',NULL,'{"day_versions":{"columns":"cost demand_value dual_value price_gap schedule_gap curve_error_per_mwh uplift make_whole congestion_rent network_shortfall demand_mwh shortage_mwh min_price_per_mwh mean_price_per_mwh max_price_per_mwh rule method status iterations warnings day_id version settings_id network_id inputs_event_id reason","sha256":"b3417545f9dfa777a007f5930a87f247"},"version_cases":{"columns":"terms noise","sha256":"326511af8a5d9ecc56fa7ab2575cc6d9"},"hourly_rounds":{"columns":"period starts_at minutes demand_mw reserve_price_per_mwh lowest_price_per_mwh highest_price_per_mwh","sha256":"eadedb6f5c72afd43728ec4a533036c1"},"round_prices":{"columns":"bus period price_per_mwh","sha256":"fea3e6eda9af6aa8bc75eaf7142729fa"},"round_flows":{"columns":"position period line from_bus to_bus limit_mw flow_mw price_per_mwh","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"round_constraints":{"columns":"position line outage period price_per_mwh limit_mw flow_mw","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"version_proofs":{"columns":"certificate endings bus_price_ranges","sha256":"ab01fa03de6a4f5f4e27322c8d7e3d85"},"round_imbalances":{"columns":"position kind period place mw cause","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"price_iterations":{"columns":"position iteration dual_value bound price_per_mwh supply_mw demand_mw","sha256":"6b631c1e9448df527a2136ba93dab7a1"},"unit_results":{"columns":"position unit participant kind bus bid_id opening_state closing_state cost profit best_profit best_plan mix","sha256":"ef67825c161fd17414cc0b0de1592a4b"},"schedules":{"columns":"position period is_on output_mw reserve_mw level_mwh","sha256":"b16151c1b94589114189f43a0ba2155b"},"uplift_payments":{"columns":"position lost_opportunity make_whole paid_cents","sha256":"f02a7fa3563ac438453481564512f8c7"},"settlements":{"columns":"position participant unit kind amount_cents reverses_version","sha256":"bed0066c8fb3104244aa5e67f005dd5c"},"version_line_caps":{"columns":"position line max_mw","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"version_flags":{"columns":"position flag unit message","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"bids":{"columns":"","sha256":"80b02b0666b7dc8e0817647065d53793"},"market_settings":{"columns":"","sha256":"f93df7a54e412139b127d0cdf15e6aeb"},"networks":{"columns":"","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"}}');
INSERT INTO "version_cases" VALUES(8,'{"reserve_mw":0.0,"reserve_penalty_per_mwh":null,"penalties_are_costs":false,"sheds_only_load":false,"contingencies":[],"products":[],"requirements":[],"available_mw":{},"periods":2,"period_minutes":60,"loads":[{"demand_mw":[40.0,120.0],"participant":"load","bus":"system"}],"consumers":[],"price_cap":10000.0,"price_floor":-1000.0,"pricing":{"rule":"chp","method":"exact","initial_price":100.0,"step":0.1,"iterations":100,"tolerance":1e-06,"oracle":"compiled","convex_cost":0.1,"curve_error_per_mwh":0.1},"schedule":{"gap":null,"time_limit_s":1800.0}}',NULL,'{"day_versions":{"columns":"cost demand_value dual_value price_gap schedule_gap curve_error_per_mwh uplift make_whole congestion_rent network_shortfall demand_mwh shortage_mwh min_price_per_mwh mean_price_per_mwh max_price_per_mwh rule method status iterations warnings day_id version settings_id network_id inputs_event_id reason","sha256":"d1fe559a89d313d69055bf3ad245254a"},"version_cases":{"columns":"terms noise","sha256":"ba7f0083f59465280d15f798e41f0b56"},"hourly_rounds":{"columns":"period starts_at minutes demand_mw reserve_price_per_mwh lowest_price_per_mwh highest_price_per_mwh","sha256":"090b48531abd369fd54aeb4afce0a73e"},"round_prices":{"columns":"bus period price_per_mwh","sha256":"519626c2df0e166dd4b447a183ed1b86"},"round_flows":{"columns":"position period line from_bus to_bus limit_mw flow_mw price_per_mwh","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"round_constraints":{"columns":"position line outage period price_per_mwh limit_mw flow_mw","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"version_proofs":{"columns":"certificate endings bus_price_ranges","sha256":"a141f91cb93ed97bea3190c706ab7a92"},"round_imbalances":{"columns":"position kind period place mw cause","sha256":"275c5c67c7e8e0aa8f834aa6c1b493ad"},"price_iterations":{"columns":"position iteration dual_value bound price_per_mwh supply_mw demand_mw","sha256":"db521a7a6ecd0e951ceffe04e89f6b90"},"unit_results":{"columns":"position unit participant kind bus bid_id opening_state closing_state cost profit best_profit best_plan mix","sha256":"343abea63de5305df827adfda2274040"},"schedules":{"columns":"position period is_on output_mw reserve_mw level_mwh","sha256":"d9d5e2bdea6520bbbe33298aae456b1a"},"uplift_payments":{"columns":"position lost_opportunity make_whole paid_cents","sha256":"1cd12e2480ae7c5d432a1455d56bbb6b"},"settlements":{"columns":"position participant unit kind amount_cents reverses_version","sha256":"e364e3b248ad7c58b003e9f8c9246b92"},"version_line_caps":{"columns":"position line max_mw","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"version_flags":{"columns":"position flag unit message","sha256":"8c7eea9bf5104ec75f8fe22d205204a0"},"bids":{"columns":"","sha256":"ca2ec6f1325070b6450b275bd72a122a"},"market_settings":{"columns":"","sha256":"21adea64eccf61e66ae19df8901e8423"},"networks":{"columns":"","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"}}');
INSERT INTO "version_cases" VALUES(9,'{"reserve_mw":0.0,"reserve_penalty_per_mwh":null,"penalties_are_costs":false,"sheds_only_load":false,"contingencies":[],"products":[],"requirements":[],"available_mw":{},"periods":24,"period_minutes":60,"loads":[{"demand_mw":[64.0,64.0,64.0,64.0,64.0,64.0,64.0,64.0,64.0,64.0,64.0,64.0,64.0,64.0,64.0,64.0,64.0,64.0,64.0,64.0,64.0,64.0,64.0,64.0],"participant":"load","bus":"system"}],"consumers":[{"name":"responsive demand","participant":"load","bus":"system","spend_per_h":[100.11183414413941,100.60597551944926,99.74701244680188,98.34627981369492,98.88191249975714,100.2423046428092,99.89468887756394,101.61478163986237,100.54147167476874,98.13494920906429,100.4369952565606,100.14956618781324,99.59962479722851,101.02973323287337,100.30506015308416,102.19927773805134,98.85013621403587,101.85639673793996,102.10082276763313,100.58123230183608,99.92054251036309,99.06202527906844,100.38263464690296,99.76329274443509],"constant_per_h":0.0}],"price_cap":10000.0,"price_floor":-1000.0,"pricing":{"rule":"chp","method":"exact","initial_price":100.0,"step":0.1,"iterations":100,"tolerance":1e-06,"oracle":"compiled","convex_cost":0.1,"curve_error_per_mwh":0.1},"schedule":{"gap":0.0005,"time_limit_s":1800.0}}','[0.001118341441393989,0.00605975519449256,-0.0025298755319813943,-0.016537201863050712,-0.011180875002428719,0.0024230464280919515,-0.0010531112243606948,0.016147816398623727,0.005414716747687367,-0.018650507909357083,0.004369952565606055,0.001495661878132301,-0.004003752027714866,0.010297332328733673,0.0030506015308415495,0.021992777380513272,-0.011498637859641258,0.018563967379399474,0.02100822767633127,0.00581232301836062,-0.0007945748963691167,-0.009379747209315791,0.0038263464690295886,-0.002367072555649143]','{"day_versions":{"columns":"cost demand_value dual_value price_gap schedule_gap curve_error_per_mwh uplift make_whole congestion_rent network_shortfall demand_mwh shortage_mwh min_price_per_mwh mean_price_per_mwh max_price_per_mwh rule method status iterations warnings day_id version settings_id network_id inputs_event_id reason","sha256":"221cadd0285bc8de7815138ca87f2606"},"version_cases":{"columns":"terms noise","sha256":"85f4c663a3c0e2d38c61de5abf5ad25c"},"hourly_rounds":{"columns":"period starts_at minutes demand_mw reserve_price_per_mwh lowest_price_per_mwh highest_price_per_mwh","sha256":"8b0677967990fc3d2fbba9c3dea59897"},"round_prices":{"columns":"bus period price_per_mwh","sha256":"2bc9346c9b7e23e3a1adad37830168ec"},"round_flows":{"columns":"position period line from_bus to_bus limit_mw flow_mw price_per_mwh","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"round_constraints":{"columns":"position line outage period price_per_mwh limit_mw flow_mw","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"version_proofs":{"columns":"certificate endings bus_price_ranges","sha256":"8f2ac44287ee1d38f20e20eba2ff98bb"},"round_imbalances":{"columns":"position kind period place mw cause","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"price_iterations":{"columns":"position iteration dual_value bound price_per_mwh supply_mw demand_mw","sha256":"329b0f1243f94a24cb1d2c8bb2e20c98"},"unit_results":{"columns":"position unit participant kind bus bid_id opening_state closing_state cost profit best_profit best_plan mix","sha256":"b8105af3e6856c9c72eb133b23769d8c"},"schedules":{"columns":"position period is_on output_mw reserve_mw level_mwh","sha256":"3180251a32b24697f6d45ab27347bafd"},"uplift_payments":{"columns":"position lost_opportunity make_whole paid_cents","sha256":"1cd12e2480ae7c5d432a1455d56bbb6b"},"settlements":{"columns":"position participant unit kind amount_cents reverses_version","sha256":"c531bc4beb87f53b1e48e48f3afef5c7"},"version_line_caps":{"columns":"position line max_mw","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"version_flags":{"columns":"position flag unit message","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"bids":{"columns":"","sha256":"ca2d2a35fa58d37b35bab3c2bf5aa5b4"},"market_settings":{"columns":"","sha256":"10f81d4273195ef8fa66587d70377759"},"networks":{"columns":"","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"}}');
INSERT INTO "version_cases" VALUES(10,'{"reserve_mw":0.0,"reserve_penalty_per_mwh":null,"penalties_are_costs":false,"sheds_only_load":false,"contingencies":[],"products":[],"requirements":[],"available_mw":{},"periods":24,"period_minutes":60,"loads":[{"demand_mw":[60.0,60.0,60.0,60.0,60.0,60.0,60.0,60.0,60.0,60.0,60.0,60.0,60.0,60.0,60.0,60.0,60.0,60.0,60.0,60.0,60.0,60.0,60.0,60.0],"participant":"load","bus":"system"},{"demand_mw":[20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0,20.0],"participant":"town","bus":"system"}],"consumers":[],"price_cap":10000.0,"price_floor":-1000.0,"pricing":{"rule":"chp","method":"exact","initial_price":100.0,"step":0.1,"iterations":100,"tolerance":1e-06,"oracle":"compiled","convex_cost":0.1,"curve_error_per_mwh":0.1},"schedule":{"gap":0.0005,"time_limit_s":1800.0}}',NULL,'{"day_versions":{"columns":"cost demand_value dual_value price_gap schedule_gap curve_error_per_mwh uplift make_whole congestion_rent network_shortfall demand_mwh shortage_mwh min_price_per_mwh mean_price_per_mwh max_price_per_mwh rule method status iterations warnings day_id version settings_id network_id inputs_event_id reason","sha256":"ce5289d629faf21384e0e9b46ed1781c"},"version_cases":{"columns":"terms noise","sha256":"e29249a37d0c334fc53aa2ec45df894b"},"hourly_rounds":{"columns":"period starts_at minutes demand_mw reserve_price_per_mwh lowest_price_per_mwh highest_price_per_mwh","sha256":"04764a86d3fe373acf6dea8dd07cf734"},"round_prices":{"columns":"bus period price_per_mwh","sha256":"234500971cd4ed9a23b893bfbcd4a456"},"round_flows":{"columns":"position period line from_bus to_bus limit_mw flow_mw price_per_mwh","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"round_constraints":{"columns":"position line outage period price_per_mwh limit_mw flow_mw","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"version_proofs":{"columns":"certificate endings bus_price_ranges","sha256":"70c203847474c51b2b28d8e0e3a27a8b"},"round_imbalances":{"columns":"position kind period place mw cause","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"price_iterations":{"columns":"position iteration dual_value bound price_per_mwh supply_mw demand_mw","sha256":"e58cf50d5ab477f989cf8ef6bf53f70e"},"unit_results":{"columns":"position unit participant kind bus bid_id opening_state closing_state cost profit best_profit best_plan mix","sha256":"78ac073298746c2af16f4eb5e93bc917"},"schedules":{"columns":"position period is_on output_mw reserve_mw level_mwh","sha256":"dbb4be20d9a90509c5bb6240025ca0ba"},"uplift_payments":{"columns":"position lost_opportunity make_whole paid_cents","sha256":"9a84aa2e552280d193ddce791a9f04c3"},"version_orders":{"columns":"position type status offered_mwh accepted_mwh forgone_surplus","sha256":"6a00b7d2d85ebb68aad4cc567c95d484"},"settlements":{"columns":"position participant unit kind amount_cents reverses_version","sha256":"14992ec0db19145d51bf31d16abf766f"},"version_line_caps":{"columns":"position line max_mw","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"version_flags":{"columns":"position flag unit message","sha256":"5d7087e9bd3951d1aaf74b6ea2c4fca4"},"bids":{"columns":"","sha256":"2d15ad9517a0996f4ff8408ad289fdfe"},"market_settings":{"columns":"","sha256":"355bc6dfcb95374bd5b959abe16c38bb"},"networks":{"columns":"","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"}}');
INSERT INTO "version_cases" VALUES(11,'{"reserve_mw":0.0,"reserve_penalty_per_mwh":null,"penalties_are_costs":false,"sheds_only_load":false,"contingencies":[],"products":[],"requirements":[],"available_mw":{},"periods":24,"period_minutes":60,"loads":[{"demand_mw":[60.0,60.0,60.0,60.0,60.0,60.0,60.0,60.0,60.0,60.0,60.0,60.0,60.0,60.0,60.0,60.0,60.0,60.0,60.0,60.0,60.0,60.0,60.0,60.0],"participant":"load","bus":"system"},{"demand_mw":[25.0,25.0,25.0,25.0,25.0,25.0,25.0,25.0,25.0,25.0,25.0,25.0,25.0,25.0,25.0,25.0,25.0,25.0,25.0,25.0,25.0,25.0,25.0,25.0],"participant":"town","bus":"system"}],"consumers":[],"price_cap":10000.0,"price_floor":-1000.0,"pricing":{"rule":"chp","method":"exact","initial_price":100.0,"step":0.1,"iterations":100,"tolerance":1e-06,"oracle":"compiled","convex_cost":0.1,"curve_error_per_mwh":0.1},"schedule":{"gap":0.0005,"time_limit_s":1800.0}}',NULL,'{"day_versions":{"columns":"cost demand_value dual_value price_gap schedule_gap curve_error_per_mwh uplift make_whole congestion_rent network_shortfall demand_mwh shortage_mwh min_price_per_mwh mean_price_per_mwh max_price_per_mwh rule method status iterations warnings day_id version settings_id network_id inputs_event_id reason","sha256":"5fbe5f32971ddaf10a4131cb67b6eebe"},"version_cases":{"columns":"terms noise","sha256":"a0cc8660bf42c4517bf80ae9c3b8c92e"},"hourly_rounds":{"columns":"period starts_at minutes demand_mw reserve_price_per_mwh lowest_price_per_mwh highest_price_per_mwh","sha256":"a051f8c61e0c52c4b27ddf149f19067d"},"round_prices":{"columns":"bus period price_per_mwh","sha256":"2bc9346c9b7e23e3a1adad37830168ec"},"round_flows":{"columns":"position period line from_bus to_bus limit_mw flow_mw price_per_mwh","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"round_constraints":{"columns":"position line outage period price_per_mwh limit_mw flow_mw","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"version_proofs":{"columns":"certificate endings bus_price_ranges","sha256":"c9ee56e40154b292575a83ed33836c34"},"round_imbalances":{"columns":"position kind period place mw cause","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"price_iterations":{"columns":"position iteration dual_value bound price_per_mwh supply_mw demand_mw","sha256":"8fd99ad9cd27280e7c2b448dc1afa221"},"unit_results":{"columns":"position unit participant kind bus bid_id opening_state closing_state cost profit best_profit best_plan mix","sha256":"b1df149d3b437d290bb0e13513cb2f3e"},"schedules":{"columns":"position period is_on output_mw reserve_mw level_mwh","sha256":"9c9f8405e79a096044c21a9ccd367817"},"uplift_payments":{"columns":"position lost_opportunity make_whole paid_cents","sha256":"384b3deae171db6a66f784f4da4ee269"},"settlements":{"columns":"position participant unit kind amount_cents reverses_version","sha256":"cae6f4bb7f468b9289803e6333cbb818"},"version_line_caps":{"columns":"position line max_mw","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"},"version_flags":{"columns":"position flag unit message","sha256":"90b106f94d5f48e6661293d31b3d27e4"},"bids":{"columns":"","sha256":"9e9ee57382d8b57c03416338ca4cbb8c"},"market_settings":{"columns":"","sha256":"355bc6dfcb95374bd5b959abe16c38bb"},"networks":{"columns":"","sha256":"4f53cda18c2baa0c0354bb5f9a3ecbe5"}}');
CREATE TABLE version_flags (
	version_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	flag TEXT NOT NULL, 
	unit TEXT, 
	message TEXT NOT NULL, 
	PRIMARY KEY (version_id, position), 
	FOREIGN KEY(version_id) REFERENCES day_versions (id)
)
 WITHOUT ROWID

;
INSERT INTO "version_flags" VALUES(2,0,'offer_set_aside','Zebulon-sold','the offer of Zebulon-sold was set aside: is registered to ''Poplar'', not to ''Zebulon''');
INSERT INTO "version_flags" VALUES(2,1,'missing_forecast','wind','wind had a forecast the day before, but has none for periods 1-6');
INSERT INTO "version_flags" VALUES(2,2,'missing_forecast','Zebulon-river','Zebulon-river had a forecast the day before, but has none for periods 1-24');
INSERT INTO "version_flags" VALUES(3,0,'offer_set_aside','Zebulon-sold','the offer of Zebulon-sold was set aside: is registered to ''Poplar'', not to ''Zebulon''');
INSERT INTO "version_flags" VALUES(3,1,'stopped_offering','cell','cell offered the day before, but has no offer for this day');
INSERT INTO "version_flags" VALUES(3,2,'missing_forecast','wind','wind had a forecast the day before, but has none for periods 1-6');
INSERT INTO "version_flags" VALUES(3,3,'missing_forecast','Zebulon-river','Zebulon-river had a forecast the day before, but has none for periods 1-24');
INSERT INTO "version_flags" VALUES(4,0,'outsized_uplift','A','outsized uplift: 1,100.00 USD is paid on energy worth 6,500.00, and 600.00 of it goes to A');
INSERT INTO "version_flags" VALUES(8,0,'shed_load',NULL,'shortage: 40 MWh of load is shed (23.5% of demand), in period 2');
INSERT INTO "version_flags" VALUES(10,0,'outsized_uplift','P','outsized uplift: 3,185,600.00 USD is paid on energy worth 821,600.00, and 1,990,000.00 of it goes to P');
INSERT INTO "version_flags" VALUES(11,0,'outsized_uplift','stuck','outsized uplift: 120,000.00 USD is paid on energy worth 20,400.00, and 120,000.00 of it goes to stuck');
CREATE TABLE version_line_caps (
	version_id INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	line TEXT NOT NULL, 
	max_mw TEXT NOT NULL, 
	PRIMARY KEY (version_id, position), 
	FOREIGN KEY(version_id) REFERENCES day_versions (id)
)
 WITHOUT ROWID

;
CREATE TABLE version_look_aheads (
	version_id INTEGER NOT NULL, 
	inputs TEXT NOT NULL, 
	PRIMARY KEY (version_id), 
	FOREIGN KEY(version_id) REFERENCES day_versions (id)
);
INSERT INTO "version_look_aheads" VALUES(1,'{"terms":{"reserve_mw":0.0,"reserve_penalty_per_mwh":null,"penalties_are_costs":false,"sheds_only_load":false,"contingencies":"all","products":[{"name":"spin","direction":"up","offline":false,"response_minutes":null,"sustain_minutes":60.0,"shares_ramp":false}],"requirements":[{"name":"all","products":["spin"],"mw":10.0,"share":0.0,"buses":null,"shortage":[]}],"available_mw":{"wind":12.0,"Zebulon-river":16.0,"Zebulon-peak":["inf","inf","inf","inf","inf","inf",31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0,31.0]},"periods":26,"period_minutes":60,"loads":[{"demand_mw":160.0,"participant":"Alder","bus":"town"},{"demand_mw":11.5,"participant":"Zebulon","bus":"hill"}],"consumers":[],"price_cap":10000.0,"price_floor":-1000.0,"pricing":{"rule":"chp","method":"exact","initial_price":100.0,"step":0.1,"iterations":100,"tolerance":1e-06,"oracle":"compiled","convex_cost":0.1,"curve_error_per_mwh":0.1},"schedule":{"gap":0.01,"time_limit_s":1800.0}},"offers":{"cell":{"storage":{"name":"cell","participant":"Alder","bus":"town","max_charge_mw":5.0,"max_discharge_mw":5.0,"max_level_mwh":10.0,"min_level_mwh":0.0,"min_charge_mw":0.0,"min_discharge_mw":0.0,"charge_efficiency":1.0,"discharge_efficiency":1.0,"loss_per_period":0.0,"charge_cost_per_mwh":0.0,"discharge_cost_per_mwh":1.0,"initial_level_mwh":0.0,"min_final_level_mwh":0.0,"max_final_level_mwh":0.0,"reserves":[]}}},"lines":{}}');
INSERT INTO "version_look_aheads" VALUES(2,'{"terms":{"reserve_mw":0.0,"reserve_penalty_per_mwh":null,"penalties_are_costs":false,"sheds_only_load":false,"contingencies":"all","products":[{"name":"spin","direction":"up","offline":false,"response_minutes":null,"sustain_minutes":60.0,"shares_ramp":false}],"requirements":[{"name":"all","products":["spin"],"mw":10.0,"share":0.0,"buses":null,"shortage":[]}],"available_mw":{"wind":["inf","inf","inf","inf","inf","inf",0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"Zebulon-peak":31.0},"periods":26,"period_minutes":60,"loads":[{"demand_mw":160.0,"participant":"Alder","bus":"town"},{"demand_mw":11.5,"participant":"Zebulon","bus":"hill"}],"consumers":[],"price_cap":10000.0,"price_floor":-1000.0,"pricing":{"rule":"chp","method":"exact","initial_price":100.0,"step":0.1,"iterations":100,"tolerance":1e-06,"oracle":"compiled","convex_cost":0.1,"curve_error_per_mwh":0.1},"schedule":{"gap":0.01,"time_limit_s":1800.0}},"offers":{"cell":{"storage":{"name":"cell","participant":"Alder","bus":"town","max_charge_mw":5.0,"max_discharge_mw":5.0,"max_level_mwh":10.0,"min_level_mwh":0.0,"min_charge_mw":0.0,"min_discharge_mw":0.0,"charge_efficiency":1.0,"discharge_efficiency":1.0,"loss_per_period":0.0,"charge_cost_per_mwh":0.0,"discharge_cost_per_mwh":1.0,"initial_level_mwh":0.0,"min_final_level_mwh":0.0,"max_final_level_mwh":0.0,"reserves":[]}}},"lines":{}}');
INSERT INTO "version_look_aheads" VALUES(3,'{"terms":{"reserve_mw":0.0,"reserve_penalty_per_mwh":null,"penalties_are_costs":false,"sheds_only_load":false,"contingencies":"all","products":[{"name":"spin","direction":"up","offline":false,"response_minutes":null,"sustain_minutes":60.0,"shares_ramp":false}],"requirements":[{"name":"all","products":["spin"],"mw":10.0,"share":0.0,"buses":null,"shortage":[]}],"available_mw":{"wind":["inf","inf","inf","inf","inf","inf",0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0],"Zebulon-peak":31.0,"cell":[0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.0,"inf","inf"]},"periods":26,"period_minutes":60,"loads":[{"demand_mw":160.0,"participant":"Alder","bus":"town"},{"demand_mw":11.5,"participant":"Zebulon","bus":"hill"}],"consumers":[],"price_cap":10000.0,"price_floor":-1000.0,"pricing":{"rule":"chp","method":"exact","initial_price":100.0,"step":0.1,"iterations":100,"tolerance":1e-06,"oracle":"compiled","convex_cost":0.1,"curve_error_per_mwh":0.1},"schedule":{"gap":0.01,"time_limit_s":1800.0}},"offers":{"cell":{"storage":{"name":"cell","participant":"Alder","bus":"town","max_charge_mw":5.0,"max_discharge_mw":5.0,"max_level_mwh":10.0,"min_level_mwh":0.0,"min_charge_mw":0.0,"min_discharge_mw":0.0,"charge_efficiency":1.0,"discharge_efficiency":1.0,"loss_per_period":0.0,"charge_cost_per_mwh":0.0,"discharge_cost_per_mwh":1.0,"initial_level_mwh":0.0,"min_final_level_mwh":0.0,"max_final_level_mwh":0.0,"reserves":[]}}},"lines":{}}');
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
 WITHOUT ROWID

;
INSERT INTO "version_orders" VALUES(1,0,'step','accepted',6.0,6.0,NULL);
INSERT INTO "version_orders" VALUES(1,8,'block','accepted',4.0,4.0,NULL);
INSERT INTO "version_orders" VALUES(2,0,'step','accepted',6.0,6.0,NULL);
INSERT INTO "version_orders" VALUES(2,7,'block','accepted',4.0,4.0,NULL);
INSERT INTO "version_orders" VALUES(3,0,'step','accepted',6.0,6.0,NULL);
INSERT INTO "version_orders" VALUES(3,6,'block','accepted',4.0,4.0,NULL);
INSERT INTO "version_orders" VALUES(10,2,'block','rejected',1100.0,0.0,NULL);
CREATE TABLE version_proofs (
	version_id INTEGER NOT NULL, 
	certificate TEXT, 
	endings TEXT NOT NULL, 
	bus_price_ranges TEXT, 
	PRIMARY KEY (version_id), 
	FOREIGN KEY(version_id) REFERENCES day_versions (id)
);
INSERT INTO "version_proofs" VALUES(1,'{"lower_bound":102236.948,"upper_bound":102236.948,"link_flows_mw":{},"imbalances":[]}','{"coal":true,"gas":true,"cell":[0.0,0.0],"Zebulon-peak":false}','[]');
INSERT INTO "version_proofs" VALUES(2,'{"lower_bound":103104.388,"upper_bound":103104.388,"link_flows_mw":{},"imbalances":[]}','{"coal":true,"gas":true,"cell":[0.0,0.0],"Zebulon-peak":false}','[]');
INSERT INTO "version_proofs" VALUES(3,'{"lower_bound":103104.388,"upper_bound":103104.388,"link_flows_mw":{},"imbalances":[]}','{"coal":true,"gas":true,"Zebulon-peak":false}','[]');
INSERT INTO "version_proofs" VALUES(4,'{"lower_bound":3500.0,"upper_bound":3500.0,"link_flows_mw":{},"imbalances":[]}','{}','[]');
INSERT INTO "version_proofs" VALUES(5,'{"lower_bound":1800.0,"upper_bound":1800.0,"link_flows_mw":{},"imbalances":[]}','{}','[]');
INSERT INTO "version_proofs" VALUES(6,'{"lower_bound":2600.0,"upper_bound":2600.0,"link_flows_mw":{},"imbalances":[]}','{}','[]');
INSERT INTO "version_proofs" VALUES(7,'{"lower_bound":2400.0,"upper_bound":2400.0,"link_flows_mw":{},"imbalances":[]}','{}','[]');
INSERT INTO "version_proofs" VALUES(8,'{"lower_bound":397050.0,"upper_bound":397050.0,"link_flows_mw":{},"imbalances":[{"kind":"shortage","period":2,"place":"system","mw":40.0,"cause":""}]}','{}','[]');
INSERT INTO "version_proofs" VALUES(9,'{"lower_bound":12223.62087879,"upper_bound":12223.62087879,"link_flows_mw":{},"imbalances":[]}','{}','[]');
INSERT INTO "version_proofs" VALUES(10,'{"lower_bound":-3166400.0,"upper_bound":-3166400.0,"link_flows_mw":{},"imbalances":[{"kind":"shortage","period":4,"place":"system","mw":780.0,"cause":""}]}','{}','[]');
INSERT INTO "version_proofs" VALUES(11,'{"lower_bound":140400.0,"upper_bound":140400.0,"link_flows_mw":{},"imbalances":[]}','{}','[]');
CREATE INDEX events_by_day ON events (market_id, day);
CREATE INDEX events_in_order ON events (market_id, id);
CREATE INDEX bids_by_day ON bids (market_id, last_day, unit, first_day, event_id, amends);
CREATE INDEX bids_by_unit ON bids (market_id, unit, id);
CREATE VIEW period_prices AS
SELECT m.name AS market, CAST(d.day AS TEXT) AS day, r.period, r.starts_at AS starts_at,
       p.bus, p.price_per_mwh, r.reserve_price_per_mwh, r.demand_mw AS system_demand_mw, r.minutes, v.version
FROM markets m JOIN market_days d ON d.market_id = m.id JOIN day_versions v ON v.day_id = d.id AND v.version = d.version
JOIN hourly_rounds r ON r.version_id = v.id
JOIN round_prices p ON p.version_id = r.version_id AND p.period = r.period;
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
CREATE VIEW backtest_prices AS
    SELECT b.name AS backtest, m.name AS market, CAST(r.day AS TEXT) AS day, r.rule, 
        r.period, r.starts_at AS starts_at, r.bus, r.price_per_mwh, r.reserve_price_per_mwh,
        r.system_demand_mw
    FROM backtests b JOIN markets m ON m.id = b.market_id JOIN replayed_prices r ON r.backtest_id = b.id;
CREATE VIEW backtest_units AS
    SELECT b.name AS backtest, m.name AS market, CAST(r.day AS TEXT) AS day, r.rule, 
        r.participant, r.unit, r.kind, r.energy_mwh, r.cost, r.profit, r.lost_opportunity, r.make_whole
    FROM backtests b JOIN markets m ON m.id = b.market_id JOIN replayed_units r ON r.backtest_id = b.id;
CREATE INDEX meter_series_by_day ON meter_series (market_id, day);
CREATE INDEX imbalance_price_series_by_day ON imbalance_price_series (market_id, day);
CREATE INDEX ix_invoiced_postings_run_id ON invoiced_postings (run_id);
CREATE TRIGGER postings_refuse_update BEFORE UPDATE ON postings  BEGIN SELECT RAISE(ABORT, 'postings are never changed or deleted'); END;
CREATE TRIGGER postings_refuse_delete BEFORE DELETE ON postings  BEGIN SELECT RAISE(ABORT, 'postings are never changed or deleted'); END;
CREATE TRIGGER postings_refuse_replace BEFORE INSERT ON postings WHEN EXISTS (SELECT 1 FROM postings WHERE id = NEW.id) OR EXISTS (SELECT 1 FROM postings WHERE day_id = NEW.day_id AND number = NEW.number) OR EXISTS (SELECT 1 FROM postings WHERE day_id = NEW.day_id AND reverses = NEW.reverses) BEGIN SELECT RAISE(ABORT, 'postings are never changed or deleted'); END;
CREATE TRIGGER posting_entries_refuse_update BEFORE UPDATE ON posting_entries  BEGIN SELECT RAISE(ABORT, 'posting_entries are never changed or deleted'); END;
CREATE TRIGGER posting_entries_refuse_delete BEFORE DELETE ON posting_entries  BEGIN SELECT RAISE(ABORT, 'posting_entries are never changed or deleted'); END;
CREATE TRIGGER posting_entries_refuse_replace BEFORE INSERT ON posting_entries WHEN EXISTS (SELECT 1 FROM posting_entries WHERE posting_id = NEW.posting_id AND position = NEW.position) BEGIN SELECT RAISE(ABORT, 'posting_entries are never changed or deleted'); END;
CREATE TRIGGER posting_lines_refuse_update BEFORE UPDATE ON posting_lines  BEGIN SELECT RAISE(ABORT, 'posting_lines are never changed or deleted'); END;
CREATE TRIGGER posting_lines_refuse_delete BEFORE DELETE ON posting_lines  BEGIN SELECT RAISE(ABORT, 'posting_lines are never changed or deleted'); END;
CREATE TRIGGER posting_lines_refuse_replace BEFORE INSERT ON posting_lines WHEN EXISTS (SELECT 1 FROM posting_lines WHERE posting_id = NEW.posting_id AND position = NEW.position) BEGIN SELECT RAISE(ABORT, 'posting_lines are never changed or deleted'); END;
CREATE TRIGGER posting_imbalances_refuse_update BEFORE UPDATE ON posting_imbalances  BEGIN SELECT RAISE(ABORT, 'posting_imbalances are never changed or deleted'); END;
CREATE TRIGGER posting_imbalances_refuse_delete BEFORE DELETE ON posting_imbalances  BEGIN SELECT RAISE(ABORT, 'posting_imbalances are never changed or deleted'); END;
CREATE TRIGGER posting_imbalances_refuse_replace BEFORE INSERT ON posting_imbalances WHEN EXISTS (SELECT 1 FROM posting_imbalances WHERE posting_id = NEW.posting_id AND position = NEW.position) BEGIN SELECT RAISE(ABORT, 'posting_imbalances are never changed or deleted'); END;
CREATE TRIGGER posting_prices_refuse_update BEFORE UPDATE ON posting_prices  BEGIN SELECT RAISE(ABORT, 'posting_prices are never changed or deleted'); END;
CREATE TRIGGER posting_prices_refuse_delete BEFORE DELETE ON posting_prices  BEGIN SELECT RAISE(ABORT, 'posting_prices are never changed or deleted'); END;
CREATE TRIGGER posting_prices_refuse_replace BEFORE INSERT ON posting_prices WHEN EXISTS (SELECT 1 FROM posting_prices WHERE posting_id = NEW.posting_id AND bus = NEW.bus) BEGIN SELECT RAISE(ABORT, 'posting_prices are never changed or deleted'); END;
CREATE TRIGGER invoice_runs_refuse_update BEFORE UPDATE ON invoice_runs  BEGIN SELECT RAISE(ABORT, 'invoice_runs are never changed or deleted'); END;
CREATE TRIGGER invoice_runs_refuse_delete BEFORE DELETE ON invoice_runs  BEGIN SELECT RAISE(ABORT, 'invoice_runs are never changed or deleted'); END;
CREATE TRIGGER invoice_runs_refuse_replace BEFORE INSERT ON invoice_runs WHEN EXISTS (SELECT 1 FROM invoice_runs WHERE id = NEW.id) BEGIN SELECT RAISE(ABORT, 'invoice_runs are never changed or deleted'); END;
CREATE TRIGGER invoiced_postings_refuse_update BEFORE UPDATE ON invoiced_postings  BEGIN SELECT RAISE(ABORT, 'invoiced_postings are never changed or deleted'); END;
CREATE TRIGGER invoiced_postings_refuse_delete BEFORE DELETE ON invoiced_postings  BEGIN SELECT RAISE(ABORT, 'invoiced_postings are never changed or deleted'); END;
CREATE TRIGGER invoiced_postings_refuse_replace BEFORE INSERT ON invoiced_postings WHEN EXISTS (SELECT 1 FROM invoiced_postings WHERE posting_id = NEW.posting_id) BEGIN SELECT RAISE(ABORT, 'invoiced_postings are never changed or deleted'); END;
CREATE TRIGGER issued_invoices_refuse_update BEFORE UPDATE ON issued_invoices  BEGIN SELECT RAISE(ABORT, 'issued_invoices are never changed or deleted'); END;
CREATE TRIGGER issued_invoices_refuse_delete BEFORE DELETE ON issued_invoices  BEGIN SELECT RAISE(ABORT, 'issued_invoices are never changed or deleted'); END;
CREATE TRIGGER issued_invoices_refuse_replace BEFORE INSERT ON issued_invoices WHEN EXISTS (SELECT 1 FROM issued_invoices WHERE market_id = NEW.market_id AND number = NEW.number) OR EXISTS (SELECT 1 FROM issued_invoices WHERE run_id = NEW.run_id AND participant = NEW.participant) BEGIN SELECT RAISE(ABORT, 'issued_invoices are never changed or deleted'); END;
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
CREATE VIEW participant_days AS SELECT market, day, participant,
       CAST(sum(CASE WHEN kind = 'energy' THEN amount_cents ELSE 0 END) AS BIGINT) AS energy_cents, CAST(sum(CASE WHEN kind = 'reserve' THEN amount_cents ELSE 0 END) AS BIGINT) AS reserve_cents, CAST(sum(CASE WHEN kind = 'uplift' THEN amount_cents ELSE 0 END) AS BIGINT) AS uplift_cents, CAST(sum(CASE WHEN kind = 'uplift_charge' THEN amount_cents ELSE 0 END) AS BIGINT) AS uplift_charge_cents,
       CAST(sum(CASE WHEN kind = 'congestion_rent' THEN amount_cents ELSE 0 END) AS BIGINT) AS congestion_rent_cents, CAST(sum(CASE WHEN kind = 'rounding' THEN amount_cents ELSE 0 END) AS BIGINT) AS rounding_cents,
       CAST(sum(amount_cents) AS BIGINT) AS total_cents, version,
       CAST(sum(CASE WHEN kind = 'imbalance' THEN amount_cents ELSE 0 END) AS BIGINT) AS imbalance_cents, CAST(sum(CASE WHEN kind = 'imbalance_charge' THEN amount_cents ELSE 0 END) AS BIGINT) AS imbalance_charge_cents, CAST(sum(CASE WHEN kind = 'adjustment' THEN amount_cents ELSE 0 END) AS BIGINT) AS adjustment_cents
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
CREATE VIEW charge_lines AS SELECT market, day, period, participant, unit, bus, kind, mwh, price_per_mwh, amount, detail, posting
FROM posted_lines
WHERE in_force = 1;
CREATE VIEW invoices AS SELECT m.name AS market, i.number, i.participant, CAST(r.through_day AS TEXT) AS through_day, i.amount_cents,
       r.currency, CAST(r.issue_day AS TEXT) AS issue_day, CAST(r.due_day AS TEXT) AS due_day,
       r.issued_at AS issued_at
FROM markets m
JOIN issued_invoices i ON i.market_id = m.id
JOIN invoice_runs r ON r.id = i.run_id;
CREATE VIEW meter_readings AS SELECT m.name AS market, CAST(s.day AS TEXT) AS day, (e.key + 1) AS period,
       strftime('%Y-%m-%dT%H:%M:%SZ', s.starts_at, (s.minutes * (e.key + 1) - s.minutes) || ' minutes') AS starts_at,
       s.participant, s.unit, s.bus, e.value AS mw, s.minutes
FROM markets m
CROSS JOIN meter_series s ON s.market_id = m.id
CROSS JOIN json_each(s.series) e
WHERE s.replaced_by_event_id IS NULL AND e.value IS NOT NULL;
CREATE VIEW imbalance_prices AS SELECT m.name AS market, CAST(s.day AS TEXT) AS day, (e.key + 1) AS period,
       strftime('%Y-%m-%dT%H:%M:%SZ', s.starts_at, (s.minutes * (e.key + 1) - s.minutes) || ' minutes') AS starts_at,
       s.bus, e.value AS price_per_mwh, s.minutes
FROM markets m
CROSS JOIN imbalance_price_series s ON s.market_id = m.id
CROSS JOIN json_each(s.series) e
WHERE s.replaced_by_event_id IS NULL AND e.value IS NOT NULL;
CREATE VIEW binding_constraints AS SELECT m.name AS market, CAST(d.day AS TEXT) AS day, c.period, r.starts_at AS starts_at,
       c.line, c.outage, c.price_per_mwh, c.limit_mw, c.flow_mw, v.version
FROM markets m CROSS JOIN market_days d ON d.market_id = m.id CROSS JOIN day_versions v ON v.day_id = d.id AND v.version = d.version
CROSS JOIN round_constraints c ON c.version_id = v.id
CROSS JOIN hourly_rounds r ON r.version_id = c.version_id AND r.period = c.period;
CREATE INDEX outages_by_end ON outages (market_id, ends_at);
CREATE INDEX forecasts_by_day ON forecasts (market_id, day, unit);
CREATE INDEX forecasts_by_unit ON forecasts (market_id, unit, day);
CREATE VIEW day_flags AS SELECT m.name AS market, CAST(d.day AS TEXT) AS day, f.flag, f.unit, f.message, v.version
FROM markets m CROSS JOIN market_days d ON d.market_id = m.id CROSS JOIN day_versions v ON v.day_id = d.id AND v.version = d.version
CROSS JOIN version_flags f ON f.version_id = v.id;
CREATE VIEW product_prices AS SELECT m.name AS market, CAST(d.day AS TEXT) AS day, p.period, r.starts_at AS starts_at,
       z.product, z.bus, p.price_per_mwh, r.minutes, v.version
FROM markets m CROSS JOIN market_days d ON d.market_id = m.id CROSS JOIN day_versions v ON v.day_id = d.id AND v.version = d.version
CROSS JOIN round_zones z ON z.version_id = v.id
CROSS JOIN round_zone_prices p ON p.version_id = z.version_id AND p.zone = z.zone
CROSS JOIN hourly_rounds r ON r.version_id = p.version_id AND r.period = p.period;
CREATE VIEW product_awards AS SELECT m.name AS market, CAST(d.day AS TEXT) AS day, s.period, r.starts_at AS starts_at,
       u.participant, u.unit, u.bus, s.product, s.award_mw, p.price_per_mwh,
       s.award_mw * r.minutes / 60 * p.price_per_mwh AS amount, r.minutes, v.version
FROM markets m CROSS JOIN market_days d ON d.market_id = m.id CROSS JOIN day_versions v ON v.day_id = d.id AND v.version = d.version
CROSS JOIN unit_results u ON u.version_id = v.id
CROSS JOIN product_schedules s ON s.version_id = u.version_id AND s.position = u.position
CROSS JOIN round_zones z ON z.version_id = s.version_id AND z.product = s.product AND z.bus = u.bus
CROSS JOIN round_zone_prices p ON p.version_id = z.version_id AND p.zone = z.zone AND p.period = s.period
CROSS JOIN hourly_rounds r ON r.version_id = s.version_id AND r.period = s.period;
CREATE VIEW reserve_requirements AS SELECT m.name AS market, CAST(d.day AS TEXT) AS day, q.period, r.starts_at AS starts_at,
       q.requirement, q.required_mw, q.held_mw, q.shortfall_mw, q.price_per_mwh,
       q.held_mw * r.minutes / 60 * q.price_per_mwh AS cost, r.minutes, v.version
FROM markets m CROSS JOIN market_days d ON d.market_id = m.id CROSS JOIN day_versions v ON v.day_id = d.id AND v.version = d.version
CROSS JOIN round_requirements q ON q.version_id = v.id
CROSS JOIN hourly_rounds r ON r.version_id = q.version_id AND r.period = q.period;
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
WHERE p.kind = 'day_ahead' AND s.award_mw <> 0 AND r.price_per_mwh <> 0;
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
CREATE INDEX bids_of_units ON bids (market_id, is_order, unit, id);
CREATE VIEW order_results AS SELECT m.name AS market, CAST(d.day AS TEXT) AS day, u.participant, u.unit, u.bus,
       CASE WHEN u.kind = 'buy_order' THEN 'buy' ELSE 'sell' END AS side,
       o.type, o.status, o.offered_mwh, o.accepted_mwh, u.profit AS surplus, o.forgone_surplus, v.version
FROM markets m CROSS JOIN market_days d ON d.market_id = m.id CROSS JOIN day_versions v ON v.day_id = d.id AND v.version = d.version
CROSS JOIN version_orders o ON o.version_id = v.id
CROSS JOIN unit_results u ON u.version_id = o.version_id AND u.position = o.position;
CREATE VIEW paradoxically_rejected AS SELECT market, day, participant, unit, bus, side, type, offered_mwh, forgone_surplus, version
FROM order_results
WHERE status = 'paradoxically rejected';
CREATE VIEW backtest_paradoxically_rejected AS SELECT b.name AS backtest, m.name AS market, CAST(r.day AS TEXT) AS day, r.rule, r.participant, r.unit, r.forgone_surplus
FROM backtests b
JOIN markets m ON m.id = b.market_id
JOIN replayed_units r ON r.backtest_id = b.id
WHERE r.forgone_surplus IS NOT NULL;
CREATE VIEW backtest_days AS SELECT b.name AS backtest, m.name AS market, CAST(r.day AS TEXT) AS day, r.rule,
       r.status, r.reason, r.hours, r.demand_mwh, r.shortage_mwh,
       r.min_price_per_mwh, r.mean_price_per_mwh, r.max_price_per_mwh,
       r.cost, r.demand_value, r.demand_value - r.cost AS welfare, r.dual_value, r.uplift, r.make_whole,
       r.network_shortfall, r.congestion_rent, r.load_pays_cents, r.uplift_paid_cents,
       r.price_gap, r.schedule_gap, r.load_weighted_price_per_mwh, r.uplift_policy
FROM backtests b
JOIN markets m ON m.id = b.market_id
JOIN replayed_days r ON r.backtest_id = b.id;
CREATE VIEW backtest_participants AS SELECT b.name AS backtest, m.name AS market, CAST(r.day AS TEXT) AS day, r.rule,
       r.participant, r.amount_cents, r.uplift_cents, r.net_benefit, r.net_benefit + r.markup AS true_net_benefit
FROM backtests b
JOIN markets m ON m.id = b.market_id
JOIN replayed_earnings r ON r.backtest_id = b.id;
CREATE VIEW unit_uplift AS SELECT m.name AS market, CAST(d.day AS TEXT) AS day, u.participant, u.unit, u.kind, u.cost, u.profit,
       u.best_profit, p.lost_opportunity, p.make_whole, p.paid_cents, v.version, u.bid_id AS offer_id
FROM markets m CROSS JOIN market_days d ON d.market_id = m.id CROSS JOIN day_versions v ON v.day_id = d.id AND v.version = d.version
JOIN unit_results u ON u.version_id = v.id
JOIN uplift_payments p ON p.version_id = u.version_id AND p.position = u.position;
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
    CASE json_type(o.value, '$.discharge_cost_per_mwh') WHEN 'array' THEN json_extract(o.value, '$.discharge_cost_per_mwh') END
) ) t ON 1 = 1;
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('backtests',1);
COMMIT;
