namespace Tandem.Modules.Usrloc;

/// <summary>
/// Where an address of record can be reached: one row of a location table. It is a value whose texts never change,
/// so a copy can be read without a lock. Times are Unix seconds.
/// </summary>
internal struct Binding
{
    /// <summary>The <see cref="ExpiresAt"/> of a binding that stays until it is removed.</summary>
    public const uint Permanent = uint.MaxValue;

    public const uint AllMethods = uint.MaxValue;

    /// <summary>The bit of <see cref="Flags"/> for a binding that is never written to a database.</summary>
    public const uint MemoryOnlyFlag = 1;

    private byte[] _texts;

    /// <summary>The address of record: <c>user</c>, or <c>user@domain</c>.</summary>
    public readonly Text Aor => BindingTexts.Unpack(_texts, 0);

    /// <summary>Names the binding for as long as it is refreshed.</summary>
    public readonly Text Ruid => BindingTexts.Unpack(_texts, 1);

    public readonly Text Uri => BindingTexts.Unpack(_texts, 2);

    public readonly Text CallId => BindingTexts.Unpack(_texts, 3);

    public readonly Text UserAgent => BindingTexts.Unpack(_texts, 4);

    /// <summary>The URI at which a phone behind NAT really is.</summary>
    public readonly Text Received => BindingTexts.Unpack(_texts, 5);

    public readonly Text Path => BindingTexts.Unpack(_texts, 6);

    /// <summary>The <c>+sip.instance</c>, with its angle brackets.</summary>
    public readonly Text Instance => BindingTexts.Unpack(_texts, 7);

    /// <summary>Where the REGISTER arrived. It may be an earlier program's: see <see cref="SocketIn"/>.</summary>
    public ListenSocket? Socket { get; set; }

    /// <summary>The fields of <c>xavp_contact</c>. Never changed, and never handed to a script.</summary>
    public XavpList? Attributes { get; set; }

    public uint ExpiresAt { get; set; }

    public uint ModifiedAt { get; set; }

    /// <summary>When the phone last registered or answered a keepalive.</summary>
    public uint HeardAt { get; set; }

    public int RoundTripMicroseconds { get; set; }

    public uint CSeq { get; set; }

    public uint Flags { get; set; }

    public uint BranchFlags { get; set; }

    /// <summary>The <see cref="SipMethod"/> bits of what the phone allows.</summary>
    public uint Methods { get; set; }

    public uint RegId { get; set; }

    public int ServerId { get; set; }

    /// <summary>The connection that the REGISTER came over; 0 for a datagram.</summary>
    public int ConnectionId { get; set; }

    public QValue Q { get; set; }

    /// <summary>Whether its socket is shown by the advertised address.</summary>
    public bool ShowsAdvertised { get; set; }

    /// <summary>Whether it was read from a database, and not refreshed since.</summary>
    public bool IsFromRow { get; set; }

    public readonly bool IsMemoryOnly => (Flags & MemoryOnlyFlag) != 0;

    /// <summary>Kamailio writes -1 for none.</summary>
    public readonly int ShownConnectionId => ConnectionId == 0 ? -1 : ConnectionId;

    /// <summary>Empty without a socket.</summary>
    public readonly Text SocketName => ShowsAdvertised && Socket?.Advertised is { } advertised
        ? Text.From($"{advertised.Transport.ToString().ToLowerInvariant()}:{advertised.Host}:{advertised.Port}")
        : Socket?.Description ?? Text.Empty;

    public static uint Now(Server server) => (uint)server.Network.UtcNow.ToUnixTimeSeconds();

    public static uint After(uint now, long seconds) => (uint)Math.Clamp(now + seconds, 0, Permanent - 1);

    /// <summary>Copies the texts, or shares those of the binding that it replaces if they are the same.</summary>
    public void SetTexts(scoped in BindingTexts texts, in Binding replaced = default) =>
        _texts = texts.Pack(replaced._texts);

    /// <summary>Whether a copy is unchanged in all that a database holds of it.</summary>
    public readonly bool HasSameRow(in Binding other) =>
        (_texts, Attributes, Q) == (other._texts, other.Attributes, other.Q)
        && (Socket, ConnectionId) == (other.Socket, other.ConnectionId)
        && (ExpiresAt, ModifiedAt, CSeq, RegId) == (other.ExpiresAt, other.ModifiedAt, other.CSeq, other.RegId)
        && (Flags, BranchFlags, Methods, ServerId) == (other.Flags, other.BranchFlags, other.Methods, other.ServerId);

    public readonly bool IsLive(uint now) => ExpiresAt > now;

    public readonly bool HasLostConnection(Server server) =>
        ConnectionId != 0 && server.Connections.Find(ConnectionId) is null;

    public readonly int SecondsLeft(uint now) => (int)Math.Clamp((long)ExpiresAt - now, 0, int.MaxValue);

    /// <summary>The program's socket with the same address; null if it has none.</summary>
    public readonly ListenSocket? SocketIn(RoutingProgram program) => Socket is { } own && program.Server.HasSwapped
        ? program.Sockets.Find(own.Address.Span, own.Local.Port, own.Transport)
        : Socket;
}
