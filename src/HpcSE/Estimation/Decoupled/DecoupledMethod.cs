namespace HpcSE;

/// <summary>The fast decoupled estimator: Q-V and P-θ steps in turn, each on its own constant factor.</summary>
internal sealed class DecoupledMethod(LeastSquares problem, HalfSteps halves, StartStates starts, EstimatorOptions options) : IMethod
{
    // No healthy iteration takes such a step after its first, in radians or pu.
    private const double Runaway = 10;

    public Outcome Run()
    {
        halves.Prepare();
        if (Math.Max(halves.FreeAngle, halves.FreeMagnitude) is int unknown and >= 0)
            return new(Ending.Singular, 0, Unknown: unknown);

        starts.Set(options.Start);
        bool linear = options.Start == StartPoint.Auto;
        if (!linear)
            problem.Model.Voltages.Refresh();
        for (int iteration = 1; ; iteration++)
        {
            StepSize size = halves.Iterate(linear && iteration == 1);
            double step = size.In(options.Norm);
            if (!(size.Max < (iteration == 1 ? double.PositiveInfinity : Runaway)))
                return new(Ending.Diverged, iteration, step);
            if (step < options.Tolerance && !(linear && iteration == 1))
            {
                problem.Evaluate();
                return new(Ending.Converged, iteration, step);
            }
            if (iteration == options.MaxIterations)
                return new(Ending.OutOfIterations, iteration, step);
        }
    }
}
