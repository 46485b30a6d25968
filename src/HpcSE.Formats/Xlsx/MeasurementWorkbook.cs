using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Xml;
using ExcelDataReader;

namespace HpcSE.Formats;

/// <summary>Reads measurements from the first visible sheet of an xlsx workbook that has their header.</summary>
internal static class MeasurementWorkbook
{
    private const int MaxDepth = 64, MaxColumns = 256, MaxRows = 1 << 20;

    public static bool Matches(ReadOnlySpan<byte> bytes) => bytes.StartsWith("PK\x03\x04"u8);

    public static Scan Read(InputFile file, Network network)
    {
        var faults = new FaultList(file);
        var rows = new MeasurementRows(network, faults, new(pointIsUsual: true));
        try
        {
            Inspect(file);
            Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
            using IExcelDataReader sheet = ExcelReaderFactory.CreateOpenXmlReader(Open(file));
            bool found = false;
            do
            {
                var row = new TableRow();
                if (sheet.VisibleState is not (null or "visible") || !FindHeader(sheet, row))
                    continue;
                if (found)
                {
                    file.Warn(null, $"the sheet {InputFile.Quote(sheet.Name)} is not read, only the first with measurements");
                    continue;
                }
                found = true;
                var columns = new MeasurementColumns(file, row);
                while (Next(sheet, row))
                {
                    if (!row.IsBlank)
                        rows.Add(row, columns);
                }
            }
            while (sheet.NextResult());
            if (!found)
                throw file.Error("no visible sheet has a header with the columns type, bus and value");
        }
        catch (Exception e) when (e is not InputException)
        {
            // The library has no one exception for a damaged file.
            throw file.Error(null, "this is a damaged workbook, or another kind of zip archive; save it as xlsx or CSV", e);
        }
        return rows.ToScan(file);
    }

    private static MemoryStream Open(InputFile file) => new(file.Bytes.Array!, file.Bytes.Offset, file.Bytes.Count);

    // ZipArchive unpacks no more than an entry declares, so the declared sizes bound the work.
    private static void Inspect(InputFile file)
    {
        using var zip = new ZipArchive(Open(file));
        if (zip.Entries.Sum(entry => (double)(ulong)entry.Length) > InputFile.MaxBytes)
            throw file.Error($"the workbook unpacks to more than the limit of {InputFile.MaxBytes >> 20} MB");
        foreach (ZipArchiveEntry entry in zip.Entries.Where(e => e.Name.EndsWith(".xml", StringComparison.OrdinalIgnoreCase)))
        {
            using Stream part = entry.Open();
            using var xml = XmlReader.Create(part);
            bool warned = false;
            while (xml.Read())
            {
                if (xml.Depth > MaxDepth)
                    throw file.Error($"the workbook is nested deeper than the limit of {MaxDepth} levels");
                if (xml.LocalName == "row" && long.TryParse(xml.GetAttribute("r"), out long row) && row > MaxRows)
                    throw file.Error($"a sheet is longer than the limit of {MaxRows} rows");
                if (warned || xml.LocalName != "c" || xml.GetAttribute("t") != "e")
                    continue;
                warned = true;
                file.Warn(null, $"cells with errors such as #N/A are read as empty; the first is "
                    + $"{InputFile.Quote(xml.GetAttribute("r"))} in {InputFile.Quote(entry.Name)}");
            }
        }
    }

    private static bool FindHeader(IExcelDataReader sheet, TableRow row)
    {
        while (row.Line < MeasurementCsv.TitleRows && Next(sheet, row))
        {
            if (MeasurementColumns.IsHeader(row))
                return true;
        }
        return false;
    }

    private static bool Next(IExcelDataReader sheet, TableRow row)
    {
        if (!sheet.Read())
            return false;
        row.Start(row.Line + 1);
        for (int i = 0; i < Math.Min(sheet.FieldCount, MaxColumns); i++)
        {
            row.Add(sheet.GetValue(i) switch
            {
                double x when ShowsPercent(sheet.GetNumberFormatString(i)) => Text(100 * x, "G15") + "%",
                double x => Text(x, "R"),
                var other => Convert.ToString(other, CultureInfo.InvariantCulture),
            });
        }
        return true;
    }

    // A quoted or escaped percent sign is a label, and scales nothing.
    private static bool ShowsPercent(string? format) =>
        format?.IndexOf('%') is >= 0 and int at && format[..at] is not [.., '\\'] && format.AsSpan(0, at).Count('"') % 2 == 0;

    // A numeric cell is never in doubt, so 1.234 gets a fourth decimal.
    private static string Text(double x, string format) =>
        x.ToString(format, CultureInfo.InvariantCulture) is var text && CellNumbers.CouldBeGrouped(text) ? text + "0" : text;
}
