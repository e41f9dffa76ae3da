using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Tandem.Net;

/// <summary>The array of <c>mmsghdr</c> that <c>recvmmsg</c> and <c>sendmmsg</c> take, and what it points to.</summary>
internal sealed class MessageVector
{
    private const int NameSize = 32;
    private const int TruncatedFlag = 0x20;
    private const int DontWait = 0x40;

    private readonly Header[] _headers;
    private readonly Segment[] _segments;
    private readonly byte[] _names;

    public MessageVector(int capacity)
    {
        _headers = GC.AllocateArray<Header>(capacity, pinned: true);
        _segments = GC.AllocateArray<Segment>(capacity, pinned: true);
        _names = GC.AllocateArray<byte>(capacity * NameSize, pinned: true);
        for (int index = 0; index < capacity; index++)
        {
            _headers[index] = new Header
            {
                Name = AddressOf(ref _names[index * NameSize]),
                NameLength = NameSize,
                Segments = AddressOf(ref _segments[index]),
                SegmentCount = 1,
            };
        }
    }

    /// <param name="pinned">Part of a pinned array that outlives its use here.</param>
    public void SetBuffer(int index, ReadOnlySpan<byte> pinned) =>
        _segments[index] = new Segment(AddressOf(ref MemoryMarshal.GetReference(pinned)), pinned.Length);

    public void SetDestination(int index, in Endpoint destination)
    {
        Span<byte> name = NameOf(index);
        MemoryMarshal.Write(name, (ushort)(destination.Address.IsV6 ? Libc.FamilyV6 : Libc.FamilyV4));
        _headers[index].NameLength = SocketAddresses.Write(name, destination);
    }

    public Endpoint SourceOf(int index)
    {
        Span<byte> name = NameOf(index);
        return SocketAddresses.Read(name, MemoryMarshal.Read<ushort>(name) == Libc.FamilyV6);
    }

    public int LengthOf(int index) => _headers[index].Length;

    public bool IsTruncated(int index) => (_headers[index].Flags & TruncatedFlag) != 0;

    /// <returns>The number received, or -1.</returns>
    public int Receive(int descriptor)
    {
        int count = Libc.ReceiveMessages(descriptor, AddressOf(ref _headers[0]), _headers.Length, DontWait, 0);
        for (int index = 0; index < count; index++)
        {
            _headers[index].NameLength = NameSize;
        }

        return count;
    }

    /// <returns>The number sent, or -1 if the first failed.</returns>
    public int Send(int descriptor, int first, int count) =>
        Libc.SendMessages(descriptor, AddressOf(ref _headers.AsSpan(first, count)[0]), count, DontWait);

    private static unsafe nint AddressOf<T>(ref T pinned) => (nint)Unsafe.AsPointer(ref pinned);

    private Span<byte> NameOf(int index) => _names.AsSpan(index * NameSize, NameSize);

    // struct iovec
    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct Segment(nint Start, nint Length);

    // struct mmsghdr, without the control data that lies between the segments and the flags.
    [StructLayout(LayoutKind.Explicit, Size = 64)]
    private struct Header
    {
        [FieldOffset(0)]
        public nint Name;

        [FieldOffset(8)]
        public int NameLength;

        [FieldOffset(16)]
        public nint Segments;

        [FieldOffset(24)]
        public nint SegmentCount;

        [FieldOffset(48)]
        public int Flags;

        [FieldOffset(56)]
        public int Length;
    }
}
