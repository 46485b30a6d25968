using HpcSE.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace HpcSE.Tests.Numerics;

public class ConditionTests
{
    [Theory, InlineData(1, 1), InlineData(10, 1e-200), InlineData(1e5, 1e200), InlineData(1e9, 1), InlineData(1e11, 1)]
    public void The_estimate_is_the_condition_number_built_in(double condition, double scale)
    {
        const int Rows = 60, Columns = 25;
        double[] sigma = [.. Enumerable.Range(0, Columns).Select(k => scale * Math.Pow(condition, -k / (Columns - 1.0)))];
        Matrix<double> a = SvdTests.Orthonormal(Rows, Columns, seed: 1) * Matrix<double>.Build.Diagonal(sigma)
            * SvdTests.Orthonormal(Columns, Columns, seed: 2);
        Assert.Equal(1, Estimate(Rows, Columns, [.. a.EnumerateIndexed()]) / condition, 5e-5);
    }

    // The singular values of the difference matrix are 2·sin(kπ/(2n + 2)), and crowd at the top.
    [Theory, InlineData(1), InlineData(2), InlineData(50), InlineData(5000)]
    public void A_crowded_spectrum_gives_four_digits_too(int n)
    {
        (int, int, double)[] entries = [.. Enumerable.Range(0, n).SelectMany(j => new[] { (j, j, 1.0), (j + 1, j, -1.0) })];
        Assert.Equal(1, Estimate(n + 1, n, entries) * Math.Tan(Math.PI / (2 * n + 2)), 5e-5);
    }

    [Fact]
    public void Matrices_without_a_condition_number_are_told_apart()
    {
        Assert.Equal(double.PositiveInfinity, Estimate(2, 2, [(0, 0, 1), (0, 1, 2), (1, 0, 2), (1, 1, 4)]));
        Assert.Equal(double.NaN, Estimate(1, 1, [(0, 0, double.NaN)]));
        Assert.Equal(1, Estimate(3, 0, []));
    }

    private static double Estimate(int rows, int columns, (int Row, int Column, double Value)[] entries) =>
        Condition.Estimate(SparseMatrix.FromTriplets(rows, columns,
            [.. entries.Select(e => e.Row)], [.. entries.Select(e => e.Column)], [.. entries.Select(e => e.Value)]).View);
}
