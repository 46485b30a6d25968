using System.Numerics;
using static HpcSE.MeasurementType;

namespace HpcSE.Formats;

/// <summary>The sensors of a power-grid-model dataset as measurements, weighted as its Newton-Raphson estimator does.</summary>
internal sealed class PgmSensors(PgmDataset data, PgmGrid grid)
{
    private const int Source = 2, Shunt = 3, Load = 4, Generator = 5, Node = 9, LocalAngle = 0;

    // Each pass brings the voltages under the local current sensors some two digits closer.
    private const int LocalPasses = 4;

    // A sigma above this, in pu, stands for infinity.
    private const double Unmeasured = 1e30;

    // Only a source energizes, whatever the sensors beyond its reach read.
    private readonly Islands _islands = new(grid.Network, []);
    private readonly List<Measurement> _meters = [];
    private readonly Dictionary<long, List<Power>> _ofAppliances = [];
    private readonly HashSet<int> _local = [];

    private sealed record Power(PgmRow Sensor, double P, double Q, double SigmaP, double SigmaQ);

    public Scan Read()
    {
        foreach (var atNode in data["sym_voltage_sensor", "asym_voltage_sensor"]
            .GroupBy(row => grid.Node(row, "measured_object")))
            AddVoltages(atNode.Key, [.. atNode]);
        foreach (PgmRow sensor in data["sym_power_sensor", "asym_power_sensor"])
            AddPower(sensor);
        foreach (PgmRow sensor in data["sym_current_sensor", "asym_current_sensor"])
            AddCurrent(sensor);
        AddInjections();

        // A current with its angle to the local voltage is a power divided by V, which is not known until there is an estimate.
        var scan = new Scan(grid.Network, _meters);
        for (int pass = 0; pass < LocalPasses && _local.Count > 0; pass++)
        {
            var buses = Estimator.Estimate(scan, new() { BadData = BadData.Off }).Buses;
            scan = scan.Changed(scan.Network, (m, k) => _local.Contains(k)
                && buses[m.Bus].Voltage > 0 ? m with { Value = _meters[k].Value * buses[m.Bus].Voltage } : m);
        }
        return scan;
    }

    /// <summary>The positive sequence of three phases, or the one value.</summary>
    private static Complex Sequence(double[] magnitudes, double[] angles, bool turned) => magnitudes.Zip(angles)
        .Select((phase, k) => Complex.FromPolarCoordinates(phase.First, phase.Second + (turned ? k * Math.Tau / 3 : 0)))
        .Aggregate(Complex.Add) / magnitudes.Length;

    private static int PhasesOf(PgmRow sensor) => sensor.Kind.StartsWith('a') ? 3 : 1;

    private void Add(PgmRow? sensor, Measurement meter)
    {
        if (meter.Sigma > Unmeasured || _islands.Of[meter.Bus] == Islands.Dead)
            return;
        if (double.IsNaN(meter.Sigma) || Scan.Fault(meter, grid.Network) is not null)
            throw sensor?.Error("its sigma is missing, negative or out of range")
                ?? data.File.Error($"{meter.Id} has no usable sigma");
        _meters.Add(meter);
    }

    private void Add(PgmRow? sensor, string id, int bus, int? branch, Power power)
    {
        Add(sensor, new($"P{id}", ActivePower, bus, power.P, power.SigmaP)
        {
            Branch = branch,
            Unit = new("W", PgmGrid.BasePower)
        });
        Add(sensor, new($"Q{id}", ReactivePower, bus, power.Q, power.SigmaQ)
        {
            Branch = branch,
            Unit = new("var", PgmGrid.BasePower)
        });
    }

    /// <summary>Angles count at a node only if all its sensors have one. Their sigma, in radians, is that of V in pu.</summary>
    private void AddVoltages(int bus, PgmRow[] sensors)
    {
        bool angled = sensors.All(sensor => !sensor.Phases("u_angle_measured").Any(double.IsNaN));
        foreach (PgmRow sensor in sensors)
        {
            double volts = grid.Volts(bus) / Math.Sqrt(PhasesOf(sensor)), sigma = sensor["u_sigma"] / volts;
            double[] magnitudes = sensor.Phases("u_measured"), angles = sensor.Phases("u_angle_measured");
            Complex u = angles.Any(double.IsNaN) ? magnitudes.Average() : Sequence(magnitudes, angles, turned: true);
            Add(sensor, new($"V{sensor.Id}", Voltage, bus, u.Magnitude / volts, sigma) { Unit = new("V", volts) });
            if (angled)
                Add(sensor, new($"ANGLE{sensor.Id}", MeasurementType.Angle, bus, u.Phase, sigma));
        }
    }

    private void AddPower(PgmRow sensor)
    {
        double Sigma(string name) => PhasesOf(sensor) / PgmGrid.BasePower * (sensor.Has("p_sigma") || sensor.Has("q_sigma")
            ? Math.Sqrt(sensor.Phases(name).Average(sigma => sigma * sigma))
            : sensor["power_sigma"] / Math.Sqrt(2));
        long terminal = sensor.Whole("measured_terminal_type");
        double sign = (terminal == Load ? -1 : 1) / PgmGrid.BasePower;
        var power = new Power(sensor, sign * sensor.Phases("p_measured").Sum(), sign * sensor.Phases("q_measured").Sum(),
            Sigma("p_sigma"), Sigma("q_sigma"));
        if (power.SigmaP + power.SigmaQ > Unmeasured)
            return;

        PgmRow? measured = grid.Components.GetValueOrDefault(sensor.Whole("measured_object"));
        switch (terminal, measured?.Kind)
        {
            case (Node, "node"):
                Add(sensor, $"{sensor.Id}", grid.Node(sensor, "measured_object"), null, power);
                break;
            case (Source, "source") or (Load, "sym_load" or "asym_load") or (Generator, "sym_gen" or "asym_gen"):
                _ofAppliances[measured!.Id] = [.. _ofAppliances.GetValueOrDefault(measured.Id) ?? [], power];
                break;
            case (Shunt, "shunt"):
                AddShunt(measured!, power);
                break;
            default:
                if (Terminal(sensor) is ( >= 0 and int bus, int branch))
                    Add(sensor, $"{sensor.Id}", bus, branch, power);
                break;
        }
    }

