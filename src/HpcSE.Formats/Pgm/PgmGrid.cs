using System.Numerics;

namespace HpcSE.Formats;

/// <summary>The network of a power-grid-model dataset, on its base of 1 MVA.</summary>
internal sealed class PgmGrid
{
    public const double BasePower = 1e6;

    // The files do not state it.
    private const double Hertz = 50;

    public static readonly string[] Injectors = ["source", "sym_gen", "asym_gen", "sym_load", "asym_load"];

    private static readonly string[] Known =
    [
        .. Injectors, "node", "line", "link", "generic_branch", "transformer", "three_winding_transformer", "shunt",
        "sym_voltage_sensor", "asym_voltage_sensor", "sym_power_sensor", "asym_power_sensor", "sym_current_sensor",
        "asym_current_sensor", "fault", "transformer_tap_regulator", "voltage_regulator",
    ];

    private readonly List<Bus> _buses = [];
    private readonly List<Branch> _branches = [];
    private readonly List<Generator> _generators = [];
    private readonly Dictionary<long, int> _nodes = [];

    public PgmGrid(PgmDataset data)
    {
        if (data.Kinds.Except(Known).FirstOrDefault() is { } unknown)
            throw data.File.Error($"components of the kind {InputFile.Quote(unknown)} are not modelled, and may change the "
                + "estimate");
        foreach (PgmRow row in data[Known].Where(row => !Components.TryAdd(row.Id, row)))
            throw row.Error("its id is used twice");
        foreach (PgmRow node in data["node"])
            _nodes[node.Id] = AddBus($"{node.Id}", node["u_rated"] is > 0 and < 1e9
                ? node["u_rated"] : throw node.Error("u_rated must be positive"));
        if (_buses.Count == 0)
            throw data.File.Error("the network has no node");
        foreach (PgmRow row in data["line", "link", "generic_branch", "transformer"])
            Add(row, $"{row.Id}", TwoEnded(row, Node(row, "from_node"), Node(row, "to_node")), row.IsOn("from_status"),
                row.IsOn("to_status"), 0, 1);
        foreach (PgmRow row in data["three_winding_transformer"])
            AddThreeWindings(row);
        foreach (PgmRow row in data[[.. Injectors, "shunt"]].Where(row => row.IsOn("status")))
            AddAppliance(row, Node(row, "node"));
        Network = new Network(BasePower / 1e6, _buses, _branches, _generators);
    }

    public Network Network { get; }

    public Dictionary<long, PgmRow> Components { get; } = [];

    /// <summary>The bus and branch of each connected branch end, by the component's id and the sensors' terminal type.</summary>
    public Dictionary<(long Id, long Terminal), (int Bus, int Branch)> Terminals { get; } = [];

    public int Node(PgmRow row, string name) =>
        _nodes.TryGetValue(row.Whole(name), out int bus) ? bus : throw row.Error($"its {name} does not exist");

    public double Volts(int bus) => 1e3 * _buses[bus].BaseKv;

    public double Ohms(int bus) => Volts(bus) * Volts(bus) / BasePower;

    private int AddBus(string id, double volts)
    {
        _buses.Add(new(id) { BaseKv = volts / 1e3 });
        return _buses.Count - 1;
    }

    /// <summary>A branch that is open at one end still draws its charging, so that end gets a bus of its own.</summary>
    private void Add(PgmRow row, string name, Branch branch, bool fromOn, bool toOn, int fromTerminal, int toTerminal)
    {
        branch = branch with { Name = name, InService = branch.HasNoImpedance ? fromOn && toOn : fromOn || toOn };
        if (branch.InService && !fromOn)
            branch = branch with { From = AddBus($"{name}:from", Volts(branch.From)) };
        if (branch.InService && !toOn)
            branch = branch with { To = AddBus($"{name}:to", Volts(branch.To)) };
        if (NetworkRules.Fault(branch, _buses.Count) is { } fault)
            throw row.Error(fault);
        Terminals[(row.Id, fromTerminal)] = (fromOn ? branch.From : -1, _branches.Count);
        Terminals[(row.Id, toTerminal)] = (toOn ? branch.To : -1, _branches.Count);
        _branches.Add(branch);
    }

    private Branch TwoEnded(PgmRow row, int from, int to)
    {
        switch (row.Kind)
        {
            case "link":
                return new(from, to, 0, 0);
            case "line" when Math.Abs(Volts(from) - Volts(to)) > 1e-8:
                throw row.Error("its nodes have different rated voltages");
            case "line":
                return Pi(from, to, new(row["r1"], row["x1"]), Math.Tau * Hertz * row["c1"] * new Complex(row["tan1"], 1), 1, 0);
            case "generic_branch":
                return Pi(from, to, new(row["r1"], row["x1"]), new(row["g1"], row["b1"]), row["k", 1], row["theta", 0]);
            default:
                var tap = new PgmTap(row);
                (double u1, double u2) = (row["u1"] + tap.Volts(side: 0), row["u2"] + tap.Volts(side: 1));
                return Transformer(from, to, u1, u2, row["sn"], tap.Adjusted("uk"), tap.Adjusted("pk"), row["i0"], row["p0"],
                    row.Whole("clock"));
        }
    }

