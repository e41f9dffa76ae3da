namespace Tandem.Modules.SipPath;

/// <summary>Where a REGISTER came from, as a parameter of the Path URI that comes back as a Route.</summary>
internal static class ReceivedAddress
{
    public static void Write(Run run, bool isAliasForm, TextBuilder entry)
    {
        Transport transport = run.Socket.Transport;
        string host = run.Source.Address.ToString(brackets: true);
        if (isAliasForm)
        {
            entry.Append($"{host}~{run.Source.Port}~{(int)transport}");
            return;
        }

        entry.Append($"sip:{host}:{run.Source.Port}");
        if (transport != Transport.Udp)
        {
            entry.Append("%3Btransport%3D"u8).Append(UriName(transport));
        }
    }

    /// <summary>Makes it the request's next hop, or logs why not.</summary>
    public static void Follow(Run run, ReadOnlySpan<byte> value, bool isAliasForm)
    {
        var uri = new MessageWriter(value.Length + 32);
        value = value is [(byte)'"', .. var quoted, (byte)'"'] ? quoted : value;
        bool isRead = isAliasForm ? TryReadAlias(value, uri) : Percent.TryUnescape(value, uri);
        if (!isRead || uri.Written.ContainsAnyInRange((byte)0, (byte)' '))
        {
            run.Error("the received address in the proxy's Route is malformed");
            return;
        }

        run.Target.DestinationUri = run.Arena.Copy(uri.Written, Origin.Message);
        run.Marks |= MessageMarks.UriIsNew;
    }

    /// <summary>RFC 7118 5.2: a URI says <c>ws</c> with or without TLS.</summary>
    public static ReadOnlySpan<byte> UriName(Transport transport) =>
        (transport == Transport.Wss ? Transport.Ws : transport).LowerName();

    private static bool TryReadAlias(ReadOnlySpan<byte> alias, MessageWriter uri)
    {
        int tilde = alias.IndexOf((byte)'~');
        if (tilde <= 0 || alias[(tilde + 1)..] is not [_, .., (byte)'~', >= (byte)'1' and <= (byte)'6'])
        {
            return false;
        }

        uri.Write("sip:"u8);
        uri.Write(alias[..tilde]);
        uri.Write(':');
        uri.Write(alias[(tilde + 1)..^2]);
        if ((Transport)(alias[^1] - '0') is var transport and not Transport.Udp)
        {
            uri.Write(";transport="u8);
            uri.Write(UriName(transport));
        }

        return true;
    }
}
