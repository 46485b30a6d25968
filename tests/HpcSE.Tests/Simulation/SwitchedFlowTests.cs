namespace HpcSE.Tests.Simulation;

public class SwitchedFlowTests
{
    private static Network Station(double switchReactance) => new(100,
        [
            new("a") { LoadP = 0.1 }, new("b") { Type = BusType.Reference, Angle = 0.2 }, new("c") { LoadP = 0.5, ShuntB = 0.1 },
            new("d") { LoadQ = 0.2 }, new("e") { Type = BusType.Generator },
        ],
        [new(0, 1, 0, switchReactance), new(0, 2, 0.01, 0.1), new(2, 3, 0, switchReactance), new(4, 3, 0, switchReactance)],
        [new(1) { Voltage = 1.02 }, new(4) { P = 0.2, Voltage = 1.01, MaxQ = 0.05 }, new(3) { Q = 0.03, Voltage = 0.9 }]);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_switch_is_the_limit_of_a_short_line(bool limits)
    {
        PowerFlowResult merged = PowerFlow.Solve(Station(0), limits), near = PowerFlow.Solve(Station(1e-7), limits);
        Assert.True(merged.Converged && near.Converged);
        Assert.Equal(near.LimitedBuses.AsEnumerable(), merged.LimitedBuses);
        Assert.Equal(near.Point.Voltages, merged.Point.Voltages, (a, b) => Math.Abs(a - b) < 1e-6);
        Assert.Equal(near.Point.Injections, merged.Point.Injections, (a, b) => (a - b).Magnitude < 1e-5);
        Assert.Equal(near.Point.Flows, merged.Point.Flows, (a, b) => (a - b).Magnitude < 1e-5);
    }

    // Over a reactance x from 1 pu, a load p without Q has sin 2δ = 2px and V = cos δ.
    [Fact]
    public void Each_live_island_has_its_own_reference_and_balance()
    {
        PowerFlowResult flow = PowerFlow.Solve(new(100,
            [
                new("1") { Type = BusType.Reference, Angle = 1 }, new("2") { LoadP = 2.5 },
                new("3") { LoadP = 1 }, new("4") { Type = BusType.Generator, Angle = -1 }, new("5"), new("6"),
            ],
            [new(0, 1, 0, 0.1), new(2, 3, 0, 0.25), new(4, 5, 0, 0)], [new(3)]));
        const double Delta = Math.PI / 12;
        Assert.Equal([1, 1 - Delta, -1 - Delta, -1], flow.Point.Angles[..4], (a, b) => Math.Abs(a - b) < 1e-9);
        Assert.Equal([2.5, -2.5, -1, 1], flow.Buses.Take(4).Select(bus => bus.P), (a, b) => Math.Abs(a - b) < 1e-9);
        Assert.All(flow.Buses[4..], bus => Assert.True(double.IsNaN(bus.Voltage) && double.IsNaN(bus.P)));
    }
}
