using MathNet.Numerics.Distributions;

namespace HpcSE.Cli;

/// <summary>
/// A seeded series of scans like a given one. Noise goes onto its estimates, since its readings hold noise already.
/// </summary>
internal sealed class NoisyReadings(EstimateResult centre)
{
    private readonly Normal _noise = new(0, 1, new Random(1));

    public void Draw(Span<double> values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            Meter meter = centre.Scan.Meters[i];
            MeasurementEstimate known = centre.Measurements[i];
            double value = known.Estimate + meter.SigmaAt(known.Value) * _noise.Sample();
            if (known.State != MeasurementState.Used || meter.Sigma == 0)
                values[i] = known.Value;
            else
                values[i] = meter.Type is MeasurementType.Voltage or MeasurementType.Current ? Math.Abs(value) : value;
        }
    }
}
