function mpc = kenarangi
% The 6-bus system of Wood and Wollenberg.
% Numbers from R. Kenarangi, Tabriz University, "Power system static-state estimation with equality constraints",
% tables 1 and 2. Each line has half the charging of wood6.m, as the flows in table 3 require.
% The stored voltages are a flat start. Limits and ratings are not known, and are left wide open.

mpc.version = '2';
mpc.baseMVA = 100;

%	bus	type	Pd	Qd	Gs	Bs	area	Vm	Va	baseKV	zone	Vmax	Vmin
mpc.bus = [
	1	3	0	0	0	0	1	1.05	0	230	1	2	0;
	2	2	0	0	0	0	1	1.05	0	230	1	2	0;
	3	2	0	0	0	0	1	1.07	0	230	1	2	0;
	4	1	70	70	0	0	1	1	0	230	1	2	0;
	5	1	70	70	0	0	1	1	0	230	1	2	0;
	6	1	70	70	0	0	1	1	0	230	1	2	0;
];

%	bus	Pg	Qg	Qmax	Qmin	Vg	mBase	status	Pmax	Pmin
mpc.gen = [
	1	0	0	9999	-9999	1.05	100	1	9999	-9999;
	2	50	0	9999	-9999	1.05	100	1	9999	-9999;
	3	60	0	9999	-9999	1.07	100	1	9999	-9999;
];

%	from	to	r	x	b	rateA	rateB	rateC	ratio	angle	status	angmin	angmax
mpc.branch = [
	1	2	0.1	0.2	0.02	0	0	0	0	0	1	-360	360;
	1	4	0.05	0.2	0.02	0	0	0	0	0	1	-360	360;
	1	5	0.08	0.3	0.03	0	0	0	0	0	1	-360	360;
	2	3	0.05	0.25	0.03	0	0	0	0	0	1	-360	360;
	2	4	0.05	0.1	0.01	0	0	0	0	0	1	-360	360;
	2	5	0.1	0.3	0.02	0	0	0	0	0	1	-360	360;
	2	6	0.07	0.2	0.025	0	0	0	0	0	1	-360	360;
	3	5	0.12	0.26	0.025	0	0	0	0	0	1	-360	360;
	3	6	0.02	0.1	0.01	0	0	0	0	0	1	-360	360;
	4	5	0.2	0.4	0.04	0	0	0	0	0	1	-360	360;
	5	6	0.1	0.3	0.03	0	0	0	0	0	1	-360	360;
];
