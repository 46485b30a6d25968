namespace HpcSE;

/// <summary>
/// Aboonabi's estimators. Each column of the Jacobian, or of its U·Σ, nominates as many equations as there are unknowns. A rule
/// picks one of these sets, and the step solves it exactly.
/// </summary>
internal sealed unsafe class ContractionMethod(Engine engine) : IMethod
{
    /// <summary>The work grows with up to the fourth power of the size.</summary>
    public const int MostBuses = 200;

    // On noisy data the selection can cycle, so it is held after this many iterations, or after a step this small.
    private const int MostSelections = 10;
    private const double SettledStep = 1e-3;

    // In radians and ln V.
    private const double LargestStep = 0.5;

    // Of the objective: a set must gain more than rounding to displace another.
    private const double LeastGain = 1e-9;

    private readonly ContractionRank _rank = new(engine);
    private readonly double[] _step = new double[engine.Model.Voltages.Span.Length];
    private readonly List<int> _candidate = [], _selected = [];
    private ContractionEquations _equations = null!;
    private ContractionColumns _columns = null!;
    private int _pinsVersion = -1;

    /// <exception cref="ArgumentException">The network is too large for these options.</exception>
    public static void CheckSize(Network network, EstimatorOptions options)
    {
        if (options.IsContraction && network.Buses.Length > MostBuses)
        {
            throw new ArgumentException($"The {options.Method.Word()} method is dense, and takes at most {MostBuses} buses. "
                + $"This network has {network.Buses.Length}. Use the lav method.");
        }
    }

    public Outcome Run(bool warm)
    {
        if (_pinsVersion != engine.Pins.Version)
        {
            _equations = new(engine);
            _columns = new(_equations, engine.Choice);
            _pinsVersion = engine.Pins.Version;
        }
        engine.Starts.Set(engine.Options.Start);
        engine.Model.Voltages.Refresh();
        if (engine.Problem.Currents.Any)
            engine.Starts.AlignWithCurrents();
        engine.Problem.Currents.Rough = engine.Problem.Currents.Any;
        engine.Problem.Evaluate();
        Outcome outcome = Iterate();
        engine.Problem.Currents.Rough = false;
        return outcome;
    }

    private Outcome Iterate()
    {
        CurrentRows currents = engine.Problem.Currents;
        _selected.Clear();
        bool held = false;
        double step = 0;
        for (int iteration = 1; iteration <= engine.Options.MaxIterations; iteration++)
        {
            if (!_equations.Linearize() || !(held || Select()) || !_equations.Solve(_selected, _step))
                return new(Ending.Diverged, iteration, step);
            StepSize size = Advance();
            step = size.In(engine.Options.Norm);
            held |= size.Max < SettledStep || iteration >= MostSelections;
            bool wasRough = currents.Rough;
            currents.Rough &= size.Max > CurrentRows.RoughStep;
            engine.Problem.Evaluate();
            if (step < engine.Options.Tolerance && !wasRough)
                return new(Judge(), iteration, step);
        }
        return new(Ending.OutOfIterations, engine.Options.MaxIterations, step);
    }

    /// <summary>A square set of equations has other roots than the grid's state, at collapsed voltages.</summary>
    private Ending Judge()
    {
        if (!engine.Model.Voltages.IsPlausible())
            return Ending.Diverged;
        engine.Constraints.Observe();
        return engine.Constraints.LargestViolation > Math.Max(engine.Options.Tolerance, ExactConstraints.Tolerance)
            ? Ending.Contradictory
            : Ending.Converged;
    }

    /// <summary>Picks a column's set. By cost, the last set competes too. False if there is none to pick.</summary>
    private bool Select()
    {
        bool byCost = engine.Options.Selection == SelectionRule.LowestCost;
        double best = byCost && _selected.Count > 0 ? Cost(_selected) : double.PositiveInfinity;
        _columns.Update();
        for (int column = 0; column < _equations.UnknownCount; column++)
        {
            _rank.Pick(_columns.Order(column), _candidate);
            double score = byCost ? Cost(_candidate) : _columns.Coefficient(_candidate);
            if (!(score < best * (1 - LeastGain)))
                continue;
            best = score;
            _selected.Clear();
            _selected.AddRange(_candidate.AsSpan());
        }
        return double.IsFinite(best);
    }

    /// <summary>Σ|r|/σ after the step that solves a set.</summary>
    private double Cost(List<int> set)
    {
        if (!_equations.Solve(set, _step))
            return double.PositiveInfinity;
        engine.Model.Voltages.Save();
        Advance();
        engine.Problem.Evaluate();
        double cost = engine.AbsoluteObjective();
        engine.Model.Voltages.Restore();
        return double.IsNaN(cost) ? double.PositiveInfinity : cost;
    }

    private StepSize Advance()
    {
        StepSize size = default;
        foreach (double change in _step)
            size = size.With(new(Math.Abs(change), Math.Abs(change)));
        fixed (double* step = _step)
            engine.Model.Voltages.Advance(step, Math.Min(1, LargestStep / size.Max), size.Max);
        return size;
    }
}
