namespace Tandem.Scenarios.Options;

/// <param name="Usage">The flag, then a word for each value that it takes: <c>-key NAME VALUE</c>.</param>
/// <param name="Apply">Null for a flag that is refused, with <paramref name="Help"/> as the reason.</param>
internal sealed record Flag(string Usage, string Help, Action<RunOptions, FlagValue>? Apply)
{
    public string Name => Usage.Split(' ')[0];

    public int ValueCount => Usage.Count(' ');
}

internal sealed record FlagGroup(string Title, Flag[] Flags);
