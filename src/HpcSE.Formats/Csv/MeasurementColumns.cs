using nietras.SeparatedValues;

namespace HpcSE.Formats;

/// <summary>The columns of a measurement table.</summary>
internal enum MeasurementColumn { Id, Type, Bus, To, Branch, Value, Sigma, Unit, Status }

/// <summary>Where the header puts each column.</summary>
internal sealed class MeasurementColumns
{
    private static readonly string[] Names = ["id", "type", "bus", "to", "branch", "value", "sigma", "unit", "status"];

    private readonly int[] _position = [.. Names.Select(_ => -1)];

    public MeasurementColumns(InputFile file, SepReader.Row header, int line)
    {
        var faults = new FaultList(file);
        List<string> unknown = [];
        Count = header.ColCount;
        for (int i = 0; i < Count; i++)
        {
            string name = header[i].Span.Trim().ToString();
            int column = Array.IndexOf(Names, name.ToLowerInvariant());
            if (column < 0)
                unknown.Add(name == "" ? $"number {i + 1}, which has no name" : InputFile.Quote(name));
            else if (_position[column] >= 0)
                faults.Add(line, $"the column '{Names[column]}' is there twice");
            else
                _position[column] = i;
        }
        MeasurementColumn[] required = [MeasurementColumn.Type, MeasurementColumn.Bus, MeasurementColumn.Value];
        string[] missing = [.. required.Where(column => this[column] < 0).Select(column => $"'{Names[(int)column]}'")];
        if (missing.Length > 0)
            faults.Add(line, $"the header has no column {string.Join(" or ", missing)}; the first row names the columns: {All}");
        faults.ThrowIfAny();
        if (unknown.Count > 0)
            file.Warn(line, $"unknown columns are not read: {string.Join("; ", unknown.Take(10))}. The known ones are {All}");
    }

    public int Count { get; }

    private static string All => string.Join(", ", Names);

    /// <summary>The position of a column, or -1.</summary>
    public int this[MeasurementColumn column] => _position[(int)column];

    /// <summary>A cell without its outer blanks. It is empty where the file or the row lacks the column.</summary>
    public ReadOnlySpan<char> Cell(SepReader.Row row, MeasurementColumn column) =>
        (uint)this[column] < row.ColCount ? row[this[column]].Span.Trim() : [];
}
