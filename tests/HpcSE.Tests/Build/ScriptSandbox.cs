using System.Diagnostics;

namespace HpcSE.Tests.Build;

/// <summary>A copy of build.ps1 in a folder of its own, so that no test touches the checkout or the machine.</summary>
internal sealed class ScriptSandbox : IDisposable
{
    private static readonly Lazy<bool> HasPowerShell = new(() => Start(["pwsh", "-Version"], null).ExitCode == 0);

    private readonly string root;

    public ScriptSandbox()
    {
        Optional.Require(HasPowerShell.Value, "PowerShell (dotnet tool restore)");
        root = Directory.CreateTempSubdirectory("hpcse [build] ").FullName;
        foreach (string script in Directory.GetFiles(Path.Combine(Paths.Repository, "build")).Append("build.ps1"))
        {
            string source = Path.Combine(Paths.Repository, script);
            Write(Path.GetRelativePath(Paths.Repository, source), File.ReadAllText(source));
        }
    }

    /// <summary>The calls that the stand-ins received, each as its name and arguments between bars.</summary>
    public string[] Calls => File.Exists(PathOf("calls")) ? File.ReadAllLines(PathOf("calls")) : [];

    public string PathOf(string relative) => Path.Combine(root, relative);

    public void Write(string relative, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(PathOf(relative))!);
        File.WriteAllText(PathOf(relative), text);
    }

    /// <summary>Puts a shell script ahead of the real <paramref name="program"/> on the path.</summary>
    public void StandIn(string program, string script = "")
    {
        Optional.Require(!OperatingSystem.IsWindows(), "a Unix shell");
        Write($"bin/{program}", $"#!/bin/sh\nIFS='|'\necho \"{program}|$*\" >> '{PathOf("calls")}'\n{script}\n");
        if (!OperatingSystem.IsWindows())
            File.SetUnixFileMode(PathOf($"bin/{program}"), UnixFileMode.UserRead | UnixFileMode.UserExecute);
    }

    public (int ExitCode, string Output) Run(params string[] arguments) =>
        Start(["pwsh", "-NoProfile", PathOf("build.ps1"), .. arguments], PathOf("bin"));

    public void Dispose() => Directory.Delete(root, recursive: true);

    private static (int ExitCode, string Output) Start(string[] arguments, string? standIns)
    {
        var start = new ProcessStartInfo("dotnet", arguments)
        {
            WorkingDirectory = Paths.Repository,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["POWERSHELL_TELEMETRY_OPTOUT"] = "1", ["no_proxy"] = "127.0.0.1" },
        };
        if (standIns is not null)
            start.Environment["PATH"] = standIns + Path.PathSeparator + start.Environment["PATH"];

        using var process = Process.Start(start)!;
        var errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return (process.ExitCode, output + errors.Result);
    }
}
