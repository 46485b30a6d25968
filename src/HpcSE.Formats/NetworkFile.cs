namespace HpcSE.Formats;

/// <summary>Reads a network: MATPOWER, PSS/E RAW, IEEE CDF, power-grid-model, pandapower or ETH, told apart by content.</summary>
public static class NetworkFile
{
    /// <summary>Reads the network in a file.</summary>
    /// <param name="path">The file.</param>
    /// <param name="warn">Told of what the file holds that is left out of the model.</param>
    /// <exception cref="InputException">The file cannot be read as a network.</exception>
    public static Network Read(string path, Action<string>? warn = null) => Read(InputFile.Open(path, warn)).Network;

    internal static NetworkContent Read(InputFile file)
    {
        if (MatFile.Matches(file.Bytes))
            return EthCase.Read(file);
        string text = TextDecoder.Decode(file).Text;
        if (PandapowerFile.Matches(text))
            return PandapowerFile.Read(file, text);
        if (PgmDataset.Matches(text))
            return PgmCase.Read(file, text);
        if (RawReader.Matches(text))
            return new(RawCase.Read(file, text));
        if (CdfCase.Matches(text))
            return new(new CdfCase(file, text).Read());
        if (MatpowerScript.Matches(text))
            return new(MatpowerScript.Read(file, text).ToNetwork(file));
        throw file.Error(MeasurementCsv.Matches(text)
            ? "this is a measurement file, where a network is expected; name the network first"
            : "this is not a network in a known format: MATPOWER, PSS/E RAW, IEEE CDF, power-grid-model, pandapower or ETH");
    }
}

/// <summary>A network and, where its file holds measurements too, the means to read them.</summary>
internal sealed record NetworkContent(Network Network, Func<Scan>? ReadScan = null);
