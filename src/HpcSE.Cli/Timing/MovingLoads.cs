namespace HpcSE.Cli;

/// <summary>Operating points about an estimate: power flows in which each load has moved by a random 1 %.</summary>
internal static class MovingLoads
{
    private const int PointCount = 32;
    private const double Move = 0.01;

    /// <summary>What the meters would read at each point. There are none, and a note, if a power flow fails.</summary>
    public static double[][] Readings(EstimateResult centre, Action<string> note)
    {
        var readings = new double[PointCount][];
        for (int point = 0; point < PointCount; point++)
        {
            PowerFlowResult flow = PowerFlow.Solve(Moved(centre, SplitMix.Stream(1, point)));
            if (!flow.Converged)
            {
                note($"The scans of tracking and batch have new noise, but their loads do not move. {flow.Failure}");
                return [];
            }
            readings[point] = Array.ConvertAll(centre.Scan.Meters, meter => flow.Point.Read(meter));
        }
        return readings;
    }

    /// <summary>Each bus takes its estimated injection as a load, so that the units only hold their voltages.</summary>
    private static Network Moved(EstimateResult centre, SplitMix random)
    {
        Network network = centre.Scan.Network;
        return new(network.BaseMva, network.Buses.Zip(centre.Buses, Loaded), network.Branches, network.Generators
            .Select(unit => unit with { P = 0, Q = 0, Voltage = double.MaxNumber(centre.Buses[unit.Bus].Voltage, 0) }));

        Bus Loaded(Bus bus, BusEstimate known)
        {
            double scale = known.P < 0 ? 1 + Move * random.Gaussian() : 1;
            Bus loaded = bus with { LoadP = -known.P * scale, LoadQ = -known.Q * scale };
            return double.IsNaN(known.Voltage + known.Angle)
                ? loaded
                : loaded with { Voltage = known.Voltage, Angle = known.Angle };
        }
    }
}
