namespace Tandem.Proxy.Transactions;

/// <summary>How a local request ended.</summary>
/// <param name="Reply">Empty if the code was made up, as for a timeout.</param>
internal sealed record LocalOutcome(int Code, byte[] Reply)
{
    /// <summary>Where the reply arrived; null if there was none.</summary>
    public ListenSocket? Socket { get; init; }

    public Endpoint Source { get; init; }

    public Text Reason => StartLine.Parse(Reply, out StartLine line) == ParseError.None
        ? new Text(Reply, line.Reason.Start, line.Reason.Length, Origin.Message)
        : new Text(ReasonPhrase.Of(Code).ToArray());
}

/// <summary>A request that the server makes itself.</summary>
/// <param name="Headers">Whole lines, with From and To. A From tag, Call-ID and CSeq are made up if they are missing.</param>
internal sealed record LocalRequest(Text Method, Text Uri, Text Headers)
{
    public Text NextHop { get; init; }

    /// <summary>The value of a Route header that a dialog's route set gives.</summary>
    public Text Route { get; init; }

    public ListenSocket? Socket { get; init; }

    public Text Body { get; init; }

    /// <summary>The wait for a final reply; zero leaves it to <c>fr_timer</c>.</summary>
    public TimeSpan Timeout { get; init; }

    /// <summary>The same once an INVITE has a provisional reply; zero leaves it to <c>fr_inv_timer</c>.</summary>
    public TimeSpan InviteTimeout { get; init; }

    public bool AllowsUntypedBody { get; init; }

    /// <summary>It is sent from <c>tm:local-request</c>, which would never end if it ran for this one too.</summary>
    public bool IsNested { get; init; }

    /// <summary>
    /// Writes the whole message, in Kamailio's order of headers. Gives what is wrong with it, if anything.
    /// </summary>
    public string? Write(Run run, ReadOnlySpan<byte> viaLine, MessageWriter writer)
    {
        var given = new Message();
        if (Check(given) is { } fault)
        {
            return fault;
        }

        writer.Write([.. Method.Span, (byte)' ', .. Uri.Span, .. " SIP/2.0\r\n"u8, .. viaLine]);
        writer.WriteLine([.. "To: "u8, .. given[given.ValueOf(HeaderKind.To)]]);
        writer.Write([.. "From: "u8, .. given[given.ValueOf(HeaderKind.From)]]);
        if (!given.FromTag.IsPresent)
        {
            writer.Write(";tag="u8);
            Hex.Write((ulong)run.Worker.Random.NextInt64(), 16, writer);
        }

        writer.Write("\r\nCSeq: "u8);
        writer.Write(CSeqOf(given));
        writer.WriteLine([(byte)' ', .. Method.Span]);
        WriteCallId(run, given, writer);
        if (!Route.IsEmpty)
        {
            writer.WriteLine([.. "Route: "u8, .. Route.Span]);
        }

        writer.Write(given.IndexOf(HeaderKind.MaxForwards) < 0 ? "Max-Forwards: 70\r\n"u8 : default);
        writer.Write("Content-Length: "u8);
        writer.Write(Body.Length);
        writer.WriteLine();
        if (run.Settings.Signs && given.IndexOf(HeaderKind.UserAgent) < 0)
        {
            writer.WriteLine(run.Settings.UserAgentHeader.Span);
        }

        foreach (Header header in given.Headers[1..])
        {
            writer.Write(IsWrittenAnew(header.Kind) ? default : given[header.Line]);
        }

        writer.WriteLine();
        writer.Write(Body.Span);
        return null;
    }

    private static bool IsWrittenAnew(HeaderKind kind) =>
        kind is HeaderKind.To or HeaderKind.From or HeaderKind.CSeq or HeaderKind.CallId or HeaderKind.ContentLength;

    private static long CSeqOf(Message given)
    {
        ReadOnlySpan<byte> value = given[given.ValueOf(HeaderKind.CSeq)];
        return AsciiText.TryParseNumber(value[..AsciiText.SkipDigits(value, 0)], out long number) ? number : 10;
    }

    private static void WriteCallId(Run run, Message given, MessageWriter writer)
    {
        writer.Write("Call-ID: "u8);
        writer.Write(given[given.CallId]);
        if (given.CallId.IsEmpty)
        {
            Hex.Write((ulong)run.Worker.Random.NextInt64(), 16, writer);
            writer.Write('-');
            writer.Write(run.Worker.Index + 1);
            writer.Write('@');
            writer.Write(run.Socket.Address.Span);
        }

        writer.WriteLine();
    }

    /// <summary>Parses the headers into a message, after a Via that stands in for ours.</summary>
    private string? Check(Message given)
    {
        if (!AsciiText.IsToken(Method.Span))
        {
            return "Invalid method";
        }

        if (!SipUri.TryParse(Uri.Span, out _) || Uri.Span.ContainsAny(" \r\n"u8))
        {
            return $"Invalid request uri \"{Uri}\"";
        }

        ReadOnlySpan<byte> start = "OPTIONS sip:a SIP/2.0\r\nVia: SIP/2.0/UDP a\r\n"u8;
        if (!HeaderGuard.IsSafe(Headers)
            || !HeaderGuard.IsSafe(Route)
            || given.Load([.. start, .. Headers.Trim().Span, .. "\r\n\r\n"u8]) != ParseError.None
            || given.Fault != ParseError.None)
        {
            return "Invalid headers";
        }

        if (!Body.IsEmpty && !AllowsUntypedBody && given.IndexOf(HeaderKind.ContentType) < 0)
        {
            return "Content-Type missing";
        }

        return !given.TryGetTo(out _) ? "To missing" : !given.TryGetFrom(out _) ? "From missing" : null;
    }
}
