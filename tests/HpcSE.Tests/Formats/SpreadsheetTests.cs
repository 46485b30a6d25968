using System.IO.Compression;
using System.Text;
using HpcSE.Formats;
using static HpcSE.Tests.Formats.Samples;

namespace HpcSE.Tests.Formats;

public class SpreadsheetTests
{
    private const string Clean = "type,bus,to,value,sigma\nv,10,,1.061,0.5%\np,20,30,-1234.5,2\n";

    [Theory]
    [InlineData("sep=;\nScan, \"May\n\nType;From Bus;to_bus;Value;std_dev\nvm;10;;1,061;0,5 %\nP;20;30;\u22121.234,5;2\n")]
    [InlineData("value\tsigma\ttype\tbus\tto\n1.061\u00A0\t0.5%\tvoltage\t10\t\n-1 234.5\t2\tp\t20\t30\n")]
    public void A_saved_table_gives_the_clean_result(string text)
    {
        Assert.Equal(ReadScan(Clean).Measurements.AsEnumerable(), ReadScan(text).Measurements);
        Assert.Equal(ReadScan(Clean).Measurements.AsEnumerable(), ReadScan(Encoding.Unicode.GetBytes(text)).Measurements);
    }

    [Theory]
    [InlineData("type;bus;value;sigma\np;20;1.234;0,5\n", 2, "group thousands")]
    [InlineData("type;bus;value;sigma\np;20;1,234;1\n", 2, "group thousands")]
    [InlineData("type,bus,other bus,value\np,20,30,1\n", 1, "'other bus' looks like")]
    public void What_is_ambiguous_is_refused(string text, int line, string cause) =>
        AssertRefused(() => ReadScan(text), line, cause);

    [Fact]
    public void A_name_is_written_as_text_and_read_back()
    {
        Scan scan = ReadScan("id,type,bus,value\n=1+1,v,10,1\n");
        var csv = new StringWriter();
        MeasurementCsvWriter.Write(csv, scan, scan.CopyValues());

        Assert.Contains("\n'=1+1,", csv.ToString());
        Assert.Equal("=1+1", ReadScan(csv.ToString()).Measurements[0].Id);
    }

    [Fact]
    public void A_workbook_gives_the_clean_result()
    {
        const string Ns = "xmlns='http://schemas.openxmlformats.org/spreadsheetml/2006/main'";
        const string Rel = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
        var bytes = new MemoryStream();
        using (var zip = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            Add("workbook.xml", $"<workbook {Ns} xmlns:r='{Rel}'><sheets><sheet name='a' sheetId='1' r:id='a'/></sheets>"
                + "</workbook>");
            Add("_rels/workbook.xml.rels", "<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>"
                + $"<Relationship Id='a' Type='{Rel}/worksheet' Target='worksheets/sheet1.xml'/></Relationships>");
            Add("styles.xml", $"<styleSheet {Ns}><cellXfs><xf numFmtId='0'/><xf numFmtId='10' applyNumberFormat='1'/></cellXfs>"
                + "</styleSheet>");
            IEnumerable<string> rows = Clean.Split('\n').Select((line, r) => $"<row r='{r + 3}'>"
                + string.Concat(line.Split(',').Select((cell, c) => $"<c r='{(char)('A' + c)}{r + 3}'{Cell(cell)}</c>"))
                    + "</row>");
            Add("worksheets/sheet1.xml", $"<worksheet {Ns}><sheetData>{string.Concat(rows)}</sheetData></worksheet>");

            void Add(string name, string xml)
            {
                using var writer = new StreamWriter(zip.CreateEntry("xl/" + name).Open());
                writer.Write(xml);
            }
        }
        Assert.Equal(ReadScan(Clean).Measurements.AsEnumerable(), ReadScan(bytes.ToArray()).Measurements);
        AssertRefused(() => ReadScan(bytes.ToArray()[..200]), null, "damaged");

        static string Cell(string text) =>
            text == "0.5%" ? " s='1'><v>0.005</v>" : double.TryParse(text, out _) ? $"><v>{text}</v>" : $" t='str'><v>{text}</v>";
    }
}
