namespace HpcSE;

/// <summary>The DC estimator: angles from active power on the linear model, with every voltage at 1 pu.</summary>
internal sealed class DcMethod(HalfSteps halves, StartStates starts, EstimatorOptions options) : IMethod
{
    public Outcome Run()
    {
        halves.Prepare();
        if (halves.FreeAngle >= 0)
            return new(Ending.Singular, 0, Unknown: halves.FreeAngle);

        // The first step is the answer. The next ones refine away its rounding error, and show that it is one.
        starts.Set(StartPoint.Auto);
        halves.EvaluateLinear();
        for (int iteration = 1; ; iteration++)
        {
            double step = halves.StepAngles().In(options.Norm);
            halves.EvaluateLinear();
            if (step < options.Tolerance)
                return new(Ending.Converged, iteration, step);
            if (iteration == options.MaxIterations || !double.IsFinite(step))
                return new(double.IsFinite(step) ? Ending.OutOfIterations : Ending.Diverged, iteration, step);
        }
    }
}
