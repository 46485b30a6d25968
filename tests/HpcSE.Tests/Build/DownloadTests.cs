namespace HpcSE.Tests.Build;

/// <summary>The task `cases`. Every call names its source, so none leaves this machine.</summary>
public sealed class DownloadTests : IDisposable
{
    // The SHA-256 of "abc", from FIPS 180.
    private const string Abc = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";

    private readonly ScriptSandbox sandbox = new();

    private string[] Saved => [.. new DirectoryInfo(sandbox.PathOf("cases/large")).GetFiles().Select(file => file.Name).Order()];

    public void Dispose() => sandbox.Dispose();

    [Theory]
    [InlineData(false, "there is no such file")]
    [InlineData(true, "the server answered 404")]
    public void Only_a_file_with_the_right_hash_gets_its_name(bool overHttp, string whyMissing)
    {
        sandbox.Write("cases/large.sha256", $"{Abc}  wrong.m\n{Abc}  missing.m\n{Abc}  right.m\n");
        sandbox.Write("source/wrong.m", "abd");
        sandbox.Write("source/right.m", "abc");
        using var server = new LoopbackServer(sandbox.PathOf("source"));

        var (exitCode, output) = sandbox.Run("cases", "-Source", overHttp ? server.Url : sandbox.PathOf("source"));

        Assert.Matches($"wrong.m: its SHA-256 is [0-9a-f]{{64}}, and should be {Abc}", output);
        Assert.Contains($"missing.m: {whyMissing}", output);
        Assert.Equal(1, exitCode);
        Assert.Equal(["right.m"], Saved);
        Assert.Equal("abc", File.ReadAllText(sandbox.PathOf("cases/large/right.m")));
    }

    [Fact]
    public void A_file_that_is_there_is_neither_fetched_again_nor_overwritten()
    {
        sandbox.Write("cases/large.sha256", $"{Abc}  intact.m\n{Abc}  edited.m\n");
        sandbox.Write("cases/large/intact.m", "abc");
        sandbox.Write("cases/large/edited.m", "my edits");
        sandbox.Write("source/edited.m", "abc");

        var (exitCode, output) = sandbox.Run("cases", "-Source", sandbox.PathOf("source"));

        Assert.Contains("intact.m is already there", output);
        Assert.Contains("edited.m exists with other contents", output);
        Assert.Equal(1, exitCode);
        Assert.Equal("my edits", File.ReadAllText(sandbox.PathOf("cases/large/edited.m")));
    }

    [Fact]
    public void The_listed_hashes_are_those_of_the_MATPOWER_files()
    {
        string originals = Paths.Shared("matpower");
        sandbox.Write("cases/large.sha256", File.ReadAllText(Paths.Case("large.sha256")));
        using var server = new LoopbackServer(originals);

        var (exitCode, output) = sandbox.Run("cases", "-Source", server.Url);

        Assert.True(exitCode == 0, output);
        Assert.Equal(8, Saved.Length);
        Assert.All(Saved, name => Assert.Equal(
            File.ReadAllText(Path.Combine(originals, name)), File.ReadAllText(sandbox.PathOf($"cases/large/{name}"))));
    }
}
