using HpcSE.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace HpcSE.Tests.Numerics;

/// <summary>The examples are those of Rouhi's thesis, held to the digits that it prints.</summary>
public sealed class LinearFitTests
{
    private delegate double Fit(ReadOnlySpan<double> a, ReadOnlySpan<double> b, Span<double> x);

    private static readonly Fit L2 = LinearFit.LeastSquares, L1 = LinearFit.LeastAbsolute, Minimax = LinearFit.Minimax;
    private static readonly Fit Ranked = (a, b, x) => LinearFit.Ranked(a, b, x);

    [Theory]
    [InlineData(26.25, 24.75, 25.125)]
    [InlineData(100, 39.5, 62)]
    public void Examples_2_1_and_2_2_give_the_median_the_mean_and_the_midrange(double outlier, double mean, double midrange)
    {
        double[] a = [1, 1, 1, 1, 1], b = [24.5, outlier, 24.25, 24.75, 24];
        AssertFit(L1, a, b, [24.5]);
        AssertFit(L2, a, b, [mean]);
        AssertFit(Minimax, a, b, [midrange]);
    }

    [Theory]
    [InlineData(new[] { 2.0, 3, 7, 5, 6, 7 }, new[] { 0.914, 2.714 }, new[] { 1.0, 2 })]
    [InlineData(new[] { -2.0, 1, 4, 13, 10, 7 }, new[] { 2.314, -0.286 }, new[] { 3.0, -2 })]
    public void Examples_2_3_and_2_4_show_that_L1_rejects_outliers(double[] y, double[] squares, double[] absolute)
    {
        AssertFit(L2, Line(0, 1, 2, 3, 4, 5), y, squares, 5e-4);
        AssertFit(L1, Line(0, 1, 2, 3, 4, 5), y, absolute);
    }

    [Fact]
    public void Examples_3_1_and_3_3_fit_the_same_plane()
    {
        double[] a = [1, 3, 2, 1, 3, 1, -1, 7, -2, 2], b = [83, 125, 310, -7, 215];
        AssertFit(L2, a, b, [51.803, 29.545], 5e-4);
        AssertFit(L1, a, b, [51.909, 29.455], 5e-4);
        AssertFit(Ranked, a, b, [51.909, 29.455], 5e-4);
    }

    [Fact]
    public void Example_3_2_rejects_two_points()
    {
        double[] a = Line(1, 2, 3, 4, 5, 6), b = [2, 4, 6, 0, 15, 12];
        AssertFit(L2, a, b, [2.2, -1.2]);
        AssertFit(L1, a, b, [2, 0]);
        AssertFit(Ranked, a, b, [2, 0]);
    }

    [Fact]
    public void Example_3_4_misses_the_optimum()
    {
        double[] a = [1, 1, 1, 1, 1], b = [24.5, 100, 24.25, 24.75, 24];
        Assert.Equal(76.75, AssertFit(Ranked, a, b, [24.75]), 1e-9);
        Assert.Equal(76.5, AssertFit(L1, a, b, [24.5]), 1e-9);
    }

    [Fact]
    public void Example_3_5_misses_the_optimum()
    {
        double[] a = Line(-8.5299, -3.8751, -3.4707, -3.2683, -2.4099, 0.3745, 1.1724, 1.8267, 5.8068, 7.7160);
        double[] b = [-6.7934, -0.7804, -3.1098, -2.2848, -4.7076, 1.4024, 2.9106, 4.3988, 4.9851, 6.5859];
        Assert.Equal(11.15603, AssertFit(Ranked, a, b, [0.85689, 0.51577], 1e-5), 1e-4);
        Assert.Equal(11.01392, AssertFit(L1, a, b, [0.80758, 0.35461], 1e-5), 1e-4);
    }

    [Fact]
    public void Example_3_6_has_one_ranked_fit_and_many_optima()
    {
        double[] a = Line(1, 2, 3, 4), b = [1, 2, 2.9, 0];
        Assert.Equal(4.1, AssertFit(Ranked, a, b, [1, 0]), 1e-9);
        Assert.Equal(3.9, L1(a, b, new double[2]), 1e-9);
    }

    [Fact]
    public void Example_3_7_breaks_its_tie_whichever_row_comes_first()
    {
        Assert.Equal(2.5, AssertFit(Ranked, Line(1, 2, 3, 4), [4.5, 7, 5, 6], [0.5, 4]), 1e-9);
        AssertFit(Ranked, Line(4, 3, 2, 1), [6, 5, 7, 4.5], [0.5, 4]);
    }

