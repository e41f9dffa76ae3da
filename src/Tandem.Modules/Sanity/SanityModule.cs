namespace Tandem.Modules.Sanity;

/// <summary>Refuses messages that parse but break a rule of RFC 3261.</summary>
[Module("sanity", About = "Checks that a message is well formed, and answers one that is not.")]
internal sealed class SanityModule(Server server)
{
    private readonly Counter _refused = server.Statistics.Declare("sanity", "refused", "Messages that failed a check");
    private Text[] _extensions = [];

    /// <summary>The sum of the checks that <c>sanity_check()</c> makes when it is given none.</summary>
    [Parameter("default_checks")]
    public int DefaultChecks { get; set; } = 3047;

    /// <summary>The sum of the URIs that check 1024 parses: 1 Request-URI, 2 From, 4 To, 8 Contact.</summary>
    [Parameter("uri_checks")]
    public int DefaultUris { get; set; } = 7;

    /// <summary>Whether a failed check ends the script. Else the function is false.</summary>
    [Parameter("autodrop")]
    public bool EndsScript { get; set; } = true;

    /// <summary>Leaves the reply to the script, which may call <c>sanity_reply()</c>.</summary>
    [Parameter("noreply")]
    public bool LeavesReply { get; set; }

    /// <summary>The extensions that a Proxy-Require may ask for, with commas between.</summary>
    [Parameter("proxy_require")]
    public void SetExtensions(string list) => _extensions =
    [
        .. list.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
            .Select(name => Text.From(name)),
    ];

    /// <summary>Makes the checks, and answers a request that fails one.</summary>
    [Function("sanity_check", Routes.Request | Routes.Reply)]
    public int Check(Run run, int? checks = null, int? uris = null)
    {
        var chosen = (Checks)(checks ?? DefaultChecks);
        Flaw? flaw = Inspection.Find(run, chosen, (CheckedUris)(uris ?? DefaultUris), _extensions);
        if (flaw is null)
        {
            RemoveUriHeaders(run, chosen);
            return 1;
        }

        _refused.Add(run.Worker);
        run.Note($"{flaw.Reason}");
        if (run.Logs(LogLevel.Info, "sanity"))
        {
            run.Log(LogLevel.Info, "sanity", $"refused a message from {run.Source}: {flaw.Reason}");
        }

        if (LeavesReply)
        {
            run.State<Finding>().Flaw = flaw;
        }
        else
        {
            Report(run, flaw);
        }

        return EndsScript ? 0 : -1;
    }

    /// <summary>Sends the reply that <c>noreply</c> held back.</summary>
    [Function("sanity_reply", Routes.Request | Routes.Reply)]
    public bool Reply(Run run) => !LeavesReply || Report(run, run.State<Finding>().Flaw ?? Flaw.Unknown);

    // RFC 3261 19.1.1 forbids them there, and a next hop might take one for a Route (RFC 4475 3.1.2.11).
    private static void RemoveUriHeaders(Run run, Checks checks)
    {
        Text text = run.Target.Uri;
        if ((checks & (Checks.Scheme | Checks.Uris)) != 0
            && text.Span.Contains((byte)'?')
            && run.TryParseUri(out SipUri uri)
            && uri is { IsSip: true, Headers.IsPresent: true })
        {
            run.Target.Uri = text[..(uri.Headers.Start - 1)];
        }
    }

    private static bool Report(Run run, Flaw flaw)
    {
        if (flaw.Code == 0 || !run.Message.IsRequest || run.Message.Method == SipMethod.Ack)
        {
            return true;
        }

        int length = run.ReplyHeaders.Length;
        if (!flaw.Unsupported.IsEmpty)
        {
            run.ReplyHeaders.Write("Unsupported: "u8);
            run.ReplyHeaders.WriteLine(flaw.Unsupported.Span);
        }

        bool isSent = Replies.Send(run, flaw.Code, flaw.Reason.Span);
        run.ReplyHeaders.Truncate(length);
        return isSent;
    }

    private sealed class Finding : RunState
    {
        public Flaw? Flaw { get; set; }

        public override void Reset() => Flaw = null;
    }
}
