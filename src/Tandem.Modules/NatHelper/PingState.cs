using Tandem.Modules.Usrloc;

namespace Tandem.Modules.NatHelper;

/// <summary>What the pings keep while programs come and go.</summary>
/// <param name="worker">The one that sends them.</param>
internal sealed class PingState(Worker worker)
{
    /// <summary>The sockets that are kept for addresses which are not listened on; one more closes them all.</summary>
    public const int MaxForgedSources = 64;

    private static readonly UdpOptions Forging = new() { IsTransparent = true, ReceiveBuffer = 1 };

    private readonly Dictionary<Endpoint, UdpSocket> _forged = [];

    public bool IsOn
    {
        get;
        set
        {
            OnSince = value && !field ? Binding.Now(worker.Server) : OnSince;
            field = value;
        }
    } = true;

    /// <summary>In Unix seconds.</summary>
    public uint OnSince { get; private set; } = Binding.Now(worker.Server);

    /// <summary>A socket that sends from an address. Null, with the reason logged, if the system refuses.</summary>
    public UdpSocket? SocketAt(Endpoint source)
    {
        UdpSocket? own = worker.Server.Network.Sockets.FirstOrDefault(socket => socket.Local == source);
        if ((own ?? _forged.GetValueOrDefault(source)) is { } known)
        {
            return known;
        }

        if (_forged.Count == MaxForgedSources)
        {
            Array.ForEach([.. _forged.Values], worker.Loop.Close);
            _forged.Clear();
        }

        try
        {
            return _forged[source] = worker.Loop.OpenUdp(source, Forging, receiver: null);
        }
        catch (NetworkException error)
        {
            worker.Complaints.Write(
                LogLevel.Error, $"nathelper cannot ping from {source}, which takes CAP_NET_RAW: {error.Message}");
            return null;
        }
    }
}
