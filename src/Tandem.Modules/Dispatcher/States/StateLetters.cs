namespace Tandem.Modules.Dispatcher;

/// <summary>
/// States as scripts and commands write them: <c>a</c>, <c>i</c>, <c>t</c> or <c>d</c>, and <c>p</c>.
/// </summary>
internal static class StateLetters
{
    /// <summary>For a script: any of the letters, in any order and case. Null if there is another, or none.</summary>
    public static DestinationFlags? Parse(ReadOnlySpan<byte> letters)
    {
        DestinationFlags? flags = letters.IsEmpty ? null : DestinationFlags.Active;
        foreach (byte letter in letters)
        {
            flags |= FlagOf((char)letter);
        }

        return flags;
    }

    /// <summary>For a command: a state, and then <c>p</c> or anything else, as the <c>X</c> of a listing.</summary>
    public static DestinationFlags? ParseListed(string letters)
    {
        DestinationFlags? state = letters is [not ('p' or 'P') and var first, ..] ? FlagOf(first) : null;
        return letters is [_, 'p' or 'P', ..] ? state | DestinationFlags.Probing : state;
    }

    public static string Spell(DestinationFlags flags)
    {
        char state = flags switch
        {
            _ when flags.HasFlag(DestinationFlags.Inactive) => 'I',
            _ when flags.HasFlag(DestinationFlags.Disabled) => 'D',
            _ when flags.HasFlag(DestinationFlags.Trying) => 'T',
            _ => 'A',
        };
        return $"{state}{(flags.HasFlag(DestinationFlags.Probing) ? 'P' : 'X')}";
    }

    private static DestinationFlags? FlagOf(char letter) => char.ToLowerInvariant(letter) switch
    {
        'a' => DestinationFlags.Active,
        'i' => DestinationFlags.Inactive,
        't' => DestinationFlags.Trying,
        'd' => DestinationFlags.Disabled,
        'p' => DestinationFlags.Probing,
        _ => null,
    };
}
