using System.Globalization;
using System.Runtime.InteropServices;

namespace HpcSE.CApi;

// The types of hpcse.h, field for field. Its other enums, and hpcse_flow, are laid out as the library's own.

internal enum Status
{
    Ok,
    WrongCall,
    Unreadable,
    OutOfMemory,
    Fault,
}

internal enum Kind
{
    Bus,
    Branch,
    Meter,
}

[StructLayout(LayoutKind.Sequential)]
internal readonly record struct CSizes(int Buses, int Branches, int Meters)
{
    public static CSizes Of(Scan scan) => new(scan.Network.Buses.Length, scan.Network.Branches.Length, scan.Measurements.Length);
}

[StructLayout(LayoutKind.Sequential)]
internal readonly record struct CBus(double ShuntG, double ShuntB, double Angle, BusType Type)
{
    // The loads are not given, so no bus may pass for a zero injection.
    public Bus ToBus(int index) => new((index + 1).ToString(CultureInfo.InvariantCulture))
    {
        Type = Type,
        ShuntG = ShuntG,
        ShuntB = ShuntB,
        Angle = Angle,
        LoadP = double.NaN,
        LoadQ = double.NaN,
    };
}

[StructLayout(LayoutKind.Sequential)]
internal readonly record struct CBranch(double R, double X, double B, double Tap, double Shift, int From, int To, int Open)
{
    public Branch ToBranch() => new(From, To, R, X) { B = B, Tap = Tap == 0 ? 1 : Tap, Shift = Shift, InService = Open == 0 };
}

[StructLayout(LayoutKind.Sequential)]
internal readonly record struct CMeter(double Value, double Sigma, MeasurementType Type, int Bus, int Branch)
{
    public Measurement ToMeasurement(int index) =>
        new((index + 1).ToString(CultureInfo.InvariantCulture), Type, Bus, Value, Sigma)
        {
            Branch = Branch == -1 ? null : Branch,
        };
}

[StructLayout(LayoutKind.Sequential)]
internal readonly record struct COptions(
    double Tolerance, double Threshold, EstimationMethod Method, BadData BadData, int Threads)
{
    public EstimatorOptions ToOptions()
    {
        ArgumentOutOfRangeException.ThrowIfNegative(Threads);
        var options = new EstimatorOptions { Method = Method, BadData = BadData, Threshold = Threshold == 0 ? null : Threshold };
        return Tolerance == 0 ? options : options with { Tolerance = Tolerance };
    }
}

[StructLayout(LayoutKind.Sequential)]
internal readonly record struct CSummary(double Objective, Verdict Verdict, int Iterations, int DegreesOfFreedom, int Removed)
{
    public static CSummary Of(EstimateSummary summary) =>
        new(summary.Objective, summary.Verdict, summary.Iterations, summary.DegreesOfFreedom, summary.Removed);
}

[StructLayout(LayoutKind.Sequential)]
internal readonly record struct CResidual(double Estimate, double Normalized, MeasurementState State, int Critical)
{
    public static CResidual Of(MeasurementEstimate row) =>
        new(row.Estimate, row.NormalizedResidual, row.State, row.IsCritical ? 1 : 0);
}
