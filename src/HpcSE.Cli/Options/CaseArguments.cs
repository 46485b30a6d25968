using System.CommandLine;
using System.CommandLine.Parsing;
using HpcSE.Formats;

namespace HpcSE.Cli;

/// <summary>The arguments <c>NETWORK [MEASUREMENTS]</c>.</summary>
internal sealed class CaseArguments
{
    private readonly Argument<string> _network = new("NETWORK") { Description = "The network file." };
    private readonly Argument<string?> _measurements = new("MEASUREMENTS")
    {
        Description = "The measurement CSV. Leave it out where the network file holds the measurements.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    public CaseArguments(Command command)
    {
        foreach (Argument argument in (Argument[])[_network, _measurements])
        {
            argument.Validators.Add(RefuseOptions);
            command.Add(argument);
        }
    }

    public string[] Paths(ParseResult call) =>
        [.. new[] { call.GetValue(_network), call.GetValue(_measurements) }.OfType<string>()];

    public Scan Read(ParseResult call, Terminal terminal) =>
        CaseFile.Read(call.GetRequiredValue(_network), call.GetValue(_measurements), terminal.Warn);

    // The parser would take a misspelt option for a file name.
    public static void RefuseOptions(ArgumentResult result)
    {
        if (result.Tokens is [{ Value: ['-', _, ..] word }])
            result.AddError($"Unknown option '{word}'.");
    }
}
