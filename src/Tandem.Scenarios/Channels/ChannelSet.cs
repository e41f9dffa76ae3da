using Tandem.Net;
using Tandem.Scenarios.Calls;
using Tandem.Scenarios.Injection;
using Tandem.Scenarios.Options;
using Tandem.Scenarios.Running;
using Tandem.Scenarios.Statistics;
using Tandem.Sip;

namespace Tandem.Scenarios.Channels;

/// <summary>Opens a run's sockets as <c>-t</c> says, and gives each call the one that it sends on.</summary>
internal sealed class ChannelSet(ScenarioRun run)
{
    private const ushort SipPort = 5060;

    private readonly TransportOptions _options = run.Options.Transport;
    private readonly Dictionary<IpAddress, DatagramChannel> _listening = [];

    // Those that were opened for calls, in the order in which they are shared out beyond -max_socket.
    private readonly LinkedList<Channel> _forCalls = [];
    private readonly Dictionary<Channel, LinkedListNode<Channel>> _places = [];
    private DatagramChannel? _sharedSocket;

    public Connector Connector { get; } = new(run);

    /// <summary>Where the run listens.</summary>
    public Endpoint Local { get; private set; }

    public int OpenCount => _places.Count + Math.Max(1, _listening.Count);

    /// <exception cref="NetworkException">The port cannot be had.</exception>
    public void Open()
    {
        IpAddress[] addresses = _options.Sockets == SocketUse.ForEachAddress
            ? InjectedAddresses()
            : [run.Addresses.Bound];
        Local = _options.LocalPort is > 0 and ushort port
            ? Listen(new Endpoint(addresses[0], port))
            : FreePort.From(SipPort, each => Listen(new Endpoint(addresses[0], each)));
        Array.ForEach(addresses[1..], address => Listen(Local with { Address = address }));

        // A server that is told where to send does so from a port of its own, as SIPp does.
        bool isClient = run.Plan.Main.IsClient;
        Endpoint from = isClient ? Local : Local with { Port = 0 };
        if (run.Addresses.Destination is not { } destination || _options.Sockets == SocketUse.ForEachCall)
        {
            return;
        }

        if (_options.Protocol == Transport.Udp)
        {
            _sharedSocket = isClient
                ? _listening[Local.Address]
                : new DatagramChannel(run.Conductor, from, isForCalls: false);
        }
        else
        {
            Connector.ConnectShared(from, destination);
        }
    }

    /// <summary>What <c>[server_ip]</c> and <c>[local_port]</c> say for a call on that channel.</summary>
    public Endpoint LocalOf(Channel? channel) =>
        channel is null ? Local : channel.IsForCalls ? channel.Local : channel.Local with { Port = Local.Port };

    /// <summary>A call that has nowhere to send yet answers whoever first writes to it.</summary>
    public static void Adopt(Call call, in Origin origin)
    {
        if (call.Destination.Port == 0)
        {
            call.Destination = origin.Source;
            call.Transport = origin.Channel!.Transport;
            origin.Channel.Add(call);
        }
    }

    public Channel Attach(Call call)
    {
        if (call.Channel is null)
        {
            if (call.Destination.Port == 0)
            {
                throw new CallException("it has no address to send to", Counter.FailedCannotSendMessage);
            }

            if (SharedFor(call) is { } shared)
            {
                shared.Add(call);
            }
            else
            {
                AttachOwn(call);
            }
        }

        return call.Channel!;
    }

    public void Detach(Call call)
    {
        if (call.Channel is not { IsForCalls: true } channel)
        {
            call.Channel?.Remove(call);
            return;
        }

        lock (_forCalls)
        {
            channel.Remove(call);
            if (channel.Calls().Length == 0 && _places.Remove(channel, out LinkedListNode<Channel>? place))
            {
                _forCalls.Remove(place);
                channel.Close();
            }
        }
    }

    /// <summary>The call keeps its channel if that can reach the new address.</summary>
    public void Redirect(Call call, Transport transport, Endpoint destination, string name)
    {
        if (call.Channel is { } channel && !Reaches(channel, transport, destination))
        {
            Detach(call);
        }

        if (transport != Transport.Udp)
        {
            call.Retransmission.Stop();
        }

        call.Transport = transport;
        call.Destination = destination;
        call.DestinationName = name;
    }

