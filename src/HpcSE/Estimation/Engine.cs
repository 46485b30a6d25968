using HpcSE.Numerics;

namespace HpcSE;

/// <summary>What is behind an <see cref="Estimator"/>: the model, the readings and a method, wired together.</summary>
internal sealed class Engine : IDisposable
{
    // About what a transmission grid needs.
    private const int BytesPerBus = 1500;

    private readonly Arena _arena;
    private readonly IMethod _method;
    private readonly double[] _values;

    public Engine(Scan given, EstimatorOptions options)
    {
        (Plan, Options, Choice) = (ZeroInjections.AddTo(given, options.ZeroInjection), options, SolverChoice.Of(options));
        GivenCount = given.Meters.Length;
        _values = Plan.Meters.Length > GivenCount ? Plan.CopyValues() : [];

        _arena = new Arena((long)BytesPerBus * Plan.Network.Buses.Length);
        var layout = new Layout(Plan, _arena);
        Model = new GridModel(layout, Plan.Network, new Islands(Plan.Network, Plan.Meters));
        bool[] usable = new bool[Plan.Meters.Length];
        for (int k = 0; k < usable.Length; k++)
            usable[k] = ExclusionOf(k) == Exclusion.None;
        Readings = new Readings(Plan, Model, usable);
        Problem = new LeastSquares(Model, Readings);
        Constraints = new ExactConstraints(Problem);
        Pins = new Pins(Model, Readings);
        Starts = new StartStates(Model, Readings, Pins);
        Results = new ResultWriter(this);

        var gain = new BlockCholesky(layout.Schedule, Backends.BlockKernel(Choice.IsTuned ? Choice.Backend : Backend.Auto));
        var halves = new HalfSteps(Problem, Pins, gain);
        _method = options.Method switch
        {
            EstimationMethod.Decoupled => new DecoupledMethod(Problem, halves, Starts, options),
            EstimationMethod.Dc => new DcMethod(Model, halves, Starts, options),
            _ => new WlsSolvers(
                new WlsMethod(Problem, new GaussNewton(Problem, Constraints, options), halves, Starts, options), Choice,
                new BlockStep(Problem, Pins, gain), choice => new MatrixStep(Problem, Pins, Constraints, choice),
                mayMove: options.Solver == LinearSolver.Auto),
        };
    }

    /// <summary>The caller's measurements, and then those that the options add.</summary>
    public Scan Plan { get; }

    /// <summary>How many are the caller's.</summary>
    public int GivenCount { get; }

    public EstimatorOptions Options { get; }

    public SolverChoice Choice { get; }

    /// <summary>The solver that gave the last estimate.</summary>
    public SolverChoice Used => (_method as WlsSolvers)?.Used ?? Choice;

    public GridModel Model { get; }

    public Readings Readings { get; }

    public LeastSquares Problem { get; }

    public ExactConstraints Constraints { get; }

    public Pins Pins { get; }

    public StartStates Starts { get; }

    public ResultWriter Results { get; }

    public Outcome Outcome { get; private set; }

    public EstimateSummary Summary { get; private set; }

    /// <summary>Takes a reading for each of the caller's measurements.</summary>
    public void Load(ReadOnlySpan<double> values)
    {
        if (_values.Length > 0)
            values.CopyTo(_values);
        Readings.Load(_values.Length > 0 ? _values : values);
        Pins.Update();
    }

    public void Estimate(ReadOnlySpan<double> values)
    {
        Load(values);
        Problem.AlgebraClock.Reset();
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

    public void Dispose()
    {
        (_method as IDisposable)?.Dispose();
        _arena.Dispose();
    }

    /// <summary>The id of a bus in the layout's order.</summary>
    public string BusId(int bus) => Plan.Network.Buses[Model.Layout.Symbolic.Order[bus]].Id;

    public MeasurementState StateOf(int measurement) =>
        Readings.MeterWeights[measurement] == 0 ? MeasurementState.Ignored
        : measurement < GivenCount ? MeasurementState.Used
        : MeasurementState.Added;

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
