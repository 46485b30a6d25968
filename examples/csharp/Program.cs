// Estimates a case, and then tracks it as a stream in which a meter drops out.
using HpcSE;
using HpcSE.Formats;

Network network = NetworkFile.Read(args[0]);
Scan scan = ScanFile.Read(args[1], network);
EstimateResult result = Estimator.Estimate(scan);
Console.WriteLine($"{result.Summary.Verdict} on the {result.Backend} kernel. {string.Join(' ', result.Notes)}");

using var estimator = new Estimator(scan);
double[] values = scan.CopyValues(), voltages = new double[network.Buses.Length], angles = new double[voltages.Length];
foreach (double reading in (double[])[values[0], double.NaN])
{
    values[0] = reading;
    EstimateSummary summary = estimator.Track(values, voltages, angles);
    Console.WriteLine($"{summary.Verdict} after {summary.Iterations} iterations: {voltages[0]:F4} pu");
}
return result.Summary.IsUsable ? 0 : 1;