    /// <summary>The call's next message, if it sends one, goes on a new connection.</summary>
    public void CloseConnectionOf(Call call)
    {
        if (call.Channel is ConnectionChannel channel)
        {
            Detach(call);
            if (channel.Connection.IsInbound && channel.Calls().Length == 0)
            {
                Connector.CloseAccepted(channel.Connection);
            }
        }
    }

    public void Close()
    {
        Connector.Close();
        lock (_forCalls)
        {
            Channel?[] channels = [.. _forCalls, .. _listening.Values, _sharedSocket];
            foreach (Channel channel in channels.OfType<Channel>().Distinct())
            {
                channel.Close();
            }

            _forCalls.Clear();
            _places.Clear();
        }
    }

    private static bool Reaches(Channel channel, Transport transport, Endpoint destination) =>
        channel.Transport == transport && (channel is ConnectionChannel { Connection: var connection }
            ? connection.Remote == destination && !connection.IsClosed
            : channel.Local.Address.IsV6 == destination.Address.IsV6);

    private Endpoint Listen(Endpoint local)
    {
        if (_options.Protocol != Transport.Udp)
        {
            return Connector.Listen(local);
        }

        _listening[local.Address] = new DatagramChannel(run.Conductor, local, isForCalls: false);
        return _listening[local.Address].Local;
    }

    private IpAddress[] InjectedAddresses()
    {
        InjectionFile file = run.Plan.Files.All[0];
        IpAddress[] addresses =
            [.. Enumerable.Range(0, file.Count).Select(InjectedAddress).Distinct().Take(_options.MaxSockets + 1)];
        return addresses.Length <= _options.MaxSockets
            ? addresses
            : throw new ScenarioException($"{file.Name} has more addresses than -max_socket allows");
    }

    private IpAddress InjectedAddress(int line)
    {
        InjectionFile file = run.Plan.Files.All[0];
        ReadOnlySpan<byte> text = AsciiText.Trim(file.Field(line, _options.AddressField, out _));
        return IpAddress.TryParse(text, out IpAddress address) ? address : throw new ScenarioException(
            $"{file.Name}: '{ByteText.Decode(text)}' is no IP address", "-ip_field names the field that has them");
    }

    private Channel? SharedFor(Call call)
    {
        if (call.Transport != _options.Protocol || _options.Sockets == SocketUse.ForEachCall)
        {
            return null;
        }

        if (call.Transport != Transport.Udp)
        {
            return call.Destination == run.Addresses.Destination ? Connector.Shared : null;
        }

        DatagramChannel? socket = _options.Sockets == SocketUse.ForEachAddress
            ? _listening.GetValueOrDefault(InjectedAddress(call.Lines[0]))
            : _sharedSocket ?? _listening[Local.Address];
        return socket is not null && Reaches(socket, call.Transport, call.Destination) ? socket : null;
    }

    private void AttachOwn(Call call)
    {
        lock (_forCalls)
        {
            if (_forCalls.Count >= _options.MaxSockets
                && _forCalls.First is { } oldest
                && Reaches(oldest.Value, call.Transport, call.Destination))
            {
                _forCalls.Remove(oldest);
                _forCalls.AddLast(oldest);
                oldest.Value.Add(call);
                return;
            }

            Channel channel = OpenFor(call);
            _places[channel] = _forCalls.AddLast(channel);
            channel.Add(call);
        }
    }

    private Channel OpenFor(Call call)
    {
        bool isV6 = call.Destination.Address.IsV6;
        var local = new Endpoint(
            Local.Address.IsV6 == isV6 ? Local.Address : isV6 ? IpAddress.AnyV6 : IpAddress.Any, 0);
        try
        {
            return call.Transport == Transport.Udp
                ? new DatagramChannel(call.Worker, local, isForCalls: true)
                : Connector.ConnectFor(call, local);
        }
        catch (NetworkException error)
        {
            throw new CallException($"it cannot have a socket: {error.Message}", Counter.FailedOutboundCongestion);
        }
    }
}
