using HpcSE.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace HpcSE.Tests.Numerics;

public class DenseTests
{
    public static MatrixTheoryData<Backend, int> Sizes => new([Backend.Lapack, Backend.Managed], [1, 2, 9, 140]);

    [Theory, MemberData(nameof(Sizes))]
    public void The_normal_equations_and_QR_agree_with_MathNet(Backend backend, int n)
    {
        SvdTests.Require(backend);
        int m = 2 * n + 1;
        Matrix<double> a = Matrix<double>.Build.Random(m, n, seed: n), product = a.TransposeThisAndMultiply(a);
        Vector<double> b = Vector<double>.Build.Random(m, seed: 1), solution = a.QR().Solve(b);
        double[] values = a.ToColumnMajorArray(), g = new double[n * n], inverse = new double[n * n], x = (b * a).ToArray();

        Array.Fill(g, double.NaN);
        DenseGram.Lower(m, n, values, g, backend);
        Assert.Equal(n * (n - 1) / 2, g.Count(double.IsNaN));
        using Cholesky cholesky = Cholesky.Dense(n, backend);
        Assert.Equal(FactorStatus.Success, cholesky.Factor(g));
        cholesky.Solve(x);
        cholesky.Invert(inverse);
        AssertClose(solution, x);
        AssertClose(product.Inverse().ToColumnMajorArray(), inverse);

        using Qr qr = Qr.Dense(m, n, keepQ: true, backend);
        Assert.Equal(FactorStatus.Success, qr.Factor(values, b.ToArray(), x));
        AssertClose(solution, x);
        (b * a).ToArray().CopyTo(x, 0);
        qr.SolveNormal(x);
        AssertClose(solution, x);
        double[] last = new double[m];
        qr.GetR(new int[n]).Values[^n..].CopyTo(last);
        qr.ApplyQ(last);
        AssertClose(a.Column(n - 1), last);
    }

    [Theory, InlineData(Backend.Lapack), InlineData(Backend.Managed)]
    public void The_product_checks_its_shapes_and_is_zero_without_rows(Backend backend)
    {
        SvdTests.Require(backend);
        double[] g = [7, 7, 7, 7];
        DenseGram.Lower(0, 2, [], g, backend);
        Assert.Equal([0, 0, 7, 0], g);
        Assert.Throws<ArgumentException>(() => DenseGram.Lower(2, 2, new double[3], g, backend));
        Assert.Throws<ArgumentException>(() => DenseGram.Lower(2, 2, g, g, backend));
    }

    [Fact]
    public void A_sparse_back_end_is_refused_with_those_that_would_do() =>
        Assert.Contains("lapack, managed", Assert.Throws<ArgumentException>(() => Cholesky.Dense(2, Backend.CSparse)).Message);

    [Fact]
    public void A_named_library_that_is_absent_or_no_LAPACK_is_explained()
    {
        SvdTests.Require(Backend.Native);
        Assert.Contains("HPCSE_LAPACK names, was not found", new LapackLibrary("absent-library", true).Describe().Remedy);
        Assert.Contains("has no dsyrk_", new LapackLibrary(NativeKernel.Library.Location, true).Describe().Remedy);
    }

    [Fact]
    public void Lapack_runs_on_a_thread_with_a_small_stack()
    {
        SvdTests.Require(Backend.Lapack);
        const int N = 300;
        double[] a = Matrix<double>.Build.Random(2 * N, N, seed: 1).ToColumnMajorArray(), g = new double[N * N];
        FactorStatus[] statuses = [];
        var thread = new Thread(() =>
        {
            using Cholesky cholesky = Cholesky.Dense(N, Backend.Lapack);
            using var svd = new Svd(2 * N, N, Backend.Lapack);
            DenseGram.Lower(2 * N, N, a, g, Backend.Lapack);
            statuses = [cholesky.Factor(g), svd.Factor(a)];
            cholesky.Invert(g);
        }, maxStackSize: 256 << 10);
        thread.Start();
        thread.Join();
        Assert.Equal([FactorStatus.Success, FactorStatus.Success], statuses);
    }

    private static void AssertClose(IEnumerable<double> expected, double[] actual) =>
        Assert.InRange(expected.Zip(actual, (e, a) => Math.Abs(e - a)).Aggregate(Math.Max), 0, 1e-12 * expected.Max(Math.Abs));
}
