namespace HpcSE.Formats;

/// <summary>The tables of a MATPOWER case, and what their columns mean.</summary>
internal sealed class MatpowerCase
{
    private enum BusColumn { Number, Type, Pd, Qd, Gs, Bs, Area, Vm, Va, BaseKv, Zone, Vmax, Vmin, Count }

    private enum GenColumn { Bus, Pg, Qg, Qmax, Qmin, Vg, MBase, Status, Pmax, Pmin, Count }

    private enum BranchColumn { From, To, R, X, B, RateA, RateB, RateC, Tap, Shift, Status, Count }

    private enum DcLineColumn { From, To, Status, Count }

    public double? BaseMva { get; set; }

    /// <summary>The tables by field name: bus, gen, branch and dcline.</summary>
    public Dictionary<string, MatpowerTable> Tables { get; } = [];

    public Network ToNetwork(InputFile file)
    {
        double baseMva = BaseMva ?? throw file.Error("the case does not set baseMVA");
        MatpowerTable bus = Table(file, "bus", (int)BusColumn.Count);
        MatpowerTable gen = Table(file, "gen", (int)GenColumn.Count);
        MatpowerTable branch = Table(file, "branch", (int)BranchColumn.Count);
        if (bus.Rows == 0)
            throw file.Error("the bus table is empty");

        var faults = new FaultList(file);
        var numbers = new BusNumbers(bus.Rows);
        Bus[] buses = ReadBuses(bus, baseMva, numbers, faults);
        Generator[] generators = ReadGenerators(gen, baseMva, numbers, bus.Rows, faults);
        Branch[] branches = ReadBranches(branch, numbers, bus.Rows, faults);
        faults.ThrowIfAny();
        if (Tables.ContainsKey("dcline"))
            WarnOfDcLines(file, Table(file, "dcline", (int)DcLineColumn.Count));
        return new(baseMva, buses, branches, generators);
    }

    private MatpowerTable Table(InputFile file, string name, int columns)
    {
        if (!Tables.TryGetValue(name, out MatpowerTable? table))
            throw file.Error($"the case has no {name} table; the file may be cut short");
        if (table.Rows > 0 && table.Columns < columns)
            throw file.Error(table.LineOf(0), $"the {name} table has {table.Columns} columns, and needs at least {columns}");
        return table;
    }

    private static Bus[] ReadBuses(MatpowerTable table, double baseMva, BusNumbers numbers, FaultList faults)
    {
        var buses = new Bus[table.Rows];
        for (int i = 0; i < buses.Length; i++)
        {
            double Cell(BusColumn column) => table[i][(int)column];
            BusType? type = Cell(BusColumn.Type) switch
            {
                1 => BusType.Load,
                2 => BusType.Generator,
                3 => BusType.Reference,
                4 => BusType.Isolated,
                _ => null,
            };
            buses[i] = new(BusNumbers.Id(Cell(BusColumn.Number)))
            {
                Type = type ?? default,
                BaseKv = Cell(BusColumn.BaseKv),
                ShuntG = Cell(BusColumn.Gs) / baseMva,
                ShuntB = Cell(BusColumn.Bs) / baseMva,
                LoadP = Cell(BusColumn.Pd) / baseMva,
                LoadQ = Cell(BusColumn.Qd) / baseMva,
                Voltage = Cell(BusColumn.Vm),
                Angle = double.DegreesToRadians(Cell(BusColumn.Va)),
            };
            string? fault = numbers.Add(Cell(BusColumn.Number), i)
                ?? (type is null ? "its type must be 1, 2, 3 or 4" : NetworkRules.Fault(buses[i]));
            if (fault is not null)
                faults.Add(table.LineOf(i), $"bus {buses[i].Id}: {fault}");
        }
        return buses;
    }

    private static Generator[] ReadGenerators(
        MatpowerTable table, double baseMva, BusNumbers numbers, int buses, FaultList faults)
    {
        var generators = new Generator[table.Rows];
        for (int g = 0; g < generators.Length; g++)
        {
            double Cell(GenColumn column) => table[g][(int)column];
            generators[g] = new(numbers.IndexOf(Cell(GenColumn.Bus)))
            {
                P = Cell(GenColumn.Pg) / baseMva,
                Q = Cell(GenColumn.Qg) / baseMva,
                MinQ = Cell(GenColumn.Qmin) / baseMva,
                MaxQ = Cell(GenColumn.Qmax) / baseMva,
                Voltage = Cell(GenColumn.Vg),
                InService = Cell(GenColumn.Status) > 0,
            };
            string? fault = numbers.Missing(Cell(GenColumn.Bus))
                ?? (double.IsNaN(Cell(GenColumn.Status)) ? "its status is NaN" : NetworkRules.Fault(generators[g], buses));
            if (fault is not null)
                faults.Add(table.LineOf(g), $"generator {g + 1}: {fault}");
        }
        return generators;
    }

    private static Branch[] ReadBranches(MatpowerTable table, BusNumbers numbers, int buses, FaultList faults)
    {
        var branches = new Branch[table.Rows];
        for (int k = 0; k < branches.Length; k++)
        {
            double Cell(BranchColumn column) => table[k][(int)column];
            double from = Cell(BranchColumn.From), to = Cell(BranchColumn.To), status = Cell(BranchColumn.Status);
            branches[k] = new(numbers.IndexOf(from), numbers.IndexOf(to), Cell(BranchColumn.R), Cell(BranchColumn.X))
            {
                B = Cell(BranchColumn.B),
                Tap = Cell(BranchColumn.Tap) is not 0 and double tap ? tap : 1,
                Shift = double.DegreesToRadians(Cell(BranchColumn.Shift)),
                InService = status == 1,
            };
            string? fault = numbers.Missing(from) ?? numbers.Missing(to)
                ?? (status is 0 or 1 ? NetworkRules.Fault(branches[k], buses) : "its status must be 0 or 1");
            if (fault is not null)
                faults.Add(table.LineOf(k), $"branch {k + 1}: {fault}");
        }
        return branches;
    }

    private static void WarnOfDcLines(InputFile file, MatpowerTable table)
    {
        int[] running = [.. Enumerable.Range(0, table.Rows).Where(row => table[row][(int)DcLineColumn.Status] > 0)];
        if (running.Length > 0)
        {
            file.Warn(table.LineOf(running[0]), $"DC lines are not modelled ({running.Length} in service): "
                + "an injection measured at a terminal must include the converter's power, and a power flow leaves it out");
        }
    }
}
