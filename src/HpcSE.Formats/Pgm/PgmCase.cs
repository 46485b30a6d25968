namespace HpcSE.Formats;

/// <summary>Reads power-grid-model's JSON: an input file, and updates of it.</summary>
internal static class PgmCase
{
    public static NetworkContent Read(InputFile file, string text)
    {
        PgmDataset input = Input(file, text);
        var grid = new PgmGrid(input);
        return new(grid.Network, () => new PgmSensors(input, grid).Read());
    }

    public static bool Matches(InputFile file) => !MatFile.Matches(file.Bytes) && !MeasurementWorkbook.Matches(file.Bytes)
        && file.Bytes.AsSpan(0, Math.Min(file.Bytes.Count, 64)).Contains((byte)'{')
            && PgmDataset.Matches(TextDecoder.Decode(file).Text);

    /// <summary>The means to read each scenario of an update as a scan, on the network as that scenario has it.</summary>
    public static List<Func<Scan>> Scenarios(InputFile inputFile, InputFile updateFile)
    {
        if (!Matches(inputFile))
            throw updateFile.Error($"this is a power-grid-model update, and {inputFile.Path} is no power-grid-model input");
        PgmDataset input = Input(inputFile, TextDecoder.Decode(inputFile).Text);
        return PgmDataset.Read(updateFile, TextDecoder.Decode(updateFile).Text, "update").ConvertAll<Func<Scan>>(update => () =>
        {
            PgmDataset updated = input.With(update);
            return new PgmSensors(updated, new PgmGrid(updated)).Read();
        });
    }

    private static PgmDataset Input(InputFile file, string text) =>
        PgmDataset.Read(file, text, "input") is [var only]
            ? only
            : throw file.Error("an input file must hold exactly one scenario");
}
