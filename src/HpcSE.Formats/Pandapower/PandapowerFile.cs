using System.Text.Json;
using System.Text.RegularExpressions;

namespace HpcSE.Formats;

/// <summary>What pandapower's to_json writes: settings and tables. The Python classes that it names are never resolved.</summary>
internal sealed partial class PandapowerFile
{
    private const int MaxDepth = 64;
    private readonly Dictionary<string, JsonElement> _net;
    private readonly Dictionary<string, List<FrameRow>> _tables = [];

    private PandapowerFile(InputFile file, string text)
    {
        Input = file;
        JsonElement net = Unwrap(Parse(text, null), "the network");
        _net = Members(net);
        Settings = new(file, "the network", 0, _net);
        Options = new(file, "user_pf_options", 0, Members(_net.GetValueOrDefault("user_pf_options")));
        if (Settings.Text("version") is ['0' or '1', '.', ..] || _net.ContainsKey("sn_kva") && !_net.ContainsKey("sn_mva"))
            throw file.Error("this is a file of pandapower 1, in kW; load it in version 2 or 3 and save it again");
    }

    public InputFile Input { get; }

    public FrameRow Settings { get; }

    public FrameRow Options { get; }

    public static bool Matches(string text) =>
        text.AsSpan().TrimStart() is ['{', ..]
        && (text.Contains("\"pandapowerNet\"", StringComparison.Ordinal)
            || text.Contains("\"pandas.core.frame\"", StringComparison.Ordinal));

    public static NetworkContent Read(InputFile file, string text)
    {
        var net = new PandapowerFile(file, text);
        var grid = new PandapowerGrid(net);
        PandapowerLines.AddTo(grid);
        new PandapowerTransformers(grid).Add();
        PandapowerAppliances.AddTo(grid);
        Network network = grid.ToNetwork();
        return new(network, net.Table("measurement").Count == 0 ? null : () => new PandapowerMeters(grid, network).Read());
    }

    /// <summary>The rows of a table; none if the file lacks it.</summary>
    public List<FrameRow> Table(string name)
    {
        if (!_tables.TryGetValue(name, out List<FrameRow>? rows))
            _tables[name] = rows = _net.TryGetValue(name, out JsonElement frame) ? Rows(name, Unwrap(frame, name)) : [];
        return rows;
    }

    /// <summary>A Python object's content, which is often JSON within a string.</summary>
    public JsonElement Unwrap(JsonElement value, string what)
    {
        if (Members(value).TryGetValue("_object", out JsonElement content))
            value = content;
        return value.ValueKind == JsonValueKind.String ? Parse(FrameRow.TextOf(value) ?? "", what) : value;
    }

    public Dictionary<string, JsonElement> Members(JsonElement value)
    {
        var members = new Dictionary<string, JsonElement>();
        try
        {
            if (value.ValueKind == JsonValueKind.Object)
            {
                foreach (JsonProperty member in value.EnumerateObject())
                    members[member.Name] = member.Value;
            }
        }
        catch (InvalidOperationException e)
        {
            throw Input.Error(null, "a name in the file is not valid Unicode", e);
        }
        return members;
    }

    public static JsonElement[] Items(JsonElement value) =>
        value.ValueKind == JsonValueKind.Array ? [.. value.EnumerateArray()] : [];

    private List<FrameRow> Rows(string name, JsonElement frame)
    {
        Dictionary<string, JsonElement> parts = Members(frame);
        if (!parts.TryGetValue("columns", out JsonElement header) || !parts.TryGetValue("index", out JsonElement labels)
            || !parts.TryGetValue("data", out JsonElement cells))
        {
            return frame.ValueKind == JsonValueKind.Null ? []
                : throw Input.Error($"the table {name} lacks its columns, index or data; save it again with to_json");
        }
        string[] columns = [.. Items(header).Select(column => FrameRow.TextOf(column) ?? "")];
        JsonElement[] index = Items(labels), data = Items(cells);
        if (index.Length != data.Length)
            throw Input.Error($"the table {name} has {data.Length} rows and {index.Length} indices");
        var rows = new List<FrameRow>(data.Length);
        var seen = new HashSet<long>();
        for (int i = 0; i < data.Length; i++)
        {
            if (FrameRow.WholeOf(index[i]) is not { } id || !seen.Add(id))
                throw Input.Error($"row {i + 1} of the table {name}: its index is used twice, or is not a whole number");
            JsonElement[] row = Items(data[i]);
            if (row.Length != columns.Length)
                throw Input.Error($"{name} {id}: it has {row.Length} cells for {columns.Length} columns");
            var named = new Dictionary<string, JsonElement>(row.Length);
            for (int c = 0; c < row.Length; c++)
                named[columns[c]] = row[c];
            rows.Add(new(Input, name, id, named) { IsRow = true });
        }
        return rows;
    }

    private JsonElement Parse(string json, string? inside)
    {
        if (json.Contains("NaN", StringComparison.Ordinal) || json.Contains("Infinity", StringComparison.Ordinal))
            json = StringOrNonFinite().Replace(json, match => match.ValueSpan[0] == '"' ? match.Value : $"\"{match.Value}\"");
        try
        {
            return JsonElement.Parse(json, new JsonDocumentOptions { MaxDepth = MaxDepth });
        }
        catch (Exception e) when (e is JsonException or ArgumentException)
        {
            throw Input.Error(inside is null ? (int?)(e as JsonException)?.LineNumber + 1 : null,
                $"{inside ?? "the file"} is not valid JSON: it is damaged, cut short, or nested over {MaxDepth} deep", e);
        }
    }

    // Python writes NaN and Infinity bare, which JSON forbids. A string may lack its end, so that no text is scanned twice.
    [GeneratedRegex("""
        "(?>[^"\\]+|\\.)*"?|NaN|-?Infinity
        """)]
    private static partial Regex StringOrNonFinite();
}
