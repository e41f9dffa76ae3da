namespace Tandem.Patterns.Tests;

public sealed class GlibcAgreementTests
{
    private const int Rounds = 2000;

    private static readonly string[] Letters = ["a", "a", "a", "b", "b", "c", "A", "B", "-", " ", "\n", "\u00e9"];

    private static readonly PatternOptions[] Flags =
    [
        PatternOptions.None,
        PatternOptions.IgnoreCase,
        PatternOptions.Newline,
        PatternOptions.IgnoreCase | PatternOptions.Newline,
    ];

    private readonly PatternGenerator _generator = new(seed: 3261);
    private readonly List<string> _differences = [];
    private int _matches;

    public GlibcAgreementTests() => Libc.SkipIfAbsent();

    [Fact]
    public void The_whole_match_is_the_same()
    {
        for (int round = 0; round < Rounds; round++)
        {
            Compare(_generator.Extended(2), _generator.Pick(Flags), _generator.Inputs(40, Letters), captures: 1);
        }

        AssertAgreement();
    }

    [Fact]
    public void Groups_capture_the_same_text()
    {
        for (int round = 0; round < Rounds; round++)
        {
            string pattern = _generator.Extended(2, groupRepeats: ["?"]);
            Compare(pattern, _generator.Pick(Flags), _generator.Inputs(12, Letters), captures: 10);
        }

        AssertAgreement();
    }

    [Fact]
    public void Repeated_groups_capture_the_same_text()
    {
        for (int round = 0; round < Rounds; round++)
        {
            // Each round takes a byte: glibc follows no one rule for what an empty round captures.
            string group = $"({_generator.Pick("a", ".", "[ab]")}({_generator.Extended(0)})|b.)";
            string repeat = _generator.Pick("*", "+", "{2}", "{2,}", "{0,2}", "{1,3}");
            string pattern = $"({_generator.Extended(0)}){group}{repeat}({_generator.Extended(0)})";
            Compare(pattern, _generator.Pick(Flags), _generator.Inputs(12, Letters), captures: 10);
        }

        AssertAgreement();
    }

    [Fact]
    public void Anchors_hold_in_the_same_places()
    {
        string[] anchors = ["", "^", "$", @"\b", @"\B", @"\<", @"\>", @"\`", @"\'"];
        for (int round = 0; round < Rounds; round++)
        {
            // No groups: after one with alternatives, glibc now and then ends a word where none ends.
            string pattern = _generator.Pick(anchors) + _generator.Extended(0) + _generator.Pick(anchors);

            // Against POSIX, glibc lets ^ and $ hold beside a line end inside the match, whatever the flags.
            PatternOptions options = _generator.Pick(Flags);
            if (pattern.StartsWith('$') || pattern.EndsWith('^'))
            {
                options |= PatternOptions.Newline;
            }

            Compare(pattern, options, _generator.Inputs(12, Letters), captures: 1);
        }

        AssertAgreement();
    }

