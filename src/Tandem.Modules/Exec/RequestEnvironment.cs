using System.Security.Cryptography;
using System.Text;

namespace Tandem.Modules.Exec;

/// <summary>The <c>SIP_</c> variables, which tell a command about the request.</summary>
internal static class RequestEnvironment
{
    public static void Fill(Run run, Dictionary<string, string> variables)
    {
        Message message = run.Message;
        foreach (Header header in message.Headers)
        {
            if (!header.Name.IsEmpty)
            {
                string name = $"SIP_HF_{NameOf(header.Kind, message[header.Name])}";
                string value = ValueOf(message[header.Value]);
                variables[name] = variables.TryGetValue(name, out string? earlier) ? $"{earlier},{value}" : value;
            }
        }

        variables["SIP_SRCIP"] = $"{run.Source.Address}";
        variables["SIP_RURI"] = ValueOf(run.Target.Uri.Span);
        variables["SIP_USER"] = UserOf(run.Target.Uri.Span);

        // The manual has the first spelling, and Kamailio sets the second.
        variables["SIP_ORURI"] = variables["SIP_ORUI"] = ValueOf(message[message.RequestUri]);
        variables["SIP_OUSER"] = UserOf(message[message.RequestUri]);
        variables["SIP_DID"] = ValueOf(message[message.ToTag]);
        variables["SIP_TID"] = TransactionOf(message);
    }

    // Kamailio spells out only these compact forms.
    private static string NameOf(HeaderKind kind, ReadOnlySpan<byte> written)
    {
        bool isSpeltOut = kind is HeaderKind.Via or HeaderKind.From or HeaderKind.To or HeaderKind.Contact
            or HeaderKind.ContentType or HeaderKind.ContentLength or HeaderKind.Supported or HeaderKind.Event;
        string name =
            kind == HeaderKind.CallId ? "CALLID" : Encoding.Latin1.GetString(isSpeltOut ? HeaderName.Of(kind) : written);
        return string.Concat(
            name.Select(letter => char.IsAsciiLetterOrDigit(letter) ? char.ToUpperInvariant(letter) : '_'));
    }

    // A variable ends at a NUL, and an old bash would take `() {` for a function and run what follows it.
    private static string ValueOf(ReadOnlySpan<byte> text) =>
        Encoding.UTF8.GetString(text.StartsWith("() {"u8) ? text[2..] : text).Split('\0')[0];

    private static string UserOf(ReadOnlySpan<byte> text) =>
        SipUri.TryParse(text, out SipUri uri) ? ValueOf(uri.User.Of(text)) : "";

    /// <summary>The same for a request, its retransmissions, its CANCEL and the ACK of its failure.</summary>
    private static string TransactionOf(Message message)
    {
        byte[] key =
            [.. message[message.CallId], 0, .. message[message.FromTag], 0, .. message[message.TopVia.Branch], 0];
        ReadOnlySpan<byte> sequence = message[message.ValueOf(HeaderKind.CSeq)];
        int digits = Math.Max(0, sequence.IndexOfAnyExceptInRange((byte)'0', (byte)'9'));
        return Convert.ToHexStringLower(SHA256.HashData([.. key, .. sequence[..digits]]).AsSpan(..16));
    }
}
