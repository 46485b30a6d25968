namespace HpcSE.Tests.Build;

/// <summary>What build.ps1 asks of dotnet, apt and the C compiler.</summary>
public sealed class TaskTests : IDisposable
{
    private readonly ScriptSandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    [Fact]
    public void Further_arguments_reach_the_last_task_unchanged()
    {
        sandbox.StandIn("dotnet");

        var (exitCode, output) = sandbox.Run("test", "bench", "--filter", "*", "-d", "two words");

        Assert.True(exitCode == 0, output);
        Assert.Equal(
            ["dotnet|test", "dotnet|run|-c|Release|--project|bench/HpcSE.Benchmarks|--|--filter|*|-d|two words"], sandbox.Calls);
    }

    [Theory]
    [InlineData("test", 1, 1, "exit code 3")]
    [InlineData("tset", 2, 0, "'tset' is not a task")]
    public void A_failed_task_stops_the_rest_and_a_misspelt_one_stops_all(string second, int expected, int calls, string reason)
    {
        sandbox.StandIn("dotnet", "exit 3");

        var (exitCode, output) = sandbox.Run("build", second);

        Assert.Contains(reason, output);
        Assert.Equal((expected, calls), (exitCode, sandbox.Calls.Length));
    }

    [Fact]
    public void Lint_fails_on_a_C_warning()
    {
        Optional.Program("cc", "a C compiler");
        sandbox.StandIn("dotnet");
        sandbox.Write("native/deep/slip.c", "int one(int ignored) { return 1; }\n");

        var (exitCode, output) = sandbox.Run("lint");

        Assert.Contains("unused-parameter", output);
        Assert.Equal(1, exitCode);
    }

    [Theory]
    [InlineData("gcc", 0, "apt-get")]
    [InlineData("gcc", 1000, "sudo")]
    [InlineData("nothing", 1000, null)]
    public void Deps_installs_only_what_is_missing_with_sudo_only_for_a_user(string missing, int user, string? program)
    {
        sandbox.StandIn("dpkg-query", $"[ \"$3\" != {missing} ] && echo installed");
        sandbox.StandIn("id", $"echo {user}");
        sandbox.StandIn("apt-get");
        sandbox.StandIn("sudo");

        var (exitCode, output) = sandbox.Run("deps");

        Assert.True(exitCode == 0, output);
        var calls = sandbox.Calls.Where(call => call.Contains("apt-get")).Select(call => call.Split('|'));
        Assert.Equal(program is null ? [] : [(program, "update"), (program, missing)], calls.Select(call => (call[0], call[^1])));
    }
}
