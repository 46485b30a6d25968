using System.Runtime.CompilerServices;

namespace HpcSE.Numerics;

internal sealed unsafe class ScalarFactor(PanelSchedule schedule)
{
    private readonly PinnedArray<double> _values = new(schedule.Symbolic.Columns.EntryCount);

    public void Extract(BlockCholesky factor, int part)
    {
        for (int e = 0; e < _values.Length; e++)
            _values.Pointer[e] = ((double*)(factor.Blocks.Pointer + e))[3 * part];
    }

    [MethodImpl(Block.Hot)]
    public void Solve(double* x)
    {
        PanelView v = schedule.View;
        int* starts = v.Starts, rows = v.Rows;
        double* l = _values.Pointer;
        int n = v.Size;
        for (nint j = 0; j < n; j++)
        {
            double xj = x[j];
            x[j] = xj * l[starts[j]];
            for (nint e = starts[j] + 1, end = starts[j + 1]; e < end; e++)
                x[rows[e]] -= l[e] * xj;
        }
        for (nint j = n - 1; j >= 0; j--)
        {
            double xj = x[j];
            for (nint e = starts[j + 1] - 1, end = starts[j]; e > end; e--)
                xj -= l[e] * x[rows[e]];
            x[j] = xj;
        }
    }
}
