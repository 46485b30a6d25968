using System.Numerics;

namespace HpcSE.Tests.Support;

/// <summary>The circuit equations, written out plainly and apart from the product's, as the tests' yardstick.</summary>
internal static class Textbook
{
    /// <summary>What a meter reads at the given bus voltages.</summary>
    public static double Reading(Network network, Complex[] voltages, Measurement meter)
    {
        Complex u = voltages[meter.Bus];
        Complex current = meter.Branch is int k
            ? Current(network.Branches[k], voltages, meter.Bus)
            : Injection(network, voltages, meter.Bus);
        return meter.Type switch
        {
            MeasurementType.Voltage => u.Magnitude,
            MeasurementType.Angle => u.Phase,
            MeasurementType.ActivePower => (u * Complex.Conjugate(current)).Real,
            MeasurementType.ReactivePower => (u * Complex.Conjugate(current)).Imaginary,
            MeasurementType.Current => current.Magnitude,
            _ => current.Phase,
        };
    }

    public static double Residual(Network network, Complex[] voltages, Measurement meter)
    {
        double residual = meter.Value - Reading(network, voltages, meter);
        return meter.Type is MeasurementType.Angle or MeasurementType.CurrentAngle
            ? Math.IEEERemainder(residual, Math.Tau)
            : residual;
    }

    public static double Objective(Scan scan, Complex[] voltages) =>
        scan.Measurements.Where(m => m.Sigma > 0).Sum(m => Math.Pow(Residual(scan.Network, voltages, m) / m.Sigma, 2));

    public static Complex[] Phasors(EstimateResult result) =>
        [.. result.Buses.Select(bus => Complex.FromPolarCoordinates(bus.Voltage, bus.Angle))];

    /// <summary>
    /// The derivative of a reading by the angle (unknown 2i) or the magnitude (2i + 1) of bus i, by central differences.
    /// </summary>
    public static double Derivative(Network network, Complex[] voltages, Measurement meter, int unknown)
    {
        const double Step = 1e-6;
        double ResidualAt(double step)
        {
            Complex[] moved = [.. voltages];
            Complex u = voltages[unknown / 2];
            moved[unknown / 2] = unknown % 2 == 0 ? u * Complex.FromPolarCoordinates(1, step) : u * (1 + step / u.Magnitude);
            return Residual(network, moved, meter);
        }
        return (ResidualAt(-Step) - ResidualAt(Step)) / (2 * Step);
    }

    private static Complex Injection(Network network, Complex[] voltages, int bus) => network.Branches
        .Where(branch => branch.From == bus || branch.To == bus)
        .Aggregate(new Complex(network.Buses[bus].ShuntG, network.Buses[bus].ShuntB) * voltages[bus],
            (sum, branch) => sum + Current(branch, voltages, bus));

    private static Complex Current(Branch branch, Complex[] voltages, int bus)
    {
        if (!branch.InService)
            return 0;
        Complex ratio = Complex.FromPolarCoordinates(branch.Tap, branch.Shift), inner = voltages[branch.From] / ratio;
        Complex to = voltages[branch.To];
        Complex series = (inner - to) / new Complex(branch.R, branch.X), charging = new(0, branch.B / 2);
        return bus == branch.From
            ? (series + charging * inner) / Complex.Conjugate(ratio) + branch.FromShunt * voltages[bus]
            : (charging + branch.ToShunt) * to - series;
    }
}
