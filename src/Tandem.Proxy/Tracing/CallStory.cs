using System.Text;
using Tandem.Script.Diagnostics;
using Tandem.Script.Runtime;
using Tandem.Script.Syntax;

namespace Tandem.Proxy.Tracing;

/// <summary>A traced call as it is told: lines and messages in order, masked. It is not made on a worker.</summary>
internal sealed class CallStory
{
    /// <summary>A longer value or note is cut.</summary>
    public const int MaxShown = 300;

    private readonly Secrets _secrets;
    private readonly OrderedDictionary<SourceFile, StoryFile> _files = [];

    public CallStory(TraceCopy call)
    {
        TraceEntry[] entries = call.Entries;
        _secrets = new Secrets([.. call.Secrets, .. entries.Select(entry => SecretOf(entry.Step)).OfType<string>()]);
        CallId = call.CallId;
        IsTruncated = call.IsTruncated;

        // A line is complete only when later steps have been seen.
        var lines = new LineGrouper();
        var messages = new MessageTeller(_secrets);
        TracedLine?[] begun = [.. entries.Select(entry => entry.Step is { } step ? lines.Add(step) : null)];
        foreach ((TraceEntry entry, TracedLine? line) in entries.Zip(begun))
        {
            long at = (long)(entry.At - entries[0].At).TotalMilliseconds;
            if (entry.Message is { } message)
            {
                Events.Add(messages.Tell(at, message));
            }
            else if (line is not null)
            {
                Events.Add(Tell(at, line));
            }
        }
    }

    public string CallId { get; }

    public bool IsTruncated { get; }

    public List<StoryEvent> Events { get; } = [];

    public IReadOnlyList<StoryFile> Files => _files.Values;

    public IEnumerable<StoryMessage> Messages => Events.OfType<StoryMessage>().Where(message => !message.IsRepeat);

    /// <summary>The last final answer that the sender of a received request got.</summary>
    public StoryMessage? AnswerTo(StoryMessage request) => Messages.LastOrDefault(
        reply => reply.Status >= 200 && reply.IsIncoming != request.IsIncoming && IsOfTransaction(reply, request));

    public List<StoryBranch> BranchesOf(StoryMessage request)
    {
        List<StoryBranch> branches = [];
        foreach (StoryMessage sent in Messages.Where(message => ReferenceEquals(message.Original, request)))
        {
            StoryMessage[] later = [.. Messages.Where(message => message.Branch == sent.Branch)];
            StoryMessage? answer = later
                .Where(reply => reply.IsIncoming && IsOfTransaction(reply, sent))
                .OrderBy(reply => reply.Status >= 200)
                .LastOrDefault();
            bool isCancelled = later.Any(message => message is { IsIncoming: false, Sequence.Method: "CANCEL" });
            branches.Add(new StoryBranch(sent, answer, isCancelled));
        }

        return branches;
    }

    private static bool IsOfTransaction(StoryMessage reply, StoryMessage request) =>
        !reply.IsRequest && reply.Branch == request.Branch && reply.Sequence == request.Sequence;

    private static string? SecretOf(RecordedStep? step) => step switch
    {
        { Kind: TraceKind.Secret, Value.IsNull: false } => step.Value.ToString(),
        { Kind: TraceKind.Read or TraceKind.Assign, Value.IsText: true }
            when Secrets.IsSecret(step.Name, step.Value.ToString()) => step.Value.ToString(),
        _ => null,
    };

    private static string ResultOf(TracedLine line) => (line.Decision, line.Code) switch
    {
        (_, 0) => "ends here",
        ({ } holds, < -1) => $"{(holds ? "yes" : "no")} ({line.Code})",
        ({ } holds, _) => holds ? "yes" : "no",
        (null, < 0) => $"gave {line.Code}",
        _ => "",
    };

    private static bool IsEvident(string name, Value value, string line) => name is "$null"
        || line.StartsWith($"{name} = {(value.IsText ? $"\"{value}\"" : value)};", StringComparison.Ordinal);

    private static string Cut(string text) => text.Length > MaxShown ? $"{text[..MaxShown]}…" : text;

    private StoryLine Tell(long at, TracedLine line)
    {
        SourceFile source = line.Span.File;
        if (!_files.TryGetValue(source, out StoryFile? file))
        {
            string script = _secrets.MaskScript(Encoding.UTF8.GetString(source.Content));
            _files[source] = file = new StoryFile(source.Path, [.. script.Split('\n').Select(one => one.TrimEnd('\r'))]);
        }

        string text = file.Lines.ElementAtOrDefault(line.Span.Line - 1)?.Trim() ?? "";
        IEnumerable<string> notes = line.Notes.Concat(line.Effects.Select(effect => effect.Text));
        return new StoryLine(at, _files.IndexOf(source), line.Span.Line, text, $"{line.Route}", ResultOf(line))
        {
            StartsRun = line.StartsRoute && line.Route.Kind != BlockKind.Route,
            Values = [.. line.Values.Where(value => !IsEvident(value.Name, value.Value, text)).Select(Spell)],
            Notes = [.. notes.Select(note => Cut(_secrets.Mask(note)))],
        };
    }

    private string Spell((string Name, Value Value) read)
    {
        string value = read.Value.IsNull ? "$null" : Cut(_secrets.MaskValue(read.Name, read.Value.ToString()));
        bool isQuoted = read.Value.IsText && value != Secrets.Masked;
        return $"{_secrets.MaskScript(read.Name)}={(isQuoted ? $"\"{value}\"" : value)}";
    }
}
