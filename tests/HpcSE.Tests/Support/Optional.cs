namespace HpcSE.Tests.Support;

/// <summary>What a test needs and a user's machine may lack.</summary>
internal static class Optional
{
    /// <summary>Skips the test when <paramref name="what"/> is absent. CI has everything, so there it fails.</summary>
    public static void Require(bool present, string what)
    {
        if (present)
            return;
        if (Environment.GetEnvironmentVariable("HPCSE_NO_SKIPS") == "1")
            Assert.Fail($"This test needs {what}, and HPCSE_NO_SKIPS forbids skipping it.");
        Assert.Skip($"Needs {what}.");
    }

    /// <summary>The file of a program on the path. Skips the test when there is none.</summary>
    public static string Program(string name, string what)
    {
        string? file = Environment.GetEnvironmentVariable("PATH")!.Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, name)).FirstOrDefault(File.Exists);
        Require(file is not null, what);
        return file!;
    }
}
