namespace HpcSE;

/// <summary>
/// Gives a robust estimate its flags and verdict. Its residuals have no known distribution, so the large ones are only the
/// first guess of the least-squares tests. The estimate stands if it rejected all that those find bad.
/// </summary>
internal sealed class RobustReview(Engine engine, Inspector inspector)
{
    private readonly double[] _state = new double[engine.Model.Voltages.Span.Length];
    private readonly double[] _residuals = new double[engine.Meters.Length];
    private readonly List<int> _rejected = [];

    /// <summary>Leaves the model at the robust estimate, as it found it.</summary>
    public Verdict Run()
    {
        double threshold = engine.Threshold;
        engine.Model.Voltages.Span.CopyTo(_state);
        _rejected.Clear();
        for (int k = 0; k < _residuals.Length; k++)
        {
            _residuals[k] = Math.Abs(engine.Problem.Residual(k));
            if (engine.Readings.Plan[k].Sigma > 0 && _residuals[k] * Math.Sqrt(engine.Readings.MeterWeights[k]) > threshold)
                _rejected.Add(k);
        }

        Verdict verdict = inspector.Inspect(_rejected.AsSpan());
        Findings findings = inspector.Findings;
        foreach ((int k, _) in findings.Bad)
        {
            if (engine.Options.BadData == BadData.Remove && _residuals[k] < Math.Abs(engine.Problem.Residual(k)) / 2)
                findings.Followed.Add(k);
        }
        findings.Unexplained |= verdict == Verdict.Failed;
        findings.FitsWorse = verdict != Verdict.Failed && findings.Followed.Count == 0 && !findings.AnyStanding
            && StraysFromOptimum(threshold);

        engine.Problem.MoveTo(_state);
        return findings.AnyStanding ? Verdict.Suspect : verdict;
    }

    /// <summary>Whether it lies much further from the least-squares estimate of the good data than noise would put it.</summary>
    private bool StraysFromOptimum(double threshold)
    {
        const double Inefficiency = 4;
        ReadOnlySpan<double> optimum = engine.Model.Voltages.Span;
        for (int unknown = 0; unknown < 2 * engine.Model.Layout.BusCount; unknown++)
        {
            double allowed = Inefficiency * threshold * engine.Tests.Sigma(unknown) + 10 * engine.Options.Tolerance;
            if (engine.Pins.IsFree(unknown) && Math.Abs(Angle.Wrap(_state[unknown] - optimum[unknown])) > allowed)
                return true;
        }
        return false;
    }
}
