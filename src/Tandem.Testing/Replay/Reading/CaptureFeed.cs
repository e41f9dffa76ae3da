using Tandem.Net;
using Tandem.Sip;

namespace Tandem.Testing.Replay;

/// <summary>Reads from a capture what may concern a SIP server, on a clock that never goes back.</summary>
internal sealed class CaptureFeed : IDisposable
{
    /// <summary>The endpoints whose SIP is counted, to tell of them if none is the server.</summary>
    public const int MaxEndpoints = 1024;

    /// <summary>What is read before the server starts, to find its address and the names that it asks for.</summary>
    public const int MaxOpeningBytes = 32 * 1024 * 1024;

    private const int PacketsPerReport = 2048;
    private const int RecentDatagrams = 8;

    // `tcpdump -i any` has a packet once for each bridge or bond that it crosses.
    private static readonly TimeSpan EchoTime = TimeSpan.FromMicroseconds(200);
    private static readonly DateTimeOffset Latest = new(2100, 1, 1, 0, 0, 0, TimeSpan.Zero);

    private readonly TrafficReader _reader = new();
    private readonly IEnumerator<WireEvent> _traffic;
    private readonly Queue<Captured> _opening = new();
    private readonly Queue<WireEvent> _recent = new();
    private readonly Dictionary<(Transport, Endpoint), long> _endpoints = [];
    private bool _hasEnded;

    public CaptureFeed(Stream capture, Action<long>? onProgress)
    {
        _traffic = _reader.Read(capture).GetEnumerator();
        _reader.OnPacket = () =>
        {
            Now = _reader.Time > Latest ? Latest : _reader.Time > Now ? _reader.Time : Now;
            Start ??= Now;
            if (_reader.Packets % PacketsPerReport == 0)
            {
                onProgress?.Invoke(_reader.Packets);
            }
        };
    }

    public long Packets => _reader.Packets;

    /// <summary>The time of the first packet.</summary>
    public DateTimeOffset? Start { get; private set; }

    /// <summary>The time of the latest packet.</summary>
    public DateTimeOffset Now { get; private set; } = DateTimeOffset.UnixEpoch.AddMinutes(1);

    /// <summary>Why the capture ended early, if it did.</summary>
    public CaptureException? Fault { get; private set; }

    /// <summary>Those that SIP was sent to or from, the busiest first.</summary>
    public IEnumerable<(Transport Transport, Endpoint Endpoint, long Messages)> Endpoints => _endpoints
        .OrderByDescending(seen => seen.Value)
        .Select(seen => (seen.Key.Item1, seen.Key.Item2, seen.Value));

    /// <summary>The start of the capture, which <see cref="Next"/> is still going to give.</summary>
    /// <exception cref="CaptureException">Not one packet can be read.</exception>
    public IReadOnlyCollection<Captured> ReadOpening()
    {
        for (int bytes = 0; bytes < MaxOpeningBytes && Read() is { } item; bytes += item.Size)
        {
            _opening.Enqueue(item);
        }

        return _opening;
    }

    /// <summary>Null at the end.</summary>
    public Captured? Next() => _opening.TryDequeue(out Captured? item) ? item : Read();

    public void Dispose() => _traffic.Dispose();

    private Captured? Read()
    {
        while (TryAdvance())
        {
            WireEvent traffic = _traffic.Current;
            bool isSip = WireMessage.LooksLikeSip(traffic.Bytes.Span);
            if (traffic.Transport == Transport.Udp && !((isSip || IsService(traffic)) && !IsEcho(traffic)))
            {
                continue;
            }

            traffic = traffic.Time == Now ? traffic : traffic with { Time = Now };
            if (isSip)
            {
                Count(traffic.Transport, traffic.Source);
                Count(traffic.Transport, traffic.Destination);
            }

            return new Captured(traffic, isSip ? new WireMessage(traffic) : null);
        }

        return null;
    }

    private static bool IsService(WireEvent datagram) => datagram.Kind == WireEventKind.Data
        && (datagram.Source.Port == CapturedDns.Port || RelayCommand.HasCookie(datagram.Bytes.Span));

    private bool TryAdvance()
    {
        try
        {
            _hasEnded = _hasEnded || !_traffic.MoveNext();
        }
        catch (CaptureException fault) when (Packets > 1)
        {
            Fault = fault;
            _hasEnded = true;
        }

        return !_hasEnded;
    }

    private bool IsEcho(WireEvent datagram)
    {
        foreach (WireEvent earlier in _recent)
        {
            if ((earlier.Source, earlier.Destination) == (datagram.Source, datagram.Destination)
                && (datagram.Time - earlier.Time).Duration() <= EchoTime
                && earlier.Bytes.Span.SequenceEqual(datagram.Bytes.Span))
            {
                return true;
            }
        }

        _recent.Enqueue(datagram);
        if (_recent.Count > RecentDatagrams)
        {
            _recent.Dequeue();
        }

        return false;
    }

    private void Count(Transport transport, Endpoint endpoint)
    {
        if (_endpoints.TryGetValue((transport, endpoint), out long count) || _endpoints.Count < MaxEndpoints)
        {
            _endpoints[(transport, endpoint)] = count + 1;
        }
    }
}
