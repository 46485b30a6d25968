using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using HpcSE.Numerics;

namespace HpcSE;

/// <summary>Keeps out of the estimate the readings that no state could give, so that they cannot wreck its convergence.</summary>
internal sealed unsafe class Screen(GridModel model, Readings readings)
{
    // No energized bus is outside these, in pu.
    private const double LowestVoltage = 0.2, HighestVoltage = 2;

    // How far noise may carry a reading past a bound.
    private const double Sigmas = 10;

    private readonly double[] _capacities = new double[model.Layout.FirstCurrent];
    private readonly double[] _lows = new double[readings.Plan.Length], _highs = new double[readings.Plan.Length];
    private double[] _sizes = [];

    /// <summary>Follows the admittances and the sigmas. It comes first.</summary>
    public void SetBounds()
    {
        // With V at most 2 at both ends, no more than 4·(|y_ff| + |y_ft|) flows into a terminal.
        (Layout layout, double[] capacities) = (model.Layout, _capacities);
        Vector128<double>* own = (Vector128<double>*)model.OwnAdmittances, mutual = (Vector128<double>*)model.MutualAdmittances;
        for (int bus = 0; bus < layout.BusCount; bus++)
            capacities[layout.FirstInjection + bus] = Capacity(model.Shunts[bus]);
        for (int t = 0; t < 2 * layout.BranchCount; t++)
        {
            capacities[layout.FirstFlow + t] = Capacity(own[t]) + Capacity(mutual[t]);
            capacities[layout.FirstInjection + layout.TerminalBuses[t]] += capacities[layout.FirstFlow + t];
        }

        for (int k = 0; k < _lows.Length; k++)
        {
            double noise = Sigmas * readings.Plan[k].Sigma, most = capacities[layout.PowerSite(layout.Slots[k] / 2)] + noise;
            (_lows[k], _highs[k]) = readings.Plan[k].Type switch
            {
                MeasurementType.Voltage => (LowestVoltage, HighestVoltage),
                MeasurementType.Current => (-noise, most),
                MeasurementType.Angle or MeasurementType.CurrentAngle => (double.MinValue, double.MaxValue),
                _ => (-most, most),
            };
        }
    }

    /// <summary>Sets aside the impossible readings of the loaded scan.</summary>
    [MethodImpl(Block.Hot)]
    public void Apply(List<int> impossible)
    {
        double[] values = readings.Values, lows = _lows, highs = _highs;
        for (int k = 0; k < values.Length; k++)
        {
            if ((values[k] < lows[k] || values[k] > highs[k]) && readings.Standings[k] == Standing.Used)
            {
                impossible.Add(k);
                readings.SetStanding(k, Standing.Impossible);
            }
        }
        readings.Refresh();
    }

    /// <summary>Lists the powers and currents in use that exceed nine in ten of them by a factor, the largest first.</summary>
    public void ListOutsized(double factor, List<int> outsized)
    {
        if (_sizes is [])
            _sizes = new double[_lows.Length];
        int count = 0;
        for (int k = 0; k < _sizes.Length; k++)
        {
            if (IsSized(k))
                _sizes[count++] = Math.Abs(readings.Values[k]);
        }
        double limit = factor * OrderStatistics.Quantile(_sizes.AsSpan(0, count), count < 30 ? 0.5 : 0.9);
        outsized.Clear();
        outsized.AddRange(Enumerable.Range(0, _sizes.Length)
            .Where(k => IsSized(k) && Math.Abs(readings.Values[k]) > limit)
            .OrderByDescending(k => Math.Abs(readings.Values[k])));
    }

    private static double Capacity(Vector128<double> admittance) =>
        HighestVoltage * HighestVoltage * Vector128.Sum(Vector128.Abs(admittance));

    private bool IsSized(int k) =>
        readings.MeterWeights[k] > 0 && readings.Plan[k] is { IsOfVoltage: false, IsAngle: false, Sigma: > 0 };
}
