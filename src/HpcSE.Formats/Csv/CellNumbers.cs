using System.Globalization;

namespace HpcSE.Formats;

/// <summary>
/// Reads the numbers of one table, with a decimal point or comma. The mark in 1,234 could also group thousands, so it counts
/// as decimal only if the other numbers bear that out: ask <see cref="Doubt"/> before using what was read.
/// </summary>
/// <param name="pointIsUsual">False where the separator, a semicolon, hints at a locale that groups with points.</param>
internal sealed class CellNumbers(bool pointIsUsual)
{
    private bool _sawPoint, _sawComma;
    private (int Line, string Cell)? _doubtfulPoint, _doubtfulComma;

    /// <summary>The first number so far that can be read in two ways, as a fault.</summary>
    public (int Line, string Cause)? Doubt =>
        ((_sawComma && !_sawPoint ? null : _doubtfulComma) ?? (!_sawComma && (_sawPoint || pointIsUsual) ? null : _doubtfulPoint))
        is var (line, cell)
            ? (line, $"the mark in {cell} may be decimal or group thousands; write a decimal point throughout, "
                + "no thousands separator, and a fourth decimal if need be")
            : null;

    public static bool CouldBeGrouped(ReadOnlySpan<char> number) =>
        number.TrimStart("+-") is { Length: >= 5 and <= 7 } digits && digits is [not '0', .., '.' or ',', _, _, _]
        && !digits[^3..].ContainsAnyExceptInRange('0', '9');

    public bool TryParse(ReadOnlySpan<char> cell, int line, out double number)
    {
        // Most cells are a few digits around a point, which leaves nothing to decide.
        int points = 0, digits = 0;
        foreach (char c in cell)
            (points, digits) = (points + (c == '.' ? 1 : 0), digits + (char.IsAsciiDigit(c) ? 1 : 0));
        if (digits == 0 || points > 1 || points + digits + (cell[0] == '-' ? 1 : 0) < cell.Length || cell is [.., '.', _, _, _])
            return TryParseAnyForm(cell, line, out number);
        (number, _sawPoint) = (MatlabNumber.Parse(cell), _sawPoint || points > 0);
        return true;
    }

    private bool TryParseAnyForm(ReadOnlySpan<char> cell, int line, out double number)
    {
        number = double.NaN;
        if (cell.Length > 400)
            return false;
        Span<char> text = stackalloc char[cell.Length];
        cell.Replace(text, '\u2212', '-');
        text.Replace('\u2013', '-');
        int at = text.LastIndexOfAny('.', ',');
        bool comma = at >= 0 && text[at] == ',', doubtful = CouldBeGrouped(text);
        if (at >= 0)
            text[at] = '.';

        // Before the decimal mark, the other mark or a blank can only group thousands.
        int end = at < 0 ? text.Length : at, start = 0;
        for (int i = end - 4; i > start && (text[i] == (comma ? '.' : ',') || text[i] is ' ' or '\u00A0' or '\u202F' or '\'');)
        {
            text[start..i].CopyTo(text[++start..]);
            i -= 3;
        }
        if (!double.TryParse(text[start..], NumberStyles.Float, CultureInfo.InvariantCulture, out number))
            return false;
        if (doubtful)
            (comma ? ref _doubtfulComma : ref _doubtfulPoint) ??= (line, InputFile.Quote(cell));
        else if (at >= 0)
            (comma ? ref _sawComma : ref _sawPoint) = true;
        return true;
    }
}
