namespace Tandem.Modules.Rr;

/// <summary>Where the address of a Record-Route entry comes from.</summary>
internal enum EntryForm : byte
{
    /// <summary>Parameters that wait for an entry. They write nothing themselves.</summary>
    Pending,

    /// <summary>The sockets that the request came in on and leaves by.</summary>
    Sockets,

    /// <summary>The script gave the address, and the sockets give the transport.</summary>
    Advertised,

    /// <summary>The script gave everything.</summary>
    Preset,
}

/// <summary>
/// Completes a Record-Route when its request is sent, since each branch may leave by another socket. The data of
/// such an edit is its form, the start of the URI, a line feed where the socket's part goes, and the parameters.
/// </summary>
internal sealed class EntryWriter(RrSettings settings) : ILateText
{
    public const char SocketPlace = '\n';

    public string Header => "Record-Route";

    public void Write(ReadOnlySpan<byte> data, object? context, MessageWriter writer)
    {
        var form = (EntryForm)data[0];
        if (form == EntryForm.Pending)
        {
            return;
        }

        var run = (Run)context!;
        ListenSocket inbound = run.Socket;
        ListenSocket outbound = run.Outgoing.Socket ?? inbound;
        bool isDouble = IsDouble(form, inbound, outbound);
        if (isDouble)
        {
            WriteLine(data, outbound, run, isDouble, writer);
        }

        WriteLine(data, inbound, null, isDouble, writer);
    }

    // Kamailio applies advertised_address and set_advertised_address() only to the outbound entry of two.
    private static void WriteOutboundAddress(Run run, ListenSocket socket, MessageWriter writer)
    {
        Text host = run.AdvertisedAddress.IsEmpty ? run.Settings.AdvertisedAddress : run.AdvertisedAddress;
        long port = run.AdvertisedPort == 0 ? run.Settings.AdvertisedPort : run.AdvertisedPort;
        ReadOnlySpan<byte> text = (socket.Advertised is null && !host.IsEmpty ? host : socket.PublicHost).Span;
        port = socket.Advertised is null && port != 0 ? port : socket.PublicPort;
        bool lacksBrackets = text[0] != '[' && text.Count((byte)':') > 1;
        writer.Write(lacksBrackets ? "["u8 : default);
        writer.Write(text);
        writer.Write(lacksBrackets ? "]"u8 : default);
        if (port != 5060)
        {
            writer.Write(':');
            writer.Write(port);
        }
    }

    private bool IsDouble(EntryForm form, ListenSocket inbound, ListenSocket outbound) => settings.Doubling switch
    {
        _ when form == EntryForm.Preset => false,
        Doubling.Always => true,
        Doubling.Never => false,
        _ => form == EntryForm.Sockets ? inbound != outbound : inbound.Transport != outbound.Transport,
    };

    /// <param name="leaving">The run, for the outbound entry; null for the inbound one.</param>
    private void WriteLine(
        ReadOnlySpan<byte> data, ListenSocket socket, Run? leaving, bool isDouble, MessageWriter writer)
    {
        var form = (EntryForm)data[0];
        int place = data.IndexOf((byte)SocketPlace);
        writer.Write("Record-Route: <"u8);
        writer.Write(data[1..place]);
        if (form == EntryForm.Sockets && leaving is not null)
        {
            WriteOutboundAddress(leaving, socket, writer);
        }
        else if (form == EntryForm.Sockets)
        {
            socket.WritePublicAddress(writer);
        }

        WriteSocketParameters(form, socket, isDouble, writer);
        writer.Write(data[(place + 1)..]);
        writer.Write(">\r\n"u8);
    }

    private void WriteSocketParameters(EntryForm form, ListenSocket socket, bool isDouble, MessageWriter writer)
    {
        Transport transport = socket.Advertised?.Transport ?? socket.Transport;
        if (form == EntryForm.Sockets ? transport != Transport.Udp : isDouble)
        {
            writer.Write(";transport="u8);
            writer.Write((transport.IsWebSocket() ? Transport.Ws : transport).LowerName());
        }

        if (form == EntryForm.Sockets && settings.UsesSocketNames && !socket.Name.IsEmpty)
        {
            writer.Write(";sn="u8);
            writer.Write(socket.Name.Span);
        }

        if (isDouble)
        {
            writer.Write(";r2=on"u8);
        }
    }
}
