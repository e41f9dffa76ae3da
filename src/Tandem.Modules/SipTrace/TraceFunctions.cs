using Tandem.Script.Binding;

namespace Tandem.Modules.SipTrace;

internal enum TraceScope
{
    Unstated,
    Message,
    Transaction,
    Dialog,
}

/// <summary>How much is traced. Only the first letter counts.</summary>
internal readonly record struct TraceMode(TraceScope Scope) : IArgument<TraceMode>
{
    public static Parsed<TraceMode> Parse(Text text, Scope scope) => text.Span switch
    {
        [] => new TraceMode(TraceScope.Unstated),
        [(byte)'m' or (byte)'M', ..] => new TraceMode(TraceScope.Message),
        [(byte)'t' or (byte)'T', ..] => new TraceMode(TraceScope.Transaction),
        [(byte)'d' or (byte)'D', ..] => new TraceMode(TraceScope.Dialog),
        _ => new Refusal($"`{text}` is not a mode of tracing", "write \"m\", \"t\" or \"d\""),
    };
}

[Module("siptrace")]
internal sealed class TraceFunctions(
    TraceSettings settings, Tracer tracer, TransactionTracing transactions, DialogTracing dialogs)
{
    /// <summary>The values of <c>traced_user_avp</c> that count.</summary>
    public const int MaxUsers = 32;

    /// <summary>An AVP with users. Each gets a row of its own, with its name in <c>traced_user</c>.</summary>
    [Parameter("traced_user_avp")]
    public AvpName? UsersAvp { get; set; }

    /// <summary>An AVP that names another table.</summary>
    [Parameter("trace_table_avp")]
    public AvpName? TableAvp { get; set; }

    /// <summary>
    /// Traces the message as it arrived, or in <c>onsend_route</c> as it leaves. The address is a SIP URI in place of
    /// <c>duplicate_uri</c>. Mode <c>t</c> adds the rest of its transaction, and <c>d</c>, for an initial INVITE, of
    /// its dialog. Without a mode it is <c>t</c> if <c>trace_flag</c> is set, and else <c>m</c>, the message alone.
    /// </summary>
    [Function("sip_trace")]
    public int Trace(Run run, Text address = default, Text correlation = default, TraceMode mode = default)
    {
        if (!settings.IsOn || !settings.ServesScript)
        {
            return -1;
        }

        if (!address.IsEmpty && !IsSipUri(address))
        {
            return run.Fail($"`{address}` is not a SIP URI");
        }

        bool isFlagged = settings.Flag != 0 && (run.Flags & (1u << settings.Flag)) != 0;
        TraceScope scope = mode.Scope == TraceScope.Unstated && isFlagged ? TraceScope.Transaction : mode.Scope;
        if (scope == TraceScope.Dialog && run.Message is not { Method: SipMethod.Invite, ToTag.IsEmpty: true })
        {
            return run.Fail("a dialog can be traced only from its initial INVITE");
        }

        if (scope == TraceScope.Dialog && dialogs.SkipsSpiral(run))
        {
            return 1;
        }

        Watch watch = Describe(run, address);
        if (run.Kind == RouteKind.OnSend)
        {
            return transactions.TraceSent(run.Worker, run.Outgoing, run.OutgoingBytes.Span, watch, correlation) ? 1 : -1;
        }

        // As in Kamailio, a traced user's stateless reply is traced in any mode.
        watch.CoversTransaction = scope >= TraceScope.Transaction;
        if (run.Message.IsRequest && (watch.CoversTransaction || watch.Users is not []))
        {
            Watch kept = run.Attributes.State<Watch>();
            watch.CoversTransaction |= kept.CoversTransaction;
            kept.CopyFrom(watch);
        }

        if (scope == TraceScope.Dialog && !dialogs.TryWatch(run, watch))
        {
            return run.Fail("a dialog can be traced only with the module dialog");
        }

        return transactions.TraceReceived(run, watch, correlation) ? 1 : -1;
    }

    /// <summary>As <c>sip_trace()</c> with only a mode.</summary>
    [Function("sip_trace_mode")]
    public int TraceInMode(Run run, TraceMode mode) => Trace(run, mode: mode);

    /// <summary>
    /// Sends any text by HEP as if it had gone from a source to a target, each as <c>transport:address:port</c>, to the
    /// capture server of a SIP URI.
    /// </summary>
    [Function("sip_trace_msg")]
    public int TraceText(Run run, Text message, Text source, Text target, Text address, Text correlation)
    {
        if (Terminal.Parse(source) is not { } from || Terminal.Parse(target) is not { } to)
        {
            return run.Fail($"`{source}` and `{target}` must each be transport:address:port");
        }

        if (!address.IsEmpty && !IsSipUri(address))
        {
            return run.Fail($"`{address}` is not a SIP URI");
        }

        var capture = new Capture(from, to, Direction.In, run.Server.Network.UtcNow);
        return tracer.SendHep(run.Worker, address, capture, Hep.Sip, message.Span, correlation) ? 1 : -1;
    }

    /// <summary>
    /// Sends a line of log to <c>duplicate_uri</c> by HEP 3. With two arguments the first is the correlation id, which
    /// is else the Call-ID.
    /// </summary>
    [Function("hlog")]
    public int Log(Run run, Text correlationOrText, Text? text = null)
    {
        if (tracer.FindCollector(run.Worker, default) is not { } collector)
        {
            return run.Fail("there is no duplicate_uri to send to");
        }

        // While the collector's name is looked up, the socket's own address stands for both ends.
        Hop hop = collector.Hop is { Socket: not null } known ? known : new Hop(run.Socket, run.Socket.Local);
        Capture capture = settings.Passing(Direction.Out, hop.Socket!, hop.Destination);
        Text correlation = text is null ? run.TextOf(run.Message.CallId) : correlationOrText;
        Text line = text ?? correlationOrText;
        return tracer.SendHep(run.Worker, default, capture, Hep.Log, line.Span, correlation) ? 1 : -1;
    }

    private static bool IsSipUri(Text text) => SipUri.TryParse(text.Span, out SipUri uri) && uri.IsSip;

    private Watch Describe(Run run, Text address)
    {
        var watch = new Watch { Destination = address.IsEmpty ? default : address.Keep() };
        if (TableAvp is { } table && run.Avps.Read(table).Text is { IsEmpty: false } name)
        {
            watch.Table = name.ToString();
        }

        if (UsersAvp is { } users)
        {
            foreach (AvpEntry user in run.Avps.Find(users))
            {
                if (watch.Users.Length < MaxUsers)
                {
                    watch.Users = [.. watch.Users, user.Value.ToText(run.Arena).Keep()];
                }
            }
        }

        return watch;
    }
}
