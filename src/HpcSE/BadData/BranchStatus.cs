namespace HpcSE;

/// <summary>Whether a branch is in service, judged by estimating a scan with it closed and with it open.</summary>
public sealed class BranchStatus
{
    // A gap in cost that makes one status a hundred times as likely as the other.
    private const double Decisive = 9.2;

    private BranchStatus(EstimateResult closed, EstimateResult open, bool? inService, string note) =>
        (Closed, Open, InService, Note) = (closed, open, inService, note);

    /// <summary>
    /// What the scan shows, or null where it fits both: the branch carries too little, or too few meters see it.
    /// </summary>
    public bool? InService { get; }

    /// <summary>The estimate with the branch closed.</summary>
    public EstimateResult Closed { get; }

    /// <summary>The estimate with the branch open.</summary>
    public EstimateResult Open { get; }

    /// <summary>The finding, as a sentence.</summary>
    public string Note { get; }

    /// <summary>Tests one branch, whatever status the network gives it.</summary>
    /// <param name="scan">The scan.</param>
    /// <param name="branch">An index into <see cref="Network.Branches"/>.</param>
    /// <exception cref="ArgumentException">There is no such branch, or it cannot be closed.</exception>
    public static BranchStatus Test(Scan scan, int branch)
    {
        ArgumentNullException.ThrowIfNull(scan);
        if ((uint)branch >= scan.Network.Branches.Length || !scan.Network.CanSwitch(branch))
            throw new ArgumentException("The branch does not exist, has no impedance, or ends at an isolated bus.",
                nameof(branch));
        double threshold = Limits.Threshold(scan.Meters.Length);
        (Trial closed, double closedCost) = Weigh(scan, branch, close: true, threshold);
        (Trial open, double openCost) = Weigh(scan, branch, close: false, threshold);
        bool? inService = Math.Abs(closedCost - openCost) > Decisive ? closedCost < openCost : null;
        string finding = inService switch { true => "is in service", false => "is open", null => "fits the scan either way" };
        return new(closed.Result, open.Result, inService,
            $"{Phrase.Branch(scan.Network, branch)} {finding}: closed, {Describe(closed)}; open, "
                + $"{Describe(open)}{(openCost - open.Cost(threshold) > Decisive ? ", and the meters on it read a flow" : "")}.");
    }

    /// <summary>Estimates under one status, and gives the cost of that account.</summary>
    internal static (Trial Trial, double Cost) Weigh(Scan scan, int branch, bool close, double threshold)
    {
        Trial trial = Trial.Run(scan.WithBranch(branch, close), BadData.Remove, threshold);

        // An estimate ignores the meters on an open branch and on what it cuts off. They still have to be accounted for.
        double ignored = 0;
        for (int k = 0; k < scan.Meters.Length; k++)
        {
            Meter meter = scan.Meters[k];
            double value = scan.Measurements[k].Value;
            if (trial.Result.Measurements[k].State != MeasurementState.Ignored || meter.Status == MeasurementStatus.Off
                || !double.IsFinite(value))
                continue;
            bool readsNothing = !meter.IsAngle && (meter.Branch == branch || trial.Result.Buses[meter.Bus].Island is null);
            ignored += readsNothing && value != 0
                ? Math.Min(Math.Pow(value / meter.SigmaAt(value), 2), threshold * threshold)
                : 0;
        }
        return (trial, trial.Cost(threshold) + ignored);
    }

    private static string Describe(Trial trial) => trial.Result.Summary switch
    {
        { Converged: false } => "there is no estimate",
        { Removed: 0 } summary => Phrase.Fit(summary),
        var summary => $"{Phrase.Fit(summary)} after removing {Phrase.Count(summary.Removed, "measurement")}",
    };
}
