using Tandem.Proxy.Tracing;
using Tandem.Script.Diagnostics;
using Tandem.Script.Runtime;
using Tandem.Script.Values;

namespace Tandem.Testing.Replay;

/// <summary>A line of the script, and its part in a difference.</summary>
internal sealed record Culprit(SourceSpan Span, string Part);

/// <summary>What the script did for one transaction, as far as it can explain a difference.</summary>
internal sealed class Trail
{
    /// <summary>The changes that are kept, and the conditions; the oldest makes way.</summary>
    public const int MaxChanges = 128;

    private const int MaxOfOneKind = 4;

    // A shorter value is too likely to turn up by chance, unless it is used on the line that read it.
    private const int ShortestCarried = 8;

    // What differs from server to server, or from one moment to the next.
    private static readonly string[] OwnVariables =
    [
        "$sruid", "$ruid", "$pp", "$mi", "$conid", "$Tb", "$Ts", "$TS", "$Tf", "$TF", "$TV(", "$T(id_", "$time", "$utime",
        "$stat(", "$version(", "@sys.",
    ];

    private List<(string Message, SourceSpan Span, Effect Effect)>? _changes;
    private List<(SourceSpan Span, string Value)>? _ownReads;
    private List<(string Message, SourceSpan Span, bool Holds)>? _decisions;
    private int _changeBytes;
    private SourceSpan? _lastAction;
    private (SourceSpan Span, bool Holds)? _lastDecision;

    /// <summary>The last function that was called, or the line at which the script ended.</summary>
    public Culprit? LastAction => _lastAction is { } span ? new(span, "is the last that ran") : null;

    public Culprit? LastDecision =>
        _lastDecision is var (span, holds)
            ? new(span, $"is the last condition: it {(holds ? "held" : "did not hold")}")
            : null;

    /// <summary>Values of the server's own that the script put into a header.</summary>
    public List<(string Header, string Value)>? OwnValues { get; private set; }

    /// <summary>Passwords that passed through the script.</summary>
    public List<string>? Secrets { get; private set; }

    /// <summary>Roughly its bytes.</summary>
    public int Size => _changeBytes + (48 * (_decisions?.Count ?? 0));

    /// <param name="message">The name of the message that the script runs on.</param>
    public void Add(string message, RecordedStep step)
    {
        switch (step.Kind)
        {
            case TraceKind.Call or TraceKind.Exit or TraceKind.Drop when step.Span != step.Route.Span:
                _lastAction = step.Span;
                break;
            case TraceKind.Decision:
                _lastDecision = (step.Span, step.Value.IsTrue);
                Keep(_decisions ??= [], (message, step.Span, step.Value.IsTrue));
                break;
            case TraceKind.Read when IsOwnVariable(step.Name) && step.Value.ToString() is { Length: > 0 } value:
                Keep(_ownReads ??= [], (step.Span, value));
                break;
        }

        if (step.Kind == TraceKind.Secret
            || (step is { Kind: TraceKind.Read or TraceKind.Assign, Value.IsText: true } && SecretNames.Covers(step.Name)))
        {
            Keep(Secrets ??= [], step.Value.ToString());
        }

        foreach (Effect effect in step.Effects)
        {
            Keep(_changes ??= [], (message, step.Span, effect));
            _changeBytes = _changes.Sum(change => 128 + (2 * change.Effect.Text.Length));
            NoteOwnValues(step.Span, effect);
        }
    }

    /// <summary>The transaction is over, so that no change is asked about again.</summary>
    public void Shorten() => (_changes, _decisions, _ownReads, _changeBytes) = (null, null, null, 0);

    /// <summary>The conditions that were met for a message, or for the request that it answers.</summary>
    public List<Culprit> Conditions(WireMessage sent) => [.. (_decisions ?? [])
        .Where(decision => decision.Message == sent.Name || decision.Message == sent.Method)
        .Select(decision => new Culprit(decision.Span, decision.Holds ? "yes" : "no"))
        .Distinct()];

    /// <summary>The latest lines that changed a message in some way.</summary>
    public IEnumerable<Culprit> Changes(WireMessage sent, Predicate<Effect> isWanted) => (_changes ?? [])
        .Where(change => isWanted(change.Effect) && Concerns(change.Message, change.Effect, sent))
        .Select(change => new Culprit(change.Span, change.Effect.Text))
        .Reverse()
        .DistinctBy(culprit => (culprit.Span.File, culprit.Span.Line))
        .Take(MaxOfOneKind)
        .Reverse();

    private static bool IsOwnVariable(string name)
    {
        name = name.StartsWith("$(", StringComparison.Ordinal) ? $"${name[2..]}" : name;
        foreach (string own in OwnVariables)
        {
            if (name.StartsWith(own, StringComparison.Ordinal))
            {
                return true;
            }
        }

        return false;
    }

    // What is added for replies is added while the script runs on their request.
    private static bool Concerns(string message, Effect effect, WireMessage sent) =>
        effect.Kind == EffectKind.ReplyHeader
            ? !sent.IsRequest && message == sent.Method
            : message == sent.Name || (sent.IsHopByHop && message == sent.Key.Method);

    private static void Keep<T>(List<T> list, T item)
    {
        list.RemoveRange(0, list.Count < MaxChanges ? 0 : 1);
        list.Add(item);
    }

    private void NoteOwnValues(SourceSpan span, Effect effect)
    {
        foreach ((SourceSpan read, string value) in _ownReads ?? [])
        {
            bool isTraceable = value.Length >= ShortestCarried || (read.File, read.Line) == (span.File, span.Line);
            if (effect.Header is not "" && isTraceable && effect.Text.Contains(value, StringComparison.Ordinal))
            {
                Keep(OwnValues ??= [], (effect.Header, value));
            }
        }
    }
}
