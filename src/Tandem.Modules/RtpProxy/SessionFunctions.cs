using Tandem.Proxy.Media;
using Tandem.Script.Variables;

namespace Tandem.Modules.RtpProxy;

/// <summary>Acts on a session that a relay has.</summary>
[Module("rtpproxy")]
internal sealed class SessionFunctions : Module
{
    // A prompt is played in the first codec of the session that it has been encoded for.
    private static readonly Text SessionCodecs = Text.From("session");

    private readonly RtpProxyModule _module;
    private readonly SessionNames _names;
    private readonly ProxyEvents _events;
    private readonly RelayStatistics _statistics;

    public SessionFunctions(RtpProxyModule module, SessionNames names, ProxyEvents events)
    {
        _module = module;
        _names = names;
        _events = events;
        _statistics = new RelayStatistics(module.Pool, FetchCountersAsync);
    }

    /// <summary>The relay's counters for the call, as of the arrival of a request inside it.</summary>
    [Variable("rtpstat", "rtppstat")]
    public Parsed<Variable> Counters(VariableSite site) => _statistics.Bind();

    public override void Start() => _statistics.Start(_events);

    /// <summary>Ends the session; with the flag <c>t</c>, every dialog of the call.</summary>
    [Function("rtpproxy_destroy")]
    [Function("unforce_rtp_proxy")]
    public ValueTask<bool> Destroy(Run run, ProxyFlags? flags = null)
    {
        if (_names.Of(run, flags ?? ProxyFlags.None, isSwapped: false) is not { } name)
        {
            return new(false);
        }

        // Another branch of the call may still need its relay.
        Text toTag = flags?.Has('t') == true ? default : name.ToTag;
        bool isWhole = MediaSteps.MethodOf(run.Message) == SipMethod.Bye
            || (toTag.IsEmpty && name.CallId.Length == run.Message.CallId.Length);
        CommandLine command = new CommandLine("D").Add(name.CallId).Add(name.FromTag).Add(toTag);
        return SendAsync(run, command, isWhole ? SessionChange.Ends : SessionChange.None);
    }

    /// <summary>Has the relay record the call.</summary>
    [Function("start_recording")]
    public ValueTask<bool> StartRecording(Run run) =>
        _names.Of(run, ProxyFlags.None, isSwapped: !run.Message.IsRequest) is { } name
            ? SendAsync(run, new CommandLine("R").Add(name.CallId).Add(name.FromTag).Add(name.ToTag))
            : new(false);

    /// <summary>Plays a prompt to the party of From, so many times; with -1, until it is stopped.</summary>
    [Function("rtpproxy_stream2uac")]
    public ValueTask<bool> PlayToClient(Run run, Text prompt, int count) =>
        PlayAsync(run, prompt, count, toServer: false);

    /// <summary>The same to the party of To.</summary>
    [Function("rtpproxy_stream2uas")]
    public ValueTask<bool> PlayToServer(Run run, Text prompt, int count) =>
        PlayAsync(run, prompt, count, toServer: true);

    /// <summary>Stops the prompt that the party of From hears.</summary>
    [Function("rtpproxy_stop_stream2uac")]
    public ValueTask<bool> StopForClient(Run run) => StopAsync(run, toServer: false);

    /// <summary>The same for the party of To.</summary>
    [Function("rtpproxy_stop_stream2uas")]
    public ValueTask<bool> StopForServer(Run run) => StopAsync(run, toServer: true);

    private static CommandLine AddTags(CommandLine command, SessionName name) =>
        command.Add(name.FromTag, stream: 1).Add(name.ToTag, stream: 1);

    private ValueTask<bool> PlayAsync(Run run, Text prompt, int count, bool toServer)
    {
        if (prompt.IsEmpty || prompt.Span.ContainsAnyExceptInRange((byte)'!', (byte)'~'))
        {
            run.Error($"a prompt's name must be one word of ASCII, and not `{prompt}`");
            return new(false);
        }

        var command = new CommandLine($"P{count}");
        return _names.Of(run, ProxyFlags.None, toServer) is { } name
            ? SendAsync(run, AddTags(command.Add(name.CallId).Add(prompt).Add(SessionCodecs), name))
            : new(false);
    }

    private ValueTask<bool> StopAsync(Run run, bool toServer) => _names.Of(run, ProxyFlags.None, toServer) is { } name
        ? SendAsync(run, AddTags(new CommandLine("S").Add(name.CallId), name))
        : new(false);

    // As in Kamailio, it counts as done even if the relay answers that it has no such session.
    private async ValueTask<bool> SendAsync(Run run, CommandLine command, SessionChange change = SessionChange.None) =>
        await AskAsync(run, RtpProxyModule.SetOf(run), command, change) is not null;

    private async ValueTask<string?> AskAsync(Run run, int set, CommandLine command, SessionChange change)
    {
        byte[] bytes = command.ToBytes();
        string? answer = null;
        if (ControlChannel.Fits(run, bytes))
        {
            await _module.UseAsync(run, set, change, async relay =>
                (answer = await _module.AskAsync(run.Worker, relay, bytes)) is null
                    ? RelayOutcome.Unavailable
                    : RelayOutcome.Done);
        }

        return answer;
    }

    private async ValueTask FetchCountersAsync(Run run, int set)
    {
        if (_names.Of(run, ProxyFlags.None, isSwapped: false) is not { } name)
        {
            return;
        }

        CommandLine query = new CommandLine("Q").Add(name.CallId).Add(name.FromTag, name.ToTag.IsEmpty ? 0 : 1);
        if (await AskAsync(run, set, query.Add(name.ToTag), SessionChange.None) is { } counters)
        {
            RelayStatistics.Note(run, Text.From(counters, Origin.Service));
        }
    }
}
