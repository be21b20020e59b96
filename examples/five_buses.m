function mpc = five_buses
%FIVE_BUSES  A small MATPOWER case: a ring of four buses, and a fifth behind a transformer.
mpc.version = '2';
mpc.baseMVA = 100;

%	bus_i	type	Pd	Qd	Gs	Bs	area	Vm	Va	baseKV	zone	Vmax	Vmin
mpc.bus = [
	1	3	0	0	0	0	1	1	0	220	1	1.1	0.9;
	2	1	140	30	0	0	1	1	0	220	1	1.1	0.9;
	3	2	90	20	2	0	1	1	0	220	1	1.1	0.9;
	4	1	110	25	0	0	1	1	0	220	1	1.1	0.9;
	5	2	20	5	0	0	1	1	0	110	1	1.1	0.9;
];

%	bus	Pg	Qg	Qmax	Qmin	Vg	mBase	status	Pmax	Pmin
mpc.gen = [
	1	0	0	150	-150	1	100	1	400	50;
	3	0	0	80	-80	1	100	1	150	0;
	5	0	0	50	-50	1	100	1	100	10;
	2	0	0	50	-50	1	100	0	100	0;	% out of service
];

%	fbus	tbus	r	x	b	rateA	rateB	rateC	ratio	angle	status	angmin	angmax
mpc.branch = [
	1	2	0.004	0.04	0	120	0	150	0	0	1	-360	360;
	2	3	0.005	0.05	0	150	0	0	0	0	1	-360	360;
	3	4	0.003	0.03	0	0	0	0	0	0	1	-360	360;
	4	1	0.002	0.06	0	200	0	0	1.02	1.5	1	-360	360;	% a phase shifter
	4	5	0.001	0.08	0	60	0	0	0.98	0	1	-360	360;
	1	3	0.004	0.04	0	100	0	0	0	0	0	-360	360;	% out of service
];

%	1	startup	shutdown	n	x1	y1	...	xn	yn
%	2	startup	shutdown	n	c(n-1)	...	c0
mpc.gencost = [
	2	0	0	3	0.01	14	200	0	0	0;
	1	0	0	3	0	0	80	2400	150	5550;
	2	0	0	2	26	50	0	0	0	0;
	2	0	0	2	1	0	0	0	0	0;
];
