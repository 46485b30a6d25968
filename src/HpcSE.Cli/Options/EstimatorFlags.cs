using System.CommandLine;
using HpcSE.Numerics;

namespace HpcSE.Cli;

/// <summary>The options that make up an <see cref="EstimatorOptions"/>.</summary>
internal sealed class EstimatorFlags
{
    private static readonly EstimatorOptions Defaults = new();

    private readonly Choice<EstimationMethod> _method =
        new("--method", "Weighted least squares, fast decoupled, or angles from active power alone.");
    private readonly Choice<Backend> _backend = BackendChoice();
    private readonly Choice<StartPoint> _start =
        new("--start", "Start from a linear estimate, from a flat profile, or from the network file's voltages.");
    private readonly PositiveOption<double> _tolerance =
        new("--tolerance", Defaults.Tolerance, "Stop at a step below this size, in pu and radians.");
    private readonly Choice<StepNorm> _norm = new("--norm", "The size of a step: its largest entry, or the sum of them all.");
    private readonly PositiveOption<int> _maxIterations =
        new("--max-iterations", Defaults.MaxIterations, "The most iterations from one start.");

    public EstimatorFlags(Command command)
    {
        Option[] options =
        [
            _method, _backend, _start, _tolerance, _norm, _maxIterations,
            new Choice("--solver", "How each step is solved.", "auto", "cholesky"),
            new Choice("--storage", "How the matrices are stored.", "sparse"),
            new Choice("--bad-data", "What to do about bad measurements.", "off"),
            new Choice("--zero-injection", "What to assume at buses without load or generation.", "off"),
        ];
        foreach (Option option in options)
            command.Add(option);
    }

    public static Choice<Backend> BackendChoice() =>
        new("--backend", "Whose code does the linear algebra; see 'hpcse backends'.");

    public EstimatorOptions Read(ParseResult call) => new()
    {
        Method = _method.Read(call),
        Backend = _backend.Read(call),
        Start = _start.Read(call),
        Tolerance = call.GetValue(_tolerance),
        Norm = _norm.Read(call),
        MaxIterations = call.GetValue(_maxIterations),
    };
}
