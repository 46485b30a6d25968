using System.CommandLine;
using HpcSE.Formats;

namespace HpcSE.Cli;

/// <summary>The argument <c>NETWORK</c> of a command that takes no measurements.</summary>
internal sealed class NetworkArgument : Argument<string>
{
    public NetworkArgument()
        : base("NETWORK")
    {
        Description = "The network file.";
        Validators.Add(CaseArguments.RefuseOptions);
    }

    public Network Read(ParseResult call, Terminal terminal) => NetworkFile.Read(call.GetRequiredValue(this), terminal.Warn);
}
