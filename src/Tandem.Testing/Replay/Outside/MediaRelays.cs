using System.Diagnostics.CodeAnalysis;
using System.Text;
using System.Text.RegularExpressions;
using Tandem.Net;
using Tandem.Proxy.Tracing;

namespace Tandem.Testing.Replay;

/// <summary>
/// Stands in for rtpengine and rtpproxy. A command is compared with Kamailio's and gets the captured answer. If the
/// capture has none, the answer is made from the session description that Kamailio passed on.
/// </summary>
internal sealed partial class MediaRelays
{
    public const int MaxCalls = 20_000;

    private readonly RecentTable<string, Call> _calls;
    private readonly RecentTable<(Endpoint Relay, string Cookie), Given> _unanswered = new(MaxCalls);
    private readonly Lookahead _ahead;
    private readonly ScriptWatch _script;
    private readonly FindingGroups _groups;
    private readonly ReplayResult _result;
    private readonly TimeSpan _tolerance;
    private bool _isInCapture;

    public MediaRelays(Lookahead ahead, ScriptWatch script, FindingGroups groups, ReplayResult result, TimeSpan tolerance)
    {
        (_ahead, _script, _groups, _result, _tolerance) = (ahead, script, groups, result, tolerance);
        _calls = new(MaxCalls, call => call.Commands.ForEach(ReportUnused));
    }

    public static string Text(byte[] bytes) => Encoding.Latin1.GetString(bytes);

    [return: NotNullIfNotNull(nameof(text))]
    public static byte[]? Bytes(string? text) => text is null ? null : Encoding.Latin1.GetBytes(text);

    /// <summary>For a relay on a Unix socket, which is asked whether it is there as the server starts.</summary>
    public static byte[]? AnswerAtStart(byte[] request) =>
        RelayCommand.Parse(Text(request)) is { } command ? Bytes(MakeUp(command, Text(request), sdp: "")) : null;

    /// <summary>Takes a captured command or answer before its time.</summary>
    public void Foresee(WireEvent datagram)
    {
        (string cookie, string body) = RelayCommand.Split(datagram.Bytes.Span);
        if (_unanswered.TryGet((datagram.Source, cookie), out Given? asked))
        {
            asked.Answer = body;
            _unanswered.Remove((datagram.Source, cookie));
        }
        else if (!_unanswered.Contains((datagram.Destination, cookie))
            && RelayCommand.Parse(body) is { CallId: not "" } command)
        {
            _isInCapture = true;
            Call call = _calls.TryGet(command.CallId, out Call? known) ? known : _calls.Set(command.CallId, new Call());
            if (call.Commands.Count < Exchange.MaxItems)
            {
                var given = new Given(datagram with { Bytes = default }, command);
                call.Commands.Add(_unanswered.Set((datagram.Destination, cookie), given));
            }
        }
    }

    /// <summary>A message of a call was played, so the commands that Kamailio gave for it are expected of Tandem.</summary>
    public void NotePlayed(Exchange exchange, WireMessage input)
    {
        if (_isInCapture && _calls.TryGet(exchange.Key.CallId, out Call? call))
        {
            foreach (Given command in call.Commands.Where(each => each.Traffic.Number > input.Traffic.Number))
            {
                command.Cause = (command.Traffic.Time - input.Time) <= _tolerance ? exchange : null;
            }
        }
    }

    /// <summary>Null if the relay gave none.</summary>
    /// <param name="relay">Null for a Unix socket.</param>
    public string? Answer(string body, Endpoint? relay, DateTimeOffset now)
    {
        if (RelayCommand.Parse(body) is not { } command)
        {
            return null;
        }

        if (command.CallId is "" || _script.Current is not { } exchange)
        {
            return MakeUp(command, body, sdp: "");
        }

        if (Claim(command, now) is { } twin)
        {
            Compare(exchange, twin, command, relay);
            return twin.Answer;
        }

        if (_isInCapture && relay is not null)
        {
            exchange.Findings.Add(Describe(exchange, DifferenceKind.Extra, command, "would be given, and was not", now));
        }
        else
        {
            _result.Count(Skip.MediaCommand);
        }

        WireMessage? next = _ahead.Of(exchange.Key, Direction.Out).FirstOrDefault(sent =>
            sent.Name == _script.MessageName && sent.Text.Contains("\nv=0", StringComparison.Ordinal));
        string text = next?.Text ?? "";
        return MakeUp(command, body, text[MessageForm.EndOfHeaders(text)..].TrimStart());
    }

