namespace Tandem.Net;

/// <summary>Joins IP fragments, in whatever order they were captured.</summary>
internal sealed class FragmentTable
{
    /// <summary>The datagrams that may be incomplete at once. One more pushes out the oldest.</summary>
    public const int MaxPending = 256;

    private const int MaxLength = ushort.MaxValue;

    // Fragments begin at multiples of this.
    private const int Unit = 8;

    // Identifications come round again, so a fragment whose fellows were lost must not wait for ever.
    private static readonly TimeSpan Lifetime = TimeSpan.FromSeconds(30);

    private readonly OrderedDictionary<(IpAddress, IpAddress, byte, uint), Pending> _pending = [];

    /// <summary>Takes a fragment. If it is the last one missing, it is replaced by the whole packet.</summary>
    public bool TryJoin(ref IpPacket packet, DateTimeOffset time)
    {
        if (packet.FragmentOffset + packet.Payload.Length > MaxLength)
        {
            return false;
        }

        var key = (packet.Source, packet.Destination, packet.Protocol, packet.Identification);
        if (!_pending.TryGetValue(key, out Pending? pending) || time - pending.Began > Lifetime)
        {
            if (!_pending.Remove(key) && _pending.Count == MaxPending)
            {
                _pending.RemoveAt(0);
            }

            _pending[key] = pending = new Pending(time);
        }

        if (pending.Add(packet) is not { } whole)
        {
            return false;
        }

        _pending.Remove(key);
        packet = packet with { Payload = whole, FragmentOffset = 0, HasMoreFragments = false };
        return true;
    }

    private sealed class Pending(DateTimeOffset began)
    {
        private readonly byte[] _bytes = new byte[MaxLength];
        private readonly bool[] _hasUnit = new bool[(MaxLength / Unit) + 1];
        private int? _length;

        public DateTimeOffset Began => began;

        /// <returns>The whole payload, once there is no gap in it.</returns>
        public byte[]? Add(in IpPacket fragment)
        {
            int end = fragment.FragmentOffset + fragment.Payload.Length;
            fragment.Payload.Span.CopyTo(_bytes.AsSpan(fragment.FragmentOffset));
            int endUnit = fragment.HasMoreFragments ? end / Unit : UnitsIn(end);
            _hasUnit.AsSpan((fragment.FragmentOffset / Unit)..endUnit).Fill(true);
            _length = fragment.HasMoreFragments ? _length : end;
            return _length is int length && !_hasUnit.AsSpan(0, UnitsIn(length)).Contains(false)
                ? _bytes[..length]
                : null;
        }

        private static int UnitsIn(int length) => (length + Unit - 1) / Unit;
    }
}
