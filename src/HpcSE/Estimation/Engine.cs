using HpcSE.Numerics;

namespace HpcSE;

/// <summary>What is behind an <see cref="Estimator"/>: the model, the readings and a method, wired together.</summary>
internal sealed class Engine : IDisposable
{
    // About what a transmission grid needs.
    private const int BytesPerBus = 1500;

    private readonly Arena _arena;
    private readonly IMethod _method;

    public Engine(Scan plan, EstimatorOptions options)
    {
        (Plan, Options) = (plan, options);
        IBlockKernel kernel = Backends.BlockKernel(options.Backend);
        Backend = kernel is NativeKernel ? Backend.Native : Backend.Managed;

        _arena = new Arena((long)BytesPerBus * plan.Network.Buses.Length);
        var layout = new Layout(plan, _arena);
        Model = new GridModel(layout, plan.Network, new Islands(plan.Network, plan.Meters));
        bool[] usable = new bool[plan.Meters.Length];
        for (int k = 0; k < usable.Length; k++)
            usable[k] = ExclusionOf(k) == Exclusion.None;
        Readings = new Readings(plan, layout, usable);
        Problem = new LeastSquares(Model, Readings);
        Pins = new Pins(Model, Readings);
        Results = new ResultWriter(this);

        var gain = new BlockCholesky(layout.Schedule, kernel);
        var halves = new HalfSteps(Problem, Pins, gain);
        var starts = new StartStates(Model, Readings, Pins);
        _method = options.Method switch
        {
            EstimationMethod.Decoupled => new DecoupledMethod(Problem, halves, starts, options),
            EstimationMethod.Dc => new DcMethod(Model, halves, starts, options),
            _ => new WlsMethod(Problem, new GaussNewton(Problem, Pins, gain, options), halves, starts, options),
        };
    }

    public Scan Plan { get; }

    public EstimatorOptions Options { get; }

    public Backend Backend { get; }

    public GridModel Model { get; }

    public Readings Readings { get; }

    public LeastSquares Problem { get; }

    public Pins Pins { get; }

    public ResultWriter Results { get; }

    public Outcome Outcome { get; private set; }

    public EstimateSummary Summary { get; private set; }

    public void Estimate(ReadOnlySpan<double> values)
    {
        Readings.Load(values);
        Pins.Update();
        int unknowns = Pins.FreeAngles + (Options.Method == EstimationMethod.Dc ? 0 : Pins.FreeMagnitudes);
        Outcome = _method.Run();
        Summary = new()
        {
            Verdict = Outcome.Converged ? Verdict.Unchecked : Verdict.Failed,
            Converged = Outcome.Converged,
            Iterations = Outcome.Iterations,
            Objective = Outcome.Converged ? Problem.Objective() : double.NaN,
            DegreesOfFreedom = Readings.UsedCount - unknowns,
        };
    }

    public void Dispose() => _arena.Dispose();

    /// <summary>Why a meter can take no part, whatever it reads.</summary>
    public Exclusion ExclusionOf(int measurement) => Plan.Meters[measurement] switch
    {
        { Status: MeasurementStatus.Off } => Exclusion.Off,
        { Bus: int bus } when Model.Islands.Of[bus] == Islands.Dead => Exclusion.DeadBus,
        { Branch: int branch and >= 0 } when !Model.Carries(branch) => Exclusion.OpenBranch,
        { Type: not MeasurementType.ActivePower } when Options.Method == EstimationMethod.Dc => Exclusion.Method,
        { IsCurrent: true } when Options.Method == EstimationMethod.Decoupled => Exclusion.Method,
        _ => Exclusion.None,
    };
}

/// <summary>Why a meter takes no part.</summary>
internal enum Exclusion
{
    None,
    Off,
    DeadBus,
    OpenBranch,

    /// <summary>The method has no use for its kind.</summary>
    Method,
}