    [Fact]
    public void Back_references_match_the_same_text()
    {
        for (int round = 0; round < Rounds; round++)
        {
            string pattern = $@"({_generator.Extended(0)}){_generator.Pick("", "-", ".", "b*")}\1";
            Compare(pattern, _generator.Pick(Flags), _generator.Inputs(10, Letters), captures: 1);
        }

        AssertAgreement();
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Any_jumble_of_operators_is_refused_or_read_alike(bool basic)
    {
        string[] pieces =
        [
            "a", "a", "b", "B", "1", ",", ".", "*", "+", "?", "|", "(", ")", "{", "}", "^", "$", "[", "]", @"\",
            @"\(", @"\)", @"\|", @"\{", @"\}", @"\+", @"\?", @"\1", "{1}", "{,2}", "{2,1}", @"\{1,\}", "(a)", @"\(a\)",
        ];
        string[] letters = ["a", "a", "a", "b", "B", "1", "*", "+", "?", "|", "(", ")", "{", "}", "^", "$", "]"];
        for (int round = 0; round < 5 * Rounds; round++)
        {
            PatternOptions options = _generator.Pick(Flags) | (basic ? PatternOptions.Basic : PatternOptions.None);
            Compare(_generator.Join(6, pieces), options, _generator.Inputs(5, letters), captures: 1);
        }

        AssertAgreement();
    }

    [Fact]
    public void Bracket_expressions_are_refused_or_read_alike()
    {
        string[] pieces =
        [
            "a", "c", "z", "A", "Z", "_", "0", "-", "-", "^", "]", "[", @"\", ":", ".", "=", "\u00e9",
            "[:alpha:]", "[:lower:]", "[:upper:]", "[:nope:]", "[.a.]", "[.-.]", "[.ab.]", "[=a=]", "[..]",
        ];
        string[] inputs = [.. "abczABZ_0-^][\\:.=\n\u00e9".Select(letter => $"{letter}")];
        for (int round = 0; round < 3 * Rounds; round++)
        {
            Compare($"[{_generator.Join(5, pieces)}]", _generator.Pick(Flags), inputs, captures: 1);
        }

        AssertAgreement();
    }

    [Fact]
    public void Named_classes_hold_the_same_bytes()
    {
        string[] inputs = [.. Enumerable.Range(1, 255).Select(value => $"{(char)value}")];
        IEnumerable<string> classes = "alpha digit alnum upper lower space blank punct print graph cntrl xdigit"
            .Split(' ')
            .SelectMany(name => new[] { $"[[:{name}:]]", $"[^[:{name}:]]" })
            .Concat([@"\w", @"\W", @"\s", @"\S", ".", @"\d", @"\D"]);
        foreach (string pattern in classes)
        {
            Array.ForEach(Flags, options => Compare(pattern, options, inputs, captures: 1));
        }

        AssertAgreement();
    }

    [Fact]
    public void Globs_match_the_same_names()
    {
        string[] pieces =
        [
            "a", "b", "B", "*", "*", "?", "[", "[", "]", "]", "!", "^", "-", @"\", "/", ".",
            "[ab]", "[!a]", "[a-c]", "[A-C]", "[[:upper:]]", "[:alpha:]", "[[=a=]]",
        ];
        string[] letters = ["a", "a", "b", "b", "A", "B", "[", "]", "-", "!", "*", @"\", "/", "."];
        for (int round = 0; round < 5 * Rounds; round++)
        {
            string glob = _generator.Join(6, pieces);
            bool ignoreCase = _generator.Pick(false, true);
            foreach (string input in _generator.Inputs(4, letters))
            {
                bool expected = Libc.GlobMatches(glob, input, ignoreCase);
                _matches += expected ? 1 : 0;
                if (Glob.IsMatch(Examples.Bytes(glob), Examples.Bytes(input), ignoreCase) != expected)
                {
                    _differences.Add($"{glob} (ignoreCase {ignoreCase}) on '{input}': glibc {expected}");
                }
            }
        }

        AssertAgreement();
    }

    private static string Show(Capture[]? captures) => captures is null
        ? "no match"
        : string.Concat(captures.Select(capture => capture.IsMatched ? $"({capture.Start},{capture.End})" : "-"));

    private void Compare(string text, PatternOptions options, string[] inputs, int captures)
    {
        Capture[]?[]? expected = Libc.Match(text, options, inputs, captures);
        if (Pattern.TryCompile(Examples.Bytes(text), options, out Pattern? pattern, out string? error)
            != expected is not null)
        {
            _differences.Add($"{text} ({options}): {error ?? "glibc refuses it"}");
            return;
        }

        for (int i = 0; pattern is not null && i < inputs.Length; i++)
        {
            string theirs = Show(expected![i]);
            string ours = Show(Examples.Captures(pattern, inputs[i], captures));
            _matches += expected[i] is null ? 0 : 1;
            if (ours != theirs || pattern.IsMatch(Examples.Bytes(inputs[i])) != expected[i] is not null)
            {
                _differences.Add($"{text} ({options}) on '{inputs[i]}': glibc {theirs}, ours {ours}");
                return;
            }
        }
    }

    private void AssertAgreement()
    {
        IEnumerable<string> shortest = _differences.OrderBy(line => line.Length).Take(15);
        Assert.True(
            _differences.Count == 0,
            $"{_differences.Count} differ:\n{string.Join('\n', shortest.Select(line => line.Replace("\n", @"\n")))}");
        Assert.True(_matches > 1000, "Too few inputs matched for the comparison to mean much.");
    }
}
