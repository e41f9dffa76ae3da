namespace Tandem.Proxy;

/// <summary>The core parameters that say where to listen, and under which names.</summary>
[Module(ModuleAttribute.Core)]
internal sealed class ListenSettings(Server server, RoutingProgram program) : Module
{
    // A start must not hang on a name server.
    private static readonly TimeSpan AliasWait = TimeSpan.FromMilliseconds(150);

    private readonly List<ListenSpec> _specs = [];

    /// <summary>The port of a <c>listen</c> that names none.</summary>
    [Parameter("port", Min = 1, Max = 65535)]
    public int Port { get; set; } = 5060;

    /// <summary>The port of a TLS <c>listen</c> that names none.</summary>
    [Parameter("tls_port_no", Min = 1, Max = 65535)]
    public int TlsPort { get; set; } = 5061;

    /// <summary>The interface on which the next <c>listen</c> joins its multicast group.</summary>
    [Parameter("mcast")]
    public string? MulticastInterface { get; set; }

    /// <summary>With 1, <c>auto_bind_ipv6</c> takes link-local addresses too.</summary>
    [Parameter("bind_ipv6_link_local", Min = 0, Max = 2)]
    public int LinkLocalMode { get; set; }

    /// <summary>Whether the names that the sockets' addresses have in DNS count as <c>myself</c>.</summary>
    [Parameter("auto_aliases", "auto_domains")]
    public bool AutoAliases { get; set; } = true;

    /// <summary>Whether IPv6 addresses are listened on too when there is no <c>listen</c>.</summary>
    [Parameter("auto_bind_ipv6")]
    public bool AutoBindIpv6 { get; set; }

    /// <summary>Takes back every TCP and TLS <c>listen</c>.</summary>
    [Parameter("disable_tcp")]
    public bool DisableTcp { get; set; }

    /// <summary>The options of every UDP socket.</summary>
    public UdpOptions UdpOptions { get; set; } = new();

    /// <summary>Whether the config or the command line says where to listen.</summary>
    public bool NamesSockets => _specs.Count > 0 || server.Options.Listen.Count > 0;

    /// <summary>An address, host name or interface to listen on.</summary>
    [Parameter("listen")]
    public void Listen(ParameterSite site) => Add(ListenSpec.ParseLine(site.Values));

    /// <summary>As <c>listen</c>, written as a block of attributes.</summary>
    [Parameter("socket")]
    public void Socket(ParameterSite site) => Add(ListenSpec.ParseBlock(site.Values));

    /// <summary>Another name that counts as <c>myself</c>.</summary>
    [Parameter("alias", "domain")]
    public void Alias(ParameterSite site)
    {
        foreach (Text name in site.Values.Select(value => new Text(value.Text)))
        {
            program.Sockets.AddAlias(ListenSpec.AddressOf(name));
        }
    }

    public override void Validate()
    {
        List<ListenSpec> specs = [.. server.Options.Listen.Select(ListenSpec.ParseFlag), .. _specs];
        if (specs.Count == 0)
        {
            specs.AddRange(server.Network.LocalAddresses
                .Where(local => IsBoundUnasked(local.Address))
                .Select(local => ListenSpec.ParseFlag(local.Address.ToString(brackets: true))));
        }

        specs.ForEach(AddSockets);
        foreach (string alias in server.Options.Aliases)
        {
            program.Sockets.AddAlias(ListenSpec.AddressOf(Text.From(alias)));
        }
    }

    public override void Listen()
    {
        try
        {
            Open();
        }
        catch (NetworkException error) when (server.Program is not null)
        {
            throw new ConfigException(
                error.Message,
                "if the server has that port under another address, or has given up the right to it, restart it");
        }

        SocketChanges.Note(program, UdpOptions);
        if (server.Options.AutoAliases ?? AutoAliases)
        {
            program.Events.Starting.Add(AddAliasesAsync);
        }
    }

    private void Open()
    {
        foreach (ListenSocket socket in program.Sockets.All)
        {
            string? obstacle = WhyNotServed(socket.Transport);
            socket.IsServed = obstacle is null;
            if (!socket.IsServed)
            {
                server.Log.Write(LogLevel.Warning, "core", $"nothing listens on {socket}: {obstacle}");
            }
            else if (socket.Transport == Transport.Udp)
            {
                socket.Udp = server.Bind(socket.Local, UdpOptions with { MulticastInterface = socket.MulticastInterface });
            }
        }

        server.Listeners.Open(program);
    }

