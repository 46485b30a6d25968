namespace HpcSE.Formats;

/// <summary>Reads a network together with its measurements.</summary>
public static class CaseFile
{
    /// <summary>Reads a scan and the network that it is on.</summary>
    /// <param name="networkPath">The network file.</param>
    /// <param name="measurementPath">The measurement CSV, or null for the measurements that the network file holds.</param>
    /// <param name="warn">Told of what is left out or assumed.</param>
    /// <exception cref="InputException">A file cannot be read, or there are no measurements.</exception>
    public static Scan Read(string networkPath, string? measurementPath = null, Action<string>? warn = null)
    {
        var file = InputFile.Open(networkPath, warn);
        (Network network, Func<Scan>? readScan) = NetworkFile.Read(file);
        if (measurementPath is null)
            return readScan?.Invoke() ?? throw file.Error("this network file holds no measurements; name a measurement CSV too");
        if (readScan is not null)
            file.Warn(null, $"the measurements in this file are not used; those of {measurementPath} take their place");
        return ScanFile.Read(measurementPath, network, warn);
    }
}
