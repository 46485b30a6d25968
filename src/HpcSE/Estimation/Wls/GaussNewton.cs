using System.Runtime.Intrinsics;
using HpcSE.Numerics;

namespace HpcSE;

/// <summary>
/// Solves G·Δ = HᵀWr again and again, from the present state, taking only steps that lower J. Once steps are small it
/// keeps the factor of G. The gradient is exact, so the answer is still the optimum.
/// </summary>
internal sealed unsafe class GaussNewton(LeastSquares problem, ExactConstraints constraints, EstimatorOptions options)
{
    // After a step above this size, in radians and pu, G has changed too much for its factor to be worth keeping.
    private const double FarStep = 0.03;

    // A kept factor must shrink the steps at this rate, or a new one is cheaper.
    private const double SlowRate = 0.2;

    // No step may take V to zero or below.
    private const double LargestDrop = 0.5;

    private const int MaxHalvings = 12;

    // A flat start can be singular by its symmetry alone. This many singular steps running are no accident.
    private const int MaxSingularSteps = 3;

    private readonly NativeArray<double> _step = problem.Layout.Arena.Zeroed<double>(2 * problem.Layout.PaddedBusCount);
    private readonly NativeArray<double> _gradient = problem.Layout.Arena.Zeroed<double>(2 * problem.Layout.PaddedBusCount);
    private double _objective;

    /// <summary>Iterates until a step is below the tolerance, and leaves the problem evaluated there.</summary>
    /// <param name="solver">How each step is solved.</param>
    /// <param name="tolerance">The size of the last step.</param>
    /// <param name="maxIterations">The most steps.</param>
    /// <param name="refactor">False to begin on the factor that the solver holds.</param>
    public Outcome Run(IStepSolver solver, double tolerance, int maxIterations, bool refactor = true)
    {
        constraints.Reset();
        Linearize();
        var pace = new Pace();
        double step = 0, violation = double.PositiveInfinity;
        bool keeps = solver.KeepsFactor && !options.FactorEveryStep;
        for (int iteration = 1, singularSteps = 0; iteration <= maxIterations; iteration++)
        {
            int held = FindStep(solver, refactor);
            StepSize size = StepSize.Of(_step);
            step = size.In(options.Norm);
            if (!double.IsFinite(step + _objective))
                return new(Ending.Diverged, iteration, step);
            singularSteps = held < 0 ? 0 : singularSteps + 1;
            if (held >= 0 && (step < tolerance || singularSteps == MaxSingularSteps))
                return new(Ending.Singular, iteration, step, held);

            pace.Record(step, Vectors.Dot(_step.Span, _gradient.Span));
            bool slow = !refactor && pace.IsSlowerThan(SlowRate);
            if (refactor ? step < tolerance : pace.HasSettled(tolerance))
            {
                problem.Model.Voltages.Advance(_step.Pointer, 1, size.Max);
                problem.Evaluate();
                constraints.Observe();
                if (problem.Currents.Rough || constraints.AreMet())
                    return new(Ending.Converged, iteration, step);

                // The state stands still, and the constraints do not hold yet. Are the multipliers getting anywhere?
                (double rate, violation) = (constraints.LargestViolation / violation, constraints.LargestViolation);
                if (refactor && rate > SlowRate && !problem.Readings.TightenConstraints())
                    return new(Ending.Contradictory, iteration, step);
                refactor = !keeps || rate > SlowRate;
                Linearize();
                continue;
            }

            double share = Descend(size, refactor ? MaxHalvings : 0);
            if (share == 0 && refactor)
                return held < 0 ? new(Ending.Diverged, iteration, step) : new(Ending.Singular, iteration, step, held);
            refactor = !keeps || held >= 0 || share < 1 || (refactor && size.Max > FarStep) || slow;
        }
        return new(Ending.OutOfIterations, maxIterations, step);
    }

    private void Linearize()
    {
        problem.Evaluate();
        constraints.Observe();
        _objective = problem.Gradient(_gradient.Pointer);
    }

    private int FindStep(IStepSolver solver, bool refactor)
    {
        constraints.Adjust((Vector128<double>*)_gradient.Pointer, refactor);
        _gradient.Span.CopyTo(_step.Span);
        int held = solver.Solve(_step.Span, refactor);
        constraints.UpdateMultipliers((Vector128<double>*)_step.Pointer);
        return held;
    }

    /// <summary>Takes the largest share of the step that lowers J, or none, and linearizes there.</summary>
    private double Descend(StepSize size, int halvings)
    {
        BusVoltages voltages = problem.Model.Voltages;
        voltages.Save();

        // J is a sum of squares of differences, and carries their rounding error.
        double ceiling = constraints.Merit(_objective) + 1e-9 * (_objective + 1);
        double share = size.Max > LargestDrop ? SafeShare() : 1;
        for (int attempt = 0; attempt <= halvings; attempt++, share /= 2)
        {
            voltages.Advance(_step.Pointer, share, size.Max);
            Linearize();
            if (constraints.Merit(_objective) <= ceiling)
                return share;
            voltages.Restore();
        }
        Linearize();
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
