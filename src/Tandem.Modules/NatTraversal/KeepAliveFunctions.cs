using Tandem.Modules.Dialogs;
using Tandem.Modules.NatHelper;
using Tandem.Proxy.Transactions;

namespace Tandem.Modules.NatTraversal;

/// <summary>Learns from the reply to a marked request for how long its sender is to be kept open.</summary>
[Module("nat_traversal")]
internal sealed class KeepAliveFunctions(RoutingProgram program, KeepAliveSender sender) : Module
{
    /// <summary>A longer Contact is not kept, and the requests name the endpoint instead.</summary>
    public const int MaxContactLength = 512;

    /// <summary>
    /// How a request's Contact is found in the registrar's reply: with 0 by its text, with 1 by its scheme, user, host,
    /// port and transport.
    /// </summary>
    [Parameter("contact_match", Min = 0, Max = 1)]
    public int ContactMatch { get; set; }

    public override void Start()
    {
        if (sender.Table is null)
        {
            return;
        }

        program.Events.StatelessReplySent += OnStatelessReply;
        program.Transactions?.Events.ReplyOut += OnReplyOut;
        if (program.Scope.Modules.Find<DialogModule>() is { } dialogs)
        {
            dialogs.Created += KeepCaller;
            dialogs.Answered += DropOtherCallees;
            program.Events.BranchBuilt.Add(KeepCallee);
        }
    }

    /// <summary>
    /// Keeps the sender of a REGISTER or SUBSCRIBE open for the time that a 2xx grants, and that of an INVITE while its
    /// dialog lasts, which needs <c>dlg_manage()</c>. Call it before the request is answered or relayed.
    /// </summary>
    [Function("nat_keepalive", Routes.Request)]
    public int KeepAlive(Run run)
    {
        if (sender.Table is null)
        {
            return -1;
        }

        if (run.Message.Method is not (SipMethod.Register or SipMethod.Subscribe or SipMethod.Invite))
        {
            return run.Fail("only a REGISTER, SUBSCRIBE or INVITE can keep its sender open");
        }

        run.Attributes.State<Wanted>();
        if (run.Message is { Method: SipMethod.Invite, ToTag.IsEmpty: true } && DialogModule.Joined(run) is { } dialog)
        {
            KeepCaller(run, dialog);
        }

        return 1;
    }

    /// <summary>How the sender of a request is reached, as yet without a reason.</summary>
    private static Visibility VisibilityOf(Run run)
    {
        ReadOnlySpan<byte> uri = ContactUri.TryFindFirst(run.Message, out ContactUri contact)
            ? RewrittenContact.UriOf(run, contact.Uri.Whole)
            : default;
        bool isUsable = uri.Length <= MaxContactLength && !uri.ContainsAnyExceptInRange((byte)'!', (byte)'~');
        return new Visibility(run.Socket.Description, new Text(isUsable ? uri.ToArray() : [], Origin.Message));
    }

    private void Add(Run run, NatEndpoint endpoint, Visibility visibility)
    {
        if (sender.Table!.TryAdd(endpoint, visibility))
        {
            run.Note($"{endpoint} is kept open");
        }
        else
        {
            run.Complain(LogLevel.Warning, $"{endpoint} is not kept open: {EndpointTable.MaxEndpoints} others are");
        }
    }

    private static bool IsAwaited(AttributeSet? attributes, SipMethod method, int code) =>
        code is >= 200 and < 300
        && method is SipMethod.Register or SipMethod.Subscribe
        && attributes?.StateIfAny<Wanted>() is not null;

    private static int Seconds(ReadOnlySpan<byte> text) => AsciiText.TryParseNumber(text, out int seconds) ? seconds : 0;

    private static void DropOtherCallees(Run run, Dialog dialog)
    {
        foreach ((NatEndpoint endpoint, CallShare share) in run.AttributesIfAny?.StateIfAny<Callees>()?.Offered ?? [])
        {
            share.IsLost = run.Message.IsRequest || endpoint != NatEndpoint.OfSource(run);
        }
    }

