namespace HpcSE.Tests.Cli;

/// <summary>A temporary folder with a lossless line of 0.1 pu from bus 7 to bus 9, simple enough to solve on paper.</summary>
internal sealed class TwoBusFolder : IDisposable
{
    /// <summary>Both ends at 1 pu and 500 MW across: sin δ = 0.5, so δ is 30°.</summary>
    public const string Readings = "V7,v,7,,,230,1,kV\nV9,v,9,,,1,0.004,pu\nP,p,7,9,,500000,1000,kW\n";

    public TwoBusFolder() => File.WriteAllText(Network, """
        mpc.version = '2';
        mpc.baseMVA = 100;
        mpc.bus = [
            7 3 0 0 0 0 1 1 0 230 1 1.1 0.9;
            9 1 0 0 0 0 1 1 0 230 1 1.1 0.9;
        ];
        mpc.gen = [
            7 0 0 100 -100 1 100 1 600 0;
        ];
        mpc.branch = [
            7 9 0 0.1 0 0 0 0 0 0 1 -360 360;
        ];
        """);

    public string Root { get; } = Directory.CreateTempSubdirectory("hpcse-").FullName;

    public string Network => At("line.m");

    public string At(string name) => Path.Combine(Root, name);

    public string Scan(string rows = Readings, string name = "scan.csv")
    {
        File.WriteAllText(At(name), $"id,type,bus,to,branch,value,sigma,unit\n{rows}");
        return At(name);
    }

    public void Dispose() => Directory.Delete(Root, recursive: true);
}
