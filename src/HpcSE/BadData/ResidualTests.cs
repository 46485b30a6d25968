using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using HpcSE.Numerics;

namespace HpcSE;

/// <summary>
/// The statistics of an estimate. The residuals' covariance is Ω = R − H·G⁻¹·Hᵀ, and its diagonal needs only the entries of
/// G⁻¹ on the pattern of the factor, so nothing dense is ever formed.
/// </summary>
internal sealed unsafe class ResidualTests(Engine engine, BlockCholesky gain)
{
    // With less redundancy than this, a residual is rounding error.
    private const double LeastRedundancy = 1e-6, LeastConstraintRedundancy = 1e-9;

    // Once a removal has brought J within its limit, a residual barely above the threshold is too little to take out more.
    private const double SecondLookMargin = 1.1;

    private readonly NativeArray<double> _variances = engine.Model.Layout.Arena.Zeroed<double>(2 * engine.Model.Layout.SiteCount);
    private readonly NativeArray<double> _changes = engine.Model.Layout.Arena.Zeroed<double>(2 * engine.Model.Layout.SiteCount);
    private readonly NativeArray<double> _step = engine.Model.Layout.Arena.Zeroed<double>(2 * engine.Model.Layout.PaddedBusCount);
    private readonly NativeArray<double> _spreads = engine.Model.Layout.Arena.Zeroed<double>(2 * engine.Model.Layout.BusCount);
    private readonly List<double> _sizes = [];
    private BlockCholesky? _copy;
    private long _estimate;
    private readonly double[] _normalized = new double[engine.Meters.Length];
    private readonly double[] _redundancies = new double[engine.Meters.Length];
    private bool _anyRemoved, _byMeter;
    private (int DegreesOfFreedom, double Value) _limit = (0, double.NaN);

    /// <summary>|r|/√Ω of each measurement, or NaN. For one that was removed, it is what it would be if put back.</summary>
    public double[] Normalized => _byMeter ? _normalized : Normalize()._normalized;

    /// <summary>Ω/σ² of each measurement in use: the share of its own error that shows in its residual.</summary>
    public double[] Redundancy => _byMeter ? _redundancies : Normalize()._redundancies;

    /// <summary>False where G is too ill-conditioned to invert. Residuals are then only divided by their sigmas.</summary>
    public bool HasInverse { get; private set; }

    /// <summary>The largest normalized residual of the measurements in use, or 0.</summary>
    public double Largest { get; private set; }

    /// <summary>J at the optimum.</summary>
    public double Objective { get; private set; }

    public int DegreesOfFreedom { get; private set; }

    public double Threshold { get; private set; }

    /// <summary>Whether these are the statistics of the engine's last estimate.</summary>
    public bool IsCurrent => _estimate == engine.Estimates;

    public bool ObjectivePasses => !(Objective > _limit.Value);

    /// <summary>The normalized residual that calls for a removal now.</summary>
    public double Bar => _anyRemoved && ObjectivePasses ? SecondLookMargin * Threshold : Threshold;

    public bool Pass => Largest <= Bar && ObjectivePasses;

    /// <summary>The standard deviation of an unknown, in radians or pu.</summary>
    public double Sigma(int unknown) => HasInverse ? _spreads[unknown] : double.NaN;

    /// <summary>The standard deviation of the normalized residuals in use, judged by their median.</summary>
    public double Spread()
    {
        _sizes.Clear();
        for (int k = 0; k < Normalized.Length; k++)
        {
            if (engine.Readings.MeterWeights[k] > 0 && Normalized[k] >= 0)
                _sizes.Add(Normalized[k]);
        }
        return OrderStatistics.Spread(_sizes.AsSpan());
    }

    /// <summary>Works everything out at the engine's estimate, unless that is done.</summary>
    public void Compute(bool anew = false)
    {
        if (IsCurrent && !anew)
            return;
        _estimate = engine.Estimates;
        LeastSquares problem = engine.Problem;
        Objective = problem.Objective();
        HasInverse = engine.Tuned.Factor() < 0;
        if (engine.Options.Method == EstimationMethod.Decoupled)
            _changes.Span.Clear();
        if (HasInverse && engine.Options.Method == EstimationMethod.Decoupled)
            StepToOptimum();
        if (!HasInverse || engine.Options.Method == EstimationMethod.Decoupled)
            _variances.Span.Clear();
        if (HasInverse)
        {
            // Tracking goes on from this factor, unless there are constraints, whose rows would have to match it.
            BlockCholesky inverse = gain;
            if (engine.IsTracking && engine.Readings.Constraints is [])
                gain.Blocks.Span.CopyTo((inverse = _copy ??= gain.Twin()).Blocks.Span);
            inverse.Invert();
            var sink = new VarianceSink(problem.Layout, inverse, _variances.Pointer);
            problem.Visit(ref sink);
            TakeSpreads(inverse);
        }
        DegreesOfFreedom = engine.DegreesOfFreedom;
        Threshold = engine.Threshold;
        _anyRemoved = engine.Readings.Standings.Contains(Standing.Removed);

        // A clean scan needs only the largest residual. Where each slot is one meter, a vector pass finds it.
        _byMeter = false;
        if (!engine.Readings.IsOneToOne || engine.Options.IsRobust || _anyRemoved || (Largest = LargestBySlot()) > Threshold)
            Normalize().NormalizeMultipliers();
        if (_limit.DegreesOfFreedom != DegreesOfFreedom)
            _limit = (DegreesOfFreedom, Limits.Objective(DegreesOfFreedom));
    }

