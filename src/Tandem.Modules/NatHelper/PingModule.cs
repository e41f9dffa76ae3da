using Tandem.Modules.Usrloc;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.NatHelper;

/// <summary>Sends something to each phone that is registered over UDP, so that its NAT stays open.</summary>
[Module("nathelper")]
[NoEffect("natping_processes")]
internal sealed class PingModule(RoutingProgram program) : Module
{
    // As in Kamailio, a silent phone has this long to register again.
    private const int GraceSeconds = 10;

    private UsrlocModule? _usrloc;
    private ListenSocket? _forcedSocket;
    private Endpoint? _forgedSource;
    private PingState? _state;
    private PingRounds? _rounds;

    /// <summary>The seconds between two pings of a phone; 0 for none.</summary>
    [Parameter("natping_interval", Min = 0, Max = 1_000_000)]
    public int Interval { get; set; }

    /// <summary>Pings only the bindings that have usrloc's <c>nat_bflag</c>.</summary>
    [Parameter("ping_nated_only")]
    public bool PingsOnlyBehindNat { get; set; }

    /// <summary>
    /// The branch flag of the bindings that get a SIP request, and not four zero bytes. If it is set and
    /// <c>ping_nated_only</c> is not, all do.
    /// </summary>
    [Parameter("sipping_bflag", Min = -1, Max = 31)]
    public int RequestFlag { get; set; } = -1;

    /// <summary>The URI in the From of such a request.</summary>
    [Parameter("sipping_from")]
    public Text From { get; set; }

    /// <summary>Its method.</summary>
    [Parameter("sipping_method")]
    public Text Method { get; set; } = Text.From("OPTIONS");

    /// <summary>The branch flag of the bindings that are never pinged.</summary>
    [Parameter("natping_disable_bflag", Min = -1, Max = 31)]
    public int ExemptFlag { get; set; } = -1;

    /// <summary>The seconds without an answer to SIP pings after which a binding is given up; 0 for never.</summary>
    [Parameter("keepalive_timeout", Min = 0, Max = int.MaxValue)]
    public int Timeout { get; set; }

    /// <summary>Pings only the bindings that were made under this <c>server_id</c>.</summary>
    [Parameter("filter_server_id")]
    public bool PingsOnlyOwn { get; set; }

    /// <summary>Pings a phone itself, and not the first hop of its Path.</summary>
    [Parameter("ignore_path")]
    public bool IgnoresPath { get; set; }

    /// <summary>The socket that pings leave from, in place of the one that a phone registered on.</summary>
    [Parameter("force_socket")]
    public Text ForcedSocket { get; set; }

    /// <summary>An IPv4 address and port, which need not be this host's, that zero bytes are sent from.</summary>
    [Parameter("natping_socket")]
    public string ForgedSource { get; set; } = "";

    /// <summary>Sends zero bytes to a phone itself, from the address of its Path's first hop.</summary>
    [Parameter("udpping_from_path")]
    public bool PosesAsPath { get; set; }

    private static ReadOnlySpan<byte> ZeroBytes => [0, 0, 0, 0];

    private PingRequest Request => new(Method, From);

    /// <summary>Stops the pings with 0, and starts them again with any other number.</summary>
    [Rpc("nathelper.enable_ping")]
    public void Enable(int isOn) => (_state ?? throw new RpcException(500, "NATping disabled")).IsOn = isOn != 0;

    public override void Validate()
    {
        if (Interval == 0)
        {
            return;
        }

        _usrloc = program.Scope.Modules.Require<UsrlocModule>();
        if (PingsOnlyBehindNat && _usrloc.NatMask == 0)
        {
            throw new ConfigException("ping_nated_only needs usrloc's `nat_bflag`");
        }

        if (RequestFlag >= 0 && (!AsciiText.IsToken(Method.Span) || From.IsEmpty))
        {
            throw new ConfigException("sipping_bflag needs a URI in sipping_from, and one word in sipping_method");
        }

        if (ForgedSource is not "")
        {
            _forgedSource = AddressOf(Text.From($"sip:{ForgedSource}")) is { Address.IsV6: false } source
                ? source
                : throw new ConfigException($"natping_socket must be an IPv4 address and a port, not `{ForgedSource}`");
        }
    }

