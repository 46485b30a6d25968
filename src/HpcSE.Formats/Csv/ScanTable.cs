namespace HpcSE.Formats;

/// <summary>
/// Reads a table with a time column and a column for each measurement, a scan to a line. It never waits for more than that line,
/// and no line affects how another is read, so a stream can be answered as it arrives and a file can be shared out.
/// </summary>
internal sealed class ScanTable
{
    public const int MaxLine = 1 << 28;

    private readonly InputFile _file;
    private readonly TextReader _text;
    private readonly Scan _plan;
    private readonly TableRow _cells = new();
    private readonly char _separator;
    private readonly int[] _meters;
    private readonly int _timeColumn;
    private char[] _line = new char[1024];
    private int _length, _number;
    private bool _ended, _afterReturn;

    /// <summary>Reads the header. <paramref name="file"/> only names the source in messages.</summary>
    public ScanTable(InputFile file, TextReader text, Scan plan)
    {
        (_file, _text, _plan) = (file, text, plan);
        if (!MoveNext())
            throw file.Error("it is empty; a table of scans starts with a header such as time,V1,P1-2");
        _separator = CsvRows.Separators.MaxBy(separator => Line.Count(separator));
        if (SplitQuoted() is { } fault)
            throw file.Error(_number, fault);

        var index = plan.Measurements.Index().ToDictionary(row => row.Item.Id, row => row.Index);
        string[] names = [.. Enumerable.Range(0, _cells.Count).Select(column => _cells[column].ToString())];
        _timeColumn = Array.FindIndex(names, name => name.Equals("time", StringComparison.OrdinalIgnoreCase));
        if (_timeColumn < 0)
            throw file.Error(_number, "the header has no time column; a table of scans starts like time,V1,P1-2");
        (_meters, HasColumn) = (new int[names.Length], new bool[index.Count]);
        var faults = new FaultList(file);
        var seen = new HashSet<string>();
        foreach ((int column, string name) in names.Index())
        {
            if (!seen.Add(name))
                faults.Add(_number, $"the column {InputFile.Quote(name)} is repeated");
            else if (column == _timeColumn)
                continue;
            else if (index.TryGetValue(name, out _meters[column]))
                HasColumn[_meters[column]] = true;
            else
                faults.Add(_number, $"the column {InputFile.Quote(name)} is not the id of any measurement");
        }
        faults.ThrowIfAny();
        if (plan.Measurements.Where((_, k) => !HasColumn[k]).Select(m => m.Id).ToArray() is [_, ..] absent)
        {
            file.Warn(_number, $"no column for {Phrase.Count(absent.Length, "measurement")}, taken as not measured: "
                + string.Join(", ", absent.Take(5)) + (absent.Length > 5 ? ", ..." : ""));
        }
    }

    /// <summary>For each measurement of the plan.</summary>
    public bool[] HasColumn { get; }

    /// <summary>Of the row last read.</summary>
    public ReadOnlySpan<char> Time => _cells[_timeColumn];

    private ReadOnlySpan<char> Line => _line.AsSpan(0, _length);

    /// <summary>Goes to the next line that is not blank.</summary>
    public bool MoveNext()
    {
        do
        {
            (_length, _number) = (0, _number + 1);
            int c = _text.Read();
            for (c = c == '\n' && _afterReturn ? _text.Read() : c; c is not (-1 or '\n' or '\r'); c = _text.Read())
            {
                if (_length == MaxLine)
                    throw _file.Error(_number, $"the line is longer than the limit of {MaxLine} characters");
                if (_length == _line.Length)
                    Array.Resize(ref _line, 2 * _length);
                _line[_length++] = (char)c;
            }
            (_ended, _afterReturn) = (c < 0, c == '\r');
        }
        while (IsBlank() && !_ended);
        return !IsBlank();

        bool IsBlank() => !Line.ContainsAnyExcept(' ', '\t', _separator);
    }

    /// <summary>Reads the current row, per unit and in radians. Returns what is wrong with it, or null.</summary>
    public string? Read(Span<double> values)
    {
        values.Fill(double.NaN);
        if (Parse(values) is not { } fault)
            return null;
        values.Fill(double.NaN);
        return _file.Locate(_number, fault);
    }

    private string? Parse(Span<double> values)
    {
        if (!Line.Contains('"'))
            SplitPlain();
        else if (SplitQuoted() is { } fault)
            return fault;
        if (_cells.Count != _meters.Length)
            return $"this row has {Phrase.Count(_cells.Count, "cell")}, but the header has {_meters.Length}";
        var numbers = new CellNumbers(pointIsUsual: _separator != ';');
        for (int column = 0; column < _meters.Length; column++)
        {
            ReadOnlySpan<char> cell = _cells[column];
            if (column == _timeColumn || cell.IsEmpty)
                continue;
            Measurement meter = _plan.Measurements[_meters[column]];
            if (!numbers.TryParse(cell, _number, out double value) || double.IsInfinity(value))
                return $"{InputFile.Quote(cell)} under {meter.Id} is not a finite number";
            values[_meters[column]] = value / meter.Unit.Base;
        }
        return numbers.Doubt?.Cause;
    }

    private void SplitPlain()
    {
        _cells.Start(_number);
        foreach (Range cell in Line.Split(_separator))
            _cells.Add(Line[cell]);
    }

    // Sep fills its buffer before it gives a row, so it gets one line at a time.
    private string? SplitQuoted()
    {
        using var line = new StringReader(Line.ToString());
        foreach (TableRow row in CsvRows.Read(_file, line, _separator, _number, new(_file)))
        {
            _cells.Start(_number);
            for (int column = 0; column < row.Count; column++)
                _cells.Add(row[column]);
            return null;
        }
        SplitPlain();
        return "a quotation mark is not closed, is inside a cell that is not itself quoted, or holds nothing";
    }
}
