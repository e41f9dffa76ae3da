using System.Text;
using Tandem.Patterns;

namespace Tandem.Scenarios.Options;

/// <summary>Reads SIPp's command line, and writes the help for it.</summary>
internal static class CommandLine
{
    private const int HelpColumn = 36;

    public static RunOptions Parse(IReadOnlyList<string> arguments)
    {
        Flag[] flags = [.. SippFlags.Groups().SelectMany(group => group.Flags)];
        var options = new RunOptions { Information = arguments.Count == 0 ? Help() : null };
        for (int at = 0; at < arguments.Count && options.Information is null; at++)
        {
            string word = arguments[at];
            if (!word.StartsWith('-'))
            {
                options.Transport.Remote = options.Transport.Remote is not { } earlier
                    ? word
                    : throw new ScenarioException($"there are two remote hosts, '{earlier}' and '{word}'");
                continue;
            }

            Flag flag = Find(flags, word);
            if (flag.Apply is null)
            {
                throw new ScenarioException($"{flag.Name} is not supported: {flag.Help}");
            }

            if (at + flag.ValueCount >= arguments.Count)
            {
                throw new ScenarioException($"{flag.Name} lacks a value", flag.Usage);
            }

            flag.Apply(options, new FlagValue(flag.Name, [.. arguments.Skip(at + 1).Take(flag.ValueCount)]));
            at += flag.ValueCount;
        }

        return options;
    }

    public static string Help()
    {
        var text = new StringBuilder("Usage: tandem scenario [HOST[:PORT]] [FLAG ...]\n\n");
        text.Append("Plays a SIPp scenario, with SIPp's flags. A TIME may end in ms, s, m or h; so may SECONDS.\n");
        foreach (FlagGroup group in SippFlags.Groups())
        {
            text.Append('\n').Append(group.Title).Append(":\n");
            foreach (Flag flag in group.Flags)
            {
                text.Append("  ").Append(flag.Usage.PadRight(HelpColumn)).Append(flag.Help).Append('\n');
            }
        }

        return text.ToString().TrimEnd();
    }

    // One dash or two: SIPp's flags have one, and Tandem's own have two.
    private static Flag Find(Flag[] flags, string word)
    {
        string bare = word.StartsWith("--", StringComparison.Ordinal) ? word[2..] : word[1..];
        if (Array.Find(flags, flag => flag.Name.TrimStart('-') == bare) is { } found)
        {
            return found;
        }

        string? meant = Suggestion.Nearest(word, flags.Select(flag => flag.Name));
        throw new ScenarioException(
            $"there is no flag {word}", meant is null ? "-h lists them" : $"did you mean {meant}?");
    }
}