    /// <summary>The decoupled method stops near the optimum. The tests need the residuals on it, one linear step away.</summary>
    private void StepToOptimum()
    {
        LeastSquares problem = engine.Problem;
        problem.Gradient(_step.Pointer);
        _step.Span.CopyTo(_variances.Span);
        gain.Solve(_step.Span);
        Objective -= Vectors.Dot(_step.Span, _variances.Span[.._step.Length]);
        var sink = new ProductSink(problem.Layout, _step.Pointer, _changes.Pointer);
        problem.Visit(ref sink);
    }

    [MethodImpl(Block.Hot)]
    private void TakeSpreads(BlockCholesky inverse)
    {
        double* polar = engine.Model.Voltages.Polar, spreads = _spreads.Pointer;
        for (int unknown = 0; unknown < _spreads.Length; unknown += 2)
        {
            spreads[unknown] = Math.Sqrt(inverse.Variance(unknown));
            spreads[unknown + 1] = Math.Sqrt(inverse.Variance(unknown + 1)) * polar[unknown + 1];
        }
    }

    [MethodImpl(Block.Hot)]
    private double LargestBySlot()
    {
        Vector256<double>* h = (Vector256<double>*)engine.Model.Sites, changes = (Vector256<double>*)_changes.Pointer;
        Vector256<double>* z = (Vector256<double>*)engine.Readings.Targets, w = (Vector256<double>*)engine.Readings.Weights;
        Vector256<double> largest = default, least = Vector256.Create(LeastRedundancy);
        for (nint k = 0, count = _changes.Length / 4; k < count; k++)
        {
            Vector256<double> residual = z[k] - h[k] - changes[k];
            Vector256<double> redundancy = Vector256<double>.One - w[k] * ((Vector256<double>*)_variances.Pointer)[k];
            largest = Vector256.MaxNative(largest, w[k] * residual * residual / redundancy
                & Vector256.GreaterThan(redundancy, least));
        }
        return Math.Sqrt(Math.Max(Math.Max(largest[0], largest[1]), Math.Max(largest[2], largest[3])));
    }

    [MethodImpl(Block.Hot)]
    private ResidualTests Normalize()
    {
        Readings readings = engine.Readings;
        double[] weights = readings.MeterWeights, values = readings.Values, normalized = _normalized;
        double[] redundancies = _redundancies;
        int[] slots = engine.Model.Layout.Slots;
        Meter[] plan = readings.Plan;
        double* estimates = (double*)engine.Model.Sites, variances = _variances.Pointer, changes = _changes.Pointer;
        double largest = 0;
        for (int k = 0; k < slots.Length; k++)
        {
            int slot = slots[k];
            double residual = values[k] - estimates[slot] - changes[slot], weight = weights[k];
            if (plan[k].IsAngle)
                residual = Angle.Wrap(residual);
            double redundancy = redundancies[k] = 1 - weight * variances[slot];
            if (weight > 0 && redundancy > LeastRedundancy && plan[k].Sigma > 0)
                largest = double.MaxNative(largest, normalized[k] = Math.Abs(residual) * Math.Sqrt(weight / redundancy));
            else if (readings.Standings[k] is Standing.Removed or Standing.Impossible && engine.Frames.Encloses(slot / 2))
                normalized[k] = Math.Abs(residual) / Math.Sqrt(Math.Pow(plan[k].SigmaAt(values[k]), 2) + variances[slot]);
            else
                normalized[k] = double.NaN;
        }
        (Largest, _byMeter) = (largest, true);
        return this;
    }

    /// <summary>A multiplier is w·r in the limit of a large w, and its variance is w times the redundancy.</summary>
    private void NormalizeMultipliers()
    {
        Readings readings = engine.Readings;
        bool exact = engine.Options.Method != EstimationMethod.Decoupled;
        double repeats = 0;
        for (int c = 0; c < readings.Constraints.Length; c++)
        {
            (int k, double multiplier) = engine.Constraints.Multiplier(c);
            double weight = readings.MeterWeights[k];
            if (!(weight > 0 && HasInverse && Redundancy[k] > LeastConstraintRedundancy))
                continue;
            repeats += Redundancy[k] > 0.01 ? Redundancy[k] : 0;
            if (!exact)
                multiplier = weight * (engine.Problem.Residual(k) - _changes[engine.Model.Layout.Slots[k]]);
            Largest = Math.Max(Largest, Normalized[k] = Math.Abs(multiplier) / Math.Sqrt(weight * Redundancy[k]));
        }

        // Only constraints that repeat one another have any redundancy to speak of, and it adds nothing to J.
        DegreesOfFreedom -= (int)Math.Round(repeats);
    }
}
