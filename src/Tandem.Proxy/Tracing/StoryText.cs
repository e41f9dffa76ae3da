using System.Text;

namespace Tandem.Proxy.Tracing;

/// <summary>Writes a call's story for a terminal.</summary>
internal sealed class StoryText
{
    private const int Width = 120;
    private const int CodeWidth = 48;
    private const string Margin = "      ";

    private readonly CallStory _story;
    private readonly bool _isFull;
    private readonly StringBuilder _text = new();
    private readonly List<string[]> _shownChanges = [];

    private StoryText(CallStory story, bool isFull) => (_story, _isFull) = (story, isFull);

    /// <param name="isFull">
    /// Whether to show the routine too: 100 Trying, repeats, Via, and the script's way for later requests that went well.
    /// </param>
    public static string Of(CallStory story, bool isFull) => new StoryText(story, isFull).Write();

    /// <summary>A request's method and URI, or a reply's code and reason.</summary>
    private static string Title(StoryMessage message) => message.IsRequest
        ? string.Join(' ', message.FirstLine.Split(' ').SkipLast(1))
        : message.FirstLine.Split(' ', 2)[^1];

    private static string Duration(long ms) => ms < 1000 ? $"{ms} ms" : $"{ms / 1000.0:0.0} s";

    private static bool IsVia(string change) =>
        change[2..].Split(':')[0].Trim().ToUpperInvariant() is "VIA" or "V";

    private static bool IsOpening(StoryMessage message) =>
        message is { IsIncoming: true, IsRequest: true, ToTag: "", Sequence.Method: not ("ACK" or "CANCEL") };

    private string Write()
    {
        if (_story.Messages.FirstOrDefault() is not { } first)
        {
            return "";
        }

        Line($"Call {_story.CallId}");
        int start = 0;
        for (int next = 1; next <= _story.Events.Count; next++)
        {
            if (next == _story.Events.Count || _story.Events[next] is StoryMessage { IsIncoming: true })
            {
                WriteTurn(_story.Events[start..next], first);
                start = next;
            }
        }

        if (_story.IsTruncated)
        {
            Line($"The rest was not recorded: a call's trace holds {TracedCall.MaxBytes / 1024} KB.");
        }

        WriteOutcome(_story.Messages.LastOrDefault(IsOpening) ?? first);
        return _text.ToString().TrimEnd('\n');
    }

    /// <summary>A received message, and all up to the next. That may hold what a timer did.</summary>
    private void WriteTurn(List<StoryEvent> turn, StoryMessage first)
    {
        if (!_isFull && turn[0] is StoryMessage received && !ReferenceEquals(received, first) && !IsOpening(received))
        {
            int routine = WriteInBrief(received, turn);
            turn = turn[routine..];
        }

        foreach (StoryEvent happened in turn)
        {
            if (happened is StoryLine line)
            {
                WriteLine(line);
            }
            else if (happened is StoryMessage message && (_isFull || !IsRoutine(message)))
            {
                WriteMessage(message);
            }
        }
    }

    /// <summary>Gives how many events of the turn need no more words.</summary>
    private int WriteInBrief(StoryMessage received, List<StoryEvent> turn)
    {
        // Its own run ends where a route of another kind starts, such as the failure route of a timeout.
        int end = turn.FindIndex(1, next => next is StoryLine { StartsRun: true } line && !IsRouteOf(received, line));
        end = end < 0 ? turn.Count : end;
        StoryMessage[] sent = [.. turn[1..end].OfType<StoryMessage>().Where(message => !IsRoutine(message))];
        if (sent is [] && (IsRoutine(received) || received.Sequence.Method == "ACK" && IsAckOfFailure(received)))
        {
            return end;
        }

        if (sent is not [var passed] || !ReferenceEquals(passed.Original, received) || Changes(passed) is not []
            || (received.IsRequest ? _story.AnswerTo(received)?.Status >= 300 : passed.Status != received.Status))
        {
            return 0;
        }

        Line($"← {Title(received)} from {received.Peer}, passed on to {passed.Peer}");
        return end;
    }

