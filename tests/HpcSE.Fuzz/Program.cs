// The target of AFL++: any input must give a network, a scan or an InputException. Run it with `build.ps1 fuzz`.
// The arguments are the file that AFL++ rewrites, and the network that scans are read on.
using HpcSE;
using HpcSE.Formats;
using SharpFuzz;

Network? grid = null;
Fuzzer.OutOfProcess.Run((Stream _) =>
{
    // Instrumented code can only run in here, where the coverage map exists.
    grid ??= NetworkFile.Read(args[1]);
    Attempt(() => NetworkFile.Read(args[0]));
    Attempt(() => CaseFile.Read(args[0]));
    Attempt(() => ScanFile.Read(args[0], grid));
});

static void Attempt(Action read)
{
    try
    {
        read();
    }
    catch (InputException)
    {
        // A refusal is a right answer.
    }
}
