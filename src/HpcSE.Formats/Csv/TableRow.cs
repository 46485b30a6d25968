namespace HpcSE.Formats;

/// <summary>The cells of one row of a CSV or a worksheet, tidied. It is filled anew for each row and makes no strings.</summary>
internal sealed class TableRow
{
    private readonly List<(int Start, int Length)> _cells = [];
    private char[] _text = new char[256];
    private int _length;

    public int Line { get; private set; }

    public int Count => _cells.Count;

    public bool IsBlank => _length == 0;

    /// <summary>A cell without its outer blanks. It is empty where the row lacks it.</summary>
    public ReadOnlySpan<char> this[int column] =>
        (uint)column < Count ? _text.AsSpan(_cells[column].Start, _cells[column].Length) : [];

    public void Start(int line)
    {
        (Line, _length) = (line, 0);
        _cells.Clear();
    }

    public void Add(ReadOnlySpan<char> cell)
    {
        if (cell is not ([] or [> ' ' and <= '~'] or [> ' ' and <= '~', .., > ' ' and <= '~']))
            cell = cell.Trim().Trim("\u200B\uFEFF").Trim();
        if (_length + cell.Length > _text.Length)
            Array.Resize(ref _text, 2 * (_length + cell.Length));
        cell.CopyTo(_text.AsSpan(_length));
        _cells.Add((_length, cell.Length));
        _length += cell.Length;
    }
}
