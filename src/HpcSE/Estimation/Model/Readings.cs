using System.Runtime.CompilerServices;
using HpcSE.Numerics;

namespace HpcSE;

/// <summary>
/// One scan as the iteration sees it: a target z and a weight w for every slot. Meters on the same quantity merge into
/// their weighted mean, which has the same optimum; what they disagree by is a constant in the objective.
/// </summary>
internal sealed unsafe class Readings
{
    private readonly Meter[] _plan;
    private readonly int[] _slots, _sharing, _angles;
    private readonly bool[] _usable;
    private readonly bool _hasRelativeSigmas;
    private readonly NativeArray<double> _targets, _weights;
    private bool _wasComplete;

    /// <param name="plan">The meters.</param>
    /// <param name="layout">Their layout.</param>
    /// <param name="usable">Which of them may take part.</param>
    public Readings(Scan plan, Layout layout, bool[] usable)
    {
        (_plan, _slots, _usable) = (plan.Meters, layout.Slots, usable);
        Values = new double[_plan.Length];
        MeterWeights = new double[_plan.Length];
        _targets = layout.Arena.Zeroed<double>(2 * layout.SiteCount);
        _weights = layout.Arena.Zeroed<double>(2 * layout.SiteCount);

        byte[] meters = new byte[_targets.Length];
        foreach (int slot in _slots)
            meters[slot] = (byte)Math.Min(meters[slot] + 1, 2);
        List<int> sharing = [], angles = [];
        for (int k = 0; k < _plan.Length; k++)
        {
            _hasRelativeSigmas |= _plan[k].RelativeSigma > 0;
            if (meters[_slots[k]] > 1)
                sharing.Add(k);
            if (_plan[k].IsAngle)
                angles.Add(k);
        }
        (_sharing, _angles) = ([.. sharing], [.. angles]);
    }

    /// <summary>The readings, by measurement.</summary>
    public double[] Values { get; }

    /// <summary>1/σ² by measurement, and 0 for one that takes no part.</summary>
    public double[] MeterWeights { get; }

    /// <summary>The measurements of angles, of voltages and of currents.</summary>
    public ReadOnlySpan<int> Angles => _angles;

    public double* Targets => _targets.Pointer;

    public double* Weights => _weights.Pointer;

    /// <summary>Counts the changes of the weights, so that whatever was made from them knows when it is stale.</summary>
    public int Version { get; private set; } = 1;

    public int UsedCount { get; private set; }

    /// <summary>The part of the objective that no state can lower.</summary>
    public double Disagreement { get; private set; }

    [MethodImpl(Block.Hot)]
    public void Load(ReadOnlySpan<double> values)
    {
        values.CopyTo(Values);
        bool complete = Vectors.AllFinite(values);
        if (!complete || !_wasComplete || _hasRelativeSigmas)
            Weigh();
        _wasComplete = complete;

        double* targets = Targets;
        int[] slots = _slots;
        values = values[..slots.Length];
        for (int k = 0; k < slots.Length; k++)
            targets[slots[k]] = values[k];
        if (UsedCount < slots.Length)
        {
            for (int k = 0; k < slots.Length; k++)
                targets[slots[k]] = MeterWeights[k] > 0 ? values[k] : 0;
        }
        Merge();
    }

    /// <summary>
    /// Moves each angle's target by whole turns to the side of its estimate, so that plain differences are residuals.
    /// </summary>
    public void Unwrap(ReadOnlySpan<double> estimates)
    {
        foreach (int k in _angles)
            Targets[_slots[k]] = Angle.Near(Targets[_slots[k]], estimates[_slots[k]]);
    }

    private void Weigh()
    {
        bool changed = false;
        UsedCount = 0;
        for (int k = 0; k < _plan.Length; k++)
        {
            double sigma = _plan[k].SigmaAt(Values[k]);
            double weight = !_usable[k] || !double.IsFinite(Values[k]) ? 0 : sigma == 0 ? 1e10 : 1 / (sigma * sigma);
            changed |= weight != MeterWeights[k];
            MeterWeights[k] = weight;
            UsedCount += weight > 0 ? 1 : 0;
        }
        if (!changed)
            return;
        Version++;
        _weights.Span.Clear();
        for (int k = 0; k < _plan.Length; k++)
            Weights[_slots[k]] += MeterWeights[k];
    }

    private void Merge()
    {
        foreach (int k in _sharing)
            Targets[_slots[k]] = Weights[_slots[k]] = 0;

        // A running weighted mean and sum of squares, after West.
        Disagreement = 0;
        foreach (int k in _sharing)
        {
            if (MeterWeights[k] == 0)
                continue;
            ref double mean = ref Targets[_slots[k]];
            double before = Weights[_slots[k]], share = MeterWeights[k] / (Weights[_slots[k]] += MeterWeights[k]);
            double gap = _plan[k].IsAngle ? Angle.Wrap(Values[k] - mean) : Values[k] - mean;
            mean += share * gap;
            Disagreement += before * share * gap * gap;
        }
    }
}
