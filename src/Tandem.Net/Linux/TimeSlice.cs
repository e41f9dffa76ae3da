using System.Runtime.InteropServices;

namespace Tandem.Net;

/// <summary>
/// A thread that asks for a short time slice gets no more of a core, but gets it sooner. So a datagram need not wait
/// for the compiler or a table's load to use up theirs. Linux heeds this from 6.12 on.
/// </summary>
internal static class TimeSlice
{
    private const ulong Nanoseconds = 500_000;
    private const uint UsualPolicy = 0;
    private const ulong NotInherited = 1;

    private static bool IsX64 => RuntimeInformation.ProcessArchitecture == Architecture.X64;

    private static nint SetAttributes => IsX64 ? 314 : 274;

    private static nint GetAttributes => IsX64 ? 315 : 275;

    /// <summary>For the calling thread. Its priority stays, and a refusal changes nothing.</summary>
    public static void Shorten()
    {
        Attributes attributes = default;
        Span<byte> bytes = MemoryMarshal.AsBytes(new Span<Attributes>(ref attributes));
        if (Libc.Schedule(GetAttributes, 0, bytes, bytes.Length, 0) == 0 && attributes.Policy == UsualPolicy)
        {
            attributes.Flags |= NotInherited;
            attributes.Slice = Nanoseconds;
            _ = Libc.Schedule(SetAttributes, 0, bytes, 0, 0);
        }
    }

    // struct sched_attr, without the fields that stay as they are.
    [StructLayout(LayoutKind.Explicit, Size = 48)]
    private struct Attributes
    {
        [FieldOffset(4)]
        public uint Policy;

        [FieldOffset(8)]
        public ulong Flags;

        [FieldOffset(24)]
        public ulong Slice;
    }
}
