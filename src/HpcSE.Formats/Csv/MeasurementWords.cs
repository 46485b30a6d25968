namespace HpcSE.Formats;

/// <summary>The words of the type and status columns, in any letter case. Each method returns a fault or null.</summary>
internal static class MeasurementWords
{
    public static string? ParseType(ReadOnlySpan<char> cell, out MeasurementType? type)
    {
        type = Key(cell, stackalloc char[32]) switch
        {
            "v" or "vm" or "u" or "vmag" or "voltage" => MeasurementType.Voltage,
            "angle" or "va" or "theta" or "voltageangle" => MeasurementType.Angle,
            "p" or "activepower" => MeasurementType.ActivePower,
            "q" or "reactivepower" => MeasurementType.ReactivePower,
            "i" or "im" or "current" => MeasurementType.Current,
            "iangle" or "currentangle" => MeasurementType.CurrentAngle,
            _ => null,
        };
        return type is null ? $"the type {InputFile.Quote(cell)} is not one of v, angle, p, q, i, i_angle" : null;
    }

    public static string? ParseStatus(ReadOnlySpan<char> cell, out MeasurementStatus status)
    {
        MeasurementStatus? known = Key(cell, stackalloc char[32]) switch
        {
            "" or "good" or "ok" or "on" or "valid" => MeasurementStatus.Good,
            "suspect" => MeasurementStatus.Suspect,
            "pseudo" => MeasurementStatus.Pseudo,
            "off" or "disabled" => MeasurementStatus.Off,
            _ => null,
        };
        status = known ?? default;
        return known is null ? $"the status {InputFile.Quote(cell)} is not one of good, suspect, pseudo, off" : null;
    }

    /// <summary>A word in lower case, without the blanks and marks that join its parts. One too long is left as it is.</summary>
    public static ReadOnlySpan<char> Key(ReadOnlySpan<char> cell, Span<char> buffer)
    {
        if (cell.Length > buffer.Length)
            return cell;
        int length = 0;
        foreach (char c in cell)
        {
            if (c is not ('_' or '-' or '.') && !char.IsWhiteSpace(c))
                buffer[length++] = char.ToLowerInvariant(c);
        }
        return length == 0 ? cell : buffer[..length];
    }
}