    /// <summary>Ohms and siemens are as seen from the to side.</summary>
    private Branch Pi(int from, int to, Complex series, Complex shunt, double ratio, double shift)
    {
        (series, shunt) = (series / Ohms(to), shunt * Ohms(to));
        return new(from, to, series.Real, series.Imaginary)
        {
            B = shunt.Imaginary,
            FromShunt = shunt.Real / 2 / (ratio * ratio),
            ToShunt = shunt.Real / 2,
            Tap = ratio,
            Shift = Angle.Wrap(shift),
        };
    }

    private Branch Transformer(
        int from, int to, double u1, double u2, double sn, double uk, double pk, double i0, double p0, long clock)
    {
        static double Rest(double whole, double part) => Math.Sqrt(Math.Max(whole * whole - part * part, 0));
        Complex series = new Complex(pk / sn, Math.CopySign(Rest(uk, pk / sn), uk)) * (u2 * u2 / sn);
        Complex shunt = new Complex(p0, -Rest(i0 * sn, p0)) / (u2 * u2);
        return Pi(from, to, series, shunt, u1 / u2 / (Volts(from) / Volts(to)), clock * Math.PI / 6);
    }

    /// <summary>Three transformers to a star point at the first winding's voltage.</summary>
    private void AddThreeWindings(PgmRow row)
    {
        var tap = new PgmTap(row);
        double[] sn = [row["sn_1"], row["sn_2"], row["sn_3"]];
        double Between(string name, int a, int b, int power) =>
            tap.Adjusted($"{name}_{Math.Min(a, b) + 1}{Math.Max(a, b) + 1}") / Math.Pow(Math.Min(sn[a], sn[b]), power);
        double Leg(string name, int w, int power) => Math.Pow(sn[w], power) / 2
            * (Between(name, w, (w + 1) % 3, power) + Between(name, w, (w + 2) % 3, power)
                - Between(name, (w + 1) % 3, (w + 2) % 3, power));

        int star = AddBus($"{row.Id}:star", Volts(Node(row, "node_1")));
        for (int w = 0; w < 3; w++)
        {
            Branch leg = Transformer(Node(row, $"node_{w + 1}"), star, row[$"u{w + 1}"] + tap.Volts(w), row["u1"] + tap.Volts(0),
                sn[w],
                Leg("uk", w, 1), Leg("pk", w, 2), w == 0
                    ? row["i0"]
                    : 0, w == 0 ? row["p0"] : 0, w == 0 ? 0 : -row.Whole($"clock_1{w + 1}"));
            Add(row, $"{row.Id}:{w + 1}", leg, row.IsOn($"status_{w + 1}"), toOn: true, 6 + w, -1);
        }
    }

    private void AddAppliance(PgmRow row, int node)
    {
        Bus bus = _buses[node];
        if (row.Kind == "shunt")
        {
            bus = bus with { ShuntG = bus.ShuntG + row["g1"] * Ohms(node), ShuntB = bus.ShuntB + row["b1"] * Ohms(node) };
        }
        else if (row.Kind == "source")
        {
            bus = bus with { Type = BusType.Reference, Voltage = row["u_ref", 1] };
            _generators.Add(new(node) { Voltage = bus.Voltage });
        }
        else
        {
            // A bus with an appliance is no zero injection, whatever its schedule adds up to.
            double sign = (row.Kind.EndsWith("load", StringComparison.Ordinal) ? 1 : -1) / BasePower;
            double p = bus.LoadP + sign * row.Phases("p_specified").Sum(), q = bus.LoadQ + sign * row.Phases("q_specified").Sum();
            bus = bus with { LoadP = p == 0 && q == 0 ? double.Epsilon : p, LoadQ = q };
        }
        _buses[node] = NetworkRules.Fault(bus) is { } fault ? throw row.Error(fault) : bus;
    }
}

/// <summary>Where a transformer's tap changer stands.</summary>
internal readonly struct PgmTap
{
    private readonly PgmRow _row;
    private readonly double _min, _max, _nominal, _position;

    public PgmTap(PgmRow row)
    {
        (_row, _min, _max, _nominal) = (row, row.Whole("tap_min"), row.Whole("tap_max"), row["tap_nom", 0]);
        _position = Math.Clamp(row["tap_pos", _nominal], Math.Min(_min, _max), Math.Max(_min, _max));
    }

    /// <summary>What it adds to the rated voltage of a winding.</summary>
    public double Volts(int side) =>
        _row.Whole("tap_side") == side ? (_max > _min ? 1 : -1) * (_position - _nominal) * _row["tap_size"] : 0;

    /// <summary>A short-circuit figure, on the line from its nominal value to the one at that end of the range.</summary>
    public double Adjusted(string name)
    {
        bool upper = _position >= Math.Min(_nominal, _max) && _position <= Math.Max(_nominal, _max);
        double nominal = _row[name], span = (upper ? _max : _min) - _nominal;
        return span == 0
            ? nominal
            : nominal + (_position - _nominal) / span * (_row[$"{name}_{(upper ? "max" : "min")}", nominal] - nominal);
    }
}
