namespace HpcSE;

/// <summary>The slips that spoil a whole file. Each is undone on a copy, to see whether the scan then fits.</summary>
internal static class UsualMistakes
{
    // Undoing the right slip takes nearly all of J away.
    private const double Relief = 5;

    private sealed record Mistake(Func<Measurement, bool> Touches, double Factor, string Note);

    /// <param name="scan">The scan as it came.</param>
    /// <param name="objective">Its J, or infinity if it has none.</param>
    /// <param name="threshold">Of the normalized residual.</param>
    public static IEnumerable<Cause> Try(Scan scan, double objective, double threshold)
    {
        foreach (Mistake mistake in Known(scan).Where(mistake => scan.Measurements.Any(mistake.Touches)))
        {
            var undone = new Scan(scan.Network, scan.Measurements.Select(m => mistake.Touches(m)
                ? m with { Value = m.Value * mistake.Factor, Sigma = m.Sigma == 0 ? 0 : SigmaAfter(m, mistake.Factor) }
                : m));
            if (!(Trial.Run(undone, BadData.Off, threshold).Objective < objective / Relief))
                continue;
            Trial trial = Trial.Run(undone, BadData.Remove, threshold);
            if (trial.Objective < Relief * Limits.Objective(Math.Max(trial.Result.Summary.DegreesOfFreedom, 1)))
            {
                string fit = $"With that changed, {Phrase.Fit(trial.Result.Summary)}.";
                yield return new(trial.Cost(threshold) + threshold * threshold, $"{mistake.Note} {fit}");
                yield break;
            }
        }
    }

    // A sigma is in the reading's unit, and so slipped with it.
    private static double SigmaAfter(Measurement m, double factor) => Math.Clamp(m.Sigma * Math.Abs(factor), 1e-30, 1e30);

    private static IEnumerable<Mistake> Known(Scan scan)
    {
        static bool IsPower(Measurement m) => m.Type is MeasurementType.ActivePower or MeasurementType.ReactivePower;
        static bool IsInjection(Measurement m) => IsPower(m) && m.Branch is null;
        var generating = scan.Network.Generators.Select(generator => generator.Bus).ToHashSet();

        yield return new(IsInjection, -1,
            "The injections seem to have the load sign. Reverse the sign of every p and q at a bus: generation is positive and "
                + "load negative.");
        if (generating.Count > 0)
        {
            yield return new(m => IsInjection(m) && !generating.Contains(m.Bus), -1,
                "Loads seem to be given as positive injections. Reverse the sign of p and q at the buses without generation: "
                    + "load is negative.");
        }
        yield return new(m => IsPower(m) && m.Branch is not null, -1,
            "The flows seem to have the wrong sign. Reverse it: a flow is positive from the meter's bus into the branch.");

        double mva = scan.Network.BaseMva;
        foreach ((Func<Measurement, bool> touches, string what) in mva == 1 ? [] : (ValueTuple<Func<Measurement, bool>, string>[])
            [(IsPower, "powers"), (IsInjection, "injections"), (m => IsPower(m) && m.Branch is not null, "flows")])
        {
            yield return new(touches, mva, $"The {what} seem to be per-unit values given as MW and Mvar. Set their unit to pu.");
            yield return new(touches, 1 / mva,
                $"The {what} seem to be MW and Mvar given as per unit. Set their unit to MW and Mvar.");
        }
        yield return new(m => m.Type is MeasurementType.Angle or MeasurementType.CurrentAngle, 180 / Math.PI,
            "The angles seem to be radians given as degrees. Set their unit to rad.");
    }
}
