using System.CommandLine;

namespace HpcSE.Cli;

/// <summary><c>--report FILE</c>, which writes a page and never replaces anything but another page.</summary>
internal sealed class ReportOption : Option<string>
{
    public ReportOption()
        : base("--report")
    {
        Description = "Write an HTML page with charts. It is one file, and works offline.";
        HelpName = "FILE";
    }

    /// <summary>Refuses a bad path. Call it before the work, which may be long.</summary>
    public void Check(ParseResult call)
    {
        if (call.GetValue(this) is not { } path)
            return;
        if (string.IsNullOrWhiteSpace(path) || path.StartsWith('-'))
            throw new ArgumentException("--report needs the name of a file.");
        if (Directory.Exists(path) || Path.EndsInDirectorySeparator(path))
            throw Refusal(path, "it is a folder.");
        if (new FileInfo(path) is { Exists: true, Length: > 0 } && !IsPage(path))
            throw Refusal(path, "that file is no HTML page, and would be lost. Choose another name.");
    }

    /// <summary>Builds the page and writes it, if the call asks for one.</summary>
    public void Write(ParseResult call, Func<Page> build)
    {
        if (call.GetValue(this) is not { } path)
            return;
        string html = build().ToString();

        // --out may have put a table there by now.
        Check(call);
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
            File.WriteAllText(path, html);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw Refusal(path, error.Message);
        }
    }

    private static bool IsPage(string path)
    {
        using StreamReader file = File.OpenText(path);
        Span<char> start = stackalloc char[Page.Doctype.Length];
        return start[..file.ReadBlock(start)].Equals(Page.Doctype, StringComparison.OrdinalIgnoreCase);
    }

    private static IOException Refusal(string path, string cause) => new($"Cannot write the report to {path}: {cause}");
}
