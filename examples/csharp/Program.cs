using HpcSE;
using HpcSE.Formats;

Network network = NetworkFile.Read(args[0]);
Scan scan = ScanFile.Read(args[1], network);
EstimateResult result = Estimator.Estimate(scan);
Console.WriteLine($"{result.Summary.Verdict} on the {result.Backend} kernel. {string.Join(' ', result.Notes)}");

// For many scans on the same meters, prepare once. Estimating then allocates nothing.
using var estimator = new Estimator(scan);
double[] values = scan.CopyValues(), voltages = new double[network.Buses.Length], angles = new double[voltages.Length];
return estimator.Track(values, voltages, angles).IsUsable ? 0 : 1;
