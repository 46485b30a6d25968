namespace HpcSE.Formats;

/// <summary>The words of the type and status columns, in any letter case. Each method returns a fault or null.</summary>
internal static class MeasurementWords
{
    public static string? ParseType(ReadOnlySpan<char> cell, out MeasurementType? type)
    {
        type = Lower(cell, stackalloc char[16]) switch
        {
            "v" => MeasurementType.Voltage,
            "angle" => MeasurementType.Angle,
            "p" => MeasurementType.ActivePower,
            "q" => MeasurementType.ReactivePower,
            "i" => MeasurementType.Current,
            "i_angle" => MeasurementType.CurrentAngle,
            _ => null,
        };
        return type is null ? $"the type {InputFile.Quote(cell)} is not one of v, angle, p, q, i, i_angle" : null;
    }

    public static string? ParseStatus(ReadOnlySpan<char> cell, out MeasurementStatus status)
    {
        MeasurementStatus? known = Lower(cell, stackalloc char[16]) switch
        {
            "" or "good" => MeasurementStatus.Good,
            "suspect" => MeasurementStatus.Suspect,
            "pseudo" => MeasurementStatus.Pseudo,
            "off" => MeasurementStatus.Off,
            _ => null,
        };
        status = known ?? default;
        return known is null ? $"the status {InputFile.Quote(cell)} is not one of good, suspect, pseudo, off" : null;
    }

    // A cell too long for the buffer is no keyword in any case.
    private static ReadOnlySpan<char> Lower(ReadOnlySpan<char> cell, Span<char> buffer) =>
        cell.ToLowerInvariant(buffer) is >= 0 and int length ? buffer[..length] : cell;
}
