using System.Text.Json;
using System.Text.RegularExpressions;

namespace HpcSE.Formats;

/// <summary>One scenario of a power-grid-model JSON file: its components by kind, whichever way their rows are written.</summary>
internal sealed class PgmDataset(InputFile file, Dictionary<string, List<PgmRow>> tables)
{
    private const int DeepestNesting = 16;

    public InputFile File => file;

    public IEnumerable<string> Kinds => tables.Where(table => table.Value.Count > 0).Select(table => table.Key);

    public IEnumerable<PgmRow> this[params string[] kinds] => kinds.SelectMany(kind => tables.GetValueOrDefault(kind) ?? []);

    public static bool Matches(string text) => text.AsSpan().TrimStart() is ['{', ..]
        && text.Contains("\"is_batch\"", StringComparison.Ordinal) && text.Contains("\"data\"", StringComparison.Ordinal);

    /// <summary>The scenarios of a file, which must be of the given type: input or update.</summary>
    public static List<PgmDataset> Read(InputFile file, string text, string type)
    {
        JsonElement root;
        try
        {
            using var document = JsonDocument.Parse(text, new() { MaxDepth = DeepestNesting });
            root = document.RootElement.Clone();
            if (!root.TryGetProperty("type", out JsonElement found) || !found.ValueEquals(type))
                throw file.Error($"this power-grid-model file is not of the type '{type}', which is expected here");
            root.TryGetProperty("attributes", out JsonElement attributes);
            JsonElement data = root.GetProperty("data");
            IEnumerable<JsonElement> scenarios = data.ValueKind == JsonValueKind.Array ? data.EnumerateArray() : [data];
            return [.. scenarios.Select(scenario => new PgmDataset(file, scenario.EnumerateObject().ToDictionary(
                table => table.Name,
                table =>
                    table.Value.EnumerateArray().Select(row => new PgmRow(file, text, table.Name, Cells(table.Name, row)))
                    .ToList())))];

            Dictionary<string, JsonElement> Cells(string kind, JsonElement row) => row.ValueKind == JsonValueKind.Object
                ? row.EnumerateObject().ToDictionary(cell => cell.Name, cell => cell.Value)
                : attributes.GetProperty(kind).GetArrayLength() == row.GetArrayLength()
                    ? attributes.GetProperty(kind).EnumerateArray().Zip(row.EnumerateArray())
                        .ToDictionary(cell => $"{cell.First}", cell => cell.Second)
                    : throw file.Error($"a row of {InputFile.Quote(kind)} does not have one value for each of its attributes");
        }
        catch (JsonException error)
        {
            throw file.Error((int?)error.LineNumber + 1, "this is not valid JSON, or it is nested too deeply", error);
        }
        catch (Exception error) when (error is InvalidOperationException or KeyNotFoundException or ArgumentException)
        {
            throw file.Error(null, "the data is not lists of components by kind, with each kind and attribute given once", error);
        }
    }

    /// <summary>This dataset with an update's values in place of its own. Rows without an id are matched by position.</summary>
    public PgmDataset With(PgmDataset update)
    {
        var changed = new Dictionary<string, List<PgmRow>>(tables);
        foreach (string kind in update.Kinds)
        {
            List<PgmRow> rows = changed[kind] = [.. this[kind]];
            var places = rows.Index().DistinctBy(row => row.Item.Id).ToDictionary(row => row.Item.Id, row => row.Index);
            foreach ((int position, PgmRow change) in update[kind].Index())
            {
                int place = change.Has("id")
                    ? places.GetValueOrDefault(change.Id, -1)
                    : update[kind].Count() == rows.Count ? position : -1;
                rows[place < 0 ? throw change.Error("the network has no such component") : place] = rows[place].With(change);
            }
        }
        return new(file, changed);
    }
}

/// <summary>One component. An attribute that is null or absent is not known.</summary>
internal sealed class PgmRow(InputFile file, string text, string kind, Dictionary<string, JsonElement> cells)
{
    public string Kind => kind;

    public long Id => Whole("id");

    public bool Has(string name) => Cells.TryGetValue(name, out JsonElement cell) && cell.ValueKind != JsonValueKind.Null
        && (cell.ValueKind != JsonValueKind.Array || cell.EnumerateArray().Any(phase => phase.ValueKind != JsonValueKind.Null));

    private Dictionary<string, JsonElement> Cells => cells;

    public double this[string name] => Has(name) ? Number(name, cells[name]) : throw Error($"it has no {name}");

    public double this[string name, double fallback] => Has(name) ? this[name] : fallback;

    public long Whole(string name) =>
        this[name] is var value && double.IsInteger(value) && Math.Abs(value) < 1e15
            ? (long)value
            : throw Error($"{name} is not a whole number");

    public bool IsOn(string name) => Whole(name) != 0;

    /// <summary>The three phases of an attribute, or its one value. What is not known is NaN.</summary>
    public double[] Phases(string name) => !Has(name) ? [double.NaN]
        : cells[name].ValueKind != JsonValueKind.Array ? [this[name]]
        : cells[name].GetArrayLength() == 3 ? [.. cells[name].EnumerateArray().Select(phase => Number(name, phase))]
        : throw Error($"{name} does not have three phases");

    public PgmRow With(PgmRow change)
    {
        var merged = new Dictionary<string, JsonElement>(cells);
        foreach (string name in change.Cells.Keys.Where(change.Has))
            merged[name] = change.Cells[name];
        return new(file, text, kind, merged);
    }

    public InputException Error(string cause)
    {
        string? id = cells.TryGetValue("id", out JsonElement cell) && cell.ValueKind == JsonValueKind.Number
            ? cell.GetRawText()
            : null;
        Match place = id is null
            ? Match.Empty
            : Regex.Match(text, $@"""id""\s*:\s*{Regex.Escape(id)}\b", RegexOptions.NonBacktracking);
        return file.Error(place.Success ? text.AsSpan(0, place.Index).Count('\n') + 1 : null, $"{InputFile.Quote(kind)[1..^1]} {id}: {cause}");
    }

    private double Number(string name, JsonElement cell) => cell.ValueKind switch
    {
        JsonValueKind.Number when cell.TryGetDouble(out double value) => value,
        JsonValueKind.Null => double.NaN,
        JsonValueKind.String when cell.GetRawText() is "\"inf\"" or "\"+inf\"" => double.PositiveInfinity,
        JsonValueKind.String when cell.GetRawText() is "\"-inf\"" => double.NegativeInfinity,
        _ => throw Error($"{name} is not a number"),
    };
}
