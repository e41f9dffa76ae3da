namespace Tandem.Modules.SipTrace;

/// <summary>
/// A place that one worker sends copies to. Its name is looked up beside the calls, so that none of them waits for it.
/// </summary>
/// <param name="uri">Must last.</param>
/// <param name="socket">The one to send from, if the config names one.</param>
internal sealed class Collector(RoutingProgram program, Worker worker, Text uri, ListenSocket? socket)
{
    /// <summary>The packets that may wait for the first look-up; more are dropped.</summary>
    public const int MaxWaiting = 256;

    // How long an address, or the lack of one, holds. In milliseconds.
    private const int AddressLifetime = 30_000;
    private const int FailureLifetime = 5_000;

    private List<byte[]>? _waiting = [];
    private long _staleAt;
    private Hop _hop;

    /// <summary>Its socket is null while the address is unknown.</summary>
    public Hop Hop
    {
        get
        {
            if (worker.Loop.Now >= _staleAt)
            {
                _staleAt = long.MaxValue;
                Run run = worker.Begin(program);
                run.LoadPlaceholder();
                worker.Complete(run, LocateAsync(run));
            }

            return _hop;
        }
    }

    /// <summary>False if the packet is dropped.</summary>
    public bool Send(ReadOnlySpan<byte> packet)
    {
        Hop hop = Hop;
        if (_waiting is { Count: < MaxWaiting })
        {
            _waiting.Add(packet.ToArray());
            return true;
        }

        // Not by the worker, which would filter, count and trace the copy as if it were SIP of the server's.
        return hop.Socket switch
        {
            { Udp: { } udp } => worker.Loop.Send(udp, hop.Destination, packet),
            { IsServed: true } => ConnectionSender.Send(worker, program, hop, packet),
            _ => false,
        };
    }

    private async ValueTask LocateAsync(Run run)
    {
        Hop found = await Hop.ResolveAsync(run, uri, socket);
        if (found.Socket is { } from && program.Sockets.All.Any(own => IsAt(own, from.Transport, found.Destination)))
        {
            run.Error($"nothing is traced to `{uri}`: it is this server, which would trace each copy again");
            found = Hop.Failed(ForwardError.BadAddress);
        }

        // An address that has worked is better than none.
        _hop = found.Socket is null ? _hop : found;
        _staleAt = worker.Loop.Now + (found.Socket is null ? FailureLifetime : AddressLifetime);
        List<byte[]> waiting = _waiting ?? [];
        _waiting = null;
        waiting.ForEach(packet => Send(packet));
    }

    private static bool IsAt(ListenSocket own, Transport transport, Endpoint address) =>
        own.Transport == transport
        && own.Local.Port == address.Port
        && (own.Local.Address == address.Address || (own.Local.Address.IsAny && address.Address.IsLoopback));
}
