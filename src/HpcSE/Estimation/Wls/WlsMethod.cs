namespace HpcSE;

/// <summary>
/// Weighted least squares. Two decoupled iterations, on factors that outlive the scan, come so close to the optimum that
/// Gauss-Newton mostly needs one factorization. Where they mislead it, it starts again from flat.
/// </summary>
internal sealed class WlsMethod(
    LeastSquares problem, GaussNewton newton, HalfSteps halves, StartStates starts, EstimatorOptions options) : IMethod
{
    private const int StartIterations = 2;

    // How closely the rough form of the currents is solved before the exact one takes over.
    private const double RoughTolerance = 1e-2;

    public Outcome Run()
    {
        if (options.Start != StartPoint.Auto || options.MaxIterations <= StartIterations)
            return FromScratch();

        halves.Prepare();
        starts.Set(StartPoint.Auto);
        halves.StepLinear();
        halves.StepMagnitudes();
        halves.StepAngles();
        halves.StepMagnitudes();
        if (!problem.Model.Voltages.IsPlausible())
            return FromScratch().After(StartIterations);

        Outcome first = Iterate(options.MaxIterations - StartIterations).After(StartIterations);
        if (!first.Converged)
            return FromScratch().After(first.Iterations);
        return problem.Model.Voltages.IsPlausible() ? first : BetterOf(first);
    }

    /// <summary>An odd state may be a local minimum, so the other start gets its turn and the lower objective wins.</summary>
    private Outcome BetterOf(Outcome first)
    {
        double objective = problem.Objective();
        starts.Remember();
        Outcome second = FromScratch();
        if (second.Converged && problem.Objective() < objective)
            return second.After(first.Iterations);
        starts.Recall();
        problem.Evaluate();
        return first.After(second.Iterations);
    }

    private Outcome FromScratch()
    {
        starts.Set(options.Start);
        problem.Model.Voltages.Refresh();
        return Iterate(options.MaxIterations);
    }

    private Outcome Iterate(int maxIterations)
    {
        int spent = 0;
        if (problem.Currents.Any)
        {
            starts.AlignWithCurrents();
            problem.Currents.Rough = true;
            spent = newton.Run(RoughTolerance, maxIterations / 2).Iterations;
            problem.Currents.Rough = false;
        }
        return newton.Run(options.Tolerance, maxIterations - spent).After(spent);
    }
}
