using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static HpcSE.Numerics.Block;

namespace HpcSE;

/// <summary>The 2×2 pieces that the rows of H are sums of. Each is by rows: (∂P/∂θ, ∂P/∂ln V, ∂Q/∂θ, ∂Q/∂ln V).</summary>
internal interface IDerivatives
{
    /// <summary>Of the power into a terminal, by its own bus.</summary>
    Vector256<double> Near(nint terminal);

    /// <summary>Of the power into a terminal, by the bus at the other end.</summary>
    Vector256<double> Far(nint terminal);

    /// <summary>Of the power into a bus's shunt.</summary>
    Vector256<double> Shunt(nint bus);

    /// <summary>Of (θ, V).</summary>
    Vector256<double> Voltage(nint bus);
}

/// <summary>Takes the block rows of H in the order of <see cref="JacobianPattern"/>.</summary>
internal unsafe interface IRowSink
{
    void Take(int site, Vector256<double>* row, nint length);
}

/// <summary>The rows of H for voltages and powers. H is never stored: each row is built in a buffer and handed on.</summary>
internal static unsafe class Jacobian
{
    [MethodImpl(Hot)]
    public static void Visit<TDerivatives, TSink>(
        Layout layout, TDerivatives derivatives, ref TSink result, Vector256<double>* row)
        where TDerivatives : struct, IDerivatives
        where TSink : struct, IRowSink
    {
        TSink sink = result; // a local can live in registers
        JacobianPattern rows = layout.Rows;
        foreach (int bus in rows.Sites.AsSpan(..rows.FirstInjection))
        {
            row[0] = derivatives.Voltage(bus);
            sink.Take(bus, row, 1);
        }
        int[] starts = rows.Columns.Starts;
        for (int r = rows.FirstInjection; r < rows.FirstFlow; r++)
        {
            InjectionRow(rows, derivatives, rows.Sites[r] - layout.FirstInjection, row, starts[r + 1] - starts[r]);
            sink.Take(rows.Sites[r], row, starts[r + 1] - starts[r]);
        }
        int firstFlow = layout.FirstFlow;
        foreach (int site in rows.Sites.AsSpan(rows.FirstFlow..rows.FirstCurrent))
        {
            FlowRow(derivatives, site - firstFlow, row);
            sink.Take(site, row, 2);
        }
        result = sink;
    }

    /// <summary>The row of one voltage or power site, of a known length.</summary>
    public static void Row<TDerivatives>(Layout layout, TDerivatives derivatives, int site, Vector256<double>* row, int length)
        where TDerivatives : struct, IDerivatives
    {
        if (site >= layout.FirstFlow)
            FlowRow(derivatives, site - layout.FirstFlow, row);
        else if (site >= layout.FirstInjection)
            InjectionRow(layout.Rows, derivatives, site - layout.FirstInjection, row, length);
        else
            row[0] = derivatives.Voltage(site);
    }

    [MethodImpl(Inline)]
    private static void FlowRow<TDerivatives>(TDerivatives derivatives, nint terminal, Vector256<double>* row)
        where TDerivatives : struct, IDerivatives
    {
        row[terminal & 1] = derivatives.Near(terminal);
        row[~terminal & 1] = derivatives.Far(terminal);
    }

    [MethodImpl(Inline)]
    private static void InjectionRow<TDerivatives>(
        JacobianPattern rows, TDerivatives derivatives, int bus, Vector256<double>* row, nint length)
        where TDerivatives : struct, IDerivatives
    {
        for (nint k = 0; k < length; k++)
            row[k] = Vector256<double>.Zero;
        Vector256<double> own = derivatives.Shunt(bus);
        int[] places = rows.FarPlaces;
        foreach (int terminal in rows.Terminals[bus])
        {
            own += derivatives.Near(terminal);
            row[places[terminal]] += derivatives.Far(terminal);
        }
        row[rows.OwnPlaces[bus]] = own;
    }
}
