using Tandem.Script.Binding;
using Tandem.Script.Runtime;

namespace Tandem.Modules.Sl;

/// <summary>A status code from 100 to 999. It is 0 where a variable had no value.</summary>
internal readonly record struct StatusCode(int Number) : IArgument<StatusCode>
{
    public static Parsed<StatusCode> Parse(Text text, Scope scope)
    {
        if (text.IsEmpty || text.Span.SequenceEqual("<null>"u8))
        {
            return default(StatusCode);
        }

        return AsciiText.TryParseNumber(text.Trim().Span, out int number) && number is >= 100 and <= 999
            ? new StatusCode(number)
            : new Refusal($"`{text}` is not a status code", "write a number from 100 to 699");
    }
}

/// <summary>Replies without a transaction.</summary>
[Module("sl", About = "Answers requests without keeping state.")]

// Kamailio too calls no KEMI function from a native config.
[NoEffect("event_callback_fl_ack", "event_callback_lres_sent")]
[Raises("sl:filtered-ack", "sl:local-response")]
internal sealed class SlModule
{
    private readonly ReplyOptions _options;
    private readonly SlStatistics _statistics;
    private readonly Route? _filteredAck;

    public SlModule(RoutingProgram program, SlStatistics statistics)
    {
        _options = program.ReplyOptions;
        _statistics = statistics;
        _filteredAck = program.FindEventRoute("sl:filtered-ack");
        program.Events.RequestIn.Add(FilterAck);
        if (program.FindEventRoute("sl:local-response") is { } route)
        {
            program.Events.StatelessReplySent += (run, _, reply) => run.Worker.RunEvent(program, route, reply);
        }
    }

    /// <summary>The code of a reply whose code is a variable without a value.</summary>
    [Parameter("default_code", Min = 100, Max = 999)]
    public int DefaultCode { get; set; } = 500;

    /// <summary>The reason of a reply whose reason is a variable without a value.</summary>
    [Parameter("default_reason")]
    public Text DefaultReason { get; set; } = Text.From("Internal Server Error");

    /// <summary>Whether <c>send_reply()</c> and the modules reply through a transaction where there is one.</summary>
    [Parameter("bind_tm")]
    public bool FollowsTransactions
    {
        get => _options.FollowsTransactions;
        set => _options.FollowsTransactions = value;
    }

    /// <summary>What a 3xx adds to each contact: 1 for its branch flags, 2 for its path.</summary>
    [Parameter("rich_redirect", Min = 0, Max = 3)]
    public int RichRedirect
    {
        get => (int)_options.RedirectDetails;
        set => _options.RedirectDetails = (RedirectDetails)value;
    }

    /// <summary>Passes on a copy of the reply, with another code of its class and another reason.</summary>
    [Function("sl_forward_reply", Routes.Reply)]
    public static async ValueTask<bool> ForwardAsync(Run run, StatusCode code = default, Text? reason = null)
    {
        Message reply = run.Message;
        if (reply.IsRequest || (code.Number != 0 && code.Number / 100 != reply.StatusCode / 100))
        {
            run.Error(reply.IsRequest ? "this is not a reply" : $"{reply.StatusCode} cannot become {code.Number}");
            return false;
        }

        if (reason is { } given && given.Span.ContainsAny((byte)'\r', (byte)'\n'))
        {
            run.Error("a reason cannot hold a line end");
            return false;
        }

        EditMark mark = run.Edits.Mark();
        if (code.Number != 0)
        {
            run.Edits.Replace(reply.StatusText, run.Arena.Spell(code.Number).Span);
        }

        if (reason is { } text)
        {
            TextBuilder rest = run.Arena.NewText().Append(' ').Append(text);
            run.Edits.Replace(Extent.Between(reply.StatusText.End, reply.FirstLine.End), rest.Finish().Span);
        }

        bool isSent = await StatelessProxy.ForwardReplyAsync(run);
        run.Edits.Rollback(mark);
        return isSent;
    }

    /// <summary>Sends a reply, and forgets it. A 3xx lists the destination set.</summary>
    [Function("sl_send_reply", Routes.Request)]
    [Function("sl_reply", Routes.Request)]
    public bool SendStateless(Run run, [SerName] StatusCode code, [SerName] Value reason) =>
        Count(run, StatelessReply.Send(run, CodeOf(code), ReasonOf(run, reason)));

    /// <summary>Sends a reply, through the transaction if there is one.</summary>
    [Function("send_reply", Routes.Request | Routes.Reply | Routes.Failure)]
    public bool Send(Run run, [SerName] StatusCode code, [SerName] Value reason)
    {
        bool isSent = Replies.Send(run, CodeOf(code), ReasonOf(run, reason));
        return run.Transaction is null ? Count(run, isSent) : isSent;
    }

    /// <summary>As <c>send_reply()</c>. Mode 1 opens no connection for it, and 2 closes the one it takes.</summary>
    [Function("send_reply_mode", Routes.Request | Routes.Reply | Routes.Failure)]
    public bool SendInMode(Run run, [SerName] StatusCode code, [SerName] Value reason, int mode)
    {
        run.Marks |= (mode & 1) != 0 ? MessageMarks.ReplyNoConnect : MessageMarks.None;
        run.Marks |= (mode & 2) != 0 ? MessageMarks.ReplyClose : MessageMarks.None;
        return Send(run, code, reason);
    }

    /// <summary>Sends the reply that stands for the last failure to forward.</summary>
    [Function("sl_reply_error", Routes.Request)]
    public bool SendError(Run run)
    {
        (int code, Text reason) = run.LastError.ToReply("SL");
        bool isSent = Count(run, StatelessReply.Send(run, code, reason.Span));
        _statistics.ErrorReplies.Add(run.Worker, isSent ? 1 : 0);
        return isSent;
    }

    /// <summary>As <c>sl_reply_error()</c>, through the transaction if there is one.</summary>
    [Function("send_reply_error", Routes.Request | Routes.Reply | Routes.Failure)]
    public bool SendErrorAnyWay(Run run)
    {
        if (run.Transaction is null || !FollowsTransactions)
        {
            return SendError(run);
        }

        (int code, Text reason) = run.LastError.ToReply("TM");
        return Replies.Send(run, code, reason.Span);
    }

    private int CodeOf(StatusCode code) => code.Number == 0 ? DefaultCode : code.Number;

    private ReadOnlySpan<byte> ReasonOf(Run run, Value reason) =>
        (reason.IsNull ? DefaultReason : reason.ToText(run.Arena)).Span;

    private bool Count(Run run, bool isSent)
    {
        _statistics.Failures.Add(run.Worker, isSent ? 0 : 1);
        return isSent;
    }

    private ValueTask<bool> FilterAck(Run run) => StatelessReply.IsAckOfOwn(run) ? AbsorbAsync(run) : new(true);

    private async ValueTask<bool> AbsorbAsync(Run run)
    {
        _statistics.AbsorbedAcks.Add(run.Worker);
        if (_filteredAck is not null)
        {
            await run.RunRouteAsync(_filteredAck, RouteKind.Event);
        }

        return false;
    }
}
