using System.Numerics;

namespace HpcSE.Formats;

/// <summary>Reads a PSS/E RAW file of versions 30 to 35. Field positions count from 0.</summary>
internal sealed class RawCase(InputFile file, RawReader reader)
{
    // PSS/E's default for THRSHZ, up to which it solves a lossless line as a tie.
    private const double TieReactance = 1e-4;

    private readonly RawGrid _grid = new(reader.BaseMva);
    private readonly int _version = reader.Version;

    public static Network Read(InputFile file, string text) => new RawCase(file, new(file, text)).Read();

    private Network Read()
    {
        var tables = new RawCorrections(reader);
        var transformers = new RawTransformers(reader, _grid, tables, file);
        var devices = new RawDevices(reader, _grid, file);

        if (_version >= 34 && reader.Peek() is { StartsWithWord: true } or { EndsSection: true })
            reader.Skip("system-wide");
        Each("bus", ReadBus);
        if (_grid.Buses.Count == 0)
            throw file.Error("the case has no buses");
        ReadLoads();
        if (_version >= 31)
            Each("fixed shunt", record => AddShunt(record, record.IsOn(2), record.Pair(3)));
        Each("generator", ReadGenerator);
        Each("branch", ReadLine);
        if (_version >= 34 && reader.LastEnd?.Comment.Span.Contains("BEGIN TRANSF", StringComparison.OrdinalIgnoreCase) != true)
            Each("switching device", ReadSwitch);
        Each("transformer", transformers.Read);
        reader.Skip("area");
        Each("two-terminal DC", devices.ReadDcLine);
        Each("VSC DC", devices.ReadDcLine);
        if (_version == 30)
            Each("switched shunt", ReadSwitchedShunt);
        Each("impedance correction", tables.Read);
        Each("multi-terminal DC", devices.ReadMultiTerminal);
        foreach (string section in (string[])["multi-section line", "zone", "inter-area transfer", "owner"])
            reader.Skip(section);
        Each("FACTS", devices.ReadFacts, optional: _version == 30);
        if (_version >= 31)
            Each("switched shunt", ReadSwitchedShunt);
        if (_version >= 32)
            Each("GNE device", devices.ReadGne, optional: true);
        if (_version >= 33)
            Each("induction machine", devices.ReadInductionMachine, optional: true);
        if (_version >= 34)
            Each("substation", _ => RawSubstation.Check(reader, _grid, file), optional: true);
        if (reader.Section("last", optional: true).FirstOrDefault() is { } extra)
            file.Warn(extra.Line, $"version {_version} has no further section, so the rest of the file is not read");

        transformers.AddAll();
        devices.Balance();
        AddSwingUnits();
        return new(reader.BaseMva, _grid.Buses, _grid.Branches, _grid.Generators);
    }

    private void Each(string section, Action<RawRecord> read, bool optional = false)
    {
        foreach (RawRecord record in reader.Section(section, optional))
            read(record);
    }

    private void ReadBus(RawRecord record)
    {
        int voltage = _version == 30 ? 8 : 7;
        var bus = new Bus(BusNumbers.Id(record.Number(0)))
        {
            Name = record.Text(1, "") is { Length: > 0 } name ? name.Replace("''", "'", StringComparison.Ordinal) : null,
            BaseKv = record.Number(2, 0),
            Type = record.Code(3, "the bus type", 1, 1, 4) switch
            {
                1 => BusType.Load,
                2 => BusType.Generator,
                3 => BusType.Reference,
                _ => BusType.Isolated,
            },
            Voltage = record.Number(voltage, 1),
            Angle = double.DegreesToRadians(record.Number(voltage + 1, 0)),
        };
        _grid.Add(record, bus, record.Number(0));
        if (_version == 30)
            AddShunt(record, true, record.Pair(4));
    }

