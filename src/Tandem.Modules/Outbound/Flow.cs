using System.Buffers.Binary;

namespace Tandem.Modules.Outbound;

/// <summary>The way by which a device reaches the proxy, and so can be reached (RFC 5626 3.1).</summary>
internal readonly record struct Flow(Transport Transport, Endpoint Local, Endpoint Remote)
{
    public const int MaxLength = 1 + (2 * (16 + sizeof(ushort)));

    private const byte V6Mark = 0x80;

    public static Flow Of(Run run) => new(run.Socket.Transport, run.Socket.Local, run.Source);

    /// <summary>Whether so many bytes can be a flow that begins with that byte.</summary>
    public static bool HasShape(ReadOnlySpan<byte> bytes) =>
        bytes.Length > 0 && bytes.Length == 1 + (2 * ((bytes[0] >= V6Mark ? 16 : 4) + sizeof(ushort)));

    public static Flow Read(ReadOnlySpan<byte> bytes)
    {
        int half = bytes.Length / 2;
        return new Flow((Transport)(bytes[0] & ~V6Mark), ReadEndpoint(bytes.Slice(1, half)), ReadEndpoint(bytes[^half..]));
    }

    /// <returns>The length.</returns>
    public int Write(Span<byte> bytes)
    {
        // Behind a balancer the two may differ in family, and then both are written as IPv6.
        bool isV6 = Local.Address.IsV6 || Remote.Address.IsV6;
        bytes[0] = (byte)((byte)Transport | (isV6 ? V6Mark : 0));
        int length = 1 + Write(Local, isV6, bytes[1..]);
        return length + Write(Remote, isV6, bytes[length..]);
    }

    public bool IsSourceOf(Run run) => Remote == run.Source && Transport == run.Socket.Transport;

    /// <summary>Makes it the request's next hop. A connection that has ended is not opened again.</summary>
    public void Aim(Run run)
    {
        TextBuilder uri = run.Arena.NewText().Append(Text.From($"sip:{Remote};transport="));
        run.Target.DestinationUri = uri.Append((Transport.IsWebSocket() ? Transport.Ws : Transport).LowerName()).Finish();
        run.Target.Socket = run.Program.Sockets.Find(Text.From(Local.Address.ToString()).Span, Local.Port, Transport);
        run.Marks |= MessageMarks.ForwardNoConnect;
    }

    private static Endpoint ReadEndpoint(ReadOnlySpan<byte> bytes) =>
        new(new IpAddress(bytes[..^2]), BinaryPrimitives.ReadUInt16BigEndian(bytes[^2..]));

    private static int Write(Endpoint endpoint, bool isV6, Span<byte> bytes)
    {
        BinaryPrimitives.WriteUInt128BigEndian(bytes, endpoint.Address.Bits);
        int length = isV6 ? 16 : endpoint.Address.WriteBytes(bytes);
        BinaryPrimitives.WriteUInt16BigEndian(bytes[length..], endpoint.Port);
        return length + sizeof(ushort);
    }
}
