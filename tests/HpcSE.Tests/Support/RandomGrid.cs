using System.Numerics;

namespace HpcSE.Tests.Support;

/// <summary>A seeded, connected grid with taps, shifts, shunts, parallel and open branches, and a true state.</summary>
internal sealed class RandomGrid
{
    private int _ids;

    public RandomGrid(int seed, int buses, double referenceAngle = 0)
    {
        Random = new Random(seed);
        int reference = Random.Next(buses);
        Truth = [.. Enumerable.Range(0, buses).Select(i =>
            Complex.FromPolarCoordinates(Between(0.96, 1.05), referenceAngle + (i == reference ? 0 : Between(-0.12, 0.12))))];
        List<Branch> branches = [.. Enumerable.Range(1, buses - 1).Select(i => NewBranch(i, Random.Next(i)))];
        for (int k = 0; k < buses / 2; k++)
        {
            int from = Random.Next(buses), to = (from + 1 + Random.Next(buses - 1)) % buses;
            branches.Add(k % 5 == 4 ? NewBranch(branches[k].From, branches[k].To) : NewBranch(from,
                to) with
            { InService = k % 7 != 3 });
        }
        Network = new Network(100, Enumerable.Range(0, buses).Select(i => new Bus($"{7 * i + 3}")
        {
            Type = i == reference ? BusType.Reference : BusType.Load,
            Angle = i == reference ? referenceAngle : 0,
            ShuntG = i % 6 == 1 ? 0.02 : 0,
            ShuntB = i % 4 == 1 ? Between(-0.2, 0.2) : 0,
        }), branches);
    }

    public Random Random { get; }

    public Network Network { get; }

    public Complex[] Truth { get; }

    public IEnumerable<int> Buses => Enumerable.Range(0, Network.Buses.Length);

    public IEnumerable<int> ClosedBranches =>
        Enumerable.Range(0, Network.Branches.Length).Where(k => Network.Branches[k].InService);

    /// <summary>A meter that reads the truth.</summary>
    public Measurement Meter(MeasurementType type, int bus, int? branch = null, double sigma = 0.01)
    {
        var meter = new Measurement($"m{++_ids}", type, bus, 0, sigma) { Branch = branch };
        return meter with { Value = Textbook.Reading(Network, Truth, meter) };
    }

    /// <summary>Meters of the given types at every bus.</summary>
    public IEnumerable<Measurement> AtBuses(params MeasurementType[] types) =>
        Buses.SelectMany(bus => types.Select(type => Meter(type, bus)));

    /// <summary>Meters of the given types at a random end of every closed branch.</summary>
    public IEnumerable<Measurement> OnBranches(params MeasurementType[] types) => ClosedBranches.SelectMany(k =>
    {
        int bus = Random.Next(2) == 0 ? Network.Branches[k].From : Network.Branches[k].To;
        return types.Select(type => Meter(type, bus, k));
    });

    /// <summary>V, P and Q at every bus, and P and Q on every closed branch.</summary>
    public List<Measurement> Scada() =>
    [
        .. AtBuses(MeasurementType.Voltage, MeasurementType.ActivePower, MeasurementType.ReactivePower),
        .. OnBranches(MeasurementType.ActivePower, MeasurementType.ReactivePower),
    ];

    public Scan Noisy(IEnumerable<Measurement> meters) => new(Network, meters.Select(meter =>
        meter with { Value = meter.Value + meter.Sigma * MathNet.Numerics.Distributions.Normal.Sample(Random, 0, 1) }));

    private double Between(double low, double high) => low + (high - low) * Random.NextDouble();

    private Branch NewBranch(int a, int b)
    {
        bool forward = Random.Next(2) == 0, transformer = Random.Next(4) == 0;
        double x = Between(0.03, 0.3);
        return new Branch(forward ? a : b, forward ? b : a, x * Between(0, 0.4), x)
        {
            B = Between(0, 0.05),
            Tap = transformer ? Between(0.94, 1.06) : 1,
            Shift = transformer && Random.Next(2) == 0 ? Between(-0.1, 0.1) : 0,
        };
    }
}
