using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace Tandem.Net.Tests;

/// <summary>A DNS server on a free port of loopback, which answers from a list (RFC 1035 4.1).</summary>
internal sealed class NameServer : IDisposable
{
    public const int A = 1;
    public const int Aaaa = 28;
    public const int Srv = 33;
    public const int Naptr = 35;

    private readonly UdpClient _socket = new(new IPEndPoint(IPAddress.Loopback, 0));
    private readonly List<(string Name, int Type, int Seconds, byte[] Data)> _records = [];

    public NameServer() => _ = ServeAsync();

    public IPEndPoint Address => (IPEndPoint)_socket.Client.LocalEndPoint;

    public ConcurrentQueue<string> Asked { get; } = [];

    /// <summary>Answers SERVFAIL.</summary>
    public bool IsBroken { get; init; }

    public static byte[] Name(string name) => [.. name.Split('.').SelectMany(Text), 0];

    public static byte[] Text(string text) => [(byte)text.Length, .. Encoding.ASCII.GetBytes(text)];

    public static byte[] Numbers(params int[] numbers) =>
        [.. numbers.SelectMany(number => new[] { (byte)(number >> 8), (byte)number })];

    public void Add(string name, int type, int seconds, byte[] data) => _records.Add((name, type, seconds, data));

    public void Dispose() => _socket.Dispose();

    private async Task ServeAsync()
    {
        while (true)
        {
            UdpReceiveResult query = await _socket.ReceiveAsync();
            await _socket.SendAsync(Answer(query.Buffer), query.RemoteEndPoint);
        }
    }

    private byte[] Answer(byte[] query)
    {
        var labels = new List<string>();
        int at = 12;
        for (; query[at] != 0; at += query[at] + 1)
        {
            labels.Add(Encoding.ASCII.GetString(query, at + 1, query[at]));
        }

        (string name, int type) = (string.Join('.', labels), query[at + 2]);
        Asked.Enqueue($"{name} {type}");
        var found = _records.FindAll(record => record.Name == name && record.Type == type);
        int code = IsBroken ? 2 : _records.Exists(record => record.Name == name) ? 0 : 3;
        return
        [
            .. query[..2], .. Numbers(0x8180 | code, 1, found.Count, 0, 0), .. query[12..(at + 5)],
            .. found.SelectMany(record => Numbers(0xC00C, type, 1, 0, record.Seconds, record.Data.Length).Concat(record.Data)),
        ];
    }
}
