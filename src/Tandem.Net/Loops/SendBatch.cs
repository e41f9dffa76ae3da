namespace Tandem.Net;

/// <summary>The datagrams that a loop has yet to send, in order. Their bytes never move in memory.</summary>
internal sealed class SendBatch
{
    public const int MaxCount = 64;

    private const int MaxBytes = 128 * 1024;

    private readonly byte[] _bytes = GC.AllocateUninitializedArray<byte>(MaxBytes, pinned: true);
    private readonly Entry[] _items = new Entry[MaxCount];
    private int _used;

    public int Count { get; private set; }

    public ref readonly Entry this[int index] => ref _items[index];

    public bool HasRoomFor(int length) => Count < MaxCount && length <= MaxBytes - _used;

    public void Add(UdpSocket socket, in Endpoint destination, ReadOnlySpan<byte> data)
    {
        data.CopyTo(_bytes.AsSpan(_used));
        _items[Count++] = new Entry(socket, destination, _used, data.Length);
        _used += data.Length;
    }

    public ReadOnlySpan<byte> DataOf(int index) => _bytes.AsSpan(_items[index].Offset, _items[index].Length);

    public void Clear()
    {
        Count = 0;
        _used = 0;
    }

    internal readonly record struct Entry(UdpSocket Socket, Endpoint Destination, int Offset, int Length);
}
