using System.CommandLine;
using System.Globalization;
using HpcSE.Formats;

namespace HpcSE.Cli;

/// <summary><c>hpcse convert</c>: any network as a MATPOWER case, and its measurements as a CSV file.</summary>
internal sealed class ConvertCommand : ToolCommand
{
    // The floor that a measurement file gives a sigma in percent.
    private const double SigmaFloor = 1e-5;

    private readonly CaseArguments _case;
    private readonly Option<string> _out = CsvFolder.Option("network.m and measurements.csv");

    public ConvertCommand()
        : base("convert", "Write a network as a MATPOWER case, and its measurements as a CSV file.",
            "hpcse convert cases/ieee14/ieee14.m cases/ieee14/ieee14.csv --out converted")
    {
        _case = new(this);
        _out.Required = true;
        Add(_out);
    }

    public override ExitCode Run(ParseResult call, Terminal terminal)
    {
        (string[] inputs, string folder) = (_case.Paths(call), call.GetRequiredValue(_out));
        Scan scan = inputs is [string path] ? ReadAlone(path, terminal) : _case.Read(call, terminal);
        string[] files = Write(scan, folder, inputs, terminal.Warn);
        if (call.GetValue(Json))
            terminal.Json(json => json.WriteList("files", files));
        else
            terminal.Line($"Wrote {string.Join(" and ", files)}");
        return ExitCode.Usable;
    }

    /// <summary>Writes the files, and returns their paths.</summary>
    public static string[] Write(Scan original, string folder, string[] inputs, Action<string> warn)
    {
        Scan scan = Portable.Rename(original, warn);
        Table[] tables = scan.Measurements.IsEmpty ? [] : [Measurements(scan)];
        CsvFolder.Write(folder, tables, inputs, new OutputFile("network.m", path =>
        {
            using StreamWriter file = File.CreateText(path);
            MatpowerWriter.Write(file, scan.Network, "network");
        }));
        if (MatpowerWriter.HasBranchShunts(scan.Network))
            warn("Shunts at branch ends are in the table branch_shunt, which HpcSE reads and MATPOWER ignores.");
        if (scan.Network.HasLinks || scan.Network.IndexOfBus("0") >= 0)
            warn("The case has closed switches or a bus 0, which HpcSE takes and MATPOWER's own solvers do not.");
        if (scan.Flagged)
            warn("SCADA flagged this scan as holding bad data. A measurement file has no place for that flag.");
        if (scan.Measurements.Count(m => m.RelativeSigma > 0 && !IsPercent(m)) is > 0 and int count)
            warn($"Relative sigmas with a floor of their own ({count}) are written as their values at these readings.");
        return [Path.Combine(folder, "network.m"), .. tables.Select(table => Path.Combine(folder, $"{table.Name}.csv"))];
    }

    private static Scan ReadAlone(string path, Terminal terminal)
    {
        NetworkContent content = NetworkFile.Read(InputFile.Open(path, terminal.Warn));
        return content.ReadScan?.Invoke() ?? new(content.Network, []);
    }

    private static bool IsPercent(Measurement m) => m is { RelativeSigma: > 0, Sigma: SigmaFloor };

    private static Cell Exact(double x) =>
        double.IsFinite(x) ? new((x + 0.0).ToString(CultureInfo.InvariantCulture), IsText: false) : Cell.Unknown;

    private static Table Measurements(Scan scan)
    {
        var rows = scan.Measurements;
        Cell Sigma(Measurement m) => IsPercent(m)
            ? string.Create(CultureInfo.InvariantCulture, $"{100 * m.RelativeSigma}%")
            : Exact(double.MaxNumber(m.Sigma, m.RelativeSigma * Math.Abs(m.Value)) * m.Unit.Base);
        return MeterTable.Of(scan, k => Exact(rows[k].Value * rows[k].Unit.Base), k => Sigma(rows[k]),
            new("status", k => rows[k].Status.Word()));
    }
}
