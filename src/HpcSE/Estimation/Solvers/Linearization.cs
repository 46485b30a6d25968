using HpcSE.Numerics;

namespace HpcSE;

/// <summary>The weighted Jacobian W^½·H, to be looked at: a row for each measurement in use, and no stored zeros.</summary>
/// <param name="Jacobian">The matrix.</param>
/// <param name="Rows">The id of each row's measurement.</param>
/// <param name="Columns">The name of each column's unknown: angle:BUS or v:BUS.</param>
internal sealed record Linearization(SparseMatrix Jacobian, string[] Rows, string[] Columns)
{
    public static Linearization AtFlatStart(Scan scan)
    {
        using var engine = new Engine(scan, new() { BadData = BadData.Off });
        engine.Load(scan.CopyValues());
        engine.Pins.Update();
        engine.Starts.Set(StartPoint.Flat);
        engine.Model.Voltages.Refresh();
        engine.Problem.Currents.Rough = true;
        engine.Problem.Evaluate();
        var jacobian = new JacobianMatrix(engine.Problem, engine.Pins);
        jacobian.Update();

        int[] used = [.. Enumerable.Range(0, scan.Meters.Length).Where(k => engine.Readings.MeterWeights[k] > 0)];
        CscMatrix full = jacobian.Matrix.View;
        List<int> starts = [0], rows = [];
        List<double> values = [];
        for (int j = 0; j < full.ColumnCount; j++)
        {
            for (int e = full.Starts[j]; e < full.Starts[j + 1]; e++)
            {
                if (full.Values[e] == 0)
                    continue;
                rows.Add(Array.BinarySearch(used, full.Indices[e]));
                values.Add(full.Values[e]);
            }
            starts.Add(rows.Count);
        }
        return new(
            SparseMatrix.From(new CscMatrix(used.Length, full.ColumnCount, [.. starts], [.. rows], [.. values])),
            Array.ConvertAll(used, k => scan.Measurements[k].Id),
            Array.ConvertAll(jacobian.Unknowns, unknown => $"{(unknown % 2 == 0 ? "angle" : "v")}:{engine.BusId(unknown / 2)}"));
    }
}