    public override void Start()
    {
        if (_usrloc is null)
        {
            return;
        }

        _forcedSocket = SocketAddress.TryParse(ForcedSocket, out SocketAddress forced)
            ? program.Sockets.Find(forced with { Transport = Transport.Udp })
            : null;
        if (_forcedSocket is null && !ForcedSocket.IsEmpty)
        {
            string text = $"force_socket is passed over, since the server has no UDP socket `{ForcedSocket}`";
            program.Server.Log.Write(LogLevel.Warning, "nathelper", text);
        }

        Worker worker = program.Server.Workers[0];
        _state = program.Server.State("nathelper", () => new PingState(worker));
        program.Events.ReplyRouted.Add(run => new(!Request.TakeAnswer(run, _usrloc.Locations)));
        _rounds = new PingRounds(worker, _usrloc.Locations, TimeSpan.FromSeconds(Interval), Visit);
        _rounds.Start();
    }

    public override void Stop() => _rounds?.Stop();

    private static bool HasFlag(in Binding binding, int flag) => flag >= 0 && (binding.BranchFlags & (1u << flag)) != 0;

    private static bool IsUdp(Text uri) => SipUri.TryParse(uri.Span, out SipUri parts)
        && parts is { IsSip: true, IsSecure: false, Transport: Transport.None or Transport.Udp };

    private static Endpoint? AddressOf(Text uri) =>
        SipUri.TryParse(uri.Span, out SipUri parts) && IpAddress.TryParse(parts.Host.Of(uri.Span), out IpAddress host)
            ? new Endpoint(host, (ushort)(parts.Port == 0 ? Transport.Udp.DefaultPort() : parts.Port))
            : null;

    private bool IsChosen(in Binding binding) =>
        !HasFlag(binding, ExemptFlag)
        && (!PingsOnlyBehindNat || HasFlag(binding, _usrloc!.NatFlag))
        && (!PingsOnlyOwn || binding.ServerId == program.Settings.ServerId);

    private void Visit(Worker worker, LocationTable table, Binding binding)
    {
        uint now = Binding.Now(worker.Server);
        if (!_state!.IsOn || !binding.IsLive(now) || !IsChosen(binding))
        {
            return;
        }

        bool isRequest = RequestFlag >= 0 && (!PingsOnlyBehindNat || HasFlag(binding, RequestFlag));
        bool hasPath = PathVector.TrySplit(binding.Path, out Text firstHop, out _);
        bool posesAsPath = hasPath && PosesAsPath && !isRequest;
        Text phone = binding.Received.IsEmpty ? binding.Uri : binding.Received;
        Text target = hasPath && !IgnoresPath && !posesAsPath ? firstHop : phone;
        if (!IsUdp(target) || (!hasPath && binding.Socket is { Transport: not Transport.Udp }))
        {
            return;
        }

        Run run = worker.BeginEvent(program);
        if (isRequest)
        {
            GiveUpIfSilent(table, binding, now);
            worker.Complete(run, SendRequestAsync(run, target, table, binding));
        }
        else
        {
            Endpoint? source = posesAsPath ? AddressOf(firstHop) : _forgedSource;
            worker.Complete(run, SendZerosAsync(run, target, source, binding));
        }
    }

    // Silence counts from when the pings began, since no phone can answer before.
    private void GiveUpIfSilent(LocationTable table, in Binding binding, uint now)
    {
        uint heardAt = binding.HeardAt;
        bool isSilent = Timeout > 0 && (long)now - Math.Max(heardAt, _state!.OnSince) > Timeout;
        if (isSilent && binding.ExpiresAt != Binding.Permanent && binding.SecondsLeft(now) > GraceSeconds)
        {
            uint end = now + GraceSeconds;
            table.Amend(binding, stored => stored.HeardAt == heardAt ? stored with { ExpiresAt = end } : stored);
        }
    }

    private ValueTask<Hop> HopToAsync(Run run, Text target, in Binding binding) =>
        Hop.ResolveAsync(run, target, _forcedSocket ?? binding.SocketIn(program), Transport.Udp);

    private async ValueTask SendRequestAsync(Run run, Text target, LocationTable table, Binding binding)
    {
        Hop hop = await HopToAsync(run, target, binding);
        if (hop.Socket is { } socket)
        {
            Text route = IgnoresPath ? default : binding.Path;
            run.Worker.Send(program, hop, Request.Write(run.Worker, socket, route, table, binding));
        }
    }

    private async ValueTask SendZerosAsync(Run run, Text target, Endpoint? source, Binding binding)
    {
        Hop hop = await HopToAsync(run, target, binding);
        if (hop.Socket is null)
        {
            return;
        }

        if (source is not { Address.IsV6: false } forged || hop.Destination.Address.IsV6)
        {
            run.Worker.SendAsIs(program, hop, ZeroBytes);
        }
        else if (_state!.SocketAt(forged) is { } socket)
        {
            run.Worker.Loop.Send(socket, hop.Destination, ZeroBytes);
        }
    }
}
