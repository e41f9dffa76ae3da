using System.Numerics;

namespace Tandem.Proxy;

/// <summary>The Via headers of a message that passes the server: its own, and what it notes in the sender's.</summary>
internal static class OwnVia
{
    /// <summary>Writes the whole line for a request that leaves from a socket.</summary>
    public static void Write(Run run, ListenSocket socket, ReadOnlySpan<byte> branch, MessageWriter writer)
    {
        CoreSettings settings = run.Settings;
        writer.Write("Via: SIP/2.0/"u8);
        writer.Write(StatedTransport(run, socket).UpperName());
        writer.Write(' ');
        WriteSentBy(run, socket, writer);
        writer.Write(";branch="u8);
        writer.Write(branch);
        if (run.Connection is { } connection)
        {
            // A reply that is passed on without state finds its way back by this.
            writer.Write(";i="u8);
            WriteHex((uint)connection.Id, writer);
        }

        if (run.Has(MessageMarks.LocalRport) || settings.AddsLocalRport)
        {
            writer.Write(";rport"u8);
        }

        if (run.Has(MessageMarks.ViaServerId) && settings.ServerId != 0)
        {
            writer.Write(";srvid="u8);
            writer.Write(settings.ServerId);
        }

        if (run.Has(MessageMarks.ViaParameters))
        {
            WriteParameters(run, settings.ViaParametersXavp, writer);
        }

        if (run.AttributesIfAny is { ViaFlags: not 0 and var flags })
        {
            writer.Write(";kvf="u8);
            WriteHex(flags, writer);
        }

        writer.WriteLine();
    }

    /// <summary>The source address if the top Via is to get <c>received</c> (RFC 3261 18.2.1), else empty.</summary>
    public static ReadOnlySpan<byte> Received(Run run, Span<byte> scratch)
    {
        ref readonly Via via = ref run.Message.TopVia;
        bool isNeeded = via.Received.IsPresent
            || via.Rport.IsPresent
            || !(IpAddress.TryParse(run.Message[via.Host], out IpAddress stated)
                ? stated == run.Source.Address
                : run.Has(MessageMarks.ViaNamesSource));
        return isNeeded ? scratch[..run.Source.Address.Format(scratch)] : default;
    }

    /// <summary>The source port if the top Via is to get <c>rport</c> (RFC 3581), else 0.</summary>
    public static int Rport(Run run) =>
        run.Message.TopVia.Rport.IsPresent || run.Has(MessageMarks.ForceRport) ? run.Source.Port : 0;

    /// <summary>What <c>xavp_via_reply_params</c> adds to the top Via of a reply.</summary>
    public static ReadOnlySpan<byte> ReplyParameters(Run run)
    {
        if (!run.Has(MessageMarks.ViaReplyParameters))
        {
            return default;
        }

        var writer = new MessageWriter(128);
        WriteParameters(run, run.Settings.ViaReplyParametersXavp, writer);
        return writer.Written;
    }

    private static void WriteHex(ulong number, MessageWriter writer) =>
        Hex.Write(number, digits: (BitOperations.Log2(number) / 4) + 1, writer);

    /// <summary>A field of <c>xavp_via_fields</c>. As in Kamailio, a number does not count.</summary>
    private static Text Field(Run run, string name) =>
        run.Settings.ViaFieldsXavp is { } xavp ? run.Attributes.Xavps.Read(xavp, name).Text : default;

    private static Transport StatedTransport(Run run, ListenSocket socket) =>
        run.Has(MessageMarks.ViaFields)
        && TransportName.Parse(Field(run, "proto").Span) is not (Transport.None or Transport.Other) and var given
            ? given
            : socket.Advertised?.Transport ?? socket.Transport;

    private static void WriteSentBy(Run run, ListenSocket socket, MessageWriter writer)
    {
        CoreSettings settings = run.Settings;
        Text host = run.AdvertisedAddress.IsEmpty
            ? socket.Advertised?.Host ?? settings.AdvertisedAddress
            : run.AdvertisedAddress;
        long port = run.AdvertisedPort == 0 ? socket.Advertised?.Port ?? settings.AdvertisedPort : run.AdvertisedPort;
        if (run.Has(MessageMarks.ViaFields))
        {
            host = Field(run, "address") is { IsEmpty: false } given && HeaderGuard.Admits(run, given) ? given : host;
            port = Value.TryParseNumber(Field(run, "port").Span, out long number) ? number : port;
        }

        ReadOnlySpan<byte> text = (host.IsEmpty ? socket.Address : host).Span;
        bool lacksBrackets = text[0] != '[' && text.Count((byte)':') > 1;
        writer.Write(lacksBrackets ? "["u8 : default);
        writer.Write(text);
        writer.Write(lacksBrackets ? "]"u8 : default);

        // Kamailio leaves out 5060 only if it is the socket's own port.
        if (port != 0 || socket.Local.Port != 5060)
        {
            writer.Write(':');
            writer.Write(port == 0 ? socket.Local.Port : port);
        }
    }

    private static void WriteParameters(Run run, string? xavp, MessageWriter writer)
    {
        foreach (Xavp field in (xavp is null ? null : run.Attributes.Xavps.Find(xavp)?.Fields?.Items) ?? [])
        {
            Text value = field.Value.ToText(run.Arena);
            if (HeaderGuard.Admits(run, value))
            {
                writer.Write(';');
                writer.Write(Text.From(field.Name).Span);
                writer.Write(value.IsEmpty ? default : "="u8);
                writer.Write(value.Span);
            }
        }
    }
}