    // Meters see the constant-admittance part as load, so it must not become a shunt.
    private void ReadLoads()
    {
        int? firstDependent = null;
        foreach (RawRecord record in reader.Section("load"))
        {
            int bus = _grid.BusAt(record, 0);
            if (!record.IsOn(2))
                continue;
            double v = _grid.Buses[bus].Voltage;
            Complex dependent = record.Pair(7) * v + Complex.Conjugate(record.Pair(9)) * v * v;
            Complex generation = _version >= 34 && record.Number(16, 0) != 0 ? record.Pair(14) : 0;
            _grid.Attach(record, bus, load: (record.Pair(5) + dependent - generation) / reader.BaseMva);
            // Parts that cancel in the stored case need not do so in a scan.
            if (_grid.Buses[bus] is { LoadP: 0, LoadQ: 0 } && (record.Pair(5), dependent, generation) != (0, 0, 0))
                _grid.Attach(record, bus, load: RawGrid.TokenLoad);
            firstDependent ??= dependent == 0 ? null : record.Line;
        }
        if (firstDependent is not null)
            file.Warn(firstDependent, "constant-current and constant-admittance loads are fixed at the stored voltage");
    }

    private void AddShunt(RawRecord record, bool on, Complex mva) =>
        _grid.Attach(record, _grid.BusAt(record, 0), shunt: on ? mva / reader.BaseMva : 0);

    private void ReadSwitchedShunt(RawRecord record) => AddShunt(
        record,
        _version < 32 || record.IsOn(_version == 35 ? 4 : 3),
        new(0, record.Number(_version switch { < 32 => 7, < 35 => 9, _ => 11 }, 0)));

    private void ReadGenerator(RawRecord record)
    {
        int bus = _grid.BusAt(record, 0);
        double q = record.Number(3, 0), maxQ = record.Number(4, 9999), minQ = record.Number(5, -9999);
        // The set point is not the voltage of a unit that regulates another bus, or that has run into a limit.
        bool remote = record.Number(7, 0) is not 0 and var regulated && regulated != record.Number(0);
        bool limited = _grid.HasState && (q >= maxQ || q <= minQ) && _grid.Buses[bus].Type != BusType.Reference;
        _grid.Add(record, new Generator(bus)
        {
            P = record.Number(2, 0) / reader.BaseMva,
            Q = q / reader.BaseMva,
            MaxQ = maxQ / reader.BaseMva,
            MinQ = minQ / reader.BaseMva,
            Voltage = remote || limited ? _grid.Buses[bus].Voltage : record.Number(6, 1),
            InService = record.IsOn(_version == 35 ? 15 : 14),
        });
    }

    // Without a unit, the power flow would hand the balance to another bus.
    private void AddSwingUnits()
    {
        HashSet<int> supplied = [.. _grid.Generators.Select(unit => unit.Bus)];
        foreach ((int index, Bus bus) in _grid.Buses.Index())
        {
            if (bus.Type == BusType.Reference && !supplied.Contains(index))
                _grid.Generators.Add(new(index) { Voltage = bus.Voltage });
        }
    }

    private void ReadLine(RawRecord record)
    {
        int shunts = _version >= 34 ? 19 : 9;
        AddLine(record, new Branch(_grid.BusAt(record, 0), _grid.BusAt(record, 1), record.Number(3, 0), record.Number(4))
        {
            B = record.Number(5, 0),
            FromShunt = record.Pair(shunts),
            ToShunt = record.Pair(shunts + 2),
            InService = record.IsOn(shunts + 4),
        });
    }

    // Status 2 is a breaker that is stuck closed.
    private void ReadSwitch(RawRecord record) =>
        AddLine(record, new Branch(_grid.BusAt(record, 0), _grid.BusAt(record, 1), 0, record.Number(3, TieReactance))
        {
            InService = record.Code(16, "the status", 1, 0, 2) != 0,
        });

    private void AddLine(RawRecord record, Branch line)
    {
        (Bus from, Bus to) = (_grid.Buses[line.From], _grid.Buses[line.To]);
        if (line.From == line.To)
        {
            file.Warn(record.Line, $"this branch has both ends at bus {from.Id}, so it is left out");
            return;
        }
        // A voltage drop in the stored state shows that the case was solved with the reactance.
        bool tie = line.R == 0 && Math.Abs(line.X) <= TieReactance
            && (!line.InService || (from.Voltage, from.Angle) == (to.Voltage, to.Angle));
        _grid.Add(record, line with { X = tie ? 0 : line.X, Name = _grid.CircuitName(record.Text(2, "1"), line.From, line.To) });
    }
}
