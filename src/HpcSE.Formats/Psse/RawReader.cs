using System.Globalization;
using System.Text.RegularExpressions;

namespace HpcSE.Formats;

/// <summary>The heading of a RAW file, and then its records section by section.</summary>
internal sealed partial class RawReader
{
    private readonly InputFile _file;
    private ReadOnlyMemory<char> _rest;
    private RawRecord? _ahead;
    private int _line;
    private bool _ended;

    public RawReader(InputFile file, string text)
    {
        (_file, _rest) = (file, text.AsMemory().TrimEnd('\u001A'));
        RawRecord heading = Peek() ?? throw file.Error("the file is empty");
        _ahead = null;
        if (heading.Number(0, 0) != 0)
            throw heading.Error("this file holds changes to another case (IC = 1); save the whole case");
        BaseMva = heading.Number(1, 100);
        if (BaseMva <= 0)
            throw heading.Error("the base power must be positive");
        // Two lines of free text.
        NextLine();
        NextLine();
        Version = heading.Code(2, "the version", 0, 0, 99) is > 0 and var stated ? stated : UnstatedVersion(heading);
        if (Version is < 30 or > 35)
            throw heading.Error($"this is RAW version {Version}; save the case as one of versions 30 to 35");
    }

    public double BaseMva { get; }

    public int Version { get; }

    /// <summary>The record that closed the last section.</summary>
    public RawRecord? LastEnd { get; private set; }

    public static bool Matches(string text) => Heading().IsMatch(text.AsSpan(0, Math.Min(text.Length, 4096)));

    /// <summary>The first line of each record. A file may stop without a Q only where an optional section would begin.</summary>
    public IEnumerable<RawRecord> Section(string name, bool optional = false)
    {
        for (bool first = true; !_ended; first = false)
        {
            RawRecord? record = Peek();
            _ahead = null;
            if (record is null && !(first && optional))
                throw _file.Error(_line, $"the file ends inside the {name} data; it may have been cut short");
            _ended = record is null || record.EndsFile;
            if (_ended || record!.EndsSection)
            {
                LastEnd = record;
                break;
            }
            yield return record;
        }
    }

    public void Skip(string name)
    {
        foreach (RawRecord _ in Section(name))
            continue;
    }

    /// <summary>A further line of a record, which may well begin with 0.</summary>
    public RawRecord Continuation() => NextLine() is { } text
        ? new(_file, _line, text)
        : throw _file.Error(_line, "the file ends inside a record; it may have been cut short");

    public RawRecord? Peek()
    {
        while (_ahead is null && NextLine() is { } text)
            _ahead = new RawRecord(_file, _line, text) is { Count: > 0 } record ? record : null;
        return _ahead;
    }

    private ReadOnlyMemory<char>? NextLine()
    {
        while (!_rest.IsEmpty)
        {
            int end = _rest.Span.IndexOfAny('\r', '\n');
            ReadOnlyMemory<char> line = end < 0 ? _rest : _rest[..end];
            _rest = end < 0 ? default : _rest[(end + (_rest.Span[end..].StartsWith("\r\n") ? 2 : 1))..];
            _line++;
            if (!line.Span.TrimStart().StartsWith("@!"))
                return line;
        }
        return null;
    }

    private int UnstatedVersion(RawRecord heading)
    {
        if (VersionInComment().Match(heading.Comment.ToString()) is { Success: true } match)
            return int.Parse(match.Groups[1].ValueSpan, CultureInfo.InvariantCulture);
        int version = Peek()?.Count switch
        {
            11 => 30,
            13 => 33,
            _ => throw heading.Error("the RAW version is not stated; add it as the third field of this line"),
        };
        _file.Warn(heading.Line, $"the RAW version is not stated; the bus records look like version {version}, so it is used");
        return version;
    }

    [GeneratedRegex(@"\A(?>\s*@!.*)*\s*[01](?>[ \t]*,[ \t]*|[ \t]+)[0-9.,][-+0-9.eE, \t]*[/\r\n]")]
    private static partial Regex Heading();

    [GeneratedRegex(@"(?:PSS.{0,4}E|rawd?|rev|version)[- .]{0,3}([23][0-9])(?![0-9])", RegexOptions.IgnoreCase)]
    private static partial Regex VersionInComment();
}
