namespace HpcSE;

/// <summary>A plan's readings with errors, beside those without. Per unit and in radians.</summary>
internal sealed record SimulatedScan(double[] Values, double[] Exact, PlantedError[] Planted);

/// <summary>
/// Draws scans of one plan. A scan depends only on its state, the seed and its number, so threads can share it.
/// </summary>
internal sealed class Simulator(Scan plan, ErrorModel errors, long seed)
{
    // Readings are rounded, which hides the last bits in which one platform's sine and logarithm differ from another's.
    private const int Decimals = 9;

    // A constraint is never wrong by chance.
    private readonly int[] _fallible = [.. Enumerable.Range(0, plan.Meters.Length)
        .Where(k => plan.Meters[k].Sigma > 0 && IsRead(plan.Measurements[k]))];

    public Scan Plan => plan;

    public SimulatedScan Draw(OperatingPoint truth, long number)
    {
        var random = SplitMix.Stream(seed, number);
        double[] exact = new double[plan.Meters.Length];
        for (int k = 0; k < exact.Length; k++)
            exact[k] = IsRead(plan.Measurements[k]) ? truth.Read(plan.Meters[k]) : double.NaN;
        double[] values = [.. exact];
        double Sigma(int k) => plan.Meters[k].SigmaAt(exact[k]);

        if (errors.Noise != Noise.None)
        {
            foreach (int k in errors.NoisyShare < 1 ? random.Share(_fallible, errors.NoisyShare) : _fallible)
                values[k] += errors.NoiseScale * Sigma(k)
                    * (errors.Noise == Noise.Gaussian ? random.Gaussian() : random.Rayleigh());
        }
        PlantedError[] planted = [.. errors.Named
            .Concat(random.Share(_fallible, errors.GrossShare).Select(k => new PlantedError(k, errors.GrossKind)))
            .DistinctBy(error => error.Row).OrderBy(error => error.Row)];
        foreach ((int k, GrossError kind) in planted)
        {
            values[k] = kind switch
            {
                GrossError.Reversed => -values[k],
                GrossError.Zeroed => 0 * values[k],
                GrossError.Scaled => errors.GrossFactor * values[k],
                _ => exact[k] + (2 * random.Below(2) - 1) * (20 + 80 * random.Uniform()) * Sigma(k),
            };
        }
        for (int k = 0; k < values.Length; k++)
            (values[k], exact[k]) = (Round(values[k]), Round(exact[k]));
        return new(values, exact, planted);
    }

    public static double Round(double value) => Math.Round(value, Decimals);

    public static bool IsRead(Measurement m) => m.Status != MeasurementStatus.Off && !double.IsNaN(m.Value);
}
