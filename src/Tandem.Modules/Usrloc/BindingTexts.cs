using System.Runtime.InteropServices;

namespace Tandem.Modules.Usrloc;

/// <summary>The texts of a binding while it is made or changed. A <see cref="Binding"/> holds them packed.</summary>
internal ref struct BindingTexts
{
    public const int FieldCount = 8;

    /// <summary>All the texts of one binding together.</summary>
    public const int MaxLength = 8192;

    public ReadOnlySpan<byte> Aor { get; set; }

    public ReadOnlySpan<byte> Ruid { get; set; }

    public ReadOnlySpan<byte> Uri { get; set; }

    public ReadOnlySpan<byte> CallId { get; set; }

    public ReadOnlySpan<byte> UserAgent { get; set; }

    public ReadOnlySpan<byte> Received { get; set; }

    public ReadOnlySpan<byte> Path { get; set; }

    public ReadOnlySpan<byte> Instance { get; set; }

    public readonly int Length => Aor.Length + Ruid.Length + Uri.Length + CallId.Length + UserAgent.Length
        + Received.Length + Path.Length + Instance.Length;

    private readonly ReadOnlySpan<byte> this[int field] => field switch
    {
        0 => Aor,
        1 => Ruid,
        2 => Uri,
        3 => CallId,
        4 => UserAgent,
        5 => Received,
        6 => Path,
        _ => Instance,
    };

    /// <summary>One text of what <see cref="Pack"/> gave, by its place in the order of the properties.</summary>
    public static Text Unpack(byte[] packed, int field)
    {
        ReadOnlySpan<ushort> ends = MemoryMarshal.Cast<byte, ushort>(packed.AsSpan());
        int start = field == 0 ? FieldCount * sizeof(ushort) : ends[field - 1];
        return new Text(packed, start, ends[field] - start, Origin.Message);
    }

    /// <summary>One array: where each text ends, then the texts. Gives the old array if it says the same.</summary>
    public readonly byte[] Pack(byte[]? old)
    {
        if (old is not null && Equals(old))
        {
            return old;
        }

        ArgumentOutOfRangeException.ThrowIfGreaterThan(Length, MaxLength);
        int end = FieldCount * sizeof(ushort);
        byte[] packed = new byte[end + Length];
        Span<ushort> ends = MemoryMarshal.Cast<byte, ushort>(packed.AsSpan());
        for (int field = 0; field < FieldCount; field++)
        {
            this[field].CopyTo(packed.AsSpan(end));
            end += this[field].Length;
            ends[field] = (ushort)end;
        }

        return packed;
    }

    private readonly bool Equals(byte[] packed)
    {
        for (int field = 0; field < FieldCount; field++)
        {
            if (!this[field].SequenceEqual(Unpack(packed, field).Span))
            {
                return false;
            }
        }

        return true;
    }
}
