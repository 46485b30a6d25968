namespace HpcSE.Tests.Grid;

public class NetworkTests
{
    private static readonly Bus[] TwoBuses = [new("north"), new("70")];

    [Fact]
    public void Buses_are_found_by_their_own_ids()
    {
        var network = new Network(100, TwoBuses, [new Branch(0, 1, 0, 0.1)]);
        Assert.Equal([0, 1, -1], [network.IndexOfBus("north"), network.IndexOfBus("70"), network.IndexOfBus("2")]);
    }

    [Theory]
    [InlineData(0, 0, 0.1, "same bus")]
    [InlineData(0, 2, 0.1, "does not exist")]
    [InlineData(0, 1, double.NaN, "finite")]
    public void A_bad_branch_is_named_with_its_fault(int from, int to, double x, string cause)
    {
        var error = Assert.Throws<ArgumentException>(() => new Network(100, TwoBuses, [new Branch(from, to, 0, x)]));
        Assert.StartsWith("Branch 1: ", error.Message, StringComparison.Ordinal);
        Assert.Contains(cause, error.Message, StringComparison.Ordinal);
    }
}
