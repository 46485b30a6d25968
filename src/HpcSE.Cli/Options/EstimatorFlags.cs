using System.CommandLine;
using HpcSE.Numerics;

namespace HpcSE.Cli;

/// <summary>The options that make up an <see cref="EstimatorOptions"/>.</summary>
internal sealed class EstimatorFlags
{
    private readonly Choice<EstimationMethod> _method =
        new("--method", "Weighted least squares, fast decoupled, or angles from active power alone.");
    private readonly Choice<LinearSolver> _solver =
        new("--solver", "How each step is solved. auto is Cholesky, or QR where the gain matrix is too ill-conditioned.");
    private readonly Choice<MatrixStorage> _storage =
        new("--storage", "How the matrices are stored. The svd solver and the lapack back end imply dense.");
    private readonly Choice<Backend> _backend = BackendChoice();
    private readonly Choice<BadData> _badData = new("--bad-data", "Remove bad measurements, only name them, or do not look.");
    private readonly IterationFlags _iteration;

    public EstimatorFlags(Command command)
    {
        foreach (Option option in (Option[])[_method, _solver, _storage, _backend, _badData])
            command.Add(option);
        _iteration = new(command, new());
    }

    public static Choice<Backend> BackendChoice() =>
        new("--backend", "Whose code does the linear algebra; see 'hpcse backends'.");

    /// <summary>Refuses a named back end that is missing.</summary>
    public static void Require(Backend backend) => new EstimatorOptions { Backend = backend }.Validate();

    /// <summary>The options, checked: call it before reading any file.</summary>
    public EstimatorOptions Read(ParseResult call)
    {
        EstimatorOptions options = _iteration.Read(call) with
        {
            Method = _method.Read(call),
            Solver = _solver.Read(call),
            Storage = _storage.ReadGiven(call),
            BadData = _badData.Read(call),
            Backend = _backend.Read(call),
        };
        options.Validate();
        return options;
    }
}
