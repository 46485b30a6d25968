using HpcSE.Formats;
using HpcSE.Numerics;

namespace HpcSE.Cli;

/// <summary>Writes H, G, L and R in Matrix Market format, beside tables that say what their rows and columns are.</summary>
internal static class MatrixExport
{
    /// <summary>No file is replaced until every one is complete, and none of <paramref name="inputs"/> ever is.</summary>
    public static void Write(string folder, MatrixSurvey survey, Table figures, string[] inputs)
    {
        if (string.IsNullOrWhiteSpace(folder) || File.Exists(folder))
            throw new IOException("--out needs the name of a folder.");

        // A factor that does not exist is written empty, so that none from an earlier run stays beside this H.
        var none = SparseMatrix.FromTriplets(0, 0, [], [], []);
        (string Name, SparseMatrix Matrix, string Comment)[] matrices =
        [
            ("H", survey.Model.Jacobian, "The Jacobian at flat start, each row divided by its sigma"),
            ("G", survey.Gain, "The gain matrix H' * H"),
            ("L", survey.L?.Triangle ?? none, "L * L' = G(p, p), where p is l_order in columns.csv"),
            ("R", survey.R?.Triangle ?? none, "Q * R = H(:, p), where p is r_order in columns.csv"),
        ];
        string[] targets = Array.ConvertAll(matrices, matrix => Path.Combine(folder, $"{matrix.Name}.mtx"));
        string[] drafts = Array.ConvertAll(targets, target => $"{target}.{Path.GetRandomFileName()}.tmp");
        try
        {
            if (Array.Find(targets, target => Path.Exists(target) && !IsExport(target)) is { } other)
                throw new IOException($"{other} is no Matrix Market file, and would be lost. Choose another folder.");
            Directory.CreateDirectory(folder);
            foreach (((string name, SparseMatrix matrix, string comment), string draft) in matrices.Zip(drafts))
            {
                using var writer = new StreamWriter(draft);
                MatrixMarketFile.Write(writer, matrix.View, symmetric: name == "G", comment);
            }
            CsvFolder.Write(folder, [figures, Rows(survey.Model.Rows), Columns(survey)], inputs);
            foreach ((string draft, string target) in drafts.Zip(targets))
                File.Move(draft, target, overwrite: true);
        }
        finally
        {
            Array.ForEach(Array.FindAll(drafts, File.Exists), File.Delete);
        }
    }

    private static bool IsExport(string path) => File.Exists(path) && MatrixMarketFile.Recognizes(path);

    private static Table Rows(string[] ids) => new("rows", ids.Length, [new("row", i => i + 1), new("id", i => ids[i])]);

    private static Table Columns(MatrixSurvey survey) => new("columns", survey.Model.Columns.Length,
    [
        new("column", k => k + 1),
        new("unknown", k => survey.Model.Columns[k]),
        new("l_order", k => survey.L?.Order[k] + 1),
        new("r_order", k => survey.R?.Order[k] + 1),
    ]);
}
