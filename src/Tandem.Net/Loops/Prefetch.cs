using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Tandem.Net;

/// <summary>Has the processor load memory that has left its caches all at once, and not miss after miss.</summary>
internal static class Prefetch
{
    private const int CacheLine = 64;

    /// <summary>Only a hint: nothing is read, so the object may move, and the length may pass its end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void From(object start, int length)
    {
        byte* address = (byte*)Unsafe.As<object, nint>(ref start);
        for (int offset = 0; Sse.IsSupported && offset < length; offset += CacheLine)
        {
            Sse.Prefetch0(address + offset);
        }
    }
}