    private void KeepCaller(Run run, Dialog dialog)
    {
        if (run.AttributesIfAny?.StateIfAny<Wanted>() is not null)
        {
            Add(run, NatEndpoint.OfSource(run), VisibilityOf(run) with { Calls = [new CallShare(dialog)] });
        }
    }

    // A registered callee stays open for the call, even if its registration ends or moves meanwhile.
    private ValueTask<bool> KeepCallee(Run run)
    {
        var endpoint = new NatEndpoint(run.Outgoing.Socket!.Transport, run.Outgoing.Destination);
        if (run.Message is { Method: SipMethod.Invite, ToTag.IsEmpty: true }
            && DialogModule.Joined(run) is { } dialog
            && sender.Table!.Find(endpoint, sender.Now) is { } known
            && known.RegisteredUntil > sender.Now)
        {
            var share = new CallShare(dialog);
            run.Attributes.State<Callees>().Offered.Add((endpoint, share));
            Add(run, endpoint, known with { Calls = [share] });
        }

        return new(true);
    }

    private void OnStatelessReply(Run run, int code, ReadOnlySpan<byte> reply)
    {
        if (IsAwaited(run.AttributesIfAny, run.Message.Method, code))
        {
            Learn(run, reply);
        }
    }

    private void OnReplyOut(Run run, Transaction transaction, int code)
    {
        if (!IsAwaited(transaction.Attributes, transaction.Method, code))
        {
            return;
        }

        if (run.Message.IsRequest)
        {
            Learn(run, transaction.Server.LastReply);
            return;
        }

        using RunLease request = transaction.LendRequest(run);
        Learn(request.Run, transaction.Server.LastReply);
    }

    private void Learn(Run request, ReadOnlySpan<byte> bytes)
    {
        Message reply = request.State<Scratch>().Reply;
        if (reply.Load(bytes) != ParseError.None)
        {
            return;
        }

        bool isRegister = request.Message.Method == SipMethod.Register;
        int seconds = isRegister ? LongestGranted(request, reply) : Seconds(reply[reply.ValueOf(HeaderKind.Expires)]);
        if (seconds > 0)
        {
            Visibility visibility = isRegister
                ? VisibilityOf(request) with { RegisteredUntil = sender.Now + seconds }
                : VisibilityOf(request) with { SubscribedUntil = sender.Now + seconds };
            Add(request, NatEndpoint.OfSource(request), visibility);
        }
    }

    // The reply also lists the bindings of the user's other phones.
    private int LongestGranted(Run request, Message reply)
    {
        int longest = 0;
        foreach (HeaderValue value in reply.Values(HeaderKind.Contact))
        {
            if (Contact.TryParse(reply.Bytes, value.Value, out Contact granted) && IsAskedFor(request, reply[granted.Uri]))
            {
                longest = Math.Max(longest, Seconds(reply[granted.Expires]));
            }
        }

        return longest;
    }

    private bool IsAskedFor(Run request, ReadOnlySpan<byte> granted)
    {
        foreach (HeaderValue value in request.Message.Values(HeaderKind.Contact))
        {
            if (Contact.TryParse(request.Message.Bytes, value.Value, out Contact asked)
                && AreSame(RewrittenContact.UriOf(request, asked.Uri), granted))
            {
                return true;
            }
        }

        return false;
    }

    private bool AreSame(ReadOnlySpan<byte> left, ReadOnlySpan<byte> right) => ContactMatch == 0
        ? left.SequenceEqual(right)
        : SipUri.TryParse(left, out SipUri one)
            && SipUri.TryParse(right, out SipUri other)
            && (one.Scheme, one.Port, one.Transport) == (other.Scheme, other.Port, other.Transport)
            && one.User.Of(left).SequenceEqual(other.User.Of(right))
            && AsciiText.EqualsIgnoreCase(one.Host.Of(left), other.Host.Of(right));

    /// <summary>Marks a request for which <c>nat_keepalive()</c> was called.</summary>
    private sealed class Wanted;

    private sealed class Callees
    {
        public List<(NatEndpoint, CallShare)> Offered { get; } = [];
    }

    private sealed class Scratch : RunState
    {
        public Message Reply { get; } = new();

        public override void Reset()
        {
            // Each use loads the message anew.
        }
    }
}