    private void Add(List<ListenSpec> specs)
    {
        _specs.AddRange(specs.Select(spec => spec with { MulticastInterface = MulticastInterface }));
        MulticastInterface = null;
    }

    private bool IsBoundUnasked(IpAddress address)
    {
        bool isLinkLocal = address.Bits >> 118 == 0x3FA;
        return !address.IsV6 || (AutoBindIpv6 && (!isLinkLocal || LinkLocalMode == 1));
    }

    private string? WhyNotServed(Transport transport) => transport switch
    {
        Transport.Udp or Transport.Tcp => null,
        Transport.Tls when !program.Tcp.EnablesTls => "add `enable_tls=yes`",
        Transport.Tls => program.Tcp.Tls is null ? "add `loadmodule \"tls.so\"`" : null,
        Transport.Ws or Transport.Wss => "WebSocket comes over a tcp or tls socket",
        _ => "Tandem does not have that transport",
    };

    // Without a transport it stands for each, with TLS on the next port.
    private void AddSockets(ListenSpec spec)
    {
        if (spec.Bind.Transport != Transport.None)
        {
            AddSockets(spec, spec.Bind.Transport, spec.Bind.Port);
            return;
        }

        AddSockets(spec, Transport.Udp, spec.Bind.Port);
        AddSockets(spec, Transport.Tcp, spec.Bind.Port);
        if (program.Tcp.EnablesTls && spec.Bind.Port < ushort.MaxValue)
        {
            AddSockets(spec, Transport.Tls, spec.Bind.Port == 0 ? 0 : spec.Bind.Port + 1);
        }
    }

    private void AddSockets(ListenSpec spec, Transport transport, int givenPort)
    {
        if (transport is Transport.Tcp or Transport.Tls && (DisableTcp || server.Options.DisableTcp))
        {
            return;
        }

        int port = givenPort != 0 ? givenPort : transport == Transport.Tls ? TlsPort : Port;
        SocketAddress? advertised = spec.Advertise is not { } written ? null : written with
        {
            Transport = written.Transport == Transport.None ? transport : written.Transport,
            Port = written.Port == 0 ? port : written.Port,
        };
        foreach ((IpAddress address, Text host) in AddressesOf(spec.Bind.Host))
        {
            var local = new Endpoint(address, (ushort)port);
            bool isKnown = program.Sockets.All.Any(known => known.Transport == transport && known.Local == local);
            if (!isKnown && (transport == Transport.Udp || !address.IsMulticast))
            {
                program.Sockets.Add(new ListenSocket(transport, local, host)
                {
                    Name = spec.Name,
                    Advertised = advertised,
                    IsVirtual = spec.IsVirtual,
                    MulticastInterface = spec.MulticastInterface,
                });
            }
        }
    }

    private (IpAddress Address, Text Host)[] AddressesOf(Text host)
    {
        string name = host.ToString();
        if (IpAddress.TryParse(name == "*" ? "0.0.0.0" : name, out IpAddress literal))
        {
            return [(literal, host)];
        }

        IpAddress[] ofInterface = [.. server.Network.LocalAddresses
            .Where(local => local.Interface == name && IsBoundUnasked(local.Address))
            .Select(local => local.Address)];
        if (ofInterface.Length > 0)
        {
            return [.. ofInterface.Select(address => (address, Text.From(address.ToString(brackets: true))))];
        }

        return server.Network.Resolver.ResolveAsync(name).Result is [var first, ..]
            ? [(first, host)]
            : throw new ConfigException($"cannot listen on `{name}`: it is no address, interface or known host");
    }

    private async ValueTask<bool> AddAliasesAsync(Run run)
    {
        Task all = Task.WhenAll(program.Sockets.All.Where(socket => !socket.Local.Address.IsAny).Select(AddNamesAsync));
        if (!all.IsCompleted)
        {
            await run.Worker.Loop.EndsWithinAsync(all, AliasWait);
        }

        return true;
    }

    private async Task AddNamesAsync(ListenSocket socket)
    {
        foreach (string name in await server.Network.Resolver.ReverseAsync(socket.Local.Address))
        {
            program.Sockets.AddAlias(new SocketAddress(socket.Transport, Text.From(name), socket.Local.Port));
        }
    }
}
