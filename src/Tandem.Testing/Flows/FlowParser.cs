using System.Text;
using System.Text.RegularExpressions;

namespace Tandem.Testing.Flows;

/// <summary>Reads a <c>.flow</c> file.</summary>
internal static partial class FlowParser
{
    private const string Opening = "=== ";
    private const string Address = @"(127(\.\d+){3}|\[::1\]):\d+";

    // What may follow each kind's name, and how an error spells that.
    private static readonly Dictionary<string, (string Pattern, string Usage)> Forms = new()
    {
        ["config"] = ("", "config"),
        ["file"] = (@"\S+", "file NAME"),
        ["sqlite"] = (@"\S+", "sqlite NAME"),
        ["refused"] = ("", "refused"),
        ["send"] = ($"{Address}( > {Address})?", "send ADDRESS [> ADDRESS]`, each as `127.0.0.2:5060"),
        ["reply"] = ($@"{Address}( [^\s\d]\S*)? \d+( .*)?", "reply ADDRESS [METHOD] CODE REASON"),
        ["wait"] = (@"(\d{1,6}(\.\d*)?|\.\d+)s?", "wait 1.5s"),
        ["rpc"] = (@"\S+( -\S+)*", "rpc METHOD [-key…] [-ok]"),
        ["write"] = (@"\S+", "write NAME"),
        ["query"] = (@"\S+", "query NAME"),
        ["exec"] = (@"\S+", "exec NAME"),
        ["result"] = ("", "result"),
        ["log"] = ("", "log"),
        ["expect"] = (@"\S+( from \S+)?", "expect ADDRESS [from ADDRESS]"),
    };

    /// <exception cref="FlowException">It is malformed, or has a block that cannot be played.</exception>
    public static Flow Parse(string path, ReadOnlySpan<byte> bytes)
    {
        var setUp = new List<Block>();
        var steps = new List<Step>();
        int? refusedAt = null;
        foreach (Block block in Split(bytes))
        {
            Check(block);
            switch (block.Kind)
            {
                case "config" or "file" or "sqlite":
                    setUp.Add(block);
                    break;
                case "refused":
                    refusedAt = block.Line;
                    break;
                case "result" or "log" or "expect":
                    Step step = steps.LastOrDefault()
                        ?? throw new FlowException(block.Line, $"`{block.Kind}` must follow a step");
                    step.Expected.Add(block);
                    break;
                default:
                    steps.Add(new Step(block, []));
                    break;
            }
        }

        if (!setUp.Exists(block => block.Kind == "config"))
        {
            throw new FlowException(1, "the flow has no `=== config`");
        }

        return steps.Count > 0 || refusedAt is not null
            ? new Flow(path, setUp, steps, refusedAt)
            : throw new FlowException(1, "the flow has neither a step nor `=== refused`");
    }

    private static List<Block> Split(ReadOnlySpan<byte> bytes)
    {
        bytes = bytes.StartsWith(Encoding.UTF8.Preamble) ? bytes[Encoding.UTF8.Preamble.Length..] : bytes;
        string[] lines = LineEnd().Split(Wire.Read(bytes));
        int[] heads =
            [.. Enumerable.Range(0, lines.Length).Where(i => lines[i].StartsWith(Opening, StringComparison.Ordinal))];
        var blocks = new List<Block>();
        foreach ((int head, int end) in heads.Zip([.. heads.Skip(1), lines.Length]))
        {
            string[] words = lines[head][Opening.Length..].Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries);
            string text = string.Join('\n', lines[(head + 1)..end]).TrimEnd('\n');
            blocks.Add(new Block(words.FirstOrDefault(""), [.. words.Skip(1)], text, head + 1));
        }

        return blocks;
    }

    private static void Check(Block block)
    {
        if (!Forms.TryGetValue(block.Kind, out (string Pattern, string Usage) form))
        {
            throw new FlowException(
                block.Line, $"there is no block `{block.Kind}`; there are {string.Join(", ", Forms.Keys)}");
        }

        string arguments = string.Join(' ', block.Arguments.Where(word => word != "repeats"));
        if (!Regex.IsMatch(arguments, $"^({form.Pattern})$", RegexOptions.ECMAScript))
        {
            throw new FlowException(block.Line, $"this must read `=== {form.Usage}`");
        }
    }

    [GeneratedRegex("\r\n?|\n")]
    private static partial Regex LineEnd();
}
