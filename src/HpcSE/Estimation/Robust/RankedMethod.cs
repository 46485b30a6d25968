namespace HpcSE;

/// <summary>
/// Rouhi's estimator: the state that meets exactly an observable set of the measurements that least squares fits best.
/// </summary>
internal sealed class RankedMethod(Engine engine) : IMethod
{
    // Each costs a selection and a solve, so a grid full of ties has only its first ones broken.
    private const int MaxTies = 16;

    private readonly RankedSet _set = new(engine);
    private readonly double[] _start = new double[engine.Model.Voltages.Span.Length];
    private readonly double[] _best = new double[engine.Model.Voltages.Span.Length];
    private double _objective;
    private Outcome _outcome;

    public Outcome Run(bool warm)
    {
        Outcome start = engine.Wls.Run(warm);
        if (!start.Converged)
            return start;
        engine.Model.Voltages.Span.CopyTo(_start);
        double startObjective = engine.AbsoluteObjective();
        _objective = double.PositiveInfinity;
        Search(Preference.Powers);
        if (_objective > startObjective)
            Search(Preference.Flows);
        if (!_outcome.Converged)
            Search(Preference.FlowsAlone);
        if (_outcome.Converged)
            engine.Problem.MoveTo(_best);
        return _outcome.After(start.Iterations);
    }

    private void Search(Preference preference)
    {
        engine.Problem.MoveTo(_start);
        _set.Rank(preference);
        if (!Improves())
            return;
        for (int place = _set.NextTie(0), ties = 0; place >= 0 && ties < MaxTies; place = _set.NextTie(place + 1), ties++)
        {
            _set.Swap(place);
            if (!Improves())
                _set.Swap(place);
        }
    }

    /// <summary>Interpolates the set of the present order, and keeps the state if its Σ|r|/σ is the lowest yet.</summary>
    private bool Improves()
    {
        engine.Problem.MoveTo(_start);
        _set.Select();
        Outcome outcome = engine.Wls.Run(warm: true);
        _set.Release();
        if (double.IsInfinity(_objective))
            _outcome = outcome;
        double objective = outcome.Converged ? engine.AbsoluteObjective() : double.PositiveInfinity;
        if (!(objective < _objective))
            return false;
        (_objective, _outcome) = (objective, outcome);
        engine.Model.Voltages.Span.CopyTo(_best);
        _set.Keep();
        return true;
    }
}