    [Theory]
    [InlineData(1.2, 2.0 / 3, 1)]
    [InlineData(0.8, 0.7, 0.8)]
    public void Example_3_8_meets_its_constraints(double limit, double slope, double intercept)
    {
        double[] x = new double[2];
        LinearFit.Ranked(Line(1, 2, 3, 4, 5), [2, 2, 3, 4, 3], x, new([6, 1], [5]), new([0, 1], [limit]));
        Assert.Equal([slope, intercept], x, (p, q) => Math.Abs(p - q) < 1e-9);
    }

    [Fact]
    public void The_tighter_of_two_broken_bounds_binds()
    {
        double[] x = new double[1];
        LinearFit.Ranked([1, 1, 1], [5, 6, 7], x, inequalities: new([1, 1], [3, 2]));
        Assert.Equal(2, x[0], 1e-12);
    }

    [Fact]
    public void Bad_input_is_refused()
    {
        foreach (Fit fit in new[] { L2, L1, Minimax, Ranked })
        {
            Assert.Throws<ArgumentException>(() => fit([1, 2, 3], [1, 2], new double[2]));
            Assert.Throws<ArgumentException>(() => fit([1, 2], [1, double.NaN], new double[1]));
            Assert.Throws<ArgumentException>(() => fit([1, 2, 3, 2, 4, 6], [1, 2, 4], new double[2]));
            Assert.Throws<ArgumentException>(() => fit([1, 2], [1], new double[2]));
        }
        Assert.Throws<ArithmeticException>(() => LinearFit.Ranked([1], [1], new double[1], new([1, 1], [2, 3])));
        Assert.Throws<ArithmeticException>(() => LinearFit.Ranked([1], [1], new double[1], default, new([1, -1], [2, -3])));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void L1_and_minimax_reach_the_best_vertex(bool degenerate)
    {
        var random = new Random(5);
        for (int trial = 0; trial < 100; trial++)
        {
            int n = random.Next(1, 4), m = n + random.Next(1, 5);
            var a = Matrix<double>.Build.Dense(m, n, (_, _) => Draw());
            var b = Vector<double>.Build.Dense(m, _ => Draw());
            if (a.Rank() < n)
                continue;

            // An L1 vertex meets n rows. An L∞ vertex misses n + 1 rows by the same amount, to either side.
            double sum = Vertices(a, b).Min(x => (b - a * x).L1Norm());
            var sides = a.Stack(-a).Append(Matrix<double>.Build.Dense(2 * m, 1, 1));
            double largest = Vertices(sides, Vector<double>.Build.Dense([.. b, .. -b]))
                .Min(x => (b - a * x.SubVector(0, n)).InfinityNorm());
            Assert.Equal(sum, L1(a.ToColumnMajorArray(), b.ToArray(), new double[n]), 1e-9);
            Assert.Equal(largest, Minimax(a.ToColumnMajorArray(), b.ToArray(), new double[n]), 1e-9);
            Assert.InRange(Ranked(a.ToColumnMajorArray(), b.ToArray(), new double[n]), sum - 1e-9, double.MaxValue);
        }

        double Draw() => degenerate ? random.Next(-2, 3) : random.NextDouble() - 0.5;
    }

    [Fact]
    public void L1_finds_a_polynomial_among_huge_outliers()
    {
        double[] t = [.. Enumerable.Range(0, 300).Select(i => (double)i)], truth = [3, -2, 0.5, 0.01];
        double[] b = [.. t.Select((at, i) => i % 10 == 5 ? 1e12 : truth.Select((c, j) => c * Math.Pow(at, j)).Sum())];
        AssertFit(L1, [.. truth.SelectMany((_, j) => t.Select(at => Math.Pow(at, j)))], b, truth, 1e-6);
    }

    private static IEnumerable<Vector<double>> Vertices(Matrix<double> a, Vector<double> b) =>
        from mask in Enumerable.Range(0, 1 << a.RowCount)
        where int.PopCount(mask) == a.ColumnCount
        let rows = Enumerable.Range(0, a.RowCount).Where(i => (mask >> i & 1) == 1)
        let lu = Matrix<double>.Build.DenseOfRowVectors(rows.Select(a.Row)).LU()
        where Math.Abs(lu.Determinant) > 1e-9
        select lu.Solve(Vector<double>.Build.DenseOfEnumerable(rows.Select(b.At)));

    private static double[] Line(params double[] x) => [.. x, .. x.Select(_ => 1.0)];

    private static double AssertFit(Fit fit, double[] a, double[] b, double[] expected, double tolerance = 1e-9)
    {
        double[] x = new double[expected.Length];
        double objective = fit(a, b, x);
        Assert.Equal(expected, x, (p, q) => Math.Abs(p - q) <= tolerance);
        return objective;
    }
}
