using Tandem.Modules.Sanity;
using Tandem.Script.Runtime;

namespace Tandem.Modules.Topoh;

/// <summary>Unmasks the bytes that arrive and masks those that leave, so the script sees only real values.</summary>
[Module("topoh")]
[Raises("topoh:msg-outgoing", "topoh:msg-sending")]
internal sealed class TopohModule(RoutingProgram program, TopohSettings settings) : Module
{
    private const int RunsOutgoing = 1;
    private const int RunsSending = 2;

    private Unmasking[] _unmasking = [];
    private Masking[] _masking = [];
    private Route? _outgoingRoute;
    private Route? _sendingRoute;

    /// <summary>Whether each request must first pass the default checks of <c>sanity</c>.</summary>
    [Parameter("sanity_checks")]
    public bool ChecksSanity { get; set; }

    /// <summary>
    /// The event routes that run, added up: <c>topoh:msg-outgoing</c> 1, which sees only <c>$sndto</c>, and
    /// <c>topoh:msg-sending</c> 2, which sees the message too. A <c>drop</c> in either sends it unmasked.
    /// </summary>
    [Parameter("event_mode", Min = 0, Max = RunsOutgoing | RunsSending)]
    public int EventMode { get; set; } = RunsOutgoing | RunsSending;

    /// <summary>With 1, no message is masked, and only <c>$th</c> works.</summary>
    [Parameter("use_mode", Min = 0, Max = 1)]
    public int UseMode { get; set; }

    /// <summary>The Call-ID as it is when masked.</summary>
    [Variable("th(ecallid)")]
    public Value MaskedCallId(Run run)
    {
        var writer = new MessageWriter(128);
        writer.Write(settings.CallIdPrefix.Span);
        settings.Mask.Write(run.Message[run.Message.CallId], writer);
        return run.Arena.Copy(writer.Written, Origin.Message);
    }

    public override void Validate()
    {
        if (ChecksSanity && UseMode == 0)
        {
            SanityModule sanity = program.Scope.Modules.Require<SanityModule>();
            program.Events.RequestIn.Add(run => new(sanity.Check(run) > 0));
        }
    }

    public override void Start()
    {
        if (UseMode != 0)
        {
            return;
        }

        _outgoingRoute = (EventMode & RunsOutgoing) != 0 ? program.FindEventRoute("topoh:msg-outgoing") : null;
        _sendingRoute = (EventMode & RunsSending) != 0 ? program.FindEventRoute("topoh:msg-sending") : null;
        _unmasking = [.. program.Server.Workers.Select(_ => new Unmasking(settings))];
        _masking = [.. program.Server.Workers.Select(worker => new Masking(settings, program, worker))];
        program.Events.BytesOut += OnBytesOut;
    }

    // Only now, so that the modules which decode or capture bytes see them first.
    public override void Listen()
    {
        if (UseMode == 0)
        {
            program.Events.BytesIn += (worker, socket, peer, data) =>
                Checked(worker, "from", peer, data, _unmasking[worker.Index].Apply(data, socket));
        }
    }

    private static ReadOnlySpan<byte> Checked(
        Worker worker, string way, Endpoint peer, ReadOnlySpan<byte> data, ReadOnlySpan<byte> result)
    {
        if (result.IsEmpty)
        {
            string reason = $"topoh would make it longer than {Message.MaxLength} bytes";
            worker.Complaints.Write(LogLevel.Error, $"dropped a message {way} {peer}: {reason}", LogContext.Of(data));
        }

        return result;
    }

    private ReadOnlySpan<byte> OnBytesOut(Worker worker, ListenSocket socket, Endpoint peer, ReadOnlySpan<byte> data)
    {
        var hop = new Hop(socket, peer);
        if (_outgoingRoute is null && _sendingRoute is null)
        {
            return Hide(worker, hop, data);
        }

        byte[] message = data.ToArray();
        Run run = worker.BeginEvent(program);
        ValueTask<bool> isWanted = AskAsync(run, hop, message);
        if (!isWanted.IsCompletedSuccessfully)
        {
            worker.Complete(run, SendLaterAsync(worker, isWanted, hop, message));
            return default;
        }

        worker.Complete(run, default);
        return isWanted.Result ? Hide(worker, hop, message) : message;
    }

    private ReadOnlySpan<byte> Hide(Worker worker, Hop hop, ReadOnlySpan<byte> data) =>
        Checked(worker, "to", hop.Destination, data, _masking[worker.Index].Apply(data, hop.Socket!));

    /// <summary>False if an event route wants the message sent as it is.</summary>
    private async ValueTask<bool> AskAsync(Run run, Hop hop, byte[] message)
    {
        run.Outgoing = hop;
        run.OutgoingBytes = new Text(message, Origin.Message);
        if (_outgoingRoute is not null && await run.Worker.AskEventAsync(run, _outgoingRoute) == RouteEnd.Dropped)
        {
            return false;
        }

        return _sendingRoute is null
            || !_masking[run.Worker.Index].Covers(message, hop.Socket!)
            || run.ReplaceMessage(message) != ParseError.None
            || await run.Worker.AskEventAsync(run, _sendingRoute) != RouteEnd.Dropped;
    }

    private async ValueTask SendLaterAsync(Worker worker, ValueTask<bool> isWanted, Hop hop, byte[] message)
    {
        bool hides = await isWanted;
        if ((hides ? Hide(worker, hop, message) : message) is { IsEmpty: false } result)
        {
            worker.SendAsIs(program, hop, result);
        }
    }
}
