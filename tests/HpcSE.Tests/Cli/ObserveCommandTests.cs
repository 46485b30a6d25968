using System.Globalization;
using System.Text.Json;
using HpcSE.Formats;
using static HpcSE.Tests.Cli.Call;

namespace HpcSE.Tests.Cli;

public sealed class ObserveCommandTests : IDisposable
{
    private readonly TwoBusFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_bus_that_no_meter_sees_is_an_island_until_the_suggestions_are_pasted()
    {
        string thin = Paths.Case("ieee14/ieee14.thin.csv");
        Call call = Hpcse("observe", Network14, thin, "--json", "--out", _folder.Root);
        Assert.Equal((1, false), (call.Exit, call.Json.GetProperty("observable").GetBoolean()));
        Assert.Equal(["14"], Texts(call.Json.GetProperty("islands")[1]));
        Assert.Equal(["17", "20"], Texts(call.Json.GetProperty("unobservable_branches")));
        Assert.StartsWith("Observable: no", Hpcse("observe", Network14, thin).Output, StringComparison.Ordinal);

        string[] restored = [.. File.ReadLines(thin).Skip(1), .. Filled("suggested.csv")];
        Assert.Equal(0, Observe(Network14, restored).Exit);
        Assert.Empty(Texts(Observe(Network14, [.. restored, .. Filled("reinforcing.csv")]).Json.GetProperty("critical")));
    }

    [Fact]
    public void Pasting_the_suggestions_into_the_eth_plan_leaves_nothing_critical()
    {
        string file = Paths.Shared("eth/Dataset_A.mat"), network = Paths.Shared("matpower/case14.m");
        Call before = Hpcse("observe", file, "--json", "--out", _folder.Root);
        Assert.Equal((0, 6), (before.Exit, before.Json.GetProperty("critical").GetArrayLength()));

        Scan scan = CaseFile.Read(file, null);
        string[] plan = [.. scan.Measurements.Where(m => double.IsFinite(m.Value)).Select(m =>
            $"{m.Id},{m.Id[0]},{scan.Network.Buses[m.Bus].Id},,{(m.Branch + 1)?.ToString(CultureInfo.InvariantCulture)},1,1,")];
        Assert.Equal(Texts(before.Json.GetProperty("critical")), Texts(Observe(network, plan).Json.GetProperty("critical")));
        Assert.Empty(Texts(Observe(network, [.. plan, .. Filled("suggested.csv")]).Json.GetProperty("critical")));
    }

    [Fact]
    public void Opening_a_branch_takes_its_meters_away()
    {
        string[] plan =
            [.. File.ReadLines(Scan14).Where(row => row.Split(',') is [_, "v", ..] or [_, _, _, not ("" or "to"), ..])];
        Assert.Equal(["P7-8"], Texts(Observe(Network14, plan).Json.GetProperty("critical")));
        Assert.Equal(["P1-5", "P7-8"], Texts(Observe(Network14, plan, "--open", "2-1").Json.GetProperty("critical")));
        Assert.Empty(Texts(Observe(Network14, plan, "--zero-injection", "constraint").Json.GetProperty("critical")));
    }

    private static string[] Texts(JsonElement list) => [.. list.EnumerateArray().Select(item => item.ToString())];

    private Call Observe(string network, string[] rows, params string[] options) =>
        Hpcse(["observe", network, _folder.Scan(string.Join('\n', rows) + '\n'), "--json", .. options]);

    private IEnumerable<string> Filled(string name) =>
        File.ReadLines(_folder.At(name)).Skip(1).Select(row => row.Insert(row.LastIndexOf(',') - 1, "1")
            .Replace(",1,,M", ",1,1,M"));
}
