namespace HpcSE.Cli;

/// <summary>
/// Writes a table of scans for <c>batch</c>, one row at a time, while the loads wander about those of the case.
/// </summary>
internal sealed class SimulatedSeries(Simulator simulator, PowerFlowResult start, Func<Network, PowerFlowResult> solve, int seed)
{
    // Each load keeps this share of its deviation, so it stays within some seven steps of the case however long the series is.
    private const double Memory = 0.99;

    /// <summary>Returns why the series ended early, or null.</summary>
    public string? Write(TextWriter output, int count, double loadStep)
    {
        using var csv = new RowWriter(output);
        var meters = simulator.Plan.Measurements;
        csv.Text("time");
        foreach (Measurement meter in meters)
            csv.Text(meter.Id);
        csv.EndRow();

        var random = SplitMix.Stream(seed, long.MinValue);
        double[] deviations = new double[start.Point.Network.Buses.Length];
        for (int scan = 0; scan < count; scan++)
        {
            PowerFlowResult flow = start;
            if (scan > 0 && loadStep > 0)
            {
                foreach (ref double deviation in deviations.AsSpan())
                    deviation = Memory * deviation + loadStep * random.Gaussian();
                flow = solve(Loaded(start.Point.Network, deviations));
            }
            if (flow.Failure is not null)
                return $"Scan {scan + 1}: {flow.Failure} Try a smaller --load-step.";
            double[] values = simulator.Draw(flow.Point, scan).Values;
            csv.Number(scan + 1);
            for (int k = 0; k < values.Length; k++)
                csv.Number(values[k] * meters[k].Unit.Base);
            csv.EndRow();
        }
        return null;
    }

    private static Network Loaded(Network network, double[] deviations) => new(network.BaseMva,
        [.. network.Buses.Zip(deviations, (bus, x) => bus with { LoadP = bus.LoadP * (1 + x), LoadQ = bus.LoadQ * (1 + x) })],
        network.Branches, network.Generators);
}
