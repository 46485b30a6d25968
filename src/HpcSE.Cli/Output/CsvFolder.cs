using System.CommandLine;
using nietras.SeparatedValues;

namespace HpcSE.Cli;

/// <summary>A file's name, and how to write its content to a path.</summary>
internal sealed record OutputFile(string Name, Action<string> WriteTo);

/// <summary>Writes tables into a folder, as NAME.csv each.</summary>
internal static class CsvFolder
{
    public static Option<string> Option(string files) =>
        new("--out") { Description = $"Write {files} into this folder.", HelpName = "DIR" };

    /// <summary>No file is replaced until every one is complete, and none of <paramref name="inputs"/> ever is.</summary>
    public static void Write(string folder, Table[] tables, string[] inputs, params OutputFile[] others)
    {
        OutputFile[] files = [.. tables.Select(AsFile), .. others];
        string[] targets = Targets(folder, files, inputs);
        string[] drafts = Array.ConvertAll(targets, target => $"{target}.{Path.GetRandomFileName()}.tmp");
        try
        {
            Directory.CreateDirectory(folder);
            foreach ((OutputFile file, string draft) in files.Zip(drafts))
                file.WriteTo(draft);
            foreach ((string draft, string target) in drafts.Zip(targets))
                File.Move(draft, target, overwrite: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw Refusal(folder, error.Message, error);
        }
        finally
        {
            foreach (string draft in drafts.Where(File.Exists))
                File.Delete(draft);
        }
    }

    /// <summary>A long command calls it first, to refuse a bad folder early.</summary>
    public static void Check(string folder, Table[] tables, string[] inputs) =>
        Targets(folder, Array.ConvertAll(tables, AsFile), inputs);

    private static OutputFile AsFile(Table table) => new($"{table.Name}.csv", path => Write(table, path));

    private static string[] Targets(string folder, OutputFile[] files, string[] inputs)
    {
        if (string.IsNullOrWhiteSpace(folder))
            throw new IOException("--out needs the name of a folder.");
        if (File.Exists(folder))
            throw Refusal(folder, "it is a file, not a folder.");
        string[] targets = Array.ConvertAll(files, file => Path.Combine(folder, file.Name));
        StringComparer paths = OperatingSystem.IsLinux() ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase;
        foreach (string target in targets)
        {
            if (Directory.Exists(target))
                throw Refusal(folder, $"{target} is a folder.");
            if (File.Exists(target) && inputs.Select(RealPath).Contains(RealPath(target), paths))
                throw Refusal(folder, $"{target} is an input, and would be lost. Choose another folder.");
        }
        return targets;
    }

    private static IOException Refusal(string folder, string cause, Exception? inner = null) =>
        new($"Cannot write the tables to {folder}: {cause}", inner);

    /// <summary>The full path of a file that exists, with every link along it followed.</summary>
    private static string RealPath(string path)
    {
        path = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        if (Path.GetDirectoryName(path) is not { } parent)
            return path;
        var entry = new FileInfo(Path.Combine(RealPath(parent), Path.GetFileName(path)));
        return entry.LinkTarget is { } link ? RealPath(Path.Combine(entry.DirectoryName!, link)) : entry.FullName;
    }

    private static void Write(Table table, string path)
    {
        using SepWriter csv = Sep.New(',').Writer(options => options with { Escape = true }).ToFile(path);
        csv.Header.Add(Array.ConvertAll(table.Columns, column => column.Name));
        for (int i = 0; i < table.RowCount; i++)
        {
            using SepWriter.Row row = csv.NewRow();
            foreach (Column column in table.Columns)
                row[column.Name].Set(Inert(column.Read(i)));
        }
    }

    // A spreadsheet runs text that starts like a formula, unless an apostrophe comes first.
    private static string Inert(Cell cell)
    {
        if (cell is not { IsText: true, Content: { } content })
            return cell.Content ?? "";
        string text = Terminal.Printable(content);
        return text.AsSpan().TrimStart() is ['=' or '+' or '-' or '@', ..] ? $"'{text}" : text;
    }
}
