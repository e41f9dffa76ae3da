namespace Tandem.Modules.SipPath;

/// <summary>
/// Completes a Path when its request is sent, since each branch may leave by another socket. The data of such an edit
/// is the user part, a line feed where the socket goes, and the parameters.
/// </summary>
internal sealed class PathWriter(PathSettings settings) : ILateText
{
    public const char SocketPlace = '\n';

    public string Header => "Path";

    public void Write(ReadOnlySpan<byte> data, object? context, MessageWriter writer)
    {
        var run = (Run)context!;
        WriteLine(data, run.Outgoing.Socket ?? run.Socket, run, writer);
        if (settings.WritesBothSockets)
        {
            WriteLine(data, run.Socket, null, writer);
        }
    }

    // A socket's own advertised address comes before the script's, and that before the config's.
    private static void WriteAddress(ListenSocket socket, Run? leaving, MessageWriter writer)
    {
        if (leaving is null || socket.Advertised is not null)
        {
            socket.WritePublicAddress(writer);
            return;
        }

        Text given = leaving.AdvertisedAddress.IsEmpty ? leaving.Settings.AdvertisedAddress : leaving.AdvertisedAddress;
        long port = leaving.AdvertisedPort == 0 ? leaving.Settings.AdvertisedPort : leaving.AdvertisedPort;
        bool isAddress = IpAddress.TryParse(given.Span, out IpAddress address);
        Text host = isAddress ? Text.From(address.ToString(brackets: true)) : given;
        writer.Write((host.IsEmpty ? socket.PublicHost : host).Span);
        if ((port == 0 ? socket.PublicPort : port) is var shown and not 5060)
        {
            writer.Write(':');
            writer.Write(shown);
        }
    }

    /// <param name="leaving">The run, for the socket that it leaves by.</param>
    private void WriteLine(ReadOnlySpan<byte> data, ListenSocket socket, Run? leaving, MessageWriter writer)
    {
        int place = data.IndexOf((byte)SocketPlace);
        writer.Write("Path: <sip:"u8);
        writer.Write(data[..place]);
        WriteAddress(socket, leaving, writer);
        if ((socket.Advertised?.Transport ?? socket.Transport) is var transport and not Transport.Udp)
        {
            writer.Write(";transport="u8);
            writer.Write(ReceivedAddress.UriName(transport));
        }

        if (settings.WritesSocketNames && !socket.Name.IsEmpty)
        {
            writer.Write(";sn="u8);
            writer.Write(socket.Name.Span);
        }

        writer.Write(data[(place + 1)..]);
        writer.Write(settings.WritesBothSockets ? ";r2=on>\r\n"u8 : ">\r\n"u8);
    }
}