    private (int Bus, int Branch) Terminal(PgmRow sensor) =>
        sensor.Whole("measured_terminal_type") is >= 0 and long type
            && grid.Terminals.TryGetValue((sensor.Whole("measured_object"), type), out var end)
            ? end
            : throw sensor.Error("its measured_object does not exist, or has no terminal of its measured_terminal_type");

    /// <summary>A shunt draws conj(y)·V², so its sensor is a voltmeter.</summary>
    private void AddShunt(PgmRow shunt, Power power)
    {
        int bus = grid.Node(shunt, "node");
        double g = shunt["g1"] * grid.Ohms(bus) / power.SigmaP, b = -shunt["b1"] * grid.Ohms(bus) / power.SigmaQ;
        double weight = g * g + b * b;
        double v = Math.Sqrt((g * power.P / power.SigmaP + b * power.Q / power.SigmaQ) / weight);
        if (shunt.IsOn("status") && v > 0)
            Add(power.Sensor, new($"V{power.Sensor.Id}", Voltage, bus, v, 1 / (2 * v * Math.Sqrt(weight))));
        else if (shunt.IsOn("status"))
            data.File.Warn(null, $"sensor {power.Sensor.Id} is left out: no voltage makes shunt {shunt.Id} draw what it reads");
    }

    private void AddCurrent(PgmRow sensor)
    {
        if (Terminal(sensor) is not ( >= 0 and int bus, int branch))
            return;
        bool local = sensor.Whole("angle_measurement_type") == LocalAngle;
        double amperes = PgmGrid.BasePower / Math.Sqrt(3) / grid.Volts(bus), along = sensor["i_sigma"] / amperes;
        double angle = sensor["i_angle_sigma"];
        Complex i = Sequence(sensor.Phases("i_measured"), sensor.Phases("i_angle_measured"), turned: !local) / amperes;
        if (!local)
        {
            Add(sensor, new($"I{sensor.Id}", Current, bus, i.Magnitude, along) { Branch = branch, Unit = new("A", amperes) });
            Add(sensor, new($"I_ANGLE{sensor.Id}", CurrentAngle, bus, i.Phase, angle) { Branch = branch });
            return;
        }
        (double sin, double cos) = Math.SinCos(i.Phase);
        double across = angle * double.Hypot(i.Magnitude, along);
        int first = _meters.Count;
        Add(sensor, $"{sensor.Id}", bus, branch, new(sensor, i.Real, i.Imaginary, double.Hypot(along * cos, across * sin),
            double.Hypot(along * sin, across * cos)));
        _local.UnionWith(Enumerable.Range(first, _meters.Count - first));
    }

    /// <summary>
    /// A bus with no appliance injects exactly nothing, and one whose appliances all have sensors injects their sum.
    /// </summary>
    private void AddInjections()
    {
        ILookup<int, PgmRow> connected = data[PgmGrid.Injectors].Where(row => row.IsOn("status"))
            .ToLookup(row => grid.Node(row, "node"));
        List<string> unused = [];
        for (int bus = 0; bus < grid.Network.Buses.Length; bus++)
        {
            List<Power>[] sensed = [.. connected[bus].Select(appliance => _ofAppliances.GetValueOrDefault(appliance.Id) ?? [])];
            string[] ids = [.. sensed.SelectMany(powers => powers).Select(power => $"{power.Sensor.Id}")];
            if (sensed.Any(powers => powers.Count == 0))
            {
                unused.AddRange(ids);
                continue;
            }
            (double p, double sigmaP) = Sum(sensed, power => (power.P, power.SigmaP));
            (double q, double sigmaQ) = Sum(sensed, power => (power.Q, power.SigmaQ));
            PgmRow? first = sensed.FirstOrDefault()?[0].Sensor;
            Add(first, ids is [] ? $"{grid.Network.Buses[bus].Id}.zero" : string.Join('+', ids), bus, null,
                new(first!, p, q, sigmaP, sigmaQ));
        }
        if (unused.Count > 0)
            data.File.Warn(null,
                $"left out, because another appliance at their node has no sensor: {Phrase.List("sensor", "sensors", unused)}");
    }

    /// <summary>The sum, over appliances, of the weighted mean of each one's sensors.</summary>
    private static (double Value, double Sigma) Sum(List<Power>[] appliances, Func<Power, (double Value, double Sigma)> part)
    {
        double sum = 0, variance = 0;
        foreach ((double Value, double Sigma)[] readings in appliances.Select(powers => powers.Select(part).ToArray()))
        {
            double weight = readings.Sum(reading => reading.Sigma >= 0 ? 1 / (reading.Sigma * reading.Sigma) : double.NaN);
            sum += double.IsInfinity(weight) ? readings.MinBy(reading => reading.Sigma).Value
                : readings.Sum(reading => reading.Value / (reading.Sigma * reading.Sigma)) / weight;
            variance += 1 / weight;
        }
        return (sum, Math.Sqrt(variance));
    }
}
