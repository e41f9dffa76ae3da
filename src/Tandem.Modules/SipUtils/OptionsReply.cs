namespace Tandem.Modules.SipUtils;

/// <summary>Answers an OPTIONS that asks about the server itself (RFC 3261 11.2).</summary>
[Module("siputils")]
internal sealed class OptionsReply
{
    /// <summary>The Accept of <c>options_reply()</c>.</summary>
    [Parameter("options_accept")]
    public Text Accept { get; set; } = Text.From("*/*");

    /// <summary>The Accept-Encoding of <c>options_reply()</c>.</summary>
    [Parameter("options_accept_encoding")]
    public Text AcceptEncoding { get; set; }

    /// <summary>The Accept-Language of <c>options_reply()</c>.</summary>
    [Parameter("options_accept_language")]
    public Text AcceptLanguage { get; set; } = Text.From("en");

    /// <summary>The Supported of <c>options_reply()</c>.</summary>
    [Parameter("options_support")]
    public Text Supported { get; set; }

    /// <summary>Sends 200 to an OPTIONS whose Request-URI has no user. False for any other request.</summary>
    [Function("options_reply", Routes.Request)]
    public bool Send(Run run)
    {
        if (run.Message.Method != SipMethod.Options || !run.TryParseUri(out SipUri uri) || !uri.User.IsEmpty)
        {
            return false;
        }

        MessageWriter headers = run.ReplyHeaders;
        int length = headers.Length;
        Write("Accept: "u8, Accept, headers);
        Write("Accept-Encoding: "u8, AcceptEncoding, headers);
        Write("Accept-Language: "u8, AcceptLanguage, headers);
        Write("Supported: "u8, Supported, headers);
        bool isSent = Replies.Send(run, 200, "OK"u8);
        headers.Truncate(length);
        return isSent;
    }

    private static void Write(ReadOnlySpan<byte> name, Text value, MessageWriter headers)
    {
        headers.Write(name);
        headers.WriteLine(value.Span);
    }
}