    private static bool IsRouteOf(StoryMessage received, StoryLine line) =>
        line.Route.Split('[')[0] is var kind
        && (kind is "onsend_route" or "event_route"
            || (received.IsRequest ? kind is "request_route" or "branch_route" : kind is "reply_route" or "onreply_route"));

    private static bool IsRoutine(StoryMessage message) => message.IsRepeat
        || message.Status == 100
        || (message is { IsIncoming: false, IsRequest: true, Original: null, Sequence.Method: "ACK" });

    private bool IsAckOfFailure(StoryMessage ack) => _story.Messages.Any(
        reply => reply is { IsIncoming: false, Status: >= 300 } && reply.Sequence == (ack.Sequence.Number, "INVITE"));

    private string[] Changes(StoryMessage message) => _isFull
        ? [.. message.Changes]
        : [.. message.Changes.Where(change => !IsVia(change) && !IsHopCount(change) && !IsOwnRoute(message, change))];

    private static bool IsHopCount(string change) =>
        change.AsSpan(2).StartsWith("Max-Forwards:", StringComparison.OrdinalIgnoreCase);

    private static bool IsOwnRoute(StoryMessage message, string change) =>
        message.ToTag is not "" && change.StartsWith("- Route:", StringComparison.OrdinalIgnoreCase);

    private void WriteMessage(StoryMessage message)
    {
        string way = message.IsIncoming ? $"← {Title(message)} from" : $"→ {Title(message)} to";
        string remark = message switch
        {
            { IsRepeat: true } => ", again",
            { IsIncoming: false, Original: null, IsRequest: false } => ", made here",
            _ => "",
        };
        string[] changes = message.IsRepeat ? [] : Changes(message);
        bool isKnown = !_isFull && changes.Length > 1 && _shownChanges.Exists(shown => shown.SequenceEqual(changes));
        string time = _isFull || message.AtMs >= 1000 ? $" at {Duration(message.AtMs)}" : "";
        Line($"{way} {message.Peer}{time}{remark}{(isKnown ? ", with the same changes" : "")}");
        if (!isKnown)
        {
            _shownChanges.Add(changes);
            Array.ForEach(changes, change => Line(Margin + change));
        }
    }

    private void WriteLine(StoryLine line)
    {
        string file = Path.GetFileName(_story.Files[line.File].Path);
        if (line.StartsRun)
        {
            Line($"  {line.Route} in {file}");
        }

        string number = line.File == 0 || line.StartsRun ? $"{line.Line}" : $"{file}:{line.Line}";
        string statement = line.Text.Replace('\t', ' ').TrimStart('}', ' ').TrimEnd('{', ' ');
        string code = Printable.Line($"{number,5} {statement}");
        IEnumerable<string> details = [line.Result, string.Join(' ', line.Values), .. line.Notes];
        string row = code;
        bool hasDetail = false;
        foreach (string detail in details.Where(detail => detail is not "").Select(Printable.Line))
        {
            string longer = hasDetail ? $"{row}; {detail}" : $"{row,-CodeWidth}  {detail}";
            if (longer.Length > Width && (hasDetail || code.Length > CodeWidth))
            {
                _text.Append(row).Append('\n');
                longer = new string(' ', CodeWidth + 2) + detail;
            }

            (row, hasDetail) = (longer, true);
        }

        _text.Append(row).Append('\n');
    }

    private void WriteOutcome(StoryMessage request)
    {
        _text.Append('\n');
        foreach ((int index, StoryBranch branch) in _story.BranchesOf(request).Index())
        {
            string answer = branch.Answer is { } reply
                ? $"{Title(reply)} after {Duration(reply.AtMs - branch.Request.AtMs)}"
                : "no answer";
            string uri = Title(branch.Request).Split(' ', 2)[^1];
            string end = branch.IsCancelled ? ", cancelled" : "";
            Line($"Branch {index + 1}: {uri} at {branch.Request.Peer}: {answer}{end}");
        }

        Line(_story.AnswerTo(request) is { } final
            ? $"The {request.Sequence.Method} was answered {Title(final)} after {Duration(final.AtMs - request.AtMs)}."
            : $"The {request.Sequence.Method} has no final answer.");
    }

    private void Line(string text) => _text.Append(Printable.Line(text)).Append('\n');
}
