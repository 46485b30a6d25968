namespace HpcSE;

/// <summary>What was not observable in the last scan, and what was done about it, in words.</summary>
internal static class CoverageNotes
{
    public static IEnumerable<string> Of(Engine engine)
    {
        if (engine.Coverage.Called.Count > 0)
        {
            string ids = Phrase.List([.. engine.Coverage.Called.Order().Select(k => engine.Plan.Measurements[k].Id)]);
            yield return $"The scan is not observable by itself, so the estimate rests on "
                + $"{Phrase.Count(engine.Coverage.Called.Count, "pseudo-measurement")}: {ids}.";
        }
        if (engine.Frames.IsWhole)
            yield break;

        Network network = engine.Plan.Network;
        Islands islands = engine.Model.Islands;
        int[] rank = engine.Model.Layout.Symbolic.Rank, frames = engine.Frames.Of;
        string[] Buses(Func<int, bool> picks) =>
            [.. network.Buses.Where((_, i) => islands.Of[network.Node(i)] != Islands.Dead && picks(rank[network.Node(i)]))
                .Select(bus => bus.Id)];

        var withVoltage = Enumerable.Range(0, engine.Meters.Length)
            .Where(k => engine.Meters[k].Type == MeasurementType.Voltage && double.IsFinite(engine.Readings.Values[k])
                && engine.Readings.Standings[k] is Standing.Used or Standing.Unobservable)
            .Select(k => islands.Of[engine.Meters[k].Bus]).ToHashSet();
        string[] without = [.. islands.References.Where((_, island) => !withVoltage.Contains(island))
            .Select(i => network.Buses[i].Id)];
        if (without.Length > 0 && engine.Options.Method != EstimationMethod.Dc)
        {
            string where = islands.Count == 1 ? "" : $" in the {Phrase.List("island of bus", "islands of buses", without)}";
            yield return $"There is no voltage measurement{where}. Add a row of type v, or use the dc method for angles alone.";
        }

        if (Buses(bus => frames[bus] == Frames.None) is [_, ..] blind && engine.Frames.Count > 0)
            yield return $"Not observable, and so not estimated: {Phrase.List("bus", "buses", blind)}.";
        if (Buses(bus => frames[bus] != Frames.None && !engine.Pins.KnowsAngle(bus)) is [_, ..] adrift)
            yield return $"Estimated, but with no angle, because no measured path leads to the reference: "
                + $"{Phrase.List("bus", "buses", adrift)}.";
        for (int island = 0; island < islands.Count; island++)
        {
            if (engine.Frames.Principals[island] is int frame and not Frames.None
                && frames[rank[islands.References[island]]] == Frames.None)
                yield return $"The reference bus {network.Buses[islands.References[island]].Id} is not observable, so bus "
                    + $"{engine.BusId(engine.Frames.References[frame])} takes its place.";
        }
        yield return engine.Options.Forecast is null
            ? "hpcse observe lists the meters to add, and --pseudo loads fills the gaps from the network's loads."
            : "The pseudo-measurements on offer do not close every gap. hpcse observe lists the meters to add.";
    }
}
