using System.CommandLine;
using System.Text.Json;

namespace HpcSE.Cli;

/// <summary><c>hpcse estimate</c>: the state, the flows and a verdict.</summary>
internal sealed class EstimateCommand : ToolCommand
{
    private readonly CaseArguments _case;
    private readonly EstimatorFlags _flags;
    private readonly Option<string> _out = CsvFolder.Option("buses.csv, branches.csv and measurements.csv");

    public EstimateCommand()
        : base("estimate", "Estimate the voltages and flows, and say how far they can be trusted.",
            "hpcse estimate cases/ieee14/ieee14.m cases/ieee14/ieee14.csv",
            "hpcse estimate cases/ieee118/ieee118.m cases/ieee118/ieee118.csv --method decoupled --out results")
    {
        Add(_out);
        _case = new(this);
        _flags = new(this);
    }

    public override ExitCode Run(ParseResult call, Terminal terminal)
    {
        EstimatorOptions options = _flags.Read(call);
        EstimateResult result = Estimator.Estimate(_case.Read(call, terminal), options);

        string? folder = call.GetValue(_out);
        if (folder is not null)
            CsvFolder.Write(folder, EstimateTables.ForCsv(result), _case.Paths(call));

        if (call.GetValue(Json))
            terminal.Json(json => WriteJson(json, result));
        else
            WriteSummary(terminal, result, folder);
        return result.Summary.IsUsable ? ExitCode.Usable : ExitCode.Untrustworthy;
    }

    private static void WriteJson(Utf8JsonWriter json, EstimateResult result)
    {
        EstimateSummary summary = result.Summary;
        json.Write("verdict", summary.Verdict.Word());
        json.WriteList("notes", result.Notes);
        json.Write("method", result.Method.Word());
        json.Write("solver", result.Solver.Word());
        json.Write("storage", result.Storage.Word());
        json.Write("backend", result.Backend.Word());
        json.Write("converged", summary.Converged);
        json.Write("iterations", summary.Iterations);
        json.Write("objective", summary.Objective);
        json.Write("objective_limit", summary.ObjectiveLimit);
        json.Write("degrees_of_freedom", summary.DegreesOfFreedom);
        foreach (Table table in EstimateTables.ForJson(result))
            json.Write(table);
    }

    private static void WriteSummary(Terminal terminal, EstimateResult result, string? folder)
    {
        EstimateSummary summary = result.Summary;
        Network network = result.Scan.Network;
        int used = result.Measurements.Count(measurement => measurement.State == MeasurementState.Used);
        int added = result.Measurements.Count(measurement => measurement.State == MeasurementState.Added);

        terminal.Line($"Verdict: {summary.Verdict.Word()}");
        foreach (string note in result.Notes)
            terminal.Line($"  {note}");
        terminal.Line();
        terminal.Field("Method",
            $"{result.Method.Word()}, {result.Storage.Word()} {result.Solver.Word()}, {result.Backend.Word()} back end");
        terminal.Field("Network", $"{network.Buses.Length} buses, {network.Branches.Length} branches");
        terminal.Field("Measurements",
            $"{used} of {result.Measurements.Length - added} used{(added > 0 ? $", {added} zero injections added" : "")}");
        terminal.Field("Iterations", $"{summary.Iterations}, {(summary.Converged ? "converged" : "not converged")}");
        if (double.IsFinite(summary.Objective))
            terminal.Field("Objective", $"{summary.Objective:G6} at {summary.DegreesOfFreedom} degrees of freedom");
        if (result.Method != EstimationMethod.Dc)
            WriteRange(terminal, "Voltage", result, bus => bus.Voltage, "pu");
        WriteRange(terminal, "Angle", result, bus => double.RadiansToDegrees(bus.Angle), "deg");
        if (folder is not null)
            terminal.Field("Tables", $"buses.csv, branches.csv and measurements.csv in {folder}");
        else if (summary.Converged)
            terminal.Field("Tables", "add --out DIR or --json for every bus, branch and measurement");
    }

    private static void WriteRange(
        Terminal terminal, string label, EstimateResult result, Func<BusEstimate, double> read, string unit)
    {
        int low = -1, high = -1;
        for (int i = 0; i < result.Buses.Length; i++)
        {
            if (result.Buses[i].Island is null || !double.IsFinite(At(i)))
                continue;
            low = low < 0 || At(i) < At(low) ? i : low;
            high = high < 0 || At(i) > At(high) ? i : high;
        }
        if (low >= 0)
            terminal.Field(label, $"{Describe(low)} to {Describe(high)}");

        double At(int bus) => read(result.Buses[bus]);
        string Describe(int bus) => $"{At(bus):F4} {unit} (bus {result.Scan.Network.Buses[bus].Id})";
    }
}
