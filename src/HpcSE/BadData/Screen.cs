using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using HpcSE.Numerics;

namespace HpcSE;

/// <summary>Keeps out of the estimate the readings that no state could give, so that they cannot wreck its convergence.</summary>
internal sealed unsafe class Screen
{
    // No energized bus is outside these, in pu.
    private const double LowestVoltage = 0.2, HighestVoltage = 2;

    // How far noise may carry a reading past a bound.
    private const double Sigmas = 10;

    private readonly Readings _readings;
    private readonly double[] _lows, _highs;
    private double[] _sizes = [];

    public Screen(GridModel model, Readings readings)
    {
        _readings = readings;
        Layout layout = model.Layout;

        // With V at most 2 at both ends, no more than 4·(|y_ff| + |y_ft|) flows into a terminal.
        double[] capacities = new double[layout.FirstCurrent];
        Vector128<double>* own = (Vector128<double>*)model.OwnAdmittances, mutual = (Vector128<double>*)model.MutualAdmittances;
        for (int bus = 0; bus < layout.BusCount; bus++)
            capacities[layout.FirstInjection + bus] = Capacity(model.Shunts[bus]);
        for (int t = 0; t < 2 * layout.BranchCount; t++)
            capacities[layout.FirstInjection + layout.TerminalBuses[t]] += capacities[layout.FirstFlow + t] = Capacity(own[t])
                + Capacity(mutual[t]);

        (_lows, _highs) = (new double[readings.Plan.Length], new double[readings.Plan.Length]);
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
        double[] values = _readings.Values, lows = _lows, highs = _highs;
        for (int k = 0; k < values.Length; k++)
        {
            if ((values[k] < lows[k] || values[k] > highs[k]) && _readings.Standings[k] == Standing.Used)
            {
                impossible.Add(k);
                _readings.SetStanding(k, Standing.Impossible);
            }
        }
        _readings.Refresh();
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
                _sizes[count++] = Math.Abs(_readings.Values[k]);
        }
        double limit = factor * OrderStatistics.Quantile(_sizes.AsSpan(0, count), count < 30 ? 0.5 : 0.9);
        outsized.Clear();
        outsized.AddRange(Enumerable.Range(0, _sizes.Length)
            .Where(k => IsSized(k) && Math.Abs(_readings.Values[k]) > limit)
                .OrderByDescending(k => Math.Abs(_readings.Values[k])));
    }

    private static double Capacity(Vector128<double> admittance) =>
        HighestVoltage * HighestVoltage * Vector128.Sum(Vector128.Abs(admittance));

    private bool IsSized(int k) =>
        _readings.MeterWeights[k] > 0 && _readings.Plan[k] is { IsOfVoltage: false, IsAngle: false, Sigma: > 0 };
}
