function mpc = aboonabi10
% A 10-bus system.
% Numbers from A. Aboonabi, MASc thesis, Simon Fraser University, 2011, tables A.3 and A.4, and section E.3.
% Corrections are listed in ../README.md.
% The stored voltages are a flat start. Limits and ratings are not known, and are left wide open.

mpc.version = '2';
mpc.baseMVA = 100;

%	bus	type	Pd	Qd	Gs	Bs	area	Vm	Va	baseKV	zone	Vmax	Vmin
mpc.bus = [
	1	3	0	0	0	0	1	1.03	0	0	1	2	0;
	2	2	0	0	0	0	1	1.045	0	0	1	2	0;
	3	1	90	-55	0	0	1	1	0	0	1	2	0;
	4	1	0	0	0	0	1	1	0	0	1	2	0;
	5	1	50	-25	0	0	1	1	0	0	1	2	0;
	6	1	10	-15	0	0	1	1	0	0	1	2	0;
	7	1	70	-20	0	0	1	1	0	0	1	2	0;
	8	1	50	-25	0	0	1	1	0	0	1	2	0;
	9	1	100	-50	0	0	1	1	0	0	1	2	0;
	10	1	40	10	0	0	1	1	0	0	1	2	0;
];

%	bus	Pg	Qg	Qmax	Qmin	Vg	mBase	status	Pmax	Pmin
mpc.gen = [
	1	0	0	9999	-9999	1.03	100	1	9999	-9999;
	2	380	0	9999	-9999	1.045	100	1	9999	-9999;
	4	160	-80	9999	-9999	1	100	1	9999	-9999;
];

%	from	to	r	x	b	rateA	rateB	rateC	ratio	angle	status	angmin	angmax
mpc.branch = [
	1	3	0.004	0.032	0	0	0	0	0	0	1	-360	360;
	1	5	0.005	0.042	0	0	0	0	0	0	1	-360	360;
	2	3	0.001	0.01	0	0	0	0	0	0	1	-360	360;
	2	4	0.003	0.028	0	0	0	0	0	0	1	-360	360;
	3	4	0.054	0.151	0	0	0	0	0	0	1	-360	360;
	4	5	0.143	0.364	0	0	0	0	0	0	1	-360	360;
	4	9	0.044	0.112	0	0	0	0	0	0	1	-360	360;
	4	10	0.029	0.073	0	0	0	0	0	0	1	-360	360;
	5	6	0.055	0.14	0	0	0	0	0	0	1	-360	360;
	5	7	0.073	0.185	0	0	0	0	0	0	1	-360	360;
	6	7	0.132	0.336	0	0	0	0	0	0	1	-360	360;
	7	8	0.029	0.073	0	0	0	0	0	0	1	-360	360;
	8	9	0.033	0.084	0	0	0	0	0	0	1	-360	360;
	9	10	0.033	0.084	0	0	0	0	0	0	1	-360	360;
];