    public void Finish()
    {
        while (_calls.EvictOldest())
        {
            // Each is judged as it goes.
        }
    }

    private static string MakeUp(RelayCommand command, string body, string sdp)
    {
        if (command.IsNg)
        {
            IEnumerable<string> offered = command.Lines.Where(IsSdp).Select(line => line["sdp: ".Length..]);
            sdp = sdp is not "" ? sdp : string.Join("\r\n", offered);
            return command.Verb == "ping" ? "d6:result4:ponge" : $"d6:result2:ok3:sdp{sdp.Length}:{sdp}e";
        }

        int stream = Stream().Match(body) is { Success: true } numbered ? numbered.Value[1] - '1' : 0;
        return command.Verb switch
        {
            "V" => body.StartsWith("VF", StringComparison.Ordinal) ? "1" : "20040107",
            "U" or "L" when Port().Matches(sdp).ElementAtOrDefault(stream) is { } port => $"{port} {Address().Match(sdp)}",
            _ => "0",
        };
    }

    private static bool IsSdp(string line) => line.StartsWith("sdp: ", StringComparison.Ordinal);

    [GeneratedRegex(@";[1-9](?= |$)")]
    private static partial Regex Stream();

    [GeneratedRegex(@"(?<=\nm=\w+ )\d+")]
    private static partial Regex Port();

    [GeneratedRegex(@"(?<=\nc=IN IP[46] )\S+")]
    private static partial Regex Address();

    private Given? Claim(RelayCommand command, DateTimeOffset now)
    {
        if (!_calls.TryGet(command.CallId, out Call? call))
        {
            return null;
        }

        Given? twin = call.Commands
            .Where(each => each.Command.Verb == command.Verb && now - each.Traffic.Time <= _tolerance)
            .OrderBy(each => each.Traffic.Time - now > _tolerance || !each.Command.Lines.SequenceEqual(command.Lines))
            .FirstOrDefault();
        if (twin is not null && call.Commands.Remove(twin) && call.Commands is [])
        {
            _calls.Remove(command.CallId);
        }

        return twin;
    }

    private void Compare(Exchange exchange, Given twin, RelayCommand command, Endpoint? relay)
    {
        List<string> lines = HeaderDiff.Between(
            [$"relay: {twin.Traffic.Destination}", .. twin.Command.Lines], [$"relay: {relay}", .. command.Lines]);
        if (lines is [])
        {
            _result.SameCommands++;
            return;
        }

        exchange.Findings.Add(Describe(exchange, DifferenceKind.Content, command, "would differ", twin.Traffic.Time) with
        {
            Packet = twin.Traffic.Number,
            Lines = lines,
        });
    }

    private Finding Describe(
        Exchange exchange, DifferenceKind kind, RelayCommand command, string how, DateTimeOffset time) =>
        new(kind, $"the media relay's command `{command.Verb}` {how}", exchange.LastInputPacket, time)
        {
            CallId = exchange.Key.CallId,
            Lines = [.. command.Lines.Where(line => !IsSdp(line)).Select(line => $"+ {line}")],
            Culprits = [.. _script.Origin(exchange, "gives it").TakeLast(1)],
        };

    private void ReportUnused(Given unused)
    {
        if (unused.Cause is not { IsPlayed: true, Doubt: Doubt.None } cause)
        {
            _result.Count(Skip.MediaCommand);
            return;
        }

        string summary = $"the media relay's command `{unused.Command.Verb}` would not be given";
        _groups.Add(new Finding(DifferenceKind.Missing, summary, unused.Traffic.Number, unused.Traffic.Time)
        {
            CallId = cause.Key.CallId,
            Lines = [.. unused.Command.Lines.Where(line => !IsSdp(line)).Select(line => $"- {line}")],
        });
    }

    private sealed class Call
    {
        public List<Given> Commands { get; } = [];
    }

    private sealed class Given(WireEvent traffic, RelayCommand command)
    {
        public WireEvent Traffic => traffic;

        public RelayCommand Command => command;

        public string? Answer { get; set; }

        /// <summary>The transaction of the message that came just before it.</summary>
        public Exchange? Cause { get; set; }
    }
}
