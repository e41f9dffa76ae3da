using System.Text.RegularExpressions;
using Tandem.Patterns;

namespace Tandem.Testing.Flows;

/// <summary>Reads a <c>.flow</c> file.</summary>
internal static partial class FlowParser
{
    private const string Address = @"(\d+(\.\d+){3}|\[[\dA-Fa-f:.]+\]):\d+";
    private const string Peer = $"(tcp:)?{Address}";
    private const string AddressHint = "`, with an address such as `192.0.2.7:5060";

    private static readonly Dictionary<string, Form> Forms = new()
    {
        ["config"] = new(Role.SetUp, "", "config") { HasComments = false },
        ["define"] = new(Role.SetUp, "", "define"),
        ["append"] = new(Role.SetUp, "", "append") { HasComments = false },
        ["hosts"] = new(Role.SetUp, "", "hosts"),
        ["file"] = new(Role.SetUp, @"\S+", "file NAME") { HasComments = false },
        ["sqlite"] = new(Role.SetUp, @"\S+", "sqlite NAME"),
        ["tables"] = new(Role.SetUp, @"\S+", "tables NAME"),
        ["import"] = new(Role.SetUp, @"\S+ \S+( .+)?", "import NAME TABLE [FILE]"),
        ["service"] = new(Role.SetUp, "(http|redis|exec) .+", "service http|redis|exec PATTERN"),
        ["refused"] = new(Role.Refusal, "", "refused"),
        ["send"] = new(Role.Step, $"{Peer}( > {Peer})?", $"send ADDRESS [> ADDRESS]{AddressHint}"),
        ["reply"] = new(Role.Step, $@"{Peer}( [^\s\d]\S*)? \d+( .*)?", $"reply ADDRESS [METHOD] CODE REASON{AddressHint}"),
        ["wait"] = new(Role.Step, @"(\d{1,6}(\.\d*)?|\.\d+)s?", "wait 1.5s"),
        ["rpc"] = new(Role.Step, @"\S+( -\S+)*", "rpc METHOD [-key…] [-ok]"),
        ["write"] = new(Role.Step, @"\S+", "write NAME") { HasComments = false },
        ["query"] = new(Role.Step, @"\S+", "query NAME"),
        ["exec"] = new(Role.Step, @"\S+", "exec NAME"),
        ["result"] = new(Role.Outcome, "", "result"),
        ["log"] = new(Role.Outcome, "", "log"),
        ["expect"] = new(Role.Outcome, $"{Peer}( from {Address})?", $"expect ADDRESS [from ADDRESS]{AddressHint}"),
    };

    private enum Role
    {
        SetUp,
        Refusal,
        Step,
        Outcome,
    }

    /// <exception cref="FlowException">It is malformed, or has a block that cannot be played.</exception>
    public static Flow Parse(string path, ReadOnlySpan<byte> bytes)
    {
        var text = new FlowText(bytes);
        var setUp = new List<Block>();
        var steps = new List<Step>();
        int? refusedAt = null;
        foreach (Block block in Split(text.Lines))
        {
            switch (Forms[block.Kind].Role)
            {
                case Role.SetUp:
                    setUp.Add(block);
                    break;
                case Role.Refusal:
                    refusedAt = block.Line;
                    break;
                case Role.Outcome:
                    Step step = steps.LastOrDefault()
                        ?? throw new FlowException(block.Line, $"`{block.Kind}` must follow a step");
                    step.Expected.Add(block);
                    break;
                default:
                    steps.Add(new Step(block, []));
                    break;
            }
        }

        return steps.Count > 0 || refusedAt is not null
            ? new Flow(path, text, setUp, steps, refusedAt)
            : throw new FlowException(1, "the flow has neither a step nor `=== refused`");
    }

    /// <summary>Whether a line opens a block, with the spaces that a person may have added or left out.</summary>
    public static bool IsHead(string line) => line.StartsWith(Block.Opening, StringComparison.Ordinal)
        || (LooseHead().Match(line) is { Success: true } found && Forms.ContainsKey(found.Groups[1].Value));

    /// <summary>How many lines are a block's text, without the gap and the comments before the next block.</summary>
    public static int TextLength(ReadOnlySpan<string> lines, bool hasComments)
    {
        int length = lines.Length;
        for (int at = lines.Length - 1; at >= 0; at--)
        {
            if (lines[at].AsSpan().Trim(" \t").IsEmpty)
            {
                length = at;
            }
            else if (!hasComments || lines[at].TrimStart(' ', '\t') is not (['#'] or ['#', ' ', ..]))
            {
                break;
            }
        }

        return length;
    }

    private static IEnumerable<Block> Split(string[] lines)
    {
        int[] heads = [.. Enumerable.Range(0, lines.Length).Where(index => IsHead(lines[index]))];
        foreach ((int head, int end) in heads.Zip([.. heads.Skip(1), lines.Length]))
        {
            string[] words = lines[head].TrimStart(' ', '\t')["===".Length..]
                .Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries);
            Form form = FormOf(words, head + 1);
            string[] below = lines[(head + 1)..end];
            string text = string.Join('\n', below[..TextLength(below, form.HasComments)]);
            yield return new Block(words[0], words[1..], text, head + 1);
        }
    }

    private static Form FormOf(string[] words, int line)
    {
        string kind = words.FirstOrDefault("");
        if (!Forms.TryGetValue(kind, out Form? form))
        {
            string help = Suggestion.Nearest(kind, Forms.Keys) is { } nearest
                ? $"did you mean `{nearest}`?"
                : $"there are {string.Join(", ", Forms.Keys)}";
            throw new FlowException(line, $"there is no block `{Wire.Decode(kind)}`; {help}");
        }

        string arguments = string.Join(' ', words.Skip(1).Where(word => form.Role != Role.Step || word != "repeats"));
        return form.Arguments.IsMatch(arguments)
            ? form
            : throw new FlowException(line, $"this must read `=== {form.Usage}`");
    }

    [GeneratedRegex(@"^[ \t]*===[ \t]*([a-z]+)([ \t]|$)")]
    private static partial Regex LooseHead();

    /// <param name="pattern">What may follow the kind's name.</param>
    /// <param name="usage">How an error spells that.</param>
    private sealed class Form(Role role, string pattern, string usage)
    {
        public Role Role => role;

        public string Usage => usage;

        public Regex Arguments => field ??= new Regex($"^({pattern})$", RegexOptions.ECMAScript);

        /// <summary>False for a file, whose comments are its own.</summary>
        public bool HasComments { get; init; } = true;
    }
}
