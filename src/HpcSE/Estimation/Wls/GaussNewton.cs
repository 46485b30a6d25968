using HpcSE.Numerics;

namespace HpcSE;

/// <summary>
/// Solves G·Δ = HᵀWr again and again, from the present state, taking only steps that lower J. Once steps are small it
/// keeps the factor of G. The gradient is exact, so the answer is still the optimum.
/// </summary>
internal sealed unsafe class GaussNewton(LeastSquares problem, Pins pins, BlockCholesky gain, EstimatorOptions options)
{
    // After a step above this size, in radians and pu, G has changed too much for its factor to be worth keeping.
    private const double FarStep = 0.03;

    // A kept factor must shrink the steps at this rate, or a new one is cheaper.
    private const double SlowRate = 0.2;

    // No step may take V to zero or below.
    private const double LargestDrop = 0.5;

    private const int MaxHalvings = 12;

    private readonly NativeArray<double> _step = problem.Layout.Arena.Zeroed<double>(2 * problem.Layout.PaddedBusCount);
    private readonly NativeArray<double> _gradient = problem.Layout.Arena.Zeroed<double>(2 * problem.Layout.PaddedBusCount);

    /// <summary>Iterates until a step is below the tolerance, and leaves the problem evaluated there.</summary>
    public Outcome Run(double tolerance, int maxIterations)
    {
        BusVoltages voltages = problem.Model.Voltages;
        problem.Evaluate();
        double objective = problem.Gradient(_gradient.Pointer), step = 0;
        var pace = new Pace();
        bool refactor = true;
        for (int iteration = 1; iteration <= maxIterations; iteration++)
        {
            int held = refactor ? Factor() : -1;
            _gradient.Span.CopyTo(_step.Span);
            gain.Solve(_step.Span);
            StepSize size = StepSize.Of(_step);
            step = size.In(options.Norm);
            if (!double.IsFinite(step + objective))
                return new(Ending.Diverged, iteration, step);
            pace.Record(step, Vectors.Dot(_step.Span, _gradient.Span));
            if (step < tolerance && (refactor || pace.NextStep < tolerance / 4))
            {
                voltages.Advance(_step.Pointer, 1, size.Max);
                problem.Evaluate();
                return held < 0 ? new(Ending.Converged, iteration, step) : new(Ending.Singular, iteration, step, held);
            }

            double share = Descend(size, refactor ? MaxHalvings : 0, ref objective);
            if (share == 0 && refactor)
                return held < 0 ? new(Ending.Diverged, iteration, step) : new(Ending.Singular, iteration, step, held);
            refactor = held >= 0 || share < 1 || size.Max > FarStep || (!refactor && !(pace.Rate < SlowRate));
        }
        return gain.FirstHeld() is int unknown and >= 0
            ? new(Ending.Singular, maxIterations, step, unknown)
            : new(Ending.OutOfIterations, maxIterations, step);
    }

    /// <summary>Assembles and factors G. Returns an unknown without a pivot, or -1.</summary>
    private int Factor()
    {
        var assembler = new GainAssembler(problem.Layout, gain, problem.Readings.Weights);
        problem.Visit(ref assembler);
        pins.Apply(gain, withCurrents: true);
        return gain.Factor() == 0 ? -1 : gain.FirstHeld();
    }

    /// <summary>Takes the largest share of the step that lowers J, or none, and leaves the gradient there.</summary>
    private double Descend(StepSize size, int halvings, ref double objective)
    {
        BusVoltages voltages = problem.Model.Voltages;
        voltages.Save();
        double share = size.Max > LargestDrop ? SafeShare() : 1;
        for (int attempt = 0; attempt <= halvings; attempt++, share /= 2)
        {
            voltages.Advance(_step.Pointer, share, size.Max);
            problem.Evaluate();
            double trial = problem.Gradient(_gradient.Pointer);

            // J is a sum of squares of differences, and carries their rounding error.
            if (trial <= objective * (1 + 1e-9) + 1e-9)
            {
                objective = trial;
                return share;
            }
            voltages.Restore();
        }
        problem.Evaluate();
        problem.Gradient(_gradient.Pointer);
        return 0;
    }

    private double SafeShare()
    {
        double drop = LargestDrop;
        for (int unknown = 1; unknown < _step.Length; unknown += 2)
            drop = Math.Max(drop, -_step[unknown]);
        return LargestDrop / drop;
    }
}
