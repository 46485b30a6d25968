using MathNet.Numerics.Distributions;

namespace HpcSE.Cli;

/// <summary>
/// A seeded series of scans like a given one. Noise goes onto its estimates, since its readings hold noise already.
/// Given the exact readings of some operating points, it goes onto those in turn.
/// </summary>
internal sealed class NoisyReadings(EstimateResult centre, params double[][] points)
{
    private readonly Normal _noise = new(0, 1, new Random(1));
    private int _turn;

    /// <summary>Fills the span with one scan after another.</summary>
    public void Draw(Span<double> values)
    {
        for (int count = centre.Measurements.Length; !values.IsEmpty; values = values[count..])
            Draw(values[..count], points is [] ? null : points[_turn++ % points.Length]);
    }

    private void Draw(Span<double> values, double[]? point)
    {
        for (int i = 0; i < values.Length; i++)
        {
            Meter meter = centre.Scan.Meters[i];
            MeasurementEstimate known = centre.Measurements[i];
            double exact = point is null || double.IsNaN(point[i]) ? known.Estimate : point[i];
            double value = exact + meter.SigmaAt(known.Value) * _noise.Sample();
            if (known.State != MeasurementState.Used || meter.Sigma == 0)
                values[i] = known.Value;
            else
                values[i] = meter.Type is MeasurementType.Voltage or MeasurementType.Current ? Math.Abs(value) : value;
        }
    }
}
