function mpc = stagg5
% The 5-bus system of Stagg and El-Abiad.
% Numbers from A. H. Rouhi, MSc thesis, University of Alberta, 1988, tables A.1 and A.2.
% The stored voltages are a flat start. Limits and ratings are not known, and are left wide open.

mpc.version = '2';
mpc.baseMVA = 100;

%	bus	type	Pd	Qd	Gs	Bs	area	Vm	Va	baseKV	zone	Vmax	Vmin
mpc.bus = [
	1	3	0	0	0	0	1	1.06	0	0	1	2	0;
	2	1	0	0	0	0	1	1	0	0	1	2	0;
	3	1	45	15	0	0	1	1	0	0	1	2	0;
	4	1	40	5	0	0	1	1	0	0	1	2	0;
	5	1	60	10	0	0	1	1	0	0	1	2	0;
];

%	bus	Pg	Qg	Qmax	Qmin	Vg	mBase	status	Pmax	Pmin
mpc.gen = [
	1	0	0	9999	-9999	1.06	100	1	9999	-9999;
	2	20	20	9999	-9999	1	100	1	9999	-9999;
];

%	from	to	r	x	b	rateA	rateB	rateC	ratio	angle	status	angmin	angmax
mpc.branch = [
	1	2	0.02	0.06	0.06	0	0	0	0	0	1	-360	360;
	1	3	0.08	0.24	0.05	0	0	0	0	0	1	-360	360;
	2	3	0.06	0.18	0.04	0	0	0	0	0	1	-360	360;
	2	4	0.06	0.18	0.04	0	0	0	0	0	1	-360	360;
	2	5	0.04	0.12	0.03	0	0	0	0	0	1	-360	360;
	3	4	0.01	0.03	0.02	0	0	0	0	0	1	-360	360;
	4	5	0.08	0.24	0.05	0	0	0	0	0	1	-360	360;
];
