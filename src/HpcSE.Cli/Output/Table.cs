using System.Globalization;

namespace HpcSE.Cli;

/// <summary>Rows that are described once and written as JSON or CSV. Cells are read on demand.</summary>
internal sealed record Table(string Name, int RowCount, Column[] Columns);

internal sealed record Column(string Name, Func<int, Cell> Read);

/// <summary>Text, a literal (a number, true or false), or nothing where the value is not known.</summary>
internal readonly record struct Cell(string? Content, bool IsText)
{
    public static Cell Unknown => default;

    public static implicit operator Cell(string? text) => new(text, IsText: true);

    public static implicit operator Cell(bool flag) => new(flag ? "true" : "false", IsText: false);

    // Fifteen digits give a reading back as it was typed after its trip through per unit. Adding 0 turns -0 into 0.
    public static implicit operator Cell(double? number) => number is { } x && double.IsFinite(x)
        ? new((x + 0.0).ToString("G15", CultureInfo.InvariantCulture), IsText: false)
        : Unknown;
}
