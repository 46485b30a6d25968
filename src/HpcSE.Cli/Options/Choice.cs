using System.CommandLine;

namespace HpcSE.Cli;

/// <summary>An option that takes one of a few words. The first is the default.</summary>
internal class Choice : Option<string>
{
    public Choice(string name, string description, params string[] words)
        : base(name)
    {
        Description = description;
        HelpName = string.Join('|', words);
        DefaultValueFactory = _ => words[0];
        CustomParser = result =>
        {
            string word = result.Tokens[0].Value;
            if (!words.Contains(word))
                result.AddError($"{name} cannot be '{word}'. Its values are: {string.Join(", ", words)}.");
            return word;
        };
    }
}

/// <summary>A choice among the members of an enum.</summary>
internal sealed class Choice<T>(string name, string description)
    : Choice(name, description, Array.ConvertAll(Enum.GetValues<T>(), Words.Word))
    where T : struct, Enum
{
    public T Read(ParseResult call) => Array.Find(Enum.GetValues<T>(), member => member.Word() == call.GetValue(this));
}

internal static class Words
{
    /// <summary>How a member is spelt, on the command line and in the output alike.</summary>
    public static string Word<T>(this T member)
        where T : struct, Enum => member.ToString().ToLowerInvariant();
}
