namespace Tandem.Patterns.Tests;

/// <summary>Seeded patterns and inputs over an alphabet small enough that they often match.</summary>
internal sealed class PatternGenerator(int seed)
{
    private static readonly string[] Atoms =
        ["a", "a", "b", "b", "c", "A", "-", "ab", ".", "[ab]", "[^a]", "[a-c]", "[[:upper:]]", @"\w", @"\W", @"\S"];

    private static readonly string[] Repeats = ["*", "*", "+", "?", "{2}", "{1,}", "{0,2}", "{1,3}", "{2,}"];

    private readonly Random _random = new(seed);

    public T Pick<T>(params T[] choices) => choices[_random.Next(choices.Length)];

    public string Join(int most, params string[] pieces) =>
        string.Concat(Enumerable.Range(0, _random.Next(most + 1)).Select(_ => Pick(pieces)));

    public string[] Inputs(int longest, params string[] pieces) =>
        [.. Enumerable.Range(0, 10).Select(_ => Join(longest, pieces))];

    /// <summary>A valid extended pattern.</summary>
    /// <param name="groupRepeats">The operators that may follow a group.</param>
    public string Extended(int depth, string[] groupRepeats)
    {
        int branches = Pick(1, 1, 1, 2, 3);
        return string.Join('|', Enumerable.Range(0, branches).Select(_ => Sequence(depth, groupRepeats)));
    }

    public string Extended(int depth) => Extended(depth, Repeats);

    private string Sequence(int depth, string[] groupRepeats) =>
        string.Concat(Enumerable.Range(0, Pick(1, 2, 2, 3)).Select(_ => Piece(depth, groupRepeats)));

    private string Piece(int depth, string[] groupRepeats) => depth > 0 && _random.Next(3) == 0
        ? $"({Extended(depth - 1, groupRepeats)}){Pick("", Pick(groupRepeats))}"
        : Pick(Atoms) + Pick("", "", Pick(Repeats));
}
