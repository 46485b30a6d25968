using System.Globalization;
using System.Runtime.InteropServices;

namespace HpcSE.Formats;

/// <summary>A matrix of plain numbers, with the line on which each row starts.</summary>
internal sealed class MatpowerTable
{
    private const NumberStyles Plain =
        NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;

    private readonly List<double> _cells = [];
    private readonly List<int> _lines = [];

    public int Rows => _lines.Count;

    public int Columns { get; private set; }

    public ReadOnlySpan<double> this[int row] => CollectionsMarshal.AsSpan(_cells).Slice(row * Columns, Columns);

    public int LineOf(int row) => _lines[row];

    /// <summary>Reads from after an opening bracket through the closing one.</summary>
    public static MatpowerTable Read(MatlabScanner source)
    {
        var table = new MatpowerTable();
        int line = source.Line;
        while (!source.Take(']'))
        {
            if (!source.Take('\n') && !source.Take(';'))
                table.ReadRow(source, line);
        }
        return table;
    }

    /// <summary>
    /// Reads one number. A sign counts only where it touches its digits, so <c>1 -2</c> is two numbers, while
    /// <c>1 - 2</c> and <c>1-2</c> each hold a word that is no number and are refused.
    /// </summary>
    public static double ReadNumber(MatlabScanner source)
    {
        ReadOnlySpan<char> word = source.TakeWord();
        return word switch
        {
            [>= '0' and <= '9'] => word[0] - '0',
            _ when double.TryParse(word, Plain, CultureInfo.InvariantCulture, out double value) => value,
            "Inf" or "inf" or "+Inf" or "+inf" => double.PositiveInfinity,
            "-Inf" or "-inf" => double.NegativeInfinity,
            [] => throw source.Error(source.Line, "a number is missing"),
            _ => throw source.Error(source.Line,
                $"{InputFile.Quote(word)} is not a plain number; arithmetic and names are not evaluated, so write the value"),
        };
    }

    private void ReadRow(MatlabScanner source, int firstLine)
    {
        int line = source.Line, start = _cells.Count;
        for (char next; (next = source.Peek()) is not (';' or '\n' or ']');)
        {
            if (next == MatlabScanner.End)
                throw source.Error(firstLine, "the table that starts here is never closed; the file may be cut short");
            _cells.Add(ReadNumber(source));
            source.Take(',');
        }
        int count = _cells.Count - start;
        if (Rows > 0 && count != Columns)
            throw source.Error(line, $"this row has {count} numbers, but the row on line {_lines[0]} has {Columns}");
        Columns = count;
        _lines.Add(line);
    }
}
