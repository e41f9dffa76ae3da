using System.Buffers;
using System.Buffers.Text;
using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;
using System.Text;
using Tandem.Modules.Rr;

namespace Tandem.Modules.Outbound;

internal enum TokenReading
{
    /// <summary>It is some other user name.</summary>
    NoToken,
    Valid,
    Forged,
}

/// <summary>Makes and reads the flow tokens that <c>rr</c> and <c>path</c> put in their URIs (RFC 5626 5.2).</summary>
[Module("outbound", About = "Lets rr and path lead requests back over the flow that a device has opened (RFC 5626).")]
[SuppressMessage("Security", "CA5350", Justification = "RFC 5626 5.2 gives HMAC-SHA1-80, which is not broken.")]
internal sealed class OutboundModule(Server server) : Module
{
    private const int SignatureLength = 10;
    private const int MaxLength = SignatureLength + Flow.MaxLength;

    private byte[] _key = [];

    /// <summary>The flag of a request that gets a flow token, whatever it says.</summary>
    [Parameter("force_outbound_flag", Min = -1, Max = 31)]
    public int ForceFlag { get; set; } = -1;

    /// <summary>The flag of a request that gets none.</summary>
    [Parameter("force_no_outbound_flag", Min = -1, Max = 31)]
    public int ForbidFlag { get; set; } = -1;

    /// <summary>What tokens are signed with. Without it, they hold until the server ends.</summary>
    [Parameter("flow_token_secret")]
    public string? Secret { get; set; }

    /// <summary>
    /// 1 if the token in the top Route leads to a live flow. Else -1 without a Route, -2 if it is not the proxy's, -3
    /// if it has no user, -4 if that is no valid token, -5 if its connection has ended, and -7 for a malformed Route.
    /// </summary>
    [Function("check_flow_token")]
    public int CheckToken(Run run)
    {
        if (TopRoute(run) is not { } top)
        {
            return run.Message.IndexOf(HeaderKind.Route) < 0 ? -1 : -7;
        }

        if (!top.IsOwn(run) || top.Uri.User.IsEmpty)
        {
            return top.IsOwn(run) ? -3 : -2;
        }

        if (Read(run.Message[top.Uri.User], out Flow flow) != TokenReading.Valid)
        {
            return -4;
        }

        bool isAlive = flow.Transport == Transport.Udp || server.Connections.Find(flow.Transport, flow.Remote) is not null;
        return isAlive ? 1 : -5;
    }

    public override void Start()
    {
        _key = Secret is null
            ? server.State("outbound", () => RandomNumberGenerator.GetBytes(SHA1.HashSizeInBytes))
            : SHA1.HashData(Encoding.UTF8.GetBytes(Secret));
    }

    /// <summary>
    /// The user part for the proxy's Path or Record-Route; empty if the request does not use outbound.
    /// </summary>
    public Text TokenFor(Run run)
    {
        if (IsSet(run, ForceFlag))
        {
            return Write(Flow.Of(run));
        }

        if (IsSet(run, ForbidFlag))
        {
            return Text.Empty;
        }

        // RFC 5626 5.3.1: a request on its way to the device keeps the token that it has come by.
        RouteEntry? own = TopRoute(run) is { Uri.Ob.IsPresent: true } top && top.IsOwn(run) ? top : null;
        if (own is { } entry
            && Read(run.Message[entry.Uri.User], out Flow flow) == TokenReading.Valid
            && !flow.IsSourceOf(run))
        {
            return Write(flow);
        }

        bool isAsked = (own is not null && run.Message.Method != SipMethod.Register)
            || (!run.Message.TryGetSecondVia(out _) && AsksInContact(run.Message));
        return isAsked ? Write(Flow.Of(run)) : Text.Empty;
    }

    public TokenReading Read(ReadOnlySpan<byte> user, out Flow flow)
    {
        flow = default;
        Span<byte> token = stackalloc byte[MaxLength];
        if (Base64.DecodeFromUtf8(user, token, out _, out int length) != OperationStatus.Done
            || length < SignatureLength
            || !Flow.HasShape(token[SignatureLength..length]))
        {
            return TokenReading.NoToken;
        }

        ReadOnlySpan<byte> signed = token[SignatureLength..length];
        if (!CryptographicOperations.FixedTimeEquals(Sign(signed), token[..SignatureLength]))
        {
            return TokenReading.Forged;
        }

        flow = Flow.Read(signed);
        return TokenReading.Valid;
    }

    private static bool IsSet(Run run, int flag) => flag >= 0 && (run.Flags & (1u << flag)) != 0;

    private static RouteEntry? TopRoute(Run run)
    {
        HeaderValues routes = run.Message.Values(HeaderKind.Route);
        return routes.MoveNext() && RouteEntry.TryParse(run.Message, routes.Current, out RouteEntry top) ? top : null;
    }

    private static bool AsksInContact(Message request)
    {
        HeaderValues contacts = request.Values(HeaderKind.Contact);
        if (!contacts.MoveNext() || !Contact.TryParse(request.Bytes, contacts.Current.Value, out Contact contact))
        {
            return false;
        }

        return request.Method == SipMethod.Register
            ? contact.RegId.IsPresent
            : contact.Ob.IsPresent || (SipUri.TryParse(request.Bytes, contact.Uri, out SipUri uri) && uri.Ob.IsPresent);
    }

    private Text Write(Flow flow)
    {
        Span<byte> token = stackalloc byte[MaxLength];
        int length = SignatureLength + flow.Write(token[SignatureLength..]);
        Sign(token[SignatureLength..length]).CopyTo(token);
        return Text.From(Convert.ToBase64String(token[..length]));
    }

    // The end of the hash, as in Kamailio, so that each takes the other's tokens.
    private ReadOnlySpan<byte> Sign(ReadOnlySpan<byte> flow) => HMACSHA1.HashData(_key, flow).AsSpan(^SignatureLength..);
}
