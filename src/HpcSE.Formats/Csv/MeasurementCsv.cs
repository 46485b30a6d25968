using nietras.SeparatedValues;

namespace HpcSE.Formats;

/// <summary>Splits a measurement CSV into a header and rows, and checks its shape.</summary>
internal static class MeasurementCsv
{
    public static bool Matches(string text) =>
        FirstLine(text) is var header && header.Contains("type", StringComparison.OrdinalIgnoreCase)
        && header.Contains("value", StringComparison.OrdinalIgnoreCase);

    public static Scan Read(InputFile file, string text, Network network)
    {
        char separator = FirstLine(text) is var header && header.IndexOfAny(",;\t") is >= 0 and int at ? header[at] : ',';
        var faults = new FaultList(file);
        var rows = new MeasurementRows(network, faults);
        MeasurementColumns? columns = null;
        int nextLine = 1, unendedLine = text.EndsWith('\n') ? 0 : text.AsSpan().Count('\n') + 1;
        try
        {
            using SepReader reader = new SepReaderOptions(new Sep(separator))
            {
                HasHeader = false,
                DisableColCountCheck = true,
                Unescape = true,
                Trim = SepTrim.Outer,
            }.FromText(text);
            foreach (SepReader.Row row in reader)
            {
                // Sep numbers the first row 2 when it is told that there is no header.
                int line = nextLine;
                nextLine += 1 + row.Span.Count('\n');
                if (HasStrayQuote(row.Span, separator))
                    faults.Add(line, "a quotation mark is not closed, or is inside a cell that is not itself quoted");
                else if (IsBlank(row))
                    continue;
                else if (columns is null)
                    columns = new(file, row, line);
                else if (ShapeFault(row.ColCount, columns, line == unendedLine) is { } fault)
                    faults.Add(line, fault);
                else
                    rows.Add(row, line, columns);
                if (columns is null)
                    break;
            }
        }
        catch (NotSupportedException e)
        {
            throw file.Error(nextLine, "this row is too long; a quotation mark may not be closed", e);
        }
        faults.ThrowIfAny();
        return rows.ToScan(file);
    }

    private static ReadOnlySpan<char> FirstLine(string text) =>
        text.AsSpan().TrimStart() is var rest && rest.IndexOf('\n') is >= 0 and int end ? rest[..end] : rest;

    // People leave out the empty cells at the end of a row, but a short last row with no line end looks like a broken copy.
    private static string? ShapeFault(int cells, MeasurementColumns columns, bool unended)
    {
        if (cells == columns.Count || (cells < columns.Count && cells > columns[MeasurementColumn.Value] && !unended))
            return null;
        string hint = cells > columns.Count ? "; is there a decimal comma?" : unended ? "; the file may be cut short" : "";
        return $"this row has {cells} cells, but the header has {columns.Count}{hint}";
    }

    private static bool IsBlank(SepReader.Row row)
    {
        for (int i = 0; i < row.ColCount; i++)
        {
            if (!row[i].Span.IsWhiteSpace())
                return false;
        }
        return true;
    }

    // Sep lets a quote open anywhere, so a stray one would swallow the rows up to the next.
    private static bool HasStrayQuote(ReadOnlySpan<char> row, char separator)
    {
        bool open = false;
        for (int at; (at = row.IndexOf('"')) >= 0; row = row[(at + 1)..])
        {
            ReadOnlySpan<char> outside = open ? row[(at + 1)..].TrimStart(' ') : row[..at].TrimEnd(' ');
            if (!outside.IsEmpty && (open ? outside[0] != separator && outside[0] != '"' : outside[^1] != separator))
                return true;
            open = !open;
        }
        return open;
    }
}
