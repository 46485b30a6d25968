using System.Text;
using System.Text.Json;
using HpcSE.Formats;
using static HpcSE.Tests.Formats.Samples;

namespace HpcSE.Tests.Formats;

public sealed class CaseFileTests : IDisposable
{
    private readonly string _folder = Directory.CreateTempSubdirectory("hpcse").FullName;

    public void Dispose() => Directory.Delete(_folder, recursive: true);

    [Fact]
    public void Content_decides_the_format()
    {
        Assert.Equal(3, CaseFile.Read(Write("a.csv", Case), Write("b.mat", Samples.Measurements)).Measurements.Length);
        Assert.Equal(7, CaseFile.Read(Write("c.m", new EthWriter().ToBytes())).Measurements.Length);
    }

    [Fact]
    public void A_measurement_file_replaces_those_of_the_network_file()
    {
        List<string> warnings = [];
        string csv = Write("scan", "type,bus,value,sigma\nv,3,1,0.01\n");
        Scan scan = CaseFile.Read(Write("eth", new EthWriter().ToBytes()), csv, warnings.Add);

        Assert.Equal("V3", Assert.Single(scan.Measurements).Id);
        Assert.Contains("not used", Assert.Single(warnings));
    }

    [Fact]
    public void A_wrong_file_is_named_with_the_cause()
    {
        string network = Write("case", Case), scan = Write("scan", Samples.Measurements);

        AssertRefused(() => CaseFile.Read(network), null, "holds no measurements");
        AssertRefused(() => CaseFile.Read(scan, network), null, "name the network first");
        AssertRefused(() => CaseFile.Read(network, network), null, "this is a MATPOWER case");
        AssertRefused(() => CaseFile.Read(network, scan + "x"), null, "no such file");
        AssertRefused(() => CaseFile.Read(_folder), null, "directory");
        AssertRefused(() => CaseFile.Read(Write("empty", " \n")), null, "is empty");
        AssertRefused(() => CaseFile.Read(Write("binary", [0x7F, 1, 2, 0])), null, "binary");
        AssertRefused(() => CaseFile.Read(Write("prose", "Dear reader")), null, "not a network");
    }

    [Fact]
    public void The_eth_files_have_the_reference_counts_and_names()
    {
        using var expected = JsonDocument.Parse(File.ReadAllText(Paths.Shared("eth/expected.json")));
        Assert.All(expected.RootElement.EnumerateObject(), file =>
        {
            Scan scan = CaseFile.Read(Paths.Shared($"eth/{file.Name}.mat"));
            Assert.Equal(file.Value.GetProperty("measurements").GetInt32(), scan.Measurements.Length);
            Assert.Equal(file.Value.GetProperty("warning").GetBoolean(), scan.Flagged);
            Assert.Subset(
                scan.Measurements.Select(m => m.Id).ToHashSet(),
                file.Value.GetProperty("critical").EnumerateArray().Select(id => id.GetString()!).ToHashSet());
        });
    }

    [Fact]
    public void The_eth_14_bus_grid_has_the_signs_of_the_matpower_one()
    {
        Network eth = NetworkFile.Read(Paths.Shared("eth/Dataset_A.mat"));
        Network matpower = NetworkFile.Read(Paths.Shared("matpower/case14.m"));

        Assert.Equal(matpower.Branches.Select(b => (b.From, b.To, b.B)), eth.Branches.Select(b => (b.From, b.To, b.B)));
        Assert.Equal(matpower.Buses.Select(bus => bus.ShuntB), eth.Buses.Select(bus => bus.ShuntB));
    }

    [Theory]
    [InlineData("case118", "pmu")]
    [InlineData("case300", "scada")]
    [InlineData("case1354pegase", "exact")]
    [InlineData("case2736sp", "scada")]
    [InlineData("case_ACTIVSg10k", "thin")]
    public void Default_ids_are_those_of_the_reference_scans(string name, string plan)
    {
        string[][] rows = [.. File.ReadLines(Paths.Shared($"scans/{name}.{plan}.csv")).Select(line => line.Split(',', 2))];
        string unnamed = Write("scan", string.Join('\n', rows.Select(row => row[1])));
        Scan scan = CaseFile.Read(Paths.Shared($"matpower/{name}.m"), unnamed);

        Assert.Equal(rows.Skip(1).Select(row => row[0]), scan.Measurements.Select(m => m.Id));
    }

    private string Write(string name, string text) => Write(name, Encoding.UTF8.GetBytes(text));

    private string Write(string name, byte[] bytes)
    {
        string path = Path.Combine(_folder, name);
        File.WriteAllBytes(path, bytes);
        return path;
    }
}
